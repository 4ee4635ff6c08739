//! What is known about a value: its possible types, and something more for each of several of them.

use std::fmt;

use thence_cps::Fun;
use thence_runtime::layout::{FIXNUM_MAX, FIXNUM_MIN};
use thence_runtime::primitive::Comparison;
use thence_runtime::{Datum, Literal, Literals, Number, Type};

use super::{Source, Sources};

/// A bound that stands for "this, plus whatever steps of at most [`MAX_STEP`] have added". Such a
/// counter needs 2^58 steps to leave the fixnums, which is years of doing nothing else, so it is taken
/// never to. That axiom is what keeps the counters of loops fixnums.
pub const COUNTER: i64 = 1 << 59;
pub const MAX_STEP: i64 = 2;
/// The true bound on a counter.
const BEYOND_COUNTERS: i64 = FIXNUM_MAX - (1 << 50);
/// No object has more elements than this.
pub const MAX_LENGTH: i64 = 1 << 44;

/// A bound that keeps growing jumps to the next of these.
const THRESHOLDS: [i64; 7] =
    [1, (1 << 16) - 1, (1 << 30) - 1, (1 << 32) - 1, MAX_LENGTH, COUNTER, BEYOND_COUNTERS];

/// What is known of a flonum. Each implies those before it, and only the last rules out NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sign {
    Any,
    NotNegative,
    Positive,
}

impl Sign {
    /// What an outcome of a comparison with zero shows.
    pub fn shown(comparison: Comparison, outcome: bool) -> Sign {
        match (comparison, outcome) {
            (Comparison::Greater, true) => Sign::Positive,
            (Comparison::GreaterOrEqual, true) => Sign::NotNegative,
            _ => Sign::Any,
        }
    }
}

/// What is known of a bignum. Each implies those after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Width {
    /// It is a *word*: not negative, and below 2^64.
    Word,
    /// It may be 2^64 too, so a remainder by it is a word.
    Modulus,
    Natural,
    Any,
}

impl Width {
    fn of(low: i128, high: i128) -> Width {
        let fitting = [Width::Word, Width::Modulus].into_iter().find(|width| high <= width.greatest());
        if low < FIXNUM_MIN.into() { Width::Any } else { fitting.unwrap_or(Width::Natural) }
    }

    fn greatest(self) -> i128 {
        match self {
            Width::Word => u64::MAX.into(),
            Width::Modulus => 1 << u64::BITS,
            Width::Natural | Width::Any => i128::MAX,
        }
    }
}

/// The facts form a lattice, from [`Fact::NONE`], which no value has, to [`Fact::ANY`]. A field that
/// concerns none of the possible types has the value that [`Fact::of`] gives it, so `==` is exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fact {
    pub ty: Type,
    /// The least and greatest fixnum that it may be.
    low: i64,
    high: i64,
    pub width: Width,
    pub sign: Sign,
    /// If it is a vector, string, bytevector or tuple, it has at least so many elements.
    pub least_length: i64,
    /// If it is a record, or a record type, then it is of or is this one.
    pub record: Option<Literal>,
    pub sources: Sources,
}

const RECORDS: Type = Type::RECORD.or(Type::RECORD_TYPE);
const SEQUENCES: Type = Type::VECTOR.or(Type::STRING).or(Type::BYTEVECTOR).or(Type::TUPLE).or(Type::DOUBLES);

impl Default for Fact {
    fn default() -> Fact {
        Fact::NONE
    }
}

impl Fact {
    pub const NONE: Fact = Fact::of(Type::NONE);
    pub const ANY: Fact = Fact::of(Type::ANY);

    pub const fn of(ty: Type) -> Fact {
        let sources = if ty.overlaps(Source::TYPES) { Sources::UNKNOWN } else { Sources::NONE };
        Fact {
            ty,
            low: FIXNUM_MIN,
            high: FIXNUM_MAX,
            width: Width::Any,
            sign: Sign::Any,
            least_length: 0,
            record: None,
            sources,
        }
    }

    #[inline]
    pub fn of_literal(literals: &Literals, literal: Literal) -> Fact {
        let fact = Fact::of(literals[literal].type_of());
        match &literals[literal] {
            &Datum::Fixnum(n) => Fact::range(n, n),
            Datum::RecordType(_) => Fact { record: Some(literal), ..fact },
            Datum::Vector(items) => fact.at_least_long(items.len() as i64),
            Datum::Bytevector(bytes) => fact.at_least_long(bytes.len() as i64),
            &Datum::Number(Number::Flonum(x)) if x >= 0.0 => {
                fact.signed(if x > 0.0 { Sign::Positive } else { Sign::NotNegative })
            }
            Datum::Number(Number::Integer(n)) if let Ok(n) = i128::try_from(n) => {
                Fact { width: Width::of(n, n), ..fact }
            }
            _ => fact,
        }
    }

    #[inline]
    pub fn made_at(source: Source) -> Fact {
        Fact { sources: Sources::only(source), ..Fact::of(source.kind()) }
    }

