//! Functions and calls. A call passes its arguments to each function that its operator may be.

use thence_cps::*;
use thence_runtime::Type;

use super::{Ledger, Rules};
use crate::facts::{Cell, Fact, Path, Source};

impl<L: Ledger> Rules<'_, L> {
    /// What the path has shown of the variables in scope stays true inside the function.
    pub(super) fn bind_function(&mut self, fun: Fun, path: &Path) {
        if !self.survey.reached.contains(fun) {
            return;
        }
        let has_leaked = self.has_leaked(Source::closures(fun));
        for &clause in &self.program[fun].clauses {
            let (parameters, mut path) = (&self.program[clause.entry].parameters, path.clone());
            for (index, &var) in parameters.iter().enumerate() {
                path.rebind(var);
                if has_leaked {
                    let is_rest = clause.rest && index + 1 == parameters.len();
                    self.ledger.pass(var, if is_rest { Fact::of(Type::LIST) } else { Fact::ANY });
                }
            }
            self.ledger.enter(clause.entry, &path);
        }
        if self.program[fun].pinned {
            // Whatever is given to its continuation seems to be its result.
            self.ledger.write(Cell::Result(fun), Fact::ANY);
        }
    }

    /// The call's result, which is none if it cannot return. The path is then that after it.
    pub(super) fn call(&mut self, call: &Call, path: &mut Path) -> Fact {
        let operator = self.fact(call.callee, path);
        self.blame(&operator.narrowed(Type::ANY - Type::PROCEDURE));
        if !self.narrow(call.callee, path, |fact| fact.narrowed(Type::PROCEDURE)) {
            return Fact::NONE;
        }
        let (operator, arguments) = (operator.narrowed(Type::PROCEDURE), self.facts(&call.arguments, path));
        if operator.sources.is_unknown() || call.spread.is_some() {
            arguments.iter().chain([&operator]).for_each(|fact| self.leak(fact));
        }
        let mut result = if operator.sources.is_unknown() { Fact::ANY } else { Fact::NONE };
        for fun in operator.sources.members().iter().filter_map(|source| source.fun()) {
            if call.spread.is_some() || self.pass_arguments(fun, &arguments) {
                let returned = self.ledger.read(Cell::Result(fun));
                result = self.either(result, returned);
            }
        }
        result
    }

    /// Returns whether the function takes so many.
    fn pass_arguments(&mut self, fun: Fun, arguments: &[Fact]) -> bool {
        let Some(clause) = self.program.clause_for(fun, arguments.len()) else { return false };
        let (fixed, more) = arguments.split_at(self.program.arity(clause).least);
        let parameters = &self.program[clause.entry].parameters;
        parameters.iter().zip(fixed).for_each(|(&var, &fact)| self.ledger.pass(var, fact));
        if let Some(&rest) = parameters.get(fixed.len()) {
            let list = self.list_of(Some(rest), more);
            self.ledger.pass(rest, list);
        }
        true
    }
}
