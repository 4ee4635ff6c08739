//! What the commands share: an engine, and the way to tell the user how things went.

use std::fmt::Display;
use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;

use thence_backend::JitError;
use thence_frontend::{Compiled, Diagnostic};
use thence_runtime::world::{System, World};
use thence_runtime::{SourceId, fallibly};

use super::options::{Format, Options};
use super::{PROGRAM_ERROR, USAGE_ERROR};
use crate::engine::{Engine, Halt, PerfMap};

/// A step of a command. An error is the exit status, and any message has been shown.
pub type Step<T = ()> = Result<T, u8>;

pub struct Session {
    pub engine: Engine,
    pub options: Options,
}

pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Writes to standard error. If that fails there is nowhere left to say so.
pub fn tell(text: impl Display) {
    _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

/// Shows a message that is about no place in a program, and returns `status`.
pub fn complain(status: u8, message: impl Display) -> u8 {
    tell(format_args!("error: {message}"));
    status
}

/// Writes a command's result to standard output. A closed pipe is no error.
pub fn show(text: impl Display) -> Step {
    let mut output = io::BufWriter::new(io::stdout().lock());
    match write!(output, "{text}").and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(complain(PROGRAM_ERROR, format_args!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

impl Session {
    /// `command_line` is the program's name, then its arguments.
    pub fn new(options: Options, command_line: Vec<String>) -> Step<Session> {
        Session::in_world(options, Box::new(System::new(command_line)))
    }

    pub fn in_world(options: Options, world: Box<dyn World>) -> Step<Session> {
        let mut engine = Engine::new(options.settings(), world).map_err(|error| {
            let is_cramped = matches!(error, JitError::NoAddressSpace);
            let advice = if is_cramped { " (--max-stack lowers what is reserved)" } else { "" };
            complain(PROGRAM_ERROR, format_args!("{error}{advice}"))
        })?;
        if options.perf_map {
            let failed =
                |error| complain(USAGE_ERROR, format_args!("cannot write {}: {error}", PerfMap::path()));
            engine.perf_map = Some(PerfMap::create().map_err(failed)?);
        }
        Ok(Session { engine, options })
    }

    /// Reads a source file, or standard input for `-`.
    pub fn read(&mut self, file: &Path) -> Step<SourceId> {
        let source = self.engine.expand(|frontend, _| {
            if file != Path::new("-") {
                return frontend.read(file);
            }
            let mut text = Vec::new();
            fallibly(|| io::stdin().read_to_end(&mut text)).map(|_| frontend.add_text("<stdin>", &text))
        });
        source.map_err(|error| complain(USAGE_ERROR, format_args!("cannot read {}: {error}", file.display())))
    }

    /// Expands a program or script, and shows its warnings and errors.
    pub fn expand(
        &mut self,
        source: SourceId,
        options: thence_frontend::Options,
    ) -> Step<thence_ast::Program> {
        let unit = self.engine.expand(|frontend, _| frontend.program(source, options));
        self.accept(unit)
    }

    pub fn accept(&self, unit: Compiled) -> Step<thence_ast::Program> {
        let unit = unit.map_err(|errors| self.status(Halt::Errors(errors)))?;
        self.report(&unit.warnings);
        Ok(unit.program)
    }

    /// Compiles and runs a unit.
    pub fn run(&mut self, core: thence_ast::Program) -> Step {
        let outcome =
            self.engine.compile(core).map_err(Halt::from).and_then(|main| self.engine.call_main(main));
        outcome.map(|_| ()).map_err(|halt| self.status(halt))
    }

    /// Shows why a run ended, and returns its exit status.
    pub fn status(&self, halt: Halt) -> u8 {
        match halt {
            Halt::Exit(status) => status as u8,
            Halt::Errors(errors) => {
                self.report(&errors);
                PROGRAM_ERROR
            }
        }
    }

    pub fn report(&self, diagnostics: &[Diagnostic]) {
        for (index, diagnostic) in diagnostics.iter().enumerate() {
            let text = diagnostic.render(self.engine.frontend.sources(), wants_colour(&io::stderr()));
            tell(format_args!("{}{text}", if index == 0 { "" } else { "\n" }));
        }
    }

    /// Shows the statistics, if they were asked for. The process is about to end, so nothing is freed.
    pub fn finish(self) {
        match self.options.stats {
            Some(Format::Json) => tell(self.engine.stats().json()),
            Some(Format::Text) => tell(self.engine.stats().to_string().trim_end()),
            None => {}
        }
        std::mem::forget(self);
    }
}
