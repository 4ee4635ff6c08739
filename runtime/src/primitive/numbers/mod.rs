//! The numeric primitives.
//!
//! [`Number`] defines what each one means. These functions are also the slow path of compiled
//! arithmetic, so the common cases are computed on heap values, without a `Number` in between.

mod arithmetic;
mod bits;
mod functions;
mod integers;
mod limbs;
mod operands;
mod ratios;
mod shortcuts;
#[cfg(test)]
mod tests;
pub mod words;

use std::cmp::Ordering;

use arithmetic::*;
use bits::{Place, bitwise};
use functions::*;
use integers::*;
use operands::{AnyNumber, ExactInteger, Integer, Rational, Real, general2};

use super::{Argument, Comparison, Inline, NumberClass, Rest, Row, Transcendental, native, predicate};
use crate::number::{Complex64, Division, Rounding};
use crate::{Failure, Machine, Number, Outcome, Type, Value};

const ZERO: Value = Value::index(0);
const ONE: Value = Value::index(1);
const MINUS_ONE: Value = Value::fixnum(-1).unwrap();

/// The results of the integer operations that also take flonums.
const INTEGER: Type = Type::EXACT_INTEGER.or(Type::FLONUM);

/// A pure row, from a closure over the heap and the checked arguments.
macro_rules! pure {
    ($name:literal, |$heap:pat_param $(, $argument:ident: $kind:ty)*| $body:expr $(, shortcut: $shortcut:expr $(, binary: $binary:expr)?)?) => {
        native!($name, |machine: &mut Machine $(, $argument: $kind)*| -> Outcome<_> {
            let $heap = &mut machine.heap;
            $body
        } $(, shortcut: $shortcut $(, binary: $binary)?)?)
        .pure()
    };
}

/// An operation that checks its two operands itself, when they are none of its quick cases.
macro_rules! binary {
    ($operation:ident) => {
        |machine: &mut Machine, a: Value, b: Value| $operation(&mut machine.heap, a, b)
    };
}

/// The row of `<` or its kin.
macro_rules! order {
    ($name:literal, $holds:ident, $comparison:ident) => {
        pure!($name, |_, first: Real, rest: Rest<Real>| chain(first.0, &rest, Ordering::$holds),
            shortcut: |a, b| Some(shortcuts::order(a, b)?.$holds().into()))
            .total()
            .inline(Inline::Compare(Comparison::$comparison))
    };
}

/// The row of `positive?` or `negative?`.
macro_rules! sign {
    ($name:literal, $comparison:ident) => {
        pure!($name, |_, x: Real| Ok(compare_with_zero(x.0) == Some(Ordering::$comparison)))
            .total()
            .inline(Inline::CompareWithZero(Comparison::$comparison))
    };
}

/// The row of a quotient or a remainder.
macro_rules! division {
    ($name:literal, $part:ident, $division:ident) => {
        pure!($name, |heap, n: Integer, d: Integer| $part(heap, n.0, d.0, Division::$division))
            .returns(INTEGER)
    };
}

macro_rules! rounding {
    ($name:literal, $rounding:ident) => {
        pure!($name, |heap, x: Real| round(heap, x.0, Rounding::$rounding))
            .returns(INTEGER)
            .total()
            .inline(Inline::Round(Rounding::$rounding))
    };
}

/// The row of a transcendental function that is defined everywhere, and is real within a domain.
macro_rules! entire {
    ($name:literal, $function:ident, $domain:expr) => {
        pure!($name, |heap, z: AnyNumber| transcendental(
            heap,
            z.0,
            $domain,
            (f64::$function, Complex64::$function),
            |z| Ok(z.$function())
        ))
        .returns(Type::NUMBER)
        .total()
    };
}

macro_rules! class {
    ($name:literal, $class:ident, |$argument:ident: $kind:ty| $test:expr) => {
        pure!($name, |_, $argument: $kind| Ok($test)).total().inline(Inline::NumberClass(NumberClass::$class))
    };
}

