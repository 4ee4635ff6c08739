//! Reading from a port. An operation looks ahead until all that it needs is in the buffer, which
//! grows if it must, and then takes it in one piece.

use std::any::Any;
use std::cell::{RefCell, RefMut};
use std::io;

use encoding_rs::Encoding;

use super::encoding::Decoded;
use super::{BUFFER_BYTES, Buffer, Content, Owner, Port, checked, lengthen, reason};
use crate::os::Source;
use crate::reader::Reader;
use crate::value::{PortRef, decode};
use crate::{ErrorKind, Failure, Outcome};

const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

/// Where input comes from.
pub(super) struct Inlet {
    /// A port in memory has all its bytes in the buffer from the start.
    pub source: Option<Box<dyn Source>>,
    pub name: String,
    /// What has left the buffer, so that a message can give a place.
    passed: Distance,
    /// How much of the buffer holds input.
    pub filled: usize,
    /// The stream has ended, and no operation has returned that end yet. A terminal may go on after it.
    ended: bool,
    at_start: bool,
    /// A line ended with the last byte that had come, a CR. An LF that comes next belongs to it.
    after_return: bool,
    pub reader: Reader,
    /// What the reader of tables keeps, which only that knows the type of.
    pub rows: Option<Box<dyn Any>>,
}

/// A stretch of input, measured.
#[derive(Clone, Copy, Default)]
struct Distance {
    bytes: usize,
    feeds: usize,
    returns: usize,
}

impl Distance {
    fn and(self, bytes: &[u8]) -> Distance {
        let count = |byte| memchr::memchr_iter(byte, bytes).count();
        Distance {
            bytes: self.bytes + bytes.len(),
            feeds: self.feeds + count(b'\n'),
            returns: self.returns + count(b'\r'),
        }
    }

    /// The line on which it ends, whichever way the text ends its lines.
    fn line(self) -> usize {
        1 + if self.feeds > 0 { self.feeds } else { self.returns }
    }
}

impl Inlet {
    pub fn of_memory(filled: usize) -> Inlet {
        let (name, passed, reader, rows) = Default::default();
        Inlet {
            source: None,
            name,
            passed,
            filled,
            ended: false,
            at_start: false,
            after_return: false,
            reader,
            rows,
        }
    }

    /// Makes that of a port in memory as good as new.
    #[inline]
    pub fn reset(&mut self, filled: usize) {
        #[cold]
        fn forget_rows(inlet: &mut Inlet) {
            inlet.rows = None;
        }
        (self.filled, self.after_return) = (filled, false);
        if self.rows.is_some() {
            forget_rows(self);
        }
        self.reader.reset();
    }

    pub fn of_stream(source: Box<dyn Source>, name: String) -> Inlet {
        Inlet { source: Some(source), name, at_start: true, ..Inlet::of_memory(0) }
    }

    /// Before a write to the same file, returns to where the program has read to.
    #[cold]
    pub fn give_back(&mut self, buffer: &mut Buffer) {
        let back = io::SeekFrom::Current(-((self.filled - buffer.position) as i64));
        if self.source.as_mut().is_some_and(|source| source.seek_to(back).is_ok()) {
            (self.filled, self.ended) = (buffer.position, false);
        }
    }

    /// Forgets all that has been read ahead, now that the source is at `position`.
    pub fn start_afresh(&mut self, buffer: &mut Buffer, position: usize) {
        (buffer.position, self.filled, self.ended, self.after_return) = (0, 0, false, false);
        (self.at_start, self.passed) = (position == 0, Distance { bytes: position, ..Distance::default() });
        buffer.shut();
    }

    pub fn close(self) -> Outcome<()> {
        self.source.map_or(Ok(()), Source::close).map_err(|error| failed("close", &self.name, &error))
    }
}

fn failed(action: &str, name: &str, error: &io::Error) -> Failure {
    Failure::error(format!("could not {action} {name}: {}", reason(error)), &[])
        .of_kind(ErrorKind::of_io(error))
}

/// An open input port, for the length of one operation.
pub struct Input<'a> {
    buffer: RefMut<'a, Buffer>,
    pub(super) inlet: RefMut<'a, Inlet>,
    content: Option<Content>,
    tied: Option<&'a RefCell<Port>>,
    pub(super) limit: usize,
}

