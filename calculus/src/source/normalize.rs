//! A strategy for Figure 1 that finds the normal form whenever the CPS image has one.
//!
//! ~~~text
//! normal terms  M ::= V | T | (λx.M) T          blocked calls  T ::= x V | x T
//! ~~~
//!
//! It mirrors leftmost-outermost reduction of the image. It evaluates by β_v until a call is blocked by a
//! variable, as in `E[x V]`. Nothing can discard that call or its context any more, so β_lift or β_flat
//! brings it to the front, as `(λu.E′[…]) T`, and the strategy carries on inside. Last come β_id, β_Ω and
//! η_v, which mirror η and make no new work.
//!
//! The result is `C⁻¹` of the image's normal form, so equal terms end in the same term. That is what
//! turns a decision made in CPS into a proof made of source steps.

use crate::rules::source::passes_on;
use crate::{Context, Frame, Kind, Rule, Run, Split, Stop, Term, Theory, Var, app};

/// The normal form of a pure term.
pub fn normalize(term: &Term, theory: Theory, run: Run) -> Result<Term, Stop> {
    Strategy { rules: theory.source_rules() }.start(&mut run.normalizing(term), term)
}

/// The normal form under β_lift and β_flat alone, which always exists and is `C⁻¹[C_k[M]]` (Theorem 6.4).
pub fn lift_and_flatten(term: &Term, run: Run) -> Result<Term, Stop> {
    Strategy { rules: &[Rule::BetaLift, Rule::BetaFlat] }.start(&mut run.normalizing(term), term)
}

struct Strategy {
    rules: &'static [Rule],
}

impl Strategy {
    fn start(&self, run: &mut Run, term: &Term) -> Result<Term, Stop> {
        self.evaluate(run, Context::default().split(term.clone()))
    }

    fn evaluate(&self, run: &mut Run, mut term: Split) -> Result<Term, Stop> {
        loop {
            let (e, operator, v) = match term {
                Split::Value(v) => return self.operand(run, &v),
                Split::Call(e, operator, v) => (e, operator, v),
                Split::Control(..) => return Err(Stop::Stuck),
            };
            match operator.as_lambda() {
                Some((x, m)) if self.rules.contains(&Rule::BetaV) => {
                    let contractum = m.substitute(x, &v);
                    run.step(Rule::BetaV, &e, &contractum)?;
                    term = e.split(contractum);
                }
                _ => return self.unblock(run, e.push(Frame::Operand(operator)), v),
            }
        }
    }

    /// Normalizes `e[blocked]`, where evaluation can take neither `blocked` nor the frame around it further.
    fn unblock(&self, run: &mut Run, mut e: Context, mut blocked: Term) -> Result<Term, Stop> {
        while let Some((frame, outer)) = e.pop() {
            let (rule, (x, m)) = match frame {
                Frame::Operator(l) => {
                    let x = Var::fresh("u");
                    (Rule::BetaFlat, (x, app(x, l)))
                }
                Frame::Operand(operator) if let Some((x, m)) = operator.as_lambda() => {
                    (Rule::BetaLift, outer.avoid(x, m))
                }
                _ => {
                    (e, blocked) = e.widen(blocked);
                    continue;
                }
            };
            if rule == Rule::BetaFlat || !outer.is_empty() {
                run.step_at_root(rule, &[Frame::Operator(blocked.clone()), Frame::Body(x)], outer, &m)?;
            }
            let body = outer.split(m);
            // Taken on the way out, β_Ω would rebuild a chain of calls once for each of its links.
            match passes_on(x, &body).filter(|_| self.rules.contains(&Rule::BetaOmega)) {
                Some((rest, y)) => (e, blocked) = (rest.clone(), app(y, blocked)),
                None => return self.binding(run, x, body, &blocked),
            }
            run.step_at_root(Rule::BetaOmega, &[], &e, &blocked)?;
        }
        self.operand(run, &blocked)
    }

    /// Normalizes `(λx.body) blocked`.
    fn binding(&self, run: &mut Run, x: Var, body: Split, blocked: &Term) -> Result<Term, Stop> {
        let term = run.both(
            blocked,
            |run| run.within(Frame::Body(x), |run| self.evaluate(run, body)),
            |run| self.operand(run, blocked),
        )?;
        self.tidy(run, term, &[Rule::BetaId, Rule::BetaOmega])
    }

    /// Normalizes a value or a blocked call.
    fn operand(&self, run: &mut Run, term: &Term) -> Result<Term, Stop> {
        match term.kind() {
            Kind::Var(_) => Ok(term.clone()),
            Kind::Lambda(x, m) => {
                let lambda = run.within(Frame::Body(*x), |run| self.start(run, m))?;
                self.tidy(run, lambda, &[Rule::EtaV])
            }
            Kind::Apply(x, t) => run.within(Frame::Operand(x.clone()), |run| self.operand(run, t)),
            Kind::Control(..) | Kind::Captured(_) => Err(Stop::Stuck),
        }
    }

    fn tidy(&self, run: &mut Run, term: Term, rules: &[Rule]) -> Result<Term, Stop> {
        let allowed: Vec<Rule> = rules.iter().copied().filter(|rule| self.rules.contains(rule)).collect();
        run.try_contract(term, &allowed)
    }
}
