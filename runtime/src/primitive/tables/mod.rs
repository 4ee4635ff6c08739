//! What the hash table library is built on.
//!
//! For a standard equivalence, one call finds or adds a key. For any other, the library computes
//! the code and tests each candidate itself, since a primitive never calls Scheme. An entry is known
//! to the library by the position of its key.

mod hash;
mod store;
#[cfg(test)]
mod tests;

use super::case::compare_folded;
use super::strings::same_text;
use super::{Argument, Row, equal, eqv, native};
use crate::layout::{FIXNUM_TAG, IMMEDIATE_TAG};
use crate::value::{Ephemeron, Pair, Procedure, Str, Vector};
use crate::{Failure, Heap, Machine, Outcome, Symbol, Type, Value};
use store::{Code, Entry, Slot, Store};

pub const TABLE: &[Row] = &[
    native!("%table-kind", kind_of).reads().total(),
    native!("%make-table", make).allocates(),
    native!("%table-copy", copy).allocates(),
    native!("%table-find", find).reads(),
    native!("%table-set!", set),
    native!("%table-candidate", candidate).reads(),
    native!("%table-add!", add),
    native!("%table-remove!", remove),
    native!("%table-tidy!", tidy),
    native!("%table-sweep!", sweep),
    native!("%weak-entry", weak_entry).allocates(),
    native!("%open-entry", open_entry),
    native!("%hash", visible_hash),
    native!("%plain-hash", plain_hash),
    native!("%identity-hash", identity_hash),
];

/// How a table compares its keys.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Eqv,
    Equal,
    String,
    FoldedString,
}

impl Kind {
    const ALL: [Kind; 4] = [Kind::Eqv, Kind::Equal, Kind::String, Kind::FoldedString];

    #[inline]
    fn of(store: Store) -> Kind {
        let number = usize::from_value(store.get(Slot::Kind));
        number.and_then(|number| Kind::ALL.get(number).copied()).unwrap_or(Kind::Eqv)
    }

    /// Whether an object in the heap is the same key only as itself.
    #[inline]
    fn goes_by_address(self, object: Value) -> bool {
        match self {
            Kind::Eqv => !object.is(Type::BOXED_NUMBER),
            _ => !object.is(Type::STRUCTURED),
        }
    }
}

/// `eq?` tables compare numbers as `eqv?` does, so no optimization can change what they find.
fn kind_of(machine: &mut Machine, same: Procedure) -> Outcome<Option<usize>> {
    Ok(machine.primitive_of(same).and_then(table_kind))
}

/// The kind of table that the runtime keeps by itself for this equivalence, if there is one.
pub(crate) fn table_kind(same: crate::Primitive) -> Option<usize> {
    Some(match same.row().name {
        "eq?" | "eqv?" => Kind::Eqv,
        "equal?" => Kind::Equal,
        "string=?" => Kind::String,
        "string-ci=?" => Kind::FoldedString,
        _ => return None,
    } as usize)
}

fn make(machine: &mut Machine, kind: Value) -> Outcome<Vector> {
    Store::create(&mut machine.heap, kind, hash::salt(&machine.hash_seed)).map(Store::vector)
}

fn copy(machine: &mut Machine, store: Store) -> Outcome<Vector> {
    store.copy(&mut machine.heap).map(Store::vector)
}

/// Where a key is, or would go.
struct Place {
    code: Code,
    entry: Option<Entry>,
    by_address: bool,
}

/// The place of a key that is compared as a word, which takes no call.
#[inline(always)]
fn locate_word(machine: &Machine, store: Store, key: Value) -> Option<(Code, Option<Entry>)> {
    if !matches!(key.tag(), FIXNUM_TAG | IMMEDIATE_TAG) || !matches!(Kind::of(store), Kind::Eqv | Kind::Equal)
    {
        return None;
    }
    let code = Code::of(hash::of_word(&machine.hash_seed, key));
    Some((code, store.find(&machine.heap, code, |other| other == key)))
}

#[inline(never)]
fn locate_object(machine: &mut Machine, store: Vector, key: Value, who: Symbol) -> Outcome<Place> {
    let store = Store::check(store.into())?;
    let (heap, seed, kind) = (&mut machine.heap, &machine.hash_seed, Kind::of(store));
    let by_word = |key| Code::of(hash::of_word(seed, key));
    if let (Some(string), Kind::Equal | Kind::String) = (key.as_string(), kind) {
        let code = Code::of(hash::of_string(heap, seed, string));
        let same =
            |other: Value| other == key || other.as_string().is_some_and(|it| same_text(heap, it, string));
        return Ok(Place { code, entry: store.find(heap, code, same), by_address: false });
    }
    if matches!(kind, Kind::String | Kind::FoldedString) {
        let key = Str::check(key).map_err(|failure| failure.named(who.name()))?;
        return Ok(locate_folded(machine, store, key));
    }
    let by_address = key.is_pointer() && kind.goes_by_address(key);
    if by_address {
        store.follow_moves(heap, |key| (key.is_pointer() && kind.goes_by_address(key)).then(|| by_word(key)));
    } else {
        let code = Code::of(hash::of_contents(heap, seed, key)?);
        let same =
            |other| other == key || if kind == Kind::Eqv { eqv(other, key) } else { equal(heap, other, key) };
        return Ok(Place { code, entry: store.find(heap, code, same), by_address });
    }
    let code = by_word(key);
    Ok(Place { code, entry: store.find(heap, code, |other| other == key), by_address })
}

