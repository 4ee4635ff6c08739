//! The procedures that call no others. Arithmetic is the runtime's general tower, which has tests of
//! its own and shares nothing with the fixnum and flonum paths of compiled code.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use thence_runtime::number::{Division, NumberError, Rounding};
use thence_runtime::{Number, Symbol};

use super::Fault;
use super::value::{Kind, Store, Value};

/// A run is given up if a number takes more bits than this, or an object more cells.
const MAX_SIZE: usize = 400;

const NAMES: &str = "+ - * / min max gcd bitwise-and bitwise-ior bitwise-xor = < <= >= > quotient remainder modulo \
    floor-quotient floor/ truncate/ arithmetic-shift expt abs square sqrt sin exp log atan floor ceiling round truncate \
    exact inexact bitwise-not zero? positive? negative? even? odd? exact? inexact? nan? number? real? integer? \
    exact-integer? pair? null? list? vector? procedure? symbol? boolean? char? string? error-object? not eq? eqv? equal? \
    cons car cdr cadr set-car! set-cdr! list length reverse append vector make-vector vector-length vector-ref vector-set! \
    vector-fill! vector->list list->vector string make-string string-length string-ref string-set! bytevector \
    make-bytevector bytevector-length bytevector-u8-ref bytevector-u8-set! char<? char->integer integer->char values \
    eof-object eof-object? write newline apply %call/cc %prompt %take-context %add-context %uncaught %give-up %undefined %same? %values->list %error %record %record? %field %set-field!";

pub fn names() -> impl Iterator<Item = Primitive> {
    NAMES.split(' ')
}

/// One of [`NAMES`].
pub type Primitive = &'static str;

type Outcome<T = Value> = Result<T, Fault>;

impl From<NumberError> for Fault {
    fn from(_: NumberError) -> Fault {
        Fault::Error
    }
}

pub fn apply(store: &mut Store, name: Primitive, arguments: &[Value]) -> Outcome {
    match (predicate(store, name, arguments), sequence_kind(name)) {
        (Some(truth), _) => truth.map(Value::Boolean),
        (_, Some(kind)) => sequence(store, name, kind, arguments),
        _ => data(store, name, arguments),
    }
}

fn predicate(store: &Store, name: Primitive, arguments: &[Value]) -> Option<Outcome<bool>> {
    let is_a = |test: fn(&Number) -> bool| arguments[0].number().is_ok_and(test);
    Some(Ok(match (name, arguments) {
        ("number?", [_]) => is_a(|_| true),
        ("real?", [_]) => is_a(Number::is_real),
        ("integer?", [_]) => is_a(Number::is_integer),
        ("exact-integer?", [_]) => is_a(|number| matches!(number, Number::Integer(_))),
        ("pair?", [value]) => value.is(Kind::Pair),
        ("vector?", [value]) => value.is(Kind::Vector),
        ("string?", [value]) => value.is(Kind::Text),
        ("null?", [value]) => *value == Value::Null,
        ("eof-object?", [value]) => *value == Value::Eof,
        ("not", [value]) => *value == Value::Boolean(false),
        ("procedure?", [value]) => value.is_procedure(),
        ("symbol?", [value]) => matches!(value, Value::Symbol(_)),
        ("boolean?", [value]) => matches!(value, Value::Boolean(_)),
        ("char?", [value]) => matches!(value, Value::Char(_)),
        ("error-object?", [value]) => matches!(value, Value::Error(..)),
        ("%record?", [Value::Symbol(name), value]) => value.is(Kind::Record(*name)),
        ("%same?", [a, b]) => a == b,
        ("list?", [value]) => return Some(store.check_size(value).map(|()| store.items(value).is_ok())),
        ("eq?", [Value::Number(a), Value::Number(b)])
            if a == b && a.as_i64().is_none_or(|n| n >> 32 != n >> 63) =>
        {
            return Some(Err(Fault::GiveUp));
        }
        ("eq?" | "eqv?", [a, b]) => return Some(a.eqv(b)),
        ("equal?", [a, b]) => return Some(store.check_size(a).and_then(|()| store.equal(a, b))),
        ("char<?", [a, b]) => return Some(a.char().and_then(|a| Ok(a < b.char()?))),
        _ => return None,
    }))
}

fn sequence_kind(name: Primitive) -> Option<Kind> {
    let name = name.strip_prefix("make-").or(name.strip_prefix("list->")).unwrap_or(name);
    let kinds = [("bytevector", Kind::Bytes), ("vector", Kind::Vector), ("string", Kind::Text)];
    kinds.into_iter().find(|(word, _)| name.starts_with(word)).map(|(_, kind)| kind)
}

