//! The terms.

mod build;
mod claims;
mod objects;
mod operation;
mod origin;

use std::ops::{Index, IndexMut};

use cranelift_entity::{EntitySet, PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
pub use thence_ast::{Global, GlobalVariable, Intrinsic, Sharing};
use thence_runtime::primitive::Checks;
use thence_runtime::{Arity, Datum, Literal, Literals, Symbol};

pub use build::Application;
pub use claims::{Proven, Rep};
pub use objects::Inspection;
pub use operation::{Op, Operation};
pub use origin::{Home, HomeId, Origin, Origins, Place};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);
entity_impl!(Var, "var");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Fun(u32);
entity_impl!(Fun, "fun");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cont(u32);
entity_impl!(Cont, "cont");

impl Cont {
    /// The continuation of the enclosing function. It takes one value, and has no body.
    pub const RETURN: Cont = Cont(0);
}

#[derive(Clone)]
pub struct Program {
    pub funs: PrimaryMap<Fun, Function>,
    pub conts: PrimaryMap<Cont, Continuation>,
    pub vars: PrimaryMap<Var, Variable>,
    pub globals: PrimaryMap<Global, GlobalVariable>,
    pub literals: Literals,
    pub origins: Origins,
    /// Takes no arguments. Its first statement binds the top-level procedures.
    pub main: Fun,
    /// No other unit runs before it, after it or within it, so all the code there will be is in view.
    pub alone: bool,
    /// It is not alone, but the only other code is what it evaluates, and that has none of its objects to store to.
    /// Only the built-in procedures that evaluate call that code.
    pub evaluates_apart: bool,
    /// A claim: for some record types, a bit for each field that is held as a bare double.
    pub flat_fields: FxHashMap<Literal, u16>,
    /// No unit has a global in a cell from this one on.
    pub free_cell: u32,
    pub edits: Edits,
}

/// What has been borrowed for writing since a [`Census`](crate::Census) was last brought up to date. Indexing
/// the program notes that. Code that writes through an arena must note it itself.
#[derive(Clone, Default)]
pub struct Edits {
    pub funs: EntitySet<Fun>,
    pub conts: EntitySet<Cont>,
}

/// A value: something that can be copied or dropped freely.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Atom {
    Var(Var),
    Fun(Fun),
    Literal(Literal),
}

pub type Atoms = SmallVec<[Atom; 3]>;

#[derive(Clone, Copy, Debug, Default)]
pub struct Variable {
    pub name: Option<Symbol>,
    /// Where the source binds it.
    pub origin: Origin,
    pub rep: Rep,
    /// A note that it is likely to be a flonum.
    pub seems_flonum: bool,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub home: HomeId,
    pub origin: Origin,
    /// A call takes the first clause that accepts its count of arguments.
    pub clauses: SmallVec<[Clause; 1]>,
    /// It keeps a frame of its own: it captures its continuation, or is a piece of a long body.
    pub pinned: bool,
    /// How it returns its result. So does every function that it tail-calls.
    pub result: Rep,
}

#[derive(Clone, Copy, Debug)]
pub struct Clause {
    /// Its parameters are the function's. Nothing jumps to it.
    pub entry: Cont,
    /// Whether the last parameter is a list of the remaining arguments.
    pub rest: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Continuation {
    pub parameters: SmallVec<[Var; 2]>,
    pub body: Vec<Statement>,
    pub exit: Exit,
    /// It is expected to run seldom.
    pub cold: bool,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Let(Var, Operation),
    /// Functions that may refer to one another.
    Funs(Vec<Fun>),
}

#[derive(Clone, Debug, Default)]
pub enum Exit {
    Jump(Cont, Atoms),
    Call(Call),
    /// Goes to the first continuation unless the result is `#f`. Neither takes parameters.
    Branch(Operation, [Cont; 2]),
    Switch(Switch),
    /// An operation that never returns.
    Stop(Operation),
    /// Control never gets here.
    #[default]
    Unreachable,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: Atom,
    pub arguments: Atoms,
    /// Takes one parameter.
    pub next: Cont,
    pub spread: Option<Spread>,
    pub origin: Origin,
    /// Whether it is proven that the callee is a procedure.
    pub checks: Checks,
    /// If the callee is a procedure, it is a closure of this function, which need not be in scope.
    pub code: Option<Fun>,
}

/// The last argument of a call stands for any number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spread {
    List,
    Values,
}

