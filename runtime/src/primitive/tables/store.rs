//! The storage of a hash table: entries in the order of their insertion, and chains through them.
//!
//! ~~~text
//! store   ::= #(entries used count skipped buckets kind salt moving collections compactions)
//! entries ::= #(key value link …)       a link is #f once its entry is deleted
//! link    ::= code × 2³⁰ + next         entries count from 1, so 0 ends a chain
//! buckets ::= the first entry of each chain, in four bytes
//! ~~~
//!
//! The codes are cut into windows as long as the buckets, and each window is laid over them from a random
//! start. So a dense run of keys has no collisions and is walked in order, and yet any two keys collide
//! no more often than chance would have them.
//!
//! Iteration reads the entries, so its order owes nothing to seeds or addresses. Each chain runs
//! from newer entries to older ones, which lets the newest entries be taken out and filed again
//! without touching the rest. That is all the repair that a minor collection calls for, since only
//! keys added after the previous one can have been young.

use crate::hash_seed::mix;
use crate::primitive::Argument;
use crate::value::{Bytevector, Vector};
use crate::{Failure, Heap, Outcome, Type, Value};

/// The slots of a store. The library reads the first three.
#[derive(Clone, Copy)]
pub enum Slot {
    Entries,
    /// How many entries are filled, deleted ones included.
    Used,
    Count,
    /// How many of the first entries are deleted.
    Skipped,
    Buckets,
    Kind,
    Salt,
    /// The oldest entry that was filed by a young address, 0 if all such addresses are old, or #f if
    /// there are none.
    Moving,
    /// The heap's counts when the addresses were last right, or when a weak table was last swept.
    Collections,
    Compactions,
}

const SLOTS: usize = Slot::Compactions as usize + 1;
const ENTRY_WORDS: usize = 3;
const BUCKETS_PER_ENTRY: usize = 2;
const FIRST_CAPACITY: usize = 4;
pub const CODE_BITS: u32 = 30;
const CODE_MASK: u64 = (1 << CODE_BITS) - 1;

/// The part of a hash code that an entry keeps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Code(u64);

impl Code {
    #[inline]
    pub fn of(hash: u64) -> Code {
        Code(hash & CODE_MASK)
    }
}

/// An entry's number, which is at least 1 and within the store's capacity.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry(usize);

impl Entry {
    /// The index of its key among the entries.
    #[inline]
    pub fn position(self) -> usize {
        (self.0 - 1) * ENTRY_WORDS
    }
}

#[derive(Clone, Copy)]
pub struct Store {
    slots: Vector,
    entries: Vector,
    buckets: Bytevector,
    used: usize,
}

impl Argument for Store {
    const TYPE: Type = Type::VECTOR;
    const NOUN: &'static str = "the store of a hash table";

    #[inline(always)]
    fn from_value(value: Value) -> Option<Store> {
        let slots = value.as_vector().filter(|slots| slots.len() == SLOTS)?;
        let entries = slots.get(Slot::Entries as usize).as_vector()?;
        let buckets = slots.get(Slot::Buckets as usize).as_bytevector()?;
        let used = usize::from_value(slots.get(Slot::Used as usize))?;
        (used * ENTRY_WORDS <= entries.len() && buckets.len() >= size_of::<u32>()).then_some(Store {
            slots,
            entries,
            buckets,
            used,
        })
    }
}

impl Store {
    pub fn create(heap: &mut Heap, kind: Value, salt: u64) -> Outcome<Store> {
        let (entries, buckets) = allocate(heap, FIRST_CAPACITY)?;
        let mut slots = [Value::index(0); SLOTS];
        slots[Slot::Entries as usize] = entries.into();
        slots[Slot::Buckets as usize] = buckets.into();
        slots[Slot::Kind as usize] = kind;
        slots[Slot::Salt as usize] = Value::index((salt >> 4) as usize);
        slots[Slot::Moving as usize] = Value::FALSE;
        Ok(Store { slots: heap.vector(SLOTS, slots)?, entries, buckets, used: 0 })
    }

