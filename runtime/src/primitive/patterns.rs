//! What `(srfi 115)` is built on. A pattern is a ticket, and a match a vector of places.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::{Row, bounds, native};
use crate::pattern::{Pattern, fingerprint};
use crate::value::{Str, Vector};
use crate::{Failure, Heap, Machine, Outcome, Symbol, Value};

pub const TABLE: &[Row] = &[
    native!("%make-pattern-cache", make_cache),
    native!("%pattern", pattern),
    native!("%pattern-names", names),
    native!("%pattern-search", search),
    native!("%pattern-match", match_whole),
];

/// A program that gives an SRE at each search should compile it once. So many are remembered.
const CACHED_PATTERNS: usize = 512;

#[derive(Default)]
struct Cache(RefCell<HashMap<Vec<u8>, Rc<Pattern>>>);

fn make_cache(machine: &mut Machine) -> Outcome<Vector> {
    machine.heap.ticket(Rc::new(Cache::default()), 0)
}

fn pattern(machine: &mut Machine, who: Symbol, cache: Vector, sre: Value) -> Outcome<Vector> {
    let named = |failure: Failure| failure.named(who.name());
    let (cache, key) = (machine.heap.redeem::<Cache>(cache)?, fingerprint(sre).map_err(named)?);
    let mut cache = cache.0.borrow_mut();
    if let Some(known) = cache.get(&key) {
        return machine.heap.ticket(Rc::<Pattern>::clone(known), 0);
    }
    let pattern = Rc::new(Pattern::new(sre).map_err(named)?);
    if cache.len() == CACHED_PATTERNS {
        cache.clear();
    }
    cache.insert(key, Rc::clone(&pattern));
    let bytes = pattern.footprint();
    machine.heap.ticket(pattern, bytes)
}

/// The name of each submatch, or `#f`.
fn names(machine: &mut Machine, pattern: Vector) -> Outcome<Value> {
    let (pattern, heap) = (machine.heap.redeem::<Pattern>(pattern)?, &mut machine.heap);
    pattern.names().iter().try_rfold(Value::NULL, |rest, name| {
        let name = name.as_ref().map(|name| heap.intern(name)).transpose()?;
        Ok(heap.cons(name.map_or(Value::FALSE, Value::from), rest)?.into())
    })
}

fn search(
    machine: &mut Machine,
    pattern: Vector,
    text: Str,
    start: usize,
    end: usize,
    from: usize,
) -> Outcome<Option<Vector>> {
    let part = bounds::range(Some(start), Some(end), text.len())?;
    bounds::range(Some(start), Some(from), end)?;
    let found = machine.heap.redeem::<Pattern>(pattern)?.search(&machine.heap, text, part, from)?;
    found.map(|places| vector_of(&mut machine.heap, &places)).transpose()
}

fn match_whole(
    machine: &mut Machine,
    pattern: Vector,
    text: Str,
    start: usize,
    end: usize,
) -> Outcome<Option<Vector>> {
    let part = bounds::range(Some(start), Some(end), text.len())?;
    let found = machine.heap.redeem::<Pattern>(pattern)?.match_whole(&machine.heap, text, part)?;
    found.map(|places| vector_of(&mut machine.heap, &places)).transpose()
}

fn vector_of(heap: &mut Heap, places: &[Option<usize>]) -> Outcome<Vector> {
    heap.vector(places.len(), places.iter().map(|place| place.map_or(Value::FALSE, Value::index)))
}
