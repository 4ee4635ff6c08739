//! What the door of a tight loop can settle, so that its turns need not.
//!
//! ~~~text
//!    (do ((j 0 (+ j 1))) ((= j n)) (vector-set! (vector-ref m i) j 0))
//! => if m is a vector, i is within it, its element r is a vector other than m, and 0 ≤ j ≤ n ≤ length of r:
//!    (do ((j 0 (+ j 1))) ((>= j n)) (vector-set! r j 0))
//! ~~~
//!
//! The door tests the types of the invariants and parameters, computes what is the same on each turn,
//! and compares the ends of each counter's range with the sequences that it indexes. It claims nothing:
//! the flow analysis finds out what follows, and removes the tests that it did not need.

mod bounds;

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::*;
use thence_runtime::primitive::{Checks, Control, Inline, Regions};
use thence_runtime::{Datum, Type};

use super::counters::{Counters, Loop};
use super::masks::Masks;
use super::plan::Guard;
use super::{FIXNUM, SMALL};

/// In a longer loop the checks must be a large part, to pay for a copy.
const SHORT: usize = 70;
const LONG: usize = 200;

/// Each kind of sequence, with its predicate and its length.
const SEQUENCES: [(Type, &str, &str); 3] = [
    (Type::VECTOR, "vector?", "vector-length"),
    (Type::STRING, "string?", "string-length"),
    (Type::BYTEVECTOR, "bytevector?", "bytevector-length"),
];

#[derive(Default)]
pub struct Door {
    pub guards: Vec<Guard>,
    /// The parameters that each turn must leave as the door found them.
    pub kept: Vec<(Var, &'static str)>,
    /// The integers that need no further test inside.
    pub settled: Vec<Var>,
    /// For each variable that is the same on each turn, the one that the door computes.
    pub hoisted: FxHashMap<Var, Var>,
    /// The length of each sequence whose indices the door cannot bound. A turn tests those against it.
    pub lengths: FxHashMap<Atom, Var>,
    /// For an index that is a counter plus several invariants, the sum of the counter and their total.
    pub sums: FxHashMap<Var, Operation>,
    /// New tests for the exits at these positions.
    pub tests: FxHashMap<usize, Operation>,
    /// The first operation that gains.
    pub origin: Origin,
}

impl Door {
    /// What it calls an atom that is the same on each turn.
    fn invariant(&self, lap: &Loop, atom: Atom) -> Option<Atom> {
        match atom {
            Atom::Var(var) if lap.bound.contains(&var) => self.hoisted.get(&var).map(|&it| it.into()),
            _ => Some(atom),
        }
    }
}

pub struct Tight<'a> {
    program: &'a mut Program,
    lap: &'a Loop,
    masks: &'a Masks,
    /// The variables that some operation takes as integers.
    integers: &'a FxHashSet<Var>,
    /// Those from which an index is computed, which are expected to be small.
    indices: FxHashSet<Var>,
    door: Door,
    tested: FxHashSet<(Var, &'static str)>,
    computed: FxHashMap<(Op, Atoms), Var>,
    /// The checks that would go.
    gains: Vec<Origin>,
}

fn sequence(operation: &Operation) -> Option<(Type, &'static str, &'static str)> {
    let row = operation.primitive().map(|primitive| primitive.row()).filter(|row| row.inline.is_some())?;
    SEQUENCES.into_iter().find(|kind| !operation.arguments.is_empty() && kind.0 == row.signature.parameter(0))
}

pub fn is_access(operation: &Operation) -> bool {
    operation.inline().is_some_and(|inline| inline.checks().contains(Checks::BOUNDS))
}

impl<'a> Tight<'a> {
    /// The door, if it would pay.
    pub fn door(
        program: &'a mut Program,
        lap: &'a Loop,
        masks: &'a Masks,
        integers: &'a FxHashSet<Var>,
    ) -> Option<Door> {
        let size: usize = lap.blocks.iter().map(|block| block.code.size()).sum();
        let yields = lap.all_operations().any(|operation| operation.effects().control != Control::Returns);
        if size > LONG || yields || lap.blocks.iter().any(|block| matches!(block.code.exit, Exit::Call(_))) {
            return None;
        }
        // Beside a call into the runtime, the checks are nothing.
        if lap.operations().any(|(.., it)| {
            it.primitive().is_some() && matches!(it.inline(), None | Some(Inline::MakeVector))
        }) && integers.iter().all(|var| !masks.inputs.contains_key(var))
        {
            return None;
        }
        let (indices, door, tested, computed, gains) = Default::default();
        let mut tight = Tight { program, lap, masks, integers, indices, door, tested, computed, gains };
        tight.find_indices();
        let holders = tight.hoist(true);
        if !tight.keep_apart(&holders) {
            (tight.door, tight.tested, tight.computed, tight.gains) = Default::default();
            tight.hoist(false);
        }
        let counters = Counters::of(tight.program, lap, |atom| tight.door.invariant(lap, atom));
        tight.test_types(&counters);
        tight.test_bounds(&counters);
        tight.test_factors(&counters);
        let origin = *tight.gains.first()?;
        (size <= SHORT || 4 * tight.gains.len() >= size).then_some(Door { origin, ..tight.door })
    }

