//! The operating system: all that a program can observe or change outside its own memory.
//!
//! The machine reaches the outside through one [`Os`], so replacing it redirects the standard
//! streams, gives the program private files, or makes two runs see the same clock.

mod names;
mod posix;
mod streams;
mod system;
mod traits;

pub use names::{name_of, text_of};
pub use posix::{Change, Ends, FileInfo, Instant, Moment, OFlags, Posix, reads, writes};
pub(crate) use streams::wait_for;
pub use streams::{Sink, Source, Standard};
pub use system::{System, umask};
pub use traits::Os;
