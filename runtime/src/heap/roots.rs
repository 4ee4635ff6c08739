//! Values that outlive a collection although no frame holds them: cells, and what the host keeps.

use std::cell::Cell as Shared;
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Heap;
use crate::{Cell, Outcome, Value};

/// Keeps a value alive and follows it when it moves, until [`Heap::release`].
#[derive(Debug)]
pub struct Root(usize);

/// A value that the compiler refers to. It is a root until the last clone is dropped, on any thread.
#[derive(Clone, Debug)]
pub struct Held(Arc<AtomicU64>);

impl PartialEq for Held {
    fn eq(&self, other: &Held) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Held {}

impl Hash for Held {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        Arc::as_ptr(&self.0).hash(hasher);
    }
}

#[derive(Default)]
pub struct Roots {
    values: Vec<Shared<Value>>,
    free: Vec<usize>,
    held: Vec<Arc<AtomicU64>>,
}

impl Roots {
    pub fn for_each(&self, mut visit: impl FnMut(*mut u64)) {
        self.values.iter().for_each(|root| visit(root.as_ptr().cast()));
        self.held.iter().for_each(|held| visit(held.as_ptr()));
    }

    /// Lets go of what the compiler no longer holds.
    pub fn prune(&mut self) {
        self.held.retain(|held| Arc::strong_count(held) > 1);
    }
}

impl Heap {
    pub fn root(&mut self, value: Value) -> Root {
        let index = self.roots.free.pop().unwrap_or(self.roots.values.len());
        self.roots.values.resize(self.roots.values.len().max(index + 1), Value::FALSE.into());
        self.roots.values[index].set(value);
        Root(index)
    }

    pub fn rooted(&self, root: &Root) -> Value {
        self.roots.values[root.0].get()
    }

    pub fn release(&mut self, root: Root) -> Value {
        self.roots.free.push(root.0);
        self.roots.values[root.0].replace(Value::FALSE)
    }

    pub fn hold(&mut self, value: Value) -> Outcome<Held> {
        let held = Arc::new(AtomicU64::new(value.bits()));
        self.roots.held.push(Arc::clone(&held));
        self.add_pressure(size_of::<[usize; 4]>());
        Ok(Held(held))
    }

    /// The value that this heap has held.
    pub fn held(&self, held: &Held) -> Value {
        // SAFETY: the collector has kept it up to date.
        unsafe { Value::from_bits(held.0.load(Relaxed)) }
    }

    /// Makes sure that `cell` and those before it exist. New ones hold the undefined value.
    pub fn cell(&mut self, cell: Cell) -> &Shared<Value> {
        assert!(cell.0 < Cell::LIMIT);
        let existing = self.cell_count as usize;
        self.cell_count = self.cell_count.max(cell.0 + 1);
        self.cells()[existing..].iter().for_each(|new| new.set(Value::UNDEFINED));
        &self.cells()[cell.0 as usize]
    }

    pub(super) fn cells(&self) -> &[Shared<Value>] {
        let first = self.state_address() + Cell(0).offset();
        // SAFETY: the region has room for `Cell::LIMIT` cells, and zeroed memory holds fixnums.
        unsafe { std::slice::from_raw_parts(first as *const Shared<Value>, self.cell_count as usize) }
    }
}
