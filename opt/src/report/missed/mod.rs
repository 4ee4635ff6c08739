//! Says what a program still pays for after the last pass, and why. It rewrites nothing.
//!
//! Anywhere, that is each closure that is allocated and each call whose operator is unknown. In a loop or
//! a recursion, it is also each other allocation, each check and each call into the runtime.
//!
//! It also withdraws the earlier complaints about calls and procedures that have since gone.

mod causes;
mod costs;
mod repeated;

use rustc_hash::FxHashSet;
use thence_cps::*;
use thence_runtime::Span;

use crate::flow::Flow;
use crate::report::{Kind, Log, Rule};
use causes::Causes;
use costs::Costs;
use repeated::Frequency;

/// The log must hold the remarks of this program alone. Only the back end knows which operations it
/// leaves to the runtime, so the caller says.
pub fn run(program: &Program, log: &mut Log, is_left_to_runtime: fn(&Operation) -> bool) {
    let flow = Flow::of(program);
    withdraw(program, &flow.census, log);
    let frequencies = repeated::frequencies(program, &flow);
    let mut costs = Costs { program, causes: Causes::of(program, &flow), log, is_left_to_runtime };
    costs.closures();
    for (_, cont) in flow.census.all_conts().filter(|&(_, cont)| frequencies[cont] != Frequency::Seldom) {
        let is_repeated = frequencies[cont] == Frequency::Repeated;
        if is_repeated {
            program[cont].lets().for_each(|(var, operation)| costs.operation(Some(var), operation));
        }
        match &program[cont].exit {
            Exit::Branch(test, _) if is_repeated => costs.operation(None, test),
            Exit::Call(call) if is_repeated => costs.repeated_call(call),
            Exit::Call(call) => costs.unknown_call(call),
            _ => {}
        }
    }
}

fn withdraw(program: &Program, census: &Census, log: &mut Log) {
    let Some(remarks) = &mut log.remarks else { return };
    let calls = census.all_conts().filter_map(|(_, cont)| match &program[cont].exit {
        Exit::Call(call) if call.callee.as_fun().is_some() => Some((Rule::BetaK, call.origin)),
        _ => None,
    });
    let origins = calls.chain(census.funs.iter().map(|&fun| (Rule::EtaW, program[fun].origin)));
    let left: FxHashSet<(Rule, Span)> = origins
        .filter_map(|(rule, origin)| Some((rule, program.origins.places(origin).next()?.span)))
        .collect();
    remarks.retain(|remark| match (remark.kind, remark.rule, remark.places.first()) {
        (Kind::Missed, Rule::BetaK | Rule::EtaW, Some(&(span, _))) => left.contains(&(remark.rule, span)),
        _ => true,
    });
}
