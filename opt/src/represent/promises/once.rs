//! Shows that no thunk is called twice, and that nothing else could tell it from a promise.
//!
//! A value is *precious* if it may be such a thunk, or an object or closure that gives access to one. To pass,
//! return, store, capture or call a precious value *spends* it, and so does loading a precious part of it. If no
//! path spends a variable twice, each thunk has one owner at a time, and a call is its last use. This is an
//! affine type system (Turner, Wadler and Mossin, "Once Upon a Type", 1995), with flow facts for types.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::*;
use thence_runtime::Type;
use thence_runtime::primitive::Inline;
use thence_verify::facts::{Cell, Fact, Source};

use crate::flow::Flow;

/// Each round finds the objects and closures that are one step further from a thunk.
const MAX_ROUNDS: usize = 8;

/// A place, and what is wrong there.
type Objection = (Origin, &'static str);

enum Event {
    Binds(Atom),
    Spends(Atom, Origin),
}

struct Checker<'a> {
    program: &'a Program,
    flow: &'a Flow,
    thunks: &'a FxHashSet<Fun>,
    forces: &'a FxHashSet<Cont>,
    precious: FxHashSet<Source>,
    /// What each function spends of its free variables. Its own name is then precious too.
    captures: FxHashMap<Fun, Vec<Atom>>,
}

/// `forces` end in the calls that stand for `force`, each after a branch on whether it has a procedure.
pub fn check(
    program: &Program,
    flow: &Flow,
    thunks: &FxHashSet<Fun>,
    forces: &FxHashSet<Cont>,
) -> Result<(), Objection> {
    let precious = thunks.iter().map(|&fun| Source::closures(fun)).collect();
    let mut checker = Checker { program, flow, thunks, forces, precious, captures: FxHashMap::default() };
    let nest = program.nest_of(program.main);
    for _ in 0..MAX_ROUNDS {
        let progress = |checker: &Checker| {
            (checker.precious.len(), checker.captures.values().map(Vec::len).sum::<usize>())
        };
        let before = progress(&checker);
        checker.look_at_cells()?;
        for &(fun, _) in nest.iter().rev().filter(|(fun, _)| flow.census.is_reached(*fun)) {
            checker.function(fun)?;
        }
        if progress(&checker) == before {
            return Ok(());
        }
    }
    Err((Origin::NOWHERE, "promises lie too deep in other objects"))
}

