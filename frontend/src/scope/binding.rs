//! The things that a name can be bound to, and the places where it can be looked up.

use thence_ast::Var;
use thence_runtime::{Primitive, Symbol};

use crate::id;
use crate::syntax::Keyword;

id!(Top);
id!(Module);
id!(
    /// A top-level variable.
    Variable
);
id!(
    /// A local scope that a macro or a template has captured.
    Scope
);

/// Counts top-level forms. A name may be a macro, then another, then a variable, and each form is
/// expanded with the meaning that it had at that time.
pub type Time = u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binding {
    Local(Local),
    Matched(Matched),
    Variable(Variable),
    Primitive(Primitive),
    Keyword(Keyword),
    Macro(Macro),
}

/// A variable of the core language. A transformer has code of its own, apart from the code around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Local {
    pub var: Var,
    /// The serial number of that code.
    pub code: u32,
}

/// A pattern variable of `syntax-case`: a slot in the vector that a successful match gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Matched {
    pub matches: Local,
    pub slot: u32,
    /// How many ellipses it stands under.
    pub depth: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Macro {
    /// By the rank of its definition, which is read only when the macro is first used.
    Builtin(u32),
    Defined(u32),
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
    /// A variable of a scope that has ended, from which a transformer has carried the identifier away.
    Displaced(Binding),
    Imported(Binding, Top, Symbol),
    Free(Top, Symbol),
}

impl Meaning {
    pub fn binding(self) -> Option<Binding> {
        match self {
            Meaning::Defined(it) | Meaning::Displaced(it) | Meaning::Imported(it, ..) => Some(it),
            Meaning::Free(..) => None,
        }
    }
}

/// A place in a program: a top level, and the innermost local scope there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Env {
    pub top: Top,
    pub scope: Option<Scope>,
}

impl Top {
    /// It has every keyword and primitive.
    pub const NATIVE: Top = Top(0);
}

impl Env {
    pub const NATIVE: Env = Env { top: Top::NATIVE, scope: None };
}
