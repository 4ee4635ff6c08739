//! Versions: code that seems to work on flonums gets a copy that is sure to.
//!
//! ~~~text
//!    (let x (car p)) (let y (* x x)) rest
//! => (let x (car p)) (branch (%flonum? x) fast slow)
//!    (letcont fast () (let d (inexact x)) (let y (* d d)) rest)
//!    (letcont slow () (let y' (* x x)) rest')
//! ~~~
//!
//! Type analysis then proves the fast copy's arithmetic, and its values travel unboxed. A failed test
//! goes on at the same point of the generic copy, which rejoins at the next loop header, so one exact
//! number slows only one turn. An innermost loop tests its
//! parameters and invariants on entry, and not on each turn; there, and on entry to a recursive
//! function, fixnums get a version too. An overflow in such a loop is one more failed test, so its fast
//! copy has no bignums. `tight` says what else its door settles.

mod counters;
mod guess;
mod masks;
mod plan;
mod recursion;
mod starts;
mod tight;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::*;
use thence_runtime::primitive::Inline;
use thence_runtime::{Datum, Type};
use thence_verify::facts::MAX_STEP;

use crate::context::Optimizer;
use crate::edit::repair;
use crate::report::Rule;
use crate::sweep::Sweep;
use guess::Guess;
use masks::Masks;
use plan::{Block, Guard, Plan, Planner};

/// A larger function is left generic.
const MAX_SIZE: u32 = 3000;

/// The tests for integers.
const SMALL: &str = "%small?";
const FIXNUM: &str = "%fixnum?";
const WORD: &str = "%word?";

fn mentions_flonums(program: &Program, cont: Cont) -> bool {
    let mut found = program[cont].operations().any(|operation| {
        matches!(operation.inline(), Some(Inline::Sqrt | Inline::Transcendental(_) | Inline::Inexact))
    });
    program[cont].for_each_atom(|atom| {
        found |= program.datum(atom).is_some_and(|datum| datum.type_of() == Type::FLONUM)
    });
    found
}

/// The variable that this operation adds a small constant to, as the counter of a loop does.
fn step_of(program: &Program, operation: &Operation) -> Option<Var> {
    let (Some(Inline::Add | Inline::Subtract), &[a, b]) = (operation.inline(), &operation.arguments[..])
    else {
        return None;
    };
    let is_step = |atom: Atom| program.fixnum(atom).is_some_and(|step| step.abs() <= MAX_STEP);
    if is_step(b) {
        a.as_var()
    } else {
        b.as_var().filter(|_| is_step(a) && operation.inline() == Some(Inline::Add))
    }
}

fn survey(
    Optimizer { program, agenda, .. }: &mut Optimizer,
) -> (Rc<Census>, guess::Types, FxHashMap<Var, Guess>) {
    let census = agenda.census(program);
    let types = guess::noted_types(program, &census);
    let has_flonums = census.all_conts().any(|(_, cont)| mentions_flonums(program, cont));
    let guesses = if has_flonums { guess::guesses(program, &census, &types) } else { FxHashMap::default() };
    (census, types, guesses)
}

pub(crate) fn run(optimizer: &mut Optimizer) {
    let (mut census, mut types, mut guesses) = survey(optimizer);
    if starts::copy_first_turns(optimizer.program, optimizer.log, &census, &guesses) {
        Sweep::new(optimizer, |_| false).run(&mut ());
        (census, types, guesses) = survey(optimizer);
    }
    let Optimizer { program, log, agenda, .. } = optimizer;
    recursion::version(program, log, &census, &types, &mut guesses);

    drop(census);
    let census = agenda.census(program);
    for &fun in census.funs.iter().filter(|&&fun| census.fun_uses[fun].size <= MAX_SIZE) {
        for clause in program[fun].clauses.clone() {
            let graph = Graph::of(program, clause.entry);
            let runs_once = program[fun].home == HomeId::TOP_LEVEL;
            let masks = &Masks::of(program, &graph, &census);
            let plan = Planner {
                program,
                graph: &graph,
                guesses: &guesses,
                captured: &census.captured,
                masks,
                runs_once,
            }
            .plan();
            let Some((origin, what)) = plan.first_use else { continue };
            if log.rewrite(program, Rule::Version, origin, || {
                format!("made a version of this {what}, with a test on entry")
            }) {
                split(program, &graph, plan);
            }
        }
    }
}

