//! The built-in procedures that small forms share: those given to `eval`, and those that had to wait for it.
//!
//! A unit has its own copy of each built-in procedure that it reaches, for the optimizer to work on. For a
//! small form that is most of the cost. So one that is copied a second time is compiled by itself, and such
//! forms call that from then on.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use thence_runtime::Held;

use super::Linker;
use crate::emit::Powers;
use crate::scope::Variable;

/// A form of at most so many expressions is small.
pub const SMALL_FORM: usize = 200;
/// A built-in procedure of at most so many, which needs no other, is as cheap to copy as to call.
pub const TINY_PROCEDURE: usize = 16;

pub type Shared = Arc<FxHashMap<Variable, (Held, Powers)>>;

#[derive(Default)]
pub struct Builtins {
    pub shared: Shared,
    copied: FxHashSet<Variable>,
    pub wanted: Vec<Shareable>,
}

pub struct Shareable {
    pub(crate) variable: Variable,
    pub(crate) powers: Powers,
}

impl Linker<'_> {
    /// Notes the built-in procedures that a small form names and has copied.
    pub fn note_copies(&self, builtins: &mut Builtins) {
        let own_steps = &self.unit.steps[..self.unit.own_steps];
        let named =
            own_steps.iter().flat_map(|step| &step.mentions.uses).flat_map(|&(it, _)| self.sources(it, 0));
        let copies: FxHashSet<_> = named
            .filter(|&it| self.unit.worth_sharing.contains(&it) && self.procedure(it).is_some())
            .collect();
        for variable in copies {
            if !builtins.copied.insert(variable) {
                builtins.wanted.push(Shareable { variable, powers: self.builtin_powers()[&variable] });
            }
        }
    }
}
