//! Puts off compiling a definition until it is called. Most never are, since forms call their own copies.
//!
//! ~~~text
//!    (define (f x) …)
//! => (define f (letrec ((f (lambda (x) (forward '#(#f unit lambda objects) f x)))) f))
//! ~~~
//!
//! The engine has one `forward`. It asks for the procedure, unless the note has that already, and passes the
//! arguments on. The engine then gives the stub's closure the real code, so later calls cost nothing more.

use std::sync::{Arc, Weak};

use rustc_hash::{FxHashMap, FxHashSet};
use thence_ast::{Clause, Expr, Kind, Lambda, Presence, Procedure, Program, Sharing, Var};
use thence_backend::JitError;
use thence_runtime::{
    Cell, Datum, ErrorKind, Heap, Held, Literal, Primitive, Runner, Span, Stop, Trace, Value,
};

use super::copy::Copier;
use super::rewrite::{Rewriter, defined_procedure};
use super::source::{Keeper, Source, Text, add, literal, own_variable, temporary};
use super::{Counter, Definitions};

const MOST_PARAMETERS: usize = 64;

pub struct Deferred {
    /// The cell of `forward`, and what tells its requests from those that a program makes up.
    forward: Cell,
    token: Held,
    /// By the numbers of their units, each of which keeps its own.
    texts: FxHashMap<i64, Weak<Text>>,
}

/// A definition that has been called.
pub struct Wanted {
    note: Held,
    stub: Held,
}

impl Rewriter<'_> {
    pub(super) fn defer(&mut self, unit: &mut Program, own: &Source) -> Option<()> {
        // An object might come to hold one of these procedures, which would then keep itself alive.
        let has_objects = own.program.literals.iter().any(|(_, it)| matches!(it, Datum::Held(_)));
        if has_objects || unit.is_program && !can_suspend(unit) {
            return None;
        }
        if self.definitions.deferred.is_none() {
            let (forward, token) = ((self.spare_cell)()?, self.heap.location(Value::FALSE).ok()?);
            let (token, texts) = (self.heap.hold(token), FxHashMap::default());
            self.definitions.deferred = Some(Deferred { forward, token, texts });
        }
        let (deferred, number) = (self.definitions.deferred.as_mut()?, self.counters.unit.number);
        // Any vector will do to find out whether a copy can be made.
        let blanks = self.heap.vector(own.objects.len(), []).ok()?;
        let trial = with_objects(&own.text, blanks.into(), self.heap)?;
        let builtin: FxHashSet<_> =
            own.program.lambdas.values().filter(|it| it.builtin).map(|it| it.span.source).collect();
        let compared = builtins_as_values(&own.program, |span| !builtin.contains(&span.source));

        // The optimizer takes this unit to have every store to these.
        let guarded =
            unit.globals.values().filter(|it| it.sharing != Sharing::Writable).map(|it| it.cell).collect();

        let (mut shared, forms) = (None, unit.forms.clone());
        for form in forms {
            let Some((_, lambda)) = defined_procedure(unit, form) else { continue };
            let is_plain = |it: &Clause| it.rest.is_none() && it.parameters.len() <= MOST_PARAMETERS;
            // A unit of its own would have other copies of the built-in procedures, which `eq?` could tell.
            let is_separable = |alone: Program| {
                !stores_to(&alone, &guarded)
                    && (compared.is_empty() || builtins_as_values(&alone, |_| true).is_disjoint(&compared))
            };
            if !unit.lambdas[lambda].clauses.iter().all(is_plain)
                || !unit_of(&trial, lambda, self.heap).is_some_and(is_separable)
            {
                continue;
            }
            let (forward, objects) = *shared.get_or_insert_with(|| {
                let forward = unit.globals.push(own_variable(deferred.forward));
                (forward, unit.literals.add(Datum::Vector(own.objects.clone())))
            });
            let [number, index] =
                [number, lambda.as_u32().into()].map(|it| unit.literals.add(Datum::Fixnum(it)));
            let note = unit.literals.add(Datum::Vector(vec![Literal::FALSE, number, index, objects]));
            let Kind::SetGlobal(_, value) = unit.exprs[form].kind else { continue };
            unit.exprs[value].kind =
                stub(unit, lambda, [Kind::Global(forward, Presence::Sure), Kind::Literal(note)]);
        }
        shared?;
        if deferred.texts.len() == deferred.texts.capacity() {
            deferred.texts.retain(|_, text| text.strong_count() > 0);
        }
        deferred.texts.insert(number, Arc::downgrade(&own.text));
        unit.lease.0.push(own.text.clone());
        Some(())
    }
}

