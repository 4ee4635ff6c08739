//! A major collection. It marks what is alive, corrects each pointer, and slides the objects down the old
//! space in their order, with those of the nursery after them. It also sweeps the units, the symbols and the record types.
//!
//! It needs no second space: the marks take a thirty-second of the heap. While the old space has little garbage,
//! as when it only grows, nothing in it moves, and only the remembered slots are corrected.
//!
//! The module's invariant is that of [`collect`](super::collect).

use std::cell::Cell;
use std::ops::Range;

use super::Heap;
use super::collect::{POISON, Tracer};
use super::ephemerons::Ephemerons;
use super::marks::{Extent, Marks};
use super::policy::Survivors;
use super::record_types::RecordTypes;
use super::symbols::Symbols;
use super::units::{Unit, Units};
use crate::frames::{FrameTable, Frames};
use crate::layout::*;
use crate::{Failure, Outcome, RecordType, Symbol, Value};

/// A long vector is marked from so many elements at a time, which keeps the queue short.
const SLICE_WORDS: usize = 512;
/// So many objects are fetched before any is looked at, so that the waits for memory overlap.
const BATCH: usize = 32;

impl Heap {
    /// Returns whether the program has room to go on. If it fails, no object has moved.
    ///
    /// # Safety
    /// As for [`Heap::collect`].
    pub(super) unsafe fn collect_all(&mut self, stack: Frames) -> Outcome<bool> {
        let mut marks = std::mem::take(&mut self.marks);
        let young = self.nursery_start()..self.state().heap_pointer.get();
        marks.reset(Extent::new(self.old.objects(), young))?;
        // SAFETY: the caller's promise.
        let (mut marks, inert) = unsafe { self.mark(marks, stack) };
        self.sweep_cells();
        let [old, young] = [marks.extent.old(), marks.extent.young()].map(|words| marks.live_bytes(words));
        let end = marks.plan(self.policy.tolerable_waste(old + young + self.external_bytes));
        if end > self.old.next() + self.old.room() {
            self.units.unmark();
            return Err(Failure::heap_full());
        }

        let follow = |object: Value| {
            let is_alive = !is_unreached(&marks, &self.units, object.bits());
            // SAFETY: the object is there once it has slid.
            is_alive.then(|| unsafe { Value::from_bits(marks.moved(object.bits()).unwrap_or(object.bits())) })
        };
        self.identities.follow(true, follow);
        self.resources.follow(true, follow);
        // SAFETY: all that is alive is marked, and the plan fits.
        unsafe {
            self.correct_pointers(&marks, &inert, stack);
            self.slide(&marks, end);
            self.sweep_symbols();
        }
        self.units.sweep();
        self.record_types.sweep();
        self.marks = marks;

        self.external_bytes =
            self.resources.bytes() + self.units.bytes() + self.symbols.bytes + self.record_types.bytes;
        self.needs_major = false;
        self.stats.major_collections += 1;
        let survivors = Survivors { bytes: young, through_old: 0, stack_bytes: stack.bytes() };
        let has_room = self.policy.after_major(old + young + self.external_bytes, survivors);
        self.old.release_beyond(self.policy.worth_keeping());
        Ok(has_room)
    }

    /// Also gives the addresses of the large vectors that point to nothing that could move, in order.
    unsafe fn mark(&mut self, marks: Marks, stack: Frames) -> (Marks, Vec<Range<*mut u64>>) {
        self.record_types.begin_marking();
        let mut marker = Marker {
            marks,
            queue: Vec::new(),
            spare: Vec::new(),
            long_vectors: Vec::new(),
            inert: Vec::new(),
            ephemerons: Ephemerons::default(),
            units: &self.units,
            unscanned_units: Vec::new(),
            latest: [0..0, 0..0],
            symbols: &self.symbols,
            record_types: &self.record_types,
            cells: self.cells(),
        };
        // SAFETY: the caller's promise.
        unsafe {
            self.trace_roots(&mut marker, stack);
            marker.finish();
        }
        let Marker { marks, mut inert, ephemerons, .. } = marker;
        self.policy.note_weak_entries(ephemerons.any_survived, true, self.stats.allocated_bytes);
        inert.sort_unstable_by_key(|words| words.start);
        (marks, inert)
    }

