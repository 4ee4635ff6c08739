//! Entries from a pipe, a file or a plain terminal, taken from the port that the program reads too.

use std::io::{self, IsTerminal};

use thence_runtime::port::{Content, Input};
use thence_runtime::reader::{Extent, Reader, Source};
use thence_runtime::value::PortRef;
use thence_runtime::{Dynamic, Interrupter, Machine, Runner};

use super::console::Console;
use super::outline;

/// Keeps what the reader takes from a port. What is not UTF-8 is kept too, for the front end to judge.
struct Recorder<'a> {
    input: Input<'a>,
    interrupter: Interrupter,
    text: Vec<u8>,
    limit: usize,
    failed: bool,
    abandoned: bool,
}

/// The next datum with the comments before it, or a whole command. It is none at the end of the
/// input, or if the program has closed it. It is empty if Ctrl-C abandons what was being typed.
pub fn entry(runner: &Runner, console: &Console) -> Result<Option<Vec<u8>>, String> {
    let explain =
        |Failed| console.read_error().unwrap_or_else(|| "an entry is larger than the heap".to_owned());
    runner.peek(record_entry).map_err(explain)
}

struct Failed;

fn record_entry(machine: &Machine) -> Result<Option<Vec<u8>>, Failed> {
    let Some(input) = standard_input(machine) else { return Ok(None) };
    let (limit, interrupter) = (machine.heap.limit().bytes, machine.interrupter());
    let mut recorder =
        Recorder { input, interrupter, text: Vec::new(), limit, failed: false, abandoned: false };
    let mut reader = Reader::default();
    recorder.interrupter.withdraw();
    let extent = reader.skip(&mut recorder);
    if outline::command(&String::from_utf8_lossy(&recorder.text)).is_some() {
        while !recorder.skip_blanks(|_| true) && reader.skip(&mut recorder) == Extent::Whole {}
    } else if extent == Extent::Whole {
        // This spares `read-line` the empty end of the entry's own line, but never waits for it.
        recorder.skip_blanks(|input| input.is_ready(Content::Text).unwrap_or(false));
    }
    if recorder.abandoned {
        return Ok(Some(Vec::new()));
    }
    if recorder.failed {
        return Err(Failed);
    }
    Ok((extent != Extent::Nothing).then(|| recorder.text.trim_ascii_start().to_owned()))
}

/// Drops the rest of a line that the program read only part of.
pub fn discard_unread(machine: &Machine) {
    if let Some(mut input) = standard_input(machine) {
        input.discard_buffered();
    }
}

fn standard_input(machine: &Machine) -> Option<Input<'_>> {
    let port: PortRef = machine.dynamic().get(Dynamic::Input as usize).as_port()?;
    Input::of(machine, port, Content::Text).ok()
}

impl Recorder<'_> {
    /// Takes blanks and a comment while `may_read` allows, and tells whether the line has ended.
    fn skip_blanks(&mut self, mut may_read: impl FnMut(&mut Input<'_>) -> bool) -> bool {
        let mut in_comment = false;
        while may_read(&mut self.input) {
            let Some(next) = self.peek() else { return true };
            in_comment |= next == ';';
            if !in_comment && !next.is_whitespace() {
                break;
            }
            self.advance();
            if next == '\n' {
                return true;
            }
        }
        false
    }
}

impl Source for Recorder<'_> {
    fn peek(&mut self) -> Option<char> {
        while !self.failed && self.text.len() <= self.limit {
            match self.input.peek_undecoded() {
                Ok(next) => return next.map(|(c, _)| c.unwrap_or(char::REPLACEMENT_CHARACTER)),
                // Nothing is running for Ctrl-C to stop, and only what a person types may be dropped.
                Err(_) if self.interrupter.withdraw() => {
                    self.abandoned = io::stdin().is_terminal();
                    self.failed = self.abandoned;
                }
                Err(_) => self.failed = true,
            }
        }
        self.failed = true;
        None
    }

    fn advance(&mut self) {
        if let Ok(Some((_, bytes))) = self.input.peek_undecoded() {
            self.text.extend(bytes);
            _ = self.input.char();
        }
    }

    fn position(&self) -> usize {
        self.text.len()
    }
}
