//! What an object holds outside the heap, such as the state of a port. It is dropped once the object is dead.

use std::any::Any;

use super::Heap;
use super::policy::LEAST_NURSERY_BYTES;
use crate::Value;

pub trait Resource: Any {
    /// The memory that it holds, which counts towards the heap's limit.
    fn footprint(&self) -> usize;
}

pub trait Reusable: Resource {
    /// Its object has died. It gives up whatever is too large to keep for the next.
    fn shed(&mut self);
}

/// Resources that are made often and die young. Those after the first `taken` have no object, and wait for one.
#[derive(Default)]
struct Pool {
    members: Vec<(Value, Box<dyn Reusable>)>,
    taken: usize,
}

impl Pool {
    /// A collection is asked for when so many have been taken for each least nursery. They then stay in the cache.
    const SIZE: usize = 512;

    /// Moves those that live to `old`, and returns their size.
    fn follow(&mut self, fate: impl Fn(Value) -> Option<Value>, old: &mut Vec<Owned>) -> usize {
        let mut bytes = 0;
        for index in (0..std::mem::take(&mut self.taken)).rev() {
            match fate(self.members[index].0) {
                Some(object) => {
                    let (_, resource) = self.members.swap_remove(index);
                    bytes += resource.footprint();
                    old.push((object, resource));
                }
                None => self.members[index].1.shed(),
            }
        }
        self.members.truncate(2 * Self::SIZE);
        bytes
    }
}

/// A resource, after its object.
type Owned = (Value, Box<dyn Resource>);

#[derive(Default)]
pub struct Resources {
    young: Vec<Owned>,
    old: Vec<Owned>,
    /// The young ports in memory: those for output, then those for input.
    ports: [Pool; 2],
}

impl Resources {
    fn all(&self) -> impl Iterator<Item = &dyn Resource> {
        self.old.iter().chain(&self.young).map(|(_, resource)| &**resource)
    }

    pub fn bytes(&self) -> usize {
        self.all().map(Resource::footprint).sum()
    }

    /// Follows each object to what it has become, and drops the resources of those that are dead.
    /// Returns the size of those that have left a pool, where they were not counted.
    pub fn follow(&mut self, major: bool, fate: impl Fn(Value) -> Option<Value>) -> usize {
        let follow = |object: &mut Value| fate(*object).map(|moved| *object = moved).is_some();
        if major {
            self.old.retain_mut(|(object, _)| follow(object));
        }
        self.young.retain_mut(|(object, _)| follow(object));
        self.old.append(&mut self.young);
        self.ports.iter_mut().map(|pool| pool.follow(&fate, &mut self.old)).sum()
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

    /// As `own`, with the state of a dead port in memory if there is one. Asking hastens the collection that makes more.
    #[inline(always)]
    pub(crate) fn reuse_port<T: Reusable>(
        &mut self,
        is_input: bool,
        object: Value,
        make: impl FnOnce() -> T,
    ) -> &T {
        #[cold]
        fn add<T: Reusable>(pool: &mut Pool, make: impl FnOnce() -> T) {
            pool.members.push((Value::FALSE, Box::new(make())));
        }
        self.add_pressure(LEAST_NURSERY_BYTES / Pool::SIZE);
        let pool = &mut self.resources.ports[usize::from(is_input)];
        if pool.taken == pool.members.len() {
            add(pool, make);
        }
        let (owner, port) = &mut pool.members[pool.taken];
        (*owner, pool.taken) = (object, pool.taken + 1);
        (&**port as &dyn Any).downcast_ref().expect("all ports have one type")
    }

    pub(crate) fn resources<T: Resource>(&self) -> impl Iterator<Item = &T> {
        self.resources.all().filter_map(|resource| (resource as &dyn Any).downcast_ref())
    }
}
