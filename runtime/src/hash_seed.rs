//! What makes a machine's hash codes its own.

use foldhash::SharedSeed;
use foldhash::fast::FoldHasher;

pub struct HashSeed {
    shared: SharedSeed,
    /// The hasher multiplies by this combined with its first word, so a zero here would make all keys
    /// that start with a zero collide.
    pub start: u64,
}

impl HashSeed {
    pub const fn new(random: u64) -> HashSeed {
        HashSeed { shared: SharedSeed::from_u64(random), start: mix(!random) | 1 << 63 }
    }

    #[inline]
    pub fn hasher(&self) -> FoldHasher<'_> {
        FoldHasher::with_seed(self.start, &self.shared)
    }
}

#[inline]
pub const fn mix(word: u64) -> u64 {
    const ODD: u128 = 0x9E37_79B9_7F4A_7C15;
    let product = word as u128 * ODD;
    product as u64 ^ (product >> 64) as u64
}
