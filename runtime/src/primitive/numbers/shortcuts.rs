//! What two reals give, in the cases that need neither the heap nor a frame.

use std::cmp::Ordering;

use super::limbs::Signed;
use super::operands::fraction;
use super::ratios::compare_short;
use crate::Value;

/// A flonum, or a fixnum that a double holds exactly.
#[inline(always)]
fn double(x: Value) -> Option<f64> {
    match x.as_fixnum() {
        Some(n) => (n.unsigned_abs() >> f64::MANTISSA_DIGITS == 0).then_some(n as f64),
        None => x.as_flonum(),
    }
}

#[inline(always)]
pub fn order(a: Value, b: Value) -> Option<Ordering> {
    if let (Some(m), Some(n)) = (a.as_fixnum(), b.as_fixnum()) {
        return Some(m.cmp(&n));
    }
    if let Some(x) = double(a)
        && let Some(y) = double(b)
    {
        return x.partial_cmp(&y);
    }
    match compare_short(fraction(a)?, fraction(b)?) {
        None => Some(Signed::of(a)?.compare(Signed::of(b)?)),
        order => order,
    }
}

/// `max` when `wanted` is `Greater`, and `min` when it is `Less`.
#[inline(always)]
pub fn extreme(a: Value, b: Value, wanted: Ordering) -> Option<Value> {
    if let (Some(m), Some(n)) = (a.as_fixnum(), b.as_fixnum()) {
        return Some(if n.cmp(&m) == wanted { b } else { a });
    }
    let (x, y) = (double(a)?, double(b)?);
    Value::small_flonum(if y.partial_cmp(&x)? == wanted { y } else { x })
}

#[inline(always)]
pub fn arithmetic(
    a: Value,
    b: Value,
    exact: impl Fn(i64, i64) -> Option<i64>,
    inexact: impl Fn(f64, f64) -> f64,
) -> Option<Value> {
    match (a.as_fixnum(), b.as_fixnum()) {
        (Some(m), Some(n)) => Value::fixnum(exact(m, n)?),
        _ => Value::small_flonum(inexact(double(a)?, double(b)?)),
    }
}

#[inline(always)]
pub fn quotient(a: Value, b: Value) -> Option<Value> {
    Value::small_flonum(double(a)? / b.as_flonum()?)
}