fn stores_to(unit: &Program, cells: &FxHashSet<Cell>) -> bool {
    let is_store = |kind: &Kind| matches!(*kind, Kind::SetGlobal(global, _) if cells.contains(&unit.globals[global].cell));
    unit.exprs.values().any(|node| is_store(&node.kind))
}

fn can_suspend(unit: &Program) -> bool {
    unit.literals.find(&Datum::Primitive(Primitive::builtin("%suspend"))).is_some()
}

/// The places of the built-in procedures that a unit does more with than call, at the places that count.
fn builtins_as_values(unit: &Program, counts: impl Fn(Span) -> bool) -> FxHashSet<Span> {
    let operator = |kind: &Kind| if let Kind::Call(operator, _) = *kind { Some(operator) } else { None };
    let mut pending: Vec<_> = unit.exprs.values().filter_map(|node| operator(&node.kind)).collect();
    let mut operators = FxHashSet::default();
    while let Some(expr) = pending.pop() {
        operators.insert(expr);
        if let Kind::Case(_, arms, otherwise) = &unit.exprs[expr].kind {
            pending.extend(arms.iter().map(|(_, arm)| arm).chain([otherwise]));
        }
    }
    let procedures: FxHashMap<_, _> = unit.procedures.iter().copied().collect();
    let values = unit.exprs.iter().filter(|(expr, node)| counts(node.span) && !operators.contains(expr));
    let lambdas = values.filter_map(|(_, node)| match &node.kind {
        Kind::Local(var) => Some(&unit.lambdas[*procedures.get(var)?]),
        _ => None,
    });
    lambdas.filter(|it| it.builtin).map(|it| it.span).collect()
}

fn with_objects(text: &Arc<Text>, objects: Value, heap: &mut Heap) -> Option<Arc<Source>> {
    let location = heap.location(objects).ok()?;
    Some(Arc::new(Source { text: Arc::clone(text), loaded: Keeper::Box(heap.hold(location)) }))
}

/// The unit whose value is one procedure of a source, with no name resolved.
fn unit_of(source: &Arc<Source>, lambda: Lambda, heap: &mut Heap) -> Option<Program> {
    let mut unit = Program { lease: source.program.lease.clone(), ..Program::default() };
    let (no_epoch, nothing_known) = (Counter { cell: Cell(0), number: 0 }, &|_, _: &mut Heap| None);
    let copy =
        Copier::new(&mut unit, None, heap, nothing_known, no_epoch, usize::MAX).plain(source, lambda)?;
    unit.forms = vec![unit.add(Kind::Lambda(copy), source.program.lambdas[lambda].span)];
    Some(unit)
}

fn stub(unit: &mut Program, original: Lambda, [forward, note]: [Kind; 2]) -> Kind {
    let (own, mut procedure) = (temporary(unit), unit.lambdas[original].clone());
    for Clause { parameters, body, .. } in &mut procedure.clauses {
        parameters.iter_mut().for_each(|var| *var = unit.vars.push(unit.vars[*var]));
        let mut operands = vec![add(unit, note.clone())];
        operands.extend(locals(unit, [own].iter().chain(&*parameters)));
        let operator = add(unit, forward.clone());
        *body = add(unit, Kind::Call(operator, operands));
    }
    Kind::Fix(vec![(own, unit.lambdas.push(procedure))], add(unit, Kind::Local(own)))
}

fn locals<'a>(unit: &mut Program, vars: impl IntoIterator<Item = &'a Var>) -> Vec<Expr> {
    vars.into_iter().map(|&var| add(unit, Kind::Local(var))).collect()
}

fn call(unit: &mut Program, primitive: &'static str, operands: Vec<Expr>) -> Expr {
    let operator = literal(unit, Datum::Primitive(Primitive::builtin(primitive)));
    add(unit, Kind::Call(operator, operands))
}

fn lambda(unit: &mut Program, clause: Clause) -> Expr {
    let (span, clauses) = (Span::default(), vec![clause]);
    let lambda =
        unit.lambdas.push(Procedure { name: None, span, builtin: false, is_receiver: true, clauses });
    add(unit, Kind::Lambda(lambda))
}

