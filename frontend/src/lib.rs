//! Internal to Thence: hygienic expansion, libraries and diagnostics.
//!
//! A [`Frontend`] turns text into units of the core language. A unit is made in three steps:
//!
//! 1. **Scan** the top-level forms in order, those of imported libraries too, far enough to learn
//!    what each defines (`expand/top.rs`).
//! 2. **Expand** each of them, leaving a placeholder at each use of a top-level variable (`expand/`).
//! 3. **Link**: find what the unit reaches, expand the built-in definitions among that, decide where
//!    each variable lives and which uses need a check, and fill in the placeholders (`link/`).
//!
//! What `eval`, `load` and the REPL compile later are further units of the same `Frontend`.

#[path = "scope/advice.rs"]
mod advice;
#[path = "scope/binding.rs"]
mod binding;
#[path = "report/diagnostic.rs"]
mod diagnostic;
#[path = "report/dialects.rs"]
mod dialects;
#[path = "forms/mod.rs"]
mod expand;
mod interaction;
#[path = "syntax/keyword.rs"]
mod keyword;
mod link;
#[path = "syntax/parse.rs"]
mod parse;
#[path = "syntax/values.rs"]
mod reflect;
#[path = "macros/rules.rs"]
mod rules;
mod source;
#[path = "syntax/forms.rs"]
mod syntax;
#[path = "scope/tops.rs"]
mod world;

use std::path::{Path, PathBuf};
use std::{fs, io};

use binding::{Role, Top};
use cranelift_entity::EntityRef;
pub use diagnostic::{Diagnostic, Label, Severity};
use expand::{Expander, Purpose};
use reflect::Reflection;
use source::File;
pub use source::{Location, MacroUse, Sources};
use thence_ast::Program;
pub use thence_index::Index;
use thence_runtime::{Heap, SourceId, Symbol, Value, fallibly};
use world::World;

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name(u32);
        cranelift_entity::entity_impl!($name);
    };
}
use id;

pub struct Frontend {
    world: World,
    print: Print,
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub print: Print,
    pub keep: Keep,
    /// The unit is to be looked at and never run, so later units will not see what it defines.
    pub dry: bool,
    /// How much work macros may do beyond what the size of the source accounts for.
    pub expansion_limit: usize,
}

/// Which top-level expressions are passed to `%print-value`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Print {
    Nothing,
    Last,
    Each,
}

/// Which procedures a unit has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    Reached,
    /// Also any of this name, stored where the optimizer cannot drop it.
    Named(Symbol),
    /// All that the user wrote, in libraries that the file defines without importing them too.
    All,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            print: Print::Nothing,
            keep: Keep::Reached,
            dry: false,
            expansion_limit: expand::cost::LIMIT,
        }
    }
}

pub struct Unit {
    pub program: Program,
    pub warnings: Vec<Diagnostic>,
}

/// A unit, or else all its errors, with its warnings among them.
pub type Compiled<T = Unit> = Result<T, Vec<Diagnostic>>;

/// A top level in which further units are compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Environment(Top);

impl Environment {
    /// How the running program refers to it.
    pub fn number(self) -> usize {
        self.0.index()
    }
}

impl Frontend {
    /// Libraries are looked for beside the program, then along `search_path`, then in `index`.
    pub fn new(index: Index, search_path: Vec<PathBuf>) -> Frontend {
        Frontend { world: World::new(index, search_path), print: Print::Nothing }
    }

    pub fn sources(&self) -> &Sources {
        &self.world.sources
    }

    /// Whether the latest program or entry writes the value of its last expression.
    pub fn prints_values(&self) -> bool {
        self.print != Print::Nothing
    }

    /// Whether any unit so far has left its names to later ones, as a program that reaches `eval` does.
    pub fn is_shared(&self) -> bool {
        self.world.is_shared
    }

    pub fn read(&mut self, path: &Path) -> io::Result<SourceId> {
        Ok(self.add_file(path, &fallibly(|| fs::read(path))?))
    }

    pub fn add_file(&mut self, path: &Path, bytes: &[u8]) -> SourceId {
        self.world.sources.add(File::decode(path.display().to_string(), Some(path.to_owned()), bytes))
    }

    /// Adds text that has no file. Messages call it `name`.
    pub fn add_text(&mut self, name: &str, bytes: &[u8]) -> SourceId {
        self.world.sources.add(File::decode(name.to_owned(), None, bytes))
    }

