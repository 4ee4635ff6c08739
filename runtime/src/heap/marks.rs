//! The marks of a major collection: a bit for each word of the old space, and then of the nursery.
//!
//! Every word of a live object is marked. So counting bits gives the place that an object slides to, and
//! no object needs room for a forwarding address. After Kermany and Petrank, "The Compressor" (2006).

use std::ops::Range;

use crate::layout::{TAG_MASK, WORD, is_pointer};
use crate::{Failure, Outcome, fallibly};

const BLOCK: usize = u64::BITS as usize;

/// Numbers the words of both spaces, with those of the nursery from the start of a block.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    old: usize,
    old_bytes: usize,
    young: usize,
    young_bytes: usize,
    first_young: usize,
}

impl Extent {
    pub fn new(old: Range<usize>, young: Range<usize>) -> Extent {
        let first_young = (old.len() / WORD).next_multiple_of(BLOCK);
        Extent {
            old: old.start,
            old_bytes: old.len(),
            young: young.start,
            young_bytes: young.len(),
            first_young,
        }
    }

    /// The number of the first word of a value's object, if that is in either space.
    #[inline(always)]
    pub fn index(self, word: u64) -> Option<usize> {
        let (old, young) = ((word as usize).wrapping_sub(self.old), (word as usize).wrapping_sub(self.young));
        if old < self.old_bytes {
            is_pointer(word).then_some(old / WORD)
        } else {
            (young < self.young_bytes && is_pointer(word)).then_some(self.first_young + young / WORD)
        }
    }

    #[inline]
    pub fn address(self, index: usize) -> *mut u64 {
        let (start, first) =
            if index < self.first_young { (self.old, 0) } else { (self.young, self.first_young) };
        (start + (index - first) * WORD) as *mut u64
    }

    pub fn old(self) -> Range<usize> {
        0..self.first_young
    }

    pub fn young(self) -> Range<usize> {
        self.first_young..self.first_young + self.young_bytes / WORD
    }
}

#[derive(Default)]
pub struct Marks {
    pub extent: Extent,
    bits: Vec<u64>,
    /// No word before this one moves. It starts a block.
    pub settled: usize,
    /// For each block from there on, the address that its first live word goes to.
    targets: Vec<usize>,
}

impl Marks {
    /// Clears all marks. The memory of an earlier collection's is used again.
    pub fn reset(&mut self, extent: Extent) -> Outcome<()> {
        let blocks = extent.young().end / BLOCK + 1;
        self.extent = extent;
        self.bits.clear();
        self.targets.clear();
        self.bits.shrink_to(4 * blocks);
        self.targets.shrink_to(4 * blocks);
        fallibly(|| self.bits.try_reserve(blocks).and_then(|()| self.targets.try_reserve(blocks)))
            .map_err(|_| Failure::heap_full())?;
        self.bits.resize(blocks, 0);
        Ok(())
    }

    #[inline]
    pub fn has(&self, index: usize) -> bool {
        self.bits[index / BLOCK] >> (index % BLOCK) & 1 != 0
    }

    /// Marks a word, and the next too if they are a pair. Returns whether it had no mark.
    #[inline(always)]
    pub fn insert(&mut self, index: usize, is_pair: bool) -> bool {
        let block = &mut self.bits[index / BLOCK];
        let is_new = *block >> (index % BLOCK) & 1 == 0;
        if is_new {
            *block |= (1 + 2 * u64::from(is_pair)) << (index % BLOCK);
            if index % BLOCK == BLOCK - 1 {
                self.bits[index / BLOCK + 1] |= u64::from(is_pair);
            }
        }
        is_new
    }

    /// Marks so many words, which are at least one.
    #[inline(always)]
    pub fn insert_all(&mut self, index: usize, words: usize) {
        let last = index + words - 1;
        let (from_first, to_last) = (u64::MAX << (index % BLOCK), u64::MAX >> (BLOCK - 1 - last % BLOCK));
        if index / BLOCK == last / BLOCK {
            self.bits[index / BLOCK] |= from_first & to_last;
        } else {
            self.bits[index / BLOCK] |= from_first;
            self.bits[index / BLOCK + 1..last / BLOCK].fill(u64::MAX);
            self.bits[last / BLOCK] |= to_last;
        }
    }

    pub fn live_bytes(&self, words: Range<usize>) -> usize {
        let blocks = &self.bits[words.start / BLOCK..words.end.div_ceil(BLOCK)];
        blocks.iter().map(|bits| bits.count_ones() as usize).sum::<usize>() * WORD
    }

    /// Decides where everything goes, and returns the address after it all. The old space stays as it is for
    /// as far as that wastes no more than `waste` bytes.
    pub fn plan(&mut self, waste: usize) -> usize {
        let mut dead = 0;
        let is_tolerable = |bits: &&u64| {
            dead += bits.count_zeros() as usize * WORD;
            dead <= waste
        };
        let blocks = self.bits[..self.extent.first_young / BLOCK].iter().take_while(is_tolerable).count();
        self.settled = blocks * BLOCK;
        let mut next = self.extent.old + self.settled * WORD;
        self.targets.extend(self.bits[blocks..].iter().map(|bits| {
            let target = next;
            next += bits.count_ones() as usize * WORD;
            target
        }));
        next
    }

    /// The address that a live word goes to, if it is not settled.
    #[inline(always)]
    pub fn target(&self, index: usize) -> usize {
        let before = self.bits[index / BLOCK] & !(u64::MAX << (index % BLOCK));
        self.targets[(index - self.settled) / BLOCK] + before.count_ones() as usize * WORD
    }

    /// What a live value becomes, if its object may move.
    #[inline(always)]
    pub fn moved(&self, word: u64) -> Option<u64> {
        let index = self.extent.index(word).filter(|&index| index >= self.settled)?;
        Some(self.target(index) as u64 | word & TAG_MASK)
    }

    /// The longest runs of marked words within a range.
    pub fn runs(&self, words: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let next = move |from: usize, flip: u64| {
            let mut block = from / BLOCK;
            let mut bits = (self.bits[block] ^ flip) & u64::MAX << (from % BLOCK);
            while bits == 0 && (block + 1) * BLOCK < words.end {
                block += 1;
                bits = self.bits[block] ^ flip;
            }
            (block * BLOCK + bits.trailing_zeros() as usize).min(words.end)
        };
        let mut end = words.start;
        std::iter::from_fn(move || {
            let start = next(end, 0);
            end = next(start, u64::MAX);
            (start < end).then_some(start..end)
        })
    }
}
