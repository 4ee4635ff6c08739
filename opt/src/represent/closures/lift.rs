//! Lifts a local function that makes a closure which calls it again, as the producer of a stream does.
//!
//! ~~~text
//!    (define (from i)    (if (< i to) (cons i (lambda () (from (+ i 1))))    '()))
//! => (define (from i to) (if (< i to) (cons i (lambda () (from (+ i 1) to))) '()))        at the top level
//! ~~~
//!
//! The closure then captures only variables, and so can become a record. That ends the recursion, so the
//! producer can be inlined into the loop that consumes it.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::analysis::calls::call_at;
use thence_cps::*;
use thence_runtime::abi::MAX_ARGUMENTS;

use super::choose::MAX_CAPTURED;
use crate::edit::{move_to_top_level, replace_within};
use crate::report::{Log, Rule, describe};

/// `hot` is in order.
pub fn producers(program: &mut Program, log: &mut Log, census: &Census, hot: &[Fun]) {
    let mut top_level: FxHashSet<Atom> = program.top_level().iter().map(|&fun| fun.into()).collect();
    let (mut needed, mut pending) = (FxHashSet::default(), hot.to_vec());
    while let Some(user) = pending.pop() {
        let local = program.free_atoms(user).into_iter().filter(|atom| !top_level.contains(atom));
        let known =
            local.filter_map(Atom::as_fun).filter(|&fun| census.is_known(fun) && census.is_reached(fun));
        pending.extend(known.filter(|&fun| needed.insert(fun)));
    }

    // The outer ones come first, since an inner one is closed only once those that it calls are.
    let mut lifted = FxHashSet::default();
    for &fun in census.funs.iter().filter(|fun| needed.contains(fun)) {
        let entry = program[fun].clauses[0].entry;
        let free = program.free_atoms(fun).into_iter().filter(|atom| !top_level.contains(atom));
        let Some(free) = free.map(Atom::as_var).collect::<Option<Vec<Var>>>() else { continue };
        let message = || {
            format!(
                "{} is passed its free variables, so the closures that it makes need not hold it",
                describe(program, fun)
            )
        };
        if free.len() <= MAX_CAPTURED
            && program[entry].parameters.len() + free.len() <= MAX_ARGUMENTS
            && program.nest_of(fun).iter().any(|(inner, _)| hot.binary_search(inner).is_ok())
            && log.rewrite(program, Rule::Defunctionalize, program[fun].origin, message)
        {
            pass_as_arguments(program, census, fun, &free);
            top_level.insert(fun.into());
            lifted.insert(fun);
        }
    }
    if !lifted.is_empty() {
        move_to_top_level(program, census, &lifted);
    }
}

fn pass_as_arguments(program: &mut Program, census: &Census, fun: Fun, free: &[Var]) {
    for (_, cont) in census.all_conts() {
        if call_at(program, cont).is_some_and(|call| call.callee == fun.into())
            && let Exit::Call(call) = &mut program[cont].exit
        {
            call.arguments.extend(free.iter().map(|&var| Atom::Var(var)));
        }
    }
    let (entry, mut renaming) = (program[fun].clauses[0].entry, FxHashMap::default());
    for &var in free {
        let parameter = program.copy_of(var);
        program[entry].parameters.push(parameter);
        renaming.insert(var.into(), parameter.into());
    }
    replace_within(program, fun, &renaming);
}
