//! Strings. A Latin-1 string takes a byte a character and any other takes four, so indexing takes
//! constant time. Storing a wide character in a narrow string moves its text to a wide one, to
//! which the original then points.

use std::borrow::Cow;
use std::cell::Cell;
use std::mem::MaybeUninit;
use std::ops::Range;

use super::objects::{copy_cells, move_bytes};
use super::{Value, is_ascii, view};
use crate::layout::*;
use crate::{Heap, Outcome};

view!(Str, as_string, |value| value.tag() == STRING_TAG);

/// The text of a string, to read. A wide string may hold only narrow characters.
#[derive(Clone, Copy)]
pub enum Chars<'heap> {
    Narrow(&'heap [u8]),
    Wide(&'heap [char]),
}

#[derive(Clone, Copy)]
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

    /// The bytes of the words that hold the text.
    #[inline]
    pub fn words(self, heap: &Heap) -> &[u8] {
        let (start, size) = match self.text(heap) {
            Chars::Narrow(bytes) => (bytes.as_ptr(), bytes.len()),
            Chars::Wide(chars) => (chars.as_ptr().cast(), size_of_val(chars)),
        };
        // SAFETY: an object is whole words, and every space is zeroed before its first use.
        unsafe { std::slice::from_raw_parts(start, size.next_multiple_of(WORD)) }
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

    #[inline]
    pub fn chars(self) -> impl DoubleEndedIterator<Item = char> + ExactSizeIterator + Clone {
        self.chars_in(0..self.len())
    }

    /// The string must not be widened meanwhile.
    #[inline]
    pub fn chars_in(
        self,
        range: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = char> + ExactSizeIterator + Clone {
        let cells = self.cells();
        range.map(move |index| match cells {
            Cells::Narrow(cells) => cells[index].get().into(),
            Cells::Wide(cells) => cells[index].get(),
        })
    }

    /// The text, if it is held as ASCII and so needs no conversion.
    #[inline]
    pub fn ascii(self, heap: &Heap) -> Option<&str> {
        match self.text(heap) {
            // SAFETY: ASCII is UTF-8.
            Chars::Narrow(bytes) if is_ascii(bytes) => Some(unsafe { str::from_utf8_unchecked(bytes) }),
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
        match (self.cells(), u8::try_from(c)) {
            (Cells::Narrow(cells), Ok(byte)) => cells[index].set(byte),
            (Cells::Wide(cells), _) => cells[index].set(c),
            (Cells::Narrow(_), Err(_)) => self.widen(heap)?[index].set(c),
        }
        Ok(())
    }

    #[inline]
    pub fn fill(self, heap: &mut Heap, range: Range<usize>, c: char) -> Outcome<()> {
        match (self.cells(), u8::try_from(c)) {
            (Cells::Narrow(cells), Ok(byte)) => cells[range].iter().for_each(|cell| cell.set(byte)),
            (Cells::Wide(cells), _) => cells[range].iter().for_each(|cell| cell.set(c)),
            (Cells::Narrow(_), Err(_)) if range.is_empty() => {}
            (Cells::Narrow(_), Err(_)) => self.widen(heap)?[range].iter().for_each(|cell| cell.set(c)),
        }
        Ok(())
    }

    /// Copies a range of `source` to position `at`. The two may overlap.
    #[inline]
    pub fn copy_from(self, heap: &mut Heap, at: usize, source: Str, range: Range<usize>) -> Outcome<()> {
        let target = at..at + range.len();
        match (source.cells(), self.cells()) {
            (Cells::Narrow(from), Cells::Narrow(to)) => copy_cells(&from[range], &to[target]),
            (Cells::Wide(from), Cells::Wide(to)) => copy_cells(&from[range], &to[target]),
            (Cells::Narrow(from), Cells::Wide(to)) => copy_widening(&from[range], &to[target]),
            (Cells::Wide(from), Cells::Narrow(_)) => {
                target.zip(&from[range]).try_for_each(|(to, from)| self.set(heap, to, from.get()))?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn widen<'a>(self, heap: &mut Heap) -> Outcome<&'a [Cell<char>]> {
        assert!(!self.is_empty());
        let wide = heap.unwritten_string(self.len(), false)?;
        let (Cells::Narrow(from), Cells::Wide(cells)) = (self.cells(), wide.cells()) else {
            unreachable!("only a narrow string is widened")
        };
        copy_widening(from, cells);
        // SAFETY: a string that is not empty has a word after its header. The rest of its text is
        // cleared, because the collector scans permanent objects word by word.
        unsafe {
            self.0.slot(1).write_bytes(0, object_words(self.0.header()) - 1);
            self.0.slot(0).write(Kind::WidenedString.header(self.len()));
        }
        heap.store(&self.0.fields()[0], wide.0);
        Ok(cells)
    }
}

#[inline]
fn copy_widening(from: &[Cell<u8>], to: &[Cell<char>]) {
    // SAFETY: a narrow text and a wide one are never the same, and the cells may be written.
    let (from, to) = unsafe {
        let to = std::slice::from_raw_parts_mut(to.as_ptr().cast::<MaybeUninit<char>>().cast_mut(), to.len());
        (std::slice::from_raw_parts(from.as_ptr().cast::<u8>(), from.len()), to)
    };
    from.iter().zip(to).for_each(|(&from, to)| _ = to.write(from.into()));
}

/// Returns the address after the copy.
#[inline(always)]
unsafe fn append<T>(from: &[Cell<T>], to: *mut u8) -> *mut u8 {
    // SAFETY: the caller has room there.
    unsafe {
        move_bytes(from.as_ptr().cast(), to, size_of_val(from));
        to.add(size_of_val(from))
    }
}

const NARROW: u8 = Kind::NarrowString as u8;
const WIDE: u8 = Kind::WideString as u8;

impl Heap {
    /// The caller writes every character.
    #[inline(always)]
    fn unwritten_string(&mut self, length: usize, narrow: bool) -> Outcome<Str> {
        self.check_size(length, if narrow { 1 } else { size_of::<char>() })?;
        let string = if narrow {
            self.allocate(Kind::NarrowString.header(length))
        } else {
            self.allocate(Kind::WideString.header(length))
        };
        string.map(Str)
    }

    /// A string of the first `length` characters, and NUL where those run out. If it is to be `narrow`, only
    /// the low byte of each counts.
    #[inline(always)]
    pub fn string_from(
        &mut self,
        length: usize,
        narrow: bool,
        mut chars: impl Iterator<Item = char>,
    ) -> Outcome<Str> {
        let string = self.unwritten_string(length, narrow)?;
        let (text, mut next) = (string.0.slot(1), || chars.next().unwrap_or_default());
        // SAFETY: the string has room for so many characters of its width.
        unsafe {
            if narrow {
                (0..length).for_each(|index| text.cast::<u8>().add(index).write(next() as u8));
            } else {
                (0..length).for_each(|index| text.cast::<char>().add(index).write(next()));
            }
        }
        Ok(string)
    }

    /// The strings' ranges, one after another.
    #[inline(always)]
    pub fn concatenate(&mut self, parts: impl Iterator<Item = (Str, Range<usize>)> + Clone) -> Outcome<Str> {
        let (length, narrow) = parts.clone().fold((0_usize, true), |(sum, narrow), (part, range)| {
            (sum.saturating_add(range.len()), narrow & part.is_narrow())
        });
        let string = self.unwritten_string(length, narrow)?;
        let mut to = string.0.slot(1).cast::<u8>();
        for (part, range) in parts {
            // SAFETY: the string has room for all the ranges, and is narrow only if every part is.
            unsafe {
                to = match part.cells() {
                    Cells::Narrow(from) if narrow => append(&from[range], to),
                    Cells::Wide(from) => append(&from[range], to),
                    Cells::Narrow(from) => {
                        let chars = std::slice::from_raw_parts(to.cast(), range.len());
                        copy_widening(&from[range], chars);
                        to.add(size_of_val(chars))
                    }
                }
            }
        }
        Ok(string)
    }

    #[inline]
    pub fn latin1_string(&mut self, bytes: &[u8]) -> Outcome<Str> {
        let string = self.unwritten_string(bytes.len(), true)?;
        // SAFETY: the new string has room for the bytes.
        unsafe { move_bytes(bytes.as_ptr(), string.0.slot(1).cast(), bytes.len()) };
        Ok(string)
    }

    /// A copy of a string that holds only narrow characters, with each one changed.
    #[inline]
    pub fn map_latin1(&mut self, source: Str, change: impl Fn(u8) -> u8) -> Outcome<Str> {
        match source.cells() {
            Cells::Narrow(cells) => {
                self.string_from(cells.len(), true, cells.iter().map(|cell| change(cell.get()).into()))
            }
            Cells::Wide(_) => self.string_of(source.chars().map(|c| change(c as u8).into())),
        }
    }

    #[inline]
    pub fn string_of(&mut self, chars: impl Iterator<Item = char> + Clone) -> Outcome<Str> {
        let (length, bits) =
            chars.clone().fold((0, 0), |(length, bits), c| (length + 1, bits | u32::from(c)));
        self.string_from(length, u8::try_from(bits).is_ok(), chars)
    }
}
