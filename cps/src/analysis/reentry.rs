//! Which calls may return more than once.

use cranelift_entity::SecondaryMap;

use super::Census;
use super::calls::CallGraph;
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
            census.digests[fun].captures_continuation && program.home(fun).intrinsic != Some(Intrinsic::Try)
        };
        let unknown = !program.alone || census.funs.iter().any(|&fun| does(fun));
        let mut reentry = Reentry { known: SecondaryMap::new(), unknown };
        if unknown {
            for group in CallGraph::of(census).groups {
                let may = group.iter().any(|&fun| {
                    let digest = &census.digests[fun];
                    does(fun) || digest.calls_value || digest.callees().any(|callee| reentry.known[callee])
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
