//! Rewrites the forms of one unit: finds its stretches, says what each may assume, and has its stores keep
//! the engine informed.

use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use thence_ast::{Expr, Global, GlobalVariable, Kind, Lambda, Presence, Program, Sharing};
use thence_runtime::{Cell, Datum, Heap, Literal, Span, Value};

use super::copy::{Copier, Known};
use super::source::{Keeper, Source, add, own_variable, temporary};
use super::{Counter, Counters, Definition, Definitions, Occasion, store};

/// So many expressions may be copied at once. The allowance comes back with time, at a rate that keeps
/// copies to a small share of a long run of entries.
const ALLOWANCE: usize = 20_000;
const TIME_PER_EXPRESSION: Duration = Duration::from_micros(100);

pub struct Rewriter<'a> {
    pub definitions: &'a mut Definitions,
    pub heap: &'a mut Heap,
    pub spare_cell: &'a mut dyn FnMut() -> Option<Cell>,
    pub counters: Counters,
    pub occasion: Occasion,
    /// Whether no other unit can be compiled while this one runs, and whether that is only because it is sealed off.
    pub is_calm: bool,
    pub is_sealed: bool,
}

/// The one form of the unit that stores to a cell.
#[derive(Clone, Copy)]
struct Store {
    index: usize,
    value: Expr,
    /// A private cell that gets the same value, so that the optimizer can learn its type.
    twin: Option<Cell>,
}

/// A cell that several forms store to has `None`.
type Stores = FxHashMap<Cell, Option<Store>>;

