//! Hash codes.
//!
//! A table's own codes are seeded anew in each run, so no input can be prepared to collide. Those
//! that a program can see are the same in every run, and so is whatever it derives from them.
//!
//! A structure is hashed as a sequence of words from which it could be read back, so that no two
//! shapes of key are bound to collide.

use std::hash::Hasher;

use foldhash::fast::FoldHasher;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::store::CODE_BITS;
use crate::hash_seed::{HashSeed, mix};
use crate::layout::{Kind, PAYLOAD_SHIFT, TAG_BITS};
use crate::primitive::case::folded;
use crate::value::{Chars, Str, View};
use crate::{Heap, Outcome, Symbol, Value};

/// A walk takes up at most so many parts of a structure, in a fixed order. That ends on cycles, and
/// gives the same code to all that unfold to the same tree. A larger key without cycles is hashed again.
const MOST_PARTS: usize = 16 << 10;

/// Structures that differ only in so many low bits of their last fixnum have neighbouring codes.
const RUN_BITS: u32 = 6;

/// Is added to the word of a car that has no parts. Its complement stands for any other pair.
const PAIR: u64 = 0xA5A5_A5A5_A5A5_A5A1;

static FIXED: HashSeed = HashSeed::new(0x243F_6A88_85A3_08D3);

impl HashSeed {
    #[inline]
    fn of_bytes(&self, bytes: &[u8]) -> u64 {
        let mut hasher = self.hasher();
        hasher.write(bytes);
        finish(hasher)
    }

    #[inline]
    fn of_words(&self, words: impl IntoIterator<Item = u64>) -> u64 {
        let mut hasher = self.hasher();
        words.into_iter().for_each(|word| hasher.write_u64(word));
        finish(hasher)
    }
}

/// The code of an immediate value, or of an object's present address. Neighbouring words keep their
/// distance: the store scatters them only as far as its size calls for.
#[inline]
pub fn of_word(seed: &HashSeed, value: Value) -> u64 {
    let is_spaced_by_words = value.as_fixnum().is_some() || value.is_pointer();
    let word = value.bits() >> if is_spaced_by_words { TAG_BITS } else { PAYLOAD_SHIFT };
    if word >> CODE_BITS == 0 { word } else { seed.of_words([word >> CODE_BITS]).wrapping_add(word) }
}

/// A wide string that holds only narrow characters must hash as its narrow twin does.
#[inline]
pub fn of_string(heap: &Heap, seed: &HashSeed, string: Str) -> u64 {
    match string.text(heap) {
        Chars::Narrow(bytes) => seed.of_bytes(bytes),
        Chars::Wide(chars) if chars.iter().all(|&c| u8::try_from(c).is_ok()) => {
            seed.of_bytes(&chars.iter().map(|&c| c as u8).collect::<SmallVec<[u8; 64]>>())
        }
        Chars::Wide(chars) => of_chars(seed, chars.iter().copied()),
    }
}

#[inline]
fn of_symbol(seed: &HashSeed, symbol: Symbol) -> u64 {
    seed.of_bytes(symbol.name().as_bytes()).wrapping_add(2)
}

pub fn of_folded_string(seed: &HashSeed, string: Str) -> u64 {
    of_chars(seed, folded(string.chars()))
}

fn of_chars(seed: &HashSeed, chars: impl Iterator<Item = char>) -> u64 {
    let mut hasher = seed.hasher();
    chars.for_each(|c| hasher.write_u32(!u32::from(c)));
    finish(hasher)
}

/// A code that agrees with `equal?` for the length of this run.
#[inline]
pub fn of_contents(heap: &mut Heap, seed: &HashSeed, value: Value) -> Outcome<u64> {
    Walk::<false>::new(heap, seed).hash(value)
}

/// A code that agrees with `equal?` and with `=`, and is the same in every run. With it comes whether
/// all the parts that it depends on are booleans, characters, numbers, symbols, lists or sequences.
#[inline]
pub fn visible(heap: &mut Heap, value: Value) -> Outcome<(u64, bool)> {
    if value.as_fixnum().is_some() {
        return Ok((FIXED.of_words([value.bits()]), true));
    }
    if let Some(symbol) = value.as_symbol() {
        return Ok((FIXED.of_words([of_symbol(&FIXED, symbol)]), true));
    }
    let mut walk = Walk::<true>::new(heap, &FIXED);
    let code =
        if part_count(value).is_some() { walk.hash(value)? } else { FIXED.of_words([walk.object(value)?]) };
    Ok((code, walk.is_plain))
}

/// What a store scatters its codes with.
pub fn salt(seed: &HashSeed) -> u64 {
    of_word(seed, Value::index(1 << CODE_BITS))
}

/// A table uses the low bits, which the hasher alone leaves poorly mixed.
#[inline]
fn finish(hasher: FoldHasher) -> u64 {
    mix(hasher.finish())
}

struct Walk<'a, const VISIBLE: bool> {
    heap: &'a mut Heap,
    seed: &'a HashSeed,
    /// The low bits of the latest fixnum, which are added at the end, as in [`of_word`].
    place_in_run: u64,
    is_plain: bool,
}

impl<'a, const VISIBLE: bool> Walk<'a, VISIBLE> {
    #[inline]
    fn new(heap: &'a mut Heap, seed: &'a HashSeed) -> Self {
        Self { heap, seed, place_in_run: 0, is_plain: true }
    }