fn locate_folded(machine: &Machine, store: Store, key: Str) -> Place {
    let heap = &machine.heap;
    let code = Code::of(hash::of_folded_string(&machine.hash_seed, key));
    let same = |other: Value| other.as_string().is_some_and(|it| compare_folded(heap, it, key).is_eq());
    Place { code, entry: store.find(heap, code, same), by_address: false }
}

/// `who` names the public procedure, for the message about a key of the wrong type.
#[inline(always)]
fn find(machine: &mut Machine, store: Store, key: Value, who: Symbol) -> Outcome<Option<usize>> {
    let entry = match locate_word(machine, store, key) {
        Some((_, entry)) => entry,
        None => locate_object(machine, store.vector(), key, who)?.entry,
    };
    Ok(entry.map(Entry::position))
}

#[inline(always)]
fn set(machine: &mut Machine, store: Store, key: Value, value: Value, who: Symbol) -> Outcome<()> {
    let (code, entry, by_address) = match locate_word(machine, store, key) {
        Some((code, entry)) => (code, entry, false),
        None => {
            locate_object(machine, store.vector(), key, who).map(|it| (it.code, it.entry, it.by_address))?
        }
    };
    let Some(entry) = entry else {
        return insert(&mut machine.heap, store.vector(), code, key, value, by_address);
    };
    store.set_value(&mut machine.heap, entry, value);
    Ok(())
}

/// It takes the store apart again, so that a call which only replaces a value keeps the parts in registers.
#[inline(never)]
fn insert(
    heap: &mut Heap,
    store: Vector,
    code: Code,
    key: Value,
    value: Value,
    by_address: bool,
) -> Outcome<()> {
    let mut store = Store::check(store.into())?;
    let entry = store.push(heap, code, key, value)?;
    if by_address {
        store.note_address(heap, entry);
    }
    Ok(())
}

/// Scatters what the program's own hash function returned.
fn code_from(machine: &mut Machine, hash: Value) -> Outcome<Code> {
    let (heap, seed) = (&mut machine.heap, &machine.hash_seed);
    match hash.type_of() {
        Type::FIXNUM => Ok(Code::of(hash::of_word(seed, hash))),
        other if other.within(Type::NUMBER) => Ok(Code::of(hash::visible(heap, hash)?.0)),
        _ => Err(Failure::expected("a hash function to return an integer", hash).named("hash table")),
    }
}

/// The first entry with this hash code, or the first after the one at `previous`.
fn candidate(machine: &mut Machine, store: Store, hash: Value, previous: Value) -> Outcome<Option<usize>> {
    let code = code_from(machine, hash)?;
    let found = match usize::from_value(previous) {
        Some(position) => store.entry_at(position).and_then(|previous| store.find_after(previous, code)),
        None => store.find(&machine.heap, code, |_| true),
    };
    Ok(found.map(Entry::position))
}

fn add(machine: &mut Machine, mut store: Store, key: Value, value: Value, hash: Value) -> Outcome<()> {
    let code = code_from(machine, hash)?;
    if key.as_ephemeron().is_some() && store.is_full() {
        sweep(machine, store)?;
        store = Store::check(store.vector().into())?;
    }
    store.push(&mut machine.heap, code, key, value).map(|_| ())
}

fn remove(machine: &mut Machine, mut store: Store, position: usize) -> Outcome<()> {
    store.entry_at(position).inspect(|&entry| store.remove(&mut machine.heap, entry));
    Ok(())
}

/// In a weak table, one of these stands in the place of each key.
fn weak_entry(machine: &mut Machine, key: Value, value: Value, weak: u8) -> Outcome<Ephemeron> {
    machine.heap.ephemeron([key, value], weak)
}

/// The key and the value are taken at once, since the next collection may break the entry.
fn open_entry(machine: &mut Machine, entry: Ephemeron) -> Outcome<Option<Pair>> {
    entry.parts().map(|[key, value]| machine.heap.cons(key, value)).transpose()
}

/// Removes the broken entries of a weak table.
fn sweep(machine: &mut Machine, store: Store) -> Outcome<()> {
    store.sweep(&mut machine.heap, |key| key.as_ephemeron().is_some_and(|entry| entry.parts().is_none()));
    Ok(())
}

/// Makes a traversal take time in proportion to the table's size, and gives the position to start it at.
fn tidy(machine: &mut Machine, mut store: Store) -> Outcome<usize> {
    if store.is_sparse() {
        store.rebuild(&mut machine.heap)?;
    }
    Ok(store.first_position())
}

/// Codes that a program sees have 32 bits, so it can combine a few without leaving the fixnums.
fn visible_hash(machine: &mut Machine, value: Value) -> Outcome<usize> {
    Ok(hash::visible(&mut machine.heap, value)?.0 as u32 as usize)
}

/// The same, or `#f` if the value has a part for which a comparator could be registered.
fn plain_hash(machine: &mut Machine, value: Value) -> Outcome<Option<usize>> {
    let (code, is_plain) = hash::visible(&mut machine.heap, value)?;
    Ok(is_plain.then_some(code as u32 as usize))
}

fn identity_hash(machine: &mut Machine, value: Value) -> Outcome<usize> {
    if value.is_pointer() && Kind::Eqv.goes_by_address(value) {
        return Ok(machine.heap.identity(value) as u32 as usize);
    }
    visible_hash(machine, value)
}
