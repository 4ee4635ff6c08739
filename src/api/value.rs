//! Handles on Scheme values, and the part of an engine that they share with it.

use std::cell::{Cell, RefCell, RefMut};
use std::fmt;
use std::rc::{Rc, Weak};

use thence_runtime::printer::{Style, brief, to_text};
use thence_runtime::{self as runtime, Machine, Root};

use super::error::{Error, ErrorKind, Result};
use crate::engine::Engine as Driver;

/// A recursive type of the embedder's would otherwise follow cyclic data for ever.
const DEEPEST_CONVERSION: usize = 1000;

pub(super) struct Shared {
    driver: RefCell<Driver>,
    /// The roots of dropped handles. A handle may be dropped while the driver is borrowed.
    dropped: RefCell<Vec<Root>>,
    /// How many conversions to Rust are in progress.
    depth: Cell<usize>,
}

/// A Scheme value, which the collector keeps for as long as this handle or a clone of it lives.
///
/// It belongs to one engine: giving it to another, or converting it once its own is gone, is an error.
/// `{}` formats it as `display` does, and `{:?}` as `write` does.
#[derive(Clone)]
pub struct Value(Rc<Handle>);

struct Handle {
    /// Weak, since the engine owns registered functions, which may own handles.
    owner: Weak<Shared>,
    root: Option<Root>,
}

impl Shared {
    pub fn new(driver: Driver) -> Rc<Shared> {
        Rc::new(Shared { driver: RefCell::new(driver), dropped: RefCell::default(), depth: Cell::new(0) })
    }

    pub fn driver(&self) -> RefMut<'_, Driver> {
        let mut driver = self.driver.borrow_mut();
        self.dropped.borrow_mut().drain(..).for_each(|root| _ = driver.machine().heap.release(root));
        driver
    }

    pub fn root(self: &Rc<Shared>, value: runtime::Value) -> Value {
        let root = self.driver().machine().heap.root(value);
        Value(Rc::new(Handle { owner: Rc::downgrade(self), root: Some(root) }))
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
        self.read("a procedure", |value, _| value.as_procedure()).is_ok()
    }

    /// Looks at the value. If nothing is found, it was not the `expected` thing.
    pub(super) fn read<T>(
        &self,
        expected: impl fmt::Display,
        look: impl FnOnce(runtime::Value, &Machine) -> Option<T>,
    ) -> Result<T> {
        let owner = self.owner()?;
        let machine = &owner.driver().jit.machine;
        let value = self.raw(machine);
        look(value, machine)
            .ok_or_else(|| unfit(format_args!("expected {expected}, found {}", brief(machine, value))))
    }

    pub(super) fn parts(
        &self,
        expected: impl fmt::Display,
        look: impl FnOnce(runtime::Value) -> Option<Vec<runtime::Value>>,
    ) -> Result<Vec<Value>> {
        let (parts, owner) = (self.read(expected, |value, _| look(value))?, self.owner()?);
        Ok(parts.into_iter().map(|part| owner.root(part)).collect())
    }

    /// The runtime's value, which is valid until `engine` next collects.
    pub(super) fn raw_in(&self, engine: &Rc<Shared>) -> Result<runtime::Value> {
        if self.0.owner.as_ptr() != Rc::as_ptr(engine) {
            return Err(unfit("the value belongs to another engine"));
        }
        Ok(self.raw(&engine.driver().jit.machine))
    }

    fn raw(&self, machine: &Machine) -> runtime::Value {
        machine.heap.rooted(self.0.root.as_ref().expect("a handle has its root until it is dropped"))
    }

    fn owner(&self) -> Result<Rc<Shared>> {
        self.0.owner.upgrade().ok_or_else(|| unfit("the value's engine has been dropped"))
    }

    fn format(&self, style: Style, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.read("a value", |value, machine| Some(to_text(machine, value, style)));
        f.pad(text.as_deref().unwrap_or("#<value of a dropped engine>"))
    }
}

fn unfit(message: impl fmt::Display) -> Error {
    Error::of_kind(ErrorKind::Conversion, message)
}

impl Drop for Handle {
    fn drop(&mut self) {
        if let Some(owner) = self.owner.upgrade() {
            owner.dropped.borrow_mut().extend(self.root.take());
        }
    }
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
