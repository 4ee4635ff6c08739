//! The flow analysis: the least facts that satisfy the rules of [`thence_verify::rules`].
//!
//! It finds types, ranges and the sources of objects, along the paths of each function and through
//! calls, results, globals, closures, pairs, vectors, records and boxes. Facts start from "never
//! happens" and only grow, and a continuation is walked again when something that it read has grown.
//! Ranges are widened, so this ends, and it ends only at a fixed point: a certificate.

use std::ops::Range;
use std::rc::Rc;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use thence_cps::analysis::components;
use thence_cps::*;
use thence_verify::Certificate;
use thence_verify::facts::{Cell, Fact, Order, Path, Size, Source};
use thence_verify::rules::{Ledger, Rules, Survey};

use crate::worklist::Worklist;

/// A fact may grow so many times before its range is widened.
const PRECISE_STEPS: u8 = 2;
/// An order that gives way goes to one of these, so that it does so only a few times.
const GAPS: std::ops::RangeInclusive<i64> = -2..=2;

/// The facts of a program, with what it takes to replay them.
pub struct Flow {
    pub census: Rc<Census>,
    pub survey: Survey,
    pub facts: Certificate,
}

impl Flow {
    pub fn of(program: &Program) -> Flow {
        Flow::given(program, Census::of(program).into())
    }

    pub fn given(program: &Program, census: Rc<Census>) -> Flow {
        Flow::solve(program, Survey::of(program, &census), census)
    }

    /// With a source for each record too, at the price of not following the fields of one that has leaked.
    pub fn following_records(program: &Program) -> Flow {
        let census = Census::of(program);
        Flow::solve(program, Survey::of(program, &census).with_open_records(), census.into())
    }

    fn solve(program: &Program, survey: Survey, census: Rc<Census>) -> Flow {
        let (order, loops) = walking_order(program, &census);
        let mut rules = Rules { program, survey: &survey, ledger: Solver::new(program, &order) };
        rules.start();
        while let Some(rank) = rules.ledger.next(&loops) {
            let (fun, cont) = order[rank];
            if let Some(path) = rules.ledger.facts.entries[cont].clone() {
                rules.walk(fun, cont, path, |_, _, _| {});
            }
        }
        let Solver { mut facts, cells, .. } = rules.ledger;
        facts.cells.extend(
            cells.into_iter().filter(|(_, held)| !held.0.is_none()).map(|(cell, held)| (cell, held.0)),
        );
        Flow { census, survey, facts }
    }
}

/// Every continuation, each after those that lead to it but for the turns of loops. A position here is a
/// *rank*. The ranks of an outermost loop are consecutive, and the second list has them for each of its members.
fn walking_order(program: &Program, census: &Census) -> (Vec<(Fun, Cont)>, Vec<Range<u32>>) {
    let (mut order, mut loops) = (Vec::new(), Vec::new());
    for &fun in &census.funs {
        for clause in &program[fun].clauses {
            let graph = Graph::of(program, clause.entry);
            let mut place = |members: &[usize]| {
                let ranks = order.len() as u32..(order.len() + members.len()) as u32;
                order.extend(members.iter().map(|&position| (fun, graph.conts[position])));
                loops.resize(order.len(), ranks);
            };
            if !(0..graph.conts.len()).any(|position| graph.is_loop_header(position)) {
                (0..graph.conts.len()).for_each(|position| place(&[position]));
                continue;
            }
            for mut members in components(&graph.successors).into_iter().rev() {
                members.sort_unstable();
                place(&members);
            }
        }
    }
    (order, loops)
}

/// Who depends on a fact, and how restless it has been.
#[derive(Clone, Default)]
struct Watch {
    /// The ranks of the continuations that read it.
    readers: SmallVec<[u32; 2]>,
    growths: u8,
}

/// The ledger that grows.
#[derive(Default)]
struct Solver {
    /// All but the cells.
    facts: Certificate,
    vars: SecondaryMap<Var, Watch>,
    cells: FxHashMap<Cell, (Fact, Watch)>,
    subscriptions: FxHashSet<(Cell, u32)>,
    /// The parts of each source that hold objects which have not leaked with it yet.
    holders: FxHashMap<Source, SmallVec<[u32; 2]>>,
    ranks: SecondaryMap<Cont, u32>,
    /// By rank, the lowest rank of its function that control may still reach from there.
    horizons: Vec<u32>,
    pending: Worklist,
    current: u32,
}

impl Solver {
    fn new(program: &Program, order: &[(Fun, Cont)]) -> Solver {
        let mut solver = Solver::default();
        solver.facts.vars.resize(program.vars.len());
        solver.pending = Worklist::below(order.len());
        for (rank, &(_, cont)) in (0..).zip(order) {
            solver.ranks[cont] = rank;
            let mut read = |var: Var| {
                let readers = &mut solver.vars[var].readers;
                readers.extend((readers.last() != Some(&rank)).then_some(rank));
            };
            program[cont].parameters.iter().for_each(|&var| read(var));
            program[cont].for_each_atom(|atom| atom.as_var().into_iter().for_each(&mut read));
        }
        solver.horizons = (0..order.len() as u32).collect();
        let mut horizon = u32::MAX;
        for (rank, &(_, cont)) in order.iter().enumerate().rev() {
            horizon = horizon.min(rank as u32);
            program[cont].exit.for_each_target(|target| {
                if target != Cont::RETURN {
                    horizon = horizon.min(solver.ranks[target]);
                }
            });
            solver.horizons[rank] = horizon;
        }
        (0..order.len())
            .for_each(|rank| solver.horizons[rank] = solver.horizons[solver.horizons[rank] as usize]);
        solver
    }

