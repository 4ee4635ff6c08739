//! Optimizes an entry of the REPL, or a loaded file, on the definitions that are current when it runs.
//!
//! Any top-level name may be defined anew, so a procedure is compiled to look each one up as it uses it. But
//! no name changes while a *stretch* of forms runs, if nothing that they reach can call `eval`, or capture a
//! continuation that could bring them back later. Such a stretch gets its own copy of each procedure that it
//! reaches, with the names resolved, and the optimizer sees a whole program.
//!
//! ~~~text
//!    (define (twice x) (* 2 x))   (twice 21)
//! => (define (twice x) (* 2 x))   (set! stretch 1) (twice′ 21) (set! stretch #f)
//! ~~~
//!
//! Nothing is ever invalidated: the next stretch copies what is current then. A closure may outlive its
//! stretch, so one that escapes has both bodies, and tests the cell `stretch` to choose.

mod copy;
mod escape;

use std::ops::Range;
use std::rc::Rc;
use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};
use thence_ast::{Expr, Kind, Lambda, Program, Sharing};
use thence_runtime::{Cell, Datum, Dynamic, Heap, Held, Literal, Machine, Primitive, Span, Value};

use copy::{Copier, Known, Source};

/// So many expressions may be copied at once. The allowance comes back with time, at a rate that keeps
/// copies to a small share of a long run of entries.
const ALLOWANCE: usize = 20_000;
const TIME_PER_EXPRESSION: Duration = Duration::from_micros(100);

#[derive(Default)]
pub struct Definitions {
    procedures: FxHashMap<Cell, Definition>,
    /// The cells that code may store to at any time.
    assigned: FxHashSet<Cell>,
    /// Whether any code so far may evaluate or capture.
    is_wild: bool,
    /// The cell that has the number of the stretch that is running, and the latest number.
    stretch: Option<(Cell, i64)>,
    /// When the whole allowance will be back.
    replenished: Option<Instant>,
}

struct Definition {
    source: Rc<Source>,
    lambda: Lambda,
    /// A box for the closure that the definition makes. It is current if the cell has the same.
    witness: Held,
}

impl Definitions {
    /// Ends any stretch.
    pub fn withdraw(&self, heap: &mut Heap) {
        self.stretch.inspect(|&(cell, _)| heap.cell(cell).set(Value::FALSE));
    }

    /// Allows for code that `apply` has not seen.
    pub fn lose_track(&mut self, heap: &mut Heap) {
        self.is_wild = true;
        self.withdraw(heap);
    }

    /// Rewrites a unit that is about to run, and remembers its definitions.
    pub fn apply(
        &mut self,
        mut unit: Program,
        machine: &mut Machine,
        spare_cell: impl FnOnce() -> Option<Cell>,
    ) -> Program {
        self.is_wild |= !unit.is_tame;
        self.note_assignments(&unit);
        if unit.exprs.len() > ALLOWANCE || !unit.is_tame {
            return unit;
        }
        self.stretch = self.stretch.or_else(|| Some((spare_cell()?, 0)));
        let Some(own) = Source::of(&unit, &mut machine.heap).map(Rc::new) else { return unit };
        if !self.is_wild || self.is_sealed_off(&unit, machine) {
            // The last are the likeliest to do the work.
            for forms in stretches(&own.program).into_iter().rev() {
                self.specialize(&mut unit, &own, forms, &mut machine.heap);
            }
        }
        self.remember(&mut unit, &own, &mut machine.heap);
        unit
    }

    fn note_assignments(&mut self, unit: &Program) {
        let forms: FxHashSet<Expr> = unit.forms.iter().copied().collect();
        let inner = unit.exprs.keys().filter(|expr| !forms.contains(expr));
        self.assigned.extend(inner.filter_map(|expr| Some(store(unit, expr)?.0)));
    }

    fn current(&self, cell: Cell, heap: &mut Heap) -> Option<&Definition> {
        let (definition, value) = (self.procedures.get(&cell)?, heap.cell(cell).get());
        (heap.held(&definition.witness).as_location()?.get() == value).then_some(definition)
    }

    /// Whether a unit can get at no code but its own and that of known definitions, even by a raise.
    fn is_sealed_off(&self, unit: &Program, machine: &mut Machine) -> bool {
        let (mut pending, mut seen) = (vec![unit], FxHashSet::default());
        while let Some(program) = pending.pop() {
            for cell in program.globals.values().map(|global| global.cell).filter(|&cell| seen.insert(cell)) {
                match self.current(cell, &mut machine.heap) {
                    Some(definition) => pending.push(&definition.source.program),
                    None if machine.heap.cell(cell).get().is_pointer() => return false,
                    None => {}
                }
            }
        }
        [Dynamic::Handlers, Dynamic::Winders]
            .into_iter()
            .all(|slot| machine.dynamic().get(slot as usize).is_null())
    }

