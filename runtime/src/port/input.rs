//! Reading from a port. An operation looks ahead until all that it needs is in the buffer, which
//! grows if it must, and then takes it in one piece.

use std::cell::{RefCell, RefMut};
use std::io;

use super::{BUFFER_BYTES, Buffer, Content, Direction, Port, checked, lengthen, reason};
use crate::reader::Reader;
use crate::value::PortRef;
use crate::world::Source;
use crate::{ErrorKind, Failure, Machine, Outcome};

const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

/// Where input comes from.
pub(super) struct Inlet {
    /// A port in memory has all its bytes in the buffer from the start.
    source: Option<Box<dyn Source>>,
    /// How much of the buffer holds input.
    filled: usize,
    /// The stream has ended, and no operation has returned that end yet. A terminal may go on after it.
    ended: bool,
    at_start: bool,
    pub reader: Reader,
}

impl Inlet {
    pub fn of_memory(filled: usize) -> Inlet {
        Inlet { source: None, filled, ended: false, at_start: false, reader: Reader::default() }
    }

    pub fn of_stream(source: Box<dyn Source>) -> Inlet {
        Inlet { source: Some(source), at_start: true, ..Inlet::of_memory(0) }
    }
}

/// An open input port, for the length of one operation.
pub struct Input<'a> {
    buffer: RefMut<'a, Buffer>,
    pub(super) inlet: RefMut<'a, Inlet>,
    /// Whether the port is textual, so that compiled code may take characters from it.
    in_line: bool,
    tied: Option<&'a RefCell<Port>>,
    pub(super) limit: usize,
}

