//! Liveness of chosen variables, which may be bound more than once.

use rustc_hash::FxHashSet;

use super::Graph;
use crate::ir::*;

/// For each continuation, which of these variables it may use before it binds them.
pub fn live_in(program: &Program, graph: &Graph, vars: &FxHashSet<Var>) -> Vec<Vec<Var>> {
    let (mut binds, mut uses) = (FxHashSet::default(), Vec::new());
    for (position, &cont) in graph.conts.iter().enumerate() {
        let continuation = &program[cont];
        binds.extend(
            continuation.parameters.iter().filter(|var| vars.contains(var)).map(|&var| (var, position)),
        );
        let mut note = |atom: Atom, binds: &FxHashSet<(Var, usize)>| {
            uses.extend(
                atom.as_var()
                    .map(|var| (var, position))
                    .filter(|key| vars.contains(&key.0) && !binds.contains(key)),
            );
        };
        for (var, operation) in continuation.lets() {
            operation.arguments.iter().for_each(|&atom| note(atom, &binds));
            binds.extend(vars.contains(&var).then_some((var, position)));
        }
        continuation.exit.for_each_atom(|atom| note(atom, &binds));
    }
    graph.live_in(uses, |var, position| binds.contains(&(var, position)))
}
