//! Ephemerons, which are the entries of weak tables. After Hayes, "Ephemerons: A New Finalization
//! Mechanism" (1997).
//!
//! The collector passes over an ephemeron until all else is traced. Then it traces those whose weak
//! parts it has reached, and files each of the others under a part that it has not. Reaching that part
//! wakes the ephemeron, so a chain of them takes linear time in any order. Those left asleep are broken.
//!
//! An ephemeron never changes, so an old one has only old parts and a minor collection can ignore it.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Value;
use crate::layout::{TAG_BITS, TAG_MASK};

/// The ephemerons that a collection has found alive and has not yet traced, by their addresses.
#[derive(Default)]
pub struct Ephemerons {
    awake: Vec<*mut u64>,
    /// By the address of the part that each waits for.
    asleep: FxHashMap<usize, SmallVec<[*mut u64; 1]>>,
    /// Whether any that was traced could break later.
    pub any_survived: bool,
}

impl Ephemerons {
    pub fn found(&mut self, ephemeron: *mut u64) {
        self.awake.push(ephemeron);
    }

    /// Says that the object which was at this address is alive.
    #[inline(always)]
    pub fn reached(&mut self, address: usize) {
        if !self.asleep.is_empty() {
            self.wake(address);
        }
    }

    #[cold]
    fn wake(&mut self, address: usize) {
        self.awake.extend(self.asleep.remove(&address).into_iter().flatten());
    }

    /// The two slots of an ephemeron that must now be traced.
    ///
    /// # Safety
    /// Each address that was found must still be that of an ephemeron.
    pub unsafe fn next_alive(&mut self, is_unreached: impl Fn(u64) -> bool) -> Option<[*mut u64; 2]> {
        while let Some(ephemeron) = self.awake.pop() {
            // SAFETY: the caller's promise.
            let [_, key, value, weak] = unsafe { ephemeron.cast::<[u64; 4]>().read() };
            let weak = if weak == Value::FALSE.bits() { 0 } else { weak >> TAG_BITS };
            let mut parts = [(key, weak & 1), (value, weak & 2)].into_iter();
            match parts.find(|&(part, weak)| weak != 0 && is_unreached(part)) {
                Some((part, _)) => {
                    self.asleep.entry((part & !TAG_MASK) as usize).or_default().push(ephemeron)
                }
                None => {
                    self.any_survived |= weak != 0;
                    return Some([1, 2].map(|field| ephemeron.wrapping_add(field)));
                }
            }
        }
        None
    }

    /// Ends the collection.
    ///
    /// # Safety
    /// As for [`Ephemerons::next_alive`].
    pub unsafe fn break_the_rest(&mut self) {
        for ephemeron in self.asleep.drain().flat_map(|(_, waiting)| waiting) {
            // SAFETY: the caller's promise.
            unsafe { ephemeron.add(1).cast::<[Value; 3]>().write([Value::FALSE; 3]) };
        }
    }
}
