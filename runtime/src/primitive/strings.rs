//! Strings. They are ordered by code point, and change case by Unicode's full, language-neutral rules.

use std::cmp::Ordering;

use super::case::{Case, compare_folded};
use super::chars::chained;
use super::{Argument, Inline, List, Rest, Row, bounds, native, predicate};
use crate::value::{Chars, Str, Vector};
use crate::{Heap, Machine, Outcome, Type, Value};

/// The row of a comparison of any number of strings.
macro_rules! ordering {
    ($name:literal, $compare:expr, $holds:ident) => {
        native!($name, |machine: &mut Machine, first: Str, rest: Rest<Str>| -> Outcome<bool> {
            Ok(chained(first, rest.each(), |a, b| $compare(&machine.heap, a, b).$holds()))
        })
        .reads()
        .total()
    };
}

macro_rules! change_case {
    ($name:literal, $case:ident) => {
        native!($name, |machine: &mut Machine, string: Str| Case::$case.of_string(&mut machine.heap, string))
            .allocates()
            .total()
    };
}

pub const TABLE: &[Row] = &[
    predicate!("string?", Type::STRING),
    native!("string", string).allocates().total().inline(Inline::String),
    native!("make-string", make_string).allocates(),
    native!("string-length", length).pure().total().inline(Inline::StringLength),
    native!("string-ref", get).reads().inline(Inline::StringRef),
    native!("string-set!", set).inline(Inline::StringSet),
    native!("substring", substring).allocates(),
    native!("string-copy", copy).allocates(),
    native!("string-copy!", copy_into),
    native!("string-append", append).allocates().total(),
    native!("string-fill!", fill),
    native!("string->list", to_list).allocates().returns(Type::LIST).inline(Inline::ToList),
    native!("list->string", from_list).allocates(),
    native!("string->vector", to_vector).allocates(),
    native!("vector->string", from_vector).allocates(),
    native!("string=?", all_equal).reads().total(),
    ordering!("string<?", compare, is_lt),
    ordering!("string>?", compare, is_gt),
    ordering!("string<=?", compare, is_le),
    ordering!("string>=?", compare, is_ge),
    ordering!("string-ci=?", compare_folded, is_eq),
    ordering!("string-ci<?", compare_folded, is_lt),
    ordering!("string-ci>?", compare_folded, is_gt),
    ordering!("string-ci<=?", compare_folded, is_le),
    ordering!("string-ci>=?", compare_folded, is_ge),
    change_case!("string-upcase", Upper),
    change_case!("string-downcase", Lower),
    change_case!("string-foldcase", Folded),
];

fn string(machine: &mut Machine, chars: Rest<char>) -> Outcome<Str> {
    machine.heap.string_of(chars.each())
}

fn make_string(machine: &mut Machine, length: usize, fill: Option<char>) -> Outcome<Str> {
    let fill = fill.unwrap_or(' ');
    machine.heap.string_from(length, u8::try_from(fill).is_ok(), std::iter::repeat(fill))
}

fn length(_: &mut Machine, string: Str) -> Outcome<usize> {
    Ok(string.len())
}

fn get(_: &mut Machine, string: Str, index: usize) -> Outcome<char> {
    Ok(string.get(bounds::index(index, string.len())?))
}

fn set(machine: &mut Machine, string: Str, index: usize, c: char) -> Outcome<()> {
    string.set(&mut machine.heap, bounds::index(index, string.len())?, c)
}

fn substring(machine: &mut Machine, string: Str, start: usize, end: Option<usize>) -> Outcome<Str> {
    copy(machine, string, Some(start), end)
}

#[inline(always)]
fn copy(machine: &mut Machine, string: Str, start: Option<usize>, end: Option<usize>) -> Outcome<Str> {
    machine.heap.concatenate(std::iter::once((string, bounds::range(start, end, string.len())?)))
}

