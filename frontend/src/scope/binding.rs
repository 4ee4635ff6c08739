//! What identifiers mean: local scopes, top levels, and the variables and libraries that outlive a unit.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use thence_ast::{Sharing, Var};
use thence_runtime::{Cell, Primitive, Span, Symbol};

use crate::id;
use crate::keyword::Keyword;
use crate::syntax::{Id, Syntax};

id!(Macro);
id!(Top);
id!(
    /// A top-level variable.
    Variable
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    Local(Var),
    Variable(Variable),
    Primitive(Primitive),
    Keyword(Keyword),
    Macro(Macro),
}

impl Binding {
    pub fn native(name: &str) -> Option<Binding> {
        Keyword::named(name).map(Binding::Keyword).or_else(|| Primitive::named(name).map(Binding::Primitive))
    }

    pub fn is_syntax(self) -> bool {
        matches!(self, Binding::Keyword(_) | Binding::Macro(_))
    }
}

/// What an identifier comes to. A name that no scope defines is a symbol at some top level.
#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Defined(Binding),
    Imported(Binding, Top, Symbol),
    Free(Top, Symbol),
}

impl Meaning {
    pub fn binding(self) -> Option<Binding> {
        match self {
            Meaning::Defined(binding) | Meaning::Imported(binding, ..) => Some(binding),
            Meaning::Free(..) => None,
        }
    }
}

/// A top level, and the outermost `depth` of the local scopes that are open.
#[derive(Clone, Copy, Debug)]
pub struct Env {
    pub top: Top,
    pub depth: usize,
}

/// The local scopes that are open. Expansion is depth first, and no alias leaves the scope of its
/// macro, so every environment in use is a prefix of these. Each identifier has a stack of its
/// bindings, which makes a look-up independent of how deep the scopes are.
#[derive(Default)]
pub struct Scopes {
    stacks: FxHashMap<Id, SmallVec<[(usize, Binding); 1]>>,
    bound: Vec<Id>,
    starts: Vec<usize>,
}

impl Scopes {
    pub fn depth(&self) -> usize {
        self.starts.len()
    }

    pub fn open(&mut self) {
        self.starts.push(self.bound.len());
    }

    pub fn close_to(&mut self, depth: usize) {
        let Some(&start) = self.starts.get(depth) else { return };
        for id in self.bound.drain(start..) {
            self.stacks.entry(id).or_default().pop();
        }
        self.starts.truncate(depth);
    }

    /// Binds an identifier in the innermost scope, and gives what that scope bound it to before.
    pub fn bind(&mut self, id: Id, binding: Binding) -> Option<Binding> {
        let (depth, stack) = (self.starts.len(), self.stacks.entry(id).or_default());
        let earlier = stack.last().filter(|&&(at, _)| at == depth).map(|&(_, earlier)| earlier);
        stack.push((depth, binding));
        self.bound.push(id);
        earlier
    }

    pub fn find(&self, id: Id, depth: usize) -> Option<Binding> {
        let stack = self.stacks.get(&id)?;
        stack[..stack.partition_point(|&(at, _)| at <= depth)].last().map(|&(_, binding)| binding)
    }

    pub fn identifiers(&self) -> impl Iterator<Item = Id> {
        self.bound.iter().copied()
    }
}

/// Counts top-level forms. A name may be a macro, then another, then a variable, and each form is
/// expanded with the meaning that it had at that time.
pub type Time = u64;

pub struct TopLevel {
    pub role: Role,
    pub definitions: FxHashMap<Id, SmallVec<[(Time, Binding); 1]>>,
    pub imports: Vec<Rc<ImportSet>>,
    /// Whether it sees the libraries of a script, where its imports lack a name.
    pub is_script: bool,
    /// What has been looked up among the imports.
    pub imported: FxHashMap<Symbol, Option<Binding>>,
    /// The variable that a name is, or will be if it is ever defined here.
    pub variables: FxHashMap<Symbol, Variable>,
    /// The names in the templates of the macros defined here.
    pub named_by_macros: FxHashSet<Symbol>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Has every keyword and primitive.
    Native,
    Builtin(thence_index::Library),
    Library,
    /// A program, a script or an environment in which `eval` may define names.
    Open,
    /// What `environment` makes.
    Sealed,
}

impl Top {
    pub const NATIVE: Top = Top(0);
}

impl TopLevel {
    pub fn new(role: Role) -> TopLevel {
        TopLevel {
            role,
            definitions: FxHashMap::default(),
            imports: Vec::new(),
            is_script: false,
            imported: FxHashMap::default(),
            variables: FxHashMap::default(),
            named_by_macros: FxHashSet::default(),
        }
    }
}

pub struct TopVariable {
    pub name: Symbol,
    pub top: Top,
    /// The import that this variable hides, and whose value it has until it is defined.
    pub hides: Option<Binding>,
    pub builtin: Option<BuiltinDefinition>,
    pub exported: bool,
    /// Where an earlier unit left the value, and what later ones may do with it.
    pub home: Option<(Cell, Sharing)>,
    /// Whether `%share` has bound it. The code that reads it does its own checking.
    pub adopted: bool,
    /// Where a procedure of an earlier entry took the name to mean the primitive that it hides.
    pub compiled_in: Option<Span>,
}

#[derive(Clone, Copy)]
pub struct BuiltinDefinition {
    pub value: Syntax,
    pub rank: usize,
    pub assigned: bool,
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
            adopted: false,
            compiled_in: None,
        }
    }
}

/// A library as an importer sees it.
#[derive(Clone)]
pub enum Exports {
    /// `(thence internal)`, which has every primitive.
    Primitives,
    Builtin(thence_index::Library),
    User(Rc<FxHashMap<Symbol, Binding>>),
}

/// An import set is never listed. A name is traced back through its filters when it is first used.
pub struct ImportSet {
    pub span: Span,
    pub exports: Exports,
    /// Innermost first.
    pub filters: Vec<Filter>,
}

pub enum Filter {
    Only(FxHashSet<Symbol>),
    Except(FxHashSet<Symbol>),
    Prefix(Symbol),
    /// The old name for each new one, and all the old names.
    Rename(FxHashMap<Symbol, Symbol>, FxHashSet<Symbol>),
}

impl ImportSet {
    /// The name under which the library would export what this set calls `name`.
    pub fn original(&self, name: Symbol) -> Option<Symbol> {
        self.filters.iter().rev().try_fold(name, |name, filter| match filter {
            Filter::Only(names) => names.contains(&name).then_some(name),
            Filter::Except(names) => (!names.contains(&name)).then_some(name),
            Filter::Prefix(prefix) => name.name().strip_prefix(prefix.name()).map(Symbol::new),
            Filter::Rename(old, renamed) => {
                old.get(&name).copied().or((!renamed.contains(&name)).then_some(name))
            }
        })
    }
}
