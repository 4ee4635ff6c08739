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
use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::*;

use crate::context::Optimizer;
use crate::edit::Copier;
use crate::edit::call_copy;
use crate::report::Rule;
use crate::report::describe;
use thence_cps::analysis::calls::{CallGraph, call_at, calls_of};

/// Sizes count operations and calls. A function this small takes no more code than its call.
const TRIVIAL_SIZE: usize = 3;
const SMALL_SIZE: usize = 10;
/// The limit for a call in a loop or in a recursive function.
const HOT_SIZE: usize = 28;
/// The same, if the callee returns a new object, which the caller may never need to make.
const HOT_MAKER_SIZE: usize = 60;
/// No function grows past this by anything but trivial inlining.
const MAX_CALLER_SIZE: usize = 400;

struct Inliner<'a, 'b> {
    optimizer: &'a mut Optimizer<'b>,
    census: &'a Census,
    calls: &'a CallGraph,
    /// With inner functions, and what has been copied in.
    sizes: SecondaryMap<Fun, usize>,
    /// The highest price that the budget covers at every call.
    ceiling: usize,
}

struct Site {
    cont: Cont,
    callee: Fun,
    limit: usize,
}

impl Site {
    /// A copy of this size, against how often the call is likely to run.
    fn price(&self, size: usize) -> usize {
        size * HOT_SIZE / self.limit
    }
}

pub(crate) fn run(optimizer: &mut Optimizer) {
    let focus = optimizer.agenda.focus(optimizer.program);
    let (program, census) = (&*optimizer.program, &*focus.census);
    let calls = CallGraph::of(census);
    let sizes = typed::sizes(program, census);
    let mut sites: FxHashMap<Fun, Vec<Site>> =
        focus.affected().into_iter().map(|fun| (fun, sites_in(program, census, &calls, fun))).collect();
    let offers = sites.values().flatten().filter(|it| !calls.recursive[it.callee]);
    let ceiling = ceiling(offers.map(|it| (it, sizes[it.callee])), optimizer.inlining_budget);
    let mut inliner = Inliner { optimizer, census, calls: &calls, sizes, ceiling };
    for &fun in calls.groups.iter().flatten() {
        inliner.caller(fun, sites.remove(&fun).unwrap_or_default());
    }
}

fn sites_in(program: &Program, census: &Census, calls: &CallGraph, caller: Fun) -> Vec<Site> {
    let mut in_loops = FxHashSet::default();
    for clause in program[caller].clauses.iter().filter(|_| census.digests[caller].has_join) {
        let graph = Graph::of(program, clause.entry);
        in_loops.extend(graph.in_loops().into_iter().zip(graph.conts).filter(|it| it.0).map(|it| it.1));
    }
    let site = |(cont, call): (Cont, &Call)| {
        let callee = program.plain_callee(call)?;
        let limit = match () {
            _ if in_loops.contains(&cont) || calls.recursive[caller] => HOT_SIZE,
            _ if program[caller].home == HomeId::TOP_LEVEL => TRIVIAL_SIZE,
            _ => SMALL_SIZE,
        };
        (program.may_be_inlined(callee) && callee != caller && census.fun_uses[callee].all > 1)
            .then_some(Site { cont, callee, limit })
    };
    calls_of(program, census, caller).filter_map(site).collect()
}

/// When the budget cannot pay for every copy, the cheap ones get it, wherever in the program they are.
fn ceiling<'a>(offers: impl Iterator<Item = (&'a Site, usize)>, budget: usize) -> usize {
    let mut costs = [0; HOT_SIZE + 1];
    for (site, size) in offers.filter(|&(site, size)| size <= site.limit) {
        costs[site.price(size)] += size.saturating_sub(TRIVIAL_SIZE);
    }
    let mut total = 0;
    let is_too_dear = |cost: usize| {
        total += cost;
        total > budget
    };
    costs.into_iter().position(is_too_dear).unwrap_or(usize::MAX)
}

impl Inliner<'_, '_> {
    fn caller(&mut self, caller: Fun, mut sites: Vec<Site>) {
        sites.sort_by_key(|site| (std::cmp::Reverse(site.limit), self.sizes[site.callee]));
        sites.into_iter().for_each(|site| self.site(caller, site));
        let inner = self.census.digests[caller].inner.iter().filter(|&&fun| self.census.is_reached(fun));
        self.sizes[caller] += inner.map(|&fun| self.sizes[fun]).sum::<usize>();
    }

    fn site(&mut self, caller: Fun, site @ Site { cont, callee, limit }: Site) {
        let Optimizer { program, log, inlining_budget: budget, .. } = &mut *self.optimizer;
        let Some(call) = call_at(program, cont).cloned() else { return };
        let is_recursive = self.calls.recursive[callee];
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
            _ if size > TRIVIAL_SIZE && (size > *budget || site.price(size) > self.ceiling) => {
                "the program has grown enough".to_owned()
            }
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
        *budget = budget.saturating_sub(size.saturating_sub(TRIVIAL_SIZE));
        self.sizes[caller] += size.saturating_sub(2);
        let copy = Copier::default().function(program, callee);
        call_copy(program, cont, copy);
    }
}

fn mentions_itself(program: &Program, fun: Fun) -> bool {
    let mut conts = program.nest_of(fun).into_iter().flat_map(|(_, conts)| conts);
    conts.any(|cont| program[cont].mentions(|atom| atom == fun.into()))
}

fn returns_new_object(continuation: &Continuation) -> bool {
    let Exit::Jump(Cont::RETURN, values) = &continuation.exit else { return false };
    continuation.lets().any(|(var, made)| values[0] == var.into() && made.is_constructor())
}
