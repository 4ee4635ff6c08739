//! Gives recursive definitions their final shape, once all their uses are known.
//!
//! `letrec.rs` does this for `letrec` and bodies, and `instance.rs` for the code of a transformer. The
//! other files do it for the top level of a unit: `reach.rs` finds what the unit reaches and shares,
//! `hazards.rs` finds from where on the run may upset what was compiled ahead, and `store.rs` decides where
//! each variable lives. They rest on `timing.rs`, which proves most uses to come after their definitions.

mod custom_ports;
mod hazards;
mod instance;
mod letrec;
mod libraries;
mod reach;
mod shared;
mod store;
mod timing;
mod warnings;

pub use custom_ports::{note_custom_ports, port_substitutes};
pub use hazards::Hazards;
pub use instance::link_instance;
pub use libraries::await_library;
pub use reach::EVALUATION;
use rustc_hash::{FxHashMap, FxHashSet};
pub use shared::{Builtins, SMALL_FORM, Shareable};
use shared::{Shared, TINY_PROCEDURE};
use thence_ast::{Expr, Global, Kind, Program, Sharing, Var};
use thence_runtime::{Cell, Held, SourceId, Span};
pub use warnings::Unbound;

use crate::emit::{Access, Code, Mentions, Powers};
use crate::options::Options;
use crate::scope::{Target, Time, Top, Tops, Variable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// A program or a script, which shares only what it must.
    Program,
    /// An entry of the REPL.
    Entry,
    /// For `eval`, `load` or `environment`.
    Evaluation,
}

/// What later units can get at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exposure {
    Nothing,
    /// No variable, but the program works on syntax objects, which refer to its forms.
    Syntax,
    /// The exports of libraries, and what their macros name.
    Libraries,
    /// Also the unit's own top level.
    Everything,
}

/// A top-level definition or expression that has been expanded.
pub struct Step {
    pub target: Target<Variable>,
    pub value: Expr,
    pub mentions: Mentions,
    pub span: Span,
    pub top: Top,
    pub time: Time,
    /// Where it comes among the built-in definitions, if it is one.
    pub rank: Option<usize>,
}

/// The steps of a unit, and what the search through them has learnt.
pub struct Steps {
    steps: Vec<Step>,
    /// The steps before this one are the user's, and the others are built in.
    own_steps: usize,
    home: Top,
    purpose: Purpose,
    options: Options,
    /// Whether the unit is the rest of a file, which a continuation may return to.
    may_run_again: bool,
    facts: FxHashMap<Variable, Facts>,
    exposure: Exposure,
    /// What the search in progress has found to be exposed, and the variables that it has yet to follow.
    found: Option<Exposure>,
    wanted: Vec<Variable>,
    /// For each of the user's steps, the first step during which the code under its λs may run.
    runs: Vec<usize>,
    reached: Vec<bool>,
    /// The texts that call `load` at run time.
    loaders: Vec<SourceId>,
    /// The built-in procedures that it calls and does not copy, if it is a small form.
    pub shared: Option<Shared>,
    worth_sharing: FxHashSet<Variable>,
}

/// What this unit does with a variable.
#[derive(Clone, Copy, Default)]
struct Facts {
    /// The first step that defines it.
    step: Option<usize>,
    /// Whether it is assigned, or defined twice.
    assigned: bool,
}

/// What later units must know of this one.
pub struct Linked {
    pub exposure: Exposure,
    pub homes: Vec<(Variable, (Cell, Sharing))>,
    /// The variables that it defines or assigns.
    pub set: Vec<Variable>,
    pub loaders: Vec<SourceId>,
}

pub struct Linker<'a> {
    unit: &'a mut Steps,
    code: &'a mut Code,
    tops: &'a mut Tops,
    procedures: FxHashMap<Variable, Var>,
    globals: FxHashMap<Variable, Global>,
}

