//! Known clauses: a call of a `case-lambda`, or of a procedure with a rest parameter, picks its clause
//! and makes its rest list at compile time.
//!
//! ~~~text
//!    (letfun f (k x . more) body)                                  (call f j 1 2)
//! => (letfun f (k x . more) (call g k x more) | g (k x more) body)  (let l (cons 2 '())) (call g j 1 l)
//! ~~~
//!
//! The body moves and is not copied. If the original has no other use, it is then dead.

use rustc_hash::FxHashMap;
use thence_cps::*;
use thence_runtime::Primitive;

use crate::context::Optimizer;
use crate::edit::bind_beside;
use crate::report::Rule;
use crate::report::describe;
use thence_cps::analysis::calls::call_at;

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let census = agenda.census(program);
    let mut workers: FxHashMap<Fun, Vec<Fun>> = FxHashMap::default();
    let mut choices = Vec::new();
    let callers = census.funs_where(|_, digest| digest.callees().any(|it| program.plain_entry(it).is_none()));
    for (_, cont) in census.conts_in(&callers) {
        let Some(call) = call_at(program, cont).filter(|call| call.spread.is_none()) else { continue };
        let Some(fun) = call.callee.as_fun().filter(|&fun| program.plain_entry(fun).is_none()) else {
            continue;
        };
        let index = program[fun]
            .clauses
            .iter()
            .position(|&clause| program.arity(clause).accepts(call.arguments.len()));
        let message = || {
            format!("chose the clause of {} for {} arguments", describe(program, fun), call.arguments.len())
        };
        if let Some(index) = index
            && log.rewrite(program, Rule::KnownClause, call.origin, message)
        {
            choices.push((cont, fun, index));
        }
    }
    for (cont, fun, index) in choices {
        let clause = program[fun].clauses[index];
        let worker = worker_of(program, fun, clause).unwrap_or_else(|| {
            let worker = outline(program, fun, index);
            workers.entry(fun).or_default().push(worker);
            worker
        });
        let (Exit::Call(mut call), mut body) =
            (std::mem::take(&mut program[cont].exit), std::mem::take(&mut program[cont].body))
        else {
            unreachable!("only calls were chosen")
        };
        if clause.rest {
            let rest: Vec<Atom> = call.arguments.drain(program.arity(clause).least..).collect();
            call.arguments.push(
                match program.apply_primitive(&mut body, Primitive::builtin("list"), &rest, call.origin) {
                    Application::Operation(operation) => program.bind(&mut body, operation),
                    _ => Atom::Literal(thence_runtime::Literal::NULL),
                },
            );
        }
        (program[cont].body, program[cont].exit) = (body, Exit::Call(Call { callee: worker.into(), ..call }));
    }
    bind_beside(program, &census, &workers);
}

/// The function that an earlier call has moved this clause's body to.
fn worker_of(program: &Program, fun: Fun, clause: Clause) -> Option<Fun> {
    let entry = &program[clause.entry];
    let call =
        call_at(program, clause.entry).filter(|call| entry.body.is_empty() && call.next == Cont::RETURN)?;
    let passes_on = call.arguments.iter().copied().eq(entry.parameters.iter().map(|&var| Atom::Var(var)));
    program.plain_callee(call).filter(|&worker| passes_on && program[worker].home == program[fun].home)
}

fn outline(program: &mut Program, fun: Fun, index: usize) -> Fun {
    let entry = program[fun].clauses[index].entry;
    let worker = program.function_like(fun, entry);
    let parameters: Vec<Var> =
        program[entry].parameters.clone().into_iter().map(|var| program.copy_of(var)).collect();
    let call =
        Exit::call(worker.into(), parameters.iter().map(|&var| var.into()), Cont::RETURN, Origin::NOWHERE);
    program[fun].clauses[index].entry = program.continuation(parameters, call);
    worker
}
