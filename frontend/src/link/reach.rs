//! What a unit reaches, and what it must share with later units.
//!
//! The two depend on each other: reaching `eval` exposes variables, and what is exposed is reached.
//! Exposure only grows, so the search is repeated a few times at most.

use smallvec::SmallVec;
use thence_ast::{Lambda, Sharing};

use super::timing::{self, Node};
use super::{Exposure, Linker, Purpose, Step, port_substitutes};
use crate::emit::{Access, Use};
use crate::options::Keep;
use crate::scope::{Binding, Role, Target, Variable};

/// The library of `eval`, `load` and the environments, and that of the operations on syntax objects.
pub const EVALUATION: &str = "(thence core eval)";
const SYNTAX_OBJECTS: &str = "(thence core syntax)";

impl Linker<'_> {
    /// Goes on with the search, until it is done or needs the step of a built-in variable.
    pub fn next_missing(&mut self) -> Option<Variable> {
        loop {
            while let Some(&variable) = self.unit.wanted.last() {
                let own = &self.tops.variables[variable];
                match self.facts(variable).step {
                    Some(step) => self.visit(step),
                    None if own.builtin.is_some()
                        && own.home.is_none()
                        && self.shared(variable).is_none() =>
                    {
                        return Some(variable);
                    }
                    None => _ = self.unit.wanted.pop(),
                }
            }
            let substitutes =
                port_substitutes(self.code, self.tops).into_iter().map(|(_, variable)| variable);
            let is_reached = |it: &Variable| self.facts(*it).step.is_some_and(|step| self.unit.reached[step]);
            self.unit.wanted =
                substitutes.filter(|it| self.unit.found.is_some() && !is_reached(it)).collect();
            if !self.unit.wanted.is_empty() {
                continue;
            }
            if self.unit.found.is_some_and(|found| found <= self.unit.exposure) {
                return None;
            }
            self.unit.exposure = self.unit.found.replace(Exposure::Nothing).unwrap_or(self.unit.exposure);
            self.unit.runs = timing::first_runs(&self.nodes(true));
            self.unit.reached.fill(false);
            for root in (0..self.unit.own_steps).filter(|&step| self.is_root(step)).collect::<Vec<_>>() {
                self.reach(root);
            }
        }
    }

    /// Follows the variable that is wanted next to its step.
    fn visit(&mut self, step: usize) {
        self.unit.wanted.pop();
        if !self.unit.reached[step] {
            self.reach(step);
        }
    }

    fn reach(&mut self, step: usize) {
        self.unit.reached[step] = true;
        for index in 0..self.unit.steps[step].mentions.uses.len() {
            let (variable, usage) = self.unit.steps[step].mentions.uses[index];
            for source in self.sources(variable, self.time(step, &usage)).collect::<SmallVec<[_; 2]>>() {
                let exposed = self.exposed_by(source, &usage, step);
                self.unit.found = self.unit.found.max(Some(exposed));
                if self.tops.name_in(EVALUATION, source) == Some("load") && exposed > Exposure::Nothing {
                    self.unit.loaders.push(self.code.program.exprs[usage.expr].span.source);
                }
                self.unit.wanted.push(source);
            }
        }
    }

    /// Whether a variable has, or may come to have, a value of its own.
    pub(super) fn has_cell(&self, variable: Variable) -> bool {
        let (own, facts) = (&self.tops.variables[variable], self.facts(variable));
        // A cell that only waits for a built-in name to be defined anew does not count in a look.
        let is_settled = own.hides.is_some() && !own.is_set && self.is_look_at_entry();
        let is_open = self.tops[own.top].role == Role::Open;
        facts.step.is_some()
            || facts.assigned && own.hides.is_some()
            || !is_settled && (own.home.is_some() || is_open && self.sharing(variable) == Sharing::Writable)
    }

    /// An entry that is only looked at is linked as part of a file would be: every name that it uses
    /// is defined, and no later unit defines anew its procedures or the built-in ones.
    pub(super) fn is_look_at_entry(&self) -> bool {
        self.unit.purpose == Purpose::Entry && self.unit.options.dry
    }

    pub(super) fn sharing(&self, variable: Variable) -> Sharing {
        let (own, keep) = (&self.tops.variables[variable], self.unit.options.keep);
        let level = &self.tops[own.top];
        match (level.role, self.unit.exposure) {
            (Role::Open, _) if self.is_look_at_entry() && self.lambda_of(variable).is_some() => {
                Sharing::Readable
            }
            _ if own.home.is_some() => Sharing::Writable,
            (Role::Open, Exposure::Everything) => Sharing::Writable,
            (_, Exposure::Nothing | Exposure::Syntax) | (Role::Open, _) if keep == Keep::Named(own.name) => {
                Sharing::Readable
            }
            (_, Exposure::Nothing | Exposure::Syntax) | (Role::Open | Role::Sealed | Role::Native, _) => {
                Sharing::Private
            }
            (Role::Builtin(_), _) if own.builtin.is_some_and(|it| it.assigned) => Sharing::Writable,
            // A later unit expands a built-in procedure for itself.
            (Role::Builtin(_), _) if self.lambda_of(variable).is_some() => Sharing::Private,
            (Role::Builtin(_), _) => Sharing::Readable,
            // A template may hand any name in it to a macro that assigns it.
            (Role::Library, _) if level.named_by_macros.contains(&own.name) => Sharing::Writable,
            (Role::Library, _) if own.exported || level.lends_context || keep == Keep::Named(own.name) => {
                Sharing::Readable
            }
            (Role::Library, _) => Sharing::Private,
        }
    }

    /// The λ of a variable that this unit defines once as that, and does not assign.
    pub(super) fn lambda_of(&self, variable: Variable) -> Option<Lambda> {
        let facts = self.facts(variable);
        let step = &self.unit.steps[facts.step.filter(|_| !facts.assigned)?];
        self.code.as_lambda(step.value).filter(|_| matches!(step.target, Target::One(_)))
    }

    /// The λ of a variable that has no other value, in any unit.
    pub(super) fn procedure(&self, variable: Variable) -> Option<Lambda> {
        self.lambda_of(variable).filter(|_| self.sharing(variable) != Sharing::Writable)
    }

    /// The step before which a use cannot run.
    pub(super) fn time(&self, step: usize, usage: &Use) -> usize {
        match self.unit.runs.get(step) {
            Some(&run) if usage.delayed => run,
            Some(_) => step,
            None => timing::LAST,
        }
    }

    pub(super) fn is_defined_by(&self, variable: Variable, time: usize) -> bool {
        let own = &self.tops.variables[variable];
        own.builtin.is_some() || own.adopted || self.facts(variable).step.is_some_and(|step| step < time)
    }

    /// The variables whose value a read at `time` may give: its own, and the imports that it hides.
    pub(super) fn sources(&self, variable: Variable, time: usize) -> impl Iterator<Item = Variable> {
        std::iter::successors(Some(variable), move |&outer| match self.tops.variables[outer].hides {
            Some(Binding::Variable(inner)) if !self.is_defined_by(outer, time) => Some(inner),
            _ => None,
        })
    }

    /// Other units can run what is exposed, if `with_other_units`.
    pub(super) fn nodes(&self, with_other_units: bool) -> Vec<Node> {
        let steps = &self.unit.steps[..self.unit.own_steps];
        let node = |(index, step): (usize, &Step)| {
            let sources = step.mentions.uses.iter().flat_map(|&(variable, _)| self.sources(variable, 0));
            let passive = matches!(step.target, Target::One(_))
                && timing::is_passive(&self.code.program, step.value)
                && step.mentions.uses.iter().all(|(variable, usage)| {
                    usage.delayed || self.is_harmless(*variable, usage, index, with_other_units)
                });
            Node {
                active: !passive,
                exposed: with_other_units
                    && step.target.names().iter().any(|&variable| self.sharing(variable) != Sharing::Private),
                mentions: sources
                    .filter_map(|it| self.facts(it).step)
                    .filter(|&it| it < steps.len())
                    .collect(),
            }
        };
        let mut nodes: Vec<_> = steps.iter().enumerate().map(node).collect();
        // Whatever mentions a variable mentions all its definitions.
        for (index, step) in steps.iter().enumerate() {
            for first in
                step.target.names().iter().filter_map(|&it| self.facts(it).step).filter(|&it| it != index)
            {
                nodes[first].mentions.push(index);
            }
        }
        nodes
    }

    /// Whether a use cannot fail, and is the primitive that it passes for if it is called.
    fn is_harmless(&self, variable: Variable, usage: &Use, time: usize, with_other_units: bool) -> bool {
        match (usage.access, self.tops.variables[variable].hides) {
            (Access::Read, Some(Binding::Primitive(_))) => true,
            (Access::Read, _) => self.sources(variable, time).any(|source| self.is_defined_by(source, time)),
            (Access::Call(..), Some(Binding::Primitive(_))) if !with_other_units => !self.is_set(variable),
            _ => !self.has_cell(variable),
        }
    }

    fn is_root(&self, step: usize) -> bool {
        let step = &self.unit.steps[step];
        let Target::One(variable) = step.target else { return true };
        step.mentions.kept
            || self.unit.options.keep == Keep::All
            || self.lambda_of(variable).is_none()
            || self.sharing(variable) != Sharing::Private
    }

    pub(super) fn exposed_by(&self, variable: Variable, usage: &Use, step: usize) -> Exposure {
        if self.tops.name_in(SYNTAX_OBJECTS, variable) == Some("request") {
            return Exposure::Syntax;
        }
        let is_outside = self.tops.variables[variable].top != self.unit.steps[step].top;
        match (self.tops.name_in(EVALUATION, variable).filter(|_| is_outside), usage.access) {
            (None | Some("features"), _) => Exposure::Nothing,
            (Some("eval"), Access::Call(2, _)) => Exposure::Libraries,
            (Some("eval" | "load" | "interaction-environment" | "%continue"), _) => Exposure::Everything,
            (Some(_), _) => Exposure::Libraries,
        }
    }
}
