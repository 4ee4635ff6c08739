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

    fn recycle(&mut self) -> bool {
        self.get_mut().recycle()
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
        self.boxed_port(Box::new(RefCell::new(port)))
    }

    /// A port in memory, which `start` opens. It takes over the state of a dead one where it can.
    #[inline]
    pub fn memory_port(&mut self, start: impl FnOnce(&Heap, &mut Port)) -> Outcome<PortRef> {
        let mut port = self.spare().unwrap_or_else(|| Box::new(RefCell::new(Port::new(None, None, None))));
        start(self, port.get_mut());
        self.note_external(port.get_mut().window.size());
        self.boxed_port(port)
    }

    #[inline(always)]
    fn boxed_port(&mut self, port: Box<RefCell<Port>>) -> Outcome<PortRef> {
        let object = self.allocate(Kind::Port.header(2))?;
        let port = self.own_boxed(object, port);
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
