//! No family of ordinary keys may collide more often than chance would have it.

use rustc_hash::FxHashSet;

use super::hash;
use super::store::CODE_BITS;
use crate::hash_seed::HashSeed;
use crate::{Heap, Limits, Machine, Number, Outcome, Symbol, Value};

const KEYS: usize = 1 << 10;

fn digits(n: usize, bits: usize) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator + Clone {
    (0..10 / bits).map(move |place| n >> (place * bits) & ((1 << bits) - 1))
}

fn pair(heap: &mut Heap, car: Value, cdr: Value) -> Outcome<Value> {
    Ok(heap.cons(car, cdr)?.into())
}

fn number(heap: &mut Heap, text: String) -> Outcome<Value> {
    heap.number(&Number::parse(&text, 10).unwrap().unwrap())
}

/// A different tree for each number, with nothing in it but the leaf.
fn tree(heap: &mut Heap, n: usize, leaf: Value) -> Outcome<Value> {
    digits(n, 1).try_fold(pair(heap, leaf, leaf)?, |it, bit| {
        if bit == 0 { pair(heap, it, leaf) } else { pair(heap, leaf, it) }
    })
}

/// A vector whose elements are one of two values.
fn choices(heap: &mut Heap, n: usize, either: [Value; 2]) -> Outcome<Value> {
    Ok(heap.vector(10, digits(n, 1).map(|bit| either[bit]))?.into())
}

type Family = fn(&mut Heap, usize) -> Outcome<Value>;

const ZERO: Value = Value::index(0);

const FAMILIES: &[(&str, Family)] = &[
    ("small first", |heap, n| pair(heap, Value::index(n % 4), Value::index(n / 4 * 64))),
    ("small second", |heap, n| pair(heap, Value::index(n / 4 * 64), Value::index(n % 4))),
    ("bits", |heap, n| heap.list(digits(n, 1).map(Value::index))),
    ("zeros", |heap, n| heap.list(vec![ZERO; n])),
    ("nested zeros", |heap, n| (0..n).try_fold(ZERO, |it, _| Ok(heap.vector(1, [it])?.into()))),
    ("board", |heap, n| Ok(heap.vector(5, digits(n, 2).map(Value::index))?.into())),
    ("trees of zeros", |heap, n| tree(heap, n, ZERO)),
    ("trees of empty lists", |heap, n| tree(heap, n, Value::NULL)),
    ("booleans", |heap, n| choices(heap, n, [Value::FALSE, Value::TRUE])),
    ("symbols and numbers", |heap, n| choices(heap, n, [Symbol::new("a").into(), ZERO])),
    ("strings and numbers", |heap, n| heap.string("").and_then(|it| choices(heap, n, [it.into(), ZERO]))),
    ("zero bytes", |heap, n| Ok(heap.make_bytevector(n, 0)?.into())),
    ("padded bytes", |heap, n| Ok(heap.bytevector(&(n as u128).to_be_bytes())?.into())),
    ("one byte set", |heap, n| {
        Ok(heap.bytevector(&Vec::from_iter((0..KEYS).map(|at| u8::from(at == n))))?.into())
    }),
    ("padded text", |heap, n| Ok(heap.string(&format!("{n:\0>12}"))?.into())),
    ("wide text", |heap, n| Ok(heap.string(&format!("\0\0{n}λ"))?.into())),
    ("wide text and zeros", |heap, n| Ok(heap.string(&format!("λ{}", "\0".repeat(n)))?.into())),
    ("multiples of a power of two", |_, n| Ok(Value::index(n << 40))),
    ("powers of two", |heap, n| heap.integer(&(dashu_int::IBig::ONE << n))),
    ("flonums", |heap, n| heap.flonum(n as f64 / 8.0)),
    ("ratios", |heap, n| number(heap, format!("1/{}", n + 2))),
    ("complex numbers", |heap, n| number(heap, format!("{}+{}i", n % 32, n / 32))),
];

fn collisions(count: usize, family: Family) -> [usize; 2] {
    let mut machine = Machine::new(Limits::default(), Box::new(crate::os::System::new(Vec::new()))).unwrap();
    let (heap, seed) = (&mut machine.heap, HashSeed::new(1));
    let keys: Vec<Value> = (0..count).map(|n| family(heap, n).unwrap()).collect();
    [false, true].map(|visible| {
        let code = |&key| {
            if visible {
                hash::visible(heap, key).unwrap().0
            } else {
                hash::of_contents(heap, &seed, key).unwrap()
            }
        };
        count - keys.iter().map(code).map(|code| code % (1 << CODE_BITS)).collect::<FxHashSet<_>>().len()
    })
}

#[test]
fn ordinary_keys_do_not_collide() {
    for &(name, family) in FAMILIES {
        assert_eq!(collisions(KEYS, family), [0, 0], "{name}");
    }
}

#[test]
fn every_part_of_a_long_key_counts() {
    let long_list: Family =
        |heap, n| heap.list((0..20_000).map(|at| Value::index(if at == 19_999 { n } else { 0 })));
    let shared: Family = |heap, n| {
        let doubled = (0..100).try_fold(ZERO, |it, _| pair(heap, it, it))?;
        pair(heap, doubled, Value::index(n))
    };
    assert_eq!([long_list, shared].map(|family| collisions(4, family)), [[0, 0]; 2]);
}
