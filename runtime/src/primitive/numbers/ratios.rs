//! Rational arithmetic on numerators and denominators as they lie in the heap.
//!
//! Common factors are cancelled before multiplying, as in Knuth's section 4.5.1, so the results are
//! in lowest terms and every divisor is sought among numbers no longer than the operands.

use std::cmp::Ordering;

use super::arithmetic::{self, compare_with_zero, negate};
use super::integers::{gcd, limb_gcd, quotient};
use super::limbs::{Signed, limb_value};
use super::{ONE, ZERO};
use crate::number::{Division, NumberError};
use crate::primitive::eqv;
use crate::{Heap, Outcome, Value};

/// A numerator and a positive denominator, in lowest terms.
pub type Fraction = (Value, Value);

/// The four parts, if they are so short that a sum of two products of them fits in a word.
#[inline]
pub fn short((a, b): Fraction, (c, d): Fraction) -> Option<[i64; 4]> {
    let short = |part: Value| part.as_fixnum().filter(|n| n.unsigned_abs() >> 31 == 0);
    Some([short(a)?, short(b)?, short(c)?, short(d)?])
}

/// The quotient of two words, the second not zero.
#[inline]
pub fn reduced(heap: &mut Heap, numerator: i64, denominator: i64) -> Outcome<Value> {
    let (above, below) = (numerator.unsigned_abs(), denominator.unsigned_abs());
    let common = limb_gcd(above, below);
    let (above, below) = if common == 1 { (above, below) } else { (above / common, below / common) };
    let fraction =
        (limb_value(heap, (numerator < 0) != (denominator < 0), above)?, limb_value(heap, false, below)?);
    value(heap, fraction)
}

/// A sum or a difference, as `combine` adds or subtracts.
pub fn sum(
    heap: &mut Heap,
    (a, b): Fraction,
    (c, d): Fraction,
    combine: fn(&mut Heap, Value, Value) -> Outcome<Value>,
) -> Outcome<Value> {
    let common = gcd(heap, b, d)?;
    let (b_only, d_only) = (cancel(heap, b, common)?, cancel(heap, d, common)?);
    let (left, right) = (product(heap, a, d_only)?, product(heap, c, b_only)?);
    let total = combine(heap, left, right)?;
    let (numerator, d_rest) = match gcd(heap, total, common)? {
        ONE => (total, d),
        shared => (cancel(heap, total, shared)?, cancel(heap, d, shared)?),
    };
    let denominator = product(heap, b_only, d_rest)?;
    value(heap, (numerator, denominator))
}

pub fn multiply(heap: &mut Heap, (a, b): Fraction, (c, d): Fraction) -> Outcome<Value> {
    // A numerator has nothing in common with its own denominator.
    let ((a, d), (c, b)) = if eqv(b, d) || eqv(a, c) {
        ((a, d), (c, b))
    } else {
        (lowest_terms(heap, a, d)?, lowest_terms(heap, c, b)?)
    };
    let fraction = (product(heap, a, c)?, product(heap, b, d)?);
    value(heap, fraction)
}

pub fn divide(heap: &mut Heap, dividend: Fraction, (c, d): Fraction) -> Outcome<Value> {
    let reciprocal = match compare_with_zero(c) {
        Some(Ordering::Greater) => (d, c),
        Some(Ordering::Less) => (negate(heap, d)?, negate(heap, c)?),
        _ => return Err(NumberError::DivisionByZero.into()),
    };
    multiply(heap, dividend, reciprocal)
}

/// The order of two fractions of fixnums.
#[inline(always)]
pub fn compare_short((a, b): Fraction, (c, d): Fraction) -> Option<Ordering> {
    let cross = |m: Value, n: Value| Some(i128::from(m.as_fixnum()?) * i128::from(n.as_fixnum()?));
    Some(cross(a, d)?.cmp(&cross(c, b)?))
}

/// Leaves the heap alone, as a test must.
pub fn compare((a, b): Fraction, (c, d): Fraction) -> Option<Ordering> {
    if eqv(b, d) {
        return Some(Signed::of(a)?.compare(Signed::of(c)?));
    }
    let cross = |m: Value, n: Value| Some(m.to_integer()? * n.to_integer()?);
    Some(cross(a, d)?.cmp(&cross(c, b)?))
}

#[inline]
fn value(heap: &mut Heap, (numerator, denominator): Fraction) -> Outcome<Value> {
    if denominator == ONE || numerator == ZERO { Ok(numerator) } else { heap.ratio(numerator, denominator) }
}

fn lowest_terms(heap: &mut Heap, numerator: Value, denominator: Value) -> Outcome<Fraction> {
    let common = gcd(heap, numerator, denominator)?;
    Ok((cancel(heap, numerator, common)?, cancel(heap, denominator, common)?))
}

#[inline]
fn cancel(heap: &mut Heap, n: Value, factor: Value) -> Outcome<Value> {
    if factor == ONE { Ok(n) } else { quotient(heap, n, factor, Division::Truncate) }
}

#[inline]
fn product(heap: &mut Heap, a: Value, b: Value) -> Outcome<Value> {
    match (a, b) {
        (ONE, other) | (other, ONE) => Ok(other),
        _ => arithmetic::multiply(heap, a, b),
    }
}
