//! Strings from UTF-8 and back, each written once and in its place.

use std::ops::Range;

use super::{Bytevector, Chars, Str};
use crate::{Heap, Outcome};

impl Heap {
    #[inline]
    pub fn string(&mut self, text: &str) -> Outcome<Str> {
        if text.is_ascii() { self.latin1_string(text.as_bytes()) } else { self.decoded(text) }
    }

    fn decoded(&mut self, text: &str) -> Outcome<Str> {
        /// The first byte of U+0100.
        const FIRST_WIDE: u8 = 0xC4;
        let is_narrow = text.bytes().fold(0, u8::max) < FIRST_WIDE;
        self.string_from(text.chars().count(), is_narrow, text.chars())
    }

    /// What is not UTF-8 becomes U+FFFD.
    pub fn utf8_string(&mut self, bytes: &[u8]) -> Outcome<Str> {
        if bytes.is_ascii() {
            return self.latin1_string(bytes);
        }
        match simdutf8::basic::from_utf8(bytes) {
            Ok(text) => self.decoded(text),
            Err(_) => self.string(&String::from_utf8_lossy(bytes)),
        }
    }

    /// A string, or else how many of the bytes are UTF-8.
    #[inline]
    pub fn decode_utf8(&mut self, source: Bytevector, range: Range<usize>) -> Outcome<Result<Str, usize>> {
        // SAFETY: making a string neither moves the bytes nor writes to them.
        let bytes = unsafe { &*std::ptr::from_ref(&source.bytes(self)[range]) };
        if bytes.is_ascii() {
            return self.latin1_string(bytes).map(Ok);
        }
        simdutf8::compat::from_utf8(bytes)
            .map_or_else(|error| Ok(Err(error.valid_up_to())), |text| self.decoded(text).map(Ok))
    }

    #[inline]
    pub fn encode_utf8(&mut self, string: Str, range: Range<usize>) -> Outcome<Bytevector> {
        // SAFETY: making a bytevector neither moves the text nor writes to it.
        match unsafe { std::mem::transmute::<Chars<'_>, Chars<'static>>(string.text(self)) } {
            Chars::Narrow(bytes) if bytes[range.clone()].is_ascii() => self.bytevector(&bytes[range]),
            Chars::Narrow(bytes) => self.encoded(bytes[range].iter().map(|&byte| byte.into())),
            Chars::Wide(chars) => self.encoded(chars[range].iter().copied()),
        }
    }

    fn encoded(&mut self, chars: impl Iterator<Item = char> + Clone) -> Outcome<Bytevector> {
        let bytevector = self.unwritten_bytevector(chars.clone().map(char::len_utf8).sum())?;
        let bytes = bytevector.bytes_mut(self);
        chars.fold(0, |at, c| at + c.encode_utf8(&mut bytes[at..]).len());
        Ok(bytevector)
    }
}
