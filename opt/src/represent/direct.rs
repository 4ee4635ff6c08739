//! Direct calls: where the closures of only one function reach a call, it goes straight to their code.
//!
//! ~~~text
//!    (define next! (let ((n 0)) (lambda () (set! n (+ n 1)) n)))   … (next!) …
//! ~~~
//!
//! The closure is still passed, for its free variables, but no code pointer is loaded and no count
//! checked. Expects the final facts, and claims only the code: `checks` claims that there is a procedure.

use thence_cps::*;

use crate::context::Optimizer;
use crate::flow::Flow;
use crate::report::Rule;
use crate::report::describe;
use thence_cps::analysis::calls::call_at;

pub(crate) fn run(Optimizer { program, log, .. }: &mut Optimizer, Flow { census, facts, .. }: &mut Flow) {
    for (_, cont) in census.all_conts() {
        let Some(&Call { callee: Atom::Var(var), origin, .. }) = call_at(program, cont) else { continue };
        let Some(fun) = facts.vars[var].code() else { continue };
        let message = || format!("only {} reaches this call, so it is direct", describe(program, fun));
        if log.rewrite(program, Rule::CheckRemoval, origin, message)
            && let Exit::Call(call) = &mut program[cont].exit
        {
            call.code = Some(fun);
        }
    }
}
