//! The primitives that the compiler understands, as plain data that it matches on.
//!
//! Compiled code handles the common case of each in line, and calls the primitive's Rust function
//! for the rest, errors included. So that function alone defines the meaning and the messages.

use super::{Case, Element};
use crate::Type;

/// Adding a number of at most this size to the counter of a loop cannot overflow.
pub const SMALL_LIMIT: i64 = 1 << 44;
pub use crate::number::Rounding;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Less,
    LessOrEqual,
    Equal,
    GreaterOrEqual,
    Greater,
}

/// Functions that are real for every flonum argument, and `Log`, which is for those above zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Transcendental {
    Sin,
    Cos,
    Tan,
    Atan,
    Exp,
    Log,
}

/// The predicates on numbers that a type alone does not settle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NumberClass {
    Integer,
    Rational,
    Exact,
    Inexact,
    Finite,
    Infinite,
    Nan,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Inline {
    /// `+`. This and the others that take any number of arguments must fold from the left.
    Add,
    /// `-`, which negates one argument.
    Subtract,
    Multiply,
    Divide,
    /// `quotient` and `truncate-quotient`.
    Quotient,
    /// `remainder` and `truncate-remainder`.
    Remainder,
    /// `modulo` and `floor-remainder`.
    Modulo,
    FloorQuotient,
    /// `floor/` and `truncate/`.
    FloorDivision,
    TruncateDivision,
    Min,
    Max,
    BitAnd,
    BitOr,
    BitXor,
    BitNot,
    /// `arithmetic-shift`.
    Shift,
    Abs,
    Square,
    /// Where the base or the exponent is the constant 2.
    Expt,
    Sqrt,
    /// With one argument.
    Transcendental(Transcendental),
    Round(Rounding),
    Exact,
    Inexact,
    /// `real-part` is 0 and `imag-part` is 1.
    ComplexPart(u8),
    /// `<` and its kin.
    Compare(Comparison),
    /// `negative?`, `zero?` and `positive?`.
    CompareWithZero(Comparison),
    Even,
    Odd,
    NumberClass(NumberClass),
    /// This operation on the low 64 bits of exact integers, of whose result the low 64 are kept.
    OnWords(&'static Inline),
    /// This operation on fixnums, of whose result as many bits are kept as a fixnum has.
    Wrapping(&'static Inline),
    /// This division of `a * b + c` by `m`.
    MultiplyThen(&'static Inline),

    /// A predicate that holds of just these types: `pair?`, `number?`, `not`…
    Is(Type),
    /// Whether a value is a fixnum from minus [`SMALL_LIMIT`] up to, but not including, that limit.
    IsSmall,
    /// Whether a value is a fixnum below a length, when both are taken as unsigned.
    IsIndex,
    /// Whether it is an exact integer from 0 to 2^64 - 1.
    IsWord,
    Eq,
    Eqv,
    Equal,
    /// `symbol=?`.
    SameSymbol,

    Cons,
    List,
    /// `car`, `cdr`, `cadr`…: the letters between the `c` and the `r`.
    Path(&'static str),
    SetCar,
    SetCdr,
    IsList,
    Length,
    Reverse,
    /// Lists the elements of a string or a vector.
    ToList,
    Append,

    Vector,
    /// Where the length is a small constant.
    MakeVector,
    VectorLength,
    VectorRef,
    VectorSet,
    /// The same, of flat vectors.
    Doubles,
    MakeDoubles,
    DoublesLength,
    DoublesRef,
    DoublesSet,
    /// `string`, of a few characters.
    String,
    StringLength,
    StringRef,
    StringSet,
    /// Copies a [`CachedName`](crate::abi::CachedName) when it can.
    SymbolToString,
    BytevectorLength,
    BytevectorRef,
    BytevectorSet,
    /// These two take a bytevector and an index, and last of all perhaps an [`Order`](super::Order).
    Load(Element),
    Store(Element),

    /// `char<?` and its kin, but not the `-ci` ones.
    CompareChars(Comparison),
    /// These four read the characters' [`Traits`](super::Traits).
    CompareFolded(Comparison),
    CharClass(u64),
    ChangeCase(Case),
    DigitValue,
    CharToInteger,
    IntegerToChar,
    /// These seven go through the port's [`Window`](crate::port::Window) when they can.
    ReadChar,
    PeekChar,
    WriteChar,
    Newline,
    ReadByte,
    PeekByte,
    WriteByte,

    Box,
    Unbox,
    SetBox,
    /// Returns its first argument, unless that is the undefined value.
    Defined,

    Record,
    IsRecord,
    RecordRef,
    RecordSet,
    /// As the three above, but a record of a descendant of the type will do.
    IsInstance,
    InstanceRef,
    InstanceSet,

    Values,
    /// Checks that a value is exactly so many values.
    ExpectValues,
    ValuesRef,
    Dynamic,
    SetDynamic,
    IsParameter,
    Raise,
    /// Raises the `%error-object` of its operands.
    RaiseError,
    Capture,
    Resume,
    Restart,
    Apply,
    ApplyValues,
}
