//! A list of counted numbers that is only walked is never made: a counter stands for it.
//!
//! ~~~text
//!    (for-each display (range 0 n))
//! => (let loop ((i 0)) (unless (>= i n) (display i) (loop (+ i 1))))
//! ~~~
//!
//! Counting has no effect, and cannot fail once it has begun. So unlike `fuse` this asks nothing of the code that
//! walks the list, which may call, store and leave early. Where tests do not show that the count soon ends, the
//! list is made all the same and dropped, so that one with no end is still an error.
//!
//! The list of a string's or a vector's elements is counted through too, if nothing stores to those meanwhile.

mod source;
mod web;

use rustc_hash::FxHashMap;
use smallvec::smallvec;
use thence_cps::analysis::calls::call_at;
use thence_cps::*;
use thence_runtime::primitive::Inline;
use thence_runtime::{Literal, Type};

use crate::agenda::Agenda;
use crate::context::Optimizer;
use crate::edit::{Copier, call_copy, never};
use crate::report::{Log, Rule, describe};
use source::Series;
use web::{Index, Web};

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    if round(program, log, agenda, true) {
        round(program, log, agenda, false);
    }
}

/// Returns whether it has copied a walker that other lists reach too, in which case it does nothing else.
fn round(program: &mut Program, log: &mut Log, agenda: &mut Agenda, may_copy: bool) -> bool {
    let census = agenda.census(program);
    let all = Series::all(program, &census);
    if all.is_empty() {
        return false;
    }
    let (index, mut plans) = (Index::of(program, &census), Vec::new());
    for series in all {
        match Web::of(program, &census, &index, &series).filter(|web| may_copy || web.shared.is_none()) {
            Some(web) => plans.push((series, web)),
            None => log.missed(program, Rule::Series, series.origin, Origin::NOWHERE, || {
                "this list is made, since it is not only walked".to_owned()
            }),
        }
    }
    let mut shared: Vec<(Cont, Fun)> = plans.iter().filter_map(|(_, web)| web.shared).collect();
    shared.sort_unstable();
    shared.dedup();
    shared.retain(|&(cont, walker)| {
        let message = || format!("made a copy of {} for this list", describe(program, walker));
        log.rewrite(program, Rule::Specialize, program[cont].exit.origin(), message)
    });
    if !shared.is_empty() {
        // Each is taken while every function is whole.
        let copies: Vec<Fun> =
            shared.iter().map(|&(_, walker)| Copier::default().recursive_function(program, walker)).collect();
        shared.iter().zip(copies).for_each(|(&(cont, _), copy)| call_copy(program, cont, copy));
        return true;
    }
    let message = || "this list is only walked, so a counter stands for it".to_owned();
    plans.retain(|(series, web)| {
        web.shared.is_none() && log.rewrite(program, Rule::Series, series.origin, message)
    });
    count_instead(program, &plans);
    false
}

/// The series that a variable holds a part of, and the atoms that hold its bounds there.
type Held<'a> = FxHashMap<Var, (&'a Series, [Atom; 2])>;

fn count_instead(program: &mut Program, plans: &[(Series, Web)]) {
    // Each parameter that takes such a list takes the bounds of its series too.
    let (mut held, mut added) = (Held::default(), FxHashMap::<Cont, Vec<(usize, [Var; 2])>>::default());
    for (series, web) in plans {
        held.insert(series.list, (series, series.bounds));
        for &(var, cont) in &web.parameters {
            let bounds = [(); 2].map(|()| program.temporary());
            held.insert(var, (series, bounds.map(Atom::Var)));
            let position =
                program[cont].parameters.iter().position(|&it| it == var).expect("it is a parameter");
            added.entry(cont).or_default().push((position, bounds));
        }
        web.rests.iter().for_each(|&(rest, list)| _ = held.insert(rest, held[&list]));
    }
    let mut conts: Vec<Cont> =
        plans.iter().flat_map(|(series, web)| web.conts.iter().chain([&series.cont])).copied().collect();
    conts.sort_unstable();
    conts.dedup();
    for &cont in &conts {
        let callee = call_at(program, cont)
            .and_then(|call| program.plain_callee(call))
            .map(|fun| program[fun].clauses[0].entry);
        let (target, arguments) = match &mut program[cont].exit {
            Exit::Jump(target, arguments) => (Some(*target), arguments),
            Exit::Call(call) => (callee, &mut call.arguments),
            _ => continue,
        };
        for &(position, _) in target.and_then(|target| added.get(&target)).into_iter().flatten() {
            arguments.extend(
                arguments[position].as_var().map(|list| held[&list].1).expect("only the web reaches it"),
            );
        }
    }
    for (cont, all) in added {
        program[cont].parameters.extend(all.into_iter().flat_map(|(_, bounds)| bounds));
    }
    plans.iter().flat_map(|(_, web)| &web.unreached).for_each(|&cont| program[cont].exit = never());
    conts.into_iter().for_each(|cont| walk(program, cont, &held));
}

/// Rewrites what makes, tests and takes apart such lists.
fn walk(program: &mut Program, mut cont: Cont, held: &Held) {
    let of = |operation: &Operation| held.get(&operation.arguments.first()?.as_var()?).copied();
    let made = |var: Var| held.get(&var).map(|it| it.0).filter(|series| series.list == var);
    let (body, exit) = (std::mem::take(&mut program[cont].body), std::mem::take(&mut program[cont].exit));
    for statement in body {
        let Some((var, operation)) =
            statement.as_let().filter(|&(var, it)| made(var).is_some() || of(it).is_some())
        else {
            program[cont].body.push(statement);
            continue;
        };
        let next = program.conts.push(Continuation {
            parameters: smallvec![var],
            cold: program[cont].cold,
            ..Continuation::default()
        });
        match (of(operation), operation.inline()) {
            (Some((series, bounds)), Some(Inline::Path(letter))) => {
                let (list, [empty, more]) =
                    (operation.arguments[0], [(); 2].map(|()| program.continuation([], never())));
                program.append(
                    empty,
                    Operation::new(operation.op, [Atom::Literal(Literal::NULL)], operation.origin),
                );
                let part = if letter == "a" {
                    series.first(program, more, list, bounds, next)
                } else {
                    series.rest(program, more, list)
                };
                part.into_iter().for_each(|part| program[more].exit = Exit::jump(next, [part]));
                program[cont].exit = series.if_ended(list, bounds, [empty, more]);
            }
            (Some(held), _) => {
                let targets = [true, false]
                    .map(|truth| program.continuation([], Exit::jump(next, [Atom::boolean(truth)])));
                program[cont].exit = retest(operation, held, targets);
            }
            (None, _) => {
                made(var).into_iter().for_each(|series| series.measure(program, cont, operation, next))
            }
        }
        cont = next;
    }
    program[cont].exit = match exit {
        Exit::Branch(test, targets) if let Some(held) = of(&test) => retest(&test, held, targets),
        Exit::Call(call)
            if let Some(series) = program[call.next].parameters.first().and_then(|&var| made(var)) =>
        {
            series.start(program, call)
        }
        exit => exit,
    };
}

fn retest(test: &Operation, (series, bounds): (&Series, [Atom; 2]), targets: [Cont; 2]) -> Exit {
    let Some(Inline::Is(wanted)) = test.inline() else { unreachable!("the web has no other use") };
    series.if_ended(
        test.arguments[0],
        bounds,
        [Type::NULL, Type::PAIR].map(|kind| targets[usize::from(!wanted.overlaps(kind))]),
    )
}
