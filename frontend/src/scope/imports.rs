//! Libraries as their importers see them.

use std::borrow::Cow;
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
    pub fn original(&self, name: Symbol) -> Option<&'static str> {
        self.filters.iter().rev().try_fold(name.name(), |name, filter| match filter {
            Filter::Only(names) => has(names, name).then_some(name),
            Filter::Except(names) => (!has(names, name)).then_some(name),
            Filter::Prefix(prefix) => name.strip_prefix(prefix.name()),
            Filter::Rename(old, renamed) => Symbol::look_up(name, |it| old.get(it))
                .map(|old| old.name())
                .or_else(|| (!has(renamed, name)).then_some(name)),
        })
    }
}

fn has(names: &FxHashSet<Symbol>, name: &str) -> bool {
    Symbol::look_up(name, |it| names.get(it)).is_some()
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
    pub fn apply(&self, name: Cow<'static, str>) -> Vec<Cow<'static, str>> {
        match self {
            Filter::Only(names) if !has(names, &name) => Vec::new(),
            Filter::Except(names) if has(names, &name) => Vec::new(),
            Filter::Prefix(prefix) => vec![format!("{prefix}{name}").into()],
            Filter::Rename(old, renamed) if has(renamed, &name) => {
                old.iter().filter(|(_, old)| old.name() == name).map(|(new, _)| new.name().into()).collect()
            }
            _ => vec![name],
        }
    }
}
