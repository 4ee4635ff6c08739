//! Sabry and Felleisen's axioms for `callcc` and `A` (1993). Each takes its left side to its right.

use crate::term::{Context, Frame, Operator, Split, Term, Var, app, callcc, lam, var};

fn receiver(term: &Term) -> Option<(Var, &Term)> {
    term.operand_of(Operator::Callcc)?.as_lambda()
}

/// `E` and `M`, if the term is `E[operator M]` and `E ≠ []`.
fn inside(term: &Term, operator: Operator) -> Option<(Context, Term)> {
    let Split::Control(e, inner) = Context::default().split(term.clone()) else { return None };
    (!e.is_empty()).then_some((e, inner.operand_of(operator)?.clone()))
}

/// `callcc (λk.k M) → callcc (λk.M)`
pub(crate) fn current(term: &Term) -> Option<Term> {
    let (k, body) = receiver(term)?;
    let (operator, m) = body.as_apply()?;
    (operator.as_var() == Some(k)).then(|| callcc(lam(k, m)))
}

/// `callcc (λk.M) → M`, if `k ∉ FV(M)`
pub(crate) fn elim(term: &Term) -> Option<Term> {
    let (k, m) = receiver(term)?;
    (!m.has_free(k)).then(|| m.clone())
}

/// `E[callcc M] → callcc (λk.E[M (λf.k E[f])])`, with `k` and `f` fresh, if `E ≠ []`
pub(crate) fn lift(term: &Term) -> Option<Term> {
    let (e, m) = inside(term, Operator::Callcc)?;
    let (k, f) = (Var::fresh("k"), Var::fresh("f"));
    Some(callcc(lam(k, e.plug(app(m, lam(f, app(k, e.plug(var(f)))))))))
}

/// `callcc (λk.D[E[k M]]) → callcc (λk.D[k M])`, if `E ≠ []`, for any context `D` that does not bind `k`
pub(crate) fn throw(term: &Term) -> Vec<Term> {
    let Some((k, body)) = receiver(term) else { return Vec::new() };
    let (mut contracta, mut pending) = (Vec::new(), vec![(Context::default(), body)]);
    while let Some((d, part)) = pending.pop() {
        let throws =
            |inner: &Term| inner.as_apply().is_some_and(|(operator, _)| operator.as_var() == Some(k));
        let found = part.in_contexts().filter(|(e, inner)| !e.is_empty() && throws(inner));
        contracta.extend(found.map(|(_, throw)| callcc(lam(k, d.plug(throw)))));
        let children = (0..2).filter_map(|index| part.open(index));
        let open = children.filter(|(frame, child)| {
            !matches!(frame, Frame::Body(x) | Frame::Shift(x) if *x == k) && child.has_free(k)
        });
        pending.extend(open.map(|(frame, child)| (d.push(frame), child)));
    }
    contracta
}

/// `callcc (λk.(λz.M) N) → (λz.callcc (λk.M)) N`, if `k ∉ FV(N)`
pub(crate) fn tail(term: &Term) -> Option<Term> {
    let (k, body) = receiver(term)?;
    let (z, m, n) = body.as_let()?;
    // If `z` hides `k`, the two binders cannot simply change places.
    let inner = if z == k { k.renamed() } else { k };
    (!n.has_free(k)).then(|| app(lam(z, callcc(lam(inner, m))), n))
}

/// `E[A M] → A M`, if `E ≠ []`
pub(crate) fn abort(term: &Term) -> Option<Term> {
    inside(term, Operator::Abort).map(|(_, m)| crate::abort(m))
}
