//! The real operating system.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::os::fd::{AsFd, FromRawFd, OwnedFd};
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::{Duration, Instant, SystemTime};

use rustix::fs::{Access, AtFlags, CWD, Mode, OFlags, Timespec, Timestamps, UTIME_NOW, UTIME_OMIT};
use rustix::io::Errno;
use rustix::time::{ClockId, clock_gettime};

use super::names::{name_of, text_of};
use super::posix::{Change, Ends, FileInfo, Moment, Posix, reads, writes};
use super::streams::{Sink, Source, Standard};
use super::traits::Os;

pub struct System {
    command_line: Vec<String>,
    start: Instant,
    /// Where names start from. It is empty, and so the process's folder, until the program changes it.
    folder: PathBuf,
    /// The program's changes to its environment. The process's own is shared with other threads.
    variables: BTreeMap<String, Option<String>>,
    /// These stand in for the standard streams.
    pub input: Option<Box<dyn Source>>,
    pub output: Option<Box<dyn Sink>>,
    pub error: Option<Box<dyn Sink>>,
}

impl System {
    pub fn new(command_line: Vec<String>) -> System {
        let (folder, variables, input, output, error) = Default::default();
        System { command_line, start: Instant::now(), folder, variables, input, output, error }
    }

    /// For a program that has the process to itself. Standard error stays open for messages about it.
    pub fn owning_the_streams(self) -> System {
        System {
            input: Some(Box::new(Standard::OWN_INPUT)),
            output: Some(Box::new(Standard::OWN_OUTPUT)),
            ..self
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        if name.is_empty() { PathBuf::new() } else { self.folder.join(name_of(name)) }
    }
}

/// The process's mask for the permissions of new files.
pub fn umask() -> u32 {
    // Setting it is the only way to read it. Meanwhile it errs on the side of privacy.
    let mask = rustix::process::umask(Mode::RWXG | Mode::RWXO);
    rustix::process::umask(mask);
    mask.as_raw_mode()
}

/// The system lets a folder be opened for reading, and fails only the read.
fn unless_folder(file: File) -> io::Result<File> {
    if file.metadata()?.is_dir() { Err(Errno::ISDIR.into()) } else { Ok(file) }
}

fn ends_of(file: File, flags: OFlags) -> io::Result<Ends> {
    let file = Box::new(unless_folder(file)?);
    Ok(match (reads(flags), writes(flags)) {
        (true, true) => (Some(Box::new(file.try_clone()?)), Some(file)),
        (true, false) => (Some(file), None),
        (false, _) => (None, Some(file)),
    })
}

/// All that Rust opens is closed on `exec`, so a descriptor that is not came from the parent, and has no owner.
#[allow(unsafe_code)]
fn inherited(descriptor: i32) -> io::Result<OwnedFd> {
    // SAFETY: these commands take no pointer, and fail on a descriptor that is not open. Marking it
    // keeps it from being taken twice.
    unsafe {
        if libc::fcntl(descriptor, libc::F_GETFD) != 0
            || libc::fcntl(descriptor, libc::F_SETFD, libc::FD_CLOEXEC) != 0
        {
            return Err(Errno::BADF.into());
        }
        Ok(OwnedFd::from_raw_fd(descriptor))
    }
}

impl Os for System {
    fn standard_input(&mut self) -> Box<dyn Source> {
        self.input.take().unwrap_or_else(|| Box::new(Standard::INPUT))
    }

    fn standard_output(&mut self) -> Box<dyn Sink> {
        self.output.take().unwrap_or_else(|| Box::new(Standard::OUTPUT))
    }

    fn standard_error(&mut self) -> Box<dyn Sink> {
        self.error.take().unwrap_or_else(|| Box::new(Standard::ERROR))
    }

    fn open_file(&mut self, name: &str) -> io::Result<Box<dyn Source>> {
        Ok(Box::new(unless_folder(File::open(self.path(name))?)?))
    }

    fn create_file(&mut self, name: &str) -> io::Result<Box<dyn Sink>> {
        Ok(Box::new(File::create(self.path(name))?))
    }

    fn file_exists(&mut self, name: &str) -> bool {
        fs::metadata(self.path(name)).is_ok()
    }

    fn delete_file(&mut self, name: &str) -> io::Result<()> {
        fs::remove_file(self.path(name))
    }

    fn seconds(&mut self) -> f64 {
        SystemTime::UNIX_EPOCH
            .elapsed()
            .map_or_else(|before| -before.duration().as_secs_f64(), |t| t.as_secs_f64())
    }

    fn elapsed(&mut self) -> Duration {
        self.start.elapsed()
    }

    fn environment(&mut self) -> Vec<(String, String)> {
        let first = std::env::vars_os().map(|(name, value)| (text_of(name), text_of(value)));
        let changed = self.variables.iter().filter_map(|(name, value)| Some((name.clone(), value.clone()?)));
        first.filter(|(name, _)| !self.variables.contains_key(name)).chain(changed).collect()
    }

