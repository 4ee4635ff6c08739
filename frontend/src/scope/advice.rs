//! Help with an unbound name: the library that exports it, a name that is spelt much the same, or ours for it.

use thence_runtime::Symbol;

use crate::binding::{Exports, ImportSet, Top};
use crate::dialects;
use crate::syntax::Id;
use crate::world::World;

const LONGEST_COMPARED_NAME: usize = 100;

impl World {
    /// `local` is the nearest spelling among the local names where `name` was used.
    pub fn advise(&self, top: Top, name: Symbol, local: Option<&'static str>) -> Option<String> {
        let name = name.name();
        if matches!(name, "import" | "define-library") {
            return Some(format!("`{name}` may stand only at the top level"));
        }
        if let Some(library) = self.exporter(name) {
            let is_script_file = self.tops[top].is_script && self.interaction != Some(top);
            let place = if is_script_file {
                " below the first form, or the script will see nothing else"
            } else {
                ""
            };
            return Some(format!("`{name}` is exported by {library}; add `(import {library})`{place}"));
        }
        let nearest = || nearest(name, local.into_iter().chain(self.visible_names(top)));
        // Beside a local name that is much the same, another dialect's is more likely a slip.
        let foreign = dialects::advice_for_name(name).filter(|_| local.is_none());
        foreign.or_else(|| Some(format!("did you mean `{}`?", nearest()?)))
    }

    fn exporter(&self, name: &str) -> Option<&str> {
        let symbol = Symbol::new(name);
        let users = self.libraries.iter().filter_map(|(library, exports)| {
            matches!(exports, Exports::User(names) if names.contains_key(&symbol)).then_some(library.as_str())
        });
        let builtin = self.index.libraries().filter(|&library| self.index.export(library, name).is_some());
        let public = builtin
            .map(|library| self.index.name(library))
            .filter(|&name| self.public_library(name).is_some());
        users.min().or_else(|| public.min_by_key(|&library| (library == "(scheme r5rs)", library)))
    }

    /// The names that a top level defines or imports.
    pub fn visible_names(&self, top: Top) -> Vec<&'static str> {
        let top = &self.tops[top];
        let defined = top.definitions.iter().filter(|(_, history)| !history.is_empty());
        let mut names: Vec<_> = defined
            .filter_map(|(id, _)| if let Id::Symbol(name) = id { Some(name.name()) } else { None })
            .collect();
        names.extend(top.imports.iter().flat_map(|set| self.names_of(set)));
        let libraries = self.script_libraries.iter().filter(|_| top.is_script);
        names.extend(libraries.flat_map(|&library| self.index.exports(library)));
        names
    }

    /// The names that an import set provides under their own spelling.
    pub fn names_of(&self, set: &ImportSet) -> Vec<&'static str> {
        let mut names: Vec<_> = match &set.exports {
            Exports::Primitives => Vec::new(),
            Exports::Builtin(library) => self.index.exports(*library).collect(),
            Exports::User(names) => names.keys().map(|name| name.name()).collect(),
        };
        names.retain(|name| {
            set.filters.is_empty() || set.original(Symbol::new(name)).is_some_and(|old| old.name() == *name)
        });
        names
    }
}

/// The candidate that the fewest slips of the hand would turn into `name`, if they are few enough.
pub fn nearest(name: &str, candidates: impl Iterator<Item = &'static str>) -> Option<&'static str> {
    let allowed = if name.len() <= LONGEST_COMPARED_NAME { (name.len() / 3).min(3) } else { 0 };
    let slips =
        |other: &str| if other.eq_ignore_ascii_case(name) { 0 } else { strsim::osa_distance(name, other) };
    let similar = candidates.filter(|other| *other != name && other.len().abs_diff(name.len()) <= allowed);
    similar
        .map(|other| (slips(other), other))
        .filter(|&(slips, _)| slips <= allowed)
        .min()
        .map(|(_, other)| other)
}
