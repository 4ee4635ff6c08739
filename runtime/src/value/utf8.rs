//! Strings from UTF-8 and back. A short text takes one pass, into an object that is then cut to size. A long one
//! is measured first.

use std::mem::MaybeUninit;
use std::ops::Range;

use super::{Bytevector, Chars, Str, Value};
use crate::layout::{Kind, object_words};
use crate::{Heap, Outcome};

const SHORT: usize = 48;
/// The first byte of U+0100.
const FIRST_WIDE: u8 = 0xC4;

/// `<[u8]>::is_ascii`, with no loop for a few bytes.
#[inline(always)]
pub fn is_ascii(bytes: &[u8]) -> bool {
    fn ends<const N: usize>(bytes: &[u8]) -> [[u8; N]; 2] {
        [bytes.first_chunk(), bytes.last_chunk()].map(|end| end.copied().unwrap_or([0; N]))
    }
    let [first, last] = match bytes.len() {
        17.. => return bytes.is_ascii(),
        8.. => ends(bytes).map(u64::from_le_bytes),
        4.. => ends(bytes).map(|end| u32::from_le_bytes(end).into()),
        2.. => ends(bytes).map(|end| u16::from_le_bytes(end).into()),
        _ => ends(bytes).map(|end| u8::from_le_bytes(end).into()),
    };
    (first | last) & 0x8080_8080_8080_8080 == 0
}

/// The first character and its size, unless more bytes are needed to tell. There is no character for
/// bytes that are not UTF-8.
#[inline(always)]
pub fn decode(bytes: &[u8]) -> Option<(Option<char>, usize)> {
    let &first = bytes.first()?;
    if first.is_ascii() {
        return Some((Some(first.into()), 1));
    }
    let join = |high: u32, low: u8| high << 6 | u32::from(low & 0x3F);
    match *bytes {
        [0xC2..=0xDF, b @ 0x80..=0xBF, ..] => Some((char::from_u32(join(u32::from(first & 0x1F), b)), 2)),
        [0xE1..=0xEC, b @ 0x80..=0xBF, c @ 0x80..=0xBF, ..] => {
            Some((char::from_u32(join(join(u32::from(first & 0xF), b), c)), 3))
        }
        _ => decode_any(bytes),
    }
}

#[inline(never)]
fn decode_any(bytes: &[u8]) -> Option<(Option<char>, usize)> {
    let bytes = &bytes[..bytes.len().min(char::MAX_LEN_UTF8)];
    match bytes.utf8_chunks().next()?.valid().chars().next() {
        Some(c) => Some((Some(c), c.len_utf8())),
        None => Some((None, str::from_utf8(bytes).err()?.error_len()?)),
    }
}

/// Writes every one of `chars`, which are as many as the text has. Where four in a row take two bytes
/// each, as in Greek or Cyrillic, they are decoded at once.
fn decode_wide(mut text: &str, chars: &mut [MaybeUninit<char>]) {
    let (fours, others) = chars.as_chunks_mut::<4>();
    for four in fours {
        let word = text.as_bytes().first_chunk().map_or(0, |&bytes| u64::from_le_bytes(bytes));
        if word & 0xC0E0_C0E0_C0E0_C0E0 == 0x80C0_80C0_80C0_80C0 {
            let codes = (word & 0x001F_001F_001F_001F) << 6 | word >> 8 & 0x003F_003F_003F_003F;
            *four = [0, 16, 32, 48].map(|shift| {
                MaybeUninit::new(char::from_u32((codes >> shift) as u32 & 0x7FF).unwrap_or_default())
            });
            text = &text[8..];
        } else {
            let mut rest = text.chars();
            *four = [(); 4].map(|()| MaybeUninit::new(rest.next().unwrap_or_default()));
            text = rest.as_str();
        }
    }
    let mut rest = text.chars();
    others.iter_mut().for_each(|c| _ = c.write(rest.next().unwrap_or_default()));
}

/// Returns how many there were.
#[inline(always)]
fn write_all<T>(room: &mut [MaybeUninit<T>], mut next: impl FnMut() -> Option<T>) -> usize {
    room.iter_mut().position(|place| next().map(|item| place.write(item)).is_none()).unwrap_or(room.len())
}

impl Chars<'_> {
    /// Writes a range as UTF-8, for which there must be room.
    #[inline(always)]
    pub fn encode(self, range: Range<usize>, room: &mut [u8]) -> &str {
        let put = |at: usize, c: char| at + c.encode_utf8(&mut room[at..]).len();
        let size = match self {
            Chars::Narrow(bytes) => bytes[range].iter().copied().map(char::from).fold(0, put),
            Chars::Wide(chars) => chars[range].iter().copied().fold(0, put),
        };
        // SAFETY: these are the encodings of whole characters.
        unsafe { str::from_utf8_unchecked(&room[..size]) }
    }
}

#[inline(always)]
fn view(string: Value) -> Str {
    string.as_string().expect("it is one")
}

impl Heap {
    #[inline]
    pub fn string(&mut self, text: &str) -> Outcome<Str> {
        if is_ascii(text.as_bytes()) { self.latin1_string(text.as_bytes()) } else { self.decoded(text) }
    }

