//! The heap: a precise, generational, moving collector and the spaces that it manages.
//!
//! | Space   | Holds                                             | Reclaimed by                   |
//! |---------|---------------------------------------------------|--------------------------------|
//! | nursery | new objects, by bumping a pointer                 | copying survivors to `old`     |
//! | old     | whatever survived once, objects of [`LARGE_WORDS`] or more, and what a primitive makes once it has filled the nursery | sliding, in a major collection |
//! | units   | compiled code, its literals and closed procedures | marking, in a major collection |
//!
//! Allocation never collects. Past the limit it only asks for a poll, and compiled code collects at
//! its next one. So neither Rust code nor a slow path of compiled code has to expect objects to move.

#![allow(unsafe_code)]

mod collect;
mod ephemerons;
mod identities;
mod major;
mod marks;
mod minor;
mod old;
mod policy;
mod record_types;
mod remembered;
mod resources;
mod roots;
mod symbols;
mod units;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

pub use resources::{Resource, Reusable};
pub use roots::{Held, Root};
pub use units::UnitInfo;

use crate::abi::State;
use crate::layout::*;
use crate::mapping::{HUGE_PAGE, Mapping, prefer_huge_pages};
use crate::{Cell, Failure, Limit, Limits, Outcome, Value};
use identities::Identities;
use marks::Marks;
use old::Old;
use policy::Policy;
use record_types::RecordTypes;
use remembered::Remembered;
use resources::Resources;
use roots::Roots;
use symbols::Symbols;
use units::Units;

const REGION_BYTES: usize = 1 << REGION_BITS;
/// The nursery starts with a few small pages, so that a short program does not clear a huge one.
const NURSERY_OFFSET: usize = Cell(Cell::LIMIT).offset().next_multiple_of(HUGE_PAGE) - HUGE_PAGE / 8;
/// A primitive may go so far past the end of the nursery. What it makes after that is all but sure to be alive at
/// the next poll, so it goes to the old space at once.
const OVERSHOOT_BYTES: usize = LARGE_WORDS * WORD;

#[derive(Clone, Copy, Debug, Default)]
pub struct HeapStats {
    pub allocated_bytes: u64,
    /// All collections, the major ones included.
    pub collections: u64,
    pub major_collections: u64,
    pub time: Duration,
    pub longest_pause: Duration,
}

pub struct Heap {
    /// The [`State`], then the cells, then the nursery. Whoever may interrupt shares it.
    region: Arc<Mapping>,
    state: *const State,
    /// Rust allocates in line up to here. Zero while it makes the objects of a unit.
    nursery_end: usize,
    old: Old,
    marks: Marks,
    /// How many major collections have moved old objects.
    compactions: u64,
    units: Units,
    symbols: Symbols,
    record_types: RecordTypes,
    cell_count: u32,
    remembered: Remembered,
    roots: Roots,
    identities: Identities,
    resources: Resources,
    /// Bytes allocated outside the nursery since the last collection, and since the last major one.
    recent_pressure: usize,
    external_bytes: usize,
    external_total: u64,
    needs_major: bool,
    limit: Limit,
    policy: Policy,
    stats: HeapStats,
}

impl Heap {
    pub(crate) fn new(limits: Limits) -> Outcome<Heap> {
        let limit = limits.heap();
        let region = Mapping::aligned(REGION_BYTES).ok_or_else(Failure::heap_full)?;
        prefer_huge_pages(region.start() + NURSERY_OFFSET..region.end());
        let policy = Policy::new(limit.bytes, limits.stress);
        let mut heap = Heap {
            // A state of zeroes is valid: its values are fixnums.
            state: region.start() as *const State,
            region: Arc::new(region),
            nursery_end: 0,
            old: Old::new(limit.bytes, limits.heap_addresses()),
            marks: Marks::default(),
            compactions: 0,
            units: Units::new(),
            symbols: Symbols::default(),
            record_types: RecordTypes::default(),
            cell_count: 0,
            remembered: Remembered::new()?,
            roots: Roots::default(),
            identities: Identities::default(),
            resources: Resources::default(),
            recent_pressure: 0,
            external_bytes: 0,
            external_total: 0,
            needs_major: false,
            limit,
            policy,
            stats: HeapStats::default(),
        };
        heap.reset_nursery();
        Ok(heap)
    }

    #[inline]
    pub(crate) fn state<'a>(&self) -> &'a State {
        // SAFETY: the state lives as long as the heap, and no caller keeps it for longer.
        unsafe { &*self.state }
    }

    pub(crate) fn region(&self) -> &Arc<Mapping> {
        &self.region
    }

    /// The address of the [`State`], which is also the start of the nursery's region.
    pub fn state_address(&self) -> usize {
        self.state as usize
    }

    fn nursery_start(&self) -> usize {
        self.state_address() + NURSERY_OFFSET
    }

    fn nursery_used(&self) -> usize {
        self.state().heap_pointer.get() - self.nursery_start()
    }

    fn reset_nursery(&mut self) {
        self.nursery_end = self.nursery_start() + self.policy.nursery_bytes;
        self.state().heap_pointer.set(self.nursery_start());
        self.recent_pressure = 0;
        self.remembered.clear(self.state());
        self.rearm();
    }