    /// Compiles a program or a script. If it reaches `load` or the interaction environment, its top
    /// level becomes that environment.
    pub fn program(&mut self, source: SourceId, options: Options) -> Compiled {
        self.print = options.print;
        self.world.program_folder = self.world.sources.folder(source).to_owned();
        let top = self.world.new_script();
        let mut unit =
            Expander::new(&mut self.world, top, Purpose::Program, options).unit_of_source(source)?;
        // What is kept for a look may be called with anything, as if by another unit.
        unit.program.is_program = options.keep == Keep::Reached;
        Ok(unit)
    }

    /// Compiles an entry of the REPL in the interaction environment.
    pub fn entry(&mut self, source: SourceId, options: Options) -> Compiled {
        self.print = options.print;
        let Environment(top) = self.interaction_environment();
        Expander::new(&mut self.world, top, Purpose::Entry, options).unit_of_source(source)
    }

    /// Compiles a file for `load`.
    pub fn load(&mut self, source: SourceId, Environment(top): Environment) -> Compiled {
        Expander::new(&mut self.world, top, Purpose::Evaluation, Options::default()).unit_of_source(source)
    }

    /// Compiles the end of a file, which an earlier unit put off under this number until after a `load`.
    pub fn continue_with(&mut self, number: usize) -> Option<Compiled> {
        let (top, forms) = self.world.postponed.get(number)?.clone();
        Some(
            Expander::new(&mut self.world, top, Purpose::Evaluation, Options::default()).unit_of_forms(forms),
        )
    }

    /// Where `load` looks for a name: in the working directory, then beside the files that load.
    pub fn paths_to_load(&self, name: &str) -> Vec<PathBuf> {
        let beside = self.world.loading_folders.iter().rev().map(|folder| folder.join(name));
        std::iter::once(name.into()).chain(beside).collect()
    }

    /// Compiles a form for `eval`. The unit's literals may refer to objects held in `heap`.
    pub fn eval(&mut self, form: Value, heap: &mut Heap, Environment(top): Environment) -> Compiled {
        let expander = Expander::new(&mut self.world, top, Purpose::Evaluation, Options::default());
        let (form, reflection) = Reflection::of(form, heap, &mut expander.world.forms).map_err(too_large)?;
        expander.unit_of_value(form, reflection)
    }

    /// The environment that a list of import sets describes, with the unit that instantiates its
    /// libraries if there is one. `eval` may define names in it only if it is `open`.
    pub fn environment(
        &mut self,
        sets: Value,
        heap: &mut Heap,
        open: bool,
    ) -> Compiled<(Environment, Option<Unit>)> {
        let mark = self.world.forms.mark();
        let (sets, _) = Reflection::of(sets, heap, &mut self.world.forms).map_err(too_large)?;
        let key = self.world.forms.describe(sets, usize::from(u16::MAX)).ok().map(|text| (text, open));
        if let Some(&top) = key.as_ref().and_then(|key| self.world.environments.get(key)) {
            self.world.forms.release(mark);
            return Ok((Environment(top), None));
        }
        let top = self.world.new_top(if open { Role::Open } else { Role::Sealed });
        let unit = Expander::new(&mut self.world, top, Purpose::Evaluation, Options::default())
            .unit_of_imports(sets)?;
        self.world.environments.extend(key.map(|key| (key, top)));
        Ok((Environment(top), Some(unit)))
    }

    pub fn interaction_environment(&mut self) -> Environment {
        let top = self.world.interaction.unwrap_or_else(|| self.world.new_script());
        Environment(*self.world.interaction.insert(top))
    }

    pub fn environment_numbered(&self, number: usize) -> Option<Environment> {
        let top = (number < self.world.tops.len()).then(|| Top::new(number))?;
        matches!(self.world.tops[top].role, Role::Open | Role::Sealed).then_some(Environment(top))
    }

    /// What to tell someone whose program has reached this name and found it unbound.
    pub fn advice_for_unbound(&self, name: Symbol) -> Option<String> {
        let given = self.world.advice.get(&name).cloned();
        given.or_else(|| self.world.advise(self.world.latest_top, name, None))
    }

    /// The names that are bound in an environment, in no order.
    pub fn names(&self, Environment(top): Environment) -> Vec<&'static str> {
        self.world.visible_names(top)
    }
}

fn too_large(_: thence_runtime::Failure) -> Vec<Diagnostic> {
    vec![Diagnostic::error("the heap has no room for this form")]
}
