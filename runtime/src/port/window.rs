//! The part of a port that compiled code reads and writes in line.

use std::mem::offset_of;
use std::sync::atomic::{Ordering, compiler_fence};

use super::Content;
use crate::value::{Str, copy_short};
use crate::{Heap, Outcome};

/// Compiled code takes the next byte or character of `input` if there is one, and puts a byte or a
/// character in `output` if there is room. Anything else goes to Rust, so a port that wants to see every
/// character leaves its buffers with nothing pending.
#[derive(Default)]
#[repr(C)]
pub struct Window {
    pub input: Buffer,
    pub coding: Coding,
    pub output: Buffer,
}

/// How the text of the input is held. A string port has it as the string does, until an `Input` reads from it.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C)]
pub struct Coding {
    /// The bytes in a unit, and the bits of the next four bytes that are its own.
    pub size: usize,
    pub mask: u64,
    /// The bits that show a unit to be only a part of a character.
    pub partial: u64,
}

impl Coding {
    pub const UTF8: Coding = Coding { size: 1, mask: 0xFF, partial: 0x80 };
    pub const NARROW: Coding = Coding { partial: 0, ..Coding::UTF8 };
    pub const WIDE: Coding = Coding { size: 4, mask: 0xFFFF_FFFF, partial: 0 };

    #[inline]
    pub fn is_utf8(self) -> bool {
        self.partial != 0
    }
}

impl Default for Coding {
    fn default() -> Coding {
        Coding::UTF8
    }
}

impl Window {
    /// Does what compiled code may: looks at the next character, and perhaps takes it.
    #[inline(always)]
    pub fn next_char(&mut self, take: bool) -> Option<char> {
        let (input, Coding { size, mask, partial }) = (&mut self.input, self.coding);
        let unit = input.bytes.get(input.position..).filter(|_| input.position < input.end(Content::Text))?;
        let code = u64::from(u32::from_le_bytes(*unit.first_chunk()?)) & mask;
        let c = char::from_u32(code as u32).filter(|_| code & partial == 0)?;
        input.position += if take { size } else { 0 };
        Some(c)
    }

    #[inline(always)]
    pub fn next_byte(&mut self, take: bool) -> Option<u8> {
        let &byte = self.input.pending(Content::Bytes).first()?;
        self.input.position += usize::from(take);
        Some(byte)
    }

    /// What is left of a string, if it is held as it was and something is.
    #[inline(always)]
    pub fn pending_text(&self) -> Option<Units<'_>> {
        let bytes = self.input.pending(Content::Text);
        (!self.coding.is_utf8() && !bytes.is_empty()).then(|| self.units(bytes))
    }

    #[inline(always)]
    pub(super) fn units<'a>(&self, bytes: &'a [u8]) -> Units<'a> {
        if self.coding.size == 1 { Units::Narrow(bytes) } else { Units::Wide(bytes.as_chunks().0) }
    }

    #[inline(always)]
    pub fn pass_chars(&mut self, count: usize) {
        self.input.position += count * self.coding.size;
    }

    #[inline]
    pub(super) fn size(&self) -> usize {
        self.input.bytes.capacity() + self.output.bytes.capacity()
    }
}

/// Characters in a buffer, which has no alignment.
#[derive(Clone, Copy)]
pub enum Units<'a> {
    Narrow(&'a [u8]),
    Wide(&'a [[u8; 4]]),
}

impl Units<'_> {
    /// How many come before the end of the line.
    #[inline]
    pub fn line_length(self) -> usize {
        match self {
            Units::Narrow(bytes) => memchr::memchr2(b'\n', b'\r', bytes).unwrap_or(bytes.len()),
            Units::Wide(units) => units.iter().take_while(|unit| !matches!(wide(unit), '\n' | '\r')).count(),
        }
    }

    /// A string of the first so many, or of all.
    #[inline]
    pub fn first(self, heap: &mut Heap, count: usize) -> Outcome<Str> {
        match self {
            Units::Narrow(bytes) => heap.latin1_string(&bytes[..count.min(bytes.len())]),
            Units::Wide(units) => {
                let units = &units[..count.min(units.len())];
                let is_narrow = units.iter().all(|&unit| u32::from_le_bytes(unit) < 0x100);
                heap.string_from(units.len(), is_narrow, units.iter().map(wide))
            }
        }
    }

    pub(super) fn to_text(self) -> String {
        match self {
            Units::Narrow(bytes) => bytes.iter().copied().map(char::from).collect(),
            Units::Wide(units) => units.iter().map(wide).collect(),
        }
    }
}

