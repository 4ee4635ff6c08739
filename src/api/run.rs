//! Runs Scheme for an embedder, letting go of the driver while a registered function runs.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use thence_frontend::{Compiled, Expansion};
use thence_runtime::value::Segment;
use thence_runtime::{self as runtime, SourceId, Stop};

use super::convert::Pair;
use super::engine::{Engine, Registered};
use super::error::{Error, ErrorKind, Result};
use super::value::Value;
use crate::engine::Halt;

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
        self.run(&self.shared.root(main.into()), &[])
    }

    pub(super) fn run(&mut self, procedure: &Value, arguments: &[Value]) -> Result<Value> {
        procedure.raw_in(&self.shared)?;
        let procedure = procedure.read("a procedure", |value, _| value.as_procedure())?;
        let arguments = self.raw_values(arguments)?;
        let mut outcome = self.driver().machine().call(procedure, &arguments);
        while let Err(Stop::Suspended { stack, request }) = outcome {
            outcome = self
                .serve(stack, request)
                .and_then(|(stack, answer)| self.driver().machine().resume(stack, answer));
        }
        let kind = outcome.as_ref().err().map_or(ErrorKind::Other, kind_of);
        if let Err(Stop::Uncaught(raised, _)) = outcome {
            self.raised = Some(self.shared.root(raised));
        }
        let concluded = self.driver().conclude(outcome);
        concluded.map(|value| self.shared.root(value)).map_err(|halt| match halt {
            Halt::Exit(status) => Error::of_kind(kind, format_args!("exited with status {status}")),
            Halt::Errors(errors) => Error::of_diagnostics(kind, &errors, self.driver().frontend.sources()),
        })
    }

    /// The answer to a request, with the stack to resume, which a collection may have moved.
    fn serve(&self, stack: Segment, request: runtime::Value) -> Result<(Segment, runtime::Value), Stop> {
        let Some((number, arguments)) = self.requested_call(request) else {
            return self.driver().serve(stack, request);
        };
        let kept = self.shared.root(stack.into());
        let answer = self.answer_call(number, &arguments).and_then(|answer| answer.raw_in(&self.shared));
        let stack = kept.read("a stack", |value, _| value.as_segment()).expect("a root keeps its type");
        answer
            .map(|answer| (stack, answer))
            .map_err(|_| Stop::HeapFull(self.driver().machine().trace_of_stack(stack)))
    }

    /// The number of the function that a request calls, and its arguments. A program can forge requests.
    fn requested_call(&self, request: runtime::Value) -> Option<(usize, Vec<Value>)> {
        let mut parts = request.cars();
        let (name, number, arguments) =
            (parts.next()?.as_symbol()?, parts.next()?.as_fixnum()?, parts.next()?);
        let number = usize::try_from(number).ok().filter(|&number| number < self.functions.borrow().len())?;
        (name.name() == "call" && arguments.list_length().is_some())
            .then(|| (number, arguments.cars().map(|argument| self.shared.root(argument)).collect()))
    }

    /// The answer that `%registered` expects. There is none only if the heap is full.
    fn answer_call(&self, number: usize, arguments: &[Value]) -> Result<Value> {
        let Registered { name, function } = &mut self.functions.borrow_mut()[number];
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

fn kind_of(stop: &Stop) -> ErrorKind {
    match stop {
        Stop::Uncaught(raised, _) => match raised.as_error().map(|error| error.kind()) {
            Some(runtime::ErrorKind::StackFull) => ErrorKind::StackFull,
            _ => ErrorKind::Raised,
        },
        Stop::HeapFull(_) => ErrorKind::HeapFull,
        Stop::Interrupted(_) => ErrorKind::Interrupted,
        Stop::Exit(status) => ErrorKind::Exit(*status),
        Stop::Suspended { .. } => ErrorKind::Other,
    }
}