impl Checker<'_> {
    fn look_at_cells(&mut self) -> Result<(), Objection> {
        let mut holders = Vec::new();
        for (&cell, fact) in &self.flow.facts.cells {
            match cell {
                Cell::Part(source, _) if self.holds(fact) => holders.push(source),
                Cell::Global(_) if self.holds(fact) => {
                    return Err((Origin::NOWHERE, "a top-level variable keeps one"));
                }
                Cell::Leaked(source) if self.precious.contains(&source) => {
                    return Err((Origin::NOWHERE, "one goes where the compiler cannot follow it"));
                }
                _ => {}
            }
        }
        self.precious.extend(holders);
        Ok(())
    }

    fn fact(&self, atom: Atom) -> Fact {
        match atom {
            Atom::Var(var) => self.flow.facts.vars[var],
            Atom::Fun(fun) => Fact::closure_of(fun),
            Atom::Literal(literal) => Fact::of_literal(&self.program.literals, literal),
        }
    }

    fn holds(&self, fact: &Fact) -> bool {
        fact.sources.members().iter().any(|source| self.precious.contains(source))
    }

    /// Each `delay` of a thunk's name makes a new promise, so only what that captures counts.
    fn is_precious(&self, atom: Atom) -> bool {
        atom.as_fun().map_or_else(|| self.holds(&self.fact(atom)), |fun| self.captures.contains_key(&fun))
    }

    /// Whether each precious object that it may be is such a one.
    fn may_only_be(&self, atom: Atom, is_fit: impl Fn(Source) -> bool) -> bool {
        self.fact(atom)
            .sources
            .members()
            .iter()
            .all(|&source| !self.precious.contains(&source) || is_fit(source))
    }

    fn is_thunk(&self, source: Source) -> bool {
        source.fun().is_some_and(|fun| self.thunks.contains(&fun))
    }

    /// Goes backwards through a function, with the set of what is yet to be spent.
    fn function(&mut self, fun: Fun) -> Result<(), Objection> {
        let mut captured = FxHashSet::default();
        for clause in &self.program[fun].clauses {
            let graph = Graph::of(self.program, clause.entry);
            let events: Vec<Vec<Event>> =
                graph.conts.iter().map(|&cont| self.events(cont)).collect::<Result<_, _>>()?;
            let (mut later, mut changed) = (vec![FxHashSet::<Atom>::default(); events.len()], true);
            while std::mem::take(&mut changed) {
                for (position, events) in events.iter().enumerate().rev() {
                    let mut spent: FxHashSet<Atom> =
                        graph.successors[position].iter().flat_map(|&to| &later[to]).copied().collect();
                    for event in events.iter().rev() {
                        match *event {
                            Event::Binds(atom) => _ = spent.remove(&atom),
                            Event::Spends(atom, _) if spent.insert(atom) => {}
                            Event::Spends(_, origin) => {
                                return Err((origin, "one may be used again after this"));
                            }
                        }
                    }
                    changed |= spent.len() > later[position].len();
                    later[position] = spent;
                }
            }
            captured.extend(later.swap_remove(0));
        }
        if !captured.is_empty() {
            self.precious.insert(Source::closures(fun));
            self.captures.insert(fun, captured.into_iter().collect());
        }
        Ok(())
    }

    fn events(&self, cont: Cont) -> Result<Vec<Event>, Objection> {
        let Continuation { parameters, body, exit, .. } = &self.program[cont];
        let mut events: Vec<Event> = parameters.iter().map(|&var| Event::Binds(var.into())).collect();
        let spend = |events: &mut Vec<Event>, atom: Atom, origin: Origin| {
            events.extend(self.is_precious(atom).then_some(Event::Spends(atom, origin)))
        };
        for statement in body {
            match statement {
                Statement::Let(var, operation) => {
                    let spent = self.spent_by(operation, self.is_precious((*var).into()))?;
                    spent.iter().for_each(|&atom| spend(&mut events, atom, operation.origin));
                    events.push(Event::Binds((*var).into()));
                }
                Statement::Funs(funs) => {
                    events.extend(funs.iter().map(|&fun| Event::Binds(fun.into())));
                    for &fun in funs {
                        let captured = self.captures.get(&fun).into_iter().flatten();
                        captured.for_each(|&atom| spend(&mut events, atom, self.program[fun].origin));
                    }
                }
            }
        }
        match exit {
            Exit::Branch(_, [call, _]) if self.forces.contains(call) => {}
            Exit::Branch(operation, _) | Exit::Stop(operation) => _ = self.spent_by(operation, false)?,
            Exit::Call(call)
                if !self.forces.contains(&cont)
                    && !self.may_only_be(call.callee, |it| it.fun().is_some() && !self.is_thunk(it)) =>
            {
                return Err((call.origin, "one may be called here"));
            }
            Exit::Jump(..) | Exit::Call(_) => {
                exit.for_each_atom(|atom| spend(&mut events, atom, exit.origin()))
            }
            Exit::Switch(_) | Exit::Unreachable => {}
        }
        Ok(events)
    }

    /// An operation may not show a thunk, not even in an error.
    fn spent_by<'a>(&self, operation: &'a Operation, gives_precious: bool) -> Result<&'a [Atom], Objection> {
        let operands = &operation.arguments[..];
        let first_is = |is_fit: &dyn Fn(Source) -> bool| {
            self.may_only_be(operands[0], is_fit)
                && operands[1..].iter().all(|&atom| !self.holds(&self.fact(atom)))
        };
        let record = || {
            operands[1].as_literal().filter(|_| self.program.names_its_fields(operation)).map(Source::records)
        };
        let is_fit = match operation.inline() {
            _ if operands.iter().all(|&atom| !self.holds(&self.fact(atom))) => return Ok(&[]),
            Some(Inline::Cons | Inline::Values) => return Ok(operands),
            Some(Inline::Record) if self.program.names_its_fields(operation) => return Ok(operands),
            Some(Inline::Is(wanted)) if !wanted.overlaps(Type::PROCEDURE | Type::RECORD) => true,
            Some(Inline::Is(_) | Inline::IsRecord) => first_is(&|source| !self.is_thunk(source)),
            Some(Inline::Path("a" | "d")) => first_is(&|source| source.kind() == Type::PAIR),
            Some(Inline::RecordRef) => first_is(&|source| Some(source) == record()),
            _ => false,
        };
        match is_fit {
            true => Ok(&operands[..usize::from(gives_precious)]),
            false => Err((operation.origin, "this operation could tell one from a procedure, or keep it")),
        }
    }
}
