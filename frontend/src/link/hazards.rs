//! From which step on may the run upset what was compiled ahead of it?
//!
//! A unit is expanded before any of it runs. That gives the meaning of one form after another only until
//! the run can define a macro, change a file that a later form loads, or come back to a form. Each of
//! these is a power of some primitives and built-in variables, and passes to whatever mentions them.

use rustc_hash::FxHashMap;
use thence_ast::Conduct;

use super::timing::{self, LAST};
use super::{EVALUATION, Exposure, Facts, Linker};
use crate::emit::{Access, Powers, Use};
use crate::scope::{Binding, Variable};

/// The first of the user's steps during which each thing may happen, or [`LAST`].
pub struct Hazards {
    pub evaluation: usize,
    pub files: usize,
    pub capture: usize,
    /// A computation whose length has no bound in its text.
    pub delay: usize,
    /// Whether `eval` or `load` may be called by the unit, or later by one of its procedures.
    pub evaluates: bool,
    pub conduct: Conduct,
}

/// The built-in procedures whose continuations are only used to leave them, and once.
const ESCAPING: [&str; 2] = ["%guard", "%host"];

impl Linker<'_> {
    /// What an earlier unit has defined may have the `inherited` powers.
    pub fn hazards(&self, inherited: Powers) -> Hazards {
        let nodes = self.nodes(false);
        let mut hazards = Hazards {
            evaluation: LAST,
            files: LAST,
            capture: LAST,
            delay: LAST,
            evaluates: false,
            conduct: Conduct::Tame,
        };
        let (runs, builtins) = (timing::first_runs(&nodes), self.builtin_powers());
        for (index, step) in self.unit.steps[..self.unit.own_steps].iter().enumerate() {
            let mut powers =
                if step.mentions.holds_objects { [Powers::ALL; 2] } else { step.mentions.powers };
            if (powers[0] | powers[1]).has(Powers::EVALUATES | Powers::CAPTURES) {
                hazards.conduct = Conduct::Wild;
            }
            for (variable, usage) in &step.mentions.uses {
                for source in self.sources(*variable, if usage.delayed { runs[index] } else { index }) {
                    let own = self.powers_of(source, usage, index, &builtins);
                    hazards.conduct = hazards.conduct.max(self.conduct(source, usage, own));
                    hazards.evaluates |= own.has(Powers::EVALUATES);
                    let variable = &self.tops.variables[source];
                    let is_inherited = variable.builtin.is_none() && variable.is_set || variable.adopted;
                    powers[usize::from(usage.delayed)] |= if is_inherited { own | inherited } else { own };
                    // Each cycle of calls has a use that looks ahead, or that goes through an assignment.
                    let Facts { step, assigned } = self.facts(source);
                    let is_ahead = step.is_some_and(|it| (index..self.unit.own_steps).contains(&it));
                    if usage.delayed && (is_ahead || assigned && matches!(usage.access, Access::Call(..))) {
                        powers[1] |= Powers::LOOPS;
                    }
                }
            }
            // What a passive step names outside its λs is only stored, and is called no sooner than they are.
            let now = if nodes[index].active { index } else { runs[index] };
            for (powers, time) in powers.into_iter().zip([now, runs[index]]) {
                for (power, first) in [
                    (Powers::EVALUATES, &mut hazards.evaluation),
                    (Powers::MEETS_FILES, &mut hazards.files),
                    (Powers::CAPTURES, &mut hazards.capture),
                    (Powers::LOOPS, &mut hazards.delay),
                ] {
                    *first = if powers.has(power) { time.min(*first) } else { *first };
                }
            }
        }
        hazards
    }

    fn conduct(&self, variable: Variable, usage: &Use, powers: Powers) -> Conduct {
        match (self.tops.name_in(EVALUATION, variable), usage.access) {
            _ if !powers.has(Powers::EVALUATES | Powers::CAPTURES) => Conduct::Tame,
            (Some("%continue" | "interaction-environment"), _) => Conduct::Tame,
            (Some(_), Access::Call(..)) if !usage.delayed => Conduct::Evaluates,
            _ => Conduct::Wild,
        }
    }

    fn powers_of(
        &self,
        variable: Variable,
        usage: &Use,
        step: usize,
        builtins: &FxHashMap<Variable, Powers>,
    ) -> Powers {
        let own = &self.tops.variables[variable];
        match own.hides {
            _ if self.exposed_by(variable, usage, step) >= Exposure::Libraries => Powers::ALL,
            Some(Binding::Primitive(primitive)) => Powers::of(primitive),
            _ if own.builtin.is_some_and(|it| ESCAPING.contains(&it.name)) => Powers::NONE,
            _ if let Some(&(_, powers)) = self.shared(variable) => powers,
            _ => builtins.get(&variable).copied().unwrap_or_default(),
        }
    }

    /// The powers of each built-in variable that is reached. There are four, so few rounds are needed.
    pub(super) fn builtin_powers(&self) -> FxHashMap<Variable, Powers> {
        let mut known = FxHashMap::default();
        loop {
            let mut has_grown = false;
            // A step is added after the first that mentions it.
            for (index, step) in self.unit.steps.iter().enumerate().skip(self.unit.own_steps).rev() {
                let [now, later] = step.mentions.powers;
                let uses = step.mentions.uses.iter();
                let powers = uses
                    .fold(now | later, |all, (it, usage)| all | self.powers_of(*it, usage, index, &known));
                for &variable in step.target.names() {
                    has_grown |= known.insert(variable, powers).unwrap_or_default() != powers;
                }
            }
            if !has_grown {
                return known;
            }
        }
    }
}
