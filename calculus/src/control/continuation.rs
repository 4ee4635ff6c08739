//! 1986 section 4: the function that stands for an evaluation context. `E[C L] ↦+ L K_E` (Theorem 4).

use crate::rules::control::halt;
use crate::{Context, Frame, Kind, Term, Var, app, lam, var};

/// `K_E`, for an evaluation context `E` (Lemma 6).
///
/// ~~~text
/// K_[] = λx.A x          K_E[[] Q] = λf.K_E (f Q)          K_E[V []] = λv.K_E (V v)
/// ~~~
pub fn continuation_function(e: &Context) -> Term {
    let frames: Vec<&Frame> = e.frames().collect();
    frames.into_iter().rev().fold(halt(), |outer, frame| {
        let x = Var::fresh(if matches!(frame, Frame::Operator(_)) { "f" } else { "v" });
        lam(x, app(outer, frame.fill(var(x))))
    })
}

/// Whether `value` holds no continuation. Every continuation function contains `λx.A x` (Corollary 5).
pub fn is_continuation_free(value: &Term) -> bool {
    let halt = halt();
    value.subterms().all(|term| *term != halt && !matches!(term.kind(), Kind::Captured(_)))
}

/// Replaces each `⟨E⟩` by `K_E`.
pub(super) fn without_contexts(term: &Term) -> Term {
    match term.kind() {
        Kind::Captured(e) => without_contexts(&continuation_function(e)),
        _ => term.map(without_contexts),
    }
}
