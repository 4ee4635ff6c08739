//! Record types. A type is an immediate value that differs from the header of its records in the
//! low byte alone, so testing a record's type is one comparison.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Symbol;

const FIELD_BITS: u32 = 12;

/// The field count in the low bits, and a serial number above it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RecordType(u64);

/// What a record type is called, and what its fields are called.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct RecordShape {
    pub name: Symbol,
    pub fields: Vec<Symbol>,
}

/// Serial numbers are dealt to each shape in runs that double, so that a definition which runs in
/// a loop, or in a thousand engines, adds only a few entries.
struct Registry {
    next: u64,
    /// The first serial number of each run, in order.
    runs: Vec<(u64, Arc<RecordShape>)>,
    /// The latest run of each shape, and how much of it is used.
    latest: FxHashMap<Arc<RecordShape>, (Range<u64>, u64)>,
}

static REGISTRY: Mutex<Registry> =
    Mutex::new(Registry { next: 0, runs: Vec::new(), latest: FxHashMap::with_hasher(FxBuildHasher) });

impl Registry {
    fn serial(&mut self, shape: Arc<RecordShape>) -> u64 {
        let (run, used) = self.latest.entry(Arc::clone(&shape)).or_default();
        if run.start + *used == run.end {
            (*run, *used) = (self.next..self.next + 2 * *used + 1, 0);
            self.runs.push((run.start, shape));
            self.next = run.end;
        }
        *used += 1;
        run.start + *used - 1
    }
}

impl RecordType {
    pub const MAX_FIELDS: usize = (1 << FIELD_BITS) - 1;

    /// A type distinct from every other, or `None` if it has too many fields.
    pub fn new(name: Symbol, fields: Vec<Symbol>) -> Option<RecordType> {
        let count = fields.len();
        if count > Self::MAX_FIELDS {
            return None;
        }
        let shape =
            Arc::new(RecordShape { name: name.pin(), fields: fields.into_iter().map(Symbol::pin).collect() });
        let serial = REGISTRY.lock().unwrap_or_else(PoisonError::into_inner).serial(shape);
        Some(RecordType(serial << FIELD_BITS | count as u64))
    }

    pub fn field_count(self) -> usize {
        self.0 as usize & Self::MAX_FIELDS
    }

    pub fn shape(self) -> Arc<RecordShape> {
        let Registry { runs, .. } = &*REGISTRY.lock().unwrap_or_else(PoisonError::into_inner);
        let after = runs.partition_point(|&(first, _)| first <= self.0 >> FIELD_BITS);
        Arc::clone(&runs[after - 1].1)
    }

    pub(crate) fn payload(self) -> u64 {
        self.0
    }

    pub(crate) fn from_payload(payload: u64) -> RecordType {
        RecordType(payload)
    }
}
