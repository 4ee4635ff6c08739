//! Which calls may return more than once.

use cranelift_entity::SecondaryMap;
use thence_runtime::primitive::Control;

use super::Census;
use super::calls::{CallGraph, calls_of};
use crate::ir::*;

/// Which calls may capture a continuation that includes their caller.
pub struct Reentry {
    known: SecondaryMap<Fun, bool>,
    unknown: bool,
}

impl Reentry {
    pub fn of(program: &Program, census: &Census) -> Reentry {
        // What `guard` captures is only used to leave it.
        let does = |fun: Fun| {
            program.home(fun).intrinsic != Some(Intrinsic::Try)
                && census.conts[fun]
                    .iter()
                    .flat_map(|&cont| program[cont].operations())
                    .any(|operation| operation.effects().control == Control::Captures)
        };
        let unknown = !program.alone || census.funs.iter().any(|&fun| does(fun));
        let mut reentry = Reentry { known: SecondaryMap::new(), unknown };
        if unknown {
            for group in CallGraph::of(program, census).groups {
                let may = group.iter().any(|&fun| {
                    does(fun)
                        || calls_of(program, census, fun).any(|(_, call)| reentry.may_return_twice(call))
                });
                group.into_iter().for_each(|fun| reentry.known[fun] = may);
            }
        }
        reentry
    }

    /// Whether any may.
    pub fn is_possible(&self) -> bool {
        self.unknown
    }

    pub fn may_return_twice(&self, call: &Call) -> bool {
        call.callee.as_fun().map_or(self.unknown, |fun| self.known[fun])
    }
}
