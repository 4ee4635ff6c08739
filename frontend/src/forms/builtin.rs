//! Built-in definitions, each of which is read only when it is first needed, and the steps of a top level.

use rustc_hash::FxHashMap;
use thence_ast::Expr;
use thence_index::{Definition, Library};
use thence_runtime::{Datum, SourceId, Span, Symbol};

use super::Expander;
use super::definition::Scanned;
use crate::link::{Step, note_custom_ports};
use crate::report::{Expanded, Reported};
use crate::scope::{Binding, Here, Target, Time, Top, Variable};
use crate::source::File;
use crate::syntax::Syntax;

#[derive(Default)]
pub struct Builtins {
    pub sources: FxHashMap<Library, SourceId>,
    /// The form that gives each variable its value.
    pub values: FxHashMap<Variable, Syntax>,
    /// How many nongenerative record types have been given a uid.
    pub(super) uids: u64,
}

impl Expander<'_> {
    /// Makes a step, whose value `expand` gives.
    pub fn step(
        &mut self,
        target: Target<Variable>,
        (top, time, span): (Top, Time, Span),
        expand: impl FnOnce(&mut Self, Option<Symbol>) -> Expr,
    ) -> Step {
        let own = if let Target::One(it) = target { Some(&self.names.tops.variables[it]) } else { None };
        let (name, rank) = (own.map(|it| it.name), own.and_then(|it| Some(it.builtin?.rank)));
        let outer = std::mem::take(&mut self.code.mentions);
        let start = std::mem::replace(&mut self.constant_types.form_start, self.code.program.exprs.len());
        let value = self.elsewhere(Here::at(top, time), rank.is_some(), |this| expand(this, name));
        self.constant_types.form_start = start;
        let mentions = std::mem::replace(&mut self.code.mentions, outer);
        self.code.holds_objects |= mentions.holds_objects;
        Step { target, value, mentions, span, top, time, rank }
    }

    pub fn builtin_step(&mut self, variable: Variable) -> Step {
        note_custom_ports(variable, &mut self.names.tops);
        let own = &self.names.tops.variables[variable];
        let top = own.top;
        if let Some(definition) = own.builtin.filter(|_| !self.builtins.values.contains_key(&variable)) {
            self.read_builtin(definition);
        }
        let form = self.builtins.values.get(&variable).copied();
        let form = form.unwrap_or_else(|| self.input.forms.constant(Datum::Unspecified, Span::default()));
        self.step(Target::One(variable), (top, 0, self.span(form)), |this, name| this.named(form, name))
    }

    pub(super) fn builtin_macro(&mut self, rank: u32) -> Expanded<Binding> {
        if !self.macros.builtin.contains_key(&rank) {
            self.read_builtin(self.names.tops.index.definition(rank as usize));
        }
        self.macros.builtin.get(&rank).copied().ok_or(Reported)
    }

    fn read_builtin(&mut self, Definition { rank, library, position, .. }: Definition) {
        let (index, top) = (self.names.tops.index, self.names.tops.builtin_top(library));
        let file = || File::builtin(index.path(library), index.source(library));
        let source = *self.builtins.sources.entry(library).or_insert_with(|| self.input.sources.add(file()));
        self.input.is_pinned = true;
        let read = |this: &mut Self| {
            let form = this.input.parse_at(source, position)?;
            match this.scan(form, true)? {
                Scanned::Syntax(_, transformer) => {
                    let binding = this.transformer(transformer)?;
                    this.macros.builtin.insert(rank as u32, binding);
                }
                Scanned::Variables(definitions) => {
                    for (target, value) in definitions {
                        let name = this.input.spelling(*target.names().first().ok_or(Reported)?)?;
                        this.builtins.values.insert(this.names.tops.variable_named(top, name), value);
                    }
                }
                _ => return this.input.expected("a definition", form),
            }
            Ok(())
        };
        self.elsewhere(Here::at(top, 0), true, |this| this.recovering(read));
    }
}
