//! Words: moving between tagged integers and bare words, and arithmetic on those.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use thence_cps::{Atom, Operation, Rep, Var};
use thence_runtime::layout::*;
use thence_runtime::primitive::{Checks, Inline};
use thence_runtime::{Datum, Number, Type};

use super::Lowering;
use super::arithmetic::signed;
use super::emit::{SHIFT, TRUSTED, word_offset};
use super::operation::Out;

/// The remainder of two words by one that is not zero.
extern "C" fn long_remainder(low: u64, high: u64, divisor: u64) -> u64 {
    (u128::from(high) << u64::BITS | u128::from(low)).checked_rem(divisor.into()).unwrap_or(0) as u64
}

impl Lowering<'_> {
    pub(super) fn is_bare_word(&self, atom: Atom) -> bool {
        atom.as_var().is_some_and(|var| self.program[var].rep == Rep::Word)
    }

    /// A constant integer of up to two words.
    fn integer_literal(&self, atom: Atom) -> Option<i128> {
        match self.program.datum(atom)? {
            &Datum::Fixnum(n) => Some(n.into()),
            Datum::Number(Number::Integer(n)) => n.try_into().ok(),
            _ => None,
        }
    }

    fn word_literal(&self, atom: Atom) -> Option<u64> {
        self.integer_literal(atom)?.try_into().ok()
    }

    /// What `first` computes if the condition holds, and what `second` does if not. Neither is rare.
    fn either(
        &mut self,
        condition: Value,
        first: impl FnOnce(&mut Self) -> Value,
        second: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        self.record_allocation();
        let (other, join) = (self.new_block(), self.new_block());
        self.continue_if(condition, true, other);
        let value = first(self);
        self.record_allocation();
        self.goto(join, &[value]);
        self.builder.switch_to_block(other);
        let value = second(self);
        self.record_allocation();
        self.goto(join, &[value]);
        self.builder.switch_to_block(join);
        self.builder.append_block_param(join, I64)
    }

    pub(super) fn box_word(&mut self, word: Value) -> Value {
        let high = self.ins().ushr_imm_u(word, 63 - SHIFT);
        self.either(
            high,
            |it| it.object(Kind::PositiveBignum.header(1), &[word]),
            |it| it.ins().ishl_imm_u(word, SHIFT),
        )
    }

    /// The low bits of an exact integer.
    fn unbox_word(&mut self, tagged: Value) -> Value {
        let limb = |it: &mut Self| {
            let (kind, limb) = (
                it.ins().load(I8, TRUSTED, tagged, word_offset(OBJECT_TAG, 0)),
                it.load(tagged, OBJECT_TAG, 1),
            );
            let is_positive = it.ins().icmp_imm_u(IntCC::Equal, kind, Kind::PositiveBignum as i64);
            it.usually(is_positive, limb, |it| it.ins().ineg(limb))
        };
        let tag = self.ins().band_imm_s(tagged, TAG_MASK as i64);
        self.either(tag, limb, |it| it.ins().sshr_imm_u(tagged, SHIFT))
    }

    /// The low bits of an atom that is an exact integer, and of this type.
    pub(super) fn low_word(&mut self, atom: Atom, known: Type) -> Value {
        if let Some(n) = self.integer_literal(atom) {
            return self.word(n as u64);
        }
        let Some(var) = atom.as_var().filter(|&var| self.program[var].rep != Rep::Double) else {
            let tagged = self.tagged(atom);
            return self.unbox_word(tagged);
        };
        let (register, rep) = (self.register(var), self.program[var].rep);
        let word = match self.converted(var, I64) {
            _ if rep == Rep::Word => return register,
            Some(word) => word,
            None if known == Type::FIXNUM || rep == Rep::Immediate => return self.untag_fixnum(register),
            None => self.unbox_word(register),
        };
        *self.locals.place_mut(var).converted.insert(word)
    }

    fn word_operand(&mut self, operation: &Operation, index: usize) -> Value {
        self.low_word(operation.arguments[index], self.operand_type(operation, index))
    }

    /// An argument, in the form in which its parameter is held.
    pub(super) fn argument(&mut self, atom: Atom, parameter: Var) -> Value {
        if self.is_bare_word(parameter.into()) {
            self.low_word(atom, Type::EXACT_INTEGER)
        } else {
            self.atom(atom, self.form(parameter))
        }
    }

    /// A result in a form that its variable can be defined with.
    pub(super) fn result_for(&mut self, var: Var, out: Out) -> Value {
        match (out, self.program[var].rep) {
            (Out::Word(word), Rep::Word) => word,
            (Out::Word(word), Rep::Immediate) => self.tag_fixnum(word),
            (_, Rep::Word) => {
                let value = self.materialize(out);
                let tagged = self.convert(value, I64);
                self.unbox_word(tagged)
            }
            _ => self.materialize(out),
        }
    }

    pub(super) fn on_words(&mut self, inline: Inline, operation: &Operation) -> Option<Out> {
        use Inline::*;
        let arguments = &operation.arguments[..];
        let is_typed = || {
            let signature = operation.primitive().map(|primitive| primitive.row().signature);
            (0..arguments.len()).all(|index| {
                signature.is_some_and(|it| self.operand_type(operation, index).within(it.parameter(index)))
            })
        };
        let are_words = || {
            arguments.iter().any(|&atom| self.is_bare_word(atom))
                && arguments.iter().all(|&atom| self.is_bare_word(atom) || self.word_literal(atom).is_some())
        };
        Some(match inline {
            IsWord => {
                let value = self.operand(operation, 0);
                let flaw = self.flaw_as_word(value, true);
                Out::Flag(self.equals(flaw, 0))
            }
            OnWords(&plain) if is_typed() => Out::Word(self.word_arithmetic(plain, operation)),
            Wrapping(&plain) if is_typed() => self.wrapping(plain, operation),
            MultiplyThen(&division) if is_typed() => self.multiply_then(division, operation)?,
            Compare(_) | CompareWithZero(_) | Even | Odd | Inexact if arguments.len() <= 2 && are_words() => {
                let a = self.word_operand(operation, 0);
                let (condition, a, b) = match (inline, arguments.len()) {
                    (Compare(comparison), 2) => {
                        (signed(comparison).unsigned(), a, self.word_operand(operation, 1))
                    }
                    (CompareWithZero(comparison), _) => (signed(comparison).unsigned(), a, self.word(0)),
                    (Even | Odd, _) => {
                        (IntCC::Equal, self.ins().band_imm_u(a, 1), self.word((inline == Odd).into()))
                    }
                    (Inexact, _) => return Some(Out::Value(self.ins().fcvt_from_uint(F64, a))),
                    _ => return None,
                };
                Out::Flag(self.ins().icmp(condition, a, b))
            }
            _ => return None,
        })
    }

    /// Zero if the value is a word. One that may be no integer decides the operation, as false.
    fn flaw_as_word(&mut self, value: Value, may_be_other: bool) -> Value {
        let has_one_limb = |it: &mut Self| {
            if may_be_other {
                let is_object = it.has_tag(value, OBJECT_TAG);
                it.decide(is_object, false, false);
            }
            let header = it.load(value, OBJECT_TAG, 0);
            it.ins().bxor_imm_u(header, Kind::PositiveBignum.header(1) as i64)
        };
        let tag = self.ins().band_imm_s(value, TAG_MASK as i64);
        self.either(tag, has_one_limb, |it| it.ins().ushr_imm_u(value, 63))
    }

    fn word_arithmetic(&mut self, plain: Inline, operation: &Operation) -> Value {
        let (a, constant) = (self.word_operand(operation, 0), self.integer_literal(operation.arguments[1]));
        match (plain, constant) {
            (Inline::BitAnd, Some(mask)) if mask as u64 == u64::MAX => return a,
            (Inline::Shift, Some(count @ 0..64)) => return self.ins().ishl_imm_u(a, count as i64),
            (Inline::Shift, Some(count @ -63..0)) => return self.ins().ushr_imm_u(a, -count as i64),
            _ => {}
        }
        let b = self.word_operand(operation, 1);
        match plain {
            Inline::Add => self.ins().iadd(a, b),
            Inline::Subtract => self.ins().isub(a, b),
            Inline::Multiply => self.ins().imul(a, b),
            Inline::BitAnd => self.ins().band(a, b),
            Inline::BitOr => self.ins().bor(a, b),
            Inline::BitXor => self.ins().bxor(a, b),
            Inline::Shift => {
                let (distance, zero) = (self.ins().iabs(b), self.word(0));
                let (left, right) = (self.ins().ishl(a, distance), self.ins().ushr(a, distance));
                let goes_right = self.ins().icmp_imm_s(IntCC::SignedLessThan, b, 0);
                let shifted = self.ins().select(goes_right, right, left);
                let is_short = self.ins().icmp_imm_s(IntCC::UnsignedLessThan, distance, 64);
                self.ins().select(is_short, shifted, zero)
            }
            _ => {
                let constant = self.word_literal(operation.arguments[1]);
                if constant.is_none_or(|divisor| divisor == 0) {
                    self.require(b);
                }
                self.divide_words(a, b, constant)
            }
        }
    }

    /// Granlund and Montgomery, "Division by Invariant Integers using Multiplication", section 4.
    fn divide_words(&mut self, a: Value, b: Value, constant: Option<u64>) -> Value {
        let Some(divisor @ 2..) = constant.map(u128::from) else { return self.ins().udiv(a, b) };
        let log = (divisor - 1).ilog2() + 1;
        let reciprocal = self.word(((((1 << log) - divisor) << u64::BITS) / divisor + 1) as u64);
        let high = self.ins().umulhi(a, reciprocal);
        let rest = self.ins().isub(a, high);
        let half = self.ins().ushr_imm_u(rest, 1);
        let sum = self.ins().iadd(high, half);
        self.ins().ushr_imm_u(sum, i64::from(log) - 1)
    }

    fn wrapping(&mut self, plain: Inline, operation: &Operation) -> Out {
        let (mut unchecked, operands) = (operation.clone(), self.operands(operation));
        unchecked.proven.checks = Checks::OVERFLOW;
        self.on_fixnums(plain, &unchecked, &operands)
    }

    /// The common case is that no operand is negative or beyond a word.
    fn multiply_then(&mut self, division: Inline, operation: &Operation) -> Option<Out> {
        let arguments = &operation.arguments[..];
        if arguments.iter().any(|&atom| atom.as_var().is_none() && self.word_literal(atom).is_none()) {
            return None;
        }
        let only_divides =
            self.word_literal(arguments[1]) == Some(1) && self.word_literal(arguments[2]) == Some(0);
        let may_be_small = |index: usize| {
            !self.is_bare_word(arguments[index]) && self.operand_type(operation, index).overlaps(Type::FIXNUM)
        };
        if !only_divides
            && (0..3).all(may_be_small)
            && self.operand_type(operation, 3) == Type::FIXNUM
            && may_be_small(3)
        {
            return Some(Out::Value(self.multiply_fixnums_then(division, operation)));
        }
        let [a, b, c, m] = self.natural_operands(operation);
        let divisor = self.word_literal(arguments[3]);
        if !only_divides {
            return Some(Out::Word(self.long_remainder(operation, [a, b, c, m])));
        }
        let quotient = self.divide_words(a, m, divisor);
        let multiple = self.ins().imul(quotient, m);
        Some(Out::Word(self.ins().isub(a, multiple)))
    }

    /// The four operands, assumed to be words, and the last not to be zero.
    fn natural_operands(&mut self, operation: &Operation) -> [Value; 4] {
        let mut signs = None;
        for (index, &atom) in operation.arguments.iter().enumerate() {
            if self.is_bare_word(atom)
                || self.word_literal(atom).is_some()
                || operation.arguments[..index].contains(&atom)
            {
                continue;
            }
            let value = self.tagged(atom);
            if self.operand_type(operation, index) == Type::FIXNUM {
                signs = Some(signs.map_or(value, |signs| self.ins().bor(signs, value)));
            } else {
                let flaw = self.flaw_as_word(value, false);
                self.assume(flaw, false);
            }
        }
        if let Some(signs) = signs {
            let is_negative = self.ins().icmp_imm_s(IntCC::SignedLessThan, signs, 0);
            self.assume(is_negative, false);
        }
        let words = [0, 1, 2, 3].map(|index| self.word_operand(operation, index));
        if self.word_literal(operation.arguments[3]).is_none_or(|divisor| divisor == 0) {
            self.assume(words[3], true);
        }
        words
    }

    fn long_remainder(&mut self, operation: &Operation, [a, b, c, m]: [Value; 4]) -> Value {
        let (mut low, mut high) = (self.ins().imul(a, b), self.ins().umulhi(a, b));
        if self.word_literal(operation.arguments[2]) != Some(0) {
            let (sum, carry) = self.ins().uadd_overflow(low, c);
            let carry = self.ins().uextend(I64, carry);
            (low, high) = (sum, self.ins().iadd(high, carry));
        }
        self.call_function(
            long_remainder as extern "C" fn(u64, u64, u64) -> u64 as usize,
            &[low, high, m],
            I64,
        )
    }

    /// As the plain operations, unless they overflow or meet a bignum. The divisor is a fixnum.
    fn multiply_fixnums_then(&mut self, division: Inline, operation: &Operation) -> Value {
        let (operands, arguments) = (self.operands(operation), &operation.arguments);
        let factor = match self.program.fixnum(arguments[1]) {
            Some(n) => self.word(n as u64),
            None => self.untag_fixnum(operands[1]),
        };
        let (mut sum, mut overflow) = self.ins().smul_overflow(operands[0], factor);
        if self.program.fixnum(arguments[2]) != Some(0) {
            let (total, again) = self.ins().sadd_overflow(sum, operands[2]);
            (sum, overflow) = (total, self.ins().bor(overflow, again));
        }
        for index in
            (0..3).filter(|&index| self.operand_type(operation, index) != Type::FIXNUM).collect::<Vec<_>>()
        {
            let tag = self.ins().band_imm_s(operands[index], TAG_MASK as i64);
            let tag = self.ins().ireduce(I8, tag);
            overflow = self.ins().bor(overflow, tag);
        }
        let long = |it: &mut Self| {
            let words = it.natural_operands(operation);
            let remainder = it.long_remainder(operation, words);
            it.ins().ishl_imm_u(remainder, SHIFT)
        };
        let plain = Operation::new(operation.op, [arguments[0], arguments[3]], operation.origin);
        self.either(overflow, long, |it| it.division(division, &plain, sum, operands[3]))
    }
}
