//! Types and ranges: removes the tests whose outcome is known, and names the values that are.
//!
//! ~~~text
//!    (branch (pair? x) j1 j2) (letcont j1 () (let a (car x))      (branch (null? x) j3 j4))
//! => (branch (pair? x) j1 j2) (letcont j1 () (let a (car x:pair)) (jump j4))
//! ~~~
//!
//! It also notes on each operation what [`Flow`] has found of its operands. That is no rewrite, since
//! the notes are erased before any code is made. They let later passes drop and move what cannot fail.

use thence_cps::*;
use thence_runtime::primitive::Inline;
use thence_runtime::{Datum, Type};
use thence_verify::facts::{Fact, Path};
use thence_verify::replay;
use thence_verify::rules::{Ledger, Rules};

use crate::context::Optimizer;
use crate::edit::copy_of;
use crate::flow::Flow;
use crate::report::{Log, Rule, describe};

/// Each index is that of a statement, or of the exit if there is no such statement.
enum Change {
    Note(usize, Proven),
    Constant(usize, Var, Datum),
    /// The test always goes to this target.
    Decide(Cont),
    /// The operation gives this operand back.
    Identity(usize, Atom),
    Unreached,
}

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let flow = agenda.flow(program);
    let Flow { census, survey, facts } = &*flow;
    let (mut rules, mut changes) = (replay(program, survey, facts), Vec::new());
    for (fun, cont) in census.all_conts() {
        let mut is_reached = false;
        if let Some(path) = facts.entries[cont].clone() {
            rules.walk(fun, cont, path, |rules, index, path| {
                is_reached = true;
                review(rules, &program[cont], index, path, &mut |change| changes.push((cont, change)));
            });
        }
        changes.extend((!is_reached && !program[cont].cold).then_some((cont, Change::Unreached)));
    }
    changes.into_iter().for_each(|(cont, change)| apply(program, log, cont, change));
    facts.vars.iter().for_each(|(var, fact)| program[var].seems_flonum = seems_flonum(fact));
}

/// It may be a flonum, and no other number but one constant, such as the 0 that a sum starts from.
fn seems_flonum(fact: &Fact) -> bool {
    let (numbers, (low, high)) = (fact.ty & Type::NUMBER, fact.bounds());
    numbers == Type::FLONUM || numbers == Type::FLONUM | Type::FIXNUM && low == high
}

fn review(
    rules: &mut Rules<impl Ledger>,
    continuation: &Continuation,
    index: usize,
    path: &Path,
    change: &mut impl FnMut(Change),
) {
    let operation = continuation.operation_at(index);
    let note = operation.and_then(|it| Some(rules.provable(it, path)).filter(|proven| *proven != it.proven));
    note.into_iter().for_each(|proven| change(Change::Note(index, proven)));
    let constant =
        |atom: Atom| Some(Change::Constant(index, atom.as_var()?, rules.fact(atom, path).constant()?));
    if index < continuation.body.len() {
        if let Some(kept) = operation.and_then(|it| unchanged_operand(rules, it, path)) {
            return change(Change::Identity(index, kept));
        }
        return operation
            .iter()
            .flat_map(|it| &it.arguments)
            .filter_map(|&atom| constant(atom))
            .for_each(change);
    }
    continuation.exit.for_each_atom(|atom| _ = constant(atom).map(&mut *change));
    if let Exit::Branch(test, targets) = &continuation.exit {
        match rules.outcomes(test, path.clone()) {
            [Some(_), None] => change(Change::Decide(targets[0])),
            [None, Some(_)] => change(Change::Decide(targets[1])),
            _ => {}
        }
    }
}

/// The exact integer that is only added to 0 or multiplied by 1, as the first of a fold's is.
fn unchanged_operand(rules: &Rules<impl Ledger>, operation: &Operation, path: &Path) -> Option<Atom> {
    let (&[a, b], inline) = (&operation.arguments[..], operation.inline()?) else { return None };
    let (neutral, commutes) = match inline {
        Inline::Add => (0, true),
        Inline::Subtract => (0, false),
        Inline::Multiply => (1, true),
        _ => return None,
    };
    let is_neutral = |atom: Atom| rules.program.fixnum(atom) == Some(neutral);
    let kept = if is_neutral(b) { a } else { (commutes && is_neutral(a)).then_some(b)? };
    rules.fact(kept, path).ty.within(Type::EXACT_INTEGER).then_some(kept)
}

fn apply(program: &mut Program, log: &mut Log, cont: Cont, change: Change) {
    match change {
        Change::Unreached => program[cont].cold = true,
        Change::Note(index, proven) => {
            program[cont].operation_at_mut(index).into_iter().for_each(|it| it.proven = proven.clone())
        }
        Change::Constant(index, var, datum) => {
            let value = program.literal(datum);
            let message =
                || format!("{} can only be {} here", describe(program, var), describe(program, value));
            if log.rewrite(program, Rule::Fold, program[var].origin, message) {
                let replace = |atom: &mut Atom| *atom = if *atom == var.into() { value } else { *atom };
                match program[cont].operation_at_mut(index) {
                    Some(operation) => operation.arguments.iter_mut().for_each(replace),
                    None => program[cont].exit.for_each_atom_mut(replace),
                }
            }
        }
        Change::Identity(index, kept) => {
            let origin = program[cont].operation_at(index).map_or(Origin::NOWHERE, |it| it.origin);
            let message = || format!("this leaves {} as it is", describe(program, kept));
            if log.rewrite(program, Rule::Fold, origin, message) {
                program[cont].operation_at_mut(index).into_iter().for_each(|it| *it = copy_of(kept, origin));
            }
        }
        Change::Decide(target) => {
            let Exit::Branch(test, _) = program[cont].exit.clone() else { return };
            let message = || "the types show that this test always has the same outcome".to_owned();
            if log.rewrite(program, Rule::KnownBranch, test.origin, message) {
                if !test.is_droppable(&program.literals) {
                    let unused = program.temporary();
                    program[cont].body.push(Statement::Let(unused, test));
                }
                program[cont].exit = Exit::jump(target, []);
            }
        }
    }
}
