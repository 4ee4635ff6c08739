//! The other functions of heap numbers: parts, rounding, exactness, powers and text.

use std::cmp::Ordering;
use std::ops::RangeBounds;

use super::arithmetic::{compare, compare_with_zero, integer_value, negate};
use super::integers::divide_words;
use super::operands::{
    AnyNumber, Radix, Real, approximation, complex_value, fraction, general, general2, inexact_complex,
};
use super::{ONE, ZERO, bits};
use crate::number::{self, Complex64, Division, Rounding};
use crate::primitive::Argument;
use crate::value::Str;
use crate::{Heap, Machine, Number, Outcome, Value};

/// The real and imaginary parts.
#[inline]
pub fn parts(z: Value) -> (Value, Value) {
    z.as_complex().map_or((z, ZERO), |complex| complex.parts())
}

#[inline]
pub fn has_flonum(z: Value, test: impl Fn(f64) -> bool + Copy) -> bool {
    let (real, imaginary) = parts(z);
    real.as_flonum().is_some_and(test) || imaginary.as_flonum().is_some_and(test)
}

#[inline]
pub fn is_zero(z: Value) -> bool {
    <[Value; 2]>::from(parts(z)).into_iter().all(|part| compare_with_zero(part) == Some(Ordering::Equal))
}

#[inline]
pub fn rectangular(heap: &mut Heap, real: Value, imaginary: Value) -> Outcome<Value> {
    if imaginary == ZERO {
        Ok(real)
    } else if real.as_flonum().is_some() == imaginary.as_flonum().is_some() {
        heap.complex(real, imaginary)
    } else {
        let (real, imaginary) = (inexact(heap, real)?, inexact(heap, imaginary)?);
        heap.complex(real, imaginary)
    }
}

#[inline]
pub fn magnitude(heap: &mut Heap, z: Value) -> Outcome<Value> {
    if let Some(x) = z.as_flonum().map(f64::abs).or_else(|| Some(inexact_complex(z)?.magnitude())) {
        return heap.flonum(x);
    }
    match compare_with_zero(z) {
        Some(Ordering::Less) => negate(heap, z),
        Some(_) => Ok(z),
        None => general(heap, z, Number::magnitude),
    }
}

/// `max` when `wanted` is `Greater`, and `min` when it is `Less`. The earlier of two equals wins.
#[inline]
pub fn extreme(heap: &mut Heap, first: Value, rest: &[Value], wanted: Ordering) -> Outcome<Value> {
    rest.iter().try_fold(first, |best, &next| {
        if let (Some(m), Some(n)) = (best.as_fixnum(), next.as_fixnum()) {
            return Ok(if n.cmp(&m) == wanted { next } else { best });
        }
        if let Some(order) = best.as_flonum().zip(next.as_flonum()).and_then(|(x, y)| y.partial_cmp(&x)) {
            return Ok(if order == wanted { next } else { best });
        }
        let winner = match compare(next, best)? {
            None => return heap.flonum(f64::NAN),
            Some(order) if order == wanted => next,
            Some(_) => best,
        };
        if best.as_flonum().or(next.as_flonum()).is_some() { inexact(heap, winner) } else { Ok(winner) }
    })
}

#[inline]
pub fn round(heap: &mut Heap, x: Value, rounding: Rounding) -> Outcome<Value> {
    match x.as_flonum() {
        Some(x) => heap.flonum(rounding.of_f64(x)),
        None if let Some((above, below)) = x.as_ratio().map(|ratio| ratio.parts())
            && let (Some(n), Some(d)) = (above.as_fixnum(), below.as_fixnum()) =>
        {
            let (floor, excess) = divide_words(n, d, Division::Floor);
            let up = rounding.goes_up(floor < 0, floor % 2 != 0, || (2 * excess).cmp(&d));
            integer_value(heap, (floor + i64::from(up)).into())
        }
        None if x.as_ratio().is_some() => general(heap, x, |x| x.round(rounding)),
        None => Ok(x),
    }
}

/// The denominator of a flonum that is not tiny.
fn binary_denominator(x: f64) -> Option<f64> {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    const BIAS: u64 = f64::MAX_EXP as u64 - 1;
    let zeros = (x.to_bits() | 1 << FRACTION_BITS).trailing_zeros();
    let places = (BIAS + u64::from(FRACTION_BITS - zeros)).saturating_sub(x.abs().to_bits() >> FRACTION_BITS);
    (places < BIAS).then(|| f64::from_bits((BIAS + places) << FRACTION_BITS))
}

