//! The analysis: a least fixed point over the whole program.
//!
//! Each variable has one fact for its binding. So do the result of each function, each global, each
//! field of a record type and the contents of each box whose uses are all in view. A [`Scope`] refines
//! those along the paths of a function. Facts start from "never happens" and only grow, and a
//! continuation is looked at again when something that it read has grown.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use thence_cps::*;
use thence_runtime::primitive::Inline;
use thence_runtime::{Datum, RecordType, Type};

use super::fact::Fact;
use super::scope::Scope;

/// A fact may grow so many times before its range is widened.
const PRECISE_STEPS: u8 = 2;

/// A place that values flow through.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Cell {
    Result(Fun),
    Global(Global),
    Field(RecordType, usize),
    Contents(Var),
}

#[derive(Clone, Default)]
struct Entry {
    fact: Fact,
    growths: u8,
    /// The ranks of the continuations that read it.
    readers: SmallVec<[u32; 2]>,
}

impl Entry {
    fn grow(&mut self, fact: Fact, widens: bool, pending: &mut BTreeSet<u32>) {
        let joined = self.fact.join(fact.unrelated());
        if joined != self.fact {
            self.growths = self.growths.saturating_add(1);
            self.fact =
                if widens && self.growths > PRECISE_STEPS { joined.widened(self.fact) } else { joined };
            pending.extend(&self.readers);
        }
    }
}

pub struct Analysis<'a> {
    pub(super) program: &'a Program,
    census: &'a Census,
    /// Every continuation, each function's in reverse postorder. A position here is a rank.
    order: Vec<(Fun, Cont)>,
    ranks: SecondaryMap<Cont, u32>,
    pending: BTreeSet<u32>,
    current: u32,
    vars: SecondaryMap<Var, Entry>,
    cells: FxHashMap<Cell, Entry>,
    subscriptions: FxHashSet<(Cell, u32)>,
    /// What holds on entry to each continuation that control can reach.
    scopes: SecondaryMap<Cont, Option<Scope>>,
    /// The variables that hold the length of an object.
    pub(super) lengths: FxHashMap<Var, Var>,
    pub(super) tracked_boxes: FxHashSet<Var>,
    /// Whether every record of a constant type is made and stored to in view.
    pub(super) tracks_fields: bool,
}

