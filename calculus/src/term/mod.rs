//! The terms of both papers.
//!
//! ~~~text
//! terms   M, N ::= V | (M N) | C M | A M | callcc M | shift x.M | reset M        values  V ::= x | λx.M
//! ~~~
//!
//! A term without a control operator is *pure*; the 1992 paper has only those. Terms are immutable and share
//! their parts, so cloning one costs nothing. `==` is equality up to the names of bound variables.

mod alpha;
mod context;
mod substitution;
mod variable;
mod vars;

use std::cell::OnceCell;
use std::rc::Rc;
use std::{fmt, iter, mem};

pub use context::{Context, Frame, Split};
pub use variable::Var;

use crate::deep;
use vars::Vars;

#[derive(Clone)]
pub struct Term(Rc<Node>);

struct Node {
    kind: Kind,
    size: u64,
    free: OnceCell<Vars>,
}

pub enum Kind {
    Var(Var),
    Lambda(Var, Term),
    Apply(Term, Term),
    /// The operand of `shift` is always a λ: `shift k.M` holds `λk.M`.
    Control(Operator, Term),
    /// `⟨E⟩`, a closed value that exists only while [`crate::control::eval_with_contexts`] runs.
    Captured(Context),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// `C`
    Control,
    /// `A`
    Abort,
    Callcc,
    Shift,
    Reset,
}

impl Operator {
    pub const ALL: [Operator; 5] =
        [Operator::Control, Operator::Abort, Operator::Callcc, Operator::Shift, Operator::Reset];

    pub fn name(self) -> &'static str {
        ["C", "A", "callcc", "shift", "reset"][self as usize]
    }

    /// The operator applied to a term, which for `shift` must be a λ.
    pub fn of(self, operand: impl Into<Term>) -> Term {
        let operand = operand.into();
        assert!(self != Operator::Shift || operand.as_lambda().is_some(), "`shift` binds a variable");
        Term::new(Kind::Control(self, operand))
    }
}

pub fn var(x: impl Into<Var>) -> Term {
    Term::new(Kind::Var(x.into()))
}

pub fn lam(x: impl Into<Var>, body: impl Into<Term>) -> Term {
    Term::new(Kind::Lambda(x.into(), body.into()))
}

pub fn app(operator: impl Into<Term>, operand: impl Into<Term>) -> Term {
    Term::new(Kind::Apply(operator.into(), operand.into()))
}

pub fn control(body: impl Into<Term>) -> Term {
    Operator::Control.of(body)
}

pub fn abort(body: impl Into<Term>) -> Term {
    Operator::Abort.of(body)
}

pub fn callcc(receiver: impl Into<Term>) -> Term {
    Operator::Callcc.of(receiver)
}

pub fn shift(k: impl Into<Var>, body: impl Into<Term>) -> Term {
    Operator::Shift.of(lam(k, body))
}

pub fn reset(body: impl Into<Term>) -> Term {
    Operator::Reset.of(body)
}

