//! All that lasts from one unit to the next.

use std::path::PathBuf;
use std::rc::Rc;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;
use thence_index::{Index, Library};
use thence_runtime::{Cell, SourceId, Symbol};

use crate::binding::{Exports, Role, Time, Top, TopLevel, TopVariable, Variable};
use crate::expand::Pending;
use crate::rules::Rules;
use crate::source::{File, Sources};
use crate::syntax::{Forms, Syntax};

const SCRIPT_LIBRARY: &str = "(thence script)";
const STANDARD_LIBRARIES: [&str; 16] = [
    "(scheme base)",
    "(scheme write)",
    "(scheme case-lambda)",
    "(scheme char)",
    "(scheme complex)",
    "(scheme cxr)",
    "(scheme eval)",
    "(scheme file)",
    "(scheme inexact)",
    "(scheme lazy)",
    "(scheme load)",
    "(scheme process-context)",
    "(scheme read)",
    "(scheme repl)",
    "(scheme time)",
    "(scheme r5rs)",
];

pub struct World {
    pub index: Index,
    pub sources: Sources,
    pub forms: Forms,
    pub macros: Vec<Rc<Rules>>,
    pub tops: PrimaryMap<Top, TopLevel>,
    pub variables: PrimaryMap<Variable, TopVariable>,
    pub time: Time,
    /// How many cells are taken.
    pub cells: u32,

    /// The libraries that have been imported, by name.
    pub libraries: FxHashMap<String, Exports>,
    /// The `define-library` forms that have been read, by name.
    pub declared: FxHashMap<String, Syntax>,
    /// What a script sees, the preferred first.
    pub script_libraries: Vec<Library>,
    builtin_tops: FxHashMap<Library, (Top, SourceId)>,

    pub program_folder: PathBuf,
    pub search_path: Vec<PathBuf>,
    /// The folders of the files that call `load` at run time.
    pub loading_folders: Vec<PathBuf>,

    /// The ends of files that are compiled only when the run reaches them.
    pub postponed: Vec<(Top, Pending)>,

    /// Whether any unit has left something for later ones.
    pub is_shared: bool,
    /// How many `%share` forms are being expanded.
    pub sharers: usize,

    pub interaction: Option<Top>,
    /// By the text of their import sets, and whether they are open.
    pub environments: FxHashMap<(String, bool), Top>,
    pub latest_top: Top,
    /// The help that came with the warning about each unbound name.
    pub advice: FxHashMap<Symbol, String>,
}

impl World {
    pub fn new(index: Index, search_path: Vec<PathBuf>) -> World {
        let script_libraries = std::iter::once(SCRIPT_LIBRARY).chain(STANDARD_LIBRARIES);
        World {
            index,
            sources: Sources::default(),
            forms: Forms::default(),
            macros: Vec::new(),
            tops: [TopLevel::new(Role::Native)].into_iter().collect(),
            variables: PrimaryMap::new(),
            time: 0,
            cells: 0,
            libraries: FxHashMap::default(),
            declared: FxHashMap::default(),
            script_libraries: script_libraries.filter_map(|name| index.library(name)).collect(),
            builtin_tops: FxHashMap::default(),
            program_folder: PathBuf::new(),
            search_path,
            loading_folders: Vec::new(),
            postponed: Vec::new(),
            is_shared: false,
            sharers: 0,
            interaction: None,
            environments: FxHashMap::default(),
            latest_top: Top::NATIVE,
            advice: FxHashMap::default(),
        }
    }

    pub fn new_top(&mut self, role: Role) -> Top {
        self.tops.push(TopLevel::new(role))
    }

    pub fn new_cell(&mut self) -> Option<Cell> {
        let cell = Some(Cell(self.cells)).filter(|cell| cell.0 < Cell::LIMIT)?;
        self.cells += 1;
        Some(cell)
    }

    pub fn new_script(&mut self) -> Top {
        self.tops.push(TopLevel { is_script: true, ..TopLevel::new(Role::Open) })
    }

    /// The top level and the text of a built-in library.
    pub fn builtin_top(&mut self, library: Library) -> (Top, SourceId) {
        *self.builtin_tops.entry(library).or_insert_with(|| {
            let file = File::builtin(self.index.path(library), self.index.source(library));
            (self.tops.push(TopLevel::new(Role::Builtin(library))), self.sources.add(file))
        })
    }

    /// A built-in library that users may import.
    pub fn public_library(&self, name: &str) -> Option<Library> {
        self.index.library(name).filter(|_| !name.starts_with("(thence core "))
    }

    /// The variable that `name` is at a top level, whether or not it has been defined there.
    pub fn variable_named(&mut self, top: Top, name: Symbol) -> Variable {
        *self.tops[top]
            .variables
            .entry(name)
            .or_insert_with(|| self.variables.push(TopVariable::new(name, top)))
    }

    /// The name of a variable, if it is one of those that lead to further units.
    pub fn evaluation_name(&self, variable: Variable) -> Option<&'static str> {
        let TopVariable { name, top, .. } = self.variables[variable];
        let Role::Builtin(library) = self.tops[top].role else { return None };
        (self.index.name(library) == "(thence core eval)").then(|| name.name())
    }
}
