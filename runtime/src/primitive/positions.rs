//! What R6RS asks of ports beyond R7RS: positions, options for files, and partial reads.

use super::ports::file_port;
use super::posix::ask;
use super::{List, Row, bounds, native};
use crate::os::OFlags;
use crate::port::{Content, Flushing, Port};
use crate::value::{Bytevector, PortRef, Str};
use crate::{Failure, Machine, Outcome, Symbol, Type, Value};

pub const TABLE: &[Row] = &[
    native!("%open-for-writing", open_for_writing).meets_files(),
    native!("%standard-port", standard_port),
    native!("%can-position?", can_position),
    native!("%port-position", position),
    native!("%set-port-position!", set_position),
    native!("%buffer-mode", buffer_mode),
    native!("%port-transcoder", is_transcoded),
    native!("%clear-output!", clear),
    native!("%read-some!", read_some),
    native!("%read-to-linefeed", read_to_linefeed).returns(Type::STRING.or(Type::EOF)),
];

const BUFFER_MODES: [(&str, Flushing); 3] =
    [("none", Flushing::Always), ("line", Flushing::EachLine), ("block", Flushing::WhenFull)];

/// The options are those of `file-options`, a buffer mode, `append`, and `read` for a port that goes both ways.
fn open_for_writing(
    machine: &mut Machine,
    who: Symbol,
    name: Value,
    is_text: bool,
    options: List,
) -> Outcome<PortRef> {
    let has =
        |option: &str| options.value.cars().any(|it| it.as_symbol().is_some_and(|it| it.name() == option));
    let mut flags = if has("read") { OFlags::RDWR } else { OFlags::WRONLY };
    flags.set(OFlags::CREATE, !has("no-create"));
    flags.set(OFlags::EXCL, !has("no-create") && !has("no-fail"));
    flags.set(OFlags::TRUNC, !has("no-truncate"));
    flags.set(OFlags::APPEND, has("append"));
    let mut open = || {
        let path = <Str as super::Argument>::check(name)?.to_text();
        let ends = ask(machine, &[name], |posix| posix.open(&path, flags, 0o666))?;
        let flushing = BUFFER_MODES.iter().find(|(mode, _)| has(mode)).map(|mode| mode.1);
        let content = if is_text { Content::Text } else { Content::Bytes };
        file_port(machine, Port::on_file(content, ends, path, flushing, &machine.console))
    };
    open().map_err(|failure| failure.named(who.name()))
}

/// By the number of its descriptor, whatever the current ports are.
fn standard_port(machine: &mut Machine, number: usize) -> Outcome<PortRef> {
    Ok(machine.console.standard(&machine.heap, bounds::index(number, 3)?))
}

fn can_position(_: &mut Machine, port: PortRef, for_setting: bool) -> Outcome<bool> {
    let mut port = port.port().borrow_mut();
    Ok(if for_setting { port.can_be_positioned() } else { port.position().is_some() })
}

fn position(_: &mut Machine, port: PortRef) -> Outcome<usize> {
    let position = port
        .port()
        .borrow_mut()
        .position()
        .and_then(|it| Value::fixnum(it.try_into().ok()?).and(it.try_into().ok()));
    position.ok_or_else(|| {
        Failure::expected("an open port that has a position", port.into()).named("port-position")
    })
}

fn set_position(_: &mut Machine, port: PortRef, position: usize) -> Outcome<()> {
    let mut state = port.port().borrow_mut();
    let unfit = || Err(Failure::expected("an open port whose position can be set", port.into()));
    if state.can_be_positioned() { state.set_position(position) } else { unfit() }
        .map_err(|it| it.named("set-port-position!"))
}

fn buffer_mode(_: &mut Machine, port: PortRef) -> Outcome<Symbol> {
    let flushing = port.port().borrow().flushing();
    Ok(Symbol::new(BUFFER_MODES.iter().find(|mode| mode.1 == flushing).map_or("block", |mode| mode.0)))
}

/// Whether its characters come from bytes, or go to them.
fn is_transcoded(_: &mut Machine, port: PortRef) -> Outcome<bool> {
    let port = port.port().borrow();
    Ok(port.carries(Content::Text) && port.path().is_some())
}

fn clear(_: &mut Machine, port: PortRef) -> Outcome<()> {
    port.port().borrow_mut().clear();
    Ok(())
}

/// Waits only for the first byte, and returns how many it has read. That is none at the end.
fn read_some(
    machine: &mut Machine,
    port: PortRef,
    target: Bytevector,
    at: usize,
    count: usize,
) -> Outcome<usize> {
    bounds::room(at, count, target.len())?;
    let mut input = super::io::input(machine, Some(port), Content::Bytes)?;
    let bytes = input.some_bytes(count)?;
    target.bytes_mut(&mut machine.heap)[at..][..bytes.len()].copy_from_slice(bytes);
    Ok(bytes.len())
}

fn read_to_linefeed(machine: &mut Machine, port: PortRef) -> Outcome<Value> {
    let mut input = super::io::input(machine, Some(port), Content::Text)?;
    input.line_ending_with(b'\n')?.map_or(Ok(Value::EOF), |text| Ok(machine.heap.string(text)?.into()))
}
