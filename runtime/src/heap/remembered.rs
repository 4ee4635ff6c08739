//! The write barrier's log: the slots outside the nursery that may point into it.
//!
//! It records slots and not cards, so a minor collection does work in proportion to the stores that
//! were made, however large the objects are. Every survivor is promoted, so the log then starts empty.

use std::cell::Cell;
use std::ops::Range;

use super::Heap;
use super::collect::Tracer;
use crate::abi::State;
use crate::layout::WORD;
use crate::mapping::Mapping;
use crate::{Failure, Outcome, Value};

const BUFFER_SLOTS: usize = 256 << 10;

pub struct Remembered {
    /// Slot addresses, which compiled code appends. The first word is not one: the stub compares each
    /// new address with the word before it.
    buffer: Mapping,
    /// Runs of slots, and whatever did not fit in the buffer.
    ranges: Vec<Range<usize>>,
    /// Runs of whole objects that were made in the old space. Constructors have no barrier.
    objects: Vec<Range<usize>>,
}

impl Remembered {
    pub fn new() -> Outcome<Remembered> {
        let buffer = Mapping::new(BUFFER_SLOTS * WORD).ok_or_else(Failure::heap_full)?;
        Ok(Remembered { buffer, ranges: Vec::new(), objects: Vec::new() })
    }

    pub fn clear(&mut self, state: &State) {
        state.remembered_next.set(self.buffer.start() + WORD);
        state.remembered_end.set(self.buffer.end());
        self.ranges.clear();
        self.objects.clear();
    }

    #[inline]
    pub fn add_objects(&mut self, objects: Range<usize>) {
        match self.objects.last_mut() {
            Some(last) if last.end == objects.start => last.end = objects.end,
            _ => self.objects.push(objects),
        }
    }

    pub fn unscanned_bytes(&self) -> usize {
        self.objects.iter().map(Range::len).sum()
    }

    fn buffered(&self, state: &State) -> impl Iterator<Item = usize> + use<> {
        // SAFETY: the words before `remembered_next` are within the buffer, and were written.
        let read = |entry: usize| unsafe { (entry as *const usize).read() };
        (self.buffer.start() + WORD..state.remembered_next.get()).step_by(WORD).map(read)
    }

    /// Visits each slot, some of them more than once.
    ///
    /// # Safety
    /// Nothing old may have moved since the log was cleared.
    pub(super) unsafe fn trace<'heap>(&self, state: &State, tracer: &mut impl Tracer<'heap>) {
        // SAFETY: the slots hold values, and the objects were filled before the poll.
        unsafe {
            self.buffered(state).for_each(|slot| tracer.visit(slot as *mut u64));
            for range in &self.ranges {
                range.clone().step_by(WORD).for_each(|slot| tracer.visit(slot as *mut u64));
            }
            for objects in &self.objects {
                tracer.scan(objects.start as *mut u64, |_| objects.end as *mut u64);
            }
        }
    }
}

impl Heap {
    /// Stores to a field of an object, with the write barrier.
    #[inline]
    pub(crate) fn store(&mut self, field: &Cell<Value>, value: Value) {
        field.set(value);
        if self.is_young(value) && !self.in_region(field.as_ptr() as usize) {
            let state = self.state();
            let entry = state.remembered_next.replace(state.remembered_next.get() + WORD);
            // SAFETY: the buffer is emptied whenever it fills, so `entry` is within it.
            unsafe { (entry as *mut usize).write(field.as_ptr() as usize) };
            if state.remembered_next.get() == state.remembered_end.get() {
                self.empty_remembered_buffer();
            }
        }
    }

    /// The write barrier for fields that were all just stored to.
    pub(crate) fn remember_all(&mut self, fields: &[Cell<Value>]) {
        let range = fields.as_ptr_range();
        let range = range.start as usize..range.end as usize;
        if range.is_empty() || self.in_region(range.start) || self.remembered.ranges.last() == Some(&range) {
            return;
        }
        if fields.iter().any(|field| self.is_young(field.get())) {
            self.add_pressure(size_of::<Range<usize>>());
            self.remembered.ranges.push(range);
        }
    }

    #[cold]
    pub(crate) fn empty_remembered_buffer(&mut self) {
        let state = self.state();
        let slots = self.remembered.buffered(state);
        self.remembered.ranges.extend(slots.map(|slot| slot..slot + WORD));
        state.remembered_next.set(self.remembered.buffer.start() + WORD);
        state.request_poll();
    }
}
