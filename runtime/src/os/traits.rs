//! What a machine needs of any system that it runs on.

use std::io;
use std::time::Duration;

use super::posix::Posix;
use super::streams::{Sink, Source};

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

    fn variable(&mut self, name: &str) -> Option<String> {
        self.environment().into_iter().find(|(known, _)| known == name).map(|(_, value)| value)
    }

    /// The program's name, then its arguments.
    fn command_line(&mut self) -> Vec<String>;

    fn random_seed(&mut self) -> u64;

    fn posix(&mut self) -> io::Result<&mut dyn Posix> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
