//! Type tests and equivalence.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I8;
use cranelift_codegen::ir::{InstBuilder, Value};
use smallvec::SmallVec;
use thence_cps::Operation;
use thence_runtime::Type;
use thence_runtime::layout::*;
use thence_runtime::primitive::{Inline, SMALL_LIMIT};

use super::Lowering;
use super::emit::{TRUSTED, word_offset};
use super::operation::Out;

/// One way for a value to show its type.
#[derive(Clone, Copy)]
enum Sign {
    Tag(u64),
    Subtag(u8),
    Exactly(thence_runtime::Value),
    Header(Kind),
}

/// Those that need a load come last.
const SIGNS: &[(Type, Sign)] = {
    use thence_runtime::Value as V;
    &[
        (Type::FIXNUM, Sign::Tag(FIXNUM_TAG)),
        (Type::FLONUM, Sign::Tag(FLONUM_TAG)),
        (Type::PAIR, Sign::Tag(PAIR_TAG)),
        (Type::PROCEDURE, Sign::Tag(PROCEDURE_TAG)),
        (Type::VECTOR, Sign::Tag(VECTOR_TAG)),
        (Type::STRING, Sign::Tag(STRING_TAG)),
        (Type::CHAR, Sign::Subtag(CHAR_SUBTAG)),
        (Type::SYMBOL, Sign::Subtag(SYMBOL_SUBTAG)),
        (Type::RECORD_TYPE, Sign::Subtag(RECORD_TYPE_SUBTAG)),
        (Type::FALSE, Sign::Exactly(V::FALSE)),
        (Type::TRUE, Sign::Exactly(V::TRUE)),
        (Type::NULL, Sign::Exactly(V::NULL)),
        (Type::EOF, Sign::Exactly(V::EOF)),
        (Type::UNSPECIFIED, Sign::Exactly(V::UNSPECIFIED)),
        (Type::UNDEFINED, Sign::Exactly(V::UNDEFINED)),
        (Type::FLONUM, Sign::Header(Kind::Flonum)),
        (Type::BIGNUM, Sign::Header(Kind::PositiveBignum)),
        (Type::BIGNUM, Sign::Header(Kind::NegativeBignum)),
        (Type::RATIO, Sign::Header(Kind::Ratio)),
        (Type::COMPLEX, Sign::Header(Kind::Complex)),
        (Type::BYTEVECTOR, Sign::Header(Kind::Bytevector)),
        (Type::RECORD, Sign::Header(Kind::Record)),
        (Type::RECORD, Sign::Header(Kind::FlatRecord)),
        (Type::PORT, Sign::Header(Kind::Port)),
        (Type::ERROR, Sign::Header(Kind::Error)),
        (Type::BOX, Sign::Header(Kind::Box)),
        (Type::TUPLE, Sign::Header(Kind::Tuple)),
        (Type::STACK, Sign::Header(Kind::Segment)),
        (Type::DOUBLES, Sign::Header(Kind::Doubles)),
        (Type::EPHEMERON, Sign::Header(Kind::Ephemeron)),
    ]
};

fn signs(wanted: Type) -> SmallVec<[Sign; 8]> {
    SIGNS.iter().filter(|(member, _)| member.within(wanted)).map(|&(_, sign)| sign).collect()
}

