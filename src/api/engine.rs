//! What an engine holds, and how values are made in its heap.

use std::cell::{RefCell, RefMut};
use std::fmt;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use thence_runtime::{self as runtime, Heap, Held, Outcome};

use super::error::{Error, ErrorKind, Result};
use super::value::{Shared, Value};
use crate::engine::Engine as Driver;

/// A Scheme top level with its own heap, stack and compiled code, all freed when it is dropped.
///
/// It stays on the thread that made it. Only an [`Interrupter`](super::Interrupter) and an [`Error`] can be sent to another.
pub struct Engine {
    pub(super) shared: Rc<Shared>,
    /// By their numbers, which count all that have been registered.
    pub(super) functions: RefCell<FxHashMap<usize, Registered>>,
    pub(super) registered: usize,
    /// Makes the procedure for the function with a given number. It is compiled when first needed.
    pub(super) wrapper: Option<Value>,
    pub(super) interrupter: runtime::Interrupter,
    pub(super) raised: Option<Value>,
}

pub(super) type Boxed = Box<dyn FnMut(&Engine, &[Value]) -> Result<Value>>;

pub(super) struct Registered {
    pub name: String,
    pub function: Boxed,
    /// A weak reference to its procedure.
    pub weak: Value,
}

impl Engine {
    /// Makes an object of some parts. It may collect first, or a host that only allocates would fill the heap.
    pub(super) fn allocate<T: Into<runtime::Value>>(
        &self,
        parts: &[Value],
        build: impl FnOnce(&mut Heap, &[runtime::Value]) -> Outcome<T> + Send,
    ) -> Result<Value> {
        let full = || Error::of_kind(ErrorKind::HeapFull, "the heap has no room for this value");
        self.driver().machine().poll_at_rest().map_err(|_| full())?;
        let parts = self.held_values(parts)?;
        let made = self.driver().machine().with(|machine| {
            let parts: Vec<_> = parts.iter().map(|part| machine.heap.held(part)).collect();
            build(&mut machine.heap, &parts).ok().map(|made| machine.heap.hold(made))
        });
        Ok(self.shared.handle(made.ok_or_else(full)?))
    }

    /// Drops the registered functions whose procedures the collector has found dead.
    pub(super) fn drop_dead_functions(&mut self) {
        self.functions.get_mut().retain(|_, Registered { weak, .. }| {
            weak.read("alive", |weak, _| weak.as_ephemeron()?.parts().map(drop)).is_ok()
        });
    }

    pub(super) fn held_values(&self, values: &[Value]) -> Result<Vec<Held>> {
        values.iter().map(|value| value.held_in(&self.shared)).collect()
    }

    pub(super) fn driver(&self) -> RefMut<'_, Driver> {
        self.shared.driver()
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").finish_non_exhaustive()
    }
}
