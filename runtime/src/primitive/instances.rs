//! Records whose types may have parents. An *instance* of a type is a record of it or of a descendant.

use super::records::wrong_record;
use super::{Flow, Inline, Regions, Rest, Row, native, predicate};
use crate::value::{Record, Vector};
use crate::{Datum, Failure, Machine, Outcome, RecordType, Symbol, Type, Value};

pub const TABLE: &[Row] = &[
    predicate!("record-type-descriptor?", Type::RECORD_TYPE),
    native!("%declare-record-type", declare).allocates(),
    native!("%intern-record-type", intern).pure(),
    native!("%describe-record-type", describe).allocates().total().flows(Flow::Inspects),
    native!("%field-count", field_count).pure().total(),
    native!("%open-record?", is_open).pure().total(),
    native!("%record-type-of", type_of).pure().total(),
    native!("%instance?", is_instance).pure().total().inline(Inline::IsInstance),
    native!("%instance-ref", get).loads(Regions::FIELD).inline(Inline::InstanceRef),
    native!("%instance-set!", set).stores(4, Regions::FIELD).flows(Flow::Leaks).inline(Inline::InstanceSet),
];

/// Takes a [declaration](RecordType::declare).
fn declare(machine: &mut Machine, name: Symbol, rest: Rest<Value>) -> Outcome<RecordType> {
    let datum = |value: Value| match (value.as_symbol(), value.as_record_type()) {
        (Some(symbol), _) => Datum::Symbol(symbol),
        (_, Some(record_type)) => Datum::RecordType(record_type),
        _ => Datum::Boolean(value.is_true()),
    };
    let declaration: Vec<Datum> = [name.into()].into_iter().chain(rest.iter().copied()).map(datum).collect();
    RecordType::declare(&declaration)
        .map(|kept| machine.heap.record_type(kept))
        .map_err(|reason| Failure::error(format!("{reason}:"), &[name.into()]))
}

/// A declaration with a uid gives the same type every time, so the optimizer may make that a constant.
fn intern(machine: &mut Machine, name: Symbol, rest: Rest<Value>) -> Outcome<RecordType> {
    match rest.get(1) {
        Some(uid) if uid.as_symbol().is_some() => declare(machine, name, rest),
        uid => Err(Failure::expected("a uid", uid.copied().unwrap_or(Value::FALSE))),
    }
}

/// The name, the parent, the uid, whether it is sealed and opaque, and the names of its own fields and
/// whether each is mutable.
fn describe(machine: &mut Machine, record_type: RecordType) -> Outcome<Vector> {
    let shape = record_type.shape();
    let (own, traits) = (shape.own_fields(), shape.traits());
    let heap = &mut machine.heap;
    let names = own.iter().map(|&name| heap.symbol(name)).collect::<Outcome<Vec<_>>>()?;
    let names = heap.vector(own.len(), names)?;
    let mutable = heap.vector(own.len(), traits.mutable.iter().map(|&it| it.into()))?;
    let parts = [
        heap.symbol(shape.name)?,
        traits.parent.map_or(Value::FALSE, |parent| heap.record_type(parent.keep()).into()),
        traits.uid.map_or(Ok(Value::FALSE), |uid| heap.symbol(uid))?,
        traits.is_sealed.into(),
        traits.is_opaque.into(),
        names.into(),
        mutable.into(),
    ];
    heap.vector(parts.len(), parts)
}

fn field_count(_: &mut Machine, record_type: RecordType) -> Outcome<usize> {
    Ok(record_type.field_count())
}

fn is_open(_: &mut Machine, value: Value) -> Outcome<bool> {
    Ok(value.as_record().is_some_and(|record| !record.record_type().shape().traits().is_opaque))
}

fn type_of(_: &mut Machine, record: Record) -> Outcome<RecordType> {
    Ok(record.record_type())
}

/// Also leaves the record's ancestors where compiled code finds them the next time.
fn instance(machine: &Machine, value: Value, record_type: RecordType) -> Option<Record> {
    let record = value.as_record()?;
    let own = record.record_type();
    let lineage = &machine.heap.state().lineages[own.lineage_row()];
    if lineage.own.get() != own.header() {
        lineage.own.set(own.header());
        lineage.ancestors.iter().for_each(|slot| slot.set(0));
        for ancestor in own.lineage() {
            lineage.ancestors.get(ancestor.depth()).inspect(|slot| slot.set(ancestor.header()));
        }
    }
    let is_instance = match lineage.ancestors.get(record_type.depth()) {
        Some(slot) => slot.get() == record_type.header(),
        None => own.lineage().any(|ancestor| ancestor == record_type),
    };
    is_instance.then_some(record)
}

fn is_instance(machine: &mut Machine, value: Value, record_type: RecordType) -> Outcome<bool> {
    Ok(instance(machine, value, record_type).is_some())
}

fn with_field(machine: &Machine, value: Value, of: RecordType, index: usize, who: Symbol) -> Outcome<Record> {
    if index >= of.field_count() {
        return Err(Failure::out_of_range(Value::index(index), of.field_count()));
    }
    instance(machine, value, of).ok_or_else(|| wrong_record(value, of, who))
}

fn get(machine: &mut Machine, value: Value, of: RecordType, index: usize, who: Symbol) -> Outcome<Value> {
    Ok(with_field(machine, value, of, index, who)?.get(index))
}

fn set(
    machine: &mut Machine,
    value: Value,
    of: RecordType,
    index: usize,
    who: Symbol,
    new: Value,
) -> Outcome<()> {
    with_field(machine, value, of, index, who)?.set(&mut machine.heap, index, new);
    Ok(())
}
