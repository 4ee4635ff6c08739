//! Typed views of the objects that values point to, and their constructors. Each dereference rests on the
//! invariant of [`Value`].

#![allow(unsafe_code)]

mod doubles;
mod numbers;
mod objects;
mod string;
mod tickets;
mod utf8;

pub use doubles::Doubles;
pub use numbers::{Bignum, Complex, Ratio};
pub use objects::copy_short;
pub use objects::{
    Bytevector, Ephemeron, ErrorObject, Location, Pair, PortRef, Procedure, Record, Segment, Tuple, Vector,
};
pub use string::{Chars, Str};
pub use utf8::{decode, is_ascii};

use crate::layout::*;
pub use crate::word::Value;
use crate::{RecordType, Symbol, Type};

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
    Doubles(Doubles),
}

impl Value {
    #[inline]
    pub fn view(self) -> View {
        match self.tag() {
            FIXNUM_TAG => View::Fixnum(self.bits() as i64 >> TAG_BITS),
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
            Kind::Record | Kind::FlatRecord => View::Record(Record(self)),
            Kind::Box => View::Location(Location(self)),
            Kind::Tuple => View::Tuple(Tuple(self)),
            Kind::Error => View::Error(ErrorObject(self)),
            Kind::Port => View::Port(PortRef(self)),
            Kind::Segment => View::Segment(Segment(self)),
            Kind::Doubles => View::Doubles(Doubles(self)),
            Kind::Ephemeron => View::Ephemeron(Ephemeron(self)),
            kind => unreachable!("a {kind:?} has a tag of its own"),
        }
    }

    /// Whether its type is in a set. For a constant set, this is often a test of the tag alone.
    #[inline(always)]
    pub fn is(self, set: Type) -> bool {
        const TAGGED: [(u64, Type); 6] = [
            (FIXNUM_TAG, Type::FIXNUM),
            (FLONUM_TAG, Type::FLONUM),
            (PAIR_TAG, Type::PAIR),
            (PROCEDURE_TAG, Type::PROCEDURE),
            (VECTOR_TAG, Type::VECTOR),
            (STRING_TAG, Type::STRING),
        ];
        let (tags, shown) = TAGGED.iter().fold((0_u8, Type::NONE), |(tags, shown), &(tag, own)| {
            (tags | u8::from(own.within(set)) << tag, shown | own)
        });
        let others = set - (shown - Type::FLONUM);
        match self.tag() {
            IMMEDIATE_TAG if self.as_symbol().is_some() => set.overlaps(Type::SYMBOL),
            IMMEDIATE_TAG if self.as_char().is_some() => set.overlaps(Type::CHAR),
            IMMEDIATE_TAG | OBJECT_TAG => others != Type::NONE && self.type_of().within(set),
            tag => tags >> tag & 1 != 0,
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
            View::Doubles(_) => Type::DOUBLES,
            View::Ephemeron(_) => Type::EPHEMERON,
        }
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
