//! Versions of a recursive function for small fixnums or for flonums, chosen by a test on entry.
//!
//! ~~~text
//!    (define (f n) (… (f (- n 1)) …))
//! => (define (f n) (if (%small? n) (f* n) (… (f (- n 1)) …)))   (define (f* n) (… (f* (- n 1)) …))
//! ~~~
//!
//! Sizes come from input, so inference alone cannot know what they are. Once the first call has been
//! tested, it can prove the rest.

use rustc_hash::FxHashMap;
use thence_cps::*;
use thence_runtime::Type;
use thence_runtime::primitive::Inline;

use super::guess::{Guess, Types};
use super::plan::Guard;
use super::{SMALL, step_of, test};
use crate::edit::Copier;
use crate::edit::bind_beside;
use crate::report::describe;
use crate::report::{Log, Rule};
use thence_cps::analysis::calls::calls_of;

const MAX_SIZE: u32 = 120;

pub fn version(
    program: &mut Program,
    log: &mut Log,
    census: &Census,
    types: &Types,
    guesses: &mut FxHashMap<Var, Guess>,
) {
    let mut versions = FxHashMap::default();
    for &fun in census.funs.iter().filter(|&&fun| census.fun_uses[fun].size <= MAX_SIZE) {
        let guards = guards(program, census, types, guesses, fun);
        let message = || {
            let kind = if guards.iter().any(|guard| matches!(guard, Guard::Flonum(..))) {
                "flonums"
            } else {
                "fixnums"
            };
            format!("made a version of {} for {kind}, with a test on entry", describe(program, fun))
        };
        if guards.is_empty() || !log.rewrite(program, Rule::Version, program[fun].origin, message) {
            continue;
        }
        let mut copier = Copier::default();
        let copy = copier.recursive_function(program, fun);
        for (old, new) in copier.atoms.iter().filter_map(|(old, new)| old.as_var().zip(new.as_var())) {
            guesses.get(&old).copied().inspect(|&guess| _ = guesses.insert(new, guess));
        }
        versions.insert(fun, vec![copy]);

        let generic = program[fun].clauses[0].entry;
        let parameters = std::mem::take(&mut program[generic].parameters);
        let entry = program.continuation(parameters.iter().copied(), Exit::Unreachable);
        let passed = test(program, entry, &guards, generic);
        program[passed].exit =
            Exit::call(copy.into(), parameters.into_iter().map(Atom::Var), Cont::RETURN, Origin::NOWHERE);
        program[fun].clauses[0].entry = entry;
    }
    bind_beside(program, census, &versions);
}

/// Tests for the parameters that the recursion computes with, and keeps of one kind.
fn guards(
    program: &Program,
    census: &Census,
    types: &Types,
    guesses: &FxHashMap<Var, Guess>,
    fun: Fun,
) -> Vec<Guard> {
    let own_calls: Vec<&Call> = calls_of(program, census, fun)
        .map(|(_, call)| call)
        .filter(|call| program.plain_callee(call) == Some(fun))
        .collect();
    let continuations = || census.conts[fun].iter().map(|&cont| &program[cont]);
    if own_calls.is_empty()
        || program[fun].pinned
        || continuations().any(|continuation| continuation.funs().next().is_some())
    {
        return Vec::new();
    }
    let definitions: FxHashMap<Var, &Operation> = continuations().flat_map(Continuation::lets).collect();
    let operations =
        || continuations().filter(|continuation| !continuation.cold).flat_map(Continuation::operations);
    let arithmetic = || {
        operations().filter(|operation| {
            operation.computes_on_flonums() && operation.inline() != Some(Inline::Inexact)
        })
    };
    // In a function that is mostly about something else, a second copy would not pay.
    if 4 * arithmetic().count() < operations().count() {
        return Vec::new();
    }
    let mut operands: Vec<Atom> =
        arithmetic().flat_map(|operation| operation.arguments.iter().copied()).collect();
    let entry = &program[program[fun].clauses[0].entry];
    if let Exit::Jump(header, arguments) = &entry.exit
        && *header != Cont::RETURN
    {
        let looped = program[*header]
            .parameters
            .iter()
            .zip(arguments)
            .filter(|(var, _)| operands.contains(&(**var).into()));
        operands.extend(looped.map(|(_, &atom)| atom).collect::<Vec<_>>());
    }
    let guard = |(index, &var): (usize, &Var)| {
        let mut made = own_calls.iter().filter_map(|call| definitions.get(&call.arguments[index].as_var()?));
        let (known, is_flonum) =
            (types[var], guesses.get(&var).is_some_and(|&guess| guess != Guess::Integer));
        let wanted = if is_flonum { Type::FLONUM } else { Type::FIXNUM };
        let keeps = made.all(|operation| {
            if is_flonum { operation.computes_on_flonums() } else { step_of(program, operation).is_some() }
        });
        let guard = if is_flonum { Guard::Flonum(var, None) } else { Guard::Is(var, SMALL) };
        (keeps && known != wanted && known.overlaps(wanted) && operands.contains(&var.into()))
            .then_some(guard)
    };
    entry.parameters.iter().enumerate().filter_map(guard).collect()
}
