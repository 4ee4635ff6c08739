//! Forms that come from elsewhere: `include`, a `load` that joins the unit, and `cond-expand`.

use std::path::{Path, PathBuf};
use std::{env, fs};

use thence_ast::Expr;
use thence_runtime::{Datum, SourceId, Span, Symbol, deep, fallibly};

use super::{Expanded, Expander, Reported};
use crate::binding::Binding;
use crate::diagnostic::Diagnostic;
use crate::keyword::Keyword;
use crate::parse::Parser;
use crate::source::File;
use crate::syntax::{Items, Syntax};

const FEATURES: &[&str] = &[
    "r7rs",
    "exact-closed",
    "exact-complex",
    "exact-rational",
    "ieee-float",
    "full-unicode",
    "ratios",
    "posix",
    env::consts::FAMILY,
    env::consts::OS,
    "gnu-linux",
    if cfg!(target_arch = "x86_64") { "x86-64" } else { env::consts::ARCH },
    "lp64",
    if cfg!(target_endian = "little") { "little-endian" } else { "big-endian" },
    "thence",
    concat!("thence-", env!("CARGO_PKG_VERSION")),
];

impl Expander<'_> {
    pub(super) fn parse(&mut self, source: SourceId, fold_case: bool) -> Expanded<Vec<Syntax>> {
        let (file, before) = (self.world.sources.file(source).ok_or(Reported)?, self.world.forms.size());
        let mut parser = Parser::new(&mut self.world.forms, file, source);
        let forms = parser.all(fold_case);
        parser.errors.into_iter().for_each(|error| self.report(error));
        self.budget.earn(self.world.forms.size() - before);
        forms.or_else(|error| self.give_up(*error))
    }

    /// The forms of a file that `cause` calls for.
    pub(super) fn read_file(&mut self, path: &Path, fold_case: bool, cause: Syntax) -> Expanded<Vec<Syntax>> {
        let bytes = fallibly(|| fs::read(path))
            .or_else(|error| self.error(format!("cannot read {}: {error}", path.display()), cause))?;
        let mut file = File::decode(path.display().to_string(), Some(path.to_owned()), &bytes);
        file.parent = Some(self.span(cause).source);
        let source = self.world.sources.add(file);
        // Only the first reading of a file adds to the budget, or a macro could include one for ever.
        let fuel = self.budget.fuel;
        let forms = self.parse(source, fold_case)?;
        if !self.journal.files.insert(path.to_owned()) {
            self.budget.fuel = fuel;
            self.spend(super::cost::FORM * (bytes.len() + 1000))?;
        }
        Ok(forms)
    }

    /// The forms that a `cond-expand` or an inclusion stands for.
    pub(super) fn spliced(&mut self, keyword: Keyword, form: Syntax) -> Expanded<Items> {
        let operands = self.operands(keyword, form)?;
        match keyword {
            Keyword::CondExpand => self.cond_expand(&operands),
            _ if operands.is_empty() => self.malformed(keyword, form),
            _ => self.include(&operands, keyword == Keyword::IncludeCi),
        }
    }

    pub(super) fn include(&mut self, names: &[Syntax], fold_case: bool) -> Expanded<Items> {
        let mut forms = Items::new();
        for &form in names {
            let Some(name) = self.forms().string(form) else {
                return self.expected("a file name in quotes", form);
            };
            let source = self.span(form).source;
            let folders = std::iter::once(self.world.sources.folder(source)).chain(self.library_folders());
            let mut tried: Vec<PathBuf> = folders.map(|folder| folder.join(name)).collect();
            tried.dedup();
            let Some(path) = tried.iter().find(|path| path.is_file()) else {
                let error = Diagnostic::error(format!("cannot find the file {name:?}")).at(self.span(form));
                return self.fail(error.note(paths_tried(&tried)));
            };
            if self.world.sources.is_within(source, path) {
                return self.error(format!("{} includes itself", path.display()), form);
            }
            forms.extend(self.read_file(path, fold_case, form)?);
        }
        Ok(forms)
    }

    pub(super) fn library_folders(&self) -> impl Iterator<Item = &Path> {
        std::iter::once(&self.world.program_folder).chain(&self.world.search_path).map(PathBuf::as_path)
    }

    /// The forms of the file, if `form` is `(load "file")` and the file can be read ahead of the run.
    pub(super) fn joined_load(&mut self, form: Syntax) -> Expanded<Option<Vec<Syntax>>> {
        let items = self.forms().items(form).filter(|items| items.len() == 2).unwrap_or_default();
        let [head, operand] = items[..] else { return Ok(None) };
        let Some(name) = self.forms().string(operand).map(str::to_owned) else { return Ok(None) };
        let Some(Binding::Variable(variable)) = self.binding_of(head) else { return Ok(None) };
        if self.world.evaluation_name(variable) != Some("load") {
            return Ok(None);
        }
        let source = self.span(form).source;
        let places = [PathBuf::from(&name), self.world.sources.folder(source).join(&name)];
        match places.iter().find(|path| path.is_file()) {
            Some(path) if !self.world.sources.is_within(source, path) && !self.may_write(&name, operand) => {
                self.read_file(path, false, form).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Whether the text before a `load` both opens an output file and spells out the name to be loaded.
    fn may_write(&self, name: &str, operand: Syntax) -> bool {
        let span = self.span(operand);
        let before = self.world.sources.text(span.source).and_then(|text| text.get(..span.start as usize));
        before.is_some_and(|text| {
            let is_other_use = |(at, _)| !text[..at].trim_end().ends_with("(load");
            (text.contains("output-file") || text.contains("output-to-file"))
                && text.match_indices(&format!("\"{name}\"")).any(is_other_use)
        })
    }

    pub(super) fn cond_expand(&mut self, clauses: &[Syntax]) -> Expanded<Items> {
        for &clause in clauses {
            const CLAUSE: &str = "a clause, as (requirement form ...)";
            let Some((requirement, forms)) = self.forms().pair(clause) else {
                return self.expected(CLAUSE, clause);
            };
            if self.holds(requirement)? {
                return self.list(forms, CLAUSE);
            }
        }
        Ok(Items::new())
    }

    fn holds(&mut self, requirement: Syntax) -> Expanded<bool> {
        if let Some(name) = self.forms().symbol(requirement).map(Symbol::name) {
            return Ok(name == "else"
                || self.features().any(|feature| feature == name)
                || self.is_keyword(requirement, Keyword::Else));
        }
        self.descend(requirement)?;
        let (operator, operands) = self.forms().headed(requirement).unwrap_or_default();
        let truths = |this: &mut Self| {
            deep(|| operands.iter().map(|&it| this.holds(it)).collect::<Expanded<Vec<_>>>())
        };
        let holds = match (operator, &operands[..]) {
            ("and", _) => !truths(self)?.contains(&false),
            ("or", _) => truths(self)?.contains(&true),
            ("not", [_]) => !truths(self)?[0],
            ("library", &[name]) => self.library_exists(name)?,
            _ => {
                return self
                    .expected("a feature, or `and`, `or`, `not` or `library` with operands", requirement);
            }
        };
        self.ascend();
        Ok(holds)
    }

    /// Each built-in SRFI is a feature too.
    fn features(&self) -> impl Iterator<Item = String> + use<> {
        let index = self.world.index;
        let numbers =
            index.libraries().filter_map(move |it| index.name(it).strip_prefix("(srfi ")?.strip_suffix(')'));
        FEATURES.iter().map(|&name| name.to_owned()).chain(numbers.map(|number| format!("srfi-{number}")))
    }

    /// `(%place)` is the file, line and column of the outermost macro use that led to it, or `#f`.
    pub(super) fn place(&mut self, span: Span) -> Expanded<Expr> {
        let sources = &self.world.sources;
        let usage = sources.macro_uses(span).last().map_or(span, |origin| origin.span);
        let Some(place) = sources.locate(usage) else { return Ok(self.datum(Datum::Boolean(false), span)) };
        let [line, column] = [place.line, place.column].map(|number| Datum::Fixnum(number as i64));
        let parts = [Datum::String(place.file.to_owned()), line, column];
        let parts = parts.map(|part| self.program.literals.add(part));
        Ok(self.datum(Datum::Vector(parts.into()), span))
    }

    pub(super) fn features_list(&mut self, span: Span) -> Expanded<Expr> {
        let features =
            self.features().map(|name| self.datum(Datum::Symbol(Symbol::new(&name)), span)).collect();
        self.support_call("list", features, span)
    }
}

pub fn paths_tried(paths: &[PathBuf]) -> String {
    paths
        .iter()
        .fold("these paths were tried:".to_owned(), |text, path| format!("{text}\n  {}", path.display()))
}