    #[inline]
    fn hash(&mut self, key: Value) -> Outcome<u64> {
        let (mut hasher, mut pending) = (self.seed.hasher(), SmallVec::<[Value; 16]>::new());
        let (mut value, mut budget) = (key, MOST_PARTS);
        loop {
            while let Some(pair) = value.as_pair().filter(|_| budget > 0) {
                budget -= 1;
                if part_count(pair.car()).is_some() {
                    hasher.write_u64(!PAIR);
                    pending.push(pair.cdr());
                    value = pair.car();
                } else {
                    hasher.write_u64(self.leaf(pair.car())?.wrapping_add(PAIR));
                    value = pair.cdr();
                }
            }
            if let Some(vector) = value.as_vector() {
                let taken = vector.len().min(budget);
                budget -= taken;
                hasher.write_u64(Kind::Vector.header(vector.len()));
                pending.extend(vector.iter().take(taken));
            } else if value.as_pair().is_none() {
                hasher.write_u64(self.leaf(value)?);
            }
            let Some(next) = pending.pop() else { break };
            value = next;
        }
        let code = finish(hasher).wrapping_add(self.place_in_run);
        if budget > 0 { Ok(code) } else { self.again(key, code) }
    }

    /// What the search for a cycle meets depends on how the key is shared, so it must leave no trace.
    #[cold]
    fn again(&mut self, key: Value, code: u64) -> Outcome<u64> {
        let was_plain = self.is_plain;
        Ok(self.whole(key)?.unwrap_or_else(|| {
            self.is_plain = was_plain;
            code
        }))
    }

    /// The word for a value that is neither a pair nor a vector. A fixnum's low bits wait for the next.
    #[inline(always)]
    fn leaf(&mut self, value: Value) -> Outcome<u64> {
        const RUN: u64 = ((1 << RUN_BITS) - 1) << TAG_BITS;
        if VISIBLE || value.as_fixnum().is_none() {
            return self.atom(value);
        }
        let earlier = std::mem::replace(&mut self.place_in_run, (value.bits() & RUN) >> TAG_BITS);
        Ok(value.bits() & !RUN | earlier << TAG_BITS)
    }

    #[inline(always)]
    fn atom(&mut self, value: Value) -> Outcome<u64> {
        if VISIBLE || value.is_pointer() || value.as_flonum().is_some() {
            self.object(value)
        } else {
            Ok(value.bits())
        }
    }

    fn object(&mut self, value: Value) -> Outcome<u64> {
        let seed = self.seed;
        Ok(match value.view() {
            View::Fixnum(_) | View::Char(_) | View::Boolean(_) | View::Null => value.bits(),
            View::String(string) => of_string(self.heap, seed, string),
            View::Bytevector(bytes) => seed.of_bytes(bytes.bytes(self.heap)).wrapping_add(1),
            View::Symbol(symbol) => of_symbol(seed, symbol),
            View::Flonum(x) => match value.to_number().filter(|_| VISIBLE).and_then(|x| x.to_exact().ok()) {
                Some(exact) => self.heap.number(&exact).and_then(|exact| self.object(exact))?,
                None => mix(if x.is_nan() { f64::NAN } else { x }.to_bits() ^ seed.start),
            },
            View::Bignum(n) => seed.of_words(n.limbs().iter().copied()).wrapping_add(n.is_negative().into()),
            View::Ratio(ratio) => self.two(ratio.parts())?,
            View::Complex(z) if VISIBLE && z.parts().1.as_flonum() == Some(0.0) => {
                self.object(z.parts().0)?
            }
            View::Complex(z) => !self.two(z.parts())?,
            view => {
                self.is_plain = false;
                match view {
                    View::RecordType(it) => seed.of_bytes(it.shape().name.name().as_bytes()),
                    _ if value.is_pointer() => mix(self.heap.identity(value) ^ seed.start),
                    _ => value.bits(),
                }
            }
        })
    }

    fn two(&mut self, (first, second): (Value, Value)) -> Outcome<u64> {
        Ok(self.seed.of_words([self.object(first)?, self.object(second)?]))
    }

    /// A code that depends on every part of a structure, unless it has a cycle. Each object's code is made
    /// from those of its parts and is remembered, so shared parts are visited once.
    fn whole(&mut self, key: Value) -> Outcome<Option<u64>> {
        // An object has no code while its parts are being visited.
        let mut codes: FxHashMap<Value, Option<u64>> = FxHashMap::from_iter([(key, None)]);
        let mut open = vec![(key, 0, self.seed.hasher())];
        while let Some((object, next, hasher)) = open.last_mut() {
            if part_count(*object) == Some(*next) {
                hasher.write_u64(object.as_pair().map_or(Kind::Vector.header(*next), |_| PAIR));
                codes.insert(*object, Some(mix(hasher.finish())));
                open.pop();
                continue;
            }
            let part = match (object.as_pair(), object.as_vector()) {
                (_, Some(vector)) => vector.get(*next),
                (pair, _) => {
                    pair.map_or(Value::NULL, |pair| if *next == 0 { pair.car() } else { pair.cdr() })
                }
            };
            let code = match part_count(part).map(|_| codes.get(&part)) {
                None => self.atom(part)?,
                Some(Some(&Some(code))) => code,
                Some(Some(None)) => return Ok(None),
                Some(None) => {
                    codes.insert(part, None);
                    open.push((part, 0, self.seed.hasher()));
                    continue;
                }
            };
            hasher.write_u64(code);
            *next += 1;
        }
        Ok(codes[&key])
    }
}

/// Of a pair or a vector.
#[inline]
fn part_count(value: Value) -> Option<usize> {
    value.as_pair().map(|_| 2).or(value.as_vector().map(|vector| vector.len()))
}
