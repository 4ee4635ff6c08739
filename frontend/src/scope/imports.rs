//! Libraries as their importers see them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use thence_runtime::{Span, Symbol};

use super::binding::{Binding, Top};

#[derive(Clone)]
pub enum Exports {
    /// `(thence internal)`, which has every primitive.
    Primitives,
    Builtin(thence_index::Library),
    User(Top, Arc<FxHashMap<Symbol, Binding>>),
}

/// An import set is never listed. A name is traced back through its filters when it is first used.
pub struct ImportSet {
    pub span: Span,
    pub exports: Exports,
    /// Innermost first.
    pub filters: Vec<Filter>,
}

#[derive(PartialEq)]
pub enum Filter {
    Only(FxHashSet<Symbol>),
    Except(FxHashSet<Symbol>),
    Prefix(Symbol),
    /// The old name for each new one, and all the old names.
    Rename(FxHashMap<Symbol, Symbol>, FxHashSet<Symbol>),
}

impl ImportSet {
    /// Whether a later import leaves this one with nothing to provide.
    pub fn is_superseded_by(&self, later: &ImportSet) -> bool {
        self.filters == later.filters
            && match (&self.exports, &later.exports) {
                (Exports::Primitives, Exports::Primitives) => true,
                (Exports::Builtin(one), Exports::Builtin(other)) => one == other,
                (Exports::User(_, one), Exports::User(_, other)) => {
                    one.keys().all(|it| other.contains_key(it))
                }
                _ => false,
            }
    }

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

impl Filter {
    /// All that it mentions.
    pub fn names(&self) -> Vec<Symbol> {
        match self {
            Filter::Only(names) | Filter::Except(names) => names.iter().copied().collect(),
            Filter::Prefix(prefix) => vec![*prefix],
            Filter::Rename(old, renamed) => old.keys().chain(renamed).copied().collect(),
        }
    }

    /// What a name is called once it has passed through.
    pub fn apply(&self, name: Symbol) -> Vec<Symbol> {
        match self {
            Filter::Only(names) => names.get(&name).copied().into_iter().collect(),
            Filter::Except(names) => (!names.contains(&name)).then_some(name).into_iter().collect(),
            Filter::Prefix(prefix) => vec![Symbol::new(&format!("{prefix}{name}"))],
            Filter::Rename(old, renamed) if renamed.contains(&name) => {
                old.iter().filter(|&(_, &old)| old == name).map(|(&new, _)| new).collect()
            }
            Filter::Rename(..) => vec![name],
        }
    }
}
