//! Runs one process under a time limit, and measures it.
//!
//! The process leads a group of its own, so that what it starts ends with it. The terminal's signals
//! then no longer reach it, and a thread passes them on.

use std::fs::File;
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Read};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process_group};
use signal_hook::iterator::Signals;
use tempfile::TempDir;
use thence_runtime::signals;

/// So much of the end of each stream is kept.
const TAIL_BYTES: usize = 16 << 10;

/// The group that is running, or zero.
static GROUP: AtomicI32 = AtomicI32::new(0);
static INTERRUPTED_BY: AtomicI32 = AtomicI32::new(0);

pub struct Runner {
    scratch: TempDir,
    time_limit: Duration,
}

pub struct Finished {
    pub time: Duration,
    pub peak_bytes: u64,
    pub output: Stream,
    pub errors: Stream,
}

/// What a process wrote. All of it would count against the next process, whose peak memory starts
/// from ours.
pub struct Stream {
    pub digest: u64,
    pub tail: String,
}

/// The signal that has asked us to stop, if any has.
pub fn interruption() -> Option<i32> {
    Some(INTERRUPTED_BY.load(SeqCst)).filter(|&signal| signal != 0)
}

fn end_group() {
    _ = Pid::from_raw(GROUP.load(SeqCst)).map(|group| kill_process_group(group, Signal::KILL));
}

impl Runner {
    pub fn new(time_limit: Duration) -> io::Result<Runner> {
        let runner = Runner { scratch: TempDir::with_prefix("thence-bench-")?, time_limit };
        runner.set_input(io::empty())?;
        let mut requests = Signals::new(signals::requests_to_end())?;
        std::thread::spawn(move || {
            for signal in &mut requests {
                INTERRUPTED_BY.store(signal, SeqCst);
                end_group();
            }
        });
        Ok(runner)
    }

    /// The path of a file that lasts as long as the runner.
    pub fn scratch_file(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Keeps a copy, since a pipe can be read only once.
    pub fn set_input(&self, mut input: impl Read) -> io::Result<()> {
        io::copy(&mut input, &mut File::create(self.scratch_file("input"))?).map(|_| ())
    }

    /// An error says why the command did not succeed.
    pub fn run(&self, mut command: Command) -> Result<Finished, String> {
        if interruption().is_some() {
            return Err("interrupted".to_owned());
        }
        let name = command.get_program().display().to_string();
        match self.supervise(&mut command) {
            Ok((Some(status), finished)) if status.success() => Ok(finished),
            Ok((Some(status), finished)) => Err(match finished.complaint() {
                // A layer says this in so many words.
                Some(line) if line.starts_with("lacks the library ") => format!("it {line}"),
                Some(line) => format!("failed with {status}: {line}"),
                None => format!("failed with {status}"),
            }),
            Ok((None, _)) => {
                Err(format!("timed out after {:?} (--timeout raises the limit)", self.time_limit))
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                Err(format!("`{name}` is not installed"))
            }
            Err(error) => Err(format!("cannot run `{name}`: {error}")),
        }
    }

    /// There is no status if time ran out.
    fn supervise(&self, command: &mut Command) -> io::Result<(Option<ExitStatus>, Finished)> {
        command.stdin(File::open(self.scratch_file("input"))?).stdout(Stdio::piped()).stderr(Stdio::piped());
        let started = Instant::now();
        let mut child = command.process_group(0).spawn()?;
        GROUP.store(child.id() as i32, SeqCst);
        if interruption().is_some() {
            end_group();
        }
        let (output, errors) = child.stdout.take().zip(child.stderr.take()).expect("both are piped");
        let (ended, end) = channel::<()>();
        std::thread::scope(|scope| {
            let (output, errors) = (scope.spawn(|| drain(output)), scope.spawn(|| drain(errors)));
            let watchdog = scope.spawn(move || {
                let late = end.recv_timeout(self.time_limit) == Err(RecvTimeoutError::Timeout);
                end_group();
                GROUP.store(0, SeqCst);
                late
            });
            let waited = wait(&child);
            let time = started.elapsed();
            drop(ended);
            let late = watchdog.join().expect("waiting does not panic");
            let [output, errors] =
                [output, errors].map(|reader| reader.join().expect("reading does not panic"));
            let (status, peak_bytes) = waited?;
            Ok(((!late).then_some(status), Finished { time, peak_bytes, output, errors }))
        })
    }
}

impl Finished {
    /// The line that most likely says what went wrong.
    fn complaint(&self) -> Option<&str> {
        let lines = || self.errors.tail.lines().map(str::trim).filter(|line| !line.is_empty());
        let is_error =
            |line: &&str| ["error", "exception"].iter().any(|word| line.to_lowercase().starts_with(word));
        let line = lines().find(is_error).or_else(|| lines().next_back())?;
        Some(&line[..line.floor_char_boundary(200)])
    }
}

/// The status of a child, and the peak resident bytes of it or of any process that it waited for.
/// Only `wait4` tells the second, and `rustix` does not offer it.
#[allow(unsafe_code)]
fn wait(child: &Child) -> io::Result<(ExitStatus, u64)> {
    // SAFETY: `rusage` is all integers.
    let (mut status, mut usage) = (0, unsafe { std::mem::zeroed::<libc::rusage>() });
    // SAFETY: both pointers are to locals of the right types.
    while unsafe { libc::wait4(child.id() as i32, &mut status, 0, &mut usage) } < 0 {
        let error = io::Error::last_os_error();
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error);
        }
    }
    Ok((ExitStatus::from_raw(status), usage.ru_maxrss as u64 * 1024))
}

fn drain(mut pipe: impl Read) -> Stream {
    let (mut hasher, mut tail, mut buffer) = (DefaultHasher::new(), Vec::new(), vec![0; 64 << 10]);
    while let Ok(count @ 1..) = pipe.read(&mut buffer) {
        hasher.write(&buffer[..count]);
        tail.extend_from_slice(&buffer[..count]);
        tail.drain(..tail.len().saturating_sub(TAIL_BYTES));
    }
    Stream { digest: hasher.finish(), tail: String::from_utf8_lossy(&tail).into_owned() }
}
