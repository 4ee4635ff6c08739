//! Internal to Thence: the index of the built-in libraries.
//!
//! [`build`] resolves every import and export when Thence itself is built. The result is one text
//! and one table of offsets into it, which [`Index`] searches where they lie. Importing a library
//! therefore reads nothing, and using a name reads one definition.
//!
//! ~~~text
//! table      ::= library-count definitions-offset library… entry… definition…
//! library    ::= name path source scope exports      each a start and a length
//! entry      ::= name target                         in order of name
//! target     ::= a native name | definition-number DEFINED
//! definition ::= name library position assigned is-syntax synonym
//! ~~~
//!
//! This crate has no dependencies, so the build script that uses it compiles in a moment.

mod build;
mod outline;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

pub use build::{Tables, build, read_folder};

const HEADER_WORDS: usize = 2;
const LIBRARY_WORDS: usize = 10;
const ENTRY_WORDS: usize = 4;
const DEFINITION_WORDS: usize = 8;
const DEFINED: usize = u32::MAX as usize;

#[derive(Clone, Copy)]
pub struct Index {
    text: &'static str,
    table: &'static [u8],
}

/// Libraries are numbered so that each comes after those that it imports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Library(usize);

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Defined(Definition),
    /// The keyword or primitive of this name, which the index knows nothing about.
    Native(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Definition {
    /// Definitions may be run in the order of their ranks.
    pub rank: usize,
    pub name: &'static str,
    pub library: Library,
    /// Where the defining form starts in the library's source.
    pub position: usize,
    /// Whether the library has a `set!` of this name.
    pub assigned: bool,
    pub is_syntax: bool,
    /// The word that is its whole value, which may be another name.
    pub synonym: Option<&'static str>,
}

impl Index {
    /// Takes the two parts of some [`Tables`].
    pub const fn new(text: &'static str, table: &'static [u8]) -> Index {
        Index { text, table }
    }

    pub fn libraries(self) -> impl Iterator<Item = Library> {
        (0..self.word(0)).map(Library)
    }

    /// The library whose name is written so, as in `(scheme base)`.
    pub fn library(self, name: &str) -> Option<Library> {
        self.libraries().find(|&library| self.name(library) == name)
    }

    pub fn name(self, library: Library) -> &'static str {
        self.string(library.field(0))
    }

    pub fn path(self, library: Library) -> &'static str {
        self.string(library.field(1))
    }

    pub fn source(self, library: Library) -> &'static str {
        self.string(library.field(2))
    }

    /// What a name means inside a library. A name that is missing may still be native.
    pub fn in_scope(self, library: Library, name: &str) -> Option<Target> {
        self.search(library.field(3), name)
    }

    pub fn export(self, library: Library, name: &str) -> Option<Target> {
        self.search(library.field(4), name)
    }

    pub fn exports(self, library: Library) -> impl Iterator<Item = &'static str> {
        let (first, count) = self.range(library.field(4));
        (0..count).map(move |entry| self.string(first + entry * ENTRY_WORDS))
    }

    fn search(self, entries: usize, name: &str) -> Option<Target> {
        let (first, count) = self.range(entries);
        let (mut low, mut high) = (0, count);
        while low < high {
            let middle = low.midpoint(high);
            let entry = first + middle * ENTRY_WORDS;
            match self.string(entry).cmp(name) {
                Ordering::Less => low = middle + 1,
                Ordering::Greater => high = middle,
                Ordering::Equal => return Some(self.target(entry + 2)),
            }
        }
        None
    }

    fn target(self, at: usize) -> Target {
        match self.range(at) {
            (rank, DEFINED) => Target::Defined(self.definition(rank)),
            _ => Target::Native(self.string(at)),
        }
    }

    pub fn definition(self, rank: usize) -> Definition {
        let at = self.word(1) + rank * DEFINITION_WORDS;
        let (library, position) = (Library(self.word(at + 2)), self.word(at + 3));
        let [assigned, is_syntax] = [4, 5].map(|field| self.word(at + field) != 0);
        let synonym = Some(self.string(at + 6)).filter(|word| !word.is_empty());
        Definition { rank, name: self.string(at), library, position, assigned, is_syntax, synonym }
    }

    fn string(self, at: usize) -> &'static str {
        let (start, length) = self.range(at);
        &self.text[start..start + length]
    }

    fn range(self, at: usize) -> (usize, usize) {
        (self.word(at), self.word(at + 1))
    }

    fn word(self, at: usize) -> usize {
        u32::from_le_bytes(self.table.as_chunks().0[at]) as usize
    }
}

impl Library {
    fn field(self, index: usize) -> usize {
        HEADER_WORDS + self.0 * LIBRARY_WORDS + 2 * index
    }
}
