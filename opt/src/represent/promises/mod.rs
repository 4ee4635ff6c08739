//! A promise that is forced at most once need not remember its value, so it is only its thunk.
//!
//! ~~~text
//!    (define (from n) (cons n (delay (from (+ n 1)))))        … (force (cdr s)) …
//! => (define (from n) (cons n (lambda () (from (+ n 1)))))    … ((cdr s)) …
//! ~~~
//!
//! A lazy stream that is walked once then compiles like one of closures. The pass rewrites a copy of the program,
//! and keeps the rewrite where [`once`] finds that no thunk can be called twice. The promises that meet at a
//! `force` form a *web*, which is rewritten whole or not at all.
//!
//! Leaves `delay` and `force` as ordinary procedures, which may be inlined.

mod once;

use rustc_hash::FxHashMap;
use thence_cps::analysis::calls::call_at;
use thence_cps::analysis::{Reentry, components};
use thence_cps::*;
use thence_runtime::Type;
use thence_verify::facts::Fact;

use crate::context::Optimizer;
use crate::edit::make_ordinary;
use crate::flow::Flow;
use crate::report::{Log, Rule};

/// Each web takes a walk over the program, and all of them visit at most so many continuations.
const MAX_WORK: usize = 1 << 20;

pub(crate) fn run(Optimizer { program, log, .. }: &mut Optimizer) {
    let is_lazy = |home: &Home| matches!(home.intrinsic, Some(Intrinsic::Delay | Intrinsic::Force));
    if program.origins.homes.values().any(is_lazy) {
        forget_values(program, log);
        make_ordinary(program, is_lazy);
    }
}

fn forget_values(program: &mut Program, log: &mut Log) {
    let census = Census::of(program);
    let sites = |wanted: Intrinsic| -> Vec<(Cont, Call)> {
        let calls = census.all_conts().filter_map(|(_, cont)| Some((cont, call_at(program, cont)?.clone())));
        calls
            .filter(|(_, call)| {
                program.plain_callee(call).is_some_and(|it| program.home(it).intrinsic == Some(wanted))
            })
            .collect()
    };
    let (mut delays, forces) = (sites(Intrinsic::Delay), sites(Intrinsic::Force));
    delays.retain(|(_, call)| call.arguments[0].as_fun().is_some_and(|fun| census.fun_uses[fun].all == 1));
    if delays.is_empty() {
        return;
    }
    let (trial, calls) = as_thunks(program, &delays, &forces);
    let flow = Flow::following_records(&trial);
    let thunks: Vec<Fun> = delays.iter().filter_map(|(_, call)| call.arguments[0].as_fun()).collect();

    // Delays and forces are numbered together, and each force is linked with the thunks that it meets.
    let (mut links, mut is_mixed) =
        (vec![Vec::new(); delays.len() + forces.len()], vec![false; forces.len()]);
    let positions: FxHashMap<Fun, usize> = thunks.iter().copied().zip(0..).collect();
    let mut meets_procedure = false;
    for (force, (_, call)) in forces.iter().enumerate() {
        let operand = call.arguments[0].as_var().map_or(Fact::ANY, |var| flow.facts.vars[var]);
        is_mixed[force] = !operand.ty.within(Type::PROCEDURE) || operand.sources.is_unknown();
        meets_procedure |= call.arguments[0].as_fun().is_some();
        for fun in operand.sources.members().iter().filter_map(|source| source.fun()) {
            meets_procedure |= !positions.contains_key(&fun);
            if let Some(&delay) = positions.get(&fun) {
                links[delay].push(delays.len() + force);
                links[delays.len() + force].push(delay);
            }
        }
    }
    let (may_reenter, mut work) = (Reentry::of(program, &census).is_possible(), 0);
    for web in components(&links) {
        let (own_delays, own_forces): (Vec<usize>, Vec<usize>) =
            web.into_iter().partition(|&at| at < delays.len());
        let own_forces = own_forces.iter().map(|at| at - delays.len());
        work += if own_delays.is_empty() { 0 } else { program.conts.len() };
        let outcome = match () {
            _ if own_delays.is_empty() => continue,
            _ if may_reenter => Err((Origin::NOWHERE, "a continuation or `eval` may force it again")),
            _ if meets_procedure || own_forces.clone().any(|at| is_mixed[at]) => {
                Err((Origin::NOWHERE, "`force` is given other values too"))
            }
            _ if work > MAX_WORK => Err((Origin::NOWHERE, "the program has too many")),
            _ => once::check(
                &trial,
                &flow,
                &own_delays.iter().map(|&at| thunks[at]).collect(),
                &own_forces.clone().map(|at| calls[at]).collect(),
            ),
        };
        let origins = own_delays.iter().map(|&at| delays[at].1.origin);
        if let Err((cause, reason)) = outcome {
            origins.for_each(|origin| {
                log.missed(program, Rule::Promise, origin, cause, || {
                    format!("this promise remembers its value: {reason}")
                })
            });
        } else if log.can_afford(own_delays.len() as u64) {
            let message = || "this promise is forced at most once, so it is only its thunk".to_owned();
            origins.for_each(|origin| _ = log.rewrite(program, Rule::Promise, origin, message));
            own_delays.iter().for_each(|&at| program[delays[at].0].exit = thunk_itself(&delays[at].1));
            own_forces.for_each(|at| program[forces[at].0].exit = call_of_thunk(&forces[at].1));
        }
    }
}

fn thunk_itself(delay: &Call) -> Exit {
    Exit::jump(delay.next, [delay.arguments[0]])
}

fn call_of_thunk(force: &Call) -> Exit {
    Exit::call(force.arguments[0], [], force.next, force.origin)
}

/// A copy of the program in which each promise is its thunk, and `force` calls a procedure. Also the
/// continuation that makes that call, for each force.
fn as_thunks(program: &Program, delays: &[(Cont, Call)], forces: &[(Cont, Call)]) -> (Program, Vec<Cont>) {
    let mut trial = program.clone();
    delays.iter().for_each(|(cont, call)| trial[*cont].exit = thunk_itself(call));
    let split = |(cont, call): &(Cont, Call)| {
        let [thunk, other] =
            [call_of_thunk(call), Exit::Call(call.clone())].map(|exit| trial.continuation([], exit));
        trial[*cont].exit =
            Exit::Branch(Operation::builtin("procedure?", [call.arguments[0]], call.origin), [thunk, other]);
        thunk
    };
    let calls = forces.iter().map(split).collect();
    (trial, calls)
}