/// The row of a bitwise operation of any number of arguments.
macro_rules! bitwise {
    ($name:literal, $identity:expr, $operator:tt, $general:ident) => {
        pure!($name, |heap, operands: Rest<ExactInteger>| {
            let step = |heap: &mut _, a, b| bitwise(heap, a, b, |a, b| a $operator b);
            reduce(heap, &operands, $identity, step, Number::$general)
        }, shortcut: |a, b| Value::fixnum(a.as_fixnum()? $operator b.as_fixnum()?))
        .returns(Type::EXACT_INTEGER)
        .total()
    };
}

#[rustfmt::skip]
pub const TABLE: &[Row] = &[
    predicate!("number?", Type::NUMBER),
    predicate!("complex?", Type::NUMBER),
    predicate!("real?", Type::REAL),
    predicate!("exact-integer?", Type::EXACT_INTEGER),
    predicate!("%fixnum?", Type::FIXNUM),
    class!("rational?", Rational, |value: Value| Rational::accepts(value)),
    class!("integer?", Integer, |value: Value| Integer::accepts(value)),
    class!("exact?", Exact, |z: AnyNumber| !has_flonum(z.0, |_| true)),
    class!("inexact?", Inexact, |z: AnyNumber| has_flonum(z.0, |_| true)),
    class!("finite?", Finite, |z: AnyNumber| !has_flonum(z.0, |x| !x.is_finite())),
    class!("infinite?", Infinite, |z: AnyNumber| has_flonum(z.0, f64::is_infinite)),
    class!("nan?", Nan, |z: AnyNumber| has_flonum(z.0, f64::is_nan)),

    pure!("=", |_, first: AnyNumber, rest: Rest<AnyNumber>| equal(first.0, &rest),
        shortcut: |a, b| Some(shortcuts::order(a, b)?.is_eq().into()))
        .total().inline(Inline::Compare(Comparison::Equal)),
    order!("<", is_lt, Less),
    order!("<=", is_le, LessOrEqual),
    order!(">", is_gt, Greater),
    order!(">=", is_ge, GreaterOrEqual),
    pure!("zero?", |_, z: AnyNumber| Ok(is_zero(z.0)))
        .total().inline(Inline::CompareWithZero(Comparison::Equal)),
    sign!("positive?", Greater),
    sign!("negative?", Less),
    pure!("max", |heap, first: Real, rest: Rest<Real>| extreme(heap, first.0, &rest, Ordering::Greater),
        shortcut: |a, b| shortcuts::extreme(a, b, Ordering::Greater))
        .returns(Type::REAL).total().inline(Inline::Max),
    pure!("min", |heap, first: Real, rest: Rest<Real>| extreme(heap, first.0, &rest, Ordering::Less),
        shortcut: |a, b| shortcuts::extreme(a, b, Ordering::Less))
        .returns(Type::REAL).total().inline(Inline::Min),

    pure!("+", |heap, terms: Rest<AnyNumber>| reduce(heap, &terms, ZERO, add, Number::add),
        shortcut: |a, b| shortcuts::arithmetic(a, b, i64::checked_add, |x, y| x + y), binary: binary!(add_any))
        .returns(Type::NUMBER).total().inline(Inline::Add),
    pure!("*", |heap, factors: Rest<AnyNumber>| reduce(heap, &factors, ONE, multiply, Number::multiply),
        shortcut: |a, b| shortcuts::arithmetic(a, b, i64::checked_mul, |x, y| x * y), binary: binary!(multiply_any))
        .returns(Type::NUMBER).inline(Inline::Multiply),
    native!("-", difference, shortcut: |a, b| shortcuts::arithmetic(a, b, i64::checked_sub, |x, y| x - y),
        binary: binary!(subtract_any))
        .pure().returns(Type::NUMBER).total().inline(Inline::Subtract),
    native!("/", ratio, shortcut: shortcuts::quotient, binary: binary!(divide))
        .pure().returns(Type::NUMBER).inline(Inline::Divide),
    pure!("abs", |heap, x: Real| magnitude(heap, x.0)).returns(Type::REAL).total().inline(Inline::Abs),
    pure!("square", |heap, z: AnyNumber| multiply(heap, z.0, z.0))
        .returns(Type::NUMBER).inline(Inline::Square),

    division!("quotient", quotient, Truncate).inline(Inline::Quotient),
    division!("truncate-quotient", quotient, Truncate).inline(Inline::Quotient),
    division!("floor-quotient", quotient, Floor).inline(Inline::FloorQuotient),
    division!("remainder", remainder, Truncate).inline(Inline::Remainder),
    division!("truncate-remainder", remainder, Truncate).inline(Inline::Remainder),
    division!("modulo", remainder, Floor).inline(Inline::Modulo),
    division!("floor-remainder", remainder, Floor).inline(Inline::Modulo),
    division!("truncate/", quotient_and_remainder, Truncate).returns(Type::TUPLE).allocates().inline(Inline::TruncateDivision),
    division!("floor/", quotient_and_remainder, Floor).returns(Type::TUPLE).allocates().inline(Inline::FloorDivision),
    pure!("odd?", |_, n: Integer| Ok(is_odd(n.0))).inline(Inline::Odd),
    pure!("even?", |_, n: Integer| Ok(!is_odd(n.0))).inline(Inline::Even),
    pure!("gcd", |heap, operands: Rest<Integer>| fold(heap, ZERO, &operands, gcd, Number::gcd))
        .returns(INTEGER),
    pure!("lcm", |heap, operands: Rest<Integer>| fold(heap, ONE, &operands, lcm, Number::lcm))
        .returns(INTEGER),
    pure!("numerator", |heap, q: Rational| numerator(heap, q.0)).returns(INTEGER),
    pure!("denominator", |heap, q: Rational| denominator(heap, q.0)).returns(INTEGER),
    pure!("rationalize", |heap, x: Real, y: Real| general2(heap, x.0, y.0, Number::rationalize))
        .returns(Type::REAL),
    rounding!("floor", Floor),
    rounding!("ceiling", Ceiling),
    rounding!("truncate", Truncate),
    rounding!("round", Nearest),

    pure!("exact", |heap, z: AnyNumber| exact(heap, z.0)).returns(EXACT).inline(Inline::Exact),
    pure!("inexact->exact", |heap, z: AnyNumber| exact(heap, z.0)).returns(EXACT).inline(Inline::Exact),
    pure!("inexact", |heap, z: AnyNumber| inexact(heap, z.0))
        .returns(INEXACT).total().inline(Inline::Inexact),
    pure!("exact->inexact", |heap, z: AnyNumber| inexact(heap, z.0))
        .returns(INEXACT).total().inline(Inline::Inexact),

    entire!("exp", exp, ..).inline(Inline::Transcendental(Transcendental::Exp)),
    entire!("sin", sin, ..).inline(Inline::Transcendental(Transcendental::Sin)),
    entire!("cos", cos, ..).inline(Inline::Transcendental(Transcendental::Cos)),
    entire!("tan", tan, ..).inline(Inline::Transcendental(Transcendental::Tan)),
    entire!("asin", asin, -1.0..=1.0),
    entire!("acos", acos, -1.0..=1.0),
    native!("atan", atan).pure().returns(Type::NUMBER).inline(Inline::Transcendental(Transcendental::Atan)),
    native!("log", log).pure().returns(Type::NUMBER).inline(Inline::Transcendental(Transcendental::Log)),
    pure!("sqrt", |heap, z: AnyNumber| sqrt(heap, z.0)).returns(Type::NUMBER).inline(Inline::Sqrt),
    pure!("expt", |heap, base: AnyNumber, power: AnyNumber| expt(heap, base.0, power.0))
        .returns(Type::NUMBER).explosive().inline(Inline::Expt),
    native!("exact-integer-sqrt", exact_integer_sqrt).allocates().returns(Type::TUPLE),

    pure!("make-rectangular", |heap, x: Real, y: Real| rectangular(heap, x.0, y.0))
        .returns(Type::NUMBER).total(),
    pure!("make-polar", |heap, r: Real, turn: Real| polar(heap, r.0, turn.0))
        .returns(Type::NUMBER).total(),
    pure!("real-part", |_, z: AnyNumber| Ok(parts(z.0).0)).returns(Type::REAL).total().inline(Inline::ComplexPart(0)),
    pure!("imag-part", |_, z: AnyNumber| Ok(parts(z.0).1)).returns(Type::REAL).total().inline(Inline::ComplexPart(1)),
    pure!("magnitude", |heap, z: AnyNumber| magnitude(heap, z.0)).returns(Type::REAL),
    pure!("angle", |heap, z: AnyNumber| angle(heap, z.0)).returns(Type::REAL).total(),

    bitwise!("bitwise-and", MINUS_ONE, &, bitwise_and).inline(Inline::BitAnd),
    bitwise!("bitwise-ior", ZERO, |, bitwise_ior).inline(Inline::BitOr),
    bitwise!("bitwise-xor", ZERO, ^, bitwise_xor).inline(Inline::BitXor),
    pure!("bitwise-not", |heap, n: ExactInteger| subtract(heap, MINUS_ONE, n.0))
        .returns(Type::EXACT_INTEGER).total().inline(Inline::BitNot),
    pure!("arithmetic-shift", |heap, n: ExactInteger, count: ExactInteger| bits::shift(heap, n.0, count.0))
        .returns(Type::EXACT_INTEGER).explosive().inline(Inline::Shift),
    pure!("bit-count", |_, n: ExactInteger| bits::bit_count(n.0)).total(),
    pure!("integer-length", |_, n: ExactInteger| bits::integer_length(n.0)).total(),
    pure!("%first-set-bit", |_, n: ExactInteger| bits::first_set_bit(n.0)).total(),
    pure!("%bit-field", |heap, n: ExactInteger, start: Place, width: Place| bits::field(heap, n.0, start, width))
        .returns(Type::EXACT_INTEGER).explosive(),
    pure!("%bit-field-has?", |_, n: ExactInteger, start: Place, width: Place, bit: bool| {
        bits::field_has(n.0, start, width, bit)
    }),

    native!("number->string", number_to_string).allocates(),
    native!("string->number", string_to_number).reads().returns(Type::NUMBER.or(Type::FALSE)),
];

