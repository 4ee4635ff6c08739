//! Strings. A Latin-1 string takes a byte a character and any other takes four, so indexing takes
//! constant time. Storing a wide character in a narrow string moves its text to a wide one, to
//! which the original then points.

use std::borrow::Cow;
use std::cell::Cell;
use std::ops::Range;

use super::objects::copy_cells;
use super::{Value, view};
use crate::layout::*;
use crate::{Heap, Outcome};

view!(Str, as_string, |value| value.tag() == STRING_TAG);

/// The text of a string, to read. A wide string may hold only narrow characters.
#[derive(Clone, Copy)]
pub enum Chars<'heap> {
    Narrow(&'heap [u8]),
    Wide(&'heap [char]),
}

enum Cells<'a> {
    Narrow(&'a [Cell<u8>]),
    Wide(&'a [Cell<char>]),
}

/// Indices out of range panic, as with slices: primitives test them first.
impl Str {
    #[inline]
    fn cells<'a>(self) -> Cells<'a> {
        // SAFETY: the header gives the kind and length. The field of a widened string is a wide one.
        unsafe {
            let text = match self.0.header() as u8 {
                NARROW => {
                    return Cells::Narrow(std::slice::from_raw_parts(self.0.slot(1).cast(), self.len()));
                }
                WIDE => self.0,
                _ => Value::from_bits(self.0.word(1)),
            };
            Cells::Wide(std::slice::from_raw_parts(text.slot(1).cast(), self.len()))
        }
    }

    /// Borrowing the heap keeps the text from being written meanwhile.
    #[inline]
    pub fn text(self, _heap: &Heap) -> Chars<'_> {
        // SAFETY: a `Cell<T>` is laid out as a `T`, and every write takes `&mut Heap`.
        unsafe {
            match self.cells() {
                Cells::Narrow(cells) => {
                    Chars::Narrow(std::slice::from_raw_parts(cells.as_ptr().cast(), cells.len()))
                }
                Cells::Wide(cells) => {
                    Chars::Wide(std::slice::from_raw_parts(cells.as_ptr().cast(), cells.len()))
                }
            }
        }
    }

    #[inline]
    pub fn len(self) -> usize {
        self.0.length()
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn is_narrow(self) -> bool {
        self.0.header() as u8 == NARROW
    }

    #[inline]
    pub fn get(self, index: usize) -> char {
        match self.cells() {
            Cells::Narrow(cells) => cells[index].get().into(),
            Cells::Wide(cells) => cells[index].get(),
        }
    }

    pub fn chars(self) -> impl DoubleEndedIterator<Item = char> + ExactSizeIterator + Clone {
        (0..self.len()).map(move |index| self.get(index))
    }

    /// The text, if it is held as ASCII and so needs no conversion.
    #[inline]
    pub fn ascii(self, heap: &Heap) -> Option<&str> {
        match self.text(heap) {
            // SAFETY: ASCII is UTF-8.
            Chars::Narrow(bytes) if bytes.is_ascii() => Some(unsafe { str::from_utf8_unchecked(bytes) }),
            _ => None,
        }
    }

    #[inline]
    pub fn utf8(self, heap: &Heap) -> Cow<'_, str> {
        self.ascii(heap).map_or_else(|| self.to_text().into(), Cow::from)
    }

    pub fn to_text(self) -> String {
        self.chars().collect()
    }

    #[inline]
    pub fn set(self, heap: &mut Heap, index: usize, c: char) -> Outcome<()> {
        self.fill(heap, index..index + 1, c)
    }

    #[inline]
    pub fn fill(self, heap: &mut Heap, range: Range<usize>, c: char) -> Outcome<()> {
        match (self.cells(), u8::try_from(c)) {
            (Cells::Narrow(cells), Ok(byte)) => cells[range].iter().for_each(|cell| cell.set(byte)),
            (Cells::Wide(cells), _) => cells[range].iter().for_each(|cell| cell.set(c)),
            (Cells::Narrow(_), Err(_)) if range.is_empty() => {}
            (Cells::Narrow(_), Err(_)) => {
                self.widen(heap)?;
                self.fill(heap, range, c)?;
            }
        }
        Ok(())
    }

    /// Copies a range of `source` to position `at`. The two may overlap.
    pub fn copy_from(self, heap: &mut Heap, at: usize, source: Str, range: Range<usize>) -> Outcome<()> {
        let target = at..at + range.len();
        match (source.cells(), self.cells()) {
            (Cells::Narrow(from), Cells::Narrow(to)) => copy_cells(&from[range], &to[target]),
            (Cells::Wide(from), Cells::Wide(to)) => copy_cells(&from[range], &to[target]),
            _ => target.zip(range).try_for_each(|(to, from)| self.set(heap, to, source.get(from)))?,
        }
        Ok(())
    }

    #[cold]
    fn widen(self, heap: &mut Heap) -> Outcome<()> {
        assert!(!self.is_empty());
        let wide = heap.blank_string(self.len(), false)?;
        wide.copy_from(heap, 0, self, 0..self.len())?;
        // SAFETY: a string that is not empty has a word after its header. The rest of its text is
        // cleared, because the collector scans permanent objects word by word.
        unsafe {
            self.0.slot(1).write_bytes(0, object_words(self.0.header()) - 1);
            self.0.slot(0).write(Kind::WidenedString.header(self.len()));
        }
        heap.store(&self.0.fields()[0], wide.0);
        Ok(())
    }
}

const NARROW: u8 = Kind::NarrowString as u8;
const WIDE: u8 = Kind::WideString as u8;

impl Heap {
    /// A string of NUL characters, which is cheapest to fill if `narrow` is right about its text.
    #[inline]
    pub fn blank_string(&mut self, length: usize, narrow: bool) -> Outcome<Str> {
        self.check_size(length, if narrow { 1 } else { size_of::<char>() })?;
        let header = if narrow { Kind::NarrowString } else { Kind::WideString }.header(length);
        let object = self.allocate(header)?;
        // SAFETY: this clears the words that were just allocated.
        unsafe { object.slot(1).write_bytes(0, object_words(header) - 1) };
        Ok(Str(object))
    }

    /// The strings' ranges, one after another. The text is written once, with no clearing first.
    pub fn concatenate(&mut self, parts: impl Iterator<Item = (Str, Range<usize>)> + Clone) -> Outcome<Str> {
        let length = parts.clone().fold(0_usize, |sum, (_, range)| sum.saturating_add(range.len()));
        let string = if parts.clone().all(|(part, _)| part.is_narrow()) {
            self.check_size(length, 1)?;
            Str(self.allocate(Kind::NarrowString.header(length))?)
        } else {
            self.blank_string(length, false)?
        };
        let mut at = 0;
        for (part, range) in parts {
            string.copy_from(self, at, part, range.clone())?;
            at += range.len();
        }
        Ok(string)
    }

    #[inline]
    pub fn latin1_string(&mut self, bytes: &[u8]) -> Outcome<Str> {
        self.check_size(bytes.len(), 1)?;
        let object = self.allocate(Kind::NarrowString.header(bytes.len()))?;
        // SAFETY: the new object has room for the bytes, in whole words, and cannot overlap them.
        unsafe {
            match bytes.len() {
                1..=WORD => object
                    .slot(1)
                    .write(bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)).to_le()),
                length => object.slot(1).cast::<u8>().copy_from_nonoverlapping(bytes.as_ptr(), length),
            }
        }
        Ok(Str(object))
    }

    /// A copy of a string that holds only narrow characters, with each one changed.
    #[inline]
    pub fn map_latin1(&mut self, source: Str, change: impl Fn(u8) -> u8) -> Outcome<Str> {
        let string = self.blank_string(source.len(), true)?;
        match (source.cells(), string.cells()) {
            (Cells::Narrow(from), Cells::Narrow(to)) => {
                from.iter().zip(to).for_each(|(from, to)| to.set(change(from.get())));
            }
            _ => (source.chars().enumerate())
                .try_for_each(|(at, c)| string.set(self, at, change(c as u8).into()))?,
        }
        Ok(string)
    }

    #[inline]
    pub fn string(&mut self, text: &str) -> Outcome<Str> {
        if text.is_ascii() { self.latin1_string(text.as_bytes()) } else { self.string_of(text.chars()) }
    }

    /// What is not UTF-8 becomes U+FFFD.
    pub fn utf8_string(&mut self, bytes: &[u8]) -> Outcome<Str> {
        if bytes.is_ascii() {
            self.latin1_string(bytes)
        } else {
            self.string(&String::from_utf8_lossy(bytes))
        }
    }

    pub fn string_of(&mut self, chars: impl Iterator<Item = char> + Clone) -> Outcome<Str> {
        let (length, widest) =
            chars.clone().fold((0, '\0'), |(length, widest), c| (length + 1, widest.max(c)));
        let string = self.blank_string(length, u8::try_from(widest).is_ok())?;
        chars.enumerate().try_for_each(|(index, c)| string.set(self, index, c))?;
        Ok(string)
    }
}
