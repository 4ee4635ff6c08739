//! The classes and cases of characters, and the cases of strings.
//!
//! Unicode's own tables are searched, which is slow. So what they say of a character is kept in a flat
//! table, from the first time that a program asks. Compiled code reads that table too.

use std::cmp::Ordering;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use icu_casemap::CaseMapper;
use icu_properties::props::{Alphabetic, GeneralCategory, Lowercase, Uppercase};
use icu_properties::{CodePointMapData, CodePointSetData};

use crate::value::{Chars, Str};
use crate::{Heap, Outcome};

/// One word about a character, or zero if nothing is known yet. For each [`Case`] it has the bits in
/// which the character differs from its simple mapping.
#[derive(Clone, Copy)]
pub struct Traits(u64);

/// The system gives it memory only where it is written to.
static TRAITS: [AtomicU64; char::MAX as usize + 1] = [const { AtomicU64::new(0) }; _];

#[inline(always)]
pub fn traits(c: char) -> Traits {
    match TRAITS[c as usize].load(Relaxed) {
        0 => Traits::learn(c),
        word => Traits(word),
    }
}

impl Traits {
    /// Where the four bits of a digit's value are.
    pub const DIGIT_SHIFT: u32 = 59;
    pub const NUMERIC: u64 = 1 << 52;
    pub const ALPHABETIC: u64 = 1 << 53;
    pub const UPPER: u64 = 1 << 54;
    pub const LOWER: u64 = 1 << 55;
    pub const WHITESPACE: u64 = 1 << 56;
    /// A string maps it otherwise than by the simple mappings, or by its context.
    const SPECIAL: u64 = 1 << 57;
    const KNOWN: u64 = 1 << 58;

    pub(crate) fn table_address() -> usize {
        TRAITS.as_ptr() as usize
    }

    #[inline]
    pub fn has(self, class: u64) -> bool {
        self.0 & class != 0
    }

    pub fn digit(self) -> Option<u8> {
        self.has(Traits::NUMERIC).then_some((self.0 >> Traits::DIGIT_SHIFT) as u8 & 0xF)
    }

