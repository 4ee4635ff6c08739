//! An error in a built-in procedure is reported at the user's call, which a tail call would forget.
//!
//! If the procedure is only called by name, and is sure to return without a tail call back out of the
//! library, its caller keeps its frame, which costs bounded space. Any other, such as `apply`, one that
//! captures its continuation or one that is passed as a value, is an *heir*: it inherits the site of its
//! call, as [`abi::Caller`] describes.
//!
//! [`abi::Caller`]: thence_runtime::abi::Caller

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::*;
use thence_runtime::SourceId;
use thence_runtime::primitive::Inline;

/// Makes the tail calls wait that can, and returns the heirs.
pub fn keep_users_calls(program: &mut Program, census: &mut Census) -> FxHashSet<Fun> {
    let tail_calls: Vec<(Fun, Cont, Option<Fun>)> = census
        .all_conts()
        .filter_map(|(fun, cont)| Some((fun, cont, tail_call(program, cont)?.callee.as_fun())))
        .collect();
    let is_builtin = |fun: Fun| program.home(fun).builtin || program.is_accessor(fun);
    let captures = |fun: Fun| {
        let mut operations = census.conts[fun].iter().flat_map(|&cont| program[cont].operations());
        program[fun].pinned && operations.any(|operation| operation.inline() == Some(Inline::Capture))
    };
    let open = census.funs.iter().filter(|&&fun| !is_builtin(fun) || !census.is_known(fun) || captures(fun));
    let unbounded = leading_to(open.copied(), &tail_calls);
    let heirs = unbounded.iter().flatten().copied().filter(|&fun| is_builtin(fun)).collect();
    for (caller, cont, callee) in tail_calls {
        let leaves_unbounded = unbounded.contains(&Some(caller)) && !unbounded.contains(&callee);
        if leaves_unbounded || caller == program.main && has_text(program, cont) {
            census.conts[caller].push(program.await_result(cont));
        }
    }
    heirs
}

fn tail_call(program: &Program, cont: Cont) -> Option<&Call> {
    match &program[cont].exit {
        Exit::Call(call) if call.next == Cont::RETURN => Some(call),
        _ => None,
    }
}

/// A form given to `eval` has none, and its last call must be a tail call.
fn has_text(program: &Program, cont: Cont) -> bool {
    let outermost = tail_call(program, cont).and_then(|call| program.origins.places(call.origin).last());
    outermost.is_some_and(|place| place.span.source != SourceId::default())
}

/// The functions from which tail calls may lead to one of these or to an unknown one, which is `None`.
fn leading_to(
    funs: impl Iterator<Item = Fun>,
    tail_calls: &[(Fun, Cont, Option<Fun>)],
) -> FxHashSet<Option<Fun>> {
    let mut callers: FxHashMap<Option<Fun>, Vec<Fun>> = FxHashMap::default();
    tail_calls.iter().for_each(|&(caller, _, callee)| callers.entry(callee).or_default().push(caller));
    let mut pending: Vec<Option<Fun>> = funs.map(Some).chain([None]).collect();
    let mut leading: FxHashSet<Option<Fun>> = pending.iter().copied().collect();
    while let Some(callee) = pending.pop() {
        let callers = callers.remove(&callee).unwrap_or_default();
        pending.extend(callers.into_iter().map(Some).filter(|&caller| leading.insert(caller)));
    }
    leading
}
