//! What the optimizer puts for arithmetic whose high bits nothing uses. A *word* is an exact integer from
//! 0 to 2^64 - 1, and any other stands for the word that has its low bits in two's complement.

use super::arithmetic::{add, integer_value, multiply};
use super::integers::remainder;
use super::limbs::Signed;
use super::operands::ExactInteger;
use crate::layout::TAG_BITS;
use crate::number::{Division, NumberError};
use crate::primitive::{Argument, Inline, Row, native};
use crate::{Machine, Outcome, Type, Value};

struct Word(u64);

impl Argument for Word {
    const TYPE: Type = Type::EXACT_INTEGER;
    const NOUN: &'static str = ExactInteger::NOUN;

    fn from_value(value: Value) -> Option<Word> {
        let n = Signed::of(value)?;
        Some(Word(if n.negative { n.limbs()[0].wrapping_neg() } else { n.limbs()[0] }))
    }
}

struct Fixnum(i64);

impl Argument for Fixnum {
    const TYPE: Type = Type::FIXNUM;
    const NOUN: &'static str = "a fixnum";

    fn from_value(value: Value) -> Option<Fixnum> {
        value.as_fixnum().map(Fixnum)
    }
}

macro_rules! on_words {
    ($name:literal, $plain:ident, $second:ident, $function:expr) => {
        native!($name, |machine: &mut Machine, a: Word, b: $second| -> Outcome<Value> {
            integer_value(&mut machine.heap, $function(a.0, b.0).into())
        })
        .pure()
        .total()
        .returns(Type::EXACT_INTEGER)
        .inline(Inline::OnWords(&Inline::$plain))
    };
}

macro_rules! wrapping {
    ($name:literal, $plain:ident, $function:expr) => {
        native!($name, |machine: &mut Machine, a: Fixnum, b: Fixnum| -> Outcome<Value> {
            integer_value(&mut machine.heap, ($function(a.0, b.0) << TAG_BITS >> TAG_BITS).into())
        })
        .pure()
        .total()
        .returns(Type::FIXNUM)
        .inline(Inline::Wrapping(&Inline::$plain))
    };
}

/// The row of `(modulo (+ (* a b) c) m)` or its kin.
macro_rules! multiply_then {
    ($name:literal, $written:literal, $plain:ident, $division:ident) => {
        native!($name, |machine: &mut Machine,
                        a: ExactInteger,
                        b: ExactInteger,
                        c: ExactInteger,
                        m: ExactInteger|
         -> Outcome<Value> {
            let heap = &mut machine.heap;
            let product = multiply(heap, a.0, b.0)?;
            let sum = add(heap, product, c.0)?;
            remainder(heap, sum, m.0, Division::$division)
        })
        .pure()
        .returns(Type::EXACT_INTEGER)
        .stands_for($written)
        .inline(Inline::MultiplyThen(&Inline::$plain))
    };
}

pub const TABLE: &[Row] = &[
    native!("%word?", is_word).pure().total().inline(Inline::IsWord),
    on_words!("%word+", Add, Word, u64::wrapping_add),
    on_words!("%word-", Subtract, Word, u64::wrapping_sub),
    on_words!("%word*", Multiply, Word, u64::wrapping_mul),
    on_words!("%word-and", BitAnd, Word, <u64 as std::ops::BitAnd>::bitand),
    on_words!("%word-or", BitOr, Word, <u64 as std::ops::BitOr>::bitor),
    on_words!("%word-xor", BitXor, Word, <u64 as std::ops::BitXor>::bitxor),
    on_words!("%word-shift", Shift, Fixnum, shift_word),
    native!("%word-quotient", quotient)
        .pure()
        .returns(Type::EXACT_INTEGER)
        .inline(Inline::OnWords(&Inline::Quotient)),
    wrapping!("%wrapping+", Add, i64::wrapping_add),
    wrapping!("%wrapping-", Subtract, i64::wrapping_sub),
    wrapping!("%wrapping*", Multiply, i64::wrapping_mul),
    wrapping!("%wrapping-shift", Shift, shift_signed),
    multiply_then!("%multiply-modulo", "modulo", Modulo, Floor),
    multiply_then!("%multiply-remainder", "remainder", Remainder, Truncate),
];

fn is_word(_: &mut Machine, value: Value) -> Outcome<bool> {
    Ok(Signed::of(value).is_some_and(|n| !n.negative && n.limbs().len() == 1))
}

fn distance(count: i64) -> u32 {
    count.unsigned_abs().try_into().unwrap_or(u32::MAX)
}

fn shift_word(word: u64, count: i64) -> u64 {
    if count < 0 { word.unbounded_shr(distance(count)) } else { word.unbounded_shl(distance(count)) }
}

fn shift_signed(n: i64, count: i64) -> i64 {
    if count < 0 { n.unbounded_shr(distance(count)) } else { n.unbounded_shl(distance(count)) }
}

fn quotient(machine: &mut Machine, a: Word, b: Word) -> Outcome<Value> {
    integer_value(&mut machine.heap, a.0.checked_div(b.0).ok_or(NumberError::DivisionByZero)?.into())
}
