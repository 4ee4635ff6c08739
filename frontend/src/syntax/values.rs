//! Turns a value of the running program into a form, for `eval`. The value may be cyclic or deep.

use rustc_hash::FxHashMap;
use thence_runtime::value::View;
use thence_runtime::{Datum, Heap, Outcome, Span, Value};

use crate::syntax::{Form, Forms, Id, Syntax};

/// Where forms came from, so that quoting one gives the object itself and not a copy.
pub struct Reflection<'a> {
    heap: &'a mut Heap,
    objects: FxHashMap<Syntax, Value>,
}

enum Task {
    Visit(Value),
    /// Makes the form of a pair or a vector whose parts have been visited.
    Finish(Value),
}

impl<'a> Reflection<'a> {
    pub fn of(root: Value, heap: &'a mut Heap, forms: &mut Forms) -> Outcome<(Syntax, Reflection<'a>)> {
        let nowhere = Span::default();
        // A container maps to `None` while its parts are being visited.
        let mut made: FxHashMap<Value, Option<Syntax>> = FxHashMap::default();
        let (mut tasks, mut cyclic) = (vec![Task::Visit(root)], Vec::new());
        let hole = forms.constant(Datum::Unspecified, nowhere);
        while let Some(task) = tasks.pop() {
            match task {
                Task::Visit(value) if made.contains_key(&value) => {}
                Task::Visit(value) if value.as_pair().is_some() || value.as_vector().is_some() => {
                    made.insert(value, None);
                    tasks.push(Task::Finish(value));
                    tasks.extend(parts(value).map(Task::Visit));
                }
                Task::Visit(value) => _ = made.insert(value, Some(atom(value, heap, forms)?)),
                Task::Finish(value) => {
                    let items: Vec<_> = parts(value).map(|part| made[&part].unwrap_or(hole)).collect();
                    let form = match items[..] {
                        [car, cdr] if value.as_pair().is_some() => Form::Pair(car, cdr),
                        _ => Form::Vector(forms.list(&items, nowhere)),
                    };
                    cyclic.extend(items.contains(&hole).then_some(value));
                    made.insert(value, Some(forms.add(form, nowhere)));
                }
            }
        }
        let form_of = |value: Value| made[&value].unwrap_or(hole);
        for value in cyclic {
            let mut items: Vec<_> = parts(value).map(form_of).collect();
            let tail = value.as_pair().and_then(|_| items.pop());
            forms.refill(form_of(value), &items, tail);
        }
        let mutable = made.keys().filter(|value| {
            matches!(value.view(), View::Pair(_) | View::Vector(_) | View::String(_) | View::Bytevector(_))
        });
        let objects = mutable.map(|&value| (form_of(value), value)).collect();
        Ok((form_of(root), Reflection { heap, objects }))
    }

    /// The object that a form was made from, if it has an identity and can be kept.
    pub fn object(&mut self, syntax: Syntax) -> Option<Datum> {
        self.heap.hold(*self.objects.get(&syntax)?).ok().map(Datum::Held)
    }
}

fn parts(value: Value) -> impl Iterator<Item = Value> {
    let halves = value.as_pair().into_iter().flat_map(|pair| [pair.car(), pair.cdr()]);
    halves.chain(value.as_vector().into_iter().flat_map(|vector| vector.iter()))
}

fn atom(value: Value, heap: &mut Heap, forms: &mut Forms) -> Outcome<Syntax> {
    let datum = match value.view() {
        View::Null => return Ok(Syntax::NULL),
        View::Symbol(symbol) => {
            return Ok(forms.add(Form::Identifier(Id::Symbol(symbol.pin())), Span::default()));
        }
        View::Boolean(truth) => Datum::Boolean(truth),
        View::Unspecified => Datum::Unspecified,
        View::Eof => Datum::Eof,
        View::Char(c) => Datum::Char(c),
        View::String(text) => Datum::String(text.to_text()),
        View::Bytevector(bytes) => Datum::Bytevector(bytes.bytes(heap).to_vec()),
        _ => match value.to_number() {
            Some(number) => Datum::Number(number),
            None => Datum::Held(heap.hold(value)?),
        },
    };
    Ok(forms.constant(datum, Span::default()))
}
