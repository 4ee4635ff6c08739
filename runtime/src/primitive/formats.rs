//! What `(srfi 180)` and `(thence csv)` are built on.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Never, Rest, Row, native};
use crate::port::{Content, DEEPEST_JSON, Input, JsonText};
use crate::value::{PortRef, Str, Vector};
use crate::{ErrorKind, Failure, Machine, Outcome, Symbol, Value};

pub const TABLE: &[Row] = &[
    native!("%csv-row", csv_row).meets_files(),
    native!("%json-value", json_value).meets_files(),
    native!("%json-text", json_text),
    native!("%json-event", json_event).meets_files(),
    native!("%json-fail", json_fail),
    native!("%deepest-json", deepest_json).pure().total(),
    native!("json-error?", is_json_error).pure().total(),
];

fn csv_row(machine: &mut Machine, who: Symbol, port: PortRef, separator: Value) -> Outcome<Value> {
    let separator = separator.as_char().and_then(|c| u8::try_from(c).ok()).filter(u8::is_ascii);
    let row =
        Input::of(machine, port, Content::Text).and_then(|mut it| it.csv_row(&mut machine.heap, separator));
    row.map_err(|failure| failure.named(who.name()))
}

/// A limit is a fixnum, and anything else is none.
fn limited(depth: Value, characters: Value) -> JsonText {
    let [depth, characters] = [depth, characters].map(|limit| limit.as_fixnum().map(|n| n.max(0) as usize));
    JsonText::new(depth, characters)
}

fn json_value(
    machine: &mut Machine,
    who: Symbol,
    port: PortRef,
    depth: Value,
    characters: Value,
) -> Outcome<Value> {
    let input = Input::of(machine, port, Content::Text);
    let value = input.and_then(|mut it| it.json_value(&mut limited(depth, characters), &mut machine.heap));
    value.map_err(|failure| failure.named(who.name()))
}

fn json_text(machine: &mut Machine, depth: Value, characters: Value) -> Outcome<Vector> {
    machine.heap.ticket(Rc::new(RefCell::new(limited(depth, characters))), size_of::<JsonText>())
}

fn json_event(machine: &mut Machine, who: Symbol, port: PortRef, text: Vector) -> Outcome<Value> {
    let text = machine.heap.redeem::<RefCell<JsonText>>(text)?;
    let input = Input::of(machine, port, Content::Text);
    let event = input.and_then(|mut it| it.json_event(&mut text.borrow_mut(), &mut machine.heap));
    event.map_err(|failure| failure.named(who.name()))
}

fn json_fail(_: &mut Machine, who: Symbol, message: Str, irritants: Rest<Value>) -> Outcome<Never> {
    Err(Failure::error(message.to_text(), &irritants).of_kind(ErrorKind::Json).named(who.name()))
}

fn deepest_json(_: &mut Machine) -> Outcome<usize> {
    Ok(DEEPEST_JSON)
}

fn is_json_error(_: &mut Machine, value: Value) -> Outcome<bool> {
    Ok(value.as_error().is_some_and(|error| error.kind() == ErrorKind::Json))
}