    unsafe fn correct_pointers(&mut self, marks: &Marks, inert: &[Range<*mut u64>], stack: Frames) {
        let (extent, mut corrector) = (marks.extent, Corrector { marks, table: &self.units.table });
        // SAFETY: a run of marked words is whole objects. No slot is corrected twice, unless nothing old
        // moves, and then the second time does nothing.
        unsafe {
            self.trace_roots(&mut corrector, stack);
            corrector.scan_runs(extent.young(), &[]);
            if marks.settled == extent.old().end {
                // Those of dead objects are corrected too, to no purpose and no harm.
                return self.remembered.trace(self.state(), &mut corrector);
            }
            corrector.scan_runs(extent.old(), inert);
            for objects in self.units.marked().flat_map(Unit::objects) {
                corrector.scan(objects.start, |_| objects.end);
            }
        }
        self.compactions += 1;
    }

    unsafe fn slide(&mut self, marks: &Marks, end: usize) {
        let extent = marks.extent;
        let mut to = marks.target(marks.settled) as *mut u64;
        for run in marks.runs(marks.settled..extent.old().end).chain(marks.runs(extent.young())) {
            // SAFETY: the plan fits, and a run goes only over words that are dead or have gone already.
            unsafe {
                to.copy_from(extent.address(run.start), run.len());
                to = to.add(run.len());
            }
        }
        if self.policy.stress {
            // SAFETY: these words are in the old space, and no longer in use.
            unsafe { to.cast::<u8>().write_bytes(POISON, self.old.next().saturating_sub(end)) };
        }
        self.old.end_at(end);
    }
}

/// Whether a value is an object that would die if the marking ended now.
fn is_unreached(marks: &Marks, units: &Units, word: u64) -> bool {
    match marks.extent.index(word) {
        Some(index) => !marks.has(index),
        None => {
            is_pointer(word) && units.containing(word as usize).is_some_and(|(unit, _)| !unit.marked.get())
        }
    }
}

struct Marker<'heap> {
    marks: Marks,
    /// The objects that have been reached and not looked at. They are taken level by level, which follows the
    /// order in which minor collections have laid them out.
    queue: Vec<u64>,
    spare: Vec<u64>,
    long_vectors: Vec<Range<*mut u64>>,
    inert: Vec<Range<*mut u64>>,
    ephemerons: Ephemerons,
    units: &'heap Units,
    unscanned_units: Vec<&'heap Unit>,
    /// The latest code, and the latest chunk of objects, whose unit was marked.
    latest: [Range<usize>; 2],
    symbols: &'heap Symbols,
    record_types: &'heap RecordTypes,
    cells: &'heap [Cell<Value>],
}

impl<'heap> Tracer<'heap> for Marker<'heap> {
    const SEES_CODE: bool = true;

    fn frame_table(&self) -> &'heap FrameTable {
        &self.units.table
    }

    #[inline(always)]
    unsafe fn meet(&mut self, _: *mut u64, word: u64) -> bool {
        if !is_pointer(word) {
            if word as u8 == SYMBOL_SUBTAG {
                self.symbols.mark(Symbol::from_index((word >> PAYLOAD_SHIFT) as u32));
            } else if let Some(record_type) = RecordType::in_word(word) {
                self.record_types.mark(record_type);
            }
            return false;
        }
        match self.marks.extent.index(word) {
            Some(index) if self.marks.insert(index, word & TAG_MASK == PAIR_TAG) => self.queue.push(word),
            Some(_) => {}
            None => self.mark_unit::<false>(word as usize),
        }
        true
    }

    unsafe fn meet_ephemeron(&mut self, ephemeron: *mut u64) {
        self.ephemerons.found(ephemeron);
    }

    #[inline(always)]
    fn meet_code(&mut self, address: usize) {
        self.mark_unit::<true>(address);
    }
}

