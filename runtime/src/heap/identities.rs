//! Serial numbers for objects, so that a hash of an object's identity outlives a move.
//!
//! An object gets its number when one is first asked for, and the entry dies with the object. The
//! young entries are kept apart, so a minor collection visits only those.

use rustc_hash::FxHashMap;

use super::Heap;
use crate::Value;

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
}

impl Identities {
    /// Files each number under what its object has become, if that is alive.
    pub fn follow(&mut self, major: bool, fate: impl Fn(Value) -> Option<Value>) {
        let young = std::mem::take(&mut self.young);
        let old = if major { std::mem::take(&mut self.old) } else { FxHashMap::default() };
        self.old.extend(
            young.into_iter().chain(old).filter_map(|(object, number)| Some((fate(object)?, number))),
        );
    }
}
