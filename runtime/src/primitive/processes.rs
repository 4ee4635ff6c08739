//! What `(thence process)` is built on. A child is a ticket.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::os::fd::OwnedFd;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::rc::Rc;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::fs::{MemfdFlags, memfd_create};
use rustix::io::Errno;
use rustix::process::{Pid, Signal, kill_process};

use super::ports::file_port;
use super::posix::ask;
use super::{Argument, List, Row, native};
use crate::os::{Ends, name_of};
use crate::port::{BUFFER_BYTES, Content, Port, file_error};
use crate::value::{PortRef, Str, Vector};
use crate::{ErrorKind, Failure, Machine, Outcome, Symbol, Value};

pub const TABLE: &[Row] = &[
    native!("%spawn", spawn).meets_files(),
    native!("%child-port", child_port),
    native!("%child-outputs", child_outputs).meets_files(),
    native!("%child-wait", child_wait).meets_files(),
    native!("%child-signal", child_signal).meets_files(),
];

struct Process {
    child: Child,
    name: String,
}

/// One that has ended is reaped. One that has not runs on, as after a shell's `&`.
impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.try_wait();
    }
}

fn text(value: Value) -> Outcome<String> {
    Str::check(value).map(Str::to_text)
}

/// `pipe`, `inherit`, `null`, or a bytevector with all of the input.
fn stream(machine: &Machine, how: Value) -> Outcome<Stdio> {
    // A file in memory needs no one to feed it, and so cannot deadlock with the output.
    let filled = |bytes: &[u8]| {
        let mut file = File::from(memfd_create("input", MemfdFlags::CLOEXEC)?);
        file.write_all(bytes).and_then(|()| file.rewind()).map(|()| file.into())
    };
    match (how.as_symbol().map(Symbol::name), how.as_bytevector()) {
        (Some("pipe"), _) => Ok(Stdio::piped()),
        (Some("inherit"), _) => Ok(Stdio::inherit()),
        (Some("null"), _) => Ok(Stdio::null()),
        (_, Some(bytes)) => filled(bytes.bytes(&machine.heap)).map_err(|error| file_error(&error, &[])),
        _ => Err(Failure::expected("pipe, inherit or null", how)),
    }
}

/// The environment is a list of changes: a name with its value, or with `#f` to delete it.
fn spawn(
    machine: &mut Machine,
    who: Symbol,
    words: List,
    folder: Value,
    environment: List,
    streams: List,
) -> Outcome<Vector> {
    start(machine, words, folder, environment, streams).map_err(|failure| failure.named(who.name()))
}

fn start(
    machine: &mut Machine,
    words: List,
    folder: Value,
    environment: List,
    streams: List,
) -> Outcome<Vector> {
    let program = words.value.cars().next().ok_or_else(|| Failure::expected("a program", words.value))?;
    let mut command = Command::new(name_of(&text(program)?));
    for word in words.value.cars().skip(1) {
        command.arg(name_of(&text(word)?));
    }
    for entry in environment.value.cars() {
        let pair = entry.as_pair().ok_or_else(|| Failure::expected("a pair of a name and a value", entry))?;
        let name = name_of(&text(pair.car())?);
        _ = if pair.cdr().is_true() {
            command.env(name, name_of(&text(pair.cdr())?))
        } else {
            command.env_remove(name)
        };
    }
    if folder.is_true() {
        let name = text(folder)?;
        let inside = if name.is_empty() { name } else { name + "/." };
        command.current_dir(ask(machine, &[folder], |posix| posix.real_path(&inside))?);
    }
    for (how, set) in streams.value.cars().zip([Command::stdin::<Stdio>, Command::stdout, Command::stderr]) {
        set(&mut command, stream(machine, how)?);
    }
    // The child must find the files as they were written, and its output must come after ours.
    machine.flush_ports().map_err(|lost| Failure::error(lost, &[]).of_kind(ErrorKind::File))?;
    let child = ask(machine, &[program], |posix| posix.spawn(&mut command))?;
    machine.heap.ticket(Rc::new(RefCell::new(Process { child, name: text(program)? })), BUFFER_BYTES)
}

