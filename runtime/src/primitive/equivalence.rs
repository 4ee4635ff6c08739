//! `eq?`, `eqv?`, `equal?` and booleans.
//!
//! `equal?` alternates long stretches of plain tree comparison with short ones that merge the
//! objects they meet in a union-find table and skip those already merged. Small data never touches
//! the table, yet cyclic and heavily shared data takes linear time. After Adams and Dybvig,
//! "Efficient Nondestructive Equality Checking for Trees and Graphs" (2008).

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Argument, Inline, Rest, Row, native, predicate, strings};
use crate::layout::{FIXNUM_TAG, IMMEDIATE_TAG, PROCEDURE_TAG, TAG_MASK};
use crate::value::{Pair, Vector};
use crate::{Heap, Machine, Outcome, Type, Value};

pub const TABLE: &[Row] = &[
    native!("eq?", is_eq).pure().total().inline(Inline::Eq),
    native!("eqv?", is_eqv).pure().total().inline(Inline::Eqv),
    native!("equal?", is_equal).reads().total().inline(Inline::Equal),
    predicate!("%has-contents?", Type::STRUCTURED),
    native!("%member-index", search::<false>).reads().total().returns(Type::FIXNUM.or(Type::BOOLEAN)),
    native!("%assoc-index", search::<true>).reads().total().returns(Type::FIXNUM.or(Type::BOOLEAN)),
    predicate!("not", Type::FALSE),
    predicate!("boolean?", Type::BOOLEAN),
    native!("boolean=?", all_same::<bool>).pure().total(),
];

fn is_eq(_: &mut Machine, a: Value, b: Value) -> Outcome<bool> {
    Ok(a == b)
}

fn is_eqv(_: &mut Machine, a: Value, b: Value) -> Outcome<bool> {
    Ok(eqv(a, b))
}

fn is_equal(machine: &mut Machine, a: Value, b: Value) -> Outcome<bool> {
    Ok(equal(&machine.heap, a, b))
}

pub(super) fn all_same<T: Argument + PartialEq>(_: &mut Machine, first: T, rest: Rest<T>) -> Outcome<bool> {
    Ok(rest.each().all(|other| other == first))
}

/// Flonums are the same when their bits are, or when both are NaN.
#[inline]
pub fn eqv(a: Value, b: Value) -> bool {
    a == b || !differ_plainly(a, b) && same_number(a, b)
}

fn same_number(a: Value, b: Value) -> bool {
    if let (Some(x), Some(y)) = (a.as_flonum(), b.as_flonum()) {
        return x.to_bits() == y.to_bits() || x.is_nan() && y.is_nan();
    }
    if let (Some(x), Some(y)) = (a.as_bignum(), b.as_bignum()) {
        return x.is_negative() == y.is_negative() && x.limbs() == y.limbs();
    }
    let ratios = a.as_ratio().zip(b.as_ratio()).map(|(x, y)| (x.parts(), y.parts()));
    let parts = ratios.or_else(|| a.as_complex().zip(b.as_complex()).map(|(x, y)| (x.parts(), y.parts())));
    parts.is_some_and(|((a, b), (c, d))| eqv(a, c) && eqv(b, d))
}

/// The index of the element that `member` finds, or `assoc` for `ENTRIES`, or `#f`. It gives `#t` for a list that
/// is not as it should be, or is so long that it may be circular: the library's own loop can report the one
/// and be interrupted in the other.
fn search<const ENTRIES: bool>(machine: &mut Machine, key: Value, list: Value) -> Outcome<Value> {
    #[inline(always)]
    fn by<const ENTRIES: bool>(mut list: Value, is_key: impl Fn(Value) -> bool) -> Value {
        for index in 0..1 << 16 {
            let Some(pair) = list.as_pair() else { return (!list.is_null()).into() };
            let candidate = if ENTRIES { pair.car().as_pair().map(Pair::car) } else { Some(pair.car()) };
            match candidate.map(&is_key) {
                Some(true) => return Value::index(index),
                Some(false) => list = pair.cdr(),
                None => break,
            }
        }
        Value::TRUE
    }
    let heap = &machine.heap;
    Ok(match key.as_string() {
        Some(text) => {
            by::<ENTRIES>(list, |it| it.as_string().is_some_and(|it| strings::same_text(heap, text, it)))
        }
        None => by::<ENTRIES>(list, |it| equal(heap, key, it)),
    })
}

#[inline(always)]
pub fn equal(heap: &Heap, mut a: Value, mut b: Value) -> bool {
    if let (Some(x), Some(y)) = (a.as_vector(), b.as_vector())
        && let Some((x, y)) = x.iter().zip(y.iter()).take(GLANCES).find(|(x, y)| x != y)
        && differ_plainly(x, y)
    {
        return false;
    }
    // Most comparisons end at a pair of immediate values among the first few.
    for _ in 0..GLANCES {
        let (Some(x), Some(y)) = (a.as_pair(), b.as_pair()) else { break };
        if x.car() != y.car() {
            if differ_plainly(x.car(), y.car()) {
                return false;
            }
            break;
        }
        (a, b) = (x.cdr(), y.cdr());
    }
    a == b
        || !differ_plainly(a, b)
            && glance(heap, a, b, &mut { GLANCES }).unwrap_or_else(|| equal_graphs(heap, a, b))
}

/// Whether two values that are not the same word are seen to be unequal by their tags.
#[inline(always)]
fn differ_plainly(a: Value, b: Value) -> bool {
    let tag = a.bits() & TAG_MASK;
    tag != b.bits() & TAG_MASK || matches!(tag, FIXNUM_TAG | IMMEDIATE_TAG | PROCEDURE_TAG)
}