#[derive(Clone, Debug)]
pub struct Switch {
    pub key: Atom,
    /// Distinct immediate literals.
    pub arms: Vec<(Literal, Cont)>,
    pub otherwise: Cont,
    pub origin: Origin,
}

impl Atom {
    pub const UNSPECIFIED: Atom = Atom::Literal(Literal::UNSPECIFIED);

    pub fn boolean(truth: bool) -> Atom {
        Atom::Literal(Literal::boolean(truth))
    }

    #[inline]
    pub fn as_var(self) -> Option<Var> {
        if let Atom::Var(var) = self { Some(var) } else { None }
    }

    #[inline]
    pub fn as_fun(self) -> Option<Fun> {
        if let Atom::Fun(fun) = self { Some(fun) } else { None }
    }

    #[inline]
    pub fn as_literal(self) -> Option<Literal> {
        if let Atom::Literal(literal) = self { Some(literal) } else { None }
    }
}

impl Statement {
    #[inline]
    pub fn as_let(&self) -> Option<(Var, &Operation)> {
        if let Statement::Let(var, operation) = self { Some((*var, operation)) } else { None }
    }
}

impl From<Var> for Atom {
    fn from(var: Var) -> Atom {
        Atom::Var(var)
    }
}

/// Writes a method twice, to visit parts by shared and by exclusive reference.
macro_rules! visitors {
    ($(#[$doc:meta])* $shared:ident, $exclusive:ident, $item:ty, |$this:ident, $visit:ident| $body:expr) => {
        $(#[$doc])*
        pub fn $shared(&self, mut visit: impl FnMut($item)) {
            let ($this, $visit) = (self, &mut |item: &$item| visit(*item));
            $body
        }

        pub fn $exclusive(&mut self, mut visit: impl FnMut(&mut $item)) {
            let ($this, $visit) = (self, &mut visit);
            $body
        }
    };
}

impl Exit {
    visitors!(for_each_atom, for_each_atom_mut, Atom, |exit, visit| match exit {
        Exit::Jump(_, arguments)
        | Exit::Branch(Operation { arguments, .. }, _)
        | Exit::Stop(Operation { arguments, .. }) => IntoIterator::into_iter(arguments).for_each(visit),
        Exit::Call(Call { callee, arguments, .. }) =>
            std::iter::once(callee).chain(arguments).for_each(visit),
        Exit::Switch(Switch { key, .. }) => visit(key),
        Exit::Unreachable => {}
    });

    visitors!(
        /// Visits each mention of a continuation, [`Cont::RETURN`] included.
        for_each_target, for_each_target_mut, Cont, |exit, visit| match exit {
        Exit::Jump(next, _) | Exit::Call(Call { next, .. }) => visit(next),
        Exit::Branch(_, targets) => IntoIterator::into_iter(targets).for_each(visit),
        Exit::Switch(Switch { arms, otherwise, .. }) => {
            IntoIterator::into_iter(arms).map(|(_, target)| target).chain([otherwise]).for_each(visit);
        }
        Exit::Stop(_) | Exit::Unreachable => {}
    });

    pub fn jump(target: Cont, arguments: impl IntoIterator<Item = Atom>) -> Exit {
        Exit::Jump(target, arguments.into_iter().collect())
    }

    pub fn call(callee: Atom, arguments: impl IntoIterator<Item = Atom>, next: Cont, origin: Origin) -> Exit {
        Exit::Call(Call {
            callee,
            arguments: arguments.into_iter().collect(),
            next,
            spread: None,
            origin,
            checks: Checks::NONE,
            code: None,
        })
    }

    pub fn operation(&self) -> Option<&Operation> {
        if let Exit::Branch(operation, _) | Exit::Stop(operation) = self { Some(operation) } else { None }
    }

    /// A jump has none.
    pub fn origin(&self) -> Origin {
        match self {
            Exit::Call(Call { origin, .. }) | Exit::Switch(Switch { origin, .. }) => *origin,
            _ => self.operation().map_or(Origin::NOWHERE, |operation| operation.origin),
        }
    }

    pub fn origin_mut(&mut self) -> Option<&mut Origin> {
        match self {
            Exit::Call(Call { origin, .. })
            | Exit::Branch(Operation { origin, .. }, _)
            | Exit::Stop(Operation { origin, .. })
            | Exit::Switch(Switch { origin, .. }) => Some(origin),
            Exit::Jump(..) | Exit::Unreachable => None,
        }
    }
}

impl Continuation {
    /// Those of the statements, then that of the exit.
    pub fn operations(&self) -> impl Iterator<Item = &Operation> {
        self.lets().map(|(_, operation)| operation).chain(self.exit.operation())
    }

    pub fn lets(&self) -> impl DoubleEndedIterator<Item = (Var, &Operation)> {
        self.body.iter().filter_map(Statement::as_let)
    }

    /// Its parameters, then what its statements name.
    pub fn bound(&self) -> impl Iterator<Item = Var> {
        self.parameters.iter().copied().chain(self.lets().map(|(var, _)| var))
    }

    pub fn operations_mut(&mut self) -> impl Iterator<Item = &mut Operation> {
        let last = if let Exit::Branch(operation, _) | Exit::Stop(operation) = &mut self.exit {
            Some(operation)
        } else {
            None
        };
        let lets = self.body.iter_mut().filter_map(|statement| match statement {
            Statement::Let(_, operation) => Some(operation),
            Statement::Funs(_) => None,
        });
        lets.chain(last)
    }

    /// The operation of a statement, or that of the exit if `index` is the number of statements.
    #[inline]
    pub fn operation_at(&self, index: usize) -> Option<&Operation> {
        match self.body.get(index) {
            Some(Statement::Let(_, operation)) => Some(operation),
            Some(Statement::Funs(_)) => None,
            None => self.exit.operation(),
        }
    }

    pub fn operation_at_mut(&mut self, index: usize) -> Option<&mut Operation> {
        match (self.body.get_mut(index), &mut self.exit) {
            (Some(Statement::Let(_, operation)), _)
            | (None, Exit::Branch(operation, _) | Exit::Stop(operation)) => Some(operation),
            _ => None,
        }
    }

    /// The functions that its statements bind.
    pub fn funs(&self) -> impl Iterator<Item = Fun> {
        self.body
            .iter()
            .flat_map(|statement| match statement {
                Statement::Funs(funs) => funs.as_slice(),
                Statement::Let(..) => &[],
            })
            .copied()
    }

    /// Visits the operands of its statements and exit, but not those inside the functions it binds.
    pub fn for_each_atom(&self, mut visit: impl FnMut(Atom)) {
        self.lets().flat_map(|(_, operation)| &operation.arguments).for_each(|&atom| visit(atom));
        self.exit.for_each_atom(visit);
    }

    pub fn for_each_atom_mut(&mut self, mut visit: impl FnMut(&mut Atom)) {
        for statement in &mut self.body {
            if let Statement::Let(_, operation) = statement {
                operation.arguments.iter_mut().for_each(&mut visit);
            }
        }
        self.exit.for_each_atom_mut(visit);
    }

    pub fn for_each_origin_mut(&mut self, mut visit: impl FnMut(&mut Origin)) {
        for statement in &mut self.body {
            if let Statement::Let(_, operation) = statement {
                visit(&mut operation.origin);
            }
        }
        self.exit.origin_mut().map(visit);
    }

    pub fn mentions(&self, mut is_wanted: impl FnMut(Atom) -> bool) -> bool {
        let mut found = false;
        self.for_each_atom(|atom| found = found || is_wanted(atom));
        found
    }

    /// Its statements and exit, counted.
    pub fn size(&self) -> usize {
        self.body.len() + 1
    }
}

impl Program {
    #[inline]
    pub fn home(&self, fun: Fun) -> &Home {
        &self.origins.homes[self[fun].home]
    }

    /// Whether this is a built-in that passes know by its meaning. It keeps its parameters, since
    /// [`Counts::is_known`](crate::Counts::is_known) never holds of it.
    #[inline]
    pub fn is_operator(&self, fun: Fun) -> bool {
        self.home(fun).intrinsic.is_some()
    }

    /// Whether its code may become a part of its caller's.
    pub fn may_be_inlined(&self, fun: Fun) -> bool {
        !self[fun].pinned && !self.is_operator(fun)
    }

    /// Whether this is one of the procedures of a record type, which have no text to point at.
    pub fn is_accessor(&self, fun: Fun) -> bool {
        let Some(entry) = self.plain_entry(fun).map(|entry| &self[entry]) else { return false };
        let place = entry.operations().next().and_then(|first| self.origins.places(first.origin).next());
        matches!(entry.exit, Exit::Jump(Cont::RETURN, _))
            && place.is_some_and(|at| at.home == self[fun].home && self.origins.is_whole_procedure(at))
    }

    #[inline]
    pub fn arity(&self, clause: Clause) -> Arity {
        Arity::new(self[clause.entry].parameters.len() - usize::from(clause.rest), clause.rest)
    }

    /// The clause that a call with so many arguments takes.
    #[inline]
    pub fn clause_for(&self, fun: Fun, count: usize) -> Option<Clause> {
        self[fun].clauses.iter().copied().find(|&clause| self.arity(clause).accepts(count))
    }

    /// The entry of a function that has one clause and no rest parameter.
    #[inline]
    pub fn plain_entry(&self, fun: Fun) -> Option<Cont> {
        if let [Clause { entry, rest: false }] = self[fun].clauses[..] { Some(entry) } else { None }
    }

    /// The function of a call that passes each parameter of a plain function one argument.
    #[inline]
    pub fn plain_callee(&self, call: &Call) -> Option<Fun> {
        let fun = call.callee.as_fun().filter(|_| call.spread.is_none())?;
        (self[self.plain_entry(fun)?].parameters.len() == call.arguments.len()).then_some(fun)
    }

    #[inline]
    pub fn datum(&self, atom: Atom) -> Option<&Datum> {
        atom.as_literal().map(|literal| &self.literals[literal])
    }

    #[inline]
    pub fn fixnum(&self, atom: Atom) -> Option<i64> {
        self.literals.fixnum(atom.as_literal()?)
    }
}

macro_rules! arenas {
    ($($id:ty => $item:ty, $field:ident $(, noted in $set:ident)?;)*) => {$(
        impl Index<$id> for Program {
            type Output = $item;
            #[inline]
            fn index(&self, id: $id) -> &$item {
                &self.$field[id]
            }
        }

        impl IndexMut<$id> for Program {
            #[inline]
            fn index_mut(&mut self, id: $id) -> &mut $item {
                $(self.edits.$set.insert(id);)?
                &mut self.$field[id]
            }
        }
    )*};
}

arenas! {
    Fun => Function, funs, noted in funs;
    Cont => Continuation, conts, noted in conts;
    Var => Variable, vars;
}

impl From<Fun> for Atom {
    fn from(fun: Fun) -> Atom {
        Atom::Fun(fun)
    }
}
