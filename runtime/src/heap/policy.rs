//! How large the nursery is, and when a collection is a major one.

use super::HeapStats;

const FIRST_NURSERY_BYTES: usize = 4 << 20;
/// The nursery grows to this size while much of it survives.
const AMPLE_NURSERY_BYTES: usize = 32 << 20;
/// It grows to this size only to pay for scanning a deep stack.
const MAX_NURSERY_BYTES: usize = 192 << 20;
const FIRST_THRESHOLD_BYTES: usize = 16 << 20;
/// Old entries of weak tables are looked at again when this many times the old generation has been allocated.
const WEAK_PATIENCE: u64 = 32;
/// In stress mode, one collection in so many is a major one.
const STRESS_MAJOR_PERIOD: u64 = 13;

pub struct Policy {
    /// The most that the heap holds between collections. A major one also needs room for its copy.
    pub limit: usize,
    /// Collect at every poll, and spoil what was left behind.
    pub stress: bool,
    pub nursery_bytes: usize,
    /// The size of the old generation that calls for a major collection.
    threshold: usize,
    /// How much had been allocated when the oldest weak entry that has not been looked at since was traced.
    weak_since: Option<u64>,
}

impl Policy {
    pub fn new(limit: usize, stress: bool) -> Policy {
        let mut policy =
            Policy { limit, stress, nursery_bytes: FIRST_NURSERY_BYTES, threshold: 0, weak_since: None };
        policy.after_minor(0, 0);
        policy.threshold = policy.threshold_for(0);
        policy
    }

    fn nursery_share(&self) -> usize {
        self.limit / 8
    }

    fn threshold_for(&self, live: usize) -> usize {
        live.saturating_mul(2).max(live + FIRST_THRESHOLD_BYTES).min(self.limit - self.nursery_share())
    }

    /// Room for `live` bytes and for what is promoted until the next major collection.
    pub fn old_capacity(&self, live: usize) -> usize {
        self.threshold_for(live).max(live) + 2 * self.nursery_bytes.max(AMPLE_NURSERY_BYTES)
    }

    pub fn wants_major(&self, old_bytes: usize, stats: &HeapStats) -> bool {
        old_bytes > self.threshold
            || self
                .weak_since
                .is_some_and(|since| stats.allocated_bytes - since > WEAK_PATIENCE * old_bytes as u64)
            || self.stress && stats.collections.is_multiple_of(STRESS_MAJOR_PERIOD)
    }

    /// Without this, a program whose garbage all dies young would never see a weak entry go.
    pub fn note_weak_entries(&mut self, any_survived: bool, major: bool, allocated_bytes: u64) {
        self.weak_since = self.weak_since.filter(|_| !major).or(any_survived.then_some(allocated_bytes));
    }

    /// A larger nursery gives objects longer to die, and a smaller one stays in the cache.
    pub fn after_minor(&mut self, survived: usize, stack_bytes: usize) {
        let bytes = match self.nursery_bytes {
            bytes if survived > bytes / 16 => bytes * 2,
            bytes if survived < bytes / 256 => bytes / 2,
            bytes => bytes,
        };
        let bytes = bytes.clamp(FIRST_NURSERY_BYTES, AMPLE_NURSERY_BYTES).max(stack_bytes / 2);
        self.nursery_bytes = bytes.min(MAX_NURSERY_BYTES).min(self.nursery_share());
    }

    /// Returns whether the program can go on. It stops a little short of the limit, where it would
    /// otherwise do little but collect.
    pub fn after_major(&mut self, live: usize) -> bool {
        self.threshold = self.threshold_for(live);
        live + self.limit / 16 <= self.limit - self.nursery_share()
    }
}
