//! The engine: it takes a unit through each stage, runs it, and serves it when it suspends.

mod backtrace;
mod current;
mod errors;
mod evaluator;
mod host;
mod libraries;
mod perf_map;
mod shapes;
mod stats;

use std::path::PathBuf;
use std::time::Instant;

use thence_ast::{Lease, Sharing};
use thence_backend::{Image, Jit, JitError};
use thence_frontend::{Diagnostic, Expansion, Frontend};
use thence_opt::Log;
use thence_runtime::os::Os;
use thence_runtime::{Cell, Held, Limits, Runner, Stop};
use thence_verify::Verified;

use current::Occasion;
pub use errors::is_stack_full;
pub use perf_map::PerfMap;
pub use stats::{Figures, Stats, milliseconds};

#[derive(Clone, Default)]
pub struct Settings {
    pub optimizer: thence_opt::Options,
    pub fuel: Option<u64>,
    pub checks_facts: bool,
    pub limits: Limits,
    pub search_path: Vec<PathBuf>,
}

pub struct Engine {
    pub frontend: Frontend,
    pub jit: Jit,
    pub optimizer: thence_opt::Options,
    pub log: Log,
    /// The unit in which the fuel ran out, if remarks are being kept.
    pub last_fuelled: Option<thence_cps::Program>,
    /// Whether the latest call ended because the stack or the heap was full.
    pub ran_out_of_memory: bool,
    pub perf_map: Option<PerfMap>,
    /// Whether compiled code tests what the optimizer has proven.
    checks_facts: bool,
    stats: Stats,
    requests: host::Requests,
    definitions: current::Definitions,
    shapes: shapes::Shapes,
}

/// Why there is no value.
#[derive(Debug)]
pub enum Halt {
    Exit(i32),
    /// At least one error, perhaps with warnings among them.
    Errors(Vec<Diagnostic>),
}

impl From<Diagnostic> for Halt {
    fn from(error: Diagnostic) -> Halt {
        Halt::Errors(vec![error])
    }
}

impl From<JitError> for Halt {
    fn from(error: JitError) -> Halt {
        Diagnostic::error(error.to_string()).into()
    }
}

impl Engine {
    pub fn new(settings: Settings, os: Box<dyn Os>) -> Result<Engine, JitError> {
        let mut definitions = current::Definitions::default();
        if settings.fuel.is_some() {
            definitions.stop_the_clock();
        }
        Ok(Engine {
            frontend: Frontend::new(libraries::BUILTIN_LIBRARIES, settings.search_path),
            jit: Jit::new(settings.limits, os)?,
            optimizer: settings.optimizer,
            log: Log { fuel: settings.fuel, ..Log::default() },
            checks_facts: settings.checks_facts,
            perf_map: None,
            last_fuelled: None,
            ran_out_of_memory: false,
            stats: Stats::default(),
            requests: host::Requests::default(),
            definitions,
            shapes: shapes::Shapes::default(),
        })
    }

    /// Makes the rewrites of a run the same each time, as they are with fuel.
    pub fn make_repeatable(&mut self) {
        self.definitions.stop_the_clock();
    }

    pub fn machine(&mut self) -> &mut Runner {
        &mut self.jit.machine
    }

    /// Runs a step of the front end, and counts its time as compilation. The heap may collect meanwhile.
    pub fn expand<T>(&mut self, step: impl FnOnce(&mut Expansion) -> T) -> T {
        self.compiling(|engine| {
            engine.jit.machine.with(|machine| {
                let freed = machine.heap.take_freed_cells();
                engine.definitions.forget(&freed, &machine.heap);
                engine.frontend.free_cells(&freed);
            });
            let mut stages = evaluator::Stages {
                jit: &mut engine.jit,
                is_used: false,
                definitions: &mut engine.definitions,
                optimizer: &engine.optimizer,
            };
            let mut expansion = engine.frontend.with(&mut stages);
            let (result, raised) = (step(&mut expansion), expansion.raised);
            if stages.is_used {
                // A write that fails now fails again when the program's own output is flushed.
                _ = engine.jit.machine.with(|machine| machine.flush_ports());
            }
            engine.requests.raised = raised;
            result
        })
    }

    /// Collects between runs. Dead code frees macros and variables, which may in turn have held code.
    pub fn collect(&mut self) {
        self.shapes = shapes::Shapes::default();
        for _ in 0..3 {
            self.jit.collect();
            self.expand(|frontend| frontend.collect());
        }
    }

    fn compiling<T>(&mut self, work: impl FnOnce(&mut Engine) -> T) -> T {
        let started = Instant::now();
        let result = work(self);
        self.stats.compile_time += started.elapsed();
        self.definitions.discount(started.elapsed());
        result
    }

    pub fn optimize(&mut self, core: &thence_ast::Program) -> Result<Verified, JitError> {
        self.optimize_cps(thence_cps::convert(core))
    }

    pub fn optimize_cps(&mut self, mut program: thence_cps::Program) -> Result<Verified, JitError> {
        program.free_cell = program.free_cell.max(*self.frontend.cells_taken());
        let certificate = self
            .jit
            .machine
            .with(|machine| thence_opt::optimize(&mut program, &self.optimizer, &mut self.log, machine));
        *self.frontend.cells_taken() = program.free_cell;
        if self.log.remarks.is_some() && self.log.fuel == Some(self.log.rewrites) {
            self.last_fuelled.get_or_insert_with(|| program.clone());
        }
        Ok(thence_verify::verify(program, certificate)?)
    }

