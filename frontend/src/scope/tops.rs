//! Top levels and their variables, which last from one unit to the next.

use std::collections::BTreeSet;
use std::ops::{Index as Indexing, IndexMut};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use thence_ast::Sharing;
use thence_index::{Definition, Index, Library};
use thence_runtime::{Cell, Held, Primitive, Span, Symbol};

use super::binding::{Binding, Macro, Time, Top, Variable};
use super::imports::{Exports, ImportSet};
use crate::pool::Pool;
use crate::report::Expanded;
use crate::syntax::{Id, Keyword, Syntax};

const SCRIPT_LIBRARY: &str = "(thence script)";
/// A script sees its names only where no other library has them.
const FAMILIAR_LIBRARY: &str = "(thence core familiar)";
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

pub struct Tops {
    pub index: Index,
    pub levels: Pool<Top, TopLevel>,
    pub variables: Pool<Variable, TopVariable>,
    /// The time of the latest top-level form.
    pub clock: Time,
    /// The cells before this one have been taken, but for those that have been freed.
    pub cells: u32,
    free_cells: BTreeSet<Cell>,
    /// The libraries that have been imported, by name.
    pub libraries: FxHashMap<String, Exports>,
    /// What a script sees, the preferred first.
    pub script_libraries: Vec<Library>,
    /// Whether any code so far can make a custom port.
    pub has_custom_ports: bool,
    builtin_tops: FxHashMap<Library, Top>,
    pub interaction: Option<Top>,
    /// By the text of their import sets, and whether they are open.
    pub environments: FxHashMap<(String, bool), Top>,
    /// Whether any library has a `progress`.
    pub has_late_libraries: bool,
    /// The help that came with the warning about each unbound name.
    pub advice: FxHashMap<Symbol, String>,
}

pub struct TopLevel {
    pub role: Role,
    pub definitions: FxHashMap<Id, SmallVec<[(Time, Binding); 1]>>,
    pub imports: Vec<Arc<ImportSet>>,
    /// Whether it sees the libraries of a script, where its imports lack a name.
    pub is_script: bool,
    /// What has been looked up among the imports.
    pub imported: FxHashMap<Symbol, Option<Binding>>,
    /// The variable that a name is, or will be if it is ever defined here.
    pub variables: FxHashMap<Symbol, Variable>,
    /// The names in the templates of the macros defined here.
    pub named_by_macros: FxHashSet<Symbol>,
    /// Whether it has a `syntax` template, with which `datum->syntax` can name any of its variables.
    pub lends_context: bool,
    /// The forms from which transformers get an instance of their own: all of a library's, or those of
    /// the unit in hand.
    pub recipes: Vec<Recipe>,
    /// Of a library that may not have run yet, the cell that says so. See `link/libraries.rs`.
    pub progress: Option<Cell>,
    /// Of an environment, a weak reference to what the running program knows it by.
    pub handle: Option<Held>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Native,
    Builtin(Library),
    Library,
    /// A program, a script or an environment in which `eval` may define names.
    Open,
    /// What `environment` makes.
    Sealed,
}

pub struct TopVariable {
    pub name: Symbol,
    pub top: Top,
    /// The import that this variable hides, and whose value it has until it is defined.
    pub hides: Option<Binding>,
    pub builtin: Option<Definition>,
    pub exported: bool,
    /// Where an earlier unit left the value, and what later ones may do with it.
    pub home: Option<(Cell, Sharing)>,
    /// Whether an earlier unit defines or assigns it.
    pub is_set: bool,
    /// Whether `%share` has bound it. The code that reads it does its own checking.
    pub adopted: bool,
    /// Its cell in the instance that transformers use, and whether a built-in one has its value there.
    pub expansion_cell: Option<Cell>,
    pub is_ready_for_expansion: bool,
}

/// A top-level definition or expression, as it was scanned.
#[derive(Clone)]
pub struct Recipe {
    pub target: Target<Variable>,
    pub form: Syntax,
    pub span: Span,
    pub time: Time,
    /// Whether it has run in the instance that transformers use.
    pub has_run: bool,
}

/// What a step does with the value of its expression.
#[derive(Clone)]
pub enum Target<N> {
    Effect,
    One(N),
    /// The last name takes the rest of the values if the flag is set.
    Values(Vec<N>, bool),
}

impl<N> Target<N> {
    pub fn names(&self) -> &[N] {
        match self {
            Target::Effect => &[],
            Target::One(name) => std::slice::from_ref(name),
            Target::Values(names, _) => names,
        }
    }

    pub fn try_map<M>(self, mut convert: impl FnMut(N) -> Expanded<M>) -> Expanded<Target<M>> {
        Ok(match self {
            Target::Effect => Target::Effect,
            Target::One(name) => Target::One(convert(name)?),
            Target::Values(names, rest) => {
                Target::Values(names.into_iter().map(convert).collect::<Expanded<_>>()?, rest)
            }
        })
    }
}

impl TopLevel {
    pub fn imports_primitives(&self) -> bool {
        self.imports.iter().any(|set| matches!(set.exports, Exports::Primitives))
    }

    fn new(role: Role) -> TopLevel {
        let (definitions, imports, imported, variables, named_by_macros, recipes) = Default::default();
        let (is_script, lends_context, progress) = (false, false, None);
        TopLevel {
            role,
            definitions,
            imports,
            is_script,
            imported,
            variables,
            named_by_macros,
            lends_context,
            recipes,
            progress,
            handle: None,
        }
    }
}

impl TopVariable {
    pub fn new(name: Symbol, top: Top) -> TopVariable {
        TopVariable {
            name,
            top,
            hides: None,
            builtin: None,
            exported: false,
            home: None,
            is_set: false,
            adopted: false,
            expansion_cell: None,
            is_ready_for_expansion: false,
        }
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        self.home.map(|(cell, _)| cell).into_iter().chain(self.expansion_cell)
    }
}

