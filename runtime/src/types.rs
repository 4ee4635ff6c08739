//! Sets of run-time types: what a primitive accepts, and what the optimizer has proven.

use std::fmt;
use std::ops::{BitAnd, BitOr, Sub};

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Type(u32);

macro_rules! disjoint_types {
    ($($name:ident $text:literal)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Bit { $($name),* }
        impl Type { $(pub const $name: Type = Type(1 << Bit::$name as u32);)* }
        const NAMES: &[&str] = &[$($text),*];
    };
}

disjoint_types! {
    FIXNUM "fixnum" FLONUM "flonum" BIGNUM "bignum" RATIO "ratio" COMPLEX "complex"
    FALSE "false" TRUE "true" NULL "null" PAIR "pair" CHAR "char" SYMBOL "symbol" STRING "string"
    VECTOR "vector" BYTEVECTOR "bytevector" PROCEDURE "procedure" RECORD "record"
    RECORD_TYPE "record-type" PORT "port" ERROR "error" BOX "box" TUPLE "values" STACK "stack"
    EOF "eof" UNSPECIFIED "unspecified" UNDEFINED "undefined" EPHEMERON "ephemeron" DOUBLES "doubles"
}

impl Type {
    /// The type of an expression that never returns.
    pub const NONE: Type = Type(0);
    pub const ANY: Type = Type((1 << NAMES.len()) - 1);
    pub const BOOLEAN: Type = Type::FALSE.or(Type::TRUE);
    pub const LIST: Type = Type::NULL.or(Type::PAIR);
    pub const EXACT_INTEGER: Type = Type::FIXNUM.or(Type::BIGNUM);
    pub const REAL: Type = Type::EXACT_INTEGER.or(Type::RATIO).or(Type::FLONUM);
    pub const NUMBER: Type = Type::REAL.or(Type::COMPLEX);
    /// Values that never point into the heap.
    pub const IMMEDIATE: Type = Type::FIXNUM
        .or(Type::BOOLEAN)
        .or(Type::NULL)
        .or(Type::CHAR)
        .or(Type::SYMBOL)
        .or(Type::RECORD_TYPE)
        .or(Type::EOF)
        .or(Type::UNSPECIFIED)
        .or(Type::UNDEFINED);
    /// The objects through which a program may get at others. A new type is one unless it is listed here.
    pub const HOLDER: Type = {
        let text = Type::SYMBOL.or(Type::STRING).or(Type::BYTEVECTOR).or(Type::DOUBLES).or(Type::PORT);
        Type(Type::ANY.0 & !Type::IMMEDIATE.or(Type::NUMBER).or(text).0)
    };
    /// The numbers for which `eqv?` says more than `eq?`.
    pub const BOXED_NUMBER: Type = Type(Type::NUMBER.0 & !Type::FIXNUM.0);
    /// The values for which `equal?` says more than `eq?`.
    pub const STRUCTURED: Type =
        Type::BOXED_NUMBER.or(Type::PAIR).or(Type::STRING).or(Type::VECTOR).or(Type::BYTEVECTOR);

    pub const fn or(self, other: Type) -> Type {
        Type(self.0 | other.0)
    }

    pub const fn within(self, other: Type) -> bool {
        self.0 & !other.0 == 0
    }

    pub const fn overlaps(self, other: Type) -> bool {
        self.0 & other.0 != 0
    }

    pub const fn bits(self) -> u32 {
        self.0
    }

    /// The type that is shown as this text.
    pub fn named(text: &str) -> Option<Type> {
        let member = |name: &str| NAMES.iter().position(|&other| other == name).map(|bit| Type(1 << bit));
        match text {
            "any" => Some(Type::ANY),
            "none" => Some(Type::NONE),
            "number" => Some(Type::NUMBER),
            "real" => Some(Type::REAL),
            _ if let Some(others) = text.strip_prefix("not-") => Some(Type::ANY - Type::named(others)?),
            _ => text.split('/').try_fold(Type::NONE, |all, name| Some(all | member(name)?)),
        }
    }

    /// The disjoint types that make up this one.
    pub fn members(self) -> impl Iterator<Item = Type> {
        (0..NAMES.len()).map(|bit| Type(1 << bit)).filter(move |member| member.within(self))
    }
}

impl BitOr for Type {
    type Output = Type;
    fn bitor(self, other: Type) -> Type {
        self.or(other)
    }
}

impl BitAnd for Type {
    type Output = Type;
    fn bitand(self, other: Type) -> Type {
        Type(self.0 & other.0)
    }
}

impl Sub for Type {
    type Output = Type;
    fn sub(self, other: Type) -> Type {
        Type(self.0 & !other.0)
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = |set: Type| {
            set.members()
                .map(|member| NAMES[member.0.trailing_zeros() as usize])
                .collect::<Vec<_>>()
                .join("/")
        };
        match *self {
            Type::ANY => f.write_str("any"),
            Type::NONE => f.write_str("none"),
            Type::NUMBER => f.write_str("number"),
            Type::REAL => f.write_str("real"),
            _ if self.0.count_ones() as usize > NAMES.len() / 2 => {
                write!(f, "not-{}", names(Type::ANY - *self))
            }
            _ => f.write_str(&names(*self)),
        }
    }
}
