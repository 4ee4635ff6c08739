//! The numeric tower of R7RS as plain data, with no knowledge of the Scheme heap.
//!
//! Every number has one representation, so `==` is Scheme's `eqv?`. The constructors keep it so:
//! a ratio that is whole becomes an integer, and a complex number whose imaginary part is an exact
//! zero becomes a real. An exact result is never rounded; one that is too large to hold is an error.

mod arithmetic;
mod complex;
mod convert;
mod elementary;
mod integer;
mod parse;
mod power;
mod print;
#[cfg(test)]
mod tests;

use std::fmt;
use std::hash::{Hash, Hasher};

use dashu_int::{IBig, UBig};
use dashu_ratio::{RBig, Relaxed};

pub use arithmetic::Rounding;
pub use complex::Complex64;
pub use elementary::log_base;
pub use integer::Division;
pub use print::digits;

/// The most bits that an operation may put in an exact integer: some 80 million decimal digits.
///
/// Working space comes from Rust's allocator, which aborts when it fails, so an operation that can
/// grow its operands checks the size of its result against this before it starts.
pub const MAX_BITS: usize = 1 << 28;

/// The radices in which numbers can be read and written.
pub const RADICES: std::ops::RangeInclusive<u32> = 2..=36;

/// A Scheme number. Equality and hashing mean `eqv?`: `0.0` differs from `-0.0`, and NaN is NaN.
#[derive(Clone, Debug)]
pub enum Number {
    Integer(IBig),
    /// Never integral.
    Rational(RBig),
    Flonum(f64),
    /// Two reals, both exact or both inexact. The second is never an exact zero.
    Complex(Box<(Number, Number)>),
}

/// Why an operation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberError {
    DivisionByZero,
    /// The result would have more than [`MAX_BITS`] bits.
    TooLarge,
    /// An infinity or a NaN stands where a rational is needed.
    NotFinite,
    NotReal,
    NotInteger,
    /// The function has a singularity at this exact argument.
    Undefined,
    BadRadix,
}

pub type Result<T, E = NumberError> = std::result::Result<T, E>;

impl fmt::Display for NumberError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::DivisionByZero => "division by zero",
            Self::TooLarge => "the number is too large to hold",
            Self::NotFinite => "an infinity or a NaN has no exact value",
            Self::NotReal => "expected a real number",
            Self::NotInteger => "expected an integer",
            Self::Undefined => "the result is undefined",
            Self::BadRadix => "the radix must be from 2 to 36",
        })
    }
}

impl std::error::Error for NumberError {}

impl Number {
    pub const ZERO: Number = Number::Integer(IBig::ZERO);
    pub const ONE: Number = Number::Integer(IBig::ONE);

    /// `make-rectangular`.
    pub fn rectangular(real: Number, imaginary: Number) -> Result<Number> {
        if real.is_real() && imaginary.is_real() {
            Ok(Number::from_parts(real, imaginary))
        } else {
            Err(NumberError::NotReal)
        }
    }

    /// `make-polar`.
    pub fn polar(magnitude: &Number, angle: &Number) -> Result<Number> {
        let (length, turn) = (magnitude.to_f64()?, angle.to_f64()?);
        if magnitude.is_exact_zero() || angle.is_exact_zero() {
            return Ok(magnitude.clone());
        }
        Ok(Complex64::polar(length, turn).into())
    }

    /// Joins two numbers that are known to be real.
    fn from_parts(real: Number, imaginary: Number) -> Number {
        if imaginary.is_exact_zero() {
            real
        } else if real.is_exact() == imaginary.is_exact() {
            Number::Complex(Box::new((real, imaginary)))
        } else {
            Number::Complex(Box::new((real.to_inexact(), imaginary.to_inexact())))
        }
    }

    /// The real and imaginary parts.
    pub fn parts(&self) -> (&Number, &Number) {
        static ZERO: Number = Number::ZERO;
        match self {
            Number::Complex(parts) => (&parts.0, &parts.1),
            real => (real, &ZERO),
        }
    }

    pub fn is_real(&self) -> bool {
        !matches!(self, Number::Complex(_))
    }

