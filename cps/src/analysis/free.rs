//! What each function uses that is bound outside it.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use super::Census;
use crate::ir::*;

/// In a deep nest of functions the answer grows as the square of the source. So many take a gigabyte.
const MAX_FREE_ATOMS: usize = 1 << 27;

pub struct FreeAtoms {
    /// The first function and the reachable functions of each `letfun`, the enclosing ones first.
    pub letfuns: Vec<(Fun, Vec<Fun>)>,
    /// The variables and functions that it, or any function inside it, uses. A recursive one uses itself.
    pub of_function: SecondaryMap<Fun, Vec<Atom>>,
}

impl FreeAtoms {
    /// None if they are too many to list.
    pub fn of(program: &Program, census: &Census) -> Option<FreeAtoms> {
        let (letfuns, mut total) = (letfuns(program, census), 0);
        let mut free: SecondaryMap<Fun, Vec<Atom>> = SecondaryMap::new();
        for &fun in letfuns.iter().rev().flat_map(|(_, funs)| funs) {
            let (mut used, mut bound) = (Vec::new(), FxHashSet::default());
            for continuation in census.conts[fun].iter().map(|&cont| &program[cont]) {
                bound.extend(continuation.bound().map(Atom::Var));
                continuation.for_each_atom(|atom| used.push(atom));
                for inner in continuation.funs() {
                    bound.insert(Atom::Fun(inner));
                    used.extend(&free[inner]);
                }
            }
            used.retain(|atom| atom.as_literal().is_none() && bound.insert(*atom));
            used.shrink_to_fit();
            total += used.len();
            if total > MAX_FREE_ATOMS {
                return None;
            }
            free[fun] = used;
        }
        Some(FreeAtoms { letfuns, of_function: free })
    }
}

fn letfuns(program: &Program, census: &Census) -> Vec<(Fun, Vec<Fun>)> {
    let mut letfuns = vec![(program.main, vec![program.main])];
    let mut next = 0;
    while let Some((_, funs)) = letfuns.get(next) {
        let mut inner = Vec::new();
        for statement in funs.iter().flat_map(|&fun| &census.conts[fun]).flat_map(|&cont| &program[cont].body)
        {
            if let Statement::Funs(funs) = statement {
                let reached: Vec<Fun> = funs.iter().copied().filter(|&fun| census.is_reached(fun)).collect();
                inner.extend((!reached.is_empty()).then(|| (funs[0], reached)));
            }
        }
        letfuns.extend(inner);
        next += 1;
    }
    letfuns
}
