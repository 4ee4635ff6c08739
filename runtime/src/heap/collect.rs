//! Collection: the choice between the two kinds, and the walk over memory that both share.
//!
//! Every word that a [`Tracer`] meets is a value, a header, or an address that is aligned and so looks
//! like a fixnum. That, and the frame table's exact roots, is the invariant behind its dereferences.

use std::time::Instant;

use super::Heap;
use crate::frames::{FrameTable, Frames};
use crate::layout::*;
use crate::{Cell, Failure, Outcome};

/// Fills what stress mode has evacuated: a pair at an address that faults.
pub(super) const POISON: u8 = 0xA9;

impl Heap {
    /// # Safety
    /// `stack` must be the frames of the running program, and no value may
    /// be in use but those in the frames, the state, the cells and the roots.
    pub(crate) unsafe fn collect(&mut self, stack: Frames) -> Outcome<()> {
        let started = Instant::now();
        self.old.reserve()?;
        self.roots.prune();
        let fresh = self.nursery_used();
        let is_major = self.needs_major
            || self.old.room() < fresh
            || self.policy.wants_major(self.old.used() + self.external_bytes, &self.stats);
        // SAFETY: the caller's promise, and a minor collection has room for all that could be alive.
        let has_room = unsafe {
            if is_major {
                self.collect_all(stack)?
            } else {
                self.collect_young(stack);
                true
            }
        };
        if self.policy.stress {
            // SAFETY: nothing in the nursery is alive any more.
            unsafe { (self.nursery_start() as *mut u8).write_bytes(POISON, fresh) };
        }
        self.reset_nursery();
        let pause = started.elapsed();
        self.stats.allocated_bytes += fresh as u64;
        self.stats.collections += 1;
        self.stats.time += pause;
        self.stats.longest_pause = self.stats.longest_pause.max(pause);
        if has_room { Ok(()) } else { Err(Failure::heap_full()) }
    }

    /// Visits each root once.
    pub(super) unsafe fn trace_roots<'heap, T: Tracer<'heap>>(&self, tracer: &mut T, stack: Frames) {
        // Whatever follows code comes to a disowned cell by way of a unit, if at all.
        let is_root = |&(_, index): &(_, u32)| !T::SEES_CODE || !self.is_disowned(Cell(index));
        let cells = self.cells().iter().zip(0..).filter(is_root).map(|(cell, _)| cell);
        let state = self.state();
        let registers = [&state.dynamic, &state.parent, &state.raise];
        // SAFETY: each of these holds a value.
        unsafe {
            registers.into_iter().chain(cells).for_each(|root| tracer.visit(root.as_ptr().cast()));
            self.roots.for_each(|root| tracer.visit(root));
            tracer.scan_frames(stack);
        }
    }
}

/// What a phase of a collection does with each thing that it meets.
pub(super) trait Tracer<'heap>: Sized {
    /// Whether it is told of the code that closures and frames refer to.
    const SEES_CODE: bool = false;

    fn frame_table(&self) -> &'heap FrameTable;

    /// Deals with the word in a slot, and returns true if that is a pointer which concerns it.
    unsafe fn meet(&mut self, slot: *mut u64, word: u64) -> bool;

    unsafe fn meet_ephemeron(&mut self, ephemeron: *mut u64);

    fn meet_code(&mut self, _address: usize) {}

    #[inline(always)]
    unsafe fn visit(&mut self, slot: *mut u64) {
        // SAFETY: the module's invariant.
        unsafe { self.meet(slot, slot.read()) };
    }

    /// Visits the objects from `at` until `end`, which may move on meanwhile.
    #[inline(always)]
    unsafe fn scan(&mut self, mut at: *mut u64, end: impl Fn(&Self) -> *mut u64) {
        const PLAIN: u32 = kinds(&[Kind::Vector, Kind::Record, Kind::Box, Kind::Tuple, Kind::Complex]);
        let plain = if Self::SEES_CODE { PLAIN } else { PLAIN | kinds(&[Kind::Closure]) };
        // SAFETY: the module's invariant.
        unsafe {
            while at < end(self) {
                let word = at.read();
                if !self.meet(at, word) && is_header(word) && plain >> (word as u8 >> TAG_BITS) & 1 == 0 {
                    at = self.scan_unusual(at, word);
                }
                at = at.add(1);
            }
        }
    }

    /// Deals with as much of an object as is not plain values, and returns the place of the last such word.
    #[inline(always)]
    unsafe fn scan_unusual(&mut self, object: *mut u64, header: u64) -> *mut u64 {
        // SAFETY: the module's invariant.
        unsafe {
            match Kind::of(header) {
                Kind::Segment => self.scan_segment(object),
                Kind::Ephemeron => self.meet_ephemeron(object),
                Kind::FlatRecord => return self.scan_flat_fields(object, header >> FLAT_FIELDS_SHIFT),
                Kind::Closure => {
                    self.meet_code(object.add(1).read() as usize);
                    return object.add(1);
                }
                kind if kind.is_raw() => {}
                _ => return object,
            }
            object.add(object_words(header) - 1)
        }
    }

    /// Visits the fields of a record up to its last bare double, and returns the place of that.
    #[inline(never)]
    unsafe fn scan_flat_fields(&mut self, mut at: *mut u64, mut doubles: u64) -> *mut u64 {
        while doubles != 0 {
            // SAFETY: the header has a bit only for a field that the record has, and the others are values.
            unsafe {
                at = at.add(1);
                if doubles & 1 == 0 {
                    self.visit(at);
                }
            }
            doubles >>= 1;
        }
        at
    }

    #[inline(never)]
    unsafe fn scan_segment(&mut self, segment: *mut u64) {
        // SAFETY: a segment's first field is its parent, and the table describes its frames.
        unsafe {
            self.visit(segment.add(1));
            self.scan_frames(Frames::in_segment(segment));
        }
    }

    unsafe fn scan_frames(&mut self, frames: Frames) {
        // SAFETY: the module's invariant.
        frames.for_each_root(self.frame_table(), |slot| unsafe { self.visit(slot) });
        if Self::SEES_CODE {
            frames.return_addresses().for_each(|address| self.meet_code(address));
        }
    }
}

const fn kinds(mut kinds: &[Kind]) -> u32 {
    let mut set = 0;
    while let [kind, rest @ ..] = kinds {
        (set, kinds) = (set | 1 << (*kind as u8 >> TAG_BITS), rest);
    }
    set
}
