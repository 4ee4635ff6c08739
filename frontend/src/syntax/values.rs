//! Turns a value into a form, for `eval` and for what a transformer returns. It may be cyclic or deep.

use rustc_hash::FxHashMap;
use thence_runtime::value::View;
use thence_runtime::{Datum, Heap, Held, Outcome, Span, Value};

use super::forms::{Form, Forms, Items, Syntax};
use crate::pool::Key;

/// Tables start with room for a form of so many parts.
const USUAL_PARTS: usize = 56;

/// What the maker of a form decides about its parts.
pub trait Leaves {
    /// The form of a symbol or of a syntax object. Any other value gets `None`, and is a constant.
    fn leaf(&mut self, value: Value, forms: &mut Forms) -> Option<Syntax>;

    /// The place of a value, and what to put in place of the first part of a pair.
    fn place(&mut self, value: Value, first: Option<&mut Syntax>, forms: &Forms) -> Span;
}

enum Task {
    Visit(Value),
    /// Makes the form of a pair or a vector whose parts have been visited.
    Finish(Value),
}

/// The form of `root`, and that of each value in it.
pub fn form_of_value(
    root: Value,
    heap: &mut Heap,
    forms: &mut Forms,
    leaves: &mut dyn Leaves,
) -> Outcome<(Syntax, FxHashMap<Value, Syntax>)> {
    // A container maps to the hole while its parts are being visited.
    let (mut made, hole) = (
        FxHashMap::with_capacity_and_hasher(USUAL_PARTS, Default::default()),
        forms.constant(Datum::Unspecified, Span::default()),
    );
    let (mut tasks, mut cyclic) = (Vec::with_capacity(USUAL_PARTS), Vec::new());
    tasks.push(Task::Visit(root));
    while let Some(task) = tasks.pop() {
        match task {
            Task::Visit(value) if made.contains_key(&value) => {}
            Task::Visit(value) if value.as_pair().is_some() || value.as_vector().is_some() => {
                made.insert(value, hole);
                tasks.push(Task::Finish(value));
                // A long vector is often filled with one value.
                let mut latest = value;
                tasks.extend(
                    parts(value)
                        .filter(|&part| std::mem::replace(&mut latest, part) != part)
                        .map(Task::Visit),
                );
            }
            Task::Visit(value) => {
                let form = match leaves.leaf(value, forms) {
                    Some(form) => form,
                    None if value.is_null() => Syntax::NULL,
                    None => {
                        let span = leaves.place(value, None, forms);
                        forms.constant(datum_of(value, heap)?, span)
                    }
                };
                made.insert(value, form);
            }
            Task::Finish(value) => {
                let mut latest = (value, hole);
                let form_of = |part: Value| {
                    latest = if latest.0 == part { latest } else { (part, made[&part]) };
                    latest.1
                };
                let mut items: Items = parts(value).map(form_of).collect();
                let span = leaves.place(value, value.as_pair().and(items.first_mut()), forms);
                let form = match items[..] {
                    [car, cdr] if value.as_pair().is_some() => Form::Pair(car, cdr),
                    _ => Form::Vector(forms.list(&items, span)),
                };
                cyclic.extend(items.contains(&hole).then_some(value));
                made.insert(value, forms.add(form, span));
            }
        }
    }
    for value in cyclic {
        let mut items: Vec<_> = parts(value).map(|part| made[&part]).collect();
        let tail = value.as_pair().and_then(|_| items.pop());
        forms.refill(made[&value], &items, tail);
    }
    Ok((made[&root], made))
}

fn parts(value: Value) -> impl Iterator<Item = Value> {
    let halves = value.as_pair().into_iter().flat_map(|pair| [pair.car(), pair.cdr()]);
    halves.chain(value.as_vector().into_iter().flat_map(|vector| vector.iter()))
}

fn datum_of(value: Value, heap: &mut Heap) -> Outcome<Datum> {
    Ok(match value.view() {
        View::Boolean(truth) => Datum::Boolean(truth),
        View::Unspecified => Datum::Unspecified,
        View::Eof => Datum::Eof,
        View::Char(c) => Datum::Char(c),
        View::RecordType(record_type) => Datum::RecordType(record_type),
        View::String(text) => Datum::String(text.to_text()),
        View::Bytevector(bytes) => Datum::Bytevector(bytes.bytes(heap).to_vec()),
        _ => match value.to_number() {
            Some(number) => Datum::Number(number),
            None => Datum::Held(heap.hold(value)),
        },
    })
}

/// The value of a constant in a form.
pub fn value_of_datum(datum: &Datum, heap: &mut Heap) -> Outcome<Value> {
    Ok(match datum {
        Datum::Fixnum(n) => heap.number(&(*n).into())?,
        Datum::Number(number) => heap.number(number)?,
        Datum::String(text) => heap.string(text)?.into(),
        Datum::Bytevector(bytes) => heap.bytevector(bytes)?.into(),
        Datum::Held(held) => heap.held(held),
        Datum::Symbol(symbol) => heap.symbol(*symbol)?,
        Datum::RecordType(record_type) => heap.record_type(record_type.keep()).into(),
        other => other.immediate().unwrap_or(Value::UNSPECIFIED),
    })
}

/// The objects that forms were made from, so that quoting one gives the object itself and not a copy.
pub struct Originals {
    /// A vector, which follows them when a transformer makes the heap collect.
    objects: Held,
    /// The form of each, in order.
    forms: Vec<Syntax>,
}

impl Originals {
    pub fn of(made: FxHashMap<Value, Syntax>, heap: &mut Heap) -> Outcome<Originals> {
        let is_mutable = |(value, _): &(Value, Syntax)| {
            matches!(value.view(), View::Pair(_) | View::Vector(_) | View::String(_) | View::Bytevector(_))
        };
        let mut parts = Vec::with_capacity(made.len());
        parts.extend(made.into_iter().filter(is_mutable));
        parts.sort_unstable_by_key(|&(_, form)| form.position());
        let objects = heap.vector(parts.len(), parts.iter().map(|&(object, _)| object))?;
        Ok(Originals { objects: heap.hold(objects), forms: parts.iter().map(|&(_, form)| form).collect() })
    }

    /// The object that a form was made from, if it has an identity.
    pub fn object(&self, form: Syntax, heap: &mut Heap) -> Option<Datum> {
        let object = heap
            .held(&self.objects)
            .as_vector()?
            .get(self.forms.binary_search_by_key(&form.position(), |it| it.position()).ok()?);
        Some(Datum::Held(heap.hold(object)))
    }

    pub fn forms(&self) -> impl Iterator<Item = Syntax> {
        self.forms.iter().copied()
    }
}
