//! Turns the chosen closures into records, and the calls that they reach into tests.

use rustc_hash::FxHashMap;
use thence_cps::analysis::calls::call_at;
use thence_cps::*;
use thence_runtime::primitive::{Checks, Inline};
use thence_runtime::{Datum, RecordType, Symbol, Type};

use super::choose::{can_dispatch, reaching};
use crate::edit::{cut, move_to_top_level, replace_within};
use crate::flow::Flow;

/// How a chosen function is told from the others, and what is called for it.
pub struct Mark {
    fun: Fun,
    /// It takes the record, if there is one, before the arguments.
    worker: Fun,
    /// The type of its records, unless it captures nothing.
    record_type: Option<Atom>,
    captured: Vec<Atom>,
}

impl Mark {
    pub fn new(program: &mut Program, fun: Fun, captured: Vec<Atom>) -> Mark {
        if captured.is_empty() {
            return Mark { fun, worker: fun, record_type: None, captured };
        }
        let name = program
            .home(fun)
            .run_time_name()
            .map_or("procedure".to_owned(), |name| format!("procedure {}", name.name()));
        let kept = RecordType::invent(&name, captured.len());
        let record_type = Some(program.literal(Datum::RecordType(kept.record_type)));
        Mark { fun, worker: program.funs.push(program[fun].clone()), record_type, captured }
    }

    fn test(&self, value: Atom) -> Operation {
        match self.record_type {
            None => Operation::builtin("eq?", [value, self.fun.into()], Origin::NOWHERE),
            Some(record_type) => Operation::builtin("%record?", [value, record_type], Origin::NOWHERE),
        }
    }
}

pub fn defunctionalize(program: &mut Program, flow: &Flow, marks: &FxHashMap<Fun, Mark>) {
    let chosen =
        |atom: Atom| -> Vec<&Mark> { reaching(flow, atom).iter().filter_map(|fun| marks.get(fun)).collect() };
    for (_, cont) in flow.census.all_conts() {
        let last = teach_predicates(program, cont, &chosen);
        let Some(call) = call_at(program, last).cloned() else { continue };
        let fact = call.callee.as_var().map(|var| flow.facts.vars[var]);
        let is_exact = fact.is_none_or(|fact| fact.ty == Type::PROCEDURE && fact.code().is_some());
        if can_dispatch(program, &flow.census, &call, &reaching(flow, call.callee)) {
            chosen(call.callee).into_iter().for_each(|mark| dispatch(program, last, &call, mark, is_exact));
        }
    }
    make_records(program, marks);
}

/// Makes each `procedure?` hold of the new records too. Returns the continuation that has the exit then.
fn teach_predicates<'a>(program: &mut Program, cont: Cont, chosen: &dyn Fn(Atom) -> Vec<&'a Mark>) -> Cont {
    let records = |operation: &Operation| match operation.inline() {
        Some(Inline::Is(Type::PROCEDURE)) => {
            chosen(operation.arguments[0]).into_iter().filter(|mark| mark.record_type.is_some()).collect()
        }
        _ => Vec::new(),
    };
    let ask = |program: &mut Program, predicate: Operation, [yes, no]: [Cont; 2]| {
        let tests: Vec<Operation> =
            records(&predicate).iter().map(|mark| mark.test(predicate.arguments[0])).collect();
        tests.into_iter().fold(Exit::Branch(predicate, [yes, no]), |otherwise, test| {
            Exit::Branch(test, [yes, program.continuation([], otherwise)])
        })
    };
    let mut last = cont;
    // One that is bound to a variable becomes a branch, and the rest of the body a join.
    while let Some(index) = (0..program[last].body.len())
        .find(|&at| program[last].operation_at(at).is_some_and(|it| !records(it).is_empty()))
    {
        let rest = cut(program, last, index + 1);
        let Some(Statement::Let(var, predicate)) = program[last].body.pop() else {
            unreachable!("an operation was found there")
        };
        program[rest].parameters.push(var);
        let targets =
            [true, false].map(|truth| program.continuation([], Exit::jump(rest, [Atom::boolean(truth)])));
        program[last].exit = ask(program, predicate, targets);
        last = rest;
    }
    if let Exit::Branch(predicate, targets) = program[last].exit.clone()
        && !records(&predicate).is_empty()
    {
        program[last].exit = ask(program, predicate, targets);
    }
    last
}

