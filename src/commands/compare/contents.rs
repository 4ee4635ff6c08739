//! The bytes of the private layer's files, and streams on them.

use std::cell::{Cell, RefCell};
use std::io::{self, Read, SeekFrom, Write};
use std::rc::Rc;

use rustix::io::Errno;
use thence_runtime::fallibly;
use thence_runtime::os::{Sink, Source};

/// The layer's files may hold so many bytes together.
pub const CAPACITY: usize = 1 << 30;

#[derive(Default)]
pub struct Usage {
    bytes: Cell<usize>,
    pub overflowed: Cell<bool>,
}

pub struct Contents {
    pub bytes: RefCell<Vec<u8>>,
    usage: Rc<Usage>,
}

impl Contents {
    pub fn new(usage: &Rc<Usage>) -> Rc<Contents> {
        Rc::new(Contents { bytes: RefCell::default(), usage: Rc::clone(usage) })
    }

    pub fn len(&self) -> usize {
        self.bytes.borrow().len()
    }

    pub fn resize(&self, length: usize) -> io::Result<()> {
        let (mut bytes, usage) = (self.bytes.borrow_mut(), &self.usage);
        let (total, growth) =
            ((usage.bytes.get() - bytes.len()).saturating_add(length), length.saturating_sub(bytes.len()));
        if total > CAPACITY || fallibly(|| bytes.try_reserve(growth)).is_err() {
            usage.overflowed.set(true);
            return Err(Errno::NOSPC.into());
        }
        usage.bytes.set(total);
        bytes.resize(length, 0);
        Ok(())
    }
}

impl Drop for Contents {
    fn drop(&mut self) {
        self.usage.bytes.update(|total| total - self.bytes.get_mut().len());
    }
}

/// An open file of the layer. Its clones share their position, as duplicate descriptors do.
#[derive(Clone)]
pub struct Handle {
    contents: Rc<Contents>,
    position: Rc<Cell<usize>>,
    appends: bool,
}

impl Handle {
    pub fn new(contents: &Rc<Contents>, appends: bool) -> Handle {
        Handle { contents: Rc::clone(contents), position: Rc::default(), appends }
    }
}

impl Read for Handle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count =
            self.contents.bytes.borrow().get(self.position.get()..).unwrap_or_default().read(buffer)?;
        self.position.update(|position| position + count);
        Ok(count)
    }
}

impl Write for Handle {
    fn write(&mut self, written: &[u8]) -> io::Result<usize> {
        let start = if self.appends { self.contents.len() } else { self.position.get() };
        let end = start + written.len();
        self.contents.resize(self.contents.len().max(end))?;
        self.contents.bytes.borrow_mut()[start..end].copy_from_slice(written);
        self.position.set(end);
        Ok(written.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Source for Handle {
    fn seek_to(&mut self, place: SeekFrom) -> io::Result<u64> {
        let position = match place {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => (self.position.get() as u64).checked_add_signed(step),
            SeekFrom::End(step) => (self.contents.len() as u64).checked_add_signed(step),
        };
        position.inspect(|&it| self.position.set(it as usize)).ok_or(Errno::INVAL.into())
    }
}

impl Sink for Handle {
    fn seek_to(&mut self, place: SeekFrom) -> io::Result<u64> {
        Source::seek_to(self, place)
    }
}

/// Takes what is written to standard error or to a device.
pub struct Discard;

impl Write for Discard {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Sink for Discard {}
