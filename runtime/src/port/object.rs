//! The object that stands for a port in the heap.

#![allow(unsafe_code)]

use std::cell::RefCell;

use super::Port;
use crate::heap::Resource;
use crate::layout::Kind;
use crate::value::PortRef;
use crate::{Heap, Outcome, Value};

impl Resource for RefCell<Port> {
    fn footprint(&self) -> usize {
        self.borrow().footprint()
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

impl Heap {
    /// A port object. The port is dropped after the object dies, or with the heap.
    pub fn port(&mut self, port: Port) -> Outcome<PortRef> {
        let object = self.allocate(Kind::Port.header(2))?;
        let port = self.own(object, RefCell::new(port));
        // SAFETY: the object has two words after its header, and the port is in its final place.
        unsafe {
            object.slot(1).write(std::ptr::from_ref(port) as u64);
            object.slot(2).write(&raw mut (*port.as_ptr()).window as u64);
        }
        Ok(object.as_port().expect("it has the header of a port"))
    }

    /// Every port that has not been collected, roughly the oldest first.
    pub fn ports(&self) -> impl Iterator<Item = &RefCell<Port>> {
        self.resources()
    }
}
