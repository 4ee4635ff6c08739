//! Decides where each top-level variable lives, fills in its uses, and lays out the unit's forms.
//!
//! A procedure that is never assigned is a variable of the core language. Anything else lives in a
//! cell. A procedure has a cell as well if later units read it there, or if some use may come before
//! its definition and so needs a flag to test.

use rustc_hash::FxHashMap;
use thence_ast::{Binder, Expr, Global, GlobalVariable, Kind, Presence, Sharing, Var};
use thence_runtime::{Cell, Datum, Literal, Primitive, Span, deep};

use super::Linker;
use super::custom_ports::{own_source, port_substitutes, substitute};
use super::hazards::Hazards;
use crate::emit::{Access, Layer, Use};
use crate::report::Diagnostic;
use crate::scope::{Binding, Target, Variable};

impl Linker<'_> {
    /// Gives the forms of each step that is reached, the built-in ones first.
    pub(super) fn store(&mut self, hazards: &Hazards) -> Vec<(usize, Expr)> {
        let mut steps: Vec<_> = (0..self.unit.steps.len()).filter(|&step| self.unit.reached[step]).collect();
        let mut operators = FxHashMap::default();
        for &step in &steps {
            for (variable, usage) in std::mem::take(&mut self.unit.steps[step].mentions.uses) {
                let (time, span) = (self.time(step, &usage), self.code.program.exprs[usage.expr].span);
                let made = match (usage.access, self.replaceable_primitive(variable, time)) {
                    (Access::Write(value), _) => self.write(variable, value, time, span),
                    (_, Some(primitive)) if self.is_yet_to_be_replaced(variable, &usage, step, hazards) => {
                        self.code.datum(Datum::Primitive(primitive), span)
                    }
                    (Access::Call(..), Some(primitive)) if self.procedure(variable).is_none() => {
                        operators.insert(usage.expr, primitive);
                        self.cell(variable, Presence::Unsure, span)
                    }
                    _ => self.read(variable, time, span),
                };
                self.code.fill(usage.expr, made);
            }
        }
        if !operators.is_empty() {
            self.code.program.exprs.keys().for_each(|call| self.guard_call(call, &operators));
        }
        let mut references = FxHashMap::default();
        for (literal, variable) in port_substitutes(self.code, self.tops) {
            if self.procedure(variable).is_some() {
                let reference = self.stored(variable, Span::default());
                references.insert(literal, self.code.program.exprs[reference].kind.clone());
            }
        }
        substitute(self.code, &references, own_source(&self.unit.steps, self.tops));
        steps.sort_by_key(|&step| self.unit.steps[step].rank.unwrap_or(usize::MAX));
        steps.into_iter().filter_map(|step| Some((step, self.form(step)?))).collect()
    }

    pub(super) fn homes(&self) -> Vec<(Variable, (Cell, Sharing))> {
        let cells =
            self.globals.iter().map(|(&variable, &global)| (variable, self.code.program.globals[global]));
        let shared = cells.filter(|&(variable, _)| self.sharing(variable) != Sharing::Private);
        shared.map(|(variable, global)| (variable, (global.cell, global.sharing))).collect()
    }

    /// The primitive that a variable stands for until its cell gets a value, if that may be after `time`.
    fn replaceable_primitive(&self, variable: Variable, time: usize) -> Option<Primitive> {
        let Some(Binding::Primitive(primitive)) = self.tops.variables[variable].hides else { return None };
        (self.has_cell(variable) && !self.is_defined_by(variable, time) && !self.is_look_at_entry())
            .then_some(primitive)
    }

    /// Whether a use runs only before anything can have defined its variable, as in `(eval '(+ 1 2))`.
    fn is_yet_to_be_replaced(&self, variable: Variable, usage: &Use, step: usize, hazards: &Hazards) -> bool {
        !self.is_set(variable)
            && !usage.delayed
            && !self.unit.may_run_again
            && step < hazards.evaluation.min(hazards.capture)
    }

    /// Keeps a primitive in line for as long as nothing has replaced it.
    ///
    /// ~~~text
    /// (car x)  =>  (let ((f (global car)) (a x)) (case f ((#<undefined>) (car a)) (else (f a))))
    /// ~~~
    fn guard_call(&mut self, call: Expr, operators: &FxHashMap<Expr, Primitive>) {
        let (span, code) = (self.code.program.exprs[call].span, &mut *self.code);
        let Kind::Call(operator, operands) = &code.program.exprs[call].kind else { return };
        let Some(&primitive) = operators.get(operator) else { return };
        let parts: Vec<_> = std::iter::once(*operator).chain(operands.iter().copied()).collect();
        let vars: Vec<_> = parts.iter().map(|_| code.temporary("value", span)).collect();
        let [in_line, replaced] = [Some(primitive), None].map(|primitive| {
            let operator = match primitive {
                Some(primitive) => code.datum(Datum::Primitive(primitive), span),
                None => code.local(vars[0], span),
            };
            let operands = vars[1..].iter().map(|&var| code.local(var, span)).collect();
            code.program.add(Kind::Call(operator, operands), span)
        });
        let choice =
            Kind::Case(code.local(vars[0], span), vec![(vec![Literal::UNDEFINED], in_line)], replaced);
        let choice = code.program.add(choice, span);
        code.program.exprs[call].kind = Kind::Let(vars.into_iter().zip(parts).collect(), choice);
    }

    fn read(&mut self, variable: Variable, time: usize, span: Span) -> Expr {
        if let Some((procedure, _)) = self.shared(variable) {
            return self.code.datum(Datum::Held(procedure.clone()), span);
        }
        if self.is_defined_by(variable, time) || self.is_look_at_entry() && self.has_cell(variable) {
            return self.stored(variable, span);
        }
        let own = &self.tops.variables[variable];
        let (name, hides) = (own.name, own.hides);
        let import = hides.map(|binding| match binding {
            Binding::Variable(hidden) => deep(|| self.read(hidden, time, span)),
            Binding::Primitive(primitive) => self.code.datum(Datum::Primitive(primitive), span),
            _ => unreachable!("a variable hides only what has a value"),
        });
        if !self.has_cell(variable) {
            return import.unwrap_or_else(|| {
                let name = self.code.datum(Datum::Symbol(name), span);
                self.code.primitive_call("%unbound", vec![name], span)
            });
        }
        let (cell, check) = (self.cell(variable, Presence::Unsure, span), self.check_for(variable));
        let kind = match (import, self.procedure(variable)) {
            (Some(import), procedure) => {
                let own = match procedure {
                    Some(_) => self.stored(variable, span),
                    None => self.cell(variable, Presence::Unsure, span),
                };
                Kind::Case(cell, vec![(vec![Literal::UNDEFINED], import)], own)
            }
            (None, Some(_)) => {
                Kind::Begin(vec![self.code.checked(check, cell, name, span)], self.stored(variable, span))
            }
            (None, None) => return self.code.checked(check, cell, name, span),
        };
        self.code.program.add(kind, span)
    }

    fn check_for(&self, variable: Variable) -> &'static str {
        if self.facts(variable).step.is_some() { "%initialized" } else { "%bound" }
    }

    /// Assigning a name that has no definition is an error, once the value is known.
    fn write(&mut self, variable: Variable, value: Expr, time: usize, span: Span) -> Expr {
        let own = &self.tops.variables[variable];
        if own.builtin.is_some() || own.hides.is_some() || self.facts(variable).step.is_some() {
            return self.set(variable, value, span);
        }
        let (kept, check) = (self.code.temporary("value", span), self.read(variable, time, span));
        let kept_value = self.code.local(kept, span);
        let store = if self.has_cell(variable) { self.set(variable, kept_value, span) } else { kept_value };
        self.code.wrap(vec![Layer::Let(vec![(kept, value)]), Layer::Effect(check)], store, span)
    }

    fn form(&mut self, step: usize) -> Option<Expr> {
        let step = &self.unit.steps[step];
        let (value, span, kept) = (step.value, step.span, step.mentions.kept);
        match step.target.clone() {
            Target::Effect => Some(value),
            Target::One(variable) => {
                let Some(lambda) = self.procedure(variable) else {
                    return Some(self.set(variable, value, span));
                };
                let var = self.var(variable, span);
                self.code.program.procedures.push((var, lambda));
                let value = match self.sharing(variable) {
                    Sharing::Private if !kept && !self.globals.contains_key(&variable) => return None,
                    Sharing::Private if !kept => self.code.literal(Literal::TRUE, span),
                    _ => self.code.local(var, span),
                };
                let global = self.global(variable, span);
                if kept {
                    self.code.program.globals[global].sharing = Sharing::Readable;
                }
                Some(self.set(variable, value, span))
            }
            Target::Values(variables, has_rest) => {
                let vars: Vec<_> = variables.iter().map(|&variable| self.new_var(variable, span)).collect();
                let mut layers = vec![Layer::Values(vars.clone(), has_rest, value)];
                for (variable, var) in variables.into_iter().zip(vars) {
                    let value = self.code.local(var, span);
                    layers.push(Layer::Effect(self.set(variable, value, span)));
                }
                let result = self.code.unspecified(span);
                Some(self.code.wrap(layers, result, span))
            }
        }
    }

    /// The value of a variable that has been defined.
    fn stored(&mut self, variable: Variable, span: Span) -> Expr {
        match self.procedure(variable) {
            Some(lambda) => {
                let var = self.var(variable, self.code.program.lambdas[lambda].span);
                self.code.local(var, span)
            }
            // The text of un-CPS stores the undefined value, and makes its own tests for that.
            None if self.tops[self.tops.variables[variable].top].imports_primitives() => {
                self.cell(variable, Presence::Unsure, span)
            }
            None => self.cell(variable, Presence::Sure, span),
        }
    }

    fn cell(&mut self, variable: Variable, presence: Presence, span: Span) -> Expr {
        let global = self.global(variable, span);
        self.code.program.add(Kind::Global(global, presence), span)
    }

    fn set(&mut self, variable: Variable, value: Expr, span: Span) -> Expr {
        let global = self.global(variable, span);
        self.code.program.add(Kind::SetGlobal(global, value), span)
    }

    fn var(&mut self, variable: Variable, span: Span) -> Var {
        let var = self.procedures.get(&variable).copied().unwrap_or_else(|| self.new_var(variable, span));
        *self.procedures.entry(variable).or_insert(var)
    }

    fn new_var(&mut self, variable: Variable, span: Span) -> Var {
        let name = self.tops.variables[variable].name;
        self.code.program.vars.push(Binder { name, span, is_temporary: false })
    }

    fn global(&mut self, variable: Variable, span: Span) -> Global {
        if let Some(&global) = self.globals.get(&variable) {
            return global;
        }
        let own = &self.tops.variables[variable];
        let (name, home, sharing) = (own.name, own.home, self.sharing(variable));
        let cell = home.map_or_else(|| self.new_cell(span), |(cell, _)| cell);
        let global = self.code.program.globals.push(GlobalVariable { name, cell, sharing });
        self.globals.insert(variable, global);
        global
    }

    pub(super) fn new_cell(&mut self, span: Span) -> Cell {
        self.tops.new_cell().unwrap_or_else(|| {
            let message = format!("there may be at most {} top-level variables", Cell::LIMIT);
            self.code.warnings.push(Diagnostic::error(message).at(span));
            Cell(Cell::LIMIT)
        })
    }
}
