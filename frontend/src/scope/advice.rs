//! Help with an unbound name: the library that exports it, a name that is spelt much the same, or ours for it.

use std::borrow::Cow;
use std::ops::Deref;

use thence_runtime::Symbol;

use super::binding::Top;
use super::imports::{Exports, ImportSet};
use super::tops::Tops;
use crate::report::dialects;

const LONGEST_COMPARED_NAME: usize = 100;

impl Tops {
    /// `local` is the nearest spelling among the local names where `name` was used.
    pub fn advise(&self, top: Top, name: Symbol, local: Option<&'static str>) -> Option<String> {
        let name = name.name();
        if matches!(name, "import" | "define-library") {
            return Some(format!("`{name}` may stand only at the top level"));
        }
        if let Some(library) = self.exporter(name) {
            let is_script_file = self[top].is_script && self.interaction != Some(top);
            let place = if is_script_file {
                " below the first form, or the script will see nothing else"
            } else {
                ""
            };
            return Some(format!("`{name}` is exported by {library}; add `(import {library})`{place}"));
        }
        let nearest = || nearest(name, local.map(Cow::from).into_iter().chain(self.visible_names(top)));
        // Beside a local name that is much the same, another dialect's is more likely a slip.
        let foreign = dialects::advice_for_name(name).filter(|_| local.is_none());
        foreign.or_else(|| Some(format!("did you mean `{}`?", nearest()?)))
    }

    fn exporter(&self, name: &str) -> Option<&str> {
        let users = self.libraries.iter().filter_map(|(library, exports)| {
            matches!(exports, Exports::User(_, names) if names.keys().any(|it| it.name() == name))
                .then_some(library.as_str())
        });
        let builtin = self.index.libraries().filter(|&library| self.index.export(library, name).is_some());
        let public = builtin
            .map(|library| self.index.name(library))
            .filter(|&name| self.public_library(name).is_some());
        users.min().or_else(|| public.min_by_key(|&library| (preference(library), library)))
    }

    /// The names that a top level defines or imports.
    pub fn visible_names(&self, top: Top) -> Vec<Cow<'static, str>> {
        let top = &self[top];
        let defined = top.definitions.iter().filter(|(_, history)| !history.is_empty());
        let mut names: Vec<_> =
            defined.filter(|(id, _)| id.is_plain()).map(|(id, _)| id.name.name().into()).collect();
        names.extend(top.imports.iter().flat_map(|set| self.names_of(set)));
        let libraries = self.script_libraries.iter().filter(|_| top.is_script);
        names.extend(libraries.flat_map(|&library| self.index.exports(library)).map(Cow::from));
        names
    }

    /// The names that an import set provides.
    pub fn names_of(&self, set: &ImportSet) -> Vec<Cow<'static, str>> {
        let names: Vec<_> = match &set.exports {
            Exports::Primitives => Vec::new(),
            Exports::Builtin(library) => self.index.exports(*library).map(Cow::from).collect(),
            Exports::User(_, names) => names.keys().map(|name| name.name().into()).collect(),
        };
        set.filters
            .iter()
            .fold(names, |names, filter| names.into_iter().flat_map(|name| filter.apply(name)).collect())
    }
}

/// The libraries of R7RS and the SRFIs are suggested before those that gather the names of a dialect.
fn preference(library: &str) -> usize {
    ["(scheme r5rs)", "(rnrs", "(chezscheme)", "(scheme)"]
        .iter()
        .position(|it| library.starts_with(it))
        .map_or(0, |at| at + 1)
}

/// The candidate that the fewest slips of the hand would turn into `name`, if they are few enough.
pub fn nearest<T: Deref<Target = str> + Ord>(name: &str, candidates: impl Iterator<Item = T>) -> Option<T> {
    let allowed = if name.len() <= LONGEST_COMPARED_NAME { (name.len() / 3).min(3) } else { 0 };
    let slips =
        |other: &str| if other.eq_ignore_ascii_case(name) { 0 } else { strsim::osa_distance(name, other) };
    let similar = candidates.filter(|other| **other != *name && other.len().abs_diff(name.len()) <= allowed);
    similar
        .map(|other| (slips(&other), other))
        .filter(|&(slips, _)| slips <= allowed)
        .min()
        .map(|(_, other)| other)
}
