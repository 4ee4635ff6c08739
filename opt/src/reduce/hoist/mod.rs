//! Hoisting: an innermost loop that calls nothing reads each global once, before it starts.
//!
//! ~~~text
//!    (jump loop 0) (letcont loop (i) (let n (global size)) (branch (= i n) …))
//! => (let n (global size)) (jump loop 0) (letcont loop (i) (branch (= i n) …))
//! ~~~
//!
//! A global that the loop assigns goes round as a parameter too. The stores stay, since a handler may
//! look. `speculate` can then test these values once, and hoist what depends on them.

mod sizes;
mod starts;

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::*;
use thence_runtime::primitive::{Checks, Control};

use crate::context::Optimizer;
use crate::edit::{Substitution, copy_of, repair};
use crate::report::Rule;
use starts::Starts;

/// More would only be spilled.
const MAX_GLOBALS: usize = 8;

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let census = agenda.census(program);
    sizes::delay_stores(program, log, &census);
    drop(census);
    let census = agenda.census(program);
    let (mut starts, mut hoists) = (None, Vec::new());
    for &fun in &census.funs {
        let reads =
            |&cont: &Cont| program[cont].operations().any(|operation| global_read(operation).is_some());
        for clause in program[fun].clauses.iter().filter(|_| census.conts[fun].iter().any(reads)) {
            let graph = Graph::of(program, clause.entry);
            for body in (0..graph.conts.len()).filter_map(|header| graph.innermost_loop(header)) {
                let mut found = reads_of(program, &graph, &body);
                found.retain(|&(global, _)| {
                    let starts = starts.get_or_insert_with(|| Starts::of(program, &census));
                    starts.is_initialized(global, if fun == program.main { Ok(body[0]) } else { Err(fun) })
                });
                found.truncate(MAX_GLOBALS);
                let outside = graph.predecessors[body[0]].iter().filter(|&&from| from < body[0]);
                let conts = |positions: &mut dyn Iterator<Item = &usize>| -> Vec<Cont> {
                    positions.map(|&position| graph.conts[position]).collect()
                };
                hoists.extend(
                    (!found.is_empty())
                        .then(|| (clause.entry, conts(&mut { outside }), conts(&mut body.iter()), found)),
                );
            }
        }
    }
    let (mut substitution, mut carried) =
        (Substitution::default(), FxHashMap::<Cont, FxHashSet<Var>>::default());
    for (entry, outside, body, mut reads) in hoists {
        reads.retain(|(global, read)| {
            let message = || format!("`{}` is read once, before the loop", program.globals[*global].name);
            log.rewrite(program, Rule::Hoist, read.origin, message)
        });
        if reads.is_empty() {
            break;
        }
        let before = preheader(program, &outside, body[0]);
        for (global, read) in reads {
            let name = Some(program.globals[global].name);
            let var = program.vars.push(Variable { name, origin: read.origin, ..Variable::default() });
            program[before].body.push(Statement::Let(var, read));
            if replace_reads(program, &body, global, var, &mut substitution) {
                carried.entry(entry).or_default().insert(var);
            }
        }
    }
    substitution.apply(program, &census);
    carried.iter().for_each(|(&entry, vars)| repair(program, entry, vars));
}

fn global_read(operation: &Operation) -> Option<Global> {
    if let (Op::Global(global), true) = (operation.op, operation.skips(Checks::INITIALIZED)) {
        Some(global)
    } else {
        None
    }
}

/// The first read of each global, if no other code can run within the loop.
fn reads_of(program: &Program, graph: &Graph, body: &[usize]) -> Vec<(Global, Operation)> {
    let continuations = || body.iter().map(|&inside| &program[graph.conts[inside]]);
    let is_alone = continuations().all(|continuation| {
        !matches!(continuation.exit, Exit::Call(_))
            && continuation.operations().all(|operation| operation.effects().control == Control::Returns)
    });
    let mut seen = FxHashSet::default();
    let lets =
        continuations().filter(|continuation| is_alone && !continuation.cold).flat_map(Continuation::lets);
    lets.filter_map(|(_, read)| global_read(read).filter(|&it| seen.insert(it)).map(|it| (it, read.clone())))
        .collect()
}

/// A new continuation, through which these go to the header.
fn preheader(program: &mut Program, outside: &[Cont], header: Cont) -> Cont {
    let parameters: Vec<Var> =
        program[header].parameters.clone().into_iter().map(|var| program.copy_of(var)).collect();
    let enter = Exit::jump(header, parameters.iter().map(|&var| var.into()));
    let before = program.continuation(parameters, enter);
    for &from in outside {
        program[from]
            .exit
            .for_each_target_mut(|target| *target = if *target == header { before } else { *target });
    }
    before
}

/// Has the loop read `var` for the global. Returns whether it binds `var` again, where it assigns that.
fn replace_reads(
    program: &mut Program,
    body: &[Cont],
    global: Global,
    var: Var,
    names: &mut Substitution,
) -> bool {
    let assigns = |operation: &Operation| operation.op == Op::SetGlobal(global);
    if body.iter().any(|&cont| program[cont].exit.operation().is_some_and(assigns)) {
        return false;
    }
    let is_assigned = body.iter().any(|&cont| program[cont].operations().any(assigns));
    for &cont in body {
        for statement in std::mem::take(&mut program[cont].body) {
            let replacement = match &statement {
                Statement::Let(read, operation) if operation.op == Op::Global(global) && !is_assigned => {
                    names.insert(*read, var.into());
                    continue;
                }
                Statement::Let(read, operation) if operation.op == Op::Global(global) => {
                    Statement::Let(*read, copy_of(var.into(), operation.origin))
                }
                Statement::Let(_, store) if assigns(store) => {
                    program[cont].body.push(Statement::Let(var, copy_of(store.arguments[0], store.origin)));
                    statement
                }
                _ => statement,
            };
            program[cont].body.push(replacement);
        }
    }
    is_assigned
}
