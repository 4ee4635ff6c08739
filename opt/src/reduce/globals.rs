//! Constant globals: a top-level variable that is only ever given one constant is that constant.
//!
//! ~~~text
//!    (let _ (set-global! size 8)) … (let n (global size)) (let v (make-vector n))
//! => (let _ (set-global! size 8)) … (let v (make-vector 8))
//! ~~~
//!
//! A read that may come before the definition stays, with its check.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use thence_cps::*;
use thence_runtime::primitive::Checks;

use crate::context::Optimizer;
use crate::edit::Substitution;
use crate::report::Rule;
use crate::report::describe;

#[derive(Clone, Copy, Default, PartialEq)]
enum Stored {
    #[default]
    Nothing,
    Only(Atom),
    Several,
}

pub(crate) fn run(Optimizer { program, log, .. }: &mut Optimizer) {
    let census = Census::of(program);
    let everywhere: FxHashSet<Fun> = program.top_level().iter().copied().collect();
    let lets = || census.all_conts().flat_map(|(_, cont)| program[cont].lets());
    let mut stored: SecondaryMap<Global, Stored> = SecondaryMap::new();
    for (_, cont) in census.all_conts() {
        for operation in program[cont].operations() {
            if let Op::SetGlobal(global) = operation.op {
                let value = operation.arguments[0];
                let is_constant = value.as_literal().is_some()
                    || value.as_fun().is_some_and(|fun| everywhere.contains(&fun));
                let agrees = [Stored::Nothing, Stored::Only(value)].contains(&stored[global]);
                stored[global] = if is_constant && agrees { Stored::Only(value) } else { Stored::Several };
            }
        }
    }
    let mut substitution = Substitution::default();
    for (var, operation) in
        lets().filter(|&(var, operation)| operation.skips(Checks::INITIALIZED) && census.var_uses[var] > 0)
    {
        if let Op::Global(global) = operation.op
            && let (
                Stored::Only(value),
                GlobalVariable { name, sharing: Sharing::Private | Sharing::Readable, .. },
            ) = (stored[global], program.globals[global])
            && log.rewrite(program, Rule::ConstantGlobal, operation.origin, || {
                format!("`{name}` is always {}", describe(program, value))
            })
        {
            substitution.insert(var, value);
        }
    }
    substitution.apply(program, &census);
}
