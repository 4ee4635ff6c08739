//! Loads a unit's literals and closures, and runs primitives on them at compile time.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use crate::primitive::tables::table_kind;
use crate::value::View;
use crate::{Datum, Heap, Literal, Machine, Outcome, Primitive, UnitInfo, Value};

/// The folder leaves larger integers to run time, so that compiling stays quick.
const MAX_FOLDED_LIMBS: usize = 16;

impl Machine {
    /// Adds a unit to the heap under a key that no other has. Returns a closure with no free variables for
    /// each of `entries`, then the value of each of `objects`. That of a [`Datum::Held`] is a box.
    ///
    /// # Safety
    /// Each entry must be aligned code that follows [`crate::abi`], and `info` must give exactly the live
    /// values of each frame. The code must be in place from when it can be called until the unit is dead.
    pub unsafe fn load_unit(
        &mut self,
        key: u32,
        info: UnitInfo,
        entries: impl Iterator<Item = usize>,
        pool: &[Datum],
        objects: &[Literal],
    ) -> Outcome<Vec<Value>> {
        let primitives = (0..).map(Literal::from_u32).zip(pool).filter_map(|(literal, datum)| match datum {
            Datum::Primitive(primitive) => Some(self.primitive(*primitive).map(|it| (literal, it.into()))),
            _ => None,
        });
        let primitives: Outcome<Values> = primitives.collect();
        self.heap.add_unit(key, info, |heap| {
            // SAFETY: the caller's promise.
            let closures = entries.map(|entry| Ok(unsafe { heap.closure(entry, &[]) }?.into()));
            let mut statics = closures.collect::<Outcome<Vec<Value>>>()?;
            let values = load(heap, pool, objects, primitives?)?;
            statics.extend(objects.iter().map(|literal| values[literal]));
            Ok(statics)
        })
    }

    /// What a pure primitive returns for these atoms, if it returns a small atom. It leaves a call
    /// that fails for run time.
    pub fn fold(&mut self, primitive: Primitive, arguments: &[&Datum]) -> Option<Datum> {
        let row = primitive.row();
        if let ("%table-kind", &[&Datum::Primitive(same)]) = (row.name, arguments) {
            return Some(table_kind(same).map_or(Datum::Boolean(false), |kind| Datum::Fixnum(kind as i64)));
        }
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

type Values = FxHashMap<Literal, Value>;

/// Adds the values of these literals and of their parts.
fn load(heap: &mut Heap, pool: &[Datum], literals: &[Literal], mut values: Values) -> Outcome<Values> {
    // Every object is made before any is filled in, which allows for cycles.
    let (mut pending, mut made) = (literals.to_vec(), Vec::new());
    while let Some(literal) = pending.pop() {
        if values.contains_key(&literal) {
            continue;
        }
        values.insert(literal, shell(heap, &pool[literal.index()])?);
        match &pool[literal.index()] {
            Datum::Pair(car, cdr) => pending.extend([cdr, car]),
            Datum::Vector(items) => pending.extend(items.iter().rev()),
            _ => continue,
        }
        made.push(literal);
    }
    let value = |part: &Literal| match (&pool[part.index()], values[part].as_location()) {
        (Datum::Held(_), Some(location)) => location.get(),
        _ => values[part],
    };
    for literal in made {
        match (&pool[literal.index()], values[&literal].view()) {
            (Datum::Pair(car, cdr), View::Pair(pair)) => {
                pair.set_car(heap, value(car));
                pair.set_cdr(heap, value(cdr));
            }
            (Datum::Vector(items), View::Vector(vector)) => {
                items.iter().enumerate().for_each(|(index, item)| vector.set(heap, index, value(item)));
            }
            _ => unreachable!("only pairs and vectors have parts"),
        }
    }
    Ok(values)
}

fn shell(heap: &mut Heap, datum: &Datum) -> Outcome<Value> {
    Ok(match datum {
        Datum::Number(number) => heap.number(number)?,
        Datum::String(text) => heap.string(text)?.into(),
        Datum::Bytevector(bytes) => heap.bytevector(bytes)?.into(),
        Datum::Pair(..) => heap.cons(Value::NULL, Value::NULL)?.into(),
        Datum::Vector(items) => heap.vector(items.len(), [])?.into(),
        Datum::Held(held) => {
            let (location, value) = (heap.location(Value::FALSE)?, heap.held(held));
            location.set(heap, value);
            location.into()
        }
        _ => datum.immediate().expect("every other datum is immediate"),
    })
}

fn is_small(value: Value) -> bool {
    match value.view() {
        View::Bignum(bignum) => bignum.limbs().len() <= MAX_FOLDED_LIMBS,
        View::Ratio(ratio) => is_small(ratio.parts().0) && is_small(ratio.parts().1),
        View::Complex(complex) => is_small(complex.parts().0) && is_small(complex.parts().1),
        _ => true,
    }
}

impl Datum {
    /// The datum of a value that is immediate, or a small number.
    pub fn of_atom(value: Value) -> Option<Datum> {
        (value == Value::UNDEFINED).then_some(Datum::Undefined).or_else(|| atom(value))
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
