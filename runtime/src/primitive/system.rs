//! The process, the clock and the names of files. The outside may change at any time, so whatever
//! observes it counts as a write and stays in its place.

use super::{Control, Never, Regions, Row, native};
use crate::port::file_error;
use crate::value::Str;
use crate::{Failure, Machine, Outcome, Type, Value};

pub const TABLE: &[Row] = &[
    native!("command-line", command_line).allocates().total().returns(Type::LIST),
    native!("get-environment-variable", environment_variable).total(),
    native!("get-environment-variables", environment_variables).total().returns(Type::LIST),
    native!("emergency-exit", emergency_exit).writes(Regions::OUTSIDE).control(Control::Exits),
    native!("%set-exit-status!", set_exit_status),
    native!("current-second", current_second).total(),
    native!("current-jiffy", current_jiffy).total(),
    native!("jiffies-per-second", jiffies_per_second).pure().total(),
    native!("file-exists?", file_exists).meets_files().total(),
    native!("delete-file", delete_file).meets_files(),
];

fn command_line(machine: &mut Machine) -> Outcome<Value> {
    machine.os.command_line().iter().try_rfold(Value::NULL, |rest, word| {
        let word = machine.heap.string(word)?;
        Ok(machine.heap.cons(word.into(), rest)?.into())
    })
}

fn environment_variable(machine: &mut Machine, name: Str) -> Outcome<Option<String>> {
    Ok(machine.os.variable(&name.to_text()))
}

fn environment_variables(machine: &mut Machine) -> Outcome<Value> {
    machine.os.environment().iter().try_rfold(Value::NULL, |rest, (name, value)| {
        let (name, value) = (machine.heap.string(name)?, machine.heap.string(value)?);
        let entry = machine.heap.cons(name.into(), value.into())?;
        Ok(machine.heap.cons(entry.into(), rest)?.into())
    })
}

/// Only what plainly means success gives 0, which the low eight bits of 256 would too.
fn emergency_exit(machine: &mut Machine, status: Option<Value>) -> Outcome<Never> {
    Err(Failure::exit(match status {
        None => machine.status.into(),
        Some(status) if status == Value::TRUE || status.as_fixnum() == Some(0) => 0,
        Some(status) => status.to_integer().map_or(1, |n| i32::from(n & 0xFF_u8).max(1)),
    }))
}

fn set_exit_status(machine: &mut Machine, status: u8) -> Outcome<()> {
    machine.status = status;
    Ok(())
}

fn current_second(machine: &mut Machine) -> Outcome<f64> {
    Ok(machine.os.seconds())
}

fn current_jiffy(machine: &mut Machine) -> Outcome<usize> {
    Ok(machine.os.elapsed().as_micros() as usize)
}

fn jiffies_per_second(_: &mut Machine) -> Outcome<usize> {
    Ok(1_000_000)
}

fn file_exists(machine: &mut Machine, name: Str) -> Outcome<bool> {
    Ok(machine.os.file_exists(&name.to_text()))
}

fn delete_file(machine: &mut Machine, name: Str) -> Outcome<()> {
    machine.os.delete_file(&name.to_text()).map_err(|error| file_error(&error, &[name.into()]))
}
