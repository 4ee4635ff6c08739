//! Direct calls: where the closures of only one function reach a call, it goes straight to their code.
//!
//! ~~~text
//!    (define next! (let ((n 0)) (lambda () (set! n (+ n 1)) n)))   … (next!) …
//! ~~~
//!
//! The closure is still passed, for its free variables, but no code pointer is loaded and no count
//! checked. This comes after every pass that copies functions.

use thence_cps::*;

use crate::context::Optimizer;
use crate::report::Rule;
use crate::report::describe;
use thence_cps::analysis::calls::call_at;

pub(crate) fn run(Optimizer { program, log, bindings, .. }: &mut Optimizer) {
    let Some(bindings) = bindings else { return };
    let census = Census::of(program);
    for (_, cont) in census.all_conts() {
        let Some(&Call { callee: Atom::Var(var), origin, .. }) = call_at(program, cont) else { continue };
        // If the function no longer escapes, this call is never reached.
        let Some(fun) = bindings.code[var].filter(|&fun| !census.is_known(fun)) else { continue };
        let message = || format!("only {} reaches this call, so it is direct", describe(program, fun));
        if log.rewrite(program, Rule::CheckRemoval, origin, message)
            && let Exit::Call(call) = &mut program[cont].exit
        {
            call.code = Some(fun);
        }
    }
}
