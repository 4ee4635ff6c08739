//! The texts that have been read, and what a [`Span`] in them means.
//!
//! The output of a user's macro has a source of its own, which shows the text of the template and
//! remembers the use.

mod file;

use std::fmt;
use std::path::Path;

pub(crate) use file::File;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use thence_runtime::{SourceId, Span, Symbol};

#[derive(Default, Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'static"))]
pub struct Sources {
    /// Source 0 is nowhere, and so is one that has been forgotten.
    entries: FxHashMap<SourceId, Entry>,
    latest: SourceId,
    /// Those that last only as long as something refers to them, and about how much memory they take.
    #[serde(skip)]
    transient: FxHashSet<SourceId>,
    #[serde(skip)]
    transient_bytes: usize,
}

#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'static"))]
enum Entry {
    File(Box<File>),
    Expansion { file: SourceId, origin: MacroUse },
}

/// The use of a macro that produced some code.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct MacroUse {
    pub name: Symbol,
    pub span: Span,
}

/// A place as people write it. Lines and columns count from 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location<'a> {
    pub file: &'a str,
    pub line: usize,
    pub column: usize,
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl Sources {
    /// Where a span starts. Forms given to `eval` are nowhere.
    pub fn locate(&self, span: Span) -> Option<Location<'_>> {
        let file = self.file(span.source)?;
        let line = file.line_of(span.start as usize);
        let before = file.text.get(file.line(line).start..span.start as usize)?;
        Some(Location { file: &file.name, line: line + 1, column: before.chars().count() + 1 })
    }

    /// The line alone, which unlike the column takes no longer to find on a long line.
    pub fn line_number(&self, span: Span) -> Option<usize> {
        Some(self.file(span.source)?.line_of(span.start as usize) + 1)
    }

    /// The whole text in which a span's offsets lie.
    pub fn text(&self, source: SourceId) -> Option<&str> {
        self.file(source).map(|file| &*file.text)
    }

    /// The files that have been read.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files().map(|(path, _)| path)
    }

    /// Each of those with its text.
    pub(crate) fn files(&self) -> impl Iterator<Item = (&Path, &str)> {
        let files = self
            .entries
            .values()
            .filter_map(|entry| if let Entry::File(file) = entry { Some(file) } else { None });
        files.filter_map(|file| Some((file.path.as_deref()?, &*file.text)))
    }

    /// Whether a span lies in text that the user wrote.
    pub fn is_users(&self, span: Span) -> bool {
        self.file(span.source).is_some_and(|file| !file.builtin)
    }

    /// The macro uses that produced the code at `span`, innermost first.
    pub fn macro_uses(&self, span: Span) -> impl Iterator<Item = MacroUse> {
        let origin = |span: Span| match self.entry(span.source)? {
            Entry::Expansion { origin, .. } => Some(*origin),
            Entry::File(_) => None,
        };
        std::iter::successors(origin(span), move |inner| origin(inner.span))
    }

    /// The file whose text a source shows: itself, unless it is a macro's output.
    pub fn file_id(&self, source: SourceId) -> SourceId {
        if let Some(Entry::Expansion { file, .. }) = self.entry(source) { *file } else { source }
    }

    pub(crate) fn file(&self, source: SourceId) -> Option<&File> {
        if let Entry::File(file) = self.entry(self.file_id(source))? { Some(file) } else { None }
    }

    /// The folder of a source's file, which is empty for the working directory.
    pub(crate) fn folder(&self, source: SourceId) -> &Path {
        self.file(source).and_then(|file| file.path.as_ref()?.parent()).unwrap_or(Path::new(""))
    }

    /// Whether `path` is the file of `source`, or of one that includes it.
    pub(crate) fn is_within(&self, source: SourceId, path: &Path) -> bool {
        let Ok(path) = path.canonicalize() else { return false };
        std::iter::successors(self.file(source), |file| self.file(file.parent?)).any(|file| {
            file.path.as_ref().is_some_and(|open| open.canonicalize().is_ok_and(|open| open == path))
        })
    }

    /// Where the user wrote the code at `span`: there, or at the outermost macro use that produced it.
    pub(crate) fn written_at(&self, span: Span) -> Span {
        self.macro_uses(span).last().map_or(span, |origin| origin.span)
    }

    pub(crate) fn add(&mut self, file: File) -> SourceId {
        self.push(Entry::File(Box::new(file)))
    }

    pub(crate) fn add_expansion(&mut self, template: SourceId, origin: MacroUse) -> SourceId {
        self.push(Entry::Expansion { file: self.file_id(template), origin })
    }

    /// The source that will be added next.
    pub(crate) fn next(&self) -> SourceId {
        SourceId(self.latest.0 + 1)
    }

    /// Lets a source and all later ones be forgotten, and gives them.
    pub(crate) fn let_go_from(&mut self, first: SourceId) -> impl Iterator<Item = SourceId> + use<> {
        let sources = (first.0..=self.latest.0).map(SourceId);
        self.transient_bytes += sources.clone().map(|source| self.bytes_of(source)).sum::<usize>();
        self.transient.extend(sources.clone());
        sources
    }

    pub(crate) fn permanent(&self) -> impl Iterator<Item = SourceId> {
        self.entries.keys().copied().filter(|source| !self.transient.contains(source))
    }

    /// The sources and the name that a source refers to.
    pub(crate) fn parts(&self, source: SourceId) -> ([Option<SourceId>; 2], Option<Symbol>) {
        match self.entry(source) {
            Some(Entry::File(file)) => ([file.parent, None], None),
            Some(&Entry::Expansion { file, origin }) => {
                ([file, origin.span.source].map(Some), Some(origin.name))
            }
            None => Default::default(),
        }
    }

    pub(crate) fn sweep(&mut self, is_live: impl Fn(SourceId) -> bool) {
        self.entries.retain(|&source, _| is_live(source));
        self.transient.retain(|&source| is_live(source));
        self.transient_bytes = self.transient.iter().map(|&source| self.bytes_of(source)).sum();
    }

    pub(crate) fn bytes(&self) -> usize {
        self.transient_bytes
    }

    fn bytes_of(&self, source: SourceId) -> usize {
        match self.entry(source) {
            Some(Entry::File(file)) if !file.builtin => size_of::<File>() + file.text.len(),
            _ => size_of::<Entry>(),
        }
    }

    fn push(&mut self, entry: Entry) -> SourceId {
        self.latest.0 += 1;
        self.entries.insert(self.latest, entry);
        self.latest
    }

    fn entry(&self, source: SourceId) -> Option<&Entry> {
        self.entries.get(&source)
    }
}
