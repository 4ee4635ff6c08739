//! The rewriting engine: one sweep applies the rules that never copy code, wherever they hold.
//!
//! It takes linear time, after Appel and Jim's "Shrinking Lambda Expressions in Linear Time". It starts
//! from occurrence counts and keeps them as upper bounds. It visits each continuation after those that
//! dominate it, so a substitution is made before the variable's uses are seen, and goes straight on into
//! whatever it inlines, so one rewrite sets off the next.
//!
//! An [`Advisor`] may add rewrites that do copy. The sweep goes on into the copy too, so a whole nest of
//! combinators unwinds at once.

mod calls;
mod fold;
mod rules;

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use thence_cps::analysis::Mutation;
use thence_cps::*;
use thence_runtime::{Machine, Type};

use crate::context::Optimizer;
use crate::edit::Copier;
use crate::report::Log;

/// Is asked about what the sweep has resolved, and has no rule for.
pub trait Advisor {
    /// May change an operation, which is bound to `var` or else is a test.
    fn operation(&mut self, _: &mut Sweep, _var: Option<Var>, _: &mut Operation) {}

    /// Another exit for a call, after any statements that it adds.
    fn call(&mut self, _: &mut Sweep, _: &Call, _: Context, _body: &mut Vec<Statement>) -> Option<Exit> {
        None
    }
}

impl Advisor for () {}

/// How a continuation's code stands to the function that it now belongs to.
#[derive(Clone, Copy)]
pub struct Context {
    pub owner: Fun,
    /// What its `k` means.
    returns_to: Cont,
    /// The call that it was inlined at.
    call: Origin,
    /// How many inlined calls it lies within.
    depth: u32,
    /// What the advisor gave to the nearest copy that it lies within, or zero.
    pub mark: usize,
}

/// An object whose making is in view.
struct Made {
    constructor: Operation,
    /// The value of [`Sweep::epoch`] then.
    epoch: u32,
}

enum Task {
    Start(Fun),
    Sweep(Cont),
    Finish(Fun),
}

pub struct Sweep<'a> {
    pub program: &'a mut Program,
    pub log: &'a mut Log,
    pub census: Census,
    pub mutation: Mutation,
    machine: &'a mut Machine,
    assume_typed: bool,

    values: SecondaryMap<Var, Option<Atom>>,
    /// What the signature of its operation says of each variable.
    types: SecondaryMap<Var, Type>,
    made: FxHashMap<Var, Made>,
    /// Changes wherever something may have stored to an object.
    epoch: u32,
    /// The functions that η_w has replaced.
    aliases: FxHashMap<Fun, Atom>,
    /// The continuations that η_k has replaced.
    forwards: FxHashMap<Cont, Cont>,
    /// Set when a continuation is first mentioned.
    contexts: SecondaryMap<Cont, Option<Context>>,
    marks: SecondaryMap<Fun, usize>,

    /// What the output mentions.
    kept_conts: EntitySet<Cont>,
    kept_funs: EntitySet<Fun>,
    /// The functions that are partly swept.
    open: EntitySet<Fun>,
    finished: EntitySet<Fun>,
    /// The last is next, so a function is finished before the one that mentions it goes on.
    tasks: Vec<Task>,
    /// For each open function, its swept continuations that bind functions.
    binding_sites: Vec<Vec<Cont>>,
}

