//! Chains of source steps between equal terms: `M ↠ L ↞ N`.
//!
//! If the images of two terms have the same normal form, the terms have too, and the source strategy finds
//! it. If their images are identical, β_lift and β_flat take both to `C⁻¹` of that image (Theorem 6.4).
//! Either way the reductions are known to end, so they need no fuel.
//!
//! With control the way through the normal form is long, so a search for a short chain comes first.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::{Evidence, Flaw, Link, Reduction, check, search};
use crate::{Run, Step, Stop, Term, Theory, delimited, source};

pub struct Proof {
    theory: Theory,
    left: Reduction,
    right: Reduction,
}

impl Proof {
    pub(super) fn new(m: &Term, n: &Term, theory: Theory, evidence: Evidence) -> Proof {
        let from = |term: &Term, steps| Reduction { start: term.clone(), steps };
        let (mut left, mut right) = match evidence {
            Evidence::NormalForms => {
                let normalize = |term: &Term, run: Run| source::normalize(term, theory, run);
                (from(m, Vec::new()).followed_by(normalize), from(n, Vec::new()).followed_by(normalize))
            }
            Evidence::Images(left, right) => (
                from(m, left).followed_by(source::lift_and_flatten),
                from(n, right).followed_by(source::lift_and_flatten),
            ),
            Evidence::Steps(left, right) => (from(m, left), from(n, right)),
            Evidence::NormalFormsWithControl => match search::short_proof(m, n, theory, u64::MAX) {
                Some((left, right)) => (from(m, left), from(n, right)),
                None => {
                    let normalize = |term: &Term, run: Run| delimited::normalize(term, theory, run);
                    [m, n].map(|term| from(term, Vec::new()).followed_by(normalize).without_detours()).into()
                }
            },
        };
        // Should they not meet, the chain has a gap, and the checker will say so.
        left.cut_where_it_meets(&mut right, |term| term);
        Proof { theory, left, right }
    }

    /// The term that the chain starts from.
    pub fn start(&self) -> &Term {
        &self.left.start
    }

    /// The steps, in order. Each term is put together when its turn comes.
    pub fn links(&self) -> impl Iterator<Item = Link> {
        let link =
            |direction, step: &Step, term| Link { direction, rule: step.rule, path: step.path(), term };
        let forwards = self.left.steps.iter().map(move |step| link(step.direction, step, step.term()));
        let backwards = self.right.steps.iter().enumerate().rev();
        forwards
            .chain(backwards.map(move |(i, step)| link(step.direction.reversed(), step, self.right.after(i))))
    }

    /// Replays the chain against the rules.
    pub fn check(&self) -> Result<(), Flaw> {
        check(&self.left.start, &self.right.start, self.theory, self.links())
    }
}

impl Reduction {
    fn followed_by(mut self, strategy: impl Fn(&Term, Run) -> Result<Term, Stop>) -> Reduction {
        let last = self.after(self.steps.len());
        let mut keep = |step: &Step| {
            self.steps.push(step.clone());
            ControlFlow::Continue(())
        };
        strategy(&last, Run::unlimited().observed_by(&mut keep)).expect("nothing is limited");
        self
    }

    /// Drops each run of steps that ends where it began, as an expansion that is later undone does.
    fn without_detours(self) -> Reduction {
        let fingerprints: Vec<u64> =
            (0..=self.steps.len()).map(|count| self.after(count).fingerprint()).collect();
        let last_seen: FxHashMap<u64, usize> = fingerprints.iter().copied().zip(0..).collect();
        let (mut steps, mut count) = (Vec::new(), 0);
        loop {
            let later = last_seen[&fingerprints[count]];
            count = if self.after(later) == self.after(count) { later } else { count };
            let Some(step) = self.steps.get(count) else { return Reduction { start: self.start, steps } };
            steps.push(step.clone());
            count += 1;
        }
    }
}
