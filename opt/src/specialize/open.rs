//! Opening a loop: its first turn is copied, if only that turn is given an object from outside.
//!
//! ~~~text
//!    (let loop ((p start)) (if (done? p) … (loop (cons (f (car p)) (g (cdr p))))))
//! => (if (done? start) … (let loop ((p (cons (f (car start)) (g (cdr start))))) …))
//! ~~~
//!
//! Every object that the loop is then passed is made in view, so `aggregates` can pass its parts.
//!
//! A loop that does nothing but start another, as a filter inside a fold does, is opened too: each way to it
//! gets a copy, which leaves one loop.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::*;

use crate::context::Optimizer;
use crate::edit::{duplicate, repair};
use crate::report::{Log, Rule, describe};

const MAX_SIZE: usize = 120;

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let focus = agenda.focus(program);
    let (census, captured) = (&focus.census, &focus.census.captured);
    for fun in census.funs_where(|fun, digest| digest.has_join && focus.has_changed(fun)) {
        if merge_loops(program, log, census, fun) {
            continue;
        }
        let lets = census.conts[fun].iter().flat_map(|&cont| program[cont].lets());
        let made: FxHashSet<Var> = lets.filter(|(_, it)| it.is_constructor()).map(|(var, _)| var).collect();
        let Some(entry) = program.plain_entry(fun).filter(|_| !made.is_empty()) else { continue };
        let graph = Graph::of(program, entry);
        let (mut twice, mut touched) = (FxHashSet::default(), FxHashSet::default());
        for header in (0..graph.conts.len()).rev().filter(|&position| graph.is_loop_header(position)) {
            let Some(parameter) = rebuilt_parameter(program, &graph, header, &made) else { continue };
            let body: Vec<Cont> =
                graph.loop_body(header).into_iter().map(|position| graph.conts[position]).collect();
            let continuations = || body.iter().map(|&cont| &program[cont]);
            let can_be_copied = continuations().map(Continuation::size).sum::<usize>() <= MAX_SIZE
                && continuations()
                    .all(|it| it.funs().next().is_none() && !it.bound().any(|var| captured.contains(var)))
                && !body.iter().any(|cont| touched.contains(cont));
            let message = || {
                format!(
                    "copied the first turn of this loop, so that {} is always made in it",
                    describe(program, parameter)
                )
            };
            if can_be_copied
                && is_only_opened(continuations(), parameter)
                && log.rewrite(program, Rule::Specialize, program[parameter].origin, message)
            {
                twice.extend(continuations().flat_map(Continuation::bound));
                let copies: FxHashMap<Cont, Cont> = duplicate(program, &body, body[0]);
                for &from in graph.predecessors[header].iter().filter(|&&from| from < header) {
                    program[graph.conts[from]]
                        .exit
                        .for_each_target_mut(|to| *to = if *to == body[0] { copies[to] } else { *to });
                    touched.insert(graph.conts[from]);
                }
                touched.extend(body);
            }
        }
        if !twice.is_empty() {
            repair(program, entry, &twice);
        }
    }
}

/// Returns whether there were any to merge.
fn merge_loops(program: &mut Program, log: &mut Log, census: &Census, fun: Fun) -> bool {
    let only_jumps = |&cont: &Cont| {
        let Continuation { parameters, body, exit: Exit::Jump(inner, _), .. } = &program[cont] else {
            return false;
        };
        body.is_empty()
            && census.cont_uses[cont] > 1
            && census.cont_uses[*inner] > 1
            && *inner != cont
            && !parameters.iter().any(|&it| census.captured.contains(it))
    };
    let outer: Vec<Cont> = census.conts[fun].iter().copied().filter(only_jumps).collect();
    let Some(entry) = program.plain_entry(fun).filter(|_| !outer.is_empty()) else { return false };
    let (graph, mut twice, mut merged) = (Graph::of(program, entry), FxHashSet::default(), false);
    for &cont in &outer {
        let (header, origin) = (
            graph.position(cont),
            program[cont].parameters.first().map_or(Origin::NOWHERE, |&it| program[it].origin),
        );
        let inner = graph.successors[header][0];
        if graph.is_loop_header(header)
            && graph.is_loop_header(inner)
            && inner > header
            && !outer.contains(&graph.conts[inner])
            && log.rewrite(program, Rule::Loop, origin, || {
                "this loop and the one that it starts became one".to_owned()
            })
        {
            twice.extend(program[cont].bound());
            merged = true;
            for &from in &graph.predecessors[header][1..] {
                let copy = program.conts.push(program[cont].clone());
                program[graph.conts[from]]
                    .exit
                    .for_each_target_mut(|to| *to = if *to == cont { copy } else { *to });
            }
        }
    }
    if merged {
        repair(program, entry, &twice);
    }
    merged
}

/// A parameter that each turn gives a new object, but that some way in does not.
fn rebuilt_parameter(program: &Program, graph: &Graph, header: usize, made: &FxHashSet<Var>) -> Option<Var> {
    let is_new = |from: usize, index: usize| match &program[graph.conts[from]].exit {
        Exit::Jump(_, arguments) => arguments[index].as_var().map(|var| made.contains(&var)),
        _ => None,
    };
    let (ways_in, turns): (Vec<usize>, Vec<usize>) =
        graph.predecessors[header].iter().partition(|&&from| from < header);
    let is_rebuilt = |&(index, _): &(usize, &Var)| {
        turns.iter().all(|&from| is_new(from, index) == Some(true))
            && ways_in.iter().any(|&from| is_new(from, index) == Some(false))
    };
    program[graph.conts[header]].parameters.iter().enumerate().find(is_rebuilt).map(|(_, &var)| var)
}

/// Whether the loop takes the parameter apart, and does nothing else with it.
fn is_only_opened<'a>(body: impl Iterator<Item = &'a Continuation>, parameter: Var) -> bool {
    let (mut uses, mut inspections) = (0, 0);
    for continuation in body {
        continuation.for_each_atom(|atom| uses += usize::from(atom == parameter.into()));
        inspections += continuation
            .operations()
            .filter(|it| it.is_inspection() && it.arguments[0] == parameter.into())
            .count();
    }
    inspections > 0 && inspections == uses
}
