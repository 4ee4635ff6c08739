//! `read` takes any bytes, and whatever it returns is written as text that reads back the same.

#![no_main]

use std::cell::RefCell;

use thence_runtime::printer::{Style, brief, to_text};
use thence_runtime::os::System;
use thence_runtime::{Limits, Machine, Outcome, Primitive, Value};

fn call(machine: &mut Machine, name: &'static str, arguments: &[Value]) -> Outcome<Value> {
    Primitive::builtin(name).call(machine, arguments)
}

fn port(machine: &mut Machine, text: &str) -> Outcome<Value> {
    let text = machine.heap.string(text)?.into();
    call(machine, "open-input-string", &[text])
}

fn read_all(machine: &mut Machine, text: &str) -> Outcome<()> {
    let input = port(machine, text)?;
    loop {
        let datum = call(machine, "read", &[input])?;
        if datum == Value::EOF {
            return Ok(());
        }
        brief(machine, datum);
        let written = to_text(machine, datum, Style::Shared);
        let again = port(machine, &written)?;
        let again = call(machine, "read", &[again]).unwrap_or_else(|_| panic!("cannot read back {written}"));
        assert_eq!(to_text(machine, again, Style::Shared), written);
    }
}

/// Only compiled code collects, so a machine serves this many inputs and is then replaced.
const INPUTS_PER_MACHINE: usize = 1000;

fn new_machine() -> Machine {
    let limits = Limits { heap_bytes: Some(256 << 20), stack_bytes: Some(1 << 20), ..Limits::default() };
    Machine::new(limits, Box::new(System::new(Vec::new()))).unwrap()
}

thread_local!(static MACHINE: RefCell<(Machine, usize)> = RefCell::new((new_machine(), 0)));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    MACHINE.with_borrow_mut(|(machine, inputs)| {
        *inputs += 1;
        if *inputs % INPUTS_PER_MACHINE == 0 {
            *machine = new_machine();
        }
        // A failure is an error that Scheme would raise, which is a right answer to bad text.
        let _ = read_all(machine, &String::from_utf8_lossy(bytes));
    });
});
