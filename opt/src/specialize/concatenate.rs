//! A recursion that concatenates lists goes past an empty one by a tail call.
//!
//! ~~~text
//!    (append (f x) (loop rest))   =>   (let ((y (f x))) (if (null? y) (loop rest) (append y (loop rest))))
//! ~~~
//!
//! In a search written with the list monad nearly all are empty, and the search becomes a nest of loops. The
//! list of lists in `(apply append (map f xs))` leaves out its empty ones in the same way, but for the last,
//! since `append` shares that. Nothing is evaluated in another order.

use thence_cps::analysis::calls::{call_at, calls_of};
use thence_cps::analysis::makers::{Step, step};
use thence_cps::*;
use thence_runtime::abi::MAX_ARGUMENTS;
use thence_runtime::primitive::Inline;
use thence_runtime::{Datum, Literal};

use crate::context::Optimizer;
use crate::report::{Rule, describe};

const NULL: Atom = Atom::Literal(Literal::NULL);

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let census = agenda.census(program);
    let (mut appends, mut applies) = (Vec::new(), Vec::new());
    for (fun, cont) in census.all_conts() {
        let Some(call) = call_at(program, cont).filter(|call| census.cont_uses[call.next] == 1) else {
            continue;
        };
        let Some(callee) = program.plain_callee(call) else { continue };
        let message = || format!("{} goes past an empty list without waiting", describe(program, callee));
        if callee == fun {
            let front = appended(&program[call.next])
                .filter(|_| log.rewrite(program, Rule::Fusion, call.origin, message));
            appends.extend(front.map(|front| (cont, front)));
        } else if applies_append(program, &census, call.next)
            && maps(program, &census, callee)
            && log.rewrite(program, Rule::Fusion, call.origin, message)
        {
            applies.push((cont, callee));
        }
    }
    for (cont, front) in appends {
        let Some(call) = call_at(program, cont).cloned() else { continue };
        skip_if_empty(program, cont, front, call);
    }
    applies.into_iter().for_each(|(cont, maker)| leave_out_empty(program, &census, cont, maker));
}

/// What a continuation puts in front of its list, if that is all that it does.
fn appended(next: &Continuation) -> Option<Atom> {
    let ([Statement::Let(whole, append)], Exit::Jump(Cont::RETURN, result)) = (&next.body[..], &next.exit)
    else {
        return None;
    };
    let (&[front, back], rest) = (&append.arguments[..], Atom::Var(next.parameters[0])) else { return None };
    (append.inline() == Some(Inline::Append) && back == rest && front != rest && result[0] == (*whole).into())
        .then_some(front)
}

fn applies_append(program: &Program, census: &Census, cont: Cont) -> bool {
    let list = program[cont].parameters[0];
    call_at(program, cont).is_some_and(|call| {
        matches!(program.datum(call.callee), Some(Datum::Primitive(it)) if it.row().inline == Some(Inline::Append))
            && call.spread == Some(Spread::List)
            && call.arguments[..] == [list.into()]
            && census.var_uses[list] == 1
    })
}

/// Whether a function has one caller, and returns only what it makes by `cons` and recursion.
fn maps(program: &Program, census: &Census, fun: Fun) -> bool {
    let recursions =
        || calls_of(program, census, fun).filter(|(_, call)| program.plain_callee(call) == Some(fun));
    let is_step = |&cont: &Cont| match &program[cont].exit {
        _ if recursions().any(|(_, call)| call.next == cont) => census.cont_uses[cont] == 1,
        Exit::Call(call) if program.plain_callee(call) != Some(fun) => call.next != Cont::RETURN,
        _ => step(program, fun, cont).is_some(),
    };
    (1..=8).contains(&recursions().count())
        && census.fun_uses[fun].all as usize == recursions().count() + 1
        && program.may_be_inlined(fun)
        && program[program[fun].clauses[0].entry].parameters.len() < MAX_ARGUMENTS
        && census.conts[fun].iter().all(is_step)
}

fn skip_if_empty(program: &mut Program, cont: Cont, list: Atom, skipping: Call) {
    let waiting = std::mem::take(&mut program[cont].exit);
    let targets = [Exit::Call(Call { next: Cont::RETURN, ..skipping }), waiting]
        .map(|exit| program.continuation([], exit));
    program[cont].exit = Exit::Branch(Operation::builtin("null?", [list], Origin::NOWHERE), targets);
}

/// The maker takes one more argument, which is what it returns if no element is left.
fn leave_out_empty(program: &mut Program, census: &Census, caller: Cont, maker: Fun) {
    let (end, last_was_empty) =
        (program.temporary(), program.literal(Datum::Pair(Literal::NULL, Literal::NULL)));
    let passing = |call: &Call, end: Atom| Call {
        arguments: call.arguments.iter().copied().chain([end]).collect(),
        ..call.clone()
    };
    for &cont in &census.conts[maker] {
        match (step(program, maker, cont), call_at(program, cont).cloned()) {
            (Some(Step::Done), _) => program[cont].exit = Exit::jump(Cont::RETURN, [end.into()]),
            (Some(Step::Skip(_)), Some(call)) => program[cont].exit = Exit::Call(passing(&call, end.into())),
            (Some(Step::Yield(list, _)), Some(call)) => {
                program[cont].exit = Exit::Call(passing(&call, NULL));
                skip_if_empty(program, cont, list, passing(&call, last_was_empty));
            }
            _ => {}
        }
    }
    let entry = program[maker].clauses[0].entry;
    program[entry].parameters.push(end);

    let Some(call) = call_at(program, caller).map(|call| passing(call, NULL)) else { return };
    let (lists, mut exit) = (program[call.next].parameters[0], std::mem::take(&mut program[call.next].exit));
    let Exit::Call(Call { next, .. }) = exit else { unreachable!("the lists go to `append`") };
    for nothing in [last_was_empty, NULL] {
        let targets = [Exit::jump(next, [NULL]), exit].map(|exit| program.continuation([], exit));
        exit = Exit::Branch(Operation::builtin("eq?", [lists.into(), nothing], Origin::NOWHERE), targets);
    }
    program[call.next].exit = exit;
    program[caller].exit = Exit::Call(call);
}
