//! Free variables, and substitution that never captures.
//!
//! ~~~text
//! (λx.x z)[z := λy.x]  ≡  λu.u (λy.x)
//! ~~~
//!
//! A node remembers its free variables once asked, in a set that shares most of its structure with a
//! child's. So a side condition `x ∉ FV(M)` is one lookup, and substitution visits only the paths that
//! lead to `x`.

use std::iter;

use rustc_hash::{FxHashMap, FxHashSet};

use super::vars::Vars;
use crate::{Kind, Misfit, Term, Var, deep, lam, var};

impl Term {
    pub(crate) fn free(&self) -> &Vars {
        self.free_cache().get_or_init(|| {
            deep(|| match self.kind() {
                Kind::Var(x) => Vars::of(*x),
                Kind::Lambda(x, m) => m.free().without(*x),
                Kind::Control(_, m) => m.free().clone(),
                Kind::Apply(m, n) => m.free().union(n.free()),
                Kind::Captured(_) => Vars::Empty,
            })
        })
    }

    /// `FV(M)`, in order of first appearance.
    pub fn free_variables(&self) -> impl Iterator<Item = Var> {
        let mut seen = FxHashSet::default();
        self.free_occurrences().map(|(x, _)| x).filter(move |&x| seen.insert(x))
    }

    /// `x ∈ FV(M)`
    pub fn has_free(&self, x: Var) -> bool {
        self.free().contains(x)
    }

    pub fn is_closed(&self) -> bool {
        self.free().is_empty()
    }

    /// Fails at the first free variable.
    pub fn require_closed(&self) -> Result<(), Misfit> {
        match self.free_occurrences().next() {
            Some((x, at)) => Err(Misfit::new(at, format!("`{}` is free, but a program is closed", x.name()))),
            None => Ok(()),
        }
    }

    /// Each use of a free variable, from left to right.
    pub(crate) fn free_occurrences(&self) -> impl Iterator<Item = (Var, &Term)> {
        enum Task<'a> {
            Visit(&'a Term),
            Unbind(Var),
        }
        let (mut pending, mut bound) = (vec![Task::Visit(self)], FxHashSet::default());
        iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Task::Unbind(x) => _ = bound.remove(&x),
                    Task::Visit(term) => match *term.kind() {
                        Kind::Var(x) if !bound.contains(&x) => return Some((x, term)),
                        Kind::Lambda(x, ref body) if bound.insert(x) => {
                            pending.extend([Task::Unbind(x), Task::Visit(body)]);
                        }
                        _ => pending.extend(term.children().rev().map(Task::Visit)),
                    },
                }
            }
        })
    }

    /// `M[x := N]`
    pub fn substitute(&self, x: Var, n: &Term) -> Term {
        match self.kind() {
            _ if !self.has_free(x) => self.clone(),
            Kind::Var(_) => n.clone(),
            Kind::Lambda(y, body) if n.has_free(*y) => deep(|| {
                let (y, body) = rename(*y, body);
                lam(y, body.substitute(x, n))
            }),
            _ => self.map(|child| child.substitute(x, n)),
        }
    }

    /// An α-equal term in which each binder is `fresh` of the old one.
    ///
    /// When all binders are fresh, a transformation that copies nothing can move any part under any λ.
    /// That settles the papers' "rename `x` first" for a whole term in linear time.
    pub(crate) fn rename_binders(&self, fresh: fn(Var) -> Var) -> Term {
        fn walk(term: &Term, fresh: fn(Var) -> Var, scope: &mut FxHashMap<Var, Var>) -> Term {
            match *term.kind() {
                Kind::Var(x) => scope.get(&x).map_or_else(|| term.clone(), |&y| var(y)),
                Kind::Lambda(x, ref body) => {
                    let y = fresh(x);
                    let shadowed = scope.insert(x, y);
                    let body = deep(|| walk(body, fresh, scope));
                    scope.insert(x, shadowed.unwrap_or(x));
                    lam(y, body)
                }
                _ => term.map(|child| walk(child, fresh, scope)),
            }
        }
        walk(self, fresh, &mut FxHashMap::default())
    }
}

/// The parts of a λ that is α-equal to `λx.body` and binds a fresh variable.
pub(crate) fn rename(x: Var, body: &Term) -> (Var, Term) {
    let y = x.renamed();
    (y, body.substitute(x, &var(y)))
}