impl Steps {
    pub fn new(
        steps: Vec<Step>,
        home: Top,
        purpose: Purpose,
        options: Options,
        may_run_again: bool,
    ) -> Steps {
        let mut facts: FxHashMap<Variable, Facts> = FxHashMap::default();
        for (index, step) in steps.iter().enumerate() {
            for &variable in step.target.names() {
                let facts = facts.entry(variable).or_default();
                facts.assigned |= facts.step.is_some();
                facts.step.get_or_insert(index);
            }
            for &(variable, usage) in &step.mentions.uses {
                if matches!(usage.access, Access::Write(_)) {
                    facts.entry(variable).or_default().assigned = true;
                }
            }
        }
        Steps {
            own_steps: steps.len(),
            reached: vec![false; steps.len()],
            steps,
            home,
            purpose,
            options,
            may_run_again,
            facts,
            exposure: if purpose == Purpose::Program { Exposure::Nothing } else { Exposure::Everything },
            found: None,
            wanted: Vec::new(),
            runs: Vec::new(),
            loaders: Vec::new(),
            shared: None,
            worth_sharing: FxHashSet::default(),
        }
    }

    /// Supplies what [`Linker::next_missing`] has asked for.
    pub fn add_builtin(&mut self, variable: Variable, step: Step, assigned: bool, size: usize) {
        self.worth_sharing
            .extend((size > TINY_PROCEDURE || !step.mentions.uses.is_empty()).then_some(variable));
        self.facts.insert(variable, Facts { step: Some(self.steps.len()), assigned });
        self.steps.push(step);
        self.reached.push(false);
    }

    pub fn exposure(&self) -> Exposure {
        self.exposure
    }

    /// The time of one of the user's steps.
    pub fn time_of(&self, step: usize) -> Option<Time> {
        self.steps[..self.own_steps].get(step).map(|step| step.time)
    }

    /// Whether a variable is defined as a constant or a λ, and never assigned.
    pub fn is_fixed(&self, variable: Variable, program: &Program) -> bool {
        let step = self.facts.get(&variable).and_then(|facts| facts.step.filter(|_| !facts.assigned));
        step.is_some_and(|step| {
            matches!(program.exprs[self.steps[step].value].kind, Kind::Literal(_) | Kind::Lambda(_))
        })
    }

    /// Whether the run may use a variable of the unit's own top level.
    pub fn uses(&self, variable: Variable) -> bool {
        let mut reached = self.steps.iter().zip(&self.reached).filter(|&(_, &is_reached)| is_reached);
        self.exposure == Exposure::Everything
            || reached.any(|(step, _)| step.mentions.uses.iter().any(|&(used, _)| used == variable))
    }

    pub fn assigns(&self, variable: Variable) -> bool {
        self.facts.get(&variable).is_some_and(|facts| facts.assigned)
    }
}

impl<'a> Linker<'a> {
    pub fn new(unit: &'a mut Steps, code: &'a mut Code, tops: &'a mut Tops) -> Linker<'a> {
        Linker { unit, code, tops, procedures: FxHashMap::default(), globals: FxHashMap::default() }
    }

    /// Completes the program, once nothing is missing.
    pub fn finish(mut self, hazards: &Hazards, unbound: Unbound) -> Linked {
        if self.unit.purpose != Purpose::Evaluation {
            self.warn(unbound);
        }
        let forms = self.store(hazards);
        let mut laid_out: Vec<_> = self.defer_libraries(forms, hazards).into_iter().map(|it| it.1).collect();
        let last = self.unit.steps[..self.unit.own_steps].last();
        if !last.is_some_and(|step| matches!(step.target, Target::Effect) && step.top == self.unit.home) {
            laid_out.push(self.code.unspecified(Span::default()));
        }
        self.code.program.forms = laid_out;
        Linked {
            exposure: self.unit.exposure,
            homes: self.homes(),
            set: self.unit.facts.keys().copied().collect(),
            loaders: std::mem::take(&mut self.unit.loaders),
        }
    }

    fn shared(&self, variable: Variable) -> Option<&(Held, Powers)> {
        self.unit.shared.as_ref()?.get(&variable)
    }

    fn facts(&self, variable: Variable) -> Facts {
        self.unit.facts.get(&variable).copied().unwrap_or_default()
    }

    /// Whether this unit or an earlier one defines or assigns a variable.
    fn is_set(&self, variable: Variable) -> bool {
        self.tops.variables[variable].is_set || self.unit.facts.contains_key(&variable)
    }
}
