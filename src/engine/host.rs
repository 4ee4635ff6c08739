//! What a running program asks of the engine through `%host`: to compile further units.
//!
//! ~~~text
//! (eval form environment)       a thunk that runs the form, or a procedure and its arguments, or #f for a
//!                               `begin` to be taken apart
//! (load file environment)       a thunk that runs the file
//! (continue number #f)          a thunk that runs the rest of a file, after a `load` or an `eval` in it
//! (environment sets open?)      a pair of an environment and a thunk or #f, which instantiates libraries
//! (syntax operation operands)   what the front end answers about syntax objects
//! ~~~
//!
//! An environment is a handle from the front end, or #f for the interaction environment. Any answer may instead be an
//! error object, or a vector that holds any object, which the library raises in the caller's continuation.

use std::io::{self, Read};
use std::path::Path;

use thence_ast::Program;
use thence_backend::JitError;
use thence_frontend::{Compiled, Diagnostic, Environment, Frontend};
use thence_opt::Level;
use thence_runtime::{ErrorKind, Heap, Held, Machine, Outcome, SourceId, Stop, Trace, Value, fallibly};

use super::Engine;
use super::shapes::Instance;

enum Refusal {
    Error(ErrorKind, String, Option<Held>),
    /// The errors of a unit, perhaps with warnings among them.
    Rejected(Vec<Diagnostic>),
    Stopped(Stop),
    HeapFull,
}

impl Refusal {
    /// Programs can make requests of their own through the internal library, so each is checked.
    fn malformed(request: Held) -> Refusal {
        Refusal::Error(ErrorKind::General, "the engine cannot serve the request".into(), Some(request))
    }
}

/// A request, as far as it is served without running anything.
enum Request {
    Eval(Held, Environment),
    Load(SourceId, Environment),
    Continue(usize),
    Environment(Held, bool),
    Answered(Held),
}

impl Request {
    fn of(request: &Held, frontend: &mut Frontend, machine: &mut Machine) -> Result<Request, Refusal> {
        let malformed = || Refusal::malformed(request.clone());
        let [name, subject, detail] = machine.heap.held(request).cars().take(4).collect::<Vec<_>>()[..]
        else {
            return Err(malformed());
        };
        Ok(match name.as_symbol().ok_or_else(malformed)?.name() {
            "eval" => Request::Eval(
                machine.heap.hold(subject),
                environment(detail, frontend, &machine.heap).ok_or_else(malformed)?,
            ),
            "load" => {
                let environment = environment(detail, frontend, &machine.heap).ok_or_else(malformed)?;
                Request::Load(open(subject, frontend, machine)?, environment)
            }
            "continue" => Request::Continue(index(subject).ok_or_else(malformed)?),
            "syntax" => {
                let answer =
                    frontend.serve_syntax(subject, detail, &mut machine.heap).ok_or(Refusal::HeapFull)?;
                Request::Answered(machine.heap.hold(answer))
            }
            "environment" => Request::Environment(machine.heap.hold(subject), detail.is_true()),
            _ => return Err(malformed()),
        })
    }
}

/// What the engine keeps between requests.
#[derive(Default)]
pub struct Requests {
    /// What a transformer raised, if that is why the latest unit failed.
    pub raised: Option<Held>,
    /// The object that stands for the latest unit that failed, with that unit's errors.
    rejection: Option<(Held, Vec<Diagnostic>)>,
}

impl Engine {
    /// Returns the value to resume the stack with.
    pub fn serve(&mut self, stack: &Held, request: Held) -> Result<Held, Stop> {
        if let Some((wanted, unit)) =
            self.jit.machine.with(|machine| self.definitions.wanted(&request, &mut machine.heap))
        {
            let main = unit.map(|unit| self.compile_as_it_is(unit));
            return wanted.answer(main, self.machine());
        }
        let answer = match self.answer(&request) {
            Ok(answer) => Some(answer),
            Err(Refusal::Error(kind, message, irritant)) => self.error_object(kind, &message, irritant),
            Err(Refusal::Rejected(errors)) => self.reject(errors),
            Err(Refusal::Stopped(stop)) => return Err(stop),
            Err(Refusal::HeapFull) => None,
        };
        answer.ok_or_else(|| self.heap_full(stack))
    }

