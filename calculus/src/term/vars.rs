//! Immutable sets of variables, for the cache of free variables on each term.
//!
//! A set is a Patricia tree over the variables' identities (Okasaki and Gill, "Fast Mergeable Integer
//! Maps"), with 64 neighbours to a leaf. Union shares whole subtrees, which general persistent sets cannot,
//! and variables that were made together usually fit in one leaf, which needs no allocation.

use std::rc::Rc;

use crate::Var;

#[derive(Clone, Default)]
pub(crate) enum Vars {
    #[default]
    Empty,
    /// The identities `64 * block + i`, for each bit `i` of `members`.
    Leaf { block: u64, members: u64 },
    /// Blocks that agree with `prefix` above `bit`, divided by that bit.
    Branch { prefix: u64, bit: u64, halves: Rc<[Vars; 2]> },
}

impl Vars {
    pub fn of(x: Var) -> Vars {
        let (block, members) = place(x);
        Vars::Leaf { block, members }
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Vars::Empty)
    }

    pub fn contains(&self, x: Var) -> bool {
        let (x_block, x_member) = place(x);
        match self {
            Vars::Empty => false,
            Vars::Leaf { block, members } => *block == x_block && members & x_member != 0,
            Vars::Branch { bit, halves, .. } => halves[half(x_block, *bit)].contains(x),
        }
    }

    pub fn without(&self, x: Var) -> Vars {
        let (x_block, x_member) = place(x);
        match *self {
            Vars::Leaf { block, members } if block == x_block => match members & !x_member {
                0 => Vars::Empty,
                members => Vars::Leaf { block, members },
            },
            Vars::Branch { .. } if self.contains(x) => self.with_half(x_block, |half| half.without(x)),
            _ => self.clone(),
        }
    }

    pub fn union(&self, other: &Vars) -> Vars {
        let ((prefix, bit), (other_prefix, other_bit)) = (self.range(), other.range());
        let difference = prefix ^ other_prefix;
        match (self, other) {
            (Vars::Empty, set) | (set, Vars::Empty) => set.clone(),
            _ if bit < other_bit => other.union(self),
            // The two ranges are disjoint.
            _ if difference > 0 && 1 << difference.ilog2() > bit => {
                let bit = 1 << difference.ilog2();
                let halves = if prefix & bit == 0 { [self, other] } else { [other, self] };
                Vars::Branch { prefix, bit, halves: Rc::new(halves.map(Vars::clone)) }
            }
            (Vars::Leaf { members, .. }, Vars::Leaf { members: more, .. }) => {
                Vars::Leaf { block: prefix, members: members | more }
            }
            (Vars::Branch { halves: a, .. }, Vars::Branch { halves: b, .. }) if bit == other_bit => {
                let merged = || Rc::new([a[0].union(&b[0]), a[1].union(&b[1])]);
                Vars::Branch { prefix, bit, halves: if Rc::ptr_eq(a, b) { a.clone() } else { merged() } }
            }
            _ => self.with_half(other_prefix, |half| half.union(other)),
        }
    }

    /// The prefix, and the highest bit in which blocks may differ from it.
    fn range(&self) -> (u64, u64) {
        match *self {
            Vars::Empty => (0, 0),
            Vars::Leaf { block, .. } => (block, 0),
            Vars::Branch { prefix, bit, .. } => (prefix, bit),
        }
    }

    /// This set, with `change` made to the half of it that `block` belongs in.
    fn with_half(&self, block: u64, change: impl FnOnce(&Vars) -> Vars) -> Vars {
        let Vars::Branch { prefix, bit, ref halves } = *self else { return change(self) };
        let index = half(block, bit);
        match (change(&halves[index]), halves[1 - index].clone()) {
            (Vars::Empty, kept) => kept,
            (changed, kept) => {
                let halves = if index == 0 { [changed, kept] } else { [kept, changed] };
                Vars::Branch { prefix, bit, halves: Rc::new(halves) }
            }
        }
    }
}

/// The block of `x`, and its bit within the block.
fn place(x: Var) -> (u64, u64) {
    (x.id() / 64, 1 << (x.id() % 64))
}

fn half(block: u64, bit: u64) -> usize {
    usize::from(block & bit != 0)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::generate::Rng;

    #[test]
    fn agrees_with_an_ordinary_set() {
        let mut rng = Rng::new(1);
        let pool: Vec<Var> = (0..5000).map(|_| Var::fresh("x")).filter(|_| rng.below(50) == 0).collect();
        let mut sets: Vec<_> = pool.iter().map(|&x| (Vars::of(x), BTreeSet::from([x]))).collect();
        for _ in 0..5000 {
            let ((a, a_model), (b, b_model)) = (rng.pick(&sets).unwrap(), rng.pick(&sets).unwrap());
            let (mut set, mut model) = (a.union(b), a_model | b_model);
            for &x in a_model.iter().chain(&pool[..5]).filter(|_| rng.below(4) == 0) {
                set = set.without(x);
                model.remove(&x);
            }
            assert!(pool.iter().all(|x| set.contains(*x) == model.contains(x)));
            assert_eq!(set.is_empty(), model.is_empty());
            sets.push((set, model));
        }
    }
}