impl<'a> Analysis<'a> {
    pub fn of(program: &'a Program, census: &'a Census) -> Analysis<'a> {
        let entries = census
            .funs
            .iter()
            .flat_map(|&fun| program[fun].clauses.iter().map(move |clause| (fun, clause.entry)));
        let order: Vec<(Fun, Cont)> = entries
            .flat_map(|(fun, entry)| Graph::of(program, entry).conts.into_iter().map(move |cont| (fun, cont)))
            .collect();
        let mut analysis = Analysis {
            program,
            census,
            order,
            ranks: SecondaryMap::new(),
            pending: BTreeSet::new(),
            current: 0,
            vars: SecondaryMap::new(),
            cells: FxHashMap::default(),
            subscriptions: FxHashSet::default(),
            scopes: SecondaryMap::new(),
            lengths: FxHashMap::default(),
            tracked_boxes: FxHashSet::default(),
            tracks_fields: program.alone,
        };
        analysis.survey();
        analysis.bind_function(program.main, &Scope::default());
        // Going round in order lets a long body take in many changes with one pass.
        while let Some(&rank) = analysis.pending.range(analysis.current..).next().or(analysis.pending.first())
        {
            analysis.pending.remove(&rank);
            analysis.current = rank;
            analysis.visit(analysis.order[rank as usize]);
        }
        analysis
    }

    /// Finds who reads each variable, and what can be tracked.
    fn survey(&mut self) {
        let program = self.program;
        let (mut accesses, mut local_types, mut unknown_types) =
            (FxHashMap::default(), FxHashSet::default(), Vec::new());
        for (rank, &(_, cont)) in self.order.iter().enumerate() {
            self.ranks[cont] = rank as u32;
            let mut read = |var: Var| {
                let readers = &mut self.vars[var].readers;
                readers.extend((readers.last() != Some(&(rank as u32))).then_some(rank as u32));
            };
            program[cont].parameters.iter().for_each(|&var| read(var));
            program[cont].for_each_atom(|atom| match (atom, program.datum(atom)) {
                (Atom::Var(var), _) => read(var),
                (_, Some(Datum::Primitive(primitive))) => {
                    self.tracks_fields &=
                        !matches!(primitive.row().inline, Some(Inline::Record | Inline::RecordSet));
                }
                _ => {}
            });
            for operation in program[cont].operations() {
                match (operation.inline(), &operation.arguments[..]) {
                    (Some(Inline::Unbox | Inline::SetBox), [Atom::Var(location), ..]) => {
                        *accesses.entry(*location).or_insert(0) += 1
                    }
                    (Some(Inline::Record), [Atom::Var(record_type), ..])
                    | (Some(Inline::RecordSet), [_, Atom::Var(record_type), ..]) => {
                        unknown_types.push(*record_type);
                    }
                    (Some(Inline::RecordSet), [_, _, index, ..]) => {
                        self.tracks_fields &= program.fixnum(*index).is_some()
                    }
                    (None, [_, ..]) => {
                        self.tracks_fields &=
                            !crate::represent::aggregates::may_store_to(operation.op, Type::RECORD)
                    }
                    _ => {}
                }
            }
            for (var, operation) in program[cont].lets() {
                match (operation.inline(), operation.arguments.first()) {
                    (Some(Inline::Box), _) => _ = self.tracked_boxes.insert(var),
                    (
                        Some(Inline::VectorLength | Inline::StringLength | Inline::BytevectorLength),
                        Some(&Atom::Var(object)),
                    ) => {
                        self.lengths.insert(var, object);
                    }
                    (None, _)
                        if operation
                            .primitive()
                            .is_some_and(|made| made.row().name == "%make-record-type") =>
                    {
                        _ = local_types.insert(var)
                    }
                    _ => {}
                }
            }
        }
        self.tracked_boxes.retain(|var| accesses.get(var) == Some(&self.census.var_uses[*var]));
        self.tracks_fields &= unknown_types.iter().all(|var| local_types.contains(var));
    }

    pub fn fact(&self, atom: Atom, scope: &Scope) -> Fact {
        match atom {
            Atom::Var(var) => scope.get(var).unwrap_or(self.vars[var].fact),
            Atom::Fun(fun) => Fact::closure_of(fun),
            Atom::Literal(literal) => Fact::of_datum(&self.program.literals[literal]),
        }
    }

    /// What holds of a variable wherever it is in scope.
    pub fn binding(&self, var: Var) -> Fact {
        self.vars[var].fact
    }

    pub fn result(&self, fun: Fun) -> Fact {
        self.cells.get(&Cell::Result(fun)).map_or(Fact::NONE, |entry| entry.fact)
    }

    /// What holds on entry to a continuation, unless control never gets there.
    pub fn scope(&self, cont: Cont) -> Option<Scope> {
        self.scopes[cont]
            .clone()
            .filter(|_| self.program[cont].parameters.iter().all(|&var| !self.binding(var).is_none()))
    }

    pub(super) fn read(&mut self, cell: Cell) -> Fact {
        let entry = self.cells.entry(cell).or_default();
        if self.subscriptions.insert((cell, self.current)) {
            entry.readers.push(self.current);
        }
        entry.fact
    }

    pub(super) fn write(&mut self, cell: Cell, fact: Fact) {
        self.cells.entry(cell).or_default().grow(fact, true, &mut self.pending);
    }

    fn reach(&mut self, cont: Cont, scope: &Scope) {
        let changed = match &mut self.scopes[cont] {
            Some(known) => known.join(scope),
            unreached => unreached.replace(scope.clone()).is_none(),
        };
        if changed {
            self.pending.insert(self.ranks[cont]);
        }
    }

    fn pass(&mut self, target: Cont, facts: impl Iterator<Item = Fact>) {
        for (&var, fact) in self.program[target].parameters.iter().zip(facts) {
            self.vars[var].grow(fact, true, &mut self.pending);
        }
    }

    fn bind_function(&mut self, fun: Fun, scope: &Scope) {
        for clause in &self.program[fun].clauses {
            self.reach(clause.entry, scope);
            if !self.census.is_known(fun) {
                let fixed = std::iter::repeat_n(Fact::ANY, self.program.arity(*clause).least);
                self.pass(clause.entry, fixed.chain([Fact::of(Type::LIST)]));
            }
        }
        if self.program[fun].pinned {
            // Whatever is given to its continuation seems to be its result.
            self.write(Cell::Result(fun), Fact::ANY);
        }
    }

    fn visit(&mut self, (fun, cont): (Fun, Cont)) {
        let (Some(mut scope), program) = (self.scope(cont), self.program) else { return };
        for statement in &program[cont].body {
            match statement {
                Statement::Let(var, operation) => {
                    let result = self.perform(Some(*var), operation, &mut scope);
                    if result.is_none() {
                        return;
                    }
                    // This continuation goes on with the new fact, so it need not be looked at again for that.
                    let was_pending = self.pending.contains(&self.current);
                    self.vars[*var].grow(result, false, &mut self.pending);
                    if !was_pending {
                        self.pending.remove(&self.current);
                    }
                }
                Statement::Funs(funs) => {
                    funs.iter()
                        .filter(|&&fun| self.census.is_reached(fun))
                        .for_each(|&fun| self.bind_function(fun, &scope));
                }
            }
        }
        self.exit(fun, &program[cont].exit, scope);
    }

    fn exit(&mut self, fun: Fun, exit: &Exit, mut scope: Scope) {
        let facts = |analysis: &Self, atoms: &[Atom], scope: &Scope| -> SmallVec<[Fact; 4]> {
            atoms.iter().map(|&atom| analysis.fact(atom, scope)).collect()
        };
        let (target, passed) = match exit {
            Exit::Jump(target, arguments) => (*target, facts(self, arguments, &scope)),
            Exit::Call(call) => {
                if let Some(callee) =
                    self.program.plain_callee(call).filter(|&callee| self.census.is_known(callee))
                {
                    self.pass(
                        self.program[callee].clauses[0].entry,
                        facts(self, &call.arguments, &scope).into_iter(),
                    );
                }
                let result = self
                    .fact(call.callee, &scope)
                    .code
                    .map_or(Fact::ANY, |callee| self.read(Cell::Result(callee)));
                if result.is_none()
                    || !self.narrow(call.callee, &mut scope, |fact| fact.narrowed(Type::PROCEDURE))
                {
                    return;
                }
                (call.next, [result].into_iter().collect())
            }
            Exit::Branch(test, targets) => {
                let outcomes = self.outcomes(test, scope);
                return targets
                    .iter()
                    .zip(outcomes)
                    .for_each(|(&target, scope)| _ = scope.map(|scope| self.reach(target, &scope)));
            }
            Exit::Switch(switch) => {
                for &(literal, target) in &switch.arms {
                    let mut scope = scope.clone();
                    if self.equate(switch.key, Atom::Literal(literal), &mut scope) {
                        self.reach(target, &scope);
                    }
                }
                return self.reach(switch.otherwise, &scope);
            }
            Exit::Stop(_) | Exit::Unreachable => return,
        };
        if target == Cont::RETURN {
            self.write(Cell::Result(fun), passed[0]);
        } else {
            self.pass(target, passed.into_iter());
            self.reach(target, &scope);
        }
    }
}
