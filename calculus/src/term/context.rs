//! Terms with a hole, and the unique decomposition of a term into `E[R]` (1992 section 2).
//!
//! ~~~text
//! E ::= [] | E[(V [])] | E[([] M)]
//! ~~~
//!
//! As in that grammar, a context is a list with its innermost frame first. Lists share their tails, so
//! capturing a context takes constant time.

use std::cell::OnceCell;
use std::iter;
use std::rc::Rc;

use super::substitution::rename;
use super::vars::Vars;
use crate::{Kind, Operator, Term, Var, app, deep, lam, shift};

/// One construct, named for the part that is missing. Evaluation contexts use only the first two.
#[derive(Clone, Debug)]
pub enum Frame {
    /// `([] N)`
    Operator(Term),
    /// `(M [])`
    Operand(Term),
    /// `λx.[]`
    Body(Var),
    /// `(C [])`, and likewise for each operator that binds nothing.
    Inside(Operator),
    /// `shift k.[]`
    Shift(Var),
}

impl Frame {
    pub fn fill(&self, term: Term) -> Term {
        match self {
            Frame::Operator(n) => app(term, n),
            Frame::Operand(m) => app(m, term),
            Frame::Body(x) => lam(*x, term),
            Frame::Inside(operator) => operator.of(term),
            Frame::Shift(k) => shift(*k, term),
        }
    }

    /// Which child is missing, as [`Term::open`] counts them.
    pub(crate) fn index(&self) -> usize {
        usize::from(matches!(self, Frame::Operand(_)))
    }

    fn sibling(&self) -> Option<&Term> {
        match self {
            Frame::Operator(term) | Frame::Operand(term) => Some(term),
            Frame::Body(_) | Frame::Inside(_) | Frame::Shift(_) => None,
        }
    }
}

/// The default is the empty context, `[]`.
#[derive(Clone, Default)]
pub struct Context(Option<Rc<Link>>);

struct Link {
    frame: Frame,
    outer: Context,
    depth: usize,
    size: u64,
    free: OnceCell<Vars>,
}

/// What a term is, seen from the place where evaluation by value acts next.
pub enum Split {
    /// `V`
    Value(Term),
    /// `E[(V1 V2)]`
    Call(Context, Term, Term),
    /// `E[R]`, where `R` starts with a control operator.
    Control(Context, Term),
}

impl Context {
    /// This context with `frame` in its hole.
    pub fn push(&self, frame: Frame) -> Context {
        let size = self.size().saturating_add(frame.sibling().map_or(0, Term::size)).saturating_add(1);
        let (outer, depth) = (self.clone(), self.depth() + 1);
        Context(Some(Rc::new(Link { frame, outer, depth, size, free: OnceCell::new() })))
    }

    /// The innermost frame, and the context around it.
    pub fn pop(&self) -> Option<(&Frame, &Context)> {
        self.0.as_deref().map(|link| (&link.frame, &link.outer))
    }

    /// The frames, innermost first.
    pub fn frames(&self) -> impl Iterator<Item = &Frame> {
        iter::successors(self.pop(), |(_, outer)| outer.pop()).map(|(frame, _)| frame)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub fn depth(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.depth)
    }

    /// The number of nodes that plugging adds to a term.
    pub fn size(&self) -> u64 {
        self.0.as_ref().map_or(0, |link| link.size)
    }

    /// `E[M]`
    pub fn plug(&self, term: Term) -> Term {
        self.frames().fold(term, |inner, frame| frame.fill(inner))
    }

    /// The same `E[term]`, with the innermost frame, if there is one, moved from the context to the term.
    pub(crate) fn widen(&self, term: Term) -> (Context, Term) {
        match self.pop() {
            Some((frame, outer)) => (outer.clone(), frame.fill(term)),
            None => (Context::default(), term),
        }
    }

    /// Decomposes `E[term]`, where `E` is this evaluation context.
    ///
    /// The search starts at the hole and not at the root, so a whole evaluation visits each node once.
    pub fn split(&self, mut term: Term) -> Split {
        let mut e = self.clone();
        loop {
            (e, term) = match (term.kind(), e.pop()) {
                (Kind::Apply(m, n), _) => (e.push(Frame::Operator(n.clone())), m.clone()),
                (Kind::Control(..), _) => return Split::Control(e, term),
                (_, None) => return Split::Value(term),
                (_, Some((Frame::Operator(n), outer))) => (outer.push(Frame::Operand(term)), n.clone()),
                (_, Some((Frame::Operand(v), outer))) => return Split::Call(outer.clone(), v.clone(), term),
                (_, Some((frame, _))) => unreachable!("{frame:?} is no part of an evaluation context"),
            };
        }
    }

    /// `x ∈ FV(E)`, for an evaluation context.
    pub(crate) fn has_free(&self, x: Var) -> bool {
        self.free().contains(x)
    }

    /// Renames the binder of `λx.body`, if need be, so that this evaluation context can move under it.
    pub(crate) fn avoid(&self, x: Var, body: &Term) -> (Var, Term) {
        if self.has_free(x) { rename(x, body) } else { (x, body.clone()) }
    }

    fn free(&self) -> Vars {
        let Some(link) = &self.0 else { return Vars::Empty };
        let compute = || match link.frame.sibling() {
            Some(term) => link.outer.free().union(term.free()),
            None => link.outer.free(),
        };
        link.free.get_or_init(|| deep(compute)).clone()
    }
}

impl Term {
    /// Each way to read this term as `E[M]`, from the smallest `E` to the largest.
    pub(crate) fn in_contexts(&self) -> impl Iterator<Item = (Context, Term)> + use<> {
        let mut pending = vec![(Context::default(), self.clone())];
        iter::from_fn(move || {
            let (e, inner) = pending.pop()?;
            if let Some((m, n)) = inner.as_apply() {
                pending.extend(m.is_value().then(|| (e.push(Frame::Operand(m.clone())), n.clone())));
                pending.push((e.push(Frame::Operator(n.clone())), m.clone()));
            }
            Some((e, inner))
        })
    }
}

/// Dropping a long list recurses once for each link.
impl Drop for Link {
    fn drop(&mut self) {
        let outer = self.outer.0.take();
        deep(|| drop(outer));
    }
}
