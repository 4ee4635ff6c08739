//! Input and output. A port that is left out is the current one.

use super::{Argument, Flow, Inline, Regions, Row, bounds, native, predicate};
use crate::abi::Dynamic;
use crate::port::{Content, Input, Output};
use crate::printer::{self, Style};
use crate::value::{Bytevector, Chars, PortRef, Str};
use crate::{Failure, Machine, Outcome, Type, Value};

/// The row of a procedure that prints any value.
macro_rules! printing {
    ($name:literal, $style:expr) => {
        native!($name, |machine: &mut Machine, value: Value, port: Option<PortRef>| print(
            machine, value, port, $style
        ))
        .writes(Regions::OUTSIDE)
        .flows(Flow::Inspects)
    };
}

pub const TABLE: &[Row] = &[
    predicate!("eof-object?", Type::EOF),
    native!("eof-object", eof_object).pure().total().returns(Type::EOF),
    native!("read-char", read_char).returns(Type::CHAR.or(Type::EOF)).inline(Inline::ReadChar),
    native!("peek-char", peek_char).returns(Type::CHAR.or(Type::EOF)).inline(Inline::PeekChar),
    native!("read-line", read_line).returns(Type::STRING.or(Type::EOF)),
    native!("read-string", read_string).returns(Type::STRING.or(Type::EOF)),
    native!("char-ready?", is_char_ready),
    native!("read", read),
    native!("read-u8", read_byte).returns(Type::FIXNUM.or(Type::EOF)),
    native!("peek-u8", peek_byte).returns(Type::FIXNUM.or(Type::EOF)),
    native!("read-bytevector", read_bytevector).returns(Type::BYTEVECTOR.or(Type::EOF)),
    native!("read-bytevector!", read_into).returns(Type::FIXNUM.or(Type::EOF)),
    native!("u8-ready?", is_byte_ready),
    native!("write-char", write_char).inline(Inline::WriteChar),
    native!("newline", newline),
    native!("write-string", write_string),
    native!("write-u8", write_byte),
    native!("write-bytevector", write_bytevector),
    native!("flush-output-port", flush),
    printing!("display", Style::Display),
    printing!("write", Style::Write),
    printing!("write-shared", Style::Shared),
    printing!("write-simple", Style::Simple),
    native!("r6rs:display", print_r6rs::<true>),
    native!("r6rs:write", print_r6rs::<false>),
    native!("%cyclic?", is_cyclic).reads().total(),
    native!("%print-value", print_value).writes(Regions::OUTSIDE).flows(Flow::Inspects),
];

fn is_cyclic(machine: &mut Machine, value: Value) -> Outcome<bool> {
    Ok(printer::is_cyclic(machine, value))
}

#[inline]
fn or_current(machine: &Machine, port: Option<PortRef>, current: Dynamic) -> Outcome<PortRef> {
    port.map_or_else(|| PortRef::check(machine.dynamic().get(current as usize)), Ok)
}

#[inline]
fn input<'a>(machine: &Machine, port: Option<PortRef>, content: Content) -> Outcome<Input<'a>> {
    Input::of(machine, or_current(machine, port, Dynamic::Input)?, content)
}

