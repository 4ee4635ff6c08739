//! Handles on Scheme values, and the part of an engine that they share with it.

use std::cell::{Cell, RefCell, RefMut};
use std::fmt;
use std::rc::{Rc, Weak};

use thence_runtime::printer::{Style, brief, to_text};
use thence_runtime::{self as runtime, Held, Machine};

use super::error::{Error, ErrorKind, Result};
use crate::engine::Engine as Driver;

/// A recursive type of the embedder's would otherwise follow cyclic data for ever.
const DEEPEST_CONVERSION: usize = 1000;

pub(super) struct Shared {
    driver: RefCell<Driver>,
    /// How many conversions to Rust are in progress.
    depth: Cell<usize>,
}

/// A Scheme value, which the collector keeps for as long as this handle or a clone of it lives.
///
/// It belongs to one engine: giving it to another, or converting it once its own is gone, is an error.
/// `{}` formats it as `display` does, and `{:?}` as `write` does.
#[derive(Clone)]
pub struct Value {
    /// Weak, since the engine owns registered functions, which may own handles.
    owner: Weak<Shared>,
    held: Held,
}

impl Shared {
    pub fn new(driver: Driver) -> Rc<Shared> {
        Rc::new(Shared { driver: RefCell::new(driver), depth: Cell::new(0) })
    }

    pub fn driver(&self) -> RefMut<'_, Driver> {
        self.driver.borrow_mut()
    }

    pub fn handle(self: &Rc<Shared>, held: Held) -> Value {
        Value { owner: Rc::downgrade(self), held }
    }
}

impl Value {
    /// Runs one level of a conversion to Rust.
    pub(super) fn descend<T>(&self, convert: impl FnOnce() -> Result<T>) -> Result<T> {
        struct Level<'a>(&'a Cell<usize>, usize);
        impl Drop for Level<'_> {
            fn drop(&mut self) {
                self.0.set(self.1);
            }
        }
        let owner = self.owner()?;
        let outer = Level(&owner.depth, owner.depth.replace(owner.depth.get() + 1));
        if outer.1 >= DEEPEST_CONVERSION {
            return Err(unfit(format_args!("the value is nested more than {DEEPEST_CONVERSION} deep")));
        }
        runtime::deep(convert)
    }

    /// Whether it is a procedure, which [`Engine::call`](super::Engine::call) can call.
    pub fn is_procedure(&self) -> bool {
        self.read("a procedure", |value, _| value.as_procedure().map(drop)).is_ok()
    }

    /// Looks at the value. If nothing is found, it was not the `expected` thing.
    pub(super) fn read<T: Send>(
        &self,
        expected: impl fmt::Display,
        look: impl FnOnce(runtime::Value, &mut Machine) -> Option<T> + Send,
    ) -> Result<T> {
        let held = &self.held;
        let found = self.owner()?.driver().machine().with(|machine| {
            let value = machine.heap.held(held);
            look(value, machine).ok_or_else(|| brief(machine, value))
        });
        found.map_err(|found| unfit(format_args!("expected {expected}, found {found}")))
    }

    pub(super) fn parts(
        &self,
        expected: impl fmt::Display,
        look: impl FnOnce(runtime::Value) -> Option<Vec<runtime::Value>> + Send,
    ) -> Result<Vec<Value>> {
        let owner = self.owner()?;
        let parts = self.read(expected, |value, machine| {
            Some(Vec::from_iter(look(value)?.into_iter().map(|part| machine.heap.hold(part))))
        })?;
        Ok(parts.into_iter().map(|part| owner.handle(part)).collect())
    }

    /// The runtime's handle, if it is one of `engine`.
    pub(super) fn held_in(&self, engine: &Rc<Shared>) -> Result<Held> {
        if self.owner.as_ptr() != Rc::as_ptr(engine) {
            return Err(unfit("the value belongs to another engine"));
        }
        Ok(self.held.clone())
    }

    fn owner(&self) -> Result<Rc<Shared>> {
        self.owner.upgrade().ok_or_else(|| unfit("the value's engine has been dropped"))
    }

    fn format(&self, style: Style, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.read("a value", |value, machine| Some(to_text(machine, value, style)));
        f.pad(text.as_deref().unwrap_or("#<value of a dropped engine>"))
    }
}

fn unfit(message: impl fmt::Display) -> Error {
    Error::of_kind(ErrorKind::Conversion, message)
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.format(Style::Display, f)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.format(Style::Write, f)
    }
}
