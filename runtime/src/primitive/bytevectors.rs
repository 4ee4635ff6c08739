//! Bytevectors, and their conversion to and from strings.

use super::{Inline, Rest, Row, bounds, native, predicate};
use crate::value::{Bytevector, Str};
use crate::{Failure, Machine, Outcome, Type, Value};

pub const TABLE: &[Row] = &[
    predicate!("bytevector?", Type::BYTEVECTOR),
    native!("bytevector", bytevector).allocates(),
    native!("make-bytevector", make_bytevector).allocates(),
    native!("bytevector-length", length).pure().total().inline(Inline::BytevectorLength),
    native!("bytevector-u8-ref", get).reads().inline(Inline::BytevectorRef),
    native!("bytevector-u8-set!", set).inline(Inline::BytevectorSet),
    native!("bytevector-copy", copy).allocates(),
    native!("bytevector-copy!", copy_into),
    native!("bytevector-append", append).allocates().total(),
    native!("utf8->string", decode).allocates(),
    native!("string->utf8", encode).allocates(),
];

fn bytevector(machine: &mut Machine, bytes: Rest<u8>) -> Outcome<Bytevector> {
    let bytevector = machine.heap.make_bytevector(bytes.len(), 0)?;
    bytevector
        .bytes_mut(&mut machine.heap)
        .iter_mut()
        .zip(bytes.each())
        .for_each(|(slot, byte)| *slot = byte);
    Ok(bytevector)
}

fn make_bytevector(machine: &mut Machine, length: usize, fill: Option<u8>) -> Outcome<Bytevector> {
    machine.heap.make_bytevector(length, fill.unwrap_or(0))
}

fn length(_: &mut Machine, bytes: Bytevector) -> Outcome<usize> {
    Ok(bytes.len())
}

fn get(machine: &mut Machine, bytes: Bytevector, index: usize) -> Outcome<u8> {
    Ok(bytes.bytes(&machine.heap)[bounds::index(index, bytes.len())?])
}

fn set(machine: &mut Machine, bytes: Bytevector, index: usize, byte: u8) -> Outcome<()> {
    bytes.bytes_mut(&mut machine.heap)[bounds::index(index, bytes.len())?] = byte;
    Ok(())
}

fn copy(
    machine: &mut Machine,
    source: Bytevector,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<Bytevector> {
    let range = bounds::range(start, end, source.len())?;
    machine.heap.copy_bytevector(source, range)
}

fn copy_into(
    machine: &mut Machine,
    target: Bytevector,
    at: usize,
    source: Bytevector,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<()> {
    let range = bounds::range(start, end, source.len())?;
    bounds::room(at, range.len(), target.len())?;
    target.copy_from(&mut machine.heap, at, source, range);
    Ok(())
}

fn append(machine: &mut Machine, parts: Rest<Bytevector>) -> Outcome<Bytevector> {
    let length = parts.each().map(|part| part.len()).fold(0, usize::saturating_add);
    let whole = machine.heap.make_bytevector(length, 0)?;
    let mut at = 0;
    for part in parts.each() {
        whole.copy_from(&mut machine.heap, at, part, 0..part.len());
        at += part.len();
    }
    Ok(whole)
}

fn decode(
    machine: &mut Machine,
    source: Bytevector,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<Str> {
    let range = bounds::range(start, end, source.len())?;
    let start = range.start;
    let decoded = machine.heap.decode_utf8(source, range)?;
    decoded.map_err(|valid| Failure::error("invalid UTF-8 at index", &[Value::index(start + valid)]))
}

fn encode(
    machine: &mut Machine,
    string: Str,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<Bytevector> {
    machine.heap.encode_utf8(string, bounds::range(start, end, string.len())?)
}