impl Lowering<'_> {
    /// A header is read only once the value is known to have [`OBJECT_TAG`].
    fn shows(&mut self, value: Value, sign: Sign) -> Value {
        let (byte, wanted) = match sign {
            Sign::Tag(tag) => return self.has_tag(value, tag),
            Sign::Exactly(constant) => return self.equals(value, constant.bits()),
            Sign::Subtag(subtag) => (self.ins().ireduce(I8, value), subtag),
            Sign::Header(kind) => {
                (self.ins().load(I8, TRUSTED, value, word_offset(OBJECT_TAG, 0)), kind as u8)
            }
        };
        self.ins().icmp_imm_u(IntCC::Equal, byte, i64::from(wanted))
    }

    /// Requires a value to have a type with one sign.
    pub(super) fn require_type(&mut self, value: Value, wanted: Type) {
        let sign = signs(wanted)[0];
        if let Sign::Header(_) = sign {
            let is_object = self.has_tag(value, OBJECT_TAG);
            self.require(is_object);
        }
        let shown = self.shows(value, sign);
        self.require(shown);
    }

    /// An operand that must have a type with one sign.
    pub(super) fn checked(&mut self, operation: &Operation, index: usize, wanted: Type) -> Value {
        let value = self.operand(operation, index);
        if !self.operand_type(operation, index).within(wanted) {
            self.require_type(value, wanted);
        }
        value
    }

    pub(super) fn is(&mut self, value: Value, possible: Type, wanted: Type) -> Out {
        let (yes, no) = (signs(possible & wanted), signs(possible - wanted));
        let (signs, truth) = if no.len() < yes.len() { (no, false) } else { (yes, true) };
        let Some((&last, others)) = signs.split_last() else { return Out::Constant((!truth).into()) };
        let mut is_object = false;
        let mut show = |lowering: &mut Self, sign: Sign| {
            if matches!(sign, Sign::Header(_)) && !std::mem::replace(&mut is_object, true) {
                let tagged = lowering.has_tag(value, OBJECT_TAG);
                lowering.decide(tagged, false, !truth);
            }
            lowering.shows(value, sign)
        };
        for &sign in others {
            let shown = show(self, sign);
            self.decide(shown, true, truth);
        }
        let shown = show(self, last);
        if truth {
            return Out::Flag(shown);
        }
        self.decide(shown, true, false);
        Out::Constant(true.into())
    }

    pub(super) fn on_any(&mut self, inline: Inline, operation: &Operation) -> Option<Out> {
        Some(match inline {
            Inline::Is(wanted) => {
                let value = self.operand(operation, 0);
                self.is(value, self.operand_type(operation, 0), wanted)
            }
            Inline::IsSmall => {
                let value = self.operand(operation, 0);
                if self.operand_type(operation, 0) != Type::FIXNUM {
                    let is_fixnum = self.has_tag(value, FIXNUM_TAG);
                    self.decide(is_fixnum, false, false);
                }
                let sign = self.ins().sshr_imm_u(value, i64::from(SMALL_LIMIT.ilog2() + TAG_BITS));
                let biased = self.ins().iadd_imm_s(sign, 1);
                Out::Flag(self.ins().icmp_imm_s(IntCC::UnsignedLessThan, biased, 2))
            }
            Inline::IsIndex => {
                let [value, length] = [0, 1].map(|index| self.operand(operation, index));
                for (index, operand) in [value, length].into_iter().enumerate() {
                    if self.operand_type(operation, index) != Type::FIXNUM {
                        let is_fixnum = self.has_tag(operand, FIXNUM_TAG);
                        self.decide(is_fixnum, false, false);
                    }
                }
                Out::Flag(self.ins().icmp(IntCC::UnsignedLessThan, value, length))
            }
            Inline::Eq => self.equivalent(operation, Type::NONE),
            Inline::Eqv => self.equivalent(operation, Type::BOXED_NUMBER),
            Inline::Equal => self.equivalent(operation, Type::STRUCTURED),
            Inline::SameSymbol => {
                let [a, b] = [0, 1].map(|index| self.checked(operation, index, Type::SYMBOL));
                Out::Flag(self.ins().icmp(IntCC::Equal, a, b))
            }
            Inline::Defined if self.operand_type(operation, 1) == Type::SYMBOL => {
                let value = self.operand(operation, 0);
                if self.operand_type(operation, 0).overlaps(Type::UNDEFINED) {
                    let undefined = thence_runtime::Value::UNDEFINED.bits() as i64;
                    let defined = self.ins().icmp_imm_s(IntCC::NotEqual, value, undefined);
                    self.require(defined);
                }
                Out::Value(value)
            }
            _ => return None,
        })
    }

    /// Whether the tag of each value is in a set.
    pub(super) fn has_any_tag(&mut self, values: &[Value], tags: u64) -> Value {
        // A shift uses the low six bits of its count, so the set is repeated for each byte.
        let (set, one) = (self.word(tags * 0x0101_0101_0101_0101), self.word(1));
        values.iter().fold(one, |all, &value| {
            let shifted = self.ins().ushr(set, value);
            self.ins().band(all, shifted)
        })
    }

    /// Two different words may be equivalent only if both have one of the `deep` types.
    fn equivalent(&mut self, operation: &Operation, deep: Type) -> Out {
        let (a, b) = (self.operand(operation, 0), self.operand(operation, 1));
        let same = self.ins().icmp(IntCC::Equal, a, b);
        if !(self.operand_type(operation, 0) & self.operand_type(operation, 1)).overlaps(deep) {
            return Out::Flag(same);
        }
        self.decide(same, true, true);
        let structures = 1 << PAIR_TAG | 1 << VECTOR_TAG | 1 << STRING_TAG;
        let tags: u64 =
            1 << OBJECT_TAG | 1 << FLONUM_TAG | if deep == Type::STRUCTURED { structures } else { 0 };
        let both_deep = self.has_any_tag(&[a, b], tags);
        if deep != Type::STRUCTURED || self.is_short_cut {
            self.assume(both_deep, false);
            return Out::Constant(false.into());
        }
        self.decide(both_deep, false, false);
        let (info, operands) = self.arguments_for_rust(operation);
        let debt = self.locals.debt;
        let result = self.call_native(thence_runtime::processor::Stub::Native, info, &operands);
        self.locals.debt = debt;
        Out::Value(result)
    }
}