impl Term {
    pub(crate) fn new(kind: Kind) -> Term {
        let inside = match &kind {
            Kind::Var(_) => 0,
            Kind::Lambda(_, m) | Kind::Control(_, m) => m.size(),
            Kind::Apply(m, n) => m.size().saturating_add(n.size()),
            Kind::Captured(e) => e.size(),
        };
        Term(Rc::new(Node { kind, size: inside.saturating_add(1), free: OnceCell::new() }))
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    /// The number of nodes when written out, which sharing can make far more than the number in memory.
    pub fn size(&self) -> u64 {
        self.0.size
    }

    pub fn is_value(&self) -> bool {
        matches!(self.kind(), Kind::Var(_) | Kind::Lambda(..) | Kind::Captured(_))
    }

    pub fn as_var(&self) -> Option<Var> {
        if let Kind::Var(x) = self.kind() { Some(*x) } else { None }
    }

    pub fn as_lambda(&self) -> Option<(Var, &Term)> {
        if let Kind::Lambda(x, body) = self.kind() { Some((*x, body)) } else { None }
    }

    pub fn as_apply(&self) -> Option<(&Term, &Term)> {
        if let Kind::Apply(m, n) = self.kind() { Some((m, n)) } else { None }
    }

    /// The parts of `(λx.M) N`.
    pub fn as_let(&self) -> Option<(Var, &Term, &Term)> {
        let (operator, n) = self.as_apply()?;
        let (x, m) = operator.as_lambda()?;
        Some((x, m, n))
    }

    /// `M`, if this is the operator applied to `M`.
    pub fn operand_of(&self, wanted: Operator) -> Option<&Term> {
        match self.kind() {
            Kind::Control(operator, m) if *operator == wanted => Some(m),
            _ => None,
        }
    }

    /// The parts of `shift k.M`.
    pub fn as_shift(&self) -> Option<(Var, &Term)> {
        self.operand_of(Operator::Shift)?.as_lambda()
    }

    /// The immediate subterms, from left to right.
    pub fn children(&self) -> impl DoubleEndedIterator<Item = &Term> {
        let children = match self.kind() {
            Kind::Var(_) | Kind::Captured(_) => [None, None],
            Kind::Lambda(_, m) | Kind::Control(_, m) => [Some(m), None],
            Kind::Apply(m, n) => [Some(m), Some(n)],
        };
        children.into_iter().flatten()
    }

    /// The child at `index`, with the frame that surrounds it.
    pub fn open(&self, index: usize) -> Option<(Frame, &Term)> {
        match (self.kind(), index) {
            (Kind::Lambda(x, m), 0) => Some((Frame::Body(*x), m)),
            (Kind::Apply(m, n), 0) => Some((Frame::Operator(n.clone()), m)),
            (Kind::Apply(m, n), 1) => Some((Frame::Operand(m.clone()), n)),
            (Kind::Control(Operator::Shift, _), 0) => self.as_shift().map(|(k, m)| (Frame::Shift(k), m)),
            (Kind::Control(operator, m), 0) => Some((Frame::Inside(*operator), m)),
            _ => None,
        }
    }

    /// This term and all that it contains, in the order in which they are written.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut pending = vec![self];
        iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.children().rev());
            Some(next)
        })
    }

    /// The same construct, with `change` applied to each child.
    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Term {
        deep(|| match self.kind() {
            Kind::Var(_) | Kind::Captured(_) => self.clone(),
            Kind::Lambda(x, m) => lam(*x, change(m)),
            Kind::Apply(m, n) => app(change(m), change(n)),
            Kind::Control(operator, m) => operator.of(change(m)),
        })
    }

    pub fn is_pure(&self) -> bool {
        self.require_pure().is_ok()
    }

    /// Fails at the first control operator.
    pub fn require_pure(&self) -> Result<(), Misfit> {
        let pure = |term: &&Term| matches!(term.kind(), Kind::Var(_) | Kind::Lambda(..) | Kind::Apply(..));
        match self.subterms().find(|term| !pure(term)) {
            Some(at) => Err(Misfit::new(at, "expected a pure term, one without control operators")),
            None => Ok(()),
        }
    }

    /// Whether the two are one node, and so one place in a parsed text.
    pub(crate) fn is(&self, other: &Term) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    pub(crate) fn free_cache(&self) -> &OnceCell<Vars> {
        &self.0.free
    }
}

impl From<Var> for Term {
    fn from(x: Var) -> Term {
        var(x)
    }
}

impl From<&Term> for Term {
    fn from(term: &Term) -> Term {
        term.clone()
    }
}

/// Dropping a term recurses as deep as any other walk.
impl Drop for Node {
    fn drop(&mut self) {
        let kind = mem::replace(&mut self.kind, Kind::Var(Var::HOLE));
        deep(|| drop(kind));
    }
}

/// A term that lies outside the language on which an operation is defined.
#[derive(Clone, Debug)]
pub struct Misfit {
    /// The subterm at fault, which [`crate::syntax::Parsed::span_of`] can find in the text.
    pub at: Term,
    pub message: String,
}

impl Misfit {
    pub(crate) fn new(at: &Term, message: impl Into<String>) -> Misfit {
        Misfit { at: at.clone(), message: message.into() }
    }
}

impl fmt::Display for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Misfit {}
