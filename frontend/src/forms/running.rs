//! Runs Scheme during expansion, and serves it when it suspends.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use thence_runtime::value::Procedure;
use thence_runtime::{Datum, ErrorKind, Heap, Held, HeldMark, HeldOutput, Root, Span, Stop, Trace, Value};

use super::Expander;
use crate::emit::{Access, Mentions};
use crate::macros::{Evaluator, Objects, Usage, Watchdog};
use crate::report::{Diagnostic, Expanded, Reported};
use crate::scope::{Here, Role, Time, Top, Variable};
use crate::source::MacroUse;
use crate::syntax::{Originals, Syntax};

/// What the engine lends to one expansion.
#[derive(Default)]
pub struct Host<'a> {
    evaluator: Option<&'a mut dyn Evaluator>,
    watchdog: Option<Watchdog>,
    /// The objects of the form that is being evaluated.
    pub originals: Option<Rc<Originals>>,
    /// What a transformer raised, if that was the first error of the unit.
    pub raised: Option<Root>,
    pub borrowed: Vec<Borrowed>,
    /// The top-level variables that transformers assign.
    pub assigned: FxHashSet<Variable>,
}

/// A variable of a script, of which transformers have made a value for themselves.
pub struct Borrowed {
    pub variable: Variable,
    pub defined: Time,
    /// The time of the form that needed it.
    pub used: Time,
}

impl<'a> Host<'a> {
    pub fn new(evaluator: &'a mut dyn Evaluator) -> Host<'a> {
        Host { evaluator: Some(evaluator), ..Host::default() }
    }

    pub fn heap(&mut self) -> Option<&mut Heap> {
        Some(&mut self.evaluator.as_mut()?.machine().heap)
    }

    /// The variables that some code of a transformer uses.
    pub(super) fn note_uses(&mut self, Mentions { uses, .. }: &Mentions) -> Vec<Variable> {
        let assigned = uses.iter().filter(|(_, usage)| matches!(usage.access, Access::Write(_)));
        self.assigned.extend(assigned.map(|&(variable, _)| variable));
        uses.iter().map(|&(variable, _)| variable).collect()
    }

    /// The object that a form was made from, if it has an identity and can be kept.
    pub(super) fn original(&mut self, form: Syntax) -> Option<Datum> {
        self.originals.as_ref()?.object(form, &mut self.evaluator.as_mut()?.machine().heap)
    }
}

impl<'a> Expander<'a> {
    pub(super) fn evaluator(&mut self, span: Span) -> Expanded<&mut (dyn Evaluator + 'a)> {
        match &mut self.host.evaluator {
            Some(evaluator) => Ok(&mut **evaluator),
            None => self.input.fail(Diagnostic::error("no transformer can be run here").at(span)),
        }
    }

    pub(super) fn heap(&mut self, span: Span) -> Expanded<&mut Heap> {
        Ok(&mut self.evaluator(span)?.machine().heap)
    }

    pub(super) fn hold(&mut self, value: Value, span: Span) -> Expanded<Held> {
        let held = self.heap(span)?.hold(value);
        held.or_else(|_| self.input.fail(Diagnostic::error("the heap has no room for this value").at(span)))
    }

    pub fn objects<'o>(&'o mut self, usage: &'o mut Usage) -> Expanded<Objects<'o>> {
        let heap = self.host.heap().ok_or(Reported)?;
        Ok(Objects { input: self.input, names: self.names, macros: self.macros, heap, usage })
    }

    pub fn forget_raised(&mut self) {
        if let Some((root, heap)) = self.host.raised.take().zip(self.host.heap()) {
            heap.release(root);
        }
    }

    /// A form may be expanded more than once. What its transformers print is held back, to be shown only once.
    pub fn printed_so_far(&mut self) -> HeldMark {
        self.printed
            .as_ref()
            .zip(self.host.heap())
            .map(|(printed, heap)| printed.mark(heap))
            .unwrap_or_default()
    }

    pub fn unprint(&mut self, since: HeldMark) {
        self.printed.iter().zip(self.host.heap()).for_each(|(printed, heap)| printed.forget(since, heap));
    }

    pub fn show_printed(&mut self, is_aside: bool) {
        if let (Some(printed), Some(evaluator)) = (&self.printed, &mut self.host.evaluator) {
            printed.pass_on(evaluator.machine(), is_aside);
        }
    }

    /// Calls a procedure, out of reach of the handlers of any program that is waiting for this unit.
    pub(super) fn run(
        &mut self,
        procedure: Procedure,
        arguments: &[Value],
        usage: &mut Usage,
        origin: Option<MacroUse>,
    ) -> Expanded<Value> {
        let (span, failures) =
            (origin.map_or(self.input.budget.form, |it| it.span), self.input.report.failures());
        self.evaluator(span)?;
        let machine = self.host.evaluator.as_mut().ok_or(Reported)?.machine();
        let (outer, interrupter) = (machine.leave_dynamic(), machine.interrupter());
        *self.printed = self.printed.take().or_else(|| HeldOutput::new(machine).ok());
        self.printed.iter().for_each(|printed| printed.make_current(machine));
        self.host.watchdog.get_or_insert_with(|| Watchdog::new(interrupter.clone())).begin();
        let mut outcome = self.evaluator(span)?.machine().call(procedure, arguments);
        while let Err(Stop::Suspended { stack, request }) = outcome
            && !self.input.report.is_abandoned()
        {
            let stack = self.heap(span)?.root(stack.into());
            let answer = self.serve(request, usage, span);
            let machine = self.evaluator(span)?.machine();
            outcome = match (machine.heap.release(stack).as_segment(), answer) {
                (Some(stack), Some(answer)) => machine.resume(stack, answer),
                _ => Err(Stop::HeapFull(Trace::default())),
            };
        }
        let is_overdue = self.host.watchdog.as_mut().is_some_and(Watchdog::end);
        self.evaluator(span)?.machine().restore_dynamic(outer);
        if is_overdue {
            interrupter.withdraw();
        }
        match outcome {
            Ok(value) if !is_overdue => Ok(value),
            Err(_) if self.input.report.failures() > failures && !is_overdue => Err(Reported),
            outcome => self.stopped(
                outcome.err().unwrap_or(Stop::Interrupted(Trace::default())),
                usage,
                origin,
                is_overdue,
            ),
        }
    }

