//! Compiles and runs entries, and remembers what later ones need of them.

use std::collections::HashMap;
use std::ops::ControlFlow::{self, Break, Continue};
use std::rc::Rc;

use thence_ast::{Kind, Program};
use thence_frontend::Print;
use thence_runtime::SourceId;
use thence_runtime::reader::{Reader, Text};

use super::console::Console;
use crate::commands::output::Step;
use crate::commands::session::Session;
use crate::engine::Halt;

pub struct Evaluator {
    pub session: Session,
    pub console: Rc<Console>,
    entries: usize,
    /// It follows `#!fold-case` from one entry to the next.
    reader: Reader,
    /// The entry in which each procedure was last defined, for the commands that take a name.
    pub procedures: HashMap<String, SourceId>,
}

/// How an entry went if the session goes on, or else the session's exit status.
pub type Flow = ControlFlow<u8, Step>;

impl Evaluator {
    pub fn new(session: Session, console: Rc<Console>) -> Evaluator {
        Evaluator { session, console, entries: 0, reader: Reader::default(), procedures: HashMap::new() }
    }

    pub fn evaluate(&mut self, text: &[u8]) -> Flow {
        let source = self.add_source(text);
        let core = match self.expand(source, false) {
            Ok(core) => core,
            Err(status) => return Continue(Err(status)),
        };
        self.note_procedures(&core, source);
        let engine = &mut self.session.engine;
        let outcome = engine.compile(core).map_err(Halt::from).and_then(|main| engine.call(main));
        self.console.end_line();
        match outcome {
            Ok(_) => Continue(Ok(())),
            Err(Halt::Exit(status)) => Break(status as u8),
            Err(halt) => Continue(Err(self.session.status(halt))),
        }
    }

    pub fn add_source(&mut self, text: &[u8]) -> SourceId {
        let directive = if self.reader.fold_case { "#!fold-case " } else { "" };
        let decoded = String::from_utf8_lossy(text);
        let mut rest = Text::new(&decoded, 0);
        while self.reader.piece(&mut rest).is_some() {}
        self.entries += 1;
        let name = format!("<entry-{}>", self.entries);
        self.session.engine.frontend.add_text(&name, &[directive.as_bytes(), text].concat())
    }

    /// A `dry` unit is only to be looked at, so it defines nothing and prints nothing.
    pub fn expand(&mut self, source: SourceId, dry: bool) -> Step<Program> {
        let print = if dry { Print::Nothing } else { Print::Each };
        let options = thence_frontend::Options { print, dry, ..self.session.options.expansion() };
        let unit = self.session.engine.expand(|frontend| frontend.entry(source, options));
        self.session.accept(unit)
    }

    fn note_procedures(&mut self, core: &Program, source: SourceId) {
        for &form in &core.forms {
            let Kind::SetGlobal(global, value) = core.exprs[form].kind else { continue };
            let name = core.globals[global].name;
            match core.exprs[value].kind {
                Kind::Lambda(lambda) if core.lambdas[lambda].name == Some(name) => {
                    self.procedures.insert(name.to_string(), source)
                }
                _ => self.procedures.remove(name.name()),
            };
        }
    }
}
