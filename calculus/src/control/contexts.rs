//! 1986 section 5: continuations as contexts. `C` captures its whole context in one step, as a value `⟨E⟩`.
//!
//! This machine and standard reduction give the same continuation-free answers, and diverge on the same
//! programs.

use super::continuation::without_contexts;
use super::unfold;
use crate::rules::contexts::step;
use crate::{Context, Run, Split, Stop, Term};

/// The value of a closed term. Any `⟨E⟩` left in it is written as the continuation function of `E`.
pub fn eval_with_contexts(program: &Term, run: Run) -> Result<Term, Stop> {
    let mut run = run.evaluating(program);
    let value = evaluate(&mut run, program)?;
    Ok(without_contexts(&run.answer(value)?))
}

fn evaluate(run: &mut Run, program: &Term) -> Result<Term, Stop> {
    let mut state = Context::default().split(program.clone());
    loop {
        state = match (step(&state), state) {
            (Some((rule, e, term)), _) => run.step(rule, &e, &term).map(|()| e.split(term))?,
            (None, Split::Value(v)) => return Ok(v),
            (None, Split::Control(e, term)) if let Some(Ok(next)) = unfold(run, &e, &term, evaluate)? => {
                e.split(next)
            }
            _ => return Err(Stop::Stuck),
        };
    }
}
