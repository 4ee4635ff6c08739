//! Division with remainder, divisors and bit operations, on heap numbers.

use super::arithmetic::{add, integer_value, subtract};
use super::bits::{self, Place};
use super::functions::magnitude;
use super::limbs::{Signed, limb_value};
use super::operands::{ExactInteger, general2};
use super::{ONE, ZERO};
use crate::number::Division;
use crate::primitive::Argument;
use crate::{Failure, Heap, Machine, Number, Outcome, Value};

/// The quotient and the remainder of two words, the second not zero.
#[inline]
pub fn divide_words(n: i64, d: i64, division: Division) -> (i64, i64) {
    let (quotient, rest) = (n / d, n % d);
    let rounds_down = division == Division::Floor && rest != 0 && (rest < 0) != (d < 0);
    if rounds_down { (quotient - 1, rest + d) } else { (quotient, rest) }
}

/// An integer of either exactness, if it is within the fixnums.
#[inline(always)]
fn small(n: Value) -> Option<i64> {
    n.as_fixnum().or_else(|| Value::fixnum(n.as_flonum()? as i64)?.as_fixnum())
}

/// One part of a division of integers, of either exactness, that are within the fixnums.
#[inline(always)]
fn divide_small(
    heap: &mut Heap,
    n: Value,
    d: Value,
    part: impl Fn(i64, i64) -> i64,
) -> Option<Outcome<Value>> {
    let result = part(small(n)?, small(d).filter(|&d| d != 0)?);
    let is_exact = n.as_fixnum().and(d.as_fixnum()).is_some();
    Some(if is_exact { integer_value(heap, result.into()) } else { heap.flonum(result as f64) })
}

#[inline]
pub fn quotient(heap: &mut Heap, n: Value, d: Value, division: Division) -> Outcome<Value> {
    divide_small(heap, n, d, |n, d| divide_words(n, d, division).0)
        .unwrap_or_else(|| quotient_any(heap, n, d, division))
}

#[inline]
pub fn remainder(heap: &mut Heap, n: Value, d: Value, division: Division) -> Outcome<Value> {
    divide_small(heap, n, d, |n, d| divide_words(n, d, division).1)
        .unwrap_or_else(|| remainder_any(heap, n, d, division))
}

fn quotient_any(heap: &mut Heap, n: Value, d: Value, division: Division) -> Outcome<Value> {
    if let Some(exponent) = exponent_of_mask(n, d, division) {
        let count = integer_value(heap, -(exponent as i128))?;
        return bits::shift(heap, n, count);
    }
    match divide_in_place(heap, n, d, division)? {
        Some((quotient, _)) => Ok(quotient),
        None => general2(heap, n, d, |n, d| Ok(n.divide_integers(d, division)?.0)),
    }
}

fn remainder_any(heap: &mut Heap, n: Value, d: Value, division: Division) -> Outcome<Value> {
    if let Some(exponent) = exponent_of_mask(n, d, division) {
        return bits::field(heap, n, Place(0), Place(exponent));
    }
    if let (Some(_), Some(dividend), Some(divisor)) = (n.as_bignum(), Signed::of(n), Signed::of(d))
        && let [limb @ (1..)] = *divisor.limbs()
    {
        let rest = limb_value(heap, dividend.negative, dividend.remainder_by_limb(limb))?;
        return if rounds_down(division, dividend, divisor, rest) { add(heap, rest, d) } else { Ok(rest) };
    }
    match divide_in_place(heap, n, d, division)? {
        Some((_, remainder)) => Ok(remainder),
        None => general2(heap, n, d, |n, d| Ok(n.divide_integers(d, division)?.1)),
    }
}

/// The exponent of the divisor, if the division of a bignum comes to a shift and a mask.
#[inline]
fn exponent_of_mask(n: Value, d: Value, division: Division) -> Option<usize> {
    let is_floor = !n.as_bignum()?.is_negative() || division == Division::Floor;
    Signed::of(d).filter(|divisor| is_floor && !divisor.negative)?.power_of_two()
}

pub fn quotient_and_remainder(heap: &mut Heap, n: Value, d: Value, division: Division) -> Outcome<Value> {
    match divide_in_place(heap, n, d, division)? {
        Some((quotient, remainder)) => heap.values(&[quotient, remainder]),
        None => two_values(heap, Number::check(n)?.divide_integers(&Number::check(d)?, division)?),
    }
}

/// The quotient and remainder of exact integers, if both are short, or the divisor is one limb or exceeds the dividend.
#[inline]
fn divide_in_place(
    heap: &mut Heap,
    n: Value,
    d: Value,
    division: Division,
) -> Outcome<Option<(Value, Value)>> {
    let (Some(dividend), Some(divisor)) = (Signed::of(n), Signed::of(d)) else { return Ok(None) };
    let negative = dividend.negative != divisor.negative;
    let (quotient, rest) = match (dividend.limbs(), divisor.limbs()) {
        (&[small], &[limb @ (1..)]) => {
            (limb_value(heap, negative, small / limb)?, limb_value(heap, dividend.negative, small % limb)?)
        }
        _ if let (Some(above), Some(below @ 1..)) = (dividend.short(), divisor.short()) => (
            heap.short_integer(negative, above / below)?,
            heap.short_integer(dividend.negative, above % below)?,
        ),
        (_, &[limb @ (1..)]) => {
            let (quotient, rest) = dividend.divide_by_limb(heap, limb, negative)?;
            (quotient, limb_value(heap, dividend.negative, rest)?)
        }
        _ if dividend.compare_magnitude(divisor).is_lt() => (ZERO, n),
        _ => return Ok(None),
    };
    if rounds_down(division, dividend, divisor, rest) {
        return Ok(Some((subtract(heap, quotient, ONE)?, add(heap, rest, d)?)));
    }
    Ok(Some((quotient, rest)))
}

