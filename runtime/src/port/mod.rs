//! Ports: buffers of bytes over a stream or over nothing. Text in them is UTF-8.
//!
//! A [`Port`] is the state, which the heap owns. [`Input`] and [`Output`] are the operations on one
//! that has been checked for an operation. The buffers are the [`Window`] that compiled code uses,
//! and a port keeps its window shut wherever reading or writing a character in line would be wrong.

mod csv;
mod datum;
mod encoding;
mod input;
mod json;
mod object;
mod output;
mod position;
pub(crate) mod rescue;
mod window;

use std::cell::{Cell, RefCell, RefMut};
use std::io;
use std::os::fd::{AsRawFd, BorrowedFd};
use std::rc::Rc;

pub use encoding::Decoded;
pub use input::Input;
pub use json::{DEEPEST_JSON, JsonText};
pub use output::{Flushing, Output, READER_LEFT, column_after};
pub use window::{Buffer, Coding, Units, Window};

use crate::os::{Ends, Os};
use crate::value::{PortRef, Str, copy_short};
use crate::{ErrorKind, Failure, Heap, Outcome, Root, Value, fallibly};
use input::Inlet;
use output::{Loss, Outlet, Stream};

/// The size of a stream's buffer.
pub const BUFFER_BYTES: usize = 64 << 10;
/// The size of the first buffer of an output port in memory.
const FIRST_MEMORY_BYTES: usize = 120;
/// A port in memory that is closed or dead keeps buffers of up to this size, to use them again.
const MAX_KEPT_BYTES: usize = 4 << 10;

/// What a port carries, or what an operation needs it to carry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Text,
    Bytes,
}

pub struct Port {
    /// It comes first, to be dropped while the buffers are still there.
    outlet: Option<Outlet>,
    inlet: Option<Box<Inlet>>,
    pub(crate) window: Window,
    /// The standard ports have none, and take both.
    content: Option<Content>,
    open: bool,
    /// How far an output port in memory had come when it was last moved.
    furthest: usize,
}

impl Port {
    fn new(content: Option<Content>, inlet: Option<Inlet>, outlet: Option<Outlet>) -> Port {
        Port {
            window: Window::default(),
            content,
            open: true,
            furthest: 0,
            inlet: inlet.map(Box::new),
            outlet,
        }
    }

    /// A port in memory, which is yet to be opened. It can be opened again and again.
    #[cold]
    fn blank(is_input: bool) -> Port {
        Port::new(None, is_input.then(|| Inlet::of_memory(0)), (!is_input).then_some(Outlet::Memory))
    }

    /// Opens an input port in memory on the first `size` of these bytes.
    #[inline(always)]
    fn read_memory(&mut self, content: Content, coding: Coding, bytes: &[u8], size: usize) {
        (self.content, self.open, self.window.coding) = (Some(content), true, coding);
        if let Some(inlet) = &mut self.inlet {
            inlet.reset(size);
        }
        copy_short(bytes, self.window.input.restart(bytes.len()));
        self.window.input.open(Some(content), size);
    }

    #[inline(always)]
    pub fn read_bytes(&mut self, bytes: &[u8]) {
        self.read_memory(Content::Bytes, Coding::UTF8, bytes, bytes.len());
    }

    /// It copies whole words, since a read of four bytes stalls if it spans two stores that were just made.
    #[inline(always)]
    pub fn read_text(&mut self, heap: &Heap, text: Str) {
        let coding = if text.is_narrow() { Coding::NARROW } else { Coding::WIDE };
        self.read_memory(Content::Text, coding, text.words(heap), text.len() * coding.size);
    }

    /// Whether it is an open input port in memory, with this content and nothing left.
    #[inline]
    pub fn is_exhausted(&self, content: Content) -> bool {
        let is_over = |inlet: &Inlet| inlet.source.is_none() && self.window.input.position >= inlet.filled;
        self.open && self.content == Some(content) && self.inlet.as_deref().is_some_and(is_over)
    }

