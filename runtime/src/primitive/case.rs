//! The classes and cases of characters, and the cases of strings.
//!
//! Unicode's own tables are searched, which is slow. So what they say of a character is kept in a flat
//! table, a block of which is filled when a program first asks about one of its characters.

use std::cmp::Ordering;
use std::sync::OnceLock;

use icu_casemap::CaseMapper;
use icu_properties::props::{Alphabetic, GeneralCategory, Lowercase, Uppercase};
use icu_properties::{CodePointMapData, CodePointSetData};

use crate::value::{Chars, Str};
use crate::{Heap, Outcome};

#[derive(Clone, Copy)]
pub struct Traits {
    /// The simple mappings.
    pub upper: char,
    pub lower: char,
    pub folded: char,
    /// Whether a string maps it to other characters than those, or by its context.
    is_special: bool,
    pub is_alphabetic: bool,
    pub is_upper: bool,
    pub is_lower: bool,
    pub digit: Option<u8>,
}

const BLOCK: usize = 128;

#[inline]
pub fn traits(c: char) -> &'static Traits {
    static BLOCKS: [OnceLock<Box<[Traits; BLOCK]>>; (char::MAX as usize + 1) / BLOCK] =
        [const { OnceLock::new() }; _];
    let (block, place) = (c as usize / BLOCK, c as usize % BLOCK);
    let of = |place| Traits::of(char::from_u32((block * BLOCK + place) as u32).unwrap_or(c));
    &BLOCKS[block].get_or_init(|| Box::new(std::array::from_fn(of)))[place]
}

impl Traits {
    fn of(c: char) -> Traits {
        let case = CaseMapper::new();
        let (upper, lower, folded) =
            (case.simple_uppercase(c), case.simple_lowercase(c), case.simple_fold(c));
        let is_digit =
            |c| CodePointMapData::<GeneralCategory>::new().get(c) == GeneralCategory::DecimalNumber;
        // Unicode keeps each set of digits together and in order, and a few sets follow one another.
        let digits = ('\0'..=c).rev().take_while(|&earlier| is_digit(earlier)).count();
        Traits {
            upper,
            lower,
            folded,
            is_special: c == 'Σ'
                || c.to_uppercase().ne([upper])
                || c.to_lowercase().ne([lower])
                || case.fold_string(c.encode_utf8(&mut [0; 4])).chars().ne([folded]),
            is_alphabetic: CodePointSetData::new::<Alphabetic>().contains(c),
            is_upper: CodePointSetData::new::<Uppercase>().contains(c),
            is_lower: CodePointSetData::new::<Lowercase>().contains(c),
            digit: digits.checked_sub(1).map(|position| (position % 10) as u8),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Case {
    Upper,
    Lower,
    Folded,
}

impl Case {
    #[inline]
    pub fn of_char(self, c: char) -> char {
        match self {
            Case::Upper if c.is_ascii() => c.to_ascii_uppercase(),
            _ if c.is_ascii() => c.to_ascii_lowercase(),
            Case::Upper => traits(c).upper,
            Case::Lower => traits(c).lower,
            Case::Folded => traits(c).folded,
        }
    }

    #[inline]
    pub fn of_string(self, heap: &mut Heap, string: Str) -> Outcome<Str> {
        if string.ascii(heap).is_some() {
            return heap.map_latin1(string, |byte| self.of_char(byte.into()) as u8);
        }
        if !string.chars().any(|c| traits(c).is_special) {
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
            c if c.is_ascii() || !traits(c).is_special => Some(Case::Folded.of_char(c)),
            c => {
                rest.extend(CaseMapper::new().fold_string(c.encode_utf8(&mut [0; 4])).chars().rev());
                rest.pop()
            }
        })
    })
}

/// Stops at the first difference.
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
    let rest = |string: Str| folded((same..string.len()).map(move |index| string.get(index)));
    rest(a).cmp(rest(b))
}
