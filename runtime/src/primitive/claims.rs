//! The checks that an operation can be spared, and the primitives with which `--check-facts` tests, as
//! the program runs, that it was right to be.

use std::fmt;
use std::ops::{BitAnd, BitOr};

use super::{Flow, Inline, Never, Regions, Rest, Row, Transcendental, native};
use crate::failure::Cause;
use crate::value::{Procedure, Vector};
use crate::{ErrorKind, Failure, Machine, Outcome, Primitive, Type, Value};

pub const TABLE: &[Row] = &[
    native!("%test-fact", test_fact).writes(Regions::OUTSIDE).flows(Flow::Inspects),
    native!("%test-claims", test_claims).writes(Regions::OUTSIDE).flows(Flow::Inspects),
    native!("%wrong-code", wrong_code).writes(Regions::OUTSIDE),
];

/// A set of checks other than those of an operand's type. Each speaks of operands that have the right
/// types, and each on arithmetic speaks only of the case where all are fixnums.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Checks(u16);

macro_rules! checks {
    ($($(#[$doc:meta])* $name:ident $text:literal)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Bit { $($name),* }
        impl Checks { $($(#[$doc])* pub const $name: Checks = Checks(1 << Bit::$name as u16);)* }
        const NAMES: &[&str] = &[$($text),*];
    };
}

checks! {
    /// The index is within the sequence.
    BOUNDS "bounds"
    /// The first operand is a record of the type that is named.
    RECORD_TYPE "record-type"
    /// The result is a fixnum.
    OVERFLOW "overflow"
    /// The divisor is neither zero nor minus one.
    DIVISOR "divisor"
    /// The dividend is not negative.
    SIGN "sign"
    /// A root or logarithm is of a flonum and is real, a code is below the surrogates, or a byte is one.
    DOMAIN "domain"
    /// There are several values, and enough of them.
    COUNT "count"
    /// The global has been given a value.
    INITIALIZED "initialized"
    /// The operator of a call is a procedure.
    CALLEE "callee"
}

impl Checks {
    pub const NONE: Checks = Checks(0);

    pub const fn contains(self, other: Checks) -> bool {
        other.0 & !self.0 == 0
    }

    pub const fn bits(self) -> u16 {
        self.0
    }

    pub fn members(self) -> impl Iterator<Item = Checks> {
        (0..NAMES.len()).map(|bit| Checks(1 << bit)).filter(move |&member| self.contains(member))
    }

    /// The name of its first member.
    pub fn name(self) -> &'static str {
        NAMES.get(self.0.trailing_zeros() as usize).unwrap_or(&"none")
    }

    pub fn named(name: &str) -> Option<Checks> {
        NAMES.iter().position(|&other| other == name).map(|bit| Checks(1 << bit))
    }
}

impl BitOr for Checks {
    type Output = Checks;
    fn bitor(self, other: Checks) -> Checks {
        Checks(self.0 | other.0)
    }
}

impl BitAnd for Checks {
    type Output = Checks;
    fn bitand(self, other: Checks) -> Checks {
        Checks(self.0 & other.0)
    }
}

impl fmt::Debug for Checks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.members().map(Checks::name)).finish()
    }
}

impl Inline {
    /// The checks that its code makes unless they are proven needless.
    pub fn checks(self) -> Checks {
        use Inline::*;
        match self {
            VectorRef | VectorSet | StringRef | StringSet | BytevectorRef | DoublesRef | DoublesSet => {
                Checks::BOUNDS
            }
            BytevectorSet => Checks::BOUNDS | Checks::DOMAIN,
            RecordRef | RecordSet => Checks::RECORD_TYPE,
            Add | Subtract | Multiply | Square | Abs | Shift | BitAnd | BitOr | BitXor => Checks::OVERFLOW,
            Quotient | Remainder | Modulo | FloorQuotient | FloorDivision | TruncateDivision => {
                Checks::DIVISOR | Checks::SIGN
            }
            IntegerToChar | Sqrt | Transcendental(self::Transcendental::Log) => Checks::DOMAIN,
            ValuesRef => Checks::COUNT,
            _ => Checks::NONE,
        }
    }
}

/// No handler runs, since the compiled code cannot be trusted.
fn disproven(machine: &mut Machine, claim: &str, found: &[Value]) -> Failure {
    let message = format!("internal error: the optimizer proved that {claim}, but found");
    let error = machine.error_object(ErrorKind::General, &message, found);
    error.map_or_else(|full| full, |error| Failure::new(Cause::Abort(error)))
}

fn length_of(value: Value) -> Option<i64> {
    let length = (value.as_vector().map(|vector| vector.len()))
        .or_else(|| value.as_string().map(|string| string.len()))
        .or_else(|| value.as_bytevector().map(|bytes| bytes.len()))
        .or_else(|| value.as_doubles().map(|doubles| doubles.cells().len()))
        .or_else(|| value.as_tuple().map(|tuple| tuple.iter().len()));
    length.map(|length| length as i64)
}

fn has_type(value: Value, bits: Value) -> bool {
    bits.as_fixnum().is_some_and(|bits| i64::from(value.type_of().bits()) & bits != 0)
}

fn flonum(value: Value) -> Option<f64> {
    if let Some(crate::Number::Flonum(x)) = value.to_number() { Some(x) } else { None }
}

fn is_not_negative(x: f64) -> bool {
    x >= 0.0 || x.is_nan()
}

/// The statement is the fact in words, the types, the least and greatest fixnum, the least length, whether
/// a flonum is not below (1) or is above (2) zero, whether a bignum is a word (0), at most 2^64 (1) or just
/// positive (2), and a record type or `#f`.
fn test_fact(machine: &mut Machine, statement: Vector, value: Value) -> Outcome<()> {
    let parts: Vec<Value> = statement.iter().collect();
    let &[words, types, low, high, least_length, sign, width, record_type] = &parts[..] else {
        return Err(Failure::expected("the statement of a fact", statement.into()));
    };
    let [low, high, least_length, sign, width] =
        [low, high, least_length, sign, width].map(|n| n.as_fixnum().unwrap_or(0));
    let own_type = value.as_record().map(|record| record.record_type()).or(value.as_record_type());
    let holds = has_type(value, types)
        && value.as_fixnum().is_none_or(|n| (low..=high).contains(&n))
        && length_of(value).is_none_or(|length| length >= least_length)
        && flonum(value).is_none_or(|x| sign == 0 || x > 0.0 || sign == 1 && is_not_negative(x))
        && value.as_bignum().is_none_or(|n| {
            width > 2
                || !n.is_negative()
                    && (n.limbs().len() == 1 || width == 2 || width == 1 && n.limbs() == [0, 1])
        })
        && own_type.zip(record_type.as_record_type()).is_none_or(|(own, stated)| own == stated);
    if holds {
        return Ok(());
    }
    Err(disproven(machine, &words.as_string().map(|words| words.to_text()).unwrap_or_default(), &[value]))
}

/// The statement is the checks that are left out, then the type of each operand.
fn test_claims(
    machine: &mut Machine,
    statement: Vector,
    operator: Procedure,
    operands: Rest<Value>,
) -> Outcome<()> {
    let checks = statement.iter().next().and_then(Value::as_fixnum);
    let (Some(primitive), Some(checks)) = (machine.primitive_of(operator), checks) else {
        return Err(Failure::expected("the claims of a primitive", statement.into()));
    };
    if let Some((&operand, _)) =
        operands.iter().zip(statement.iter().skip(1)).find(|&(&it, types)| !has_type(it, types))
    {
        return Err(disproven(
            machine,
            &format!("an operand of `{primitive:?}` has another type"),
            &[operand],
        ));
    }
    match Checks(checks as u16).members().find(|&check| !passes(machine, primitive, check, &operands)) {
        Some(check) => {
            Err(disproven(machine, &format!("`{primitive:?}` needs no {} check", check.name()), &operands))
        }
        None => Ok(()),
    }
}

fn passes(machine: &mut Machine, primitive: Primitive, check: Checks, operands: &[Value]) -> bool {
    let operand = |index: usize| operands.get(index).copied().unwrap_or(Value::FALSE);
    let (first, [a, b, c]) = (operand(0), [0, 1, 2].map(|index| operand(index).as_fixnum()));
    let on_fixnums = operands.iter().all(|operand| operand.type_of() == Type::FIXNUM);
    let is_index = |length: i64| b.is_none_or(|index| (0..length).contains(&index));
    match (check, primitive.row().inline) {
        (Checks::BOUNDS, _) => length_of(first).is_none_or(is_index),
        (Checks::COUNT, _) => first.as_tuple().is_some() && length_of(first).is_some_and(is_index),
        (Checks::RECORD_TYPE, _) => {
            first.as_record().is_some_and(|record| Value::from(record.record_type()) == operand(1))
        }
        (Checks::OVERFLOW, _) if on_fixnums && primitive.row().effects.is_pure() => {
            primitive.call(machine, operands).is_ok_and(|result| result.type_of() == Type::FIXNUM)
        }
        (Checks::DIVISOR, _) => !matches!(b, Some(0 | -1)),
        (Checks::SIGN, _) => a.is_none_or(|dividend| dividend >= 0),
        (Checks::DOMAIN, Some(Inline::IntegerToChar)) => a.is_some_and(|code| (0..0xD800).contains(&code)),
        (Checks::DOMAIN, Some(Inline::BytevectorSet)) => c.is_some_and(|byte| u8::try_from(byte).is_ok()),
        (Checks::DOMAIN, Some(Inline::Transcendental(Transcendental::Log))) => {
            flonum(first).is_some_and(|x| x > 0.0)
        }
        (Checks::DOMAIN, _) => flonum(first).is_some_and(is_not_negative),
        _ => !on_fixnums,
    }
}

fn wrong_code(machine: &mut Machine, operator: Value) -> Outcome<Never> {
    Err(disproven(machine, "only another procedure reaches this call", &[operator]))
}