/// Whether the quotient is one less than the truncated quotient, which left `rest`.
fn rounds_down(division: Division, dividend: Signed, divisor: Signed, rest: Value) -> bool {
    division == Division::Floor && dividend.negative != divisor.negative && rest != ZERO
}

#[inline]
pub fn gcd(heap: &mut Heap, a: Value, b: Value) -> Outcome<Value> {
    match (a.as_fixnum(), b.as_fixnum()) {
        (Some(m), Some(n)) => limb_value(heap, false, limb_gcd(m.unsigned_abs(), n.unsigned_abs())),
        _ => gcd_any(heap, a, b),
    }
}

fn gcd_any(heap: &mut Heap, a: Value, b: Value) -> Outcome<Value> {
    if let (Some(m), Some(n)) = (small(a), small(b)) {
        return heap.flonum(limb_gcd(m.unsigned_abs(), n.unsigned_abs()) as f64);
    }
    if a == ONE && ExactInteger::accepts(b) || b == ONE && ExactInteger::accepts(a) {
        return Ok(ONE);
    }
    let (Some(m), Some(n)) = (Signed::of(a), Signed::of(b)) else { return general2(heap, a, b, Number::gcd) };
    let divisor = match (m.limbs(), n.limbs()) {
        (&[x], &[y]) => limb_gcd(x, y),
        (_, &[limb @ (1..)]) => limb_gcd(m.remainder_by_limb(limb), limb),
        (&[limb @ (1..)], _) => limb_gcd(n.remainder_by_limb(limb), limb),
        (x, y) if x == y => return magnitude(heap, a),
        _ => return general2(heap, a, b, Number::gcd),
    };
    limb_value(heap, false, divisor)
}

/// One division brings the two to the same size, and Stein's algorithm does the rest with no branch to mispredict.
#[inline]
pub fn limb_gcd(a: u64, b: u64) -> u64 {
    let (small, large) = (a.min(b), a.max(b));
    let Some(rest @ 1..) = large.checked_rem(small) else { return if small == 0 { large } else { small } };
    let (mut a, mut b) = (small >> small.trailing_zeros(), rest >> rest.trailing_zeros());
    while a != b && b != 1 {
        (a, b) = (a.abs_diff(b) >> a.wrapping_sub(b).trailing_zeros(), a.min(b));
    }
    b << (small | rest).trailing_zeros()
}

#[inline]
pub fn lcm(heap: &mut Heap, a: Value, b: Value) -> Outcome<Value> {
    match (a.as_fixnum().map(i64::unsigned_abs), b.as_fixnum().map(i64::unsigned_abs)) {
        (Some(1), Some(n)) => limb_value(heap, false, n),
        (Some(m @ 2..), Some(n)) => integer_value(heap, i128::from(m / limb_gcd(m, n)) * i128::from(n)),
        _ => lcm_any(heap, a, b),
    }
}

fn lcm_any(heap: &mut Heap, a: Value, b: Value) -> Outcome<Value> {
    let is_exact = ExactInteger::accepts(a) && ExactInteger::accepts(b);
    let word = |n: Value| small(n).map(i64::unsigned_abs).or_else(|| Signed::of(n)?.short()?.try_into().ok());
    let (Some(m @ 1..), Some(n)) = (word(a), word(b)) else { return general2(heap, a, b, Number::lcm) };
    let multiple = u128::from(m / limb_gcd(m, n)) * u128::from(n);
    if is_exact { heap.short_integer(false, multiple) } else { heap.flonum(multiple as f64) }
}

#[inline]
pub fn is_odd(n: Value) -> bool {
    // A flonum too large for a word is even.
    Signed::of(n).map_or_else(
        || n.as_flonum().is_some_and(|x| x.abs() < i64::MAX as f64 && x as i64 % 2 != 0),
        |n| n.limbs()[0] % 2 == 1,
    )
}

pub fn exact_integer_sqrt(machine: &mut Machine, n: ExactInteger) -> Outcome<Value> {
    if let Some(n @ 0..) = n.0.as_fixnum() {
        // The root of the nearest flonum is at most one too large.
        let root = (n as f64).sqrt() as i64;
        let root = root - i64::from(root * root > n);
        return machine.heap.values(&[root, n - root * root].map(|it| Value::index(it as usize)));
    }
    let roots = Number::check(n.0)?.exact_integer_sqrt();
    two_values(&mut machine.heap, roots.map_err(|_| Failure::expected(usize::NOUN, n.0))?)
}

fn two_values(heap: &mut Heap, (first, second): (Number, Number)) -> Outcome<Value> {
    let values = [heap.number(&first)?, heap.number(&second)?];
    heap.values(&values)
}
