//! Chooses spellings. A variable keeps its source name unless that would capture a use of another.
//!
//! Scopes and uses are recorded on one clock, so a scope is a range and the test is a binary search.
//! It is enough to look at the innermost variable of the same spelling, since it has passed the same
//! test against those outside it.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use crate::tree::Name;

/// No variable is spelt like these, which the text may use at any place.
const RESERVED: &str = "%share => _ ... and begin case case-lambda cond define define-library else if import lambda \
                        let let* let-values letrec or quote set! unless values when";

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Binding(u32);
entity_impl!(Binding);

struct Variable {
    name: Name,
    wanted: &'static str,
    uses: Vec<usize>,
    /// When its scope ends.
    end: usize,
}

enum Event {
    /// The variables of one scope, which must differ from one another.
    Enter(Vec<Binding>),
    Leave(Vec<Binding>),
}

#[derive(Default)]
pub struct Names {
    variables: PrimaryMap<Binding, Variable>,
    in_scope: FxHashMap<Name, Vec<Binding>>,
    free: Vec<Binding>,
    events: Vec<Event>,
}

impl Names {
    pub fn declare(&mut self, name: Name, wanted: &'static str) -> Binding {
        self.variables.push(Variable { name, wanted, uses: Vec::new(), end: usize::MAX })
    }

    /// The earlier bindings have the better claim to their names.
    pub fn enter(&mut self, bindings: &[Binding]) {
        for &binding in bindings {
            self.in_scope.entry(self.variables[binding].name).or_default().push(binding);
        }
        self.events.push(Event::Enter(bindings.to_vec()));
    }

    pub fn leave(&mut self, bindings: &[Binding]) {
        for &binding in bindings {
            self.variables[binding].end = self.events.len();
            self.in_scope.entry(self.variables[binding].name).or_default().pop();
        }
        self.events.push(Event::Leave(bindings.to_vec()));
    }

    /// Records a use. A name that is not in scope is taken to be bound outside everything.
    pub fn refer(&mut self, name: Name, wanted: impl FnOnce() -> &'static str) -> Binding {
        let binding = self.in_scope.get(&name).and_then(|stack| stack.last().copied()).unwrap_or_else(|| {
            let binding = self.declare(name, wanted());
            self.in_scope.entry(name).or_default().push(binding);
            self.free.push(binding);
            binding
        });
        self.variables[binding].uses.push(self.events.len());
        binding
    }

    pub fn spellings(mut self) -> PrimaryMap<Binding, String> {
        let mut chooser = Chooser {
            spellings: self.variables.values().map(|_| String::new()).collect(),
            variables: &self.variables,
            holders: RESERVED.split_whitespace().map(|word| (word.to_owned(), vec![None])).collect(),
            suffixes: FxHashMap::default(),
        };
        self.free.sort_by_key(|&binding| !matches!(self.variables[binding].name, Name::Builtin(_)));
        chooser.enter(&self.free, 0);
        for (time, event) in self.events.iter().enumerate() {
            match event {
                Event::Enter(bindings) => chooser.enter(bindings, time + 1),
                Event::Leave(bindings) => bindings.iter().for_each(|&binding| chooser.leave(binding)),
            }
        }
        chooser.spellings
    }
}

/// Only the suffixes below this are used again, which keeps the search linear.
const FEW_SUFFIXES: usize = 10;

struct Chooser<'a> {
    variables: &'a PrimaryMap<Binding, Variable>,
    spellings: PrimaryMap<Binding, String>,
    /// Who has each spelling, from the outermost, and since when. `None` reserves it.
    holders: FxHashMap<String, Vec<Option<(Binding, usize)>>>,
    suffixes: FxHashMap<&'static str, usize>,
}

impl Chooser<'_> {
    fn enter(&mut self, bindings: &[Binding], start: usize) {
        let mut refused = bindings.to_vec();
        refused.retain(|&binding| !self.claim(binding, self.variables[binding].wanted.to_owned(), start));
        for binding in refused {
            let wanted = self.variables[binding].wanted;
            if (2..FEW_SUFFIXES).any(|suffix| self.claim(binding, format!("{wanted}.{suffix}"), start)) {
                continue;
            }
            let mut suffix = self.suffixes.get(wanted).copied().unwrap_or(FEW_SUFFIXES);
            while !self.claim(binding, format!("{wanted}.{suffix}"), start) {
                suffix += 1;
            }
            self.suffixes.insert(wanted, suffix);
        }
    }

    fn claim(&mut self, binding: Binding, spelling: String, start: usize) -> bool {
        let holders = self.holders.entry(spelling.clone()).or_default();
        let Variable { name, end, .. } = self.variables[binding];
        let is_free = match holders.last() {
            Some(&Some((holder, since))) => {
                let uses = &self.variables[holder].uses;
                since < start && uses.get(uses.partition_point(|&it| it < start)).is_none_or(|&it| it > end)
            }
            Some(None) => matches!(name, Name::Builtin(_)),
            None => true,
        };
        if is_free {
            holders.push((!matches!(holders.last(), Some(None))).then_some((binding, start)));
            self.spellings[binding] = spelling;
        }
        is_free
    }

    fn leave(&mut self, binding: Binding) {
        self.holders.get_mut(&self.spellings[binding]).and_then(Vec::pop);
    }
}