fn sequence(store: &mut Store, name: Primitive, kind: Kind, arguments: &[Value]) -> Outcome {
    let element = |value: &Value| match kind {
        Kind::Bytes => value.index(256).map(|_| value.clone()),
        Kind::Text => value.char().map(Value::Char),
        _ => Ok(value.clone()),
    };
    let cell = |object: &Value, index: &Value| -> Outcome<usize> {
        let cells = object.cells(kind)?;
        Ok(cells.start + index.index(cells.len())?)
    };
    Ok(match arguments {
        _ if !name.contains('-') => {
            store.make(kind, arguments.iter().map(element).collect::<Outcome<Vec<_>>>()?)
        }
        [length, fill] if name.starts_with("make-") => {
            let length = length.index(usize::MAX)?;
            (length < MAX_SIZE).then_some(()).ok_or(Fault::GiveUp)?;
            store.make(kind, vec![element(fill)?; length])
        }
        [object] if name.ends_with("-length") => object.cells(kind)?.len().into(),
        [object, index] if name.ends_with("-ref") => store.cells[cell(object, index)?].clone(),
        [object, index, value] if name.ends_with("-set!") => {
            assign(store, cell(object, index)?, &element(value)?)
        }
        [object, value] if name == "vector-fill!" => {
            store.cells[object.cells(kind)?].fill(value.clone());
            Value::Unspecified
        }
        [object] if name == "vector->list" => {
            let items = store.parts(object, kind)?.to_vec();
            store.list(&items, Value::Null)
        }
        [list] if name == "list->vector" => store.make(kind, store.items(list)?),
        _ => return Err(Fault::GiveUp),
    })
}

fn assign(store: &mut Store, cell: usize, value: &Value) -> Value {
    store.cells[cell] = value.clone();
    Value::Unspecified
}

fn data(store: &mut Store, name: Primitive, arguments: &[Value]) -> Outcome {
    Ok(match (name, arguments) {
        ("cons", [_, _]) => store.make(Kind::Pair, arguments.to_vec()),
        ("car", [pair]) => store.parts(pair, Kind::Pair)?[0].clone(),
        ("cdr", [pair]) => store.parts(pair, Kind::Pair)?[1].clone(),
        ("cadr", [pair]) => store.parts(&store.parts(pair, Kind::Pair)?[1], Kind::Pair)?[0].clone(),
        ("set-car!", [pair, value]) => assign(store, pair.cells(Kind::Pair)?.start, value),
        ("set-cdr!", [pair, value]) => assign(store, pair.cells(Kind::Pair)?.start + 1, value),
        ("list", _) => store.list(arguments, Value::Null),
        ("length", [list]) => store.items(list)?.len().into(),
        ("reverse", [list]) => {
            store.list(&store.items(list)?.into_iter().rev().collect::<Vec<_>>(), Value::Null)
        }
        ("append", []) => Value::Null,
        ("append", [lists @ .., tail]) => {
            let items: Vec<Vec<Value>> =
                lists.iter().map(|list| store.items(list)).collect::<Result<_, _>>()?;
            store.list(&items.concat(), tail.clone())
        }
        ("char->integer", [char]) => (char.char()? as usize).into(),
        ("integer->char", [code]) => {
            Value::Char(char::from_u32(code.index(1 << 32)? as u32).ok_or(Fault::Error)?)
        }
        ("values", [one]) => one.clone(),
        ("values", _) => store.make(Kind::Values, arguments.to_vec()),
        ("%values->list", [values]) => {
            let items = store.parts(values, Kind::Values).unwrap_or(arguments).to_vec();
            store.list(&items, Value::Null)
        }
        ("eof-object", []) => Value::Eof,
        ("%undefined", []) => Value::Undefined,
        ("%error", [start]) => {
            let start = Symbol::new(store.text(start).trim_matches('"'));
            store.error(start)
        }
        ("%record", [Value::Symbol(name), fields @ ..]) => store.make(Kind::Record(*name), fields.to_vec()),
        ("%field", [Value::Object(_, cells), index]) => store.cells[cells.start + index.index(2)?].clone(),
        ("%set-field!", [Value::Object(_, cells), index, value]) => {
            assign(store, cells.start + index.index(2)?, value)
        }
        ("write", [value]) => {
            store.check_size(value)?;
            store.output += &store.text(value);
            Value::Unspecified
        }
        ("newline", []) => {
            store.output.push('\n');
            Value::Unspecified
        }
        _ => numeric(store, name, &arguments.iter().map(Value::number).collect::<Outcome<Vec<_>>>()?)?,
    })
}

