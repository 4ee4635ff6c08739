//! Common expressions: an operation that has just been done is not done again.
//!
//! ~~~text
//!    (let a (car p)) (branch (pair? a) j1 j2)  (letcont j1 () (let b (car p)) (let c (cdr b)) …)
//! => (let a (car p)) (branch (pair? a) j1 j2)  (letcont j1 ()                 (let c (cdr a)) …)
//! ~~~
//!
//! A test is not made again either. A read is forgotten at a store that may reach it, and everything but the
//! outcome of a pure test at a call, across which a value would cost a slot in the frame. What a loop neither stores to nor calls stays known inside it.
//!
//! A result is reused only where every path has passed its one binding, so it is in scope.

use smallvec::SmallVec;
use thence_cps::*;
use thence_runtime::primitive::Inline;
use thence_runtime::{Primitive, Type};

use crate::context::Optimizer;
use crate::edit::Substitution;
use crate::report::Rule;

/// Only so many results are remembered, the latest ones, which keeps the pass linear.
const MEMORY: usize = 24;

#[derive(Clone, PartialEq)]
struct Known {
    op: Op,
    arguments: Atoms,
    value: Atom,
}

impl Known {
    fn is_result_of(&self, operation: &Operation) -> bool {
        // The last operand of a field's read only names the procedure, for an error that can no longer happen.
        let count = if operation.inline() == Some(Inline::RecordRef) { 3 } else { operation.arguments.len() };
        self.op == operation.op
            && self.arguments.len() == operation.arguments.len()
            && self.arguments[..count] == operation.arguments[..count]
    }
}

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let census = agenda.census(program);
    let mut substitution = Substitution::default();
    let entries: Vec<Cont> =
        census.funs.iter().flat_map(|&fun| &program[fun].clauses).map(|clause| clause.entry).collect();
    for entry in entries {
        let graph = Graph::of(program, entry);
        let mut on_entry: Vec<Option<Vec<Known>>> = vec![None; graph.conts.len()];
        for (position, &cont) in graph.conts.iter().enumerate() {
            // Start from what all the forward paths to here know, less what a turn of a loop may change.
            let mut known = on_entry[position].take().unwrap_or_default();
            if graph.is_loop_header(position) && !known.is_empty() {
                survive_loop(program, &graph, position, &mut known);
            }
            // Drop each operation whose result is known, and learn from the others.
            let mut body = std::mem::take(&mut program.conts[cont].body);
            body.retain_mut(|statement| {
                let Statement::Let(var, operation) = statement else { return true };
                operation.arguments.iter_mut().for_each(|atom| *atom = substitution.resolve(*atom));
                let earlier = known.iter().find(|known| known.is_result_of(operation));
                let message = || "reused the value that the same operation had before".to_owned();
                if let Some(earlier) = earlier
                    && log.rewrite(program, Rule::CommonExpression, operation.origin, message)
                {
                    substitution.insert(*var, earlier.value);
                    return false;
                }
                learn(&mut known, operation, (*var).into());
                true
            });
            program.conts[cont].body = body;
            // Applying the substitution notes these edits.
            if let Exit::Branch(test, _) = &mut program.conts[cont].exit {
                test.arguments.iter_mut().for_each(|atom| *atom = substitution.resolve(*atom));
            }
            let mut decided = None;
            if let Exit::Branch(test, targets) = &program[cont].exit
                && let Some(earlier) = known.iter().find(|it| it.is_result_of(test))
                && earlier.value.as_literal().is_some()
                && log.rewrite(program, Rule::CommonExpression, test.origin, || {
                    "this test has been made before".to_owned()
                })
            {
                decided = Some(targets[usize::from(earlier.value == Atom::boolean(false))]);
            }

            // Hand on what is left. A join keeps only what each of its paths brings.
            forget_at_exit(&mut known, &program[cont].exit);
            for &next in graph.successors[position].iter().filter(|&&next| next > position) {
                let outcome =
                    outcome(&program[cont].exit, graph.conts[next]).filter(|it| !known.contains(it));
                let brought = known
                    .iter()
                    .skip(usize::from(known.len() == MEMORY && outcome.is_some()))
                    .chain(&outcome);
                match &mut on_entry[next] {
                    Some(other) => other.retain(|entry| brought.clone().any(|it| it == entry)),
                    unset => *unset = Some(brought.cloned().collect()),
                }
            }
            decided.into_iter().for_each(|target| program[cont].exit = Exit::jump(target, []));
        }
    }
    substitution.apply(program, &census);
}

