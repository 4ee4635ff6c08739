//! Arity raising: a recursive function whose result is called takes the arguments of that call too.
//!
//! ~~~text
//!    (define (count n) (lambda (s) (if (= n 0) s ((count (- n 1)) (next s)))))
//! => (define (count n) (lambda (s) (count* n s)))
//!    (define (count* n s) (if (= n 0) s (count* (- n 1) (next s))))
//! ~~~
//!
//! This is a loop in a state, reader or continuation monad, or a curried one. The body of each procedure that
//! the function returns moves to a worker. What is left no longer recurs, and is inlined wherever its result
//! is called, in the workers too. Nothing is evaluated in another order, so unlike Breitner's "Call Arity"
//! (2014) it asks nothing of the late arguments.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::analysis::calls::{CallGraph, call_at, calls_of};
use thence_cps::*;

use crate::context::Optimizer;
use crate::edit::{Copier, bind_beside, call_copy, replace_within};
use crate::report::{Rule, describe};

/// The most that is left of a function, and so is copied to each call.
const MAX_WRAPPER_SIZE: usize = 40;
const MAX_CALLS: usize = 12;
const MAX_CAPTURED: usize = 12;

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let census = agenda.census(program);
    let sites = calls_whose_result_is_called(program, &census);
    if sites.is_empty() {
        return;
    }
    let graph = CallGraph::of(&census);
    let mut plans = Vec::new();
    for &fun in census
        .funs
        .iter()
        .filter(|&&fun| graph.recursive[fun] && sites.get(&fun).is_some_and(|all| all.len() <= MAX_CALLS))
    {
        let message = || {
            format!(
                "{} takes the arguments of the procedure that it returns, so none is made",
                describe(program, fun)
            )
        };
        if let Some(returned) = returned_procedures(program, &census, &graph, fun)
            && log.rewrite(program, Rule::Specialize, program[fun].origin, message)
        {
            plans.push((fun, returned));
        }
    }
    let mut workers: FxHashMap<Fun, Vec<Fun>> = FxHashMap::default();
    for (fun, returned) in &plans {
        workers.insert(
            *fun,
            returned.iter().map(|(inner, captured)| move_body_out(program, *inner, captured)).collect(),
        );
    }
    for (fun, _) in &plans {
        let copies: Vec<Fun> = sites[fun].iter().map(|_| Copier::default().function(program, *fun)).collect();
        sites[fun].iter().zip(copies).for_each(|(&cont, copy)| call_copy(program, cont, copy));
    }
    bind_beside(program, &census, &workers);
}

/// By callee.
fn calls_whose_result_is_called(program: &Program, census: &Census) -> FxHashMap<Fun, Vec<Cont>> {
    let funs = census.funs_where(|_, digest| digest.calls_value);
    let calls = || census.conts_in(&funs).filter_map(|(_, cont)| Some((cont, call_at(program, cont)?)));
    let called: FxHashSet<Var> = calls().filter_map(|(_, call)| call.callee.as_var()).collect();
    let mut sites: FxHashMap<Fun, Vec<Cont>> = FxHashMap::default();
    let binders: FxHashSet<Fun> = called.iter().filter_map(|&var| census.binder(var)).collect();
    let funs = census.funs_where(|fun, _| binders.contains(&fun));
    let calls = census.conts_in(&funs).filter_map(|(_, cont)| Some((cont, call_at(program, cont)?)));
    for (cont, call) in
        calls.filter(|(_, call)| program[call.next].parameters.iter().any(|var| called.contains(var)))
    {
        program.plain_callee(call).into_iter().for_each(|callee| sites.entry(callee).or_default().push(cont));
    }
    sites
}

/// The procedures that a function makes, each with the variables that it has of that, if it recurs only
/// through them.
fn returned_procedures(
    program: &Program,
    census: &Census,
    graph: &CallGraph,
    fun: Fun,
) -> Option<Vec<(Fun, Vec<Var>)>> {
    let conts = &census.conts[fun];
    let recurs = calls_of(program, census, fun)
        .any(|(_, call)| call.callee.as_fun().is_some_and(|it| graph.together(it, fun)));
    if recurs
        || !program.may_be_inlined(fun)
        || conts.iter().map(|&cont| program[cont].weight()).sum::<usize>() > MAX_WRAPPER_SIZE
    {
        return None;
    }
    let inner: Vec<Fun> =
        conts.iter().flat_map(|&cont| program[cont].funs()).filter(|&it| census.is_reached(it)).collect();
    let own: FxHashSet<Var> = conts.iter().flat_map(|&cont| program[cont].bound()).collect();
    let is_returned = |it: Fun| {
        conts
            .iter()
            .any(|&cont| matches!(&program[cont].exit, Exit::Jump(_, values) if values.contains(&it.into())))
    };
    let captured = |&it: &Fun| {
        let free = program.free_atoms(it);
        let captured: Vec<Var> =
            free.iter().filter_map(|atom| atom.as_var()).filter(|var| own.contains(var)).collect();
        let is_apart = !free.iter().any(|atom| atom.as_fun().is_some_and(|other| inner.contains(&other)));
        let is_plain =
            program.plain_entry(it).is_some_and(|entry| program[entry].parameters.len() <= MAX_CAPTURED);
        (is_apart
            && is_plain
            && is_returned(it)
            && census.fun_uses[it].all == 1
            && !program[it].pinned
            && captured.len() <= MAX_CAPTURED)
            .then_some((it, captured))
    };
    inner.iter().map(captured).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())
}

/// Leaves the function a call of a new one, which takes these variables and then its parameters.
fn move_body_out(program: &mut Program, fun: Fun, captured: &[Var]) -> Fun {
    let entry = program[fun].clauses[0].entry;
    let worker = program.function_like(fun, entry);
    let parameters: Vec<Var> =
        program[entry].parameters.clone().into_iter().map(|var| program.copy_of(var)).collect();
    let arguments = captured.iter().chain(&parameters).map(|&var| Atom::Var(var));
    let call = Exit::call(worker.into(), arguments, Cont::RETURN, Origin::NOWHERE);
    program[fun].clauses[0].entry = program.continuation(parameters, call);

    let fresh: Vec<Var> = captured.iter().map(|&var| program.copy_of(var)).collect();
    replace_within(
        program,
        worker,
        &captured.iter().zip(&fresh).map(|(&old, &new)| (old.into(), new.into())).collect(),
    );
    program[entry].parameters.insert_from_slice(0, &fresh);
    worker
}
