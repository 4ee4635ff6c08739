//! Writing to a port.

use std::cell::{Cell, RefCell, RefMut};
use std::rc::Rc;
use std::{fmt, io};

use super::{BUFFER_BYTES, Buffer, Content, Direction, Port, checked, lengthen, reason};
use crate::value::PortRef;
use crate::world::Sink;
use crate::{ErrorKind, Failure, Machine, Outcome};

const FIRST_MEMORY_BYTES: usize = 64;

/// Where output goes.
pub(super) enum Outlet {
    /// It stays in the buffer, which grows.
    Memory,
    Stream {
        sink: Box<dyn Sink>,
        name: String,
        flushing: Flushing,
        /// Where a file leaves word of a failure that it cannot raise. A standard stream has none.
        unreported: Option<Rc<Cell<Option<String>>>>,
    },
    Closed,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flushing {
    WhenFull,
    EachLine,
    Always,
}

impl Outlet {
    pub fn stream(sink: Box<dyn Sink>, name: String, unreported: Option<Rc<Cell<Option<String>>>>) -> Outlet {
        let flushing = if sink.is_interactive() { Flushing::EachLine } else { Flushing::WhenFull };
        Outlet::Stream { sink, name, flushing, unreported }
    }

    pub fn flushing(mut self, when: Flushing) -> Outlet {
        if let Outlet::Stream { flushing, .. } = &mut self {
            *flushing = when;
        }
        self
    }

    /// Empties the buffer even if that fails, so that one loss is reported once.
    pub fn drain(&mut self, buffer: &mut Buffer) -> io::Result<()> {
        match self {
            Outlet::Stream { sink, .. } if buffer.position > 0 => {
                let pending = std::mem::take(&mut buffer.position);
                sink.write_all(&buffer.bytes()[..pending]).and_then(|()| sink.flush())
            }
            _ => Ok(()),
        }
    }

    /// Whether this is a standard stream that nothing reads any more, as under `head`.
    pub fn reader_left(&self, error: &io::Error) -> bool {
        error.kind() == io::ErrorKind::BrokenPipe && matches!(self, Outlet::Stream { unreported: None, .. })
    }

    pub fn complaint(&self, error: &io::Error) -> String {
        let name = if let Outlet::Stream { name, .. } = self { name } else { "the port" };
        format!("could not write to {name}: {}", reason(error))
    }

    #[cold]
    pub fn failure(&self, error: &io::Error) -> Failure {
        if self.reader_left(error) {
            return Failure::exit(0);
        }
        Failure::error(self.complaint(error), &[]).of_kind(ErrorKind::File)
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
    pub fn with(
        machine: &mut Machine,
        port: PortRef,
        content: Content,
        write: impl FnOnce(&Machine, &mut Output<'_>) -> Outcome<()>,
    ) -> Outcome<()> {
        let state = checked(port, content, false)?;
        machine.tied_to(port, &state).map(RefCell::borrow_mut).map_or(Ok(()), |mut tied| tied.flush())?;
        let flushing = match state.direction {
            Direction::Out(Outlet::Stream { flushing, .. }) => flushing,
            _ => Flushing::WhenFull,
        };
        let mut output =
            Output { port: state, flushing, limit: machine.heap.limit().bytes, grown: 0, failure: None };
        write(machine, &mut output)?;
        if output.grown > 0 {
            machine.heap.note_external(output.grown);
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

    #[inline]
    fn try_append(&mut self, bytes: &[u8]) -> bool {
        let buffer = &mut self.port.window.output;
        let place = buffer.position..buffer.position + bytes.len();
        let Some(target) = buffer.bytes_mut().get_mut(place.clone()) else { return false };
        target.copy_from_slice(bytes);
        buffer.position = place.end;
        true
    }

    #[cold]
    fn overflow(&mut self, bytes: &[u8]) -> Outcome<()> {
        if matches!(self.port.direction, Direction::Out(Outlet::Memory)) {
            self.lengthen((self.port.window.output.position + bytes.len()).max(FIRST_MEMORY_BYTES))?;
        } else if self.port.window.output.bytes().is_empty() {
            self.lengthen(BUFFER_BYTES)?;
        }
        let piece = self.port.window.output.bytes().len();
        for piece in bytes.chunks(piece) {
            while !self.try_append(piece) {
                self.port.flush()?;
            }
        }
        Ok(())
    }

    fn lengthen(&mut self, least: usize) -> Outcome<()> {
        self.grown += lengthen(&mut self.port.window.output, least, self.limit)?;
        if self.port.carries(Content::Text) && self.flushing == Flushing::WhenFull {
            self.port.window.output.set_end(usize::MAX);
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
}
