//! Puts copies of functions in their places.

use rustc_hash::FxHashMap;
use thence_cps::*;

/// Makes the call at the end of `cont` a call of `copy`, bound just before it. Being called once, the
/// copy is then inlined by shrinking.
pub fn call_copy(program: &mut Program, cont: Cont, copy: Fun) {
    program[cont].body.push(Statement::Funs(vec![copy]));
    if let Exit::Call(call) = &mut program[cont].exit {
        call.callee = copy.into();
    }
}

/// Binds each new function beside the old one that it is listed under.
pub fn bind_beside(program: &mut Program, census: &Census, new: &FxHashMap<Fun, Vec<Fun>>) {
    if new.is_empty() {
        return;
    }
    let roots = new.values().flatten().flat_map(|&fun| program.conts_of(fun));
    let conts: Vec<Cont> = census.all_conts().map(|(_, cont)| cont).chain(roots).collect();
    let mut unbound: FxHashMap<Fun, &[Fun]> = new.iter().map(|(&old, funs)| (old, &funs[..])).collect();
    for cont in conts {
        if !program[cont].funs().any(|fun| unbound.contains_key(&fun)) {
            continue;
        }
        for statement in &mut program[cont].body {
            if let Statement::Funs(funs) = statement {
                let beside: Vec<Fun> =
                    funs.iter().filter_map(|fun| unbound.remove(fun)).flatten().copied().collect();
                funs.extend(beside);
            }
        }
    }
}
