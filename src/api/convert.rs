//! Conversions between Rust's types and Scheme's. Each copies, but for that of a [`Value`].

use std::fmt;

use thence_runtime as runtime;
use thence_runtime::value::View;

use super::engine::Engine;
use super::error::{Error, Result};
use super::value::Value;
use sealed::Values;

/// A type that can become a Scheme value. [`Engine::value`] does the converting.
///
/// To implement it, convert something that already does:
/// `engine.value((Symbol::from("point"), self.x, self.y))`.
pub trait IntoScheme {
    /// Makes the value in an engine's heap.
    ///
    /// # Errors
    /// The heap is full, or this value has no Scheme form.
    fn into_scheme(self, engine: &Engine) -> Result<Value>;
}

/// A type that can be made from a Scheme value. [`Value::to`] does the converting.
///
/// To implement it, convert to something that already does: `let (x, y) = value.to()?`.
pub trait FromScheme: Sized {
    /// Copies what it needs from the value.
    ///
    /// # Errors
    /// The value is of another type, or is out of range.
    fn from_scheme(value: &Value) -> Result<Self>;
}

/// The arguments of [`Engine::call`]: `()`, a tuple of up to eight [`IntoScheme`] values, or a `Vec`.
///
/// It cannot be implemented outside this crate.
pub trait Arguments: sealed::Values {}

impl<T: Values> Arguments for T {}

mod sealed {
    use super::{Engine, Result, Value};

    pub trait Values {
        fn values(self, engine: &Engine) -> Result<Vec<Value>>;
    }
}

impl Engine {
    /// Converts a Rust value to a Scheme one.
    ///
    /// # Errors
    /// The heap is full, or some part of the value belongs to another engine.
    pub fn value(&self, value: impl IntoScheme) -> Result<Value> {
        let value = value.into_scheme(self)?;
        value.held_in(&self.shared).map(|_| value)
    }
}

impl Value {
    /// Converts the value to a Rust one.
    ///
    /// # Errors
    /// It is not a `T`, it is nested more than 1,000 deep, or its engine has been dropped.
    pub fn to<T: FromScheme>(&self) -> Result<T> {
        self.descend(|| T::from_scheme(self))
    }
}

/// A symbol, by its name. A `String` is a string.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(pub String);

/// A pair, as in an association list. A tuple is a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pair<A, B>(pub A, pub B);

/// A vector. A `Vec` is a list.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Vector<T>(pub Vec<T>);

/// A bytevector. A `Vec<u8>` is a list.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bytes(pub Vec<u8>);

impl From<&str> for Symbol {
    fn from(name: &str) -> Symbol {
        Symbol(name.to_owned())
    }
}

