//! What arithmetic yields, and what a comparison shows.

use thence_runtime::Type;
use thence_runtime::layout::{FIXNUM_MAX, FIXNUM_MIN};
use thence_runtime::primitive::{Comparison, Inline, Transcendental};

use crate::facts::{Fact, MAX_STEP, Sign};

const EXACT: Type = Type::EXACT_INTEGER.or(Type::RATIO);

/// The result for operands that have passed their type checks, if this operation is arithmetic.
pub fn result(inline: Inline, operands: &[Fact]) -> Option<Fact> {
    use Inline::*;
    let (&a, &b) = (operands.first()?, operands.last()?);
    let any = a.ty | b.ty;
    let (with_flonum, with_exact) = match (inline, operands.len()) {
        (OnWords(&plain), 2) => return Some(on_words(plain, a, b)),
        (MultiplyThen(&division), 4) => {
            let is_natural = operands[..3].iter().all(|fact| fact.natural_limit().is_some());
            let dividend = if is_natural { Fact::range(0, i128::MAX) } else { Fact::of(Type::EXACT_INTEGER) };
            return result(division, &[dividend, b]);
        }
        (Add | Multiply | Min | Max, 2) | (Subtract, 1 | 2) | (Abs | Square, 1) => {
            (Type::FLONUM, Type::EXACT_INTEGER | any & Type::RATIO)
        }
        (Quotient | FloorQuotient | Remainder | Modulo, 2) | (Round(_), 1) => {
            (Type::FLONUM, Type::EXACT_INTEGER)
        }
        (BitAnd | BitOr | BitXor | Shift, 2) | (BitNot, 1) => (Type::NONE, Type::EXACT_INTEGER),
        (Divide, 2) => (Type::FLONUM, EXACT),
        (Inexact, 1) if a.ty == Type::FLONUM => return Some(a),
        (Inexact, 1) if a.is_not_negative() => return Some(Fact::of(Type::FLONUM).signed(Sign::NotNegative)),
        (Inexact, 1) => (Type::FLONUM, Type::FLONUM),
        (Exact, 1) => (EXACT, EXACT),
        (Sqrt | Transcendental(self::Transcendental::Log), 1) if !is_in_domain(inline, &a) => {
            (Type::FLONUM | Type::COMPLEX, Type::NUMBER)
        }
        (Sqrt | Transcendental(_), 1) => (Type::FLONUM, Type::REAL),
        _ => return None,
    };
    let mut fact = Fact::of(if any.overlaps(Type::COMPLEX) { Type::NUMBER } else { Type::NONE });
    if any.overlaps(Type::FLONUM) {
        fact = fact.join(&Fact::of(with_flonum).signed(sign(inline, a, b)));
    }
    if a.ty.overlaps(EXACT) && b.ty.overlaps(EXACT) {
        let all_fixnums = !any.overlaps(Type::BIGNUM | Type::RATIO);
        let exact = if all_fixnums {
            on_fixnums(inline, a, b, operands.len())
        } else {
            on_naturals(inline, a, b).or_else(|| on_any_integers(inline, b))
        };
        fact = fact.join(&exact.unwrap_or(Fact::of(with_exact)));
    }
    Some(fact)
}

/// The sign of a result that is a flonum, for real operands. It may always be NaN.
fn sign(inline: Inline, a: Fact, b: Fact) -> Sign {
    use Inline::*;
    let is_not_negative = match inline {
        Abs | Square | Sqrt | Transcendental(self::Transcendental::Exp) => true,
        Add | Multiply | Min | Max | Round(_) => a.is_not_negative() && b.is_not_negative(),
        // One over minus zero is negative.
        Divide => {
            a.is_not_negative()
                && b.is_not_negative()
                && (b.sign == Sign::Positive || !b.ty.overlaps(Type::FLONUM))
        }
        _ => false,
    };
    if is_not_negative { Sign::NotNegative } else { Sign::Any }
}

