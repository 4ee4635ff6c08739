//! One text. It is decoded once, to UTF-8 with `\n` line ends, so no later stage sees how it was saved.

use std::borrow::Cow;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use serde::{Deserialize, Deserializer, Serialize};
use thence_runtime::SourceId;

#[derive(Default, Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'static"))]
pub(crate) struct File {
    pub name: String,
    #[serde(with = "any_path")]
    pub path: Option<PathBuf>,
    #[serde(deserialize_with = "borrowed")]
    pub text: Cow<'static, str>,
    pub builtin: bool,
    /// The file that includes or loads this one.
    pub parent: Option<SourceId>,
    /// Whether bytes that were not text have been replaced.
    is_damaged: bool,
    #[serde(skip)]
    line_starts: OnceLock<Vec<usize>>,
}

fn borrowed<'de: 'static, D: Deserializer<'de>>(from: D) -> Result<Cow<'static, str>, D::Error> {
    <&str>::deserialize(from).map(Cow::Borrowed)
}

impl File {
    pub fn builtin(name: &str, text: &'static str) -> File {
        File { name: name.to_owned(), text: text.into(), builtin: true, ..File::default() }
    }

    /// Reads UTF-8, or the encoding that a byte-order mark names.
    pub fn decode(name: String, path: Option<PathBuf>, bytes: &[u8]) -> File {
        let (text, _, is_damaged) = encoding_rs::UTF_8.decode(bytes);
        let text = text.replace("\r\n", "\n").replace('\r', "\n").into();
        File { name, path, text, is_damaged, ..File::default() }
    }

    pub fn at(path: &Path, bytes: &[u8]) -> File {
        File::decode(path.display().to_string(), Some(path.to_owned()), bytes)
    }

    /// The first place in `range` whose bytes were not text.
    pub fn undecodable_in(&self, range: &Range<usize>) -> Option<usize> {
        let text = self.text.get(range.clone()).filter(|_| self.is_damaged)?;
        Some(range.start + text.find(char::REPLACEMENT_CHARACTER)?)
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

/// A path need not be UTF-8.
mod any_path {
    use std::ffi::OsString;

    use serde::{Deserializer, Serializer};

    use super::*;

    pub fn serialize<S: Serializer>(path: &Option<PathBuf>, to: S) -> Result<S::Ok, S::Error> {
        path.as_deref().map(Path::as_os_str).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<PathBuf>, D::Error> {
        Ok(Option::<OsString>::deserialize(from)?.map(PathBuf::from))
    }
}
