//! Arithmetic. Unless an operand is known to be a flonum, the common case is that all are fixnums.
//! A fixnum is its value times eight, so most operations work on it as it is.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use thence_cps::Operation;
use thence_runtime::Type;
use thence_runtime::layout::{FIXNUM_TAG, Kind, TAG_BITS, TAG_MASK};
use thence_runtime::primitive::{Checks, Comparison, Inline};

use super::Lowering;
use super::calls::Values;
use super::emit::SHIFT;
use super::operation::Out;
use crate::first_order::Convention;

const ONE: i64 = 1 << TAG_BITS;
const FIXNUM_BITS: i64 = 64 - SHIFT;

pub fn signed(comparison: Comparison) -> IntCC {
    match comparison {
        Comparison::Less => IntCC::SignedLessThan,
        Comparison::LessOrEqual => IntCC::SignedLessThanOrEqual,
        Comparison::Equal => IntCC::Equal,
        Comparison::GreaterOrEqual => IntCC::SignedGreaterThanOrEqual,
        Comparison::Greater => IntCC::SignedGreaterThan,
    }
}

impl Lowering<'_> {
    pub(super) fn on_numbers(&mut self, inline: Inline, operation: &Operation) -> Option<Out> {
        use Inline::*;
        let (may_be_fixnums, may_be_flonums) = self.possible_numbers(operation);
        let favours_flonums = match inline {
            NumberClass(class) => return Some(self.in_class(class, operation)),
            Expt if let Some(square) = self.as_square(operation) => return self.on_numbers(Square, &square),
            Expt if self.program.fixnum(operation.arguments[0]) == Some(2) => false,
            Sqrt | Transcendental(_) => {
                return may_be_flonums.then(|| self.on_flonums(inline, operation))?;
            }
            Round(_) | Exact => may_be_flonums,
            Add | Subtract | Multiply | Quotient | Remainder | Modulo | Min | Max | BitAnd | BitOr
            | BitXor | BitNot | Shift | Abs | Square | Inexact | Compare(_) | CompareWithZero(_) | Even
            | Odd | Divide | FloorQuotient | FloorDivision | TruncateDivision => !may_be_fixnums,
            _ => return None,
        };
        if favours_flonums || !may_be_fixnums {
            return may_be_flonums.then(|| self.on_flonums(inline, operation))?;
        }
        let operands = self.fixnums(operation);
        Some(self.on_fixnums(inline, operation, &operands))
    }

    /// The case for flonums where that for fixnums came first, or the reverse. The stubs have it for the
    /// commonest operations, which would take too much code everywhere.
    pub(super) fn on_other_numbers(&mut self, inline: Inline, operation: &Operation) -> Option<Out> {
        use Inline::*;
        if self.possible_numbers(operation) != (true, true) {
            return None;
        }
        match (inline, operation.arguments.len()) {
            (Expt, _) => self.as_square(operation).and_then(|square| self.on_flonums(Square, &square)),
            (Round(_) | Exact, _) => Some(Out::Value(self.fixnums(operation)[0])),
            (Abs | Square | Inexact | CompareWithZero(_) | Min | Max, _)
            | (Subtract, 1)
            | (Compare(_), 3..) => self.on_flonums(inline, operation),
            (Add | Subtract | Multiply | Divide | Compare(_), _)
                if self.is_short_cut || self.is_tiny_and_generic() =>
            {
                self.on_flonums(inline, operation)
            }
            _ => None,
        }
    }

    /// Whether this is a function such as `(lambda (a b) (+ a b))`, of whose arguments nothing can be known.
    fn is_tiny_and_generic(&self) -> bool {
        const MAX_SIZE: usize = 8;
        let blocks = self.code.clauses.iter().flat_map(|body| &body.blocks).take(MAX_SIZE + 1);
        self.code.convention != Convention::Known
            && blocks.map(|block| block.steps.len() + 1).sum::<usize>() <= MAX_SIZE
    }

    /// Whether all the operands may be fixnums, and whether they may be flonums, or such with known fixnums.
    fn possible_numbers(&self, operation: &Operation) -> (bool, bool) {
        let types = || (0..operation.arguments.len()).map(|index| self.operand_type(operation, index));
        let may_be_flonums = types().any(|known| known.overlaps(Type::FLONUM))
            && types().all(|known| known.overlaps(Type::FIXNUM | Type::FLONUM));
        (types().all(|known| known.overlaps(Type::FIXNUM)), may_be_flonums)
    }

    /// A power without its exponent, if that is 2.
    fn as_square(&self, power: &Operation) -> Option<Operation> {
        let mut square = power.clone();
        (self.program.fixnum(square.arguments.pop()?) == Some(2)).then_some(square)
    }

    /// Whether each operand stands in a relation to the next.
    pub(super) fn chain(
        &mut self,
        operands: &[Value],
        relation: impl Fn(&mut Self, Value, Value) -> Value,
    ) -> Out {
        let links: Values = operands.windows(2).map(|pair| relation(self, pair[0], pair[1])).collect();
        Out::Flag(links[1..].iter().fold(links[0], |all, &link| self.ins().band(all, link)))
    }

    /// The operands, assumed to be fixnums with one test for all.
    fn fixnums(&mut self, operation: &Operation) -> Values {
        let operands = self.operands(operation);
        let mut unproven: Values = (0..operands.len())
            .filter(|&index| self.operand_type(operation, index) != Type::FIXNUM)
            .map(|index| operands[index])
            .collect();
        unproven.dedup();
        if let Some(tags) = unproven.into_iter().reduce(|a, b| self.ins().bor(a, b)) {
            let all_fixnums = self.has_tag(tags, FIXNUM_TAG);
            self.assume(all_fixnums, true);
        }
        operands
    }

    pub(super) fn on_fixnums(&mut self, inline: Inline, operation: &Operation, operands: &[Value]) -> Out {
        use Inline::*;
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        let constant = |index: usize| self.program.fixnum(*operation.arguments.get(index)?);
        let (left, right, safe) = (constant(0), constant(1), operation.skips(Checks::OVERFLOW));
        Out::Value(match inline {
            Compare(comparison) => {
                return self.chain(operands, |it, a, b| it.ins().icmp(signed(comparison), a, b));
            }
            Expt => {
                let fits = self.ins().icmp_imm_s(IntCC::UnsignedLessThan, b, (FIXNUM_BITS - 1) << SHIFT);
                self.assume(fits, true);
                let (one, count) = (self.word(ONE as u64), self.ins().ushr_imm_u(b, SHIFT));
                self.ins().ishl(one, count)
            }
            CompareWithZero(comparison) => return Out::Flag(self.ins().icmp_imm_s(signed(comparison), a, 0)),
            Even | Odd => {
                let bit = self.ins().band_imm_s(a, ONE);
                return Out::Flag(self.ins().icmp_imm_s(
                    if inline == Even { IntCC::Equal } else { IntCC::NotEqual },
                    bit,
                    0,
                ));
            }
            Add if left.is_some() => self.add(b, a, left, safe),
            Add => self.add(a, b, right, safe),
            Subtract if operands.len() == 1 => {
                let zero = self.word(0);
                self.subtract(zero, a, None, safe)
            }
            Subtract => self.subtract(a, b, right, safe),
            Multiply if left.is_some() => self.multiply(b, a, left, safe),
            Multiply | Square => self.multiply(a, b, right, safe),
            Quotient | Remainder | Modulo => self.division(inline, operation, a, b),
            Divide | FloorQuotient | FloorDivision | TruncateDivision => {
                self.long_division(inline, operation, a, b)
            }
            Min => self.ins().smin(a, b),
            Max => self.ins().smax(a, b),
            Abs => {
                let magnitude = self.ins().iabs(a);
                if !safe {
                    let wrapped = self.ins().icmp_imm_s(IntCC::SignedLessThan, magnitude, 0);
                    self.assume(wrapped, false);
                }
                magnitude
            }
            BitAnd => self.ins().band(a, b),
            BitOr => self.ins().bor(a, b),
            BitXor => self.ins().bxor(a, b),
            BitNot => self.ins().bxor_imm_s(a, !(TAG_MASK as i64)),
            Shift => self.shift(a, b, right, safe),
            Inexact => self.fixnum_to_double(a),
            _ => a,
        })
    }

    fn unless_overflow(&mut self, (result, overflow): (Value, Value)) -> Value {
        self.record_allocation();
        self.mark(self.origin, None);
        self.out.marks.last_mut().into_iter().for_each(|mark| mark.is_on_overflow = true);
        self.assume(overflow, false);
        self.mark(self.origin, None);
        result
    }

    fn add(&mut self, a: Value, b: Value, constant: Option<i64>, safe: bool) -> Value {
        if !safe && constant.is_none() {
            let sum = self.ins().sadd_overflow(a, b);
            return self.unless_overflow(sum);
        }
        let sum = self.ins().iadd(a, b);
        self.unless_wrapped(a, sum, constant.filter(|_| !safe))
    }

    fn subtract(&mut self, a: Value, b: Value, constant: Option<i64>, safe: bool) -> Value {
        if !safe && constant.is_none() {
            let difference = self.ins().ssub_overflow(a, b);
            return self.unless_overflow(difference);
        }
        let difference = match constant {
            Some(n) => self.ins().iadd_imm_s(a, (n << SHIFT).wrapping_neg()),
            None => self.ins().isub(a, b),
        };
        self.unless_wrapped(a, difference, constant.filter(|_| !safe).map(|n| -n))
    }

    /// A step of known sign has overflowed if it went the other way. That test fuses with the
    /// branch on every processor, and leaves the operand in its register.
    fn unless_wrapped(&mut self, before: Value, after: Value, step: Option<i64>) -> Value {
        if let Some(step) = step.filter(|&step| step != 0) {
            let wrapped = self.ins().icmp(
                if step > 0 { IntCC::SignedLessThan } else { IntCC::SignedGreaterThan },
                after,
                before,
            );
            self.assume(wrapped, false);
        }
        after
    }

    fn multiply(&mut self, a: Value, b: Value, constant: Option<i64>, safe: bool) -> Value {
        match constant {
            Some(n @ 1..) if safe && n.count_ones() == 1 => {
                let (a, shift) = self.untagged.get(&a).map_or((a, 0), |&integer| (integer, SHIFT));
                return self.ins().ishl_imm_u(a, shift + i64::from(n.ilog2()));
            }
            Some(2) => return self.add(a, a, None, false),
            _ => {}
        }
        // Either factor may be the one without its tag.
        let (a, b) = if constant.is_none() && self.untagged.contains_key(&a) { (b, a) } else { (a, b) };
        let factor = match constant {
            Some(n) => self.word(n as u64),
            None => self.untag_fixnum(b),
        };
        if safe {
            return self.ins().imul(a, factor);
        }
        let product = self.ins().smul_overflow(a, factor);
        self.unless_overflow(product)
    }

    pub(super) fn division(&mut self, inline: Inline, operation: &Operation, a: Value, b: Value) -> Value {
        match self.program.fixnum(operation.arguments[1]) {
            Some(divisor @ 2..) => self.divide_by_constant(inline, a, divisor, operation.skips(Checks::SIGN)),
            _ => self.divide(inline, a, b, operation.skips(Checks::DIVISOR)),
        }
    }

    /// The divisions that need both the quotient and the remainder.
    fn long_division(&mut self, inline: Inline, operation: &Operation, a: Value, b: Value) -> Value {
        let mut quotient = self.division(Inline::Quotient, operation, a, b);
        let multiple = self.multiply(quotient, b, None, true);
        let mut remainder = self.ins().isub(a, multiple);
        if matches!(inline, Inline::FloorQuotient | Inline::FloorDivision) {
            let rounded_up = self.signs_differ(remainder, b);
            let (one, divisor) = (self.ins().band_imm_s(rounded_up, ONE), self.ins().band(rounded_up, b));
            (quotient, remainder) = (self.ins().isub(quotient, one), self.ins().iadd(remainder, divisor));
        }
        match inline {
            Inline::FloorDivision | Inline::TruncateDivision => {
                return self.object(Kind::Tuple.header(2), &[quotient, remainder]);
            }
            Inline::Divide => self.assume(remainder, false),
            _ => {}
        }
        quotient
    }

    /// All ones if the remainder is not zero and its sign is not the divisor's, and otherwise zero.
    fn signs_differ(&mut self, remainder: Value, divisor: Value) -> Value {
        let signs = self.ins().bxor(remainder, divisor);
        let differ = self.ins().sshr_imm_u(signs, 63);
        self.ins().select(remainder, differ, remainder)
    }

    fn divide(&mut self, inline: Inline, a: Value, b: Value, safe: bool) -> Value {
        if !safe {
            // Zero is an error, and the most negative fixnum over minus one is a bignum.
            let next = self.ins().iadd_imm_s(b, ONE);
            let is_ordinary = self.ins().icmp_imm_s(IntCC::UnsignedGreaterThan, next, ONE);
            self.assume(is_ordinary, true);
        }
        if inline == Inline::Quotient {
            let quotient = self.ins().sdiv(a, b);
            return self.ins().ishl_imm_u(quotient, SHIFT);
        }
        let remainder = self.ins().srem(a, b);
        if inline == Inline::Remainder {
            return remainder;
        }
        let differ = self.signs_differ(remainder, b);
        let correction = self.ins().band(differ, b);
        self.ins().iadd(remainder, correction)
    }

    /// Granlund and Montgomery, "Division by Invariant Integers using Multiplication", section 5.
    fn divide_by_constant(&mut self, inline: Inline, a: Value, divisor: i64, natural: bool) -> Value {
        let log = i64::from((divisor - 1).ilog2() + 1);
        if divisor.count_ones() == 1 && (natural || inline == Inline::Modulo) {
            if inline != Inline::Quotient {
                return self.ins().band_imm_s(a, (divisor - 1) << SHIFT);
            }
            let shifted = self.ins().ushr_imm_u(a, log);
            return self.ins().band_imm_s(shifted, !(TAG_MASK as i64));
        }
        let reciprocal = self.word(((1_u128 << (FIXNUM_BITS - 1 + log)) / divisor as u128 + 1) as u64);
        let high = self.ins().smulhi(a, reciprocal);
        let mut quotient = self.ins().sshr_imm_u(high, log - 1);
        if !natural {
            let negative = self.ins().ushr_imm_u(a, 63);
            quotient = self.ins().iadd(quotient, negative);
        }
        if inline == Inline::Quotient {
            return self.ins().ishl_imm_u(quotient, SHIFT);
        }
        let multiple = self.ins().imul_imm_s(quotient, divisor << SHIFT);
        let remainder = self.ins().isub(a, multiple);
        if natural || inline == Inline::Remainder {
            return remainder;
        }
        let negative = self.ins().sshr_imm_u(remainder, 63);
        let correction = self.ins().band_imm_s(negative, divisor << SHIFT);
        self.ins().iadd(remainder, correction)
    }

    fn shift(&mut self, a: Value, amount: Value, constant: Option<i64>, safe: bool) -> Value {
        if let Some(right @ ..=0) = constant {
            let shifted = self.ins().sshr_imm_u(a, (-right).min(63));
            return self.ins().band_imm_s(shifted, !(TAG_MASK as i64));
        }
        let (left, right) = match constant {
            Some(left @ ..64) => (self.word(left as u64), None),
            _ => {
                let count = self.ins().sshr_imm_u(amount, SHIFT);
                let biased = self.ins().iadd_imm_s(count, 63);
                let is_short = self.ins().icmp_imm_s(IntCC::UnsignedLessThan, biased, 127);
                self.assume(is_short, true);
                let zero = self.word(0);
                let left = self.ins().smax(count, zero);
                (left, Some(self.ins().isub(left, count)))
            }
        };
        let shifted = self.ins().ishl(a, left);
        if !safe {
            let again = self.ins().sshr(shifted, left);
            let fits = self.ins().icmp(IntCC::Equal, again, a);
            self.assume(fits, true);
        }
        let Some(right) = right else { return shifted };
        let shifted = self.ins().sshr(shifted, right);
        self.ins().band_imm_s(shifted, !(TAG_MASK as i64))
    }
}
