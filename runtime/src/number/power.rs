//! Powers and roots, which are exact whenever the operands are and the result is rational.
//!
//! The size of an exact power is estimated first, so that one too large to hold fails at once.

use dashu_int::ops::{BitTest, SquareRootRem, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::convert::nearest_flonum;
use super::{Complex64, Number, NumberError, Result, check_size, coprime_ratio};

impl Number {
    /// The principal square root: its real part is positive, or is zero with the other not negative.
    pub fn sqrt(&self) -> Result<Number> {
        match self {
            _ if self.is_negative() => Ok(Number::from_parts(Number::ZERO, self.negate().sqrt()?)),
            Number::Flonum(x) => Ok(x.sqrt().into()),
            Number::Integer(_) | Number::Rational(_) => Ok(ratio_sqrt(&self.to_ratio()?)),
            Number::Complex(_) => {
                if let Some(root) = self.exact_complex_sqrt()? {
                    return Ok(root);
                }
                let (mantissa, exponent) = self.normalized();
                let root = mantissa.sqrt().scale(((exponent / 2) as f64).exp2());
                Ok(Complex64::new(root.re, if root.re == 0.0 { root.im.abs() } else { root.im }).into())
            }
        }
    }

    fn exact_complex_sqrt(&self) -> Result<Option<Number>> {
        let (real, imaginary) = self.parts();
        let (magnitude, two) = (self.magnitude()?, Number::from(2));
        if !magnitude.is_exact() {
            return Ok(None);
        }
        let root_real = magnitude.add(real)?.divide(&two)?.sqrt()?;
        let root_imaginary = imaginary.divide(&root_real.multiply(&two)?)?;
        Ok(root_real.is_exact().then(|| Number::from_parts(root_real, root_imaginary)))
    }

    pub fn expt(&self, exponent: &Number) -> Result<Number> {
        match (self, exponent) {
            (Number::Flonum(x), _) if exponent.as_i64() == Some(2) => Ok((x * x).into()),
            (Number::Flonum(x), Number::Integer(n)) => {
                // The parity comes from the integer, since a large one may round to an even flonum.
                let power = x.abs().powf(exponent.to_f64()?);
                Ok(if n.bit(0) { power.copysign(*x) } else { power }.into())
            }
            (_, Number::Integer(n)) => self.integer_power(n),
            (_, Number::Rational(ratio)) if self.is_exact() => match self.exact_root(ratio.denominator())? {
                Some(root) => root.integer_power(ratio.numerator()),
                None => self.inexact_power(exponent),
            },
            _ if *self == Number::ONE && exponent.is_exact() => Ok(Number::ONE),
            _ => self.inexact_power(exponent),
        }
    }

    fn integer_power(&self, exponent: &IBig) -> Result<Number> {
        if *exponent < IBig::ZERO {
            return Number::ONE.divide(self)?.integer_power(&-exponent);
        }
        let mut count = exponent.unsigned_abs();
        if self.is_exact() && self.height() <= 1 && self.norm()?.height() <= 1 && count > UBig::from(4_u8) {
            // The powers of 0, ±1 and ±i repeat.
            count = UBig::from(4 + count % 4_u8);
        }
        if !self.is_exact() {
            return self.power_by_squaring(&count);
        }
        let count = usize::try_from(count).map_err(|_| NumberError::TooLarge)?;
        let check = |bits_per_factor: f64| check_size((bits_per_factor * count as f64) as usize);
        match self {
            Number::Integer(n) => check(log2(&n.unsigned_abs())).map(|()| n.pow(count).into()),
            Number::Rational(ratio) => {
                check(log2(&ratio.numerator().unsigned_abs()).max(log2(ratio.denominator())))?;
                Ok(ratio.pow(count as isize).into())
            }
            _ => check(2.0 * self.height() as f64).and_then(|()| self.power_by_squaring(&count.into())),
        }
    }

    fn power_by_squaring(&self, count: &UBig) -> Result<Number> {
        let one = Number::ONE.inexact_unless(self.is_exact());
        (0..count.bit_len()).rev().try_fold(one, |power, place| {
            let square = power.multiply(&power)?;
            if count.bit(place) { square.multiply(self) } else { Ok(square) }
        })
    }

    /// The principal root of an exact number, if it is exact.
    fn exact_root(&self, degree: &UBig) -> Result<Option<Number>> {
        if *degree == UBig::from(2_u8) {
            return Ok(Some(self.sqrt()?).filter(Number::is_exact));
        }
        if !self.is_real() || self.is_negative() {
            return Ok(None);
        }
        let (numerator, denominator) = self.to_ratio()?.into_parts();
        let degree = usize::try_from(degree).unwrap_or(usize::MAX);
        let root = |n: UBig| match n.bit_len() {
            0 | 1 => Some(n),
            bits if bits <= degree => None,
            _ => Some(floor_root(&n, degree)).filter(|root| root.pow(degree) == n),
        };
        let roots = root(numerator.unsigned_abs()).zip(root(denominator));
        Ok(roots.map(|(above, below)| coprime_ratio(above.into(), below).into()))
    }

    fn inexact_power(&self, exponent: &Number) -> Result<Number> {
        if self.is_real() && exponent.is_real() {
            let (x, y) = (self.to_f64()?, exponent.to_f64()?);
            // A power of zero or of an infinity depends on the sign of the exponent, however small that is.
            let y = if y == 0.0 && !exponent.is_zero() { f64::MIN_POSITIVE.copysign(y) } else { y };
            let whole = exponent.is_integer() || !exponent.is_finite();
            if whole || !self.is_negative() {
                if !self.is_beyond_flonums() {
                    return Ok(x.powf(y).into());
                }
                let (mantissa, scale) = self.normalized();
                let sign = x.signum().powf(y);
                return Ok((sign * ((mantissa.re.abs().log2() + scale as f64) * y).exp2()).into());
            }
        }
        if self.is_zero() {
            let exact = self.is_exact() && exponent.is_exact();
            return match exponent.to_complex64().re {
                _ if exponent.is_zero() => Ok(1.0.into()),
                real if real > 0.0 => Ok(Number::ZERO.inexact_unless(exact)),
                _ => Err(NumberError::Undefined),
            };
        }
        if exponent.is_integer() {
            return self.to_inexact().expt(&exponent.to_exact()?);
        }
        Ok(self.log().to_inexact().multiply(exponent)?.exp())
    }
}

/// The square root of a ratio that is not negative: exact, or else correctly rounded.
fn ratio_sqrt(ratio: &RBig) -> Number {
    let (numerator, denominator) = (ratio.numerator().unsigned_abs(), ratio.denominator());
    let exact = |n: &UBig| Some(n.sqrt_rem()).filter(|(_, rest)| rest.is_zero()).map(|(root, _)| root);
    if let Some((above, below)) = exact(&numerator).zip(exact(denominator)) {
        return coprime_ratio(above.into(), below).into();
    }
    // With 64 bits of the root, a last bit of one stands for the endless digits that follow.
    let places = (denominator.bit_len() + 128).saturating_sub(numerator.bit_len()).div_ceil(2);
    let (root, _) = ((numerator << (2 * places)) / denominator).sqrt_rem();
    nearest_flonum(&(root | 1_u8), &(UBig::ONE << places)).into()
}

/// The greatest integer whose power `degree` is at most `n`, which is positive.
fn floor_root(n: &UBig, degree: usize) -> UBig {
    // Newton's method crawls unless it starts close, so the root's upper half is found first.
    let half = n.bit_len() / degree / 2;
    let mut root = if half < 16 {
        UBig::from((log2(n) / degree as f64).exp2() as u64 + 2)
    } else {
        (floor_root(&(n >> (half * degree)), degree) + 1_u8) << half
    };
    loop {
        let next = (&root * (degree - 1) + n / root.pow(degree - 1)) / degree;
        if next >= root {
            return root;
        }
        root = next;
    }
}

fn log2(n: &UBig) -> f64 {
    let excess = n.bit_len().saturating_sub(u64::BITS as usize);
    (n >> excess).to_f64().value().log2() + excess as f64
}
