//! Which primitives get code of their own for their closures. A machine keeps that code for good.

use rustc_hash::FxHashSet;
use thence_cps::{Op, Operation, Origin, Variable};
use thence_runtime::abi::REGISTER_ARGUMENTS;
use thence_runtime::{Datum, Primitive};

use crate::first_order::Unit;
use crate::lower::runs_in_rust;

/// The primitives that a unit uses as values, each with its calls that have a common case.
pub fn wanted(unit: &mut Unit, done: &FxHashSet<Primitive>) -> Vec<(Primitive, Vec<Operation>)> {
    let mut primitives = Vec::new();
    for block in unit.codes.iter().flat_map(|code| code.blocks()).filter(|block| !block.cold) {
        block.for_each_use(|atom| {
            if let Some(&Datum::Primitive(primitive)) = unit.program.datum(atom)
                && !done.contains(&primitive)
                && !primitives.contains(&primitive)
            {
                primitives.push(primitive);
            }
        });
    }
    // The internal ones expect constants among their operands.
    primitives.retain(|primitive| !primitive.row().name.starts_with('%'));
    let vars = [(); REGISTER_ARGUMENTS].map(|()| unit.program.vars.push(Variable::default()));
    let calls = |primitive: Primitive| {
        let counts = [2, 1, 3, 4].into_iter().filter(|&count| primitive.row().signature.arity.accepts(count));
        let call = |count: usize| {
            Operation::new(
                Op::Primitive(primitive),
                vars[..count].iter().map(|&var| var.into()),
                Origin::NOWHERE,
            )
        };
        (primitive, Vec::from_iter(counts.map(call).filter(|call| !runs_in_rust(call))))
    };
    primitives.into_iter().map(calls).filter(|(_, calls)| !calls.is_empty()).collect()
}