fn copy_into(
    machine: &mut Machine,
    target: Str,
    at: usize,
    source: Str,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<()> {
    let range = bounds::range(start, end, source.len())?;
    bounds::room(at, range.len(), target.len())?;
    target.copy_from(&mut machine.heap, at, source, range)
}

fn append(machine: &mut Machine, parts: Rest<Str>) -> Outcome<Str> {
    machine.heap.concatenate(parts.each().map(|part| (part, 0..part.len())))
}

fn fill(
    machine: &mut Machine,
    string: Str,
    c: char,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<()> {
    string.fill(&mut machine.heap, bounds::range(start, end, string.len())?, c)
}

fn to_list(machine: &mut Machine, string: Str, start: Option<usize>, end: Option<usize>) -> Outcome<Value> {
    machine.heap.list(string.chars_in(bounds::range(start, end, string.len())?).map(Value::from))
}

fn from_list(machine: &mut Machine, list: List) -> Outcome<Str> {
    collect(&mut machine.heap, list.length, list.value.cars())
}

fn to_vector(
    machine: &mut Machine,
    string: Str,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<Vector> {
    let range = bounds::range(start, end, string.len())?;
    machine.heap.vector(range.len(), string.chars_in(range).map(Value::from))
}

fn from_vector(
    machine: &mut Machine,
    vector: Vector,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<Str> {
    let range = bounds::range(start, end, vector.len())?;
    collect(&mut machine.heap, range.len(), range.map(|index| vector.get(index)))
}

#[inline(always)]
fn collect(heap: &mut Heap, length: usize, items: impl Iterator<Item = Value> + Clone) -> Outcome<Str> {
    let bits = items.clone().try_fold(0, |bits, item| char::check(item).map(|c| bits | u32::from(c)))?;
    heap.string_from(length, u8::try_from(bits).is_ok(), items.filter_map(Value::as_char))
}

fn all_equal(machine: &mut Machine, first: Str, rest: Rest<Str>) -> Outcome<bool> {
    Ok(rest.each().all(|other| same_text(&machine.heap, first, other)))
}

#[inline(always)]
pub(super) fn same_text(heap: &Heap, a: Str, b: Str) -> bool {
    a.len() == b.len()
        && match (a.text(heap), b.text(heap)) {
            (Chars::Narrow(a), Chars::Narrow(b)) => same_bytes(a, b),
            (Chars::Wide(a), Chars::Wide(b)) => a.last() == b.last() && a == b,
            _ => compare_any(heap, a, b).is_eq(),
        }
}

/// Of two runs of one length. Short ones are compared by their two ends, with no call.
#[inline(always)]
pub(super) fn same_bytes(a: &[u8], b: &[u8]) -> bool {
    fn by_ends<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        (a.first_chunk::<N>() == b.first_chunk::<N>()) & (a.last_chunk::<N>() == b.last_chunk::<N>())
    }
    match a.len() {
        17.. => a == b,
        8.. => by_ends::<8>(a, b),
        4.. => by_ends::<4>(a, b),
        2.. => by_ends::<2>(a, b),
        _ => by_ends::<1>(a, b),
    }
}

#[inline(always)]
fn compare(heap: &Heap, a: Str, b: Str) -> Ordering {
    match (a.text(heap), b.text(heap)) {
        (Chars::Narrow(a), Chars::Narrow(b)) => compare_bytes(a, b),
        _ => compare_any(heap, a, b),
    }
}

#[inline(always)]
fn compare_bytes(a: &[u8], b: &[u8]) -> Ordering {
    let common = a.len().min(b.len());
    // The two ends of the common part, as one number.
    let order = match common {
        17.. => return a.cmp(b),
        8.. => [a, b].map(|it| {
            [0, common - 8].map(|at| it[at..].first_chunk().map_or(0, |&it| u64::from_be_bytes(it)))
        }),
        4.. => [a, b].map(|it| {
            [0, common - 4].map(|at| it[at..].first_chunk().map_or(0, |&it| u32::from_be_bytes(it).into()))
        }),
        1.. => [a, b].map(|it| [u64::from(it[0]) << 8 | u64::from(it[common / 2]), it[common - 1].into()]),
        0 => [[0; 2]; 2],
    };
    let [x, y] = order.map(|[first, last]| u128::from(first) << 64 | u128::from(last));
    x.cmp(&y).then(a.len().cmp(&b.len()))
}

#[inline(never)]
fn compare_any(heap: &Heap, a: Str, b: Str) -> Ordering {
    match (a.text(heap), b.text(heap)) {
        (Chars::Wide(a), Chars::Wide(b)) => a.cmp(b),
        (Chars::Narrow(a), Chars::Wide(b)) => a.iter().copied().map(char::from).cmp(b.iter().copied()),
        (Chars::Wide(a), Chars::Narrow(b)) => a.iter().copied().cmp(b.iter().copied().map(char::from)),
        (Chars::Narrow(a), Chars::Narrow(b)) => a.cmp(b),
    }
}
