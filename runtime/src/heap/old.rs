//! The old space: one reservation of addresses, which fills from its start.

use std::ops::Range;

use crate::layout::ALLOCATION_SLACK;
use crate::mapping::{HUGE_PAGE, Mapping, prefer_huge_pages};
use crate::{Failure, Outcome};

/// A program that keeps less than this never clears a huge page for it.
const SMALL_PAGES_BYTES: usize = HUGE_PAGE / 4;

#[derive(Default)]
pub struct Old {
    /// How many addresses it will ask for.
    capacity: usize,
    mapping: Mapping,
    used: usize,
    /// The most that has been used since pages were last given back.
    touched: usize,
}

impl Old {
    /// Allocation never collects, so a heap that is nearly full may be given as much again before it is looked at.
    pub fn new(limit: usize, addresses: usize) -> Old {
        Old { capacity: (2 * limit).min(addresses.max(limit)) + 2 * HUGE_PAGE, ..Old::default() }
    }

    /// Takes the addresses, when they are first needed. It makes do with fewer if the system refuses so many.
    pub fn reserve(&mut self) -> Outcome<()> {
        if self.mapping.range().is_empty() {
            let sizes = std::iter::successors(Some(self.capacity), |bytes| Some(bytes / 4 * 3));
            let mut granted = sizes.take_while(|&bytes| bytes >= 2 * HUGE_PAGE).filter_map(Mapping::new);
            self.mapping = granted.next().ok_or_else(Failure::heap_full)?;
            let huge = (self.mapping.start() + SMALL_PAGES_BYTES).next_multiple_of(HUGE_PAGE);
            self.mapping.start_at(huge - SMALL_PAGES_BYTES);
            prefer_huge_pages(self.mapping.range());
        }
        Ok(())
    }

    pub fn used(&self) -> usize {
        self.used
    }

    #[inline]
    pub fn next(&self) -> usize {
        self.mapping.start() + self.used
    }

    pub fn objects(&self) -> Range<usize> {
        self.mapping.start()..self.next()
    }

    /// It leaves out a margin, since a copy may write a little past its object.
    #[inline]
    pub fn room(&self) -> usize {
        (self.mapping.end() - self.next()).saturating_sub(ALLOCATION_SLACK)
    }

    #[inline]
    pub fn end_at(&mut self, address: usize) {
        self.used = address - self.mapping.start();
        self.touched = self.touched.max(self.used);
    }

    /// Gives back the pages after so many bytes, but for those in use.
    pub fn release_beyond(&mut self, bytes: usize) {
        let start = self.mapping.start();
        let kept = (start + bytes.max(self.used)).next_multiple_of(HUGE_PAGE) - start;
        if kept < self.touched {
            self.mapping.discard(kept..(start + self.touched).next_multiple_of(HUGE_PAGE) - start);
            self.touched = kept;
        }
    }
}