#[inline(always)]
fn wide(unit: &[u8; 4]) -> char {
    char::from_u32(u32::from_le_bytes(*unit)).unwrap_or_default()
}

/// Bytes with a cursor. Compiled code may use, and step over, those from `position` up to an end.
#[derive(Default)]
#[repr(C)]
pub struct Buffer {
    pub position: usize,
    /// For each [`Content`]. It is zero for one that the port does not carry.
    ends: [usize; 2],
    address: usize,
    bytes: Vec<u8>,
}

impl Buffer {
    /// So many bytes follow the ends, so that a character can be read or written as four.
    pub const MARGIN: usize = 3;
    pub const POSITION_OFFSET: usize = offset_of!(Buffer, position);
    pub const ADDRESS_OFFSET: usize = offset_of!(Buffer, address);

    pub const fn end_offset(content: Content) -> usize {
        offset_of!(Buffer, ends) + content as usize * size_of::<usize>()
    }

    #[inline]
    pub fn end(&self, content: Content) -> usize {
        self.ends[content as usize]
    }

    #[inline(always)]
    fn pending(&self, content: Content) -> &[u8] {
        self.bytes.get(self.position..self.end(content)).unwrap_or_default()
    }

    #[inline]
    fn usable(&self) -> usize {
        self.bytes.len().saturating_sub(Buffer::MARGIN)
    }

    /// Goes back to the start, and gives the first `size` bytes. What they hold is left from any earlier use.
    #[inline(always)]
    pub(super) fn restart(&mut self, size: usize) -> &mut [u8] {
        #[cold]
        fn grow(buffer: &mut Buffer, size: usize) {
            buffer.reshape(|bytes| *bytes = vec![0; (size + Buffer::MARGIN).next_multiple_of(32)]);
        }
        if self.bytes.len() < size + Buffer::MARGIN {
            grow(self, size);
        }
        self.position = 0;
        &mut self.bytes[..size]
    }

    /// Opens it up to `end`, for one content or for both.
    #[inline]
    pub fn open(&mut self, content: Option<Content>, end: usize) {
        let end = end.min(self.usable());
        self.ends = [Content::Text, Content::Bytes]
            .map(|it| if content.is_none_or(|own| own == it) { end } else { 0 });
    }

    #[inline]
    pub fn shut(&mut self) {
        self.ends = [0; 2];
    }

    /// Does what compiled code may: puts bytes where there is room for them before the end.
    #[inline(always)]
    pub fn try_put(&mut self, content: Content, bytes: &[u8]) -> bool {
        let place = self.position..self.position + bytes.len();
        let fits = place.end < self.end(content);
        if fits {
            copy_short(bytes, &mut self.bytes[place.clone()]);
            // A signal's handler writes out all that is before the position.
            compiler_fence(Ordering::Release);
            self.position = place.end;
        }
        fits
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    #[inline]
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    /// Lets `change` resize or replace the bytes.
    #[inline]
    pub fn reshape<T>(&mut self, change: impl FnOnce(&mut Vec<u8>) -> T) -> T {
        let ends = std::mem::take(&mut self.ends);
        let result = change(&mut self.bytes);
        self.address = self.bytes.as_mut_ptr() as usize;
        self.ends = ends.map(|end| end.min(self.usable()));
        result
    }
}