    /// Makes the text of a string port UTF-8.
    #[inline]
    fn recode(&mut self) {
        #[inline(never)]
        fn convert(window: &mut Window, filled: &mut usize) {
            let bytes = &window.input.bytes()[..*filled];
            if window.coding == Coding::WIDE || !bytes.is_ascii() {
                let (read, unread) = bytes.split_at(window.input.position);
                let [read, unread] = [read, unread].map(|part| window.units(part).to_text());
                let (position, text) = (read.len(), read + &unread);
                window.input.restart(text.len()).copy_from_slice(text.as_bytes());
                (window.input.position, *filled) = (position, text.len());
                window.input.open(Some(Content::Text), text.len());
            }
            window.coding = Coding::UTF8;
        }
        if let Some(inlet) = self.inlet.as_mut().filter(|_| !self.window.coding.is_utf8()) {
            convert(&mut self.window, &mut inlet.filled);
        }
    }

    /// Opens an output port in memory, to gather what is written.
    #[inline(always)]
    pub fn write_memory(&mut self, content: Content) {
        (self.content, self.open, self.furthest) = (Some(content), true, 0);
        self.window.output.restart(FIRST_MEMORY_BYTES);
        self.window.output.open(Some(content), usize::MAX);
    }

    /// An output port in memory that takes both text and bytes, as the standard ones do.
    pub(crate) fn gathering() -> Port {
        let mut port = Port::blank(false);
        port.write_memory(Content::Text);
        port.content = None;
        port
    }

    /// Drops what such a port has gathered after its first bytes.
    pub(crate) fn keep_first(&mut self, size: usize) {
        (self.window.output.position, self.furthest) = (self.window.output.position.min(size), 0);
    }

    #[inline]
    fn is_bulky(&self) -> bool {
        self.window.size() > MAX_KEPT_BYTES
    }

    /// Writes without any of the checks of [`Output`], if the window shows that they would pass.
    #[inline(always)]
    pub fn try_write(&mut self, content: Content, bytes: &[u8]) -> bool {
        self.window.output.try_put(content, bytes)
    }

    /// A port that goes both ways buffers no output, so that a read finds what was written.
    pub fn on_file(
        content: Content,
        ends: Ends,
        name: String,
        flushing: Option<Flushing>,
        console: &Console,
    ) -> Port {
        let inlet = ends.0.map(|source| Inlet::of_stream(source, name.clone()));
        let flushing = if inlet.is_some() { Some(Flushing::Always) } else { flushing };
        let outlet =
            ends.1.map(|sink| Outlet::stream(sink, name, flushing, Some(Rc::clone(&console.unreported))));
        Port::new(Some(content), inlet, outlet)
    }

    pub fn carries(&self, content: Content) -> bool {
        self.content.is_none_or(|own| own == content)
    }

    pub fn is_input(&self) -> bool {
        self.inlet.is_some()
    }

    pub fn is_output(&self) -> bool {
        self.outlet.is_some()
    }

    /// Whether it is an input port, or else whether it is an output port.
    #[inline]
    pub fn goes(&self, inwards: bool) -> bool {
        if inwards { self.is_input() } else { self.is_output() }
    }

    pub fn is_open(&self) -> bool {
        self.open
    }

    #[inline]
    fn stream(&self) -> Option<&Stream> {
        if let Some(Outlet::Stream(stream)) = &self.outlet { Some(stream) } else { None }
    }

    pub fn flushing(&self) -> Flushing {
        self.stream().map_or(Flushing::WhenFull, |stream| stream.flushing)
    }

