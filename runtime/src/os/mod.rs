//! The operating system: all that a program can observe or change outside its own memory.
//!
//! The machine reaches the outside through one [`Os`], so replacing it redirects the standard
//! streams, gives the program private files, or makes two runs see the same clock.

mod streams;
mod system;

use std::io::{self, Read, Write};
use std::os::fd::BorrowedFd;
use std::time::Duration;

pub use streams::Standard;
pub(crate) use streams::wait_for;
pub use system::System;

/// Streams need no buffers of their own, since ports have them.
pub trait Os {
    fn standard_input(&mut self) -> Box<dyn Source>;

    fn standard_output(&mut self) -> Box<dyn Sink>;

    fn standard_error(&mut self) -> Box<dyn Sink>;

    fn open_file(&mut self, name: &str) -> io::Result<Box<dyn Source>>;

    /// Makes a file, or empties the one of that name.
    fn create_file(&mut self, name: &str) -> io::Result<Box<dyn Sink>>;

    fn file_exists(&mut self, name: &str) -> bool;

    fn delete_file(&mut self, name: &str) -> io::Result<()>;

    /// Seconds since 1970 began, as POSIX counts them.
    fn seconds(&mut self) -> f64;

    /// The time since a fixed moment of this run. It never decreases.
    fn elapsed(&mut self) -> Duration;

    fn environment(&mut self) -> Vec<(String, String)>;

    /// The program's name, then its arguments.
    fn command_line(&mut self) -> Vec<String>;

    fn random_seed(&mut self) -> u64;
}

pub trait Source: Read {
    /// Whether a read would return without waiting.
    fn is_ready(&mut self) -> bool {
        true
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
