//! Checked numeric arguments that stay heap values, and the way from them to [`Number`] and back.

use super::limbs::Signed;
use super::{INTEGER, ONE};
use crate::number::{self, Complex64, NumberError, RADICES};
use crate::primitive::Argument;
use crate::{Failure, Heap, Number, Outcome, Type, Value};

macro_rules! operands {
    ($($name:ident: $set:expr, $noun:literal, |$value:ident| $test:expr;)*) => {$(
        #[derive(Clone, Copy)]
        pub struct $name(pub Value);

        impl $name {
            #[inline]
            pub fn accepts($value: Value) -> bool {
                $test
            }
        }

        impl Argument for $name {
            const TYPE: Type = $set;
            const NOUN: &'static str = $noun;

            #[inline]
            fn from_value(value: Value) -> Option<$name> {
                $name::accepts(value).then_some($name(value))
            }
        }
    )*};
}

operands! {
    ExactInteger: Type::EXACT_INTEGER, "an exact integer",
        |value| value.as_fixnum().is_some() || value.as_bignum().is_some();
    Integer: INTEGER, "an integer",
        |value| ExactInteger::accepts(value) || value.as_flonum().is_some_and(is_whole);
    Rational: Type::REAL, "a rational number",
        |value| fraction(value).is_some() || value.as_flonum().is_some_and(f64::is_finite);
    Real: Type::REAL, "a real number", |value| value.as_fixnum().is_some() || value.as_flonum().is_some() || fraction(value).is_some();
    AnyNumber: Type::NUMBER, "a number", |value| Real::accepts(value) || value.as_complex().is_some();
}

/// `fract` would call the C library.
#[inline]
fn is_whole(x: f64) -> bool {
    x as i64 as f64 == x || x.abs() >= i64::MAX as f64 && x.is_finite()
}

pub struct Radix(pub u32);

impl Argument for Radix {
    const TYPE: Type = Type::FIXNUM;
    const NOUN: &'static str = "a radix from 2 to 36";

    fn from_value(value: Value) -> Option<Radix> {
        value.as_fixnum()?.try_into().ok().filter(|radix| RADICES.contains(radix)).map(Radix)
    }
}

impl From<NumberError> for Failure {
    #[cold]
    fn from(error: NumberError) -> Failure {
        Failure::error(error.to_string(), &[])
    }
}

/// The numerator and denominator of an exact rational.
#[inline]
pub fn fraction(value: Value) -> Option<(Value, Value)> {
    if ExactInteger::accepts(value) {
        Some((value, ONE))
    } else {
        value.as_ratio().map(|ratio| ratio.parts())
    }
}

/// The nearest flonum to a real, where that is quickly found and is neither infinite nor subnormal.
#[inline(always)]
pub fn approximation(value: Value) -> Option<f64> {
    #[inline(never)]
    fn of_object(value: Value) -> Option<f64> {
        let lossless = |part: Value| part.as_fixnum().filter(|n| n.abs() >> f64::MANTISSA_DIGITS == 0);
        let Some(ratio) = value.as_ratio() else { return Signed::of(value)?.approximation() };
        let (numerator, denominator) = ratio.parts();
        Some(lossless(numerator)? as f64 / lossless(denominator)? as f64)
    }
    match value.as_fixnum() {
        Some(n) => Some(n as f64),
        None => value.as_flonum().or_else(|| of_object(value)),
    }
}

#[inline]
pub fn inexact_complex(value: Value) -> Option<Complex64> {
    let (real, imaginary) = value.as_complex()?.parts();
    Some(Complex64::new(real.as_flonum()?, imaginary.as_flonum()?))
}

#[inline(always)]
pub fn complex_value(heap: &mut Heap, z: Complex64) -> Outcome<Value> {
    let (real, imaginary) = (heap.flonum(z.re)?, heap.flonum(z.im)?);
    heap.complex(real, imaginary)
}

/// Computes any function of one number.
#[inline(never)]
pub fn general(
    heap: &mut Heap,
    z: Value,
    function: impl Fn(&Number) -> number::Result<Number>,
) -> Outcome<Value> {
    heap.number(&function(&Number::check(z)?).map_err(|error| explain(error, &[z]))?)
}

/// Computes any function of two numbers.
#[inline(never)]
pub fn general2(
    heap: &mut Heap,
    a: Value,
    b: Value,
    function: impl Fn(&Number, &Number) -> number::Result<Number>,
) -> Outcome<Value> {
    heap.number(&function(&Number::check(a)?, &Number::check(b)?).map_err(|error| explain(error, &[a, b]))?)
}

/// The failure for an error, with the operands where they help to understand it.
#[cold]
fn explain(error: NumberError, operands: &[Value]) -> Failure {
    match error {
        NumberError::NotFinite => Failure::error("no exact number equals", operands),
        NumberError::Undefined => Failure::error("undefined for", operands),
        _ => error.into(),
    }
}
