//! What a running program asks of the engine through `%host`: to compile further units.
//!
//! ~~~text
//! (eval form environment)       a thunk that runs the form, or a procedure and its arguments, or #f for a
//!                               `begin` to be taken apart
//! (load file environment)       a thunk that runs the file
//! (continue number #f)          a thunk that runs the rest of a file, after a `load` or an `eval` in it
//! (environment sets open?)      a pair of a number and a thunk or #f, which instantiates libraries
//! (syntax operation operands)   what the front end answers about syntax objects
//! ~~~
//!
//! An environment is a number, or #f for the interaction environment. Any answer may instead be an
//! error object, or a vector that holds any object, which the library raises in the caller's continuation.

use std::io::{self, Read};
use std::path::Path;

use thence_ast::Program;
use thence_backend::JitError;
use thence_frontend::{Compiled, Diagnostic, Environment};
use thence_opt::Level;
use thence_runtime::value::{Procedure, Segment};
use thence_runtime::{ErrorKind, Heap, Held, Root, SourceId, Stop, Value, fallibly};

use super::Engine;
use super::shapes::Instance;

enum Refusal {
    Error(ErrorKind, String, Option<Value>),
    /// The errors of a unit, perhaps with warnings among them.
    Rejected(Vec<Diagnostic>),
    Stopped(Stop),
    HeapFull,
}

impl Refusal {
    /// Programs can make requests of their own through the internal library, so each is checked.
    fn malformed(request: Value) -> Refusal {
        Refusal::Error(ErrorKind::General, "the engine cannot serve the request".into(), Some(request))
    }
}

/// What the engine keeps between requests.
#[derive(Default)]
pub struct Requests {
    /// What a transformer raised, if that is why the latest unit failed.
    raised: Option<Root>,
    /// The object that stands for the latest unit that failed, with that unit's errors.
    rejection: Option<(Root, Vec<Diagnostic>)>,
}

impl Requests {
    pub fn note_raised(&mut self, raised: Option<Root>, heap: &mut Heap) {
        if let Some(earlier) = std::mem::replace(&mut self.raised, raised) {
            heap.release(earlier);
        }
    }
}

impl Engine {
    /// Returns the stack, which a transformer may have made the heap move, and the value to resume it with.
    pub fn serve(&mut self, stack: Segment, request: Value) -> Result<(Segment, Value), Stop> {
        let stack = self.machine().heap.root(stack.into());
        let answer = match self.answer(request) {
            Ok(answer) => Some(answer),
            Err(Refusal::Error(kind, message, irritant)) => {
                self.machine().error_object(kind, &message, irritant.as_slice()).ok()
            }
            Err(Refusal::Rejected(errors)) => self.reject(errors),
            Err(Refusal::Stopped(stop)) => {
                self.machine().heap.release(stack);
                return Err(stop);
            }
            Err(Refusal::HeapFull) => None,
        };
        let stack = self.machine().heap.release(stack).as_segment().expect("a root keeps its type");
        answer
            .map(|answer| (stack, answer))
            .ok_or_else(|| Stop::HeapFull(self.machine().trace_of_stack(stack)))
    }

    fn answer(&mut self, request: Value) -> Result<Value, Refusal> {
        let malformed = || Refusal::malformed(request);
        let [name, subject, detail] = request.cars().take(4).collect::<Vec<_>>()[..] else {
            return Err(malformed());
        };
        match name.as_symbol().ok_or_else(malformed)?.name() {
            "eval" => {
                let environment = self.environment(detail).ok_or_else(malformed)?;
                let unit = self.expand(|frontend| frontend.eval(subject, environment));
                if unit.as_ref().is_ok_and(|unit| unit.is_sequence) {
                    return Ok(Value::FALSE);
                }
                let shareable =
                    unit.as_ref().ok().filter(|unit| unit.is_self_contained).map(|unit| &unit.program);
                let shareable = shareable
                    .filter(|it| self.optimizer.level == Level::O2 && !self.definitions.has_gain_for(it));
                let answer = match shareable.and_then(|program| self.shapes.instance(program)) {
                    Some(instance) => self.application(unit, instance)?,
                    None => self.thunk(unit, Engine::compile_evaluated)?,
                };
                self.after_sharing(answer)
            }
            "load" => {
                let (environment, source) =
                    (self.environment(detail).ok_or_else(malformed)?, self.open(subject)?);
                let unit = self.expand(|frontend| frontend.load(source, environment));
                self.thunk(unit, Engine::compile)
            }
            "continue" => {
                let number = index(subject).ok_or_else(malformed)?;
                let unit = self.expand(|frontend| frontend.continue_with(number)).ok_or_else(malformed)?;
                self.thunk(unit, Engine::compile).and_then(|thunk| self.after_sharing(thunk))
            }
            "syntax" => {
                let answer = self.frontend.serve_syntax(subject, detail, &mut self.jit.machine.heap);
                answer.ok_or(Refusal::HeapFull)
            }
            "environment" => self.new_environment(subject, detail.is_true()),
            _ => Err(malformed()),
        }
    }

