//! Decides where each top-level variable lives, fills in its uses, and lays out the unit's forms.
//!
//! A procedure that is never assigned is a variable of the core language. Anything else lives in a
//! cell. A procedure has a cell as well if later units read it there, or if some use may come before
//! its definition and so needs a flag to test.

use thence_ast::{Binder, Expr, Global, GlobalVariable, Kind, Sharing, Var};
use thence_runtime::{Cell, Datum, Literal, Span, deep};

use super::Linker;
use crate::binding::{Binding, Role, Variable};
use crate::diagnostic::Diagnostic;
use crate::expand::{Access, Layer, Target, Use};

impl Linker<'_, '_> {
    pub(super) fn store(&mut self) {
        let mut steps: Vec<_> = (0..self.reached.len()).filter(|&step| self.reached[step]).collect();
        for &step in &steps {
            for (variable, usage) in std::mem::take(&mut self.expander.steps[step].uses) {
                self.fill(variable, usage, self.time(step, &usage));
            }
        }
        steps.sort_by_key(|&step| self.expander.steps[step].rank.unwrap_or(usize::MAX));
        for step in steps {
            let form = self.form(step);
            self.expander.program.forms.extend(form);
        }
        let last = self.expander.steps[..self.builtin_steps].last();
        if !last.is_some_and(|step| matches!(step.target, Target::Effect) && step.top == self.expander.home) {
            let unspecified = self.expander.unspecified(Span::default());
            self.expander.program.forms.push(unspecified);
        }
    }

    pub(super) fn homes(&self) -> Vec<(Variable, (Cell, Sharing))> {
        let cells =
            self.globals.iter().map(|(&variable, &global)| (variable, self.expander.program.globals[global]));
        let shared = cells.filter(|&(variable, _)| self.sharing(variable) != Sharing::Private);
        shared.map(|(variable, global)| (variable, (global.cell, global.sharing))).collect()
    }

    /// Whether a variable has, or may come to have, a value of its own. The primitives that are compiled
    /// in line are too dear to look up on the chance that a later unit defines their names.
    pub(super) fn has_cell(&self, variable: Variable) -> bool {
        let (own, facts) = (&self.expander.world.variables[variable], self.facts(variable));
        let in_line = matches!(own.hides, Some(Binding::Primitive(it)) if it.row().inline.is_some());
        let is_settled = own.hides.is_some() && self.is_look_at_entry();
        let is_open = self.expander.world.tops[own.top].role == Role::Open;
        facts.step.is_some()
            || own.home.is_some()
            || facts.assigned && own.hides.is_some()
            || is_open && !in_line && !is_settled && self.sharing(variable) == Sharing::Writable
    }

    fn fill(&mut self, variable: Variable, usage: Use, time: usize) {
        let span = self.expander.program.exprs[usage.expr].span;
        let made = match usage.access {
            Access::Write(value) => self.write(variable, value, time, span),
            _ => self.read(variable, time, span),
        };
        self.expander.fill(usage.expr, made);
    }

    fn read(&mut self, variable: Variable, time: usize, span: Span) -> Expr {
        if self.is_defined_by(variable, time) || self.is_look_at_entry() && self.has_cell(variable) {
            return self.stored(variable, span);
        }
        let own = &self.expander.world.variables[variable];
        let (name, hides) = (own.name, own.hides);
        let import = hides.map(|binding| match binding {
            Binding::Variable(hidden) => deep(|| self.read(hidden, time, span)),
            Binding::Primitive(primitive) => self.expander.datum(Datum::Primitive(primitive), span),
            _ => unreachable!("a variable hides only what has a value"),
        });
        if !self.has_cell(variable) {
            return import.unwrap_or_else(|| {
                let name = self.expander.datum(Datum::Symbol(name), span);
                self.expander.primitive_call("%unbound", vec![name], span)
            });
        }
        let (cell, check) = (self.cell(variable, span), self.check_for(variable));
        let kind = match (import, self.procedure(variable)) {
            (Some(import), _) => {
                Kind::Case(cell, vec![(vec![Literal::UNDEFINED], import)], self.stored(variable, span))
            }
            (None, Some(_)) => {
                Kind::Begin(vec![self.expander.checked(check, cell, name, span)], self.stored(variable, span))
            }
            (None, None) => return self.expander.checked(check, cell, name, span),
        };
        self.expander.program.add(kind, span)
    }

