//! Loops: a function's tail calls to itself become jumps.
//!
//! ~~~text
//!    (letfun f (k x) … (call f k y))
//! => (letfun f (k x') (jump loop x') (letcont loop (x) … (jump loop y)))
//! ~~~
//!
//! A function that recurs in no other way can then be inlined like any other. One that also calls
//! itself and waits is left until `peel` has had its turn.
//!
//! Nothing may jump to an entry, so the function gets a new one, and the old one is the loop's header.

use thence_cps::*;

use crate::context::Optimizer;
use crate::report::Rule;
use crate::report::describe;
use thence_cps::analysis::calls::calls_of;

pub(crate) fn run(optimizer: &mut Optimizer) {
    convert(optimizer, false);
}

pub(crate) fn run_everywhere(optimizer: &mut Optimizer) {
    convert(optimizer, true);
}

fn convert(Optimizer { program, log, agenda, .. }: &mut Optimizer, everywhere: bool) {
    let census = agenda.census(program);
    for fun in census.funs_where(|fun, digest| digest.callees().any(|callee| callee == fun)) {
        let own_calls =
            calls_of(program, &census, fun).filter(|(_, call)| program.plain_callee(call) == Some(fun));
        let (tail, waiting): (Vec<_>, Vec<_>) = own_calls.partition(|(_, call)| call.next == Cont::RETURN);
        let message = || format!("the tail calls of {} to itself became a loop", describe(program, fun));
        if tail.is_empty()
            || !everywhere && !waiting.is_empty()
            || !log.rewrite(program, Rule::Loop, program[fun].origin, message)
        {
            continue;
        }
        let header = program[fun].clauses[0].entry;
        let jumps: Vec<(Cont, Exit)> =
            tail.into_iter().map(|(cont, call)| (cont, Exit::Jump(header, call.arguments.clone()))).collect();
        jumps.into_iter().for_each(|(cont, jump)| program[cont].exit = jump);
        let parameters: Vec<Var> =
            program[header].parameters.clone().into_iter().map(|var| program.copy_of(var)).collect();
        let enter = Exit::jump(header, parameters.iter().map(|&var| var.into()));
        program[fun].clauses[0].entry = program.continuation(parameters, enter);
    }
}
