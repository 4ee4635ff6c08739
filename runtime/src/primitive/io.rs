//! Input and output. A port that is left out is the current one.

use std::ops::Range;

use super::{Argument, Flow, Inline, Regions, Row, bounds, native, predicate};
use crate::abi::Dynamic;
use crate::port::{Content, Input, Output, Window};
use crate::printer::{self, Style};
use crate::value::{Bytevector, Chars, PortRef, Str, is_ascii};
use crate::{Failure, Heap, Machine, Outcome, Type, Value, number};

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
    native!("read-char", read_char).meets_files().returns(Type::CHAR.or(Type::EOF)).inline(Inline::ReadChar),
    native!("peek-char", peek_char).meets_files().returns(Type::CHAR.or(Type::EOF)).inline(Inline::PeekChar),
    native!("read-line", read_line).meets_files().returns(Type::STRING.or(Type::EOF)),
    native!("read-string", read_string).meets_files().returns(Type::STRING.or(Type::EOF)),
    native!("char-ready?", is_char_ready).meets_files(),
    native!("read", read).meets_files(),
    native!("read-u8", read_byte).meets_files().returns(Type::FIXNUM.or(Type::EOF)).inline(Inline::ReadByte),
    native!("peek-u8", peek_byte).meets_files().returns(Type::FIXNUM.or(Type::EOF)).inline(Inline::PeekByte),
    native!("read-bytevector", read_bytevector).meets_files().returns(Type::BYTEVECTOR.or(Type::EOF)),
    native!("read-bytevector!", read_into).meets_files().returns(Type::FIXNUM.or(Type::EOF)),
    native!("u8-ready?", is_byte_ready).meets_files(),
    native!("write-char", write_char).inline(Inline::WriteChar),
    native!("newline", newline).inline(Inline::Newline),
    native!("write-string", write_string),
    native!("write-u8", write_byte).inline(Inline::WriteByte),
    native!("write-bytevector", write_bytevector),
    native!("flush-output-port", flush),
    printing!("display", Style::Display),
    printing!("write", Style::Write),
    printing!("write-shared", Style::Shared),
    printing!("write-simple", Style::Simple),
    native!("r6rs:display", print_r6rs::<true>),
    native!("r6rs:write", print_r6rs::<false>),
    native!("%cyclic?", is_cyclic).reads().total(),
    native!("%prints-values?", prints_values).reads().total(),
    native!("%print-value", print_value).writes(Regions::OUTSIDE).flows(Flow::Inspects),
];

fn prints_values(machine: &mut Machine) -> Outcome<bool> {
    Ok(machine.prints_values)
}

fn is_cyclic(machine: &mut Machine, value: Value) -> Outcome<bool> {
    Ok(printer::is_cyclic(machine, value))
}

#[inline]
fn or_current(machine: &Machine, port: Option<PortRef>, current: Dynamic) -> Outcome<PortRef> {
    port.map_or_else(|| PortRef::check(machine.dynamic().get(current as usize)), Ok)
}

