//! A compiled unit as plain data, which holds no address that loading could not supply.
//!
//! Whatever code refers to by address is a [`Relocation`]. What it has built into short constants and
//! jump tables cannot be patched, and so is a precondition: its [`Assumptions`], and the numbers of the
//! symbols, record types and cells that it names.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::ops::Range;

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::LibCall;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use thence_cps::{Origin, Origins};
use thence_runtime::abi::{Frame, ProcedureInfo, Site};
use thence_runtime::{Datum, KeptType, Literal, Primitive, Symbol};

use crate::processor::RELOCATIONS;

/// Each function starts at a multiple of this.
pub const CODE_ALIGNMENT: usize = 16;

/// A stored one is read in place, from bytes that last as long as the process.
#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'static"))]
pub struct Image {
    pub(crate) assumptions: Assumptions,
    #[serde(deserialize_with = "borrowed")]
    pub(crate) code: Cow<'static, [u8]>,
    /// In the order of their offsets.
    pub(crate) relocations: Vec<Relocation>,
    /// By the offset of the return address.
    pub(crate) frames: Lazy<Vec<(u32, Frame)>>,
    /// By the offset that their closures hold.
    pub(crate) procedures: Vec<(u32, ProcedureInfo)>,
    /// The offset of the code of each closure that has no free variables. The first runs the unit.
    pub(crate) closures: Vec<u32>,
    /// The literals that are objects, as far as code refers to them.
    pub(crate) objects: Vec<Literal>,
    /// Storing an image fails if one of these is an object of the running program.
    pub(crate) literals: Vec<Datum>,
    /// The symbols and record types that must last as long as the code.
    #[serde(skip)]
    pub(crate) symbols: Vec<Symbol>,
    #[serde(skip)]
    pub(crate) record_types: Vec<KeptType>,
    /// The numbers of the cells that it uses.
    pub(crate) cells: Vec<u32>,
    pub(crate) origins: Lazy<Origins>,
    pub(crate) origin_count: u32,
    #[serde(skip)]
    pub(crate) functions: Vec<CodeRange>,
    pub(crate) short_cuts: ShortCuts,
}

/// The code of primitives that are used as values.
#[derive(Default, Serialize, Deserialize)]
pub struct ShortCuts {
    pub code: Vec<u8>,
    pub relocations: Vec<Relocation>,
    /// With their offsets.
    pub primitives: Vec<(Primitive, u32)>,
}

impl Image {
    pub(crate) fn sites(&self) -> Range<u32> {
        self.assumptions.first_site..self.assumptions.first_site + self.origin_count
    }

    pub fn code_bytes(&self) -> usize {
        self.code.len()
    }

    /// The cells that it uses are among the first so many.
    pub fn cells_taken(&self) -> u32 {
        self.cells.iter().max().map_or(0, |last| last + 1)
    }
}

/// What code takes for granted about the machine that will run it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Assumptions {
    /// The address of the runtime's state.
    pub state: usize,
    /// The site of the unit's first origin. The others follow it.
    pub first_site: u32,
    /// Whether loops poll even when they allocate nothing.
    pub interruptible: bool,
}

impl Assumptions {
    pub fn site(&self, origin: Origin) -> Site {
        if origin == Origin::NOWHERE { Site::NONE } else { Site(self.first_site + origin.as_u32()) }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Relocation {
    pub offset: u32,
    #[serde(with = "kind")]
    pub kind: Reloc,
    pub referent: Referent,
    pub addend: i64,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Referent {
    /// The start of the image's own code.
    Code,
    /// The start of the runtime's stubs.
    Stubs,
    /// By its index among the closures, and then the objects.
    Static(u32),
    /// The place from which [`Referent::distance_to`] measures.
    Executable,
    Library(#[serde(with = "libcall")] LibCall),
}

impl Referent {
    /// How far a Rust function is from a fixed place, which is the same in every run of one executable.
    pub fn distance_to(function: usize) -> i64 {
        function.wrapping_sub(Referent::executable()) as i64
    }

    pub fn executable() -> usize {
        static ANCHOR: u8 = 0;
        &raw const ANCHOR as usize
    }
}

/// Where one function's code is.
pub struct CodeRange {
    /// Offsets in an image, and addresses once it is loaded.
    pub addresses: Range<usize>,
    /// The site of the code from each offset on. The first is that of the function itself.
    pub sites: Vec<(u32, Site)>,
}

/// A large part of an image that a program can start without. A stored one is read when it is first needed.
pub struct Lazy<T> {
    stored: &'static [u8],
    value: OnceCell<T>,
}

impl<T: DeserializeOwned> Lazy<T> {
    pub fn new(value: T) -> Lazy<T> {
        Lazy { stored: &[], value: value.into() }
    }

    pub fn get(&self) -> &T {
        self.value.get_or_init(|| Self::read(self.stored))
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner().unwrap_or_else(|| Self::read(self.stored))
    }

    fn read(stored: &[u8]) -> T {
        postcard::from_bytes(stored).expect("an image is read as it was written")
    }
}

impl<T: Serialize + DeserializeOwned> Serialize for Lazy<T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        postcard::to_stdvec(self.get()).map_err(ser::Error::custom)?.serialize(to)
    }
}

impl<'de: 'static, T> Deserialize<'de> for Lazy<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Lazy<T>, D::Error> {
        Ok(Lazy { stored: <&[u8]>::deserialize(from)?, value: OnceCell::new() })
    }
}

fn borrowed<'de: 'static, D: Deserializer<'de>>(from: D) -> Result<Cow<'static, [u8]>, D::Error> {
    <&[u8]>::deserialize(from).map(Cow::Borrowed)
}

mod kind {
    use super::*;

    pub fn serialize<S: Serializer>(kind: &Reloc, to: S) -> Result<S::Ok, S::Error> {
        RELOCATIONS.iter().position(|it| it == kind).ok_or_else(|| ser::Error::custom(kind))?.serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Reloc, D::Error> {
        RELOCATIONS
            .get(usize::deserialize(from)?)
            .copied()
            .ok_or_else(|| de::Error::custom("no such relocation"))
    }
}

mod libcall {
    use super::*;

    pub fn serialize<S: Serializer>(libcall: &LibCall, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(libcall)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<LibCall, D::Error> {
        <&str>::deserialize(from)?.parse().map_err(|()| de::Error::custom("no such function"))
    }
}
