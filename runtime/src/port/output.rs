//! Writing to a port.

use std::cell::{Cell, RefCell, RefMut};
use std::os::fd::BorrowedFd;
use std::rc::Rc;
use std::sync::atomic::{Ordering, compiler_fence};
use std::{fmt, io};

use super::rescue::{Listing, undisturbed};
use super::{BUFFER_BYTES, Buffer, Content, Owner, Port, checked, lengthen, reason};
use crate::os::Sink;
use crate::value::{PortRef, copy_short};
use crate::{ErrorKind, Failure, Outcome};

/// The status with which a run ends when nothing reads its output: a shell's for SIGPIPE.
pub const READER_LEFT: u8 = 128 + libc::SIGPIPE as u8;

/// Where output goes.
pub(super) enum Outlet {
    /// It stays in the buffer, which grows.
    Memory,
    Stream(Box<Stream>),
    Closed,
}

pub(super) struct Stream {
    /// It comes first, to be dropped while the sink is still open.
    listing: Option<Listing>,
    pub sink: Box<dyn Sink>,
    pub name: String,
    pub flushing: Flushing,
    /// Whether anything has been written since the sink last confirmed its writes.
    in_doubt: bool,
    /// Where on its line the text that has been drained has ended.
    pub column: usize,
    /// Where a file leaves word of a failure that it cannot raise. A standard stream has none.
    pub unreported: Option<Rc<Cell<Option<String>>>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flushing {
    WhenFull,
    EachLine,
    Always,
}

/// Why output did not arrive.
pub(super) enum Loss {
    /// Nothing reads a standard stream any more, as under `head`.
    ReaderLeft,
    Complaint(String, ErrorKind),
}

impl From<Loss> for Failure {
    #[cold]
    fn from(loss: Loss) -> Failure {
        match loss {
            Loss::ReaderLeft => Failure::exit(READER_LEFT.into()),
            Loss::Complaint(complaint, kind) => Failure::error(complaint, &[]).of_kind(kind),
        }
    }
}

impl Loss {
    fn of(error: &io::Error, name: &str, is_standard: bool) -> Loss {
        if is_standard && error.kind() == io::ErrorKind::BrokenPipe {
            return Loss::ReaderLeft;
        }
        Loss::Complaint(format!("could not write to {name}: {}", reason(error)), ErrorKind::of_io(error))
    }
}

/// How many characters the last line of some UTF-8 has, with those `before` it if it is also the first.
pub fn column_after(text: &[u8], before: impl FnOnce() -> usize) -> usize {
    let start = memchr::memrchr(b'\n', text).map(|end| end + 1);
    let count = text[start.unwrap_or(0)..].iter().filter(|&&byte| !(0x80..0xC0).contains(&byte)).count();
    if start.is_some() { count } else { count + before() }
}

impl Outlet {
    pub fn stream(
        sink: Box<dyn Sink>,
        name: String,
        flushing: Option<Flushing>,
        unreported: Option<Rc<Cell<Option<String>>>>,
    ) -> Outlet {
        let flushing = flushing
            .unwrap_or_else(|| if sink.is_interactive() { Flushing::EachLine } else { Flushing::WhenFull });
        Outlet::Stream(Box::new(Stream {
            listing: None,
            sink,
            name,
            flushing,
            in_doubt: false,
            column: 0,
            unreported,
        }))
    }
}

impl Stream {
    pub fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        self.sink.descriptor()
    }

    /// Empties the buffer even if that fails, so that one loss is reported once.
    pub fn drain(&mut self, buffer: &mut Buffer) -> Result<(), Loss> {
        self.column = column_after(&buffer.bytes()[..buffer.position], || self.column);
        while buffer.position > 0 {
            self.in_doubt = true;
            undisturbed(|| self.write_some(buffer)).map_err(|error| self.loss(&error))?;
        }
        Ok(())
    }

    fn write_some(&mut self, buffer: &mut Buffer) -> io::Result<()> {
        let pending = std::mem::take(&mut buffer.position);
        let written = match self.sink.write(&buffer.bytes()[..pending]) {
            Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => 0,
            outcome => outcome?,
        };
        buffer.bytes_mut().copy_within(written..pending, 0);
        buffer.position = pending - written;
        self.sink.flush()
    }

    /// Drains the buffer of a port that may never be closed.
    pub fn settle(&mut self, buffer: &mut Buffer) -> Result<(), Loss> {
        self.drain(buffer)?;
        let in_doubt = std::mem::take(&mut self.in_doubt);
        if in_doubt { self.sink.confirm().map_err(|error| self.loss(&error)) } else { Ok(()) }
    }

