//! Shrinking: the β and η rules that never copy code, with constant folding and known branches.
//!
//! ~~~text
//!    (letfun f (k x) (let y (+ x 1)) (jump k y))  (call f j 2)  (letcont j (z) (jump k z))
//! => (jump k 3)
//! ~~~
//!
//! One sweep takes linear time, after Appel and Jim's "Shrinking Lambda Expressions in Linear Time".
//! It starts from occurrence counts and keeps them as upper bounds. It visits each continuation after
//! those that dominate it, so a substitution is made before the variable's uses are seen, and goes
//! straight on into whatever it inlines, so one rewrite sets off the next.

mod fold;
mod rules;

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use thence_cps::analysis::Mutation;
use thence_cps::*;

use crate::context::Optimizer;

pub(crate) fn run(optimizer: &mut Optimizer) {
    let census = Census::of(optimizer.program);
    let mutation = Mutation::of(optimizer.program, &census);
    let main = optimizer.program.main;
    let mut shrinker = Shrinker {
        program: optimizer.program,
        log: optimizer.log,
        machine: optimizer.machine,
        assume_typed: optimizer.options.assume_typed,
        census,
        mutation,
        values: SecondaryMap::new(),
        aliases: FxHashMap::default(),
        constructors: FxHashMap::default(),
        forwards: FxHashMap::default(),
        contexts: SecondaryMap::with_default(None),
        kept_conts: EntitySet::new(),
        kept_funs: EntitySet::new(),
        inlined: EntitySet::new(),
        pending: Vec::new(),
        binding_sites: Vec::new(),
    };
    shrinker.keep(main.into());
    while let Some(cont) = shrinker.pending.pop() {
        shrinker.sweep(cont);
    }
    shrinker.unbind_unkept_functions();
}

/// How a continuation's code stands to the function that it now belongs to.
#[derive(Clone, Copy)]
struct Context {
    owner: Fun,
    /// What its `k` means.
    returns_to: Cont,
    /// The call that it was inlined at.
    call: Origin,
    /// How many inlined calls it lies within.
    depth: u32,
}

struct Shrinker<'a> {
    program: &'a mut Program,
    log: &'a mut crate::report::Log,
    machine: &'a mut thence_runtime::Machine,
    assume_typed: bool,
    census: Census,
    mutation: Mutation,
    values: SecondaryMap<Var, Option<Atom>>,
    /// The functions that η_w has replaced.
    aliases: FxHashMap<Fun, Atom>,
    /// The operations that made the objects which never change.
    constructors: FxHashMap<Var, Operation>,
    /// The continuations that η_k has replaced.
    forwards: FxHashMap<Cont, Cont>,
    /// Set when a continuation is first mentioned.
    contexts: SecondaryMap<Cont, Option<Context>>,
    /// What the output mentions.
    kept_conts: EntitySet<Cont>,
    kept_funs: EntitySet<Fun>,
    inlined: EntitySet<Fun>,
    pending: Vec<Cont>,
    binding_sites: Vec<Cont>,
}

impl Shrinker<'_> {
    /// Rewrites a continuation, and all that merges into it.
    fn sweep(&mut self, cont: Cont) {
        let mut body = Vec::new();
        let mut source = cont;
        let exit = loop {
            let context = self.contexts[source].expect("a continuation is mentioned before it is swept");
            let statements = std::mem::take(&mut self.program[source].body);
            statements.into_iter().for_each(|statement| self.statement(statement, context, &mut body));
            let mut exit = std::mem::take(&mut self.program[source].exit);
            exit.for_each_atom_mut(|atom| *atom = self.resolve(*atom));
            exit.for_each_target_mut(|target| *target = self.target(*target, context));
            if let Some(origin) = exit.origin_mut() {
                *origin = self.program.origins.inlined(*origin, context.call);
            }
            match self.exit(exit, context, &mut body) {
                Ok(next) => {
                    self.program[cont].cold |= self.program[next].cold;
                    source = next;
                }
                Err(exit) => break exit,
            }
        };
        exit.for_each_target(|target| {
            if target != Cont::RETURN && self.kept_conts.insert(target) {
                self.pending.push(target);
            }
        });
        (self.program[cont].body, self.program[cont].exit) = (body, exit);
        let mut funs = Vec::new();
        self.program[cont].for_each_atom(|atom| funs.extend(atom.as_fun()));
        funs.into_iter().for_each(|fun| self.keep(fun.into()));
        if self.program[cont].body.iter().any(|statement| matches!(statement, Statement::Funs(_))) {
            self.binding_sites.push(cont);
        }
    }

    fn statement(&mut self, statement: Statement, context: Context, body: &mut Vec<Statement>) {
        match statement {
            Statement::Let(var, mut operation) => {
                operation.arguments.iter_mut().for_each(|atom| *atom = self.resolve(*atom));
                operation.origin = self.program.origins.inlined(operation.origin, context.call);
                self.bind_operation(var, operation, body);
            }
            Statement::Funs(funs) => {
                funs.iter().for_each(|&fun| self.eta_w(fun));
                body.push(Statement::Funs(funs));
            }
        }
    }

    fn keep(&mut self, atom: Atom) {
        let Some(fun) = atom.as_fun().filter(|&fun| self.kept_funs.insert(fun)) else { return };
        debug_assert!(!self.inlined.contains(fun));
        for clause in &self.program.funs[fun].clauses {
            self.contexts[clause.entry] =
                Some(Context { owner: fun, returns_to: Cont::RETURN, call: Origin::NOWHERE, depth: 0 });
            self.pending.push(clause.entry);
        }
    }

    /// The others were inlined, replaced, or mentioned only by code that is gone.
    fn unbind_unkept_functions(&mut self) {
        for &cont in &self.binding_sites {
            self.program[cont].body.retain_mut(|statement| match statement {
                Statement::Funs(funs) => {
                    funs.retain(|&fun| self.kept_funs.contains(fun));
                    !funs.is_empty()
                }
                Statement::Let(..) => true,
            });
        }
    }

    fn resolve(&self, mut atom: Atom) -> Atom {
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
    fn recount(&mut self, atom: Atom, gained: u32, lost: u32) {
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