    pub fn copy(self, heap: &mut Heap) -> Outcome<Store> {
        let slots = heap.vector(SLOTS, self.slots.iter())?;
        if self.entries.len() / ENTRY_WORDS > 4 * self.count() + FIRST_CAPACITY {
            let mut copy = Store { slots, ..self };
            return copy.rebuild(heap).map(|()| copy);
        }
        let entries = heap.vector(self.entries.len(), self.entries.iter())?;
        let buckets = heap.make_bytevector(self.buckets.len(), 0)?;
        buckets.copy_from(heap, 0, self.buckets, 0..buckets.len());
        let copy = Store { slots, entries, buckets, ..self };
        copy.save(heap);
        Ok(copy)
    }

    pub fn vector(self) -> Vector {
        self.slots
    }

    #[inline]
    pub fn get(self, slot: Slot) -> Value {
        self.slots.get(slot as usize)
    }

    #[inline]
    fn set(self, heap: &mut Heap, slot: Slot, value: Value) {
        self.slots.set(heap, slot as usize, value);
    }

    fn save(self, heap: &mut Heap) {
        self.set(heap, Slot::Entries, self.entries.into());
        self.set(heap, Slot::Buckets, self.buckets.into());
        self.set(heap, Slot::Used, Value::index(self.used));
    }

    #[inline]
    fn count(self) -> usize {
        usize::from_value(self.get(Slot::Count)).unwrap_or(0).min(self.used)
    }

    pub fn entry_at(self, position: usize) -> Option<Entry> {
        let entry = Entry(position / ENTRY_WORDS + 1);
        (entry.0 <= self.used && self.link(entry).is_some()).then_some(entry)
    }

    #[inline]
    pub fn key(self, entry: Entry) -> Value {
        self.entries.get(entry.position())
    }

    #[inline]
    pub fn set_value(self, heap: &mut Heap, entry: Entry, value: Value) {
        self.entries.set(heap, entry.position() + 1, value);
    }

    /// The code of an entry that is not deleted, and the number of the next in its chain.
    #[inline]
    fn link(self, entry: Entry) -> Option<(Code, usize)> {
        let link = self.entries.get(entry.position() + 2).as_fixnum()? as u64;
        Some((Code::of(link >> CODE_BITS), (link & CODE_MASK) as usize))
    }

    #[inline]
    fn set_link(self, heap: &mut Heap, entry: Entry, code: Code, next: usize) {
        let link = code.0 << CODE_BITS | next as u64 & CODE_MASK;
        self.entries.set(heap, entry.position() + 2, Value::index(link as usize));
    }

    #[inline]
    fn bucket(self, Code(code): Code) -> usize {
        let count = self.buckets.len() / size_of::<u32>();
        let start = mix(mix(code >> count.trailing_zeros() ^ self.get(Slot::Salt).bits()));
        code.wrapping_add(start) as usize & (count - 1)
    }

    #[inline]
    fn head(self, heap: &Heap, bucket: usize) -> usize {
        u32::from_ne_bytes(self.buckets.bytes(heap).as_chunks().0[bucket]) as usize
    }

    #[inline]
    fn set_head(self, heap: &mut Heap, bucket: usize, number: usize) {
        self.buckets.bytes_mut(heap).as_chunks_mut().0[bucket] = (number as u32).to_ne_bytes();
    }

    /// The first entry with this code whose key passes the test.
    #[inline(always)]
    pub fn find(self, heap: &Heap, code: Code, test: impl Fn(Value) -> bool) -> Option<Entry> {
        self.search(self.head(heap, self.bucket(code)), self.used, code, test)
    }

    pub fn find_after(self, entry: Entry, code: Code) -> Option<Entry> {
        self.search(self.link(entry)?.1, entry.0 - 1, code, |_| true)
    }

