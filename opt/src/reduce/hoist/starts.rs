//! How far the main function has got before each other can run. The front end vouches for the read of a
//! global only where it stands, and a loop may start although it never gets there.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use thence_cps::*;

pub struct Starts {
    pub graph: Graph,
    dominators: Dominators,
    /// The first continuation of the main function that stores to each global.
    stores: FxHashMap<Global, usize>,
    /// For each function, one whose statements have all run before it is first mentioned, if one has.
    passed: SecondaryMap<Fun, Option<Option<usize>>>,
}

impl Starts {
    pub fn of(program: &Program, census: &Census) -> Starts {
        let graph = Graph::of(program, program[program.main].clauses[0].entry);
        let (dominators, mut stores, mut pending) = (graph.dominators(), FxHashMap::default(), Vec::new());
        for (position, &cont) in graph.conts.iter().enumerate() {
            let earlier = (position > 0).then(|| dominators.parents[position]);
            for (_, operation) in program[cont].lets() {
                if let Op::SetGlobal(global) = operation.op {
                    stores.entry(global).or_insert(position);
                }
                pending.extend(operation.arguments.iter().filter_map(|atom| Some((atom.as_fun()?, earlier))));
            }
            program[cont]
                .exit
                .for_each_atom(|atom| pending.extend(atom.as_fun().map(|fun| (fun, Some(position)))));
        }
        let mut passed: SecondaryMap<Fun, Option<Option<usize>>> = SecondaryMap::new();
        // The earliest first, so that few are visited twice.
        pending.reverse();
        while let Some((fun, place)) = pending.pop() {
            let both = passed[fun].map_or(place, |old| old.zip(place).map(|(a, b)| dominators.common(a, b)));
            if passed[fun].replace(both) != Some(both) {
                for &cont in &census.conts[fun] {
                    program[cont].for_each_atom(|atom| pending.extend(atom.as_fun().map(|fun| (fun, both))));
                }
            }
        }
        Starts { graph, dominators, stores, passed }
    }

    /// The place is a position in the main function, or else another function.
    pub fn is_initialized(&self, global: Global, place: Result<usize, Fun>) -> bool {
        let passed = place.map_or_else(
            |fun| self.passed[fun].flatten(),
            |position| Some(self.dominators.parents[position]),
        );
        self.stores
            .get(&global)
            .zip(passed)
            .is_some_and(|(&store, passed)| self.dominators.common(store, passed) == store)
    }

    /// Whether every path to the second position passes the first.
    pub fn dominates(&self, first: usize, second: usize) -> bool {
        self.dominators.common(first, second) == first
    }

    /// Whether the statements at this position have all run before the function can.
    pub fn precedes(&self, position: usize, fun: Fun) -> bool {
        self.passed[fun].flatten().is_some_and(|passed| self.dominates(position, passed))
    }
}
