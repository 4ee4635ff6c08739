//! The heap: a precise, generational, moving collector and the spaces that it manages.
//!
//! | Space     | Holds                                         | Reclaimed by                 |
//! |-----------|-----------------------------------------------|------------------------------|
//! | nursery   | new objects, by bumping a pointer             | copying survivors to `old`   |
//! | overflow  | new objects, if one primitive fills the nursery | the next collection, a major one |
//! | old       | whatever survived once                        | copying to a fresh mapping   |
//! | large     | objects of [`LARGE_WORDS`] or more            | marking, in a major collection |
//! | units     | compiled code, its literals and closed procedures | marking, in a major collection |
//!
//! Allocation never collects. Past the limit it only asks for a poll, and compiled code collects at
//! its next one. So neither Rust code nor a slow path of compiled code has to expect objects to move.

#![allow(unsafe_code)]

mod collect;
mod ephemerons;
mod identities;
mod policy;
mod remembered;
mod resources;
mod roots;
mod symbols;
mod units;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use rustc_hash::FxHashMap;

pub use resources::Resource;
pub use roots::{Held, Root};
pub use units::UnitInfo;

use crate::abi::State;
use crate::layout::*;
use crate::mapping::{HUGE_PAGE, Mapping, prefer_huge_pages};
use crate::{Cell, Failure, Limit, Outcome, Value, fallibly};
use identities::Identities;
use policy::Policy;
use remembered::Remembered;
use resources::Resources;
use roots::Roots;
use symbols::Symbols;
use units::Units;

const REGION_BYTES: usize = 1 << REGION_BITS;
/// The nursery starts with a few small pages, so that a short program does not clear a huge one.
const NURSERY_OFFSET: usize = Cell(Cell::LIMIT).offset().next_multiple_of(HUGE_PAGE) - HUGE_PAGE / 8;
const OVERFLOW_CHUNK_BYTES: usize = 32 << 20;

#[derive(Clone, Copy, Debug, Default)]
pub struct HeapStats {
    pub allocated_bytes: u64,
    /// All collections, the major ones included.
    pub collections: u64,
    pub major_collections: u64,
    pub time: Duration,
}

/// A mapping that fills from its start.
#[derive(Default)]
struct Space {
    mapping: Mapping,
    used: usize,
}

impl Space {
    fn new(bytes: usize) -> Outcome<Space> {
        let mapping = Mapping::new(bytes).ok_or_else(Failure::heap_full)?;
        prefer_huge_pages(mapping.start() + HUGE_PAGE / 2..mapping.end());
        Ok(Space { mapping, used: 0 })
    }

    fn next(&self) -> usize {
        self.mapping.start() + self.used
    }

    fn room(&self) -> usize {
        self.mapping.end() - self.next()
    }
}

fn bump(chunks: &mut Vec<Space>, bytes: usize) -> Outcome<*mut u64> {
    if chunks.last().is_none_or(|chunk| chunk.room() < bytes) {
        chunks.push(Space::new(bytes.max(OVERFLOW_CHUNK_BYTES))?);
    }
    let last = chunks.len() - 1;
    chunks[last].used += bytes;
    Ok((chunks[last].next() - bytes) as *mut u64)
}

struct Large {
    /// Owns the memory. Its length stays zero, since the words are not initialized through it.
    words: Vec<u64>,
    marked: bool,
}

pub struct Heap {
    /// The [`State`], then the cells, then the nursery. Whoever may interrupt shares it.
    region: Arc<Mapping>,
    state: *const State,
    /// Rust allocates in line up to here. Zero while it makes the objects of a unit.
    nursery_end: usize,
    overflow: Vec<Space>,
    old: Space,
    large: FxHashMap<usize, Large>,
    large_bytes: usize,
    units: Units,
    symbols: Symbols,
    cell_count: u32,
    remembered: Remembered,
    roots: Roots,
    identities: Identities,
    resources: Resources,
    /// Bytes allocated outside the nursery since the last collection, and since the last major one.
    recent_pressure: usize,
    external_bytes: usize,
    needs_major: bool,
    limit: Limit,
    policy: Policy,
    stats: HeapStats,
}

impl Heap {
    pub(crate) fn new(limit: Limit, stress: bool) -> Outcome<Heap> {
        let region = Mapping::aligned(REGION_BYTES).ok_or_else(Failure::heap_full)?;
        prefer_huge_pages(region.start() + NURSERY_OFFSET..region.end());
        let policy = Policy::new(limit.bytes, stress);
        let mut heap = Heap {
            // A state of zeroes is valid: its values are fixnums.
            state: region.start() as *const State,
            region: Arc::new(region),
            nursery_end: 0,
            overflow: Vec::new(),
            old: Space::new(policy.old_capacity(0))?,
            large: FxHashMap::default(),
            large_bytes: 0,
            units: Units::new(),
            symbols: Symbols::default(),
            cell_count: 0,
            remembered: Remembered::new()?,
            roots: Roots::default(),
            identities: Identities::default(),
            resources: Resources::default(),
            recent_pressure: 0,
            external_bytes: 0,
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

    fn overflow_used(&self) -> usize {
        self.overflow.iter().map(|chunk| chunk.used).sum()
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
        let fresh = self.nursery_used() + self.overflow_used();
        HeapStats { allocated_bytes: self.stats.allocated_bytes + fresh as u64, ..self.stats }
    }

    /// How many collections there have been, and how many of those were major.
    #[inline]
    pub(crate) fn collections(&self) -> (u64, u64) {
        (self.stats.collections, self.stats.major_collections)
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
        self.add_pressure(bytes);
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
        if self.nursery_used() + self.overflow.len() * OVERFLOW_CHUNK_BYTES > self.policy.limit {
            return Err(Failure::heap_full());
        }
        if start + bytes <= self.region.end() - 2 * ALLOCATION_SLACK {
            self.state().heap_pointer.set(start + bytes);
            return Ok(start as *mut u64);
        }
        // The write barrier does not know these chunks to be young, so only a major collection is safe.
        self.needs_major = true;
        bump(&mut self.overflow, bytes)
    }

    #[cold]
    fn allocate_large(&mut self, header: u64) -> Outcome<*mut u64> {
        let count = object_words(header);
        if self.nursery_end == 0 {
            return self.allocate_past_limit(count * WORD);
        }
        let mut words: Vec<u64> = Vec::new();
        if self.recent_pressure > self.policy.limit || fallibly(|| words.try_reserve_exact(count)).is_err() {
            return Err(Failure::heap_full());
        }
        let address = words.as_mut_ptr();
        prefer_huge_pages(address as usize..address as usize + count * WORD);
        self.large.insert(address as usize, Large { words, marked: false });
        self.large_bytes += count * WORD;
        self.stats.allocated_bytes += (count * WORD) as u64;
        self.add_pressure(count * WORD);
        // The remembered set has no way to describe frames.
        self.needs_major |= Kind::of(header) == Kind::Segment;
        Ok(address)
    }
}

impl State {
    pub(crate) fn request_poll(&self) {
        self.heap_limit.store(0, Relaxed);
        self.stack_limit.store(usize::MAX, Relaxed);
    }
}
