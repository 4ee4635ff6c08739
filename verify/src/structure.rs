//! The shape of a program, whatever its values. It holds a program to these invariants:
//!
//! 1. Each variable and function is bound once, and used only where its binding dominates.
//! 2. Each continuation belongs to one clause, has an exit, and nothing jumps to a clause's entry.
//! 3. A continuation is given as many values as it has parameters.
//! 4. A primitive is given a count of arguments that it accepts, and stands where its control allows.
//!    Only a pinned function captures.
//! 5. A function that takes or returns bare doubles is only called plainly, and a tail call agrees
//!    with its caller about the result.
//! 6. Every call's arguments fit in the registers and the buffer.
//! 7. A global that this unit alone may assign has a cell of its own.

use std::fmt;

use cranelift_entity::EntitySet;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use thence_cps::*;
use thence_runtime::abi::MAX_ARGUMENTS;
use thence_runtime::primitive::Control;
use thence_runtime::{Cell, Span, Type, deep};

/// Why a program may not run.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub reason: String,
    /// The procedure at fault.
    pub home: Home,
    /// The operation or call at fault, or else that procedure.
    pub span: Span,
}

impl Refusal {
    pub(crate) fn within(program: &Program, fun: Fun, at: Origin, reason: String) -> Refusal {
        let home = *program.home(fun);
        Refusal {
            reason,
            home,
            span: program.origins.places(at).next().map_or(home.span, |place| place.span),
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.reason)?;
        self.home.name.map_or(Ok(()), |name| write!(f, ", in `{name}`"))
    }
}

/// Returns the census that it took.
pub fn check_structure(program: &Program) -> Result<Census, Refusal> {
    let (vars, funs, owned, cells, at) = Default::default();
    let census = Census::of(program);
    let mut checker = Checker { program, census, vars, funs, owned, cells, fun: program.main, at };
    let checked = match program.plain_entry(program.main) {
        Some(entry) if program[entry].parameters.is_empty() && !checker.takes_doubles(program.main) => {
            checker.funs.bind(program.main);
            checker.funs.visible.remove(program.main);
            checker.function(program.main)
        }
        _ => Err("the main function must take nothing, and return a tagged value".to_owned()),
    };
    checked.map_err(|reason| Refusal::within(program, checker.fun, checker.at, reason))?;
    Ok(checker.census)
}

/// How a refusal speaks of a value.
pub(crate) fn name(program: &Program, atom: Atom) -> String {
    let (name, otherwise) = match atom {
        Atom::Var(var) => (program[var].name, "a variable"),
        Atom::Fun(fun) => (program.home(fun).name, "a function"),
        Atom::Literal(_) => (None, "a literal"),
    };
    name.map_or(otherwise.to_owned(), |name| format!("`{name}`"))
}

struct Names<K: cranelift_entity::EntityRef> {
    bound: EntitySet<K>,
    visible: EntitySet<K>,
}

impl<K: cranelift_entity::EntityRef> Default for Names<K> {
    fn default() -> Names<K> {
        Names { bound: EntitySet::new(), visible: EntitySet::new() }
    }
}

impl<K: cranelift_entity::EntityRef> Names<K> {
    /// Returns whether this is its first binding.
    fn bind(&mut self, name: K) -> bool {
        self.visible.insert(name);
        self.bound.insert(name)
    }
}

struct Checker<'a> {
    program: &'a Program,
    census: Census,
    vars: Names<Var>,
    funs: Names<Fun>,
    owned: EntitySet<Cont>,
    cells: FxHashMap<Cell, Global>,
    /// The function being checked, and the place in it.
    fun: Fun,
    at: Origin,
}

type Checked = Result<(), String>;

macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        if $condition {} else { return Err(format!($($message)*)) }
    };
}

