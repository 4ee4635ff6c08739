//! The field operations and order on two heap numbers, and their extension to many.

use std::cmp::Ordering;

use super::functions::parts;
use super::limbs::{SCHOOLBOOK_LIMBS, Signed};
use super::operands::{approximation, complex_value, fraction, general, general2, inexact_complex};
use super::ratios::{self, Fraction, short};
use super::{ONE, ZERO};
use crate::number::{self, Complex64};
use crate::primitive::{Argument, eqv};
use crate::{Heap, Number, Outcome, Value};

/// Two numbers, in the cheapest form that holds both.
enum Operands {
    Fixnums(i64, i64),
    Integers(Signed, Signed),
    Fractions(Fraction, Fraction),
    Flonums(f64, f64),
    Complexes(Complex64, Complex64),
    ComplexAndReal(Complex64, f64),
    RealAndComplex(f64, Complex64),
    Other,
}

impl Operands {
    #[inline(always)]
    fn of(a: Value, b: Value) -> Operands {
        if let (Some(a), Some(b)) = (a.as_fixnum(), b.as_fixnum()) {
            return Operands::Fixnums(a, b);
        }
        if let (Some(x), Some(y)) = (a.as_flonum(), b.as_flonum()) {
            return Operands::Flonums(x, y);
        }
        if let (Some(a), Some(b)) = (Signed::of(a), Signed::of(b)) {
            return Operands::Integers(a, b);
        }
        let operands = match (a.as_complex(), b.as_complex()) {
            (None, None) if let (Some(a), Some(b)) = (fraction(a), fraction(b)) => {
                Some(Operands::Fractions(a, b))
            }
            (None, None) => approximation(a).zip(approximation(b)).map(|(x, y)| Operands::Flonums(x, y)),
            (Some(_), None) => {
                complex_beside(a, b).zip(approximation(b)).map(|(z, y)| Operands::ComplexAndReal(z, y))
            }
            (None, Some(_)) => {
                approximation(a).zip(complex_beside(b, a)).map(|(x, w)| Operands::RealAndComplex(x, w))
            }
            _ => complex_beside(a, b).zip(complex_beside(b, a)).map(|(z, w)| Operands::Complexes(z, w)),
        };
        operands.unwrap_or(Operands::Other)
    }
}

/// A complex number that is inexact, or that has fixnums for parts and meets an inexact number, as `+i` often does.
#[inline(always)]
fn complex_beside(z: Value, other: Value) -> Option<Complex64> {
    if let Some(z) = inexact_complex(z) {
        return Some(z);
    }
    let ((re, im), _) = (parts(z), parts(other).0.as_flonum()?);
    Some(Complex64::new(re.as_fixnum()? as f64, im.as_fixnum()? as f64))
}

/// Defines an operation as a case for fixnums, which its callers have in line, and a function for the rest.
macro_rules! fixnums_first {
    ($name:ident, $checked:ident, $otherwise:ident) => {
        #[inline(always)]
        pub fn $name(heap: &mut Heap, a: Value, b: Value) -> Outcome<Value> {
            match a.as_fixnum().zip(b.as_fixnum()).and_then(|(m, n)| Value::fixnum(m.$checked(n)?)) {
                Some(fixnum) => Ok(fixnum),
                None => $otherwise(heap, a, b),
            }
        }
    };
}

fixnums_first!(add, checked_add, add_any);
fixnums_first!(subtract, checked_sub, subtract_any);
fixnums_first!(multiply, checked_mul, multiply_any);

pub fn add_any(heap: &mut Heap, a: Value, b: Value) -> Outcome<Value> {
    match Operands::of(a, b) {
        Operands::Fixnums(m, n) => integer_value(heap, (m + n).into()),
        Operands::Integers(m, n) => m.add(heap, n),
        Operands::Fractions(p, q) if let Some([a, b, c, d]) = short(p, q) => {
            ratios::reduced(heap, a * d + c * b, b * d)
        }
        Operands::Fractions(p, q) => ratios::sum(heap, p, q, add),
        Operands::Flonums(x, y) => heap.flonum(x + y),
        Operands::Complexes(z, w) => complex_value(heap, z + w),
        Operands::ComplexAndReal(z, x) | Operands::RealAndComplex(x, z) => {
            complex_value(heap, Complex64::new(z.re + x, z.im))
        }
        Operands::Other => general2(heap, a, b, Number::add),
    }
}