#[inline]
fn output(
    machine: &mut Machine,
    port: Option<PortRef>,
    content: Content,
    write: impl FnOnce(&Machine, &mut Output<'_>) -> Outcome<()>,
) -> Outcome<()> {
    Output::with(machine, or_current(machine, port, Dynamic::Output)?, content, write)
}

fn or_eof(found: Option<impl Into<Value>>) -> Value {
    found.map_or(Value::EOF, Into::into)
}

fn eof_object(_: &mut Machine) -> Outcome<Value> {
    Ok(Value::EOF)
}

fn read_char(machine: &mut Machine, port: Option<PortRef>) -> Outcome<Value> {
    input(machine, port, Content::Text)?.char().map(or_eof)
}

fn peek_char(machine: &mut Machine, port: Option<PortRef>) -> Outcome<Value> {
    Ok(or_eof(input(machine, port, Content::Text)?.peek_char()?.map(|(c, _)| c)))
}

fn read_line(machine: &mut Machine, port: Option<PortRef>) -> Outcome<Value> {
    let mut input = input(machine, port, Content::Text)?;
    input.line()?.map(|text| machine.heap.string(text)).transpose().map(or_eof)
}

fn read_string(machine: &mut Machine, count: usize, port: Option<PortRef>) -> Outcome<Value> {
    let mut input = input(machine, port, Content::Text)?;
    input.chars(count)?.map(|text| machine.heap.string(text)).transpose().map(or_eof)
}

fn is_char_ready(machine: &mut Machine, port: Option<PortRef>) -> Outcome<bool> {
    input(machine, port, Content::Text)?.is_ready(Content::Text)
}

fn read(machine: &mut Machine, port: Option<PortRef>) -> Outcome<Value> {
    input(machine, port, Content::Text)?.datum(&mut machine.heap)
}

fn read_byte(machine: &mut Machine, port: Option<PortRef>) -> Outcome<Value> {
    Ok(or_eof(input(machine, port, Content::Bytes)?.bytes(1)?.map(|bytes| bytes[0])))
}

fn peek_byte(machine: &mut Machine, port: Option<PortRef>) -> Outcome<Value> {
    input(machine, port, Content::Bytes)?.peek_byte().map(or_eof)
}

fn read_bytevector(machine: &mut Machine, count: usize, port: Option<PortRef>) -> Outcome<Value> {
    let mut input = input(machine, port, Content::Bytes)?;
    input.bytes(count)?.map(|bytes| machine.heap.bytevector(bytes)).transpose().map(or_eof)
}

fn read_into(
    machine: &mut Machine,
    target: Bytevector,
    port: Option<PortRef>,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<Value> {
    let range = bounds::range(start, end, target.len())?;
    let mut input = input(machine, port, Content::Bytes)?;
    let Some(bytes) = input.bytes(range.len())? else { return Ok(Value::EOF) };
    target.bytes_mut(&mut machine.heap)[range][..bytes.len()].copy_from_slice(bytes);
    Ok(Value::index(bytes.len()))
}

fn is_byte_ready(machine: &mut Machine, port: Option<PortRef>) -> Outcome<bool> {
    input(machine, port, Content::Bytes)?.is_ready(Content::Bytes)
}

fn write_char(machine: &mut Machine, c: char, port: Option<PortRef>) -> Outcome<()> {
    output(machine, port, Content::Text, |_, out| out.char(c))
}

fn newline(machine: &mut Machine, port: Option<PortRef>) -> Outcome<()> {
    write_char(machine, '\n', port)
}

fn write_string(
    machine: &mut Machine,
    string: Str,
    port: Option<PortRef>,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<()> {
    let mut range = bounds::range(start, end, string.len())?;
    output(machine, port, Content::Text, |machine, out| match string.text(&machine.heap) {
        Chars::Narrow(bytes) if bytes[range.clone()].is_ascii() => out.bytes(&bytes[range]),
        _ => range.try_for_each(|index| out.char(string.get(index))),
    })
}

fn write_byte(machine: &mut Machine, byte: u8, port: Option<PortRef>) -> Outcome<()> {
    output(machine, port, Content::Bytes, |_, out| out.bytes(&[byte]))
}

fn write_bytevector(
    machine: &mut Machine,
    bytes: Bytevector,
    port: Option<PortRef>,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<()> {
    let range = bounds::range(start, end, bytes.len())?;
    output(machine, port, Content::Bytes, |machine, out| out.bytes(&bytes.bytes(&machine.heap)[range]))
}

fn flush(machine: &mut Machine, port: Option<PortRef>) -> Outcome<()> {
    let port = or_current(machine, port, Dynamic::Output)?;
    let mut state = port.port().borrow_mut();
    if state.is_input() { Err(Failure::expected("an output port", port.into())) } else { state.flush() }
}

#[inline]
fn print(machine: &mut Machine, value: Value, port: Option<PortRef>, style: Style) -> Outcome<()> {
    if let (Style::Display, Some(string)) = (style, value.as_string()) {
        return write_string(machine, string, port, None, None);
    }
    output(machine, port, Content::Text, |machine, out| {
        out.formatted(|text| printer::print(machine, value, style, text))
    })
}

fn print_r6rs<const DISPLAY: bool>(
    machine: &mut Machine,
    value: Value,
    port: Option<PortRef>,
) -> Outcome<()> {
    let style = if DISPLAY { Style::Display } else { Style::Write };
    if value.type_of().within(Type::NUMBER | Type::STRING) {
        return print(machine, value, port, style);
    }
    output(machine, port, Content::Text, |machine, out| {
        out.formatted(|text| printer::print_r6rs(machine, value, style, text))
    })
}

/// Shows the result of a top-level expression, as the REPL does.
fn print_value(machine: &mut Machine, result: Value) -> Outcome<()> {
    let values = result.as_tuple().map_or_else(|| vec![result], |tuple| tuple.iter().collect());
    values.into_iter().filter(|&value| value != Value::UNSPECIFIED).try_for_each(|value| {
        print(machine, value, None, Style::Write)?;
        newline(machine, None)
    })
}