fn numeric(store: &mut Store, name: Primitive, operands: &[&Number]) -> Outcome {
    let ordered = |operands: &[&Number], test: fn(Ordering) -> bool| -> Outcome<bool> {
        operands.windows(2).try_fold(true, |all, two| Ok(two[0].compare(two[1])?.is_some_and(test) && all))
    };
    Ok(Value::Boolean(match (name, operands) {
        ("=", [_, _, ..]) => operands.windows(2).all(|two| two[0].equals(two[1])),
        ("<", [_, _, ..]) => ordered(operands, Ordering::is_lt)?,
        ("<=", [_, _, ..]) => ordered(operands, Ordering::is_le)?,
        (">=", [_, _, ..]) => ordered(operands, Ordering::is_ge)?,
        (">", [_, _, ..]) => ordered(operands, Ordering::is_gt)?,
        ("zero?", [z]) => z.is_zero(),
        ("positive?", [x]) => x.compare(&Number::ZERO)? == Some(Greater),
        ("negative?", [x]) => x.compare(&Number::ZERO)? == Some(Less),
        ("even?" | "odd?", [n]) => n.is_odd()? == (name == "odd?"),
        ("exact?" | "inexact?", [z]) => z.is_exact() == (name == "exact?"),
        ("nan?", [z]) => z.is_nan(),
        ("floor/" | "truncate/", [n, d]) => {
            let division = if name == "floor/" { Division::Floor } else { Division::Truncate };
            let (quotient, remainder) = n.divide_integers(d, division)?;
            return Ok(store.make(Kind::Values, [quotient.into(), remainder.into()]));
        }
        _ => {
            let result = arithmetic(name, operands)?;
            let is_short =
                result.as_i64().is_some() || !result.is_exact() || result.to_string_radix(2).len() < MAX_SIZE;
            return if is_short { Ok(result.into()) } else { Err(Fault::GiveUp) };
        }
    }))
}

fn arithmetic(name: Primitive, operands: &[&Number]) -> Outcome<Number> {
    let fold = |step: fn(&Number, &Number) -> Result<Number, NumberError>| {
        operands[1..].iter().try_fold(operands[0].clone(), |sum, operand| step(&sum, operand))
    };
    let is_modest = |count: &Number| count.compare(&(MAX_SIZE as i64).into()) != Ok(Some(Greater));
    Ok(match (name, operands) {
        ("+", []) => Ok(Number::ZERO),
        ("*", []) => Ok(Number::ONE),
        ("-", [z]) => Ok(z.negate()),
        ("/", [z]) => Number::ONE.divide(z),
        ("+", _) => fold(Number::add),
        ("*", _) => fold(Number::multiply),
        ("-", [_, ..]) => fold(Number::subtract),
        ("/", [_, ..]) => fold(Number::divide),
        ("min", [_, _, ..]) => fold(|a, b| a.extreme(b, Less)),
        ("max", [_, _, ..]) => fold(|a, b| a.extreme(b, Greater)),
        ("gcd", [a, b]) => a.gcd(b),
        ("bitwise-and", [a, b]) => a.bitwise_and(b),
        ("bitwise-ior", [a, b]) => a.bitwise_ior(b),
        ("bitwise-xor", [a, b]) => a.bitwise_xor(b),
        ("bitwise-not", [n]) => n.bitwise_not(),
        ("arithmetic-shift", [n, count]) if is_modest(count) => n.arithmetic_shift(count),
        ("expt", [base, power]) if power.compare(&2.into()) == Ok(Some(Equal)) => base.expt(power),
        ("quotient", [n, d]) => n.divide_integers(d, Division::Truncate).map(|both| both.0),
        ("remainder", [n, d]) => n.divide_integers(d, Division::Truncate).map(|both| both.1),
        ("floor-quotient", [n, d]) => n.divide_integers(d, Division::Floor).map(|both| both.0),
        ("modulo", [n, d]) => n.divide_integers(d, Division::Floor).map(|both| both.1),
        ("abs", [x]) => x.abs(),
        ("square", [z]) => z.multiply(z),
        ("sqrt", [z]) => z.sqrt(),
        ("sin", [z]) => Ok(z.sin()),
        ("exp", [z]) => Ok(z.exp()),
        ("log", [z]) => Ok(z.log()),
        ("atan", [z]) => z.atan(),
        ("floor", [x]) => x.round(Rounding::Floor),
        ("ceiling", [x]) => x.round(Rounding::Ceiling),
        ("round", [x]) => x.round(Rounding::Nearest),
        ("truncate", [x]) => x.round(Rounding::Truncate),
        ("exact", [z]) => z.to_exact(),
        ("inexact", [z]) => Ok(z.to_inexact()),
        _ => return Err(Fault::GiveUp),
    }?)
}
