//! Scheme values, and typed views of the objects that they point to.
//!
//! A [`Value`] that points into the heap is valid until the next collection. Only compiled code
//! starts a collection, never an allocation from Rust, so every value that a primitive receives or
//! makes stays valid until that primitive returns. Rust code that keeps a value for longer puts it
//! in a [`Root`](crate::Root). That is the invariant behind each dereference in this module.

#![allow(unsafe_code)]

mod numbers;
mod objects;
mod string;

use std::fmt;

pub use numbers::{Bignum, Complex, Ratio};
pub use objects::{
    Bytevector, Ephemeron, ErrorObject, Location, Pair, PortRef, Procedure, Record, Segment, Tuple, Vector,
};
pub use string::{Chars, Str};

use crate::layout::*;
use crate::{RecordType, Symbol, Type};

/// One word: see [`crate::layout`]. Equality is `eq?`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(u64);

/// A value, by its type.
#[derive(Clone, Copy)]
pub enum View {
    Fixnum(i64),
    Flonum(f64),
    Bignum(Bignum),
    Ratio(Ratio),
    Complex(Complex),
    Boolean(bool),
    Null,
    Unspecified,
    Eof,
    Undefined,
    Char(char),
    Symbol(Symbol),
    RecordType(RecordType),
    Pair(Pair),
    Vector(Vector),
    String(Str),
    Bytevector(Bytevector),
    Procedure(Procedure),
    Record(Record),
    Location(Location),
    Tuple(Tuple),
    Error(ErrorObject),
    Port(PortRef),
    Segment(Segment),
    Ephemeron(Ephemeron),
}

impl Value {
    pub const FALSE: Value = Value::immediate(CONSTANT_SUBTAG, 0);
    pub const TRUE: Value = Value::immediate(CONSTANT_SUBTAG, 1);
    pub const NULL: Value = Value::immediate(CONSTANT_SUBTAG, 2);
    pub const UNSPECIFIED: Value = Value::immediate(CONSTANT_SUBTAG, 3);
    pub const EOF: Value = Value::immediate(CONSTANT_SUBTAG, 4);
    pub const UNDEFINED: Value = Value::immediate(CONSTANT_SUBTAG, 5);

    pub(crate) const fn immediate(subtag: u8, payload: u64) -> Value {
        Value(payload << PAYLOAD_SHIFT | subtag as u64)
    }

    pub const fn bits(self) -> u64 {
        self.0
    }

    /// # Safety
    /// `bits` must be an immediate value, or point to a live object whose tag it has.
    pub(crate) const unsafe fn from_bits(bits: u64) -> Value {
        Value(bits)
    }

    #[inline]
    pub const fn fixnum(n: i64) -> Option<Value> {
        if FIXNUM_MIN <= n && n <= FIXNUM_MAX { Some(Value((n << TAG_BITS) as u64)) } else { None }
    }

    /// A length or an index as a fixnum. No object is large enough for this to overflow.
    #[inline]
    pub const fn index(n: usize) -> Value {
        Value((n as u64) << TAG_BITS)
    }

    /// The flonum, if it needs no object.
    #[inline]
    pub fn small_flonum(x: f64) -> Option<Value> {
        let bits = x.to_bits().wrapping_add(FLONUM_BIAS).rotate_left(FLONUM_ROTATION);
        (bits & TAG_MASK == FLONUM_TAG).then_some(Value(bits))
    }

    #[inline]
    pub fn is_true(self) -> bool {
        self != Value::FALSE
    }

    #[inline]
    pub fn is_null(self) -> bool {
        self == Value::NULL
    }

    /// Whether this value is an object in the heap.
    #[inline]
    pub fn is_pointer(self) -> bool {
        is_pointer(self.0)
    }

    #[inline]
    pub fn as_fixnum(self) -> Option<i64> {
        (self.tag() == FIXNUM_TAG).then_some(self.0 as i64 >> TAG_BITS)
    }

    #[inline]
    pub fn as_flonum(self) -> Option<f64> {
        if self.tag() == FLONUM_TAG {
            return Some(f64::from_bits(self.0.rotate_right(FLONUM_ROTATION).wrapping_sub(FLONUM_BIAS)));
        }
        // SAFETY: a flonum object has one word after its header.
        self.is_object(Kind::Flonum).then(|| f64::from_bits(unsafe { self.word(1) }))
    }

    #[inline]
    pub fn as_char(self) -> Option<char> {
        self.payload(CHAR_SUBTAG).and_then(|code| char::from_u32(code as u32))
    }

    #[inline]
    pub fn as_symbol(self) -> Option<Symbol> {
        self.payload(SYMBOL_SUBTAG).map(|index| Symbol::from_index(index as u32))
    }

    #[inline]
    pub fn as_record_type(self) -> Option<RecordType> {
        self.payload(RECORD_TYPE_SUBTAG).map(RecordType::from_payload)
    }

    #[inline]
    pub fn view(self) -> View {
        match self.tag() {
            FIXNUM_TAG => View::Fixnum(self.0 as i64 >> TAG_BITS),
            PAIR_TAG => View::Pair(Pair(self)),
            PROCEDURE_TAG => View::Procedure(Procedure(self)),
            VECTOR_TAG => View::Vector(Vector(self)),
            STRING_TAG => View::String(Str(self)),
            IMMEDIATE_TAG => self.view_immediate(),
            _ => self.as_flonum().map_or_else(|| self.view_object(), View::Flonum),
        }
    }

