//! What SRFI 170 and `(thence process)` ask of the system, beyond what R7RS does.

use std::fs::Metadata;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::Duration;

pub use rustix::fs::OFlags;

use super::streams::{Sink, Source};

pub trait Posix {
    /// Opens a file as `open(2)` does. The flags say which ends there will be.
    fn open(&mut self, name: &str, flags: OFlags, mode: u32) -> io::Result<Ends>;

    /// Takes over a descriptor that the process was started with.
    fn adopt(&mut self, descriptor: i32, flags: OFlags) -> io::Result<Ends>;

    fn info(&mut self, name: &str, follow: bool) -> io::Result<FileInfo>;

    /// The names in a folder, in any order, without `.` and `..`.
    fn list(&mut self, name: &str) -> io::Result<Vec<String>>;

    fn read_link(&mut self, name: &str) -> io::Result<PathBuf>;

    fn real_path(&mut self, name: &str) -> io::Result<PathBuf>;

    fn free_space(&mut self, name: &str) -> io::Result<u64>;

    fn change(&mut self, name: &str, change: Change<'_>) -> io::Result<()>;

    /// Sets the folder from which this program's names start. The process's own stays as it is.
    fn change_directory(&mut self, name: &str) -> io::Result<()>;

    /// Sets or deletes a variable of this program's environment.
    fn set_variable(&mut self, name: &str, value: Option<&str>);

    fn process_id(&mut self) -> u32;

    fn processor_time(&mut self, of_thread: bool) -> Duration;

    /// Starts a process. Where the command says nothing, it has this program's folder and environment.
    fn spawn(&mut self, command: &mut Command) -> io::Result<Child>;
}

/// An open file, to read or to write or both.
pub type Ends = (Option<Box<dyn Source>>, Option<Box<dyn Sink>>);

pub fn reads(flags: OFlags) -> bool {
    !flags.contains(OFlags::WRONLY)
}

pub fn writes(flags: OFlags) -> bool {
    flags.intersects(OFlags::WRONLY | OFlags::RDWR)
}

/// What is done to the file of some name.
#[derive(Clone, Copy)]
pub enum Change<'a> {
    MakeFolder(u32),
    MakePipe(u32),
    /// Makes the name another one for this file.
    LinkTo(&'a str),
    /// Makes the name a symbolic link with this text.
    PointTo(&'a str),
    RenameTo(&'a str),
    DeleteFolder,
    Truncate(u64),
    Mode(u32),
    Owner(Option<u32>, Option<u32>),
    /// The times of access and of modification.
    Times([Moment; 2]),
}

#[derive(Clone, Copy)]
pub enum Moment {
    Unchanged,
    Now,
    At(Instant),
}

/// Seconds and nanoseconds since 1970 began.
pub type Instant = (i64, i64);

/// The fields of `stat(2)`.
#[derive(Clone, Copy, Default)]
pub struct FileInfo {
    pub device: u64,
    pub inode: u64,
    pub mode: u32,
    pub links: u64,
    pub user: u32,
    pub group: u32,
    pub special_device: u64,
    pub size: u64,
    pub block_size: u64,
    pub blocks: u64,
    pub accessed: Instant,
    pub modified: Instant,
    pub changed: Instant,
}

impl From<Metadata> for FileInfo {
    fn from(found: Metadata) -> FileInfo {
        FileInfo {
            device: found.dev(),
            inode: found.ino(),
            mode: found.mode(),
            links: found.nlink(),
            user: found.uid(),
            group: found.gid(),
            special_device: found.rdev(),
            size: found.size(),
            block_size: found.blksize(),
            blocks: found.blocks(),
            accessed: (found.atime(), found.atime_nsec()),
            modified: (found.mtime(), found.mtime_nsec()),
            changed: (found.ctime(), found.ctime_nsec()),
        }
    }
}