#[inline]
pub fn numerator(heap: &mut Heap, q: Value) -> Outcome<Value> {
    match (fraction(q), q.as_flonum()) {
        (Some((numerator, _)), _) => Ok(numerator),
        (_, Some(x)) if let Some(denominator) = binary_denominator(x) => heap.flonum(x * denominator),
        _ => general(heap, q, Number::numerator),
    }
}

#[inline]
pub fn denominator(heap: &mut Heap, q: Value) -> Outcome<Value> {
    match (fraction(q), q.as_flonum()) {
        (Some((_, denominator)), _) => Ok(denominator),
        (_, Some(x)) if let Some(denominator) = binary_denominator(x) => heap.flonum(denominator),
        _ => general(heap, q, Number::denominator),
    }
}

#[inline]
pub fn exact(heap: &mut Heap, z: Value) -> Outcome<Value> {
    match z.as_flonum() {
        Some(x) if x.abs() < i64::MAX as f64 && x as i64 as f64 == x => {
            integer_value(heap, (x as i64).into())
        }
        Some(x) if let Some(below @ 2.0..1e18) = binary_denominator(x) => {
            let (above, below) =
                (integer_value(heap, ((x * below) as i64).into())?, Value::index(below as usize));
            heap.ratio(above, below)
        }
        _ if has_flonum(z, |_| true) => general(heap, z, Number::to_exact),
        _ => Ok(z),
    }
}

#[inline]
pub fn inexact(heap: &mut Heap, z: Value) -> Outcome<Value> {
    match approximation(z) {
        Some(x) => heap.flonum(x),
        None => general(heap, z, |z| Ok(z.to_inexact())),
    }
}

#[inline]
pub fn sqrt(heap: &mut Heap, z: Value) -> Outcome<Value> {
    let of_small = |heap: &mut Heap, n: u64| {
        let root = (n as f64).sqrt();
        if (root as u64).pow(2) == n { Ok(Value::index(root as usize)) } else { heap.flonum(root) }
    };
    match (z.as_fixnum().filter(|n| n.unsigned_abs() >> f64::MANTISSA_DIGITS == 0), z.as_flonum()) {
        (Some(n @ 0..), _) => of_small(heap, n.unsigned_abs()),
        (Some(n), _) => of_small(heap, n.unsigned_abs()).and_then(|root| rectangular(heap, ZERO, root)),
        (_, Some(x)) if x >= 0.0 => heap.flonum(x.sqrt()),
        (_, Some(x)) if x < 0.0 => complex_value(heap, Complex64::new(0.0, (-x).sqrt())),
        _ if let Some(root) = inexact_complex(z).map(Complex64::sqrt).filter(|root| root.re > 0.0) => {
            complex_value(heap, root)
        }
        _ => general(heap, z, Number::sqrt),
    }
}

#[inline]
pub fn expt(heap: &mut Heap, base: Value, power: Value) -> Outcome<Value> {
    if let (Some(x), Some(y)) = (base.as_flonum(), power.as_flonum())
        && x > 0.0
    {
        return heap.flonum(x.powf(y));
    }
    expt_any(heap, base, power)
}

fn expt_any(heap: &mut Heap, base: Value, power: Value) -> Outcome<Value> {
    let small = |base: Value| base.as_fixnum()?.checked_pow(power.as_fixnum()?.try_into().ok()?);
    if let Some(n) = small(base) {
        return integer_value(heap, n.into());
    }
    if let Some((above, below)) = base.as_ratio().map(|ratio| ratio.parts())
        && let (Some(above), Some(below @ 2..)) = (small(above), small(below))
    {
        let (above, below) = (integer_value(heap, above.into())?, integer_value(heap, below.into())?);
        return heap.ratio(above, below);
    }
    match (base.as_flonum(), power.as_fixnum()) {
        (Some(x), Some(2)) => heap.flonum(x * x),
        (Some(x), Some(n)) if i32::try_from(n).is_ok() => heap.flonum(x.powf(n as f64)),
        (None, Some(2)) if let Some(z) = inexact_complex(base) => complex_value(heap, z * z),
        (None, Some(1..)) if base == Value::index(2) => bits::shift(heap, ONE, power),
        _ => match (approximation(base), approximation(power)) {
            (Some(x), Some(y)) if x > 0.0 && base.as_flonum().or(power.as_flonum()).is_some() => {
                heap.flonum(x.powf(y))
            }
            _ => general2(heap, base, power, Number::expt),
        },
    }
}

