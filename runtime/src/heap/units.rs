//! Loaded units: compiled code, with the literals and closures whose addresses it has built in.
//!
//! A unit never moves, and lives or dies whole. A major collection marks it from a pointer to one of
//! its objects, from the code of a closure, or from a return address, on the stack or in a segment.
//!
//! A cell that has been *disowned* has no name any more. It is a root only for the units that use it.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Heap;
use crate::abi::{self, ProcedureInfo};
use crate::frames::{FrameList, FrameTable};
use crate::layout::WORD;
use crate::{Failure, KeptType, Outcome, Symbol, Value, fallibly};

/// The key of the unit that has the runtime's own objects, and is always alive.
const PERMANENT: u32 = u32::MAX;
/// A unit's chunks double, between these sizes.
const CHUNK_WORDS: Range<usize> = 8..64 << 10;

/// What the heap must know of a unit's code.
#[derive(Default)]
pub struct UnitInfo {
    pub code: Range<usize>,
    pub frames: Option<FrameList>,
    /// By the address in their closures.
    pub procedures: Vec<(usize, ProcedureInfo)>,
    /// Those that the code or its descriptions name.
    pub symbols: Vec<Symbol>,
    pub record_types: Vec<KeptType>,
    pub cells: Vec<abi::Cell>,
    /// The memory that its owner can free once it is dead.
    pub outside_bytes: usize,
    /// Whether it is the program itself, which takes none of the room that the program is given.
    pub is_program: bool,
}

pub struct Unit {
    code: Range<usize>,
    /// Its keys in the [`FrameTable`]. Those of a whole program's frames are not listed.
    returns: Option<Vec<usize>>,
    entries: Vec<usize>,
    /// Its objects. No chunk grows past its capacity.
    chunks: Vec<Vec<u64>>,
    pub symbols: Vec<Symbol>,
    pub record_types: Vec<KeptType>,
    pub cells: Vec<abi::Cell>,
    /// What it adds to the size of the heap, if it counts.
    bytes: Option<usize>,
    pub marked: Cell<bool>,
}

impl Unit {
    pub fn objects(&self) -> impl Iterator<Item = Range<*mut u64>> {
        self.chunks.iter().map(|chunk| chunk.as_ptr_range()).map(|it| it.start.cast_mut()..it.end.cast_mut())
    }
}

#[derive(Default)]
pub struct Units {
    pub table: FrameTable,
    all: FxHashMap<u32, Unit>,
    /// The end and the owner of each run of code and each chunk, by its start.
    ranges: BTreeMap<usize, (usize, u32)>,
    /// The unit that new objects go to, while they do not go to the nursery.
    building: u32,
    /// The keys of those that have died, if there has been a major collection since they were last taken.
    dead: Option<Vec<u32>>,
    /// Each with its mark.
    pub disowned: FxHashMap<abi::Cell, Cell<bool>>,
    freed_cells: Vec<abi::Cell>,
}

impl Units {
    pub fn new() -> Units {
        let mut units = Units::default();
        units.add(PERMANENT, UnitInfo::default());
        units.all[&PERMANENT].marked.set(true);
        units
    }

    fn add(&mut self, key: u32, info: UnitInfo) {
        let UnitInfo { code, frames, procedures, symbols, record_types, cells, outside_bytes, is_program } =
            info;
        let (returns, bytes) = match frames {
            Some(frames) if !is_program => {
                let frames = frames();
                let returns = frames.iter().map(|&(address, _)| address).collect();
                let tables = size_of_val(&frames[..]) + size_of_val(&procedures[..]);
                self.table.frames_mut().extend(frames);
                (Some(returns), Some(outside_bytes + size_of::<Unit>() + 2 * tables))
            }
            frames => {
                frames.into_iter().for_each(|frames| self.table.add_lazily(frames));
                (None, None)
            }
        };
        let entries = procedures.iter().map(|&(address, _)| address).collect();
        self.table.procedures.extend(procedures);
        self.ranges.insert(code.start, (code.end, key));
        let (chunks, marked) = Default::default();
        self.all.insert(
            key,
            Unit { code, returns, entries, chunks, symbols, record_types, cells, bytes, marked },
        );
    }

    /// The unit that has an address, and the run of its addresses that this one lies in.
    pub fn containing(&self, address: usize) -> Option<(&Unit, Range<usize>)> {
        let (&start, &(end, key)) = self.ranges.range(..=address).next_back()?;
        (address < end).then(|| (&self.all[&key], start..end))
    }

    pub fn bytes(&self) -> usize {
        self.all.values().filter_map(|unit| unit.bytes).sum()
    }

