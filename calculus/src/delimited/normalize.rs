//! A strategy, made of the axioms, that finds a normal form whenever the CPS form has one. Equal terms end
//! in the same term, which is what turns a decision made in CPS into a proof.
//!
//! ~~~text
//! terms     M ::= shift c.T                    values  V ::= x | λx.M
//! programs  T ::= V | B | (λv.T) B             blocked B ::= reset (c V) | reset ((λu.T) (x V))
//! ~~~
//!
//! These mirror the η-long normal forms of CPS: `c` is the continuation, `λu.T` is passed as one, and `λv.T` is
//! the metacontinuation. A term is first written `shift c.reset (c M)`, so that every operator in it has its
//! `reset` in view. It is then evaluated until a call is blocked by a variable, and the strategy carries on
//! inside what waits for that call. On the way out each form is made as small as the axioms allow, which
//! depends only on the long form, and so keeps the result unique.

use crate::Operator::{Abort, Callcc, Control, Reset, Shift};
use crate::{
    Context, Frame, Kind, Rule, Run, Split, Stop, Term, Theory, Var, abort, app, lam, reset, shift, var,
};

/// The normal form of any term. Some steps use an axiom from right to left.
pub fn normalize(term: &Term, theory: Theory, run: Run) -> Result<Term, Stop> {
    Strategy { theory, continuations: None }.term(&mut run.normalizing(term), term)
}

#[derive(Clone, Copy)]
struct Strategy<'a> {
    theory: Theory,
    /// The variables `c` that are in scope, innermost first.
    continuations: Option<(Var, &'a Strategy<'a>)>,
}

/// What evaluation leaves of a `reset`.
enum Settled {
    Value(Term),
    Blocked(Blocked),
    /// `(λv.reset M) B`
    Waiting(Var, Term, Blocked),
}

/// `reset E[x V]`
struct Blocked {
    e: Context,
    operator: Term,
    operand: Term,
}

impl Blocked {
    fn term(&self) -> Term {
        reset(self.e.plug(app(&self.operator, &self.operand)))
    }
}

const IN_RESET: Frame = Frame::Inside(Reset);

impl Strategy<'_> {
    fn is_continuation(&self, term: &Term) -> bool {
        std::iter::successors(self.continuations, |(_, outer)| outer.continuations)
            .any(|(c, _)| term.as_var() == Some(c))
    }

    fn term(&self, run: &mut Run, m: &Term) -> Result<Term, Stop> {
        if m.is_value() {
            return self.value(run, m);
        }
        let c = Var::fresh("c");
        run.expand(Rule::ShiftElim, shift(c, app(c, m)))?;
        run.expand(Rule::ShiftReset, shift(c, reset(app(c, m))))?;
        let inside = Strategy { continuations: Some((c, self)), ..*self };
        let long = run.within(Frame::Shift(c), |run| inside.program(run, app(c, m)))?;
        let short = run.try_contract(long, &[Rule::ShiftReset])?;
        match short.as_shift() {
            Some((c, body)) if !body.has_free(c) => run.expand(Rule::AbortDef, abort(body)),
            _ => run.try_contract(short, &[Rule::ShiftElim]),
        }
    }

    fn value(&self, run: &mut Run, v: &Term) -> Result<Term, Stop> {
        let Some((x, m)) = v.as_lambda() else { return Ok(v.clone()) };
        let lambda = run.within(Frame::Body(x), |run| self.term(run, m))?;
        run.try_contract(lambda, if self.theory == Theory::Typed { &[Rule::EtaV] } else { &[] })
    }

    /// Normalizes `reset body`.
    fn program(&self, run: &mut Run, body: Term) -> Result<Term, Stop> {
        let (v, m, blocked) = match settle(run, body)? {
            Settled::Value(v) => return self.value(run, &v),
            Settled::Blocked(blocked) => return self.blocked(run, blocked),
            Settled::Waiting(v, m, blocked) => (v, m, blocked),
        };
        let long = run.both(
            &blocked.term(),
            |run| run.within(Frame::Body(v), |run| self.program(run, m)),
            |run| self.blocked(run, blocked),
        )?;
        let (v, rest, b) = long.as_let().expect("it was made so");
        let Some(m) = rest.operand_of(Reset) else { return run.try_contract(long, &[Rule::BetaHole]) };
        let binding = app(lam(v, m), b);
        run.expand(Rule::ResetLift, reset(&binding))?;
        run.within(IN_RESET, |run| self.shorten(run, binding))
    }

    fn blocked(&self, run: &mut Run, Blocked { e, operator, operand }: Blocked) -> Result<Term, Stop> {
        let call =
            |run: &mut Run| run.within(Frame::Operand(operator.clone()), |run| self.value(run, &operand));
        if e.is_empty() {
            return run.within(IN_RESET, call);
        }
        let (u, first) = (Var::fresh("u"), app(&operator, &operand));
        let rest = e.plug(var(u));
        run.within(IN_RESET, |run| run.expand(Rule::BetaHole, app(lam(u, &rest), &first)))?;
        run.expand(Rule::ResetTail, reset(app(lam(u, reset(&rest)), &first)))?;
        let after = |run: &mut Run| run.within(Frame::Body(u), |run| self.program(run, rest));
        let long = run.within(IN_RESET, |run| run.both(&first, after, call))?;
        let short = run.try_contract(long, &[Rule::ResetTail])?;
        run.within(IN_RESET, |run| {
            self.shorten(run, short.operand_of(Reset).expect("it was made so").clone())
        })
    }

    /// Puts `N` in its place in `(λx.M) N`, or else brings out a continuation that `M` calls last.
    fn shorten(&self, run: &mut Run, binding: Term) -> Result<Term, Stop> {
        let (x, m, n) = binding.as_let().expect("it was made so");
        match m.as_apply() {
            Some((c, result)) if self.is_continuation(c) && binding.contract(&[Rule::BetaHole]).is_none() => {
                run.expand(Rule::BetaLift, app(c, app(lam(x, result), n)))
            }
            _ => run.try_contract(binding, &[Rule::BetaHole]),
        }
    }
}

