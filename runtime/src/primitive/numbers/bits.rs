//! Bit operations on exact integers, which read only the limbs that their results depend on.
//!
//! A bignum is a sign and a magnitude. These see it as two's complement, with its sign extended for ever.

use super::arithmetic::integer_value;
use super::limbs::Signed;
use super::operands::ExactInteger;
use super::{MINUS_ONE, ZERO};
use crate::number::check_size;
use crate::primitive::Argument;
use crate::{Failure, Heap, Outcome, Type, Value};

const BITS: usize = u64::BITS as usize;

/// The index of a bit, or a count of them. A bignum is as far beyond every integer as the greatest fixnum.
#[derive(Clone, Copy)]
pub struct Place(pub usize);

impl Argument for Place {
    const TYPE: Type = Type::EXACT_INTEGER;
    const NOUN: &'static str = usize::NOUN;

    fn from_value(value: Value) -> Option<Place> {
        let far =
            || value.as_bignum().filter(|n| !n.is_negative()).map(|_| crate::layout::FIXNUM_MAX as usize);
        usize::from_value(value).or_else(far).map(Place)
    }
}

struct Words<'a> {
    limbs: &'a [u64],
    /// All ones if it is negative.
    sign: u64,
    /// How many of the low words are changed by the carry of negation.
    carried: usize,
}

