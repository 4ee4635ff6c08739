//! The control rules: a continuation that is only invoked, in the procedure that captured it, is a jump.
//!
//! ~~~text
//!    (letfun f (k out) … (call out j x) …)  (call call/cc next f)
//! => (letfun f (k out) … (jump k x) …)      (call f next #f)
//! ~~~
//!
//! This is `C_L` and `C_R` carrying the invocation out to the capture (Felleisen, Friedman, Kohlbecker
//! and Duba, 1986). It runs after inlining and contification, which bring the body of a `for-each`
//! into the receiver. Every call restores the dynamic state before it returns, so no winder lies
//! between the two points unless the receiver itself sets that state, and then it is left alone.

use thence_cps::*;
use thence_runtime::primitive::Inline;

use crate::context::Optimizer;
use crate::edit::Copier;
use crate::edit::call_copy;
use crate::report::Rule;
use crate::report::describe;
use thence_cps::analysis::calls::{call_at, calls_of};

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let census = agenda.census(program);
    for (_, cont) in census.conts_in(&capturers(program, &census)) {
        let Some(call) = call_at(program, cont).filter(|call| is_call_cc(program, call)).cloned() else {
            continue;
        };
        let Some(receiver) = call.arguments[0].as_fun().filter(|&fun| census.fun_uses[fun].all == 1) else {
            continue;
        };
        let Some(&[captured]) = program.plain_entry(receiver).map(|entry| &program[entry].parameters[..])
        else {
            continue;
        };

        let invokes = |call: &Call| call.callee == captured.into() && call.spread.is_none();
        let exits: Vec<Cont> = calls_of(program, &census, receiver)
            .filter(|(_, call)| invokes(call))
            .map(|(cont, _)| cont)
            .collect();
        let sets_dynamic = census.conts[receiver]
            .iter()
            .flat_map(|&cont| program[cont].operations())
            .any(|operation| operation.inline() == Some(Inline::SetDynamic));
        let objection = if exits.len() != census.var_uses[captured] as usize {
            Some("it is passed on, or invoked from another procedure")
        } else {
            sets_dynamic.then_some("a winder, handler or parameter lies in between")
        };
        let name = || describe(program, captured);
        if let Some(objection) = objection {
            log.missed(program, Rule::Control, call.origin, Origin::NOWHERE, || {
                format!("the continuation {} is captured: {objection}", name())
            });
        } else if log.rewrite(program, Rule::Control, call.origin, || {
            format!("invoking {} became a jump, so nothing is captured", name())
        }) {
            exits.into_iter().for_each(|exit| return_instead(program, exit));
            program[cont].exit = Exit::call(receiver.into(), [Atom::boolean(false)], call.next, call.origin);
        }
    }
}

/// Where a capture stays, `call/cc` is copied for its receiver, which then needs no closure and sees
/// which procedure its continuation is. This comes last, since a copy is no longer `call/cc`.
pub(crate) fn specialize(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let census = agenda.census(program);
    for (_, cont) in census.conts_in(&capturers(program, &census)) {
        let Some(call) = call_at(program, cont).filter(|call| is_call_cc(program, call)) else { continue };
        let (Atom::Fun(call_cc), Atom::Fun(receiver)) = (call.callee, call.arguments[0]) else { continue };
        let message = || format!("made a copy of `call/cc` for {}", describe(program, receiver));
        if log.rewrite(program, Rule::Specialize, call.origin, message) {
            let parameter = program[program[call_cc].clauses[0].entry].parameters[0];
            let atoms = [(Atom::Var(parameter), Atom::Fun(receiver))].into_iter().collect();
            let copy = Copier { atoms, ..Copier::default() }.function(program, call_cc);
            (program[copy].home, program[copy].origin) = (program[receiver].home, program[receiver].origin);
            call_copy(program, cont, copy);
        }
    }
}

fn capturers(program: &Program, census: &Census) -> Vec<Fun> {
    let captures = |fun: Fun| program.home(fun).intrinsic == Some(Intrinsic::CallCc);
    census.funs_where(|_, digest| digest.callees().any(captures))
}

fn is_call_cc(program: &Program, call: &Call) -> bool {
    let home = program.plain_callee(call).filter(|_| call.arguments.len() == 1).map(|fun| program.home(fun));
    home.is_some_and(|home| home.intrinsic == Some(Intrinsic::CallCc))
}

fn return_instead(program: &mut Program, cont: Cont) {
    let Exit::Call(Call { arguments, origin, .. }) = std::mem::take(&mut program[cont].exit) else { return };
    let result = program.temporary();
    program[cont].body.push(Statement::Let(result, Operation::builtin("values", arguments, origin)));
    program[cont].exit = Exit::jump(Cont::RETURN, [result.into()]);
}
