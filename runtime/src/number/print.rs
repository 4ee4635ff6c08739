//! Writing numbers, in text that reads back as the same number in the same radix.
//!
//! A flonum takes the fewest digits that identify it. In radix ten it has an exponent when it is
//! below 1e-7 or from 1e21 up. No other radix has exponents, so there it is written out in full.

use std::fmt::{self, Write};

use dashu_int::UBig;
use dashu_int::ops::DivRem;

use super::convert::{decompose, nearest_flonum};
use super::{Number, RADICES};

impl Number {
    /// `number->string`. The radix must be among [`RADICES`].
    pub fn to_string_radix(&self, radix: u32) -> String {
        assert!(RADICES.contains(&radix), "radix {radix} is out of range");
        InRadix(self, radix as u8).to_string()
    }
}

/// Writes an integer at the end of a buffer, and returns that part.
#[inline]
pub fn digits(n: i64, radix: u32, buffer: &mut [u8; 65]) -> &[u8] {
    let (mut rest, mut start) = (n.unsigned_abs(), buffer.len());
    while rest > 0 || start == buffer.len() {
        // Dividing by a constant is a multiplication.
        let next = if radix == 10 { rest / 10 } else { rest / u64::from(radix) };
        start -= 1;
        buffer[start] = b"0123456789abcdefghijklmnopqrstuvwxyz"[(rest - next * u64::from(radix)) as usize];
        rest = next;
    }
    if n < 0 {
        start -= 1;
        buffer[start] = b'-';
    }
    &buffer[start..]
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        InRadix(self, 10).fmt(f)
    }
}

struct InRadix<'a>(&'a Number, u8);

impl fmt::Display for InRadix<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let InRadix(number, radix) = *self;
        match number {
            Number::Integer(n) => write!(f, "{}", n.in_radix(radix)),
            Number::Rational(ratio) => {
                write!(f, "{}/{}", ratio.numerator().in_radix(radix), ratio.denominator().in_radix(radix))
            }
            Number::Flonum(x) => write_flonum(f, *x, radix),
            Number::Complex(parts) => write_complex(f, &parts.0, &parts.1, radix),
        }
    }
}

fn write_complex(f: &mut fmt::Formatter<'_>, real: &Number, imaginary: &Number, radix: u8) -> fmt::Result {
    // Where `i` is a digit, `+2i` alone would be an integer.
    if !real.is_exact_zero() || 'i'.is_digit(radix.into()) {
        write!(f, "{}", InRadix(real, radix))?;
    }
    match InRadix(imaginary, radix).to_string().as_str() {
        "1" => f.write_str("+i"),
        "-1" => f.write_str("-i"),
        signed if signed.starts_with(['+', '-']) => write!(f, "{signed}i"),
        unsigned => write!(f, "+{unsigned}i"),
    }
}

fn write_flonum(f: &mut fmt::Formatter<'_>, x: f64, radix: u8) -> fmt::Result {
    if x.is_nan() {
        return f.write_str("+nan.0");
    }
    if x.is_infinite() {
        return f.write_str(if x < 0.0 { "-inf.0" } else { "+inf.0" });
    }
    if x.is_sign_negative() {
        f.write_char('-')?;
    }
    match x.abs() {
        0.0 => f.write_str("0.0"),
        x if radix != 10 => write_positional(f, x, radix),
        x if (1e-7..1e21).contains(&x) => write!(f, "{x}{}", if x.fract() == 0.0 { ".0" } else { "" }),
        x => write_scientific(f, x),
    }
}

fn write_scientific(f: &mut fmt::Formatter<'_>, x: f64) -> fmt::Result {
    let text = format!("{x:e}");
    let (digits, exponent) = text.split_once('e').ok_or(fmt::Error)?;
    let point = if digits.contains('.') { "" } else { ".0" };
    let sign = if exponent.starts_with('-') { "" } else { "+" };
    write!(f, "{digits}{point}e{sign}{exponent}")
}

/// Writes the whole part exactly, then digits of the fraction until they identify `x`.
fn write_positional(f: &mut fmt::Formatter<'_>, x: f64, radix: u8) -> fmt::Result {
    let (significand, exponent) = decompose(x);
    let unit = UBig::ONE << (-exponent).max(0) as usize;
    let mut scaled = UBig::from(significand) << exponent.max(0) as usize;
    let mut scale = UBig::ONE;
    let mut places = 0;
    let digits = loop {
        scaled *= radix;
        scale *= radix;
        places += 1;
        let (below, remainder) = (&scaled).div_rem(&unit);
        let nearest = below + u8::from(remainder << 1 > unit);
        if nearest_flonum(&nearest, &scale) == x {
            break nearest;
        }
    };
    let (whole, fraction) = digits.div_rem(scale);
    let whole = whole.in_radix(radix).to_string();
    // In a radix where these are digits, a leading zero tells the flonum from its namesake.
    let guard = if whole == "inf" || whole == "nan" { "0" } else { "" };
    write!(f, "{guard}{whole}.{:0>places$}", fraction.in_radix(radix).to_string())
}
