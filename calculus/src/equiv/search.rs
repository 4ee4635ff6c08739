//! A breadth-first search for a short chain `M ↠ L ↞ N`, by the axioms for control from left to right.

use rustc_hash::FxHashMap;

use crate::{Step, Term, Theory};

/// The search ends when the terms that it has made have so many nodes.
const MAX_NODES: u64 = 20_000;
/// Finding every redex of a larger term would alone cost too much.
const MAX_SIZE: u64 = 300;

/// The terms that one side reduces to, nearest first, each with the step to it and where that came from.
struct Reached {
    terms: Vec<(Term, Option<(Step, usize)>)>,
    places: FxHashMap<u64, usize>,
}

impl Reached {
    fn of(term: &Term) -> Reached {
        Reached { terms: vec![(term.clone(), None)], places: FxHashMap::from_iter([(term.fingerprint(), 0)]) }
    }

    fn find(&self, term: &Term, fingerprint: u64) -> Option<usize> {
        self.places.get(&fingerprint).copied().filter(|&place| self.terms[place].0 == *term)
    }

    fn steps_to(&self, place: usize) -> Vec<Step> {
        let back =
            std::iter::successors(self.terms[place].1.as_ref(), |(_, from)| self.terms[*from].1.as_ref());
        let mut steps: Vec<Step> = back.map(|(step, _)| step.clone()).collect();
        steps.reverse();
        steps
    }
}

/// The steps from each term to one that both reduce to. At most `fuel` steps are tried.
pub(super) fn short_proof(
    m: &Term,
    n: &Term,
    theory: Theory,
    mut fuel: u64,
) -> Option<(Vec<Step>, Vec<Step>)> {
    if m == n {
        return Some(Default::default());
    }
    let (rules, mut sides, mut nodes) = (theory.control_rules(), [m, n].map(Reached::of), MAX_NODES);
    for from in 0.. {
        sides.iter().find(|side| from < side.terms.len())?;
        for own in 0..2 {
            let Some((term, _)) = sides[own].terms.get(from).filter(|(term, _)| term.size() <= MAX_SIZE)
            else {
                continue;
            };
            for step in term.steps(&rules) {
                let next = step.term();
                (nodes, fuel) = (nodes.checked_sub(next.size())?, fuel.checked_sub(1)?);
                let (fingerprint, place) = (next.fingerprint(), sides[own].terms.len());
                if sides[own].find(&next, fingerprint).is_some() {
                    continue;
                }
                let met = sides[1 - own].find(&next, fingerprint);
                sides[own].places.insert(fingerprint, place);
                sides[own].terms.push((next, Some((step, from))));
                if let Some(other) = met {
                    let (left, right) = if own == 0 { (place, other) } else { (other, place) };
                    return Some((sides[0].steps_to(left), sides[1].steps_to(right)));
                }
            }
        }
    }
    None
}
