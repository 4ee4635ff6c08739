//! The standard streams as the REPL needs them, and Ctrl-C.
//!
//! Compiled code sees an interrupt at its next poll. A `read` that waits, or a `write` of something
//! huge, reaches no poll, so these streams fail while an interrupt is pending.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::VecDeque;
use std::io::{self, IsTerminal, Read, Write};
use std::os::fd::BorrowedFd;
use std::rc::Rc;

use rustyline::error::ReadlineError;
use thence_runtime::os::{Sink, Source, Standard, System};
use thence_runtime::{Interrupter, signals};

use super::editor::Editor;
use crate::commands::output::show;

/// The editor can redraw a program's prompt only if that is on one row, which this many bytes should be.
const LONGEST_PROMPT: usize = 72;

#[derive(Default)]
pub struct Console {
    pub editor: Option<RefCell<Editor>>,
    interrupter: OnceCell<Interrupter>,
    /// The start of what the terminal shows before the cursor on its line, which a prompt would erase.
    line: RefCell<Vec<u8>>,
    read_error: Cell<Option<String>>,
}

struct Watched {
    stream: Standard,
    console: Rc<Console>,
    /// What the editor has given and the program has not taken.
    typed: VecDeque<u8>,
}

impl Console {
    pub fn new(editor: Option<Editor>) -> Rc<Console> {
        Rc::new(Console { editor: editor.map(RefCell::new), ..Console::default() })
    }

    /// A program may close a pipe, but not the terminal that the REPL goes on using.
    pub fn system(self: &Rc<Console>) -> System {
        let watched = |stream| Box::new(Watched { stream, console: Rc::clone(self), typed: VecDeque::new() });
        let mut system = System::new(vec!["thence".into()]);
        system.input =
            Some(watched(if io::stdin().is_terminal() { Standard::INPUT } else { Standard::OWN_INPUT }));
        system.output =
            Some(watched(if io::stdout().is_terminal() { Standard::OUTPUT } else { Standard::OWN_OUTPUT }));
        system.error = Some(watched(Standard::ERROR));
        system
    }

    pub fn interrupt_on_ctrl_c(&self, interrupter: Interrupter) {
        signals::interrupt_on_ctrl_c(self.interrupter.get_or_init(|| interrupter).clone());
    }

    /// Withdraws an interrupt that nothing has seen, and tells whether there was one.
    pub fn forget_interrupt(&self) -> bool {
        self.interrupter.get().is_some_and(Interrupter::withdraw)
    }

    /// On a terminal, starts a new line unless the cursor is at the start of one. Ctrl-C is echoed as ^C.
    pub fn end_line(&self) {
        if (signals::heard_ctrl_c() | !self.line.take().is_empty()) && io::stdout().is_terminal() {
            _ = show("\n");
        }
    }

    /// Why the latest read of standard input failed.
    pub fn read_error(&self) -> Option<String> {
        self.read_error.take()
    }

    fn check_interrupt(&self) -> io::Result<()> {
        let is_pending = self.interrupter.get().is_some_and(Interrupter::is_pending);
        if is_pending { Err(io::Error::other("interrupted")) } else { Ok(()) }
    }

    fn note_shown(&self, bytes: &[u8]) {
        let mut line = self.line.borrow_mut();
        let last = bytes.rsplit(|&byte| byte == b'\n').next().unwrap_or(bytes);
        if last.len() < bytes.len() {
            line.clear();
        }
        line.extend(last);
        line.truncate(LONGEST_PROMPT + 1);
    }

    /// A line for the program. It must come from the editor, which holds whatever was typed ahead.
    fn typed_line(&self, editor: &mut Editor) -> io::Result<String> {
        if self.line.borrow().len() > LONGEST_PROMPT {
            self.end_line();
        }
        match editor.data(&String::from_utf8_lossy(&self.line.take())) {
            Ok(line) => Ok(line + "\n"),
            Err(ReadlineError::Eof) => Ok(String::new()),
            Err(ReadlineError::Interrupted) => {
                self.interrupter.get().inspect(|interrupter| interrupter.interrupt());
                Err(io::ErrorKind::Interrupted.into())
            }
            Err(error) => Err(io::Error::other(error)),
        }
    }
}

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.console.check_interrupt()?;
        if let Some(editor) = &self.console.editor {
            if self.typed.is_empty() {
                self.typed = self.console.typed_line(&mut editor.borrow_mut())?.into_bytes().into();
            }
            return self.typed.read(buffer);
        }
        let result = self.stream.read(buffer);
        self.console.read_error.set(result.as_ref().err().map(io::Error::to_string));
        result.inspect(|&count| {
            self.console.note_shown(if io::stdin().is_terminal() { &buffer[..count] } else { &[] })
        })
    }
}

impl Source for Watched {
    fn is_ready(&mut self) -> bool {
        !self.typed.is_empty() || self.stream.is_ready()
    }

    fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        Source::descriptor(&self.stream)
    }

    fn close(self: Box<Self>) -> io::Result<()> {
        Source::close(Box::new(self.stream))
    }
}

impl Write for Watched {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.is_interactive() {
            return self.stream.write(bytes);
        }
        self.console.check_interrupt()?;
        self.stream.write(bytes).inspect(|&count| self.console.note_shown(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}

impl Sink for Watched {
    fn is_interactive(&self) -> bool {
        self.stream.is_interactive()
    }

    fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        Sink::descriptor(&self.stream)
    }

    fn close(self: Box<Self>) -> io::Result<()> {
        Sink::close(Box::new(self.stream))
    }
}