    pub fn allocate(&mut self, words: usize) -> Outcome<*mut u64> {
        let unit = self.all.get_mut(&self.building).expect("a unit is added before it is built");
        if unit.chunks.last().is_none_or(|chunk| chunk.capacity() - chunk.len() < words) {
            let doubled = unit.chunks.last().map_or(0, |chunk| 2 * chunk.capacity());
            let (mut chunk, capacity) =
                (Vec::new(), doubled.clamp(CHUNK_WORDS.start, CHUNK_WORDS.end).max(words));
            fallibly(|| chunk.try_reserve_exact(capacity)).map_err(|_| Failure::heap_full())?;
            let (start, bytes) = (chunk.as_ptr() as usize, chunk.capacity() * WORD);
            self.ranges.insert(start, (start + bytes, self.building));
            unit.bytes = unit.bytes.map(|before| before + bytes);
            unit.chunks.push(chunk);
        }
        let chunk = unit.chunks.last_mut().expect("it has a chunk with room");
        chunk.resize(chunk.len() + words, 0);
        Ok(chunk.as_mut_ptr().wrapping_add(chunk.len() - words))
    }

    pub fn marked(&self) -> impl Iterator<Item = &Unit> {
        self.all.values().filter(|unit| unit.marked.get())
    }

    /// For a major collection that gives up.
    pub fn unmark(&self) {
        self.all.iter().for_each(|(&key, unit)| unit.marked.set(key == PERMANENT));
    }

    /// Frees the units that a major collection has not marked.
    pub fn sweep(&mut self) {
        let dead = self.dead.get_or_insert_default();
        for (key, unit) in self.all.extract_if(|&key, unit| !unit.marked.replace(key == PERMANENT)) {
            let frames = self.table.frames_mut();
            match &unit.returns {
                Some(returns) => returns.iter().for_each(|address| _ = frames.remove(address)),
                None => frames.retain(|address, _| !unit.code.contains(address)),
            }
            unit.entries.iter().for_each(|address| _ = self.table.procedures.remove(address));
            unit.objects().for_each(|chunk| _ = self.ranges.remove(&(chunk.start as usize)));
            self.ranges.remove(&unit.code.start);
            dead.push(key);
        }
    }
}

impl Heap {
    /// Adds a unit, which has the objects that `build` makes. They never move. Constructors have no write
    /// barrier, so it must give them only immediate values and others that never move.
    pub(crate) fn add_unit<T>(
        &mut self,
        key: u32,
        mut info: UnitInfo,
        build: impl FnOnce(&mut Heap) -> T,
    ) -> T {
        info.symbols.retain(|&symbol| {
            _ = self.intern(symbol.name());
            self.symbols.holds(symbol)
        });
        info.symbols.shrink_to_fit();
        if info.is_program {
            self.record_types.keep_for_good(std::mem::take(&mut info.record_types));
        }
        info.record_types.iter().for_each(|kept| _ = self.record_type(kept.clone()));
        self.units.add(key, info);
        let result = self.building(key, build);
        self.note_external(self.units.all[&key].bytes.unwrap_or(0));
        result
    }

    /// As for a unit's objects, but these never die.
    pub(crate) fn permanently<T>(&mut self, build: impl FnOnce(&mut Heap) -> T) -> T {
        self.building(PERMANENT, build)
    }

    fn building<T>(&mut self, key: u32, build: impl FnOnce(&mut Heap) -> T) -> T {
        let outer = (std::mem::take(&mut self.nursery_end), std::mem::replace(&mut self.units.building, key));
        let result = build(self);
        (self.nursery_end, self.units.building) = outer;
        result
    }

    /// The keys of the units that have died since the last call, if there has been a chance for any to.
    pub fn take_dead_units(&mut self) -> Option<Vec<u32>> {
        self.units.dead.take()
    }

    /// Gives up a cell, which is freed with the last unit that uses it.
    pub fn disown(&mut self, cell: abi::Cell) {
        self.cell(cell);
        self.units.disowned.insert(cell, Cell::new(false));
    }

    pub fn is_disowned(&self, cell: abi::Cell) -> bool {
        self.units.disowned.contains_key(&cell)
    }

    pub fn cells_in_use(&self) -> FxHashSet<abi::Cell> {
        self.units.all.values().flat_map(|unit| &unit.cells).copied().collect()
    }

    /// The cells that have been freed since the last call. Each holds the undefined value.
    pub fn take_freed_cells(&mut self) -> Vec<abi::Cell> {
        std::mem::take(&mut self.units.freed_cells)
    }

    /// Frees the disowned cells that a major collection has not marked.
    pub(super) fn sweep_cells(&mut self) {
        let freed: Vec<_> =
            self.units.disowned.extract_if(|_, marked| !marked.take()).map(|it| it.0).collect();
        freed.iter().for_each(|&cell| self.cell(cell).set(Value::UNDEFINED));
        self.units.freed_cells.extend(freed);
    }

    pub fn is_stressed(&self) -> bool {
        self.policy.stress
    }

    pub(crate) fn frame_table(&self) -> &FrameTable {
        &self.units.table
    }
}
