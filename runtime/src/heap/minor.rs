//! A minor collection, by Cheney's algorithm: it copies the nursery's survivors to the end of the old space.
//!
//! The module's invariant is that of [`collect`](super::collect).

use super::collect::Tracer;
use super::ephemerons::Ephemerons;
use super::policy::Survivors;
use super::{Heap, REGION_BYTES};
use crate::Value;
use crate::frames::{FrameTable, Frames};
use crate::layout::*;

impl Heap {
    /// # Safety
    /// As for [`Heap::collect`], and the old space must have room for the whole nursery.
    pub(super) unsafe fn collect_young(&mut self, stack: Frames) {
        let start = self.old.next() as *mut u64;
        let (nursery, table) = (self.state_address(), &self.units.table);
        let mut copier =
            Copier { scanned: start, next: start, nursery, table, ephemerons: Ephemerons::default() };
        // SAFETY: the caller's promise.
        let from_roots = unsafe {
            self.trace_roots(&mut copier, stack);
            copier.scan_copies();
            let from_roots = copier.next;
            self.remembered.trace(self.state(), &mut copier);
            copier.finish();
            from_roots
        };
        let Copier { next, ephemerons, .. } = copier;
        self.old.end_at(next as usize);
        let survivors = Survivors {
            bytes: next as usize - start as usize + self.remembered.unscanned_bytes(),
            through_old: next as usize - from_roots as usize,
            stack_bytes: stack.bytes(),
        };
        self.policy.after_minor(survivors);
        self.policy.note_weak_entries(ephemerons.any_survived, false, self.stats.allocated_bytes);
        let follow = |object: Value| {
            // SAFETY: the nursery has not been used again.
            unsafe { fate(nursery, object.bits()).map(|word| Value::from_bits(word)) }
        };
        self.identities.follow(false, follow);
        self.external_bytes += self.resources.follow(false, follow);
    }
}

#[inline(always)]
fn is_young(nursery: usize, word: u64) -> bool {
    (word as usize ^ nursery) < REGION_BYTES && is_pointer(word)
}

/// What a value has become, unless it is a young object that has not been copied.
#[inline]
unsafe fn fate(nursery: usize, word: u64) -> Option<u64> {
    if !is_young(nursery, word) {
        return Some(word);
    }
    // SAFETY: the module's invariant.
    let first = unsafe { ((word & !TAG_MASK) as *const u64).read() };
    (first as u8 == FORWARDED_SUBTAG).then_some(first >> PAYLOAD_SHIFT)
}

struct Copier<'heap> {
    scanned: *mut u64,
    next: *mut u64,
    nursery: usize,
    table: &'heap FrameTable,
    ephemerons: Ephemerons,
}

impl<'heap> Tracer<'heap> for Copier<'heap> {
    fn frame_table(&self) -> &'heap FrameTable {
        self.table
    }

    #[inline(always)]
    unsafe fn meet(&mut self, slot: *mut u64, word: u64) -> bool {
        let moves = is_young(self.nursery, word);
        if moves {
            // SAFETY: the module's invariant.
            unsafe { slot.write(self.evacuate(word)) };
        }
        moves
    }

    unsafe fn meet_ephemeron(&mut self, ephemeron: *mut u64) {
        self.ephemerons.found(ephemeron);
    }
}

impl Copier<'_> {
    #[inline(always)]
    unsafe fn evacuate(&mut self, word: u64) -> u64 {
        let (from, tag, to) = ((word & !TAG_MASK) as *mut u64, word & TAG_MASK, self.next);
        // SAFETY: the module's invariant.
        unsafe {
            let first = from.read();
            if first as u8 == FORWARDED_SUBTAG {
                return first >> PAYLOAD_SHIFT;
            }
            if tag == PAIR_TAG {
                to.cast::<[u64; 2]>().write([first, from.add(1).read()]);
                self.next = to.add(2);
            } else {
                let words = object_words(first);
                // Both spaces have a few words to spare, and a fixed length needs no call or loop.
                if words <= 8 {
                    to.cast::<[u64; 8]>().write(from.cast::<[u64; 8]>().read());
                } else {
                    to.copy_from_nonoverlapping(from, words);
                }
                self.next = to.add(words);
            }
            from.write((to as u64 | tag) << PAYLOAD_SHIFT | u64::from(FORWARDED_SUBTAG));
        }
        self.ephemerons.reached(from as usize);
        to as u64 | tag
    }

    #[inline(never)]
    unsafe fn scan_copies(&mut self) {
        // SAFETY: the module's invariant.
        unsafe { self.scan(self.scanned, |copier| copier.next) };
        self.scanned = self.next;
    }

    unsafe fn finish(&mut self) {
        let nursery = self.nursery;
        // SAFETY: the module's invariant.
        unsafe {
            self.scan_copies();
            while let Some(slots) = self.ephemerons.next_alive(|word| fate(nursery, word).is_none()) {
                slots.into_iter().for_each(|slot| self.visit(slot));
                self.scan_copies();
            }
            self.ephemerons.break_the_rest();
        }
    }
}
