//! 1986 Definition 2. With β_v, four *reductions* move a `C` or an `A` outwards, one frame at a time, and
//! may fire anywhere. Two *computation rules* remove it at the root; inside a term they would break
//! confluence.

use super::Rule;
use crate::term::{Operator, Term, Var, abort, app, control, lam};

/// The rules of `→c`.
pub const REDUCTIONS: &[Rule] = &[Rule::BetaV, Rule::CL, Rule::CR, Rule::AL, Rule::AR];

/// The reductions and the computation rules.
pub const ALL_RULES: &[Rule] = &[Rule::BetaV, Rule::CL, Rule::CR, Rule::AL, Rule::AR, Rule::CT, Rule::AT];

/// `(C M) N → C (λκ.M (λf.κ (f N)))`
pub(crate) fn c_left(term: &Term) -> Option<Term> {
    let (operator, n) = term.as_apply()?;
    let m = operator.operand_of(Operator::Control)?;
    let (k, f) = (Var::fresh("k"), Var::fresh("f"));
    Some(control(lam(k, app(m, lam(f, app(k, app(f, n)))))))
}

/// `V (C N) → C (λκ.N (λv.κ (V v)))`
pub(crate) fn c_right(term: &Term) -> Option<Term> {
    let (operator, operand) = term.as_apply()?;
    let n = operand.operand_of(Operator::Control)?;
    let (k, v) = (Var::fresh("k"), Var::fresh("v"));
    operator.is_value().then(|| control(lam(k, app(n, lam(v, app(k, app(operator, v)))))))
}

/// `(A M) N → A M`
pub(crate) fn a_left(term: &Term) -> Option<Term> {
    let (operator, _) = term.as_apply()?;
    operator.operand_of(Operator::Abort).map(abort)
}

/// `V (A N) → A N`
pub(crate) fn a_right(term: &Term) -> Option<Term> {
    let (operator, operand) = term.as_apply()?;
    operand.operand_of(Operator::Abort).filter(|_| operator.is_value()).map(abort)
}

/// `C M ▷ M (λx.A x)`
pub(crate) fn c_top(program: &Term) -> Option<Term> {
    Some(app(program.operand_of(Operator::Control)?, halt()))
}

/// `A M ▷ M`
pub(crate) fn a_top(program: &Term) -> Option<Term> {
    program.operand_of(Operator::Abort).cloned()
}

/// `λx.A x`, the continuation of the empty context.
pub(crate) fn halt() -> Term {
    let x = Var::fresh("x");
    lam(x, abort(x))
}
