//! Import sets.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_runtime::{Primitive, Symbol};

use super::Finder;
use super::name::Name;
use crate::report::{Diagnostic, Expanded, cost};
use crate::scope::{Binding, Exports, Filter, ImportSet, Macro, nearest};
use crate::syntax::{Items, Syntax};

/// An import set that has been taken apart.
pub struct Filtered {
    pub library: Syntax,
    whole: Syntax,
    /// Outermost first, each with its form and its operands.
    filters: Vec<(&'static str, Syntax, Items)>,
}

impl Finder<'_> {
    pub fn filtered(&mut self, whole: Syntax) -> Expanded<Filtered> {
        let (mut library, mut filters) = (whole, Vec::new());
        while let Some((filter @ ("only" | "except" | "prefix" | "rename" | "for" | "library"), operands)) =
            self.input.forms.headed(library)
            && let Some(&first) = operands.first().filter(|&&first| self.is_filtered(first))
        {
            // A name is traced through every filter inside the one that mentions it.
            self.input.spend(cost::FORM * filters.len() + cost::EXPRESSION)?;
            match filter {
                "library" => return Ok(Filtered { library: first, whole, filters }),
                // Phases are implicit, so it does not matter which ones a library is wanted for.
                "for" => {}
                _ => filters.push((filter, library, Items::from_slice(&operands[1..]))),
            }
            library = first;
        }
        Ok(Filtered { library, whole, filters })
    }

    /// Whether a filter may apply to a form: it is a list, or a name that may be a module's.
    fn is_filtered(&mut self, form: Syntax) -> bool {
        match self.input.forms.identifier(form) {
            Some(id) => {
                id.name.name() == "scheme"
                    || matches!(self.names.resolve(id).binding(), Some(Binding::Macro(Macro::Defined(_))))
            }
            None => self.input.forms.pair(form).is_some(),
        }
    }

    pub fn import_set(
        &mut self,
        Filtered { whole, filters, .. }: Filtered,
        exports: Exports,
    ) -> Expanded<ImportSet> {
        let mut set = ImportSet { span: self.input.span(whole), exports, filters: Vec::new() };
        for (filter, form, operands) in filters.into_iter().rev() {
            let filter = match (filter, &operands[..]) {
                ("only", names) => Filter::Only(self.names_in(&set, names)?),
                ("except", names) => Filter::Except(self.names_in(&set, names)?),
                ("prefix", &[prefix]) => Filter::Prefix(self.input.spelling(prefix)?),
                ("prefix", _) => {
                    return self.input.expected("one prefix, as (prefix (library name) my:)", form);
                }
                _ => self.renaming(&set, &operands)?,
            };
            set.filters.push(filter);
        }
        Ok(set)
    }

    /// The import set of a library that needs no scanning, since it is built in or has been imported before.
    pub fn loaded_import_set(&mut self, form: Syntax) -> Expanded<ImportSet> {
        let filtered = self.filtered(form)?;
        let name = Name::of(self.input, filtered.library)?;
        match self.names.tops.libraries.get(&name.text).cloned().or_else(|| self.builtin_library(&name)) {
            Some(exports) => self.import_set(filtered, exports),
            None if self.library_exists(filtered.library)? => {
                let message = format!("the library {} must first be imported at the top level", name.text);
                self.shelf.unscanned.push((self.names.here.top, name.text, filtered.library));
                self.input.error(message, form)
            }
            None => self.missing_library(&name, filtered.library),
        }
    }

    fn renaming(&mut self, set: &ImportSet, pairs: &[Syntax]) -> Expanded<Filter> {
        let mut old_names = FxHashMap::default();
        for &pair in pairs {
            let [old, new] = self.input.exactly(pair, "a renaming, as (old new)")?;
            old_names.insert(self.input.spelling(new)?, self.name_in(set, old)?);
        }
        let renamed = old_names.values().copied().collect();
        Ok(Filter::Rename(old_names, renamed))
    }

    fn names_in(&mut self, set: &ImportSet, names: &[Syntax]) -> Expanded<FxHashSet<Symbol>> {
        names.iter().map(|&name| self.name_in(set, name)).collect()
    }

    fn name_in(&mut self, set: &ImportSet, form: Syntax) -> Expanded<Symbol> {
        let (name, index) = (self.input.spelling(form)?, self.names.tops.index);
        let is_there = set.original(name).is_some_and(|original| match &set.exports {
            Exports::Primitives => Primitive::named(original).is_some(),
            Exports::Builtin(library) => index.export(*library, original).is_some(),
            Exports::User(_, names) => Symbol::look_up(original, |it| names.get(it)).is_some(),
        });
        if is_there {
            return Ok(name);
        }
        let help = nearest(name.name(), self.names.tops.names_of(set).into_iter())
            .map(|near| format!("did you mean `{near}`?"));
        self.input.fail(
            Diagnostic::error(format!("this import set has no `{name}`"))
                .at(self.input.span(form))
                .help(help),
        )
    }
}