    pub fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        self.stream().map_or_else(|| self.inlet.as_ref()?.source.as_ref()?.descriptor(), Stream::descriptor)
    }

    /// A name that leads to its file, even if that has since been moved.
    pub fn path(&self) -> Option<String> {
        let inlet = self.inlet.as_ref().filter(|inlet| inlet.source.is_some());
        let name = self.stream().map(|stream| &stream.name).or(inlet.map(|inlet| &inlet.name));
        self.descriptor().map(|it| format!("/proc/self/fd/{}", it.as_raw_fd())).or(name.cloned())
    }

    /// The memory that the port holds, which counts towards the heap's limit.
    pub fn footprint(&self) -> usize {
        size_of::<Port>() + self.inlet.as_deref().map_or(0, size_of_val) + self.window.size()
    }

    /// How many characters have been written since the last end of a line.
    pub fn column(&self) -> usize {
        let drained = || if let Some(Outlet::Stream(stream)) = &self.outlet { stream.column } else { 0 };
        let buffer = &self.window.output;
        column_after(buffer.bytes().get(..buffer.position).unwrap_or_default(), drained)
    }

    /// What has been written to a port in memory, even one that is now closed.
    pub fn accumulated(&self, content: Content) -> Option<&[u8]> {
        let buffer = &self.window.output;
        (matches!(self.outlet, Some(Outlet::Memory)) && self.carries(content))
            .then(|| &buffer.bytes()[..buffer.position.max(self.furthest)])
    }

    pub fn flush(&mut self) -> Outcome<()> {
        let Some(Outlet::Stream(stream)) = &mut self.outlet else { return Ok(()) };
        Ok(stream.drain(&mut self.window.output)?)
    }

    /// The port is closed even if its last output cannot be written.
    #[inline]
    pub fn close(&mut self) -> Outcome<()> {
        let has_source = self.inlet.as_ref().is_some_and(|inlet| inlet.source.is_some());
        if has_source || self.stream().is_some() || self.is_bulky() {
            return self.release();
        }
        self.open = false;
        self.window.input.shut();
        self.window.output.shut();
        Ok(())
    }

    #[inline(never)]
    fn release(&mut self) -> Outcome<()> {
        let mut outcome = self.flush();
        self.open = false;
        self.window.output.shut();
        if matches!(self.outlet, Some(Outlet::Memory)) {
            return outcome;
        }
        if let Some(Outlet::Stream(stream)) =
            self.outlet.as_mut().map(|it| std::mem::replace(it, Outlet::Closed))
        {
            outcome = outcome.and(stream.close().map_err(Failure::from));
        }
        if let Some(inlet) = &mut self.inlet {
            outcome = outcome.and(std::mem::replace(&mut **inlet, Inlet::of_memory(0)).close());
        }
        self.window = Window::default();
        outcome
    }

    /// Flushes where nothing can be raised, and says what was lost.
    fn last_flush(&mut self) -> Result<(), String> {
        let Some(Outlet::Stream(stream)) = &mut self.outlet else { return Ok(()) };
        match stream.settle(&mut self.window.output) {
            Err(Loss::Complaint(complaint, _)) => Err(complaint),
            Ok(()) | Err(Loss::ReaderLeft) => Ok(()),
        }
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        if let Err(complaint) = self.last_flush()
            && let Some(Stream { unreported: Some(unreported), .. }) = self.stream()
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
    if state.open && state.carries(content) && state.goes(input) {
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

pub fn file_error(error: &io::Error, names: &[Value]) -> Failure {
    let colon = if names.is_empty() { "" } else { ":" };
    Failure::error(format!("{}{colon}", reason(error)), names).of_kind(ErrorKind::of_io(error))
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
    /// The output is flushed before the other two are used, so that a prompt shows and messages stay in order.
    standard: [Root; 3],
    /// The failure to write out a file whose port was collected.
    unreported: Rc<Cell<Option<String>>>,
}

impl Console {
    /// Also gives the standard input, output and error ports.
    pub(crate) fn new(heap: &mut Heap, os: &mut dyn Os) -> Outcome<(Console, [PortRef; 3])> {
        let input = Inlet::of_stream(os.standard_input(), "standard input".to_owned());
        let output = Outlet::stream(os.standard_output(), "standard output".to_owned(), None, None);
        let error =
            Outlet::stream(os.standard_error(), "standard error".to_owned(), Some(Flushing::Always), None);
        let input = heap.port(Port::new(None, Some(input), None))?;
        let output = heap.port(Port::new(None, None, Some(output)))?;
        let error = heap.port(Port::new(None, None, Some(error)))?;
        Ok((
            Console {
                standard: [input, output, error].map(|port| heap.root(port.into())),
                unreported: Rc::default(),
            },
            [input, output, error],
        ))
    }

    fn output(&self, heap: &Heap) -> PortRef {
        self.standard(heap, 1)
    }

    /// By the number of its descriptor.
    pub(crate) fn standard(&self, heap: &Heap, number: usize) -> PortRef {
        heap.rooted(&self.standard[number]).as_port().expect("the console holds a port")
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
