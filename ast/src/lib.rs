//! Internal to Thence: the core language, which the expander produces and the CPS transform consumes.
//!
//! ~~~text
//! expr ::= literal | variable | (global g) | (set-global! g expr)
//!        | (lambda clause…) | (expr expr…) | (if expr expr expr) | (case expr ((literal…) expr)… expr)
//!        | (let ((x expr)…) expr) | (fix ((f lambda)…) expr) | (begin expr… expr)
//! ~~~
//!
//! No variable is assigned: an assigned one holds a box, made and used by the primitives `%box`,
//! `%unbox` and `%set-box!`. Each variable is bound once. There is no general `letrec*`, only
//! `fix`, which binds λs. A primitive is a literal, so `(car x)` is a call like any other.
//!
//! Nodes live in arenas, so a tree of any depth is dropped without recursion. A node has one parent.

mod intrinsic;
mod print;

use std::any::Any;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};
pub use intrinsic::Intrinsic;
pub use print::atom_text;
use thence_runtime::{Cell, Literal, Literals, Span, Symbol};

macro_rules! id {
    ($(#[$doc:meta])* $name:ident $prefix:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);
        entity_impl!($name, $prefix);
    };
}

id!(Expr "expr");
id!(Var "var");
id!(Lambda "lambda");
id!(
    /// A top-level variable that lives in a cell.
    Global "global"
);

/// One unit of compilation: a program with the libraries it reaches, or the argument of an `eval`.
#[derive(Clone, Default, Hash)]
pub struct Program {
    pub exprs: PrimaryMap<Expr, Node>,
    pub vars: PrimaryMap<Var, Binder>,
    pub lambdas: PrimaryMap<Lambda, Procedure>,
    pub globals: PrimaryMap<Global, GlobalVariable>,
    pub literals: Literals,
    /// The top-level procedures that are never assigned. They are in scope everywhere.
    pub procedures: Vec<(Var, Lambda)>,
    /// Run in order. The value of the last is the value of the unit.
    pub forms: Vec<Expr>,
    /// It is a whole program: the first unit, and the last unless it asks the engine for more.
    pub is_program: bool,
    pub conduct: Conduct,
    /// Whether its last form compiles and runs the rest of its file.
    pub continues: bool,
    pub lease: Lease,
}

/// How a unit's own code may let definitions change while it runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Conduct {
    /// In no way, except by going on to the rest of its file.
    Tame,
    /// Its top-level forms may call `eval` or `load`, but none of its procedures does.
    Evaluates,
    /// Its procedures may do so too, or it may capture a continuation to come back to.
    #[default]
    Wild,
}

/// Keeps the symbols, the source text and whatever else a unit needs of the front end, until the last clone goes.
#[derive(Clone, Default)]
pub struct Lease(pub Vec<Arc<dyn Any + Send + Sync>>);

impl Hash for Lease {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Literal(Literal),
    Local(Var),
    /// What the cell holds, with no check.
    Global(Global, Presence),
    SetGlobal(Global, Expr),
    Lambda(Lambda),
    /// The operator is evaluated first, then the operands from left to right.
    Call(Expr, Vec<Expr>),
    If(Expr, Expr, Expr),
    /// Takes the first arm that has a literal `eqv?` to the key, or else the last expression.
    Case(Expr, Vec<(Vec<Literal>, Expr)>, Expr),
    /// Evaluates the initializers from left to right.
    Let(Vec<(Var, Expr)>, Expr),
    Fix(Vec<(Var, Lambda)>, Expr),
    /// Effects, then the result.
    Begin(Vec<Expr>, Expr),
}

/// Whether a read of a cell is sure to come after a store, whatever tests lead to it. The optimizer and the verifier take this on trust.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Presence {
    Sure,
    /// It may give the undefined value.
    Unsure,
}

#[derive(Clone, Copy, Debug, Hash)]
pub struct Binder {
    /// As the source spells it. Different variables may have one name.
    pub name: Symbol,
    pub span: Span,
    /// Whether the expander made it up, so that the user would not know its name.
    pub is_temporary: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Procedure {
    pub name: Option<Symbol>,
    pub span: Span,
    /// Whether its text is in a built-in library. Errors in it are reported at the user's call.
    pub builtin: bool,
    /// Whether it is the body of a `let-values`, which the user does not think of as a procedure.
    pub is_receiver: bool,
    /// A call takes the first clause that accepts its count of arguments.
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Clause {
    pub parameters: Vec<Var>,
    pub rest: Option<Var>,
    pub body: Expr,
}

#[derive(Clone, Copy, Debug, Hash)]
pub struct GlobalVariable {
    pub name: Symbol,
    pub cell: Cell,
    pub sharing: Sharing,
}

/// What other units, earlier or later, may do with a global. The optimizer relies on this.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sharing {
    Private,
    /// They may read it, but only this unit stores to it.
    Readable,
    /// They may store to it, or have done so.
    Writable,
}

impl Procedure {
    /// The clause that a call with so many arguments takes.
    pub fn clause_for(&self, count: usize) -> Option<&Clause> {
        self.clauses
            .iter()
            .find(|it| it.parameters.len() == count || it.rest.is_some() && it.parameters.len() < count)
    }
}

impl Program {
    pub fn add(&mut self, kind: Kind, span: Span) -> Expr {
        self.exprs.push(Node { kind, span })
    }
}
