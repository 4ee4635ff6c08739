//! The call graph of the functions that are called by name.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::{Census, components};
use crate::ir::*;

pub struct CallGraph {
    /// The strongly connected groups, each after those that it calls or binds.
    pub groups: Vec<Vec<Fun>>,
    /// Whether a function may call itself, directly or not.
    pub recursive: SecondaryMap<Fun, bool>,
    group_of: SecondaryMap<Fun, usize>,
}

impl CallGraph {
    pub fn of(census: &Census) -> CallGraph {
        let mut index: SecondaryMap<Fun, usize> = SecondaryMap::new();
        census.funs.iter().enumerate().for_each(|(position, &fun)| index[fun] = position);
        let successors: Vec<SmallVec<[usize; 4]>> = (census.funs.iter())
            .map(|&fun| {
                let digest = &census.digests[fun];
                let inner = digest.inner.iter().copied().filter(|&fun| census.is_reached(fun));
                digest.callees().chain(inner).map(|fun| index[fun]).collect()
            })
            .collect();
        let mut graph =
            CallGraph { groups: Vec::new(), recursive: SecondaryMap::new(), group_of: SecondaryMap::new() };
        for group in components(&successors) {
            for &member in &group {
                graph.recursive[census.funs[member]] =
                    group.len() > 1 || successors[member].contains(&member);
                graph.group_of[census.funs[member]] = graph.groups.len();
            }
            graph.groups.push(group.into_iter().rev().map(|member| census.funs[member]).collect());
        }
        graph
    }

    pub fn together(&self, a: Fun, b: Fun) -> bool {
        self.group_of[a] == self.group_of[b]
    }
}

/// A function's own calls, each with the continuation that it ends.
pub fn calls_of<'a>(
    program: &'a Program,
    census: &'a Census,
    fun: Fun,
) -> impl Iterator<Item = (Cont, &'a Call)> {
    census.conts[fun].iter().filter_map(|&cont| Some((cont, call_at(program, cont)?)))
}

#[inline]
pub fn call_at(program: &Program, cont: Cont) -> Option<&Call> {
    if let Exit::Call(call) = &program[cont].exit { Some(call) } else { None }
}

/// Where a continuation or a known function gets its arguments from.
pub enum Transfer<'a> {
    /// A jump or plain call, with the continuation whose parameters it binds.
    Passes(Cont, &'a [Atom]),
    /// A call returns to this continuation.
    Returns(Cont),
}

/// The bindings of parameters that an exit makes.
#[inline]
pub fn transfers<'a>(
    program: &'a Program,
    census: &Census,
    exit: &'a Exit,
) -> impl Iterator<Item = Transfer<'a>> + use<'a> {
    let (passes, returns) = match exit {
        Exit::Jump(target, arguments) => {
            ((*target != Cont::RETURN).then(|| Transfer::Passes(*target, arguments)), None)
        }
        Exit::Call(call) => {
            let known = program.plain_callee(call).filter(|&fun| census.is_known(fun));
            let passes = known.map(|fun| Transfer::Passes(program[fun].clauses[0].entry, &call.arguments));
            (passes, (call.next != Cont::RETURN).then_some(Transfer::Returns(call.next)))
        }
        _ => (None, None),
    };
    passes.into_iter().chain(returns)
}