    /// Reports why a transformer gave nothing: at the use, and at its own line.
    fn stopped(
        &mut self,
        stop: Stop,
        usage: &mut Usage,
        origin: Option<MacroUse>,
        is_overdue: bool,
    ) -> Expanded<Value> {
        let span = origin.map_or(self.input.budget.form, |it| it.span);
        let (mut violation, ends_unit) = (None, !matches!(stop, Stop::Uncaught(..)));
        match stop {
            Stop::Suspended { .. } => return Err(Reported),
            Stop::Uncaught(raised, _) => {
                violation = self.objects(usage)?.explain_violation(raised);
                if !self.input.report.has_errors()
                    && !self.input.report.is_muted()
                    && self.host.raised.is_none()
                {
                    self.host.raised = Some(self.heap(span)?.root(raised));
                }
            }
            _ => {}
        }
        let mut error = self.host.evaluator.as_mut().ok_or(Reported)?.explain(stop, &self.input.sources);
        let what = origin.map_or("a macro's definition".to_owned(), |it| format!("`{}`", it.name));
        if let Some(violation) = violation {
            let raiser = error.labels.first().map(|label| label.span);
            error = if violation.labels.is_empty() { violation.at(span) } else { violation };
            error = raiser
                .into_iter()
                .fold(error, |error, span| error.label(span, "the transformer objects here"));
        } else if is_overdue {
            error.message = format!("the transformer of {what} does not end");
            error.notes =
                vec![format!("one call of a transformer may take {} seconds", Watchdog::LIMIT.as_secs())];
        }
        let is_inside = |it: Span| it.source == span.source && span.start <= it.start && it.end <= span.end;
        if !error
            .labels
            .first()
            .is_some_and(|label| label.span == span || origin.is_none() && is_inside(label.span))
        {
            error = error.label(span, format!("while expanding {what}"));
        }
        if ends_unit { self.input.give_up(error) } else { self.input.fail(error) }
    }

    /// The answer to a request of `%host`, or `None` if the heap is full.
    fn serve(&mut self, request: Value, usage: &mut Usage, span: Span) -> Option<Value> {
        let parts: Vec<_> = request.cars().take(4).collect();
        let refusal =
            match (parts.first().and_then(|name| name.as_symbol()).map(|name| name.name()), &parts[..]) {
                (Some("syntax"), &[_, operation, operands]) => {
                    return self.objects(usage).ok()?.serve(operation, operands);
                }
                (Some("printing?"), _) => return Some(Value::FALSE),
                (Some("environment"), &[_, sets, _]) => match self.environment_for_transformer(sets) {
                    Ok(top) => {
                        return self
                            .host
                            .heap()?
                            .cons(Value::index(top.as_u32() as usize), Value::FALSE)
                            .ok()
                            .map(Value::from);
                    }
                    Err(Reported) => "a transformer cannot make this environment",
                },
                (Some("eval"), &[_, form, environment]) => {
                    match self.eval_for_transformer(form, environment, span) {
                        Ok(thunk) => return Some(thunk),
                        Err(Reported) => "a transformer cannot evaluate this form",
                    }
                }
                _ => "a transformer cannot load a file, or call a function of the host",
            };
        self.evaluator(span).ok()?.machine().error_object(ErrorKind::General, refusal, &[]).ok()
    }

    fn reflected(&mut self, value: Value) -> Expanded<Syntax> {
        let made = self.objects(&mut Usage::none(self.names.here.top))?.evaluated(value);
        made.map(|(form, _)| form)
            .or_else(|_| self.input.fail(Diagnostic::error("the heap has no room for this form")))
    }

    /// It can have the built-in libraries, and those that the program has imported.
    fn environment_for_transformer(&mut self, sets: Value) -> Expanded<Top> {
        let (sets, top) = (self.reflected(sets)?, self.names.tops.add(Role::Sealed));
        for form in self.input.list(sets, "a list of import sets")? {
            let set = self.finder().loaded_import_set(form)?;
            self.names.tops[top].imports.push(Rc::new(set));
        }
        Ok(top)
    }

    /// A thunk that evaluates an expression in the instance that transformers use.
    fn eval_for_transformer(&mut self, form: Value, environment: Value, span: Span) -> Expanded<Value> {
        let numbered = environment.as_fixnum().and_then(|it| u32::try_from(it).ok()).map(Top::from_u32);
        let top = numbered.filter(|&top| self.names.tops.get(top).is_some()).unwrap_or(self.names.here.top);
        let (form, there) = (self.reflected(form)?, Here::at(top, self.names.here.time));
        let expand = |this: &mut Self| this.apart(|this| this.thunk(span, |this| Ok(this.expression(form))));
        let (code, thunk) = self.elsewhere(there, false, expand)?;
        let thunk = self.evaluate(*code, thunk, top, span);
        // The call that asked goes on, and is still watched.
        self.host.watchdog.iter_mut().for_each(Watchdog::begin);
        thunk
    }
}