/// A plain recursion, which gives up after so many steps.
const GLANCES: usize = 64;

fn glance(heap: &Heap, mut a: Value, mut b: Value, fuel: &mut usize) -> Option<bool> {
    let part =
        |a, b, fuel: &mut usize| if differ_plainly(a, b) { Some(false) } else { glance(heap, a, b, fuel) };
    while let (Some(x), Some(y)) = (a.as_pair(), b.as_pair()) {
        *fuel = fuel.checked_sub(1)?;
        if x.car() != y.car() && !part(x.car(), y.car(), fuel)? {
            return Some(false);
        }
        (a, b) = (x.cdr(), y.cdr());
        if a == b {
            return Some(true);
        }
    }
    let (Some(x), Some(y)) = (a.as_vector(), b.as_vector()) else { return Some(equal_atoms(heap, a, b)) };
    *fuel = fuel.checked_sub(1)?;
    if x.len() != y.len() {
        return Some(false);
    }
    for (a, b) in x.iter().zip(y.iter()) {
        if a != b && !part(a, b, fuel)? {
            return Some(false);
        }
    }
    Some(true)
}

#[inline(always)]
fn equal_atoms(heap: &Heap, a: Value, b: Value) -> bool {
    if let (Some(x), Some(y)) = (a.as_string(), b.as_string()) {
        return strings::same_text(heap, x, y);
    }
    if let (Some(x), Some(y)) = (a.as_bytevector(), b.as_bytevector()) {
        return x.len() == y.len() && strings::same_bytes(x.bytes(heap), y.bytes(heap));
    }
    eqv(a, b)
}

#[inline(never)]
fn equal_graphs(heap: &Heap, a: Value, b: Value) -> bool {
    let mut comparison = Comparison { heap, pending: SmallVec::new(), fuel: PLAIN_STEPS, merges: None };
    comparison.spines(a, b) && comparison.finish()
}

/// The length of a stretch of plain comparison.
const PLAIN_STEPS: usize = 2048;
/// So many merges in a row, with no object met twice, earn another such stretch.
const MERGING_STEPS: usize = 16;

struct Comparison<'heap> {
    heap: &'heap Heap,
    pending: SmallVec<[Pending; 16]>,
    fuel: usize,
    merges: Option<Box<Merges>>,
}

#[derive(Clone, Copy)]
enum Pending {
    Values(Value, Value),
    /// The elements from this index on.
    Elements(Vector, Vector, usize),
}

impl Comparison<'_> {
    fn finish(&mut self) -> bool {
        while let Some(next) = self.pending.pop() {
            let (a, b) = match next {
                Pending::Values(a, b) => (a, b),
                Pending::Elements(a, b, start) => {
                    let Some(index) = (start..a.len()).find(|&index| a.get(index) != b.get(index)) else {
                        continue;
                    };
                    self.pending.push(Pending::Elements(a, b, index + 1));
                    (a.get(index), b.get(index))
                }
            };
            if !self.spines(a, b) {
                return false;
            }
        }
        true
    }

    /// Compares along cars, or along cdrs where the cars are identical. What it passes becomes pending.
    #[inline]
    fn spines(&mut self, mut a: Value, mut b: Value) -> bool {
        while a != b {
            let (Some(x), Some(y)) = (a.as_pair(), b.as_pair()) else { return self.others(a, b) };
            if self.already_assumed(a, b, 1) {
                break;
            }
            (a, b) = (x.cdr(), y.cdr());
            if x.car() != y.car() {
                if a != b {
                    self.pending.push(Pending::Values(a, b));
                }
                (a, b) = (x.car(), y.car());
            }
        }
        true
    }

    fn others(&mut self, a: Value, b: Value) -> bool {
        if let (Some(x), Some(y)) = (a.as_vector(), b.as_vector()) {
            if x.len() == y.len() && !self.already_assumed(a, b, x.len()) {
                self.pending.push(Pending::Elements(x, y, 0));
            }
            return x.len() == y.len();
        }
        equal_atoms(self.heap, a, b)
    }

    /// Whether the parts of these two, which take `steps` to visit, are compared elsewhere.
    #[inline]
    fn already_assumed(&mut self, a: Value, b: Value, steps: usize) -> bool {
        if let Some(left) = self.fuel.checked_sub(steps) {
            self.fuel = left;
            return false;
        }
        self.merge(a, b)
    }

    #[inline(never)]
    fn merge(&mut self, a: Value, b: Value) -> bool {
        let merges = self.merges.get_or_insert_default();
        let (a, b) = (merges.representative(a), merges.representative(b));
        if a == b {
            merges.streak = 0;
            return true;
        }
        merges.parents.insert(a, b);
        merges.streak += 1;
        if merges.streak == MERGING_STEPS {
            merges.streak = 0;
            // Stretches vary in length, so that they cannot keep step with a cycle.
            self.fuel = PLAIN_STEPS / 2 + merges.parents.len() * 37 % (PLAIN_STEPS - 1);
        }
        false
    }
}

#[derive(Default)]
struct Merges {
    parents: FxHashMap<Value, Value>,
    streak: usize,
}

impl Merges {
    /// Halves the path on the way.
    fn representative(&mut self, mut object: Value) -> Value {
        while let Some(&parent) = self.parents.get(&object) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(object, grandparent);
            object = grandparent;
        }
        object
    }
}
