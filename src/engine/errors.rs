//! Turns the reason that a run stopped into a message about the user's program.

use thence_backend::Jit;
use thence_frontend::{Diagnostic, Sources};
use thence_runtime::printer::{Style, brief, to_text};
use thence_runtime::{ErrorKind, Failure, Machine, Primitive, Runner, Stop, Trace, Value, public_name};

use super::backtrace::Backtrace;
use super::{Engine, Halt};

/// More irritants than this are left out of a message.
const MAX_IRRITANTS: usize = 16;

/// The simple conditions that the message of a compound one gives in full.
const IN_MESSAGE: [&str; 3] = ["&who", "&message", "&irritants"];

const HANDLER_RETURNED: &str =
    "the handler returned, which only `raise-continuable` allows; use `guard` to go on";

pub(super) fn is_exhaustion(stop: &Stop, runner: &Runner) -> bool {
    is_stack_full(stop, runner) || matches!(stop, Stop::HeapFull(_))
}

pub fn is_stack_full(stop: &Stop, runner: &Runner) -> bool {
    let Stop::Uncaught(raised, _) = stop else { return false };
    runner.peek(|machine| {
        machine.heap.held(raised).as_error().is_some_and(|error| error.kind() == ErrorKind::StackFull)
    })
}

impl Engine {
    pub(super) fn halt(&self, stop: Stop) -> Halt {
        let raised = if let Stop::Uncaught(raised, _) = &stop { Some(raised) } else { None };
        if let Some(errors) = raised.and_then(|raised| self.rejected_with(raised)) {
            return Halt::Errors(errors.to_vec());
        }
        let unbound = self.jit.machine.peek(|machine| {
            let error =
                machine.heap.held(raised?).as_error().filter(|error| error.kind() == ErrorKind::Unbound)?;
            error.irritants().cars().next()?.as_symbol()
        });
        let mut halt = Explainer { jit: &self.jit, sources: self.frontend.sources() }.halt(stop);
        if let (Halt::Errors(errors), Some(name)) = (&mut halt, unbound) {
            errors[0].help = errors[0].help.take().or_else(|| self.frontend.advice_for_unbound(name));
        }
        halt
    }
}

/// All that it takes to explain a run, which may be that of a transformer while the front end is busy.
pub(super) struct Explainer<'a> {
    pub jit: &'a Jit,
    pub sources: &'a Sources,
}

impl Explainer<'_> {
    pub fn halt(&self, stop: Stop) -> Halt {
        let runner = &self.jit.machine;
        let stack_is_full = is_stack_full(&stop, runner);
        let (error, trace) = match stop {
            Stop::Exit(status) => return Halt::Exit(status),
            Stop::Uncaught(raised, trace) => {
                (runner.peek(|machine| uncaught(machine, machine.heap.held(&raised))), trace)
            }
            Stop::Interrupted(trace) => (Diagnostic::error("interrupted"), trace),
            Stop::HeapFull(trace) => {
                let limit = runner.peek(|machine| machine.heap.limit());
                (Diagnostic::error(format!("the heap is full at {limit}")), trace)
            }
            Stop::Suspended { .. } => unreachable!("the engine serves every request"),
        };
        self.located(error, &trace, stack_is_full).into()
    }

    fn located(&self, mut error: Diagnostic, trace: &Trace, stack_is_full: bool) -> Diagnostic {
        let backtrace = Backtrace::of(trace, self.jit, self.sources);
        let mut label = String::new();
        if let Some((name, operators)) = backtrace.failed_library_call() {
            let name = public_name(name);
            error.message = under_name(error.message, name, &operators);
            if !error.message.starts_with(&format!("{name}: ")) {
                label = format!("in this call of `{name}`");
            }
        }
        if let Some(call) = backtrace.recursive_call().filter(|_| stack_is_full) {
            error = error.label(call, "this call recurs without returning");
        } else if let Some(span) = backtrace.place() {
            error = error.label(span, label);
        }
        error.notes.extend(backtrace.note());
        if backtrace.handler_returned && !stack_is_full {
            error = error.help(Some(HANDLER_RETURNED.to_owned()));
        }
        error
    }
}

fn uncaught(machine: &Machine, raised: Value) -> Diagnostic {
    let Some(error) = raised.as_error() else {
        return Diagnostic::error(format!("uncaught exception: {}", brief(machine, raised)));
    };
    let mut message = match error.message().as_string() {
        Some(_) => to_text(machine, error.message(), Style::Display),
        None => brief(machine, error.message()),
    };
    let mut irritants: Vec<_> = error.irritants().cars().take(MAX_IRRITANTS).collect();
    if let (ErrorKind::Syntax, &[who, form, part]) = (error.kind(), &irritants[..]) {
        let who = who.is_true().then(|| to_text(machine, who, Style::Display) + ": ");
        message = format!("{}{message}:", who.unwrap_or_default());
        irritants = vec![if part.is_true() { part } else { form }];
    }
    for irritant in irritants {
        message = format!("{message} {}", brief(machine, irritant));
    }
    if error.irritants().cars().nth(MAX_IRRITANTS).is_some() {
        message.push_str(" ...");
    }
    let is_told = |part: &Value| {
        part.as_record().is_some_and(|it| IN_MESSAGE.contains(&it.record_type().shape().name.name()))
    };
    let parts = error.detail().cars().filter(|part| !is_told(part)).take(MAX_IRRITANTS);
    let parts = parts.map(|part| brief(machine, part)).collect::<Vec<_>>().join(" ");
    match (message.trim(), &parts[..]) {
        (_, "") => Diagnostic::error(message),
        ("", _) => Diagnostic::error(format!("uncaught exception: {parts}")),
        _ => Diagnostic::error(message).note(format!("the condition also has {parts}")),
    }
}

/// What a library procedure's own use of a primitive or of its argument finds wrong, it finds wrong
/// itself. A primitive that the user passed to it is not among its `operators`, and keeps its name.
fn under_name(message: String, name: &str, operators: &[&str]) -> String {
    match message.split_once(": ") {
        Some((inner, rest))
            if operators.iter().any(|it| public_name(it) == inner && Primitive::named(it).is_some()) =>
        {
            format!("{name}: {rest}")
        }
        _ if message.starts_with(Failure::NOT_A_PROCEDURE) => format!("{name}: {message}"),
        _ => message,
    }
}
