//! Where a function starts within a cache line. A short loop that lies in one line may run half as fast
//! again as one that straddles two, and Cranelift aligns nothing inside a function.

use std::ops::Range;

use crate::first_order::Body;
use crate::image::CODE_ALIGNMENT;

pub const LINE: usize = 64;
/// Loops that are nested more deeply count no more.
const MAX_DEPTH: u32 = 8;

/// One of the innermost loops of a clause.
#[derive(Clone, Copy, PartialEq)]
pub struct ShortLoop {
    header: u32,
    /// How many loops it is in, itself included.
    depth: u32,
}

/// For each block that is expected to run, the innermost loop that it is in, if that calls nothing.
pub fn short_loops(Body { graph, blocks, .. }: &Body) -> Vec<Option<ShortLoop>> {
    let (mut loops, mut ends) = (vec![None; blocks.len()], Vec::new());
    for header in (0..blocks.len()).filter(|&position| graph.is_loop_header(position)) {
        while ends.pop_if(|end| *end < header).is_some() {}
        ends.extend(graph.predecessors[header].last().copied());
        let inside = graph.innermost_loop(header).filter(|all| all.iter().all(|&it| !blocks[it].calls()));
        for position in inside.into_iter().flatten().filter(|&position| !blocks[position].cold) {
            loops[position] = Some(ShortLoop { header: header as u32, depth: ends.len() as u32 });
        }
    }
    loops
}

/// The offset in a line at which the function's loops touch the fewest, given its code piece by piece and in
/// order. None if it has no such loop.
pub fn best_offset(pieces: impl Iterator<Item = (Range<u32>, Option<ShortLoop>)>) -> Option<usize> {
    let (mut extents, mut latest): (Vec<(Range<u32>, ShortLoop)>, _) = (Vec::new(), None);
    for (bytes, owner) in pieces {
        match (extents.last_mut(), owner) {
            (Some((extent, _)), Some(_)) if latest == owner => extent.end = bytes.end,
            (_, owner) => extents.extend(owner.map(|owner| (bytes, owner))),
        }
        latest = owner;
    }
    // The slow paths of a loop come later, apart from it.
    extents.sort_by_key(|(_, owner)| owner.header);
    extents.dedup_by_key(|(_, owner)| owner.header);
    let cost = |&offset: &usize| -> usize {
        let line = |at: u32| (offset + at as usize) / LINE;
        let each = extents
            .iter()
            .map(|(bytes, it)| (line(bytes.end - 1) - line(bytes.start)) << (3 * it.depth.min(MAX_DEPTH)));
        each.sum()
    };
    (0..LINE).step_by(CODE_ALIGNMENT).filter(|_| !extents.is_empty()).min_by_key(cost)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_deepest_loop_is_kept_in_one_line() {
        let short = |header, depth| Some(ShortLoop { header, depth });
        let pieces = [(0..40, short(1, 1)), (40..50, None), (50..70, short(5, 2)), (70..90, short(5, 2))];
        assert_eq!(best_offset(pieces.into_iter()), Some(16));
        assert_eq!(best_offset([(0..40, None)].into_iter()), None);
    }
}
