//! The stack that Scheme runs on, and its capture.
//!
//! Capture moves frames to the heap, as a chain of small segments, and puts a *return barrier* in
//! their place: a return address that leads to the underflow stub, which brings the next segment
//! back. So a frame is copied once however often it is captured, and resuming a continuation only
//! has to name its first segment.
//!
//! A return through the barrier is mispredicted and copies the frames back. So while a program's captures end in
//! returns, the stub only copies the few frames inside the barrier, and leaves them and the barrier where they are.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Machine;
use crate::abi::{Caller, Site};
use crate::frames::Frames;
use crate::layout::{Kind, SEGMENT_PREFIX_WORDS, WORD};
use crate::mapping::{HUGE_PAGE, Mapping, prefer_huge_pages};
use crate::{Heap, Limit, Outcome, Value};

/// Below the limit, room for primitives, the collector, and procedures that call nothing.
const RUNTIME_RESERVE_BYTES: usize = 1 << 20;
/// A segment ends at the first link after this many bytes. It bounds what an underflow copies.
const SEGMENT_BYTES: usize = 128;
/// A backtrace keeps this many runs of frames from each end.
const TRACE_RUNS: usize = 256;

pub struct Stack {
    pub mapping: Arc<Mapping>,
    pub limit: Limit,
}

impl Stack {
    pub fn new(limit: Limit, heap: &mut Heap) -> Option<Stack> {
        let mapping = Mapping::new(limit.bytes.checked_add(RUNTIME_RESERVE_BYTES)?)?;
        mapping.guard_first_page();
        prefer_huge_pages(mapping.start()..mapping.end() - HUGE_PAGE / 8);
        let (state, base) = (heap.state(), mapping.end() - 2 * WORD);
        state.stack_base.set(base);
        state.stack_floor.set(mapping.end() - limit.bytes);
        // SAFETY: an empty run of frames is never read.
        let bottom = heap.permanently(|heap| unsafe { segment(heap, Value::FALSE, base, base) }).ok()?;
        state.bottom.set(bottom);
        Some(Stack { mapping: Arc::new(mapping), limit })
    }
}

/// # Safety
/// The stack must hold whole frames from `start` to `end`.
#[inline]
unsafe fn segment(heap: &mut Heap, parent: Value, start: usize, end: usize) -> Outcome<Value> {
    let words = (end - start) / WORD;
    let segment = heap.allocate(Kind::Segment.header(SEGMENT_PREFIX_WORDS - 1 + words))?;
    // SAFETY: the object was allocated with room for these words.
    unsafe {
        segment.slot(1).write(parent.bits());
        segment.slot(2).write(start as u64);
        segment.slot(SEGMENT_PREFIX_WORDS).copy_from_nonoverlapping(start as *const u64, words);
    }
    Ok(segment)
}

/// The calls in progress, from the innermost, with repeats counted.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    pub runs: Vec<(Site, usize)>,
    /// How many frames were left out, after the first half of the runs.
    pub omitted: usize,
}

impl Machine {
    /// # Safety
    /// `link` must be a link on the stack of the running program, at or inside the barrier.
    pub(crate) unsafe fn live_frames(&self, link: usize) -> Frames {
        // SAFETY: the parent is always a segment, and the barrier is where its frames start.
        unsafe { Frames::on_stack(link, Frames::in_segment(self.heap.state().parent.get().slot(0)).start) }
    }

    /// Moves the frames outside `link` to the heap.
    ///
    /// # Safety
    /// As for `live_frames`.
    pub(crate) unsafe fn capture(&mut self, link: usize) -> Outcome<Value> {
        let state = self.heap.state();
        // SAFETY: the caller's promise.
        let frames = unsafe { self.live_frames(link) };
        let mut starts: SmallVec<[usize; 8]> = SmallVec::new();
        for link in frames.links() {
            if starts.last().is_none_or(|start| link - start >= SEGMENT_BYTES) {
                starts.push(link);
            }
        }
        let (mut parent, mut end) = (state.parent.get(), frames.end);
        for &start in starts.iter().rev() {
            // SAFETY: both ends are links.
            parent = unsafe { segment(&mut self.heap, parent, start, end) }?;
            end = start;
        }
        state.parent.set(parent);
        // SAFETY: this is the link's return address, which the first segment has saved.
        unsafe { ((link + WORD) as *mut usize).write(state.underflow_stub.get()) };
        Ok(parent)
    }

    /// # Safety
    /// As for `live_frames`.
    pub(crate) unsafe fn trace(&self, site: Site, link: usize) -> Trace {
        // SAFETY: the caller's promise.
        let live = unsafe { self.live_frames(link) };
        let innermost = (site, self.heap.state().caller.get());
        self.trace_of(innermost, std::iter::once(live).chain(captured(self.heap.state().parent.get())))
    }

    /// The calls in progress in a captured continuation.
    pub fn trace_of_stack(&self, stack: crate::value::Segment) -> Trace {
        self.trace_of((Site::NONE, Caller::default()), captured(stack.into()))
    }

    fn trace_of(&self, innermost: (Site, Caller), frames: impl Iterator<Item = Frames>) -> Trace {
        let mut frames = std::iter::once(innermost)
            .chain(frames.flat_map(|frames| frames.sites(self.heap.frame_table())))
            .peekable();
        let sites = std::iter::from_fn(|| {
            let (site, caller) = frames.next()?;
            // Unless the library was entered by a tail call, that call has a frame of its own.
            let has_frame = frames.peek().is_some_and(|&(next, _)| next == caller.entry());
            Some([site, caller.first_tail_call(), if has_frame { Site::NONE } else { caller.entry() }])
        });
        let mut trace = Trace::default();
        let cut = |trace: &mut Trace| {
            let middle = TRACE_RUNS.min(trace.runs.len())..trace.runs.len().saturating_sub(TRACE_RUNS);
            if !middle.is_empty() {
                trace.omitted += trace.runs.drain(middle).map(|(_, count)| count).sum::<usize>();
            }
        };
        for site in sites.flatten().filter(|&site| site != Site::NONE) {
            match trace.runs.last_mut() {
                Some((last, count)) if *last == site => *count += 1,
                _ => trace.runs.push((site, 1)),
            }
            if trace.runs.len() > 16 * TRACE_RUNS {
                cut(&mut trace);
            }
        }
        cut(&mut trace);
        trace
    }
}

pub(crate) fn captured(first: Value) -> impl Iterator<Item = Frames> {
    // SAFETY: a segment's first field is its parent, or `#f` at the bottom.
    let parent =
        |segment: &Value| Some(unsafe { Value::from_bits(segment.slot(1).read()) }).filter(|v| v.is_true());
    // SAFETY: each is a segment, and nothing collects while a trace is taken.
    std::iter::successors(Some(first), parent).map(|segment| unsafe { Frames::in_segment(segment.slot(0)) })
}
