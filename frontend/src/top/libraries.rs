//! Finding a library, and `define-library`. A library is scanned when it is first imported, so its
//! forms come before those of its importers, and once.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use thence_runtime::{Datum, Symbol, deep};

use super::files::paths_tried;
use super::{Expanded, Expander, Pending, Reported, cost};
use crate::binding::{Binding, Exports, Role};
use crate::diagnostic::Diagnostic;
use crate::keyword::Keyword;
use crate::syntax::{Items, Syntax};
use crate::{Keep, Print};

const INTERNAL: &str = "(thence internal)";

struct Name {
    text: String,
    parts: Vec<String>,
}

#[derive(Default)]
struct Declarations {
    imports: Items,
    exports: Items,
    body: Items,
}

impl Expander<'_> {
    /// Keeps a `define-library` form until its library is imported.
    pub(super) fn declare_library(&mut self, form: Syntax) -> Expanded<Syntax> {
        let Some(&name) = self.operands(Keyword::DefineLibrary, form)?.first() else {
            return self.malformed(Keyword::DefineLibrary, form);
        };
        let Name { text, parts } = self.library_name(name)?;
        // A library's own file, compiled by itself, finds its neighbours from the root of their tree.
        let folder = self.world.sources.folder(self.span(form).source);
        let is_in_place = |folder: &Path| folder.ends_with(parts[..parts.len() - 1].join("/"));
        if parts.len() > 1
            && self.options.keep == Keep::All
            && folder.join(".").canonicalize().is_ok_and(|it| is_in_place(&it))
        {
            self.world.search_path.push(folder.join("../".repeat(parts.len() - 1)));
        }
        self.world.libraries.remove(&text);
        self.world.declared.insert(text, form);
        self.journal.pinned = true;
        Ok(name)
    }

    pub(super) fn library(&mut self, form: Syntax) -> Expanded<Exports> {
        let name = self.library_name(form)?;
        if let Some(exports) = self.world.libraries.get(&name.text) {
            return Ok(exports.clone());
        }
        if let Some(first) = self.loading.iter().position(|open| *open == name.text) {
            let cycle = self.loading[first..].join(" imports ");
            let error =
                Diagnostic::error(format!("the library {} imports itself", name.text)).at(self.span(form));
            return self.fail(error.note(format!("{cycle} imports {}", name.text)));
        }
        let exports = match self.declaration(&name, form)? {
            Some(declaration) => deep(|| self.define_library(&name.text, declaration))?,
            None => self.builtin_library(&name).map_or_else(|| self.missing_library(&name, form), Ok)?,
        };
        self.world.libraries.insert(name.text.clone(), exports.clone());
        self.journal.libraries.push(name.text);
        Ok(exports)
    }

    pub(super) fn library_exists(&mut self, form: Syntax) -> Expanded<bool> {
        let name = self.library_name(form)?;
        Ok(self.builtin_library(&name).is_some() || self.declaration(&name, form)?.is_some())
    }

    fn library_name(&mut self, form: Syntax) -> Expanded<Name> {
        let part = |part: Syntax| match self.forms().datum(part) {
            Some(Datum::Fixnum(number @ 0..)) => Some(number.to_string()),
            _ => self.forms().symbol(part).map(|name| name.name().to_owned()),
        };
        let parts = self
            .forms()
            .items(form)
            .and_then(|items| items.into_iter().map(part).collect::<Option<Vec<_>>>());
        match parts.filter(|parts| !parts.is_empty()) {
            Some(parts) => Ok(Name { text: format!("({})", parts.join(" ")), parts }),
            None => self.expected("a library name, as (scheme base)", form),
        }
    }

    fn builtin_library(&self, name: &Name) -> Option<Exports> {
        let indexed = || self.world.public_library(&name.text).map(Exports::Builtin);
        (name.text == INTERNAL).then_some(Exports::Primitives).or_else(indexed)
    }

    fn paths(&self, name: &Name) -> Vec<PathBuf> {
        let stem = name.parts.join("/");
        self.library_folders()
            .flat_map(|folder| ["sld", "scm"].map(|end| folder.join(format!("{stem}.{end}"))))
            .collect()
    }

    /// The form that defines a library of the user's, which is read from its file if need be.
    fn declaration(&mut self, name: &Name, cause: Syntax) -> Expanded<Option<Syntax>> {
        if let Some(&form) = self.world.declared.get(&name.text) {
            return Ok(Some(form));
        }
        let mut found = None;
        for path in self.paths(name).into_iter().filter(|path| path.is_file()) {
            let mut pending = self.read_file(&path, false, cause)?;
            while let Some(form) = pending.pop() {
                match self.forms().headed(form).as_ref().map(|(head, operands)| (*head, &operands[..])) {
                    Some(("cond-expand", clauses)) => pending.extend(self.cond_expand(clauses)?),
                    Some(("define-library", &[other, ..])) => {
                        let other = self.library_name(other)?.text;
                        found = found.or((other == name.text).then_some(form));
                        // The file is read again if the unit fails, since the user may have mended it.
                        if !self.world.declared.contains_key(&other) {
                            self.world.declared.insert(other.clone(), form);
                            self.journal.declared.push(other);
                            self.journal.pinned = true;
                        }
                    }
                    _ => {}
                }
            }
            if found.is_some() {
                break;
            }
        }
        Ok(found)
    }

    fn missing_library<T>(&mut self, name: &Name, form: Syntax) -> Expanded<T> {
        let paths = self.paths(name);
        let error = Diagnostic::error(format!("cannot find the library {}", name.text)).at(self.span(form));
        let index = self.world.index;
        let public =
            index.libraries().map(|it| index.name(it)).filter(|it| self.world.public_library(it).is_some());
        let help = match paths.iter().find(|path| path.is_file()) {
            Some(path) => Some(format!("{} has no `(define-library {} ...)`", path.display(), name.text)),
            None if srfi_number(&name.text).is_some() => {
                let mut numbers: Vec<u32> = public.filter_map(srfi_number).collect();
                numbers.sort_unstable();
                let numbers: Vec<String> = numbers.iter().map(u32::to_string).collect();
                Some(format!("the built-in SRFIs are {}", numbers.join(", ")))
            }
            None if name.text.starts_with("(rnrs") => {
                Some("this is a library of R6RS; those of R7RS are named like (scheme base)".to_owned())
            }
            None => public
                .into_iter()
                .find(|other| strsim::osa_distance(other, &name.text) == 1)
                .map(|near| format!("did you mean {near}?")),
        };
        self.fail(error.note(paths_tried(&paths)).help(help))
    }

    fn define_library(&mut self, name: &str, form: Syntax) -> Expanded<Exports> {
        let importer = std::mem::replace(&mut self.top, self.world.new_top(Role::Library));
        self.loading.push(name.to_owned());
        let exports = self.recovering(|this| {
            let Declarations { imports, exports, body } = this.declarations(form)?;
            this.import(&imports);
            this.scan_top(Pending::of(&body, Print::Nothing), None);
            Ok(this.exports(&exports))
        });
        self.loading.pop();
        self.top = importer;
        Ok(Exports::User(Rc::new(exports.ok_or(Reported)?)))
    }

    fn declarations(&mut self, library: Syntax) -> Expanded<Declarations> {
        let mut all = Declarations::default();
        let mut pending: Vec<_> =
            self.operands(Keyword::DefineLibrary, library)?.into_iter().skip(1).rev().collect();
        while let Some(form) = pending.pop() {
            let (head, operands) = self.forms().headed(form).unwrap_or_default();
            self.spend(cost::FORM * (1 + operands.len()))?;
            match head {
                "import" => all.imports.extend(operands),
                "export" => all.exports.extend(operands),
                "begin" => all.body.extend(operands),
                "include" | "include-ci" => all.body.extend(self.include(&operands, head == "include-ci")?),
                "include-library-declarations" => {
                    pending.extend(self.include(&operands, false)?.into_iter().rev())
                }
                "cond-expand" => pending.extend(self.cond_expand(&operands)?.into_iter().rev()),
                _ => {
                    return self.expected(
                        "`import`, `export`, `include` or `cond-expand`, or code inside `begin`",
                        form,
                    );
                }
            }
        }
        Ok(all)
    }

    fn exports(&mut self, specs: &[Syntax]) -> FxHashMap<Symbol, Binding> {
        let mut exports = FxHashMap::default();
        for &spec in specs {
            self.recovering(|this| {
                let (inner, outer) =
                    match this.forms().headed(spec).as_ref().map(|(head, names)| (*head, &names[..])) {
                        Some(("rename", &[inner, outer])) => (inner, this.spelling(outer)?),
                        Some(_) => return this.expected("a name, or (rename inner outer)", spec),
                        None => (spec, this.spelling(spec)?),
                    };
                let binding = this.exported(inner)?;
                match exports.insert(outer, binding) {
                    Some(other) if other != binding => {
                        this.error(format!("`{outer}` is exported twice"), spec)
                    }
                    _ => Ok(()),
                }
            });
        }
        exports
    }

    fn exported(&mut self, form: Syntax) -> Expanded<Binding> {
        let name = self.spelling(form)?;
        match self.binding_of(form) {
            Some(Binding::Variable(variable)) => {
                self.world.variables[variable].exported = true;
                Ok(Binding::Variable(variable))
            }
            Some(binding) => Ok(binding),
            None if self.journal.lacks_imports => Err(Reported),
            None => {
                let error =
                    Diagnostic::error(format!("`{name}` is exported, but the library does not define it"));
                self.fail(error.at(self.span(form)).help(self.world.advise(self.top, name, None)))
            }
        }
    }
}

fn srfi_number(library: &str) -> Option<u32> {
    library.strip_prefix("(srfi ")?.strip_suffix(')')?.parse().ok()
}