    #[inline(always)]
    fn search(
        self,
        mut number: usize,
        mut newest: usize,
        code: Code,
        test: impl Fn(Value) -> bool,
    ) -> Option<Entry> {
        while (1..=newest).contains(&number) {
            let entry = Entry(number);
            let (own, next) = self.link(entry)?;
            if own == code && test(self.key(entry)) {
                return Some(entry);
            }
            (number, newest) = (next, number - 1);
        }
        None
    }

    /// Puts an entry at the front of its chain.
    #[inline]
    fn file(self, heap: &mut Heap, entry: Entry, code: Code) {
        let bucket = self.bucket(code);
        self.set_link(heap, entry, code, self.head(heap, bucket));
        self.set_head(heap, bucket, entry.0);
    }

    #[inline]
    pub fn is_full(self) -> bool {
        (self.used + 1) * ENTRY_WORDS > self.entries.len()
    }

    /// Adds an entry for a key that has none.
    #[inline(always)]
    pub fn push(&mut self, heap: &mut Heap, code: Code, key: Value, value: Value) -> Outcome<Entry> {
        if self.is_full() {
            let mut larger = *self;
            larger.rebuild(heap)?;
            *self = larger;
        }
        let count = self.count() + 1;
        self.used += 1;
        let entry = Entry(self.used);
        self.entries.set(heap, entry.position(), key);
        self.set_value(heap, entry, value);
        self.file(heap, entry, code);
        self.set(heap, Slot::Used, Value::index(self.used));
        self.set(heap, Slot::Count, Value::index(count));
        Ok(entry)
    }

    /// Removes the entries that a collection has left dead, if there has been one since the last sweep.
    pub fn sweep(mut self, heap: &mut Heap, is_dead: impl Fn(Value) -> bool) {
        let collections = Value::index(heap.collections().0 as usize);
        if self.get(Slot::Collections) != collections {
            self.set(heap, Slot::Collections, collections);
            for entry in (1..=self.used).rev().map(Entry) {
                if is_dead(self.key(entry)) {
                    self.remove(heap, entry);
                }
            }
        }
    }

    pub fn remove(&mut self, heap: &mut Heap, entry: Entry) {
        let Some((code, next)) = self.link(entry) else { return };
        let bucket = self.bucket(code);
        let (mut before, mut number, mut newest) = (None, self.head(heap, bucket), self.used);
        while (entry.0 + 1..=newest).contains(&number) {
            let Some((own, after)) = self.link(Entry(number)) else { break };
            (before, newest, number) = (Some((Entry(number), own)), number - 1, after);
        }
        match before {
            Some((before, own)) => self.set_link(heap, before, own, next),
            None => self.set_head(heap, bucket, next),
        }
        self.entries.fill(heap, entry.position()..entry.position() + ENTRY_WORDS, Value::FALSE);
        self.set(heap, Slot::Count, Value::index(self.count().saturating_sub(1)));
        while self.used > 0 && self.link(Entry(self.used)).is_none() {
            self.used -= 1;
        }
        self.set(heap, Slot::Used, Value::index(self.used));
        let mut skipped = self.skipped();
        while skipped < self.used && self.link(Entry(skipped + 1)).is_none() {
            skipped += 1;
        }
        self.set(heap, Slot::Skipped, Value::index(skipped));
    }

    fn skipped(self) -> usize {
        usize::from_value(self.get(Slot::Skipped)).unwrap_or(0).min(self.used)
    }

    /// Where a traversal may start, so that taking the oldest key again and again takes constant time.
    pub fn first_position(self) -> usize {
        self.skipped() * ENTRY_WORDS
    }

    /// Whether most of the entries that a traversal would pass are deleted.
    pub fn is_sparse(self) -> bool {
        self.used > 4 * self.count() + FIRST_CAPACITY
    }

