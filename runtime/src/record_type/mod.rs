//! Record types. A type is an immediate value that differs from the header of its records in the
//! low byte alone, so testing a record's type is one comparison.
//!
//! Its shape lasts as long as it is [kept](KeptType): by a heap, a pool of literals or the front end's forms.

mod registry;

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

pub(crate) use registry::Run;
pub use registry::{KeptType, RecordNumbering};

use crate::layout::{FLAT_FIELDS_SHIFT, Kind, PAYLOAD_SHIFT, RECORD_FIELD_BITS, RECORD_TYPE_SUBTAG};
use crate::{Loan, Symbol};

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

    fn uid(&self) -> Option<Symbol> {
        self.declared.as_ref()?.uid
    }
}

impl RecordShape {
    /// The name of a field that is not printed, nor are those after it. Only built-in records have one.
    pub const HIDDEN: &str = "hidden from print";
    /// The name of each field of a type that no source has.
    const INVENTED: &str = "from the optimizer";
}

impl RecordType {
    pub const DEPTH_SHIFT: u32 = RECORD_FIELD_BITS;
    pub const MAX_DEPTH: usize = 7;
    pub const SERIAL_SHIFT: u32 = Self::DEPTH_SHIFT + (Self::MAX_DEPTH + 1).ilog2();
    pub const MAX_FIELDS: usize = (1 << Self::DEPTH_SHIFT) - 1;

    /// A type distinct from every other, or `None` if it has too many fields.
    pub fn define(name: Symbol, fields: Vec<Symbol>) -> Option<KeptType> {
        RecordType::of(RecordShape { name, fields, declared: None })
    }

    pub(crate) fn of(shape: RecordShape) -> Option<KeptType> {
        let count = Some(shape.fields.len()).filter(|&count| count <= Self::MAX_FIELDS)?;
        let depth = shape.parent().map_or(0, |parent| Self::MAX_DEPTH.min(parent.depth() + 1));
        let (serial, run) = registry::deal(shape);
        let payload = serial << Self::SERIAL_SHIFT | (depth << Self::DEPTH_SHIFT | count) as u64;
        Some(KeptType { record_type: RecordType(payload), run })
    }

    /// A type for the optimizer's own use, with at least one field. A record of it prints as just its name.
    pub fn invent(name: &str, field_count: usize) -> KeptType {
        let (fields, mut loan) = (vec![Symbol::new(RecordShape::INVENTED); field_count], Loan::default());
        RecordType::define(loan.named(name), fields).expect("the optimizer asks for few fields")
    }

    pub fn is_invented(self) -> bool {
        self.shape().fields.first().is_some_and(|field| field.name() == RecordShape::INVENTED)
    }

    pub fn is_generative(self) -> bool {
        self.shape().uid().is_none()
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

    pub(crate) fn serial(self) -> u64 {
        self.0 >> Self::SERIAL_SHIFT
    }

    /// The type that a word is, or that it is the header of a record of.
    #[inline(always)]
    pub(crate) fn in_word(word: u64) -> Option<RecordType> {
        let payload = match word as u8 {
            subtag if subtag == Kind::Record as u8 || subtag == RECORD_TYPE_SUBTAG => word,
            subtag if subtag == Kind::FlatRecord as u8 => word & ((1 << FLAT_FIELDS_SHIFT) - 1),
            _ => return None,
        };
        Some(RecordType(payload >> PAYLOAD_SHIFT))
    }

    /// That of its records.
    pub(crate) fn header(self) -> u64 {
        Kind::Record.header(self.0 as usize)
    }

    pub fn field_count(self) -> usize {
        self.0 as usize & Self::MAX_FIELDS
    }

    pub(crate) fn payload(self) -> u64 {
        self.0
    }

    pub(crate) fn from_payload(payload: u64) -> RecordType {
        RecordType(payload)
    }
}
