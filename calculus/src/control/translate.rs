//! 1986 section 2: the CPS translation that gives `C` and `A` their meaning.
//!
//! Unlike in the 1992 paper, a procedure takes its continuation last.

use super::continuation_function;
use crate::{Kind, Operator, Rule, Term, Var, app, deep, lam};

/// `⟦M⟧`, a pure term.
pub fn translate(term: &Term) -> Term {
    let [k, m, n, v, ignored, x] = ["k", "m", "n", "v", "k", "x"].map(Var::fresh);
    deep(|| match term.kind() {
        // ⟦x⟧ = λκ.κ x
        Kind::Var(_) => lam(k, app(k, term)),
        // ⟦λx.M⟧ = λκ.κ (λx.⟦M⟧)
        Kind::Lambda(x, body) => lam(k, app(k, lam(*x, translate(body)))),
        // ⟦M N⟧ = λκ.⟦M⟧ (λm.⟦N⟧ (λn.m n κ))
        Kind::Apply(operator, operand) => {
            lam(k, app(translate(operator), lam(m, app(translate(operand), lam(n, app(app(m, n), k))))))
        }
        // ⟦C M⟧ = λκ.⟦M⟧ (λm.m (λvκ′.κ v) I)
        Kind::Control(Operator::Control, body) => {
            let escape = lam(v, lam(ignored, app(k, v)));
            lam(k, app(translate(body), lam(m, app(app(m, escape), lam(x, x)))))
        }
        // ⟦A M⟧ = λκ.⟦M⟧ I
        Kind::Control(Operator::Abort, body) => lam(k, app(translate(body), lam(x, x))),
        // ⟦reset M⟧ = λκ.κ (⟦M⟧ I), after Danvy and Filinski
        Kind::Control(Operator::Reset, body) => lam(k, app(k, app(translate(body), lam(x, x)))),
        Kind::Control(..) => {
            translate(&term.contract(&[Rule::CallccDef, Rule::ShiftDef]).expect("one defines it").1)
        }
        Kind::Captured(e) => translate(&continuation_function(e)),
    })
}