    #[cold]
    fn learn(c: char) -> Traits {
        let case = CaseMapper::new();
        let (upper, lower, folded) =
            (case.simple_uppercase(c), case.simple_lowercase(c), case.simple_fold(c));
        let is_digit =
            |c| CodePointMapData::<GeneralCategory>::new().get(c) == GeneralCategory::DecimalNumber;
        // Unicode keeps each set of digits together and in order, and a few sets follow one another.
        let digits = ('\0'..=c).rev().take_while(|&earlier| is_digit(earlier)).count() as u64;
        let is_special = c == 'Σ'
            || c.to_uppercase().ne([upper])
            || c.to_lowercase().ne([lower])
            || case.fold_string(c.encode_utf8(&mut [0; 4])).chars().ne([folded]);
        let classes = [
            (Traits::NUMERIC | ((digits + 9) % 10) << Traits::DIGIT_SHIFT, digits > 0),
            (Traits::ALPHABETIC, CodePointSetData::new::<Alphabetic>().contains(c)),
            (Traits::UPPER, CodePointSetData::new::<Uppercase>().contains(c)),
            (Traits::LOWER, CodePointSetData::new::<Lowercase>().contains(c)),
            (Traits::WHITESPACE, c.is_whitespace()),
            (Traits::SPECIAL, is_special),
        ];
        let mappings = [(Case::Upper, upper), (Case::Lower, lower), (Case::Folded, folded)];
        let word = (classes.into_iter().filter_map(|(bits, holds)| holds.then_some(bits)))
            .chain(mappings.map(|(case, other)| u64::from(c as u32 ^ other as u32) << case.shift()))
            .fold(Traits::KNOWN, |word, bits| word | bits);
        TRAITS[c as usize].store(word, Relaxed);
        Traits(word)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Case {
    Upper,
    Lower,
    Folded,
}

impl Case {
    /// Where its bits are in a character's [`Traits`].
    pub const fn shift(self) -> u32 {
        self as u32 * u16::BITS
    }

    /// Only folding ever leads to another plane.
    pub const fn mask(self) -> u32 {
        if matches!(self, Case::Folded) { 0xF_FFFF } else { 0xFFFF }
    }

    #[inline]
    pub fn of_char(self, c: char) -> char {
        char::from_u32(u32::from(c) ^ ((traits(c).0 >> self.shift()) as u32 & self.mask())).unwrap_or(c)
    }

    #[inline]
    pub fn of_string(self, heap: &mut Heap, string: Str) -> Outcome<Str> {
        if string.ascii(heap).is_some() {
            return match self {
                Case::Upper => heap.map_latin1(string, |byte| byte.to_ascii_uppercase()),
                Case::Lower | Case::Folded => heap.map_latin1(string, |byte| byte.to_ascii_lowercase()),
            };
        }
        if !string.chars().any(|c| traits(c).has(Traits::SPECIAL)) {
            return heap.string_of(string.chars().map(|c| self.of_char(c)));
        }
        match self {
            Case::Upper => heap.string(&string.to_text().to_uppercase()),
            Case::Lower => heap.string(&string.to_text().to_lowercase()),
            Case::Folded => heap.string(&CaseMapper::new().fold_string(&string.to_text())),
        }
    }
}

/// The full folding of a text, which is computed only as far as it is read.
pub fn folded(mut chars: impl Iterator<Item = char>) -> impl Iterator<Item = char> {
    let mut rest = Vec::new();
    std::iter::from_fn(move || {
        rest.pop().or_else(|| match chars.next()? {
            c if c.is_ascii() || !traits(c).has(Traits::SPECIAL) => Some(Case::Folded.of_char(c)),
            c => {
                rest.extend(CaseMapper::new().fold_string(c.encode_utf8(&mut [0; 4])).chars().rev());
                rest.pop()
            }
        })
    })
}

/// Stops at the first difference.
#[inline]
pub fn compare_folded(heap: &Heap, a: Str, b: Str) -> Ordering {
    let mut same = 0;
    if let (Chars::Narrow(a), Chars::Narrow(b)) = (a.text(heap), b.text(heap)) {
        let Some(at) = a.iter().zip(b).position(|(x, y)| !x.eq_ignore_ascii_case(y)) else {
            return a.len().cmp(&b.len());
        };
        if (a[at] | b[at]).is_ascii() {
            return a[at].to_ascii_lowercase().cmp(&b[at].to_ascii_lowercase());
        }
        same = at;
    }
    compare_rest_folded(a, b, same)
}

#[inline(never)]
fn compare_rest_folded(a: Str, b: Str, mut same: usize) -> Ordering {
    let is_simply_same = |(x, y): &(char, char)| {
        x == y
            || Case::Folded.of_char(*x) == Case::Folded.of_char(*y)
                && !traits(*x).has(Traits::SPECIAL)
                && !traits(*y).has(Traits::SPECIAL)
    };
    same += a.chars_in(same..a.len()).zip(b.chars_in(same..b.len())).take_while(is_simply_same).count();
    // Only a special character folds to several, and none folds to nothing.
    match [a, b].map(|string| (same < string.len()).then(|| string.get(same))) {
        [Some(x), Some(y)] if traits(x).has(Traits::SPECIAL) || traits(y).has(Traits::SPECIAL) => {}
        next => {
            return next[0].map(|c| Case::Folded.of_char(c)).cmp(&next[1].map(|c| Case::Folded.of_char(c)));
        }
    }
    let rest = |string: Str| folded(string.chars_in(same..string.len()));
    rest(a).cmp(rest(b))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_simple_mapping_fits_its_bits() {
        let case = CaseMapper::new();
        for c in '\0'..=char::MAX {
            let mapped = [case.simple_uppercase(c), case.simple_lowercase(c), case.simple_fold(c)];
            for (case, other) in [Case::Upper, Case::Lower, Case::Folded].into_iter().zip(mapped) {
                assert_eq!((other as u32 ^ c as u32) & !case.mask(), 0, "{c:?}");
            }
        }
    }
}
