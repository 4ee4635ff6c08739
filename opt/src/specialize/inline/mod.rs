//! Inlining, by size and within a budget.
//!
//! ~~~text
//!    (call f j x)   =>   (letfun f' (k x) body of f) (call f' j x)
//! ~~~
//!
//! The pass only copies the callee to the call, which is β_w. Shrinking then finds the copy used once, and
//! inlines it. Callees are done before their callers, so a size is what the callee has come to.

mod typed;

use cranelift_entity::SecondaryMap;
use thence_cps::*;

use crate::context::Optimizer;
use crate::edit::Copier;
use crate::edit::call_copy;
use crate::report::Rule;
use crate::report::describe;
use thence_cps::analysis::calls::{CallGraph, call_at};

/// Sizes count operations and calls. A function this small takes no more code than its call.
const TRIVIAL_SIZE: usize = 3;
const SMALL_SIZE: usize = 10;
/// The limit for a call in a loop or in a recursive function.
const HOT_SIZE: usize = 28;
/// The same, if the callee returns a new object, which the caller may never need to make.
const HOT_MAKER_SIZE: usize = 60;
/// No function grows past this by anything but trivial inlining.
const MAX_CALLER_SIZE: usize = 400;
/// One run adds at most half the program's size, and this much.
const SPARE_BUDGET: usize = 1500;

struct Inliner<'a, 'b> {
    optimizer: &'a mut Optimizer<'b>,
    census: &'a Census,
    calls: &'a CallGraph,
    /// With inner functions, and what has been copied in.
    sizes: SecondaryMap<Fun, usize>,
    budget: usize,
}

pub(crate) fn run(optimizer: &mut Optimizer) {
    let census = optimizer.latest.census(optimizer.program);
    let calls = CallGraph::of(optimizer.program, &census);
    let sizes = typed::sizes(optimizer.program, &census);
    let budget = sizes.values().sum::<usize>() / 2 + SPARE_BUDGET;
    let mut inliner = Inliner { optimizer, census: &census, calls: &calls, sizes, budget };
    calls.groups.iter().flatten().for_each(|&fun| inliner.caller(fun));
}

impl Inliner<'_, '_> {
    fn caller(&mut self, caller: Fun) {
        let program = &*self.optimizer.program;
        let runs_once = program[caller].home == HomeId::TOP_LEVEL;
        let mut sites = Vec::new();
        for clause in &program[caller].clauses {
            let graph = Graph::of(program, clause.entry);
            for (&cont, in_loop) in graph.conts.iter().zip(graph.in_loops()) {
                let Some(callee) = call_at(program, cont).and_then(|call| program.plain_callee(call)) else {
                    continue;
                };
                let limit = match () {
                    _ if in_loop || self.calls.recursive[caller] => HOT_SIZE,
                    _ if runs_once => TRIVIAL_SIZE,
                    _ => SMALL_SIZE,
                };
                sites.push((cont, callee, limit));
            }
        }
        // If the budget runs out, the hot calls have had it.
        sites.sort_by_key(|&(_, callee, limit)| (std::cmp::Reverse(limit), self.sizes[callee]));
        sites.into_iter().for_each(|(cont, callee, limit)| self.site(caller, cont, callee, limit));
        let inner = self.census.conts[caller].iter().flat_map(|&cont| self.optimizer.program[cont].funs());
        self.sizes[caller] +=
            inner.filter(|&fun| self.census.is_reached(fun)).map(|fun| self.sizes[fun]).sum::<usize>();
    }

    fn site(&mut self, caller: Fun, cont: Cont, callee: Fun, limit: usize) {
        let Optimizer { program, log, .. } = &mut *self.optimizer;
        let Some(call) = call_at(program, cont).cloned() else { return };
        let is_recursive = self.calls.recursive[callee];
        if !program.may_be_inlined(callee) || callee == caller || self.census.fun_uses[callee].all == 1 {
            return;
        }
        let size = self.sizes[callee];
        let makes = || self.census.conts[callee].iter().any(|&cont| returns_new_object(&program[cont]));
        let limit = if limit == HOT_SIZE && size > limit && makes() { HOT_MAKER_SIZE } else { limit };
        let name = || describe(program, callee);
        let objection = match () {
            _ if is_recursive && (size > SMALL_SIZE || mentions_itself(program, callee)) => {
                "it is recursive".to_owned()
            }
            _ if size > limit => format!("its size is {size}, and the limit here is {limit}"),
            _ if size > TRIVIAL_SIZE && self.sizes[caller] + size > MAX_CALLER_SIZE => {
                "the caller is already large".to_owned()
            }
            _ if size > TRIVIAL_SIZE && size > self.budget => "the program has grown enough".to_owned(),
            _ => String::new(),
        };
        if !objection.is_empty() {
            return log.missed(program, Rule::BetaK, call.origin, Origin::NOWHERE, || {
                format!("{} was not inlined: {objection}", name())
            });
        }
        if !log.rewrite(program, Rule::BetaW, call.origin, || format!("copied {} to this call", name())) {
            return;
        }
        self.budget = self.budget.saturating_sub(size.saturating_sub(TRIVIAL_SIZE));
        self.sizes[caller] += size.saturating_sub(2);
        let copy = Copier::default().function(program, callee);
        call_copy(program, cont, copy);
    }
}

fn mentions_itself(program: &Program, fun: Fun) -> bool {
    let mut mentioned = false;
    for cont in program.nest_of(fun).into_iter().flat_map(|(_, conts)| conts) {
        program[cont].for_each_atom(|atom| mentioned |= atom == fun.into());
    }
    mentioned
}

fn returns_new_object(continuation: &Continuation) -> bool {
    let Exit::Jump(Cont::RETURN, values) = &continuation.exit else { return false };
    continuation.lets().any(|(var, made)| values[0] == var.into() && made.is_constructor())
}
