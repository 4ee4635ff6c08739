//! How large the nursery is, and when a collection is a major one.

use super::HeapStats;

pub const LEAST_NURSERY_BYTES: usize = 1 << 20;
/// The nursery grows to this size while much of it survives.
const AMPLE_NURSERY_BYTES: usize = 16 << 20;
/// It grows to this size only to pay for scanning a deep stack.
const MAX_NURSERY_BYTES: usize = 192 << 20;
/// So much may always be added to the old generation between major collections.
const LEAST_HEADROOM_BYTES: usize = 8 << 20;
/// The old generation may double between major collections until it has this size, and later grows by a half.
const DOUBLING_BYTES: usize = 64 << 20;
/// About what a major collection costs whatever is alive, as a size of live data.
const FIXED_COST_BYTES: usize = 32 << 10;
/// Old entries of weak tables are looked at again when this many times the old generation has been allocated.
const WEAK_PATIENCE: u64 = 32;
/// In stress mode, one collection in so many is a major one.
const STRESS_MAJOR_PERIOD: u64 = 13;

/// What a collection kept of the objects made since the one before.
#[derive(Default)]
pub struct Survivors {
    pub bytes: usize,
    /// Those of the bytes that only old objects led to, which may themselves be dead.
    pub through_old: usize,
    pub stack_bytes: usize,
}

pub struct Policy {
    /// The most that the heap holds after a collection, the nursery included.
    pub limit: usize,
    /// Collect at every poll, and spoil what was left behind.
    pub stress: bool,
    pub nursery_bytes: usize,
    /// The size up to which the nursery grows at once, since it has had it or it costs little, and how much
    /// has survived since that last changed.
    largest_nursery: usize,
    crowded_out: usize,
    /// The size of the old generation that calls for a major collection.
    threshold: usize,
    /// What the last major collection had to trace.
    major_cost: usize,
    /// What major collections may trace in the hope of saving a minor one its work. One dead cell of a queue or
    /// a stream, once old, makes minor collections keep all the cells that come after it.
    credit: usize,
    /// How much had been allocated when the oldest weak entry that has not been looked at since was traced.
    weak_since: Option<u64>,
}

impl Policy {
    pub fn new(limit: usize, stress: bool) -> Policy {
        let mut policy = Policy {
            limit,
            stress,
            nursery_bytes: LEAST_NURSERY_BYTES,
            largest_nursery: 4 * LEAST_NURSERY_BYTES,
            crowded_out: 0,
            threshold: 0,
            major_cost: 0,
            credit: 0,
            weak_since: None,
        };
        policy.after_major(0, Survivors::default());
        policy
    }

    fn nursery_share(&self) -> usize {
        self.limit / 8
    }

    fn threshold_for(&self, live: usize) -> usize {
        let headroom = live.clamp(LEAST_HEADROOM_BYTES, DOUBLING_BYTES).max(live / 2);
        (live + headroom).min(self.limit - self.nursery_share())
    }

    /// How much garbage a major collection may leave among the old objects, to save moving them.
    pub fn tolerable_waste(&self, live: usize) -> usize {
        if self.stress { 0 } else { self.threshold_for(live).saturating_sub(live).min(live) / 4 }
    }

    /// How much of the old space is likely to be used again. Pages cost more to get back than to keep.
    pub fn worth_keeping(&self) -> usize {
        2 * self.threshold + AMPLE_NURSERY_BYTES
    }

    pub fn wants_major(&self, old_bytes: usize, stats: &HeapStats) -> bool {
        old_bytes > self.threshold
            || self.credit > 4 * self.major_cost
            || self
                .weak_since
                .is_some_and(|since| stats.allocated_bytes - since > WEAK_PATIENCE * old_bytes as u64)
            || self.stress && stats.collections.is_multiple_of(STRESS_MAJOR_PERIOD)
    }

    /// Without this, a program whose garbage all dies young would never see a weak entry go.
    pub fn note_weak_entries(&mut self, any_survived: bool, major: bool, allocated_bytes: u64) {
        self.weak_since = self.weak_since.filter(|_| !major).or(any_survived.then_some(allocated_bytes));
    }

    pub fn after_minor(&mut self, survivors: Survivors) {
        self.credit = if survivors.through_old > self.nursery_bytes / 4 { survivors.through_old } else { 0 };
        self.size_nursery(survivors);
    }

    /// Returns whether the program can go on. It stops a little short of the limit, where it would
    /// otherwise do little but collect.
    pub fn after_major(&mut self, live: usize, survivors: Survivors) -> bool {
        self.threshold = self.threshold_for(live);
        self.major_cost = live + survivors.stack_bytes + FIXED_COST_BYTES;
        self.credit = self.credit.saturating_sub(self.major_cost);
        self.size_nursery(survivors);
        live + self.limit / 16 <= self.limit - self.nursery_share()
    }

    /// A larger nursery gives objects longer to die, and a smaller one stays in the cache. New pages cost about
    /// as much as copying does, so it takes more of them only once it has spent as much on survivors.
    fn size_nursery(&mut self, survivors: Survivors) {
        let mut bytes = self.nursery_bytes;
        if survivors.bytes > bytes / 16 {
            self.crowded_out += survivors.bytes;
            if bytes < self.largest_nursery || self.crowded_out >= 2 * bytes {
                (bytes, self.crowded_out) = (2 * bytes, 0);
            }
        } else if survivors.bytes < bytes / 256 {
            bytes /= 2;
        }
        let for_stack = (2 * survivors.stack_bytes).min(AMPLE_NURSERY_BYTES).max(survivors.stack_bytes / 2);
        let bytes = bytes.clamp(LEAST_NURSERY_BYTES, AMPLE_NURSERY_BYTES).max(for_stack);
        self.nursery_bytes = bytes.min(MAX_NURSERY_BYTES).min(self.nursery_share());
        self.largest_nursery = self.largest_nursery.max(self.nursery_bytes);
    }
}
