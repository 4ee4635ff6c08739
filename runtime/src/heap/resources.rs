//! What an object holds outside the heap, such as the state of a port. It is dropped once the object is dead.

use std::any::Any;

use super::Heap;
use super::policy::LEAST_NURSERY_BYTES;
use crate::Value;

pub trait Resource: Any {
    /// The memory that it holds, which counts towards the heap's limit.
    fn footprint(&self) -> usize;

    /// Its object has died. Returns true if it has made itself fit to be used again, and holds little.
    fn recycle(&mut self) -> bool {
        false
    }
}

/// So many dead resources are kept to be used again.
const MAX_SPARES: usize = 512;

/// Each with its object.
#[derive(Default)]
pub struct Resources {
    young: Vec<(Value, Box<dyn Resource>)>,
    old: Vec<(Value, Box<dyn Resource>)>,
    spares: Vec<Box<dyn Resource>>,
}

impl Resources {
    fn all(&self) -> impl Iterator<Item = &dyn Resource> {
        self.old.iter().chain(&self.young).map(|(_, resource)| &**resource)
    }

    pub fn bytes(&self) -> usize {
        self.all().map(Resource::footprint).sum()
    }

    /// Follows each object to what it has become, and drops the resources of those that are dead.
    pub fn follow(&mut self, major: bool, fate: impl Fn(Value) -> Option<Value>) {
        let follow = |object: &mut Value| fate(*object).map(|moved| *object = moved).is_some();
        if major {
            self.old.retain_mut(|(object, _)| follow(object));
        }
        for (mut object, mut resource) in self.young.drain(..) {
            if follow(&mut object) {
                self.old.push((object, resource));
            } else if self.spares.len() < MAX_SPARES && resource.recycle() {
                self.spares.push(resource);
            }
        }
    }
}

impl Heap {
    /// Gives a resource to a new object. It stays at this address.
    pub(crate) fn own<T: Resource>(&mut self, object: Value, resource: T) -> &T {
        self.own_boxed(object, Box::new(resource))
    }

    #[inline(always)]
    pub(crate) fn own_boxed<T: Resource>(&mut self, object: Value, resource: Box<T>) -> &T {
        self.note_external(size_of::<T>());
        self.resources.young.push((object, resource));
        let owned: &dyn Any = &*self.resources.young[self.resources.young.len() - 1].1;
        owned.downcast_ref().expect("it has just been added")
    }

    /// A recycled resource, if there is one. Asking hastens the collection that will make more.
    #[inline(always)]
    pub(crate) fn spare<T: Resource>(&mut self) -> Option<Box<T>> {
        self.add_pressure(LEAST_NURSERY_BYTES / MAX_SPARES);
        (self.resources.spares.pop()? as Box<dyn Any>).downcast().ok()
    }

    pub(crate) fn resources<T: Resource>(&self) -> impl Iterator<Item = &T> {
        self.resources.all().filter_map(|resource| (resource as &dyn Any).downcast_ref())
    }
}
