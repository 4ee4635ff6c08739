//! Optimizes code that later units may redefine, on the definitions that are current when it runs.
//!
//! Any top-level name may be defined anew, so a procedure is compiled, when first called, to look each one up. A
//! *stretch* of forms that call things gets its own copy of each procedure that it reaches, with the names
//! resolved, and the optimizer sees a whole program.
//!
//! ~~~text
//!    (define (twice x) (* 2 x))   (twice 21)
//! => (define (twice x) (* 2 x))   (twice′ 21)
//! ~~~
//!
//! The copies hold for an *epoch*, which ends when something that any of them has assumed is about to change.
//! That can happen only during a call that may evaluate, or capture a continuation. Code that makes none is
//! *calm*. Other code tests the epoch after such a call, as a closure that escapes does when it is entered,
//! and looks names up once it has ended. The next stretch copies what is current then.

mod calm;
mod copy;
mod defer;
mod escape;
mod guard;
mod rewrite;
mod source;

use std::sync::Arc;
use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};
use thence_ast::{Conduct, Expr, Kind, Lambda, Program, Sharing};
use thence_runtime::{Cell, Dynamic, Heap, Machine, Value};

use rewrite::Rewriter;
use source::{Keeper, Source};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Occasion {
    /// A program, a file or an entry.
    Text,
    /// The same, but all of it must be compiled now: to be looked at, stored or repeated.
    Ahead,
    /// A form given to `eval`, of which there may be millions.
    Evaluation,
}

#[derive(Default)]
pub struct Definitions {
    procedures: FxHashMap<Cell, Definition>,
    /// How many there were when those that had lost their names were last dropped.
    swept: usize,
    /// The cells that code may store to at any time.
    assigned: FxHashSet<Cell>,
    /// Those that the copies of this epoch rely on.
    assumed: FxHashSet<Cell>,
    /// Whether a call of an unknown procedure may evaluate or capture.
    is_wild: bool,
    /// Whether the copies of this epoch hold only while their own unit runs.
    is_sealed: bool,
    counters: Option<Counters>,
    /// When the whole allowance for copies will be back.
    replenished: Option<Instant>,
    /// The time, if that is to stand still.
    stopped_clock: Option<Instant>,
    /// Whether a procedure has been defined since the latest try at a copy.
    has_news: bool,
    deferred: Option<defer::Deferred>,
}

/// A cell, and the number that it is to hold.
#[derive(Clone, Copy)]
struct Counter {
    cell: Cell,
    number: i64,
}

#[derive(Clone, Copy)]
struct Counters {
    /// The cell holds `#f` once the epoch has ended.
    epoch: Counter,
    unit: Counter,
}

struct Definition {
    source: Arc<Source>,
    lambda: Lambda,
    /// It has the closure that the definition makes, which is current if the cell has the same.
    witness: Keeper,
}

impl Counter {
    fn advance(&mut self, heap: &mut Heap) {
        self.number += 1;
        heap.cell(self.cell).set(Value::index(self.number as usize));
    }
}

impl Definitions {
    /// Rewrites a unit that is about to run, and remembers its definitions.
    pub fn apply(
        &mut self,
        unit: Program,
        occasion: Occasion,
        machine: &mut Machine,
        spare_cell: &mut dyn FnMut() -> Option<Cell>,
    ) -> Program {
        let heap = &mut machine.heap;
        self.conclude(heap);
        if unit.conduct == Conduct::Wild && !std::mem::replace(&mut self.is_wild, true) {
            self.end_epoch(heap);
        }
        if unit.globals.values().all(|global| global.sharing == Sharing::Private) {
            return unit;
        }
        self.note_stores(&unit, &unit.forms.iter().copied().collect(), heap);
        let Some(counters) = self.count(heap, spare_cell) else { return unit };
        let is_tame = unit.conduct == Conduct::Tame;
        let is_sealed =
            is_tame && self.is_wild && occasion != Occasion::Evaluation && self.is_sealed_off(&unit, machine);
        let is_calm = is_sealed || is_tame && !self.is_wild;
        let heap = &mut machine.heap;
        Rewriter { definitions: self, heap, spare_cell, counters, occasion, is_calm, is_sealed }.unit(unit)
    }

    /// Makes the same units get the same copies in every run, by never giving back the allowance.
    pub fn stop_the_clock(&mut self) {
        self.stopped_clock = Some(Instant::now());
    }

    pub fn is_repeatable(&self) -> bool {
        self.stopped_clock.is_some()
    }

    /// Time that is spent compiling earns no allowance, or copies would pay for more copies.
    pub fn discount(&mut self, time: Duration) {
        self.replenished.iter_mut().filter(|_| self.stopped_clock.is_none()).for_each(|then| *then += time);
    }

