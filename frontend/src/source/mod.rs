//! The texts that have been read, and what a [`Span`] in them means.
//!
//! Text is decoded once, to UTF-8 with `\n` line ends, so no later stage sees how it was saved.
//! The output of a user's macro has a source of its own, which shows the text of the template and
//! remembers the use.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

use thence_runtime::{SourceId, Span, Symbol};

#[derive(Default)]
pub struct Sources {
    /// Source 0 is nowhere, so entry `n` is source `n + 1`.
    entries: Vec<Entry>,
}

enum Entry {
    File(Box<File>),
    Expansion { file: SourceId, origin: MacroUse },
}

/// The use of a macro that produced some code.
#[derive(Clone, Copy, Debug)]
pub struct MacroUse {
    pub name: Symbol,
    pub span: Span,
}

#[derive(Default)]
pub(crate) struct File {
    pub name: String,
    pub path: Option<PathBuf>,
    pub text: Cow<'static, str>,
    pub builtin: bool,
    /// The file that includes or loads this one.
    pub parent: Option<SourceId>,
    /// Where bytes that were not text have been replaced.
    undecodable: Vec<usize>,
    line_starts: OnceCell<Vec<usize>>,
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
        self.entries
            .iter()
            .filter_map(|entry| if let Entry::File(file) = entry { file.path.as_deref() } else { None })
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

    pub(crate) fn add(&mut self, file: File) -> SourceId {
        self.push(Entry::File(Box::new(file)))
    }

    pub(crate) fn add_expansion(&mut self, template: SourceId, origin: MacroUse) -> SourceId {
        self.push(Entry::Expansion { file: self.file_id(template), origin })
    }

    fn push(&mut self, entry: Entry) -> SourceId {
        self.entries.push(entry);
        SourceId(self.entries.len() as u32)
    }

    fn entry(&self, source: SourceId) -> Option<&Entry> {
        self.entries.get((source.0 as usize).checked_sub(1)?)
    }
}

impl File {
    pub fn builtin(name: &str, text: &'static str) -> File {
        File { name: name.to_owned(), text: text.into(), builtin: true, ..File::default() }
    }

    pub fn decode(name: String, path: Option<PathBuf>, bytes: &[u8]) -> File {
        let mut decoder = Decoder { text: String::with_capacity(bytes.len()), undecodable: Vec::new() };
        match bytes {
            [0xef, 0xbb, 0xbf, rest @ ..] => decoder.utf8(rest),
            [0xff, 0xfe, rest @ ..] => decoder.utf16(rest, u16::from_le_bytes),
            [0xfe, 0xff, rest @ ..] => decoder.utf16(rest, u16::from_be_bytes),
            // No program starts with a null character, so this is UTF-16 that has lost its mark.
            [1..0x80, 0, ..] => decoder.utf16(bytes, u16::from_le_bytes),
            [0, 1..0x80, ..] => decoder.utf16(bytes, u16::from_be_bytes),
            _ => decoder.utf8(bytes),
        }
        File { name, path, text: decoder.text.into(), undecodable: decoder.undecodable, ..File::default() }
    }

    /// The first place in `range` whose bytes were not text.
    pub fn undecodable_in(&self, range: &Range<usize>) -> Option<usize> {
        let first = self.undecodable.partition_point(|&at| at < range.start);
        self.undecodable.get(first).copied().filter(|&at| at < range.end)
    }

    /// The line, counted from 0, that holds an offset.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset) - 1
    }

    /// The bytes of a line, without its end.
    pub fn line(&self, line: usize) -> Range<usize> {
        let starts = self.line_starts();
        starts[line]..starts.get(line + 1).map_or(self.text.len(), |next| next - 1)
    }

    fn line_starts(&self) -> &[usize] {
        let after_ends = || self.text.match_indices('\n').map(|(end, _)| end + 1);
        self.line_starts.get_or_init(|| std::iter::once(0).chain(after_ends()).collect())
    }
}

struct Decoder {
    text: String,
    undecodable: Vec<usize>,
}

impl Decoder {
    fn utf8(&mut self, bytes: &[u8]) {
        for chunk in bytes.utf8_chunks() {
            self.push(chunk.valid(), !chunk.invalid().is_empty());
        }
    }

    fn utf16(&mut self, bytes: &[u8], unit: fn([u8; 2]) -> u16) {
        let (units, odd) = bytes.as_chunks();
        let mut valid = String::new();
        for decoded in char::decode_utf16(units.iter().copied().map(unit)) {
            match decoded {
                Ok(c) => valid.push(c),
                Err(_) => self.push(&std::mem::take(&mut valid), true),
            }
        }
        self.push(&valid, !odd.is_empty());
    }

    fn push(&mut self, valid: &str, then_invalid: bool) {
        let mut lines = valid.split('\r');
        self.text.extend(lines.next());
        for line in lines {
            self.text.extend(["\n", line.strip_prefix('\n').unwrap_or(line)]);
        }
        if then_invalid {
            self.undecodable.push(self.text.len());
            self.text.push(char::REPLACEMENT_CHARACTER);
        }
    }
}
