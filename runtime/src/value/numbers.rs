//! Numbers in the heap, and their conversion to and from [`Number`].

use dashu_int::{IBig, Sign, UBig};

use super::{Value, View, view};
use crate::layout::*;
use crate::{Heap, Number, Outcome};

view!(
    /// An integer outside the fixnum range: a sign, and limbs from the least significant.
    Bignum,
    as_bignum,
    |value| (value.is_object(Kind::PositiveBignum) || value.is_object(Kind::NegativeBignum))
);
view!(Ratio, as_ratio, |value| value.is_object(Kind::Ratio));
view!(Complex, as_complex, |value| value.is_object(Kind::Complex));

impl Bignum {
    #[inline]
    pub fn is_negative(self) -> bool {
        self.0.is_object(Kind::NegativeBignum)
    }

    /// The magnitude. Its last limb is not zero.
    #[inline]
    pub(crate) fn limbs<'a>(self) -> &'a [u64] {
        // SAFETY: the header holds the count, and a bignum never changes.
        unsafe { std::slice::from_raw_parts(self.0.slot(1), self.0.length()) }
    }
}

impl Ratio {
    /// The numerator and the denominator.
    #[inline]
    pub fn parts(self) -> (Value, Value) {
        // SAFETY: it has two fields.
        unsafe { (Value::from_bits(self.0.word(1)), Value::from_bits(self.0.word(2))) }
    }
}

impl Complex {
    /// The real and the imaginary part.
    #[inline]
    pub fn parts(self) -> (Value, Value) {
        // SAFETY: it has two fields.
        unsafe { (Value::from_bits(self.0.word(1)), Value::from_bits(self.0.word(2))) }
    }
}

impl Value {
    pub fn to_integer(self) -> Option<IBig> {
        self.as_fixnum().map(IBig::from).or_else(|| {
            let bignum = self.as_bignum()?;
            let sign = if bignum.is_negative() { Sign::Negative } else { Sign::Positive };
            Some(IBig::from_parts(sign, UBig::from_words(bignum.limbs())))
        })
    }

    pub fn to_number(self) -> Option<Number> {
        Some(match self.view() {
            View::Flonum(x) => Number::Flonum(x),
            View::Ratio(ratio) => {
                let (numerator, denominator) = ratio.parts();
                Number::Rational(crate::number::coprime_ratio(
                    numerator.to_integer()?,
                    denominator.to_integer()?.into_parts().1,
                ))
            }
            View::Complex(complex) => {
                let (real, imaginary) = complex.parts();
                Number::Complex(Box::new((real.to_number()?, imaginary.to_number()?)))
            }
            _ => Number::Integer(self.to_integer()?),
        })
    }
}

impl Heap {
    #[inline]
    pub fn flonum(&mut self, x: f64) -> Outcome<Value> {
        if let Some(value) = Value::small_flonum(x) {
            return Ok(value);
        }
        let object = self.allocate(Kind::Flonum.header(1))?;
        // SAFETY: the object has one word after its header.
        unsafe { object.slot(1).write(x.to_bits()) };
        Ok(object)
    }

    /// The integer whose magnitude `fill` writes to `capacity` zeroed limbs. It is normalized.
    #[inline]
    pub fn integer_with(
        &mut self,
        negative: bool,
        capacity: usize,
        fill: impl FnOnce(&mut [u64]),
    ) -> Outcome<Value> {
        self.check_size(capacity, WORD)?;
        let kind = if negative { Kind::NegativeBignum } else { Kind::PositiveBignum };
        let object = self.allocate(kind.header(capacity))?;
        // SAFETY: the object is new, so nothing else refers to its limbs.
        let limbs = unsafe {
            object.slot(1).write_bytes(0, capacity);
            std::slice::from_raw_parts_mut(object.slot(1), capacity)
        };
        fill(limbs);
        let used = limbs.iter().rposition(|&limb| limb != 0).map_or(0, |last| last + 1);
        if used <= 1 {
            let magnitude = i128::from(limbs.first().copied().unwrap_or(0));
            let small = i64::try_from(if negative { -magnitude } else { magnitude });
            if let Some(fixnum) = small.ok().and_then(Value::fixnum) {
                return Ok(fixnum);
            }
        }
        // SAFETY: the header only shrinks, and the zeroed limbs after it read as fixnums.
        unsafe { object.slot(0).write(kind.header(used)) };
        Ok(object)
    }

    /// The integer with this sign and magnitude.
    #[inline]
    pub fn short_integer(&mut self, negative: bool, magnitude: u128) -> Outcome<Value> {
        let small = i64::try_from(magnitude).ok().and_then(|n| Value::fixnum(if negative { -n } else { n }));
        if let Some(fixnum) = small {
            return Ok(fixnum);
        }
        let limbs = [magnitude as u64, (magnitude >> u64::BITS) as u64];
        let kind = if negative { Kind::NegativeBignum } else { Kind::PositiveBignum };
        let words = self.allocate_small(3)?;
        // SAFETY: three words were just allocated. A last limb of zero is left over, and reads as a fixnum.
        unsafe {
            words.cast::<[u64; 3]>().write([kind.header(1 + usize::from(limbs[1] != 0)), limbs[0], limbs[1]])
        };
        // SAFETY: they are now an object.
        Ok(unsafe { Value::from_bits(words as u64 | OBJECT_TAG) })
    }

    fn magnitude(&mut self, negative: bool, limbs: &[u64]) -> Outcome<Value> {
        self.integer_with(negative, limbs.len(), |target| target.copy_from_slice(limbs))
    }

    pub fn integer(&mut self, n: &IBig) -> Outcome<Value> {
        if let Some(fixnum) = i64::try_from(n).ok().and_then(Value::fixnum) {
            return Ok(fixnum);
        }
        let (sign, limbs) = n.as_sign_words();
        self.magnitude(sign == Sign::Negative, limbs)
    }

    /// A ratio from exact integers that have no common factor, the second greater than one.
    #[inline]
    pub fn ratio(&mut self, numerator: Value, denominator: Value) -> Outcome<Value> {
        self.object(Kind::Ratio.header(2), [numerator, denominator])
    }

    /// A complex number from parts that are already as [`Number::Complex`] requires.
    #[inline]
    pub fn complex(&mut self, real: Value, imaginary: Value) -> Outcome<Value> {
        self.object(Kind::Complex.header(2), [real, imaginary])
    }

    pub fn number(&mut self, number: &Number) -> Outcome<Value> {
        match number {
            Number::Integer(n) => self.integer(n),
            Number::Flonum(x) => self.flonum(*x),
            Number::Rational(ratio) => {
                let parts = [
                    self.integer(ratio.numerator())?,
                    self.magnitude(false, ratio.denominator().as_words())?,
                ];
                self.object(Kind::Ratio.header(2), parts)
            }
            Number::Complex(parts) => {
                let (real, imaginary) = (self.number(&parts.0)?, self.number(&parts.1)?);
                self.complex(real, imaginary)
            }
        }
    }
}