impl Rewriter<'_> {
    pub fn unit(mut self, mut unit: Program) -> Program {
        let (now, stretches) = (self.definitions.now(), stretches(&unit));
        let first_active = stretches.first().map_or(usize::MAX, |forms| forms.start);
        let is_open = unit.globals.values().any(|global| global.sharing == Sharing::Writable);
        let may_copy = is_open
            && !stretches.is_empty()
            && match self.occasion {
                Occasion::Text | Occasion::Ahead => {
                    unit.lambdas.len() > unit.procedures.len() || self.definitions.are_reached_by(&unit)
                }
                Occasion::Evaluation => self.definitions.has_gain_for(&unit),
            };
        let defines = is_open && unit.forms.iter().any(|&form| defined_procedure(&unit, form).is_some());
        let loaded = (may_copy || defines).then(|| self.keeper(&unit)).flatten();
        let own = loaded.map(|loaded| Arc::new(Source::of(&unit, loaded)));
        let stores = self.stores(&unit, stretches.last().filter(|_| may_copy).map_or(0, |it| it.end - 1));
        if let Some(own) = own.as_ref().filter(|_| may_copy) {
            // The last are the likeliest to do the work.
            for forms in stretches.into_iter().rev() {
                self.specialize(&mut unit, own, &stores, forms, now);
            }
        }
        self.lay_out(&mut unit, own.as_ref(), &stores, first_active);
        if let Some(own) = own.filter(|_| defines && self.occasion == Occasion::Text) {
            self.defer(&mut unit, &own);
        }
        unit
    }

    fn keeper(&mut self, unit: &Program) -> Option<Keeper> {
        if unit.is_program {
            return (self.spare_cell)().map(Keeper::Cell);
        }
        let location = self.heap.location(Value::FALSE).ok()?;
        Some(Keeper::Box(self.heap.hold(location)))
    }

    /// A value that is computed before the form `last` gets a twin.
    fn stores(&mut self, unit: &Program, last: usize) -> Stores {
        let mut stores = Stores::default();
        for (index, &form) in unit.forms.iter().enumerate() {
            let Some((cell, value)) = store(unit, form) else { continue };
            let is_computed = index < last && is_active(unit, form);
            let twin = (is_computed && !self.definitions.assigned.contains(&cell))
                .then(&mut self.spare_cell)
                .flatten();
            twin.inspect(|&twin| self.heap.disown(twin));
            stores.entry(cell).and_modify(|it| *it = None).or_insert(Some(Store { index, value, twin }));
        }
        stores
    }

    /// Replaces these forms, if that is worth doing and can be afforded.
    fn specialize(
        &mut self,
        unit: &mut Program,
        own: &Arc<Source>,
        stores: &Stores,
        forms: Range<usize>,
        now: Instant,
    ) {
        let (debt, before) = (self.definitions.debt(now), unit.exprs.len());
        let allowance = ALLOWANCE.saturating_sub(debt.div_duration_f64(TIME_PER_EXPRESSION) as usize);
        if allowance < before / 8 {
            return;
        }
        let definitions = &*self.definitions;
        let known = |cell: Cell, heap: &mut Heap| definitions.known(cell, own, stores, &forms, heap);
        let (epoch, most) = (self.counters.epoch, before + allowance);
        let calm = (!self.is_calm).then(|| {
            Copier::new(&mut unit.clone(), Some(own), self.heap, &known, epoch, most)
                .calm_parts(forms.clone())
        });
        let mut draft = unit.clone();
        let copies = calm.map_or(Some(None), |calm| calm.map(Some)).and_then(|calm| {
            Copier::new(&mut draft, Some(own), self.heap, &known, epoch, most).stretch(forms.clone(), calm)
        });
        // A copy that is not compiled costs little.
        let mut spent = (draft.exprs.len() - before + before / 8) as u32 / 16;
        if let Some((copies, assumed)) = copies {
            spent *= 16;
            draft.forms.splice(forms, copies);
            *unit = draft;
            self.definitions.assumed.extend(assumed);
            self.definitions.is_sealed = self.is_sealed;
        }
        self.definitions.replenished = Some(now + debt + TIME_PER_EXPRESSION * spent);
        self.definitions.has_news = false;
    }

    /// Adds to each store what keeps its twin, its witness and the epoch right.
    fn lay_out(
        &mut self,
        unit: &mut Program,
        own: Option<&Arc<Source>>,
        stores: &Stores,
        first_active: usize,
    ) {
        let mut globals: FxHashMap<_, _> =
            unit.globals.iter().map(|(global, it)| (it.cell, global)).collect();
        let twins = globals.clone();
        let mut global = |unit: &mut Program, cell| {
            *globals.entry(cell).or_insert_with(|| unit.globals.push(own_variable(cell)))
        };
        let (original, mut forms) = (std::mem::take(&mut unit.forms), Vec::new());
        for (index, &form) in original.iter().enumerate() {
            forms.push(form);
            let Kind::SetGlobal(target, value) = unit.exprs[form].kind else { continue };
            let GlobalVariable { cell, sharing, .. } = unit.globals[target];
            if let Some(&twin) = stores.get(&cell).and_then(|it| twins.get(&it.as_ref()?.twin?)) {
                let var = temporary(unit);
                let [first, second] = [target, twin].map(|global| {
                    let value = add(unit, Kind::Local(var));
                    add(unit, Kind::SetGlobal(global, value))
                });
                let both = add(unit, Kind::Begin(vec![first], second));
                unit.exprs[form].kind = Kind::Let(vec![(var, value)], both);
            }
            forms.extend(own.and_then(|own| self.remember(unit, own, form)));
            let is_followed =
                original.get(index + 1).is_some_and(|&it| store(unit, it).is_some() && !is_active(unit, it));
            if !self.is_calm && sharing != Sharing::Private && index >= first_active && !is_followed {
                let [latest, epoch] =
                    [self.counters.unit, self.counters.epoch].map(|it| global(unit, it.cell));
                forms.push(end_unless_latest(unit, self.counters.unit, latest, epoch));
            }
        }
        if let Some(own) = own.filter(|own| Arc::strong_count(own) > 1 && !own.objects.is_empty()) {
            let objects = unit.literals.add(Datum::Vector(own.objects.clone()));
            forms.insert(0, own.loaded.put(unit, Kind::Literal(objects)));
        }
        if self.definitions.is_sealed
            && !unit.continues
            && let Some(last) = forms.pop()
        {
            let (var, epoch) = (temporary(unit), global(unit, self.counters.epoch.cell));
            let (end, value) = (end_epoch(unit, epoch), add(unit, Kind::Local(var)));
            let ending = add(unit, Kind::Begin(vec![end], value));
            forms.push(add(unit, Kind::Let(vec![(var, last)], ending)));
        }
        unit.forms = forms;
    }

    /// The form that leaves a witness, if this one defines a procedure.
    fn remember(&mut self, unit: &mut Program, own: &Arc<Source>, form: Expr) -> Option<Expr> {
        let (global, lambda) = defined_procedure(unit, form)?;
        let witness = self.keeper(unit)?;
        let form = witness.put(unit, Kind::Global(global, Presence::Sure));
        self.definitions
            .procedures
            .insert(unit.globals[global].cell, Definition { source: Arc::clone(own), lambda, witness });
        self.definitions.has_news = true;
        Some(form)
    }
}

