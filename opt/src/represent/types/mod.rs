//! Types and ranges: removes the checks and tests whose outcome is known.
//!
//! ~~~text
//!    (branch (pair? x) j1 j2) (letcont j1 () (let a (car x))      (branch (null? x) j3 j4))
//! => (branch (pair? x) j1 j2) (letcont j1 () (let a (car x:pair)) (jump j4))
//! ~~~
//!
//! The facts are flow-sensitive within a function, and flow through known calls, results, globals,
//! boxes and record fields across the whole program.

mod analysis;
mod arithmetic;
pub mod fact;
mod operations;
mod scope;

use cranelift_entity::SecondaryMap;
use thence_cps::*;
use thence_runtime::primitive::Inline;
use thence_runtime::{Datum, Type};

use crate::context::Optimizer;
use crate::report::describe;
use crate::report::{Log, Rule};
use analysis::Analysis;
use scope::Scope;

/// The types of a program's variables and results, wherever they are in scope.
pub struct Bindings {
    pub vars: SecondaryMap<Var, Type>,
    pub results: SecondaryMap<Fun, Type>,
    /// The one function whose closures reach a variable.
    pub code: SecondaryMap<Var, Option<Fun>>,
}

enum Change {
    /// To the operation of this statement, or of the exit if there is no such statement.
    Prove(usize, Proven),
    Constant(usize, Var, Datum),
    Procedure,
    /// The test, which cannot fail if `droppable`, always goes to this target.
    Decide {
        target: Cont,
        droppable: bool,
    },
    Unreached,
}

pub(crate) fn run(Optimizer { program, log, bindings, .. }: &mut Optimizer) {
    let census = Census::of(program);
    let mut analysis = Analysis::of(program, &census);
    let mut changes = Vec::new();
    let bindings = bindings.insert(Bindings {
        vars: SecondaryMap::with_default(Type::ANY),
        results: SecondaryMap::with_default(Type::ANY),
        code: SecondaryMap::new(),
    });
    for (fun, cont) in census.all_conts() {
        match analysis.scope(cont) {
            Some(scope) => {
                review(&mut analysis, &program[cont], scope, &mut |change| changes.push((cont, change)))
            }
            None => changes.push((cont, Change::Unreached)),
        }
        for var in program[cont].bound() {
            (bindings.vars[var], bindings.code[var]) = (analysis.binding(var).ty, analysis.binding(var).code);
        }
        bindings.results[fun] = analysis.result(fun).ty;
    }
    changes.into_iter().for_each(|(cont, change)| apply(program, log, cont, change));
}

/// Goes through a continuation once more, now that the facts are final.
fn review(
    analysis: &mut Analysis,
    continuation: &Continuation,
    mut scope: Scope,
    change: &mut impl FnMut(Change),
) {
    let constant = |analysis: &Analysis, scope: &Scope, index: usize, atom: Atom| {
        Some(Change::Constant(index, atom.as_var()?, analysis.fact(atom, scope).constant()?))
    };
    for (index, statement) in continuation.body.iter().enumerate() {
        let Statement::Let(var, operation) = statement else { continue };
        change(Change::Prove(index, analysis.proven(operation, &scope)));
        operation
            .arguments
            .iter()
            .filter_map(|&atom| constant(analysis, &scope, index, atom))
            .for_each(&mut *change);
        if analysis.perform(Some(*var), operation, &mut scope).is_none() {
            return;
        }
    }
    let last = continuation.body.len();
    continuation.exit.for_each_atom(|atom| _ = constant(analysis, &scope, last, atom).map(&mut *change));
    match &continuation.exit {
        Exit::Call(call)
            if !call.proven
                && call.callee.as_var().is_some()
                && analysis.fact(call.callee, &scope).ty == Type::PROCEDURE =>
        {
            change(Change::Procedure);
        }
        Exit::Stop(operation) => change(Change::Prove(last, analysis.proven(operation, &scope))),
        Exit::Branch(test, targets) => {
            let proven = analysis.proven(test, &scope);
            let droppable =
                Operation { proven: proven.clone(), ..test.clone() }.is_droppable(&analysis.program.literals);
            change(Change::Prove(last, proven));
            match analysis.outcomes(test, scope) {
                [Some(_), None] => change(Change::Decide { target: targets[0], droppable }),
                [None, Some(_)] => change(Change::Decide { target: targets[1], droppable }),
                _ => {}
            }
        }
        _ => {}
    }
}

