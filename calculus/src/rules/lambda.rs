//! β and η, for the binders that a rule applies to.

use crate::term::{Term, Var};

pub(crate) fn beta(term: &Term, applies_to: fn(Var) -> bool) -> Option<Term> {
    let (x, m, n) = term.as_let()?;
    applies_to(x).then(|| m.substitute(x, n))
}

pub(crate) fn eta(term: &Term, applies_to: fn(Var) -> bool) -> Option<Term> {
    let (x, body) = term.as_lambda()?;
    let (m, last) = body.as_apply()?;
    (applies_to(x) && last.as_var() == Some(x) && !m.has_free(x)).then(|| m.clone())
}
