//! Sealing: where a record type can have no descendant, an operation on its instances is an exact one.
//!
//! ~~~text
//!    (let x (%instance-ref p point 0 'point-x))   =>   (let x (%record-ref p point 0 'point-x))
//! ~~~
//!
//! Only the exact operations are known to the passes that follow fields and keep records out of the heap.
//! After Dean, Grove and Chambers, "Optimization of Object-Oriented Programs Using Static Class Hierarchy
//! Analysis" (1995).

use rustc_hash::FxHashSet;
use thence_cps::*;
use thence_runtime::primitive::Inline;
use thence_runtime::{Datum, Primitive, RecordType, Type};

use crate::context::Optimizer;
use crate::report::Rule;

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    if program.literals.record_types().all(|(_, it)| it.shape().declared.is_none()) {
        return;
    }
    let census = agenda.census(program);
    let hierarchy = Hierarchy::of(program, &census);
    for (_, cont) in census.all_conts() {
        let mut chosen = Vec::new();
        for (index, operation) in program[cont].operations().enumerate() {
            let Some((exact, record_type)) = exact_form(operation).zip(type_operand(program, operation))
            else {
                continue;
            };
            let message = || format!("no record type extends `{}`", record_type.shape().name);
            if hierarchy.is_leaf(record_type) && log.rewrite(program, Rule::Seal, operation.origin, message) {
                chosen.push((index, exact));
            }
        }
        if chosen.is_empty() {
            continue;
        }
        for (index, operation) in program[cont].operations_mut().enumerate() {
            if let Some(&(_, exact)) = chosen.iter().find(|choice| choice.0 == index) {
                operation.op = Op::Primitive(Primitive::builtin(exact));
            }
        }
    }
}

fn exact_form(operation: &Operation) -> Option<&'static str> {
    match operation.inline()? {
        Inline::IsInstance => Some("%record?"),
        Inline::InstanceRef => Some("%record-ref"),
        Inline::InstanceSet => Some("%record-set!"),
        _ => None,
    }
}

fn constant_type(program: &Program, atom: Atom) -> Option<RecordType> {
    if let Datum::RecordType(record_type) = program.datum(atom)? { Some(*record_type) } else { None }
}

fn type_operand(program: &Program, operation: &Operation) -> Option<RecordType> {
    constant_type(program, *operation.arguments.get(1)?)
}

#[derive(Default)]
struct Hierarchy {
    /// The ancestors of the constant types.
    extended: FxHashSet<RecordType>,
    /// The constant types that are used as values, and not only to make, test and open records.
    escaped: FxHashSet<RecordType>,
    /// Whether a type with a parent may be made as the program runs.
    derives: bool,
    /// Whether code may get at a type that has not escaped.
    reveals: bool,
    /// Whether a type with a uid may be declared as the program runs, which gives the one that has it already.
    redeclares: bool,
}

impl Hierarchy {
    fn of(program: &Program, census: &Census) -> Hierarchy {
        let mut hierarchy =
            Hierarchy { derives: !program.alone, reveals: !program.alone, ..Hierarchy::default() };
        let mut seen = FxHashSet::default();
        for (_, cont) in census.all_conts() {
            let mut values = Vec::new();
            program[cont].for_each_atom(|atom| match program.datum(atom) {
                Some(&Datum::Primitive(primitive)) => hierarchy.may_run(primitive, &[]),
                _ => values.extend(constant_type(program, atom)),
            });
            seen.extend(values.iter().copied());
            for operation in program[cont].operations() {
                operation
                    .primitive()
                    .into_iter()
                    .for_each(|primitive| hierarchy.may_run(primitive, &operation.arguments));
                let named = match operation.inline() {
                    Some(
                        Inline::IsRecord | Inline::IsInstance | Inline::InstanceRef | Inline::InstanceSet,
                    ) => type_operand(program, operation),
                    _ => operation.record_type().and_then(|atom| constant_type(program, atom)),
                };
                if let Some(position) = values.iter().rposition(|&it| Some(it) == named) {
                    values.swap_remove(position);
                }
            }
            hierarchy.escaped.extend(values);
        }
        hierarchy.extended = seen.into_iter().flat_map(|it| it.lineage().skip(1)).collect();
        hierarchy
    }

    /// The operands of a declaration start with the name, the parent and the uid.
    fn may_run(&mut self, primitive: Primitive, operands: &[Atom]) {
        let signature = primitive.row().signature;
        if signature.result == Type::RECORD_TYPE {
            let declares = signature.parameters().iter().any(|it| it.overlaps(Type::RECORD_TYPE));
            self.derives |= declares && operands.get(1) != Some(&Atom::boolean(false));
            self.redeclares |= declares && operands.get(2) != Some(&Atom::boolean(false));
            self.reveals |= signature.parameters().contains(&Type::RECORD);
        }
    }

    fn is_leaf(&self, record_type: RecordType) -> bool {
        let shape = record_type.shape();
        let traits = shape.traits();
        let is_at_large =
            self.reveals || self.escaped.contains(&record_type) || self.redeclares && traits.uid.is_some();
        traits.is_sealed || !(self.extended.contains(&record_type) || self.derives && is_at_large)
    }
}
