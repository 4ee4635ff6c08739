//! What the front end needs of the later stages to run transformers.

use thence_backend::{Jit, JitError};
use thence_frontend::{Diagnostic, Evaluator, Sources};
use thence_opt::{Level, Log};
use thence_runtime::{Cell, Held, Runner, Stop};

use super::Halt;
use super::current::Definitions;
use super::errors::Explainer;

pub struct Stages<'a> {
    pub jit: &'a mut Jit,
    /// Whether any Scheme has been compiled to run, and so may have written something.
    pub is_used: bool,
    pub definitions: &'a mut Definitions,
    pub optimizer: &'a thence_opt::Options,
}

impl Stages<'_> {
    /// The front end is busy, so the optimizer can take no cells from it.
    fn load(&mut self, core: thence_ast::Program, options: &thence_opt::Options) -> Result<Held, JitError> {
        let mut program = thence_cps::Program { free_cell: Cell::LIMIT, ..thence_cps::convert(&core) };
        let certificate = self
            .jit
            .machine
            .with(|machine| thence_opt::optimize(&mut program, options, &mut Log::default(), machine));
        let unit = thence_backend::close(thence_verify::verify(program, certificate)?)?;
        let image = self.jit.compile(unit)?;
        self.jit.load(image, false, core.lease.0)
    }
}

impl Evaluator for Stages<'_> {
    fn machine(&mut self) -> &mut Runner {
        &mut self.jit.machine
    }

    /// A transformer runs briefly, so it is only shrunk. That is so at every level, and leaves no remarks.
    fn compile(&mut self, core: thence_ast::Program) -> Result<Held, Diagnostic> {
        self.is_used = true;
        self.jit.machine.with(|machine| self.definitions.note_transformer(&core, &mut machine.heap));
        // Its loops must poll, for the front end to stop one that never ends.
        let was_interruptible = std::mem::replace(&mut self.jit.interruptible, true);
        let loaded = self.load(core, &thence_opt::Options { level: Level::O1, ..Default::default() });
        self.jit.interruptible = was_interruptible;
        loaded.map_err(|error| Diagnostic::error(error.to_string()))
    }

    fn serve(&mut self, request: &Held) -> Option<Result<Held, Stop>> {
        let (wanted, unit) =
            self.jit.machine.with(|machine| self.definitions.wanted(request, &mut machine.heap))?;
        let main = unit.map(|unit| self.load(unit, self.optimizer));
        Some(wanted.answer(main, self.machine()))
    }

    fn explain(&mut self, stop: Stop, sources: &Sources) -> Diagnostic {
        match (Explainer { jit: self.jit, sources }).halt(stop) {
            Halt::Errors(mut errors) => errors.swap_remove(0),
            Halt::Exit(_) => Diagnostic::error("a transformer has called `exit`"),
        }
    }
}