impl Marker<'_> {
    /// Marks the unit that has the code or the object at an address, if any has.
    #[inline(always)]
    fn mark_unit<const IS_CODE: bool>(&mut self, address: usize) {
        if !self.latest[usize::from(IS_CODE)].contains(&address) {
            self.mark_other_unit(IS_CODE, address);
        }
    }

    #[inline(never)]
    fn mark_other_unit(&mut self, is_code: bool, address: usize) {
        if let Some((unit, addresses)) = self.units.containing(address) {
            self.latest[usize::from(is_code)] = addresses;
            self.unscanned_units.extend((!unit.marked.replace(true)).then_some(unit));
        }
    }

    #[inline(never)]
    unsafe fn empty_queue(&mut self) {
        let object_of = |word: u64| (word & !TAG_MASK) as *mut u64;
        let mut level = std::mem::take(&mut self.spare);
        while !self.queue.is_empty() {
            std::mem::swap(&mut level, &mut self.queue);
            for batch in level.chunks(BATCH) {
                // SAFETY: the module's invariant.
                unsafe {
                    if batch.len() > 2 {
                        batch.iter().for_each(|&word| _ = object_of(word).read_volatile());
                    }
                    for &word in batch {
                        self.mark_object(object_of(word), word);
                    }
                }
            }
            level.clear();
        }
        self.spare = level;
    }

    #[inline(always)]
    unsafe fn mark_object(&mut self, object: *mut u64, word: u64) {
        self.ephemerons.reached(object as usize);
        // SAFETY: the module's invariant.
        unsafe {
            if word & TAG_MASK == PAIR_TAG {
                self.visit(object);
                return self.visit(object.add(1));
            }
            let words = object_words(object.read());
            self.marks.insert_all(self.marks.extent.index(word).unwrap_or(0), words);
            if words > SLICE_WORDS && word & TAG_MASK == VECTOR_TAG {
                self.long_vectors.push(object.add(1)..object.add(words));
            } else {
                self.scan(object, |_| object.add(words));
            }
        }
    }

    unsafe fn scan_long_vector(&mut self, elements: Range<*mut u64>) {
        let mut has_pointers = false;
        for start in (elements.start as usize..elements.end as usize).step_by(SLICE_WORDS * WORD) {
            // SAFETY: these are elements of a vector, and marking writes to none.
            unsafe {
                let length = SLICE_WORDS.min((elements.end as usize - start) / WORD);
                let slice = std::slice::from_raw_parts(start as *const u64, length);
                // Fixnums and flonums have these bits clear, and the test of a whole slice takes no branch.
                if slice.iter().fold(0, |all, word| all | word) & !FLONUM_TAG & TAG_MASK != 0 {
                    slice.iter().for_each(|&word| has_pointers |= self.meet(std::ptr::null_mut(), word));
                    self.empty_queue();
                }
            }
        }
        self.inert.extend((!has_pointers).then_some(elements));
    }

    unsafe fn scan_unit(&mut self, unit: &Unit) {
        unit.symbols.iter().for_each(|&symbol| self.symbols.mark(symbol));
        unit.record_types.iter().for_each(|it| self.record_types.mark(it.record_type));
        for cell in &unit.cells {
            if self.units.disowned.get(cell).is_some_and(|marked| !marked.replace(true)) {
                // SAFETY: a cell holds a value.
                unsafe { self.visit(self.cells[cell.0 as usize].as_ptr().cast()) };
            }
        }
        for Range { start, end } in unit.objects() {
            (start as usize..end as usize).step_by(WORD).for_each(|address| self.ephemerons.reached(address));
            // SAFETY: the module's invariant.
            unsafe { self.scan(start, |_| end) };
        }
    }

    unsafe fn finish(&mut self) {
        // SAFETY: the module's invariant.
        unsafe {
            loop {
                self.empty_queue();
                if let Some(elements) = self.long_vectors.pop() {
                    self.scan_long_vector(elements);
                } else if let Some(unit) = self.unscanned_units.pop() {
                    self.scan_unit(unit);
                } else if let Some(slots) =
                    self.ephemerons.next_alive(|word| is_unreached(&self.marks, self.units, word))
                {
                    slots.into_iter().for_each(|slot| self.visit(slot));
                } else {
                    return self.ephemerons.break_the_rest();
                }
            }
        }
    }
}

struct Corrector<'heap> {
    marks: &'heap Marks,
    table: &'heap FrameTable,
}

impl<'heap> Tracer<'heap> for Corrector<'heap> {
    fn frame_table(&self) -> &'heap FrameTable {
        self.table
    }

    #[inline(always)]
    unsafe fn meet(&mut self, slot: *mut u64, word: u64) -> bool {
        // SAFETY: the module's invariant.
        self.marks.moved(word).map(|moved| unsafe { slot.write(moved) }).is_some()
    }

    unsafe fn meet_ephemeron(&mut self, ephemeron: *mut u64) {
        // SAFETY: its key and its value are alive, or it has been broken.
        [1, 2].into_iter().for_each(|field| unsafe { self.visit(ephemeron.add(field)) });
    }
}

impl Corrector<'_> {
    /// Visits the live objects among these words, but for the `inert` ranges, which are in order.
    #[inline(never)]
    unsafe fn scan_runs(&mut self, words: Range<usize>, inert: &[Range<*mut u64>]) {
        let marks = self.marks;
        let first = marks.extent.address(words.start);
        let mut inert = inert.iter().skip_while(|skipped| skipped.start < first).peekable();
        for run in marks.runs(words) {
            let mut at = marks.extent.address(run.start);
            let end = at.wrapping_add(run.len());
            loop {
                let skipped = inert.next_if(|skipped| skipped.start < end);
                // SAFETY: the module's invariant.
                unsafe { self.scan(at, |_| skipped.map_or(end, |skipped| skipped.start)) };
                let Some(skipped) = skipped else { break };
                at = skipped.end;
            }
        }
    }
}
