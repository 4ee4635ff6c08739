//! Inlining and specialization, within a budget.
//!
//! ~~~text
//!    (call f j x)   =>   (letfun f' (k x) body of f) (call f' j x)
//! ~~~
//!
//! The pass only copies the callee to the call, which is β_w. Shrinking then finds the copy used once, and
//! inlines it. A recursive function that is given a known procedure, and passes it on unchanged, is copied
//! too, with that procedure in place of the parameter. Callees are done before their callers.

use cranelift_entity::SecondaryMap;
use thence_cps::*;
use thence_runtime::Datum;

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
/// The limit for a call that passes a known procedure which the callee calls.
const HIGHER_ORDER_SIZE: usize = 90;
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
    let census = Census::of(optimizer.program);
    let calls = CallGraph::of(optimizer.program, &census);
    let sizes = super::typed::sizes(optimizer.program, &census);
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
        if program[callee].pinned || callee == caller || self.census.fun_uses[callee].all == 1 {
            return;
        }
        let size = self.sizes[callee];
        let procedures =
            if size <= HIGHER_ORDER_SIZE { procedure_arguments(program, &call, callee) } else { Vec::new() };
        let specializes = is_recursive && !procedures.is_empty() && !self.calls.together(caller, callee);
        let limit = if procedures.is_empty() { limit } else { HIGHER_ORDER_SIZE };
        let name = || describe(program, callee);
        let objection = match () {
            _ if is_recursive && !specializes && (size > SMALL_SIZE || mentions_itself(program, callee)) => {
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
        let specialty = procedures.first().filter(|_| specializes).map(|&(_, procedure)| procedure);
        let rule = if specializes { Rule::Specialize } else { Rule::BetaW };
        let message = || match specialty {
            Some(procedure) => format!("made a copy of {} for {}", name(), describe(program, procedure)),
            None => format!("copied {} to this call", name()),
        };
        if !log.rewrite(program, rule, call.origin, message) {
            return;
        }
        self.budget = self.budget.saturating_sub(size.saturating_sub(TRIVIAL_SIZE));
        self.sizes[caller] += size.saturating_sub(2);
        let copy = if specializes {
            specialized(program, callee, &procedures)
        } else {
            Copier::default().function(program, callee)
        };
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

/// The parameters that this call binds to known procedures, which the callee calls or passes on, and
/// which its calls to itself leave as they are.
fn procedure_arguments(program: &Program, call: &Call, callee: Fun) -> Vec<(Var, Atom)> {
    let is_procedure =
        |atom: Atom| atom.as_fun().is_some() || matches!(program.datum(atom), Some(Datum::Primitive(_)));
    if !call.arguments.iter().any(|&atom| is_procedure(atom)) {
        return Vec::new();
    }
    let conts: Vec<Cont> = program.nest_of(callee).into_iter().flat_map(|(_, conts)| conts).collect();
    let calls = || conts.iter().filter_map(|&cont| call_at(program, cont));
    let parameters = program[program[callee].clauses[0].entry].parameters.iter().copied();
    let pairs = parameters.zip(call.arguments.iter().copied()).enumerate();
    let useful = pairs.filter(|&(index, (var, atom))| {
        let own = || calls().filter(|call| program.plain_callee(call) == Some(callee));
        let passes = |call: &Call| {
            call.callee != callee.into()
                && call.callee.as_fun().is_some()
                && call.arguments.contains(&var.into())
        };
        is_procedure(atom)
            && calls().any(|call| call.callee == var.into() || passes(call))
            && own().all(|call| call.arguments[index] == var.into())
    });
    useful.map(|(_, pair)| pair).collect()
}

fn specialized(program: &mut Program, original: Fun, procedures: &[(Var, Atom)]) -> Fun {
    let atoms = procedures.iter().map(|&(var, atom)| (var.into(), atom)).collect();
    Copier { atoms, ..Copier::default() }.recursive_function(program, original)
}
