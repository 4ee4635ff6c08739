//! The shapes of the record types that are alive, in any engine.
//!
//! Serial numbers are dealt to each shape in runs that double, so that a definition which runs in a loop adds
//! only a few entries. A run lasts as long as someone keeps one of its types. Its numbers are never used again.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use super::{RecordShape, RecordType};
use crate::Loan;

/// About what a run takes, apart from its names.
const RUN_BYTES: usize = 512;

/// Keeps the shape of a record type, with its names and its ancestors.
#[derive(Clone)]
pub struct KeptType {
    pub record_type: RecordType,
    pub(crate) run: Arc<Run>,
}

pub(crate) struct Run {
    pub serials: Range<u64>,
    shape: Arc<RecordShape>,
    names: Loan,
    parent: Option<Arc<Run>>,
}

struct Registry {
    next: u64,
    /// By their first serial numbers.
    runs: BTreeMap<u64, Entry>,
    /// What is left of the latest run of each shape.
    latest: FxHashMap<Arc<RecordShape>, Range<u64>>,
}

struct Entry {
    end: u64,
    shape: Arc<RecordShape>,
    run: Weak<Run>,
}

/// The last holder of a run must not be dropped meanwhile.
fn registry() -> MutexGuard<'static, Registry> {
    static REGISTRY: Mutex<Registry> = Mutex::new(Registry {
        next: 0,
        runs: BTreeMap::new(),
        latest: FxHashMap::with_hasher(FxBuildHasher),
    });
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Registry {
    fn entry(&self, serial: u64) -> Option<&Entry> {
        self.runs.range(..=serial).next_back().map(|(_, entry)| entry).filter(|entry| serial < entry.end)
    }

    fn run(&self, serial: u64) -> Option<Arc<Run>> {
        self.entry(serial)?.run.upgrade()
    }

    fn add(&mut self, serials: Range<u64>, shape: RecordShape) -> Arc<Run> {
        let (mut names, uid) = (Loan::default(), shape.uid());
        shape.fields.iter().chain([&shape.name]).chain(&uid).for_each(|it| _ = names.named(it.name()));
        let (parent, shape) = (shape.parent().and_then(|it| self.run(it.serial())), Arc::new(shape));
        let run = Arc::new(Run { serials: serials.clone(), shape: Arc::clone(&shape), names, parent });
        self.runs.insert(serials.start, Entry { end: serials.end, shape, run: Arc::downgrade(&run) });
        run
    }
}

/// A serial number for a shape, which is a new one unless that has a uid.
pub(super) fn deal(shape: RecordShape) -> (u64, Arc<Run>) {
    let (mut registry, step) = (registry(), u64::from(shape.uid().is_none()));
    let latest = registry.latest.get(&shape).cloned();
    let alive = latest.as_ref().filter(|left| !left.is_empty()).and_then(|left| registry.run(left.start));
    let (left, run) = match latest.clone().zip(alive) {
        Some(both) => both,
        None => {
            let used_up = latest.and_then(|left| registry.runs.range(..left.end).next_back());
            let length = used_up.map_or(1, |(start, entry)| 1 + 2 * step * (entry.end - start));
            let serials = registry.next..registry.next + length;
            registry.next = serials.end;
            (serials.clone(), registry.add(serials, shape))
        }
    };
    registry.latest.insert(Arc::clone(&run.shape), left.start + step..left.end);
    (left.start, run)
}

impl Run {
    pub fn bytes(&self) -> usize {
        RUN_BYTES + size_of_val(&self.shape.fields[..]) + self.names.bytes()
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        let mut registry = registry();
        registry.runs.remove(&self.serials.start);
        if registry.latest.get(&self.shape).is_some_and(|left| left.end == self.serials.end) {
            registry.latest.remove(&self.shape);
        }
        drop(registry);
        // A line of ancestors may be too long for a recursion.
        let mut parent = self.parent.take();
        while let Some(mut last) = parent.and_then(Arc::into_inner) {
            parent = last.parent.take();
        }
    }
}

impl KeptType {
    /// Makes it last as long as the process.
    pub fn pin(self) -> RecordType {
        std::mem::forget(self.run);
        self.record_type
    }

    /// About how much memory it keeps.
    pub fn bytes(&self) -> usize {
        self.run.bytes()
    }
}

impl RecordType {
    /// Someone must be keeping it already.
    pub fn keep(self) -> KeptType {
        let run = registry().run(self.serial());
        KeptType { record_type: self, run: run.expect("a type that is in use is kept") }
    }

    pub fn shape(self) -> Arc<RecordShape> {
        Arc::clone(&registry().entry(self.serial()).expect("a type that is in use is kept").shape)
    }
}

/// The record types that a process has, for another to give the same numbers.
#[derive(Serialize, Deserialize)]
pub struct RecordNumbering {
    next: u64,
    runs: Vec<(Range<u64>, RecordShape)>,
}

impl RecordNumbering {
    pub fn of_this_process() -> RecordNumbering {
        let Registry { next, runs, .. } = &*registry();
        let runs = runs.iter().map(|(&start, entry)| (start..entry.end, RecordShape::clone(&entry.shape)));
        RecordNumbering { next: *next, runs: runs.collect() }
    }

    /// Pins them all. Fails if this process has given one of their numbers to another type.
    pub fn adopt(self) -> bool {
        let own = &mut *registry();
        let agrees = |(serials, shape): &(Range<u64>, RecordShape)| {
            serials.start >= own.next
                || own.runs.get(&serials.start).is_some_and(|it| it.end == serials.end && *it.shape == *shape)
        };
        if !self.runs.iter().all(agrees) {
            return false;
        }
        own.next = own.next.max(self.next);
        // The other process may have dealt what is left of them.
        own.latest.retain(|shape, _| shape.uid().is_some());
        for (serials, shape) in self.runs {
            let run = own.run(serials.start).unwrap_or_else(|| own.add(serials.clone(), shape));
            own.latest.extend(run.shape.uid().map(|_| (Arc::clone(&run.shape), serials)));
            std::mem::forget(run);
        }
        true
    }
}
