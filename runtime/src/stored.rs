//! Ways for `serde` to store the types of other crates, in an executable that `thence build` writes.
//!
//! What is stored has indices that only the same program can make sense of, and is trusted as its code is.

use cranelift_entity::{EntityRef, PrimaryMap};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub mod primary_map {
    use super::*;

    pub fn serialize<K: EntityRef, V: Serialize, S: Serializer>(
        map: &PrimaryMap<K, V>,
        to: S,
    ) -> Result<S::Ok, S::Error> {
        to.collect_seq(map.values())
    }

    pub fn deserialize<'de, K: EntityRef, V: Deserialize<'de>, D: Deserializer<'de>>(
        from: D,
    ) -> Result<PrimaryMap<K, V>, D::Error> {
        Vec::deserialize(from).map(PrimaryMap::from)
    }
}

/// A short list that lies in line.
pub(crate) mod small_vec {
    use serde::de::{SeqAccess, Visitor};

    use super::*;

    type Words = smallvec::SmallVec<[u64; 2]>;

    pub fn serialize<S: Serializer>(words: &Words, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(words)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Words, D::Error> {
        struct Collector;
        impl<'de> Visitor<'de> for Collector {
            type Value = Words;

            fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                f.write_str("words")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut words: A) -> Result<Words, A::Error> {
                std::iter::from_fn(|| words.next_element().transpose()).collect()
            }
        }
        from.deserialize_seq(Collector)
    }
}

pub(crate) mod number {
    use serde::de::Error;

    use super::*;
    use crate::Number;

    #[derive(Serialize, Deserialize)]
    enum Stored {
        Hexadecimal(String),
        Flonum(f64),
        Complex(Box<(Stored, Stored)>),
    }

    fn store(number: &Number) -> Stored {
        match number {
            Number::Flonum(x) => Stored::Flonum(*x),
            Number::Complex(parts) => Stored::Complex(Box::new((store(&parts.0), store(&parts.1)))),
            exact => Stored::Hexadecimal(exact.to_string_radix(16)),
        }
    }

    fn restore(stored: Stored) -> Option<Number> {
        match stored {
            Stored::Flonum(x) => Some(Number::Flonum(x)),
            Stored::Complex(parts) => Some(Number::Complex(Box::new((restore(parts.0)?, restore(parts.1)?)))),
            Stored::Hexadecimal(digits) => Number::parse(&digits, 16).ok()?,
        }
    }

    pub fn serialize<S: Serializer>(number: &Number, to: S) -> Result<S::Ok, S::Error> {
        store(number).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Number, D::Error> {
        restore(Stored::deserialize(from)?).ok_or_else(|| D::Error::custom("not a number"))
    }
}