pub fn subtract_any(heap: &mut Heap, a: Value, b: Value) -> Outcome<Value> {
    match Operands::of(a, b) {
        Operands::Fixnums(m, n) => integer_value(heap, (m - n).into()),
        Operands::Integers(m, n) => m.add(heap, n.negated()),
        Operands::Fractions(p, q) if let Some([a, b, c, d]) = short(p, q) => {
            ratios::reduced(heap, a * d - c * b, b * d)
        }
        Operands::Fractions(p, q) => ratios::sum(heap, p, q, subtract),
        Operands::Flonums(x, y) => heap.flonum(x - y),
        Operands::Complexes(z, w) => complex_value(heap, z - w),
        Operands::ComplexAndReal(z, y) => complex_value(heap, Complex64::new(z.re - y, z.im)),
        Operands::RealAndComplex(x, w) => complex_value(heap, Complex64::new(x - w.re, -w.im)),
        Operands::Other => general2(heap, a, b, Number::subtract),
    }
}

pub fn multiply_any(heap: &mut Heap, a: Value, b: Value) -> Outcome<Value> {
    match Operands::of(a, b) {
        Operands::Fixnums(m, n) => integer_value(heap, i128::from(m) * i128::from(n)),
        Operands::Integers(..) if a == ZERO || b == ZERO => Ok(ZERO),
        Operands::Integers(m, n) if m.limbs().len().min(n.limbs().len()) <= SCHOOLBOOK_LIMBS => {
            m.multiply(heap, n)
        }
        Operands::Fractions(p, q) if let Some([a, b, c, d]) = short(p, q) => {
            ratios::reduced(heap, a * c, b * d)
        }
        Operands::Fractions(p, q) => ratios::multiply(heap, p, q),
        Operands::Flonums(x, y) => heap.flonum(x * y),
        Operands::Complexes(z, w) => complex_value(heap, z * w),
        Operands::ComplexAndReal(z, x) | Operands::RealAndComplex(x, z) => complex_value(heap, z.scale(x)),
        Operands::Integers(..) | Operands::Other => general2(heap, a, b, Number::multiply),
    }
}

pub fn divide(heap: &mut Heap, a: Value, b: Value) -> Outcome<Value> {
    match Operands::of(a, b) {
        _ if b == ZERO => general2(heap, a, b, Number::divide),
        Operands::Fixnums(m, n) => ratios::reduced(heap, m, n),
        Operands::Fractions(p, q) if let Some([a, b, c, d]) = short(p, q) => {
            ratios::reduced(heap, a * d, b * c)
        }
        Operands::Integers(..) => ratios::divide(heap, (a, ONE), (b, ONE)),
        Operands::Fractions(p, q) => ratios::divide(heap, p, q),
        Operands::Flonums(x, y) => heap.flonum(x / y),
        Operands::Complexes(z, w) => complex_value(heap, z / w),
        Operands::ComplexAndReal(z, y) => complex_value(heap, Complex64::new(z.re / y, z.im / y)),
        Operands::RealAndComplex(x, w) => complex_value(heap, Complex64::new(x, 0.0) / w),
        Operands::Other => general2(heap, a, b, Number::divide),
    }
}

pub fn negate(heap: &mut Heap, z: Value) -> Outcome<Value> {
    match z.as_flonum() {
        Some(x) => heap.flonum(-x),
        None if z.as_complex().is_some() => general(heap, z, |z| Ok(z.negate())),
        None => subtract(heap, ZERO, z),
    }
}

/// The order of two reals, or `None` if either is NaN.
#[inline(always)]
pub fn compare(a: Value, b: Value) -> Outcome<Option<Ordering>> {
    if let (Some(m), Some(n)) = (a.as_fixnum(), b.as_fixnum()) {
        return Ok(Some(m.cmp(&n)));
    }
    match (a.as_flonum(), b.as_flonum()) {
        (Some(x), Some(y)) => Ok(x.partial_cmp(&y)),
        _ => compare_any(a, b),
    }
}

#[inline(never)]
fn compare_any(a: Value, b: Value) -> Outcome<Option<Ordering>> {
    let is_lossless =
        |value: Value, x: f64| value.as_flonum().is_some() || value.as_fixnum() == Some(x as i64);
    match Operands::of(a, b) {
        Operands::Fixnums(m, n) => Ok(Some(m.cmp(&n))),
        Operands::Integers(m, n) => Ok(Some(m.compare(n))),
        Operands::Fractions(p, q) => {
            Ok(ratios::compare_short(p, q).or_else(|| compare_sizes(a, b)).or_else(|| ratios::compare(p, q)))
        }
        Operands::Flonums(x, y) if x != y || (is_lossless(a, x) && is_lossless(b, y)) => {
            Ok(x.partial_cmp(&y))
        }
        _ if let Some(order) = compare_sizes(a, b) => Ok(Some(order)),
        _ => Ok(Number::check(a)?.compare(&Number::check(b)?)?),
    }
}

