//! Collection, by Cheney's algorithm. A minor collection copies the nursery's survivors to the end of
//! the old space. A major one copies those of both to a fresh mapping, and sweeps the large objects,
//! the units and the symbols.
//!
//! Every word that the copier visits is a value, a header, or an address that is aligned and so looks
//! like a fixnum. That, and the frame table's exact roots, is the invariant behind its dereferences.

use std::ops::Range;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::ephemerons::Ephemerons;
use super::symbols::Symbols;
use super::units::{Unit, Units};
use super::{Heap, Large, REGION_BYTES, Space};
use crate::frames::Frames;
use crate::layout::*;
use crate::{Failure, Outcome, Symbol, Value};

/// Fills what stress mode has evacuated: a pair at an address that faults.
const POISON: u8 = 0xA9;

impl Heap {
    /// # Safety
    /// `stack` must be the frames of the running program, and no value may
    /// be in use but those in the frames, the state, the cells and the roots.
    pub(crate) unsafe fn collect(&mut self, stack: Frames) -> Outcome<()> {
        let started = Instant::now();
        let fresh = self.nursery_used() + self.overflow_used();
        let old_bytes = self.old.used + self.large_bytes + self.external_bytes;
        let major = self.needs_major
            || self.old.room() < fresh + ALLOCATION_SLACK
            || self.policy.wants_major(old_bytes, &self.stats);
        let has_room = if major {
            self.collect_all(stack, fresh)?
        } else {
            let before = self.old.used;
            self.old.used = self.copy::<false>(stack, self.old.next()) - self.old.mapping.start();
            self.policy.after_minor(self.old.used - before, stack.bytes());
            true
        };
        if self.policy.stress {
            // SAFETY: nothing in the nursery is alive any more.
            unsafe { (self.nursery_start() as *mut u8).write_bytes(POISON, self.nursery_used()) };
        }
        self.reset_nursery();
        self.stats.allocated_bytes += fresh as u64;
        self.stats.collections += 1;
        self.stats.time += started.elapsed();
        if has_room { Ok(()) } else { Err(Failure::heap_full()) }
    }

    fn collect_all(&mut self, stack: Frames, fresh: usize) -> Outcome<bool> {
        // Mapping first means that a refusal leaves the heap as it was.
        let most = self.old.used + fresh;
        let mut space =
            Space::new(self.policy.old_capacity(most + self.large_bytes)).or_else(|_| Space::new(most))?;
        space.used = self.copy::<true>(stack, space.next()) - space.mapping.start();

        self.large.retain(|_, large| std::mem::take(&mut large.marked));
        self.large_bytes = self.large.values().map(|large| large.words.capacity() * WORD).sum();
        let live = space.used + self.large_bytes;
        space.mapping.truncate(self.policy.old_capacity(live));
        self.old = space;
        self.overflow.clear();
        self.units.sweep();
        // SAFETY: the copier has marked all that is alive.
        unsafe { self.sweep_symbols() };
        self.external_bytes = self.resources.bytes() + self.units.bytes() + self.symbols.bytes;
        self.needs_major = false;
        self.stats.major_collections += 1;
        Ok(self.policy.after_major(live + self.external_bytes))
    }

    /// Copies what is alive to `to`, and returns the end of the copies.
    fn copy<const MAJOR: bool>(&mut self, stack: Frames, to: usize) -> usize {
        let mut large = std::mem::take(&mut self.large);
        let mut copier = Copier::<MAJOR> {
            next: to as *mut u64,
            nursery: self.state_address(),
            old: self.old.mapping.start(),
            old_bytes: self.old.used,
            overflow: self.overflow.iter().map(|chunk| chunk.mapping.range()).collect(),
            large: &mut large,
            unscanned_large: Vec::new(),
            ephemerons: Ephemerons::default(),
            units: &self.units,
            unscanned_units: Vec::new(),
            marked: [0..0, 0..0],
            symbols: &self.symbols,
        };
        let state = self.state();
        let registers = [&state.dynamic, &state.parent, &state.raise];
        // SAFETY: each of these is a root, and `to` has room for everything that could be alive.
        unsafe {
            registers.into_iter().chain(self.cells()).for_each(|root| copier.visit(root.as_ptr().cast()));
            self.roots.for_each(|root| copier.visit(root));
            copier.scan_frames(stack);
            if !MAJOR {
                self.remembered.for_each_slot(state, |slot| copier.visit(slot));
            }
            copier.scan_copies(to as *mut u64);
        }
        let end = copier.next as usize;
        self.policy.note_weak_entries(copier.ephemerons.any_survived, MAJOR, self.stats.allocated_bytes);
        self.large = large;
        self.follow_identities(MAJOR);
        self.resources.follow(MAJOR);
        end
    }
}

/// The copy that the collection under way has made of an object.
pub(super) fn copy_of(object: Value) -> Option<Value> {
    // SAFETY: the space that the object was in is still mapped, and a mark holds a live value.
    unsafe {
        let first = object.slot(0).read();
        (first as u8 == FORWARDED_SUBTAG).then(|| Value::from_bits(first >> PAYLOAD_SHIFT))
    }
}

struct Copier<'a, const MAJOR: bool> {
    next: *mut u64,
    nursery: usize,
    old: usize,
    old_bytes: usize,
    overflow: Vec<Range<usize>>,
    large: &'a mut FxHashMap<usize, Large>,
    unscanned_large: Vec<*mut u64>,
    ephemerons: Ephemerons,
    units: &'a Units,
    unscanned_units: Vec<&'a Unit>,
    /// The latest code, and the latest chunk of objects, whose unit was marked.
    marked: [Range<usize>; 2],
    symbols: &'a Symbols,
}

