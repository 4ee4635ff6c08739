//! Reads the files that `include` and `import` call for, and says where `load` looks.

use std::path::{Path, PathBuf};

use thence_runtime::SourceId;

use super::Finder;
use crate::report::{Diagnostic, Expanded, cost};
use crate::source::File;
use crate::syntax::{Items, Keyword, Syntax};

impl Finder<'_> {
    /// The forms of a file that `cause` calls for.
    pub fn read_file(&mut self, path: &Path, fold_case: bool, cause: Syntax) -> Expanded<Vec<Syntax>> {
        let bytes = self.shelf.read(path);
        let bytes = bytes
            .or_else(|error| self.input.error(format!("cannot read {}: {error}", path.display()), cause))?;
        self.with_file(path, &bytes, cause, |this, source| this.input.parse(source, fold_case))?
    }

    /// Adds a file that `cause` calls for to the sources, for `parse` to read.
    pub fn with_file<T>(
        &mut self,
        path: &Path,
        bytes: &[u8],
        cause: Syntax,
        parse: impl FnOnce(&mut Self, SourceId) -> T,
    ) -> Expanded<T> {
        let mut file = File::at(path, bytes);
        file.parent = Some(self.input.span(cause).source);
        let (source, fuel) = (self.input.sources.add(file), self.input.budget.fuel);
        let forms = parse(self, source);
        // Only the first reading of a file adds to the budget, or a macro could include one for ever.
        if !self.shelf.files.insert(path.to_owned()) {
            self.input.budget.fuel = fuel;
            self.input.spend(cost::FORM * (bytes.len() + 1000))?;
        }
        Ok(forms)
    }

    /// The forms that a `cond-expand` or an inclusion stands for.
    pub fn spliced(&mut self, keyword: Keyword, form: Syntax) -> Expanded<Items> {
        let operands = self.input.operands(keyword, form)?;
        match keyword {
            Keyword::CondExpand => self.cond_expand(&operands),
            _ if operands.is_empty() => self.input.malformed(keyword, form),
            _ => {
                let forms = self.include(&operands, keyword == Keyword::IncludeCi)?;
                let (renamings, head) = (&self.names.renamings, self.input.forms.cars(form).next());
                // What a module includes belongs to it.
                let Some(head) = head
                    .and_then(|it| self.input.forms.identifier(it))
                    .filter(|&it| renamings.module_of(it).is_some())
                else {
                    return Ok(forms);
                };
                forms
                    .into_iter()
                    .map(|form| self.input.substitute(form, &mut |id| head.beside(id.name)))
                    .collect()
            }
        }
    }

    pub fn include(&mut self, names: &[Syntax], fold_case: bool) -> Expanded<Items> {
        let mut forms = Items::new();
        for &form in names {
            let Some(name) = self.input.forms.string(form) else {
                return self.input.expected("a file name in quotes", form);
            };
            let source = self.input.span(form).source;
            let folders = std::iter::once(self.input.sources.folder(source)).chain(self.shelf.folders());
            let mut tried: Vec<PathBuf> = folders.map(|folder| folder.join(name)).collect();
            tried.dedup();
            let Some(path) = tried.iter().find(|path| self.shelf.has_file(path)) else {
                let error =
                    Diagnostic::error(format!("cannot find the file {name:?}")).at(self.input.span(form));
                return self.input.fail(error.note(paths_tried(&tried)));
            };
            if self.input.sources.is_within(source, path) {
                return self.input.error(format!("{} includes itself", path.display()), form);
            }
            forms.extend(self.read_file(path, fold_case, form)?);
        }
        Ok(forms)
    }
}

/// Where `load` looks for a name: in the working directory and then in `folders`, and last with `.scm` added.
pub fn load_candidates<'a>(name: &str, folders: impl Iterator<Item = &'a Path>) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        std::iter::once(name.into()).chain(folders.map(|folder| folder.join(name))).collect();
    if Path::new(name).extension().is_none() {
        paths.extend(paths.clone().into_iter().map(|path: PathBuf| path.with_extension("scm")));
    }
    paths
}

pub fn paths_tried(paths: &[PathBuf]) -> String {
    paths
        .iter()
        .fold("these paths were tried:".to_owned(), |text, path| format!("{text}\n  {}", path.display()))
}
