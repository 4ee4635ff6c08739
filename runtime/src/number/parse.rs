//! Reading numbers, by the grammar of R7RS section 7.1.1.
//!
//! The whole text is matched before any value is computed, so that a symbol such as `1/0x` is never
//! an error. Three extensions: a point may appear in any radix, which lets every flonum read back,
//! the exponent markers `s`, `f`, `d` and `l` of R5RS mean the same as `e`, and a decimal may have a width.

use dashu_int::UBig;
use dashu_ratio::RBig;

use super::convert::nearest_flonum;
use super::{Number, NumberError, RADICES, Result, check_size};

/// Beyond this, a dozen characters of input would take seconds to read.
const MAX_EXACT_EXPONENT: usize = 100_000;

const EXPONENT_MARKERS: [char; 10] = ['e', 's', 'f', 'd', 'l', 'E', 'S', 'F', 'D', 'L'];

impl Number {
    /// Reads `text`, in `radix` unless it has a prefix that names another.
    ///
    /// Gives `None` for text that is not a number, and an error for a number that has no value,
    /// such as `1/0` or `#e1e999999999`.
    pub fn parse(text: &str, radix: u32) -> Result<Option<Number>> {
        if !RADICES.contains(&radix) {
            return Err(NumberError::BadRadix);
        }
        if let Ok(small) = i64::from_str_radix(text, radix) {
            return Ok(Some(small.into()));
        }
        // With a point in it, and no letter, the text means the same to Rust.
        let is_plain = |byte: u8| byte.is_ascii_digit() || b".-".contains(&byte);
        if radix == 10 && text.bytes().all(is_plain) && text.bytes().any(|byte| byte == b'.') {
            return Ok(text.parse::<f64>().ok().map(Number::from));
        }
        let Some((notation, body)) = Notation::from_prefix(text, radix) else { return Ok(None) };
        notation.number(body).map(|literal| notation.value(literal)).transpose()
    }
}

/// What the prefix of a number says.
#[derive(Clone, Copy)]
struct Notation {
    radix: u32,
    exact: Option<bool>,
}

enum Literal<'text> {
    Real(Real<'text>),
    Rectangular(Real<'text>, Real<'text>),
    Polar(Real<'text>, Real<'text>),
}

struct Real<'text> {
    negative: bool,
    magnitude: Magnitude<'text>,
}

enum Magnitude<'text> {
    Integer(&'text str),
    Ratio(&'text str, &'text str),
    Positional { whole: &'text str, fraction: &'text str, exponent: i64 },
    NotFinite(f64),
}

impl Notation {
    fn from_prefix(mut text: &str, default_radix: u32) -> Option<(Notation, &str)> {
        let (mut radix, mut exact) = (None, None);
        while let [b'#', letter, ..] = text.as_bytes() {
            let repeated = match letter.to_ascii_lowercase() {
                b'b' => radix.replace(2).is_some(),
                b'o' => radix.replace(8).is_some(),
                b'd' => radix.replace(10).is_some(),
                b'x' => radix.replace(16).is_some(),
                b'e' => exact.replace(true).is_some(),
                b'i' => exact.replace(false).is_some(),
                _ => return None,
            };
            if repeated {
                return None;
            }
            text = &text[2..];
        }
        Some((Notation { radix: radix.unwrap_or(default_radix), exact }, text))
    }