/// Tries one more function before the exit that `cont` has. `is_exact` says that the operator can be no other.
fn dispatch(program: &mut Program, cont: Cont, call: &Call, mark: &Mark, is_exact: bool) {
    let arguments =
        mark.record_type.map(|_| call.callee).into_iter().chain(call.arguments.iter().copied()).collect();
    let by_name = Exit::Call(Call { callee: mark.worker.into(), arguments, ..call.clone() });
    let otherwise = std::mem::take(&mut program[cont].exit);
    program[cont].exit = match is_exact {
        true => by_name,
        false => Exit::Branch(
            mark.test(call.callee),
            [by_name, otherwise].map(|exit| program.continuation([], exit)),
        ),
    };
}

/// Moves each chosen function to the top level, and leaves its record where it was.
fn make_records(program: &mut Program, marks: &FxHashMap<Fun, Mark>) {
    let mut records: FxHashMap<Atom, Atom> = FxHashMap::default();
    // The inner ones first, since their records are made inside the outer ones, of what those capture.
    for (fun, conts) in program.nest_of(program.main).into_iter().rev() {
        for cont in conts {
            if !program[cont].funs().any(|it| marks.contains_key(&it)) {
                continue;
            }
            let mut body = std::mem::take(&mut program[cont].body);
            for statement in &mut body {
                if let Statement::Funs(group) = statement
                    && let Some(&Mark { fun, record_type: Some(record_type), ref captured, .. }) =
                        group.first().and_then(|it| marks.get(it))
                {
                    let origin = program[fun].origin;
                    let var = program.vars.push(Variable {
                        name: program.home(fun).name,
                        origin,
                        ..Variable::default()
                    });
                    let operands = std::iter::once(record_type).chain(captured.iter().copied());
                    *statement = Statement::Let(var, Operation::builtin("%record", operands, origin));
                    records.insert(fun.into(), var.into());
                }
            }
            program[cont].body = body;
        }
        if let Some(mark @ &Mark { record_type: Some(record_type), .. }) = marks.get(&fun) {
            take_record(program, mark, record_type);
        }
    }
    let census = Census::of(program);
    move_to_top_level(program, &census, &marks.values().map(|mark| mark.worker).collect());
    replace_within(program, program.main, &records);
}

/// Has each clause of the worker take the record first, and read from it what the function captured.
fn take_record(program: &mut Program, mark: &Mark, record_type: Atom) {
    let who = program.literal(Datum::Symbol(Symbol::new("call")));
    for clause in program[mark.worker].clauses.clone() {
        let (own, mut loads, mut renaming) = (program.temporary(), Vec::new(), FxHashMap::default());
        renaming.insert(mark.fun.into(), own.into());
        for (index, &atom) in mark.captured.iter().enumerate() {
            let variable = atom.as_var().map_or_else(Variable::default, |var| program[var]);
            let (field, index) = (program.vars.push(variable), program.index_literal(index));
            let mut load =
                Operation::builtin("%record-ref", [own.into(), record_type, index, who], Origin::NOWHERE);
            load.proven.checks = Checks::RECORD_TYPE;
            loads.push(Statement::Let(field, load));
            renaming.insert(atom, field.into());
        }
        let alone = program.function_like(mark.worker, clause.entry);
        replace_within(program, alone, &renaming);
        program[clause.entry].parameters.insert(0, own);
        program[clause.entry].body.splice(0..0, loads);
    }
}
