//! 1986 section 5: the steps of the machine whose continuations are contexts.

use super::Rule;
use crate::term::{Context, Kind, Operator, Split, Term, app};

/// The rule that applies to `state`, and the next state as a context and what fills it.
pub(crate) fn step(state: &Split) -> Option<(Rule, Context, Term)> {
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
