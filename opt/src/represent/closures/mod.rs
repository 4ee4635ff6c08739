//! Defunctionalization: a call that only a few procedures reach tests which one it has, and calls that by name.
//!
//! ~~~text
//!    (letfun f (k x) (let y (+ x n)) …) (let _ (vector-set! v 0 f))  …  (let g (vector-ref v 0)) (call g j 1)
//! => (let c (%record f-type n))         (let _ (vector-set! v 0 c))  …  (branch (%record? g f-type) j1 j2)
//!    (letcont j1 () (call f* j g 1))    (letfun f* (k c x) (let n (%record-ref c f-type 0)) (let y (+ x n)) …)
//! ~~~
//!
//! The call can then be inlined, and the record taken apart like any other (Cejtin, Jagannathan and Weeks,
//! "Flow-Directed Closure Conversion for Typed Languages", 2000). A procedure with no free variables stays
//! one, and is known by `eq?`. Any other becomes a record only if it has not leaked, and if nothing that it
//! reaches could tell: such a record prints as the procedure did, and `procedure?` is taught to know it.

mod choose;
mod lift;
mod rewrite;

use rustc_hash::FxHashMap;

use crate::context::Optimizer;
use crate::report::{Rule, describe};
use choose::{Choice, repeated_unknown_calls};

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let census = agenda.census(program);
    let repeated = repeated_unknown_calls(program, &census);
    if repeated.is_empty() {
        return;
    }
    let flow = agenda.flow(program);
    let hot = Choice::of(program, &flow, &repeated).hot;
    drop(flow);
    lift::producers(program, log, &census, &hot);
    drop(census);
    let census = agenda.census(program);
    choose::set_apart(program, log, &census, &hot);
    drop(census);
    let flow = agenda.flow(program);
    let (mut chosen, mut marks) =
        (Choice::of(program, &flow, &repeated).fit(program, &flow, log), FxHashMap::default());
    chosen.retain(|&(fun, _)| {
        let message =
            || format!("the calls that {} reaches test for it, and call it by name", describe(program, fun));
        log.rewrite(program, Rule::Defunctionalize, program[fun].origin, message)
    });
    for (fun, captured) in chosen {
        marks.insert(fun, rewrite::Mark::new(program, fun, captured));
    }
    if !marks.is_empty() {
        rewrite::defunctionalize(program, &flow, &marks);
    }
}
