//! Warnings that need the whole unit: unbound names, and wrong counts in calls of top-level procedures.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_ast::Expr;
use thence_runtime::{Datum, Span, Symbol};

use super::{Linker, Purpose};
use crate::emit::Access;
use crate::options::Keep;
use crate::report::Diagnostic;
use crate::scope::{Binding, Variable};

/// The names that were used although nothing was known to define them.
#[derive(Default)]
pub struct Unbound {
    /// The first use of each, with the nearest local spelling.
    pub uses: FxHashMap<Variable, (Span, Option<&'static str>)>,
    /// The names that a definition might have bound, had it not failed.
    pub excused: FxHashSet<Symbol>,
}

impl Unbound {
    /// Finding a near spelling takes a look at every name, so it is done for the first few only.
    pub const ADVISED: usize = 30;
}

impl Linker<'_> {
    pub(super) fn warn(&mut self, unbound: Unbound) {
        self.warn_of_unbound_names(unbound);
        for step in 0..self.unit.steps.len() {
            for index in 0..self.unit.steps[step].mentions.uses.len() {
                let (variable, usage) = self.unit.steps[step].mentions.uses[index];
                if let Access::Call(given, span) = usage.access
                    && let Some(callee) = self.callee(variable, self.time(step, &usage), span)
                {
                    self.code.check_count(callee, given, span);
                }
            }
        }
    }

    fn warn_of_unbound_names(&mut self, Unbound { uses, excused }: Unbound) {
        let is_excused = |variable| excused.contains(&self.tops.variables[variable].name);
        // Someone who checks a file wants to hear even of names that `load` or `eval` might define.
        let is_unbound = |it| !self.has_cell(it) || self.unit.options.keep == Keep::All && !self.is_set(it);
        let mut unbound: Vec<_> =
            uses.into_iter().filter(|&(it, _)| is_unbound(it) && !is_excused(it)).collect();
        unbound.sort_by_key(|&(variable, _)| variable.as_u32());
        for (count, (variable, (span, local))) in unbound.into_iter().enumerate() {
            let (name, top) = (self.tops.variables[variable].name, self.tops.variables[variable].top);
            let help = (count < Unbound::ADVISED).then(|| self.tops.advise(top, name, local)).flatten();
            self.tops.advice.extend(help.clone().map(|help| (name, help)));
            self.code
                .warnings
                .push(Diagnostic::warning(format!("unbound variable: {name}")).at(span).help(help));
        }
    }

    /// The λ that a variable is sure to hold at `time`, or the primitive that nothing is known to replace.
    fn callee(&mut self, mut variable: Variable, time: usize, span: Span) -> Option<Expr> {
        while !self.has_cell(variable) || self.is_unreplaced_primitive(variable) {
            match self.tops.variables[variable].hides? {
                Binding::Variable(hidden) => variable = hidden,
                Binding::Primitive(primitive) => {
                    return Some(self.code.datum(Datum::Primitive(primitive), span));
                }
                _ => return None,
            }
        }
        let is_sure = self.tops.variables[variable].hides.is_none() || self.is_defined_by(variable, time);
        self.procedure(variable).filter(|_| is_sure)?;
        Some(self.unit.steps[self.facts(variable).step?].value)
    }

    fn is_unreplaced_primitive(&self, variable: Variable) -> bool {
        let hides = self.tops.variables[variable].hides;
        // After a `load` or an `eval` that is yet to run, the name may well mean something else.
        matches!(hides, Some(Binding::Primitive(_)))
            && !self.is_set(variable)
            && self.unit.purpose == Purpose::Entry
    }
}