    /// How a suspended run ends if there is no room for its answer.
    pub fn heap_full(&self, stack: &Held) -> Stop {
        Stop::HeapFull(self.jit.machine.peek(|machine| {
            machine
                .heap
                .held(stack)
                .as_segment()
                .map_or_else(Trace::default, |stack| machine.trace_of_stack(stack))
        }))
    }

    fn error_object(&mut self, kind: ErrorKind, message: &str, irritant: Option<Held>) -> Option<Held> {
        self.machine().with(|machine| {
            let irritant = irritant.map(|it| machine.heap.held(&it));
            machine.error_object(kind, message, irritant.as_slice()).ok().map(|it| machine.heap.hold(it))
        })
    }

    fn make<T: Into<Value>>(
        &mut self,
        build: impl FnOnce(&mut Heap) -> Outcome<T> + Send,
    ) -> Result<Held, Refusal> {
        let made =
            self.machine().with(|machine| build(&mut machine.heap).ok().map(|it| machine.heap.hold(it)));
        made.ok_or(Refusal::HeapFull)
    }

    fn answer(&mut self, request: &Held) -> Result<Held, Refusal> {
        match self.jit.machine.with(|machine| Request::of(request, &mut self.frontend, machine))? {
            Request::Eval(form, environment) => {
                let unit = self.expand(|frontend| frontend.eval(&form, environment));
                if unit.as_ref().is_ok_and(|unit| unit.is_sequence) {
                    return self.make(|_| Ok(false));
                }
                let shareable =
                    unit.as_ref().ok().filter(|unit| unit.is_self_contained).map(|unit| &unit.program);
                let shareable = shareable
                    .filter(|it| self.optimizer.level == Level::O2 && !self.definitions.has_gain_for(it));
                let answer = match shareable.and_then(|program| self.shapes.instance(program)) {
                    Some(instance) => self.application(unit, instance)?,
                    None => self.thunk(unit, Engine::compile_evaluated)?,
                };
                self.share_builtins().map(|()| answer)
            }
            Request::Load(source, environment) => {
                let unit = self.expand(|frontend| frontend.load(source, environment));
                self.thunk(unit, Engine::compile)
            }
            Request::Continue(number) => {
                let unit = self.expand(|frontend| frontend.continue_with(number));
                let thunk =
                    self.thunk(unit.ok_or_else(|| Refusal::malformed(request.clone()))?, Engine::compile)?;
                self.share_builtins().map(|()| thunk)
            }
            Request::Environment(sets, open) => self.new_environment(&sets, open),
            Request::Answered(answer) => Ok(answer),
        }
    }

    /// The procedure for all forms of a shape, with the arguments for this one.
    fn application(
        &mut self,
        unit: Compiled,
        Instance { shape, procedure, varying }: Instance,
    ) -> Result<Held, Refusal> {
        let procedure = match procedure {
            Some(procedure) => procedure,
            None => {
                let main =
                    self.thunk(unit, |engine, unit| engine.compile_as_it_is(varying.abstracted(unit)))?;
                let procedure = self.value_of(main)?;
                self.shapes.share(shape, procedure.clone());
                procedure
            }
        };
        self.make(|heap| {
            varying.arguments(heap).and_then(|arguments| heap.cons(heap.held(&procedure), arguments))
        })
    }

    /// Runs a unit that only makes a procedure.
    fn value_of(&mut self, main: Held) -> Result<Held, Refusal> {
        self.machine().call(main, []).map_err(Refusal::Stopped)
    }

    /// Compiles the built-in procedures that later forms should share.
    fn share_builtins(&mut self) -> Result<(), Refusal> {
        while let Some((builtin, unit)) = self.expand(|frontend| frontend.builtin_to_share()) {
            let Ok(main) = self.compile_as_it_is(unit.program) else { break };
            let procedure = self.value_of(main)?;
            self.frontend.share(builtin, procedure);
        }
        Ok(())
    }