impl<'a> Sweep<'a> {
    pub fn new(
        Optimizer { program, log, machine, options, .. }: &'a mut Optimizer,
        census: Census,
    ) -> Sweep<'a> {
        Sweep {
            mutation: Mutation::of(program, &census),
            program,
            log,
            census,
            machine,
            assume_typed: options.assume_typed,
            values: SecondaryMap::new(),
            types: SecondaryMap::with_default(Type::ANY),
            made: FxHashMap::default(),
            epoch: 0,
            aliases: FxHashMap::default(),
            forwards: FxHashMap::default(),
            contexts: SecondaryMap::with_default(None),
            marks: SecondaryMap::new(),
            kept_conts: EntitySet::new(),
            kept_funs: EntitySet::new(),
            open: EntitySet::new(),
            finished: EntitySet::new(),
            tasks: Vec::new(),
            binding_sites: Vec::new(),
        }
    }

    pub fn run(mut self, advisor: &mut dyn Advisor) {
        self.keep(self.program.main);
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Start(fun) => {
                    self.open.insert(fun);
                    self.binding_sites.push(Vec::new());
                }
                Task::Sweep(cont) => self.sweep(cont, advisor),
                Task::Finish(fun) => {
                    self.open.remove(fun);
                    self.finished.insert(fun);
                    self.unbind_unkept_functions();
                }
            }
        }
    }

    /// Rewrites a continuation, and all that merges into it.
    fn sweep(&mut self, cont: Cont, advisor: &mut dyn Advisor) {
        let (mut body, mut source) = (Vec::new(), cont);
        self.epoch += 1;
        let exit = loop {
            let context = self.contexts[source].expect("a continuation is mentioned before it is swept");
            for statement in std::mem::take(&mut self.program[source].body) {
                self.statement(statement, context, &mut body, advisor);
            }
            let mut exit = std::mem::take(&mut self.program[source].exit);
            exit.for_each_atom_mut(|atom| *atom = self.resolve(*atom));
            exit.for_each_target_mut(|target| *target = self.target(*target, context));
            if let Some(origin) = exit.origin_mut() {
                *origin = self.program.origins.inlined(*origin, context.call);
            }
            match self.exit(exit, context, &mut body, advisor) {
                Ok(next) => {
                    self.program[cont].cold |= self.program[next].cold;
                    self.refund(context.owner);
                    source = next;
                }
                Err(exit) => break exit,
            }
        };
        exit.for_each_target(|target| {
            if target != Cont::RETURN && self.kept_conts.insert(target) {
                self.tasks.push(Task::Sweep(target));
            }
        });
        (self.program[cont].body, self.program[cont].exit) = (body, exit);
        if let Some(sites) = self.binding_sites.last_mut() {
            sites.extend(
                self.program[cont].body.iter().any(|it| matches!(it, Statement::Funs(_))).then_some(cont),
            );
        }
        let mut funs = Vec::new();
        self.program[cont].for_each_atom(|atom| funs.extend(atom.as_fun()));
        funs.into_iter().for_each(|fun| self.keep(fun));
    }

    fn statement(
        &mut self,
        statement: Statement,
        context: Context,
        body: &mut Vec<Statement>,
        advisor: &mut dyn Advisor,
    ) {
        match statement {
            Statement::Let(var, mut operation) => {
                operation.arguments.iter_mut().for_each(|atom| *atom = self.resolve(*atom));
                operation.origin = self.program.origins.inlined(operation.origin, context.call);
                advisor.operation(self, Some(var), &mut operation);
                self.bind_operation(var, operation, body);
                if self.values[var].is_some() {
                    self.refund(context.owner);
                }
            }
            Statement::Funs(funs) => {
                for &fun in &funs {
                    self.marks[fun] = context.mark;
                    self.eta_w(fun);
                }
                body.push(Statement::Funs(funs));
            }
        }
    }

    /// A statement or an exit has gone from the function.
    fn refund(&mut self, fun: Fun) {
        self.census.fun_uses[fun].size = self.census.fun_uses[fun].size.saturating_sub(1);
    }

    fn keep(&mut self, fun: Fun) {
        if self.kept_funs.insert(fun) {
            let context = Context {
                owner: fun,
                returns_to: Cont::RETURN,
                call: Origin::NOWHERE,
                depth: 0,
                mark: self.marks[fun],
            };
            self.tasks.push(Task::Finish(fun));
            for clause in &self.program.funs[fun].clauses {
                self.contexts[clause.entry] = Some(context);
                self.tasks.push(Task::Sweep(clause.entry));
            }
            self.tasks.push(Task::Start(fun));
        }
    }

    /// Ends a function. The others that it bound were inlined, replaced, or mentioned only by code that is gone.
    fn unbind_unkept_functions(&mut self) {
        for cont in self.binding_sites.pop().unwrap_or_default() {
            self.program[cont].body.retain_mut(|statement| match statement {
                Statement::Funs(funs) => {
                    funs.retain(|&fun| self.kept_funs.contains(fun));
                    !funs.is_empty()
                }
                Statement::Let(..) => true,
            });
        }
    }

    /// Whether a function is whole, so that it may be read and copied: either untouched, or finished.
    pub fn is_settled(&self, fun: Fun) -> bool {
        !self.open.contains(fun)
    }

    /// Whether a settled function is in its final form.
    pub fn is_finished(&self, fun: Fun) -> bool {
        self.finished.contains(fun)
    }

    /// Takes in a copy of a settled function, which one call is about to mention in place of that.
    pub fn adopt(&mut self, original: Fun, copy: Fun, copier: &Copier, mark: usize) {
        for (&old, &new) in &copier.atoms {
            if let (Atom::Var(old), Atom::Var(new)) = (old, new) {
                self.mutation.merge(old, new);
            }
        }
        for (fun, conts) in self.program.nest_of(copy) {
            conts.into_iter().for_each(|cont| self.count(fun, cont));
        }
        let (old, new) = (self.census.fun_uses[original], self.census.fun_uses[copy]);
        self.census.fun_uses[original] =
            FunUses { all: old.all.saturating_sub(1), calls: old.calls.saturating_sub(1), ..old };
        self.census.fun_uses[copy] = FunUses { all: new.all + 1, calls: new.calls + 1, ..new };
        self.marks[copy] = mark;
    }

    /// Adds a new continuation to the census.
    fn count(&mut self, fun: Fun, cont: Cont) {
        let continuation = std::mem::take(&mut self.program[cont]);
        self.census.fun_uses[fun].size += continuation.size() as u32;
        continuation.for_each_atom(|atom| self.recount(self.resolve(atom), 1, 0));
        continuation.exit.for_each_target(|target| match target {
            Cont::RETURN => self.census.fun_uses[fun].returns += 1,
            _ => self.census.cont_uses[target] += 1,
        });
        self.program[cont] = continuation;
    }

    pub fn resolve(&self, mut atom: Atom) -> Atom {
        loop {
            let next = match atom {
                Atom::Var(var) => self.values[var],
                Atom::Fun(fun) if !self.aliases.is_empty() => self.aliases.get(&fun).copied(),
                _ => None,
            };
            let Some(next) = next else { return atom };
            atom = next;
        }
    }

    /// Notes that an atom has gained some occurrences and lost some.
    pub fn recount(&mut self, atom: Atom, gained: u32, lost: u32) {
        let count = match atom {
            Atom::Var(var) => &mut self.census.var_uses[var],
            Atom::Fun(fun) => &mut self.census.fun_uses[fun].all,
            Atom::Literal(_) => return,
        };
        *count = (*count + gained).saturating_sub(lost);
    }

    /// `consumed` says that one occurrence of the atom goes away in exchange.
    fn substitute(&mut self, var: Var, atom: Atom, consumed: bool) {
        self.values[var] = Some(atom);
        self.recount(atom, self.census.var_uses[var], consumed.into());
        if let Atom::Var(other) = atom {
            self.mutation.merge(var, other);
            if self.program[other].name.is_none() {
                (self.program[other].name, self.program[other].origin) =
                    (self.program[var].name, self.program[var].origin);
            }
        }
    }

    fn recount_cont(&mut self, cont: Cont, gained: u32, lost: u32) {
        if cont != Cont::RETURN {
            self.census.cont_uses[cont] = (self.census.cont_uses[cont] + gained).saturating_sub(lost);
        }
    }
}