impl Input<'_> {
    /// Fails unless the port is open and gives this content.
    #[inline]
    pub fn of<'a>(machine: &Machine, port: PortRef, content: Content) -> Outcome<Input<'a>> {
        let state = checked(port, content, true)?;
        let (tied, in_line) = (machine.tied_to(port, &state), state.carries(Content::Text));
        let (buffer, inlet) = RefMut::map_split(state, |port| match &mut port.direction {
            Direction::In(inlet) => (&mut port.window.input, inlet),
            Direction::Out(_) => unreachable!("the direction was checked"),
        });
        Ok(Input { buffer, inlet, in_line, tied, limit: machine.heap.limit().bytes })
    }

    /// Whether reading a byte, or a whole character, would return without waiting.
    pub fn is_ready(&mut self, content: Content) -> Outcome<bool> {
        if content == Content::Text && self.inlet.at_start && self.unread().starts_with(BYTE_ORDER_MARK) {
            self.skip_mark()?;
        }
        while self.unread().is_empty() || content == Content::Text && decode(self.unread()).is_none() {
            if !self.inlet.ended && self.inlet.source.as_mut().is_some_and(|source| !source.is_ready()) {
                return Ok(false);
            }
            if !self.fill()? {
                break;
            }
        }
        Ok(true)
    }

    #[inline]
    pub fn peek_byte(&mut self) -> Outcome<Option<u8>> {
        self.byte_at(0)
    }

    /// Forgets what has been read ahead from the stream.
    pub fn discard_buffered(&mut self) {
        self.take(self.unread().len());
    }

    /// The next `count` bytes, or as many as are left. `None` is the end.
    pub fn bytes(&mut self, count: usize) -> Outcome<Option<&[u8]>> {
        while self.unread().len() < count && self.fill()? {}
        let found = count.min(self.unread().len());
        Ok(self.take_unless_end(found, count > 0))
    }

    /// The next character and its size in bytes.
    #[inline]
    pub fn peek_char(&mut self) -> Outcome<Option<(char, usize)>> {
        self.skip_mark()?;
        self.char_at(0)
    }

    pub fn char(&mut self) -> Outcome<Option<char>> {
        let next = self.peek_char()?;
        self.take_unless_end(next.map_or(0, |(_, size)| size), true);
        Ok(next.map(|(c, _)| c))
    }

    /// The bytes of the next `count` characters, or of as many as are left.
    pub fn chars(&mut self, count: usize) -> Outcome<Option<&[u8]>> {
        let mut size = 0;
        if count > 0 {
            self.skip_mark()?;
        }
        for _ in 0..count {
            let Some((_, more)) = self.char_at(size)? else { break };
            size += more;
        }
        Ok(self.take_unless_end(size, count > 0))
    }

    /// The bytes of the next line, which ends with LF, CR or both.
    pub fn line(&mut self) -> Outcome<Option<&[u8]>> {
        self.skip_mark()?;
        let mut size = 0;
        loop {
            if let Some(more) = self.unread()[size..].iter().position(|&byte| byte == b'\n' || byte == b'\r')
            {
                size += more;
                break;
            }
            size = self.unread().len();
            if !self.fill()? {
                return Ok(self.take_unless_end(size, true));
            }
        }
        let both = self.unread()[size] == b'\r' && self.byte_at(size + 1)? == Some(b'\n');
        Ok(Some(&self.take(size + 1 + usize::from(both))[..size]))
    }

    #[inline]
    pub(super) fn take(&mut self, size: usize) -> &[u8] {
        let start = self.buffer.position;
        self.buffer.position += size;
        &self.buffer.bytes()[start..start + size]
    }

    /// Finding nothing where something was `wanted` uses up the end of the stream.
    #[inline]
    pub(super) fn take_unless_end(&mut self, size: usize, wanted: bool) -> Option<&[u8]> {
        if size == 0 && wanted {
            self.inlet.ended = false;
            return None;
        }
        Some(self.take(size))
    }

    #[inline]
    pub(super) fn unread(&self) -> &[u8] {
        &self.buffer.bytes()[self.buffer.position..self.inlet.filled]
    }

    /// `offset` must be within what is unread, or just past it.
    #[inline]
    fn byte_at(&mut self, offset: usize) -> Outcome<Option<u8>> {
        if offset == self.unread().len() {
            self.fill()?;
        }
        Ok(self.unread().get(offset).copied())
    }

    #[inline]
    fn char_at(&mut self, offset: usize) -> Outcome<Option<(char, usize)>> {
        loop {
            if let Some(decoded) = decode(&self.unread()[offset..]) {
                return Ok(Some(decoded));
            }
            if !self.fill()? {
                let left = self.unread().len() - offset;
                return Ok((left > 0).then_some((char::REPLACEMENT_CHARACTER, left)));
            }
        }
    }

    /// Passes a byte-order mark at the start of a stream.
    #[inline]
    fn skip_mark(&mut self) -> Outcome<()> {
        if self.inlet.at_start {
            if self.buffer.position == 0
                && self.char_at(0)?.is_some()
                && self.unread().starts_with(BYTE_ORDER_MARK)
            {
                self.take(BYTE_ORDER_MARK.len());
            }
            self.inlet.at_start = false;
        }
        Ok(())
    }

    /// Adds to what is unread. False means that the stream has ended.
    #[cold]
    fn fill(&mut self) -> Outcome<bool> {
        if self.inlet.source.is_none() || self.inlet.ended {
            return Ok(false);
        }
        self.tied.map_or(Ok(()), |output| output.borrow_mut().flush())?;
        self.make_room()?;
        let Inlet { source: Some(source), filled, ended, .. } = &mut *self.inlet else { return Ok(false) };
        let count = loop {
            match source.read(&mut self.buffer.bytes_mut()[*filled..]) {
                Ok(count) => break count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    let message = format!("could not read: {}", reason(&error));
                    return Err(Failure::error(message, &[]).of_kind(ErrorKind::File));
                }
            }
        };
        *filled += count;
        *ended = count == 0;
        self.buffer.set_end(if self.in_line { *filled } else { 0 });
        Ok(count > 0)
    }

    fn make_room(&mut self) -> Outcome<()> {
        let (start, filled) = (std::mem::take(&mut self.buffer.position), self.inlet.filled);
        if start > 0 {
            self.buffer.bytes_mut().copy_within(start..filled, 0);
            self.buffer.set_end(0);
            self.inlet.filled -= start;
            self.inlet.at_start = false;
        }
        if self.inlet.filled == self.buffer.bytes().len() {
            lengthen(&mut self.buffer, (self.inlet.filled + 1).max(BUFFER_BYTES), self.limit)?;
        }
        Ok(())
    }
}

/// The first character and its size, unless more bytes are needed to tell. What is not UTF-8 becomes
/// U+FFFD, just as in [`String::from_utf8_lossy`].
#[inline]
fn decode(bytes: &[u8]) -> Option<(char, usize)> {
    let &first = bytes.first()?;
    if first.is_ascii() {
        return Some((first.into(), 1));
    }
    let bytes = &bytes[..bytes.len().min(char::MAX_LEN_UTF8)];
    match bytes.utf8_chunks().next()?.valid().chars().next() {
        Some(c) => Some((c, c.len_utf8())),
        None => Some((char::REPLACEMENT_CHARACTER, str::from_utf8(bytes).err()?.error_len()?)),
    }
}