    fn number(self, text: &str) -> Option<Literal<'_>> {
        if let Some(real) = self.real(text) {
            return Some(Literal::Real(real));
        }
        if let Some((magnitude, angle)) = text.split_once('@') {
            return Some(Literal::Polar(self.real(magnitude)?, self.real(angle)?));
        }
        let text = text.strip_suffix(['i', 'I'])?;
        // The imaginary part starts at the last sign, or at the one before if that is its exponent's.
        text.rmatch_indices(['+', '-']).take(2).find_map(|(at, _)| {
            let real = self.real(if at == 0 { "0" } else { &text[..at] })?;
            let imaginary = match &text[at..] {
                "+" => "1",
                "-" => "-1",
                written => written,
            };
            Some(Literal::Rectangular(real, self.real(imaginary)?))
        })
    }

    fn real(self, text: &str) -> Option<Real<'_>> {
        let (negative, unsigned) = split_sign(text);
        let signed = unsigned.len() < text.len();
        let magnitude = if signed && unsigned.eq_ignore_ascii_case("inf.0") {
            Magnitude::NotFinite(f64::INFINITY)
        } else if signed && unsigned.eq_ignore_ascii_case("nan.0") {
            return Some(Real { negative: false, magnitude: Magnitude::NotFinite(f64::NAN) });
        } else {
            self.magnitude(unsigned)?
        };
        Some(Real { negative, magnitude })
    }

    fn magnitude(self, text: &str) -> Option<Magnitude<'_>> {
        // The width of R6RS says how many bits a decimal needs, and every flonum has 53.
        let width =
            text.split_once('|').filter(|(_, width)| self.radix == 10 && width.parse::<u32>().is_ok());
        let (whole, rest) = self.split_digits(width.map_or(text, |(decimal, _)| decimal));
        if rest.is_empty() && width.is_none() {
            return (!whole.is_empty()).then_some(Magnitude::Integer(whole));
        }
        if let Some(rest) = rest.strip_prefix('/').filter(|_| width.is_none()) {
            let (denominator, rest) = self.split_digits(rest);
            let complete = !whole.is_empty() && !denominator.is_empty() && rest.is_empty();
            return complete.then_some(Magnitude::Ratio(whole, denominator));
        }
        let (fraction, rest) = rest.strip_prefix('.').map_or(("", rest), |rest| self.split_digits(rest));
        let exponent = if rest.is_empty() { 0 } else { self.exponent(rest)? };
        let has_digits = !whole.is_empty() || !fraction.is_empty();
        has_digits.then_some(Magnitude::Positional { whole, fraction, exponent })
    }

    /// An exponent of any length. It saturates, far beyond where its exact value could matter.
    fn exponent(self, text: &str) -> Option<i64> {
        let (negative, unsigned) = split_sign(text.strip_prefix(EXPONENT_MARKERS)?);
        let (digits, rest) = self.split_digits(unsigned);
        if self.radix != 10 || digits.is_empty() || !rest.is_empty() {
            return None;
        }
        let size = i64::from(digits.parse().unwrap_or(u32::MAX));
        Some(if negative { -size } else { size })
    }

    fn split_digits(self, text: &str) -> (&str, &str) {
        text.split_at(text.bytes().take_while(|&byte| char::from(byte).is_digit(self.radix)).count())
    }

    fn value(self, literal: Literal) -> Result<Number> {
        match literal {
            Literal::Real(real) => self.real_value(real),
            Literal::Rectangular(real, imaginary) => {
                Number::rectangular(self.real_value(real)?, self.real_value(imaginary)?)
            }
            Literal::Polar(magnitude, angle) => {
                let number = Number::polar(&self.real_value(magnitude)?, &self.real_value(angle)?)?;
                if self.exact == Some(true) { number.to_exact() } else { Ok(number) }
            }
        }
    }

    fn real_value(self, Real { negative, magnitude }: Real) -> Result<Number> {
        let looks_exact = matches!(magnitude, Magnitude::Integer(_) | Magnitude::Ratio(..));
        Ok(if self.exact.unwrap_or(looks_exact) {
            let (numerator, denominator) = self.fraction(magnitude)?;
            if denominator.is_zero() {
                return Err(NumberError::DivisionByZero);
            }
            let ratio = RBig::from_parts(numerator.into(), denominator);
            Number::from(if negative { -ratio } else { ratio })
        } else {
            let x = self.flonum(magnitude)?;
            Number::from(if negative { -x } else { x })
        })
    }

    fn flonum(self, magnitude: Magnitude) -> Result<f64> {
        Ok(match magnitude {
            Magnitude::NotFinite(x) => x,
            Magnitude::Positional { whole, fraction, exponent } if self.radix == 10 => {
                format!("{whole}.{fraction}e{exponent}").parse().expect("the digits were checked")
            }
            _ => match self.fraction(magnitude)? {
                (numerator, denominator) if denominator.is_zero() => numerator.to_f64().value() / 0.0,
                (numerator, denominator) => nearest_flonum(&numerator, &denominator),
            },
        })
    }

    /// The numerator and denominator of a magnitude, unreduced.
    fn fraction(self, magnitude: Magnitude) -> Result<(UBig, UBig)> {
        match magnitude {
            Magnitude::Integer(digits) => Ok((self.integer(digits)?, UBig::ONE)),
            Magnitude::Ratio(above, below) => Ok((self.integer(above)?, self.integer(below)?)),
            Magnitude::NotFinite(_) => Err(NumberError::NotFinite),
            Magnitude::Positional { whole, fraction, exponent } => {
                let digits = self.integer(&[whole, fraction].concat())?;
                let scale = if digits.is_zero() { 0 } else { exponent - fraction.len() as i64 };
                let places = scale.unsigned_abs() as usize;
                if places > MAX_EXACT_EXPONENT + fraction.len() {
                    return Err(NumberError::TooLarge);
                }
                self.check_digits(places + whole.len())?;
                let power = UBig::from(self.radix).pow(places);
                Ok(if scale < 0 { (digits, power) } else { (digits * power, UBig::ONE) })
            }
        }
    }

    fn integer(self, digits: &str) -> Result<UBig> {
        self.check_digits(digits.len())?;
        Ok(UBig::from_str_radix(digits, self.radix).expect("the digits were checked"))
    }

    fn check_digits(self, count: usize) -> Result<()> {
        check_size((count as f64 * f64::from(self.radix).log2()) as usize)
    }
}

/// Whether the text starts with a minus, and what follows its sign, if it has one.
fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['+', '-']).unwrap_or(text))
}