    pub fn is_rational(&self) -> bool {
        self.is_real() && self.is_finite()
    }

    pub fn is_integer(&self) -> bool {
        match self {
            Number::Integer(_) => true,
            Number::Flonum(x) => x.fract() == 0.0,
            Number::Rational(_) | Number::Complex(_) => false,
        }
    }

    pub fn is_exact(&self) -> bool {
        !matches!(self.parts().0, Number::Flonum(_))
    }

    pub fn is_finite(&self) -> bool {
        !self.has_flonum(|x| !x.is_finite())
    }

    pub fn is_infinite(&self) -> bool {
        self.has_flonum(f64::is_infinite)
    }

    pub fn is_nan(&self) -> bool {
        self.has_flonum(f64::is_nan)
    }

    pub fn is_zero(&self) -> bool {
        match self {
            Number::Integer(n) => n.is_zero(),
            Number::Rational(_) => false,
            Number::Flonum(x) => *x == 0.0,
            Number::Complex(parts) => parts.0.is_zero() && parts.1.is_zero(),
        }
    }

    pub fn is_exact_zero(&self) -> bool {
        matches!(self, Number::Integer(n) if n.is_zero())
    }

    /// The value of an exact integer that fits.
    pub fn as_i64(&self) -> Option<i64> {
        match self {
            Number::Integer(n) => i64::try_from(n).ok(),
            _ => None,
        }
    }

    fn has_flonum(&self, test: fn(f64) -> bool) -> bool {
        let (real, imaginary) = self.parts();
        [real, imaginary].into_iter().any(|part| matches!(part, Number::Flonum(x) if test(*x)))
    }
}

/// Fails if an integer of this many bits is too large to compute.
pub fn check_size(bits: usize) -> Result<()> {
    if bits <= MAX_BITS { Ok(()) } else { Err(NumberError::TooLarge) }
}

/// The ratio of two integers that have no common factor. The library's own constructor would look
/// for one, which takes quadratic time.
#[allow(unsafe_code)]
pub fn coprime_ratio(numerator: IBig, denominator: UBig) -> RBig {
    // SAFETY: both are `repr(transparent)` over the same pair of integers, and differ only in promising
    // lowest terms. `RBig::as_relaxed` makes the opposite cast.
    unsafe { std::mem::transmute::<Relaxed, RBig>(Relaxed::from_parts(numerator, denominator)) }
}

/// The bits of a flonum, with every NaN made the same, since processors differ on which they produce.
fn identity(x: f64) -> u64 {
    if x.is_nan() { f64::NAN.to_bits() } else { x.to_bits() }
}

impl PartialEq for Number {
    fn eq(&self, other: &Number) -> bool {
        match (self, other) {
            (Number::Integer(a), Number::Integer(b)) => a == b,
            (Number::Rational(a), Number::Rational(b)) => a == b,
            (Number::Flonum(a), Number::Flonum(b)) => identity(*a) == identity(*b),
            (Number::Complex(a), Number::Complex(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Number {}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        match self {
            Number::Integer(n) => n.hash(state),
            Number::Rational(ratio) => ratio.hash(state),
            Number::Flonum(x) => identity(*x).hash(state),
            Number::Complex(parts) => parts.hash(state),
        }
    }
}

impl From<i64> for Number {
    fn from(n: i64) -> Number {
        Number::Integer(n.into())
    }
}

impl From<f64> for Number {
    fn from(x: f64) -> Number {
        Number::Flonum(x)
    }
}

impl From<IBig> for Number {
    fn from(n: IBig) -> Number {
        Number::Integer(n)
    }
}

impl From<UBig> for Number {
    fn from(n: UBig) -> Number {
        Number::Integer(n.into())
    }
}

impl From<RBig> for Number {
    fn from(ratio: RBig) -> Number {
        if ratio.is_int() { Number::Integer(ratio.into_parts().0) } else { Number::Rational(ratio) }
    }
}

impl From<Complex64> for Number {
    fn from(z: Complex64) -> Number {
        Number::Complex(Box::new((z.re.into(), z.im.into())))
    }
}