/// The order of two reals, if their signs or their lengths in bits settle it.
fn compare_sizes(a: Value, b: Value) -> Option<Ordering> {
    // Within one of the logarithm of the magnitude.
    let size = |x: Value| match fraction(x) {
        Some((above, below)) => {
            Some(Signed::of(above)?.bit_length() as f64 - Signed::of(below)?.bit_length() as f64)
        }
        None => Some(x.as_flonum()?.abs().log2()),
    };
    let (sign, other_sign, gap) = (compare_with_zero(a)?, compare_with_zero(b)?, size(a)? - size(b)?);
    match sign {
        _ if sign != other_sign || sign.is_eq() => Some(sign.cmp(&other_sign)),
        _ if gap.abs() > 2.0 => Some(if gap > 0.0 { sign } else { sign.reverse() }),
        _ => None,
    }
}

/// How a real compares with zero.
#[inline]
pub fn compare_with_zero(x: Value) -> Option<Ordering> {
    if let Some(n) = x.as_fixnum() {
        return Some(n.cmp(&0));
    }
    let Some((numerator, _)) = fraction(x) else { return x.as_flonum()?.partial_cmp(&0.0) };
    Some(if Signed::of(numerator)?.negative { Ordering::Less } else { Ordering::Greater })
}

/// Whether each real stands in the relation to the next.
#[inline]
pub fn chain(mut left: Value, rest: &[Value], holds: impl Fn(Ordering) -> bool) -> Outcome<bool> {
    for &right in rest {
        if !compare(left, right)?.is_some_and(&holds) {
            return Ok(false);
        }
        left = right;
    }
    Ok(true)
}

#[inline]
pub fn equal(first: Value, rest: &[Value]) -> Outcome<bool> {
    if let [other] = *rest
        && fraction(first).and(fraction(other)).is_some()
    {
        return Ok(eqv(first, other));
    }
    equal_any(first, rest)
}

fn equal_any(first: Value, rest: &[Value]) -> Outcome<bool> {
    let (a, b) = parts(first);
    for (c, d) in rest.iter().map(|&other| parts(other)) {
        let same = |x: Value, y: Value| match fraction(x).and(fraction(y)) {
            Some(_) => Ok(eqv(x, y)),
            None => compare(x, y).map(|order| order == Some(Ordering::Equal)),
        };
        if !same(a, c)? || ((b, d) != (ZERO, ZERO) && !same(b, d)?) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Folds from the left, by `step` on heap values or by its equivalent `general` on numbers.
#[inline]
pub fn fold(
    heap: &mut Heap,
    mut total: Value,
    mut rest: &[Value],
    step: impl Fn(&mut Heap, Value, Value) -> Outcome<Value>,
    general: impl Fn(&Number, &Number) -> number::Result<Number>,
) -> Outcome<Value> {
    /// A primitive never collects, so the totals of a longer fold than this are kept out of the heap.
    const SHORT: usize = 8;
    while let [next, later @ ..] = rest {
        if later.len() > SHORT && total.is_pointer() {
            let combine =
                |total, &next: &Value| -> Outcome<Number> { Ok(general(&total, &Number::check(next)?)?) };
            return heap.number(&rest.iter().try_fold(Number::check(total)?, combine)?);
        }
        (total, rest) = (step(heap, total, *next)?, later);
    }
    Ok(total)
}

/// Like [`fold`], from the first operand. The identity serves only when there is none.
#[inline]
pub fn reduce(
    heap: &mut Heap,
    operands: &[Value],
    identity: Value,
    step: impl Fn(&mut Heap, Value, Value) -> Outcome<Value>,
    general: impl Fn(&Number, &Number) -> number::Result<Number>,
) -> Outcome<Value> {
    operands.split_first().map_or(Ok(identity), |(&first, rest)| fold(heap, first, rest, step, general))
}

#[inline]
pub fn integer_value(heap: &mut Heap, n: i128) -> Outcome<Value> {
    i64::try_from(n)
        .ok()
        .and_then(Value::fixnum)
        .map_or_else(|| heap.short_integer(n < 0, n.unsigned_abs()), Ok)
}
