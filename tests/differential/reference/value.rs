//! Values, and the store that they point into. Nothing is freed until a run is over.

use std::fmt::Write;
use std::ops::Range;
use std::rc::Rc;

use thence_runtime::{Number, Symbol};

use super::primitives::Primitive;
use super::{ANYTHING, Fault};
use crate::sexp::{Bracket, Sexp};

/// A run that goes through more parts of one value than this is given up, since the value may be circular.
const MAX_PARTS: usize = 400;

#[derive(Clone, PartialEq)]
pub enum Value {
    Undefined,
    Unspecified,
    Null,
    Eof,
    Boolean(bool),
    Char(char),
    Symbol(Symbol),
    Number(Rc<Number>),
    Object(Kind, Range<usize>),
    /// An index among the machine's closures.
    Closure(usize),
    /// An index among the machine's frames.
    Continuation(usize),
    Primitive(Primitive),
    /// The words that the message starts with, and a place in the store for identity.
    Error(Symbol, usize),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Pair,
    Vector,
    Text,
    Bytes,
    Values,
    Record(Symbol),
}

impl From<Number> for Value {
    fn from(number: Number) -> Value {
        Value::Number(Rc::new(number))
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Value {
        Number::from(count as i64).into()
    }
}

impl Value {
    pub fn is_procedure(&self) -> bool {
        matches!(self, Value::Closure(_) | Value::Continuation(_) | Value::Primitive(_))
    }

    pub fn is(&self, wanted: Kind) -> bool {
        self.cells(wanted).is_ok()
    }

    pub fn cells(&self, wanted: Kind) -> Result<Range<usize>, Fault> {
        match self {
            Value::Object(kind, cells) if *kind == wanted => Ok(cells.clone()),
            _ => Err(Fault::Error),
        }
    }

    pub fn number(&self) -> Result<&Number, Fault> {
        if let Value::Number(number) = self { Ok(number) } else { Err(Fault::Error) }
    }

    pub fn char(&self) -> Result<char, Fault> {
        if let Value::Char(char) = self { Ok(*char) } else { Err(Fault::Error) }
    }

    /// An exact integer below the bound.
    pub fn index(&self, bound: usize) -> Result<usize, Fault> {
        let index = self.number()?.as_i64().and_then(|index| usize::try_from(index).ok());
        index.filter(|&index| index < bound).ok_or(Fault::Error)
    }

    /// Gives up where the report lets the answer depend on the compiler.
    pub fn eqv(&self, other: &Value) -> Result<bool, Fault> {
        if self.is_procedure() && other.is_procedure() && self != other {
            Err(Fault::GiveUp)
        } else {
            Ok(self == other)
        }
    }
}

#[derive(Clone, Default)]
pub struct Store {
    pub cells: Vec<Value>,
    pub output: String,
}

impl Store {
    pub fn make(&mut self, kind: Kind, parts: impl IntoIterator<Item = Value>) -> Value {
        let start = self.cells.len();
        self.cells.extend(parts);
        let object = Value::Object(kind, start..self.cells.len());
        // So that an empty object has an address of its own.
        self.cells.push(Value::Undefined);
        object
    }

    pub fn error(&mut self, start: Symbol) -> Value {
        self.cells.push(Value::Undefined);
        Value::Error(start, self.cells.len())
    }

    pub fn list(&mut self, items: &[Value], tail: Value) -> Value {
        items.iter().rfold(tail, |tail, item| self.make(Kind::Pair, [item.clone(), tail]))
    }

    pub fn parts(&self, object: &Value, kind: Kind) -> Result<&[Value], Fault> {
        Ok(&self.cells[object.cells(kind)?])
    }

    pub fn items<'a>(&'a self, mut list: &'a Value) -> Result<Vec<Value>, Fault> {
        let mut items = Vec::new();
        while *list != Value::Null {
            let pair = self.parts(list, Kind::Pair)?;
            (items.len() < MAX_PARTS).then(|| items.push(pair[0].clone())).ok_or(Fault::GiveUp)?;
            list = &pair[1];
        }
        Ok(items)
    }

