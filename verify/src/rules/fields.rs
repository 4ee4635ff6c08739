//! Which fields of records may be held as bare doubles.

use rustc_hash::FxHashMap;
use thence_cps::*;
use thence_runtime::primitive::Inline;
use thence_runtime::{Datum, Literal, Type};

use super::Survey;
use crate::Certificate;
use crate::facts::{Cell, Source};

/// For each type whose records only compiled code makes, tests and goes inside, and only by naming the
/// type, a bit for each field that holds nothing but flonums. The printer knows every layout.
pub fn flonum_fields(
    program: &Program,
    census: &Census,
    survey: &Survey,
    facts: &Certificate,
) -> FxHashMap<Literal, u16> {
    let mut found = FxHashMap::default();
    let is_sealed = survey.records_are_closed && !survey.records_are_examined;
    for (literal, record_type) in program.literals.record_types().filter(|_| is_sealed) {
        let source = Source::records(literal);
        let indices = 0..(record_type.field_count() as u32).min(u16::BITS);
        let fields: u16 = indices
            .filter(|&index| facts.cell(Cell::Part(source, index)).ty == Type::FLONUM)
            .map(|index| 1 << index)
            .sum();
        // A parent, or a uid, would let code test for the type without naming it.
        let is_alone = record_type.depth() == 0
            && record_type.shape().traits().uid.is_none()
            && !survey.nested.contains(literal)
            && facts.cell(Cell::Leaked(source)).is_none();
        if fields != 0 && is_alone && record_type.flat_header(fields).is_some() {
            found.insert(literal, fields);
        }
    }
    for (_, cont) in census.all_conts() {
        if found.is_empty() {
            break;
        }
        let mut mention = |atom: Atom| _ = atom.as_literal().map(|literal| found.remove(&literal));
        for operation in program[cont].operations() {
            let names_accessor = || matches!(program.datum(operation.arguments[3]), Some(Datum::Symbol(_)));
            let place = match operation.inline() {
                Some(Inline::Record) => Some(0),
                Some(Inline::IsRecord) => Some(1),
                Some(Inline::RecordRef | Inline::RecordSet) if names_accessor() => Some(1),
                _ => None,
            };
            operation
                .arguments
                .iter()
                .enumerate()
                .filter(|&(index, _)| Some(index) != place)
                .for_each(|(_, &atom)| mention(atom));
        }
        if program[cont].exit.operation().is_none() {
            program[cont].exit.for_each_atom(mention);
        }
    }
    found
}
