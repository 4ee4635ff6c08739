//! Occurrence counts, over the code that the main function can reach. After an edit, only the functions
//! that it touched are counted again.

use std::ops::Deref;

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntitySet, SecondaryMap};

use super::Digest;
use crate::ir::*;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FunUses {
    /// Every mention, calls included.
    pub all: u32,
    /// The mentions as the operator of a call for which [`Program::plain_callee`] holds.
    pub calls: u32,
    /// The mentions of its own [`Cont::RETURN`].
    pub returns: u32,
    /// Its statements and exits, without those of the functions inside it.
    pub size: u32,
    pub is_operator: bool,
}

#[derive(Clone, Default, PartialEq)]
pub struct Counts {
    pub fun_uses: SecondaryMap<Fun, FunUses>,
    pub cont_uses: SecondaryMap<Cont, u32>,
    pub var_uses: SecondaryMap<Var, u32>,
}

/// The revisions of the census at which something last happened to a function.
#[derive(Clone, Copy, Default)]
pub struct History {
    /// Its code was counted. Zero if it is not in the counts.
    pub changed: u32,
    /// Code that mentions it, or that uses its variables, came or went.
    pub stirred: u32,
}

#[derive(Clone, Copy, Default)]
struct Binding {
    binder: PackedOption<Fun>,
    /// The revision at which that was seen to bind it.
    revision: u32,
    exposures: u32,
    captures: u32,
}

#[derive(Clone, Default)]
pub struct Census {
    /// The main function and those that reachable code mentions, each after one that mentions it.
    pub funs: Vec<Fun>,
    /// The continuations of each, every one after those that dominate it.
    pub conts: SecondaryMap<Fun, Vec<Cont>>,
    pub counts: Counts,
    pub digests: SecondaryMap<Fun, Digest>,
    /// The variables that a function other than their own uses.
    pub captured: EntitySet<Var>,
    /// The variables that are used other than by inspection, and so may be stored through.
    pub(super) exposed: EntitySet<Var>,
    pub revision: u32,
    pub history: SecondaryMap<Fun, History>,
    owners: SecondaryMap<Cont, PackedOption<Fun>>,
    bindings: SecondaryMap<Var, Binding>,
}

impl Deref for Census {
    type Target = Counts;

    fn deref(&self) -> &Counts {
        &self.counts
    }
}

impl Census {
    pub fn of(program: &Program) -> Census {
        let mut census = Census::default();
        census.update(program, &Edits::default());
        census
    }

    /// Makes a new revision, which describes the program after these edits.
    pub fn update(&mut self, program: &Program, edits: &Edits) {
        self.revision += 1;
        self.counts.var_uses.resize(program.vars.len());
        self.bindings.resize(program.vars.len());
        for cont in edits.conts.iter() {
            self.owners[cont].expand().into_iter().for_each(|fun| self.forget(fun));
        }
        edits.funs.iter().for_each(|fun| self.forget(fun));

        let before = std::mem::replace(&mut self.funs, vec![program.main]);
        before.iter().for_each(|&fun| self.counts.fun_uses[fun] = FunUses::default());
        self.counts.fun_uses[program.main].all = 1;
        let mut next = 0;
        while let Some(&fun) = self.funs.get(next) {
            if self.history[fun].changed == 0 {
                self.count(program, fun);
            }
            self.reach_mentioned(program, fun);
            next += 1;
        }
        for fun in before {
            if !self.is_reached(fun) {
                self.forget(fun);
            }
        }
    }

    fn reach_mentioned(&mut self, program: &Program, fun: Fun) {
        let (digest, uses) = (&self.digests[fun], &mut self.counts.fun_uses);
        uses[fun] = FunUses {
            returns: digest.returns,
            size: digest.size,
            is_operator: program.is_operator(fun),
            ..uses[fun]
        };
        for mention in &digest.mentions {
            let takes = |count: u32| {
                program
                    .plain_entry(mention.fun)
                    .is_some_and(|it| program[it].parameters.len() as u32 == count)
            };
            let used = &mut uses[mention.fun];
            used.all += 1;
            used.calls += u32::from(mention.count.is_some_and(takes));
            self.funs.extend((used.all == 1).then_some(mention.fun));
        }
    }

