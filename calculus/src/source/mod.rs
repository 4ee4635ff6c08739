//! The call-by-value calculus that corresponds to βη on CPS terms (1992 sections 2 and 7).

mod normalize;

pub use crate::rules::moggi::MOGGI;
pub use normalize::{lift_and_flatten, normalize};

use crate::{Rule, Run, Stop, Term, control};

/// `Eval_v`, which repeats `E[(λx.M) V] ↦ E[M[x := V]]`.
pub fn eval_by_value(program: &Term, run: Run) -> Result<Term, Stop> {
    let mut run = run.evaluating(program);
    let result = control::standard::reduce_head(&mut run, program, &[Rule::BetaV])?;
    run.answer(result)
}