#[inline]
pub(super) fn input<'a>(machine: &Machine, port: Option<PortRef>, content: Content) -> Outcome<Input<'a>> {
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

/// Writes what is ready to be written, which is quickest if the port's window is open.
#[inline(always)]
fn put(machine: &mut Machine, port: Option<PortRef>, content: Content, bytes: &[u8]) -> Outcome<()> {
    #[inline(never)]
    fn put_slowly(machine: &mut Machine, port: PortRef, content: Content, bytes: &[u8]) -> Outcome<()> {
        Output::with(machine, port, content, |_, out| out.bytes(bytes))
    }
    let port = or_current(machine, port, Dynamic::Output)?;
    let is_done = port.port().borrow_mut().try_write(content, bytes);
    if is_done { Ok(()) } else { put_slowly(machine, port, content, bytes) }
}

fn or_eof(found: Option<impl Into<Value>>) -> Value {
    found.map_or(Value::EOF, Into::into)
}

fn eof_object(_: &mut Machine) -> Outcome<Value> {
    Ok(Value::EOF)
}

/// Reads what the port's window offers, or else reads by the rules.
#[inline(always)]
fn get<T: Into<Value>>(
    machine: &Machine,
    port: Option<PortRef>,
    content: Content,
    offered: impl FnOnce(&mut Window) -> Option<T>,
    read: fn(&mut Input<'_>) -> Outcome<Option<T>>,
) -> Outcome<Value> {
    let port = or_current(machine, port, Dynamic::Input)?;
    let mut state = port.port().borrow_mut();
    match offered(&mut state.window) {
        Some(found) => Ok(found.into()),
        None if state.is_exhausted(content) => Ok(Value::EOF),
        None => {
            drop(state);
            get_slowly(machine, port, content, read)
        }
    }
}

#[inline(never)]
fn get_slowly<T: Into<Value>>(
    machine: &Machine,
    port: PortRef,
    content: Content,
    read: fn(&mut Input<'_>) -> Outcome<Option<T>>,
) -> Outcome<Value> {
    read(&mut Input::of(machine, port, content)?).map(or_eof)
}

fn read_char(machine: &mut Machine, port: Option<PortRef>) -> Outcome<Value> {
    get(machine, port, Content::Text, |window| window.next_char(true), |input| input.char())
}

fn peek_char(machine: &mut Machine, port: Option<PortRef>) -> Outcome<Value> {
    get(
        machine,
        port,
        Content::Text,
        |window| window.next_char(false),
        |input| Ok(input.peek_char()?.map(|(c, _)| c)),
    )
}

fn read_line(machine: &mut Machine, port: Option<PortRef>) -> Outcome<Value> {
    let port = or_current(machine, port, Dynamic::Input)?;
    if let Some(line) = offered_line(&mut machine.heap, &mut port.port().borrow_mut().window)? {
        return Ok(line.into());
    }
    let mut input = Input::of(machine, port, Content::Text)?;
    input.line()?.map(|text| machine.heap.string(text)).transpose().map(or_eof)
}

/// The next line of a string port that holds whole characters.
#[inline]
fn offered_line(heap: &mut Heap, window: &mut Window) -> Outcome<Option<Str>> {
    let Some(text) = window.pending_text() else { return Ok(None) };
    let line = text.first(heap, text.line_length())?;
    window.pass_chars(line.len());
    if window.next_char(true) == Some('\r') && window.next_char(false) == Some('\n') {
        window.pass_chars(1);
    }
    Ok(Some(line))
}

fn read_string(machine: &mut Machine, count: usize, port: Option<PortRef>) -> Outcome<Value> {
    let port = or_current(machine, port, Dynamic::Input)?;
    let offered = port.port().borrow().window.pending_text().map(|text| text.first(&mut machine.heap, count));
    if let Some(string) = offered.transpose()? {
        port.port().borrow_mut().window.pass_chars(string.len());
        return Ok(string.into());
    }
    let mut input = Input::of(machine, port, Content::Text)?;
    input.chars(count)?.map(|text| machine.heap.string(text)).transpose().map(or_eof)
}

fn is_char_ready(machine: &mut Machine, port: Option<PortRef>) -> Outcome<bool> {
    let port = or_current(machine, port, Dynamic::Input)?;
    let is_offered = port.port().borrow_mut().window.next_char(false).is_some();
    Ok(is_offered || Input::of(machine, port, Content::Text)?.is_ready(Content::Text)?)
}

fn read(machine: &mut Machine, port: Option<PortRef>) -> Outcome<Value> {
    input(machine, port, Content::Text)?.datum(&mut machine.heap)
}

fn read_byte(machine: &mut Machine, port: Option<PortRef>) -> Outcome<Value> {
    get(
        machine,
        port,
        Content::Bytes,
        |window| window.next_byte(true),
        |input| Ok(input.bytes(1)?.map(|bytes| bytes[0])),
    )
}

fn peek_byte(machine: &mut Machine, port: Option<PortRef>) -> Outcome<Value> {
    get(machine, port, Content::Bytes, |window| window.next_byte(false), |input| input.peek_byte())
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

#[inline]
fn write_char(machine: &mut Machine, c: char, port: Option<PortRef>) -> Outcome<()> {
    if c.is_ascii() {
        return put(machine, port, Content::Text, &[c as u8]);
    }
    put(machine, port, Content::Text, c.encode_utf8(&mut [0; 4]).as_bytes())
}

fn newline(machine: &mut Machine, port: Option<PortRef>) -> Outcome<()> {
    write_char(machine, '\n', port)
}

#[inline(always)]
fn write_string(
    machine: &mut Machine,
    string: Str,
    port: Option<PortRef>,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<()> {
    let (range, port) =
        (bounds::range(start, end, string.len())?, or_current(machine, port, Dynamic::Output)?);
    match ascii(&machine.heap, string, range.clone()) {
        Some(bytes) if port.port().borrow_mut().try_write(Content::Text, bytes) => Ok(()),
        _ => write_any_string(machine, string, port, range),
    }
}

#[inline(always)]
fn ascii(heap: &Heap, string: Str, range: Range<usize>) -> Option<&[u8]> {
    let Chars::Narrow(bytes) = string.text(heap) else { return None };
    Some(&bytes[range]).filter(|bytes| is_ascii(bytes))
}

#[inline(never)]
fn write_any_string(machine: &mut Machine, string: Str, port: PortRef, range: Range<usize>) -> Outcome<()> {
    const PIECE: usize = 64;
    if ascii(&machine.heap, string, range.clone()).is_some() {
        return Output::with(machine, port, Content::Text, |machine, out| {
            out.bytes(ascii(&machine.heap, string, range).unwrap_or_default())
        });
    }
    let mut room = [0; PIECE * char::MAX_LEN_UTF8];
    let piece = |start: usize| start..range.end.min(start + PIECE);
    if range.len() <= PIECE {
        let bytes = string.text(&machine.heap).encode(range, &mut room);
        return put(machine, Some(port), Content::Text, bytes.as_bytes());
    }
    Output::with(machine, port, Content::Text, |machine, out| {
        (range.clone().step_by(PIECE)).try_for_each(|start| {
            out.bytes(string.text(&machine.heap).encode(piece(start), &mut room).as_bytes())
        })
    })
}

fn write_byte(machine: &mut Machine, byte: u8, port: Option<PortRef>) -> Outcome<()> {
    put(machine, port, Content::Bytes, &[byte])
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
    if state.is_output() { state.flush() } else { Err(Failure::expected("an output port", port.into())) }
}

#[inline]
fn print(machine: &mut Machine, value: Value, port: Option<PortRef>, style: Style) -> Outcome<()> {
    if let Some(n) = value.as_fixnum() {
        return put(machine, port, Content::Text, number::digits(n, 10, &mut [0; _]));
    }
    if style == Style::Display {
        if let Some(string) = value.as_string() {
            return write_string(machine, string, port, None, None);
        } else if let Some(c) = value.as_char() {
            return write_char(machine, c, port);
        } else if let Some(symbol) = value.as_symbol() {
            return put(machine, port, Content::Text, symbol.name().as_bytes());
        }
    }
    print_any(machine, value, port, style)
}

#[inline(never)]
fn print_any(machine: &mut Machine, value: Value, port: Option<PortRef>, style: Style) -> Outcome<()> {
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
