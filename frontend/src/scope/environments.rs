//! How the running program refers to an environment: by a box that has its number.
//!
//! The front end refers to that box weakly. What `environment` has made is needed only while its box is alive.

use thence_runtime::{Heap, Outcome, Value};

use super::binding::Top;
use super::imports::Exports;
use super::tops::{Role, TopLevel, Tops};

impl TopLevel {
    /// About what one takes, with its imports.
    pub const BYTES: usize = 2048;

    fn live_handle(&self, heap: &Heap) -> Option<Value> {
        heap.held(self.handle.as_ref()?).as_ephemeron()?.parts().map(|[handle, _]| handle)
    }

    /// Whether later units may be compiled in it, although nothing in the front end refers to it.
    pub fn is_root(&self, heap: &Heap) -> bool {
        match self.role {
            Role::Library => false,
            Role::Sealed => self.live_handle(heap).is_some(),
            Role::Native | Role::Builtin(_) | Role::Open => true,
        }
    }
}

impl Tops {
    pub fn handle(&mut self, top: Top, heap: &mut Heap) -> Outcome<Value> {
        if let Some(handle) = self[top].live_handle(heap) {
            return Ok(handle);
        }
        let handle: Value = heap.location(Value::index(top.as_u32() as usize))?.into();
        let weak = heap.ephemeron([handle, Value::FALSE], 1)?;
        self[top].handle = Some(heap.hold(weak));
        heap.note_external(TopLevel::BYTES);
        Ok(handle)
    }

    /// The environment that a value is the handle of.
    pub fn of_handle(&self, handle: Value, heap: &Heap) -> Option<Top> {
        let number = u32::try_from(handle.as_location()?.get().as_fixnum()?).ok()?;
        let top = (number < u32::MAX).then(|| Top::from_u32(number))?;
        (self.get(top)?.live_handle(heap)? == handle).then_some(top)
    }

    /// Whether none of the libraries that a top level imports has been defined anew.
    pub fn has_current_imports(&self, top: Top) -> bool {
        let is_current =
            |own: Top| self.libraries.values().any(|it| matches!(it, Exports::User(top, _) if *top == own));
        self[top].imports.iter().all(|set| !matches!(set.exports, Exports::User(own, _) if !is_current(own)))
    }
}