/// Makes the generic copy, and puts the tests into the original.
fn split(program: &mut Program, graph: &Graph, plan: Plan) {
    let mut label = |cont: &Cont| (*cont, program.continuation([], Exit::Unreachable));
    let copies: FxHashMap<Cont, Cont> = graph.conts.iter().map(&mut label).collect();
    let doors: FxHashMap<Cont, Cont> = graph
        .conts
        .iter()
        .zip(&plan.blocks)
        .filter(|(_, block)| block.door.is_some())
        .map(|(cont, _)| label(cont))
        .collect();
    // The fast copy makes a door's tests for flonums apart, where the analysis can drop them and so the boxing.
    // The rest of the door is shared, so that what it computes has one definition.
    let on_flonums = |block: &Block| block.door.iter().flatten().any(|it| matches!(it, Guard::Flonum(..)));
    let (mut fast_doors, mut rests) = (doors.clone(), FxHashMap::default());
    for (cont, _) in graph.conts.iter().zip(&plan.blocks).filter(|it| on_flonums(it.1)) {
        fast_doors.extend([label(cont)]);
        rests.extend([label(cont)]);
    }
    let generic_target = |target: Cont| match doors.get(&target) {
        Some(&door) => door,
        None if target == Cont::RETURN || plan.blocks[graph.position(target)].rejoins => target,
        None => copies[&target],
    };

    for (position, (&cont, block)) in graph.conts.iter().zip(&plan.blocks).enumerate() {
        let Continuation { parameters, body, exit, cold } = std::mem::take(&mut program[cont]);
        if let Some(guards) = &block.door {
            let enter = |target: Cont| Exit::jump(target, parameters.iter().map(|&var| var.into()));
            let mut fill = |door: Cont, guards: &[Guard], next: Cont| {
                let otherwise = program.continuation([], enter(copies[&cont]));
                program[otherwise].cold = true;
                let last = test(program, door, guards, otherwise);
                (program[door].parameters, program[last].exit) = (parameters.clone(), enter(next));
            };
            match (rests.get(&cont), guards.iter().rposition(|it| matches!(it, Guard::Flonum(..)))) {
                (Some(&rest), Some(last)) => {
                    [doors[&cont], fast_doors[&cont]]
                        .into_iter()
                        .for_each(|door| fill(door, &guards[..=last], rest));
                    fill(rest, &guards[last + 1..], cont);
                }
                _ => fill(doors[&cont], guards, cont),
            }
        }
        let (mut fast, mut slow) = (cont, copies[&cont]);
        program[slow] =
            Continuation { parameters: parameters.clone(), cold: true, ..Continuation::default() };
        program[fast] = Continuation { parameters, cold, ..Continuation::default() };
        for index in 0..=body.len() {
            let step = block.steps.get(&index);
            if let Some(step) = step.filter(|step| !step.guards.is_empty()) {
                let rest = program.conts.push(Continuation { cold: true, ..Continuation::default() });
                program[std::mem::replace(&mut slow, rest)].exit = Exit::jump(rest, []);
                fast = test(program, fast, &step.guards, slow);
            }
            match body.get(index) {
                Some(statement) => {
                    program[slow].body.push(statement.clone());
                    program[fast].body.push(statement.clone());
                }
                None => (program[slow].exit, program[fast].exit) = (exit.clone(), exit.clone()),
            }
            let last = program[fast].body.len() - usize::from(index < body.len());
            if let (Some(step), Some(operation)) = (step, program[fast].operation_at_mut(last)) {
                step.instead.iter().for_each(|instead| *operation = instead.clone());
                step.operands.iter().for_each(|&(index, double)| operation.arguments[index] = double.into());
            }
        }
        program[slow].exit.for_each_target_mut(|target| *target = generic_target(*target));
        program[fast].exit.for_each_target_mut(|target| {
            *target = fast_doors
                .get(target)
                .copied()
                .filter(|_| graph.position(*target) > position)
                .unwrap_or(*target);
        });
    }
    let (reached, mut once) = (Graph::of(program, graph.conts[0]).conts, FxHashSet::default());
    let twice =
        reached.iter().flat_map(|&cont| program[cont].bound()).filter(|&var| !once.insert(var)).collect();
    repair(program, graph.conts[0], &twice);
}

/// Ends a continuation with the tests, and returns the one in which all have passed.
fn test(program: &mut Program, mut cont: Cont, guards: &[Guard], otherwise: Cont) -> Cont {
    for guard in guards {
        let test = match *guard {
            Guard::Let(var, ref operation) => {
                program[cont].body.push(Statement::Let(var, operation.clone()));
                continue;
            }
            Guard::Holds(ref test, _) => test.clone(),
            Guard::Flonum(var, _) => Operation::builtin("%flonum?", [var.into()], Origin::NOWHERE),
            Guard::Is(var, predicate) => Operation::builtin(predicate, [var.into()], Origin::NOWHERE),
            Guard::Domain(atom, comparison) => {
                // The plan only expects a flonum here, and a test must never fail with an error of its own.
                let is_flonum = Operation::builtin("%flonum?", [atom], Origin::NOWHERE);
                cont = test(program, cont, &[Guard::Holds(is_flonum, true)], otherwise);
                Operation::builtin(
                    comparison,
                    [atom, program.literal(Datum::Number(0.0.into()))],
                    Origin::NOWHERE,
                )
            }
        };
        let next = program.continuation([], Exit::Unreachable);
        let targets = if let Guard::Holds(_, false) = guard { [otherwise, next] } else { [next, otherwise] };
        program[cont].exit = Exit::Branch(test, targets);
        if let Guard::Flonum(var, Some(double)) = *guard {
            program[next]
                .body
                .push(Statement::Let(double, Operation::builtin("inexact", [var.into()], Origin::NOWHERE)));
        }
        cont = next;
    }
    cont
}