    /// A loop settles before what follows it is walked. Otherwise going round in order lets a long body take in
    /// many changes with one pass.
    fn next(&mut self, loops: &[Range<u32>]) -> Option<usize> {
        let Range { start, end } = loops[self.current as usize];
        let onward = self.pending.first_from(self.current);
        let again = || self.pending.first_from(start).filter(|&rank| rank < self.current);
        let next = onward.filter(|&rank| rank < end).or_else(again).or(onward);
        self.current = next.or_else(|| self.pending.first_from(0))?;
        self.pending.remove(self.current);
        Some(self.current as usize)
    }

    /// Facts that have become unknown stay true only if what they knew of leaks.
    fn leak_lost_sources(&mut self, joined: &Fact, parts: [&Fact; 2]) {
        if joined.sources.is_unknown() {
            for &source in parts.into_iter().flat_map(|part| part.sources.members()) {
                self.write(Cell::Leaked(source), Fact::ANY);
            }
        }
    }

    /// What an object holds leaks with it. The walk would find that too, but only for one more link of a chain
    /// each time, and a long list is made in one continuation.
    fn leak_contents(&mut self, source: Source) {
        let mut leaked = vec![source];
        while let Some(source) = leaked.pop() {
            for part in self.holders.remove(&source).unwrap_or_default() {
                let sources = self.cells[&Cell::Part(source, part)].0.sources;
                let members = sources.members().iter().copied();
                leaked.extend(
                    members.filter(|&held| self.grow_cell(Cell::Leaked(held), &Fact::ANY).0.is_none()),
                );
            }
        }
    }

    /// Returns what the cell held before, and what it holds now.
    fn grow_cell(&mut self, cell: Cell, fact: &Fact) -> (Fact, Fact) {
        let (held, watch) = self.cells.entry(cell).or_default();
        let before = *held;
        if let Some(after) = watch.grown(&before, fact, true) {
            *held = after;
            self.pending.extend(watch.readers.iter().copied());
        }
        (before, *held)
    }

    fn grow_variable(&mut self, var: Var, fact: Fact, is_parameter: bool) {
        let before = self.facts.vars[var];
        let after = self.vars[var].grown(&before, &fact, is_parameter);
        if let Some(after) = after {
            self.facts.vars[var] = after;
            // The walk of a `let` goes on with the new fact, so it need not start again for that.
            let others = self.vars[var].readers.iter().filter(|&&rank| is_parameter || rank != self.current);
            self.pending.extend(others.copied());
        }
        self.leak_lost_sources(&after.unwrap_or(before), [&before, &fact]);
    }
}

impl Watch {
    /// The fact that covers both, unless the first does. Every cycle passes through one that `widens`.
    fn grown(&mut self, before: &Fact, fact: &Fact, widens: bool) -> Option<Fact> {
        let joined = (!before.covers(fact)).then(|| before.join(fact))?;
        self.growths = self.growths.saturating_add(1);
        Some(if widens && self.growths > PRECISE_STEPS { joined.widened(before) } else { joined })
    }
}

impl Ledger for Solver {
    fn binding(&self, var: Var) -> &Fact {
        &self.facts.vars[var]
    }

    fn read(&mut self, cell: Cell) -> Fact {
        let (fact, watch) = self.cells.entry(cell).or_default();
        if watch.readers.last() != Some(&self.current) && self.subscriptions.insert((cell, self.current)) {
            watch.readers.push(self.current);
        }
        *fact
    }

    fn define(&mut self, var: Var, fact: Fact) {
        self.grow_variable(var, fact, false);
    }

    fn pass(&mut self, var: Var, fact: Fact) {
        self.grow_variable(var, fact, true);
    }

    fn write(&mut self, cell: Cell, fact: Fact) {
        let (before, after) = self.grow_cell(cell, &fact);
        match cell {
            Cell::Leaked(source) if before.is_none() && !after.is_none() => self.leak_contents(source),
            Cell::Part(source, part)
                if before.sources.members().is_empty() && !after.sources.members().is_empty() =>
            {
                self.holders.entry(source).or_default().push(part)
            }
            _ => {}
        }
        self.leak_lost_sources(&after, [&before, &fact]);
    }

    /// Keeps what this path has in common with the others.
    fn enter(&mut self, cont: Cont, path: &Path) {
        let Some(mut known) = self.facts.entries[cont].take() else {
            // What it has shown of variables that are read no more would be carried along to no purpose.
            let horizon = self.horizons[self.ranks[cont] as usize];
            let is_read = |var: Var| self.vars[var].readers.last().is_some_and(|&rank| rank >= horizon);
            let facts = path.facts.iter().filter(|entry| is_read(entry.0)).copied().collect();
            self.facts.entries[cont] = Some(Path { facts, orders: path.orders.clone() });
            self.pending.insert(self.ranks[cont]);
            return;
        };
        let mut changed = false;
        known.orders.0.retain_mut(|order| {
            if path.orders.cover(order) {
                return true;
            }
            changed = true;
            let mut weaker = GAPS.rev().filter(|&plus| plus < order.less.plus);
            let kept = weaker
                .find(|&plus| path.orders.cover(&Order { less: Size { plus, ..order.less }, ..*order }));
            kept.map(|plus| order.less.plus = plus).is_some()
        });
        known.facts.retain_mut(|(var, held)| {
            let Some(fact) = path.get(*var) else {
                changed = true;
                return false;
            };
            let before = *held;
            if !before.covers(fact) {
                (*held, changed) = (before.join(fact), true);
            }
            self.leak_lost_sources(held, [&before, fact]);
            true
        });
        self.facts.entries[cont] = Some(known);
        self.pending.extend(changed.then_some(self.ranks[cont]));
    }
}
