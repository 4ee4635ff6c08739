//! The world that each run sees: the same input, seed and clock, and private files.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command};
use std::rc::Rc;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use thence_runtime::os::{self, Change, Ends, FileInfo, OFlags, Os, Posix, Sink, Source, Standard, System};

use super::contents::{CAPACITY, Discard};
use super::files::{FIRST_MOMENT, Layer};
use super::wire::{Message, Piece, pieces, say};
use crate::commands::destination::is_name_of;
use crate::commands::output::PROGRAM_ERROR;

/// The clock moves on by this much whenever it is read, so a loop that waits for it ends.
const TICK: Duration = Duration::from_millis(1);
const SEED: u64 = 0x1992_1986;
const PROCESS_ID: u32 = 1992;

pub struct Private {
    system: System,
    layer: Rc<RefCell<Layer>>,
    answers: Rc<Receiver<Piece>>,
    clock: Duration,
}

impl Private {
    pub fn new(command_line: Vec<String>, layer: Rc<RefCell<Layer>>, answers: Receiver<Piece>) -> Private {
        Private { system: System::new(command_line), layer, answers: Rc::new(answers), clock: Duration::ZERO }
    }
}

impl Os for Private {
    fn standard_input(&mut self) -> Box<dyn Source> {
        Box::new(Input { answers: Rc::clone(&self.answers), unread: VecDeque::new() })
    }

    fn standard_output(&mut self) -> Box<dyn Sink> {
        Box::new(Output)
    }

    fn standard_error(&mut self) -> Box<dyn Sink> {
        Box::new(Discard)
    }

    fn open_file(&mut self, name: &str) -> io::Result<Box<dyn Source>> {
        Ok(self.open(name, OFlags::RDONLY, 0)?.0.expect("it was opened for reading"))
    }

    fn create_file(&mut self, name: &str) -> io::Result<Box<dyn Sink>> {
        Ok(self
            .open(name, OFlags::WRONLY | OFlags::CREATE | OFlags::TRUNC, 0o666)?
            .1
            .expect("it was opened for writing"))
    }

    fn file_exists(&mut self, name: &str) -> bool {
        self.info(name, true).is_ok()
    }

    fn delete_file(&mut self, name: &str) -> io::Result<()> {
        self.layer.borrow_mut().delete(name, false)
    }

    fn seconds(&mut self) -> f64 {
        FIRST_MOMENT.0 as f64 + self.elapsed().as_secs_f64()
    }

    fn elapsed(&mut self) -> Duration {
        self.clock += TICK;
        self.clock
    }

    fn environment(&mut self) -> Vec<(String, String)> {
        self.system.environment()
    }

    fn variable(&mut self, name: &str) -> Option<String> {
        self.system.variable(name)
    }

    fn command_line(&mut self) -> Vec<String> {
        self.system.command_line()
    }

    fn random_seed(&mut self) -> u64 {
        SEED
    }

    fn posix(&mut self) -> io::Result<&mut dyn Posix> {
        Ok(self)
    }
}

/// Ends the run, with the reason that it cannot be compared.
fn refuse(reason: String) -> ! {
    _ = say(Message::Refused(reason));
    std::process::exit(PROGRAM_ERROR.into())
}

impl Posix for Private {
    fn open(&mut self, name: &str, flags: OFlags, mode: u32) -> io::Result<Ends> {
        // A name such as `/dev/stdout` leads to one of the pipes to `compare`.
        let streams = [Standard::INPUT, Standard::OUTPUT, Standard::ERROR];
        match streams.into_iter().position(|stream| is_name_of(name, stream)) {
            Some(number) => self.adopt(number as i32, flags),
            None => self.layer.borrow_mut().open(name, flags, mode),
        }
    }

    fn adopt(&mut self, descriptor: i32, flags: OFlags) -> io::Result<Ends> {
        let (source, sink): (Box<dyn Source>, _) = match descriptor {
            0 => (self.standard_input(), self.standard_error()),
            1 => (Box::new(io::Cursor::new([])), self.standard_output()),
            2 => (Box::new(io::Cursor::new([])), self.standard_error()),
            _ => refuse(format!("the program uses descriptor {descriptor}, which two runs cannot share")),
        };
        Ok((os::reads(flags).then_some(source), os::writes(flags).then_some(sink)))
    }

    fn info(&mut self, name: &str, follow: bool) -> io::Result<FileInfo> {
        self.layer.borrow().info(name, follow)
    }

    fn list(&mut self, name: &str) -> io::Result<Vec<String>> {
        self.layer.borrow().list(name)
    }

    fn read_link(&mut self, name: &str) -> io::Result<PathBuf> {
        self.layer.borrow().read_link(name)
    }

    fn real_path(&mut self, name: &str) -> io::Result<PathBuf> {
        self.layer.borrow().real_path(name)
    }

    fn free_space(&mut self, name: &str) -> io::Result<u64> {
        self.info(name, true).map(|_| CAPACITY as u64)
    }

    fn change(&mut self, name: &str, change: Change<'_>) -> io::Result<()> {
        self.layer.borrow_mut().change(name, change)
    }

    fn change_directory(&mut self, name: &str) -> io::Result<()> {
        self.layer.borrow_mut().change_directory(name)
    }

    fn set_variable(&mut self, name: &str, value: Option<&str>) {
        self.system.set_variable(name, value);
    }

    fn process_id(&mut self) -> u32 {
        PROCESS_ID
    }

    fn processor_time(&mut self, _: bool) -> Duration {
        self.elapsed()
    }

    fn spawn(&mut self, command: &mut Command) -> io::Result<Child> {
        let program = command.get_program().display();
        refuse(format!("the program starts a process, `{program}`, which could change your files"))
    }
}

struct Input {
    answers: Rc<Receiver<Piece>>,
    unread: VecDeque<u8>,
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty() {
            say(Message::WantsInput)?;
            self.unread = self.answers.recv().unwrap_or_default().0.into();
        }
        self.unread.read(buffer)
    }
}

impl Source for Input {}

struct Output;

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        pieces(bytes).try_for_each(|piece| say(Message::Output(piece))).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Sink for Output {}
