//! Finds what an identifier means at the place that expansion has come to.

use thence_index::Index;
use thence_runtime::Symbol;

use super::binding::{Binding, Env, Meaning, Scope, Time, Top};
use super::imports::{Exports, ImportSet};
use super::local::{CapturedScopes, Found, HIDDEN, OpenScopes, barrier};
use super::renaming::Renamings;
use super::tops::{Role, Tops};
use crate::pool::Mark;
use crate::report::Diagnostic;
use crate::syntax::{Id, Keyword};

pub struct Names {
    pub tops: Tops,
    pub renamings: Renamings,
    pub captured: CapturedScopes,
    pub here: Here,
    /// The errors of names that were used although two imports disagree about them.
    pub conflicts: Vec<Diagnostic>,
}

/// Where the form in hand stands.
pub struct Here {
    pub top: Top,
    pub time: Time,
    pub scopes: OpenScopes,
    /// How many λs enclose it.
    pub lambdas: usize,
    /// How many of the scopes only hold the macros of a `let-syntax` that is spliced into what surrounds it.
    pub splices: usize,
}

/// How many renamings and scopes there were at some moment.
#[derive(Clone, Copy)]
pub struct NamesMark([Mark; 2]);

impl Here {
    pub fn at(top: Top, time: Time) -> Here {
        Here { top, time, scopes: OpenScopes::default(), lambdas: 0, splices: 0 }
    }

    /// Whether a definition here would be local.
    pub fn is_local(&self) -> bool {
        self.scopes.depth() > self.splices
    }
}

impl Names {
    pub fn new(index: Index) -> Names {
        let (renamings, captured, conflicts) = Default::default();
        Names { tops: Tops::new(index), renamings, captured, here: Here::at(Top::NATIVE, 0), conflicts }
    }

    /// The place in hand, for a macro or a template that stands there.
    pub fn env(&mut self) -> Env {
        Env { top: self.here.top, scope: self.here.scopes.capture(&mut self.captured) }
    }

    pub fn close_scopes_to(&mut self, depth: usize) {
        self.here.scopes.close_to(depth, &mut self.captured);
    }

    pub fn is_open(&self, scope: Scope) -> bool {
        self.here.scopes.is_open(scope, &self.captured)
    }

    /// Goes on to the next top-level form.
    pub fn tick(&mut self) {
        self.tops.clock += 1;
        self.here.time = self.tops.clock;
    }

    pub fn mark(&self) -> NamesMark {
        NamesMark([self.renamings.mark(), self.captured.0.mark()])
    }

    /// Forgets the renamings and scopes made since `mark`, to which nothing may still refer.
    pub fn release(&mut self, NamesMark([renamings, scopes]): NamesMark) {
        self.renamings.release(renamings);
        self.captured.0.release(scopes);
    }

    pub fn resolve(&mut self, id: Id) -> Meaning {
        match self.here.scopes.find(id, usize::MAX) {
            Some(binding) => Meaning::Defined(binding),
            None => self.resolve_in(id, Env { top: self.here.top, scope: None }),
        }
    }

    pub fn resolve_in(&mut self, mut id: Id, mut env: Env) -> Meaning {
        loop {
            match env.scope.and_then(|scope| self.here.scopes.find_from(id, scope, &self.captured)) {
                Some(Found::Ended(binding @ (Binding::Local(_) | Binding::Matched(_)))) => {
                    return Meaning::Displaced(binding);
                }
                Some(Found::Open(binding) | Found::Ended(binding)) => return Meaning::Defined(binding),
                None => {}
            }
            if let Some(meaning) = self.defined(id, env.top) {
                return meaning;
            }
            if self.renamings.module_of(id).is_some()
                && self.tops[env.top].definitions.contains_key(&barrier(id))
            {
                return Meaning::Defined(HIDDEN);
            }
            let Some(original) = self.renamings.original(id) else { break };
            (id, env) = original;
        }
        let (top, name) = (env.top, id.name);
        match (self.imported(top, name), self.tops[top].role) {
            (Some(Binding::Variable(own)), Role::Builtin(_)) if self.tops.variables[own].top == top => {
                Meaning::Defined(Binding::Variable(own))
            }
            (Some(binding), _) => Meaning::Imported(binding, top, name),
            (None, _) => Meaning::Free(top, name),
        }
    }

