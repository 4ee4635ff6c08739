//! A loop on flonums that starts from an exact constant has its first turn copied.
//!
//! ~~~text
//!    (let loop ((i 0) (sum 0)) (if (= i n) sum (loop (+ i 1) (+ sum (f i)))))
//! => (if (= 0 n) 0 (let loop ((i 1) (sum (+ 0 (f 0)))) (if (= i n) sum (loop (+ i 1) (+ sum (f i))))))
//! ~~~
//!
//! Otherwise that turn would fail the test for a flonum, and a short loop would spend its time in the generic copy.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::*;

use super::guess::Guess;
use crate::edit::{duplicate, repair};
use crate::report::{Log, Rule, describe};

const MAX_SIZE: usize = 60;

/// Returns whether there were any.
pub fn copy_first_turns(
    program: &mut Program,
    log: &mut Log,
    census: &Census,
    guesses: &FxHashMap<Var, Guess>,
) -> bool {
    let may_have_loops = |fun: Fun| {
        !guesses.is_empty() && census.digests[fun].has_join && census.fun_uses[fun].size <= super::MAX_SIZE
    };
    let clauses =
        census.funs.iter().filter(|&&fun| may_have_loops(fun)).flat_map(|&fun| &program[fun].clauses);
    let (entries, mut copied): (Vec<Cont>, _) = (clauses.map(|clause| clause.entry).collect(), false);
    for entry in entries {
        let (graph, mut twice) = (Graph::of(program, entry), FxHashSet::default());
        for inside in (0..graph.conts.len()).filter_map(|header| graph.innermost_loop(header)) {
            let body: Vec<Cont> = inside.iter().map(|&position| graph.conts[position]).collect();
            let Some((from, first)) = exact_start(program, &graph, inside[0], guesses) else { continue };
            let continuations = || body.iter().map(|&cont| &program[cont]);
            let can_be_copied = continuations().map(Continuation::size).sum::<usize>() <= MAX_SIZE
                && continuations().all(|it| {
                    it.funs().next().is_none() && !it.bound().any(|var| census.captured.contains(var))
                });
            let message = || {
                format!(
                    "copied the first turn of this loop, after which {} is a flonum",
                    describe(program, first)
                )
            };
            if can_be_copied && log.rewrite(program, Rule::Version, program[first].origin, message) {
                twice.extend(continuations().flat_map(Continuation::bound));
                // The copies keep the guesses, though the constant will now count against them.
                let vars: Vec<Var> = continuations().flat_map(Continuation::bound).collect();
                vars.into_iter()
                    .for_each(|var| program[var].seems_flonum |= guesses.get(&var) == Some(&Guess::Flonum));
                let copies = duplicate(program, &body, body[0]);
                program[from].exit.for_each_target_mut(|to| *to = copies[to]);
            }
        }
        if !twice.is_empty() {
            repair(program, entry, &twice);
            copied = true;
        }
    }
    copied
}

/// The one way into a loop, and a parameter that seems to be a flonum but is given a fixnum there.
fn exact_start(
    program: &Program,
    graph: &Graph,
    header: usize,
    guesses: &FxHashMap<Var, Guess>,
) -> Option<(Cont, Var)> {
    let [from, turn, ..] = graph.predecessors[header][..] else { return None };
    let Exit::Jump(_, arguments) = &program[graph.conts[from]].exit else { return None };
    let mut pairs = program[graph.conts[header]].parameters.iter().zip(arguments);
    let (&var, _) = pairs
        .find(|&(var, &start)| guesses.get(var) == Some(&Guess::Flonum) && program.fixnum(start).is_some())?;
    (turn >= header).then_some((graph.conts[from], var))
}
