//! Gives recursive definitions their final shape, once all their uses are known.
//!
//! `group.rs` does this for `letrec` and bodies. The other files do it for the top level of a unit:
//! `reach.rs` finds what the unit reaches and shares, and `store.rs` decides where each variable
//! lives. Both rest on `timing.rs`, which proves most uses to come after their definitions.

#[path = "letrec.rs"]
mod group;
mod reach;
mod store;
mod timing;
#[path = "warnings.rs"]
mod warn;

use std::path::PathBuf;

use rustc_hash::FxHashMap;
use thence_ast::{Global, Sharing, Var};
use thence_runtime::Cell;

use crate::binding::{Time, Variable};
use crate::expand::{Access, Expander, Purpose};

/// What later units can get at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exposure {
    Nothing,
    /// The exports of libraries, and what their macros name.
    Libraries,
    /// Also the unit's own top level.
    Everything,
}

/// What later units must know of this one.
pub struct Linked {
    pub exposure: Exposure,
    pub homes: Vec<(Variable, (Cell, Sharing))>,
    pub loading_folders: Vec<PathBuf>,
    /// The first form that may use a macro which is defined only while the unit runs.
    pub pause: Option<Time>,
}

/// What this unit does with a variable.
#[derive(Clone, Copy, Default)]
struct Facts {
    /// The first step that defines it.
    step: Option<usize>,
    /// Whether it is assigned, or defined twice.
    assigned: bool,
}

struct Linker<'a, 'w> {
    expander: &'a mut Expander<'w>,
    facts: FxHashMap<Variable, Facts>,
    exposure: Exposure,
    /// The steps before this one are the user's, and the others are built in.
    builtin_steps: usize,
    /// For each of the user's steps, the first step during which the code under its λs may run.
    runs: Vec<usize>,
    reached: Vec<bool>,
    /// The first step during which another unit may add to this one's top level.
    first_load: usize,
    loading_folders: Vec<PathBuf>,
    procedures: FxHashMap<Variable, Var>,
    globals: FxHashMap<Variable, Global>,
}

impl Expander<'_> {
    pub fn link(&mut self) -> Linked {
        let mut linker = Linker::new(self);
        linker.reach();
        let pause = linker.pause();
        linker.warn();
        linker.store();
        let (homes, Linker { exposure, loading_folders, .. }) = (linker.homes(), linker);
        Linked { exposure, homes, loading_folders, pause }
    }
}

impl<'a, 'w> Linker<'a, 'w> {
    fn new(expander: &'a mut Expander<'w>) -> Linker<'a, 'w> {
        let mut facts: FxHashMap<Variable, Facts> = FxHashMap::default();
        for (index, step) in expander.steps.iter().enumerate() {
            for &variable in step.target.names() {
                let facts = facts.entry(variable).or_default();
                facts.assigned |= facts.step.is_some();
                facts.step.get_or_insert(index);
            }
            for &(variable, _) in
                step.uses.iter().filter(|(_, usage)| matches!(usage.access, Access::Write(_)))
            {
                facts.entry(variable).or_default().assigned = true;
            }
        }
        let exposure =
            if expander.purpose == Purpose::Program { Exposure::Nothing } else { Exposure::Everything };
        let (runs, reached, loading_folders, procedures, globals) = Default::default();
        Linker {
            builtin_steps: expander.steps.len(),
            expander,
            facts,
            exposure,
            runs,
            reached,
            first_load: timing::LAST,
            loading_folders,
            procedures,
            globals,
        }
    }

    /// An entry that is only looked at is linked as part of a file would be: every name that it uses
    /// is defined, and no later unit defines anew its procedures or the built-in ones.
    fn is_look_at_entry(&self) -> bool {
        self.expander.purpose == Purpose::Entry && self.expander.options.dry
    }

    fn facts(&self, variable: Variable) -> Facts {
        self.facts.get(&variable).copied().unwrap_or_default()
    }
}
