//! Character sets from strings, ranges and Unicode's classes, as the trees that `lib/srfi/14.sld` describes.

use std::ops::RangeInclusive;

use icu_properties::props::{self, GeneralCategory, GeneralCategoryGroup as Group};
use icu_properties::{CodePointMapData, CodePointSetData};

use super::{Row, native};
use crate::value::Str;
use crate::{Failure, Heap, Machine, Outcome, Symbol, Value};

pub const TABLE: &[Row] = &[
    native!("%string-tree", of_string).allocates().total(),
    native!("%range-tree", of_range).allocates(),
    native!("%unicode-tree", of_class).allocates(),
    native!("%tree-ranges", ranges_of).allocates(),
];

const LEAF_SPAN: u32 = 32;
const BRANCHES: u32 = 16;
const ROOT_SPAN: u32 = LEAF_SPAN * BRANCHES.pow(4);

fn of_range(machine: &mut Machine, start: usize, end: usize) -> Outcome<Value> {
    let [start, end] = [start, end].map(|code| code.min(char::MAX as usize + 1) as u32);
    of_ranges(&mut machine.heap, (start < end).then(|| start..=end - 1).into_iter())
}

fn of_string(machine: &mut Machine, string: Str) -> Outcome<Value> {
    let mut codes: Vec<u32> = string.chars().map(u32::from).collect();
    codes.sort_unstable();
    of_ranges(&mut machine.heap, codes.into_iter().map(|code| code..=code))
}

fn of_class(machine: &mut Machine, class: Symbol) -> Outcome<Value> {
    let heap = &mut machine.heap;
    let group = match class.name() {
        "lower-case" => return of_ranges(heap, CodePointSetData::new::<props::Lowercase>().iter_ranges()),
        "upper-case" => return of_ranges(heap, CodePointSetData::new::<props::Uppercase>().iter_ranges()),
        "letter" => return of_ranges(heap, CodePointSetData::new::<props::Alphabetic>().iter_ranges()),
        "whitespace" => return of_ranges(heap, CodePointSetData::new::<props::WhiteSpace>().iter_ranges()),
        "title-case" => Group::TitlecaseLetter,
        "digit" => Group::DecimalNumber,
        "punctuation" => Group::Punctuation,
        "symbol" => Group::Symbol,
        "space" => Group::SpaceSeparator,
        "graphic" => Group::Other.union(Group::Separator).complement(),
        _ => return Err(Failure::expected("a class of characters", class.into())),
    };
    of_ranges(heap, CodePointMapData::<GeneralCategory>::new().iter_ranges_for_group(group))
}

/// The ranges are in order, and may touch or repeat.
fn of_ranges(heap: &mut Heap, ranges: impl Iterator<Item = RangeInclusive<u32>>) -> Outcome<Value> {
    let mut codes: Vec<u32> = Vec::new();
    for range in ranges {
        match codes.last_mut() {
            Some(end) if *end >= *range.start() => *end = range.end() + 1,
            _ => codes.extend([*range.start(), range.end() + 1]),
        }
    }
    tree(heap, &codes, 0, ROOT_SPAN)
}

/// The tree for `span` code points from `start`. Membership changes at each of the `boundaries`.
fn tree(heap: &mut Heap, boundaries: &[u32], start: u32, span: u32) -> Outcome<Value> {
    let before = boundaries.partition_point(|&code| code <= start);
    let inside = boundaries[before..].iter().take_while(|&&code| code < start + span);
    if span == LEAF_SPAN || inside.clone().next().is_none() {
        let bits = inside.fold(-(before as i64 % 2), |bits, code| bits ^ -1 << (code - start));
        return heap.integer(&bits.into());
    }
    let (mut branches, span) = ([Value::FALSE; BRANCHES as usize], span / BRANCHES);
    for (index, branch) in (0..).zip(&mut branches) {
        *branch = tree(heap, boundaries, start + index * span, span)?;
    }
    Ok(heap.vector(branches.len(), branches)?.into())
}

/// The first and the last character of each run of members, in one string.
fn ranges_of(_: &mut Machine, tree: Value) -> Outcome<String> {
    fn add(tree: Value, start: u32, span: u32, runs: &mut Vec<[u32; 2]>) -> Option<()> {
        let mut include = |first: u32, count: u32| match runs.last_mut() {
            Some([_, last]) if *last + 1 == first => *last += count,
            _ => runs.push([first, first + count - 1]),
        };
        match tree.as_fixnum() {
            Some(0) => {}
            Some(-1) => include(start, span),
            Some(bits) => {
                (0..LEAF_SPAN).filter(|bit| bits >> bit & 1 == 1).for_each(|bit| include(start + bit, 1))
            }
            None => {
                let (branches, span) = (tree.as_vector().filter(|_| span > LEAF_SPAN)?, span / BRANCHES);
                (0..BRANCHES)
                    .zip(branches.iter())
                    .try_for_each(|(index, it)| add(it, start + index * span, span, runs))?;
            }
        }
        Some(())
    }
    let mut runs = Vec::new();
    add(tree, 0, ROOT_SPAN, &mut runs)
        .ok_or_else(|| Failure::expected("the tree of a character set", tree))?;
    Ok(runs.into_iter().flatten().filter_map(char::from_u32).collect())
}