impl Definitions {
    /// Whether a form given to `eval` is worth a copy. One that comes again and again must not use up the allowance.
    pub fn has_gain_for(&self, form: &Program) -> bool {
        let has_loop =
            || form.exprs.values().any(|it| matches!(it.kind, Kind::Fix(..)) && it.span == Span::default());
        (self.are_reached_by(form) || has_loop()) && (self.has_news || self.debt(self.now()).is_zero())
    }

    fn are_reached_by(&self, unit: &Program) -> bool {
        unit.globals.values().any(|global| self.procedures.contains_key(&global.cell))
    }

    fn debt(&self, now: Instant) -> Duration {
        self.replenished.map_or(Duration::ZERO, |then| then.saturating_duration_since(now))
    }

    /// What a cell holds from the time when these forms run, if that can be told.
    fn known(
        &self,
        cell: Cell,
        own: &Arc<Source>,
        stores: &Stores,
        forms: &Range<usize>,
        heap: &mut Heap,
    ) -> Option<Known> {
        let Store { index, value, twin } = match stores.get(&cell) {
            _ if self.assigned.contains(&cell) => return None,
            Some(store) => (*store)?,
            None => {
                let definition =
                    self.current(cell, heap).map(|it| Known::Procedure(Arc::clone(&it.source), it.lambda));
                return definition.or_else(|| Datum::of_atom(heap.cell(cell).get()).map(Known::Atom));
            }
        };
        match own.program.exprs[value].kind {
            _ if index >= forms.start => {
                let twin = twin.filter(|_| heap.cell(cell).get() == Value::UNDEFINED);
                twin.map(|cell| Known::Twin { cell, is_set: false })
            }
            Kind::Lambda(lambda) => Some(Known::Procedure(Arc::clone(own), lambda)),
            Kind::Literal(it) => {
                Some(own.program.literals[it].clone()).filter(Datum::is_atom).map(Known::Atom)
            }
            _ => twin.map(|cell| Known::Twin { cell, is_set: true }),
        }
    }
}

pub fn defined_procedure(unit: &Program, form: Expr) -> Option<(Global, Lambda)> {
    let Kind::SetGlobal(global, value) = unit.exprs[form].kind else { return None };
    let Kind::Lambda(lambda) = unit.exprs[value].kind else { return None };
    (unit.globals[global].sharing == Sharing::Writable).then_some((global, lambda))
}

/// Whether a form does more than define a procedure or a constant.
fn is_active(program: &Program, form: Expr) -> bool {
    let value = store(program, form).map_or(form, |(_, value)| value);
    !matches!(program.exprs[value].kind, Kind::Lambda(_) | Kind::Literal(_) | Kind::Local(_))
}

/// The runs of active forms.
fn stretches(program: &Program) -> Vec<Range<usize>> {
    let forms = &program.forms[..program.forms.len().saturating_sub(usize::from(program.continues))];
    let mut end = 0;
    let runs = forms.chunk_by(|&a, &b| is_active(program, a) == is_active(program, b)).map(|run| {
        end += run.len();
        end - run.len()..end
    });
    runs.filter(|run| is_active(program, forms[run.start])).collect()
}

fn end_epoch(unit: &mut Program, epoch: Global) -> Expr {
    let value = add(unit, Kind::Literal(Literal::FALSE));
    add(unit, Kind::SetGlobal(epoch, value))
}

/// A store that runs after later units have been compiled may upset what they assume.
fn end_unless_latest(unit: &mut Program, own: Counter, latest: Global, epoch: Global) -> Expr {
    let [key, nothing] = [Kind::Global(latest, Presence::Unsure), Kind::Literal(Literal::UNSPECIFIED)]
        .map(|kind| add(unit, kind));
    let (number, end) = (unit.literals.add(Datum::Fixnum(own.number)), end_epoch(unit, epoch));
    add(unit, Kind::Case(key, vec![(vec![number], nothing)], end))
}
