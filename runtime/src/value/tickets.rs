//! Rust objects that Scheme holds, such as a compiled pattern or a child process.
//!
//! Scheme holds a *ticket*: a vector with a serial number in it, which is never used again. The object is
//! dropped when its ticket dies. A number is only ever looked up, so a forged ticket can do no harm.

use std::any::Any;
use std::cell::RefCell;
use std::rc::{Rc, Weak};

use rustc_hash::FxHashMap;

use super::objects::Vector;
use crate::heap::Resource;
use crate::{Failure, Heap, Outcome, Value};

#[derive(Default)]
struct Register {
    objects: FxHashMap<usize, Weak<dyn Any>>,
    issued: usize,
}

// A heap stays on one thread.
thread_local!(static REGISTER: RefCell<Register> = RefCell::default());

/// What a ticket owns.
struct Deposit {
    serial: usize,
    _object: Rc<dyn Any>,
    bytes: usize,
}

impl Resource for Deposit {
    fn footprint(&self) -> usize {
        self.bytes
    }
}

impl Drop for Deposit {
    fn drop(&mut self) {
        _ = REGISTER.try_with(|register| register.borrow_mut().objects.remove(&self.serial));
    }
}

impl Heap {
    /// A ticket for an object that holds so many bytes.
    pub(crate) fn ticket(&mut self, object: Rc<dyn Any>, bytes: usize) -> Outcome<Vector> {
        let serial = REGISTER.with_borrow_mut(|register| {
            register.issued += 1;
            register.objects.insert(register.issued, Rc::downgrade(&object));
            register.issued
        });
        let deposit = Deposit { serial, _object: object, bytes };
        let ticket = self.vector(1, [Value::index(serial)])?;
        self.own(ticket.into(), deposit);
        self.note_external(bytes);
        Ok(ticket)
    }

    pub(crate) fn redeem<T: Any>(&self, ticket: Vector) -> Outcome<Rc<T>> {
        let serial = ticket.iter().next().and_then(Value::as_fixnum).unwrap_or(0) as usize;
        let object =
            REGISTER.with_borrow(|register| register.objects.get(&serial)?.upgrade()?.downcast().ok());
        object.ok_or_else(|| Failure::expected("a ticket of the right kind", ticket.into()))
    }
}
