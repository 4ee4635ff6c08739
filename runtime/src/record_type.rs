//! Record types. A type is an immediate value that differs from the header of its records in the
//! low byte alone, so testing a record's type is one comparison.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use crate::Symbol;
use crate::layout::{FLAT_FIELDS_SHIFT, Kind, RECORD_FIELD_BITS};

/// The field count in the low bits, then the depth, and a serial number above those.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct RecordType(u64);

/// What a record type is called, and what its fields are called.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct RecordShape {
    pub name: Symbol,
    /// The inherited ones come first.
    pub fields: Vec<Symbol>,
    /// A type of R7RS has none.
    pub declared: Option<Traits>,
}

/// What R6RS says of a type beside its names.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Traits {
    pub parent: Option<RecordType>,
    pub uid: Option<Symbol>,
    pub is_sealed: bool,
    pub is_opaque: bool,
    /// For each of its own fields.
    pub mutable: Vec<bool>,
}

impl RecordShape {
    /// The accessors of an R7RS type take no record of another, so it is sealed.
    pub fn traits(&self) -> Cow<'_, Traits> {
        self.declared.as_ref().map(Cow::Borrowed).unwrap_or_else(|| {
            let is_opaque = self.fields.iter().any(|field| field.name() == RecordShape::HIDDEN);
            Cow::Owned(Traits {
                is_sealed: true,
                is_opaque,
                mutable: vec![true; self.fields.len()],
                ..Traits::default()
            })
        })
    }

    pub fn own_fields(&self) -> &[Symbol] {
        &self.fields[self.parent().map_or(0, RecordType::field_count)..]
    }

    fn parent(&self) -> Option<RecordType> {
        self.declared.as_ref()?.parent
    }
}

impl RecordShape {
    /// The name of a field that is not printed, nor are those after it. Only built-in records have one.
    pub const HIDDEN: &str = "hidden from print";
    /// The name of each field of a type that no source has.
    const INVENTED: &str = "from the optimizer";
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
        if *used > 0 && shape.declared.as_ref().is_some_and(|traits| traits.uid.is_some()) {
            return run.start;
        }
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
    pub const DEPTH_SHIFT: u32 = RECORD_FIELD_BITS;
    pub const MAX_DEPTH: usize = 7;
    pub const SERIAL_SHIFT: u32 = Self::DEPTH_SHIFT + (Self::MAX_DEPTH + 1).ilog2();
    pub const MAX_FIELDS: usize = (1 << Self::DEPTH_SHIFT) - 1;

    /// A type distinct from every other, or `None` if it has too many fields.
    pub fn new(name: Symbol, fields: Vec<Symbol>) -> Option<RecordType> {
        RecordType::of(RecordShape { name, fields, declared: None })
    }

    pub(crate) fn of(shape: RecordShape) -> Option<RecordType> {
        let count = Some(shape.fields.len()).filter(|&count| count <= Self::MAX_FIELDS)?;
        let uid = shape.declared.as_ref().and_then(|traits| traits.uid);
        shape.fields.iter().chain([&shape.name]).chain(&uid).for_each(|name| _ = name.pin());
        let depth = shape.parent().map_or(0, |parent| Self::MAX_DEPTH.min(parent.depth() + 1));
        let serial = REGISTRY.lock().unwrap_or_else(PoisonError::into_inner).serial(Arc::new(shape));
        Some(RecordType(serial << Self::SERIAL_SHIFT | (depth << Self::DEPTH_SHIFT | count) as u64))
    }

    /// A type for the optimizer's own use, with at least one field. A record of it prints as just its name.
    pub fn invent(name: &str, field_count: usize) -> RecordType {
        let fields = vec![Symbol::new(RecordShape::INVENTED); field_count];
        RecordType::new(Symbol::new(name), fields).expect("the optimizer asks for few fields")
    }

    pub fn is_invented(self) -> bool {
        self.shape().fields.first().is_some_and(|field| field.name() == RecordShape::INVENTED)
    }

    pub fn is_generative(self) -> bool {
        self.shape().declared.as_ref().is_none_or(|traits| traits.uid.is_none())
    }

    /// Itself, then its ancestors.
    pub fn lineage(self) -> impl Iterator<Item = RecordType> {
        std::iter::successors(Some(self), |it| (it.depth() > 0).then(|| it.shape().parent())?)
    }

    /// How many ancestors it has, up to [`Self::MAX_DEPTH`].
    pub fn depth(self) -> usize {
        (self.0 >> Self::DEPTH_SHIFT) as usize & Self::MAX_DEPTH
    }

    /// The header of its records if these fields are bare doubles, unless that has no room to say so.
    pub fn flat_header(self, fields: u16) -> Option<u64> {
        let header = Kind::FlatRecord.header(self.0 as usize);
        (header >> FLAT_FIELDS_SHIFT == 0).then_some(header | u64::from(fields) << FLAT_FIELDS_SHIFT)
    }

    pub(crate) fn serial(self) -> usize {
        (self.0 >> Self::SERIAL_SHIFT) as usize
    }

    /// That of its records.
    pub(crate) fn header(self) -> u64 {
        Kind::Record.header(self.0 as usize)
    }

    pub fn field_count(self) -> usize {
        self.0 as usize & Self::MAX_FIELDS
    }

    pub fn shape(self) -> Arc<RecordShape> {
        let Registry { runs, .. } = &*REGISTRY.lock().unwrap_or_else(PoisonError::into_inner);
        let after = runs.partition_point(|&(first, _)| first <= self.0 >> Self::SERIAL_SHIFT);
        Arc::clone(&runs[after - 1].1)
    }

    pub(crate) fn payload(self) -> u64 {
        self.0
    }

    pub(crate) fn from_payload(payload: u64) -> RecordType {
        RecordType(payload)
    }
}

/// The record types that a process has made, for another to give the same numbers.
#[derive(Serialize, Deserialize)]
pub struct RecordNumbering {
    next: u64,
    /// Each run's start and shape, with its end and how much of it is used if it is the shape's latest.
    runs: Vec<(u64, RecordShape, Option<[u64; 2]>)>,
}

impl RecordNumbering {
    pub fn of_this_process() -> RecordNumbering {
        let Registry { next, runs, latest } = &*REGISTRY.lock().unwrap_or_else(PoisonError::into_inner);
        let run = |(start, shape): &(u64, Arc<RecordShape>)| {
            let (run, used) = &latest[shape];
            (*start, RecordShape::clone(shape), (run.start == *start).then_some([run.end, *used]))
        };
        RecordNumbering { next: *next, runs: runs.iter().map(run).collect() }
    }

    /// Fails if this process has made a type that the other had not.
    pub fn adopt(self) -> bool {
        let own = &mut *REGISTRY.lock().unwrap_or_else(PoisonError::into_inner);
        let agrees = |(start, shape): &(u64, Arc<RecordShape>),
                      other: &(u64, RecordShape, Option<[u64; 2]>)| {
            (*start, &**shape) == (other.0, &other.1)
                && other.2.is_none_or(|[_, used]| {
                    own.latest[shape].1 <= used || own.latest[shape].0.start != *start
                })
        };
        if own.runs.len() > self.runs.len() || !own.runs.iter().zip(&self.runs).all(|(a, b)| agrees(a, b)) {
            return false;
        }
        (own.next, own.runs) = (self.next, Vec::new());
        for (start, shape, latest) in self.runs {
            let shape = Arc::new(shape);
            own.latest.extend(latest.map(|[end, used]| (Arc::clone(&shape), (start..end, used))));
            own.runs.push((start, shape));
        }
        true
    }
}
