//! An engine as the commands use it, with its errors shown to the user.

use std::io::{self, Read};
use std::path::Path;

use thence_backend::JitError;
use thence_frontend::{Compiled, Diagnostic};
use thence_runtime::os::{Os, Standard, System};
use thence_runtime::{SourceId, fallibly, signals};

use super::options::{Format, Options};
use super::output::{PROGRAM_ERROR, Step, USAGE_ERROR, complain, json, tell, wants_colour};
use crate::engine::{Engine, Halt, PerfMap};

pub struct Session {
    pub engine: Engine,
    pub options: Options,
}

impl Session {
    /// `command_line` is the program's name, then its arguments.
    pub fn new(options: Options, command_line: Vec<String>) -> Step<Session> {
        Session::on(options, Box::new(System::new(command_line).owning_the_streams()))
    }

    pub fn on(options: Options, os: Box<dyn Os>) -> Step<Session> {
        signals::flush_before_ending();
        let mut engine = Engine::new(options.settings(), os).map_err(|error| {
            let is_cramped = matches!(error, JitError::NoAddressSpace);
            let advice = if is_cramped { " (--max-stack lowers what is reserved)" } else { "" };
            complain(PROGRAM_ERROR, format_args!("{error}{advice}"))
        })?;
        if options.perf_map {
            let failed =
                |error| complain(USAGE_ERROR, format_args!("cannot write {}: {error}", PerfMap::path()));
            engine.jit.keeps_code = true;
            engine.perf_map = Some(PerfMap::create().map_err(failed)?);
        }
        Ok(Session { engine, options })
    }

    /// Reads a source file, or standard input for `-`.
    pub fn read(&mut self, file: &Path) -> Step<SourceId> {
        let source = self.engine.expand(|frontend| {
            if file != Path::new("-") {
                return frontend.read(file);
            }
            let mut text = Vec::new();
            fallibly(|| { Standard::INPUT }.read_to_end(&mut text))
                .map(|_| frontend.add_text("<stdin>", &text))
        });
        source.map_err(|error| complain(USAGE_ERROR, format_args!("cannot read {}: {error}", file.display())))
    }

    /// Expands a program or script, and shows its warnings and errors.
    pub fn expand(
        &mut self,
        source: SourceId,
        options: thence_frontend::Options,
    ) -> Step<thence_ast::Program> {
        let unit = self.engine.expand(|frontend| frontend.program(source, options));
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
            Some(Format::Json) => tell(json(&self.engine.stats().figures())),
            Some(Format::Text) => tell(self.engine.stats().figures().to_string().trim_end()),
            None => {}
        }
        std::mem::forget(self);
    }
}