/// A transcendental function. Within `domain` it is real, and is exact only at an exact 0 or 1.
#[inline]
pub fn transcendental(
    heap: &mut Heap,
    z: Value,
    domain: impl RangeBounds<f64>,
    (real, complex): (impl Fn(f64) -> f64, impl Fn(Complex64) -> Complex64),
    any: impl Fn(&Number) -> number::Result<Number>,
) -> Outcome<Value> {
    match approximation(z) {
        Some(x) if domain.contains(&x) && z != ZERO && z != ONE => heap.flonum(real(x)),
        _ if let Some(z) = inexact_complex(z) => complex_value(heap, complex(z)),
        _ => general(heap, z, any),
    }
}

pub fn log(machine: &mut Machine, z: AnyNumber, base: Option<AnyNumber>) -> Outcome<Value> {
    match base {
        None => transcendental(&mut machine.heap, z.0, f64::MIN_POSITIVE.., (f64::ln, Complex64::ln), |z| {
            Ok(z.log())
        }),
        Some(base) => match [z.0, base.0]
            .map(|it| approximation(it).filter(|x| x.is_normal() && *x > 0.0 && *x != 1.0))
        {
            [Some(x), Some(base)] => machine.heap.flonum(number::log_base(x, base)),
            _ => general2(&mut machine.heap, z.0, base.0, Number::log_base),
        },
    }
}

pub fn atan(machine: &mut Machine, y: AnyNumber, x: Option<Real>) -> Outcome<Value> {
    let heap = &mut machine.heap;
    let Some(Real(x)) = x else {
        return transcendental(heap, y.0, .., (f64::atan, Complex64::atan), Number::atan);
    };
    match (approximation(Real::check(y.0)?.0), approximation(x)) {
        (Some(ordinate), Some(abscissa)) if y.0 != ZERO => heap.flonum(ordinate.atan2(abscissa)),
        _ => general2(heap, y.0, x, Number::atan2),
    }
}

pub fn angle(heap: &mut Heap, z: Value) -> Outcome<Value> {
    match inexact_complex(z) {
        Some(z) => heap.flonum(z.angle()),
        None if let Some(x) = z.as_flonum() => {
            heap.flonum(if x > 0.0 { 0.0 } else { Complex64::new(x, 0.0).angle() })
        }
        None => general(heap, z, |z| Ok(z.angle())),
    }
}

pub fn polar(heap: &mut Heap, magnitude: Value, angle: Value) -> Outcome<Value> {
    match (approximation(magnitude), approximation(angle)) {
        (Some(r), Some(turn)) if magnitude != ZERO && angle != ZERO => {
            complex_value(heap, Complex64::polar(r, turn))
        }
        _ => general2(heap, magnitude, angle, Number::polar),
    }
}

pub fn number_to_string(machine: &mut Machine, z: AnyNumber, radix: Option<Radix>) -> Outcome<Str> {
    let radix = radix.map_or(10, |radix| radix.0);
    match z.0.as_fixnum() {
        Some(n) => machine.heap.latin1_string(number::digits(n, radix, &mut [0; _])),
        None => machine.heap.latin1_string(Number::check(z.0)?.to_string_radix(radix).as_bytes()),
    }
}

/// Text such as `1/0` gives `#f`, since R7RS allows no error on account of the text.
pub fn string_to_number(machine: &mut Machine, text: Str, radix: Option<Radix>) -> Outcome<Value> {
    let (radix, text) = (radix.map_or(10, |radix| radix.0), text.utf8(&machine.heap));
    if let Some(fixnum) = i64::from_str_radix(&text, radix).ok().and_then(Value::fixnum) {
        return Ok(fixnum);
    }
    Number::parse(&text, radix).ok().flatten().map_or(Ok(Value::FALSE), |number| machine.heap.number(&number))
}
