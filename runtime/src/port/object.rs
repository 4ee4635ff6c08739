//! The object that stands for a port in the heap.

#![allow(unsafe_code)]

use std::cell::RefCell;

use super::Port;
use crate::heap::{Resource, Reusable};
use crate::layout::Kind;
use crate::value::PortRef;
use crate::{Heap, Outcome, Value};

impl Resource for RefCell<Port> {
    fn footprint(&self) -> usize {
        self.borrow().footprint()
    }
}

impl Reusable for RefCell<Port> {
    #[inline]
    fn shed(&mut self) {
        let port = self.get_mut();
        if port.is_bulky() {
            *port = Port::blank(port.is_input());
        }
    }
}

impl PortRef {
    /// The port, which lives at least as long as this object is valid.
    #[inline]
    pub fn port<'a>(self) -> &'a RefCell<Port> {
        // SAFETY: `Heap::port` stored this address, and frees the port only once the object is dead.
        unsafe { &*(Value::from(self).word(1) as *const RefCell<Port>) }
    }
}

#[inline(always)]
fn attach(object: Value, port: &RefCell<Port>) -> PortRef {
    // SAFETY: both callers have just made the object with two words after its header, and put the port in its final place.
    unsafe {
        object.slot(1).write(std::ptr::from_ref(port) as u64);
        object.slot(2).write(&raw mut (*port.as_ptr()).window as u64);
    }
    object.as_port().expect("it has the header of a port")
}

impl Heap {
    /// A port object. The port is dropped after the object dies, or with the heap.
    pub fn port(&mut self, port: Port) -> Outcome<PortRef> {
        let object = self.allocate(Kind::Port.header(2))?;
        Ok(attach(object, self.own(object, RefCell::new(port))))
    }

    /// A port in memory, which `start` opens. It takes over the state of a dead one where it can.
    #[inline(always)]
    pub fn memory_port(&mut self, is_input: bool, start: impl FnOnce(&Heap, &mut Port)) -> Outcome<PortRef> {
        let object = self.allocate(Kind::Port.header(2))?;
        let port = attach(object, self.reuse_port(is_input, object, || RefCell::new(Port::blank(is_input))));
        let mut state = port.port().borrow_mut();
        start(self, &mut state);
        if state.is_bulky() {
            self.note_external(state.window.size());
        }
        Ok(port)
    }

    /// Every port with a stream that has not been collected, roughly the oldest first, and perhaps others.
    pub fn ports(&self) -> impl Iterator<Item = &RefCell<Port>> {
        self.resources()
    }
}
