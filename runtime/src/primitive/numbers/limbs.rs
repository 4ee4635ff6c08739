//! Exact integer arithmetic that reads limbs where they lie in the heap and writes its result there.
//!
//! These are the schoolbook algorithms, which take less time than copying the operands out would.
//! Long products, and division by more than one limb, are left to [`Number`](crate::Number).

use std::cmp::Ordering;

use crate::number::check_size;
use crate::value::Bignum;
use crate::{Heap, Outcome, Value};

/// Above this many limbs in the shorter factor, the subquadratic algorithms repay their copying.
pub const SCHOOLBOOK_LIMBS: usize = 24;

/// A fixnum or a bignum, as a sign and a magnitude.
#[derive(Clone, Copy)]
pub struct Signed {
    pub negative: bool,
    magnitude: Magnitude,
}

#[derive(Clone, Copy)]
enum Magnitude {
    Small(u64),
    Large(Bignum),
}

impl Signed {
    #[inline]
    pub fn of(value: Value) -> Option<Signed> {
        Some(match value.as_fixnum() {
            Some(n) => Signed { negative: n < 0, magnitude: Magnitude::Small(n.unsigned_abs()) },
            None => {
                let bignum = value.as_bignum()?;
                Signed { negative: bignum.is_negative(), magnitude: Magnitude::Large(bignum) }
            }
        })
    }

    /// From the least significant. There is at least one, and only zero ends in a zero.
    #[inline]
    pub fn limbs(&self) -> &[u64] {
        match &self.magnitude {
            Magnitude::Small(limb) => std::slice::from_ref(limb),
            Magnitude::Large(bignum) => bignum.limbs(),
        }
    }

    /// The magnitude, if it has at most two limbs.
    #[inline]
    pub fn short(self) -> Option<u128> {
        match *self.limbs() {
            [low] => Some(low.into()),
            [low, high] => Some(u128::from(high) << u64::BITS | u128::from(low)),
            _ => None,
        }
    }

    /// Of the magnitude.
    #[inline]
    pub fn bit_length(self) -> usize {
        let limbs = self.limbs();
        limbs.len() * u64::BITS as usize - limbs[limbs.len() - 1].leading_zeros() as usize
    }

    /// Zero has no end to them.
    #[inline]
    pub fn trailing_zeros(self) -> Option<usize> {
        let place = self.limbs().iter().position(|&limb| limb != 0)?;
        Some(place * u64::BITS as usize + self.limbs()[place].trailing_zeros() as usize)
    }

    /// The exponent, if the magnitude is a power of two.
    #[inline]
    pub fn power_of_two(self) -> Option<usize> {
        let (top, others) = self.limbs().split_last()?;
        (top.is_power_of_two() && others.iter().all(|&limb| limb == 0)).then(|| self.bit_length() - 1)
    }

    /// The nearest flonum, if it is finite.
    pub fn approximation(self) -> Option<f64> {
        let magnitude = match *self.limbs() {
            _ if self.bit_length() >= f64::MAX_EXP as usize => return None,
            [ref rest @ .., next, top] => {
                // The lowest bit stands for all that are left out, so that there is one rounding.
                let leading =
                    u128::from(top) << 64 | u128::from(next) | u128::from(rest.iter().any(|&limb| limb != 0));
                leading as f64 * 2.0_f64.powi(64 * rest.len() as i32)
            }
            ref limbs => limbs[0] as f64,
        };
        Some(if self.negative { -magnitude } else { magnitude })
    }

    /// The negation, for use as an addend: it may be a negative zero.
    pub fn negated(self) -> Signed {
        Signed { negative: !self.negative, ..self }
    }

    #[inline]
    pub fn compare(self, other: Signed) -> Ordering {
        match (self.negative, other.negative) {
            (false, false) => self.compare_magnitude(other),
            (true, true) => other.compare_magnitude(self),
            (this, that) => that.cmp(&this),
        }
    }

    #[inline]
    pub fn compare_magnitude(self, other: Signed) -> Ordering {
        let (a, b) = (self.limbs(), other.limbs());
        a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
    }

    #[inline]
    pub fn add(self, heap: &mut Heap, other: Signed) -> Outcome<Value> {
        match self.short().zip(other.short()) {
            Some((a, b)) if self.negative != other.negative => {
                heap.short_integer(self.negative ^ (a < b), a.abs_diff(b))
            }
            Some((a, b)) if let Some(sum) = a.checked_add(b) => heap.short_integer(self.negative, sum),
            _ => self.add_long(heap, other),
        }
    }

