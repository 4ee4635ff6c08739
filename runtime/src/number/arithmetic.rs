//! The field operations, order and rounding.
//!
//! An inexact operand makes the result inexact, even beside an exact zero. Comparison alone never
//! rounds: it takes a flonum at its exact value, which keeps `=` and `<` transitive.

use std::borrow::Cow;
use std::cmp::Ordering;

use dashu_int::ops::{Abs, BitTest, DivRemEuclid};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::{Number, NumberError, Result, check_size};

/// Two operands, brought to the lowest level of the tower that holds both.
enum Operands<'a> {
    Integers(&'a IBig, &'a IBig),
    Ratios(Cow<'a, RBig>, Cow<'a, RBig>),
    Flonums(f64, f64),
    Complex,
}

impl<'a> Operands<'a> {
    fn of(a: &'a Number, b: &'a Number) -> Operands<'a> {
        use Number::{Complex, Flonum, Integer, Rational};
        let whole = |n: &IBig| Cow::Owned(RBig::from(n.clone()));
        match (a, b) {
            (Integer(a), Integer(b)) => Operands::Integers(a, b),
            (Integer(a), Rational(b)) => Operands::Ratios(whole(a), Cow::Borrowed(b)),
            (Rational(a), Integer(b)) => Operands::Ratios(Cow::Borrowed(a), whole(b)),
            (Rational(a), Rational(b)) => Operands::Ratios(Cow::Borrowed(a), Cow::Borrowed(b)),
            (Complex(_), _) | (_, Complex(_)) => Operands::Complex,
            (Flonum(_), _) | (_, Flonum(_)) => Operands::Flonums(a.to_complex64().re, b.to_complex64().re),
        }
    }
}

/// The ways to take a real number to an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rounding {
    Floor,
    Ceiling,
    Truncate,
    /// Ties go to the even integer.
    Nearest,
}

impl Rounding {
    pub fn of_f64(self, x: f64) -> f64 {
        match self {
            Rounding::Floor => x.floor(),
            Rounding::Ceiling => x.ceil(),
            Rounding::Truncate => x.trunc(),
            Rounding::Nearest => x.round_ties_even(),
        }
    }

    /// Whether a ratio that is not whole goes to the integer above its floor. `excess` compares its
    /// fraction with a half.
    #[inline]
    pub fn goes_up(self, is_negative: bool, floor_is_odd: bool, excess: impl FnOnce() -> Ordering) -> bool {
        match self {
            Rounding::Floor => false,
            Rounding::Ceiling => true,
            Rounding::Truncate => is_negative,
            Rounding::Nearest => excess().then(floor_is_odd.cmp(&false)).is_gt(),
        }
    }

    fn of_ratio(self, ratio: &RBig) -> IBig {
        let (floor, excess): (IBig, UBig) = ratio.numerator().div_rem_euclid(ratio.denominator().as_ibig());
        let up = self.goes_up(floor < IBig::ZERO, floor.bit(0), || (excess << 1).cmp(ratio.denominator()));
        floor + u8::from(up)
    }
}

impl Number {
    pub fn add(&self, other: &Number) -> Result<Number> {
        Ok(match Operands::of(self, other) {
            Operands::Integers(a, b) => (a + b).into(),
            Operands::Ratios(a, b) => self.check_product(other).map(|()| &*a + &*b)?.into(),
            Operands::Flonums(..) if let Some(sum) = self.beyond_flonums(other, Number::add) => sum?,
            Operands::Flonums(a, b) => (a + b).into(),
            Operands::Complex => {
                let ((a, b), (c, d)) = (self.parts(), other.parts());
                // A real has no imaginary part to add, and a zero in its place would lose a `-0.0`.
                let imaginary = match (self.is_real(), other.is_real()) {
                    (true, _) => d.clone(),
                    (_, true) => b.clone(),
                    _ => b.add(d)?,
                };
                Number::from_parts(a.add(c)?, imaginary)
            }
        })
    }

    pub fn subtract(&self, other: &Number) -> Result<Number> {
        Ok(match Operands::of(self, other) {
            Operands::Integers(a, b) => (a - b).into(),
            Operands::Ratios(a, b) => self.check_product(other).map(|()| &*a - &*b)?.into(),
            Operands::Flonums(..) if let Some(rest) = self.beyond_flonums(other, Number::subtract) => rest?,
            Operands::Flonums(a, b) => (a - b).into(),
            Operands::Complex => {
                let ((a, b), (c, d)) = (self.parts(), other.parts());
                let imaginary = if self.is_real() { d.negate() } else { b.subtract(d)? };
                Number::from_parts(a.subtract(c)?, imaginary)
            }
        })
    }