impl<const MAJOR: bool> Copier<'_, MAJOR> {
    /// Makes a slot point to the copy of its object.
    #[inline(always)]
    unsafe fn visit(&mut self, slot: *mut u64) {
        // SAFETY: the module's invariant.
        unsafe {
            let word = slot.read();
            if self.moves(word) {
                slot.write(self.evacuate(word));
            }
        }
    }

    #[inline(always)]
    fn moves(&mut self, word: u64) -> bool {
        if MAJOR && word as u8 == SYMBOL_SUBTAG {
            self.symbols.mark(Symbol::from_index((word >> PAYLOAD_SHIFT) as u32));
        }
        let address = word as usize;
        if (address ^ self.nursery) < REGION_BYTES || MAJOR && address.wrapping_sub(self.old) < self.old_bytes
        {
            return is_pointer(word);
        }
        MAJOR && is_pointer(word) && self.moves_from_elsewhere(address & !(TAG_MASK as usize))
    }

    #[inline(never)]
    fn moves_from_elsewhere(&mut self, address: usize) -> bool {
        if self.overflow.iter().any(|chunk| chunk.contains(&address)) {
            return true;
        }
        match self.large.get_mut(&address) {
            Some(Large { marked: true, .. }) => {}
            Some(large) => {
                large.marked = true;
                self.unscanned_large.push(address as *mut u64);
                self.ephemerons.reached(address);
            }
            None => self.mark_unit::<false>(address),
        }
        false
    }

    /// Marks the unit that has the code or the object at an address, if any has.
    #[inline(always)]
    fn mark_unit<const IS_CODE: bool>(&mut self, address: usize) {
        let latest = &mut self.marked[usize::from(!IS_CODE)];
        if !latest.contains(&address)
            && let Some((unit, addresses)) = self.units.containing(address)
        {
            *latest = addresses;
            self.unscanned_units.extend((!unit.marked.replace(true)).then_some(unit));
        }
    }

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
                if words <= 6 && !MAJOR {
                    to.cast::<[u64; 6]>().write(from.cast::<[u64; 6]>().read());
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

    /// Whether a value is an object that would die if the collection ended now.
    fn is_unreached(&self, word: u64) -> bool {
        let address = (word & !TAG_MASK) as usize;
        let is_copied_if_alive = (address ^ self.nursery) < REGION_BYTES
            || MAJOR && address.wrapping_sub(self.old) < self.old_bytes
            || self.overflow.iter().any(|chunk| chunk.contains(&address));
        is_pointer(word)
            && if is_copied_if_alive {
                // SAFETY: the module's invariant.
                copy_of(unsafe { Value::from_bits(word) }).is_none()
            } else {
                let unit_is_marked =
                    || self.units.containing(address).is_none_or(|(unit, _)| unit.marked.get());
                MAJOR && !self.large.get(&address).map_or_else(unit_is_marked, |large| large.marked)
            }
    }

    /// Visits the objects from `at` until `end`, which may move on meanwhile.
    #[inline(always)]
    unsafe fn scan(&mut self, mut at: *mut u64, end: impl Fn(&Self) -> *mut u64) {
        // SAFETY: the module's invariant.
        unsafe {
            while at < end(self) {
                let word = at.read();
                if self.moves(word) {
                    at.write(self.evacuate(word));
                } else if is_header(word) {
                    let kind = Kind::of(word);
                    if kind == Kind::Segment {
                        self.scan_segment(at);
                    } else if kind == Kind::Ephemeron {
                        self.ephemerons.found(at);
                    } else if kind == Kind::FlatRecord {
                        at = self.scan_flat_fields(at, word >> FLAT_FIELDS_SHIFT);
                    } else if MAJOR && kind == Kind::Closure {
                        self.mark_unit::<true>(at.add(1).read() as usize);
                    }
                    if matches!(kind, Kind::Segment | Kind::Ephemeron) || kind.is_raw() {
                        at = at.add(object_words(word) - 1);
                    }
                }
                at = at.add(1);
            }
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
        frames.for_each_root(&self.units.table, |slot| unsafe { self.visit(slot) });
        if MAJOR {
            frames.return_addresses().for_each(|address| self.mark_unit::<true>(address));
        }
    }

    unsafe fn scan_unit(&mut self, unit: &Unit) {
        unit.symbols.iter().for_each(|&symbol| self.symbols.mark(symbol));
        for Range { start, end } in unit.objects() {
            (start as usize..end as usize).step_by(WORD).for_each(|address| self.ephemerons.reached(address));
            // SAFETY: the module's invariant.
            unsafe { self.scan(start, |_| end) };
        }
    }

    unsafe fn scan_copies(&mut self, mut scanned: *mut u64) {
        // SAFETY: the module's invariant.
        unsafe {
            loop {
                self.scan(scanned, |copier| copier.next);
                scanned = self.next;
                if let Some(large) = self.unscanned_large.pop() {
                    let end = large.add(object_words(large.read()));
                    self.scan(large, |_| end);
                    continue;
                }
                if let Some(unit) = self.unscanned_units.pop() {
                    self.scan_unit(unit);
                    continue;
                }
                let mut ephemerons = std::mem::take(&mut self.ephemerons);
                let alive = ephemerons.next_alive(|word| self.is_unreached(word));
                self.ephemerons = ephemerons;
                let Some(slots) = alive else { return self.ephemerons.break_the_rest() };
                slots.into_iter().for_each(|slot| self.visit(slot));
            }
        }
    }
}