    fn count(&mut self, program: &Program, fun: Fun) {
        let (mut digest, mut conts) =
            (std::mem::take(&mut self.digests[fun]), std::mem::take(&mut self.conts[fun]));
        for &Clause { entry, .. } in &program[fun].clauses {
            (self.owners[entry], self.counts.cont_uses[entry]) = (fun.into(), 0);
            conts.push(entry);
        }
        let mut next = 0;
        while let Some(&cont) = conts.get(next) {
            digest.add(program, cont);
            for var in program[cont].bound() {
                let binding = &mut self.bindings[var];
                (binding.binder, binding.revision) = (fun.into(), self.revision);
            }
            program[cont].exit.for_each_target(|target| {
                if target == Cont::RETURN {
                    digest.returns += 1;
                } else if self.owners[target] == fun.into() {
                    self.counts.cont_uses[target] += 1;
                    digest.has_join = true;
                } else {
                    (self.owners[target], self.counts.cont_uses[target]) = (fun.into(), 1);
                    conts.push(target);
                }
            });
            next += 1;
        }
        for &(var, is_exposed) in &digest.uses {
            let binding = &mut self.bindings[var];
            self.counts.var_uses[var] += 1;
            if is_exposed {
                binding.exposures += 1;
                self.exposed.insert(var);
            }
            if binding.binder != fun.into() || binding.revision != self.revision {
                binding.captures += 1;
                self.captured.insert(var);
                digest.captured.push(var);
            }
        }
        digest.mentions.iter().for_each(|mention| self.history[mention.fun].stirred = self.revision);
        (self.digests[fun], self.conts[fun], self.history[fun].changed) = (digest, conts, self.revision);
    }

    /// Takes a function out of the counts.
    fn forget(&mut self, fun: Fun) {
        if std::mem::take(&mut self.history[fun].changed) == 0 {
            return;
        }
        for cont in self.conts[fun].drain(..) {
            // A function that has died may have left it to another.
            if self.owners[cont] == fun.into() {
                (self.owners[cont], self.counts.cont_uses[cont]) = (None.into(), 0);
            }
        }
        let digest = &mut self.digests[fun];
        for &(var, is_exposed) in &digest.uses {
            self.counts.var_uses[var] -= 1;
            self.bindings[var].exposures -= u32::from(is_exposed);
            if self.bindings[var].exposures == 0 {
                self.exposed.remove(var);
            }
        }
        for &var in &digest.captured {
            let binding = &mut self.bindings[var];
            binding.captures -= 1;
            if binding.captures == 0 {
                self.captured.remove(var);
            }
            binding.binder.expand().into_iter().for_each(|it| self.history[it].stirred = self.revision);
        }
        digest.mentions.iter().for_each(|mention| self.history[mention.fun].stirred = self.revision);
        digest.clear();
    }

    /// The function that binds a variable of reachable code.
    #[inline]
    pub fn binder(&self, var: Var) -> Option<Fun> {
        self.bindings[var].binder.expand()
    }

    /// Every continuation, with its function.
    pub fn all_conts(&self) -> impl Iterator<Item = (Fun, Cont)> {
        self.conts_in(&self.funs)
    }

    pub fn conts_in<'a>(&'a self, funs: &'a [Fun]) -> impl Iterator<Item = (Fun, Cont)> {
        funs.iter().flat_map(|&fun| self.conts[fun].iter().map(move |&cont| (fun, cont)))
    }

    /// In order, the functions whose digests pass a test.
    pub fn funs_where(&self, mut is_wanted: impl FnMut(Fun, &Digest) -> bool) -> Vec<Fun> {
        self.funs.iter().copied().filter(|&fun| is_wanted(fun, &self.digests[fun])).collect()
    }

    /// Whether it has all that a census taken afresh has.
    pub fn is_true_of(&self, program: &Program) -> bool {
        let fresh = Census::of(program);
        let agrees = |&fun: &Fun| {
            let (own, other) = (&self.digests[fun], &fresh.digests[fun]);
            self.conts[fun] == fresh.conts[fun] && own.inner == other.inner && own.written == other.written
        };
        self.funs == fresh.funs
            && self.counts == fresh.counts
            && self.funs.iter().all(agrees)
            && self.captured.iter().eq(fresh.captured.iter())
            && self.exposed.iter().eq(fresh.exposed.iter())
    }
}

impl Counts {
    #[inline]
    pub fn is_reached(&self, fun: Fun) -> bool {
        self.fun_uses[fun].all > 0
    }

    /// Whether every use of the function is a plain call, so that it may change how it is called.
    #[inline]
    pub fn is_known(&self, fun: Fun) -> bool {
        let FunUses { all, calls, is_operator, .. } = self.fun_uses[fun];
        all == calls && !is_operator
    }
}
