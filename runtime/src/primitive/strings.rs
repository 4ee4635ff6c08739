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
            Ok(chained(first, &rest, |a, b| $compare(&machine.heap, a, b).$holds()))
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
    native!("string", string).allocates().total(),
    native!("make-string", make_string).allocates(),
    native!("string-length", length).pure().total().inline(Inline::StringLength),
    native!("string-ref", get).reads().inline(Inline::StringRef),
    native!("string-set!", set).inline(Inline::StringSet),
    native!("substring", substring).allocates(),
    native!("string-copy", copy).allocates(),
    native!("string-copy!", copy_into),
    native!("string-append", append).allocates().total(),
    native!("string-fill!", fill),
    native!("string->list", to_list).allocates().returns(Type::LIST),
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
    machine.heap.string_of(chars.iter().copied())
}

fn make_string(machine: &mut Machine, length: usize, fill: Option<char>) -> Outcome<Str> {
    let fill = fill.unwrap_or(' ');
    let string = machine.heap.blank_string(length, u8::try_from(fill).is_ok())?;
    string.fill(&mut machine.heap, 0..length, fill)?;
    Ok(string)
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
    machine.heap.concatenate(parts.iter().map(|&part| (part, 0..part.len())))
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
    machine.heap.list(bounds::range(start, end, string.len())?.map(|index| string.get(index).into()))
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
    machine.heap.vector(range.len(), range.map(|index| string.get(index).into()))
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

/// Starts narrow, since a string widens itself at the first character that needs it.
fn collect(heap: &mut Heap, length: usize, items: impl Iterator<Item = Value>) -> Outcome<Str> {
    let string = heap.blank_string(length, true)?;
    items.enumerate().try_for_each(|(index, item)| string.set(heap, index, char::check(item)?))?;
    Ok(string)
}

fn all_equal(machine: &mut Machine, first: Str, rest: Rest<Str>) -> Outcome<bool> {
    Ok(rest.iter().all(|&other| same_text(&machine.heap, first, other)))
}

#[inline]
pub(super) fn same_text(heap: &Heap, a: Str, b: Str) -> bool {
    a.len() == b.len() && compare(heap, a, b).is_eq()
}

#[inline]
fn compare(heap: &Heap, a: Str, b: Str) -> Ordering {
    match (a.text(heap), b.text(heap)) {
        (Chars::Narrow(a), Chars::Narrow(b)) => a.cmp(b),
        (Chars::Wide(a), Chars::Wide(b)) => a.cmp(b),
        _ => a.chars().cmp(b.chars()),
    }
}
