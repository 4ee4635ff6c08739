//! Finds the form that defines a library, or the built-in library of its name.

use std::path::PathBuf;

use super::Finder;
use super::files::paths_tried;
use super::name::Name;
use crate::report::{Diagnostic, Expanded};
use crate::scope::Exports;
use crate::syntax::Syntax;

const INTERNAL: &str = "(thence internal)";

/// How the file of a library may end, the preferred first.
const ENDINGS: [&str; 6] = ["sld", "scm", "thence.sls", "sls", "chezscheme.sls", "ss"];

impl Finder<'_> {
    pub fn library_exists(&mut self, form: Syntax) -> Expanded<bool> {
        let name = Name::of(self.input, form)?;
        Ok(self.builtin_library(&name).is_some() || self.declaration(&name, form)?.is_some())
    }

    pub fn builtin_library(&self, name: &Name) -> Option<Exports> {
        let indexed = || self.names.tops.public_library(&name.builtin_text()).map(Exports::Builtin);
        (name.text == INTERNAL).then_some(Exports::Primitives).or_else(indexed)
    }

    fn paths(&self, name: &Name) -> Vec<PathBuf> {
        let files: Vec<_> =
            name.stems().iter().flat_map(|stem| ENDINGS.map(|end| format!("{stem}.{end}"))).collect();
        self.shelf.folders().flat_map(|folder| files.iter().map(|file| folder.join(file))).collect()
    }

    /// The form that defines a library of the user's, which is read from its file if need be.
    pub fn declaration(&mut self, name: &Name, cause: Syntax) -> Expanded<Option<Syntax>> {
        if let Some(&form) = self.shelf.declared.get(&name.text) {
            return Ok(Some(form));
        }
        // A file for Chez alone may need what only Chez has, so a built-in library is the better choice.
        let is_builtin = self.builtin_library(name).is_some();
        for path in self.paths(name) {
            if is_builtin && path.to_string_lossy().ends_with(".chezscheme.sls")
                || !self.shelf.has_file(&path)
            {
                continue;
            }
            // Such a file is often what an R6RS library of the same name includes, and may be for any Scheme.
            let is_part = path.extension().is_some_and(|it| it == "scm")
                && ENDINGS[2..].iter().any(|ending| self.shelf.has_file(&path.with_extension(ending)));
            let mut pending = match self.shelf.read(&path).ok().filter(|_| is_part) {
                Some(bytes) => self
                    .with_file(&path, &bytes, cause, |this, it| this.input.parse_if_clean(it))?
                    .unwrap_or_default(),
                None => self.read_file(&path, false, cause)?,
            };
            while let Some(form) = pending.pop() {
                match self.input.forms.headed(form).as_ref().map(|(head, operands)| (*head, &operands[..])) {
                    Some(("cond-expand", clauses)) => pending.extend(self.cond_expand(clauses)?),
                    Some(("define-library" | "library", &[other, ..])) => {
                        let other = Name::of(self.input, other)?.text;
                        if !self.shelf.declared.contains_key(&other) {
                            self.shelf.declared.insert(other.clone(), form);
                            self.shelf.found.push(other);
                            self.input.is_pinned = true;
                        }
                    }
                    _ => {}
                }
            }
            if let Some(&form) = self.shelf.declared.get(&name.text) {
                return Ok(Some(form));
            }
        }
        Ok(None)
    }

    pub fn missing_library<T>(&mut self, name: &Name, form: Syntax) -> Expanded<T> {
        let paths = self.paths(name);
        let error =
            Diagnostic::error(format!("cannot find the library {}", name.text)).at(self.input.span(form));
        let index = self.names.tops.index;
        let public = index
            .libraries()
            .map(|it| index.name(it))
            .filter(|it| self.names.tops.public_library(it).is_some());
        let help = match paths.iter().find(|path| self.shelf.has_file(path)) {
            Some(path) => Some(format!("{} has no `(define-library {} ...)`", path.display(), name.text)),
            None if srfi_number(&name.builtin_text()).is_some() => {
                let mut numbers: Vec<u32> = public.filter_map(srfi_number).collect();
                numbers.sort_unstable();
                let numbers: Vec<String> = numbers.iter().map(u32::to_string).collect();
                Some(format!("the built-in SRFIs are {}", numbers.join(", ")))
            }
            None => public
                .into_iter()
                .find(|other| strsim::osa_distance(other, &name.text) == 1)
                .map(|near| format!("did you mean {near}?")),
        };
        // Those of R6RS would make the list three times as long.
        let tried: Vec<_> = paths.chunks(ENDINGS.len()).flat_map(|paths| &paths[..2]).cloned().collect();
        let error = error
            .note(paths_tried(&tried))
            .note(format!("so were the endings .{}", ENDINGS[2..].join(", .")));
        self.input.fail(error.help(help))
    }
}

fn srfi_number(library: &str) -> Option<u32> {
    library.strip_prefix("(srfi ")?.strip_suffix(')')?.parse().ok()
}