    #[inline]
    pub fn closure_of(fun: Fun) -> Fact {
        Fact::made_at(Source::closures(fun))
    }

    /// The function that it is a closure of if it is a procedure, if there is just one.
    pub fn code(&self) -> Option<Fun> {
        if let [only] = self.sources.of_type(Type::PROCEDURE).members() { only.fun() } else { None }
    }

    /// An exact integer between these bounds, which need not be fixnums.
    #[inline]
    pub fn range(low: impl Into<i128>, high: impl Into<i128>) -> Fact {
        let (low, high) = (low.into(), high.into());
        let fits = i128::from(FIXNUM_MIN) <= low && high <= i128::from(FIXNUM_MAX);
        let clamp = |bound: i128| bound.clamp(FIXNUM_MIN.into(), FIXNUM_MAX.into()) as i64;
        // Between a counter's bound and its true one there is nothing, so that comparing bounds works.
        let round = |bound: i64| if bound > COUNTER { bound.max(BEYOND_COUNTERS) } else { bound };
        let (ty, width) =
            if fits { (Type::FIXNUM, Width::Any) } else { (Type::EXACT_INTEGER, Width::of(low, high)) };
        Fact { low: -round(-clamp(low)), high: round(clamp(high)), width, ..Fact::of(ty) }
    }

    /// The greatest exact value, if all its exact values are natural numbers. `i128::MAX` is no bound.
    pub fn natural_limit(self) -> Option<i128> {
        let (is_big, (low, high)) = (self.ty.overlaps(Type::BIGNUM), self.bounds());
        let is_natural = !self.ty.overlaps(Type::RATIO)
            && (low >= 0 || !self.ty.overlaps(Type::FIXNUM))
            && (!is_big || self.width != Width::Any);
        is_natural.then(|| if is_big { self.width.greatest() } else { high.into() })
    }

    pub fn is_word(self) -> bool {
        self.ty.within(Type::EXACT_INTEGER)
            && self.natural_limit().is_some_and(|most| most <= u64::MAX.into())
    }

    /// Keeps only the words.
    pub fn among_words(self) -> Fact {
        Fact { width: Width::Word, ..self }.narrowed(Type::EXACT_INTEGER).bounded(&Fact::range(0, FIXNUM_MAX))
    }

    /// Whether it is a real number that is not below zero.
    pub fn is_not_negative(self) -> bool {
        !self.ty.overlaps(Type::COMPLEX)
            && self.natural_limit().is_some()
            && (self.sign != Sign::Any || !self.ty.overlaps(Type::FLONUM))
    }

    /// The true bounds on the value, if it is a fixnum.
    #[inline]
    pub fn bounds(self) -> (i64, i64) {
        let low = if self.low == -COUNTER { -BEYOND_COUNTERS } else { self.low };
        (low, if self.high == COUNTER { BEYOND_COUNTERS } else { self.high })
    }

    /// The sum of a fixnum and a constant of at most [`MAX_STEP`].
    pub fn stepped(self, step: i64) -> Fact {
        let moved = |bound: i64, limit: i64| if bound == limit { bound } else { bound + step };
        let (low, high) = (moved(self.low, -COUNTER), moved(self.high, COUNTER));
        // A bound that has just passed a counter's is still a counter's.
        let low = if self.low >= -COUNTER { low.max(-COUNTER) } else { low };
        Fact::range(low, if self.high <= COUNTER { high.min(COUNTER) } else { high })
    }

    pub fn at_least_long(self, length: i64) -> Fact {
        Fact { least_length: self.least_length.max(length.min(MAX_LENGTH)), ..self }.narrowed(Type::ANY)
    }

    pub fn signed(self, sign: Sign) -> Fact {
        Fact { sign: self.sign.max(sign), ..self }.narrowed(Type::ANY)
    }

    /// As a record that has been found to be of this type.
    pub fn of_record_type(self, record_type: Literal) -> Fact {
        let is_possible = self.record.is_none_or(|known| known == record_type);
        Fact { record: Some(record_type), ..self }.narrowed(if is_possible {
            Type::RECORD
        } else {
            Type::NONE
        })
    }

    #[inline]
    pub fn is_none(self) -> bool {
        self.ty == Type::NONE
    }

    #[inline]
    pub fn is_fixnum(self) -> bool {
        self.ty == Type::FIXNUM
    }

    /// The value, if there is only one that it can be.
    pub fn constant(self) -> Option<Datum> {
        Some(match self.ty {
            Type::FALSE => Datum::Boolean(false),
            Type::TRUE => Datum::Boolean(true),
            Type::NULL => Datum::Null,
            Type::UNSPECIFIED => Datum::Unspecified,
            Type::FIXNUM if self.bounds().0 == self.bounds().1 => Datum::Fixnum(self.bounds().0),
            _ => return None,
        })
    }