    fn decoded(&mut self, text: &str) -> Outcome<Str> {
        if text.len() <= SHORT {
            return self.decode_short(text.as_bytes()).map(|string| string.expect("it is UTF-8"));
        }
        if text.bytes().fold(0, u8::max) < FIRST_WIDE {
            return self.string_from(text.chars().count(), true, text.chars());
        }
        let length = text.chars().count();
        self.check_size(length, size_of::<char>())?;
        let fill = |chars: &mut _| {
            decode_wide(text, chars);
            length
        };
        // SAFETY: `decode_wide` writes them all.
        unsafe { self.written(Kind::WideString, length, fill) }.map(view)
    }

    /// An object of at most so many elements, of which `fill` says how many it has.
    ///
    /// # Safety
    /// The elements of this kind must be `T`s, and `fill` must write so many from the first.
    #[inline(always)]
    unsafe fn written<T>(
        &mut self,
        kind: Kind,
        most: usize,
        fill: impl FnOnce(&mut [MaybeUninit<T>]) -> usize,
    ) -> Outcome<Value> {
        let object = self.allocate(kind.header(most))?;
        // SAFETY: the object has this room. What is cut off is cleared where the collector may scan it word by word.
        unsafe {
            let header = kind.header(fill(std::slice::from_raw_parts_mut(object.slot(1).cast(), most)));
            object.slot(0).write(header);
            if !self.is_young(object) {
                let kept = object_words(header);
                object.slot(kept).write_bytes(0, object_words(kind.header(most)) - kept);
            }
        }
        Ok(object)
    }

    fn decode_short(&mut self, bytes: &[u8]) -> Outcome<Result<Str, usize>> {
        let mut rest = bytes;
        let narrow = |latin1: &mut [MaybeUninit<u8>]| {
            let next = || {
                let (code, later) = match *rest {
                    [code @ ..0x80, ref later @ ..] => (code, later),
                    [high @ 0xC2..FIRST_WIDE, low @ 0x80..0xC0, ref later @ ..] => {
                        (high << 6 | low & 0x3F, later)
                    }
                    _ => return None,
                };
                rest = later;
                Some(code)
            };
            write_all(latin1, next)
        };
        // SAFETY: it counts what it writes.
        let mut string = unsafe { self.written(Kind::NarrowString, bytes.len(), narrow) }?;
        if !rest.is_empty() {
            rest = bytes;
            let wide = |chars: &mut [MaybeUninit<char>]| {
                let next = || {
                    let (Some(c), size) = decode(rest)? else { return None };
                    rest = &rest[size..];
                    Some(c)
                };
                write_all(chars, next)
            };
            // SAFETY: as above.
            string = unsafe { self.written(Kind::WideString, bytes.len(), wide) }?;
        }
        Ok(if rest.is_empty() { Ok(view(string)) } else { Err(bytes.len() - rest.len()) })
    }

    /// A string, or else how many of the bytes are UTF-8.
    #[inline]
    fn try_decode(&mut self, bytes: &[u8]) -> Outcome<Result<Str, usize>> {
        if is_ascii(bytes) {
            return self.latin1_string(bytes).map(Ok);
        } else if bytes.len() <= SHORT {
            return self.decode_short(bytes);
        }
        simdutf8::compat::from_utf8(bytes)
            .map_or_else(|error| Ok(Err(error.valid_up_to())), |text| self.decoded(text).map(Ok))
    }

    /// What is not UTF-8 becomes U+FFFD.
    #[inline]
    pub fn utf8_string(&mut self, bytes: &[u8]) -> Outcome<Str> {
        self.try_decode(bytes)?.or_else(|_| self.string(&String::from_utf8_lossy(bytes)))
    }

    /// A string, or else how many of the bytes are UTF-8.
    #[inline]
    pub fn decode_utf8(&mut self, source: Bytevector, range: Range<usize>) -> Outcome<Result<Str, usize>> {
        // SAFETY: making a string neither moves the bytes nor writes to them.
        let bytes = unsafe { &*std::ptr::from_ref(&source.bytes(self)[range]) };
        self.try_decode(bytes)
    }

    #[inline]
    pub fn encode_utf8(&mut self, string: Str, range: Range<usize>) -> Outcome<Bytevector> {
        // SAFETY: making a bytevector neither moves the text nor writes to it.
        let text = unsafe { std::mem::transmute::<Chars<'_>, Chars<'static>>(string.text(self)) };
        let size = match text {
            Chars::Narrow(bytes) if is_ascii(&bytes[range.clone()]) => return self.bytevector(&bytes[range]),
            _ if range.len() <= SHORT => range.len() * char::MAX_LEN_UTF8,
            Chars::Narrow(bytes) => {
                bytes[range.clone()].iter().map(|&byte| char::from(byte).len_utf8()).sum()
            }
            Chars::Wide(chars) => chars[range.clone()].iter().map(|c| c.len_utf8()).sum(),
        };
        self.check_size(size, 1)?;
        let fill = |room: &mut [MaybeUninit<u8>]| {
            // SAFETY: every space is zeroed before its first use.
            text.encode(range, unsafe { room.assume_init_mut() }).len()
        };
        // SAFETY: it counts what it writes.
        unsafe { self.written(Kind::Bytevector, size, fill) }.map(|it| it.as_bytevector().expect("it is one"))
    }
}
