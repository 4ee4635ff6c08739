//! Constant globals: a top-level variable that is only ever given one constant is that constant.
//!
//! ~~~text
//!    (let _ (set-global! size 8)) … (let n (global size)) (let v (make-vector n))
//! => (let _ (set-global! size 8)) … (let v (make-vector 8))
//! ~~~
//!
//! A closure that is made once and kept in such a variable, or in an object that is, becomes a constant
//! first. It moves to the top level, and reads from globals what it had captured.
//!
//! ~~~text
//!    (let n (read)) (letfun f (k x) (let y (+ x n)) …) (let _ (set-global! add-n f))
//! => (letfun f (k x) (let m (global n')) (let y (+ x m)) …) … (let n (read)) (let _ (set-global! n' n))
//! ~~~
//!
//! A read that may come before the definition stays, with its check.

use std::cell::LazyCell;

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::analysis::{Mutation, Statics};
use thence_cps::*;
use thence_runtime::primitive::Checks;

use crate::context::Optimizer;
use crate::edit::{NewGlobals, Substitution, move_to_top_level};
use crate::report::{Log, Rule, describe};

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    if program.globals.is_empty() {
        return;
    }
    let mut census = agenda.census(program);
    let statics = Statics::of(program, &census);
    if let Some(new) = float_kept_closures(program, log, &census, &statics) {
        new.store(program, &census);
        drop(census);
        census = agenda.census(program);
    }
    let everywhere: FxHashSet<Fun> = program.top_level().iter().copied().collect();
    let is_constant = |value: &Atom| {
        value.as_literal().is_some() || value.as_fun().is_some_and(|fun| everywhere.contains(&fun))
    };
    let mut substitution = Substitution::default();
    let holds_constant = |&global: &Global| statics.stored(global).as_ref().is_some_and(is_constant);
    let readers = census.funs_where(|_, digest| digest.globals_read.iter().any(holds_constant));
    for (var, read) in census.conts_in(&readers).flat_map(|(_, cont)| program[cont].lets()) {
        if let Op::Global(global) = read.op
            && read.skips(Checks::INITIALIZED)
            && census.var_uses[var] > 0
            && let Some(value) = statics.stored(global).filter(is_constant)
            && log.rewrite(program, Rule::ConstantGlobal, read.origin, || {
                format!("`{}` is always {}", program.globals[global].name, describe(program, value))
            })
        {
            substitution.insert(var, value);
        }
    }
    substitution.apply(program, &census);
}

/// If any moved, returns the globals that they read.
fn float_kept_closures(
    program: &mut Program,
    log: &mut Log,
    census: &Census,
    statics: &Statics,
) -> Option<NewGlobals> {
    let mut at_top: FxHashSet<Fun> = program.top_level().iter().copied().collect();
    let mut moves = Vec::new();
    for (fun, origin) in kept_closures(program, census, statics, &at_top) {
        let Some(group) =
            (!at_top.contains(&fun)).then(|| group_of(program, statics, fun, &at_top)).flatten()
        else {
            continue;
        };
        let message = || format!("{} is made only once, so it is a constant", describe(program, fun));
        if log.rewrite(program, Rule::ConstantGlobal, origin, message) {
            at_top.extend(group.iter().map(|(fun, _)| *fun));
            moves.extend(group);
        }
    }
    if moves.is_empty() {
        return None;
    }
    let (mut new, funs) = (NewGlobals::default(), moves.iter().map(|(fun, _)| *fun).collect());
    for (fun, captured) in moves {
        let globals: FxHashMap<Var, Global> = captured
            .into_iter()
            .map(|var| (var, statics.read_from(var).unwrap_or_else(|| new.holding(program, var))))
            .collect();
        read_from_globals(program, fun, &globals);
    }
    move_to_top_level(program, census, &funs);
    Some(new)
}

/// The functions that a global holds for good, directly or in the frozen parts of objects.
fn kept_closures(
    program: &Program,
    census: &Census,
    statics: &Statics,
    at_top: &FxHashSet<Fun>,
) -> Vec<(Fun, Origin)> {
    let mutation = LazyCell::new(|| Mutation::of(program, census));
    let mut pending: Vec<Atom> = program.globals.keys().filter_map(|global| statics.stored(global)).collect();
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    while let Some(atom) = pending.pop() {
        match (atom, statics.constructor(atom)) {
            _ if !seen.insert(atom) => {}
            (Atom::Fun(fun), _) if !at_top.contains(&fun) => found.push((fun, program[fun].origin)),
            (_, Some(made)) => {
                let parts = made.arguments.iter().enumerate().filter(|(_, part)| part.as_literal().is_none());
                pending.extend(
                    parts.filter(|&(at, _)| mutation.is_frozen(program, made, at)).map(|(_, &part)| part),
                );
            }
            _ => {}
        }
    }
    found
}

/// A function and the local ones that it needs, each with the variables that it captures, if all of those
/// are bound only once.
fn group_of(
    program: &Program,
    statics: &Statics,
    fun: Fun,
    at_top: &FxHashSet<Fun>,
) -> Option<Vec<(Fun, Vec<Var>)>> {
    let (mut group, mut pending, mut seen) = (Vec::new(), vec![fun], FxHashSet::from_iter([fun]));
    while let Some(fun) = pending.pop() {
        let free = program.free_atoms(fun);
        pending.extend(
            free.iter()
                .filter_map(|atom| atom.as_fun())
                .filter(|&it| !at_top.contains(&it) && seen.insert(it)),
        );
        let captured: Vec<Var> = free.into_iter().filter_map(Atom::as_var).collect();
        if !captured.iter().all(|&var| statics.is_bound_once(var))
            || !NewGlobals::has_room(program, captured.len())
        {
            return None;
        }
        group.push((fun, captured));
    }
    Some(group)
}

/// Each continuation reads just what it uses, so that nothing is captured or kept across a call.
fn read_from_globals(program: &mut Program, fun: Fun, globals: &FxHashMap<Var, Global>) {
    for cont in program.nest_of(fun).into_iter().flat_map(|(_, conts)| conts) {
        if !program[cont].mentions(|atom| atom.as_var().is_some_and(|var| globals.contains_key(&var))) {
            continue;
        }
        let (mut continuation, mut reads, mut copies) =
            (std::mem::take(&mut program[cont]), Vec::new(), FxHashMap::default());
        continuation.for_each_atom_mut(|atom| {
            if let Some((&var, &global)) = atom.as_var().and_then(|var| globals.get_key_value(&var)) {
                *atom = Atom::Var(*copies.entry(var).or_insert_with(|| {
                    let copy = program.copy_of(var);
                    reads.push(Statement::Let(copy, Operation::initialized_global(global, Origin::NOWHERE)));
                    copy
                }));
            }
        });
        continuation.body.splice(0..0, reads);
        program[cont] = continuation;
    }
}