    pub fn multiply(&self, other: &Number) -> Result<Number> {
        self.check_product(other)?;
        Ok(match Operands::of(self, other) {
            Operands::Integers(a, b) => (a * b).into(),
            Operands::Ratios(a, b) if a == b => a.sqr().into(),
            Operands::Ratios(a, b) => (&*a * &*b).into(),
            Operands::Flonums(..)
                if let Some(product) = self.scaled_beyond_flonums(other, Number::multiply) =>
            {
                product?
            }
            Operands::Flonums(a, b) => (a * b).into(),
            Operands::Complex if self.is_real() => other.map_parts(|part| self.multiply(part))?,
            Operands::Complex if other.is_real() => self.map_parts(|part| part.multiply(other))?,
            Operands::Complex => {
                let ((a, b), (c, d)) = (self.parts(), other.parts());
                let real = a.multiply(c)?.subtract(&b.multiply(d)?)?;
                Number::from_parts(real, a.multiply(d)?.add(&b.multiply(c)?)?)
            }
        })
    }

    /// Dividing by an exact zero is an error, whatever the dividend.
    pub fn divide(&self, other: &Number) -> Result<Number> {
        if other.is_exact_zero() {
            return Err(NumberError::DivisionByZero);
        }
        Ok(match Operands::of(self, other) {
            Operands::Integers(a, b) => RBig::from_parts_signed(a.clone(), b.clone()).into(),
            Operands::Ratios(a, b) => self.check_product(other).map(|()| &*a / &*b)?.into(),
            Operands::Flonums(..)
                if let Some(quotient) = self.scaled_beyond_flonums(other, Number::divide) =>
            {
                quotient?
            }
            Operands::Flonums(a, b) => (a / b).into(),
            Operands::Complex if other.is_real() => self.map_parts(|part| part.divide(other))?,
            Operands::Complex if self.is_exact() && other.is_exact() => {
                let (c, d) = other.parts();
                self.multiply(&Number::from_parts(c.clone(), d.negate()))?.divide(&other.norm()?)?
            }
            Operands::Complex
                if !other.is_zero()
                    && let Some(quotient) = self.beyond_flonums(other, Number::divide) =>
            {
                quotient?.to_complex64().into()
            }
            Operands::Complex => (self.to_complex64() / other.to_complex64()).into(),
        })
    }

    pub fn negate(&self) -> Number {
        match self {
            Number::Integer(n) => Number::Integer(-n),
            Number::Rational(ratio) => Number::Rational(-ratio),
            Number::Flonum(x) => Number::Flonum(-x),
            Number::Complex(parts) => Number::from_parts(parts.0.negate(), parts.1.negate()),
        }
    }

    pub fn abs(&self) -> Result<Number> {
        match self {
            Number::Integer(n) => Ok(Number::Integer(n.abs())),
            Number::Rational(ratio) => Ok(Number::Rational(ratio.clone().abs())),
            Number::Flonum(x) => Ok(Number::Flonum(x.abs())),
            Number::Complex(_) => Err(NumberError::NotReal),
        }
    }

    /// Scheme's `=`.
    pub fn equals(&self, other: &Number) -> bool {
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        [(a, c), (b, d)].into_iter().all(|(x, y)| x.compare(y) == Ok(Some(Ordering::Equal)))
    }

    /// The order of two reals, or `None` if either is NaN.
    pub fn compare(&self, other: &Number) -> Result<Option<Ordering>> {
        Ok(match Operands::of(self, other) {
            Operands::Integers(a, b) => Some(a.cmp(b)),
            Operands::Ratios(a, b) => Some(a.cmp(&b)),
            // Rounding keeps order, so only operands that it makes equal need a closer look.
            Operands::Flonums(a, b) if a != b || self.is_exact() == other.is_exact() => a.partial_cmp(&b),
            Operands::Flonums(a, _) if self.is_infinite() => a.partial_cmp(&0.0),
            Operands::Flonums(_, b) if other.is_infinite() => 0.0.partial_cmp(&b),
            Operands::Flonums(..) => Some(self.to_ratio()?.cmp(&other.to_ratio()?)),
            Operands::Complex => return Err(NumberError::NotReal),
        })
    }

    /// `max` when `wanted` is `Greater`, and `min` when it is `Less`. A NaN wins over any number.
    pub fn extreme(&self, other: &Number, wanted: Ordering) -> Result<Number> {
        let winner = match other.compare(self)? {
            None => return Ok(f64::NAN.into()),
            Some(order) if order == wanted => other,
            Some(_) => self,
        };
        Ok(winner.clone().inexact_unless(self.is_exact() && other.is_exact()))
    }

    pub fn round(&self, rounding: Rounding) -> Result<Number> {
        match self {
            Number::Integer(_) => Ok(self.clone()),
            Number::Rational(ratio) => Ok(rounding.of_ratio(ratio).into()),
            Number::Flonum(x) => Ok(rounding.of_f64(*x).into()),
            Number::Complex(_) => Err(NumberError::NotReal),
        }
    }

    pub fn numerator(&self) -> Result<Number> {
        if self.is_integer() {
            return Ok(self.clone());
        }
        Ok(Number::from(self.to_ratio()?.into_parts().0).inexact_unless(self.is_exact()))
    }

    pub fn denominator(&self) -> Result<Number> {
        Ok(Number::from(self.to_ratio()?.into_parts().1).inexact_unless(self.is_exact()))
    }