    fn thunk(
        &mut self,
        unit: Compiled,
        compile: impl FnOnce(&mut Engine, Program) -> Result<Held, JitError>,
    ) -> Result<Held, Refusal> {
        let thunk = compile(self, unit.map_err(Refusal::Rejected)?.program);
        thunk.map_err(|error| Refusal::Error(ErrorKind::General, error.to_string(), None))
    }

    fn new_environment(&mut self, sets: &Held, open: bool) -> Result<Held, Refusal> {
        let made = self.expand(|frontend| frontend.environment(sets, open));
        let (environment, unit) = made.map_err(Refusal::Rejected)?;
        let thunk = unit.map(|unit| self.thunk(Ok(unit), Engine::compile)).transpose()?;
        let answer = self.jit.machine.with(|Machine { heap, .. }| {
            let handle = self.frontend.handle(environment, heap).ok()?;
            let answer = heap.cons(handle, thunk.map_or(Value::FALSE, |it| heap.held(&it))).ok()?;
            Some(heap.hold(answer))
        });
        answer.ok_or(Refusal::HeapFull)
    }

    /// The error object has the first message. If nothing catches it, they are all shown in full.
    fn reject(&mut self, errors: Vec<Diagnostic>) -> Option<Held> {
        let first =
            errors.iter().find(|it| it.from_reader).or_else(|| errors.iter().find(|it| it.is_error()))?;
        let kind = if first.from_reader { ErrorKind::Read } else { ErrorKind::Syntax };
        let message = first.summary(self.frontend.sources());
        let raised = match self.requests.raised.take() {
            Some(raised) => raised,
            // With no place of its own, the error is best shown at the call of `eval`.
            None if message == first.message => return self.error_object(kind, &message, None),
            None => self.error_object(kind, &message, None)?,
        };
        self.requests.rejection = Some((raised.clone(), errors));
        self.make(|heap| heap.vector(1, [heap.held(&raised)])).ok()
    }

    /// The errors that an object stands for, if it is the answer to a unit that could not be compiled.
    pub(super) fn rejected_with(&self, raised: &Held) -> Option<&[Diagnostic]> {
        let (object, errors) = self.requests.rejection.as_ref()?;
        self.jit
            .machine
            .peek(|machine| machine.heap.held(object) == machine.heap.held(raised))
            .then_some(errors)
    }
}

fn environment(handle: Value, frontend: &mut Frontend, heap: &Heap) -> Option<Environment> {
    if handle.is_true() {
        frontend.environment_of(handle, heap)
    } else {
        Some(frontend.interaction_environment())
    }
}

/// Reads a file as the program sees it, which may have written it.
fn open(name: Value, frontend: &mut Frontend, machine: &mut Machine) -> Result<SourceId, Refusal> {
    let (os, mut bytes) = (&mut machine.os, Vec::new());
    // The program may have left the folder that the compiler's own paths start from.
    let folders = std::env::current_dir().ok().zip(os.posix().and_then(|posix| posix.real_path(".")).ok());
    let (start, now) = folders.filter(|(start, now)| start != now).unwrap_or_default();
    let text = name.as_string().ok_or_else(|| Refusal::malformed(machine.heap.hold(name)))?.to_text();
    let (paths, as_built) =
        (frontend.paths_to_load(&text, &start), frontend.paths_to_load(&text, Path::new("")));
    let path = paths.iter().find(|path| os.file_exists(&path.to_string_lossy())).unwrap_or(&paths[0]);
    match os.open_file(&path.to_string_lossy()).and_then(|mut file| fallibly(|| file.read_to_end(&mut bytes)))
    {
        Ok(_) => Ok(frontend.add_file(&now.join(path), &bytes)),
        Err(error)
            if error.kind() == io::ErrorKind::NotFound
                && let Some(source) = frontend.add_carried(&as_built) =>
        {
            Ok(source)
        }
        Err(error) => {
            Err(Refusal::Error(ErrorKind::File, format!("load: {error}:"), Some(machine.heap.hold(name))))
        }
    }
}

fn index(value: Value) -> Option<usize> {
    usize::try_from(value.as_fixnum()?).ok()
}
