//! Unrolling: a small recursive function is inlined once into itself.
//!
//! ~~~text
//!    (define (len x) (if (pair? x) (+ 1 (len (cdr x))) 0))
//! => (define (len x) (if (pair? x) (+ 1 (let ((y (cdr x))) (if (pair? y) (+ 1 (len (cdr y))) 0))) 0))
//! ~~~
//!
//! That halves the frames and returns, which are most of what such a function costs. It matters most
//! in deep recursion, where the processor no longer predicts returns.
//!
//! Leaves each copy bound just before its call, for shrinking to inline. It unfolds a recursive binding,
//! which the papers' calculus does not have, so its remark names none of their rules.

use thence_cps::*;

use crate::context::Optimizer;
use crate::edit::Copier;
use crate::edit::call_copy;
use crate::report::Rule;
use crate::report::describe;
use thence_cps::analysis::calls::calls_of;

const MAX_SIZE: usize = 24;
const MAX_GROWTH: usize = 40;

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let census = agenda.census(program);
    for fun in census.funs_where(|fun, digest| digest.callees().any(|callee| callee == fun)) {
        let continuations = || census.conts[fun].iter().map(|&cont| &program[cont]);
        let size: usize = continuations().map(Continuation::weight).sum();
        let (own, others): (Vec<_>, Vec<_>) =
            calls_of(program, &census, fun).partition(|(_, call)| program.plain_callee(call) == Some(fun));
        let sites: Vec<Cont> = own.into_iter().map(|(cont, _)| cont).collect();
        let is_simple = others.is_empty()
            && !program[fun].pinned
            && continuations().all(|cont| cont.funs().next().is_none());
        let message = || format!("inlined {} once into itself", describe(program, fun));
        let is_small = size <= MAX_SIZE && (1..=MAX_GROWTH).contains(&(size * sites.len()));
        if is_simple && is_small && log.rewrite(program, Rule::Specialize, program[fun].origin, message) {
            let copies: Vec<Fun> = sites.iter().map(|_| Copier::default().function(program, fun)).collect();
            sites.into_iter().zip(copies).for_each(|(cont, copy)| call_copy(program, cont, copy));
        }
    }
}
