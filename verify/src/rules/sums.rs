//! An index that is a sum: if `i` is below `length - offset`, then `i + offset` is below `length`.

use smallvec::SmallVec;
use thence_cps::*;
use thence_runtime::primitive::Inline;

use super::claims::MAX_LINKS;
use super::{Ledger, Rules};
use crate::facts::{MAX_LENGTH, Path, Size};

impl<L: Ledger> Rules<'_, L> {
    /// Sizes that the result of this operation is at most.
    pub(super) fn limits_of_sum(&self, operation: &Operation, path: &Path) -> SmallVec<[Size; 2]> {
        let mut limits = SmallVec::new();
        let (&[Atom::Var(a), Atom::Var(b)], Some(Inline::Add)) =
            (&operation.arguments[..], operation.inline())
        else {
            return limits;
        };
        if self.survey.rooms.is_empty() || ![a, b].iter().all(|&var| self.fact(var.into(), path).is_fixnum())
        {
            return limits;
        }
        // An order speaks of a room only while its length and offset have the values that it was computed from.
        for room in path.orders.0.iter().map(|order| order.more) {
            let Some(&[length, offset]) = self.survey.rooms.get(&room) else { continue };
            let Some(index) = [(a, b), (b, a)].into_iter().find(|it| it.1 == offset).map(|it| it.0) else {
                continue;
            };
            let sizes =
                [self.survey.size(index), Size { of: None, plus: self.fact(index.into(), path).bounds().1 }];
            let gap = sizes.into_iter().filter_map(|size| path.orders.gap(size, room, MAX_LINKS)).max();
            limits.extend(
                gap.filter(|gap| gap.abs() <= MAX_LENGTH).map(|gap| self.survey.size(length).plus(-gap)),
            );
        }
        limits
    }
}
