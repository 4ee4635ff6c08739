//! The sizes by which functions are inlined, in which an `fx` or `fl` operation counts as its generic twin does.
//!
//! Such an operation is a built-in procedure that tests its operands, and stops if one fails. Most of those
//! tests are gone once types are known, but that is after inlining.

use cranelift_entity::SecondaryMap;
use thence_cps::*;
use thence_runtime::Primitive;

/// A built-in operation that calls nothing and is no larger than this counts as one.
const LARGEST_OPERATION: usize = 12;

pub(super) fn sizes(program: &Program, census: &Census) -> SecondaryMap<Fun, usize> {
    let failures = ["%not-fixnums", "%not-flonums"].map(|name| Some(Primitive::builtin(name)));
    let fails = |cont: Cont| {
        cont != Cont::RETURN
            && matches!(&program[cont].exit, Exit::Stop(it) if failures.contains(&it.primitive()))
    };
    let checks = |cont: Cont| match program[cont].exit {
        Exit::Branch(_, targets) => targets.into_iter().any(fails),
        _ => fails(cont),
    };
    let mut sizes = SecondaryMap::new();
    for &fun in &census.funs {
        let conts = || census.conts[fun].iter().copied();
        let size = conts().map(|cont| program[cont].weight() - usize::from(checks(cont))).sum();
        let is_operation = program.home(fun).builtin
            && size <= LARGEST_OPERATION
            && conts().any(fails)
            && !conts().any(|cont| matches!(program[cont].exit, Exit::Call(_)));
        sizes[fun] = if is_operation { 1 } else { size };
    }
    sizes
}
