//! Runs Scheme during expansion, and serves it when it suspends.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use thence_runtime::{Datum, ErrorKind, Heap, Held, HeldMark, HeldOutput, Span, Stop, Trace, Value};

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
    pub originals: Option<Arc<Originals>>,
    /// What a transformer raised, if that was the first error of the unit.
    pub raised: Option<Held>,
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

/// A request of `%host`, as far as it is served without expanding anything.
enum Request {
    /// There is no answer if the heap is full.
    Answered(Option<Held>),
    Environment(Held),
    Eval(Held, Option<Top>),
    Other,
}

impl Request {
    fn of(request: &Held, objects: &mut Objects) -> Request {
        let parts: Vec<_> = objects.heap.held(request).cars().take(4).collect();
        match (parts.first().and_then(|name| name.as_symbol()).map(|name| name.name()), &parts[..]) {
            (Some("syntax"), &[_, operation, operands]) => {
                Request::Answered(objects.serve(operation, operands).map(|it| objects.heap.hold(it)))
            }
            (Some("printing?"), _) => Request::Answered(Some(objects.heap.hold(false))),
            (Some("environment"), &[_, sets, _]) => Request::Environment(objects.heap.hold(sets)),
            (Some("eval"), &[_, form, environment]) => {
                let top = objects.names.tops.of_handle(environment, objects.heap);
                Request::Eval(objects.heap.hold(form), top)
            }
            _ => Request::Other,
        }
    }
}

impl<'a> Host<'a> {
    pub fn new(evaluator: &'a mut dyn Evaluator) -> Host<'a> {
        Host { evaluator: Some(evaluator), ..Host::default() }
    }

    /// Lends the heap, if there is one. See [`Runner::with`](thence_runtime::Runner::with).
    pub fn with_heap<T: Send>(&mut self, work: impl FnOnce(&mut Heap) -> T + Send) -> Option<T> {
        Some(self.evaluator.as_mut()?.machine().with(|machine| work(&mut machine.heap)))
    }

    pub(super) fn look_at<T: Send>(
        &mut self,
        held: &Held,
        look: impl FnOnce(Value) -> T + Send,
    ) -> Option<T> {
        self.with_heap(|heap| look(heap.held(held)))
    }

    /// The variables that some code of a transformer uses.
    pub(super) fn note_uses(&mut self, Mentions { uses, .. }: &Mentions) -> Vec<Variable> {
        let assigned = uses.iter().filter(|(_, usage)| matches!(usage.access, Access::Write(_)));
        self.assigned.extend(assigned.map(|&(variable, _)| variable));
        uses.iter().map(|&(variable, _)| variable).collect()
    }

    /// The object that a form was made from, if it has an identity.
    pub(super) fn original(&mut self, form: Syntax) -> Option<Datum> {
        let originals = self.originals.as_ref()?;
        self.evaluator.as_mut()?.machine().with(|machine| originals.object(form, &mut machine.heap))
    }
}

impl<'a> Expander<'a> {
    pub(super) fn evaluator(&mut self, span: Span) -> Expanded<&mut (dyn Evaluator + 'a)> {
        match &mut self.host.evaluator {
            Some(evaluator) => Ok(&mut **evaluator),
            None => self.input.fail(Diagnostic::error("no transformer can be run here").at(span)),
        }
    }

    /// Lends the heap together with the tables that syntax objects refer to.
    pub fn objects<T: Send>(
        &mut self,
        usage: &mut Usage,
        work: impl FnOnce(&mut Objects) -> T + Send,
    ) -> Expanded<T> {
        let (input, names, macros) = (&mut *self.input, &mut *self.names, &mut *self.macros);
        self.host.with_heap(|heap| work(&mut Objects { input, names, macros, heap, usage })).ok_or(Reported)
    }

    /// A form may be expanded more than once. What its transformers print is held back, to be shown only once.
    pub fn printed_so_far(&mut self) -> HeldMark {
        self.printed
            .as_ref()
            .and_then(|printed| self.host.with_heap(|heap| printed.mark(heap)))
            .unwrap_or_default()
    }

    pub fn unprint(&mut self, since: HeldMark) {
        self.printed.as_ref().and_then(|printed| self.host.with_heap(|heap| printed.forget(since, heap)));
    }

    pub fn show_printed(&mut self, is_aside: bool) {
        if let (Some(printed), Some(evaluator)) = (&self.printed, &mut self.host.evaluator) {
            evaluator.machine().with(|machine| printed.pass_on(machine, is_aside));
        }
    }