    /// Moves the live entries to a new vector, with room for at least half as many again. The old
    /// vector stays as it is, for the sake of any traversal that is under way.
    #[cold]
    pub fn rebuild(&mut self, heap: &mut Heap) -> Outcome<()> {
        let old = *self;
        let live =
            |newest: usize| (1..=newest.min(old.used)).map(Entry).filter(move |&it| old.link(it).is_some());
        let count = live(old.used).count();
        let capacity = (count + count / 2 + 1).next_power_of_two().max(FIRST_CAPACITY);
        (self.entries, self.buckets) = allocate(heap, capacity)?;
        if count == old.used {
            self.entries.copy_from(heap, 0, old.entries, 0..count * ENTRY_WORDS);
        } else {
            for (to, from) in (1..).map(Entry).zip(live(old.used)) {
                (0..ENTRY_WORDS).for_each(|word| {
                    self.entries.set(heap, to.position() + word, old.entries.get(from.position() + word))
                });
            }
        }
        self.used = count;
        self.set(heap, Slot::Skipped, Value::index(0));
        self.save(heap);
        for entry in (1..=count).map(Entry) {
            self.link(entry).inspect(|&(code, _)| self.file(heap, entry, code));
        }
        if let Some(oldest @ 1..) = self.moving() {
            self.set(heap, Slot::Moving, Value::index(live(oldest - 1).count() + 1));
        }
        Ok(())
    }

    #[inline]
    fn moving(self) -> Option<usize> {
        usize::from_value(self.get(Slot::Moving))
    }

    /// Records that an entry was filed by its key's address, since the last [`Store::follow_moves`].
    #[inline]
    pub fn note_address(self, heap: &mut Heap, entry: Entry) {
        let oldest = match self.moving().unwrap_or(0) {
            oldest if !heap.is_young(self.key(entry)) => oldest,
            0 => entry.0,
            oldest => oldest.min(entry.0),
        };
        self.set(heap, Slot::Moving, Value::index(oldest));
    }

    /// Files anew the keys that may have moved. `code_of` answers for those that go by their address.
    #[inline]
    pub fn follow_moves(self, heap: &mut Heap, code_of: impl Fn(Value) -> Option<Code>) {
        let (all, compactions) = heap.collections();
        let [all, compactions] = [all, compactions].map(|count| Value::index(count as usize));
        if self.get(Slot::Collections) == all {
            return;
        }
        if let Some(oldest) = self.moving() {
            match oldest {
                _ if self.get(Slot::Compactions) != compactions => self.refile(heap, 1, code_of),
                0 => {}
                _ => self.refile(heap, oldest, code_of),
            }
            self.set(heap, Slot::Moving, Value::index(0));
        }
        self.set(heap, Slot::Collections, all);
        self.set(heap, Slot::Compactions, compactions);
    }

    #[cold]
    fn refile(self, heap: &mut Heap, oldest: usize, code_of: impl Fn(Value) -> Option<Code>) {
        let live = (oldest..=self.used).map(Entry).filter_map(|entry| Some((entry, self.link(entry)?)));
        live.clone().rev().for_each(|(_, (code, next))| self.set_head(heap, self.bucket(code), next));
        live.for_each(|(entry, (code, _))| self.file(heap, entry, code_of(self.key(entry)).unwrap_or(code)));
    }
}

#[inline(always)]
fn allocate(heap: &mut Heap, capacity: usize) -> Outcome<(Vector, Bytevector)> {
    if capacity * BUCKETS_PER_ENTRY > 1 << CODE_BITS {
        return Err(Failure::error("a hash table cannot grow any further", &[]).unnamed());
    }
    let entries = heap.filled_vector(capacity * ENTRY_WORDS, Value::UNSPECIFIED)?;
    Ok((entries, heap.make_bytevector(capacity * BUCKETS_PER_ENTRY * size_of::<u32>(), 0)?))
}
