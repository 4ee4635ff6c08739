//! Warnings that need the whole unit: unbound names, and wrong counts in calls of top-level procedures.

use thence_ast::Expr;
use thence_runtime::{Datum, Span};

use super::Linker;
use crate::binding::{Binding, Variable};
use crate::diagnostic::Diagnostic;
use crate::expand::{ADVISED_NAMES, Access, Purpose};

impl Linker<'_, '_> {
    pub(super) fn warn(&mut self) {
        if self.expander.purpose == Purpose::Evaluation {
            return;
        }
        self.warn_of_unbound_names();
        if self.expander.purpose == Purpose::Entry
            && !self.expander.options.dry
            && !self.expander.has_errors()
        {
            self.warn_of_late_definitions();
        }
        for step in 0..self.expander.steps.len() {
            for index in 0..self.expander.steps[step].uses.len() {
                let (variable, usage) = self.expander.steps[step].uses[index];
                if let Access::Call(given, span) = usage.access
                    && let Some(callee) = self.callee(variable, self.time(step, &usage), span)
                {
                    self.expander.check_count(callee, given, span);
                }
            }
        }
    }

    fn warn_of_unbound_names(&mut self) {
        let mut unbound: Vec<_> = std::mem::take(&mut self.expander.unbound).into_iter().collect();
        let is_excused =
            |variable| self.expander.excused.contains(&self.expander.world.variables[variable].name);
        unbound.retain(|&(variable, _)| !self.has_cell(variable) && !is_excused(variable));
        unbound.sort_by_key(|&(variable, _)| variable.as_u32());
        for (count, (variable, (span, local))) in unbound.into_iter().enumerate() {
            let world = &mut *self.expander.world;
            let (name, top) = (world.variables[variable].name, world.variables[variable].top);
            let help = (count < ADVISED_NAMES).then(|| world.advise(top, name, local)).flatten();
            world.advice.extend(help.clone().map(|help| (name, help)));
            self.expander
                .report(Diagnostic::warning(format!("unbound variable: {name}")).at(span).help(help));
        }
    }

    /// Defining the name of a primitive does not reach the procedures that have it compiled in line.
    fn warn_of_late_definitions(&mut self) {
        for step in 0..self.builtin_steps {
            for &variable in self.expander.steps[step].target.clone().names() {
                let own = &mut self.expander.world.variables[variable];
                let Some(earlier) = own.compiled_in.take() else { continue };
                let message = format!("earlier procedures keep the built-in `{}`", own.name);
                let warning =
                    Diagnostic::warning(message).label(self.expander.steps[step].span, "defined anew here");
                let help = "enter them again to have them use this definition".to_owned();
                self.expander.report(warning.label(earlier, "compiled in line here").help(help));
            }
            for index in 0..self.expander.steps[step].uses.len() {
                let (variable, usage) = self.expander.steps[step].uses[index];
                let span = self.expander.program.exprs[usage.expr].span;
                if usage.delayed && !self.has_cell(variable) {
                    self.expander.world.variables[variable].compiled_in = Some(span);
                }
            }
        }
    }

    /// The λ or the primitive that a variable is sure to hold at `time`, if it holds anything.
    fn callee(&mut self, mut variable: Variable, time: usize, span: Span) -> Option<Expr> {
        while !self.has_cell(variable) {
            match self.expander.world.variables[variable].hides? {
                Binding::Variable(hidden) => variable = hidden,
                Binding::Primitive(primitive) => {
                    return Some(self.expander.datum(Datum::Primitive(primitive), span));
                }
                _ => return None,
            }
        }
        let is_sure =
            self.expander.world.variables[variable].hides.is_none() || self.is_defined_by(variable, time);
        self.procedure(variable).filter(|_| is_sure)?;
        Some(self.expander.steps[self.facts(variable).step?].value)
    }
}
