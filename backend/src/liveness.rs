//! Which variables are live where.

use rustc_hash::FxHashSet;
use thence_cps::{Atom, Var};

use crate::first_order::Body;

/// For each block, the variables that are live on entry, apart from its parameters, in order.
pub fn live_in(body: &Body) -> Vec<Vec<Var>> {
    let mut defined: FxHashSet<(Var, usize)> = FxHashSet::default();
    let mut uses: Vec<(Var, usize)> = Vec::new();
    for (position, block) in body.blocks.iter().enumerate() {
        defined.extend(block.parameters.iter().map(|&var| (var, position)));
        block
            .steps
            .iter()
            .for_each(|step| step.for_each_definition(|var| _ = defined.insert((var, position))));
        block.for_each_use(|atom| uses.extend(atom.as_var().map(|var| (var, position))));
    }
    let binds = |var: Var, position: usize| defined.contains(&(var, position));
    uses.retain(|&(var, position)| !binds(var, position));
    body.graph.live_in(uses, binds)
}

/// The variables that die in a block, each with the count of steps after which it is dead. The
/// first to die comes last.
pub fn deaths(body: &Body, position: usize, live_in: &[Vec<Var>]) -> Vec<(usize, Var)> {
    let block = &body.blocks[position];
    let mut seen = FxHashSet::default();
    block.exit.for_each_atom(|atom| seen.extend(atom.as_var()));
    let mut successors = body.graph.successors[position].clone();
    successors.dedup();
    let mut deaths = Vec::new();
    let mut note = |steps: usize, var: Var| {
        if seen.insert(var) && successors.iter().all(|&next| live_in[next].binary_search(&var).is_err()) {
            deaths.push((steps, var));
        }
    };
    for (index, step) in block.steps.iter().enumerate().rev() {
        step.for_each_definition(|var| note(index + 1, var));
        step.for_each_use(|atom| {
            if let Atom::Var(var) = atom {
                note(index + 1, var);
            }
        });
    }
    block.parameters.iter().for_each(|&var| note(0, var));
    deaths
}
