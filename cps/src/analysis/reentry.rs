//! Which calls may return more than once.

use cranelift_entity::SecondaryMap;

use super::Census;
use super::calls::CallGraph;
use crate::ir::*;

/// Which calls may capture a continuation that includes their caller.
pub struct Reentry {
    known: SecondaryMap<Fun, bool>,
    unknown: bool,
    is_possible: bool,
}

impl Reentry {
    pub fn of(program: &Program, census: &Census) -> Reentry {
        // What `guard` captures is only used to leave it.
        let does = |fun: Fun| {
            census.digests[fun].captures_continuation && program.home(fun).intrinsic != Some(Intrinsic::Try)
        };
        let is_possible = !program.alone || census.funs.iter().any(|&fun| does(fun));
        let unknown = !program.alone && !program.evaluates_apart;
        let mut reentry = Reentry { known: SecondaryMap::new(), unknown, is_possible };
        let groups = if is_possible { CallGraph::of(census).groups } else { Vec::new() };
        // An unknown call may capture only if some function that is used as a value may.
        loop {
            for group in &groups {
                let may = group.iter().any(|&fun| {
                    let digest = &census.digests[fun];
                    does(fun)
                        || digest.calls_value && reentry.unknown
                        || digest.callees().any(|it| reentry.known[it])
                });
                group.iter().for_each(|&fun| reentry.known[fun] = may);
            }
            let mut mentions = groups.iter().flatten().flat_map(|&fun| &census.digests[fun].mentions);
            if reentry.unknown || !mentions.any(|it| !it.is_operator && reentry.known[it.fun]) {
                return reentry;
            }
            reentry.unknown = true;
        }
    }

    /// Whether any may.
    pub fn is_possible(&self) -> bool {
        self.is_possible
    }

    pub fn may_return_twice(&self, call: &Call) -> bool {
        call.callee.as_fun().map_or(self.unknown, |fun| self.known[fun])
    }
}
