//! Seeded properties, over random graphs of pairs and vectors.

use std::collections::HashSet;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::Rig;
use crate::primitive::equal;
use crate::printer::{self, Style};
use crate::{Heap, Symbol, Value};

#[derive(Clone, Debug)]
enum Part {
    Node(Index),
    Null,
    Integer(i128),
    Flonum(f64),
    Char(char),
    Symbol(String),
    String(String),
    Bytes(Vec<u8>),
}

/// Two parts make a pair, and any other number a vector. The first node is the root.
type Plan = Vec<Vec<Part>>;

fn plans(atom: impl Strategy<Value = Part> + 'static) -> impl Strategy<Value = Plan> {
    let part = prop_oneof![any::<Index>().prop_map(Part::Node), atom].boxed();
    vec(prop_oneof![vec(part.clone(), 2), vec(part, 0..4)], 1..8)
}

fn atoms() -> impl Strategy<Value = Part> {
    let text =
        || prop_oneof![vec(any::<char>(), 0..6).prop_map(String::from_iter), "[-+.#@0-9aefin/|']{0,5}"];
    prop_oneof![
        Just(Part::Null),
        (any::<i128>(), 0..128).prop_map(|(n, shift)| Part::Integer(n >> shift)),
        any::<u64>().prop_map(|bits| Part::Flonum(f64::from_bits(bits))),
        any::<char>().prop_map(Part::Char),
        text().prop_map(Part::Symbol),
        text().prop_map(Part::String),
        vec(any::<u8>(), 0..4).prop_map(Part::Bytes),
    ]
}

fn build(heap: &mut Heap, plan: &Plan) -> Vec<Value> {
    let shell = |parts: &Vec<Part>| match parts.len() {
        2 => heap.cons(Value::NULL, Value::NULL).unwrap().into(),
        length => heap.vector(length, []).unwrap().into(),
    };
    let nodes: Vec<Value> = plan.iter().map(shell).collect();
    for (node, parts) in nodes.iter().zip(plan) {
        for (index, part) in parts.iter().enumerate() {
            let value = match part {
                Part::Node(index) => *index.get(&nodes),
                Part::Null => Value::NULL,
                Part::Integer(n) => heap.integer(&(*n).into()).unwrap(),
                Part::Flonum(x) => heap.flonum(*x).unwrap(),
                Part::Char(c) => (*c).into(),
                Part::Symbol(name) => Symbol::new(name).into(),
                Part::String(text) => heap.string(text).unwrap().into(),
                Part::Bytes(bytes) => heap.bytevector(bytes).unwrap().into(),
            };
            match node.as_pair() {
                Some(pair) if index == 0 => pair.set_car(heap, value),
                Some(pair) => pair.set_cdr(heap, value),
                None => node.as_vector().unwrap().set(heap, index, value),
            }
        }
    }
    nodes
}

/// The definition of `equal?`, where every atom is immediate.
fn bisimilar(a: Value, b: Value, assumed: &mut HashSet<(Value, Value)>) -> bool {
    let parts = |value: Value| match value.as_pair() {
        Some(pair) => Some(vec![pair.car(), pair.cdr()]),
        None => value.as_vector().map(|vector| vector.iter().collect()),
    };
    let (Some(xs), Some(ys)) = (parts(a), parts(b)) else { return a == b };
    xs.len() == ys.len()
        && (!assumed.insert((a, b)) || xs.into_iter().zip(ys).all(|(x, y)| bisimilar(x, y, assumed)))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), failure_persistence: None, cases: 1000, ..ProptestConfig::default() })]

    #[test]
    fn what_is_written_reads_back(plan in plans(atoms())) {
        let mut rig = Rig::new();
        let datum = build(&mut rig.machine.heap, &plan)[0];
        for (name, style) in [("write", Style::Write), ("write-shared", Style::Shared)] {
            let output = rig.call("open-output-string", &[]).unwrap();
            rig.call(name, &[datum, output]).unwrap();
            let text = rig.call("get-output-string", &[output]).unwrap();
            let input = rig.call("open-input-string", &[text]).unwrap();
            let copy = rig.call("read", &[input]).unwrap();
            prop_assert!(equal(&rig.machine.heap, datum, copy));
            prop_assert_eq!(printer::to_text(&rig.machine, copy, style), text.as_string().unwrap().to_text());
        }
    }

    #[test]
    fn equal_agrees_with_its_definition(plan in plans(Just(Part::Null))) {
        let heap = &mut Rig::new().machine.heap;
        let (these, those) = (build(heap, &plan), build(heap, &plan));
        for (&a, &b) in these.iter().flat_map(|a| those.iter().map(move |b| (a, b))) {
            prop_assert_eq!(equal(heap, a, b), bisimilar(a, b, &mut HashSet::new()));
        }
    }

    #[test]
    fn decoding_does_not_depend_on_the_pieces(pieces in vec(vec(prop_oneof![0x7E..0x83_u8, 0xC1..0xF6_u8], 1..4), 0..6)) {
        let mut rig = Rig::new();
        rig.outside.borrow_mut().input.extend(pieces.clone());
        let text: String = std::iter::from_fn(|| rig.call("read-char", &[]).map_or(Some(char::REPLACEMENT_CHARACTER), Value::as_char)).collect();
        prop_assert_eq!(text, String::from_utf8_lossy(&pieces.concat()).into_owned());
    }
}
