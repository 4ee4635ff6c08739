//! Dynamic scopes become lexical: what runs under a `guard`, `parameterize`, `dynamic-wind` or `call/cc` is
//! copied for it, and the copy knows its handler, its parameters and its way out.
//!
//! ~~~text
//!    (define (f x) (if (odd? x) (raise 'odd) (* x (p))))
//!    (guard (e ((symbol? e) 0)) (parameterize ((p 2)) (f n)))
//! => (if (odd? n) 0 (* n 2))
//! ~~~
//!
//! | In the copy | Becomes |
//! |---|---|
//! | A read of a parameter that is bound, and never assigned | Its value |
//! | A `raise` that the clauses are sure to catch, or a call of the continuation | A return of a *signal*, a record that each caller hands on until it lands at the scope |
//! | A call of a known function that does any of these | A call of a copy |
//!
//! If nothing else in there could tell that the scope is set up, it is *dissolved*, and is not. An operation
//! that may fail could tell, through a handler. So it is guarded, and where a guard does not hold, the scopes
//! are set up around that operation alone. A full stack can be caught too, so a recursion keeps its scope
//! in any program that has a handler.
//!
//! Inlining and jump threading then turn most signals into jumps.

mod fallback;
mod rewrite;
mod signals;
mod survey;

use std::collections::BinaryHeap;

use cranelift_entity::EntitySet;
use thence_cps::analysis::calls::call_at;
use thence_cps::*;

use crate::context::Optimizer;
use crate::edit::make_ordinary;
use crate::report::Rule;
use rewrite::Rewriter;
use survey::Survey;

/// In all, the pass copies at most a quarter of the program, and so many operations more.
const SPARE_BUDGET: usize = 2500;

/// No later pass knows a read of a parameter by its meaning, so those that are left may be inlined.
pub(crate) fn open_reads(Optimizer { program, log, .. }: &mut Optimizer) {
    let is_read = |home: &Home| home.intrinsic == Some(Intrinsic::ReadParameter);
    let Some(read) = program.funs.keys().find(|&fun| is_read(program.home(fun))) else { return };
    let message = || "opened the reads of parameters to inlining".to_owned();
    if log.rewrite(program, Rule::Scope, program[read].origin, message) {
        make_ordinary(program, is_read);
    }
}

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let census = agenda.census(program);
    let Some(mut survey) = Survey::of(program, &census) else { return };
    let size: u32 = census.funs.iter().map(|&fun| census.fun_uses[fun].size).sum();
    let mut budget = size as usize / 4 + SPARE_BUDGET;

    // Callers come first, so that a function is copied for their scopes before its own are rewritten.
    let mut pending = BinaryHeap::from([(survey.rank(program.main), program.main)]);
    let (mut seen, mut done) = (EntitySet::new(), EntitySet::new());
    while let Some((_, fun)) = pending.pop() {
        let sites = if done.contains(fun) { Vec::new() } else { repeated_calls(program, fun) };
        for cont in sites {
            let Some(site) = call_at(program, cont).and_then(|call| survey.scope_of(program, call)) else {
                continue;
            };
            let mut rewriter = Rewriter::new(program, log, &mut survey, &mut done);
            budget -= rewriter.outermost(fun, cont, site, budget);
        }
        for cont in program.conts_of(fun) {
            program[cont].for_each_atom(|atom| {
                pending.extend(atom.as_fun().filter(|&it| seen.insert(it)).map(|it| (survey.rank(it), it)))
            });
        }
    }
}

/// The continuations that end in a call of an operator, but for those that the top level runs once.
fn repeated_calls(program: &Program, fun: Fun) -> Vec<Cont> {
    let calls_operator = |cont: Cont| {
        let callee = call_at(program, cont).and_then(|call| program.plain_callee(call));
        callee.is_some_and(|callee| program.is_operator(callee)) && !program[cont].cold
    };
    let mut conts = Vec::new();
    for clause in &program[fun].clauses {
        let graph = Graph::of(program, clause.entry);
        let all = graph.conts.iter().copied().zip(graph.in_loops());
        let repeated = all.filter(|&(_, in_loop)| in_loop || program[fun].home != HomeId::TOP_LEVEL);
        conts.extend(repeated.map(|(cont, _)| cont).filter(|&cont| calls_operator(cont)));
    }
    conts
}