/// Implements both traits for a type that has no Scheme values as parts.
macro_rules! atom {
    ($type:ty, $expected:expr, |$own:ident, $heap:tt| $into:expr, |$value:ident, $machine:tt| $from:expr) => {
        impl IntoScheme for $type {
            fn into_scheme(self, engine: &Engine) -> Result<Value> {
                let $own = self;
                engine.allocate(&[], |$heap, _| $into)
            }
        }

        impl FromScheme for $type {
            fn from_scheme(value: &Value) -> Result<$type> {
                value.read($expected, |$value, $machine| $from)
            }
        }
    };
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        atom!(
            $type,
            format_args!("an exact integer that fits in {}", stringify!($type)),
            |n, heap| heap.integer(&n.into()),
            |value, _| value.to_integer()?.try_into().ok()
        );
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
atom!(f64, "a real number", |x, heap| heap.flonum(x), |value, _| value.to_number()?.to_f64().ok());
atom!(char, "a character", |c, _| Ok(c), |value, _| value.as_char());
atom!(String, "a string", |text, heap| heap.string(&text), |value, _| Some(value.as_string()?.to_text()));
atom!(Symbol, "a symbol", |symbol, heap| heap.intern(&symbol.0), |value, _| {
    Some(value.as_symbol()?.name().into())
});
atom!(Bytes, "a bytevector", |bytes, heap| heap.bytevector(&bytes.0), |value, machine| {
    Some(Bytes(value.as_bytevector()?.bytes(&machine.heap).to_vec()))
});
atom!(bool, "a boolean", |truth, _| Ok(truth), |value, _| match value.view() {
    View::Boolean(truth) => Some(truth),
    _ => None,
});

impl IntoScheme for &str {
    fn into_scheme(self, engine: &Engine) -> Result<Value> {
        engine.allocate(&[], |heap, _| heap.string(self))
    }
}

/// The unspecified value.
impl IntoScheme for () {
    fn into_scheme(self, engine: &Engine) -> Result<Value> {
        let held = engine.driver().machine().with(|machine| machine.heap.hold(runtime::Value::UNSPECIFIED));
        Ok(engine.shared.handle(held))
    }
}

/// Any value, which is ignored.
impl FromScheme for () {
    fn from_scheme(_: &Value) -> Result<()> {
        Ok(())
    }
}

impl IntoScheme for Value {
    fn into_scheme(self, _: &Engine) -> Result<Value> {
        Ok(self)
    }
}

impl IntoScheme for &Value {
    fn into_scheme(self, _: &Engine) -> Result<Value> {
        Ok(self.clone())
    }
}

impl FromScheme for Value {
    fn from_scheme(value: &Value) -> Result<Value> {
        Ok(value.clone())
    }
}

/// `None` is `#f`.
impl<T: IntoScheme> IntoScheme for Option<T> {
    fn into_scheme(self, engine: &Engine) -> Result<Value> {
        self.map_or_else(|| engine.value(false), |value| engine.value(value))
    }
}

/// `#f` is `None`.
impl<T: FromScheme> FromScheme for Option<T> {
    fn from_scheme(value: &Value) -> Result<Option<T>> {
        value.read("a value", |value, _| Some(value.is_true()))?.then(|| value.to()).transpose()
    }
}

/// An `Err` fails to convert, so one that a registered function returns is raised in Scheme.
impl<T: IntoScheme, E: fmt::Display> IntoScheme for Result<T, E> {
    fn into_scheme(self, engine: &Engine) -> Result<Value> {
        engine.value(self.map_err(Error::new)?)
    }
}

impl<A: IntoScheme, B: IntoScheme> IntoScheme for Pair<A, B> {
    fn into_scheme(self, engine: &Engine) -> Result<Value> {
        engine.allocate(&(self.0, self.1).values(engine)?, |heap, parts| heap.cons(parts[0], parts[1]))
    }
}

impl<A: FromScheme, B: FromScheme> FromScheme for Pair<A, B> {
    fn from_scheme(value: &Value) -> Result<Pair<A, B>> {
        let parts =
            value.parts("a pair", |value| value.as_pair().map(|pair| vec![pair.car(), pair.cdr()]))?;
        Ok(Pair(parts[0].to()?, parts[1].to()?))
    }
}

impl<T: IntoScheme> IntoScheme for Vector<T> {
    fn into_scheme(self, engine: &Engine) -> Result<Value> {
        engine
            .allocate(&self.0.values(engine)?, |heap, items| heap.vector(items.len(), items.iter().copied()))
    }
}

impl<T: FromScheme> FromScheme for Vector<T> {
    fn from_scheme(value: &Value) -> Result<Vector<T>> {
        let items = value.parts("a vector", |value| Some(value.as_vector()?.iter().collect()))?;
        items.iter().map(Value::to).collect::<Result<_>>().map(Vector)
    }
}

fn list(items: impl Arguments, engine: &Engine) -> Result<Value> {
    engine.allocate(&items.values(engine)?, |heap, items| heap.list(items.iter().copied()))
}

fn items_of(value: runtime::Value) -> Option<Vec<runtime::Value>> {
    match value.view() {
        View::Tuple(values) => Some(values.iter().collect()),
        _ => value.list_length().map(|_| value.cars().collect()),
    }
}

/// A list.
impl<T: IntoScheme> IntoScheme for Vec<T> {
    fn into_scheme(self, engine: &Engine) -> Result<Value> {
        list(self, engine)
    }
}

/// A list, or multiple values.
impl<T: FromScheme> FromScheme for Vec<T> {
    fn from_scheme(value: &Value) -> Result<Vec<T>> {
        value.parts("a list", items_of)?.iter().map(Value::to).collect()
    }
}

impl<T: IntoScheme> Values for Vec<T> {
    fn values(self, engine: &Engine) -> Result<Vec<Value>> {
        self.into_iter().map(|item| engine.value(item)).collect()
    }
}

macro_rules! arguments {
    ($(($($type:ident $index:tt)*))*) => {$(
        impl<$($type: IntoScheme),*> Values for ($($type,)*) {
            fn values(self, _engine: &Engine) -> Result<Vec<Value>> {
                Ok(vec![$(_engine.value(self.$index)?),*])
            }
        }
    )*};
}

macro_rules! tuples {
    ($(($($type:ident $index:tt)+))*) => {$(
        /// A list.
        impl<$($type: IntoScheme),+> IntoScheme for ($($type,)+) {
            fn into_scheme(self, engine: &Engine) -> Result<Value> {
                list(self, engine)
            }
        }

        /// A list of this length, or so many values.
        impl<$($type: FromScheme),+> FromScheme for ($($type,)+) {
            fn from_scheme(value: &Value) -> Result<Self> {
                let count = [$($index),+].len();
                let fitting = |value| items_of(value).filter(|items| items.len() == count);
                let items = value.parts(format_args!("a list of length {count}"), fitting)?;
                Ok(($(items[$index].to()?,)+))
            }
        }
    )*};
}

/// Applies a macro to each length of tuple that is supported.
macro_rules! for_tuples {
    ($macro:ident) => {
        $macro! {
            (A 0) (A 0 B 1) (A 0 B 1 C 2) (A 0 B 1 C 2 D 3) (A 0 B 1 C 2 D 3 E 4) (A 0 B 1 C 2 D 3 E 4 F 5)
            (A 0 B 1 C 2 D 3 E 4 F 5 G 6) (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7)
        }
    };
}
pub(super) use for_tuples;

arguments!(());
for_tuples!(arguments);
for_tuples!(tuples);
