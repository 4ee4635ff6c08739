//! The checker, which debug builds run after every pass. It holds a program to these invariants:
//!
//! 1. Each variable and function is bound once, and used only where its binding dominates.
//! 2. Each continuation belongs to one clause, and nothing jumps to a clause's entry.
//! 3. A continuation is given as many values as it has parameters.
//! 4. A primitive is given a count of arguments that it accepts, and only a pinned function captures.
//! 5. A function with unboxed parameters or result is only called plainly, and a tail call agrees
//!    with its caller about the result.

use rustc_hash::FxHashSet;
use thence_runtime::deep;
use thence_runtime::primitive::Inline;

use crate::analysis::{Census, Graph};
use crate::ir::*;

pub fn check(program: &Program) -> Result<(), String> {
    let (bound, in_scope, owned) = Default::default();
    Checker { program, census: Census::of(program), bound, in_scope, owned }.function(program.main)
}

struct Checker<'a> {
    program: &'a Program,
    census: Census,
    bound: FxHashSet<Atom>,
    in_scope: FxHashSet<Atom>,
    owned: FxHashSet<Cont>,
}

macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        if $condition {} else { return Err(format!($($message)*)) }
    };
}

impl Checker<'_> {
    fn function(&mut self, fun: Fun) -> Result<(), String> {
        for clause in &self.program[fun].clauses {
            let graph = Graph::of(self.program, clause.entry);
            require!(graph.predecessors[0].is_empty(), "a jump to the entry of {fun}");
            let children = graph.dominators().children();
            self.continuation(fun, &graph, &children, 0).map_err(|fault| {
                if fault.contains(", in ") {
                    fault
                } else {
                    format!("{fault}, in {:?}", self.program.home(fun).name)
                }
            })?;
        }
        Ok(())
    }

    fn continuation(
        &mut self,
        fun: Fun,
        graph: &Graph,
        children: &[smallvec::SmallVec<[usize; 2]>],
        position: usize,
    ) -> Result<(), String> {
        let cont = graph.conts[position];
        require!(self.owned.insert(cont), "{cont} has two owners");
        let continuation = &self.program[cont];
        let mut scope = Vec::new();
        continuation.parameters.iter().try_for_each(|&var| self.bind(var.into(), &mut scope))?;
        for statement in &continuation.body {
            match statement {
                Statement::Let(var, operation) => {
                    self.operation(fun, operation)?;
                    self.bind((*var).into(), &mut scope)?;
                }
                Statement::Funs(funs) => {
                    funs.iter().try_for_each(|&inner| self.bind(Atom::Fun(inner), &mut scope))?;
                    for &inner in funs {
                        if self.census.is_reached(inner) {
                            deep(|| self.function(inner))?;
                        }
                    }
                }
            }
        }
        self.exit(fun, &continuation.exit)?;
        children[position]
            .iter()
            .try_for_each(|&child| deep(|| self.continuation(fun, graph, children, child)))?;
        scope.iter().for_each(|atom| _ = self.in_scope.remove(atom));
        Ok(())
    }

    fn bind(&mut self, atom: Atom, scope: &mut Vec<Atom>) -> Result<(), String> {
        require!(self.bound.insert(atom), "{atom:?} is bound twice");
        self.in_scope.insert(atom);
        scope.push(atom);
        Ok(())
    }

    fn in_scope(&self, atom: Atom) -> Result<(), String> {
        require!(atom.as_literal().is_some() || self.in_scope.contains(&atom), "{atom:?} is out of scope");
        Ok(())
    }

    fn values(&self, atoms: &[Atom]) -> Result<(), String> {
        for &atom in atoms {
            self.in_scope(atom)?;
            require!(!atom.as_fun().is_some_and(|fun| self.is_unboxed(fun)), "unboxed {atom:?} escapes");
        }
        Ok(())
    }

    fn is_unboxed(&self, fun: Fun) -> bool {
        let program = self.program;
        let mut parameters = program[fun].clauses.iter().flat_map(|clause| &program[clause.entry].parameters);
        program[fun].returns_unboxed || parameters.any(|&var| program[var].unboxed)
    }

    fn operation(&self, fun: Fun, operation: &Operation) -> Result<(), String> {
        let count = operation.arguments.len();
        let fits = match operation.op {
            Op::Primitive(primitive) => primitive.row().signature.arity.accepts(count),
            Op::Global(_) => count == 0,
            Op::SetGlobal(_) => count == 1,
        };
        require!(fits, "{:?} is given {count} arguments", operation.op);
        require!(
            operation.inline() != Some(Inline::Capture) || self.program[fun].pinned,
            "{fun} captures unpinned"
        );
        self.values(&operation.arguments)
    }

    fn passes(&self, target: Cont, count: usize) -> Result<(), String> {
        let wanted = if target == Cont::RETURN { 1 } else { self.program[target].parameters.len() };
        require!(wanted == count, "{target} takes {wanted} values but is given {count}");
        Ok(())
    }

    fn exit(&self, fun: Fun, exit: &Exit) -> Result<(), String> {
        match exit {
            Exit::Jump(target, arguments) => {
                self.values(arguments).and(self.passes(*target, arguments.len()))
            }
            Exit::Call(call) => {
                let callee = self.program.plain_callee(call);
                if callee.is_some() { self.in_scope(call.callee) } else { self.values(&[call.callee]) }?;
                let unboxed = callee.is_some_and(|callee| self.program[callee].returns_unboxed);
                let agrees = call.next != Cont::RETURN || unboxed == self.program[fun].returns_unboxed;
                require!(agrees, "a tail call from {fun} changes the representation of the result");
                self.values(&call.arguments).and(self.passes(call.next, 1))
            }
            Exit::Branch(test, targets) => {
                self.operation(fun, test).and(targets.iter().try_for_each(|&target| self.passes(target, 0)))
            }
            Exit::Switch(switch) => {
                switch.arms.iter().try_for_each(|&(_, target)| self.passes(target, 0))?;
                self.values(&[switch.key]).and(self.passes(switch.otherwise, 0))
            }
            Exit::Stop(operation) => self.operation(fun, operation),
            Exit::Unreachable => Ok(()),
        }
    }
}
