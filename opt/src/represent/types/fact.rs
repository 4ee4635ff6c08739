//! What is known about a value: its possible types, its range if it is a fixnum, its record type, and
//! its code if it is a procedure.

use thence_cps::{Fun, Var};
use thence_runtime::layout::{FIXNUM_MAX, FIXNUM_MIN};
use thence_runtime::{Datum, RecordType, Type};

/// A bound that stands for "this, plus whatever steps of at most [`MAX_STEP`] have added". Such a
/// counter needs 2^58 steps to leave the fixnums, which is years of doing nothing else, so it is taken
/// never to. That is the analysis's one assumption, and what keeps the counters of loops fixnums.
pub const COUNTER: i64 = 1 << 59;
pub const MAX_STEP: i64 = 2;
/// The true bound on a counter.
const BEYOND_COUNTERS: i64 = FIXNUM_MAX - (1 << 50);
/// No object has more elements than this.
pub const MAX_LENGTH: i64 = 1 << 44;

/// A bound that keeps growing jumps to the next of these.
const THRESHOLDS: [i64; 7] =
    [1, (1 << 16) - 1, (1 << 30) - 1, (1 << 32) - 1, MAX_LENGTH, COUNTER, BEYOND_COUNTERS];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fact {
    pub ty: Type,
    /// The least and greatest fixnum that it may be. Meaningless if it is never one.
    low: i64,
    high: i64,
    /// If it is a record, or a record type, then it is of or is this one.
    pub record: Option<RecordType>,
    /// If it is a procedure, it is a closure of this function.
    pub code: Option<Fun>,
    /// If it is a fixnum, it is less than the length of this object.
    pub below: Option<Var>,
}

const RECORDS: Type = Type::RECORD.or(Type::RECORD_TYPE);

impl Default for Fact {
    fn default() -> Fact {
        Fact::NONE
    }
}

impl Fact {
    pub const NONE: Fact = Fact::of(Type::NONE);
    pub const ANY: Fact = Fact::of(Type::ANY);

    pub const fn of(ty: Type) -> Fact {
        Fact { ty, low: FIXNUM_MIN, high: FIXNUM_MAX, record: None, code: None, below: None }
    }

    pub fn of_datum(datum: &Datum) -> Fact {
        match *datum {
            Datum::Fixnum(n) => Fact::range(n, n),
            Datum::RecordType(record_type) => {
                Fact { record: Some(record_type), ..Fact::of(Type::RECORD_TYPE) }
            }
            _ => Fact::of(datum.type_of()),
        }
    }

    pub fn closure_of(fun: Fun) -> Fact {
        Fact { code: Some(fun), ..Fact::of(Type::PROCEDURE) }
    }

    pub fn record(record_type: Option<RecordType>) -> Fact {
        Fact { record: record_type, ..Fact::of(Type::RECORD) }
    }

    /// An exact integer between these bounds, which need not be fixnums.
    pub fn range(low: impl Into<i128>, high: impl Into<i128>) -> Fact {
        let (low, high) = (low.into(), high.into());
        let fits = i128::from(FIXNUM_MIN) <= low && high <= i128::from(FIXNUM_MAX);
        let clamp = |bound: i128| bound.clamp(FIXNUM_MIN.into(), FIXNUM_MAX.into()) as i64;
        // Between a counter's bound and its true one there is nothing, so that comparing bounds works.
        let round = |bound: i64| if bound > COUNTER { bound.max(BEYOND_COUNTERS) } else { bound };
        let ty = if fits { Type::FIXNUM } else { Type::EXACT_INTEGER };
        Fact { low: -round(-clamp(low)), high: round(clamp(high)), ..Fact::of(ty) }
    }

    /// The true bounds on the value, if it is a fixnum.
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

    /// Without what it says of another variable, which a loop may bind anew.
    pub fn unrelated(self) -> Fact {
        Fact { below: None, ..self }
    }

    /// As an index that has been found within this object.
    pub fn indexing(self, object: Option<Var>) -> Fact {
        Fact { below: object.or(self.below), ..self }.bounded(Fact::range(0, MAX_LENGTH - 1))
    }

    pub fn is_none(self) -> bool {
        self.ty == Type::NONE
    }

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
            Type::FIXNUM if self.bounds().0 == self.bounds().1 => Datum::Fixnum(self.low),
            _ => return None,
        })
    }

    pub fn join(self, other: Fact) -> Fact {
        let (mine, theirs) = (self.ty.overlaps(Type::FIXNUM), other.ty.overlaps(Type::FIXNUM));
        let (low, high, below) = match (mine, theirs) {
            (true, true) => (
                self.low.min(other.low),
                self.high.max(other.high),
                self.below.filter(|_| self.below == other.below),
            ),
            (true, false) => (self.low, self.high, self.below),
            (false, _) => (other.low, other.high, other.below),
        };
        let (record, code) = (
            self.agreed(other, RECORDS, |fact| fact.record),
            self.agreed(other, Type::PROCEDURE, |fact| fact.code),
        );
        Fact { ty: self.ty | other.ty, low, high, record, code, below }.narrowed(Type::ANY)
    }

    /// What both facts say about the values of some types, or the one that allows such values.
    fn agreed<T: PartialEq>(self, other: Fact, about: Type, says: impl Fn(Fact) -> Option<T>) -> Option<T> {
        match (self.ty.overlaps(about), other.ty.overlaps(about)) {
            (true, true) => says(self).filter(|_| says(self) == says(other)),
            (true, false) => says(self),
            (false, _) => says(other),
        }
    }

    /// Moves each bound that has grown since `before` on to a threshold, so that growth ends.
    pub fn widened(mut self, before: Fact) -> Fact {
        if before.ty.overlaps(Type::FIXNUM) {
            let next = |bound: i64| [0].into_iter().chain(THRESHOLDS).find(|&threshold| threshold >= bound);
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
    pub fn narrowed(self, wanted: Type) -> Fact {
        let ty = self.ty & wanted;
        let fact = if ty.overlaps(Type::FIXNUM) { Fact { ty, ..self } } else { Fact::of(ty) };
        let code = self.code.filter(|_| ty.overlaps(Type::PROCEDURE));
        Fact { record: self.record.filter(|_| ty.overlaps(RECORDS)), code, ..fact }
    }

    /// Keeps, of the fixnums, only those within the bounds of `limits`.
    pub fn bounded(self, limits: Fact) -> Fact {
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
