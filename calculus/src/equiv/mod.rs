//! Equality of source terms, decided in CPS and proved in the source (1992 Theorems 7.3 and 7.3″).
//!
//! Two terms are equal exactly when their `C_k` images are βη-equal. So identical images or identical
//! normal forms mean equal, and different normal forms mean not equal. Equality is undecidable, and
//! anything else means unknown. Terms with control are compared in the same way, by [`delimited`].

mod check;
mod proof;
mod search;

use std::fmt;
use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

pub use crate::Direction;
pub use check::{Flaw, Link, check};
pub use proof::Proof;

use crate::cps::{self, Program};
use crate::{Run, Step, Stop, Term, Theory, Var, delimited, source, var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Equal,
    NotEqual,
    Unknown,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Verdict::Equal => "equal",
            Verdict::NotEqual => "not-equal",
            Verdict::Unknown => "unknown",
        })
    }
}

/// Compares two CPS programs, spending at most `fuel` steps on each.
pub fn decide_cps(p: &Program, q: &Program, theory: Theory, fuel: u64) -> Verdict {
    if p == q {
        Verdict::Equal
    } else {
        by_normal_forms(p, q, |program| cps::normalize(program, theory, Run::new(fuel)))
    }
}

/// The same, for CPS programs with control.
pub fn decide_delimited(
    p: &delimited::Program,
    q: &delimited::Program,
    theory: Theory,
    fuel: u64,
) -> Verdict {
    if p == q {
        Verdict::Equal
    } else {
        by_normal_forms(p, q, |program| program.normalize(theory, Run::new(fuel)))
    }
}

fn by_normal_forms<P, N: PartialEq>(p: &P, q: &P, normal: impl Fn(&P) -> Result<N, Stop>) -> Verdict {
    match normal(p).and_then(|p| Ok(p == normal(q)?)) {
        Ok(true) => Verdict::Equal,
        Ok(false) => Verdict::NotEqual,
        Err(_) => Verdict::Unknown,
    }
}

/// Compares two terms, spending at most `fuel` steps on any one reduction.
pub fn decide(m: &Term, n: &Term, theory: Theory, fuel: u64) -> Verdict {
    compare(m, n, theory, fuel).err().unwrap_or(Verdict::Equal)
}

/// A proof whenever [`decide`] says equal, and otherwise its verdict.
pub fn prove(m: &Term, n: &Term, theory: Theory, fuel: u64) -> Result<Proof, Verdict> {
    compare(m, n, theory, fuel).map(|evidence| Proof::new(m, n, theory, evidence))
}

/// Why two terms are equal.
enum Evidence {
    /// Their images have the same normal form.
    NormalForms,
    /// After these source steps, their images are identical.
    Images(Vec<Step>, Vec<Step>),
    /// They have control, and their images have the same normal form.
    NormalFormsWithControl,
    /// After these source steps, they are identical.
    Steps(Vec<Step>, Vec<Step>),
}

/// The images are never shown, so a free `k` can simply step aside for the top continuation.
fn without_k() -> impl Fn(&Term) -> Term {
    let stand_in = var(Var::fresh("k"));
    move |term| term.substitute(Var::K, &stand_in)
}

fn compare(m: &Term, n: &Term, theory: Theory, fuel: u64) -> Result<Evidence, Verdict> {
    if !m.is_pure() || !n.is_pure() {
        return compare_with_control(m, n, theory, fuel);
    }
    let without_k = without_k();
    let image = |term: &Term| cps::compact(&without_k(term)).expect("the term is pure and `k` is not free");
    let (p, q) = (image(m), image(n));
    if p == q {
        return Ok(Evidence::Images(Vec::new(), Vec::new()));
    }
    match decide_cps(&p, &q, theory, fuel) {
        Verdict::Equal => Ok(Evidence::NormalForms),
        Verdict::NotEqual => Err(Verdict::NotEqual),
        // Terms without a normal form may still meet on the way, as `(λx.Ω) a` and `Ω` do.
        Verdict::Unknown => {
            let [mut left, mut right] = [m, n]
                .map(|term| Reduction::beginning(term, fuel, |run| source::normalize(term, theory, run)));
            let met = left.cut_where_it_meets(&mut right, |term| image(&term).term().clone());
            if met { Ok(Evidence::Images(left.steps, right.steps)) } else { Err(Verdict::Unknown) }
        }
    }
}

fn compare_with_control(m: &Term, n: &Term, theory: Theory, fuel: u64) -> Result<Evidence, Verdict> {
    let without_k = without_k();
    let [p, q] = [m, n].map(|term| delimited::convert(&without_k(term)).expect("`k` is not free"));
    match by_normal_forms(&p, &q, |program| program.normalize(theory, Run::new(fuel))) {
        Verdict::Equal => Ok(Evidence::NormalFormsWithControl),
        Verdict::NotEqual => Err(Verdict::NotEqual),
        Verdict::Unknown => {
            let met = search::short_proof(m, n, theory, fuel).or_else(|| {
                let [mut left, mut right] = [m, n].map(|term| {
                    Reduction::beginning(term, fuel, |run| delimited::normalize(term, theory, run))
                });
                left.cut_where_it_meets(&mut right, |term| term).then_some((left.steps, right.steps))
            });
            met.map(|(left, right)| Evidence::Steps(left, right)).ok_or(Verdict::Unknown)
        }
    }
}

/// A term and source steps that lead from it.
struct Reduction {
    start: Term,
    steps: Vec<Step>,
}

impl Reduction {
    /// The first steps of normalization: as many as are cheap to compare, since each is converted whole.
    fn beginning(term: &Term, fuel: u64, strategy: impl Fn(Run) -> Result<Term, Stop>) -> Reduction {
        const MAX_STEPS: u64 = 1000;
        const MAX_NODES: u64 = 200_000;
        let (mut steps, mut nodes) = (Vec::new(), 0);
        let mut keep = |step: &Step| {
            nodes += step.size();
            if nodes > MAX_NODES {
                return ControlFlow::Break(());
            }
            steps.push(step.clone());
            ControlFlow::Continue(())
        };
        // The steps are sound however the reduction ends.
        _ = strategy(Run::new(fuel.min(MAX_STEPS)).observed_by(&mut keep));
        Reduction { start: term.clone(), steps }
    }

    /// The term after `count` steps.
    fn after(&self, count: usize) -> Term {
        count.checked_sub(1).map_or_else(|| self.start.clone(), |last| self.steps[last].term())
    }

    /// Cuts both reductions short where they reach terms with the same `key`, in the fewest steps, and says
    /// whether they do.
    fn cut_where_it_meets(&mut self, other: &mut Reduction, key: impl Fn(Term) -> Term) -> bool {
        let mut reached = FxHashMap::<u64, Vec<usize>>::default();
        for i in 0..=self.steps.len() {
            reached.entry(key(self.after(i)).fingerprint()).or_default().push(i);
        }
        let meetings = (0..=other.steps.len()).filter_map(|j| {
            let term = key(other.after(j));
            let &i = reached.get(&term.fingerprint())?.iter().find(|&&i| key(self.after(i)) == term)?;
            Some((i, j))
        });
        let Some((i, j)) = meetings.min_by_key(|(i, j)| i + j) else { return false };
        self.steps.truncate(i);
        other.steps.truncate(j);
        true
    }
}
