//! Jump threading: a path that already knows what a join will ask goes straight to the answer.
//!
//! ~~~text
//!    (let a (%record some x)) (jump j a) … (jump j #f) … (letcont j (r) (branch (%record? r some) j1 j2))
//! => (let a (%record some x)) (jump j1 a) … (jump j2)
//! ~~~
//!
//! This is what is left of options, results, steps and end-of-file marks once their procedures are inlined.
//! From each edge into a join it follows a [`Trace`], for as long as the tests on the way are settled, and
//! copies that as far as its last gain. Shrinking then folds the copy. Variables that the copy binds again
//! are repaired, so the code after the trace is shared.

mod trace;

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::analysis::calls::call_at;
use thence_cps::*;

use crate::context::Optimizer;
use crate::edit::{cut, repair};
use crate::report::{Log, Rule};
use trace::{Trace, Tracer};

/// A larger function is left as it is, since each repair takes time for all of it.
const MAX_SIZE: u32 = 3000;

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let (focus, mutation) = agenda.focus_on_objects(program);
    let funs = focus.census.funs_where(|fun, digest| {
        digest.has_join && focus.has_changed(fun) && focus.census.fun_uses[fun].size <= MAX_SIZE
    });
    funs.iter().for_each(|&fun| clear_joins(program, log, &focus.census, fun));
    let mut plans = Vec::new();
    {
        let program = &**program;
        let is_captured = |var: Var| focus.census.captured.contains(var);
        let is_frozen = |made: &Operation, position: usize| mutation.is_frozen(program, made, position);
        for clause in funs.iter().flat_map(|&fun| &program[fun].clauses) {
            let graph = Graph::of(program, clause.entry);
            let mut traces = Tracer::new(program, &graph, &is_captured, &is_frozen).traces();
            let message = || "one path knows the outcome here, so it no longer asks".to_owned();
            traces.retain(|trace| log.rewrite(program, Rule::KnownBranch, trace.origin, message));
            plans.extend((!traces.is_empty()).then_some((clause.entry, traces)));
        }
    }
    plans.into_iter().for_each(|(entry, traces)| follow(program, entry, &traces));
}

/// A join that calls its parameter may first make the procedures that it passes. They cannot be copied, so
/// those that need nothing of the join move ahead of it.
fn clear_joins(program: &mut Program, log: &mut Log, census: &Census, fun: Fun) {
    let calls_parameter = |cont: Cont| {
        call_at(program, cont)
            .and_then(|call| call.callee.as_var())
            .is_some_and(|var| program[cont].parameters.contains(&var))
    };
    let is_blocked = |&cont: &Cont| {
        census.cont_uses[cont] > 1 && program[cont].funs().next().is_some() && calls_parameter(cont)
    };
    let joins: Vec<Cont> = census.conts[fun].iter().copied().filter(is_blocked).collect();
    let Some(entry) = program.plain_entry(fun).filter(|_| !joins.is_empty()) else { return };
    let graph = Graph::of(program, entry);
    let dominators = graph.dominators();
    for join in joins {
        let (position, own): (usize, Vec<Atom>) =
            (graph.position(join), program[join].bound().map(Atom::Var).collect());
        let passes_procedure = |&from: &usize| matches!(&program[graph.conts[from]].exit, Exit::Jump(_, it) if it.iter().any(|it| it.as_fun().is_some()));
        let is_free = program[join]
            .funs()
            .all(|inner| program.free_atoms(inner).iter().all(|atom| !own.contains(atom)));
        let origin = call_at(program, join).map_or(Origin::NOWHERE, |call| call.origin);
        if is_free
            && !graph.is_loop_header(position)
            && graph.predecessors[position].iter().all(passes_procedure)
            && log.rewrite(program, Rule::Specialize, origin, || {
                "made these procedures before the choice of their receiver".to_owned()
            })
        {
            let (funs, lets): (Vec<_>, _) = std::mem::take(&mut program[join].body)
                .into_iter()
                .partition(|it| matches!(it, Statement::Funs(_)));
            program[join].body = lets;
            program[graph.conts[dominators.parents[position]]].body.extend(funs);
        }
    }
}

fn follow(program: &mut Program, entry: Cont, traces: &[Trace]) {
    // Copy every trace while the originals are whole. Each ends at a label, which a cut will define.
    let (mut cuts, mut twice, mut heads) =
        (FxHashMap::<(Cont, usize), Cont>::default(), FxHashSet::default(), Vec::new());
    for trace in traces {
        let mut next = None;
        for &cont in trace.conts.iter().rev() {
            let mut copy = program[cont].clone();
            copy.exit = match (next, copy.exit, trace.end) {
                (Some(next), Exit::Jump(_, arguments), _) => Exit::Jump(next, arguments),
                (Some(next), ..) => Exit::jump(next, []),
                (None, exit, None) => exit,
                (None, _, Some(0)) => {
                    copy.body.clear();
                    Exit::jump(cont, [])
                }
                (None, _, Some(index)) => {
                    copy.body.truncate(index);
                    Exit::jump(
                        *cuts
                            .entry((cont, index))
                            .or_insert_with(|| program.continuation([], Exit::Unreachable)),
                        [],
                    )
                }
            };
            twice.extend(copy.bound());
            next = Some(program.conts.push(copy));
        }
        heads.extend(next);
    }
    for (trace, head) in traces.iter().zip(heads) {
        let mut mentions = 0..;
        program[trace.from].exit.for_each_target_mut(|target| {
            *target = if mentions.next() == Some(trace.edge) { head } else { *target }
        });
    }
    let mut cuts: Vec<((Cont, usize), Cont)> = cuts.into_iter().collect();
    cuts.sort_unstable_by(|a, b| b.cmp(a));
    for ((cont, index), rest) in cuts {
        let after = cut(program, cont, index);
        program[rest].exit = Exit::jump(after, []);
    }
    repair(program, entry, &twice);
}
