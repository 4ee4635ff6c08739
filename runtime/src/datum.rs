//! Literals as the compiler holds them: a pool of [`Datum`]s that refer to one another by id.
//!
//! No IR holds a heap pointer. The pool is flat, so a literal may be cyclic or nested a million
//! deep. Atoms are interned: two atoms are `eqv?` exactly when their ids are equal.

use std::hash::{Hash, Hasher};
use std::ops::Index;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::{Held, KeptType, Number, Primitive, RecordType, Symbol, Type, Value};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Literal(u32);
entity_impl!(Literal, "literal");

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Datum {
    Boolean(bool),
    Null,
    Unspecified,
    Eof,
    /// What a variable holds until it is initialized.
    Undefined,
    Fixnum(i64),
    /// Any other number. [`Literals::add`] turns a small integer into a `Fixnum`.
    Number(#[serde(with = "crate::stored::number")] Number),
    Char(char),
    Symbol(Symbol),
    Primitive(Primitive),
    RecordType(RecordType),
    String(String),
    Bytevector(Vec<u8>),
    Pair(Literal, Literal),
    Vector(Vec<Literal>),
    /// An object of the running program that was embedded in a form given to `eval`.
    #[serde(skip)]
    Held(Held),
}

impl Datum {
    /// Whether this datum is immutable and has no identity apart from its value.
    pub fn is_atom(&self) -> bool {
        use Datum::{Bytevector, Held, Pair, String, Vector};
        !matches!(self, String(_) | Bytevector(_) | Pair(..) | Vector(_) | Held(_))
    }

    pub fn type_of(&self) -> Type {
        match self {
            Datum::Boolean(false) => Type::FALSE,
            Datum::Boolean(true) => Type::TRUE,
            Datum::Null => Type::NULL,
            Datum::Unspecified => Type::UNSPECIFIED,
            Datum::Eof => Type::EOF,
            Datum::Undefined => Type::UNDEFINED,
            Datum::Fixnum(_) => Type::FIXNUM,
            Datum::Number(Number::Integer(_)) => Type::BIGNUM,
            Datum::Number(Number::Rational(_)) => Type::RATIO,
            Datum::Number(Number::Flonum(_)) => Type::FLONUM,
            Datum::Number(Number::Complex(_)) => Type::COMPLEX,
            Datum::Char(_) => Type::CHAR,
            Datum::Symbol(_) => Type::SYMBOL,
            Datum::Primitive(_) => Type::PROCEDURE,
            Datum::RecordType(_) => Type::RECORD_TYPE,
            Datum::String(_) => Type::STRING,
            Datum::Bytevector(_) => Type::BYTEVECTOR,
            Datum::Pair(..) => Type::PAIR,
            Datum::Vector(_) => Type::VECTOR,
            Datum::Held(_) => Type::ANY,
        }
    }

    /// The value of a datum whose type is within [`Type::IMMEDIATE`].
    pub fn immediate(&self) -> Option<Value> {
        Some(match *self {
            Datum::Boolean(truth) => truth.into(),
            Datum::Null => Value::NULL,
            Datum::Unspecified => Value::UNSPECIFIED,
            Datum::Eof => Value::EOF,
            Datum::Undefined => Value::UNDEFINED,
            Datum::Fixnum(n) => Value::fixnum(n)?,
            Datum::Char(c) => c.into(),
            Datum::Symbol(symbol) => symbol.into(),
            Datum::RecordType(record_type) => record_type.into(),
            _ => return None,
        })
    }

    /// The value of a datum that takes no memory: an immediate one, or a flonum of a usual size.
    pub fn without_object(&self) -> Option<Value> {
        if let Datum::Number(Number::Flonum(x)) = *self { Value::small_flonum(x) } else { self.immediate() }
    }
}

#[derive(Clone)]
pub struct Literals {
    data: PrimaryMap<Literal, Datum>,
    atoms: FxHashMap<Datum, Literal>,
    kept: Vec<KeptType>,
}

impl Literal {
    pub const FALSE: Literal = Literal(0);
    pub const TRUE: Literal = Literal(1);
    pub const NULL: Literal = Literal(2);
    pub const UNSPECIFIED: Literal = Literal(3);
    pub const UNDEFINED: Literal = Literal(4);

    pub fn boolean(truth: bool) -> Literal {
        if truth { Literal::TRUE } else { Literal::FALSE }
    }
}

impl Default for Literals {
    fn default() -> Literals {
        let mut pool =
            Literals { data: PrimaryMap::with_capacity(16), atoms: FxHashMap::default(), kept: Vec::new() };
        pool.atoms.reserve(14);
        for datum in
            [Datum::Boolean(false), Datum::Boolean(true), Datum::Null, Datum::Unspecified, Datum::Undefined]
        {
            pool.add(datum);
        }
        pool
    }
}

impl Literals {
    pub fn add(&mut self, datum: Datum) -> Literal {
        let datum = match datum {
            Datum::Number(Number::Integer(n)) => match i64::try_from(&n) {
                Ok(small) if Value::fixnum(small).is_some() => Datum::Fixnum(small),
                _ => Datum::Number(Number::Integer(n)),
            },
            Datum::Fixnum(n) if Value::fixnum(n).is_none() => Datum::Number(n.into()),
            other => other,
        };
        if !datum.is_atom() {
            return self.data.push(datum);
        }
        if let Datum::RecordType(record_type) = datum
            && !self.atoms.contains_key(&datum)
        {
            self.kept.push(record_type.keep());
            // Text that declares a type must have declared its ancestors.
            if let Some(parent) = record_type.lineage().nth(1) {
                crate::deep(|| self.add(Datum::RecordType(parent)));
            }
        }
        *self.atoms.entry(datum).or_insert_with_key(|datum| self.data.push(datum.clone()))
    }

    /// Fills in a pair or vector that was added before its parts, which is how a cycle is tied.
    pub fn replace(&mut self, literal: Literal, datum: Datum) {
        debug_assert!(!self.data[literal].is_atom() && !datum.is_atom());
        self.data[literal] = datum;
    }

    /// In the order in which they were added.
    pub fn iter(&self) -> impl Iterator<Item = (Literal, &Datum)> {
        self.data.iter()
    }

    /// Each datum, at the index of its literal, and what keeps the record types among them.
    pub fn into_parts(self) -> (Vec<Datum>, Vec<KeptType>) {
        (self.data.into(), self.kept)
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.data
            .values()
            .filter_map(|datum| if let Datum::Symbol(symbol) = *datum { Some(symbol) } else { None })
    }

    pub fn find(&self, atom: &Datum) -> Option<Literal> {
        self.atoms.get(atom).copied()
    }

    /// In the order in which they were added, which has each after its parent.
    pub fn record_types(&self) -> impl Iterator<Item = (Literal, RecordType)> {
        self.data.iter().filter_map(|(literal, datum)| match datum {
            Datum::RecordType(record_type) => Some((literal, *record_type)),
            _ => None,
        })
    }

    pub fn fixnum(&self, literal: Literal) -> Option<i64> {
        if let Datum::Fixnum(n) = self[literal] { Some(n) } else { None }
    }

    /// The literal for a fixnum, if the pool has one.
    pub fn find_fixnum(&self, n: i64) -> Option<Literal> {
        self.atoms.get(&Datum::Fixnum(n)).copied()
    }

    pub fn flonum(&self, literal: Literal) -> Option<f64> {
        if let Datum::Number(Number::Flonum(x)) = self[literal] { Some(x) } else { None }
    }
}

impl Hash for Literals {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.data.hash(hasher);
    }
}

impl Index<Literal> for Literals {
    type Output = Datum;
    fn index(&self, literal: Literal) -> &Datum {
        &self.data[literal]
    }
}
