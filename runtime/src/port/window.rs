//! The part of a port that compiled code reads and writes in line.

use std::mem::offset_of;
use std::sync::atomic::{Ordering, compiler_fence};

use super::Content;
use crate::value::copy_short;

/// Compiled code takes the next byte, or ASCII character, of `input` if there is one, and puts a byte or a
/// character in `output` if there is room. Anything else goes to Rust, so a port that wants to see every
/// character leaves its buffers with nothing pending.
#[derive(Default)]
#[repr(C)]
pub struct Window {
    pub input: Buffer,
    pub output: Buffer,
    /// The text of a string port that is not ASCII, at four bytes a character, which compiled code tries
    /// after `input`. Before an `Input` reads from the port, it moves this to `input`.
    pub chars: Buffer,
}

impl Window {
    /// Does what compiled code may: looks at the next character, and perhaps takes it.
    #[inline(always)]
    pub fn next_char(&mut self, take: bool) -> Option<char> {
        if let Some(&byte) = self.input.pending(Content::Text).first().filter(|byte| byte.is_ascii()) {
            self.input.position += usize::from(take);
            return Some(byte.into());
        }
        let c = self.pending_chars().next()?;
        self.pass_chars(take.into());
        Some(c)
    }

    #[inline(always)]
    pub fn next_byte(&mut self, take: bool) -> Option<u8> {
        let &byte = self.input.pending(Content::Bytes).first()?;
        self.input.position += usize::from(take);
        Some(byte)
    }

    #[inline(always)]
    pub fn pending_chars(&self) -> impl ExactSizeIterator<Item = char> {
        let codes = self.chars.pending(Content::Text).as_chunks().0.iter();
        codes.map(|&code| char::from_u32(u32::from_ne_bytes(code)).unwrap_or_default())
    }

    #[inline(always)]
    pub fn pass_chars(&mut self, count: usize) {
        self.chars.position += count * size_of::<char>();
    }

    #[inline]
    pub(super) fn size(&self) -> usize {
        self.input.bytes.len() + self.output.bytes.len() + self.chars.bytes.len()
    }

    /// Empties the buffers, but keeps the memory of those that are small.
    #[inline]
    pub(super) fn clear(&mut self) {
        const MAX_KEPT: usize = 4 << 10;
        for buffer in [&mut self.input, &mut self.output, &mut self.chars] {
            (buffer.position, buffer.ends) = (0, [0; 2]);
            buffer.bytes.clear();
            if buffer.bytes.capacity() > MAX_KEPT {
                buffer.reshape(|bytes| *bytes = Vec::new());
            }
        }
    }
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

    /// Opens it up to `end`, for one content or for both.
    #[inline]
    pub fn open(&mut self, content: Option<Content>, end: usize) {
        let end = end.min(self.bytes.len());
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
        self.ends = ends.map(|end| end.min(self.bytes.len()));
        result
    }
}