    pub fn literal(&mut self, datum: &Sexp) -> Result<Value, Fault> {
        Ok(match datum {
            Sexp::Symbol(dot) if dot.name() == "." => return Err(Fault::GiveUp),
            Sexp::Symbol(name) => Value::Symbol(*name),
            Sexp::Number(number) => number.clone().into(),
            Sexp::Token(token) => match token.name() {
                truth @ ("#t" | "#f") => Value::Boolean(truth == "#t"),
                text if text.starts_with('"') => {
                    self.make(Kind::Text, text.trim_matches('"').chars().map(Value::Char))
                }
                char => Value::Char(char.chars().next_back().unwrap()),
            },
            Sexp::List(bracket, items) => {
                let (items, tail) = match &items[..] {
                    [first, dot, tail] if dot.name() == Some(".") => {
                        (std::slice::from_ref(first), self.literal(tail)?)
                    }
                    items => (items, Value::Null),
                };
                let items = items.iter().map(|item| self.literal(item)).collect::<Result<Vec<_>, _>>()?;
                match bracket {
                    Bracket::Vector => self.make(Kind::Vector, items),
                    Bracket::Bytes => self.make(Kind::Bytes, items),
                    _ => self.list(&items, tail),
                }
            }
        })
    }

    /// Gives up on a value that is circular or too large to print.
    pub fn check_size(&self, value: &Value) -> Result<(), Fault> {
        let mut pending = vec![value];
        for _ in 0..MAX_PARTS {
            match pending.pop() {
                Some(Value::Object(_, cells)) => pending.extend(&self.cells[cells.clone()]),
                Some(_) => {}
                None => return Ok(()),
            }
        }
        Err(Fault::GiveUp)
    }

    pub fn equal(&self, a: &Value, b: &Value) -> Result<bool, Fault> {
        match (a, b) {
            (Value::Object(kind @ (Kind::Pair | Kind::Vector | Kind::Text | Kind::Bytes), cells), _)
                if b.is(*kind) =>
            {
                let (these, those) = (&self.cells[cells.clone()], self.parts(b, *kind)?);
                let mut pairs = these.iter().zip(those);
                pairs.try_fold(these.len() == those.len(), |same, (a, b)| Ok(same && self.equal(a, b)?))
            }
            _ => a.eqv(b),
        }
    }

    pub fn text(&self, value: &Value) -> String {
        let spaced = |parts: &[Value]| parts.iter().map(|part| self.text(part)).collect::<Vec<_>>().join(" ");
        match value {
            Value::Undefined | Value::Unspecified => "#<unspecified>".into(),
            Value::Null => "()".into(),
            Value::Eof => "#<eof>".into(),
            Value::Boolean(truth) => if *truth { "#t" } else { "#f" }.into(),
            Value::Char(char) if char.is_ascii_alphanumeric() => format!("#\\{char}"),
            Value::Char(_) => format!("#\\{ANYTHING}"),
            Value::Symbol(name) => name.name().into(),
            Value::Number(number) => number.to_string_radix(10),
            Value::Closure(_) | Value::Continuation(_) | Value::Primitive(_) => {
                format!("#<procedure{ANYTHING}")
            }
            Value::Error(start, _) => format!("#<error \"{}{ANYTHING}", start.name()),
            Value::Object(kind, cells) => match (kind, &self.cells[cells.clone()]) {
                (Kind::Pair, [first, Value::Null]) => format!("({})", self.text(first)),
                (Kind::Pair, [first, rest]) if rest.is(Kind::Pair) => {
                    format!("({} {}", self.text(first), &self.text(rest)[1..])
                }
                (Kind::Pair, pair) => format!("({} . {})", self.text(&pair[0]), self.text(&pair[1])),
                (Kind::Vector, items) => format!("#({})", spaced(items)),
                (Kind::Bytes, items) => format!("#u8({})", spaced(items)),
                (Kind::Values, []) => format!("#<values{ANYTHING}"),
                (Kind::Values, items) => format!("#<values {}>", spaced(items)),
                (Kind::Record(name), fields) => {
                    format!(
                        "#<{} left: {} right: {}>",
                        name.name(),
                        self.text(&fields[0]),
                        self.text(&fields[1])
                    )
                }
                (Kind::Text, chars) => {
                    chars.iter().fold(String::from('"'), |mut text, char| {
                        _ = write!(
                            text,
                            "{}",
                            char.char().ok().filter(char::is_ascii_alphanumeric).unwrap_or(ANYTHING)
                        );
                        text
                    }) + "\""
                }
            },
        }
    }
}
