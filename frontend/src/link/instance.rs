//! Links code that runs during expansion: a transformer, with the definitions that it is the first to need.
//!
//! Transformers share an instance of the libraries that is apart from the program's, so the program stays
//! closed to the optimizer. In that instance every variable has a cell and every read is checked. Each
//! definition is therefore compiled once, whichever transformer reaches it first.

use rustc_hash::FxHashMap;
use thence_ast::{Expr, Global, GlobalVariable, Kind, Presence, Sharing};
use thence_runtime::{Cell, Datum, Span};

use super::Step;
use super::custom_ports::{own_source, port_substitutes, substitute};
use crate::emit::{Access, Code, Layer};
use crate::scope::{Binding, Role, Target, Tops, Variable};

struct Instance<'a> {
    code: Code,
    tops: &'a mut Tops,
    globals: FxHashMap<Variable, Global>,
}

/// The value of the program is that of the last step. Gives `None` if there are too few cells.
pub fn link_instance(code: Code, steps: Vec<Step>, tops: &mut Tops) -> Option<Code> {
    let own = own_source(&steps, tops);
    let mut instance = Instance { code, tops, globals: FxHashMap::default() };
    for variable in steps.iter().flat_map(|step| step.target.names()) {
        instance.expansion_cell(*variable)?;
    }
    for step in steps {
        for (variable, usage) in step.mentions.uses {
            let span = instance.code.program.exprs[usage.expr].span;
            let made = match usage.access {
                Access::Write(value) => instance.write(variable, value, span)?,
                _ => instance.read(variable, span)?,
            };
            instance.code.fill(usage.expr, made);
        }
        let form = instance.form(step.target, step.value, step.span)?;
        instance.code.program.forms.push(form);
    }
    let mut references = FxHashMap::default();
    for (literal, variable) in port_substitutes(&instance.code, instance.tops) {
        if instance.tops.variables[variable].expansion_cell.is_some() {
            references.insert(literal, Kind::Global(instance.global(variable)?, Presence::Unsure));
        }
    }
    substitute(&mut instance.code, &references, own);
    Some(instance.code)
}

impl Instance<'_> {
    fn expansion_cell(&mut self, variable: Variable) -> Option<Cell> {
        let cell = self.tops.variables[variable].expansion_cell.or_else(|| self.tops.new_cell())?;
        Some(*self.tops.variables[variable].expansion_cell.insert(cell))
    }

    /// A variable of the REPL, or a built-in object, that the running program has is shared with it.
    fn global(&mut self, variable: Variable) -> Option<Global> {
        if let Some(&global) = self.globals.get(&variable) {
            return Some(global);
        }
        let own = &self.tops.variables[variable];
        let name = own.name;
        let cell = match own.home.filter(|_| self.tops.is_shared_with_run(variable)) {
            Some((cell, _)) => cell,
            // An entry that is yet to come may define it.
            None if own.expansion_cell.is_none() && self.tops.interaction == Some(own.top) => {
                let cell = own.home.map(|(cell, _)| cell).or_else(|| self.tops.new_cell())?;
                self.tops.variables[variable].home.get_or_insert((cell, Sharing::Writable)).0
            }
            None => self.expansion_cell(variable)?,
        };
        let global =
            self.code.program.globals.push(GlobalVariable { name, cell, sharing: Sharing::Writable });
        Some(*self.globals.entry(variable).or_insert(global))
    }

    fn read(&mut self, variable: Variable, span: Span) -> Option<Expr> {
        let own = &self.tops.variables[variable];
        let has_value = own.expansion_cell.is_some() || own.is_set && self.tops[own.top].role == Role::Open;
        match own.hides.filter(|_| !has_value) {
            Some(Binding::Variable(hidden)) => self.read(hidden, span),
            Some(Binding::Primitive(primitive)) => Some(self.code.datum(Datum::Primitive(primitive), span)),
            _ => {
                let (name, is_builtin) = (own.name, own.builtin.is_some());
                let global = self.global(variable)?;
                let value = self.code.program.add(Kind::Global(global, Presence::Unsure), span);
                // Built-in definitions run first, and in an order that suits them.
                Some(if is_builtin { value } else { self.code.checked("%bound", value, name, span) })
            }
        }
    }

    fn write(&mut self, variable: Variable, value: Expr, span: Span) -> Option<Expr> {
        let global = self.global(variable)?;
        Some(self.code.program.add(Kind::SetGlobal(global, value), span))
    }

    fn form(&mut self, target: Target<Variable>, value: Expr, span: Span) -> Option<Expr> {
        match target {
            Target::Effect => Some(value),
            Target::One(variable) => self.write(variable, value, span),
            Target::Values(variables, has_rest) => {
                let vars: Vec<_> = variables.iter().map(|_| self.code.temporary("value", span)).collect();
                let mut layers = vec![Layer::Values(vars.clone(), has_rest, value)];
                for (variable, var) in variables.into_iter().zip(vars) {
                    let value = self.code.local(var, span);
                    layers.push(Layer::Effect(self.write(variable, value, span)?));
                }
                let result = self.code.unspecified(span);
                Some(self.code.wrap(layers, result, span))
            }
        }
    }
}
