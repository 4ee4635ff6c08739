//! Continuation-passing style: the way there, the language, and the way back (1992 sections 3 to 7).
//!
//! A procedure takes its continuation first and its argument second.

mod compact;
mod fischer;
mod grammar;
mod uncps;

pub use compact::compact;
pub use fischer::{fischer, fischer_value, two_pass};
pub use grammar::{Cont, ContForm, Program, Value, ValueForm};
pub use uncps::uncps;

use crate::{Misfit, Run, Stop, Term, Theory, Var, lambda};

/// The normal form under β_w, β_k, η_k and, in the typed theory, η_w.
pub fn normalize(program: &Program, theory: Theory, run: Run) -> Result<Program, Stop> {
    lambda::normalize(program.term(), theory.cps_rules(), run).map(Program::from_reduct)
}

fn prepare(term: &Term) -> Result<Term, Misfit> {
    term.require_pure().and_then(|()| leaving_k(term))
}

/// Checks that `term` leaves `k` for the top continuation, and makes all its binders fresh.
pub(crate) fn leaving_k(term: &Term) -> Result<Term, Misfit> {
    match term.free_occurrences().find(|&(x, _)| x == Var::K) {
        Some((_, at)) => Err(Misfit::new(at, "`k` cannot be free here, since it names the top continuation")),
        None => Ok(with_source_binders(term)),
    }
}

/// Gives `term` binders that are fresh and unmarked.
fn with_source_binders(term: &Term) -> Term {
    term.rename_binders(|x| Var::fresh(x.name()))
}
