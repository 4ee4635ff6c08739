//! `define-library` and `library`. A library is scanned when it is first imported, so its forms come
//! before those of its importers, and once.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use thence_runtime::{Symbol, deep};

use super::pending::Pending;
use super::scanner::{Init, Need, Scanner};
use crate::forms::{Exporter, Offer};
use crate::library::Name;
use crate::link::Purpose;
use crate::options::{Keep, Print};
use crate::report::{Diagnostic, Expanded, Reported, cost};
use crate::scope::{Binding, Exports, Role, Target};
use crate::syntax::{Id, Items, Keyword, Syntax};

#[derive(Default)]
struct Declarations {
    imports: Items,
    exports: Items,
    body: Items,
}

impl Scanner<'_, '_> {
    /// Keeps the form of a library until it is imported, and gives its name.
    pub(super) fn declare_library(&mut self, keyword: Keyword, form: Syntax) -> Expanded<Syntax> {
        let (input, shelf) = (&mut *self.expander.input, &mut *self.expander.shelf);
        let Some(&name) = input.operands(keyword, form)?.first() else {
            return input.malformed(keyword, form);
        };
        let Name { text, parts, .. } = Name::of(input, name)?;
        // A library's own file, compiled by itself, finds its neighbours from the root of their tree.
        let folder = input.sources.folder(input.span(form).source);
        let is_in_place = |folder: &Path| folder.ends_with(parts[..parts.len() - 1].join("/"));
        if parts.len() > 1
            && self.options.keep == Keep::All
            && folder.join(".").canonicalize().is_ok_and(|it| is_in_place(&it))
        {
            shelf.search_path.push(folder.join("../".repeat(parts.len() - 1)));
        }
        self.expander.names.tops.libraries.remove(&text);
        shelf.declared.insert(text, form);
        input.is_pinned = true;
        Ok(name)
    }

    /// The library of a name, which has a version to ask for if it `is_reference`.
    pub(super) fn library(&mut self, form: Syntax, is_reference: bool) -> Expanded<Exports> {
        let (name, span) = (Name::of(self.expander.input, form)?, self.expander.span(form));
        if let Some(first) = self.scan.loading.iter().position(|open| *open == name.text) {
            let cycle = self.scan.loading[first..].join(" imports ");
            let error = Diagnostic::error(format!("the library {} imports itself", name.text)).at(span);
            return self.expander.input.fail(error.note(format!("{cycle} imports {}", name.text)));
        }
        let exports = match self.expander.names.tops.libraries.get(&name.text).cloned() {
            Some(exports) => {
                if let Exports::User(top, _) = exports
                    && self.purpose != Purpose::Program
                    && !self.scan.libraries.contains(&name.text)
                    && self.expander.names.tops.has_late_libraries
                {
                    self.add_step(Target::Effect, Init::Await(top), span, false);
                }
                exports
            }
            None => self.new_library(&name, form)?,
        };
        if is_reference && name.version.is_some() {
            self.check_version(&name, form)?;
        }
        Ok(exports)
    }

    /// Scans the libraries that bodies in the top level in hand are known to import, as soon as they can be found.
    pub(super) fn scan_needed(&mut self) {
        for index in 0..self.needs.len() {
            let Need { importer, name, form } = &self.needs[index];
            let (form, is_new) = (*form, !self.expander.names.tops.libraries.contains_key(name));
            if is_new && importer.as_ref() == self.scan.loading.last() {
                self.recovering(|this| match this.expander.finder().library_exists(form)? {
                    true => this.library(form, true).map(drop),
                    false => Ok(()),
                });
            }
        }
    }

    fn new_library(&mut self, name: &Name, form: Syntax) -> Expanded<Exports> {
        let mut finder = self.expander.finder();
        let exports = match finder.declaration(name, form)? {
            Some(declaration) => deep(|| self.define_library(&name.text, declaration))?,
            None => finder.builtin_library(name).map_or_else(|| finder.missing_library(name, form), Ok)?,
        };
        self.expander.names.tops.libraries.insert(name.text.clone(), exports.clone());
        self.scan.libraries.push(name.text.clone());
        Ok(exports)
    }

    fn check_version(&mut self, wanted: &Name, form: Syntax) -> Expanded<()> {
        let (input, declared) = (&mut *self.expander.input, self.expander.shelf.declared.get(&wanted.text));
        let version = match declared.and_then(|&form| input.forms.cars(form).nth(1)) {
            Some(name) => Name::of(input, name)?.numbers(input)?,
            None if wanted.parts[0] == "rnrs" => vec![6],
            None => Vec::new(),
        };
        if wanted.accepts(input, &version)? {
            return Ok(());
        }
        let version: Vec<_> = version.iter().map(i64::to_string).collect();
        input.error(
            format!(
                "the library {} has the version ({}), which this does not accept",
                wanted.text,
                version.join(" ")
            ),
            form,
        )
    }