/// An operation on the low words of its operands, of whose result only the low word is kept.
fn on_words(plain: Inline, a: Fact, b: Fact) -> Fact {
    let low_word = |fact: Fact| if fact.is_word() { fact } else { Fact::range(0, u64::MAX) };
    let b = if plain == Inline::Shift { b } else { low_word(b) };
    low_word(result(plain, &[low_word(a), b]).unwrap_or(Fact::ANY))
}

/// The operations that give a natural number, of any size, for those that they are given.
fn on_naturals(inline: Inline, a: Fact, b: Fact) -> Option<Fact> {
    use Inline::*;
    const ENDLESS: i128 = i128::MAX;
    let most = match (inline, a.natural_limit(), b.natural_limit()) {
        (Modulo, _, Some(m)) | (Remainder, Some(_), Some(m)) => (m - 1).max(0),
        (BitAnd, m, n) => m.into_iter().chain(n).min()?,
        (BitOr | BitXor, Some(m), Some(n)) => ENDLESS >> ((m | n).leading_zeros() - 1),
        (Add, Some(m), Some(n)) => m.saturating_add(n),
        (Multiply | Square, Some(m), Some(n)) => m.saturating_mul(n),
        (Shift, Some(m), _) if m < ENDLESS && b.is_fixnum() && b.bounds().1 <= 0 => {
            m >> (-b.bounds().1).min(127)
        }
        (Quotient, Some(m), Some(_)) if m < ENDLESS => m / i128::from(b.bounds().0.max(1)),
        (Shift, Some(_), _) | (Quotient, Some(_), Some(_)) => ENDLESS,
        _ => return None,
    };
    Some(Fact::range(0, most))
}

/// The operations whose second operand bounds the result, however large the first is.
fn on_any_integers(inline: Inline, b: Fact) -> Option<Fact> {
    let small = |fact: Fact| (fact.ty & EXACT == Type::FIXNUM).then(|| fact.bounds());
    match (inline, small(b)) {
        (Inline::Modulo, Some((low, high))) => Some(Fact::range((low + 1).min(0), (high - 1).max(0))),
        (Inline::Remainder, Some((low, high))) => {
            let most = (low.abs().max(high.abs()) - 1).max(0);
            Some(Fact::range(-most, most))
        }
        _ => None,
    }
}

/// The result if every operand is a fixnum.
pub fn on_fixnums(inline: Inline, a: Fact, b: Fact, count: usize) -> Option<Fact> {
    use Inline::*;
    let wide = |fact: Fact| (i128::from(fact.bounds().0), i128::from(fact.bounds().1));
    let ((a0, a1), (b0, b1)) = (wide(a), wide(b));
    let step = |low: i128, high: i128| (low == high && low.abs() <= MAX_STEP.into()).then_some(low as i64);
    let hull = |corners: [i128; 4]| Some(Fact::range(corners.into_iter().min()?, corners.into_iter().max()?));
    let magnitude = a0.abs().max(a1.abs());
    Some(match (inline, step(a0, a1), step(b0, b1)) {
        (Subtract, ..) if count == 1 => Fact::range(-a1, -a0),
        (Add, _, Some(step)) => a.stepped(step),
        (Add, Some(step), _) => b.stepped(step),
        (Subtract, _, Some(step)) => a.stepped(-step),
        (Add, ..) => Fact::range(a0 + b0, a1 + b1),
        (Subtract, ..) => Fact::range(a0 - b1, a1 - b0),
        (Multiply, ..) => hull([a0 * b0, a0 * b1, a1 * b0, a1 * b1])?,
        (Square, ..) => Fact::range(0, magnitude * magnitude),
        (Abs, ..) => Fact::range(0, magnitude),
        (Min, ..) => Fact::range(a0.min(b0), a1.min(b1)),
        (Max, ..) => Fact::range(a0.max(b0), a1.max(b1)),
        (Quotient, ..) if b0 > 0 => hull([a0 / b0, a0 / b1, a1 / b0, a1 / b1])?,
        (Quotient, ..) if b0 == 0 => Fact::range(a0.min(0), a1.max(0)),
        (Quotient, ..) => Fact::range(-magnitude, magnitude),
        (Remainder, ..) => {
            on_any_integers(inline, b.narrowed(Type::FIXNUM))?.bounded(&Fact::range(a0.min(0), a1.max(0)))
        }
        (Modulo, ..) => on_any_integers(inline, b.narrowed(Type::FIXNUM))?,
        (BitAnd | BitOr | BitXor, ..)
            if let Some(natural) =
                on_naturals(inline, a.narrowed(Type::FIXNUM), b.narrowed(Type::FIXNUM)) =>
        {
            natural
        }
        (BitAnd | BitOr | BitXor, ..) => Fact::of(Type::FIXNUM),
        (BitNot, ..) => Fact::range(!a1, !a0),
        (Shift, ..) if b1 < 64 => {
            let shift = |n: i128, by: i128| if by < 0 { n >> (-by).min(64) } else { n << by };
            hull([shift(a0, b0), shift(a0, b1), shift(a1, b0), shift(a1, b1)])?
        }
        (Round(_) | Exact, ..) => a.narrowed(Type::FIXNUM),
        _ => return None,
    })
}

