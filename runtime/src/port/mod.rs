//! Ports: buffers of bytes over a stream or over nothing. Text in them is UTF-8.
//!
//! A [`Port`] is the state, which the heap owns. [`Input`] and [`Output`] are the operations on one
//! that has been checked for an operation. The buffers are the [`Window`] that compiled code uses,
//! and a port keeps its window shut wherever reading or writing a character in line would be wrong.

mod datum;
mod input;
mod object;
mod output;
pub(crate) mod rescue;
mod window;

use std::cell::{Cell, RefCell, RefMut};
use std::io;
use std::rc::Rc;

pub use input::Input;
pub use output::{Output, READER_LEFT};
pub use window::{Buffer, Window};

use crate::os::{Os, Sink, Source};
use crate::value::PortRef;
use crate::{ErrorKind, Failure, Heap, Outcome, Root, Value, fallibly};
use input::Inlet;
use output::{Flushing, Loss, Outlet, Stream};

/// The size of a stream's buffer.
pub const BUFFER_BYTES: usize = 64 << 10;

/// What a port carries, or what an operation needs it to carry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Text,
    Bytes,
}

pub struct Port {
    /// It comes first, to be dropped while the buffers are still there.
    direction: Direction,
    pub(crate) window: Window,
    /// The standard ports have none, and take both.
    content: Option<Content>,
    open: bool,
}

enum Direction {
    In(Inlet),
    Out(Outlet),
}

impl Port {
    fn new(content: Option<Content>, direction: Direction) -> Port {
        Port { window: Window::default(), content, open: true, direction }
    }

    pub fn reading_memory(content: Content, bytes: Vec<u8>) -> Port {
        let inlet = Inlet::of_memory(bytes.len());
        let mut port = Port::new(Some(content), Direction::In(inlet));
        port.window.input.reshape(|buffer| *buffer = bytes);
        port.window.input.open(Some(content), usize::MAX);
        port
    }

    pub fn reading_chars(chars: impl Iterator<Item = char>) -> Port {
        let mut port = Port::reading_memory(Content::Text, Vec::new());
        let text: Vec<[u8; 4]> = chars.map(|c| u32::from(c).to_ne_bytes()).collect();
        port.window.chars.reshape(|buffer| *buffer = text.into_flattened());
        port.window.chars.open(Some(Content::Text), usize::MAX);
        port
    }

    /// Writes without any of the checks of [`Output`], if the window shows that they would pass.
    #[inline(always)]
    pub fn try_write(&mut self, content: Content, bytes: &[u8]) -> bool {
        self.window.output.try_put(content, bytes)
    }

    pub fn reading_file(content: Content, source: Box<dyn Source>, name: String) -> Port {
        Port::new(Some(content), Direction::In(Inlet::of_stream(source, name)))
    }

    pub fn writing_memory(content: Content) -> Port {
        Port::new(Some(content), Direction::Out(Outlet::Memory))
    }

    pub fn writing_file(content: Content, sink: Box<dyn Sink>, name: String, console: &Console) -> Port {
        let stream = Stream::new(sink, name, Some(Rc::clone(&console.unreported)));
        Port::new(Some(content), Direction::Out(Outlet::Stream(stream)))
    }

    pub fn carries(&self, content: Content) -> bool {
        self.content.is_none_or(|own| own == content)
    }

    pub fn is_input(&self) -> bool {
        matches!(self.direction, Direction::In(_))
    }

    pub fn is_open(&self) -> bool {
        self.open
    }

    /// The memory that the port holds, which counts towards the heap's limit.
    pub fn footprint(&self) -> usize {
        let Window { input, output, chars } = &self.window;
        size_of::<Port>() + input.bytes().len() + output.bytes().len() + chars.bytes().len()
    }

    /// What has been written to a port in memory, even one that is now closed.
    pub fn accumulated(&self, content: Content) -> Option<&[u8]> {
        let buffer = &self.window.output;
        (matches!(self.direction, Direction::Out(Outlet::Memory)) && self.carries(content))
            .then(|| &buffer.bytes()[..buffer.position])
    }

    pub fn flush(&mut self) -> Outcome<()> {
        let Direction::Out(Outlet::Stream(stream)) = &mut self.direction else { return Ok(()) };
        Ok(stream.drain(&mut self.window.output)?)
    }

    /// The port is closed even if its last output cannot be written.
    pub fn close(&mut self) -> Outcome<()> {
        let flushed = self.flush();
        self.open = false;
        self.window.output.shut();
        let closed = match &mut self.direction {
            Direction::Out(Outlet::Memory) => return flushed,
            Direction::Out(outlet) => match std::mem::replace(outlet, Outlet::Closed) {
                Outlet::Stream(stream) => stream.close().map_err(Failure::from),
                _ => Ok(()),
            },
            Direction::In(inlet) => std::mem::replace(inlet, Inlet::of_memory(0)).close(),
        };
        self.window = Window::default();
        flushed.and(closed)
    }

