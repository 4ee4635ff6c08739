//! 1986 Definitions 4 and 5: the standard reduction function `↦`, and standard sequences.
//!
//! ~~~text
//! C (λκ.K (κ I)) ↦ (λκ.K (κ I)) (λx.A x) ↦ K ((λx.A x) I) ↦ K (A I) ↦ A I ↦ I
//! ~~~

use super::{ALL_RULES, REDUCTIONS};
use crate::{Context, Frame, Kind, Operator, Rule, Run, Split, Stop, Term, app};

/// The value that `↦` takes a closed term to.
pub fn eval(program: &Term, run: Run) -> Result<Term, Stop> {
    let mut run = run.evaluating(program);
    let result = whole_program(&mut run, program)?;
    run.answer(result)
}

fn whole_program(run: &mut Run, program: &Term) -> Result<Term, Stop> {
    reduce_head(run, program, ALL_RULES)
}

/// How each machine treats the operators that the paper lacks, when one is in the hole of `e`. `callcc` and
/// `shift` are written with `C`, and the body of a `reset` is evaluated as a whole program.
///
/// Gives what is then in the hole: `Err` if that is a `reset` which is stuck.
pub(crate) fn unfold(
    run: &mut Run,
    e: &Context,
    term: &Term,
    evaluate: fn(&mut Run, &Term) -> Result<Term, Stop>,
) -> Result<Option<Result<Term, Term>>, Stop> {
    let redex = match term.operand_of(Operator::Reset) {
        Some(body) => {
            run.inside_all(e, |run| run.within(Frame::Inside(Operator::Reset), |run| evaluate(run, body)))?
        }
        None => term.clone(),
    };
    Ok(match redex.contract(&[Rule::ResetValue, Rule::CallccDef, Rule::ShiftDef]) {
        Some((rule, next)) => Some(Ok(run.step(rule, e, &next).map(|()| next)?)),
        None => redex.operand_of(Operator::Reset).is_some().then_some(Err(redex)),
    })
}

/// The C-normal form. The steps make a K-standard sequence, so they find it if it exists (Theorem 8).
pub fn normalize(term: &Term, run: Run) -> Result<Term, Stop> {
    let mut run = run.normalizing(term);
    let settled = whole_program(&mut run, term)?;
    parts(&mut run, &settled)
}

/// Takes standard steps by `rules` until none applies.
pub(crate) fn reduce_head(run: &mut Run, term: &Term, rules: &[Rule]) -> Result<Term, Stop> {
    let mut next = Context::default().split(term.clone());
    loop {
        let (e, redex) = match next {
            Split::Value(v) => return Ok(v),
            Split::Call(e, operator, v) => (e, app(operator, v)),
            Split::Control(e, term) if !rules.contains(&Rule::CL) => return Ok(e.plug(term)),
            Split::Control(e, term) => match unfold(run, &e, &term, whole_program)? {
                Some(Ok(unfolded)) => {
                    next = e.split(unfolded);
                    continue;
                }
                Some(Err(stuck)) => return Ok(e.plug(stuck)),
                // The redex takes in one frame. Only at the root, then, can it be one for C_T or A_T.
                None => e.widen(term),
            },
        };
        let Some((rule, contractum)) = redex.contract(rules) else { return Ok(e.plug(redex)) };
        run.step(rule, &e, &contractum)?;
        next = e.split(contractum);
    }
}

/// Normalizes a term that is not the whole program, by a C-standard sequence.
fn subterm(run: &mut Run, term: &Term) -> Result<Term, Stop> {
    let settled = reduce_head(run, term, REDUCTIONS)?;
    parts(run, &settled)
}

/// Normalizes a term that has no standard step left.
fn parts(run: &mut Run, term: &Term) -> Result<Term, Stop> {
    match term.kind() {
        Kind::Var(_) | Kind::Captured(_) => Ok(term.clone()),
        Kind::Lambda(x, m) => run.within(Frame::Body(*x), |run| subterm(run, m)),
        Kind::Control(Operator::Reset, m) => run.within(Frame::Inside(Operator::Reset), |run| parts(run, m)),
        Kind::Control(operator, m) => run.within(Frame::Inside(*operator), |run| subterm(run, m)),
        // Evaluation reaches an operand only past an operator that is a value.
        Kind::Apply(m, n) if m.is_value() => run.both(n, |run| parts(run, m), |run| parts(run, n)),
        Kind::Apply(m, n) => run.both(n, |run| parts(run, m), |run| subterm(run, n)),
    }
}
