//! The transcendental functions, with the branch cuts of R7RS section 6.2.6.
//!
//! A real argument gives a real result wherever there is one. The result is inexact, except at the
//! one exact argument where the function is rational, as in `(exp 0)` and `(acos 1)`.

use std::cmp::Ordering;
use std::f64::consts::{LN_2, PI};

use dashu_int::ops::{BitTest, UnsignedAbs};

use super::convert::nearest_flonum;
use super::{Complex64, Number, NumberError, Result};

/// The common bases have functions of their own, which are exact at their powers.
pub fn log_base(x: f64, base: f64) -> f64 {
    match base {
        2.0 => x.log2(),
        10.0 => x.log10(),
        _ => x.ln() / base.ln(),
    }
}

impl Number {
    pub fn exp(&self) -> Number {
        if self.is_exact_zero() { Number::ONE } else { self.entire(f64::exp, Complex64::exp) }
    }

    pub fn sin(&self) -> Number {
        if self.is_exact_zero() { Number::ZERO } else { self.entire(f64::sin, Complex64::sin) }
    }

    pub fn cos(&self) -> Number {
        if self.is_exact_zero() { Number::ONE } else { self.entire(f64::cos, Complex64::cos) }
    }

    pub fn tan(&self) -> Number {
        if self.is_exact_zero() { Number::ZERO } else { self.entire(f64::tan, Complex64::tan) }
    }

    pub fn asin(&self) -> Number {
        if self.is_exact_zero() { Number::ZERO } else { self.inverse_circular(f64::asin, Complex64::asin) }
    }

    pub fn acos(&self) -> Number {
        if *self == Number::ONE { Number::ZERO } else { self.inverse_circular(f64::acos, Complex64::acos) }
    }

    pub fn atan(&self) -> Result<Number> {
        let (real, imaginary) = self.parts();
        if self.is_exact_zero() {
            Ok(Number::ZERO)
        } else if !real.is_exact_zero() {
            Ok(self.entire(f64::atan, Complex64::atan))
        } else if imaginary.abs()? == Number::ONE {
            Err(NumberError::Undefined)
        } else {
            // Above i the cut belongs to the right half plane, and below -i to the left.
            let y = imaginary.to_f64()?;
            Ok(Complex64::new(if y < -1.0 { -0.0 } else { 0.0 }, y).atan().into())
        }
    }

    /// The angle of the point whose ordinate is `self`: `(atan self x)`.
    pub fn atan2(&self, x: &Number) -> Result<Number> {
        let point = Number::rectangular(x.clone(), self.clone())?;
        match (x.is_exact() && self.is_exact(), point.is_zero()) {
            (true, true) => Err(NumberError::Undefined),
            (true, false) => Ok(point.angle()),
            (false, _) if self.is_beyond_flonums() || x.is_beyond_flonums() => {
                match (self.to_exact(), x.to_exact()) {
                    (Ok(y), Ok(x)) if !y.is_zero() && !x.is_zero() => Ok(y.atan2(&x)?.to_inexact()),
                    _ => self.sign_if_exact()?.atan2(&x.sign_if_exact()?),
                }
            }
            (false, _) => Ok(self.to_f64()?.atan2(x.to_f64()?).into()),
        }
    }

    pub fn log(&self) -> Number {
        if *self == Number::ONE {
            return Number::ZERO;
        }
        let (mantissa, exponent) = self.normalized();
        let shift = exponent as f64 * LN_2;
        if self.is_real() && (mantissa.re.is_sign_positive() || mantissa.re.is_nan()) {
            return (mantissa.re.ln() + shift).into();
        }
        let log = mantissa.ln();
        Complex64::new(log.re + shift, log.im).into()
    }

    /// The logarithm to a given base.
    pub fn log_base(&self, base: &Number) -> Result<Number> {
        match (self.to_f64(), base.to_f64()) {
            (Ok(x), Ok(base @ (2.0 | 10.0))) if x > 0.0 && x.is_normal() => Ok(log_base(x, base).into()),
            _ => self.log().divide(&base.log()),
        }
    }

    pub fn magnitude(&self) -> Result<Number> {
        match self {
            Number::Complex(_) if self.is_exact() => self.norm()?.sqrt(),
            Number::Complex(_) => Ok(self.to_complex64().magnitude().into()),
            real => real.abs(),
        }
    }

    pub fn angle(&self) -> Number {
        match self {
            Number::Flonum(_) | Number::Complex(_) => self.normalized().0.angle().into(),
            _ if self.is_negative() => PI.into(),
            _ => Number::ZERO,
        }
    }

    pub(super) fn is_negative(&self) -> bool {
        self.compare(&Number::ZERO) == Ok(Some(Ordering::Less))
    }

    /// This number as `mantissa * 2^exponent`. The exponent is even, and is zero unless the number is
    /// exact and outside the range of flonums.
    pub(super) fn normalized(&self) -> (Complex64, i64) {
        let rounded = self.to_complex64();
        let (real, imaginary) = self.parts();
        if !self.is_exact() || self.is_zero() || rounded.re.abs().max(rounded.im.abs()).is_normal() {
            return (rounded, 0);
        }
        let parts = [real, imaginary].map(|part| part.to_ratio().expect("the parts are exact reals"));
        let sizes = parts.iter().filter(|part| !part.is_zero());
        let size = sizes.map(|part| part.numerator().bit_len() as i64 - part.denominator().bit_len() as i64);
        let exponent = size.max().unwrap_or(0) & !1;
        let [re, im] = parts.map(|part| {
            let numerator = part.numerator().unsigned_abs() << (-exponent).max(0) as usize;
            part.sign() * nearest_flonum(&numerator, &(part.denominator() << exponent.max(0) as usize))
        });
        (Complex64::new(re, im), exponent)
    }

    /// Applies a function that is real on the whole real line.
    fn entire(&self, real: fn(f64) -> f64, complex: fn(Complex64) -> Complex64) -> Number {
        let z = self.to_complex64();
        if self.is_real() { real(z.re).into() } else { complex(z).into() }
    }

    /// Applies a function that is real from -1 to 1. Beyond 1 its cut belongs to the lower half plane,
    /// and beyond -1 to the upper.
    fn inverse_circular(&self, real: fn(f64) -> f64, complex: fn(Complex64) -> Complex64) -> Number {
        match self.to_f64() {
            Ok(x) if x.abs() > 1.0 => complex(Complex64::new(x, 0.0_f64.copysign(-x))).into(),
            _ => self.entire(real, complex),
        }
    }
}
