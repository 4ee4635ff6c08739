//! Which function binds each variable and function, and so which of them closures capture.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashSet;

use super::Census;
use crate::ir::*;

pub struct Binders {
    vars: SecondaryMap<Var, PackedOption<Fun>>,
    funs: SecondaryMap<Fun, PackedOption<Fun>>,
}

impl Binders {
    pub fn of(program: &Program, census: &Census) -> Binders {
        let mut binders =
            Binders { vars: SecondaryMap::with_capacity(program.vars.len()), funs: SecondaryMap::new() };
        for (fun, cont) in census.all_conts() {
            program[cont].bound().for_each(|var| binders.vars[var] = fun.into());
            program[cont].funs().for_each(|inner| binders.funs[inner] = fun.into());
        }
        binders
    }

    /// None for a literal, and for the main function.
    pub fn of_atom(&self, atom: impl Into<Atom>) -> Option<Fun> {
        match atom.into() {
            Atom::Var(var) => self.vars[var].expand(),
            Atom::Fun(fun) => self.funs[fun].expand(),
            Atom::Literal(_) => None,
        }
    }

    /// A function, then each that it is bound inside.
    pub fn enclosing(&self, fun: Fun) -> impl Iterator<Item = Fun> {
        std::iter::successors(Some(fun), |&fun| self.of_atom(fun))
    }

    /// The variables that a function other than their own uses.
    pub fn captured(&self, program: &Program, census: &Census) -> EntitySet<Var> {
        let mut captured = EntitySet::new();
        for (fun, cont) in census.all_conts() {
            program[cont].for_each_atom(|atom| {
                captured.extend(atom.as_var().filter(|&var| self.of_atom(var) != Some(fun)))
            });
        }
        captured
    }
}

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
