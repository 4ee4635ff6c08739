//! Representations: flonums that are computed travel as bare doubles, through joins, known calls and
//! results, and so do words as bare words. Variables that never point into the heap are not roots.
//!
//! Expects the final facts, and keeps them true of the continuations that it adds.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;
use thence_cps::*;
use thence_runtime::Type;
use thence_runtime::primitive::Inline;
use thence_verify::Certificate;
use thence_verify::facts::{Fact, Path};
use thence_verify::rules::flonum_fields;

use crate::context::Optimizer;
use crate::flow::Flow;
use crate::report::describe;
use crate::report::{Log, Rule};
use thence_cps::analysis::calls::{Transfer, calls_of, transfers};

pub(crate) fn run(Optimizer { program, log, .. }: &mut Optimizer, Flow { census, survey, facts }: &mut Flow) {
    let mut flat: Vec<_> = flonum_fields(program, census, survey, facts).into_iter().collect();
    flat.sort_unstable_by_key(|(record_type, _)| record_type.as_u32());
    for (record_type, fields) in flat {
        let named = Some(Atom::Literal(record_type));
        let origin = (census.all_conts().flat_map(|(_, cont)| program[cont].operations()))
            .find(|it| it.inline() == Some(Inline::Record) && it.record_type() == named)
            .map_or(Origin::NOWHERE, |maker| maker.origin);
        let message =
            || "the fields of this record that hold only flonums keep them as bare doubles".to_owned();
        if log.rewrite(program, Rule::Flatten, origin, message) {
            program.flat_fields.insert(record_type, fields);
        }
    }
    let has_words = |fun: Fun| computes_in(program, census, fun, Rep::Word);
    let reps = if census.funs.iter().copied().any(has_words) {
        &[Rep::Double, Rep::Word][..]
    } else {
        &[Rep::Double]
    };
    for &rep in reps {
        unbox_results(program, log, census, facts, rep);
        for var in computed(program, census, facts, rep) {
            let message = || format!("{} is kept as a bare {}", describe(program, var), &rep.suffix()[1..]);
            if log.rewrite(program, Rule::Unbox, program[var].origin, message) {
                program[var].rep = rep;
            }
        }
    }
    let message = || "the collector need not see the variables that never point into the heap".to_owned();
    if log.rewrite(program, Rule::Unbox, Origin::NOWHERE, message) {
        let immediate =
            facts.vars.iter().filter(|(_, fact)| !fact.is_none() && fact.ty.within(Rep::Immediate.holds()));
        immediate.for_each(|(var, _)| program[var].rep = Rep::Immediate);
    }
}

/// Whether an operation has its result in this bare form first.
fn computes(program: &Program, operation: &Operation, rep: Rep) -> bool {
    match operation.inline() {
        Some(Inline::OnWords(_) | Inline::MultiplyThen(_)) => rep == Rep::Word,
        Some(Inline::DoublesRef) => rep == Rep::Double,
        _ => rep == Rep::Double && (operation.computes_on_flonums() || program.is_on_flat_field(operation)),
    }
}

fn computes_in(program: &Program, census: &Census, fun: Fun, rep: Rep) -> bool {
    census.conts[fun].iter().any(|&cont| program[cont].operations().any(|it| computes(program, it, rep)))
}

/// A word that is sure to be a fixnum is better held as one.
fn suits(fact: Fact, rep: Rep) -> bool {
    if rep == Rep::Word { fact.is_word() && fact.ty.overlaps(Type::BIGNUM) } else { fact.ty == Type::FLONUM }
}

/// The flonums or the words that come from arithmetic on some path. One that is only ever loaded and stored is
/// better left tagged.
fn computed(program: &Program, census: &Census, facts: &Certificate, rep: Rep) -> Vec<Var> {
    let computes = |operation: &Operation| computes(program, operation, rep);
    let (mut flows, mut pending) = (FxHashMap::<Var, Vec<Var>>::default(), Vec::new());
    for (_, cont) in census.all_conts() {
        pending.extend(program[cont].lets().filter(|(_, operation)| computes(operation)).map(|(var, _)| var));
        for transfer in transfers(program, census, &program[cont].exit) {
            match (transfer, &program[cont].exit) {
                (Transfer::Passes(target, arguments), _) => {
                    let pairs = arguments.iter().zip(&program[target].parameters);
                    pairs.for_each(|(atom, &to)| {
                        atom.as_var().into_iter().for_each(|from| flows.entry(from).or_default().push(to))
                    });
                }
                (Transfer::Returns(next), Exit::Call(Call { callee: Atom::Fun(callee), .. }))
                    if program[*callee].result == rep =>
                {
                    pending.push(program[next].parameters[0]);
                }
                _ => {}
            }
        }
    }
    let (mut seen, mut found) = (EntitySet::new(), Vec::new());
    while let Some(var) = pending.pop() {
        if suits(facts.vars[var], rep) && seen.insert(var) {
            found.push(var);
            pending.extend(flows.remove(&var).unwrap_or_default());
        }
    }
    found
}

/// Functions that are linked by tail calls share one representation of their result. A tail call into
/// them from outside waits for the result and tags it, which adds one frame, as none leads back out.
fn unbox_results(program: &mut Program, log: &mut Log, census: &Census, facts: &mut Certificate, rep: Rep) {
    let mut tail_callers: FxHashMap<Option<Fun>, Vec<(Fun, Cont)>> = FxHashMap::default();
    for &caller in &census.funs {
        for (cont, call) in calls_of(program, census, caller).filter(|(_, call)| call.next == Cont::RETURN) {
            tail_callers.entry(program.plain_callee(call)).or_default().push((caller, cont));
        }
    }
    let (mut chosen, mut excluded): (Vec<Fun>, Vec<Fun>) = census.funs.iter().partition(|&&fun| {
        // A word that is only passed on would be made into a bignum again.
        census.is_known(fun)
            && suits(facts.result(fun), rep)
            && (rep == Rep::Double || computes_in(program, census, fun, rep))
    });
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
        let message = || format!("{} returns a bare {}", describe(program, fun), &rep.suffix()[1..]);
        if log.rewrite(program, Rule::Unbox, program[fun].origin, message) {
            program[fun].result = rep;
        }
        for (caller, cont) in callers(Some(fun)).filter(|&(caller, _)| is_tagged.contains(caller)) {
            let next = program.await_result(cont);
            // A caller whose result was never this one's does not get here.
            if facts.result(caller).covers(&facts.result(fun)) {
                facts.vars[program[next].parameters[0]] = facts.result(fun);
                facts.entries[next] = Some(Path::default());
            }
        }
    }
}