/// Whether the result is a fixnum if every operand is.
pub fn stays_fixnum(inline: Inline, operands: &[Fact]) -> bool {
    let (a, b) = (operands[0], operands[operands.len() - 1]);
    operands.iter().all(|fact| fact.ty.overlaps(Type::FIXNUM))
        && on_fixnums(inline, a, b, operands.len()).is_some_and(Fact::is_fixnum)
}

/// Whether the operand of a root or a logarithm is a flonum for which that is real.
pub fn is_in_domain(inline: Inline, operand: &Fact) -> bool {
    operand.ty == Type::FLONUM
        && operand.sign >= if inline == Inline::Sqrt { Sign::NotNegative } else { Sign::Positive }
}

/// Whether this outcome shows the second operand to be the lesser, and by how much if they are integers.
pub fn ordering(comparison: Comparison, outcome: bool) -> Option<(bool, i64)> {
    match (comparison, outcome) {
        (Comparison::Less, true) | (Comparison::GreaterOrEqual, false) => Some((false, 1)),
        (Comparison::LessOrEqual, true) | (Comparison::Greater, false) => Some((false, 0)),
        (Comparison::Greater, true) | (Comparison::LessOrEqual, false) => Some((true, 1)),
        (Comparison::GreaterOrEqual, true) | (Comparison::Less, false) => Some((true, 0)),
        (Comparison::Equal, _) => None,
    }
}

/// What two numbers are if the comparison between them has this outcome.
pub fn compared(comparison: Comparison, outcome: bool, a: Fact, b: Fact) -> (Fact, Fact) {
    // A fixnum says something about the other side only if it is sure to be one.
    let limit =
        |fact: Fact, by: Fact, limits: Fact| if by.is_fixnum() { fact.bounded(&limits) } else { fact };
    let ordered = |less: Fact, more: Fact, gap: i64| {
        (limit(less, more, more.at_most(-gap)), limit(more, less, less.at_least(gap)))
    };
    let swapped = |(b, a): (Fact, Fact)| (a, b);
    match ordering(comparison, outcome) {
        Some((false, gap)) => ordered(a, b, gap),
        Some((true, gap)) => swapped(ordered(b, a, gap)),
        None if outcome => (limit(a, b, b), limit(b, a, a)),
        None => (other_than(a, b), other_than(b, a)),
    }
}

/// Takes a constant off the end of a range.
pub fn other_than(fact: Fact, constant: Fact) -> Fact {
    match (fact.bounds(), constant.bounds()) {
        (_, (low, high)) if low != high || !constant.is_fixnum() => fact,
        ((low, _), (n, _)) if low == n && n < FIXNUM_MAX => fact.bounded(&Fact::range(n + 1, FIXNUM_MAX)),
        ((_, high), (n, _)) if high == n && n > FIXNUM_MIN => fact.bounded(&Fact::range(FIXNUM_MIN, n - 1)),
        _ => fact,
    }
}
