//! Renaming: substitution throughout a program, and the repair of variables that a pass has bound
//! more than once.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::analysis::live_in;
use thence_cps::*;

/// Replaces variables by atoms. A replacement may itself be replaced.
#[derive(Default)]
pub struct Substitution(FxHashMap<Var, Atom>);

impl Substitution {
    pub fn insert(&mut self, var: Var, atom: Atom) {
        self.0.insert(var, atom);
    }

    pub fn resolve(&self, mut atom: Atom) -> Atom {
        while let Some(&next) = atom.as_var().and_then(|var| self.0.get(&var)) {
            atom = next;
        }
        atom
    }

    /// The census must have the variables, and all their uses by other functions than their own.
    pub fn apply(&self, program: &mut Program, census: &Census) {
        if self.0.is_empty() {
            return;
        }
        let binders: FxHashSet<Fun> = self.0.keys().filter_map(|&var| census.binder(var)).collect();
        let users = census.funs_where(|fun, digest| {
            binders.contains(&fun) || digest.captured.iter().any(|var| self.0.contains_key(var))
        });
        for (_, cont) in census.conts_in(&users) {
            program[cont].for_each_atom_mut(|atom| *atom = self.resolve(*atom));
        }
    }
}

/// Replaces atoms throughout a function and those inside it.
pub fn replace_within(program: &mut Program, fun: Fun, replacements: &FxHashMap<Atom, Atom>) {
    for cont in program.nest_of(fun).into_iter().flat_map(|(_, conts)| conts) {
        if program[cont].mentions(|atom| replacements.contains_key(&atom)) {
            program[cont].for_each_atom_mut(|atom| *atom = replacements.get(atom).copied().unwrap_or(*atom));
        }
    }
}

/// An operation that only names a value, which shrinking removes.
pub fn copy_of(atom: Atom, origin: Origin) -> Operation {
    Operation::builtin("values", [atom], origin)
}

/// Reads each binding of these variables as an assignment, and gives it a variable of its own. Where
/// paths meet, the variables that are live become parameters. No inner function may use them.
pub fn repair(program: &mut Program, entry: Cont, vars: &FxHashSet<Var>) {
    let graph = Graph::of(program, entry);
    let live = live_in(program, &graph, vars);
    let is_join = |position: usize| graph.predecessors[position].len() > 1;
    let own_parameters: Vec<_> = graph.conts.iter().map(|&cont| program[cont].parameters.clone()).collect();
    let mut inherited: Vec<FxHashMap<Var, Var>> = vec![FxHashMap::default(); graph.conts.len()];
    for (position, &cont) in graph.conts.iter().enumerate() {
        // The current name of each variable: a join has its own parameters, and any other continuation
        // inherits from the one before it.
        let mut names = std::mem::take(&mut inherited[position]);
        let mut continuation = std::mem::take(&mut program[cont]);
        if is_join(position) {
            continuation.parameters.extend(live[position].iter().copied());
        }
        let mut bind = |var: &mut Var, names: &mut FxHashMap<Var, Var>| {
            if vars.contains(var) {
                let fresh = program.copy_of(*var);
                names.insert(std::mem::replace(var, fresh), fresh);
            }
        };
        let rename = |atom: &mut Atom, names: &FxHashMap<Var, Var>| {
            atom.as_var().and_then(|var| names.get(&var)).inspect(|&&name| *atom = name.into());
        };
        continuation.parameters.iter_mut().for_each(|var| bind(var, &mut names));
        for statement in &mut continuation.body {
            if let Statement::Let(var, operation) = statement {
                operation.arguments.iter_mut().for_each(|atom| rename(atom, &names));
                bind(var, &mut names);
            }
        }
        continuation.exit.for_each_atom_mut(|atom| rename(atom, &names));

        // Hand the names on: by inheritance, or as arguments.
        let passed = |to: usize| live[to].iter().map(|var| Atom::Var(names[var]));
        for &to in graph.successors[position].iter().filter(|&&to| !is_join(to)) {
            inherited[to] = live[to].iter().map(|var| (*var, names[var])).collect();
        }
        let takes_more = |target: Cont| {
            (target != Cont::RETURN)
                .then(|| graph.position(target))
                .filter(|&to| is_join(to) && !live[to].is_empty())
        };
        match &mut continuation.exit {
            Exit::Jump(target, arguments) => {
                arguments.extend(takes_more(*target).into_iter().flat_map(passed))
            }
            // Only a jump can pass them, so one is put on the edge.
            exit => exit.for_each_target_mut(|target| {
                if let Some(to) = takes_more(*target) {
                    let own: Vec<Var> = own_parameters[to].iter().map(|&var| program.copy_of(var)).collect();
                    let jump = Exit::jump(*target, own.iter().map(|&var| var.into()).chain(passed(to)));
                    let cold = program[*target].cold;
                    *target = program.continuation(own, jump);
                    program[*target].cold = cold;
                }
            }),
        }
        program[cont] = continuation;
    }
}
