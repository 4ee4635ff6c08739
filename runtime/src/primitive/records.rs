//! What `define-record-type` expands into. Accessors pass their own name, for the message.

use super::{Argument, Inline, List, Regions, Rest, Row, native};
use crate::value::Record;
use crate::{Failure, Machine, Outcome, RecordType, Symbol, Value};

pub const TABLE: &[Row] = &[
    native!("%make-record-type", make_record_type).makes(),
    native!("%record", record).makes().inline(Inline::Record),
    native!("%record?", is_record).pure().total().inline(Inline::IsRecord),
    native!("%record-ref", record_ref).loads(Regions::FIELD).inline(Inline::RecordRef),
    native!("%record-set!", record_set).stores(4, Regions::FIELD).inline(Inline::RecordSet),
    native!("%field-index", field_index).pure(),
];

fn make_record_type(machine: &mut Machine, name: Symbol, fields: List) -> Outcome<RecordType> {
    let names = fields.value.cars().map(Symbol::check).collect::<Outcome<_>>()?;
    RecordType::define(name, names)
        .map(|kept| machine.heap.record_type(kept))
        .ok_or_else(|| Failure::error("too many fields:", &[Value::index(fields.length)]))
}

fn record(machine: &mut Machine, record_type: RecordType, fields: Rest<Value>) -> Outcome<Record> {
    if fields.len() != record_type.field_count() {
        return Err(Failure::error("wrong number of fields for", &[record_type.into()]));
    }
    machine.heap.record(record_type, fields.iter().copied())
}

fn is_record(_: &mut Machine, value: Value, record_type: RecordType) -> Outcome<bool> {
    Ok(value.as_record().is_some_and(|record| record.record_type() == record_type))
}

fn record_ref(
    _: &mut Machine,
    value: Value,
    record_type: RecordType,
    index: usize,
    who: Symbol,
) -> Outcome<Value> {
    Ok(with_field(value, record_type, index, who)?.get(index))
}

fn record_set(
    machine: &mut Machine,
    value: Value,
    record_type: RecordType,
    index: usize,
    who: Symbol,
    field: Value,
) -> Outcome<()> {
    with_field(value, record_type, index, who)?.set(&mut machine.heap, index, field);
    Ok(())
}

fn with_field(value: Value, record_type: RecordType, index: usize, who: Symbol) -> Outcome<Record> {
    if index >= record_type.field_count() {
        return Err(Failure::out_of_range(Value::index(index), record_type.field_count()));
    }
    value
        .as_record()
        .filter(|record| record.record_type() == record_type)
        .ok_or_else(|| wrong_record(value, record_type, who))
}

pub(super) fn wrong_record(value: Value, wanted: RecordType, who: Symbol) -> Failure {
    let name = wanted.shape().name.name().trim_start_matches('<').trim_end_matches('>');
    Failure::expected(&format!("a record of type {name}"), value).named(who.name())
}

/// For a pattern of `match` that names its fields.
fn field_index(_: &mut Machine, record_type: RecordType, name: Symbol) -> Outcome<usize> {
    let index = record_type.shape().fields.iter().rposition(|&field| field == name);
    index.ok_or_else(|| {
        Failure::error("there is no such field:", &[record_type.into(), name.into()]).named("match")
    })
}
