//! Inexact complex arithmetic, on a pair of machine floats.
//!
//! The sign of a zero part says from which side a branch cut is approached. The inverse functions
//! follow Kahan, "Branch Cuts for Complex Elementary Functions" (1987), and division follows Smith,
//! "Algorithm 116" (1962). Both avoid intermediate results that overflow or cancel.

use std::f64::consts::{FRAC_PI_2, LN_2};
use std::ops::{Add, Div, Mul, Neg, Sub};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Complex64 {
    pub re: f64,
    pub im: f64,
}

impl Complex64 {
    pub const fn new(re: f64, im: f64) -> Self {
        Self { re, im }
    }

    pub fn polar(magnitude: f64, angle: f64) -> Self {
        // An infinite magnitude times the sine of zero would be NaN.
        let im = if angle == 0.0 { angle * magnitude.signum() } else { magnitude * angle.sin() };
        Self::new(magnitude * angle.cos(), im)
    }

    #[inline]
    pub fn magnitude(self) -> f64 {
        // The slow care of `hypot` is needed only where a square overflows or underflows.
        match self.re * self.re + self.im * self.im {
            norm @ 1e-280..1e280 => norm.sqrt(),
            _ => self.re.hypot(self.im),
        }
    }

    pub fn angle(self) -> f64 {
        self.im.atan2(self.re)
    }

    pub fn scale(self, factor: f64) -> Self {
        Self::new(self.re * factor, self.im * factor)
    }

    pub fn sqrt(self) -> Self {
        let Self { re, im } = self;
        let size = re.abs().max(im.abs());
        if im.is_infinite() {
            return Self::new(f64::INFINITY, im);
        } else if re == 0.0 && im == 0.0 {
            return Self::new(0.0, im);
        } else if size.is_finite() && size > f64::MAX / 4.0 {
            return self.scale(0.25).sqrt().scale(2.0);
        } else if size > 0.0 && size < f64::MIN_POSITIVE {
            return self.scale(f64::EPSILON.powi(-2)).sqrt().scale(f64::EPSILON);
        }
        let larger = ((re.abs() + self.magnitude()) / 2.0).sqrt();
        let smaller = im.abs() / (2.0 * larger);
        let (real, imaginary) = if re >= 0.0 { (larger, smaller) } else { (smaller, larger) };
        Self::new(real, imaginary.copysign(im))
    }

    pub fn exp(self) -> Self {
        Self::polar(self.re.exp(), self.im)
    }

    pub fn ln(self) -> Self {
        let (small, large) = (self.re.abs().min(self.im.abs()), self.re.abs().max(self.im.abs()));
        let re = match self.magnitude() {
            0.5..2.0 => ((large - 1.0) * (large + 1.0) + small * small).ln_1p() / 2.0,
            f64::INFINITY => self.scale(0.5).magnitude().ln() + LN_2,
            magnitude => magnitude.ln(),
        };
        Self::new(re, self.angle())
    }

    pub fn sin(self) -> Self {
        Self::new(self.re.sin() * self.im.cosh(), self.re.cos() * self.im.sinh())
    }

    pub fn cos(self) -> Self {
        Self::new(self.re.cos() * self.im.cosh(), -self.re.sin() * self.im.sinh())
    }

    pub fn tan(self) -> Self {
        // Beyond this the result is ±i to every digit, and the square of the sine may overflow.
        if self.im.abs() > 175.0 {
            return Self::new(0.0_f64.copysign(self.re.tan()), self.im.signum());
        }
        let (tan, sinh) = (self.re.tan(), self.im.sinh());
        let secant_squared = 1.0 + tan * tan;
        let divisor = 1.0 + secant_squared * sinh * sinh;
        Self::new(tan / divisor, secant_squared * self.im.cosh() * sinh / divisor)
    }

    pub fn asin(self) -> Self {
        let (below, above) = self.roots_around_one();
        Self::new(self.re.atan2((below * above).re), (below.re * above.im - below.im * above.re).asinh())
    }

    pub fn acos(self) -> Self {
        let (below, above) = self.roots_around_one();
        Self::new(2.0 * below.re.atan2(above.re), (above.re * below.im - above.im * below.re).asinh())
    }

    /// The square roots of `1 - z` and `1 + z`.
    fn roots_around_one(self) -> (Self, Self) {
        (Self::new(1.0 - self.re, -self.im).sqrt(), Self::new(1.0 + self.re, self.im).sqrt())
    }

    pub fn atan(self) -> Self {
        let (x, y) = (self.re, self.im.abs());
        if self.magnitude() > f64::MAX.sqrt() / 4.0 {
            let im = if self.magnitude().is_finite() { y / self.magnitude() / self.magnitude() } else { 0.0 };
            return Self::new(FRAC_PI_2.copysign(x), im.copysign(self.im));
        }
        let re = (2.0 * x).atan2((1.0 - y) * (1.0 + y) - x * x) / 2.0;
        let im = (4.0 * y / ((1.0 - y) * (1.0 - y) + x * x)).ln_1p() / 4.0;
        Self::new(re, im.copysign(self.im))
    }
}

impl Neg for Complex64 {
    type Output = Self;
    fn neg(self) -> Self {
        Self::new(-self.re, -self.im)
    }
}

impl Add for Complex64 {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.re + other.re, self.im + other.im)
    }
}

impl Sub for Complex64 {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.re - other.re, self.im - other.im)
    }
}

impl Mul for Complex64 {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::new(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)
    }
}

impl Div for Complex64 {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let (Self { re: a, im: b }, Self { re: c, im: d }) = (self, other);
        if d == 0.0 {
            Self::new(a / c, b / c)
        } else if c.abs() >= d.abs() {
            let (ratio, divisor) = (d / c, c + d * (d / c));
            Self::new((a + b * ratio) / divisor, (b - a * ratio) / divisor)
        } else {
            let (ratio, divisor) = (c / d, d + c * (c / d));
            Self::new((a * ratio + b) / divisor, (b * ratio - a) / divisor)
        }
    }
}
