//! Gathers what a transformer needs from the instance of the program that expansion has for itself.
//!
//! Phases are implicit, after Ghuloum and Dybvig, "Implicit Phasing for R6RS Libraries" (2007): a library is
//! instantiated for expansion when a transformer first reaches one of its variables. All of its body then
//! runs, but a procedure is compiled only if it is reached. Of the transformer's own file only the
//! definitions that are reached run, since the other forms are the program itself.

use rustc_hash::FxHashSet;
use thence_ast::{Expr, Program};
use thence_runtime::{Cell, Held, Span};

use super::Expander;
use super::running::Borrowed;
use crate::emit::{Code, Needs};
use crate::link::{Step, link_instance, port_substitutes};
use crate::macros::Usage;
use crate::report::{Diagnostic, Expanded, Reported};
use crate::scope::{Binding, Here, Recipe, Role, Target, Top, Variable};

/// A definition or an expression of the instance.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Need {
    Builtin(Variable),
    Recipe(Top, usize),
}

/// The needs that have been found, and the libraries whose whole bodies are among them.
struct Search {
    /// The top level where the transformer stands.
    own: Top,
    pending: Vec<Need>,
    seen: FxHashSet<Need>,
    variables: FxHashSet<Variable>,
    libraries: FxHashSet<Top>,
}

impl Expander<'_> {
    /// Compiles and runs an expression of `own` that was expanded apart.
    pub(super) fn evaluate(&mut self, code: Code, value: Expr, own: Top, usage: Span) -> Expanded<Held> {
        let (program, needs) = self.instance_program(code, value, own, usage)?;
        let procedure =
            self.evaluator(usage)?.compile(program).or_else(|error| self.input.fail(error.at(usage)))?;
        let value = self.run(procedure, None, &mut Usage::none(self.names.here.top), None)?;
        for need in needs {
            *match need {
                Need::Builtin(variable) => &mut self.names.tops.variables[variable].is_ready_for_expansion,
                Need::Recipe(top, index) => &mut self.names.tops[top].recipes[index].has_run,
            } = true;
        }
        Ok(value)
    }

    /// The program that meets the needs of an expression, and then gives its value.
    fn instance_program(
        &mut self,
        code: Code,
        value: Expr,
        own: Top,
        usage: Span,
    ) -> Expanded<(Program, Vec<Need>)> {
        let (mut needs, printed) = (Vec::new(), self.printed_so_far());
        let gathered = self.apart(|this| {
            this.code = code;
            needs = this.needs(own);
            Ok(value)
        });
        // These steps are expanded for the program too.
        self.unprint(printed);
        let (code, value) = gathered?;
        // A macro that one of these steps uses may have had some of them run meanwhile.
        needs.retain(|&(need, _)| !self.is_met(need));
        needs.sort_by_key(|(need, step)| {
            let index = if let Need::Recipe(_, index) = *need { index } else { 0 };
            (step.rank.unwrap_or(usize::MAX), code.as_lambda(step.value).is_none(), step.time, index)
        });
        let (needs, mut steps): (Vec<_>, Vec<_>) = needs.into_iter().unzip();
        let (mut code, Here { top, time, .. }) = (*code, &self.names.here);
        let mentions = std::mem::take(&mut code.mentions);
        steps.push(Step {
            target: Target::Effect,
            value,
            mentions,
            span: usage,
            top: *top,
            time: *time,
            rank: None,
        });
        let Some(mut code) = link_instance(code, steps, &mut self.names.tops) else {
            let message = format!("there may be at most {} top-level variables", Cell::LIMIT);
            return self.input.fail(Diagnostic::error(message).at(usage));
        };
        code.program.lease = self.leases.grant(Needs { is_transformers: true, ..Needs::of(&code) });
        Ok((code.program, needs))
    }

    fn needs(&mut self, own: Top) -> Vec<(Need, Step)> {
        let (pending, seen, variables, libraries) = Default::default();
        let (mut search, mut steps) = (Search { own, pending, seen, variables, libraries }, Vec::new());
        let mut wanted = self.host.note_uses(&self.code.mentions);
        loop {
            if search.pending.is_empty() {
                wanted.extend(port_substitutes(&self.code, &mut self.names.tops).into_iter().map(|it| it.1));
            }
            wanted.drain(..).for_each(|variable| self.want(variable, &mut search));
            let Some(need) = search.pending.pop() else { return steps };
            if search.seen.insert(need) && !self.is_met(need) {
                let step = self.step_for(need);
                wanted.extend(self.host.note_uses(&step.mentions));
                steps.push((need, step));
            }
        }
    }

    fn want(&mut self, variable: Variable, search: &mut Search) {
        let tops = &self.names.tops;
        if !search.variables.insert(variable) || tops.is_shared_with_run(variable) {
            return;
        }
        let (own, level) = (&tops.variables[variable], &tops[tops.variables[variable].top]);
        let (top, hides) = (own.top, own.hides);
        if own.builtin.is_some() {
            return search.pending.push(Need::Builtin(variable));
        }
        let recipes =
            level.recipes.iter().enumerate().filter(|(_, it)| it.target.names().contains(&variable));
        let recipes: Vec<_> = recipes.map(|(index, recipe)| (index, recipe.time)).collect();
        // Each definition up to the form in hand runs, so that a later one can use an earlier one's value.
        let now = recipes.first().map_or(0, |&(_, first)| first.max(self.names.here.time));
        let due = recipes.iter().filter(|&&(_, time)| time <= now || level.role == Role::Library);
        search.pending.extend(due.map(|&(index, _)| Need::Recipe(top, index)));
        let defined = recipes.first().filter(|_| level.is_script).map(|&(_, time)| time);
        self.host.borrowed.extend(defined.map(|defined| Borrowed {
            variable,
            defined,
            used: self.names.here.time,
        }));
        if level.role == Role::Library && top != search.own && search.libraries.insert(top) {
            for index in 0..level.recipes.len() {
                let Recipe { form, time, .. } = self.names.tops[top].recipes[index];
                if !self.elsewhere(Here::at(top, time), false, |this| this.is_plainly_passive(form)) {
                    search.pending.push(Need::Recipe(top, index));
                }
            }
        }
        if let Some(Binding::Variable(hidden)) = hides.filter(|_| recipes.is_empty()) {
            self.want(hidden, search);
        }
    }

    fn is_met(&self, need: Need) -> bool {
        match need {
            Need::Builtin(variable) => self.names.tops.variables[variable].is_ready_for_expansion,
            Need::Recipe(top, index) => self.names.tops[top].recipes[index].has_run,
        }
    }

    fn step_for(&mut self, need: Need) -> Step {
        let (top, index) = match need {
            Need::Builtin(variable) => return self.builtin_step(variable),
            Need::Recipe(top, index) => (top, index),
        };
        let Recipe { target, form, span, time, .. } = self.names.tops[top].recipes[index].clone();
        let is_effect = matches!(target, Target::Effect);
        self.step(target, (top, time, span), |this, name| {
            // What a library's body prints, the program's own instance will print.
            let quietly = |this: &mut Self| {
                let thunk = this.thunk(span, |this| Ok(this.expression(form)))?;
                this.support_call("%quietly", vec![thunk], span)
            };
            if is_effect {
                quietly(this).unwrap_or_else(|Reported| this.code.unspecified(span))
            } else {
                this.named(form, name)
            }
        })
    }
}
