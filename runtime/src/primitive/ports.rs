//! Opening, closing and classifying ports.

use std::os::fd::AsRawFd;

use encoding_rs::Encoding;
use rustix::process::{Resource, getrlimit};

use super::{Row, native, predicate};
use crate::os::Standard;
use crate::port::{BUFFER_BYTES, Content, Decoded, Port, file_error};
use crate::value::{Bytevector, PortRef, Str};
use crate::{Failure, Machine, Outcome, Type, Value};

/// The row of a predicate that holds of some ports and of nothing else.
macro_rules! class {
    ($name:literal, $test:expr) => {
        native!($name, |_: &mut Machine, value: Value| -> Outcome<bool> {
            let test: fn(&Port) -> bool = $test;
            Ok(value.as_port().is_some_and(|port| test(&port.port().borrow())))
        })
        .pure()
        .total()
    };
}

pub const TABLE: &[Row] = &[
    predicate!("port?", Type::PORT),
    class!("input-port?", Port::is_input),
    class!("output-port?", Port::is_output),
    class!("textual-port?", |port| port.carries(Content::Text)),
    class!("binary-port?", |port| port.carries(Content::Bytes)),
    native!("input-port-open?", is_open::<true>).reads().total(),
    native!("output-port-open?", is_open::<false>).reads().total(),
    native!("close-port", close),
    native!("close-input-port", close_directed::<true>),
    native!("close-output-port", close_directed::<false>),
    native!("open-input-string", open_input_string).allocates().total(),
    native!("open-input-bytevector", open_input_bytevector).allocates().total(),
    native!("open-output-string", open_output_string).allocates().total(),
    native!("open-output-bytevector", open_output_bytevector).allocates().total(),
    native!("get-output-string", output_string).allocates(),
    native!("get-output-bytevector", output_bytevector).allocates(),
    native!("open-input-file", open_text_file).meets_files(),
    native!("open-binary-input-file", |m: &mut Machine, name: Str| open_input_file(
        m,
        name,
        Content::Bytes,
        None
    ))
    .meets_files(),
    native!("open-output-file", |m: &mut Machine, name: Str| open_output_file(m, name, Content::Text))
        .meets_files(),
    native!("open-binary-output-file", |m: &mut Machine, name: Str| open_output_file(
        m,
        name,
        Content::Bytes
    ))
    .meets_files(),
    native!("%short-of-descriptors?", is_short_of_descriptors),
    native!("%request-collection!", request_collection),
    native!("%collection-due?", is_collection_due),
];

/// So many descriptors are enough to start a process, or to compile a file that includes others.
const SPARE_DESCRIPTORS: u64 = 16;

fn is_open<const INPUT: bool>(_: &mut Machine, port: PortRef) -> Outcome<bool> {
    let port = port.port().borrow();
    Ok(port.is_open() && port.goes(INPUT))
}

fn close(_: &mut Machine, port: PortRef) -> Outcome<()> {
    port.port().borrow_mut().close()
}

fn close_directed<const INPUT: bool>(machine: &mut Machine, port: PortRef) -> Outcome<()> {
    if !port.port().borrow().goes(INPUT) {
        return Err(Failure::expected(if INPUT { "an input port" } else { "an output port" }, port.into()));
    }
    close(machine, port)
}

fn open_input_string(machine: &mut Machine, string: Str) -> Outcome<PortRef> {
    machine.heap.memory_port(true, |heap, port| port.read_text(heap, string))
}

fn open_input_bytevector(machine: &mut Machine, bytes: Bytevector) -> Outcome<PortRef> {
    machine.heap.memory_port(true, |heap, port| port.read_bytes(bytes.bytes(heap)))
}

fn open_output_string(machine: &mut Machine) -> Outcome<PortRef> {
    machine.heap.memory_port(false, |_, port| port.write_memory(Content::Text))
}

fn open_output_bytevector(machine: &mut Machine) -> Outcome<PortRef> {
    machine.heap.memory_port(false, |_, port| port.write_memory(Content::Bytes))
}

fn output_string(machine: &mut Machine, port: PortRef) -> Outcome<Str> {
    let state = port.port().borrow();
    let bytes = state.accumulated(Content::Text);
    machine.heap.utf8_string(bytes.ok_or_else(|| Failure::expected("a string output port", port.into()))?)
}

fn output_bytevector(machine: &mut Machine, port: PortRef) -> Outcome<Bytevector> {
    let state = port.port().borrow();
    let bytes = state.accumulated(Content::Bytes);
    machine.heap.bytevector(bytes.ok_or_else(|| Failure::expected("a bytevector output port", port.into()))?)
}

/// An encoding goes by any of its labels on the web, such as `latin1` or `shift_jis`.
fn open_text_file(machine: &mut Machine, name: Str, label: Option<Str>) -> Outcome<PortRef> {
    let find = |label: Str| {
        let known = Encoding::for_label_no_replacement(label.to_text().as_bytes());
        known.ok_or_else(|| Failure::expected("the name of an encoding", label.into()))
    };
    open_input_file(machine, name, Content::Text, label.map(find).transpose()?)
}

fn open_input_file(
    machine: &mut Machine,
    name: Str,
    content: Content,
    encoding: Option<&'static Encoding>,
) -> Outcome<PortRef> {
    let path = name.to_text();
    let source = machine.os.open_file(&path).map_err(|error| file_error(&error, &[name.into()]))?;
    let source = match encoding {
        Some(encoding) => Box::new(Decoded::new(source, encoding, Vec::new())),
        None => source,
    };
    file_port(machine, Port::on_file(content, (Some(source), None), path, None, &machine.console))
}

fn open_output_file(machine: &mut Machine, name: Str, content: Content) -> Outcome<PortRef> {
    let path = name.to_text();
    let sink = machine.os.create_file(&path).map_err(|error| file_error(&error, &[name.into()]))?;
    file_port(machine, Port::on_file(content, (None, Some(sink)), path, None, &machine.console))
}

/// Counting the buffer now hastens the collection that closes files which a program has dropped.
pub(super) fn file_port(machine: &mut Machine, port: Port) -> Outcome<PortRef> {
    machine.heap.note_external(BUFFER_BYTES);
    machine.heap.port(port)
}

/// If they are running out, asks for a collection of the whole heap, which closes every dead port.
fn is_short_of_descriptors(machine: &mut Machine) -> Outcome<bool> {
    // The system hands out the lowest number that is free.
    let next = rustix::io::dup(Standard::ERROR).map(|spare| spare.as_raw_fd() as u64);
    let limit = getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX);
    let is_short = !next.is_ok_and(|next| next + SPARE_DESCRIPTORS < limit);
    if is_short {
        machine.heap.request_major_collection();
    }
    Ok(is_short)
}

fn request_collection(machine: &mut Machine) -> Outcome<()> {
    machine.heap.request_major_collection();
    Ok(())
}

fn is_collection_due(machine: &mut Machine) -> Outcome<bool> {
    Ok(machine.heap.major_collection_is_due())
}
