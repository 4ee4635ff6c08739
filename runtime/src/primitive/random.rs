//! Random numbers, from Blackman and Vigna's xoshiro256++. A generator's state is a bytevector.

use super::{Argument, Rest, Row, native};
use crate::value::{Bytevector, View};
use crate::{Failure, Heap, Machine, Number, Outcome, Symbol, Type, Value};

pub const TABLE: &[Row] = &[
    native!("%random-seed", seed).total(),
    native!("%random-state", state).allocates(),
    native!("%random-integer", integer).returns(Type::EXACT_INTEGER),
    native!("%random-real", real),
];

const STATE_BYTES: usize = 32;

struct Generator([u64; 4]);

impl Generator {
    #[inline]
    fn next(&mut self) -> u64 {
        let [a, b, c, d] = self.0;
        let (c, d_mixed) = (c ^ a, d ^ b);
        self.0 = [a ^ d_mixed, b ^ c, c ^ b << 17, d_mixed.rotate_left(45)];
        a.wrapping_add(d).rotate_left(23).wrapping_add(a)
    }

    /// After Lemire, "Fast Random Integer Generation in an Interval" (2019).
    #[inline]
    fn below(&mut self, limit: u64) -> u64 {
        loop {
            let product = u128::from(self.next()) * u128::from(limit);
            if product as u64 >= limit || product as u64 >= limit.wrapping_neg() % limit {
                return (product >> 64) as u64;
            }
        }
    }

    /// Draws as many bits as `limit` has until they are below it, which at least half the draws are.
    fn limbs_below(&mut self, limit: &[u64]) -> Vec<u64> {
        let spare_bits = limit.last().map_or(0, |top| top.leading_zeros());
        loop {
            let mut limbs: Vec<u64> = limit.iter().map(|_| self.next()).collect();
            limbs.last_mut().into_iter().for_each(|top| *top >>= spare_bits);
            if limbs.iter().rev().lt(limit.iter().rev()) {
                return limbs;
            }
        }
    }
}

/// Advances the generator in `state`. A state of zeroes would give nothing else, and so is not one.
#[inline]
fn draw<T>(heap: &mut Heap, state: Bytevector, use_it: impl FnOnce(&mut Generator) -> T) -> Outcome<T> {
    let (words @ &mut [a, b, c, d], []) = state.bytes_mut(heap).as_chunks_mut() else {
        return Err(Failure::expected("a generator's state", state.into()));
    };
    let mut generator = Generator([a, b, c, d].map(u64::from_le_bytes));
    if generator.0 == [0; 4] {
        return Err(Failure::expected("a generator's state", state.into()));
    }
    let drawn = use_it(&mut generator);
    words.copy_from_slice(&generator.0.map(u64::to_le_bytes));
    Ok(drawn)
}

fn seed(machine: &mut Machine) -> Outcome<usize> {
    Ok((machine.os.random_seed() >> 4) as usize)
}

/// The state that these numbers select. Their digits are stirred in by SplitMix64.
fn state(machine: &mut Machine, numbers: Rest<Number>) -> Outcome<Bytevector> {
    let stir = |word: u64| {
        let word = word.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let word = (word ^ word >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let word = (word ^ word >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        word ^ word >> 31
    };
    let digits: String = numbers.each().map(|number| format!("{number},")).collect();
    let word =
        |lane: usize| digits.bytes().fold(stir(lane as u64), |word, digit| stir(word ^ u64::from(digit)));
    let bytes: Vec<u8> = (0..STATE_BYTES / 8).flat_map(|lane| word(lane).to_le_bytes()).collect();
    machine.heap.bytevector(&bytes)
}

/// `who` names the public procedure, for the message about a wrong limit.
fn integer(machine: &mut Machine, state: Bytevector, limit: Value, who: Symbol) -> Outcome<Value> {
    let heap = &mut machine.heap;
    if let Some(limit @ 1..) = usize::from_value(limit) {
        return draw(heap, state, |generator| Value::index(generator.below(limit as u64) as usize));
    }
    match limit.view() {
        View::Bignum(limit) if !limit.is_negative() => {
            let limbs = draw(heap, state, |generator| generator.limbs_below(limit.limbs()))?;
            heap.integer_with(false, limbs.len(), |target| target.copy_from_slice(&limbs))
        }
        _ => Err(Failure::expected("an exact positive integer", limit).named(who.name())),
    }
}

/// A multiple of 2⁻⁵³ that is neither 0 nor 1.
fn real(machine: &mut Machine, state: Bytevector) -> Outcome<f64> {
    const STEPS: u64 = 1 << f64::MANTISSA_DIGITS;
    draw(&mut machine.heap, state, |generator| (generator.below(STEPS - 1) + 1) as f64 / STEPS as f64)
}

#[cfg(test)]
mod tests {
    use super::Generator;

    #[test]
    fn the_generator_gives_the_published_sequence() {
        let mut generator = Generator([1, 2, 3, 4]);
        let drawn = [(); 4].map(|()| generator.next());
        assert_eq!(drawn, [41943041, 58720359, 3588806011781223, 3591011842654386]);
    }
}
