//! `import` and its import sets.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use thence_runtime::{Primitive, Symbol};

use super::{Expanded, Expander, Init, Purpose, Target, cost};
use crate::advice::nearest;
use crate::binding::{Exports, Filter, ImportSet};
use crate::diagnostic::Diagnostic;
use crate::syntax::{Id, Items, Syntax};

impl Expander<'_> {
    /// Adds import sets to the top level in hand, and scans the libraries that are new.
    pub(super) fn import(&mut self, sets: &[Syntax]) {
        for &form in sets {
            let Some(set) = self.recovering(|this| this.import_set(form)) else {
                self.journal.lacks_imports = true;
                continue;
            };
            if self.purpose == Purpose::Entry && self.top == self.home {
                self.replace_earlier_meanings(&set);
            }
            let level = &mut self.world.tops[self.top];
            level.imports.push(Rc::new(set));
            level.imported.clear();
        }
    }

    /// At the REPL an import is like a definition: it replaces what came before, for earlier callers too.
    fn replace_earlier_meanings(&mut self, set: &ImportSet) {
        let level = &self.world.tops[self.top];
        let defined = level
            .definitions
            .keys()
            .filter_map(|id| if let Id::Symbol(name) = id { Some(name) } else { None });
        let names: FxHashSet<Symbol> = defined.chain(level.variables.keys()).copied().collect();
        self.tick();
        for name in names {
            let Some(binding) = self.provided(set, name) else { continue };
            self.define_at_top(Id::Symbol(name), binding);
            let variable = self.world.variable_named(self.top, name);
            if !binding.is_syntax() && self.world.variables[variable].home.is_some() {
                self.add_step(Target::One(variable), Init::Import(binding), set.span, false);
            }
        }
    }

    fn import_set(&mut self, form: Syntax) -> Expanded<ImportSet> {
        let (mut inner, mut filters) = (form, Vec::new());
        while let Some((filter @ ("only" | "except" | "prefix" | "rename"), operands)) =
            self.forms().headed(inner)
            && let Some(&first) = operands.first().filter(|&&first| self.forms().pair(first).is_some())
        {
            // A name is traced through every filter inside the one that mentions it.
            self.spend(cost::FORM * filters.len() + cost::EXPRESSION)?;
            filters.push((filter, inner, Items::from_slice(&operands[1..])));
            inner = first;
        }
        let mut set = ImportSet { span: self.span(form), exports: self.library(inner)?, filters: Vec::new() };
        for (filter, form, operands) in filters.into_iter().rev() {
            let filter = match (filter, &operands[..]) {
                ("only", names) => Filter::Only(self.names_in(&set, names)?),
                ("except", names) => Filter::Except(self.names_in(&set, names)?),
                ("prefix", &[prefix]) => Filter::Prefix(self.spelling(prefix)?),
                ("prefix", _) => return self.expected("one prefix, as (prefix (library name) my:)", form),
                _ => self.renaming(&set, &operands)?,
            };
            set.filters.push(filter);
        }
        Ok(set)
    }

    fn renaming(&mut self, set: &ImportSet, pairs: &[Syntax]) -> Expanded<Filter> {
        let mut old_names = FxHashMap::default();
        for &pair in pairs {
            let [old, new] = self.exactly(pair, "a renaming, as (old new)")?;
            old_names.insert(self.spelling(new)?, self.name_in(set, old)?);
        }
        let renamed = old_names.values().copied().collect();
        Ok(Filter::Rename(old_names, renamed))
    }

    fn names_in(&mut self, set: &ImportSet, names: &[Syntax]) -> Expanded<FxHashSet<Symbol>> {
        names.iter().map(|&name| self.name_in(set, name)).collect()
    }

    fn name_in(&mut self, set: &ImportSet, form: Syntax) -> Expanded<Symbol> {
        let (name, index) = (self.spelling(form)?, self.world.index);
        let is_there = set.original(name).is_some_and(|original| match &set.exports {
            Exports::Primitives => Primitive::named(original.name()).is_some(),
            Exports::Builtin(library) => index.export(*library, original.name()).is_some(),
            Exports::User(names) => names.contains_key(&original),
        });
        if is_there {
            return Ok(name);
        }
        let help = nearest(name.name(), self.world.names_of(set).into_iter())
            .map(|near| format!("did you mean `{near}`?"));
        self.fail(
            Diagnostic::error(format!("this import set has no `{name}`")).at(self.span(form)).help(help),
        )
    }

    pub(super) fn spelling(&mut self, form: Syntax) -> Expanded<Symbol> {
        self.identifier(form).map(|id| self.forms().name(id))
    }
}
