//! 1986 section 5: continuations as contexts. `C` captures its whole context in one step, as a value `⟨E⟩`.
//!
//! This machine and standard reduction give the same continuation-free answers, and diverge on the same
//! programs.

use super::continuation::without_contexts;
use super::unfold;
use crate::{Context, Kind, Operator, Rule, Run, Split, Stop, Term, app};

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

/// The rule that applies to `state`, and the next state as a context and what fills it.
fn step(state: &Split) -> Option<(Rule, Context, Term)> {
    match state {
        Split::Value(_) => None,
        Split::Call(e, operator, v) => match operator.kind() {
            // E[(λx.M) V] ↦ E[M[x := V]]
            Kind::Lambda(x, m) => Some((Rule::BetaV, e.clone(), m.substitute(*x, v))),
            // E[⟨E′⟩ V] ↦ E′[V]
            Kind::Captured(other) => Some((Rule::Resume, other.clone(), v.clone())),
            _ => None,
        },
        Split::Control(e, term) => match term.kind() {
            // E[C M] ↦ M ⟨E⟩
            Kind::Control(Operator::Control, m) => {
                Some((Rule::Capture, Context::default(), app(m, Term::new(Kind::Captured(e.clone())))))
            }
            // E[A M] ↦ M
            Kind::Control(Operator::Abort, m) => Some((Rule::Discard, Context::default(), m.clone())),
            _ => None,
        },
    }
}

/// The machine's next state, if it gets there by `rule`.
pub(crate) fn contract(rule: Rule, program: &Term) -> Option<Term> {
    let (used, e, term) = step(&Context::default().split(program.clone()))?;
    (used == rule).then(|| e.plug(term))
}
