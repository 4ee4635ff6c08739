//! Fusion: a pipeline of list procedures runs as one loop, and makes no list.
//!
//! ~~~text
//!    (fold + 0 (map square (filter odd? (range 0 n))))
//! => (let loop ((i 0) (sum 0)) (cond ((>= i n) sum) ((odd? i) (loop (+ i 1) (+ (square i) sum))) (else (loop (+ i 1) sum))))
//! ~~~
//!
//! Each stage becomes a coroutine: where it would `cons` an element on to the rest of its result, it hands
//! that to the next stage, and where it would go on down its input, it asks the first stage for more.
//!
//! That interleaves the stages, which must not change the first error. So no stage may store or call, and each
//! operation that may fail after the first stage is guarded. If a guard does not hold, control goes back to
//! the pipeline as it was written, which starts afresh: nothing has happened that could be seen. Type analysis
//! removes the guards that it can. A pipeline that goes on longer than any stack could hold goes back too, so
//! that a list with no end is still an error.

mod stages;
mod weave;

use rustc_hash::FxHashSet;
use thence_cps::analysis::calls::call_at;
use thence_cps::*;

use crate::context::Optimizer;
use crate::edit::repair;
use crate::report::{Rule, describe};
use stages::Pipeline;

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let census = agenda.census(program);
    let mut plans = Vec::new();
    {
        let program = &**program;
        let captured = &census.captured;
        let makers: FxHashSet<Fun> =
            census.funs.iter().copied().filter(|&fun| stages::makes_list(program, &census, fun)).collect();
        let starts = |&cont: &Cont| {
            call_at(program, cont)
                .and_then(|call| program.plain_callee(call))
                .is_some_and(|it| makers.contains(&it))
        };
        for &fun in
            census.funs.iter().filter(|&fun| !makers.contains(fun) && census.conts[*fun].iter().any(starts))
        {
            for clause in &program[fun].clauses {
                let graph = Graph::of(program, clause.entry);
                let (mut pipelines, mut taken) = (Vec::new(), FxHashSet::default());
                for start in graph.conts.iter().copied().filter(starts) {
                    let Some(pipeline) = Pipeline::at(program, &census, &graph, &makers, start) else {
                        if let Some(call) = call_at(program, start).filter(|call| !taken.contains(&call.next))
                        {
                            log.missed(program, Rule::Fusion, call.origin, Origin::NOWHERE, || {
                                format!("{} makes its whole list, since no loop that only computes goes down it next", describe(program, call.callee))
                            });
                        }
                        continue;
                    };
                    let message = || {
                        format!(
                            "fused a pipeline of {} stages into one loop, which makes no list",
                            pipeline.stages.len() + 1
                        )
                    };
                    if !pipeline.conts().any(|cont| taken.contains(&cont))
                        && !pipeline.rebound(program).any(|var| captured.contains(var))
                        && log.rewrite(program, Rule::Fusion, pipeline.stages[0].call.origin, message)
                    {
                        taken.extend(pipeline.conts());
                        pipelines.push(pipeline);
                    }
                }
                plans.extend((!pipelines.is_empty()).then_some((clause.entry, pipelines)));
            }
        }
    }
    for (entry, pipelines) in plans {
        let mut twice = FxHashSet::default();
        // The last first, since one may start in the continuation that the one before it ends in.
        pipelines.iter().rev().for_each(|pipeline| weave::weave(program, pipeline, &mut twice));
        repair(program, entry, &twice);
    }
}
