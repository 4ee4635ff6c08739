//! Kameyama and Hasegawa's axioms for `shift` and `reset`, and the definitions of the other operators.
//! Each takes its left side to its right. `E` is an evaluation context, and so has no `reset` around its hole.

use super::Rule::{self, *};
use crate::term::{Context, Operator, Split, Term, Var, abort, app, control, lam, reset, shift, var};

/// With `beta_v`, and `eta_v` in the typed theory, the complete set for `shift` and `reset`.
pub(super) const SHIFT_AXIOMS: &[Rule] =
    &[BetaHole, ResetValue, ResetLift, ResetShift, ShiftElim, ShiftReset];

/// With the 1992 rules, the complete set for `callcc` and `A`.
pub(super) const CALLCC_AXIOMS: &[Rule] =
    &[CallccCurrent, CallccElim, CallccLift, CallccAbort, CallccTail, Abort];

/// Each says what one operator is in terms of another.
pub(super) const DEFINITIONS: &[Rule] = &[AbortDef, ControlDef, CallccDef, ShiftDef];

/// What a proof may use besides those and the 1992 rules. All follow from the axioms.
pub(super) const LEMMAS: &[Rule] = &[ResetTail, CL, CR];

/// `(λx.E[x]) M → E[M]`, if `x ∉ FV(E)`. The paper's β_Ω, of which β_id and the 1992 β_Ω are cases.
pub(crate) fn beta_hole(term: &Term) -> Option<Term> {
    let (x, body, m) = term.as_let()?;
    let (e, _) = body.in_contexts().find(|(e, inner)| inner.as_var() == Some(x) && !e.has_free(x))?;
    Some(e.plug(m.clone()))
}

/// `reset V → V`
pub(crate) fn reset_value(term: &Term) -> Option<Term> {
    term.operand_of(Operator::Reset).filter(|v| v.is_value()).cloned()
}

/// `reset ((λx.M) (reset N)) → (λx.reset M) (reset N)`
pub(crate) fn reset_lift(term: &Term) -> Option<Term> {
    let (x, m, n) = term.operand_of(Operator::Reset)?.as_let()?;
    n.operand_of(Operator::Reset)?;
    Some(app(lam(x, reset(m)), n))
}

/// `reset E[shift k.M] → reset ((λk.M) (λx.reset E[x]))`, with `x` fresh
pub(crate) fn reset_shift(term: &Term) -> Option<Term> {
    let Split::Control(e, inner) = Context::default().split(term.operand_of(Operator::Reset)?.clone()) else {
        return None;
    };
    let x = Var::fresh("x");
    Some(reset(app(inner.operand_of(Operator::Shift)?, lam(x, reset(e.plug(var(x)))))))
}

/// `shift k.k M → M`, if `k ∉ FV(M)`
pub(crate) fn shift_elim(term: &Term) -> Option<Term> {
    let (k, body) = term.as_shift()?;
    let (operator, m) = body.as_apply()?;
    (operator.as_var() == Some(k) && !m.has_free(k)).then(|| m.clone())
}

/// `shift k.reset M → shift k.M`
pub(crate) fn shift_reset(term: &Term) -> Option<Term> {
    let (k, body) = term.as_shift()?;
    Some(shift(k, body.operand_of(Operator::Reset)?))
}

/// `reset ((λx.reset M) N) → reset ((λx.M) N)`. A lemma, which stands for four steps.
pub(crate) fn reset_tail(term: &Term) -> Option<Term> {
    let (x, body, n) = term.operand_of(Operator::Reset)?.as_let()?;
    Some(reset(app(lam(x, body.operand_of(Operator::Reset)?), n)))
}

/// `A M → shift k.M`, with `k` fresh
pub(crate) fn abort_def(term: &Term) -> Option<Term> {
    Some(shift(Var::fresh("k"), term.operand_of(Operator::Abort)?))
}

/// `C M → shift k.M (λx.A (k x))`, with `k` and `x` fresh
pub(crate) fn control_def(term: &Term) -> Option<Term> {
    let (m, k, x) = (term.operand_of(Operator::Control)?, Var::fresh("k"), Var::fresh("x"));
    Some(shift(k, app(m, lam(x, abort(app(k, x))))))
}

/// `callcc M → C (λk.k (M k))`, with `k` fresh
pub(crate) fn callcc_def(term: &Term) -> Option<Term> {
    let (m, k) = (term.operand_of(Operator::Callcc)?, Var::fresh("k"));
    Some(control(lam(k, app(k, app(m, k)))))
}

/// `shift k.M → C (λc.(λk.M) (λx.reset (c x)))`, with `c` and `x` fresh
pub(crate) fn shift_def(term: &Term) -> Option<Term> {
    let (receiver, c, x) = (term.operand_of(Operator::Shift)?, Var::fresh("c"), Var::fresh("x"));
    Some(control(lam(c, app(receiver, lam(x, reset(app(c, x)))))))
}
