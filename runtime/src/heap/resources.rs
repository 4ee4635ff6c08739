//! What an object holds outside the heap, such as the state of a port. It is dropped once the object is dead.

use std::any::Any;

use super::Heap;
use super::collect::copy_of;
use crate::Value;

pub trait Resource: Any {
    /// The memory that it holds, which counts towards the heap's limit.
    fn footprint(&self) -> usize;
}

/// Each with its object.
#[derive(Default)]
pub struct Resources {
    young: Vec<(Value, Box<dyn Resource>)>,
    old: Vec<(Value, Box<dyn Resource>)>,
}

impl Resources {
    fn all(&self) -> impl Iterator<Item = &dyn Resource> {
        self.old.iter().chain(&self.young).map(|(_, resource)| &**resource)
    }

    pub fn bytes(&self) -> usize {
        self.all().map(Resource::footprint).sum()
    }

    /// Follows each object to its copy, and drops the resources of those that have none.
    pub fn follow(&mut self, major: bool) {
        let follow = |(object, _): &mut (Value, _)| copy_of(*object).map(|copy| *object = copy).is_some();
        if major {
            self.old.retain_mut(follow);
        }
        self.young.retain_mut(follow);
        self.old.append(&mut self.young);
    }
}

impl Heap {
    /// Gives a resource to a new object. It stays at this address.
    pub(crate) fn own<T: Resource>(&mut self, object: Value, resource: T) -> &T {
        self.note_external(size_of::<T>());
        self.resources.young.push((object, Box::new(resource)));
        let owned: &dyn Any = &*self.resources.young[self.resources.young.len() - 1].1;
        owned.downcast_ref().expect("it has just been added")
    }

    pub(crate) fn resources<T: Resource>(&self) -> impl Iterator<Item = &T> {
        self.resources.all().filter_map(|resource| (resource as &dyn Any).downcast_ref())
    }
}
