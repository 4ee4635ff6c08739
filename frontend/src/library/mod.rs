//! Finds what lies outside the text in hand: libraries, included files and features.

mod features;
mod files;
mod import_set;
mod name;
mod search;

use std::path::{Path, PathBuf};
use std::{fs, io};

pub use features::features;
pub use files::load_candidates;
pub use name::Name;
use rustc_hash::{FxHashMap, FxHashSet};
use thence_runtime::fallibly;

use crate::scope::{Names, Top};
use crate::syntax::{Input, Syntax};

/// Where libraries are looked for, and those that have been found.
#[derive(Default)]
pub struct Shelf {
    pub program_folder: PathBuf,
    pub search_path: Vec<PathBuf>,
    /// The forms that define libraries, by name.
    pub declared: FxHashMap<String, Syntax>,
    /// Of the unit in hand: the files that it has read, and the libraries that it has found in them.
    files: FxHashSet<PathBuf>,
    found: Vec<String>,
    /// The libraries that bodies have wanted and nothing has scanned, each with the top level of its body.
    pub unscanned: Vec<(Top, String, Syntax)>,
    /// The files that an executable carries, which come before those on the disk.
    pub carried: FxHashMap<PathBuf, String>,
    /// Whether the disk is not to be looked at, so that a carried program means what it did.
    pub is_closed: bool,
}

pub struct Finder<'a> {
    pub input: &'a mut Input,
    pub names: &'a mut Names,
    pub shelf: &'a mut Shelf,
}

impl Shelf {
    pub fn new(search_path: Vec<PathBuf>) -> Shelf {
        Shelf { search_path, ..Shelf::default() }
    }

    pub fn folders(&self) -> impl Iterator<Item = &Path> {
        std::iter::once(&self.program_folder).chain(&self.search_path).map(PathBuf::as_path)
    }

    pub fn has_file(&self, path: &Path) -> bool {
        self.carried.contains_key(path) || !self.is_closed && path.is_file()
    }

    pub fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.carried.get(path).map_or_else(|| fallibly(|| fs::read(path)), |text| Ok(text.clone().into()))
    }

    /// Ends a unit. Unless its libraries are `kept` their files will be read again, as the user may mend them.
    pub fn end_unit(&mut self, kept: bool) {
        self.files.clear();
        self.found.drain(..).filter(|_| !kept).for_each(|name| _ = self.declared.remove(&name));
    }
}
