//! First-order CPS: every function is closed, and closures are made and read explicitly.
//!
//! Operations and exits are those of CPS, with two differences. [`Atom::Fun`] as a value is that
//! function's static closure. As an operator it is a direct call, whose arguments are all that the
//! callee's [`Convention`] asks for. A variable keeps its id in each function that it is passed to.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use thence_cps::{Atom, Exit, Fun, Graph, Operation, Program, Var};
use thence_runtime::Arity;

pub struct Unit {
    /// For the names, literals and origins. Its bodies have moved to `codes`.
    pub program: Program,
    /// The first is the main function.
    pub(crate) codes: Vec<Code>,
    pub(crate) indices: FxHashMap<Fun, usize>,
    /// Whether a direct call of a closure first tests that it has that code.
    pub(crate) tests_claims: bool,
}

impl Unit {
    pub(crate) fn code(&self, fun: Fun) -> &Code {
        &self.codes[self.indices[&fun]]
    }
}

pub struct Code {
    pub fun: Fun,
    pub convention: Convention,
    /// Whether its frame holds the site of its call.
    pub is_heir: bool,
    pub clauses: Vec<Body>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Convention {
    /// Every caller is known, and passes the parameters, then what the function needs of its scope.
    Known,
    /// As `thence_runtime::abi` describes. A direct call's first argument is the closure, which the
    /// function binds to this variable unless it is static.
    Generic(Option<Var>),
}

pub struct Body {
    pub arity: Arity,
    pub graph: Graph,
    /// In the graph's order.
    pub blocks: Vec<Block>,
}

pub struct Block {
    pub parameters: SmallVec<[Var; 2]>,
    pub steps: Vec<Step>,
    pub exit: Exit,
    pub cold: bool,
}

pub enum Step {
    Let(Var, Operation),
    /// Reads a free variable from a closure.
    Field {
        var: Var,
        closure: Var,
        index: usize,
    },
    /// Closures that may refer to one another.
    Closures(Vec<Closure>),
}

#[derive(Clone)]
pub struct Closure {
    pub var: Var,
    /// None for the environment that a group of known functions shares.
    pub code: Option<Fun>,
    pub fields: Vec<Var>,
}

impl Code {
    /// Whether its entry is a prefix that checks the count of arguments, which direct calls skip.
    pub fn fixed_count(&self) -> Option<usize> {
        match (self.convention, &self.clauses[..]) {
            (Convention::Generic(_), [only]) => only.arity.most,
            _ => None,
        }
    }

    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.clauses.iter().flat_map(|body| &body.blocks)
    }

    pub fn size(&self) -> usize {
        self.blocks().map(|block| block.steps.len() + 1).sum()
    }
}

impl Step {
    pub fn for_each_use(&self, mut visit: impl FnMut(Atom)) {
        match self {
            Step::Let(_, operation) => operation.arguments.iter().copied().for_each(visit),
            Step::Field { closure, .. } => visit((*closure).into()),
            Step::Closures(closures) => {
                let outside = |field: &&Var| closures.iter().all(|closure| closure.var != **field);
                closures
                    .iter()
                    .flat_map(|closure| &closure.fields)
                    .filter(outside)
                    .for_each(|&var| visit(var.into()));
            }
        }
    }

    pub fn for_each_definition(&self, mut visit: impl FnMut(Var)) {
        match self {
            Step::Let(var, _) | Step::Field { var, .. } => visit(*var),
            Step::Closures(closures) => closures.iter().for_each(|closure| visit(closure.var)),
        }
    }
}

impl Block {
    pub fn for_each_use(&self, mut visit: impl FnMut(Atom)) {
        self.steps.iter().for_each(|step| step.for_each_use(&mut visit));
        self.exit.for_each_atom(visit);
    }

    /// Whether it ends in a call that returns to this function.
    pub fn calls(&self) -> bool {
        matches!(&self.exit, Exit::Call(call) if call.next != thence_cps::Cont::RETURN)
    }
}
