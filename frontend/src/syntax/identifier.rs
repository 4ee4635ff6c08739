//! Identifiers: a name, and the renamings that macros have applied to it.

use std::hash::{Hash, Hasher};

use thence_runtime::Symbol;

use crate::id;

id!(
    /// A chain of renamings, each by one use of a macro. `scope/renaming.rs` says what it means.
    Context
);

/// Two are equal if a binding of one would capture the other, which is `bound-identifier=?`.
#[derive(Clone, Copy, Debug)]
pub struct Id {
    pub name: Symbol,
    /// The first context that was made by the same uses of macros, whatever templates it came from.
    pub marks: Context,
    pub context: Context,
}

impl Context {
    /// That of an identifier as the reader makes it.
    pub const PLAIN: Context = Context(0);
}

impl Id {
    pub fn plain(name: Symbol) -> Id {
        Id { name, marks: Context::PLAIN, context: Context::PLAIN }
    }

    /// The identifier that `name` would be, had it been written beside this one.
    pub fn beside(self, name: Symbol) -> Id {
        Id { name, ..self }
    }

    pub fn is_plain(self) -> bool {
        self.marks == Context::PLAIN
    }
}

impl PartialEq for Id {
    fn eq(&self, other: &Id) -> bool {
        (self.name, self.marks) == (other.name, other.marks)
    }
}

impl Eq for Id {}

impl Hash for Id {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.name, self.marks).hash(state);
    }
}
