//! Record types. A type is an immediate value that differs from the header of its records in the
//! low byte alone, so testing a record's type is one comparison.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::abi::Lineage;
use crate::layout::Kind;
use crate::{Datum, Symbol};

/// The field count in the low bits, then the depth, and a serial number above those.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RecordType(u64);

/// What a record type is called, and what its fields are called.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct RecordShape {
    pub name: Symbol,
    /// The inherited ones come first.
    pub fields: Vec<Symbol>,
    /// A type of R7RS has none.
    pub declared: Option<Traits>,
}

/// What R6RS says of a type beside its names.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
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
            let is_opaque = self.fields.iter().any(|field| field.name().starts_with('%'));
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
    pub const DEPTH_SHIFT: u32 = 12;
    pub const SERIAL_SHIFT: u32 = Self::DEPTH_SHIFT + (Lineage::DEPTH + 1).ilog2();
    pub const MAX_FIELDS: usize = (1 << Self::DEPTH_SHIFT) - 1;

    /// A type distinct from every other, or `None` if it has too many fields.
    pub fn new(name: Symbol, fields: Vec<Symbol>) -> Option<RecordType> {
        RecordType::of(RecordShape { name, fields, declared: None })
    }

    fn of(shape: RecordShape) -> Option<RecordType> {
        let count = Some(shape.fields.len()).filter(|&count| count <= Self::MAX_FIELDS)?;
        let uid = shape.declared.as_ref().and_then(|traits| traits.uid);
        shape.fields.iter().chain([&shape.name]).chain(&uid).for_each(|name| _ = name.pin());
        let depth = shape.parent().map_or(0, |parent| Lineage::DEPTH.min(parent.depth() + 1));
        let serial = REGISTRY.lock().unwrap_or_else(PoisonError::into_inner).serial(Arc::new(shape));
        Some(RecordType(serial << Self::SERIAL_SHIFT | (depth << Self::DEPTH_SHIFT | count) as u64))
    }

    /// Makes a type of R6RS. One declaration with a uid always gives the same type.
    ///
    /// ~~~text
    /// declaration ::= name parent|#f uid|#f sealed? opaque? {field mutable?}…
    /// ~~~
    pub fn declare(declaration: &[Datum]) -> Result<RecordType, &'static str> {
        let is_true = |datum: &Datum| *datum != Datum::Boolean(false);
        let symbol = |datum: &Datum, fault| if let Datum::Symbol(it) = datum { Ok(*it) } else { Err(fault) };
        let Some(([name, parent, uid, sealed, opaque], (own, []))) =
            declaration.split_first_chunk().map(|(head, rest)| (head, rest.as_chunks()))
        else {
            return Err("the declaration is incomplete, for the record type");
        };
        let uid =
            is_true(uid).then(|| symbol(uid, "the uid is not a symbol, for the record type")).transpose()?;
        let mut traits =
            Traits { uid, is_sealed: is_true(sealed), is_opaque: is_true(opaque), ..Traits::default() };
        let mut fields = Vec::new();
        if is_true(parent) {
            let &Datum::RecordType(parent) = parent else {
                return Err("the parent is not a record type, for");
            };
            let shape = parent.shape();
            if shape.traits().is_sealed {
                return Err("the parent is sealed, or is a type of R7RS, for the record type");
            }
            traits.is_opaque |= shape.traits().is_opaque;
            (traits.parent, fields) = (Some(parent), shape.fields.clone());
        }
        for [field, mutable] in own {
            fields.push(symbol(field, "the name of a field is not a symbol, in the record type")?);
            traits.mutable.push(is_true(mutable));
        }
        let name = symbol(name, "the name is not a symbol, for the record type")?;
        RecordType::of(RecordShape { name, fields, declared: Some(traits) })
            .ok_or("too many fields, in the record type")
    }

    /// What [`declare`](Self::declare) made it from, if it did.
    pub fn declaration(self) -> Option<Vec<Datum>> {
        let shape = self.shape();
        let traits = shape.declared.as_ref()?;
        let head = [
            Datum::Symbol(shape.name),
            traits.parent.map_or(Datum::Boolean(false), Datum::RecordType),
            traits.uid.map_or(Datum::Boolean(false), Datum::Symbol),
            Datum::Boolean(traits.is_sealed),
            Datum::Boolean(traits.is_opaque),
        ];
        let own = shape.own_fields().iter().zip(&traits.mutable);
        Some(
            head.into_iter()
                .chain(own.flat_map(|(&name, &it)| [Datum::Symbol(name), Datum::Boolean(it)]))
                .collect(),
        )
    }

    pub fn is_generative(self) -> bool {
        self.shape().declared.as_ref().is_none_or(|traits| traits.uid.is_none())
    }

    /// Itself, then its ancestors.
    pub fn lineage(self) -> impl Iterator<Item = RecordType> {
        std::iter::successors(Some(self), |it| (it.depth() > 0).then(|| it.shape().parent())?)
    }

    /// How many ancestors it has, up to [`Lineage::DEPTH`].
    pub fn depth(self) -> usize {
        (self.0 >> Self::DEPTH_SHIFT) as usize & Lineage::DEPTH
    }

    pub(crate) fn lineage_row(self) -> usize {
        (self.0 >> Self::SERIAL_SHIFT) as usize % Lineage::COUNT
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