    /// The simplest rational that differs from this number by no more than `tolerance`.
    pub fn rationalize(&self, tolerance: &Number) -> Result<Number> {
        let (x, margin) = (self.to_f64()?, tolerance.to_f64()?);
        if x.is_nan() || margin.is_nan() || (self.is_infinite() && tolerance.is_infinite()) {
            return Ok(f64::NAN.into());
        }
        if !self.is_finite() || !tolerance.is_finite() {
            return Ok(if self.is_finite() { 0.0 } else { x }.into());
        }
        self.check_product(tolerance)?;
        let (centre, radius) = (self.to_ratio()?, tolerance.to_ratio()?.abs());
        let simplest = simplest_in_words(&centre, &radius)
            .unwrap_or_else(|| simplest_between(&centre - &radius, centre + radius));
        Ok(Number::from(simplest).inexact_unless(self.is_exact() && tolerance.is_exact()))
    }

    /// The square of the magnitude.
    pub(super) fn norm(&self) -> Result<Number> {
        let (real, imaginary) = self.parts();
        real.multiply(real)?.add(&imaginary.multiply(imaginary)?)
    }

    /// The bits in the longest integer that an exact number is made of.
    pub(super) fn height(&self) -> usize {
        match self {
            Number::Integer(n) => n.bit_len(),
            Number::Rational(ratio) => ratio.numerator().bit_len().max(ratio.denominator().bit_len()),
            Number::Flonum(_) => 0,
            Number::Complex(parts) => parts.0.height().max(parts.1.height()),
        }
    }

    fn check_product(&self, other: &Number) -> Result<()> {
        check_size(self.height() + other.height())
    }

    fn map_parts(&self, operation: impl Fn(&Number) -> Result<Number>) -> Result<Number> {
        let (real, imaginary) = self.parts();
        Ok(Number::from_parts(operation(real)?, operation(imaginary)?))
    }

    /// The result of an operation, if one operand is inexact and the other would overflow or underflow as a
    /// flonum. It is rounded once, at the end. Beside an infinity or a NaN only that operand's sign counts.
    fn beyond_flonums(&self, other: &Number, operation: Operation) -> Option<Result<Number>> {
        let has_lost_part = |z: &Number| z.parts().0.is_beyond_flonums() || z.parts().1.is_beyond_flonums();
        (has_lost_part(self) || has_lost_part(other)).then(|| match (self.to_exact(), other.to_exact()) {
            (Ok(a), Ok(b)) => Ok(operation(&a, &b)?.to_inexact()),
            _ => operation(&self.sign_if_exact()?, &other.sign_if_exact()?),
        })
    }

    /// The same for a product or a quotient of reals, where that also holds beside a zero.
    fn scaled_beyond_flonums(&self, other: &Number, operation: Operation) -> Option<Result<Number>> {
        if self.is_zero() && other.is_beyond_flonums() || other.is_zero() && self.is_beyond_flonums() {
            return Some(self.sign_if_exact().and_then(|sign| operation(&sign, &other.sign_if_exact()?)));
        }
        self.beyond_flonums(other, operation)
    }

    pub(super) fn sign_if_exact(&self) -> Result<Number> {
        self.map_parts(|part| {
            Ok(if part.is_exact() && !part.is_zero() {
                if part.is_negative() { -1.0 } else { 1.0 }.into()
            } else {
                part.clone()
            })
        })
    }
}

type Operation = fn(&Number, &Number) -> Result<Number>;

/// The simplest rational in a closed interval.
fn simplest_between(low: RBig, high: RBig) -> RBig {
    if low <= RBig::ZERO && RBig::ZERO <= high {
        return RBig::ZERO;
    }
    let complexity = |ratio: &RBig| (ratio.denominator().clone(), ratio.numerator().abs());
    let inside = RBig::simplest_in(low.clone(), high.clone());
    [low, high].into_iter().fold(inside, |best, end| std::cmp::min_by_key(best, end, complexity))
}

/// The same by continued fractions, if the parts fit in words.
fn simplest_in_words(centre: &RBig, radius: &RBig) -> Option<RBig> {
    /// For positive bounds, which need not be in lowest terms.
    fn between((a, b): (u128, u128), (c, d): (u128, u128)) -> (u128, u128) {
        let (whole, left) = (a / b, a % b);
        if left == 0 || whole < c / d {
            return (whole + u128::from(left != 0), 1);
        }
        let (p, q) = between((d, c % d), (b, left));
        (whole * p + q, p)
    }
    let parts = |ratio: &RBig| {
        let (above, below) =
            (i64::try_from(ratio.numerator()).ok()?, i64::try_from(ratio.denominator()).ok()?);
        Some((u128::from(above.unsigned_abs()), u128::from(below.unsigned_abs())))
    };
    let ((a, b), (c, d)) = (parts(centre)?, parts(radius)?);
    let (middle, margin) = (a * d, c * b);
    let (p, q) =
        if middle <= margin { (0, 1) } else { between((middle - margin, b * d), (middle + margin, b * d)) };
    let simplest = RBig::from_parts(p.into(), q.into());
    Some(if *centre < RBig::ZERO { -simplest } else { simplest })
}