impl Definitions {
    /// A unit that must run before any stub is called, if none like it has.
    ///
    /// ~~~text
    /// (define (forward note stub . arguments)
    ///   (let ((answer (or (vector-ref note 0) (%host token note stub))))
    ///     (%apply (if (procedure? answer) answer (raise answer)) arguments)))
    /// ~~~
    pub fn support(&self, heap: &mut Heap) -> Option<Program> {
        let Deferred { forward, token, .. } = self.deferred.as_ref()?;
        if heap.cell(*forward).get() != Value::UNDEFINED {
            return None;
        }
        let mut program = Program::default();
        let unit = &mut program;
        let [note, stub, arguments, noted, answer, ask] = [(); 6].map(|()| temporary(unit));
        let request = [vec![literal(unit, Datum::Held(token.clone()))], locals(unit, &[note, stub])].concat();
        let operands = vec![call(unit, "%capture", Vec::new()), call(unit, "list", request)];
        let body = call(unit, "%suspend", operands);
        let asker = lambda(unit, Clause { parameters: Vec::new(), rest: None, body });
        let operator = add(unit, Kind::Local(ask));
        let asking = add(unit, Kind::Call(operator, Vec::new()));
        // A capture takes the continuation of its procedure, and an operator that is a λ would be no procedure.
        let asked = add(unit, Kind::Let(vec![(ask, asker)], asking));

        let [noted_test, noted_value, vector, tested, applied, raised, rest] =
            [noted, noted, note, answer, answer, answer, arguments].map(|var| add(unit, Kind::Local(var)));
        let operands = vec![vector, literal(unit, Datum::Fixnum(0))];
        let (first, either) =
            (call(unit, "vector-ref", operands), add(unit, Kind::If(noted_test, noted_value, asked)));
        let found = add(unit, Kind::Let(vec![(noted, first)], either));
        let choice =
            Kind::If(call(unit, "procedure?", vec![tested]), applied, call(unit, "raise", vec![raised]));
        let operands = vec![add(unit, choice), rest];
        let application = call(unit, "%apply", operands);
        let body = add(unit, Kind::Let(vec![(answer, found)], application));
        let procedure = lambda(unit, Clause { parameters: vec![note, stub], rest: Some(arguments), body });
        let store = Kind::SetGlobal(unit.globals.push(own_variable(*forward)), procedure);
        unit.forms = vec![add(unit, store)];
        Some(program)
    }

    /// If a request is that of a stub, the unit whose value is its procedure. There is none if the heap is full.
    pub fn wanted(&self, request: &Held, heap: &mut Heap) -> Option<(Wanted, Option<Program>)> {
        let Deferred { token, texts, .. } = self.deferred.as_ref()?;
        let mut parts = heap.held(request).cars();
        let [note, stub] =
            parts.next().filter(|&it| it == heap.held(token)).and([parts.next()?, parts.next()?].into())?;
        let [_, number, index, objects] = note.as_vector()?.iter().collect::<Vec<_>>()[..] else {
            return None;
        };
        let (text, lambda) =
            (texts.get(&number.as_fixnum()?)?.upgrade()?, Lambda::from_u32(index.as_fixnum()? as u32));
        let unit = with_objects(&text, objects, heap).and_then(|source| unit_of(&source, lambda, heap));
        Some((Wanted { note: heap.hold(note), stub: heap.hold(stub) }, unit))
    }
}

impl Wanted {
    /// The answer to the request, given what has become of its unit.
    pub fn answer(self, main: Option<Result<Held, JitError>>, runner: &mut Runner) -> Result<Held, Stop> {
        let full = || Stop::HeapFull(Trace::default());
        let procedure = match main.ok_or_else(full)? {
            Ok(main) => runner.call(main, [])?,
            Err(error) => {
                let message = error.to_string();
                let error = runner.with(|machine| {
                    machine
                        .error_object(ErrorKind::General, &message, &[])
                        .ok()
                        .map(|it| machine.heap.hold(it))
                });
                return error.ok_or_else(full);
            }
        };
        runner.with(|machine| {
            let [note, stub, real] = [&self.note, &self.stub, &procedure].map(|it| machine.heap.held(it));
            note.as_vector().inspect(|note| note.set(&mut machine.heap, 0, real));
            stub.as_procedure().zip(real.as_procedure()).inspect(|(stub, real)| stub.take_code_of(*real));
        });
        Ok(procedure)
    }
}
