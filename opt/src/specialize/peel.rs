//! Base cases: a recursive function's first test moves to its callers.
//!
//! ~~~text
//!    (define (size t) (if (pair? t) (+ (size (car t)) (size (cdr t))) 1))
//! => (define (size* t) (+ (let ((a (car t))) (if (pair? a) (size* a) 1)) …))
//! ~~~
//!
//! Half the calls of a recursion over a tree end at once, and Cranelift would build a frame for each.
//! What the test shows about the arguments also holds throughout the rest.
//!
//! Expects tail calls to self not to be loops yet. Leaves the function as a wrapper round a worker, and a copy
//! of the wrapper bound before each recursive call, for shrinking to inline.

use rustc_hash::FxHashMap;
use thence_cps::*;

use crate::context::Optimizer;
use crate::edit::Copier;
use crate::edit::{bind_beside, call_copy};
use crate::report::Rule;
use crate::report::describe;
use thence_cps::analysis::calls::{CallGraph, call_at};

/// The most that is copied to each call.
const MAX_BASE_SIZE: usize = 6;
const MAX_CALLS: usize = 8;

/// The continuations from a function's entry to its base cases, and the one where the rest begins.
struct Base {
    /// Each test, then its base case.
    conts: Vec<Cont>,
    tests: Vec<Cont>,
    rest: Cont,
}

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let census = agenda.census(program);
    let graph = CallGraph::of(&census);
    let mut sites: FxHashMap<Fun, Vec<(Fun, Cont)>> = FxHashMap::default();
    for (caller, cont) in census.all_conts() {
        if let Some(callee) = call_at(program, cont).and_then(|call| program.plain_callee(call)) {
            sites.entry(callee).or_default().push((caller, cont));
        }
    }
    let mut workers = FxHashMap::default();
    for &fun in census.funs.iter().filter(|&&fun| graph.recursive[fun]) {
        let inner: Vec<Cont> = sites
            .get(&fun)
            .into_iter()
            .flatten()
            .filter(|(caller, _)| graph.together(*caller, fun))
            .map(|site| site.1)
            .collect();
        let waits =
            inner.iter().any(|&cont| call_at(program, cont).is_some_and(|call| call.next != Cont::RETURN));
        let Some(base) = base_of(program, &census, fun).filter(|_| waits && inner.len() <= MAX_CALLS) else {
            continue;
        };
        let message =
            || format!("the base case of {} is tested before each recursive call", describe(program, fun));
        if log.rewrite(program, Rule::Specialize, program[fun].origin, message) {
            workers.insert(fun, vec![split(program, fun, &base)]);
            for cont in inner {
                let copy = Copier::default().function(program, fun);
                call_copy(program, cont, copy);
            }
        }
    }
    bind_beside(program, &census, &workers);
}

fn base_of(program: &Program, census: &Census, fun: Fun) -> Option<Base> {
    let entry = program.plain_entry(fun).filter(|_| program.may_be_inlined(fun))?;
    let (mut conts, mut size, mut test) = (Vec::new(), 0, entry);
    let (mut tests, mut best) = (Vec::new(), None);
    let is_plain =
        |cont: Cont| program[cont].funs().next().is_none() && (cont == entry || census.cont_uses[cont] == 1);
    let returns = |cont: Cont| {
        is_plain(cont) && matches!(program[cont].exit, Exit::Jump(Cont::RETURN, _) | Exit::Stop(_))
    };
    // It may make one more test, as a walk down a list does to tell the end from an error.
    let base_from = |cont: Cont| match program[cont].exit {
        Exit::Branch(_, [a, b]) => (is_plain(cont) && returns(a) && returns(b)).then(|| vec![cont, a, b]),
        _ => returns(cont).then(|| vec![cont]),
    };
    while let Exit::Branch(_, [a, b]) = program[test].exit {
        let Some((base, rest)) =
            [(a, b), (b, a)].into_iter().find_map(|(base, rest)| Some((base_from(base)?, rest)))
        else {
            break;
        };
        size += base.iter().chain([&test]).map(|&cont| program[cont].weight()).sum::<usize>();
        if size > MAX_BASE_SIZE || !is_plain(test) || census.cont_uses[rest] != 1 {
            break;
        }
        tests.push(test);
        conts.extend([test].into_iter().chain(base));
        best = Some(Base { conts: conts.clone(), tests: tests.clone(), rest });
        test = rest;
    }
    best.filter(|_| program[entry].parameters.len() + MAX_BASE_SIZE <= thence_runtime::abi::MAX_ARGUMENTS)
}

/// Leaves the function its base cases, and returns a new one that does the rest.
fn split(program: &mut Program, fun: Fun, base: &Base) -> Fun {
    // The worker takes over the variables that the tests bind, as its parameters.
    let parameters: Vec<Var> = base.tests.iter().flat_map(|&cont| program[cont].bound()).collect();
    let entry = program.continuation(parameters.iter().copied(), Exit::jump(base.rest, []));
    let worker = program.function_like(fun, entry);

    // The wrapper is a copy of the tests and base cases, in which the rest is a call of the worker.
    let call = program.continuation([], Exit::Unreachable);
    let mut copier = Copier { conts: [(base.rest, call)].into_iter().collect(), ..Copier::default() };
    copier.continuations(program, &base.conts);
    let arguments = parameters.iter().map(|&var| copier.atom(var.into()));
    program[call].exit = Exit::call(worker.into(), arguments, Cont::RETURN, Origin::NOWHERE);
    program[fun].clauses[0].entry = copier.conts[&base.conts[0]];
    worker
}
