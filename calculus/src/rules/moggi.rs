//! 1992 Figure 4: Moggi's computational λ-calculus without types, which proves the same equations as
//! Figure 1 (Theorem 7.3′). It has no normal forms to speak of, since `let.2` can repeat for ever.

use super::Rule;
use crate::term::{Context, Frame, Term, Var, app, lam};

pub const MOGGI: &[Rule] = &[Rule::BetaV, Rule::EtaV, Rule::BetaId, Rule::Comp, Rule::Let1, Rule::Let2];

/// `(λx2.M) ((λx1.M2) M1) → (λx1.(λx2.M) M2) M1`, if `x1 ∉ FV(λx2.M)`
pub(crate) fn comp(term: &Term) -> Option<Term> {
    let (outer, inner) = term.as_apply()?;
    outer.as_lambda()?;
    let (x1, m2, m1) = inner.as_let()?;
    let (x1, m2) = Context::default().push(Frame::Operand(outer.clone())).avoid(x1, m2);
    Some(app(lam(x1, app(outer, m2)), m1))
}

/// `(M N) L → (λx.x L) (M N)`, with `x` fresh
pub(crate) fn let_1(term: &Term) -> Option<Term> {
    let (call, l) = term.as_apply()?;
    call.as_apply()?;
    let x = Var::fresh("u");
    Some(app(lam(x, app(x, l)), call))
}

/// `V (M N) → (λx.V x) (M N)`, with `x` fresh
pub(crate) fn let_2(term: &Term) -> Option<Term> {
    let (v, call) = term.as_apply()?;
    call.as_apply()?;
    let x = Var::fresh("u");
    v.is_value().then(|| app(lam(x, app(v, x)), call))
}