impl<'a> Words<'a> {
    /// Only the first `needed` words may be read.
    #[inline]
    fn of(n: &'a Signed, needed: usize) -> Words<'a> {
        let limbs = n.limbs();
        let carried =
            if n.negative { limbs.iter().take(needed).take_while(|&&limb| limb == 0).count() + 1 } else { 0 };
        Words { limbs, sign: if n.negative { u64::MAX } else { 0 }, carried }
    }

    #[inline]
    fn get(&self, index: usize) -> u64 {
        (self.limbs.get(index).unwrap_or(&0) ^ self.sign).wrapping_add((index < self.carried).into())
    }

    /// The word that starts at any bit.
    #[inline]
    fn at(&self, bit: usize) -> u64 {
        ((u128::from(self.get(bit / BITS + 1)) << BITS | u128::from(self.get(bit / BITS))) >> (bit % BITS))
            as u64
    }
}

#[inline]
fn signed(n: Value) -> Outcome<Signed> {
    Signed::of(n).ok_or_else(|| Failure::expected(ExactInteger::NOUN, n))
}

/// The integer with these first words, and then the sign.
#[inline]
fn integer(heap: &mut Heap, negative: bool, count: usize, word: impl Fn(usize) -> u64) -> Outcome<Value> {
    let sign = if negative { u64::MAX } else { 0 };
    if count <= 1 {
        let low = if count == 0 { sign } else { word(0) };
        return integer_value(heap, i128::from(sign as i64) << BITS | i128::from(low));
    }
    heap.integer_with(negative, count + usize::from(negative), |limbs| {
        let mut carry = negative;
        for (index, limb) in limbs[..count].iter_mut().enumerate() {
            (*limb, carry) = (word(index) ^ sign).overflowing_add(carry.into());
        }
        limbs[count..].fill(carry.into());
    })
}

#[inline]
pub fn bitwise(heap: &mut Heap, a: Value, b: Value, combine: impl Fn(u64, u64) -> u64) -> Outcome<Value> {
    if let (Some(m), Some(n)) = (a.as_fixnum(), b.as_fixnum()) {
        return integer_value(heap, (combine(m as u64, n as u64) as i64).into());
    }
    bitwise_any(heap, a, b, combine)
}

#[inline(never)]
fn bitwise_any(heap: &mut Heap, a: Value, b: Value, combine: impl Fn(u64, u64) -> u64) -> Outcome<Value> {
    let (a, b) = (signed(a)?, signed(b)?);
    let (short, long) = if a.limbs().len() < b.limbs().len() { (a, b) } else { (b, a) };
    let sign = Words::of(&short, 0).sign;
    let count = if combine(sign, 0) == combine(sign, u64::MAX) { &short } else { &long }.limbs().len();
    let (a, b) = (Words::of(&short, count), Words::of(&long, count));
    integer(heap, combine(a.sign, b.sign) != 0, count, |index| combine(a.get(index), b.get(index)))
}

#[inline]
pub fn shift(heap: &mut Heap, n: Value, count: Value) -> Outcome<Value> {
    match (n.as_fixnum(), count.as_fixnum()) {
        (Some(n), Some(left @ 0..=64)) => integer_value(heap, i128::from(n) << left),
        (Some(n), Some(right @ ..0)) => integer_value(heap, (n >> (-right).min(63)).into()),
        _ => shift_any(heap, n, count),
    }
}

fn shift_any(heap: &mut Heap, n: Value, count: Value) -> Outcome<Value> {
    let (n, count) = (signed(n)?, signed(count)?);
    let distance =
        if let &[limb] = count.limbs() { (limb as usize).min(usize::MAX / 2) } else { usize::MAX / 2 };
    let (limbs, whole) = (n.limbs(), distance / BITS);
    if count.negative {
        if whole >= limbs.len() {
            return Ok(if n.negative { MINUS_ONE } else { ZERO });
        }
        let words = Words::of(&n, usize::MAX);
        return integer(heap, n.negative, limbs.len() - whole, |index| words.at(distance + index * BITS));
    }
    if limbs == [0] {
        return Ok(ZERO);
    }
    check_size(n.bit_length() + distance)?;
    heap.integer_with(n.negative, whole + limbs.len() + 1, |shifted| {
        for (index, &limb) in limbs.iter().enumerate() {
            let wide = u128::from(limb) << (distance % BITS);
            shifted[whole + index] |= wide as u64;
            shifted[whole + index + 1] = (wide >> BITS) as u64;
        }
    })
}

/// `width` bits from `start` on, shifted down.
pub fn field(heap: &mut Heap, n: Value, Place(start): Place, Place(width): Place) -> Outcome<Value> {
    let n = signed(n)?;
    let width = if n.negative { width } else { width.min(n.bit_length().saturating_sub(start)) };
    check_size(width)?;
    let words = Words::of(&n, (start + width) / BITS + 2);
    integer(heap, false, width.div_ceil(BITS), |index| {
        words.at(start + index * BITS) & ones(width - index * BITS)
    })
}

/// Whether any of `width` bits from `start` on is `bit`.
pub fn field_has(n: Value, Place(start): Place, Place(width): Place, bit: bool) -> Outcome<bool> {
    let n = signed(n)?;
    // One bit of the sign stands for them all.
    let width = width.min((n.limbs().len() * BITS).saturating_sub(start) + 1);
    let (words, flip) = (Words::of(&n, (start + width) / BITS + 2), if bit { 0 } else { u64::MAX });
    Ok((0..width).step_by(BITS).any(|offset| (words.at(start + offset) ^ flip) & ones(width - offset) != 0))
}

fn ones(count: usize) -> u64 {
    if count < BITS { (1 << count) - 1 } else { u64::MAX }
}

pub fn first_set_bit(n: Value) -> Outcome<Option<usize>> {
    Ok(signed(n)?.trailing_zeros())
}

/// How many bits differ from the sign bit.
pub fn bit_count(n: Value) -> Outcome<usize> {
    let n = signed(n)?;
    let words = Words::of(&n, usize::MAX);
    Ok((0..n.limbs().len()).map(|index| (words.get(index) ^ words.sign).count_ones() as usize).sum())
}

/// How many bits there are up to the last that differs from the sign bit.
pub fn integer_length(n: Value) -> Outcome<usize> {
    let n = signed(n)?;
    Ok(n.bit_length() - usize::from(n.negative && n.power_of_two().is_some()))
}