fn operation_at(continuation: &mut Continuation, index: usize) -> Option<&mut Operation> {
    match (continuation.body.get_mut(index), &mut continuation.exit) {
        (Some(Statement::Let(_, operation)), _)
        | (None, Exit::Branch(operation, _) | Exit::Stop(operation)) => Some(operation),
        _ => None,
    }
}

fn apply(program: &mut Program, log: &mut Log, cont: Cont, change: Change) {
    match change {
        Change::Unreached => program[cont].cold = true,
        Change::Prove(index, proven) => {
            let Some(before) = operation_at(&mut program[cont], index).map(|operation| operation.clone())
            else {
                return;
            };
            let mut after = Operation { proven, ..before.clone() };
            if after.proven == before.proven || !is_of_use(program, &after) {
                return;
            }
            if log.rewrite(program, Rule::CheckRemoval, after.origin, || gain(program, &after)) {
                if after.inline() == Some(Inline::Defined)
                    && !after.operand_type(0, &program.literals).overlaps(Type::UNDEFINED)
                {
                    after = crate::edit::copy_of(after.arguments[0], after.origin);
                }
                if let Some(operation) = operation_at(&mut program[cont], index) {
                    *operation = after;
                }
            }
        }
        Change::Constant(index, var, datum) => {
            let value = program.literal(datum);
            let message =
                || format!("{} can only be {} here", describe(program, var), describe(program, value));
            if log.rewrite(program, Rule::Fold, program[var].origin, message) {
                let replace = |atom: &mut Atom| *atom = if *atom == var.into() { value } else { *atom };
                match operation_at(&mut program[cont], index) {
                    Some(operation) => operation.arguments.iter_mut().for_each(replace),
                    None => program[cont].exit.for_each_atom_mut(replace),
                }
            }
        }
        Change::Procedure => {
            let Exit::Call(Call { callee, origin, .. }) = program[cont].exit else { return };
            let proven = log.rewrite(program, Rule::CheckRemoval, origin, || {
                format!("{} is known to be a procedure", describe(program, callee))
            });
            if let Exit::Call(call) = &mut program[cont].exit {
                call.proven = proven;
            }
        }
        Change::Decide { target, droppable } => {
            let Exit::Branch(test, _) = program[cont].exit.clone() else { return };
            if log.rewrite(program, Rule::KnownBranch, test.origin, || {
                "the types show that this test always has the same outcome".to_owned()
            }) {
                if !droppable {
                    let unused = program.temporary();
                    program[cont].body.push(Statement::Let(unused, test));
                }
                program[cont].exit = Exit::jump(target, []);
            }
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
            Length | Reverse | Append | Cons | List | Vector | Values | Box | Record | Eq | ValuesRef
            | ExpectValues,
        ) => false,
        Some(_) => operation.proven.in_range || vars.any(|index| known(index) != Type::ANY),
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
            format!("{} has type {}", describe(program, atom), format!("{known:?}").replace('|', " or "))
        })
        .collect();
    facts.extend(operation.proven.in_range.then(|| "the operands are in range".to_owned()));
    let reason = if facts.is_empty() { "some types are ruled out".to_owned() } else { facts.join(", and ") };
    format!(
        "`{}` checks less, since {reason}",
        operation.primitive().map_or("", |primitive| primitive.row().name)
    )
}
