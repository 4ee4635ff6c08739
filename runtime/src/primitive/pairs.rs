//! Pairs and lists. Searching and indexing are in Scheme, where they are inlined.

use super::{Argument, Flow, Inline, List, Regions, Rest, Row, native, predicate};
use crate::value::Pair;
use crate::{Failure, Heap, Machine, Outcome, Type, Value};

/// The row of `cadr` or one of its kin, from the letters between the `c` and the `r`.
macro_rules! path {
    ($letters:literal) => {
        native!(concat!("c", $letters, "r"), |_: &mut Machine, pair: Pair| follow($letters, pair))
            .loads(regions_along($letters))
            .inline(Inline::Path($letters))
    };
}

#[rustfmt::skip]
pub const TABLE: &[Row] = &[
    predicate!("pair?", Type::PAIR),
    predicate!("null?", Type::NULL),
    native!("cons", cons).makes().total().inline(Inline::Cons),
    path!("a").total(), path!("d").total(),
    path!("aa"), path!("ad"), path!("da"), path!("dd"),
    path!("aaa"), path!("aad"), path!("ada"), path!("add"), path!("daa"), path!("dad"), path!("dda"), path!("ddd"),
    path!("aaaa"), path!("aaad"), path!("aada"), path!("aadd"), path!("adaa"), path!("adad"), path!("adda"),
    path!("addd"), path!("daaa"), path!("daad"), path!("dada"), path!("dadd"), path!("ddaa"), path!("ddad"),
    path!("ddda"), path!("dddd"),
    native!("set-car!", set_car).stores(1, Regions::CAR).total().inline(Inline::SetCar),
    native!("set-cdr!", set_cdr).stores(1, Regions::CDR).total().inline(Inline::SetCdr),
    native!("list?", is_list).reads().total().inline(Inline::IsList),
    native!("list", list).makes().total().returns(Type::LIST).inline(Inline::List),
    native!("make-list", make_list).allocates().flows(Flow::Fills).returns(Type::LIST),
    native!("length", length).reads().inline(Inline::Length),
    native!("append", append).allocates().flows(Flow::Appends).inline(Inline::Append),
    native!("reverse", reverse).allocates().flows(Flow::Copies).returns(Type::LIST).inline(Inline::Reverse),
    native!("list-copy", list_copy).allocates(),
    native!("list-set!", list_set).writes(Regions::CAR),
];

const fn regions_along(letters: &str) -> Regions {
    match letters.as_bytes() {
        b"a" | b"aa" | b"aaa" | b"aaaa" => Regions::CAR,
        b"d" | b"dd" | b"ddd" | b"dddd" => Regions::CDR,
        _ => Regions::PAIR,
    }
}

fn cons(machine: &mut Machine, car: Value, cdr: Value) -> Outcome<Pair> {
    machine.heap.cons(car, cdr)
}

#[inline(always)]
fn follow(letters: &str, start: Pair) -> Outcome<Value> {
    #[cold]
    #[inline(never)]
    fn too_short(reached: &str, start: Pair) -> Failure {
        Failure::expected(&format!("a pair whose c{reached}r is a pair"), start.into())
    }
    let mut value = Value::from(start);
    for (taken, letter) in letters.bytes().rev().enumerate() {
        let Some(pair) = value.as_pair() else {
            return Err(too_short(&letters[letters.len() - taken..], start));
        };
        value = if letter == b'a' { pair.car() } else { pair.cdr() };
    }
    Ok(value)
}

fn set_car(machine: &mut Machine, pair: Pair, value: Value) -> Outcome<()> {
    pair.set_car(&mut machine.heap, value);
    Ok(())
}

fn set_cdr(machine: &mut Machine, pair: Pair, value: Value) -> Outcome<()> {
    pair.set_cdr(&mut machine.heap, value);
    Ok(())
}

fn is_list(_: &mut Machine, value: Value) -> Outcome<bool> {
    Ok(value.list_length().is_some())
}

fn list(machine: &mut Machine, items: Rest<Value>) -> Outcome<Value> {
    machine.heap.list(items.iter().copied())
}

fn make_list(machine: &mut Machine, length: usize, fill: Option<Value>) -> Outcome<Value> {
    machine.heap.check_size(length, size_of::<[Value; 2]>())?;
    machine.heap.list(std::iter::repeat_n(fill.unwrap_or(Value::UNSPECIFIED), length))
}

fn length(_: &mut Machine, list: List) -> Outcome<usize> {
    Ok(list.length)
}

fn append(machine: &mut Machine, lists: Rest<Value>) -> Outcome<Value> {
    let Some((&last, others)) = lists.split_last() else { return Ok(Value::NULL) };
    let mut copy = Copied::default();
    for &list in others {
        expect_null(walk(list, |item| copy.push(&mut machine.heap, item))?, list)?;
    }
    Ok(copy.onto(&mut machine.heap, last))
}

fn reverse(machine: &mut Machine, list: Value) -> Outcome<Value> {
    let mut reversed = Value::NULL;
    let end = walk(list, |item| machine.heap.cons(item, reversed).map(|pair| reversed = pair.into()))?;
    expect_null(end, list)?;
    Ok(reversed)
}

fn list_copy(machine: &mut Machine, list: Value) -> Outcome<Value> {
    let mut copy = Copied::default();
    let end = walk(list, |item| copy.push(&mut machine.heap, item))?;
    Ok(copy.onto(&mut machine.heap, end))
}

fn list_set(machine: &mut Machine, list: Value, index: usize, value: Value) -> Outcome<()> {
    let mut pair = Pair::check(list)?;
    for passed in 1..=index {
        pair = pair.cdr().as_pair().ok_or_else(|| Failure::out_of_range(Value::index(index), passed))?;
    }
    set_car(machine, pair, value)
}

/// Visits each car in one pass, and returns the last cdr. A circular list is an error.
#[inline]
fn walk(list: Value, mut visit: impl FnMut(Value) -> Outcome<()>) -> Outcome<Value> {
    let (mut rest, mut landmark, mut steps) = (list, list, 0_usize);
    while let Some(pair) = rest.as_pair() {
        visit(pair.car())?;
        rest = pair.cdr();
        if rest == landmark {
            return Err(Failure::expected(List::NOUN, list));
        }
        steps += 1;
        if steps & (steps - 1) == 0 {
            landmark = rest;
        }
    }
    Ok(rest)
}

#[inline]
fn expect_null(end: Value, list: Value) -> Outcome<()> {
    if end.is_null() { Ok(()) } else { Err(Failure::expected(List::NOUN, list)) }
}

/// A list that grows at its end: its first and last pairs.
#[derive(Default)]
struct Copied(Option<(Pair, Pair)>);

impl Copied {
    #[inline]
    fn push(&mut self, heap: &mut Heap, item: Value) -> Outcome<()> {
        let pair = heap.cons(item, Value::NULL)?;
        self.0 = Some(match self.0 {
            None => (pair, pair),
            Some((first, last)) => {
                last.set_cdr(heap, pair.into());
                (first, pair)
            }
        });
        Ok(())
    }

    #[inline]
    fn onto(self, heap: &mut Heap, tail: Value) -> Value {
        self.0.map_or(tail, |(first, last)| {
            last.set_cdr(heap, tail);
            first.into()
        })
    }
}