impl Checker<'_> {
    fn function(&mut self, fun: Fun) -> Checked {
        let outer = std::mem::replace(&mut self.fun, fun);
        self.at = Origin::NOWHERE;
        require!(self.program[fun].result != Rep::Immediate, "a result is tagged or bare");
        for &clause in &self.program[fun].clauses {
            let (graph, count) =
                (Graph::of(self.program, clause.entry), self.program[clause.entry].parameters.len());
            require!(graph.predecessors[0].is_empty(), "a jump goes to a function's entry");
            require!(count >= usize::from(clause.rest), "a rest list has no parameter");
            let fits = self.program.arity(clause).least <= self.most_arguments(Some(fun));
            require!(fits, "a function takes more than {MAX_ARGUMENTS} arguments");
            self.continuation(&graph, &graph.dominators().children(), 0)?;
        }
        self.fun = outer;
        Ok(())
    }

    /// A known function may take a rest list that has been made for it, too.
    fn most_arguments(&self, callee: Option<Fun>) -> usize {
        MAX_ARGUMENTS + usize::from(callee.is_some_and(|callee| self.census.is_known(callee)))
    }

    fn continuation(&mut self, graph: &Graph, children: &[SmallVec<[usize; 2]>], position: usize) -> Checked {
        let continuation = &self.program[graph.conts[position]];
        require!(self.owned.insert(graph.conts[position]), "a continuation belongs to two functions");
        continuation.parameters.iter().try_for_each(|&var| self.bind(var))?;
        for statement in &continuation.body {
            match statement {
                Statement::Let(var, operation) => {
                    self.operation(operation, false)?;
                    self.bind(*var)?;
                }
                Statement::Funs(funs) => {
                    for &fun in funs {
                        require!(self.funs.bind(fun), "{} is bound twice", self.name(fun.into()));
                    }
                    for &fun in funs {
                        if self.census.is_reached(fun) {
                            deep(|| self.function(fun))?;
                        }
                    }
                }
            }
        }
        self.exit(&continuation.exit)?;
        children[position]
            .iter()
            .try_for_each(|&child| deep(|| self.continuation(graph, children, child)))?;
        continuation.bound().for_each(|var| _ = self.vars.visible.remove(var));
        continuation.funs().for_each(|fun| _ = self.funs.visible.remove(fun));
        Ok(())
    }

    fn name(&self, atom: Atom) -> String {
        name(self.program, atom)
    }

    fn bind(&mut self, var: Var) -> Checked {
        require!(self.vars.bind(var), "{} is bound twice", self.name(var.into()));
        Ok(())
    }

    fn in_scope(&self, atom: Atom) -> Checked {
        let is_visible = match atom {
            Atom::Var(var) => self.vars.visible.contains(var),
            Atom::Fun(fun) => self.funs.visible.contains(fun),
            Atom::Literal(_) => true,
        };
        require!(is_visible, "{} is out of scope", self.name(atom));
        Ok(())
    }

    fn values(&self, atoms: &[Atom]) -> Checked {
        for &atom in atoms {
            self.in_scope(atom)?;
            let escapes = atom.as_fun().is_some_and(|fun| self.takes_doubles(fun));
            require!(!escapes, "{} takes or returns bare doubles, but escapes", self.name(atom));
        }
        Ok(())
    }

    fn takes_doubles(&self, fun: Fun) -> bool {
        let program = self.program;
        let mut parameters = program[fun].clauses.iter().flat_map(|clause| &program[clause.entry].parameters);
        program[fun].result.is_bare() || parameters.any(|&var| program[var].rep.is_bare())
    }

    fn operation(&mut self, operation: &Operation, stops: bool) -> Checked {
        let (count, op) = (operation.arguments.len(), operation.op.name());
        self.at = operation.origin;
        if let Op::Global(global) | Op::SetGlobal(global) = operation.op {
            let other = *self.cells.entry(self.program.globals[global].cell).or_insert(global);
            let is_open = |global: Global| self.program.globals[global].sharing == Sharing::Writable;
            require!(other == global || is_open(other) && is_open(global), "two globals share a cell");
        }
        let fits = match operation.op {
            Op::Primitive(primitive) => {
                primitive.row().signature.arity.accepts(count) && count <= MAX_ARGUMENTS
            }
            Op::Global(_) => count == 0,
            Op::SetGlobal(_) => count == 1,
        };
        require!(fits, "`{op}` is given {count} arguments");
        require!(
            !stops || operation.result_type() == Type::NONE,
            "`{op}` may return, but has no continuation"
        );
        match operation.effects().control {
            Control::Captures => {
                require!(self.program[self.fun].pinned, "a function that is not pinned captures")
            }
            Control::Calls => require!(false, "`{op}` must be written as a call"),
            _ => {}
        }
        self.values(&operation.arguments)
    }

    fn passes(&self, target: Cont, count: usize) -> Checked {
        let wanted = if target == Cont::RETURN { 1 } else { self.program[target].parameters.len() };
        require!(wanted == count, "a continuation takes {wanted} values, but is given {count}");
        Ok(())
    }

    fn exit(&mut self, exit: &Exit) -> Checked {
        self.at = exit.origin();
        match exit {
            Exit::Jump(target, arguments) => {
                self.values(arguments).and(self.passes(*target, arguments.len()))
            }
            Exit::Call(call) => self.call(call),
            Exit::Branch(test, targets) => {
                self.operation(test, false).and(targets.iter().try_for_each(|&target| self.passes(target, 0)))
            }
            Exit::Switch(switch) => {
                let mut keys = FxHashSet::default();
                for &(key, target) in &switch.arms {
                    let is_plain = self.program.literals[key].immediate().is_some() && keys.insert(key);
                    require!(is_plain, "the keys of a switch must be distinct immediates");
                    self.passes(target, 0)?;
                }
                self.values(&[switch.key]).and(self.passes(switch.otherwise, 0))
            }
            Exit::Stop(operation) => self.operation(operation, true),
            Exit::Unreachable => Err("a continuation has no exit".to_owned()),
        }
    }

    fn call(&self, call: &Call) -> Checked {
        let (callee, count) = (self.program.plain_callee(call), call.arguments.len());
        if callee.is_some() { self.in_scope(call.callee) } else { self.values(&[call.callee]) }?;
        let result = callee.map_or(Rep::Tagged, |callee| self.program[callee].result);
        let agrees = call.next != Cont::RETURN || result == self.program[self.fun].result;
        require!(agrees, "a tail call changes the representation of the result");
        let fits = count <= self.most_arguments(callee)
            && (call.spread.is_none() || count > 0)
            && (call.spread != Some(Spread::Values) || count == 1);
        require!(fits, "a call cannot pass {count} arguments in this way");
        let has_closures =
            call.code.is_none_or(|code| !self.census.is_known(code) && call.callee.as_var().is_some());
        require!(has_closures, "a call goes to the code of a function that has no closure");
        self.values(&call.arguments).and(self.passes(call.next, 1))
    }
}