    /// Replaces these forms, if that is worth doing and can be afforded.
    fn specialize(&mut self, unit: &mut Program, own: &Rc<Source>, forms: Range<usize>, heap: &mut Heap) {
        let now = Instant::now();
        let debt = self.replenished.map_or(Duration::ZERO, |then| then.saturating_duration_since(now));
        let allowance = ALLOWANCE.saturating_sub(debt.div_duration_f64(TIME_PER_EXPRESSION) as usize);
        let Some((cell, number)) = self.stretch.map(|(cell, number)| (cell, number + 1)) else { return };
        if allowance < own.program.exprs.len() / 8 {
            return;
        }
        // What each cell holds by then, or `None` if that cannot be told or changes on the way.
        let stores = own.program.forms[..forms.end].iter().enumerate();
        let stores: FxHashMap<Cell, Option<Expr>> = stores
            .filter_map(|(index, &form)| {
                store(&own.program, form).map(|(cell, value)| (cell, (index < forms.start).then_some(value)))
            })
            .collect();
        let known = |cell: Cell, heap: &mut Heap| match stores.get(&cell) {
            _ if self.assigned.contains(&cell) => None,
            Some(&value) => match own.program.exprs[value?].kind {
                Kind::Lambda(lambda) => Some(Known::Procedure(Rc::clone(own), lambda)),
                Kind::Literal(it) => {
                    Some(own.program.literals[it].clone()).filter(Datum::is_atom).map(Known::Atom)
                }
                _ => None,
            },
            None => match self.current(cell, heap) {
                Some(definition) => Some(Known::Procedure(Rc::clone(&definition.source), definition.lambda)),
                None => Datum::of_atom(heap.cell(cell).get()).map(Known::Atom),
            },
        };
        let (mut draft, before) = (unit.clone(), unit.exprs.len());
        let copies = Copier::new(&mut draft, own, heap, &known, before + allowance).stretch(
            forms.clone(),
            cell,
            number,
        );
        let spent = draft.exprs.len() - before + before / 8;
        if let Some(copies) = copies {
            draft.forms.splice(forms, copies);
            (*unit, self.stretch) = (draft, Some((cell, number)));
            self.replenished = Some(now + debt + TIME_PER_EXPRESSION * spent as u32);
        } else {
            // A copy that is not compiled costs little.
            self.replenished = Some(now + debt + TIME_PER_EXPRESSION * spent as u32 / 16);
        }
    }

    /// Has each definition of a procedure leave a witness, and the unit leave its literals.
    fn remember(&mut self, unit: &mut Program, own: &Rc<Source>, heap: &mut Heap) {
        // Another unit must not touch a private cell, which the optimizer may do away with.
        let can_be_copied = unit.globals.values().all(|global| global.sharing != Sharing::Private);
        let mut forms = Vec::new();
        for form in std::mem::take(&mut unit.forms) {
            forms.push(form);
            let Kind::SetGlobal(global, value) = unit.exprs[form].kind else { continue };
            let cell = unit.globals[global].cell;
            self.procedures.remove(&cell);
            if let Kind::Lambda(lambda) = unit.exprs[value].kind
                && can_be_copied
                && let Some(witness) = copy::new_box(heap)
            {
                forms.push(put_in_box(unit, &witness, Kind::Global(global)));
                self.procedures.insert(cell, Definition { source: Rc::clone(own), lambda, witness });
            }
        }
        if Rc::strong_count(own) > 1 && !own.objects.is_empty() {
            let objects = unit.literals.add(Datum::Vector(own.objects.clone()));
            forms.insert(0, put_in_box(unit, &own.loaded, Kind::Literal(objects)));
        }
        unit.forms = forms;
    }
}

/// The cell that an expression stores to, and the value.
fn store(program: &Program, expr: Expr) -> Option<(Cell, Expr)> {
    let Kind::SetGlobal(global, value) = program.exprs[expr].kind else { return None };
    Some((program.globals[global].cell, value))
}

/// The runs of forms between the definitions of procedures and constants.
fn stretches(program: &Program) -> Vec<Range<usize>> {
    let is_active = |form: &Expr| {
        let value = store(program, *form).map_or(*form, |(_, value)| value);
        !matches!(program.exprs[value].kind, Kind::Lambda(_) | Kind::Literal(_) | Kind::Local(_))
    };
    let mut end = 0;
    let runs = program.forms.chunk_by(|a, b| is_active(a) == is_active(b)).map(|run| {
        end += run.len();
        end - run.len()..end
    });
    runs.filter(|run| is_active(&program.forms[run.start])).collect()
}

fn put_in_box(unit: &mut Program, location: &Held, value: Kind) -> Expr {
    let data = [Datum::Primitive(Primitive::builtin("%set-box!")), Datum::Held(location.clone())];
    let [operator, location]: [Literal; 2] = data.map(|datum| unit.literals.add(datum));
    let [operator, location, value] =
        [Kind::Literal(operator), Kind::Literal(location), value].map(|kind| unit.add(kind, Span::default()));
    unit.add(Kind::Call(operator, vec![location, value]), Span::default())
}
