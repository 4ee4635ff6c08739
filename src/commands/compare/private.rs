//! The world that each run sees: the same input, seed and clock, and private files.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::rc::Rc;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use thence_runtime::os::{Os, Sink, Source, System};

use super::files::{Discard, Layer};
use super::wire::{Message, Piece, pieces, say};
use crate::commands::destination::is_name_of;

/// The clock moves on by this much whenever it is read, so a loop that waits for it ends.
const TICK: Duration = Duration::from_millis(1);
/// The start of 2000.
const FIRST_SECOND: f64 = 946_684_800.0;
const SEED: u64 = 0x1992_1986;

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
        if is_name_of(name, io::stdin()) {
            return Ok(self.standard_input());
        }
        self.layer.borrow().open(name).unwrap_or_else(|| self.system.open_file(name))
    }

    fn create_file(&mut self, name: &str) -> io::Result<Box<dyn Sink>> {
        if is_name_of(name, io::stdout()) {
            Ok(self.standard_output())
        } else if is_name_of(name, io::stderr()) {
            Ok(self.standard_error())
        } else {
            self.layer.borrow_mut().create(name)
        }
    }

    fn file_exists(&mut self, name: &str) -> bool {
        self.layer.borrow().exists(name)
    }

    fn delete_file(&mut self, name: &str) -> io::Result<()> {
        self.layer.borrow_mut().delete(name)
    }

    fn seconds(&mut self) -> f64 {
        FIRST_SECOND + self.elapsed().as_secs_f64()
    }

    fn elapsed(&mut self) -> Duration {
        self.clock += TICK;
        self.clock
    }

    fn environment(&mut self) -> Vec<(String, String)> {
        self.system.environment()
    }

    fn command_line(&mut self) -> Vec<String> {
        self.system.command_line()
    }

    fn random_seed(&mut self) -> u64 {
        SEED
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
