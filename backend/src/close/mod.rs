//! Closure conversion.
//!
//! ~~~text
//!    (letfun f (k x) (let t (+ x y)) (jump k t))   (call g k f)
//! => (code f (k self x) (let y (field self 0)) (let t (+ x y)) (jump k t))
//!    (closures (c f y))   (call g k c)
//! ~~~

mod blame;
mod pack;
mod plan;
mod rotate;

use rustc_hash::FxHashMap;
use thence_cps::*;
use thence_verify::Verified;

use crate::JitError;
use crate::first_order::*;
use plan::Plan;

pub fn close(verified: Verified) -> Result<Unit, JitError> {
    let (tests_claims, mut program) = (verified.tests_claims(), verified.into_program());
    let mut census = Census::of(&program);
    let heirs = blame::keep_users_calls(&mut program, &mut census);
    if pack::pack_distant_variables(&mut program, &census) {
        census = Census::of(&program);
    }
    let plan = plan::plan(&mut program, &census)?;
    // Whether a call is plain depends on the callee's parameters, so those stay where they are.
    let codes: Vec<Code> = census
        .funs
        .iter()
        .map(|&fun| code(&mut program, &census, &plan, fun, heirs.contains(&fun)))
        .collect();
    let indices = codes.iter().enumerate().map(|(index, code)| (code.fun, index)).collect();
    Ok(Unit { program, codes, indices, tests_claims })
}

fn code(program: &mut Program, census: &Census, plan: &Plan, fun: Fun, is_heir: bool) -> Code {
    let known = census.is_known(fun);
    let clauses = program[fun].clauses.clone().into_iter().map(|clause| {
        let graph = rotate::rotate_loops(program, clause.entry);
        let mut blocks: Vec<Block> =
            graph.conts.iter().map(|&cont| block(program, census, plan, cont)).collect();
        if known {
            blocks[0].parameters.extend(plan.needs[fun].iter().copied());
        }
        let mut body = Body { arity: program.arity(clause), graph, blocks };
        mark_cold(&mut body);
        if let Some(closure) = &plan.reads[fun] {
            read_fields(&mut body, closure);
        }
        body
    });
    let convention =
        if known { Convention::Known } else { Convention::Generic(plan.needs[fun].first().copied()) };
    Code { fun, convention, is_heir, clauses: clauses.collect() }
}

fn block(program: &mut Program, census: &Census, plan: &Plan, cont: Cont) -> Block {
    let value = |atom: &mut Atom| {
        if let Some(&closure) = atom.as_fun().and_then(|fun| plan.needs[fun].first()) {
            *atom = closure.into();
        }
    };
    let mut steps = Vec::new();
    for statement in std::mem::take(&mut program[cont].body) {
        match statement {
            Statement::Let(var, mut operation) => {
                operation.arguments.iter_mut().for_each(value);
                steps.push(Step::Let(var, operation));
            }
            Statement::Funs(funs) => {
                let groups = funs.first().and_then(|first| plan.makes.get(first));
                steps.extend(groups.into_iter().flatten().cloned().map(Step::Closures));
            }
        }
    }
    let mut exit = std::mem::take(&mut program[cont].exit);
    match &mut exit {
        Exit::Call(Call { callee: Atom::Fun(callee), arguments, .. }) => {
            arguments.iter_mut().for_each(value);
            if census.is_known(*callee) {
                arguments.extend(plan.needs[*callee].iter().map(|&var| Atom::Var(var)));
            } else {
                arguments.insert(0, Atom::Fun(*callee));
                value(&mut arguments[0]);
            }
        }
        other => other.for_each_atom_mut(value),
    }
    Block { parameters: program[cont].parameters.clone(), steps, exit, cold: program[cont].cold }
}

/// A block is cold if it must end in an error, or if only cold blocks lead to it.
fn mark_cold(Body { graph, blocks, .. }: &mut Body) {
    let mut doomed = vec![false; blocks.len()];
    for position in (1..blocks.len()).rev() {
        let successors = &graph.successors[position];
        doomed[position] = match &blocks[position].exit {
            Exit::Stop(operation) => operation.inline().is_none(),
            Exit::Unreachable => true,
            _ => !successors.is_empty() && successors.iter().all(|&next| doomed[next]),
        };
    }
    for position in 1..blocks.len() {
        let reached_coldly =
            graph.predecessors[position].iter().all(|&from| from >= position || blocks[from].cold);
        blocks[position].cold |= doomed[position] || reached_coldly;
    }
}

/// Reads each free variable as late as it can, but before any loop, and before any call, so that the
/// closure does not keep alive what the rest of the function has no use for.
fn read_fields(Body { graph, blocks, .. }: &mut Body, closure: &Closure) {
    let dominators = graph.dominators();
    let mut latest: FxHashMap<Var, Option<usize>> = closure.fields.iter().map(|&var| (var, None)).collect();
    for (position, block) in blocks.iter().enumerate().rev() {
        block.for_each_use(|atom| {
            if let Some(place) = atom.as_var().and_then(|var| latest.get_mut(&var)) {
                *place = Some(place.map_or(position, |other| dominators.common(other, position)));
            }
        });
    }
    let mut too_late = graph.in_loops();
    let mut after_call = vec![false; blocks.len()];
    for position in 0..blocks.len() {
        let calls_in_loop = || graph.loop_body(position).into_iter().any(|inside| blocks[inside].calls());
        after_call[position] =
            graph.predecessors[position].iter().any(|&from| after_call[from] || blocks[from].calls())
                || graph.is_loop_header(position) && calls_in_loop();
        too_late[position] |= after_call[position];
    }
    let mut reads: FxHashMap<usize, Vec<Step>> = FxHashMap::default();
    for (index, &var) in closure.fields.iter().enumerate() {
        let Some(mut position) = latest[&var] else { continue };
        while too_late[position] {
            position = dominators.parents[position];
        }
        reads.entry(position).or_default().push(Step::Field { var, closure: closure.var, index });
    }
    for (position, steps) in reads {
        blocks[position].steps.splice(0..0, steps);
    }
}
