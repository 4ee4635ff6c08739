//! Vectors.

use super::{Flow, Inline, List, Regions, Rest, Row, bounds, native, predicate};
use crate::value::Vector;
use crate::{Machine, Outcome, Type, Value};

pub const TABLE: &[Row] = &[
    predicate!("vector?", Type::VECTOR),
    native!("vector", vector).makes().total().inline(Inline::Vector),
    native!("make-vector", make_vector).allocates().flows(Flow::Fills).inline(Inline::MakeVector),
    native!("vector-length", length).pure().total().inline(Inline::VectorLength),
    native!("vector-ref", get).loads(Regions::ELEMENT).inline(Inline::VectorRef),
    native!("vector-set!", set).stores(2, Regions::ELEMENT).inline(Inline::VectorSet),
    native!("vector->list", to_list)
        .allocates()
        .flows(Flow::Copies)
        .returns(Type::LIST)
        .inline(Inline::ToList),
    native!("list->vector", from_list).allocates().flows(Flow::Copies),
    native!("vector-copy", copy).allocates().flows(Flow::Copies),
    native!("vector-copy!", copy_into).writes(Regions::ELEMENT).flows(Flow::Moves(2)),
    native!("vector-append", append).allocates().flows(Flow::Copies).total(),
    native!("vector-fill!", fill).stores(1, Regions::ELEMENT),
];

fn vector(machine: &mut Machine, items: Rest<Value>) -> Outcome<Vector> {
    machine.heap.vector(items.len(), items.iter().copied())
}

/// The default is zero, on which programs written for other systems tend to rely.
fn make_vector(machine: &mut Machine, length: usize, fill: Option<Value>) -> Outcome<Vector> {
    machine.heap.filled_vector(length, fill.unwrap_or(Value::index(0)))
}

fn length(_: &mut Machine, vector: Vector) -> Outcome<usize> {
    Ok(vector.len())
}

fn get(_: &mut Machine, vector: Vector, index: usize) -> Outcome<Value> {
    Ok(vector.get(bounds::index(index, vector.len())?))
}

fn set(machine: &mut Machine, vector: Vector, index: usize, value: Value) -> Outcome<()> {
    vector.set(&mut machine.heap, bounds::index(index, vector.len())?, value);
    Ok(())
}

fn to_list(
    machine: &mut Machine,
    vector: Vector,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<Value> {
    machine.heap.list(bounds::range(start, end, vector.len())?.map(|index| vector.get(index)))
}

fn from_list(machine: &mut Machine, list: List) -> Outcome<Vector> {
    machine.heap.vector(list.length, list.value.cars())
}

fn copy(machine: &mut Machine, vector: Vector, start: Option<usize>, end: Option<usize>) -> Outcome<Vector> {
    let range = bounds::range(start, end, vector.len())?;
    machine.heap.concatenate_vectors(range.len(), [(vector, range)])
}

fn copy_into(
    machine: &mut Machine,
    target: Vector,
    at: usize,
    source: Vector,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<()> {
    let range = bounds::range(start, end, source.len())?;
    bounds::room(at, range.len(), target.len())?;
    target.copy_from(&mut machine.heap, at, source, range);
    Ok(())
}

fn append(machine: &mut Machine, parts: Rest<Vector>) -> Outcome<Vector> {
    let length = parts.each().map(|part| part.len()).fold(0, usize::saturating_add);
    machine.heap.concatenate_vectors(length, parts.each().map(|part| (part, 0..part.len())))
}

fn fill(
    machine: &mut Machine,
    vector: Vector,
    value: Value,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<()> {
    vector.fill(&mut machine.heap, bounds::range(start, end, vector.len())?, value);
    Ok(())
}
