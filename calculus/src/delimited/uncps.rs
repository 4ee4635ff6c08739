//! From CPS with control back to direct style.
//!
//! ~~~text
//! C⁻¹[x] = A x          C⁻¹[f k (g (λx.x) a)] = f (reset (g a))          C⁻¹[k (λj.k)] = shift k.k (λx.A (k x))
//! ~~~
//!
//! A program reads as the body of a `reset`, in which a continuation variable is a function that `shift`
//! has bound. Where that function is only called last, or not at all, no `shift` is written.

use super::Program;
use crate::{Context, Frame, Kind, Term, Var, abort, app, deep, lam, reset, shift, var};

/// `C⁻¹[P]`
pub fn uncps(program: &Program) -> Term {
    let k = Var::fresh("k");
    binding(k, p(&program.0.substitute(Var::K, &var(k)).rename_binders(|x| Var::fresh(x.name()))))
}

/// `shift k.body`, as simply as it can be said.
fn binding(k: Var, body: Term) -> Term {
    match returned_to(k, &body) {
        Some(m) => m,
        None if body.has_free(k) => shift(k, body),
        None => abort(body),
    }
}

/// `M`, if the body is `k M` up to β_lift and `k ∉ FV(M)`.
fn returned_to(k: Var, body: &Term) -> Option<Term> {
    let (operator, operand) = body.as_apply().filter(|(_, operand)| !operand.has_free(k))?;
    match *operator.kind() {
        Kind::Var(x) if x == k => Some(operand.clone()),
        Kind::Lambda(x, ref m) => Some(app(lam(x, deep(|| returned_to(k, m))?), operand)),
        _ => None,
    }
}

fn p(program: &Term) -> Term {
    deep(|| match program.as_apply() {
        None => phi(program),
        Some((cont, w)) if w.is_value() => k(cont).plug(phi(w)),
        Some((cont, inner)) => k(cont).plug(reset(p(inner))),
    })
}

fn k(cont: &Term) -> Context {
    let frame = |operator| Context::default().push(Frame::Operand(operator));
    deep(|| match cont.kind() {
        Kind::Apply(w, rest) => k(rest).push(Frame::Operand(phi(w))),
        Kind::Lambda(x, body) if body.as_var() == Some(*x) => Context::default(),
        _ => frame(cont.map(p)),
    })
}

fn phi(value: &Term) -> Term {
    let Some((returns, body)) = value.as_lambda() else { return value.clone() };
    match body.as_lambda() {
        Some((x, program)) => lam(x, binding(returns, p(program))),
        None => {
            let x = Var::fresh("x");
            lam(x, binding(returns, k(body).plug(var(x))))
        }
    }
}