    /// Calls a procedure, out of reach of the handlers of any program that is waiting for this unit.
    pub(super) fn run(
        &mut self,
        procedure: Held,
        argument: Option<Held>,
        usage: &mut Usage,
        origin: Option<MacroUse>,
    ) -> Expanded<Held> {
        let (span, failures) =
            (origin.map_or(self.input.budget.form, |it| it.span), self.input.report.failures());
        self.evaluator(span)?;
        let (runner, printed) = (self.host.evaluator.as_mut().ok_or(Reported)?.machine(), &mut *self.printed);
        let (outer, interrupter) = runner.with(|machine| {
            let outer = machine.leave_dynamic();
            *printed = printed.take().or_else(|| HeldOutput::new(machine).ok());
            printed.iter().for_each(|printed| printed.make_current(machine));
            (outer, machine.interrupter())
        });
        self.host.watchdog.get_or_insert_with(|| Watchdog::new(interrupter.clone())).begin();
        let mut outcome = self.evaluator(span)?.machine().call(procedure, argument);
        while !self.input.report.is_abandoned()
            && let Err(Stop::Suspended { stack, request }) = outcome
        {
            let answer = self.evaluator(span)?.serve(&request);
            let answer = answer
                .unwrap_or_else(|| self.serve(request, usage, span).ok_or(Stop::HeapFull(Trace::default())));
            let runner = self.evaluator(span)?.machine();
            outcome = answer.and_then(|answer| runner.resume(stack, answer));
        }
        let is_overdue = self.host.watchdog.as_mut().is_some_and(Watchdog::end);
        self.evaluator(span)?.machine().with(|machine| machine.restore_dynamic(outer));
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
    ) -> Expanded<Held> {
        let span = origin.map_or(self.input.budget.form, |it| it.span);
        let (mut violation, ends_unit) = (None, !matches!(stop, Stop::Uncaught(..)));
        match &stop {
            Stop::Suspended { .. } => return Err(Reported),
            Stop::Uncaught(raised, _) => {
                violation =
                    self.objects(usage, |objects| objects.explain_violation(objects.heap.held(raised)))?;
                if !self.input.report.has_errors()
                    && !self.input.report.is_muted()
                    && self.host.raised.is_none()
                {
                    self.host.raised = Some(raised.clone());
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
    fn serve(&mut self, request: Held, usage: &mut Usage, span: Span) -> Option<Held> {
        let refusal = match self.objects(usage, |objects| Request::of(&request, objects)).ok()? {
            Request::Answered(answer) => return answer,
            Request::Environment(sets) => match self.environment_for_transformer(&sets) {
                Ok(top) => {
                    return self.host.with_heap(|heap| {
                        let handle = self.names.tops.handle(top, heap).ok()?;
                        let answer = heap.cons(handle, Value::FALSE).ok()?;
                        Some(heap.hold(answer))
                    })?;
                }
                Err(Reported) => "a transformer cannot make this environment",
            },
            Request::Eval(form, top) => match self.eval_for_transformer(&form, top, span) {
                Ok(thunk) => return Some(thunk),
                Err(Reported) => "a transformer cannot evaluate this form",
            },
            Request::Other => "a transformer cannot load a file, or call a function of the host",
        };
        self.evaluator(span).ok()?.machine().with(|machine| {
            machine.error_object(ErrorKind::General, refusal, &[]).ok().map(|it| machine.heap.hold(it))
        })
    }

    fn reflected(&mut self, value: &Held) -> Expanded<Syntax> {
        let form = self.objects(&mut Usage::none(self.names.here.top), |objects| {
            objects.evaluated(objects.heap.held(value)).ok().map(|(form, _)| form)
        })?;
        form.map_or_else(|| self.input.fail(Diagnostic::error("the heap has no room for this form")), Ok)
    }

    /// It can have the built-in libraries, and those that the program has imported.
    fn environment_for_transformer(&mut self, sets: &Held) -> Expanded<Top> {
        let (sets, top) = (self.reflected(sets)?, self.names.tops.add(Role::Sealed));
        for form in self.input.list(sets, "a list of import sets")? {
            let set = self.finder().loaded_import_set(form)?;
            self.names.tops[top].imports.push(Arc::new(set));
        }
        Ok(top)
    }

    /// A thunk that evaluates an expression in the instance that transformers use.
    fn eval_for_transformer(&mut self, form: &Held, top: Option<Top>, span: Span) -> Expanded<Held> {
        let top = top.unwrap_or(self.names.here.top);
        let (form, there) = (self.reflected(form)?, Here::at(top, self.names.here.time));
        let expand = |this: &mut Self| this.apart(|this| this.thunk(span, |this| Ok(this.expression(form))));
        let (code, thunk) = self.elsewhere(there, false, expand)?;
        let thunk = self.evaluate(*code, thunk, top, span);
        // The call that asked goes on, and is still watched.
        self.host.watchdog.iter_mut().for_each(Watchdog::begin);
        thunk
    }
}