    fn check_for(&self, variable: Variable) -> &'static str {
        if self.facts(variable).step.is_some() { "%initialized" } else { "%bound" }
    }

    /// Assigning a name that has no definition is an error, once the value is known.
    fn write(&mut self, variable: Variable, value: Expr, time: usize, span: Span) -> Expr {
        let own = &self.expander.world.variables[variable];
        if own.builtin.is_some() || own.hides.is_some() || self.facts(variable).step.is_some() {
            return self.set(variable, value, span);
        }
        let (kept, check) = (self.expander.temporary("value", span), self.read(variable, time, span));
        let kept_value = self.expander.local(kept, span);
        let store = if self.has_cell(variable) { self.set(variable, kept_value, span) } else { kept_value };
        self.expander.wrap(vec![Layer::Let(vec![(kept, value)]), Layer::Effect(check)], store, span)
    }

    fn form(&mut self, step: usize) -> Option<Expr> {
        let step = &self.expander.steps[step];
        let (value, span, kept) = (step.value, step.span, step.kept);
        match step.target.clone() {
            Target::Effect => Some(value),
            Target::One(variable) => {
                let Some(lambda) = self.procedure(variable) else {
                    return Some(self.set(variable, value, span));
                };
                let var = self.var(variable, span);
                self.expander.program.procedures.push((var, lambda));
                let value = match self.sharing(variable) {
                    Sharing::Private if !kept && !self.globals.contains_key(&variable) => return None,
                    Sharing::Private if !kept => self.expander.literal(Literal::TRUE, span),
                    _ => self.expander.local(var, span),
                };
                let global = self.global(variable, span);
                if kept {
                    self.expander.program.globals[global].sharing = Sharing::Readable;
                }
                Some(self.set(variable, value, span))
            }
            Target::Values(variables, has_rest) => {
                let vars: Vec<_> = variables.iter().map(|&variable| self.new_var(variable, span)).collect();
                let mut layers = vec![Layer::Values(vars.clone(), has_rest, value)];
                for (variable, var) in variables.into_iter().zip(vars) {
                    let value = self.expander.local(var, span);
                    layers.push(Layer::Effect(self.set(variable, value, span)));
                }
                let result = self.expander.unspecified(span);
                Some(self.expander.wrap(layers, result, span))
            }
        }
    }

    fn stored(&mut self, variable: Variable, span: Span) -> Expr {
        match self.procedure(variable) {
            Some(lambda) => {
                let var = self.var(variable, self.expander.program.lambdas[lambda].span);
                self.expander.local(var, span)
            }
            None => self.cell(variable, span),
        }
    }

    fn cell(&mut self, variable: Variable, span: Span) -> Expr {
        let global = self.global(variable, span);
        self.expander.program.add(Kind::Global(global), span)
    }

    fn set(&mut self, variable: Variable, value: Expr, span: Span) -> Expr {
        let global = self.global(variable, span);
        self.expander.program.add(Kind::SetGlobal(global, value), span)
    }

    fn var(&mut self, variable: Variable, span: Span) -> Var {
        let var = self.procedures.get(&variable).copied().unwrap_or_else(|| self.new_var(variable, span));
        *self.procedures.entry(variable).or_insert(var)
    }

    fn new_var(&mut self, variable: Variable, span: Span) -> Var {
        let name = self.expander.world.variables[variable].name;
        self.expander.program.vars.push(Binder { name, span, is_temporary: false })
    }

    fn global(&mut self, variable: Variable, span: Span) -> Global {
        if let Some(&global) = self.globals.get(&variable) {
            return global;
        }
        let own = &self.expander.world.variables[variable];
        let (name, home, sharing) = (own.name, own.home, self.sharing(variable));
        let cell = home.map_or_else(|| self.new_cell(span), |(cell, _)| cell);
        let global = self.expander.program.globals.push(GlobalVariable { name, cell, sharing });
        self.globals.insert(variable, global);
        global
    }

    fn new_cell(&mut self, span: Span) -> Cell {
        self.expander.world.new_cell().unwrap_or_else(|| {
            let message = format!("there may be at most {} top-level variables", Cell::LIMIT);
            self.expander.report(Diagnostic::error(message).at(span));
            Cell(Cell::LIMIT)
        })
    }
}
