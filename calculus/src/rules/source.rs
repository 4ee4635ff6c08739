//! 1992 Figure 1: the six source rules. Each takes a redex to its contractum.
//!
//! The paper prints β_flat with any term as the inner operator. That *wide* form is a true equation, but
//! CPS conversion respects it only backwards, so the rule here is the *narrow* one, with a variable.

use super::lambda;
use crate::term::{Context, Split, Term, Var, app, lam};

/// `(λx.M) V → M[x := V]`
pub(crate) fn beta_v(term: &Term) -> Option<Term> {
    let (x, m, v) = term.as_let()?;
    v.is_value().then(|| m.substitute(x, v))
}

/// `λx.V x → V`, if `x ∉ FV(V)`
pub(crate) fn eta_v(term: &Term) -> Option<Term> {
    lambda::eta(term, |_| true).filter(Term::is_value)
}

/// `E[(λx.M) N] → (λx.E[M]) N`, if `x ∉ FV(E)` and `E ≠ []`
pub(crate) fn beta_lift(term: &Term) -> impl Iterator<Item = Term> + use<> {
    applications(term).filter(|(e, _)| !e.is_empty()).filter_map(|(e, inner)| {
        let (x, m, n) = inner.as_let()?;
        let (x, m) = e.avoid(x, m);
        Some(app(lam(x, e.plug(m)), n))
    })
}

/// `E[(z N) L] → (λx.E[x L]) (z N)`, with `x` fresh, if the rule `admits` the operator `z`
pub(crate) fn beta_flat(term: &Term, admits: fn(&Term) -> bool) -> impl Iterator<Item = Term> + use<> {
    applications(term).filter_map(move |(e, inner)| {
        let (call, l) = inner.as_apply()?;
        let (z, _) = call.as_apply()?;
        let x = Var::fresh("u");
        admits(z).then(|| app(lam(x, e.plug(app(x, l))), call))
    })
}

/// `(λx.x) M → M`
pub(crate) fn beta_id(term: &Term) -> Option<Term> {
    let (x, body, m) = term.as_let()?;
    (body.as_var() == Some(x)).then(|| m.clone())
}

/// `(λx.E[y x]) M → E[y M]`, if `x ∉ FV(E[y])`
pub(crate) fn beta_omega(term: &Term) -> Option<Term> {
    let (x, body, m) = term.as_let()?;
    let body = Context::default().split(body.clone());
    let (e, y) = passes_on(x, &body)?;
    Some(e.plug(app(y, m)))
}

/// `E` and `y`, if `body` is `E[y x]` and `x ∉ FV(E[y])`.
pub(crate) fn passes_on(x: Var, body: &Split) -> Option<(&Context, Var)> {
    let Split::Call(e, operator, operand) = body else { return None };
    let y = operator.as_var()?;
    (operand.as_var() == Some(x) && y != x && !e.has_free(x)).then_some((e, y))
}

/// Each way to read `term` as `E[(M N)]`, from the largest `E` to the smallest.
fn applications(term: &Term) -> impl Iterator<Item = (Context, Term)> + use<> {
    term.in_contexts().filter(|(_, inner)| inner.as_apply().is_some()).collect::<Vec<_>>().into_iter().rev()
}
