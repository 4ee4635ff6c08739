//! `C_k` for terms with control. On a pure term it is the 1992 transformation.
//!
//! ~~~text
//! C_k[f (A x)]            = x                    C_k[f (callcc g)] = (λk.λf.f k (λk1.k)) (f k) g
//! C_k[f (reset (g a))]    = f k (g (λx.x) a)     C_k[f (shift c.M)] = (λc.C[M]) (λk1.λv.k1 (f k v))
//! ~~~
//!
//! Each function takes `top`, what lies under the evaluation context: a continuation variable, or `None`
//! for the identity that a `reset` puts there. No continuation is copied, so the output is linear.

use rustc_hash::FxHashMap;

use super::Program;
use crate::cps::leaving_k;
use crate::{Context, Frame, Kind, Misfit, Operator, Split, Term, Var, app, deep, lam, var};

type Top = Option<Var>;

/// `C_k[M]`, for a term in which `k` is not free.
pub fn convert(term: &Term) -> Result<Program, Misfit> {
    Ok(Program(Converter::default().c(Some(Var::K), &Context::default(), &leaving_k(term)?)))
}

#[derive(Default)]
struct Converter {
    /// CPS values that no source value converts to, each under the variable that stands for it, once.
    values: FxHashMap<Var, Term>,
}

impl Converter {
    /// `C_top[E[M]]`
    fn c(&mut self, top: Top, e: &Context, m: &Term) -> Term {
        deep(|| match e.split(m.clone()) {
            Split::Value(v) => match (top, self.phi(&v)) {
                (Some(k), w) => app(k, w),
                (None, w) => w,
            },
            Split::Call(e, operator, v) => app(self.k(top, &e.push(Frame::Operand(operator))), self.phi(&v)),
            Split::Control(e, term) => {
                let Kind::Control(operator, m) = term.kind() else { unreachable!("the split says so") };
                self.control(top, &e, *operator, m)
            }
        })
    }

    fn control(&mut self, top: Top, e: &Context, operator: Operator, m: &Term) -> Term {
        let (empty, other) = (Context::default(), Var::marked("k"));
        match operator {
            Operator::Abort => self.c(None, &empty, m),
            Operator::Reset if top.is_none() && e.is_empty() => self.c(None, &empty, m),
            Operator::Reset => app(self.k(top, e), self.c(None, &empty, m)),
            Operator::Control => {
                let escape = lam(other, self.k(top, e));
                self.passing(None, m, escape)
            }
            Operator::Shift => {
                let v = Var::fresh("v");
                let composable = lam(other, lam(v, app(other, self.c(top, e, &var(v)))));
                self.passing(None, m, composable)
            }
            Operator::Callcc if e.is_empty() => {
                let escape = lam(other, self.k(top, e));
                self.passing(top, m, escape)
            }
            // The continuation is needed twice, so it is bound to a variable.
            Operator::Callcc => {
                let (k, f, name) = (Var::marked("k"), Var::fresh("f"), Var::fresh("callcc"));
                self.values.insert(name, lam(k, lam(f, app(app(f, k), lam(other, k)))));
                self.c(top, e, &app(name, m))
            }
        }
    }

    /// `C_top[M W]`, for a CPS value `W`.
    fn passing(&mut self, top: Top, m: &Term, w: Term) -> Term {
        let x = Var::fresh("x");
        self.values.insert(x, w);
        self.c(top, &Context::default(), &app(m, x))
    }

    /// `K_top[E]`
    fn k(&mut self, top: Top, context: &Context) -> Term {
        deep(|| match (context.pop(), top) {
            (None, Some(k)) => var(k),
            (None, None) => {
                let x = Var::fresh("x");
                lam(x, x)
            }
            (Some((Frame::Operand(operator), e)), _) => match operator.kind() {
                Kind::Lambda(x, m) => lam(*x, self.c(top, e, m)),
                _ => app(self.phi(operator), self.k(top, e)),
            },
            (Some((Frame::Operator(m), e)), _) => {
                let u = Var::fresh("u");
                lam(u, self.c(top, e, &app(u, m)))
            }
            _ => unreachable!("the context is an evaluation context"),
        })
    }

    /// `Φ[V]`
    fn phi(&mut self, value: &Term) -> Term {
        match value.kind() {
            Kind::Var(x) => self.values.remove(x).unwrap_or_else(|| value.clone()),
            Kind::Lambda(x, m) => {
                let k = Var::marked("k");
                lam(k, lam(*x, self.c(Some(k), &Context::default(), m)))
            }
            _ => unreachable!("only a machine captures a context"),
        }
    }
}