    pub fn close(self) -> Result<(), Loss> {
        drop(self.listing);
        self.sink.close().map_err(|error| Loss::of(&error, &self.name, self.unreported.is_none()))
    }

    fn loss(&self, error: &io::Error) -> Loss {
        Loss::of(error, &self.name, self.unreported.is_none())
    }
}

/// An open output port, for the length of one operation.
pub struct Output<'a> {
    port: RefMut<'a, Port>,
    flushing: Flushing,
    limit: usize,
    grown: usize,
    /// Why [`fmt::Write`] failed.
    failure: Option<Failure>,
}

impl Output<'_> {
    /// Lets `write` write to a port, if that is open and takes this content.
    #[inline]
    pub fn with<M: Owner>(
        machine: &mut M,
        port: PortRef,
        content: Content,
        write: impl FnOnce(&M, &mut Output<'_>) -> Outcome<()>,
    ) -> Outcome<()> {
        let mut state = checked(port, content, false)?;
        machine.tied_to(port, &state).map(RefCell::borrow_mut).map_or(Ok(()), |mut tied| tied.flush())?;
        if let Port { inlet: Some(inlet), window, .. } = &mut *state {
            inlet.give_back(&mut window.input);
        }
        let flushing = state.flushing();
        let mut output =
            Output { port: state, flushing, limit: machine.heap().limit().bytes, grown: 0, failure: None };
        write(machine, &mut output)?;
        if output.grown > 0 {
            machine.heap_mut().note_external(output.grown);
        }
        if flushing == Flushing::Always { output.port.flush() } else { Ok(()) }
    }

    #[inline]
    pub fn bytes(&mut self, bytes: &[u8]) -> Outcome<()> {
        if !self.try_append(bytes) {
            self.overflow(bytes)?;
        }
        if self.flushing == Flushing::EachLine && bytes.contains(&b'\n') { self.port.flush() } else { Ok(()) }
    }

    #[inline]
    pub fn char(&mut self, c: char) -> Outcome<()> {
        self.bytes(c.encode_utf8(&mut [0; 4]).as_bytes())
    }

    pub fn formatted(&mut self, write: impl FnOnce(&mut dyn fmt::Write) -> fmt::Result) -> Outcome<()> {
        write(self).or_else(|fmt::Error| self.failure.take().map_or(Ok(()), Err))
    }

    #[inline(always)]
    fn try_append(&mut self, bytes: &[u8]) -> bool {
        let buffer = &mut self.port.window.output;
        let place = buffer.position..buffer.position + bytes.len();
        let Some(target) = buffer.bytes_mut().get_mut(place.clone()) else { return false };
        copy_short(bytes, target);
        // A signal's handler writes out all that is before the position.
        compiler_fence(Ordering::Release);
        buffer.position = place.end;
        true
    }

    #[cold]
    fn overflow(&mut self, bytes: &[u8]) -> Outcome<()> {
        if matches!(self.port.outlet, Some(Outlet::Memory)) {
            self.lengthen(self.port.window.output.position + bytes.len())?;
        } else if self.port.window.output.bytes().is_empty() {
            self.lengthen(BUFFER_BYTES)?;
            self.list_for_rescue();
        }
        let piece = self.port.window.output.bytes().len();
        for piece in bytes.chunks(piece) {
            while !self.try_append(piece) {
                self.port.flush()?;
            }
        }
        Ok(())
    }

    #[allow(unsafe_code)]
    fn list_for_rescue(&mut self) {
        let Port { window, outlet: Some(Outlet::Stream(stream)), .. } = &mut *self.port else {
            return;
        };
        // SAFETY: a port in the heap never moves, and a stream's buffer is made once. The port drops its
        // stream before its buffer, and the stream its listing before its sink.
        stream.listing =
            stream.sink.descriptor().and_then(|file| unsafe { Listing::new(file, &window.output) });
    }

    fn lengthen(&mut self, least: usize) -> Outcome<()> {
        self.grown += lengthen(&mut self.port.window.output, least, self.limit)?;
        if self.flushing == Flushing::WhenFull {
            let content = self.port.content;
            self.port.window.output.open(content, usize::MAX);
        }
        Ok(())
    }
}

impl fmt::Write for Output<'_> {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.bytes(text.as_bytes()).map_err(|failure| {
            self.failure = Some(failure);
            fmt::Error
        })
    }

    fn write_char(&mut self, c: char) -> fmt::Result {
        if c.is_ascii() && c != '\n' && self.try_append(&[c as u8]) {
            return Ok(());
        }
        self.write_str(c.encode_utf8(&mut [0; 4]))
    }
}
