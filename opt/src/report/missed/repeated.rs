//! Which code runs again and again: that of loops and recursions, and all that they call.

use cranelift_entity::{EntitySet, SecondaryMap};
use thence_cps::analysis::calls::call_at;
use thence_cps::*;
use thence_runtime::primitive::Control;
use thence_verify::facts::{Cell, Source};

use crate::flow::Flow;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Frequency {
    /// It is never reached, or is a slow version, or leads only to an error.
    #[default]
    Seldom,
    Usual,
    Repeated,
}

pub fn frequencies(program: &Program, flow: &Flow) -> SecondaryMap<Cont, Frequency> {
    let Flow { census, facts, .. } = flow;
    // First each function alone.
    let mut frequencies = SecondaryMap::new();
    for clause in census.funs.iter().flat_map(|&fun| &program[fun].clauses) {
        let graph = Graph::of(program, clause.entry);
        for ((&cont, in_loop), is_usual) in
            graph.conts.iter().zip(graph.in_loops()).zip(usual(program, &graph))
        {
            if is_usual && facts.entries[cont].is_some() {
                frequencies[cont] = if in_loop { Frequency::Repeated } else { Frequency::Usual };
            }
        }
    }

    // Then what a loop or a recursion calls. An unknown call may go to any function that has leaked.
    let own = frequencies.clone();
    let usual_conts =
        |fun: Fun| census.conts[fun].iter().copied().filter(|&cont| own[cont] != Frequency::Seldom);
    let callees = |cont: Cont| match call_at(program, cont).map(|call| call.callee) {
        Some(Atom::Fun(fun)) => vec![fun],
        Some(Atom::Var(var)) => facts.vars[var].sources.members().iter().filter_map(|it| it.fun()).collect(),
        _ => Vec::new(),
    };
    let mut pending = recursive(census, |fun| usual_conts(fun).flat_map(callees).collect());
    let mut leaked: Vec<Fun> = census.funs[1..].to_vec();
    leaked.retain(|&fun| !facts.cell(Cell::Leaked(Source::closures(fun))).is_none());
    let mut repeated: Vec<Cont> = census.all_conts().map(|(_, cont)| cont).collect();
    repeated.retain(|&cont| own[cont] == Frequency::Repeated);
    let mut seen = EntitySet::new();
    while !(pending.is_empty() && repeated.is_empty()) {
        repeated.extend(pending.drain(..).filter(|&fun| seen.insert(fun)).flat_map(usual_conts));
        for cont in repeated.drain(..) {
            frequencies[cont] = Frequency::Repeated;
            pending.extend(callees(cont));
            let operator = call_at(program, cont).and_then(|call| call.callee.as_var());
            if operator.is_some_and(|var| facts.vars[var].sources.is_unknown()) {
                pending.append(&mut leaked);
            }
        }
    }
    frequencies
}

fn recursive(census: &Census, callees: impl Fn(Fun) -> Vec<Fun>) -> Vec<Fun> {
    let mut index: SecondaryMap<Fun, usize> = SecondaryMap::new();
    census.funs.iter().enumerate().for_each(|(position, &fun)| index[fun] = position);
    let successors: Vec<Vec<usize>> = census
        .funs
        .iter()
        .map(|&fun| callees(fun).into_iter().map(|callee| index[callee]).collect())
        .collect();
    let cycles = components(&successors)
        .into_iter()
        .filter(|group| group.len() > 1 || successors[group[0]].contains(&group[0]));
    cycles.flatten().map(|position| census.funs[position]).collect()
}

/// For each continuation, whether a path leads to it through none that is cold, and on to no sure error.
fn usual(program: &Program, graph: &Graph) -> Vec<bool> {
    let (mut usual, mut doomed) = (vec![false; graph.conts.len()], vec![false; graph.conts.len()]);
    for (position, &cont) in graph.conts.iter().enumerate().rev() {
        let successors = &graph.successors[position];
        doomed[position] = match &program[cont].exit {
            Exit::Stop(operation) => operation.effects().control == Control::Returns,
            _ => !successors.is_empty() && successors.iter().all(|&next| doomed[next]),
        };
    }
    for (position, &cont) in graph.conts.iter().enumerate() {
        let is_reached = position == 0 || graph.predecessors[position].iter().any(|&from| usual[from]);
        usual[position] = is_reached && !program[cont].cold && !doomed[position];
    }
    usual
}