/// Evaluates `reset body` as far as it will go, and brings a blocked `reset` out of those around it.
fn settle(run: &mut Run, body: Term) -> Result<Settled, Stop> {
    let (mut e, mut focus) = (Context::default(), body);
    loop {
        let redex;
        (e, redex) = match e.split(focus) {
            Split::Value(v) => return run.try_contract(reset(v), &[Rule::ResetValue]).map(Settled::Value),
            Split::Call(e, operator, operand) if operator.as_var().is_some() => {
                return Ok(Settled::Blocked(Blocked { e, operator, operand }));
            }
            Split::Call(e, operator, operand) => (e, app(operator, operand)),
            Split::Control(e, term) => (e, term),
        };
        let rule = match redex.kind() {
            Kind::Control(Shift, _) => {
                let next = run.try_contract(reset(e.plug(redex)), &[Rule::ResetShift])?;
                (e, focus) = (Context::default(), next.operand_of(Reset).expect("the reset stays").clone());
                continue;
            }
            Kind::Control(Reset, m) => {
                match run.inside(IN_RESET, |run| run.inside_all(&e, |run| settle(run, m.clone())))? {
                    Settled::Value(v) => {
                        focus = v;
                        continue;
                    }
                    inner => return lift_out(run, &e, inner),
                }
            }
            Kind::Control(Abort, _) => Rule::AbortDef,
            Kind::Control(Control, _) => Rule::ControlDef,
            Kind::Control(Callcc, _) => Rule::CallccDef,
            _ => Rule::BetaV,
        };
        (_, focus) = redex.contract(&[rule]).ok_or(Stop::Stuck)?;
        run.inside(IN_RESET, |run| run.step(rule, &e, &focus))?;
    }
}

/// Takes `reset E[inner]` to `(λv.reset M) B`.
fn lift_out(run: &mut Run, e: &Context, inner: Settled) -> Result<Settled, Stop> {
    let (v, m, blocked) = match inner {
        Settled::Waiting(v, m, blocked) => {
            let m = e.plug(reset(m));
            if !e.is_empty() {
                run.inside(IN_RESET, |run| {
                    run.step(Rule::BetaLift, &Context::default(), &app(lam(v, &m), blocked.term()))
                })?;
            }
            (v, m, blocked)
        }
        Settled::Blocked(blocked) => {
            let v = Var::fresh("v");
            let m = e.plug(var(v));
            run.inside(IN_RESET, |run| run.expand(Rule::BetaHole, app(lam(v, &m), blocked.term())))?;
            (v, m, blocked)
        }
        Settled::Value(_) => unreachable!("a value is not blocked"),
    };
    run.try_contract(reset(app(lam(v, &m), blocked.term())), &[Rule::ResetLift])?;
    Ok(Settled::Waiting(v, m, blocked))
}
