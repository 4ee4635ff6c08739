//! Frames: the table that describes them, and the one walk that serves the collector, capture and
//! backtraces.
//!
//! A *link* is a saved frame pointer with a return address above it. Above the link lies the frame
//! that the address returns to, which ends at the next link. A captured frame keeps its links as they
//! were, because it is only ever restored to the addresses that it came from.

#![allow(unsafe_code)]

use std::cell::{Cell, OnceCell};

use rustc_hash::FxHashMap;

use crate::abi::{Caller, Frame, ProcedureInfo, Site};
use crate::layout::{SEGMENT_PREFIX_WORDS, TAG_BITS, WORD, object_words};
use crate::processor::failure_return_address;

const LINK_BYTES: usize = 2 * WORD;

/// Gives the frames of a unit, by return address.
pub type FrameList = Box<dyn FnOnce() -> Vec<(usize, Frame)> + Send>;

#[derive(Default)]
pub struct FrameTable {
    /// By return address. A frame that is missing belongs to a stub or will never resume: it has no roots.
    frames: OnceCell<FxHashMap<usize, Frame>>,
    /// What that starts with. A program that is over before its first collection never needs its frames.
    first: Cell<Option<FrameList>>,
    /// By the address in their closures.
    pub procedures: FxHashMap<usize, ProcedureInfo>,
}

impl FrameTable {
    fn frames(&self) -> &FxHashMap<usize, Frame> {
        self.frames
            .get_or_init(|| self.first.take().map_or_else(Vec::new, |list| list()).into_iter().collect())
    }

    pub fn frames_mut(&mut self) -> &mut FxHashMap<usize, Frame> {
        self.frames();
        self.frames.get_mut().expect("it has just been made")
    }

    pub fn add_lazily(&mut self, list: FrameList) {
        if self.frames.get().is_none() && self.first.get_mut().is_none() {
            self.first.set(Some(list));
        } else {
            self.frames_mut().extend(list());
        }
    }
}

/// Consecutive frames, on the stack or in a segment.
#[derive(Clone, Copy)]
pub struct Frames {
    /// The stack addresses of the first link and of the one after the last frame.
    pub start: usize,
    pub end: usize,
    /// What to add to a stack address to find where that word now is.
    displacement: usize,
}

impl Frames {
    /// # Safety
    /// A chain of links must lead from `start` to `end`, for as long as the result is used.
    pub unsafe fn on_stack(start: usize, end: usize) -> Frames {
        Frames { start, end, displacement: 0 }
    }

    /// # Safety
    /// `segment` must be the address of a segment, for as long as the result is used.
    pub unsafe fn in_segment(segment: *mut u64) -> Frames {
        // SAFETY: the caller's promise.
        let (header, start) = unsafe { (segment.read(), segment.add(2).read() as usize) };
        let bytes = (object_words(header) - SEGMENT_PREFIX_WORDS) * WORD;
        let displacement = (segment as usize + SEGMENT_PREFIX_WORDS * WORD).wrapping_sub(start);
        Frames { start, end: start + bytes, displacement }
    }

    pub fn bytes(self) -> usize {
        self.end - self.start
    }

    #[inline]
    fn slot(self, address: usize) -> *mut u64 {
        address.wrapping_add(self.displacement) as *mut u64
    }

    #[inline]
    fn read(self, address: usize) -> usize {
        debug_assert!((self.start..self.end).contains(&address));
        // SAFETY: the constructors' promise, as only words of these frames are asked for.
        unsafe { self.slot(address).read() as usize }
    }

    /// The address of each frame's link, from the innermost.
    #[inline]
    pub fn links(self) -> impl Iterator<Item = usize> {
        let within = move |link: usize| (link < self.end).then_some(link);
        std::iter::successors(within(self.start), move |&link| within(self.read(link)))
    }

    pub fn return_addresses(self) -> impl Iterator<Item = usize> {
        self.links().map(move |link| self.read(link + WORD))
    }

    #[inline]
    pub fn for_each_root(self, table: &FrameTable, mut visit: impl FnMut(*mut u64)) {
        // Deep recursion repeats one return address.
        let mut last: (usize, &[u64]) = (0, &[]);
        for link in self.links() {
            let return_address = self.read(link + WORD);
            if return_address != last.0 {
                last =
                    (return_address, table.frames().get(&return_address).map_or(&[], |frame| &frame.roots));
            }
            for (chunk, &bits) in last.1.iter().enumerate() {
                let mut bits = bits;
                while bits != 0 {
                    visit(
                        self.slot(link + LINK_BYTES + (chunk * 64 + bits.trailing_zeros() as usize) * WORD),
                    );
                    bits &= bits - 1;
                }
            }
        }
    }

    /// The site of each call in progress, from the innermost, with what its frame has inherited.
    pub fn sites(self, table: &FrameTable) -> impl Iterator<Item = (Site, Caller)> {
        // Deep recursion repeats one return address.
        let mut last = (0, None);
        self.links().filter_map(move |link| {
            let word = |index: u32| self.read(link + LINK_BYTES + index as usize * WORD) as u64;
            let address = self.read(link + WORD);
            if address == failure_return_address() {
                return Some((Site((word(0) >> TAG_BITS) as u32), Caller(word(1))));
            }
            if address != last.0 {
                last = (address, table.frames().get(&address));
            }
            let frame = last.1?;
            Some((Site(frame.site), Caller(frame.caller.map_or(0, word))))
        })
    }
}