    /// Withdraws any request for a poll.
    pub(crate) fn rearm(&self) {
        let state = self.state();
        state.heap_limit.store(self.nursery_end, Relaxed);
        state.stack_limit.store(state.stack_floor.get(), Relaxed);
        if self.policy.stress {
            state.request_poll();
        }
    }

    /// Whether a poll has work for the collector.
    pub(crate) fn wants_collection(&self) -> bool {
        let state = self.state();
        state.heap_pointer.get() > state.heap_limit.load(Relaxed)
            || state.heap_limit.load(Relaxed) != self.nursery_end
    }

    pub fn stats(&self) -> HeapStats {
        HeapStats { allocated_bytes: self.stats.allocated_bytes + self.nursery_used() as u64, ..self.stats }
    }

    /// Starts the record of pauses again from this one, and returns the longest so far.
    pub fn replace_longest_pause(&mut self, pause: Duration) -> Duration {
        std::mem::replace(&mut self.stats.longest_pause, pause)
    }

    /// How many collections there have been, and how many of those have moved old objects.
    #[inline]
    pub(crate) fn collections(&self) -> (u64, u64) {
        (self.stats.collections, self.compactions)
    }

    pub fn limit(&self) -> Limit {
        self.limit
    }

    /// Whether the next collection, even a minor one, moves this object.
    #[inline]
    pub fn is_young(&self, value: Value) -> bool {
        value.is_pointer() && self.in_region(value.bits() as usize)
    }

    #[inline]
    fn in_region(&self, address: usize) -> bool {
        (address ^ self.state_address()) < REGION_BYTES
    }

    /// Fails if so many items could never fit in the heap.
    #[inline]
    pub fn check_size(&self, count: usize, bytes_each: usize) -> Outcome<()> {
        if count.saturating_mul(bytes_each) <= self.policy.limit {
            return Ok(());
        }
        Err(Failure::error(format!("the result is too large for a heap of {}", self.limit), &[]))
    }

    /// Counts memory or another resource that an object holds outside the heap, so that it is
    /// collected in good time.
    pub fn note_external(&mut self, bytes: usize) {
        self.external_bytes += bytes;
        self.external_total += bytes as u64;
        self.add_pressure(bytes);
    }

    /// All that has ever counted towards the limit, objects or not.
    pub fn turnover(&self) -> u64 {
        self.stats().allocated_bytes + self.external_total
    }

    /// Makes the next poll collect the whole heap.
    pub fn request_major_collection(&mut self) {
        self.needs_major = true;
        self.state().request_poll();
    }

    pub(crate) fn major_collection_is_due(&self) -> bool {
        self.needs_major
    }

    fn add_pressure(&mut self, bytes: usize) {
        self.recent_pressure += bytes;
        if self.recent_pressure > self.policy.nursery_bytes {
            self.state().request_poll();
        }
    }

    /// An object with this header. The caller initializes the other words before the next poll.
    #[inline(always)]
    pub(crate) fn allocate(&mut self, header: u64) -> Outcome<Value> {
        let words = object_words(header);
        let address =
            if words < LARGE_WORDS { self.allocate_small(words) } else { self.allocate_large(header) }?;
        // SAFETY: the memory is new, and with its header it is an object of this tag.
        unsafe {
            address.write(header);
            Ok(Value::from_bits(address as u64 | Kind::of(header).tag()))
        }
    }

    #[inline]
    pub(crate) fn allocate_small(&mut self, words: usize) -> Outcome<*mut u64> {
        let start = self.state().heap_pointer.get();
        if start + words * WORD > self.nursery_end {
            return self.allocate_past_limit(words * WORD);
        }
        self.state().heap_pointer.set(start + words * WORD);
        Ok(start as *mut u64)
    }

    #[cold]
    fn allocate_past_limit(&mut self, bytes: usize) -> Outcome<*mut u64> {
        if self.nursery_end == 0 {
            return self.units.allocate(bytes / WORD);
        }
        self.state().request_poll();
        let start = self.state().heap_pointer.get();
        if start + bytes <= self.nursery_end + OVERSHOOT_BYTES {
            self.state().heap_pointer.set(start + bytes);
            return Ok(start as *mut u64);
        }
        let address = self.allocate_old(bytes)?;
        self.remembered.add_objects(address as usize..address as usize + bytes);
        Ok(address)
    }

    /// The caller sees to the write barrier.
    #[cold]
    fn allocate_large(&mut self, header: u64) -> Outcome<*mut u64> {
        let bytes = object_words(header) * WORD;
        if self.nursery_end == 0 {
            return self.units.allocate(bytes / WORD);
        }
        let address = self.allocate_old(bytes)?;
        if Kind::of(header) == Kind::Segment {
            self.remembered.add_objects(address as usize..address as usize + bytes);
        }
        Ok(address)
    }

    #[inline]
    fn allocate_old(&mut self, bytes: usize) -> Outcome<*mut u64> {
        if self.old.room() < bytes {
            self.old.reserve()?;
        }
        if self.old.room() < bytes || self.recent_pressure > self.policy.limit {
            self.request_major_collection();
            return Err(Failure::heap_full());
        }
        let address = self.old.next();
        self.old.end_at(address + bytes);
        self.stats.allocated_bytes += bytes as u64;
        self.add_pressure(bytes);
        Ok(address as *mut u64)
    }
}

impl State {
    pub(crate) fn request_poll(&self) {
        self.heap_limit.store(0, Relaxed);
        self.stack_limit.store(usize::MAX, Relaxed);
    }
}