    fn view_immediate(self) -> View {
        match self {
            Value::FALSE => View::Boolean(false),
            Value::TRUE => View::Boolean(true),
            Value::NULL => View::Null,
            Value::UNSPECIFIED => View::Unspecified,
            Value::EOF => View::Eof,
            _ => (self.as_symbol().map(View::Symbol))
                .or_else(|| self.as_char().map(View::Char))
                .or_else(|| self.as_record_type().map(View::RecordType))
                .unwrap_or(View::Undefined),
        }
    }

    fn view_object(self) -> View {
        match Kind::of(self.header()) {
            Kind::Bytevector => View::Bytevector(Bytevector(self)),
            Kind::PositiveBignum | Kind::NegativeBignum => View::Bignum(Bignum(self)),
            Kind::Ratio => View::Ratio(Ratio(self)),
            Kind::Complex => View::Complex(Complex(self)),
            Kind::Record => View::Record(Record(self)),
            Kind::Box => View::Location(Location(self)),
            Kind::Tuple => View::Tuple(Tuple(self)),
            Kind::Error => View::Error(ErrorObject(self)),
            Kind::Port => View::Port(PortRef(self)),
            Kind::Segment => View::Segment(Segment(self)),
            Kind::Ephemeron => View::Ephemeron(Ephemeron(self)),
            kind => unreachable!("a {kind:?} has a tag of its own"),
        }
    }

    pub fn type_of(self) -> Type {
        match self.view() {
            View::Fixnum(_) => Type::FIXNUM,
            View::Flonum(_) => Type::FLONUM,
            View::Bignum(_) => Type::BIGNUM,
            View::Ratio(_) => Type::RATIO,
            View::Complex(_) => Type::COMPLEX,
            View::Boolean(false) => Type::FALSE,
            View::Boolean(true) => Type::TRUE,
            View::Null => Type::NULL,
            View::Unspecified => Type::UNSPECIFIED,
            View::Eof => Type::EOF,
            View::Undefined => Type::UNDEFINED,
            View::Char(_) => Type::CHAR,
            View::Symbol(_) => Type::SYMBOL,
            View::RecordType(_) => Type::RECORD_TYPE,
            View::Pair(_) => Type::PAIR,
            View::Vector(_) => Type::VECTOR,
            View::String(_) => Type::STRING,
            View::Bytevector(_) => Type::BYTEVECTOR,
            View::Procedure(_) => Type::PROCEDURE,
            View::Record(_) => Type::RECORD,
            View::Location(_) => Type::BOX,
            View::Tuple(_) => Type::TUPLE,
            View::Error(_) => Type::ERROR,
            View::Port(_) => Type::PORT,
            View::Segment(_) => Type::STACK,
            View::Ephemeron(_) => Type::EPHEMERON,
        }
    }

    #[inline]
    fn tag(self) -> u64 {
        self.0 & TAG_MASK
    }

    #[inline]
    fn payload(self, subtag: u8) -> Option<u64> {
        (self.0 as u8 == subtag).then_some(self.0 >> PAYLOAD_SHIFT)
    }

    #[inline]
    fn is_object(self, kind: Kind) -> bool {
        self.tag() == kind.tag() && self.header() as u8 == kind as u8
    }

    /// The first word of an object. Callers have tested the tag.
    #[inline]
    fn header(self) -> u64 {
        debug_assert!(self.is_pointer());
        // SAFETY: every object has a first word.
        unsafe { self.word(0) }
    }

    #[inline]
    fn length(self) -> usize {
        (self.header() >> PAYLOAD_SHIFT) as usize
    }

    /// The address of an object's word.
    #[inline]
    pub(crate) fn slot(self, index: usize) -> *mut u64 {
        ((self.0 & !TAG_MASK) as *mut u64).wrapping_add(index)
    }

    /// # Safety
    /// This must be an object of more than `index` words.
    #[inline]
    unsafe fn word(self, index: usize) -> u64 {
        // SAFETY: the caller's promise, and the module's invariant.
        unsafe { self.slot(index).read() }
    }
}

impl From<bool> for Value {
    #[inline]
    fn from(truth: bool) -> Value {
        if truth { Value::TRUE } else { Value::FALSE }
    }
}

impl From<u8> for Value {
    #[inline]
    fn from(byte: u8) -> Value {
        Value::index(byte.into())
    }
}

impl From<char> for Value {
    #[inline]
    fn from(c: char) -> Value {
        Value::immediate(CHAR_SUBTAG, c.into())
    }
}

impl From<Symbol> for Value {
    #[inline]
    fn from(symbol: Symbol) -> Value {
        Value::immediate(SYMBOL_SUBTAG, symbol.index().into())
    }
}

impl From<RecordType> for Value {
    fn from(record_type: RecordType) -> Value {
        Value::immediate(RECORD_TYPE_SUBTAG, record_type.payload())
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Value({:#x})", self.0)
    }
}

/// Defines a view: a value whose type has been tested.
macro_rules! view {
    ($(#[$doc:meta])* $name:ident, $cast:ident, |$value:ident| $test:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct $name(pub(super) Value);

        impl Value {
            #[inline]
            pub fn $cast(self) -> Option<$name> {
                let $value = self;
                $test.then_some($name(self))
            }
        }

        impl From<$name> for Value {
            #[inline]
            fn from(view: $name) -> Value {
                view.0
            }
        }
    };
}
use view;