    /// The procedure for all forms of a shape, with the arguments for this one.
    fn application(
        &mut self,
        unit: Compiled,
        Instance { shape, procedure, varying }: Instance,
    ) -> Result<Value, Refusal> {
        let procedure = match procedure {
            Some(procedure) => procedure,
            None => {
                let main =
                    self.thunk(unit, |engine, unit| engine.compile_as_it_is(varying.abstracted(unit)))?;
                let procedure = self.value_of(main.as_procedure().expect("a thunk is a procedure"))?;
                self.shapes.share(shape, procedure.clone());
                procedure
            }
        };
        let heap = &mut self.machine().heap;
        let application =
            varying.arguments(heap).and_then(|arguments| heap.cons(heap.held(&procedure), arguments));
        application.map(Value::from).map_err(|_| Refusal::HeapFull)
    }

    /// Runs a unit that only makes a procedure.
    fn value_of(&mut self, main: Procedure) -> Result<Held, Refusal> {
        let procedure = self.machine().call(main, &[]).map_err(Refusal::Stopped)?;
        self.machine().heap.hold(procedure).map_err(|_| Refusal::HeapFull)
    }

    /// Compiles the built-in procedures that later forms should share, and returns `kept` as it then is.
    fn after_sharing(&mut self, kept: Value) -> Result<Value, Refusal> {
        let kept = self.machine().heap.hold(kept).map_err(|_| Refusal::HeapFull)?;
        while let Some((builtin, unit)) = self.expand(|frontend| frontend.builtin_to_share()) {
            let Ok(main) = self.compile_as_it_is(unit.program) else { break };
            let procedure = self.value_of(main)?;
            self.frontend.share(builtin, procedure);
        }
        Ok(self.machine().heap.held(&kept))
    }

    fn thunk(
        &mut self,
        unit: Compiled,
        compile: impl FnOnce(&mut Engine, Program) -> Result<Procedure, JitError>,
    ) -> Result<Value, Refusal> {
        let thunk = compile(self, unit.map_err(Refusal::Rejected)?.program);
        thunk.map(Value::from).map_err(|error| Refusal::Error(ErrorKind::General, error.to_string(), None))
    }

    fn environment(&mut self, number: Value) -> Option<Environment> {
        if number.is_true() {
            self.frontend.environment_numbered(index(number)?)
        } else {
            Some(self.frontend.interaction_environment())
        }
    }

    fn new_environment(&mut self, sets: Value, open: bool) -> Result<Value, Refusal> {
        let made = self.expand(|frontend| frontend.environment(sets, open));
        let (environment, unit) = made.map_err(Refusal::Rejected)?;
        let thunk = unit.map_or(Ok(Value::FALSE), |unit| self.thunk(Ok(unit), Engine::compile))?;
        let answer = self.machine().heap.cons(Value::index(environment.number()), thunk);
        answer.map(Value::from).map_err(|_| Refusal::HeapFull)
    }

    /// Reads a file as the program sees it, which may have written it.
    fn open(&mut self, name: Value) -> Result<SourceId, Refusal> {
        let (os, mut bytes) = (&mut self.jit.machine.os, Vec::new());
        // The program may have left the folder that the compiler's own paths start from.
        let folders =
            std::env::current_dir().ok().zip(os.posix().and_then(|posix| posix.real_path(".")).ok());
        let (start, now) = folders.filter(|(start, now)| start != now).unwrap_or_default();
        let text = name.as_string().ok_or(Refusal::malformed(name))?.to_text();
        let (paths, as_built) =
            (self.frontend.paths_to_load(&text, &start), self.frontend.paths_to_load(&text, Path::new("")));
        let path = paths.iter().find(|path| os.file_exists(&path.to_string_lossy())).unwrap_or(&paths[0]);
        match os
            .open_file(&path.to_string_lossy())
            .and_then(|mut file| fallibly(|| file.read_to_end(&mut bytes)))
        {
            Ok(_) => Ok(self.frontend.add_file(&now.join(path), &bytes)),
            Err(error)
                if error.kind() == io::ErrorKind::NotFound
                    && let Some(source) = self.frontend.add_carried(&as_built) =>
            {
                Ok(source)
            }
            Err(error) => Err(Refusal::Error(ErrorKind::File, format!("load: {error}:"), Some(name))),
        }
    }

    /// The error object has the first message. If nothing catches it, they are all shown in full.
    fn reject(&mut self, errors: Vec<Diagnostic>) -> Option<Value> {
        let first =
            errors.iter().find(|it| it.from_reader).or_else(|| errors.iter().find(|it| it.is_error()))?;
        let kind = if first.from_reader { ErrorKind::Read } else { ErrorKind::Syntax };
        let (message, machine) = (first.summary(self.frontend.sources()), &mut self.jit.machine);
        let raised = match self.requests.raised.take() {
            Some(raised) => machine.heap.release(raised),
            // With no place of its own, the error is best shown at the call of `eval`.
            None if message == first.message => return machine.error_object(kind, &message, &[]).ok(),
            None => machine.error_object(kind, &message, &[]).ok()?,
        };
        if let Some((earlier, _)) = self.requests.rejection.replace((machine.heap.root(raised), errors)) {
            machine.heap.release(earlier);
        }
        machine.heap.vector(1, [raised]).ok().map(Value::from)
    }

    /// The errors that an object stands for, if it is the answer to a unit that could not be compiled.
    pub(super) fn rejected_with(&self, raised: Value) -> Option<&[Diagnostic]> {
        let (object, errors) = self.requests.rejection.as_ref()?;
        (self.jit.machine.heap.rooted(object) == raised).then_some(errors)
    }
}

fn index(value: Value) -> Option<usize> {
    usize::try_from(value.as_fixnum()?).ok()
}
