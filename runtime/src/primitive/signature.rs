//! Reads a primitive's Scheme signature from the types of its Rust function, and checks calls by it.

use std::convert::Infallible;

use super::entry::{Arguments, Rest};
use crate::value::*;
use crate::{Arity, Failure, Heap, Machine, Number, Outcome, RecordType, Symbol, Type};

#[derive(Clone, Copy, Debug)]
pub struct Signature {
    /// A call returns only if its arguments have these types. The last stands for any further ones.
    parameters: &'static [Type],
    pub arity: Arity,
    pub result: Type,
}

impl Signature {
    pub const fn of<Parameters, F: Native<Parameters>>(_: &F) -> Signature {
        F::SIGNATURE
    }

    pub const fn parameters(&self) -> &'static [Type] {
        self.parameters
    }

    pub fn parameter(&self, index: usize) -> Type {
        self.parameters.get(index).or(self.parameters.last()).copied().unwrap_or(Type::NONE)
    }
}

/// The Rust type of one checked argument.
pub trait Argument: Sized {
    /// Includes every value that `from_value` accepts.
    const TYPE: Type;
    /// Completes "expected …".
    const NOUN: &'static str;

    fn from_value(value: Value) -> Option<Self>;

    #[inline]
    fn check(value: Value) -> Outcome<Self> {
        Self::from_value(value).ok_or_else(|| Failure::expected(Self::NOUN, value))
    }
}

/// An [`Argument`], an `Option` of one, or a [`Rest`] of them.
pub trait Parameter: Sized {
    const TYPE: Type;
    const REQUIRED: bool = false;
    const REST: bool = false;

    fn take(arguments: &mut Arguments, machine: &Machine) -> Outcome<Self>;
}

impl<T: Argument> Parameter for T {
    const TYPE: Type = T::TYPE;
    const REQUIRED: bool = true;

    #[inline(always)]
    fn take(arguments: &mut Arguments, machine: &Machine) -> Outcome<T> {
        T::check(arguments.required(machine))
    }
}

impl<T: Argument> Parameter for Option<T> {
    const TYPE: Type = T::TYPE;

    #[inline(always)]
    fn take(arguments: &mut Arguments, machine: &Machine) -> Outcome<Option<T>> {
        arguments.optional(machine).map(T::check).transpose()
    }
}

impl<T: Argument> Parameter for Rest<T> {
    const TYPE: Type = T::TYPE;
    const REST: bool = true;

    #[inline(always)]
    fn take(arguments: &mut Arguments, machine: &Machine) -> Outcome<Rest<T>> {
        arguments.rest(machine)
    }
}

/// A proper list, with its length.
#[derive(Clone, Copy)]
pub struct List {
    pub value: Value,
    pub length: usize,
}

/// The result of a primitive that never returns.
pub type Never = Infallible;

macro_rules! arguments {
    ($($rust:ty: $set:ident, $noun:literal, $cast:expr;)*) => {$(
        impl Argument for $rust {
            const TYPE: Type = Type::$set;
            const NOUN: &'static str = $noun;

            #[inline]
            fn from_value(value: Value) -> Option<Self> {
                let cast: fn(Value) -> Option<Self> = $cast;
                cast(value)
            }
        }
    )*};
}

arguments! {
    Value: ANY, "a value", Some;
    bool: BOOLEAN, "a boolean", |value| (value == Value::TRUE || value == Value::FALSE).then(|| value.is_true());
    usize: FIXNUM, "an exact non-negative integer", |value| value.as_fixnum()?.try_into().ok();
    u8: FIXNUM, "a byte", |value| value.as_fixnum()?.try_into().ok();
    char: CHAR, "a character", Value::as_char;
    Symbol: SYMBOL, "a symbol", Value::as_symbol;
    Number: NUMBER, "a number", Value::to_number;
    Pair: PAIR, "a pair", Value::as_pair;
    List: LIST, "a list", |value| Some(List { value, length: value.list_length()? });
    Vector: VECTOR, "a vector", Value::as_vector;
    Str: STRING, "a string", Value::as_string;
    Bytevector: BYTEVECTOR, "a bytevector", Value::as_bytevector;
    Procedure: PROCEDURE, "a procedure", Value::as_procedure;
    Record: RECORD, "a record", Value::as_record;
    RecordType: RECORD_TYPE, "a record type", Value::as_record_type;
    Location: BOX, "a variable's location", Value::as_location;
    ErrorObject: ERROR, "an error object", Value::as_error;
    PortRef: PORT, "a port", Value::as_port;
    Segment: STACK, "a captured stack", Value::as_segment;
    Ephemeron: EPHEMERON, "an entry of a weak table", Value::as_ephemeron;
}

