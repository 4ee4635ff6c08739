//! Hash codes.
//!
//! A table's own codes are seeded anew in each run, so no input can be prepared to collide. Those
//! that a program can see are the same in every run, and so is whatever it derives from them.

use std::hash::Hasher;

use foldhash::SharedSeed;
use foldhash::fast::FoldHasher;
use smallvec::SmallVec;

use super::store::CODE_BITS;
use crate::layout::{PAYLOAD_SHIFT, TAG_BITS};
use crate::primitive::strings::folded;
use crate::value::{Chars, Str, View};
use crate::{Heap, Outcome, Value};

/// A structure is hashed by at most so many of its parts, taken in a fixed order. That ends on
/// cycles, and gives the same code to all that unfold to the same tree.
const MOST_PARTS: usize = 16 << 10;

/// Structures that differ only in so many low bits of their last fixnum have neighbouring codes.
const RUN_BITS: u32 = 6;

/// The code of an immediate value, or of an object's present address. Neighbouring words keep their
/// distance: the store scatters them only as far as its size calls for.
#[inline]
pub fn of_word(seed: &SharedSeed, value: Value) -> u64 {
    let is_spaced_by_words = value.as_fixnum().is_some() || value.is_pointer();
    let word = value.bits() >> if is_spaced_by_words { TAG_BITS } else { PAYLOAD_SHIFT };
    let mut hasher = foldhash::quality::FoldHasher::with_seed(0, seed);
    hasher.write_u64(word >> CODE_BITS);
    hasher.finish().wrapping_add(word)
}

#[inline]
pub fn of_string(heap: &Heap, seed: &SharedSeed, string: Str) -> u64 {
    let mut hasher = FoldHasher::with_seed(0, seed);
    write_text(&mut hasher, string.text(heap));
    finish(hasher)
}

pub fn of_folded_string(heap: &Heap, seed: &SharedSeed, string: Str) -> u64 {
    let mut hasher = FoldHasher::with_seed(0, seed);
    hasher.write(folded(&string.utf8(heap)).as_bytes());
    finish(hasher)
}

/// A code that agrees with `equal?` for the length of this run.
#[inline]
pub fn of_contents(heap: &mut Heap, seed: &SharedSeed, value: Value) -> Outcome<u64> {
    Walk::<false>::hash(heap, seed, value)
}

/// A code that agrees with `equal?` and with `=`, and is the same in every run.
pub fn visible(heap: &mut Heap, value: Value) -> Outcome<u64> {
    Walk::<true>::hash(heap, SharedSeed::global_fixed(), value)
}

/// What a store scatters its codes with.
pub fn salt(seed: &SharedSeed) -> u64 {
    of_word(seed, Value::index(1 << CODE_BITS))
}

/// A table uses the low bits, which the hasher alone leaves poorly mixed.
#[inline]
fn finish(hasher: FoldHasher) -> u64 {
    mix(hasher.finish())
}

#[inline]
pub fn mix(word: u64) -> u64 {
    const ODD: u128 = 0x9E37_79B9_7F4A_7C15;
    let product = u128::from(word) * ODD;
    product as u64 ^ (product >> 64) as u64
}

/// A wide string that holds only narrow characters must hash as its narrow twin does.
#[inline]
fn write_text(hasher: &mut FoldHasher, text: Chars) {
    match text {
        Chars::Narrow(bytes) => hasher.write(bytes),
        Chars::Wide(chars) if chars.iter().all(|&c| u8::try_from(c).is_ok()) => {
            hasher.write(&chars.iter().map(|&c| c as u8).collect::<Vec<u8>>());
        }
        Chars::Wide(chars) => chars.iter().for_each(|&c| hasher.write_u32(c.into())),
    }
}

struct Walk<'a, const VISIBLE: bool> {
    heap: &'a mut Heap,
    hasher: FoldHasher<'a>,
    pending: SmallVec<[Value; 16]>,
    /// How many more parts may be taken up.
    budget: usize,
    /// The low bits of the latest fixnum, which are added at the end, as in [`of_word`].
    place_in_run: u64,
}

impl<'a, const VISIBLE: bool> Walk<'a, VISIBLE> {
    #[inline]
    fn hash(heap: &'a mut Heap, seed: &'a SharedSeed, mut value: Value) -> Outcome<u64> {
        let hasher = FoldHasher::with_seed(0, seed);
        let mut walk = Self { heap, hasher, pending: SmallVec::new(), budget: MOST_PARTS, place_in_run: 0 };
        loop {
            while let Some(pair) = value.as_pair().filter(|_| walk.budget > 0) {
                walk.budget -= 1;
                if pair.car().is_pointer() || pair.car().as_flonum().is_some() {
                    walk.hasher.write_u64(Value::UNDEFINED.bits());
                    walk.pending.push(pair.cdr());
                    value = pair.car();
                } else {
                    walk.part(pair.car())?;
                    value = pair.cdr();
                }
            }
            walk.part(value)?;
            let Some(next) = walk.pending.pop() else {
                return Ok(finish(walk.hasher).wrapping_add(walk.place_in_run));
            };
            value = next;
        }
    }

    #[inline(always)]
    fn part(&mut self, value: Value) -> Outcome<()> {
        if VISIBLE || value.is_pointer() || value.as_flonum().is_some() {
            return self.object(value);
        }
        let mut word = value.bits();
        if value.as_fixnum().is_some() {
            const RUN: u64 = ((1 << RUN_BITS) - 1) << TAG_BITS;
            let earlier = std::mem::replace(&mut self.place_in_run, (word & RUN) >> TAG_BITS);
            word = word & !RUN | earlier << TAG_BITS;
        }
        self.hasher.write_u64(word);
        Ok(())
    }

    fn object(&mut self, value: Value) -> Outcome<()> {
        match value.view() {
            View::Pair(_) => {}
            View::Vector(vector) => {
                let taken = vector.len().min(self.budget);
                self.budget -= taken;
                self.hasher.write_usize(vector.len());
                self.pending.extend((0..taken).map(|index| vector.get(index)));
            }
            View::String(string) => write_text(&mut self.hasher, string.text(self.heap)),
            View::Bytevector(bytes) => self.hasher.write(bytes.bytes(self.heap)),
            View::Symbol(symbol) => self.hasher.write(symbol.name().as_bytes()),
            View::RecordType(_) => {}
            View::Flonum(x) => return self.flonum(value, x),
            View::Bignum(n) => {
                self.hasher.write_u8(n.is_negative().into());
                n.limbs().iter().for_each(|&limb| self.hasher.write_u64(limb));
            }
            View::Ratio(ratio) => self.pending.extend(<[Value; 2]>::from(ratio.parts())),
            View::Complex(z) if VISIBLE && z.parts().1.as_flonum() == Some(0.0) => {
                self.pending.push(z.parts().0)
            }
            View::Complex(z) => self.pending.extend(<[Value; 2]>::from(z.parts())),
            _ if value.is_pointer() => self.hasher.write_u64(self.heap.identity(value)),
            _ => self.hasher.write_u64(value.bits()),
        }
        Ok(())
    }

    fn flonum(&mut self, value: Value, x: f64) -> Outcome<()> {
        match value.to_number().filter(|_| VISIBLE).and_then(|number| number.to_exact().ok()) {
            Some(exact) => self.pending.push(self.heap.number(&exact)?),
            None => self.hasher.write_u64(if x.is_nan() { f64::NAN } else { x }.to_bits()),
        }
        Ok(())
    }
}