    /// Flushes where nothing can be raised, and says what was lost.
    fn last_flush(&mut self) -> Result<(), String> {
        let Direction::Out(Outlet::Stream(stream)) = &mut self.direction else { return Ok(()) };
        match stream.settle(&mut self.window.output) {
            Err(Loss::Complaint(complaint)) => Err(complaint),
            Ok(()) | Err(Loss::ReaderLeft) => Ok(()),
        }
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        if let Err(complaint) = self.last_flush()
            && let Direction::Out(Outlet::Stream(Stream { unreported: Some(unreported), .. })) =
                &self.direction
        {
            unreported.set(Some(complaint));
        }
    }
}

/// Says what a port is, for the printer.
pub fn describe(port: PortRef) -> String {
    // A port that is in use is the one being printed to.
    let Ok(port) = port.port().try_borrow() else { return "textual output port".to_owned() };
    let state = if port.open { "" } else { "closed " };
    format!("{state}{}", noun(port.content.unwrap_or(Content::Text), port.is_input()))
}

fn noun(content: Content, input: bool) -> String {
    let content = if content == Content::Text { "textual" } else { "binary" };
    format!("{content} {} port", if input { "input" } else { "output" })
}

/// Borrows a port that is open and fit for an operation.
#[inline]
fn checked<'a>(port: PortRef, content: Content, input: bool) -> Outcome<RefMut<'a, Port>> {
    let state = port.port().borrow_mut();
    if state.open && state.carries(content) && state.is_input() == input {
        Ok(state)
    } else {
        Err(unfit(port, content, input))
    }
}

#[cold]
fn unfit(port: PortRef, content: Content, input: bool) -> Failure {
    Failure::expected(&format!("an open {}", noun(content, input)), port.into())
}

/// The system's words for an error, without its number.
pub fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    let words = text.split(" (os error").next().unwrap_or(&text);
    let mut chars = words.chars();
    chars.next().map(|first| first.to_ascii_lowercase()).into_iter().chain(chars).collect()
}

pub fn file_error(error: &io::Error, name: Value) -> Failure {
    Failure::error(format!("{}:", reason(error)), &[name]).of_kind(ErrorKind::File)
}

/// Makes a buffer longer, unless that passes the heap's limit or the system refuses.
fn lengthen(buffer: &mut Buffer, least: usize, limit: usize) -> Outcome<usize> {
    let old = buffer.bytes().len();
    let new = (2 * old).min(limit).max(least);
    buffer.reshape(|bytes| {
        if new > limit.max(BUFFER_BYTES) || fallibly(|| bytes.try_reserve_exact(new - old)).is_err() {
            return Err(Failure::heap_full());
        }
        bytes.resize(new, 0);
        Ok(new - old)
    })
}

/// What a machine's ports share.
pub struct Console {
    /// Flushed before the other two standard streams are used, so that a prompt shows and messages stay in order.
    output: Root,
    /// The failure to write out a file whose port was collected.
    unreported: Rc<Cell<Option<String>>>,
}

impl Console {
    /// Also gives the standard input, output and error ports.
    pub(crate) fn new(heap: &mut Heap, os: &mut dyn Os) -> Outcome<(Console, [PortRef; 3])> {
        let mut standard = |direction| heap.port(Port::new(None, direction));
        let mut errors = Stream::new(os.standard_error(), "standard error".to_owned(), None);
        errors.flushing = Flushing::Always;
        let output = Stream::new(os.standard_output(), "standard output".to_owned(), None);
        let input =
            standard(Direction::In(Inlet::of_stream(os.standard_input(), "standard input".to_owned())))?;
        let output = standard(Direction::Out(Outlet::Stream(output)))?;
        let error = standard(Direction::Out(Outlet::Stream(errors)))?;
        Ok((Console { output: heap.root(output.into()), unreported: Rc::default() }, [input, output, error]))
    }

    fn output(&self, heap: &Heap) -> PortRef {
        heap.rooted(&self.output).as_port().expect("the console holds a port")
    }

    pub(crate) fn flush_all(&self, heap: &Heap) -> Result<(), String> {
        let collected = self.unreported.take().map_or(Ok(()), Err);
        heap.ports().map(|port| port.borrow_mut().last_flush()).fold(collected, Result::and)
    }
}

/// What an operation on a port needs of the machine.
pub trait Owner {
    fn heap(&self) -> &Heap;
    fn heap_mut(&mut self) -> &mut Heap;
    fn console(&self) -> &Console;

    fn standard_output(&self) -> PortRef {
        self.console().output(self.heap())
    }

    /// The port to flush before this one touches its stream.
    #[inline]
    fn tied_to<'a>(&self, port: PortRef, state: &Port) -> Option<&'a RefCell<Port>> {
        state
            .content
            .is_none()
            .then(|| self.standard_output())
            .filter(|&output| output != port)
            .map(PortRef::port)
    }
}