    /// What a top level has defined an identifier as by now, or else is going to.
    fn defined(&mut self, id: Id, top: Top) -> Option<Meaning> {
        let history = self.tops[top].definitions.get(&id)?;
        let past = history.partition_point(|&(time, _)| time <= self.here.time);
        let (_, binding) = *history.get(past.saturating_sub(1))?;
        if !id.is_plain() {
            return Some(Meaning::Defined(binding));
        }
        if past == 0
            && let Some(import) = self.import_of(top, id.name, false)
            && self.outlasts(import, binding, top, id.name)
        {
            return Some(Meaning::Imported(import, top, id.name));
        }
        let is_own = match binding {
            Binding::Variable(variable) => self.tops.variables[variable].top == top,
            other => other.is_syntax(),
        };
        Some(if is_own { Meaning::Defined(binding) } else { Meaning::Imported(binding, top, id.name) })
    }

    /// Whether the forms before a definition keep the import that it replaces. Between variables the
    /// cell sees to that, when the code runs.
    fn outlasts(&self, import: Binding, definition: Binding, top: Top, name: Symbol) -> bool {
        // A script never asked for `assert`, so its procedures mean the `assert` that it defines below them.
        let yields = || self.here.lambdas > 0 && self.tops[top].is_script && self.tops.is_script_extra(name);
        definition.is_syntax() || import.is_syntax() && !yields()
    }

    fn imported(&mut self, top: Top, name: Symbol) -> Option<Binding> {
        if let Some(&known) = self.tops[top].imported.get(&name) {
            return known;
        }
        let found = self.import_of(top, name, true);
        self.tops[top].imported.extend(found.map(|_| (name, found)));
        found
    }

    /// What a top level imports under a name. The user's libraries are preferred to built-in ones, and
    /// then later imports to earlier ones. Two of the user's that disagree are an error if `used`.
    pub fn import_of(&mut self, top: Top, name: Symbol, used: bool) -> Option<Binding> {
        let tops = &mut self.tops;
        match tops[top].role {
            Role::Native => return Binding::native(name.name()),
            Role::Builtin(library) => return tops.inside_builtin(library, name.name()),
            _ => {}
        }
        let (sets, is_script) = (tops[top].imports.clone(), tops[top].is_script);
        let is_users = |set: &ImportSet| matches!(set.exports, Exports::User(..));
        let users = sets.iter().filter(|set| is_users(set));
        let users: Vec<_> = users.filter_map(|set| Some((tops.provided(set, name)?, set))).collect();
        if let Some(&(binding, set)) = users.last() {
            let rival = users.iter().find(|&&(other, _)| other != binding);
            if let Some((_, rival)) = rival.filter(|_| used && tops.interaction != Some(top)) {
                let error = Diagnostic::error(format!("`{name}` is imported twice, with different meanings"));
                let help = "leave one out with `except`, or give it another name with `rename`".to_owned();
                let error = error.label(set.span, "from here").label(rival.span, "and from here");
                self.conflicts.push(error.help(help));
            }
            return Some(binding);
        }
        sets.iter().rev().find_map(|set| tops.provided(set, name)).or_else(|| {
            let mut libraries = tops.script_libraries.iter().filter(|_| is_script);
            tops.builtin(libraries.find_map(|&library| tops.index.export(library, name.name()))?)
        })
    }

    /// Whether an identifier is the auxiliary keyword. One that was not imported is known by its spelling.
    pub fn is_keyword(&mut self, id: Id, keyword: Keyword) -> bool {
        match self.resolve(id) {
            Meaning::Free(_, name) => name.name() == keyword.name(),
            bound => bound.binding() == Some(Binding::Keyword(keyword)),
        }
    }

    /// Whether an import has given `keyword` the name `id`. Most top levels need no look-up to say no.
    pub fn is_renamed_keyword(&mut self, id: Id, keyword: Keyword) -> bool {
        let may_rename =
            |set: &ImportSet| !set.filters.is_empty() || matches!(set.exports, Exports::User(..));
        self.tops[self.here.top].imports.iter().any(|set| may_rename(set))
            && self.resolve(id).binding() == Some(Binding::Keyword(keyword))
    }

    /// Whether `used` matches a literal of a macro.
    pub fn mean_the_same(&self, used: Meaning, literal: Meaning) -> bool {
        match (used, literal) {
            (Meaning::Free(_, one), Meaning::Free(_, other)) => one == other,
            // A script sees many names that it never asked for, and they must not hide a macro's words.
            (Meaning::Imported(_, top, one), Meaning::Free(_, other)) => {
                one == other && self.tops[top].is_script
            }
            (Meaning::Free(_, one), Meaning::Imported(Binding::Keyword(other), ..)) => {
                one.name() == other.name()
            }
            (one, other) => one.binding() == other.binding(),
        }
    }
}
