//! Values that outlive a collection although no frame holds them: cells, and what the host keeps.

use std::cell::Cell as Shared;
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Heap;
use crate::{Cell, Value};

/// So many handles may be dropped before any is freed.
const LEAST_UNPRUNED: usize = 16;

/// Keeps a value alive and follows it when it moves, until [`Heap::release`].
#[derive(Debug)]
pub struct Root(usize);

/// A value that the compiler or the host refers to. It is a root until the last clone is dropped, on any thread.
#[derive(Clone, Debug)]
pub struct Held(Arc<Slot>);

#[derive(Debug)]
struct Slot {
    bits: AtomicU64,
    heap: Serial,
}

/// Tells a heap from all others that there have been.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Serial(u64);

impl Default for Serial {
    fn default() -> Serial {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Serial(NEXT.fetch_add(1, Relaxed))
    }
}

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
    held: Vec<Arc<Slot>>,
    /// How many were held after the latest pruning.
    pruned: usize,
    serial: Serial,
}

impl Roots {
    pub fn for_each(&self, mut visit: impl FnMut(*mut u64)) {
        self.values.iter().for_each(|root| visit(root.as_ptr().cast()));
        self.held.iter().for_each(|held| visit(held.bits.as_ptr()));
    }

    /// Lets go of what is no longer held.
    pub fn prune(&mut self) {
        self.held.retain(|held| Arc::strong_count(held) > 1);
        self.pruned = self.held.len();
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

    pub fn hold(&mut self, value: impl Into<Value>) -> Held {
        let roots = &mut self.roots;
        if roots.held.len() > 2 * roots.pruned + LEAST_UNPRUNED {
            roots.prune();
        }
        let slot = Arc::new(Slot { bits: AtomicU64::new(value.into().bits()), heap: roots.serial });
        roots.held.push(Arc::clone(&slot));
        Held(slot)
    }

    /// The value that this heap has held.
    pub fn held(&self, Held(slot): &Held) -> Value {
        assert_eq!(slot.heap, self.roots.serial, "a handle is used with the heap that made it");
        // SAFETY: this heap's collector has kept it up to date.
        unsafe { Value::from_bits(slot.bits.load(Relaxed)) }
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
