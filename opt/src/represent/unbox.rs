//! Representations: flonums that are computed travel as bare doubles, through joins, known calls and
//! results, and variables that never point into the heap are not roots.
//!
//! This is the last pass, since the others may bind a parameter to a value of any type.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;
use thence_cps::*;
use thence_runtime::Type;

use crate::context::Optimizer;
use crate::report::describe;
use crate::report::{Log, Rule};
use crate::represent::types::Bindings;
use crate::specialize::speculate::computes_on_flonums;
use thence_cps::analysis::calls::{Transfer, calls_of, transfers};

pub(crate) fn run(Optimizer { program, log, bindings, .. }: &mut Optimizer) {
    let Some(bindings) = bindings else { return };
    let census = Census::of(program);
    unbox_results(program, log, &census, bindings);
    for var in computed_flonums(program, &census, bindings) {
        let message = || format!("{} is kept as a bare double", describe(program, var));
        program[var].unboxed = log.rewrite(program, Rule::Unbox, program[var].origin, message);
    }
    let message = || "the collector need not see the variables that never point into the heap".to_owned();
    if log.rewrite(program, Rule::Unbox, Origin::NOWHERE, message) {
        for (var, &known) in bindings.vars.iter() {
            program[var].immediate = known != Type::NONE && known.within(Type::IMMEDIATE);
        }
    }
}

/// The flonums that come from arithmetic on some path. One that is only ever loaded and stored is
/// better left tagged.
fn computed_flonums(program: &Program, census: &Census, bindings: &Bindings) -> Vec<Var> {
    let (mut flows, mut pending) = (FxHashMap::<Var, Vec<Var>>::default(), Vec::new());
    for (_, cont) in census.all_conts() {
        pending.extend(
            program[cont].lets().filter(|(_, operation)| computes_on_flonums(operation)).map(|(var, _)| var),
        );
        for transfer in transfers(program, census, &program[cont].exit) {
            match (transfer, &program[cont].exit) {
                (Transfer::Passes(target, arguments), _) => {
                    let pairs = arguments.iter().zip(&program[target].parameters);
                    pairs.for_each(|(atom, &to)| {
                        atom.as_var().into_iter().for_each(|from| flows.entry(from).or_default().push(to))
                    });
                }
                (Transfer::Returns(next), Exit::Call(Call { callee: Atom::Fun(callee), .. }))
                    if program[*callee].returns_unboxed =>
                {
                    pending.push(program[next].parameters[0]);
                }
                _ => {}
            }
        }
    }
    let (mut seen, mut found) = (EntitySet::new(), Vec::new());
    while let Some(var) = pending.pop() {
        if bindings.vars[var] == Type::FLONUM && seen.insert(var) {
            found.push(var);
            pending.extend(flows.remove(&var).unwrap_or_default());
        }
    }
    found
}

/// Functions that are linked by tail calls share one representation of their result. A tail call into
/// them from outside waits for the double and tags it, which adds one frame, as none leads back out.
fn unbox_results(program: &mut Program, log: &mut Log, census: &Census, bindings: &Bindings) {
    let mut tail_callers: FxHashMap<Option<Fun>, Vec<(Fun, Cont)>> = FxHashMap::default();
    for &caller in &census.funs {
        for (cont, call) in calls_of(program, census, caller).filter(|(_, call)| call.next == Cont::RETURN) {
            tail_callers.entry(program.plain_callee(call)).or_default().push((caller, cont));
        }
    }
    let (mut chosen, mut excluded): (Vec<Fun>, Vec<Fun>) =
        census.funs.iter().partition(|&&fun| census.is_known(fun) && bindings.results[fun] == Type::FLONUM);
    let mut is_tagged = EntitySet::new();
    is_tagged.extend(excluded.iter().copied());
    let callers = |callee: Option<Fun>| tail_callers.get(&callee).into_iter().flatten().copied();
    excluded.extend(callers(None).map(|(caller, _)| caller).filter(|&caller| is_tagged.insert(caller)));
    while let Some(callee) = excluded.pop() {
        excluded.extend(
            callers(Some(callee)).map(|(caller, _)| caller).filter(|&caller| is_tagged.insert(caller)),
        );
    }
    chosen.retain(|&fun| !is_tagged.contains(fun));
    if !log.can_afford(chosen.len() as u64) {
        return;
    }
    for fun in chosen {
        let message = || format!("{} returns a bare double", describe(program, fun));
        program[fun].returns_unboxed = log.rewrite(program, Rule::Unbox, program[fun].origin, message);
        for (_, cont) in callers(Some(fun)).filter(|&(caller, _)| is_tagged.contains(caller)) {
            program.await_result(cont);
        }
    }
}
