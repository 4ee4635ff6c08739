//! Late allocation: an object is made only on the branch that needs it.
//!
//! ~~~text
//!    (let p (cons a b)) (branch c j1 j2)  (letcont j1 () (jump k a))  (letcont j2 () (stop (error p)))
//! =>                    (branch c j1 j2)  (letcont j1 () (jump k a))  (letcont j2 () (let p (cons a b)) (stop (error p)))
//! ~~~
//!
//! It moves past branches alone. Past a join it might enter a loop, and past a call it might be made twice.

use rustc_hash::FxHashMap;
use thence_cps::*;

use crate::context::Optimizer;
use crate::report::{Rule, describe};

/// An object moves past at most so many branches, which keeps the pass linear.
const MAX_DISTANCE: usize = 16;

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let census = agenda.census(program);
    let captured = &census.captured;
    let may_move = |program: &Program, var: Var, made: &Operation| {
        made.is_constructor() && !captured.contains(var) && made.cannot_fail(&program.literals)
    };
    let branches = |exit: &Exit| matches!(exit, Exit::Branch(..) | Exit::Switch(_));
    for &fun in &census.funs {
        let has_candidate = |&cont: &Cont| {
            branches(&program[cont].exit)
                && program[cont].lets().any(|(var, made)| may_move(program, var, made))
        };
        if !census.conts[fun].iter().any(has_candidate) {
            continue;
        }
        for clause in program[fun].clauses.clone() {
            let graph = Graph::of(program, clause.entry);
            let dominators = graph.dominators();
            // For each variable, the last continuation that comes before all of its uses so far.
            let mut needed: FxHashMap<Var, usize> = FxHashMap::default();
            let need = |needed: &mut FxHashMap<Var, usize>, atom: Atom, position: usize| {
                if let Atom::Var(var) = atom {
                    needed
                        .entry(var)
                        .and_modify(|other| *other = dominators.common(*other, position))
                        .or_insert(position);
                }
            };
            for (position, &cont) in graph.conts.iter().enumerate().rev() {
                program[cont].exit.for_each_atom(|atom| need(&mut needed, atom, position));
                let mut staying = Vec::new();
                for statement in std::mem::take(&mut program[cont].body).into_iter().rev() {
                    let mut place = position;
                    if let Statement::Let(var, made) = &statement {
                        let only_way_in = |&to: &usize| match graph.predecessors[to][..] {
                            [from] if to != position && branches(&program[graph.conts[from]].exit) => {
                                Some(from)
                            }
                            _ => None,
                        };
                        let wanted = needed
                            .get(var)
                            .copied()
                            .filter(|&to| to != position && may_move(program, *var, made));
                        let is_reached = std::iter::successors(wanted, only_way_in)
                            .take(MAX_DISTANCE)
                            .any(|at| at == position);
                        let message = || {
                            format!("{} is made only on the branch that needs it", describe(program, *var))
                        };
                        if is_reached && log.rewrite(program, Rule::ScalarReplacement, made.origin, message) {
                            place = needed[var];
                        }
                        made.arguments.iter().for_each(|&atom| need(&mut needed, atom, place));
                    }
                    if place == position {
                        staying.push(statement)
                    } else {
                        program[graph.conts[place]].body.insert(0, statement)
                    }
                }
                staying.reverse();
                program[cont].body = staying;
            }
        }
    }
}