    /// Compiles a unit to a procedure of no arguments. It is optimized on the current definitions, so it
    /// must be called at once and once only.
    pub fn compile(&mut self, core: thence_ast::Program) -> Result<Held, JitError> {
        let occasion = if self.definitions.is_repeatable() { Occasion::Ahead } else { Occasion::Text };
        let core = self.specialize_for(occasion, core);
        let main = self.compile_as_it_is(core)?;
        if let Some(support) = self.jit.machine.with(|machine| self.definitions.support(&mut machine.heap)) {
            // It must not take an interrupt that is meant for the unit.
            let was_interruptible = std::mem::take(&mut self.jit.interruptible);
            let support = self.compile_as_it_is(support);
            self.jit.interruptible = was_interruptible;
            // It only stores a constant, so it fails only where no code can run, and the unit will say so.
            _ = self.machine().call(support?, []);
        }
        Ok(main)
    }

    fn compile_evaluated(&mut self, core: thence_ast::Program) -> Result<Held, JitError> {
        let core = self.specialize_for(Occasion::Evaluation, core);
        self.compile_as_it_is(core)
    }

    /// The first step of [`Engine::compile`], for a unit that leaves nothing to be compiled later.
    pub fn specialize(&mut self, core: thence_ast::Program) -> thence_ast::Program {
        self.specialize_for(Occasion::Ahead, core)
    }

    fn specialize_for(&mut self, occasion: Occasion, core: thence_ast::Program) -> thence_ast::Program {
        if self.optimizer.level != thence_opt::Level::O2 {
            return core;
        }
        self.compiling(|Engine { definitions, jit, frontend, .. }| {
            jit.machine
                .with(|machine| definitions.apply(core, occasion, machine, &mut || frontend.spare_cell()))
        })
    }

    pub fn compile_as_it_is(&mut self, core: thence_ast::Program) -> Result<Held, JitError> {
        let program = self.compiling(|engine| engine.optimize(&core))?;
        let (is_program, lease) = (core.is_program, core.lease.clone());
        drop(core);
        let private = program.globals.values().filter(|it| it.sharing == Sharing::Private && !is_program);
        self.machine().with(|machine| private.for_each(|global| machine.heap.disown(global.cell)));
        let image = self.image(program)?;
        self.load(image, is_program, lease)
    }

    /// Defines a variable for the host.
    pub fn store(&mut self, cell: Cell, value: &Held) {
        self.jit.machine.with(|machine| {
            self.definitions.note_store(cell, &mut machine.heap);
            let value = machine.heap.held(value);
            machine.heap.cell(cell).set(value);
        });
    }

    pub fn image(&mut self, program: Verified) -> Result<Image, JitError> {
        self.compiling(|engine| {
            engine.stats.cps_nodes += program.size();
            let program = if engine.checks_facts { program.testing_claims() } else { program };
            engine.jit.compile(thence_backend::close(program)?)
        })
    }

    pub fn load(&mut self, image: Image, is_program: bool, lease: Lease) -> Result<Held, JitError> {
        self.compiling(|engine| {
            // The optimizer may have taken cells in the process that compiled it.
            let taken = engine.frontend.cells_taken();
            *taken = image.cells_taken().max(*taken);
            engine.stats.code_bytes += image.code_bytes();
            let main = engine.jit.load(image, is_program, lease.0)?;
            engine.extend_perf_map();
            Ok(main)
        })
    }

    /// Calls a whole program, which ends with the status that a failed test has set, if any.
    pub fn call_main(&mut self, main: Held) -> Result<Held, Halt> {
        let value = self.call(main)?;
        match *self.machine().status() {
            0 => Ok(value),
            status => Err(Halt::Exit(status.into())),
        }
    }

    /// Calls a procedure of no arguments, then flushes every port.
    pub fn call(&mut self, procedure: Held) -> Result<Held, Halt> {
        let mut outcome = self.running(|runner| runner.call(procedure, []));
        loop {
            outcome = match outcome {
                Err(Stop::Suspended { stack, request }) => {
                    let answer = self.serve(&stack, request);
                    answer.and_then(|answer| self.running(|runner| runner.resume(stack, answer)))
                }
                Ok(value) if let Some(leave) = self.open_prompt() => {
                    self.running(|runner| runner.call(leave, [value]))
                }
                _ => break,
            };
        }
        self.conclude(outcome)
    }

    fn open_prompt(&mut self) -> Option<Held> {
        self.machine().with(|machine| machine.open_prompt().map(|leave| machine.heap.hold(leave)))
    }

    /// Tidies up after a run that has no more requests.
    pub fn conclude(&mut self, outcome: Result<Held, Stop>) -> Result<Held, Halt> {
        self.ran_out_of_memory =
            outcome.as_ref().is_err_and(|stop| errors::is_exhaustion(stop, &self.jit.machine));
        let flushed =
            self.running(|runner| runner.with(|machine| machine.flush_ports())).map_err(Diagnostic::error);
        self.jit.machine.with(|machine| {
            machine.reset_dynamic();
            self.definitions.conclude(&mut machine.heap);
        });
        match (outcome.map_err(|stop| self.halt(stop)), flushed) {
            (outcome, Ok(())) => outcome,
            (Err(Halt::Errors(errors)), Err(_)) => Err(Halt::Errors(errors)),
            (_, Err(lost)) => Err(lost.into()),
        }
    }

    fn running<T>(&mut self, work: impl FnOnce(&mut Runner) -> T) -> T {
        let prints_values = self.frontend.prints_values();
        self.machine().with(|machine| machine.prints_values = prints_values);
        let started = Instant::now();
        let result = work(self.machine());
        self.stats.run_time += started.elapsed();
        result
    }

    pub fn stats(&self) -> Stats {
        Stats { heap: self.jit.machine.peek(|machine| machine.heap.stats()), ..self.stats }
    }
}
