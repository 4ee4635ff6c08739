//! What a program sets up once and keeps: the code that runs at most once, and the globals that one
//! store there gives their value.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use thence_runtime::primitive::Checks;

use super::calls::call_at;
use super::{Census, Graph, Reentry};
use crate::ir::*;

pub struct Statics {
    /// For a global with just one store, what that stores, and whether it runs at most once.
    stores: SecondaryMap<Global, Stores>,
    /// The variables that are bound at most once in a run.
    once: EntitySet<Var>,
    /// The operations that bind those to constructors and globals.
    definitions: FxHashMap<Var, Operation>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Stores {
    #[default]
    None,
    Once(Atom),
    /// They may run often, but all store this.
    Alike(Atom),
    Several,
}

impl Statics {
    pub fn of(program: &Program, census: &Census) -> Statics {
        let runs_once = running_once(program, census);
        let mut statics = Statics {
            stores: SecondaryMap::new(),
            once: EntitySet::new(),
            definitions: FxHashMap::default(),
        };
        let starts_once = |fun: Fun| runs_once.contains(census.conts[fun][0]);
        let funs = census.funs_where(|fun, digest| !digest.globals_stored.is_empty() || starts_once(fun));
        for (_, cont) in census.conts_in(&funs) {
            let is_once = runs_once.contains(cont);
            for operation in program[cont].operations() {
                let (Op::SetGlobal(global), &[value]) = (operation.op, &operation.arguments[..]) else {
                    continue;
                };
                statics.stores[global] = match statics.stores[global] {
                    _ if program.globals[global].sharing == Sharing::Writable => Stores::Several,
                    Stores::None if is_once => Stores::Once(value),
                    Stores::None => Stores::Alike(value),
                    Stores::Once(other) | Stores::Alike(other) if other == value => Stores::Alike(value),
                    _ => Stores::Several,
                };
            }
            if is_once {
                statics.once.extend(program[cont].bound());
                let kept = program[cont]
                    .lets()
                    .filter(|(_, it)| it.is_constructor() || matches!(it.op, Op::Global(_)));
                statics.definitions.extend(kept.map(|(var, operation)| (var, operation.clone())));
            }
        }
        statics
    }

    /// The atom that every store to this global stores.
    pub fn stored(&self, global: Global) -> Option<Atom> {
        if let Stores::Once(value) | Stores::Alike(value) = self.stores[global] { Some(value) } else { None }
    }

    /// The global that this operation reads, if that has one value for good by then.
    pub fn settled_global(&self, read: &Operation) -> Option<Global> {
        let Op::Global(global) = read.op else { return None };
        (read.skips(Checks::INITIALIZED) && matches!(self.stores[global], Stores::Once(_))).then_some(global)
    }

    pub fn is_bound_once(&self, var: Var) -> bool {
        self.once.contains(var)
    }

    /// The settled global that a variable was read from.
    pub fn read_from(&self, var: Var) -> Option<Global> {
        self.settled_global(self.definitions.get(&var)?)
    }

    /// The constructor of the one object that this atom stands for.
    pub fn constructor(&self, mut atom: Atom) -> Option<&Operation> {
        // Globals may be defined as one another, and in dead code even in a cycle.
        for _ in 0..8 {
            match self.read_from(atom.as_var()?) {
                Some(global) => atom = self.stored(global)?,
                None => return self.definitions.get(&atom.as_var()?).filter(|it| it.is_constructor()),
            }
        }
        None
    }
}

/// The continuations of the main function, and of functions that only one of these calls, that lie in no
/// loop and after no call that may return twice.
fn running_once(program: &Program, census: &Census) -> EntitySet<Cont> {
    let (reentry, mut once) = (Reentry::of(program, census), EntitySet::new());
    let mut pending = vec![program.main];
    while let Some(fun) = pending.pop() {
        let graph = Graph::of(program, program[fun].clauses[0].entry);
        let mut repeats = graph.in_loops();
        let returns_twice = |&position: &usize| {
            call_at(program, graph.conts[position]).is_some_and(|it| reentry.may_return_twice(it))
        };
        let mut reentered: Vec<usize> = (0..graph.conts.len()).filter(returns_twice).collect();
        let mut seen = vec![false; graph.conts.len()];
        while let Some(position) = reentered.pop() {
            for &next in &graph.successors[position] {
                repeats[next] = true;
                reentered.extend((!std::mem::replace(&mut seen[next], true)).then_some(next));
            }
        }
        for (&cont, _) in graph.conts.iter().zip(repeats).filter(|(_, repeats)| !repeats) {
            once.insert(cont);
            let callee = call_at(program, cont).and_then(|call| program.plain_callee(call));
            pending.extend(callee.filter(|&callee| census.fun_uses[callee].all == 1));
        }
    }
    once
}