    fn define_library(&mut self, name: &str, form: Syntax) -> Expanded<Exports> {
        let top = self.expander.names.tops.add(Role::Library);
        self.expander.input.is_pinned = true;
        let importer = std::mem::replace(&mut self.expander.names.here.top, top);
        self.scan.loading.push(name.to_owned());
        let exports = self.recovering(|this| {
            let Declarations { imports, exports, body } = this.declarations(form)?;
            this.import(&imports);
            if let Some(share) = this.scan_forms(&mut Pending::of(&body, Print::Nothing)) {
                return this.expander.input.error("`%share` may stand only at the start of a program", share);
            }
            Ok(this.exports(&exports))
        });
        self.scan.loading.pop();
        self.expander.names.here.top = importer;
        Ok(Exports::User(top, Arc::new(exports.ok_or(Reported)?)))
    }

    fn declarations(&mut self, library: Syntax) -> Expanded<Declarations> {
        let mut finder = self.expander.finder();
        if let Some(("library", operands)) = finder.input.forms.headed(library) {
            let clause = |index: usize, name| {
                finder
                    .input
                    .forms
                    .headed(*operands.get(index)?)
                    .filter(|&(head, _)| head == name)
                    .map(|it| it.1)
            };
            let (Some(exports), Some(imports)) = (clause(1, "export"), clause(2, "import")) else {
                return finder.input.malformed(Keyword::Library, library);
            };
            return Ok(Declarations { imports, exports, body: Items::from_slice(&operands[3..]) });
        }
        let mut all = Declarations::default();
        let mut pending: Vec<_> =
            finder.input.operands(Keyword::DefineLibrary, library)?.into_iter().skip(1).rev().collect();
        while let Some(form) = pending.pop() {
            let (head, operands) = finder.input.forms.headed(form).unwrap_or_default();
            finder.input.spend(cost::FORM * (1 + operands.len()))?;
            match head {
                "import" => all.imports.extend(operands),
                "export" => all.exports.extend(operands),
                "begin" => all.body.extend(operands),
                "include" | "include-ci" => all.body.extend(finder.include(&operands, head == "include-ci")?),
                "include-library-declarations" => {
                    pending.extend(finder.include(&operands, false)?.into_iter().rev())
                }
                "cond-expand" => pending.extend(finder.cond_expand(&operands)?.into_iter().rev()),
                _ => {
                    let expected = "`import`, `export`, `include` or `cond-expand`, or code inside `begin`";
                    return finder.input.expected(expected, form);
                }
            }
        }
        Ok(all)
    }

    fn exports(&mut self, specs: &[Syntax]) -> FxHashMap<Symbol, Binding> {
        let listed =
            specs.iter().filter_map(|&spec| self.recovering(|this| this.expander.offered_names(spec)));
        let (mut offers, own): (Vec<_>, _) = (listed.flatten().collect(), Exporter::Library(self.top()));
        offers.extend(self.expander.offers.remove(&own).into_iter().flatten());
        let mut exports = FxHashMap::default();
        for (Id { name, .. }, offer) in offers {
            self.recovering(|this| {
                let (binding, span) = match offer {
                    Offer::Name(inner) => (this.exported(inner)?, this.expander.span(inner)),
                    Offer::Imported(binding) => (binding, this.expander.input.budget.form),
                };
                if exports.insert(name, binding).is_some_and(|other| other != binding) {
                    return this
                        .expander
                        .input
                        .fail(Diagnostic::error(format!("`{name}` is exported twice")).at(span));
                }
                if let Binding::Variable(variable) = binding {
                    this.expander.names.tops.variables[variable].exported = true;
                }
                Ok(())
            });
        }
        exports
    }

    fn exported(&mut self, form: Syntax) -> Expanded<Binding> {
        let name = self.expander.input.spelling(form)?;
        match self.expander.binding_of(form) {
            Some(binding) => Ok(binding),
            None if self.scan.lacks_imports => Err(Reported),
            None => {
                let error =
                    Diagnostic::error(format!("`{name}` is exported, but the library does not define it"));
                let help = self.expander.names.tops.advise(self.top(), name, None);
                self.expander.input.fail(error.at(self.expander.span(form)).help(help))
            }
        }
    }
}
