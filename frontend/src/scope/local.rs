//! Local scopes.
//!
//! Expansion is depth first, so the open scopes form a stack. Each identifier has a stack of its
//! bindings, which makes a look-up independent of how deep the scopes are. A scope gets an identity only
//! when a macro or a template captures it, and such a scope keeps its bindings when it ends, since a
//! transformer may hold an identifier for longer than that.
//!
//! `import-only` binds a *barrier*, which stands for every name with its marks that the scope does not bind.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use thence_runtime::Symbol;

use super::binding::{Binding, Scope};
use crate::pool::Pool;
use crate::syntax::{Id, Keyword};

/// What a name means behind a barrier.
pub const HIDDEN: Binding = Binding::Keyword(Keyword::Hidden);

/// The identifier to bind as [`HIDDEN`], to hide all that were written beside this one.
pub fn barrier(id: Id) -> Id {
    static NAME: LazyLock<Symbol> = LazyLock::new(|| Symbol::new(Keyword::Hidden.name()));
    id.beside(*NAME)
}

#[derive(Default)]
pub struct OpenScopes {
    stacks: FxHashMap<Id, SmallVec<[(usize, Binding); 1]>>,
    bound: Vec<Id>,
    starts: Vec<usize>,
    /// Those of the outermost scopes, as far as any has been captured.
    identities: Vec<Scope>,
    has_barriers: bool,
}

#[derive(Default)]
pub struct CapturedScopes(pub Pool<Scope, Captured>);

pub struct Captured {
    pub parent: Option<Scope>,
    depth: usize,
    /// Empty until the scope ends.
    pub bindings: FxHashMap<Id, Binding>,
}

/// Where a search has found a binding.
pub enum Found {
    Open(Binding),
    Ended(Binding),
}

impl OpenScopes {
    pub fn depth(&self) -> usize {
        self.starts.len()
    }

    pub fn open(&mut self) {
        self.starts.push(self.bound.len());
    }

    pub fn close_to(&mut self, depth: usize, captured: &mut CapturedScopes) {
        let Some(&start) = self.starts.get(depth) else { return };
        for id in self.bound.drain(start..).rev() {
            if let Some((at, binding)) = self.stacks.entry(id).or_default().pop()
                && let Some(scope) = self.identities.get(at - 1)
            {
                captured.0[*scope].bindings.entry(id).or_insert(binding);
            }
        }
        self.starts.truncate(depth);
        self.identities.truncate(depth);
    }

    /// Binds an identifier in the innermost scope, and gives what that scope bound it to before.
    pub fn bind(&mut self, id: Id, binding: Binding) -> Option<Binding> {
        let (depth, stack) = (self.starts.len(), self.stacks.entry(id).or_default());
        let earlier = stack.last().filter(|&&(at, _)| at == depth).map(|&(_, earlier)| earlier);
        stack.push((depth, binding));
        self.bound.push(id);
        self.has_barriers |= binding == HIDDEN;
        earlier
    }

    /// The identity of the innermost scope.
    pub fn capture(&mut self, captured: &mut CapturedScopes) -> Option<Scope> {
        for depth in self.identities.len() + 1..=self.depth() {
            let parent = self.identities.last().copied();
            self.identities.push(captured.0.push(Captured { parent, depth, bindings: FxHashMap::default() }));
        }
        self.identities.last().copied()
    }

    /// Looks in the outermost `depth` of the open scopes.
    pub fn find(&self, id: Id, depth: usize) -> Option<Binding> {
        let innermost = |id| {
            let stack = self.stacks.get(&id)?;
            stack[..stack.partition_point(|&(at, _)| at <= depth)].last().copied()
        };
        let barrier = self.has_barriers.then(|| innermost(barrier(id))).flatten();
        // Of two at one depth this takes the later.
        barrier.into_iter().chain(innermost(id)).max_by_key(|&(at, _)| at).map(|(_, binding)| binding)
    }

    /// Looks in a captured scope and in those around it.
    pub fn find_from(&self, id: Id, mut scope: Scope, captured: &CapturedScopes) -> Option<Found> {
        loop {
            let Captured { parent, depth, bindings } = captured.0.get(scope)?;
            if self.is_open(scope, captured) {
                return self.find(id, *depth).map(Found::Open);
            }
            if let Some(&binding) = bindings.get(&id).or_else(|| bindings.get(&barrier(id))) {
                return Some(Found::Ended(binding));
            }
            scope = (*parent)?;
        }
    }

    pub fn is_open(&self, scope: Scope, captured: &CapturedScopes) -> bool {
        captured.0.get(scope).is_some_and(|it| self.identities.get(it.depth - 1) == Some(&scope))
    }

    pub fn identifiers(&self) -> impl Iterator<Item = Id> {
        self.bound.iter().copied()
    }
}
