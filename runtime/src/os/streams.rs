//! What ports read and write, and the process's own streams of that kind: open files, and the three standard ones.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom, Write};
use std::os::fd::{AsFd, BorrowedFd, IntoRawFd, OwnedFd};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;
use rustix::stdio;

static READER_LEFT: AtomicBool = AtomicBool::new(false);

pub trait Source: Read {
    /// Whether a read would return without waiting.
    fn is_ready(&mut self) -> bool {
        true
    }

    fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        None
    }

    fn seek_to(&mut self, _place: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::NotSeekable.into())
    }

    /// What closing its port does, beyond dropping it.
    fn close(self: Box<Self>) -> io::Result<()> {
        Ok(())
    }
}

pub trait Sink: Write {
    /// Whether a person is watching, and should see each line as soon as it ends.
    fn is_interactive(&self) -> bool {
        false
    }

    /// Where a write may go directly when the process must end at once. It is open while this lives.
    fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        None
    }

    fn seek_to(&mut self, _place: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::NotSeekable.into())
    }

    /// Reports an earlier write whose failure only closing would show.
    fn confirm(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// What closing its port does, beyond dropping it.
    fn close(self: Box<Self>) -> io::Result<()> {
        Ok(())
    }
}

impl<T: AsRef<[u8]>> Source for io::Cursor<T> {}

/// Waits until a stream can be read or written, and tells whether it can.
pub(crate) fn wait_for(stream: impl AsFd, ready: PollFlags, limit: Option<Duration>) -> Result<bool, Errno> {
    let limit = limit.and_then(|limit| limit.try_into().ok());
    poll(&mut [PollFd::new(&stream, ready)], limit.as_ref()).map(|count| count > 0)
}

fn has_input(stream: impl AsFd) -> bool {
    wait_for(stream, PollFlags::IN, Some(Duration::ZERO)) == Ok(true)
}

/// A file system on a network may report a failed write only here, and dropping a file discards that.
#[allow(unsafe_code)]
fn close_checked(file: OwnedFd) -> io::Result<()> {
    // SAFETY: the descriptor was owned, and is given up.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// Closing a duplicate reports what closing the file would.
fn confirm(file: impl AsFd) -> io::Result<()> {
    file.as_fd().try_clone_to_owned().map_or(Ok(()), close_checked)
}

impl Source for File {
    fn is_ready(&mut self) -> bool {
        has_input(self)
    }

    fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        Some(self.as_fd())
    }

    fn seek_to(&mut self, place: SeekFrom) -> io::Result<u64> {
        self.seek(place)
    }
}

impl Sink for File {
    fn seek_to(&mut self, place: SeekFrom) -> io::Result<u64> {
        self.seek(place)
    }

    fn is_interactive(&self) -> bool {
        self.is_terminal()
    }

    fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        Some(self.as_fd())
    }

    fn confirm(&mut self) -> io::Result<()> {
        confirm(self)
    }

    fn close(self: Box<Self>) -> io::Result<()> {
        close_checked((*self).into())
    }
}

/// A standard stream, which waits even if whoever shares it has made it non-blocking.
///
/// It goes past the standard library's buffers. Reading ahead there would hide input from `poll`, and
/// line buffering would split each write in two.
#[derive(Clone, Copy)]
pub struct Standard {
    descriptor: BorrowedFd<'static>,
    /// Puts another file in the stream's place, if closing it is to be seen outside.
    replace: Option<fn(File) -> Result<(), Errno>>,
}

impl Standard {
    pub const INPUT: Standard = Standard { descriptor: stdio::stdin(), replace: None };
    pub const OUTPUT: Standard = Standard { descriptor: stdio::stdout(), replace: None };
    pub const ERROR: Standard = Standard { descriptor: stdio::stderr(), replace: None };
    /// For a program that has the process to itself. When it closes one of these, the other end sees it.
    pub const OWN_INPUT: Standard = Standard { replace: Some(stdio::dup2_stdin), ..Standard::INPUT };
    pub const OWN_OUTPUT: Standard = Standard { replace: Some(stdio::dup2_stdout), ..Standard::OUTPUT };

    /// Whether a write has found that nothing reads a standard stream any more, as under `head`.
    pub fn reader_left() -> bool {
        READER_LEFT.load(Relaxed)
    }

    fn patiently(
        self,
        ready: PollFlags,
        mut transfer: impl FnMut() -> Result<usize, Errno>,
    ) -> io::Result<usize> {
        loop {
            match transfer() {
                Err(Errno::AGAIN) => _ = wait_for(self, ready, None)?,
                Err(Errno::PIPE) => {
                    READER_LEFT.store(true, Relaxed);
                    return Err(Errno::PIPE.into());
                }
                done => return Ok(done?),
            }
        }
    }

    /// The number stays taken, or the next file to be opened would become the stream.
    fn release(self) -> io::Result<()> {
        let Some(replace) = self.replace else { return Ok(()) };
        Ok(replace(File::options().read(true).write(true).open("/dev/null")?)?)
    }
}

impl AsFd for Standard {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.descriptor
    }
}

impl Read for Standard {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.patiently(PollFlags::IN, || rustix::io::read(self.descriptor, &mut *buffer))
    }
}

impl Source for Standard {
    fn is_ready(&mut self) -> bool {
        has_input(self)
    }

    fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        Some(self.descriptor)
    }

    fn close(self: Box<Self>) -> io::Result<()> {
        self.release()
    }
}

impl Write for Standard {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.patiently(PollFlags::OUT, || rustix::io::write(self.descriptor, bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Sink for Standard {
    fn is_interactive(&self) -> bool {
        self.descriptor.is_terminal()
    }

    fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        Some(self.descriptor)
    }

    fn confirm(&mut self) -> io::Result<()> {
        confirm(self)
    }

    fn close(self: Box<Self>) -> io::Result<()> {
        confirm(*self).and(self.release())
    }
}