/// The port for the child's stream of this number, the first time, if that is a pipe.
fn child_port(
    machine: &mut Machine,
    process: Vector,
    number: usize,
    binary: bool,
) -> Outcome<Option<PortRef>> {
    let process = machine.heap.redeem::<RefCell<Process>>(process)?;
    let Process { child, name } = &mut *process.borrow_mut();
    let (pipe, part) = match number {
        0 => (child.stdin.take().map(OwnedFd::from), "input"),
        1 => (child.stdout.take().map(OwnedFd::from), "output"),
        _ => (child.stderr.take().map(OwnedFd::from), "error output"),
    };
    let Some(pipe) = pipe.map(File::from).map(Box::new) else { return Ok(None) };
    let ends: Ends = if number == 0 { (None, Some(pipe)) } else { (Some(pipe), None) };
    let content = if binary { Content::Bytes } else { Content::Text };
    file_port(machine, Port::on_file(content, ends, format!("the {part} of {name}"), None, &machine.console))
        .map(Some)
}

/// A list of all that the child writes to its output and to its error output, each `#f` if it is no pipe.
fn child_outputs(machine: &mut Machine, who: Symbol, process: Vector, binary: bool) -> Outcome<Value> {
    let process = machine.heap.redeem::<RefCell<Process>>(process)?;
    let Process { child, name } = &mut *process.borrow_mut();
    let pipes = [child.stdout.take().map(OwnedFd::from), child.stderr.take().map(OwnedFd::from)];
    let outputs = drain(machine, pipes.map(|pipe| pipe.map(File::from))).inspect_err(|_| _ = child.kill());
    let mut made = |output: Option<Vec<u8>>, part| match output {
        None => Ok(Value::FALSE),
        Some(bytes) if binary => machine.heap.bytevector(&bytes).map(Value::from),
        Some(bytes) => match str::from_utf8(&bytes) {
            Ok(text) => machine.heap.string(text).map(Value::from),
            Err(error) => {
                let (offset, advice) = (error.valid_up_to(), "the option `binary` gives its bytes");
                let message = format!("the {part} of {name} is not UTF-8 text, at offset {offset}; {advice}");
                Err(Failure::error(message, &[]).of_kind(ErrorKind::File))
            }
        },
    };
    let outputs =
        outputs.and_then(|[output, errors]| Ok([made(output, "output")?, made(errors, "error output")?]));
    machine.heap.list(outputs.map_err(|failure| failure.named(who.name()))?)
}

/// Reads two pipes to their ends together, since the child may fill either while we wait on the other.
fn drain(machine: &Machine, mut pipes: [Option<File>; 2]) -> Outcome<[Option<Vec<u8>>; 2]> {
    let mut outputs = pipes.each_ref().map(|pipe| pipe.as_ref().map(|_| Vec::new()));
    let mut piece = vec![0; BUFFER_BYTES];
    while pipes.iter().any(Option::is_some) {
        let mut polled: Vec<_> =
            pipes.iter().flatten().map(|pipe| PollFd::new(pipe, PollFlags::IN)).collect();
        match poll(&mut polled, None) {
            Err(Errno::INTR) if !machine.interrupter().is_pending() => continue,
            outcome => outcome.map_err(|error| file_error(&error.into(), &[]))?,
        };
        let ready: Vec<bool> = polled.iter().map(|pipe| !pipe.revents().is_empty()).collect();
        let open = pipes.iter_mut().zip(&mut outputs).filter(|(pipe, _)| pipe.is_some());
        for ((pipe, output), _) in open.zip(ready).filter(|&(_, is_ready)| is_ready) {
            let (Some(file), Some(output)) = (&mut *pipe, output) else { continue };
            match file.read(&mut piece).map_err(|error| file_error(&error, &[]))? {
                0 => *pipe = None,
                count => output.extend(&piece[..count]),
            }
            machine.heap.check_size(output.len(), 1)?;
        }
    }
    Ok(outputs)
}

/// The status as a shell gives it: for a signal, 128 more than its number.
fn child_wait(machine: &mut Machine, process: Vector) -> Outcome<usize> {
    let process = machine.heap.redeem::<RefCell<Process>>(process)?;
    let status =
        process.borrow_mut().child.wait().map_err(|error| file_error(&error, &[]).named("process-wait"))?;
    Ok(status.code().unwrap_or_else(|| 128 + status.signal().unwrap_or(0)) as usize)
}

/// A child that has ended is left alone, since its number may now be another's.
fn child_signal(machine: &mut Machine, process: Vector, number: u8) -> Outcome<()> {
    let process = machine.heap.redeem::<RefCell<Process>>(process)?;
    let child = &mut process.borrow_mut().child;
    let mut send = || -> io::Result<()> {
        let signal = Signal::from_named_raw(number.into()).ok_or(Errno::INVAL)?;
        if child.try_wait()?.is_none() { Ok(kill_process(Pid::from_child(child), signal)?) } else { Ok(()) }
    };
    send().map_err(|error| file_error(&error, &[number.into()]).named("process-kill"))
}
