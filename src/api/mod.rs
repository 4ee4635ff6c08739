//! The crate's public face: a safe engine around the driver in `engine`.
//!
//! The runtime's values are valid only until the next collection, so an embedder sees none: a
//! [`Value`] is a root. Everything that runs Scheme takes `&mut Engine`, so no registered function
//! can enter its own engine, and the driver is never borrowed while an embedder's code runs.

mod builder;
mod convert;
mod engine;
mod error;
mod function;
mod run;
mod value;

use std::fmt;
use std::path::Path;

pub use builder::Builder;
pub use convert::{Arguments, Bytes, FromScheme, IntoScheme, Pair, Symbol, Vector};
pub use engine::Engine;
pub use error::{Error, ErrorKind, Result};
pub use function::Function;
use thence_runtime as runtime;
pub use value::Value;

impl Engine {
    /// Makes an engine with the default limits.
    ///
    /// # Errors
    /// The process has too little address space left.
    pub fn new() -> Result<Engine> {
        Engine::builder().build()
    }

    /// Starts to describe an engine with other limits, or with libraries of its own.
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// Compiles and runs some text, and converts the value of its last form.
    ///
    /// Definitions, macros and imports last, as they do in the REPL. Each call compiles, which takes
    /// tens of microseconds at least, so use [`call`](Engine::call) for what is done often.
    ///
    /// # Errors
    /// The text cannot be compiled, its run ends without a value, or the value is not a `T`.
    pub fn eval<T: FromScheme>(&mut self, text: &str) -> Result<T> {
        let source = self.driver().frontend.add_text("<eval>", text.as_bytes());
        self.run_source(source)?.to()
    }

    /// Like [`eval`](Engine::eval), with the text of a file. Messages name the file.
    ///
    /// # Errors
    /// The file cannot be read, or else as for `eval`.
    pub fn load<T: FromScheme>(&mut self, file: impl AsRef<Path>) -> Result<T> {
        let file = file.as_ref();
        let unreadable = |error| Error::new(format_args!("cannot read {}: {error}", file.display()));
        let source = self.driver().frontend.read(file).map_err(unreadable)?;
        self.run_source(source)?.to()
    }

    /// Calls a procedure with a tuple or a `Vec` of arguments, and converts its result.
    ///
    /// # Errors
    /// The value is no procedure of this engine, the call ends without a value, or a conversion fails.
    pub fn call<T: FromScheme>(&mut self, procedure: &Value, arguments: impl Arguments) -> Result<T> {
        self.begin();
        let arguments = arguments.values(self)?;
        self.run(procedure, &arguments)?.to()
    }

    /// Converts the value that a name has at the top level, whether it is defined, imported or built in.
    ///
    /// # Errors
    /// The name is unbound or is syntax, or its value is not a `T`.
    pub fn get<T: FromScheme>(&mut self, name: &str) -> Result<T> {
        let mut driver = self.driver();
        let cell = driver.frontend.cell_of(name);
        let (stored, form) = driver.machine().with(|machine| {
            let stored =
                cell.map(|cell| machine.heap.cell(cell).get()).filter(|&it| it != runtime::Value::UNDEFINED);
            (
                stored.map(|it| machine.heap.hold(it)),
                machine.heap.intern(name).ok().map(|it| machine.heap.hold(it)),
            )
        });
        drop(driver);
        if let Some(value) = stored {
            return self.shared.handle(value).to();
        }
        let form = form.ok_or_else(|| Error::new("the heap has no room for this name"))?;
        self.run_unit(|frontend| {
            let environment = frontend.interaction_environment();
            frontend.eval(&form, environment)
        })?
        .to()
    }

    /// Defines a name at the top level, as `define` would.
    ///
    /// # Errors
    /// The value cannot be converted, or the engine has no room for another variable.
    pub fn define(&mut self, name: &str, value: impl IntoScheme) -> Result<()> {
        let value = self.value(value)?;
        let (held, mut driver) = (value.held_in(&self.shared)?, self.driver());
        let cell = driver.frontend.define(name);
        let cell = cell.ok_or_else(|| Error::new("there is no room for another top-level variable"))?;
        driver.store(cell, &held);
        Ok(())
    }

    /// Defines a name as a procedure that calls a Rust [`Function`].
    ///
    /// The function runs on the thread's own stack, while Scheme is suspended. An `Err`, a panic, a
    /// wrong count of arguments or an argument of the wrong type raises an error object in Scheme.
    ///
    /// # Errors
    /// The engine has no room for the procedure.
    pub fn register<Parameters>(
        &mut self,
        name: &str,
        mut function: impl Function<Parameters>,
    ) -> Result<()> {
        self.register_boxed(name, Box::new(move |engine, arguments| function.apply(engine, arguments)))
    }

    /// Like [`register`](Engine::register), for a function that takes any number of arguments.
    ///
    /// # Errors
    /// The engine has no room for the procedure.
    pub fn register_variadic<T: FromScheme, R: IntoScheme>(
        &mut self,
        name: &str,
        mut function: impl FnMut(Vec<T>) -> R + 'static,
    ) -> Result<()> {
        let apply = move |engine: &Engine, arguments: &[Value]| {
            engine.value(function(arguments.iter().map(Value::to).collect::<Result<_>>()?))
        };
        self.register_boxed(name, Box::new(apply))
    }

    /// Frees now all that nothing reaches: data, code, symbols, record types, macros, environments and registered
    /// functions. It closes the files of dead ports. An engine also does this by itself, as it needs to.
    pub fn collect(&mut self) {
        self.driver().collect();
        self.drop_dead_functions();
    }

    /// The object that was raised, if the latest run ended because nothing caught it.
    pub fn raised(&self) -> Option<Value> {
        self.raised.clone()
    }

    /// A handle by which another thread can stop what this engine is running.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.interrupter.clone())
    }
}

/// Stops an engine's run from any thread. It may outlive the engine.
#[derive(Clone)]
pub struct Interrupter(runtime::Interrupter);

impl Interrupter {
    /// Makes the `eval`, `load` or `call` in progress end with [`ErrorKind::Interrupted`].
    ///
    /// Scheme cannot catch this. A registered function or a built-in operation that has begun finishes
    /// first. If nothing is in progress, nothing happens.
    pub fn interrupt(&self) {
        self.0.interrupt();
    }
}

impl fmt::Debug for Interrupter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Interrupter").finish_non_exhaustive()
    }
}
