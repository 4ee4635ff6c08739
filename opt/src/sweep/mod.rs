//! The rewriting engine: one sweep applies the rules that never copy code, wherever they hold.
//!
//! It takes linear time, after Appel and Jim's "Shrinking Lambda Expressions in Linear Time". It starts
//! from occurrence counts and keeps them as upper bounds. It visits each continuation after those that
//! dominate it, so a substitution is made before the variable's uses are seen, and goes straight on into
//! whatever it inlines, so one rewrite sets off the next.
//!
//! It skips a function that is as the last sweep left it, unless that uses something which this one has changed.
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

use crate::agenda::Focus;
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
    /// Goes past a function in which nothing is new, to those that it mentions.
    Skip(Fun),
    Sweep(Cont),
    Finish(Fun),
}

pub struct Sweep<'a> {
    pub program: &'a mut Program,
    pub log: &'a mut Log,
    pub counts: Counts,
    pub mutation: Mutation,
    machine: &'a mut Machine,
    assume_typed: bool,
    /// The program as it was at the start, and what was new in it.
    focus: Focus,
    /// The functions to sweep in any case.
    wanted: EntitySet<Fun>,
    /// Whether the continuation in hand has had an operand replaced.
    has_renamed: bool,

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
    /// `also` says which functions are worth sweeping although nothing that they mention has changed.
    pub fn new(
        Optimizer { program, log, machine, options, agenda, .. }: &'a mut Optimizer,
        also: impl Fn(Fun) -> bool,
    ) -> Sweep<'a> {
        let (focus, mutation) = agenda.focus_on_objects(program);
        let (census, mut wanted) = (&focus.census, EntitySet::new());
        for fun in census.funs_where(|fun, digest| {
            focus.is_affected(fun) || also(fun) || digest.inner.iter().any(|&it| focus.has_changed(it))
        }) {
            wanted.insert(fun);
            // What is known of a variable is found where it is bound.
            wanted.extend(census.digests[fun].captured.iter().filter_map(|&var| census.binder(var)));
        }
        Sweep {
            counts: census.counts.clone(),
            mutation,
            focus,
            wanted,
            has_renamed: false,
            program,
            log,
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
                Task::Skip(fun) => {
                    let census = self.focus.census.clone();
                    self.open.insert(fun);
                    self.binding_sites.push(census.digests[fun].binding_sites.clone());
                    census.digests[fun].mentions.iter().for_each(|mention| self.keep(mention.fun));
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
        let (mut body, mut source) = (Vec::with_capacity(self.program[cont].body.len()), cont);
        let rewrites = self.log.rewrites;
        self.epoch += 1;
        let exit = loop {
            let context = self.contexts[source].expect("a continuation is mentioned before it is swept");
            for statement in std::mem::take(&mut self.program.conts[source].body) {
                self.statement(statement, context, &mut body, advisor);
            }
            let mut exit = std::mem::take(&mut self.program.conts[source].exit);
            exit.for_each_atom_mut(|atom| self.rename(atom));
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
        (self.program.conts[cont].body, self.program.conts[cont].exit) = (body, exit);
        if std::mem::take(&mut self.has_renamed) || self.log.rewrites > rewrites {
            self.program.edits.conts.insert(cont);
        }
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
                operation.arguments.iter_mut().for_each(|atom| self.rename(atom));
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
        self.counts.fun_uses[fun].size = self.counts.fun_uses[fun].size.saturating_sub(1);
    }

    fn keep(&mut self, fun: Fun) {
        if !self.kept_funs.insert(fun) {
            return;
        }
        self.tasks.push(Task::Finish(fun));
        if self.can_skip(fun) {
            self.tasks.push(Task::Skip(fun));
        } else {
            let context = Context {
                owner: fun,
                returns_to: Cont::RETURN,
                call: Origin::NOWHERE,
                depth: 0,
                mark: self.marks[fun],
            };
            for clause in &self.program.funs[fun].clauses {
                self.contexts[clause.entry] = Some(context);
                self.tasks.push(Task::Sweep(clause.entry));
            }
            self.tasks.push(Task::Start(fun));
        }
    }

    fn can_skip(&self, fun: Fun) -> bool {
        let (census, digest) = (&self.focus.census, &self.focus.census.digests[fun]);
        let is_news = |&var: &Var| {
            self.values[var].is_some()
                || self.made.contains_key(&var)
                    && census.binder(var).is_some_and(|it| self.focus.has_changed(it))
        };
        census.is_reached(fun)
            && !self.wanted.contains(fun)
            && !digest.captured.iter().any(is_news)
            && (self.aliases.is_empty()
                || !digest.mentions.iter().any(|it| self.aliases.contains_key(&it.fun)))
    }

    fn rename(&mut self, atom: &mut Atom) {
        let resolved = self.resolve(*atom);
        self.has_renamed |= std::mem::replace(atom, resolved) != resolved;
    }

    /// Ends a function. The others that it bound were inlined, replaced, or mentioned only by code that is gone.
    fn unbind_unkept_functions(&mut self) {
        for cont in self.binding_sites.pop().unwrap_or_default() {
            if self.program[cont].funs().all(|fun| self.kept_funs.contains(fun)) {
                continue;
            }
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
        let (old, new) = (self.counts.fun_uses[original], self.counts.fun_uses[copy]);
        self.counts.fun_uses[original] =
            FunUses { all: old.all.saturating_sub(1), calls: old.calls.saturating_sub(1), ..old };
        self.counts.fun_uses[copy] = FunUses { all: new.all + 1, calls: new.calls + 1, ..new };
        self.marks[copy] = mark;
    }

    /// Adds a new continuation to the census.
    fn count(&mut self, fun: Fun, cont: Cont) {
        let continuation = std::mem::take(&mut self.program[cont]);
        self.counts.fun_uses[fun].size += continuation.size() as u32;
        continuation.for_each_atom(|atom| self.recount(self.resolve(atom), 1, 0));
        continuation.exit.for_each_target(|target| match target {
            Cont::RETURN => self.counts.fun_uses[fun].returns += 1,
            _ => self.counts.cont_uses[target] += 1,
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
            Atom::Var(var) => &mut self.counts.var_uses[var],
            Atom::Fun(fun) => &mut self.counts.fun_uses[fun].all,
            Atom::Literal(_) => return,
        };
        *count = (*count + gained).saturating_sub(lost);
    }

    /// `consumed` says that one occurrence of the atom goes away in exchange.
    fn substitute(&mut self, var: Var, atom: Atom, consumed: bool) {
        self.values[var] = Some(atom);
        self.recount(atom, self.counts.var_uses[var], consumed.into());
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
            self.counts.cont_uses[cont] = (self.counts.cont_uses[cont] + gained).saturating_sub(lost);
        }
    }
}
