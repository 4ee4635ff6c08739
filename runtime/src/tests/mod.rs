//! Tests that call primitives with no compiler, in a world that lives in memory.

mod data;
mod ports;
mod properties;
mod rows;

use std::cell::RefCell;
use std::collections::{HashMap, VecDeque};
use std::io::{self, Read, Write};
use std::rc::Rc;
use std::time::Duration;

use crate::failure::Cause;
use crate::os::{Os, Sink, Source};
use crate::printer::{self, Style};
use crate::reader::{Reader, Text};
use crate::{Limits, Machine, Outcome, Primitive, Value};

/// What the program can see, and what it has done.
#[derive(Default)]
struct Outside {
    /// What each read of standard input gives. An empty piece is an end, after which a terminal goes on.
    input: VecDeque<Vec<u8>>,
    /// Each read and write of a standard stream, in order.
    log: Vec<String>,
    files: HashMap<String, Vec<u8>>,
    interactive: bool,
    write_error: Option<io::ErrorKind>,
    close_error: Option<io::ErrorKind>,
}

#[derive(Clone, Default)]
struct Shared(Rc<RefCell<Outside>>);

/// A stream of this name.
struct Stream(Shared, String);

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut outside = self.0.0.borrow_mut();
        outside.log.push("read".to_owned());
        outside.input.pop_front().unwrap_or_default().as_slice().read(buffer)
    }
}

impl Source for Stream {
    fn is_ready(&mut self) -> bool {
        !self.0.0.borrow().input.is_empty()
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let outside = &mut *self.0.0.borrow_mut();
        outside.write_error.map_or(Ok(()), Err)?;
        match outside.files.get_mut(&self.1) {
            Some(file) => file.extend(bytes),
            None => outside.log.push(format!("{} {}", self.1, String::from_utf8_lossy(bytes))),
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Sink for Stream {
    fn is_interactive(&self) -> bool {
        self.0.0.borrow().interactive
    }

    fn confirm(&mut self) -> io::Result<()> {
        Ok(self.0.0.borrow().close_error.map_or(Ok(()), Err)?)
    }

    fn close(mut self: Box<Self>) -> io::Result<()> {
        self.confirm()
    }
}

impl Os for Shared {
    fn standard_input(&mut self) -> Box<dyn Source> {
        Box::new(Stream(self.clone(), "in".to_owned()))
    }

    fn standard_output(&mut self) -> Box<dyn Sink> {
        Box::new(Stream(self.clone(), "out".to_owned()))
    }

    fn standard_error(&mut self) -> Box<dyn Sink> {
        Box::new(Stream(self.clone(), "err".to_owned()))
    }

    fn open_file(&mut self, name: &str) -> io::Result<Box<dyn Source>> {
        Ok(Box::new(io::Cursor::new(self.0.borrow().files.get(name).ok_or(io::ErrorKind::NotFound)?.clone())))
    }

    fn create_file(&mut self, name: &str) -> io::Result<Box<dyn Sink>> {
        self.0.borrow_mut().files.insert(name.to_owned(), Vec::new());
        Ok(Box::new(Stream(self.clone(), name.to_owned())))
    }

    fn file_exists(&mut self, name: &str) -> bool {
        self.0.borrow().files.contains_key(name)
    }

    fn delete_file(&mut self, name: &str) -> io::Result<()> {
        self.0.borrow_mut().files.remove(name).map(drop).ok_or(io::ErrorKind::NotFound.into())
    }

    fn seconds(&mut self) -> f64 {
        1.5
    }

    fn elapsed(&mut self) -> Duration {
        Duration::from_secs(2)
    }

    fn environment(&mut self) -> Vec<(String, String)> {
        vec![("A".to_owned(), "1".to_owned()), ("B".to_owned(), "é".to_owned())]
    }

    fn command_line(&mut self) -> Vec<String> {
        vec!["program".to_owned(), "word".to_owned()]
    }

    fn random_seed(&mut self) -> u64 {
        0
    }
}

/// Nothing collects here, so values stay valid.
struct Rig {
    machine: Machine,
    outside: Rc<RefCell<Outside>>,
}

impl Rig {
    fn new() -> Rig {
        Rig::in_world(Outside::default(), 200 << 20)
    }

    fn in_world(outside: Outside, heap_bytes: usize) -> Rig {
        let outside = Rc::new(RefCell::new(outside));
        let limits = Limits { heap_bytes: Some(heap_bytes), stack_bytes: Some(1 << 20), ..Limits::default() };
        Rig { machine: Machine::new(limits, Box::new(Shared(Rc::clone(&outside)))).unwrap(), outside }
    }

    fn read(&mut self, text: &str) -> Value {
        Reader::default().read(&mut Text::new(text, 0), &mut self.machine.heap).unwrap().unwrap()
    }

    fn call(&mut self, name: &str, arguments: &[Value]) -> Outcome<Value> {
        Primitive::named(name).expect(name).call(&mut self.machine, arguments)
    }

    /// Evaluates nested calls of primitives. A call with a datum label runs once, so the label names
    /// its result, and `begin` gives its last operand.
    fn evaluate(&mut self, form: Value, results: &mut HashMap<Value, Value>) -> Outcome<Value> {
        let Some(call) = form.as_pair() else { return Ok(form) };
        let name = call.car().as_symbol().unwrap().name();
        if let Some(known) =
            results.get(&form).copied().or(call.cdr().cars().next().filter(|_| name == "quote"))
        {
            return Ok(known);
        }
        let arguments =
            call.cdr().cars().map(|form| self.evaluate(form, results)).collect::<Outcome<Vec<_>>>()?;
        let result =
            if name == "begin" { arguments[arguments.len() - 1] } else { self.call(name, &arguments)? };
        results.insert(form, result);
        Ok(result)
    }

    fn show(&mut self, text: &str) -> String {
        let form = self.read(text);
        match self.evaluate(form, &mut HashMap::new()).map_err(|failure| *failure.0) {
            Ok(value) => printer::to_text(&self.machine, value, Style::Write),
            Err(Cause::Error { kind, message, irritants, .. }) => (irritants.iter())
                .fold(format!("{kind:?} {message}"), |text, &x| {
                    text + " " + &printer::brief(&self.machine, x)
                }),
            Err(other) => format!("{other:?}"),
        }
    }

    /// Each line is `expression => result`.
    #[track_caller]
    fn check(&mut self, table: &str) {
        let lines = table.lines().map(str::trim).filter(|line| !line.is_empty());
        let wrong: Vec<String> = lines
            .filter_map(|line| {
                let (expression, expected) = line.split_once(" => ").expect(line);
                let found = self.show(expression);
                (found != expected).then(|| format!("{line}\n    but found {found}"))
            })
            .collect();
        assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
    }
}
