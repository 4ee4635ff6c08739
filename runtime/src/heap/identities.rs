//! Serial numbers for objects, so that a hash of an object's identity outlives a move.
//!
//! An object gets its number when one is first asked for, and the entry dies with the object. The
//! young entries are kept apart, so a minor collection visits only those.

use rustc_hash::FxHashMap;

use super::Heap;
use super::collect::copy_of;
use crate::Value;
use crate::layout::TAG_MASK;

/// About what an entry takes outside the heap.
const ENTRY_BYTES: usize = 32;

#[derive(Default)]
pub struct Identities {
    young: FxHashMap<Value, u64>,
    old: FxHashMap<Value, u64>,
    issued: u64,
}

impl Heap {
    /// The number of an object in the heap. No other object has had it.
    pub(crate) fn identity(&mut self, object: Value) -> u64 {
        let is_young = self.is_young(object);
        let Identities { young, old, issued } = &mut self.identities;
        let number = *if is_young { young } else { old }.entry(object).or_insert(*issued);
        if number == *issued {
            *issued += 1;
            self.note_external(ENTRY_BYTES);
        }
        number
    }

    /// Runs once the survivors are copied and marked, while the spaces that they left are still mapped.
    pub(super) fn follow_identities(&mut self, major: bool) {
        let young = std::mem::take(&mut self.identities.young);
        let old = if major { std::mem::take(&mut self.identities.old) } else { FxHashMap::default() };
        for (object, number) in young.into_iter().chain(old) {
            if let Some(object) = copy_of(object).or_else(|| self.stays(object).then_some(object)) {
                self.identities.old.insert(object, number);
            }
        }
    }

    fn stays(&self, object: Value) -> bool {
        let address = (object.bits() & !TAG_MASK) as usize;
        self.large.get(&address).is_some_and(|large| large.marked)
            || self.units.containing(address).is_some_and(|(unit, _)| unit.marked.get())
    }
}
