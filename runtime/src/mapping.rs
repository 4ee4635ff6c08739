//! Address space from the operating system. Pages are committed when they are first touched.

#![allow(unsafe_code)]

use std::ops::Range;

use rustix::mm::{Advice, MapFlags, MprotectFlags, ProtFlags, madvise, mmap_anonymous, mprotect, munmap};
use rustix::param::page_size;

pub const HUGE_PAGE: usize = 2 << 20;

/// Zeroed, writable memory, returned on drop.
#[derive(Default)]
pub struct Mapping(Range<usize>);

impl Mapping {
    pub fn new(bytes: usize) -> Option<Mapping> {
        Mapping::at(0, bytes, MapFlags::empty())
    }

    fn at(address: usize, bytes: usize, flags: MapFlags) -> Option<Mapping> {
        let bytes = bytes.checked_next_multiple_of(page_size())?;
        let flags = flags | MapFlags::PRIVATE | MapFlags::NORESERVE;
        // SAFETY: no flag given here lets the new mapping replace an old one.
        let start =
            unsafe { mmap_anonymous(address as *mut _, bytes, ProtFlags::READ | ProtFlags::WRITE, flags) };
        start.ok().map(|start| Mapping(start as usize..start as usize + bytes))
    }

    /// A mapping aligned to its size. It lies below 2 GiB if there is room, where constants are short.
    pub fn aligned(bytes: usize) -> Option<Mapping> {
        let low = (bytes..1 << 31).step_by(bytes).find_map(|address| {
            Mapping::at(address, bytes, MapFlags::FIXED_NOREPLACE)
                .filter(|mapping| mapping.start() == address)
        });
        low.or_else(|| {
            let mut mapping = Mapping::new(2 * bytes)?;
            mapping.start_at(mapping.start().next_multiple_of(bytes));
            mapping.truncate(bytes);
            Some(mapping)
        })
    }

    #[inline]
    pub fn start(&self) -> usize {
        self.0.start
    }

    #[inline]
    pub fn end(&self) -> usize {
        self.0.end
    }

    pub fn range(&self) -> Range<usize> {
        self.0.clone()
    }

    /// Gives back all before an address, which starts a page.
    pub fn start_at(&mut self, address: usize) {
        let start = address.clamp(self.start(), self.end());
        drop(Mapping(self.start()..start));
        self.0.start = start;
    }

    /// Gives back the memory at these offsets, which start pages, and keeps its addresses. It then holds zeroes.
    pub fn discard(&mut self, offsets: Range<usize>) {
        let [start, end] = [offsets.start, offsets.end].map(|offset| (self.start() + offset).min(self.end()));
        // SAFETY: the range is ours, and its owner has finished with what is there.
        _ = unsafe { madvise(start as *mut _, end - start, Advice::LinuxDontNeed) };
    }

    /// Gives back all but the first `bytes`.
    fn truncate(&mut self, bytes: usize) {
        let end = (self.start() + bytes.next_multiple_of(page_size())).min(self.end());
        drop(Mapping(end..self.end()));
        self.0.end = end;
    }

    /// Makes the first page fault, so that running past the mapping cannot reach a neighbour.
    pub fn guard_first_page(&self) {
        // SAFETY: the page is ours, and its owner keeps nothing in it.
        _ = unsafe { mprotect(self.start() as *mut _, page_size(), MprotectFlags::empty()) };
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        if !self.0.is_empty() {
            // SAFETY: this value is the only owner of the range.
            _ = unsafe { munmap(self.start() as *mut _, self.0.len()) };
        }
    }
}

/// Asks for huge pages in a range, which spares most page faults. The request may be refused.
pub fn prefer_huge_pages(range: Range<usize>) {
    let (start, end) = (range.start.next_multiple_of(HUGE_PAGE), range.end / HUGE_PAGE * HUGE_PAGE);
    if start < end {
        // SAFETY: this advice changes neither the contents nor the protection of any memory.
        _ = unsafe { madvise(start as *mut _, end - start, Advice::LinuxHugepage) };
    }
}