    fn variable(&mut self, name: &str) -> Option<String> {
        let first = || std::env::var_os(name_of(name)).filter(|_| !name.contains('=')).map(text_of);
        self.variables.get(name).cloned().unwrap_or_else(first)
    }

    fn command_line(&mut self) -> Vec<String> {
        self.command_line.clone()
    }

    fn random_seed(&mut self) -> u64 {
        RandomState::new().hash_one(self.start)
    }

    fn posix(&mut self) -> io::Result<&mut dyn Posix> {
        Ok(self)
    }
}

impl Posix for System {
    fn open(&mut self, name: &str, flags: OFlags, mode: u32) -> io::Result<Ends> {
        ends_of(rustix::fs::open(self.path(name), flags | OFlags::CLOEXEC, mode.into())?.into(), flags)
    }

    fn adopt(&mut self, descriptor: i32, flags: OFlags) -> io::Result<Ends> {
        let standard =
            [Standard::INPUT, Standard::OUTPUT, Standard::ERROR].into_iter().nth(descriptor as usize);
        ends_of(
            standard.map_or_else(|| inherited(descriptor), |it| it.as_fd().try_clone_to_owned())?.into(),
            flags,
        )
    }

    fn info(&mut self, name: &str, follow: bool) -> io::Result<FileInfo> {
        if follow { fs::metadata(self.path(name)) } else { fs::symlink_metadata(self.path(name)) }
            .map(FileInfo::from)
    }

    fn list(&mut self, name: &str) -> io::Result<Vec<String>> {
        fs::read_dir(self.path(name))?.map(|entry| Ok(text_of(entry?.file_name()))).collect()
    }

    fn read_link(&mut self, name: &str) -> io::Result<PathBuf> {
        fs::read_link(self.path(name))
    }

    fn real_path(&mut self, name: &str) -> io::Result<PathBuf> {
        fs::canonicalize(self.path(name))
    }

    fn free_space(&mut self, name: &str) -> io::Result<u64> {
        Ok(rustix::fs::statvfs(self.path(name))
            .map(|volume| volume.f_bavail.saturating_mul(volume.f_frsize))?)
    }

    fn change(&mut self, name: &str, change: Change<'_>) -> io::Result<()> {
        let path = self.path(name);
        let time = |moment| match moment {
            Moment::Unchanged => Timespec { tv_sec: 0, tv_nsec: UTIME_OMIT },
            Moment::Now => Timespec { tv_sec: 0, tv_nsec: UTIME_NOW },
            Moment::At((tv_sec, tv_nsec)) => Timespec { tv_sec, tv_nsec },
        };
        match change {
            Change::MakeFolder(mode) => Ok(rustix::fs::mkdir(path, mode.into())?),
            Change::MakePipe(mode) => Ok(rustix::fs::mkfifoat(CWD, path, mode.into())?),
            Change::LinkTo(old) => fs::hard_link(self.path(old), path),
            Change::PointTo(text) => std::os::unix::fs::symlink(name_of(text), path),
            Change::RenameTo(new) => fs::rename(path, self.path(new)),
            Change::DeleteFolder => fs::remove_dir(path),
            Change::Truncate(length) => {
                // Opening a pipe would wait for a reader.
                let file = rustix::fs::open(
                    path,
                    OFlags::WRONLY | OFlags::NONBLOCK | OFlags::CLOEXEC,
                    Mode::empty(),
                )?;
                Ok(rustix::fs::ftruncate(file, length)?)
            }
            Change::Mode(mode) => Ok(rustix::fs::chmod(path, mode.into())?),
            Change::Owner(user, group) => std::os::unix::fs::chown(path, user, group),
            Change::Times(times) => {
                let [last_access, last_modification] = times.map(time);
                Ok(rustix::fs::utimensat(
                    CWD,
                    path,
                    &Timestamps { last_access, last_modification },
                    AtFlags::empty(),
                )?)
            }
        }
    }

    fn change_directory(&mut self, name: &str) -> io::Result<()> {
        let folder = self.real_path(name)?;
        rustix::fs::access(folder.join("."), Access::EXEC_OK)?;
        self.folder = folder;
        Ok(())
    }

    fn set_variable(&mut self, name: &str, value: Option<&str>) {
        self.variables.insert(name.to_owned(), value.map(str::to_owned));
    }

    fn process_id(&mut self) -> u32 {
        std::process::id()
    }

    fn processor_time(&mut self, of_thread: bool) -> Duration {
        let clock = if of_thread { ClockId::ThreadCPUTime } else { ClockId::ProcessCPUTime };
        clock_gettime(clock).try_into().unwrap_or_default()
    }

    fn spawn(&mut self, command: &mut Command) -> io::Result<Child> {
        if command.get_current_dir().is_none() && self.folder.is_absolute() {
            command.current_dir(&self.folder);
        }
        for (name, value) in self.variables.iter().map(|(name, value)| (name_of(name), value)) {
            match value {
                _ if command.get_envs().any(|(given, _)| given == name) => {}
                Some(value) => _ = command.env(name, name_of(value)),
                None => _ = command.env_remove(name),
            }
        }
        command.spawn()
    }
}