    fn add_long(self, heap: &mut Heap, other: Signed) -> Outcome<Value> {
        let (large, small) =
            if self.compare_magnitude(other).is_lt() { (other, self) } else { (self, other) };
        let (long, short) = (large.limbs(), small.limbs());
        if large.negative == small.negative {
            heap.integer_with(large.negative, long.len() + 1, |sum| {
                sum[long.len()] = ripple(sum, long, short, u64::carrying_add).into();
            })
        } else {
            heap.integer_with(large.negative, long.len(), |difference| {
                ripple(difference, long, short, u64::borrowing_sub);
            })
        }
    }

    #[inline]
    pub fn multiply(self, heap: &mut Heap, other: Signed) -> Outcome<Value> {
        match self.short().zip(other.short()).and_then(|(a, b)| a.checked_mul(b)) {
            Some(product) => heap.short_integer(self.negative != other.negative, product),
            None => self.multiply_long(heap, other),
        }
    }

    fn multiply_long(self, heap: &mut Heap, other: Signed) -> Outcome<Value> {
        let (a, b) = (self.limbs(), other.limbs());
        let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
        check_size((a.len() + b.len() - 2) * u64::BITS as usize)?;
        heap.integer_with(self.negative != other.negative, a.len() + b.len(), |product| {
            for (place, &factor) in short.iter().enumerate() {
                let mut carry = 0;
                for (total, &limb) in product[place..].iter_mut().zip(long) {
                    (*total, carry) = limb.carrying_mul_add(factor, *total, carry);
                }
                product[place + long.len()] = carry;
            }
        })
    }

    /// The magnitude's quotient by a limb that is not zero, with the given sign, and its remainder.
    pub fn divide_by_limb(self, heap: &mut Heap, divisor: u64, negative: bool) -> Outcome<(Value, u64)> {
        let mut remainder = 0;
        let quotient = heap.integer_with(negative, self.limbs().len(), |quotient| {
            remainder = divide(self.limbs(), divisor, |place, limb| quotient[place] = limb);
        })?;
        Ok((quotient, remainder))
    }

    /// The magnitude's remainder by a limb that is not zero.
    pub fn remainder_by_limb(self, divisor: u64) -> u64 {
        if divisor.is_power_of_two() {
            self.limbs()[0] & (divisor - 1)
        } else if let Some(short) = self.short() {
            (short % u128::from(divisor)) as u64
        } else {
            divide(self.limbs(), divisor, |_, _| ())
        }
    }
}

#[inline]
pub fn limb_value(heap: &mut Heap, negative: bool, magnitude: u64) -> Outcome<Value> {
    heap.short_integer(negative, magnitude.into())
}

/// Adds or subtracts limb by limb, and returns the last carry.
#[inline]
fn ripple(
    result: &mut [u64],
    long: &[u64],
    short: &[u64],
    step: impl Fn(u64, u64, bool) -> (u64, bool),
) -> bool {
    let mut carry = false;
    // Within a block the carry stays in the processor's flag, which a loop's test would overwrite.
    let blocks =
        result.as_chunks_mut::<8>().0.iter_mut().zip(long.as_chunks::<8>().0).zip(short.as_chunks::<8>().0);
    for ((target, a), b) in blocks {
        for place in 0..8 {
            (target[place], carry) = step(a[place], b[place], carry);
        }
    }
    let mut place = short.len() / 8 * 8;
    while place < short.len() || (carry && place < long.len()) {
        (result[place], carry) = step(long[place], short.get(place).copied().unwrap_or(0), carry);
        place += 1;
    }
    result[place..long.len()].copy_from_slice(&long[place..]);
    carry
}

/// Gives each limb of the quotient to `emit`, and returns the remainder.
///
/// It multiplies by a reciprocal, after Möller and Granlund, "Improved Division by Invariant
/// Integers" (2011). That needs the divisor's top bit set, so both operands are shifted as it goes.
#[inline]
fn divide(dividend: &[u64], divisor: u64, mut emit: impl FnMut(usize, u64)) -> u64 {
    let shift = divisor.leading_zeros();
    let divisor = divisor << shift;
    let reciprocal = ((u128::from(!divisor) << 64 | u128::from(u64::MAX)) / u128::from(divisor)) as u64;
    let mut remainder = 0;
    for (place, &limb) in dividend.iter().enumerate().rev() {
        let partial = (u128::from(remainder) << 64) | (u128::from(limb) << shift);
        let estimate = ((partial >> 64) * u128::from(reciprocal)).wrapping_add(partial);
        let mut quotient = ((estimate >> 64) as u64).wrapping_add(1);
        remainder = (partial as u64).wrapping_sub(quotient.wrapping_mul(divisor));
        let overshot = remainder > estimate as u64;
        quotient = quotient.wrapping_sub(overshot.into());
        remainder = std::hint::select_unpredictable(overshot, remainder.wrapping_add(divisor), remainder);
        if remainder >= divisor {
            std::hint::cold_path();
            quotient += 1;
            remainder -= divisor;
        }
        emit(place, quotient);
    }
    remainder >> shift
}
