//! The functions that make a list by `cons` and recursion.

use thence_runtime::Literal;
use thence_runtime::primitive::Inline;

use crate::*;

/// What a continuation of a function that makes a list ends by doing.
pub enum Step<'a> {
    /// It returns the empty list.
    Done,
    /// It returns what the function does for these arguments.
    Skip(&'a [Atom]),
    /// The same, after this element.
    Yield(Atom, &'a [Atom]),
    /// It goes on within the function, or fails.
    Within,
}

/// None if it does anything else.
pub fn step(program: &Program, fun: Fun, cont: Cont) -> Option<Step<'_>> {
    match &program[cont].exit {
        Exit::Jump(Cont::RETURN, values) => (values[0] == Atom::Literal(Literal::NULL)).then_some(Step::Done),
        Exit::Call(call) if program.plain_callee(call) != Some(fun) => None,
        Exit::Call(call) if call.next == Cont::RETURN => Some(Step::Skip(&call.arguments)),
        Exit::Call(call) => {
            let Continuation { parameters, body, exit: Exit::Jump(Cont::RETURN, result), .. } =
                &program[call.next]
            else {
                return None;
            };
            let [Statement::Let(pair, cons)] = &body[..] else { return None };
            let rest = Atom::Var(parameters[0]);
            let is_cons =
                cons.inline() == Some(Inline::Cons) && cons.arguments[1] == rest && cons.arguments[0] != rest;
            (is_cons && result[0] == (*pair).into()).then(|| Step::Yield(cons.arguments[0], &call.arguments))
        }
        _ => Some(Step::Within),
    }
}