/// What a predicate has said, if control goes from its branch to this target.
fn outcome(exit: &Exit, target: Cont) -> Option<Known> {
    let Exit::Branch(test, [yes, no]) = exit else { return None };
    // The types pass knows more of a test of types.
    let is_kept =
        test.effects().is_repeatable() && test.result_type() == Type::BOOLEAN && !test.is_inspection();
    (is_kept && yes != no).then(|| Known {
        op: test.op,
        arguments: test.arguments.clone(),
        value: Atom::boolean(target == *yes),
    })
}

fn survive_loop(program: &Program, graph: &Graph, header: usize, known: &mut Vec<Known>) {
    let body = graph.loop_body(header);
    // A loop with a second way in need not have passed what is known at this one.
    if body[1..].iter().any(|&inside| graph.predecessors[inside].iter().any(|&from| from < header)) {
        known.clear();
    }
    for continuation in body.into_iter().map(|inside| &program[graph.conts[inside]]) {
        continuation.lets().for_each(|(_, operation)| forget(known, operation));
        forget_at_exit(known, &continuation.exit);
    }
}

fn forget_at_exit(known: &mut Vec<Known>, exit: &Exit) {
    match exit {
        Exit::Call(_) => known.retain(|it| {
            it.value.as_literal().is_some()
                && matches!(it.op, Op::Primitive(primitive) if primitive.row().effects.is_pure())
        }),
        _ => exit.operation().into_iter().for_each(|operation| forget(known, operation)),
    }
}

fn learn(known: &mut Vec<Known>, operation: &Operation, value: Atom) {
    forget(known, operation);
    let entry = match read_back(operation) {
        Some(stored) => stored,
        None if operation.effects().is_repeatable() => {
            Known { op: operation.op, arguments: operation.arguments.clone(), value }
        }
        None => return,
    };
    if known.len() == MEMORY {
        known.remove(0);
    }
    known.push(entry);
}

/// The read that would give back what this operation stores.
fn read_back(store: &Operation) -> Option<Known> {
    let op = match (store.op, store.inline()) {
        (Op::SetGlobal(global), _) => Op::Global(global),
        (_, Some(Inline::SetBox)) => Op::Primitive(Primitive::builtin("%unbox")),
        (_, Some(Inline::SetCar)) => Op::Primitive(Primitive::builtin("car")),
        (_, Some(Inline::SetCdr)) => Op::Primitive(Primitive::builtin("cdr")),
        (_, Some(Inline::VectorSet)) => Op::Primitive(Primitive::builtin("vector-ref")),
        (_, Some(Inline::RecordSet)) => Op::Primitive(Primitive::builtin("%record-ref")),
        _ => return None,
    };
    let (&value, place) = store.arguments.split_last()?;
    Some(Known { op, arguments: SmallVec::from_slice(place), value })
}

/// Forgets the reads that this operation may change.
fn forget(known: &mut Vec<Known>, store: &Operation) {
    let writes = store.effects().writes;
    if writes.is_empty() {
        return;
    }
    known.retain(|read| {
        let Op::Primitive(primitive) = read.op else {
            return !matches!((read.op, store.op), (Op::Global(a), Op::SetGlobal(b)) if a == b);
        };
        let differ = |index: usize| {
            let (a, b) = (store.arguments[index], read.arguments[index]);
            a != b && a.as_literal().is_some() && b.as_literal().is_some()
        };
        match (store.inline(), primitive.row().inline) {
            (Some(Inline::RecordSet), Some(Inline::RecordRef)) => differ(2),
            (Some(Inline::VectorSet), Some(Inline::VectorRef)) => differ(1),
            _ => !primitive.row().effects.reads.overlaps(writes),
        }
    });
}
