//! Runs Scheme for an embedder, letting go of the driver while a registered function runs.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use thence_frontend::{Compiled, Expansion};
use thence_runtime::{self as runtime, Held, Runner, SourceId, Stop};

use super::convert::Pair;
use super::engine::{Engine, Registered};
use super::error::{Error, ErrorKind, Result};
use super::value::Value;
use crate::engine::{Halt, is_stack_full};

impl Engine {
    /// Forgets what belongs to earlier runs, such as an interrupt that came too late for one.
    pub(super) fn begin(&mut self) {
        self.interrupter.withdraw();
        self.raised = None;
    }

    pub(super) fn run_source(&mut self, source: SourceId) -> Result<Value> {
        self.run_unit(|frontend| frontend.entry(source, Default::default()))
    }

    pub(super) fn run_unit(&mut self, expand: impl FnOnce(&mut Expansion) -> Compiled) -> Result<Value> {
        self.begin();
        let mut driver = self.driver();
        let unit = driver.expand(expand);
        let unit = unit
            .map_err(|errors| Error::of_diagnostics(ErrorKind::Syntax, &errors, driver.frontend.sources()))?;
        let main = driver.compile(unit.program).map_err(Error::new)?;
        drop(driver);
        self.run_held(main, Vec::new())
    }

    pub(super) fn run(&mut self, procedure: &Value, arguments: &[Value]) -> Result<Value> {
        let held = procedure.held_in(&self.shared)?;
        procedure.read("a procedure", |value, _| value.as_procedure().map(drop))?;
        self.run_held(held, self.held_values(arguments)?)
    }

    fn run_held(&mut self, procedure: Held, arguments: Vec<Held>) -> Result<Value> {
        let mut outcome = self.driver().machine().call(procedure, arguments);
        while let Err(Stop::Suspended { stack, request }) = outcome {
            outcome =
                self.serve(&stack, request).and_then(|answer| self.driver().machine().resume(stack, answer));
        }
        let kind =
            outcome.as_ref().err().map_or(ErrorKind::Other, |stop| kind_of(stop, self.driver().machine()));
        if let Err(Stop::Uncaught(raised, _)) = &outcome {
            self.raised = Some(self.shared.handle(raised.clone()));
        }
        let concluded = self.driver().conclude(outcome);
        concluded.map(|value| self.shared.handle(value)).map_err(|halt| match halt {
            Halt::Exit(status) => Error::of_kind(kind, format_args!("exited with status {status}")),
            Halt::Errors(errors) => Error::of_diagnostics(kind, &errors, self.driver().frontend.sources()),
        })
    }

    fn serve(&self, stack: &Held, request: Held) -> Result<Held, Stop> {
        let Some((number, arguments)) = self.requested_call(&request) else {
            return self.driver().serve(stack, request);
        };
        let answer = self.answer_call(number, &arguments).and_then(|answer| answer.held_in(&self.shared));
        answer.map_err(|_| self.driver().heap_full(stack))
    }

    /// The number of the function that a request calls, and its arguments. A program can forge requests.
    fn requested_call(&self, request: &Held) -> Option<(usize, Vec<Value>)> {
        let (number, arguments) = self.driver().machine().with(|machine| {
            let mut parts = machine.heap.held(request).cars();
            let (name, number, arguments) =
                (parts.next()?.as_symbol()?, parts.next()?.as_fixnum()?, parts.next()?);
            let number = usize::try_from(number).ok()?;
            (name.name() == "call" && arguments.list_length().is_some()).then(|| {
                (number, Vec::from_iter(arguments.cars().map(|argument| machine.heap.hold(argument))))
            })
        })?;
        self.functions.borrow().get(&number)?;
        Some((number, arguments.into_iter().map(|argument| self.shared.handle(argument)).collect()))
    }

    /// The answer that `%registered` expects. There is none only if the heap is full.
    fn answer_call(&self, number: usize, arguments: &[Value]) -> Result<Value> {
        let mut functions = self.functions.borrow_mut();
        let Registered { name, function, .. } = functions.get_mut(&number).expect("a request is checked");
        let complaint = match catch_unwind(AssertUnwindSafe(|| function(self, arguments))) {
            Ok(Ok(value)) => return self.value(Pair(true, value)),
            Ok(Err(error)) => format!("{name}: {error}"),
            Err(panic) => format!("{name}: panicked: {}", message_of(&*panic)),
        };
        let error = self.allocate(&[], |heap, _| {
            let message = heap.string(&complaint)?;
            heap.error(runtime::ErrorKind::General, message.into(), runtime::Value::NULL)
        })?;
        self.value(Pair(false, error))
    }
}

fn message_of(panic: &(dyn Any + Send)) -> &str {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    owned.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

fn kind_of(stop: &Stop, runner: &Runner) -> ErrorKind {
    match stop {
        Stop::Uncaught(..) if is_stack_full(stop, runner) => ErrorKind::StackFull,
        Stop::Uncaught(..) => ErrorKind::Raised,
        Stop::HeapFull(_) => ErrorKind::HeapFull,
        Stop::Interrupted(_) => ErrorKind::Interrupted,
        Stop::Exit(status) => ErrorKind::Exit(*status),
        Stop::Suspended { .. } => ErrorKind::Other,
    }
}