    fn invariant(&self, atom: Atom) -> Option<Atom> {
        self.door.invariant(self.lap, atom)
    }

    fn find_indices(&mut self) {
        let variables =
            |operation: &'a Operation| operation.arguments.iter().filter_map(|atom| atom.as_var());
        for (_, result, operation) in self.lap.operations().collect::<Vec<_>>().into_iter().rev() {
            let is_linear =
                matches!(operation.inline(), Some(Inline::Add | Inline::Subtract | Inline::Multiply));
            if is_access(operation) {
                self.indices.extend(operation.arguments[1].as_var());
            } else if is_linear && result.is_some_and(|var| self.indices.contains(&var)) {
                self.indices.extend(variables(operation));
            }
        }
    }

    fn require(&mut self, atom: Atom, predicate: &'static str) {
        let is_implied = |var: Var| predicate == FIXNUM && self.tested.contains(&(var, SMALL));
        if let Some(var) = atom.as_var().filter(|&var| !is_implied(var))
            && self.tested.insert((var, predicate))
        {
            self.door.guards.push(Guard::Is(var, predicate));
        }
    }

    fn require_record(&mut self, record: Atom, record_type: Atom) {
        let is_same = |guard: &Guard| matches!(guard, Guard::Holds(test, _) if test.inline() == Some(Inline::IsRecord) && test.arguments[..] == [record, record_type]);
        if !self.door.guards.iter().any(is_same) {
            self.require_that("%record?", record, record_type);
        }
    }

    fn require_that(&mut self, comparison: &'static str, a: Atom, b: Atom) {
        self.door.guards.push(Guard::Holds(Operation::builtin(comparison, [a, b], Origin::NOWHERE), true));
    }

    fn compute(&mut self, operation: Operation, model: Option<Var>) -> Var {
        *self.computed.entry((operation.op, operation.arguments.clone())).or_insert_with(|| {
            let var = match model {
                Some(model) => self.program.copy_of(model),
                None => self.program.temporary(),
            };
            self.door.guards.push(Guard::Let(var, operation));
            var
        })
    }

    fn number(&mut self, n: i64) -> Atom {
        self.program.literal(Datum::Fixnum(n))
    }

    /// Moves to the door what gives the same index or sequence on each turn, once it cannot fail there.
    /// Returns the vectors whose rows it has taken although the loop stores to some vector.
    fn hoist(&mut self, takes_rows: bool) -> Vec<Atom> {
        use Inline::*;
        let lap = self.lap;
        let objects: FxHashSet<Atom> = lap
            .operations()
            .filter(|(.., it)| sequence(it).is_some())
            .map(|(.., it)| it.arguments[0])
            .collect();
        let stores =
            |region: Regions| lap.all_operations().filter(move |it| it.effects().writes.overlaps(region));
        let mut holders = Vec::new();
        for (block, var, operation) in lap.operations().filter_map(|(block, var, it)| Some((block, var?, it)))
        {
            let arguments: Option<Atoms> =
                operation.arguments.iter().map(|&atom| self.invariant(atom)).collect();
            let Some(arguments) = arguments.filter(|_| !self.masks.large.contains(&var)) else { continue };
            let (is_object, is_integer) = (objects.contains(&var.into()), self.integers.contains(&var));
            let is_unwritten = stores(operation.effects().reads).next().is_none();
            match (operation.inline(), sequence(operation)) {
                (Some(VectorLength | StringLength | BytevectorLength), Some((_, predicate, _))) => {
                    self.require(arguments[0], predicate)
                }
                (Some(Add | Subtract | Multiply), _) if is_integer && self.is_on_integers(operation) => {
                    for (&atom, old) in arguments.iter().zip(&operation.arguments) {
                        self.require(atom, self.size_of(old.as_var()));
                    }
                }
                (Some(VectorRef | StringRef | BytevectorRef), Some((_, predicate, length)))
                    if block.always
                        && (is_unwritten || is_object && takes_rows)
                        && self.is_index(arguments[1]) =>
                {
                    let zero = self.number(0);
                    self.require(arguments[0], predicate);
                    self.require(arguments[1], FIXNUM);
                    self.require_that(">=", arguments[1], zero);
                    let length = self.length_of(arguments[0], length);
                    self.require_below(arguments[1], 0, length);
                    holders.extend((!is_unwritten).then_some(arguments[0]));
                }
                (Some(RecordRef), _)
                    if block.always
                        && (is_object || is_integer)
                        && self.program.names_its_fields(operation) =>
                {
                    let spares = |store: &Operation| {
                        store.inline() == Some(RecordSet)
                            && self.program.names_its_fields(store)
                            && store.arguments[1..3] != operation.arguments[1..3]
                    };
                    if !stores(Regions::FIELD).all(spares)
                        || self.program.datum(arguments[3]).is_none_or(|it| it.type_of() != Type::SYMBOL)
                    {
                        continue;
                    }
                    self.require_record(arguments[0], arguments[1]);
                }
                _ => continue,
            }
            let hoisted = self.compute(Operation::new(operation.op, arguments, operation.origin), Some(var));
            self.door.hoisted.insert(var, hoisted);
            self.gains.extend((!operation.cannot_fail(&self.program.literals)).then_some(operation.origin));
        }
        holders
    }

