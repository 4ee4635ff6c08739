//! Where an operation came from: a place in the source, and the calls that it was inlined through.

use cranelift_entity::{PrimaryMap, entity_impl};
use serde::{Deserialize, Serialize};
use thence_ast::Intrinsic;
use thence_runtime::{RECEIVER, Span, Symbol};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Default, Serialize, Deserialize)]
pub struct Origin(u32);
entity_impl!(Origin, "origin");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Default, Serialize, Deserialize)]
pub struct HomeId(u32);
entity_impl!(HomeId, "home");

/// A procedure as the source has it, however many copies of it the optimizer makes.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Home {
    pub name: Option<Symbol>,
    pub span: Span,
    pub builtin: bool,
    /// The procedure whose text encloses this one. Only the top level has none.
    pub parent: Option<HomeId>,
    /// Whether it is the body of a `let-values`, which the user does not think of as a procedure.
    pub is_receiver: bool,
    #[serde(skip)]
    pub intrinsic: Option<Intrinsic>,
}

impl Home {
    /// The name by which the runtime knows it.
    pub fn run_time_name(&self) -> Option<Symbol> {
        if self.is_receiver { Some(Symbol::new(RECEIVER)) } else { self.name }
    }
}

impl HomeId {
    pub const TOP_LEVEL: HomeId = HomeId(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Place {
    pub span: Span,
    pub home: HomeId,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Entry {
    Nowhere,
    Source(Place),
    /// A tree and not a list, so that inlining takes constant time for each operation.
    Inlined {
        inner: Origin,
        call: Origin,
        in_user_code: bool,
    },
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Origins {
    #[serde(with = "thence_runtime::stored::primary_map")]
    entries: PrimaryMap<Origin, Entry>,
    #[serde(with = "thence_runtime::stored::primary_map")]
    pub homes: PrimaryMap<HomeId, Home>,
}

impl Origin {
    /// For what the compiler adds of its own accord.
    pub const NOWHERE: Origin = Origin(0);
}

impl Default for Origins {
    fn default() -> Origins {
        Origins {
            entries: [Entry::Nowhere].into_iter().collect(),
            homes: [Home::default()].into_iter().collect(),
        }
    }
}

impl Origins {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn source(&mut self, span: Span, home: HomeId) -> Origin {
        self.entries.push(Entry::Source(Place { span, home }))
    }

    /// What the compiler added to a function, such as its call of a worker, stands where the call did.
    pub fn inlined(&mut self, inner: Origin, call: Origin) -> Origin {
        if inner == Origin::NOWHERE || call == Origin::NOWHERE {
            return inner.max(call);
        }
        let in_user_code = self.in_user_code(inner) || self.in_user_code(call);
        self.entries.push(Entry::Inlined { inner, call, in_user_code })
    }

    /// The procedure that the user would say this one's code is in, then those around it.
    pub fn enclosing(&self, home: HomeId) -> impl Iterator<Item = &Home> {
        let all = std::iter::successors(Some(&self.homes[home]), |home| Some(&self.homes[home.parent?]));
        all.filter(|home| !home.is_receiver)
    }

    /// Whether any of the places is outside the built-in libraries.
    pub fn in_user_code(&self, origin: Origin) -> bool {
        match self.entries[origin] {
            Entry::Nowhere => false,
            Entry::Source(place) => !self.homes[place.home].builtin,
            Entry::Inlined { in_user_code, .. } => in_user_code,
        }
    }

    /// Whether a place is no form of a procedure's body, but its entry or a body that has no text.
    pub fn is_whole_procedure(&self, place: Place) -> bool {
        let home = &self.homes[place.home];
        home.parent.is_some() && place.span == home.span
    }

    /// The operation's own place, then each call that it was inlined through, from the innermost.
    pub fn places(&self, origin: Origin) -> impl Iterator<Item = Place> {
        let mut pending = vec![origin];
        std::iter::from_fn(move || {
            loop {
                match self.entries[pending.pop()?] {
                    Entry::Nowhere => {}
                    Entry::Source(place) => return Some(place),
                    Entry::Inlined { inner, call, .. } => pending.extend([call, inner]),
                }
            }
        })
    }
}
