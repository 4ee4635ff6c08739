//! Turns the compiler's literals into values, and runs primitives on them at compile time.

use rustc_hash::FxHashMap;

use super::Machine;
use crate::value::View;
use crate::{Datum, Literal, Literals, Outcome, Primitive, Value};

/// The folder leaves larger integers to run time, so that compiling stays quick.
const MAX_FOLDED_LIMBS: usize = 16;

/// The permanent value of each literal of one unit that has been loaded.
pub type LoadedLiterals = FxHashMap<Literal, Value>;

impl Machine {
    /// Loads a literal and its parts. What a [`Datum::Held`] loads to is the box that holds it.
    pub fn load_literal(
        &mut self,
        pool: &Literals,
        literal: Literal,
        loaded: &mut LoadedLiterals,
    ) -> Outcome<()> {
        // Every object is made before any is filled in, which allows for cycles.
        let (mut pending, mut made) = (vec![literal], Vec::new());
        while let Some(literal) = pending.pop() {
            if loaded.contains_key(&literal) {
                continue;
            }
            loaded.insert(literal, self.load_shell(&pool[literal])?);
            match &pool[literal] {
                Datum::Pair(car, cdr) => pending.extend([cdr, car]),
                Datum::Vector(items) => pending.extend(items.iter().rev()),
                _ => continue,
            }
            made.push(literal);
        }
        let value = |part: &Literal| match (&pool[*part], loaded[part].as_location()) {
            (Datum::Held(_), Some(location)) => location.get(),
            _ => loaded[part],
        };
        for literal in made {
            match (&pool[literal], loaded[&literal].view()) {
                (Datum::Pair(car, cdr), View::Pair(pair)) => {
                    pair.set_car(&mut self.heap, value(car));
                    pair.set_cdr(&mut self.heap, value(cdr));
                }
                (Datum::Vector(items), View::Vector(vector)) => {
                    items
                        .iter()
                        .enumerate()
                        .for_each(|(index, item)| vector.set(&mut self.heap, index, value(item)));
                }
                _ => unreachable!("only pairs and vectors have parts"),
            }
        }
        Ok(())
    }

    fn load_shell(&mut self, datum: &Datum) -> Outcome<Value> {
        if let Datum::Primitive(primitive) = datum {
            return Ok(self.primitive(*primitive)?.into());
        }
        self.heap.permanently(|heap| {
            Ok(match datum {
                Datum::Number(number) => heap.number(number)?,
                Datum::String(text) => heap.string(text)?.into(),
                Datum::Bytevector(bytes) => heap.bytevector(bytes)?.into(),
                Datum::Pair(..) => heap.cons(Value::NULL, Value::NULL)?.into(),
                Datum::Vector(items) => heap.vector(items.len(), [])?.into(),
                Datum::Held(held) => heap.held_box(*held),
                _ => datum.immediate().expect("every other datum is immediate"),
            })
        })
    }

    /// What a pure primitive returns for these atoms, if it returns a small atom. It leaves a call
    /// that fails for run time.
    pub fn fold(&mut self, primitive: Primitive, arguments: &[&Datum]) -> Option<Datum> {
        let row = primitive.row();
        let may_explode = row.explosive
            && !arguments.iter().skip(1).all(|datum| matches!(datum, Datum::Fixnum(-256..=256)));
        if !row.effects.is_pure() || may_explode {
            return None;
        }
        // Folding is no part of the run, so it allocates where no statistic counts it.
        let heap_pointer = self.heap.state().heap_pointer.get();
        let values = arguments.iter().map(|datum| match datum {
            Datum::Number(number) => self.heap.number(number).ok().filter(|&value| is_small(value)),
            other => other.immediate(),
        });
        let values: Option<Vec<Value>> = values.collect();
        let result = values.and_then(|values| primitive.call(self, &values).ok()).and_then(atom);
        self.heap.state().heap_pointer.set(heap_pointer);
        result
    }
}

fn is_small(value: Value) -> bool {
    match value.view() {
        View::Bignum(bignum) => bignum.limbs().len() <= MAX_FOLDED_LIMBS,
        View::Ratio(ratio) => is_small(ratio.parts().0) && is_small(ratio.parts().1),
        View::Complex(complex) => is_small(complex.parts().0) && is_small(complex.parts().1),
        _ => true,
    }
}

fn atom(value: Value) -> Option<Datum> {
    Some(match value.view() {
        View::Boolean(truth) => Datum::Boolean(truth),
        View::Null => Datum::Null,
        View::Unspecified => Datum::Unspecified,
        View::Eof => Datum::Eof,
        View::Char(c) => Datum::Char(c),
        View::Symbol(symbol) => Datum::Symbol(symbol),
        View::RecordType(record_type) => Datum::RecordType(record_type),
        _ => Datum::Number(Some(value).filter(|&value| is_small(value))?.to_number()?),
    })
}