    /// The least fact that covers both. See [`Sources::join`] for the condition.
    #[inline]
    pub fn join(self, other: &Fact) -> Fact {
        // A fact has a say only about the types that it allows.
        let voices = |about: Type| match (self.ty.overlaps(about), other.ty.overlaps(about)) {
            (true, true) => (&self, other),
            (true, false) => (&self, &self),
            (false, _) => (other, other),
        };
        let ((a, b), flonums) = (voices(Type::FIXNUM), voices(Type::FLONUM));
        let (bignums, sequences, records) = (voices(Type::BIGNUM), voices(SEQUENCES), voices(RECORDS));
        Fact {
            ty: self.ty | other.ty,
            low: a.low.min(b.low),
            high: a.high.max(b.high),
            width: bignums.0.width.max(bignums.1.width),
            sign: flonums.0.sign.min(flonums.1.sign),
            least_length: sequences.0.least_length.min(sequences.1.least_length),
            record: records.0.record.filter(|_| records.0.record == records.1.record),
            sources: self.sources.join(&other.sources),
        }
    }

    /// Whether every value that `other` allows, this does, on the condition of [`Sources::join`].
    #[inline]
    pub fn covers(&self, other: &Fact) -> bool {
        let holds = |about: Type, is_weaker: bool| is_weaker || !other.ty.overlaps(about);
        other.ty.within(self.ty)
            && holds(Type::FIXNUM, self.low <= other.low && self.high >= other.high)
            && holds(Type::BIGNUM, self.width >= other.width)
            && holds(Type::FLONUM, self.sign <= other.sign)
            && holds(SEQUENCES, self.least_length <= other.least_length)
            && holds(RECORDS, self.record.is_none() || self.record == other.record)
            && self.sources.cover(&other.sources)
    }

    /// Moves each bound that has grown since `before` on to a threshold, so that growth ends.
    pub fn widened(mut self, before: &Fact) -> Fact {
        if before.ty.overlaps(SEQUENCES) && self.least_length < before.least_length {
            self.least_length = 0;
        }
        if before.ty.overlaps(Type::FIXNUM) {
            let next = |bound: i64| {
                // A counter that has crept past 16 bits is unlikely to stop at 30 or 32.
                let bound =
                    if (1..=MAX_STEP).contains(&(bound - THRESHOLDS[1])) { MAX_LENGTH } else { bound };
                [0].into_iter().chain(THRESHOLDS).find(|&threshold| threshold >= bound)
            };
            if self.high > before.high {
                self.high = next(self.high).unwrap_or(FIXNUM_MAX);
            }
            if self.low < before.low {
                self.low = next(-self.low).map_or(FIXNUM_MIN, |bound| -bound);
            }
        }
        self
    }

    /// Keeps only these types, and forgets what concerns the others.
    #[inline]
    pub fn narrowed(self, wanted: Type) -> Fact {
        let ty = self.ty & wanted;
        let blank = Fact::of(ty);
        let kept = |about: Type| if ty.overlaps(about) { &self } else { &blank };
        let (Fact { low, high, .. }, width) = (*kept(Type::FIXNUM), kept(Type::BIGNUM).width);
        let (sign, least_length, record) =
            (kept(Type::FLONUM).sign, kept(SEQUENCES).least_length, kept(RECORDS).record);
        Fact { ty, low, high, width, sign, least_length, record, sources: self.sources.of_type(ty) }
    }

    /// Keeps, of the fixnums, only those within the bounds of `limits`.
    #[inline]
    pub fn bounded(self, limits: &Fact) -> Fact {
        let fact = Fact { low: self.low.max(limits.low), high: self.high.min(limits.high), ..self };
        let (low, high) = fact.bounds();
        fact.narrowed(if low <= high { Type::ANY } else { Type::ANY - Type::FIXNUM })
    }

    /// Every fixnum that is at most, or at least, something in this range moved by `offset`.
    pub fn at_most(self, offset: i64) -> Fact {
        Fact::range(FIXNUM_MIN, self.stepped(offset).high)
    }

    pub fn at_least(self, offset: i64) -> Fact {
        Fact::range(self.stepped(offset).low, FIXNUM_MAX)
    }
}

impl fmt::Display for Fact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "of type {:?}", self.ty)?;
        let (low, high) = self.bounds();
        if (low, high) != (FIXNUM_MIN, FIXNUM_MAX) {
            write!(f, ", from {low} to {high}")?;
        }
        match self.width {
            Width::Word => f.write_str(", below 2^64")?,
            Width::Modulus => f.write_str(", at most 2^64")?,
            Width::Natural => f.write_str(", no negative bignum")?,
            Width::Any => {}
        }
        if self.sign != Sign::Any {
            write!(f, ", {}", if self.sign == Sign::Positive { "positive" } else { "not negative" })?;
        }
        if self.least_length > 0 {
            write!(f, ", of length at least {}", self.least_length)?;
        }
        self.record.map_or(Ok(()), |_| f.write_str(", of one record type"))
    }
}