    /// Tests that the loop stores to none of these vectors. Returns whether the door can tell.
    fn keep_apart(&mut self, holders: &[Atom]) -> bool {
        let mut pairs = Vec::new();
        for store in self
            .lap
            .all_operations()
            .filter(|it| !holders.is_empty() && it.effects().writes.overlaps(Regions::ELEMENT))
        {
            let target =
                (store.inline() == Some(Inline::VectorSet)).then(|| self.invariant(store.arguments[0]));
            let Some(target) = target.flatten().filter(|target| !holders.contains(target)) else {
                return false;
            };
            pairs.extend(holders.iter().map(|&holder| [holder, target]));
        }
        pairs.sort_unstable();
        pairs.dedup();
        let distinct = |pair| Guard::Holds(Operation::builtin("eq?", pair, Origin::NOWHERE), false);
        self.door.guards.extend(pairs.into_iter().map(distinct));
        true
    }

    fn is_index(&self, atom: Atom) -> bool {
        atom.as_var().is_some() || self.program.fixnum(atom).is_some()
    }

    fn is_on_integers(&self, operation: &Operation) -> bool {
        let is_integer = |&atom: &Atom| match atom {
            Atom::Var(var) => self.integers.contains(&var) && !self.masks.large.contains(&var),
            _ => self.program.fixnum(atom).is_some(),
        };
        operation.arguments.iter().all(is_integer)
    }

    fn size_of(&self, var: Option<Var>) -> &'static str {
        if var.is_some_and(|var| self.indices.contains(&var)) { SMALL } else { FIXNUM }
    }

    /// Tests the invariants and parameters for the types that the loop uses them as.
    fn test_types(&mut self, counters: &Counters) {
        let lap = self.lap;
        let mut seen = FxHashSet::default();
        for (block, _, operation) in lap.operations().filter(|(_, _, it)| it.inline().is_some()) {
            let is_checked = matches!(operation.inline(), Some(Inline::RecordRef | Inline::RecordSet))
                && !operation.skips(Checks::RECORD_TYPE)
                && self.program.names_its_fields(operation);
            // That one check is not worth a copy of the loop, so it counts as no gain.
            if let Some(record) =
                (is_checked && block.always).then(|| self.invariant(operation.arguments[0])).flatten()
            {
                self.require_record(record, operation.arguments[1]);
            }
            for (index, var) in
                operation.arguments.iter().enumerate().filter_map(|(index, it)| Some((index, it.as_var()?)))
            {
                let is_parameter = lap.parameters().contains(&var);
                let (wanted, predicate) = match sequence(operation).filter(|_| index == 0) {
                    Some((wanted, predicate, _)) => (wanted, predicate),
                    None if counters.is_small(var) && self.integers.contains(&var) => (Type::FIXNUM, SMALL),
                    None if let Some(&predicate) =
                        self.masks.inputs.get(&var).filter(|_| !self.indices.contains(&var)) =>
                    {
                        (Type::FIXNUM, predicate)
                    }
                    None if !self.integers.contains(&var) || self.masks.large.contains(&var) => continue,
                    None => (Type::FIXNUM, self.size_of(Some(var).filter(|_| !is_parameter))),
                };
                let known = operation.operand_type(index, &self.program.literals);
                let at_door = if is_parameter { Some(var.into()) } else { self.invariant(var.into()) };
                let is_first = known.overlaps(wanted) && seen.insert(var);
                self.gains.extend(
                    (known != wanted && known.overlaps(wanted) && at_door.is_some())
                        .then_some(operation.origin),
                );
                let is_hoisted = self.door.hoisted.contains_key(&var);
                let may_overflow =
                    matches!(operation.inline(), Some(Inline::Add | Inline::Subtract | Inline::Multiply))
                        && !operation.skips(Checks::OVERFLOW)
                        && !counters.has_limit(var);
                let is_due = is_first && (known != wanted || is_hoisted)
                    || known == wanted && predicate == SMALL && may_overflow;
                if let Some(atom) = at_door.filter(|_| is_due) {
                    self.require(atom, predicate);
                    self.door.settled.extend((wanted == Type::FIXNUM).then_some(var));
                    self.door
                        .kept
                        .extend((is_parameter && !counters.is_small(var)).then_some((var, predicate)));
                }
            }
        }
    }
}
