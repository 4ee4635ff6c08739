//! Characters: every Unicode scalar value, with its simple case mappings.

use icu_casemap::CaseMapper;

use super::case::{Case, Traits, traits};
use super::{Comparison, Inline, Rest, Row, native, predicate};
use crate::{Failure, Machine, Outcome, Type, Value};

/// The row of a comparison of any number of characters, by their keys.
macro_rules! ordering {
    ($name:literal, $key:expr, $holds:tt) => {
        native!($name, |_: &mut Machine, first: char, rest: Rest<char>| -> Outcome<bool> {
            Ok(chained(first, rest.each(), |a, b| $key(a) $holds $key(b)))
        }, shortcut: |a, b| Some(($key(a.as_char()?) $holds $key(b.as_char()?)).into()))
        .pure()
        .total()
    };
}

/// The row of a function that is defined on every character.
macro_rules! function {
    ($name:literal, $function:expr) => {
        native!($name, |_: &mut Machine, c: char| -> Outcome<_> { Ok($function(c)) }).pure().total()
    };
}

macro_rules! class {
    ($name:literal, $class:ident) => {
        function!($name, |c| traits(c).has(Traits::$class)).inline(Inline::CharClass(Traits::$class))
    };
}

pub const TABLE: &[Row] = &[
    predicate!("char?", Type::CHAR),
    function!("char->integer", |c| c as usize).inline(Inline::CharToInteger),
    native!("integer->char", from_integer).pure().inline(Inline::IntegerToChar),
    ordering!("char=?", u32::from, ==).inline(Inline::CompareChars(Comparison::Equal)),
    ordering!("char<?", u32::from, <).inline(Inline::CompareChars(Comparison::Less)),
    ordering!("char>?", u32::from, >).inline(Inline::CompareChars(Comparison::Greater)),
    ordering!("char<=?", u32::from, <=).inline(Inline::CompareChars(Comparison::LessOrEqual)),
    ordering!("char>=?", u32::from, >=).inline(Inline::CompareChars(Comparison::GreaterOrEqual)),
    ordering!("char-ci=?", foldcase, ==).inline(Inline::CompareFolded(Comparison::Equal)),
    ordering!("char-ci<?", foldcase, <).inline(Inline::CompareFolded(Comparison::Less)),
    ordering!("char-ci>?", foldcase, >).inline(Inline::CompareFolded(Comparison::Greater)),
    ordering!("char-ci<=?", foldcase, <=).inline(Inline::CompareFolded(Comparison::LessOrEqual)),
    ordering!("char-ci>=?", foldcase, >=).inline(Inline::CompareFolded(Comparison::GreaterOrEqual)),
    class!("char-alphabetic?", ALPHABETIC),
    class!("char-numeric?", NUMERIC),
    class!("char-whitespace?", WHITESPACE),
    class!("char-upper-case?", UPPER),
    class!("char-lower-case?", LOWER),
    function!("digit-value", |c| traits(c).digit()).inline(Inline::DigitValue),
    function!("char-upcase", |c| Case::Upper.of_char(c)).inline(Inline::ChangeCase(Case::Upper)),
    function!("char-downcase", |c| Case::Lower.of_char(c)).inline(Inline::ChangeCase(Case::Lower)),
    function!("char-foldcase", foldcase).inline(Inline::ChangeCase(Case::Folded)),
    function!("%char-titlecase", |c| CaseMapper::new().simple_titlecase(c)),
];

/// Whether the relation holds between each item and the next.
#[inline]
pub(super) fn chained<T: Copy>(
    first: T,
    mut rest: impl Iterator<Item = T>,
    holds: impl Fn(T, T) -> bool,
) -> bool {
    let mut previous = first;
    rest.all(|next| holds(std::mem::replace(&mut previous, next), next))
}

fn from_integer(_: &mut Machine, code: usize) -> Outcome<char> {
    let scalar = u32::try_from(code).ok().and_then(char::from_u32);
    scalar.ok_or_else(|| Failure::expected("a Unicode scalar value", Value::index(code)))
}

fn foldcase(c: char) -> char {
    Case::Folded.of_char(c)
}
