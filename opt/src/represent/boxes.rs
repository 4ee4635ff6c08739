//! Boxes: an assigned variable that no closure shares becomes a parameter of the joins.
//!
//! ~~~text
//!    (let b (%box 0)) (jump loop)  (letcont loop ()  (let n (%unbox b)) … (%set-box! b m) (jump loop))
//! => (jump loop 0)                 (letcont loop (n) …                                    (jump loop m))
//! ~~~
//!
//! A continuation that is entered twice must see the later assignments, so the box stays if it is live
//! across a call that may capture one.
//!
//! Leaves each read and store as a copy, for shrinking to remove.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::*;
use thence_runtime::primitive::Inline;

use crate::context::Optimizer;
use crate::edit::{copy_of, repair};
use crate::report::Rule;
use crate::report::describe;
use thence_cps::analysis::calls::call_at;
use thence_cps::analysis::{Reentry, live_in};

/// A function with more boxes times continuations than this is left alone.
const MAX_WORK: usize = 200_000;

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let census = agenda.census(program);
    let reentry = Reentry::of(program, &census);
    for &fun in &census.funs {
        let mut lets = census.conts[fun].iter().flat_map(|&cont| program[cont].lets());
        if !lets.any(|(_, made)| made.inline() == Some(Inline::Box)) {
            continue;
        }
        drop(lets);
        for clause in program[fun].clauses.clone() {
            let graph = Graph::of(program, clause.entry);
            let mut boxes = local_boxes(program, &census, &graph);
            if boxes.is_empty() || boxes.len() * graph.conts.len() > MAX_WORK {
                continue;
            }
            let live = live_in(program, &graph, &boxes.iter().map(|&(var, _)| var).collect());
            let risky = graph
                .conts
                .iter()
                .filter_map(|&cont| call_at(program, cont))
                .filter(|call| call.next != Cont::RETURN && reentry.may_return_twice(call));
            let reentered: FxHashMap<Var, Origin> = risky
                .flat_map(|call| live[graph.position(call.next)].iter().map(|&var| (var, call.origin)))
                .collect();
            boxes.retain(|&(var, origin)| {
                let name = || describe(program, var);
                if let Some(&call) = reentered.get(&var) {
                    log.missed(program, Rule::ScalarReplacement, origin, call, || {
                        format!("{} stays in a box, since a call may capture a continuation", name())
                    });
                    return false;
                }
                log.rewrite(program, Rule::ScalarReplacement, origin, || {
                    format!("the assigned variable {} needs no box", name())
                })
            });
            if !boxes.is_empty() {
                unbox(program, &graph, &boxes.into_iter().map(|(var, _)| var).collect());
            }
        }
    }
}

/// The boxes that are made, read and written here, and have no other use.
fn local_boxes(program: &Program, census: &Census, graph: &Graph) -> Vec<(Var, Origin)> {
    let lets = || graph.conts.iter().flat_map(|&cont| program[cont].lets());
    let mut accesses: FxHashMap<Atom, u32> = FxHashMap::default();
    for operation in graph.conts.iter().flat_map(|&cont| program[cont].operations()) {
        if let Some(Inline::Unbox | Inline::SetBox) = operation.inline() {
            *accesses.entry(operation.arguments[0]).or_default() += 1;
        }
    }
    let is_local = |var: Var| accesses.get(&var.into()) == Some(&census.var_uses[var]);
    lets()
        .filter(|&(var, made)| made.inline() == Some(Inline::Box) && is_local(var))
        .map(|(var, made)| (var, made.origin))
        .collect()
}

/// Lets each box's variable stand for its contents, bound anew at each store.
fn unbox(program: &mut Program, graph: &Graph, boxes: &FxHashSet<Var>) {
    let accessed =
        |operation: &Operation| operation.arguments.first()?.as_var().filter(|var| boxes.contains(var));
    for &cont in &graph.conts {
        let mut body = std::mem::take(&mut program[cont].body);
        // A branch that reads or stores to a box first names its result, so that only statements are left.
        if let Exit::Branch(test, targets) = program[cont].exit.clone()
            && accessed(&test).is_some()
        {
            let (origin, value) = (test.origin, program.bind(&mut body, test));
            program[cont].exit =
                Exit::Branch(Operation::builtin("not", [value], origin), [targets[1], targets[0]]);
        }
        for statement in body {
            let Statement::Let(var, operation) = &statement else {
                program[cont].body.push(statement);
                continue;
            };
            let bind = |var: Var, value: Atom| Statement::Let(var, copy_of(value, operation.origin));
            match accessed(operation) {
                Some(location) if operation.inline() == Some(Inline::SetBox) => {
                    program[cont]
                        .body
                        .extend([bind(location, operation.arguments[1]), bind(*var, Atom::UNSPECIFIED)]);
                }
                _ if boxes.contains(var) || accessed(operation).is_some() => {
                    program[cont].body.push(bind(*var, operation.arguments[0]))
                }
                _ => program[cont].body.push(statement),
            }
        }
    }
    // The variables are now bound more than once, as in a language with assignment.
    repair(program, graph.conts[0], boxes);
}
