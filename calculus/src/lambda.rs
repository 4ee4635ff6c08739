//! The plain λ-calculus: β, η, evaluation by name and normal order (1992 section 2).
//!
//! ~~~text
//! β  (λx.M) N → M[x := N]          η  λx.M x → M   if x ∉ FV(M)
//! ~~~
//!
//! The administrative rules and the four CPS rules are these two, restricted to certain binders, so one
//! normalizer serves them all.

use crate::{Context, Frame, Kind, Rule, Run, Stop, Term, control};

/// `Eval_n`, which repeats `En[(λx.M) N] ↦ En[M[x := N]]`.
///
/// The paper defines it on pure terms. Here the control operators keep those of their rules that do not wait for
/// an operand to be evaluated.
pub fn eval_by_name(program: &Term, run: Run) -> Result<Term, Stop> {
    let mut run = run.evaluating(program);
    let result = by_name(&mut run, program)?;
    run.answer(result)
}

fn by_name(run: &mut Run, program: &Term) -> Result<Term, Stop> {
    reduce_head(run, program, &[Rule::Beta, Rule::CL, Rule::AL, Rule::CT, Rule::AT])
}

/// The normal form of a pure term under `rules`, each of which is β or η or a restriction of one.
///
/// β goes leftmost-outermost, which finds a normal form if there is one. η waits until the body of its λ
/// is normal; by then it can make no new β redex.
pub fn normalize(term: &Term, rules: &[Rule], run: Run) -> Result<Term, Stop> {
    let is_beta = |rule: &Rule| matches!(rule, Rule::Beta | Rule::BetaMarked | Rule::BetaW | Rule::BetaK);
    let (betas, etas) = rules.iter().copied().partition(is_beta);
    NormalOrder { betas, etas }.term(&mut run.normalizing(term), term)
}

struct NormalOrder {
    betas: Vec<Rule>,
    etas: Vec<Rule>,
}

impl NormalOrder {
    fn term(&self, run: &mut Run, term: &Term) -> Result<Term, Stop> {
        let settled = reduce_head(run, term, &self.betas)?;
        self.parts(run, &settled)
    }

    /// Normalizes a term that has no redex at its head.
    fn parts(&self, run: &mut Run, term: &Term) -> Result<Term, Stop> {
        match term.kind() {
            Kind::Var(_) => Ok(term.clone()),
            Kind::Lambda(x, m) => {
                let lambda = run.within(Frame::Body(*x), |run| self.term(run, m))?;
                run.try_contract(lambda, &self.etas)
            }
            Kind::Apply(m, n) => run.both(n, |run| self.parts(run, m), |run| self.term(run, n)),
            Kind::Control(..) | Kind::Captured(_) => Err(Stop::Stuck),
        }
    }
}

/// Takes steps by `rules` in by-name evaluation contexts, `En ::= [] | En[([] M)]`, until none applies.
fn reduce_head(run: &mut Run, term: &Term, rules: &[Rule]) -> Result<Term, Stop> {
    let (mut e, mut head) = (Context::default(), term.clone());
    loop {
        while let Some((m, n)) = head.as_apply() {
            (e, head) = (e.push(Frame::Operator(n.clone())), m.clone());
        }
        if rules.contains(&Rule::CT)
            && let Some(next) = control::unfold(run, &e, &head, by_name)?
        {
            head = next.map_err(|_| Stop::Stuck)?;
            continue;
        }
        let (outer, redex) = e.widen(head);
        let Some((rule, contractum)) = redex.contract(rules) else { return Ok(outer.plug(redex)) };
        run.step(rule, &outer, &contractum)?;
        (e, head) = (outer, contractum);
    }
}