    fn now(&self) -> Instant {
        self.stopped_clock.unwrap_or_else(Instant::now)
    }

    /// Allows for code that runs during expansion, at any time from now on.
    pub fn note_transformer(&mut self, code: &Program, heap: &mut Heap) {
        self.note_stores(code, &FxHashSet::default(), heap);
    }

    /// Allows for a store that is about to happen.
    pub fn note_store(&mut self, cell: Cell, heap: &mut Heap) {
        self.procedures.remove(&cell);
        if self.assumed.contains(&cell) {
            self.end_epoch(heap);
        }
    }

    /// Says that the latest unit has stopped, perhaps before its end.
    pub fn conclude(&mut self, heap: &mut Heap) {
        if std::mem::take(&mut self.is_sealed) {
            self.end_epoch(heap);
        }
    }

    /// Forgets cells that have been freed, and the definitions that no named one leads to.
    pub fn forget(&mut self, freed: &[Cell], heap: &Heap) {
        for cell in freed {
            self.procedures.remove(cell);
            self.assigned.remove(cell);
            self.assumed.remove(cell);
        }
        if self.procedures.len() > self.swept + self.swept / 2 + 2 {
            let mut pending: Vec<_> =
                self.procedures.keys().copied().filter(|&it| !heap.is_disowned(it)).collect();
            let (mut reached, mut seen) = (FxHashSet::from_iter(pending.clone()), FxHashSet::default());
            while let Some(cell) = pending.pop() {
                let source = self.procedures.get(&cell).map(|it| &it.source);
                let globals =
                    source.filter(|it| seen.insert(Arc::as_ptr(it))).map(|it| it.program.globals.values());
                pending
                    .extend(globals.into_iter().flatten().map(|it| it.cell).filter(|&it| reached.insert(it)));
            }
            self.procedures.retain(|cell, _| reached.contains(cell));
            self.swept = self.procedures.len();
        }
    }

    /// Any store but the `forms` may run at any time.
    fn note_stores(&mut self, unit: &Program, forms: &FxHashSet<Expr>, heap: &mut Heap) {
        for (expr, (cell, _)) in unit.exprs.keys().filter_map(|expr| Some((expr, store(unit, expr)?))) {
            self.note_store(cell, heap);
            self.assigned.extend((!forms.contains(&expr)).then_some(cell));
        }
    }

    fn end_epoch(&self, heap: &mut Heap) {
        self.counters.inspect(|it| heap.cell(it.epoch.cell).set(Value::FALSE));
    }

    /// Counts a unit, and begins an epoch if none is going on.
    fn count(&mut self, heap: &mut Heap, spare_cell: &mut dyn FnMut() -> Option<Cell>) -> Option<Counters> {
        let mut counter = || spare_cell().map(|cell| Counter { cell, number: 0 });
        self.counters = self.counters.or_else(|| Some(Counters { epoch: counter()?, unit: counter()? }));
        let counters = self.counters.as_mut()?;
        if heap.cell(counters.epoch.cell).get().as_fixnum().is_none() {
            counters.epoch.advance(heap);
            self.assumed.clear();
        }
        counters.unit.advance(heap);
        Some(*counters)
    }

    fn current(&self, cell: Cell, heap: &mut Heap) -> Option<&Definition> {
        let (definition, value) = (self.procedures.get(&cell)?, heap.cell(cell).get());
        (value.is_pointer() && definition.witness.value(heap) == Some(value)).then_some(definition)
    }

    /// Whether a unit can get at no code but its own and that of tame definitions, even by a raise.
    fn is_sealed_off(&self, unit: &Program, machine: &mut Machine) -> bool {
        let (mut pending, mut seen, mut sources) = (vec![unit], FxHashSet::default(), FxHashSet::default());
        while let Some(program) = pending.pop() {
            for cell in program.globals.values().map(|global| global.cell).filter(|&cell| seen.insert(cell)) {
                match self.current(cell, &mut machine.heap).map(|it| &it.source) {
                    Some(source) if source.program.conduct != Conduct::Tame => return false,
                    Some(source) => {
                        pending.extend(sources.insert(Arc::as_ptr(source)).then_some(&source.program))
                    }
                    None if machine.heap.cell(cell).get().is_pointer() => return false,
                    None => {}
                }
            }
        }
        [Dynamic::Handlers, Dynamic::Winders]
            .into_iter()
            .all(|slot| machine.dynamic().get(slot as usize).is_null())
    }
}

/// The cell that an expression stores to, and the value.
fn store(program: &Program, expr: Expr) -> Option<(Cell, Expr)> {
    let Kind::SetGlobal(global, value) = program.exprs[expr].kind else { return None };
    Some((program.globals[global].cell, value))
}
