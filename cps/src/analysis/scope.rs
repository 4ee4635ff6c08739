//! What is in scope where.

use rustc_hash::FxHashSet;

use crate::ir::*;

impl Program {
    /// The variables and functions that a function uses from outside itself.
    pub fn free_atoms(&self, fun: Fun) -> Vec<Atom> {
        let conts: Vec<Cont> = self.nest_of(fun).into_iter().flat_map(|(_, conts)| conts).collect();
        let bound = conts
            .iter()
            .flat_map(|&cont| self[cont].bound().map(Atom::Var).chain(self[cont].funs().map(Atom::Fun)));
        let (mut seen, mut free) = (bound.chain([fun.into()]).collect::<FxHashSet<Atom>>(), Vec::new());
        for &cont in &conts {
            self[cont].for_each_atom(|atom| {
                free.extend((atom.as_literal().is_none() && seen.insert(atom)).then_some(atom))
            });
        }
        free
    }

    /// The functions that are in scope everywhere.
    pub fn top_level(&self) -> &[Fun] {
        match self[self[self.main].clauses[0].entry].body.first() {
            Some(Statement::Funs(funs)) => funs,
            _ => &[],
        }
    }
}
