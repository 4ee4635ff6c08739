//! Check removal: each operation and call claims what the facts before it prove.
//!
//! ~~~text
//!    (branch (< i n) j1 j2)  (letcont j1 () (let x (vector-ref v i)) …)        where n is (vector-length v)
//! => (branch (< i n) j1 j2)  (letcont j1 () (let x (vector-ref !bounds v:vector i:fixnum)) …)
//! ~~~
//!
//! Expects a program with no claims, and its final facts. The verifier holds each new claim to them.

use thence_cps::*;
use thence_runtime::Type;
use thence_runtime::primitive::{Checks, Inline};
use thence_verify::replay;

use crate::context::Optimizer;
use crate::flow::Flow;
use crate::report::{Rule, describe};

pub(crate) fn run(Optimizer { program, log, .. }: &mut Optimizer, Flow { census, survey, facts }: &mut Flow) {
    let (mut rules, mut operations, mut calls) = (replay(program, survey, facts), Vec::new(), Vec::new());
    for (fun, cont) in census.all_conts() {
        let (Some(path), continuation) = (facts.entries[cont].clone(), &program[cont]) else { continue };
        rules.walk(fun, cont, path, |rules, index, path| {
            match (continuation.operation_at(index), &continuation.exit) {
                (Some(operation), _) => {
                    let proven = Operation { proven: rules.provable(operation, path), ..operation.clone() };
                    operations.extend(is_of_use(program, &proven).then_some((cont, index, proven)));
                }
                (None, Exit::Call(call))
                    if index == continuation.body.len() && call.callee.as_var().is_some() =>
                {
                    calls.extend(rules.operator(call, path).0.then_some((cont, call.callee, call.origin)));
                }
                _ => {}
            }
        });
    }
    for (cont, index, proven) in operations {
        if log.rewrite(program, Rule::CheckRemoval, proven.origin, || gain(program, &proven))
            && let Some(operation) = program[cont].operation_at_mut(index)
        {
            *operation = proven;
        }
    }
    for (cont, callee, origin) in calls {
        let message = || format!("{} is known to be a procedure", describe(program, callee));
        if log.rewrite(program, Rule::CheckRemoval, origin, message)
            && let Exit::Call(call) = &mut program[cont].exit
        {
            call.checks = Checks::CALLEE;
        }
    }
}

/// Whether the proof could make the operation any cheaper, or let it be dropped.
fn is_of_use(program: &Program, operation: &Operation) -> bool {
    use Inline::*;
    let Some(row) = operation.primitive().map(|primitive| primitive.row()) else { return false };
    let mut vars =
        (0..operation.arguments.len()).filter(|&index| operation.arguments[index].as_var().is_some());
    let known = |index: usize| operation.operand_type(index, &program.literals);
    match row.inline {
        Some(
            Length | Reverse | Append | Cons | List | Vector | Values | Box | Record | Eq | ExpectValues,
        ) => false,
        Some(_) => operation.proven.checks != Checks::NONE || vars.any(|index| known(index) != Type::ANY),
        None => {
            row.total
                && vars.any(|index| row.signature.parameter(index) != Type::ANY)
                && operation.is_droppable(&program.literals)
        }
    }
}

fn gain(program: &Program, operation: &Operation) -> String {
    let operands =
        operation.arguments.iter().zip(&operation.proven.types).filter(|(atom, _)| atom.as_var().is_some());
    let narrow = operands.filter(|(_, known)| {
        known.members().count() <= 2 || **known == Type::NUMBER || **known == Type::REAL
    });
    let mut facts: Vec<String> = narrow
        .map(|(&atom, known)| {
            format!("{} has type {}", describe(program, atom), format!("{known:?}").replace('/', " or "))
        })
        .collect();
    facts.extend(operation.proven.checks.members().map(|check| in_words(check).to_owned()));
    let reason = if facts.is_empty() { "some types are ruled out".to_owned() } else { facts.join(", and ") };
    format!(
        "`{}` checks less, since {reason}",
        operation.primitive().map_or("", |primitive| primitive.row().name)
    )
}

fn in_words(check: Checks) -> &'static str {
    match check {
        Checks::BOUNDS => "the index is in bounds",
        Checks::RECORD_TYPE => "the record is of the right type",
        Checks::OVERFLOW => "fixnums cannot overflow here",
        Checks::DIVISOR => "the divisor is not zero",
        Checks::SIGN => "the dividend is not negative",
        Checks::COUNT => "there are enough values",
        _ => "the operand is in range",
    }
}