const EXACT: Type = Type::EXACT_INTEGER.or(Type::RATIO).or(Type::COMPLEX);
const INEXACT: Type = Type::FLONUM.or(Type::COMPLEX);

fn difference(machine: &mut Machine, first: AnyNumber, rest: Rest<AnyNumber>) -> Outcome<Value> {
    let heap = &mut machine.heap;
    if rest.is_empty() {
        negate(heap, first.0)
    } else {
        fold(heap, first.0, &rest, subtract, Number::subtract)
    }
}

/// Compiled code divides by one operand at a time, so a zero is an error before a later non-number is.
fn ratio(
    machine: &mut Machine,
    first: AnyNumber,
    second: Option<AnyNumber>,
    more: Rest<Value>,
) -> Outcome<Value> {
    let heap = &mut machine.heap;
    let Some(second) = second else { return divide(heap, ONE, first.0) };
    if more.is_empty() {
        return divide(heap, first.0, second.0);
    }
    let numbers = more.iter().take_while(|&&value| AnyNumber::from_value(value).is_some()).count();
    let total = divide(heap, first.0, second.0)?;
    let total = fold(heap, total, &more[..numbers], divide, Number::divide)?;
    more.get(numbers).map_or(Ok(total), |&wrong| Err(Failure::expected(AnyNumber::NOUN, wrong)))
}