/// The Rust type of a result.
pub trait Returned {
    const TYPE: Type;
    fn into_value(self, heap: &mut Heap) -> Outcome<Value>;
}

macro_rules! results {
    ($($rust:ty: $set:ident, $convert:expr;)*) => {$(
        impl Returned for $rust {
            const TYPE: Type = Type::$set;

            #[inline]
            fn into_value(self, heap: &mut Heap) -> Outcome<Value> {
                let convert: fn(&mut Heap, Self) -> Outcome<Value> = $convert;
                convert(heap, self)
            }
        }
    )*};
}

fn as_it_is(_: &mut Heap, view: impl Into<Value>) -> Outcome<Value> {
    Ok(view.into())
}

results! {
    Value: ANY, as_it_is;
    Never: NONE, |_, never| match never {};
    (): UNSPECIFIED, |_, ()| Ok(Value::UNSPECIFIED);
    bool: BOOLEAN, as_it_is;
    usize: FIXNUM, |_, n| Ok(Value::index(n));
    u8: FIXNUM, as_it_is;
    f64: FLONUM, Heap::flonum;
    Number: NUMBER, |heap, number| heap.number(&number);
    char: CHAR, as_it_is;
    Symbol: SYMBOL, as_it_is;
    Pair: PAIR, as_it_is;
    Vector: VECTOR, as_it_is;
    Str: STRING, as_it_is;
    String: STRING, |heap, text| Ok(heap.string(&text)?.into());
    Bytevector: BYTEVECTOR, as_it_is;
    Record: RECORD, as_it_is;
    RecordType: RECORD_TYPE, as_it_is;
    Location: BOX, as_it_is;
    ErrorObject: ERROR, as_it_is;
    PortRef: PORT, as_it_is;
    Ephemeron: EPHEMERON, as_it_is;
}

/// `None` is `#f`.
impl<T: Returned> Returned for Option<T> {
    const TYPE: Type = T::TYPE.or(Type::FALSE);

    #[inline]
    fn into_value(self, heap: &mut Heap) -> Outcome<Value> {
        self.map_or(Ok(Value::FALSE), |found| found.into_value(heap))
    }
}

/// A Rust function that can serve as a primitive.
pub trait Native<Parameters> {
    const SIGNATURE: Signature;
    fn call(&self, machine: &mut Machine, arguments: Arguments) -> Outcome<Value>;
}

macro_rules! natives {
    ($(($($P:ident)*))*) => {$(
        impl<F, R: Returned, $($P: Parameter),*> Native<($($P,)*)> for F
        where
            F: Fn(&mut Machine, $($P),*) -> Outcome<R>,
        {
            const SIGNATURE: Signature = {
                let parameters: &[Type] = &[$($P::TYPE),*];
                let most = if false $(|| $P::REST)* { None } else { Some(parameters.len()) };
                Signature { parameters, arity: Arity { least: 0 $(+ $P::REQUIRED as usize)*, most }, result: R::TYPE }
            };

            #[inline(always)]
            #[allow(non_snake_case)]
            fn call(&self, machine: &mut Machine, mut _arguments: Arguments) -> Outcome<Value> {
                $(let $P = $P::take(&mut _arguments, machine)?;)*
                self(machine, $($P),*)?.into_value(&mut machine.heap)
            }
        }
    )*};
}

natives! { () (A) (A B) (A B C) (A B C D) (A B C D E) }