impl Tops {
    pub fn new(index: Index) -> Tops {
        let script_libraries =
            std::iter::once(SCRIPT_LIBRARY).chain(STANDARD_LIBRARIES).chain([FAMILIAR_LIBRARY]);
        Tops {
            index,
            levels: Pool::of(TopLevel::new(Role::Native)),
            variables: Pool::default(),
            clock: 0,
            cells: 0,
            free_cells: BTreeSet::new(),
            libraries: FxHashMap::default(),
            has_custom_ports: false,
            script_libraries: script_libraries.filter_map(|name| index.library(name)).collect(),
            builtin_tops: FxHashMap::default(),
            interaction: None,
            environments: FxHashMap::default(),
            has_late_libraries: false,
            advice: FxHashMap::default(),
        }
    }

    pub fn add(&mut self, role: Role) -> Top {
        self.levels.push(TopLevel::new(role))
    }

    pub fn add_script(&mut self) -> Top {
        self.levels.push(TopLevel { is_script: true, ..TopLevel::new(Role::Open) })
    }

    pub fn get(&self, top: Top) -> Option<&TopLevel> {
        self.levels.get(top)
    }

    pub fn new_cell(&mut self) -> Option<Cell> {
        self.free_cells.pop_first().or_else(|| {
            let cell = Some(Cell(self.cells)).filter(|cell| cell.0 < Cell::LIMIT)?;
            self.cells += 1;
            Some(cell)
        })
    }

    pub fn free_cells(&mut self, cells: &[Cell]) {
        self.free_cells.extend(cells);
        while self.cells > 0 && self.free_cells.remove(&Cell(self.cells - 1)) {
            self.cells -= 1;
        }
    }

    pub fn builtin_top(&mut self, library: Library) -> Top {
        let levels = &mut self.levels;
        *self
            .builtin_tops
            .entry(library)
            .or_insert_with(|| levels.push(TopLevel::new(Role::Builtin(library))))
    }

    /// A built-in library that users may import.
    pub fn public_library(&self, name: &str) -> Option<Library> {
        self.index.library(name).filter(|_| !name.starts_with("(thence core "))
    }

    /// The variable that `name` is at a top level, whether or not it has been defined there.
    pub fn variable_named(&mut self, top: Top, name: Symbol) -> Variable {
        let variables = &mut self.variables;
        *self.levels[top].variables.entry(name).or_insert_with(|| variables.push(TopVariable::new(name, top)))
    }

    /// The name of a variable, if the built-in library of this name defines it.
    pub fn name_in(&self, library: &str, variable: Variable) -> Option<&'static str> {
        let definition = self.variables[variable].builtin?;
        (self.index.name(definition.library) == library).then_some(definition.name)
    }

    /// Whether transformers use the running program's value of a variable, and make none of their own.
    pub fn is_shared_with_run(&self, variable: Variable) -> bool {
        let own = &self.variables[variable];
        match self[own.top].role {
            Role::Builtin(_) => own.home.is_some(),
            Role::Open => {
                own.is_set && !self[own.top].recipes.iter().any(|it| it.target.names().contains(&variable))
            }
            _ => false,
        }
    }

    /// Whether a script sees a name although no report defines it.
    pub fn is_script_extra(&self, name: Symbol) -> bool {
        let has = |library: &str| self.index.export(self.index.library(library)?, name.name());
        has(SCRIPT_LIBRARY).or_else(|| has(FAMILIAR_LIBRARY)).is_some()
            && STANDARD_LIBRARIES.into_iter().all(|it| has(it).is_none())
    }

    pub fn provided(&mut self, set: &ImportSet, name: Symbol) -> Option<Binding> {
        let name = set.original(name)?;
        match &set.exports {
            Exports::Primitives if name == Keyword::Share.name() => Binding::native(name),
            Exports::Primitives => Primitive::named(name).map(Binding::Primitive),
            Exports::Builtin(library) => self.builtin(self.index.export(*library, name)?),
            Exports::User(_, names) => Symbol::look_up(name, |it| names.get(it)).copied(),
        }
    }

    pub fn inside_builtin(&mut self, library: Library, name: &'static str) -> Option<Binding> {
        self.builtin(self.index.in_scope(library, name).unwrap_or(thence_index::Target::Native(name)))
    }

    /// The binding of a built-in name. The index says enough, so no text is read.
    pub fn builtin(&mut self, target: thence_index::Target) -> Option<Binding> {
        let definition = match target {
            thence_index::Target::Native(name) => return Binding::native(name),
            thence_index::Target::Defined(definition) => definition,
        };
        // A definition that only gives a constant thing another name makes nothing new.
        let original = definition.synonym.and_then(|name| self.inside_builtin(definition.library, name));
        let is_assigned = |binding| matches!(binding, Binding::Variable(it) if self.variables[it].builtin.is_some_and(|it| it.assigned));
        if let Some(original) = original.filter(|&it| !definition.assigned && !is_assigned(it)) {
            return Some(original);
        }
        if definition.is_syntax {
            return Some(Binding::Macro(Macro::Builtin(definition.rank as u32)));
        }
        let top = self.builtin_top(definition.library);
        let variable = self.variable_named(top, Symbol::new(definition.name));
        self.variables[variable].builtin = Some(definition);
        Some(Binding::Variable(variable))
    }
}

impl Indexing<Top> for Tops {
    type Output = TopLevel;

    fn index(&self, top: Top) -> &TopLevel {
        &self.levels[top]
    }
}

impl IndexMut<Top> for Tops {
    fn index_mut(&mut self, top: Top) -> &mut TopLevel {
        &mut self.levels[top]
    }
}
