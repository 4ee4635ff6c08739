//! Flat vectors, which the optimizer puts for vectors that hold only flonums. Each of these stands for a
//! primitive on vectors, and fails as that does.

use super::{Argument, Flow, Inline, Regions, Rest, Row, bounds, native, predicate};
use crate::value::{Doubles, Vector};
use crate::{Machine, Outcome, Type, Value};

pub const TABLE: &[Row] = &[
    predicate!("%doubles?", Type::DOUBLES),
    native!("%doubles", doubles).allocates().total().returns(Type::DOUBLES).inline(Inline::Doubles),
    native!("%make-doubles", make)
        .allocates()
        .returns(Type::DOUBLES)
        .stands_for("make-vector")
        .inline(Inline::MakeDoubles),
    native!("%doubles-length", length)
        .pure()
        .total()
        .stands_for("vector-length")
        .inline(Inline::DoublesLength),
    native!("%doubles-ref", get).reads().stands_for("vector-ref").inline(Inline::DoublesRef),
    stores(native!("%doubles-set!", set)).stands_for("vector-set!").inline(Inline::DoublesSet),
    stores(native!("%doubles-fill!", fill)).stands_for("vector-fill!"),
    stores(native!("%doubles-copy!", copy_into)).stands_for("vector-copy!"),
    native!("%doubles-copy", copy).allocates().returns(Type::DOUBLES).stands_for("vector-copy"),
];

const fn stores(row: Row) -> Row {
    row.reads().writes(Regions::ELEMENT).flows(Flow::Inspects)
}

impl Argument for Doubles {
    const TYPE: Type = Type::DOUBLES;
    const NOUN: &'static str = Vector::NOUN;

    fn from_value(value: Value) -> Option<Doubles> {
        value.as_doubles()
    }
}

struct Flonum(f64);

impl Argument for Flonum {
    const TYPE: Type = Type::FLONUM;
    const NOUN: &'static str = "a flonum";

    fn from_value(value: Value) -> Option<Flonum> {
        value.as_flonum().map(Flonum)
    }
}

fn doubles(machine: &mut Machine, items: Rest<Flonum>) -> Outcome<Value> {
    let made = machine.heap.doubles(items.len(), 0.0)?;
    made.cells().iter().zip(items.each()).for_each(|(cell, x)| cell.set(x.0));
    Ok(made.into())
}

fn make(machine: &mut Machine, length: usize, fill: Flonum) -> Outcome<Value> {
    machine.heap.doubles(length, fill.0).map(Value::from)
}

fn length(_: &mut Machine, vector: Doubles) -> Outcome<usize> {
    Ok(vector.cells().len())
}

fn get(_: &mut Machine, vector: Doubles, index: usize) -> Outcome<f64> {
    Ok(vector.cells()[bounds::index(index, vector.cells().len())?].get())
}

fn set(_: &mut Machine, vector: Doubles, index: usize, x: Flonum) -> Outcome<()> {
    vector.cells()[bounds::index(index, vector.cells().len())?].set(x.0);
    Ok(())
}

fn fill(
    _: &mut Machine,
    vector: Doubles,
    x: Flonum,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<()> {
    vector.cells()[bounds::range(start, end, vector.cells().len())?].iter().for_each(|cell| cell.set(x.0));
    Ok(())
}

fn copy(machine: &mut Machine, vector: Doubles, start: Option<usize>, end: Option<usize>) -> Outcome<Value> {
    let range = bounds::range(start, end, vector.cells().len())?;
    let copy = machine.heap.doubles(range.len(), 0.0)?;
    copy.copy_from(0, vector, range);
    Ok(copy.into())
}

fn copy_into(
    _: &mut Machine,
    target: Doubles,
    at: usize,
    source: Doubles,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<()> {
    let range = bounds::range(start, end, source.cells().len())?;
    bounds::room(at, range.len(), target.cells().len())?;
    target.copy_from(at, source, range);
    Ok(())
}