impl Input<'_> {
    /// Fails unless the port is open and gives this content.
    #[inline]
    pub fn of<'a>(machine: &impl Owner, port: PortRef, content: Content) -> Outcome<Input<'a>> {
        let mut state = checked(port, content, true)?;
        if state.window.pending_text().is_some() {
            state.recode();
        }
        let (tied, content) = (machine.tied_to(port, &state), state.content);
        let (buffer, inlet) = RefMut::map_split(state, |port| {
            (&mut port.window.input, port.inlet.as_deref_mut().expect("the direction was checked"))
        });
        Ok(Input { buffer, inlet, content, tied, limit: machine.heap().limit().bytes })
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
            if !self.read_once()? {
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

    /// Up to `count` bytes, of which it waits only for the first. There are none at the end.
    pub fn some_bytes(&mut self, count: usize) -> Outcome<&[u8]> {
        if count > 0 {
            self.peek_byte()?;
        }
        Ok(self.take_unless_end(count.min(self.unread().len()), count > 0).unwrap_or_default())
    }

    /// The next character and its size in bytes. Bytes that are not UTF-8 are an error, and stay unread.
    #[inline]
    pub fn peek_char(&mut self) -> Outcome<Option<(char, usize)>> {
        self.skip_mark()?;
        match self.char_at(0)? {
            Some((None, _)) => Err(self.not_text(0)),
            next => Ok(next.and_then(|(c, size)| Some((c?, size)))),
        }
    }

    /// The next character, with its bytes. Bytes that are not UTF-8 are no error, and give none.
    pub fn peek_undecoded(&mut self) -> Outcome<Option<(Option<char>, &[u8])>> {
        self.skip_mark()?;
        Ok(self.char_at(0)?.map(|(c, size)| (c, &self.unread()[..size])))
    }

    /// Whatever takes text passes the bytes that it fails on, so that a program can go on after them.
    pub fn char(&mut self) -> Outcome<Option<char>> {
        self.skip_mark()?;
        let next = self.char_at(0)?;
        let c = next.map(|(c, _)| c.ok_or_else(|| self.not_text(0))).transpose();
        self.take_unless_end(next.map_or(0, |(_, size)| size), true);
        c
    }

    /// The next `count` characters, or as many as are left.
    pub fn chars(&mut self, count: usize) -> Outcome<Option<&str>> {
        if count > 0 {
            self.skip_mark()?;
        }
        let ascii = self.unread().get(..count).filter(|bytes| bytes.is_ascii()).map_or(0, <[u8]>::len);
        let mut size = ascii;
        for _ in ascii..count {
            let Some((_, more)) = self.char_at(size)? else { break };
            size += more;
        }
        self.take_text(size, 0, count > 0)
    }

    /// The next line, which ends with LF, CR or both.
    pub fn line(&mut self) -> Outcome<Option<&str>> {
        self.line_ending_with(b'\r')
    }

    /// A line that ends with LF or with `other`.
    #[inline]
    pub fn line_ending_with(&mut self, other: u8) -> Outcome<Option<&str>> {
        self.skip_mark()?;
        let mut size = 0;
        loop {
            if let Some(more) = memchr::memchr2(b'\n', other, &self.unread()[size..]) {
                size += more;
                break;
            }
            size = self.unread().len();
            if !self.fill()? {
                return self.take_text(size, 0, true);
            }
        }
        let ending = &self.unread()[size..];
        let (ending_size, after_return) = (if ending.starts_with(b"\r\n") { 2 } else { 1 }, ending == b"\r");
        self.inlet.after_return = after_return;
        self.take_text(size, ending_size, true)
    }

    /// Takes a line of this size, its end included. If that is a CR, an LF after it goes too.
    pub(super) fn take_line(&mut self, size: usize) {
        if self.take(size).ends_with(b"\r") {
            match self.unread().first() {
                Some(b'\n') => self.buffer.position += 1,
                next => self.inlet.after_return = next.is_none(),
            }
        }
    }

    /// Says on what line of what file an unread byte is.
    pub(super) fn place(&self, offset: usize) -> String {
        let line = self.inlet.passed.and(&self.buffer.bytes()[..self.buffer.position + offset]).line();
        if self.inlet.name.is_empty() {
            format!("line {line}")
        } else {
            format!("{}, line {line}", self.inlet.name)
        }
    }

    pub(super) fn bytes_before(&self, offset: usize) -> usize {
        self.inlet.passed.bytes + self.buffer.position + offset
    }

    /// Takes so many bytes as text, and passes some more.
    #[inline]
    fn take_text(&mut self, size: usize, more: usize, wanted: bool) -> Outcome<Option<&str>> {
        let start = self.buffer.position;
        if self.take_unless_end(size + more, wanted).is_none() {
            return Ok(None);
        }
        let text = simdutf8::compat::from_utf8(&self.buffer.bytes()[start..start + size]);
        text.map(Some).map_err(|error| self.not_text_at(start + error.valid_up_to()))
    }

    pub(super) fn pass_what_is_not_text(&mut self) {
        match decode(self.unread()) {
            Some((None, size)) => _ = self.take(size),
            None if self.inlet.ended => self.discard_buffered(),
            _ => {}
        }
    }

    /// The error for an unread byte that is not UTF-8.
    pub(super) fn not_text(&self, offset: usize) -> Failure {
        self.not_text_at(self.buffer.position + offset)
    }

    #[cold]
    fn not_text_at(&self, index: usize) -> Failure {
        let (place, byte) =
            (self.inlet.passed.and(&self.buffer.bytes()[..index]), self.buffer.bytes()[index]);
        let message = format!(
            "{} is not UTF-8 text: on line {} it has the byte #x{byte:02X}, at offset {}; \
             save it as UTF-8, or give its encoding to open-input-file",
            self.inlet.name,
            place.line(),
            place.bytes
        );
        Failure::error(message, &[]).of_kind(ErrorKind::Decoding)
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
    pub(super) fn byte_at(&mut self, offset: usize) -> Outcome<Option<u8>> {
        if offset == self.unread().len() {
            self.fill()?;
        }
        Ok(self.unread().get(offset).copied())
    }

    #[inline]
    fn char_at(&mut self, offset: usize) -> Outcome<Option<(Option<char>, usize)>> {
        loop {
            if let Some(decoded) = decode(&self.unread()[offset..]) {
                return Ok(Some(decoded));
            }
            if !self.fill()? {
                let left = self.unread().len() - offset;
                return Ok((left > 0).then_some((None, left)));
            }
        }
    }

    /// Passes a byte-order mark at the start of a stream.
    #[inline]
    pub(super) fn skip_mark(&mut self) -> Outcome<()> {
        if self.inlet.at_start { self.heed_mark() } else { Ok(()) }
    }

    #[cold]
    fn heed_mark(&mut self) -> Outcome<()> {
        if self.buffer.position == 0 && matches!(self.char_at(0)?, Some((None, _))) {
            self.byte_at(1)?;
        }
        self.inlet.at_start = false;
        match Encoding::for_bom(self.unread()).filter(|_| self.buffer.position == 0) {
            Some((encoding, size)) if encoding == encoding_rs::UTF_8 => self.buffer.position = size,
            Some((encoding, _)) => {
                let raw = self.unread().to_vec();
                self.inlet.source =
                    self.inlet.source.take().map(|it| Box::new(Decoded::new(it, encoding, raw)) as _);
                (self.inlet.filled, self.inlet.ended) = (0, false);
                self.buffer.shut();
            }
            None => {}
        }
        Ok(())
    }

    /// Adds to what is unread. False means that the stream has ended.
    #[cold]
    pub(super) fn fill(&mut self) -> Outcome<bool> {
        let before = self.unread().len();
        while self.read_once()? {
            if self.unread().len() > before {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Like `fill`, but what it reads may be only the rest of a line's end.
    fn read_once(&mut self) -> Outcome<bool> {
        if self.inlet.source.is_none() || self.inlet.ended {
            return Ok(false);
        }
        self.tied.map_or(Ok(()), |output| output.borrow_mut().flush())?;
        self.make_room()?;
        let Inlet { source: Some(source), name, filled, ended, after_return, .. } = &mut *self.inlet else {
            return Ok(false);
        };
        let count = loop {
            match source.read(&mut self.buffer.bytes_mut()[*filled..]) {
                Ok(count) => break count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(failed("read", name, &error)),
            }
        };
        if std::mem::take(after_return) && count > 0 && self.buffer.bytes()[0] == b'\n' {
            self.buffer.position = 1;
        }
        *filled += count;
        *ended = count == 0;
        self.buffer.open(self.content, *filled);
        Ok(count > 0)
    }

    fn make_room(&mut self) -> Outcome<()> {
        let (start, filled) = (std::mem::take(&mut self.buffer.position), self.inlet.filled);
        if start > 0 {
            self.inlet.passed = self.inlet.passed.and(&self.buffer.bytes()[..start]);
            self.buffer.bytes_mut().copy_within(start..filled, 0);
            self.buffer.shut();
            self.inlet.filled -= start;
            self.inlet.at_start = false;
        }
        if self.inlet.filled == self.buffer.bytes().len() {
            lengthen(&mut self.buffer, (self.inlet.filled + 1).max(BUFFER_BYTES), self.limit)?;
        }
        Ok(())
    }
}
