//! Flonums: moving between tagged values and doubles, and arithmetic on doubles.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use thence_cps::{Atom, Operation};
use thence_runtime::Type;
use thence_runtime::layout::*;
use thence_runtime::primitive::{Checks, Comparison, Inline, NumberClass, Rounding, Transcendental};

use super::Lowering;
use super::emit::{TRUSTED, word_offset};
use super::frame::Debt;
use super::operation::Out;

/// Every integer of this magnitude or less is a double.
const EXACT_IN_DOUBLE: i64 = 1 << f64::MANTISSA_DIGITS;

fn condition(comparison: Comparison) -> FloatCC {
    match comparison {
        Comparison::Less => FloatCC::LessThan,
        Comparison::LessOrEqual => FloatCC::LessThanOrEqual,
        Comparison::Equal => FloatCC::Equal,
        Comparison::GreaterOrEqual => FloatCC::GreaterThanOrEqual,
        Comparison::Greater => FloatCC::GreaterThan,
    }
}

fn function(which: Transcendental) -> extern "C" fn(f64) -> f64 {
    macro_rules! wrap {
        ($name:ident) => {{
            extern "C" fn $name(x: f64) -> f64 {
                x.$name()
            }
            $name
        }};
    }
    match which {
        Transcendental::Sin => wrap!(sin),
        Transcendental::Cos => wrap!(cos),
        Transcendental::Tan => wrap!(tan),
        Transcendental::Atan => wrap!(atan),
        Transcendental::Exp => wrap!(exp),
        Transcendental::Log => wrap!(ln),
    }
}

impl Lowering<'_> {
    /// The word that is the flonum, and whether it is.
    pub(super) fn tag_flonum(&mut self, double: Value) -> (Value, Value) {
        self.record_allocation();
        let (bits, bias) = (self.ins().bitcast(I64, MemFlagsData::new(), double), self.word(FLONUM_BIAS));
        let biased = self.ins().iadd(bits, bias);
        let rotated = self.ins().rotl_imm_u(biased, i64::from(FLONUM_ROTATION));
        (rotated, self.has_tag(rotated, FLONUM_TAG))
    }

    pub(super) fn box_flonum(&mut self, double: Value) -> Value {
        let (rotated, fits) = self.tag_flonum(double);
        let debt = self.locals.debt;
        let tagged = self.usually(fits, rotated, |lowering| {
            let object = lowering.object(Kind::Flonum.header(1), &[double]);
            lowering.record_allocation();
            // This is too rare to owe a poll before each call, so it asks for one as Rust does.
            let full = lowering.heap_is_full();
            let (all_ones, limit) =
                (lowering.word(u64::MAX), lowering.load_state(I64, super::emit::state!(stack_limit)));
            let limit = lowering.ins().select(full, all_ones, limit);
            lowering.store_state(super::emit::state!(stack_limit), limit);
            object
        });
        self.locals.debt = debt.max(Debt::Served);
        tagged
    }

    pub(super) fn untag_flonum(&mut self, tagged: Value) -> Value {
        let rotated = self.ins().rotr_imm_u(tagged, i64::from(FLONUM_ROTATION));
        let bias = self.word(FLONUM_BIAS);
        let bits = self.ins().isub(rotated, bias);
        self.ins().bitcast(F64, MemFlagsData::new(), bits)
    }

    pub(super) fn unbox_flonum(&mut self, tagged: Value) -> Value {
        self.record_allocation();
        let small = self.untag_flonum(tagged);
        let is_small = self.ins().band_imm_u(tagged, (FLONUM_TAG & !OBJECT_TAG) as i64);
        self.usually(is_small, small, |lowering| {
            lowering.ins().load(F64, TRUSTED, tagged, word_offset(OBJECT_TAG, 1))
        })
    }

    pub(super) fn fixnum_to_double(&mut self, fixnum: Value) -> Value {
        let integer = self.untag_fixnum(fixnum);
        self.ins().fcvt_from_sint(F64, integer)
    }

    /// An operand as a double. It is assumed to be a flonum if it may be one, and otherwise a fixnum.
    pub(super) fn double(&mut self, operation: &Operation, index: usize) -> Value {
        let (atom, known) = (operation.arguments[index], self.operand_type(operation, index));
        if let Some(n) = self.program.fixnum(atom) {
            return self.ins().f64const(n as f64);
        }
        if known == Type::FLONUM {
            return self.atom(atom, F64);
        }
        let value = self.tagged(atom);
        if !known.overlaps(Type::FLONUM) {
            if known != Type::FIXNUM {
                let is_fixnum = self.has_tag(value, FIXNUM_TAG);
                self.assume(is_fixnum, true);
            }
            return self.fixnum_to_double(value);
        }
        let is_small = self.has_tag(value, FLONUM_TAG);
        self.assume(is_small, true);
        self.untag_flonum(value)
    }

    pub(super) fn in_class(&mut self, class: NumberClass, operation: &Operation) -> Out {
        use NumberClass::*;
        let (known, of_fixnum) =
            (self.operand_type(operation, 0), matches!(class, Integer | Rational | Exact | Finite));
        if known == Type::FIXNUM {
            return Out::Constant(of_fixnum.into());
        }
        if known != Type::FLONUM {
            let value = self.operand(operation, 0);
            let is_fixnum = self.has_tag(value, FIXNUM_TAG);
            self.decide(is_fixnum, true, of_fixnum);
            if matches!(class, Integer | Rational) && !known.within(Type::NUMBER) {
                let may_be_number = self.has_any_tag(&[value], 1 << FLONUM_TAG | 1 << OBJECT_TAG);
                self.decide(may_be_number, false, false);
            }
        }
        let x = self.double(operation, 0);
        let (condition, a, b) = match class {
            Exact | Inexact => return Out::Constant((class == Inexact).into()),
            Nan => (FloatCC::Unordered, x, x),
            Infinite => (FloatCC::GreaterThan, self.ins().fabs(x), self.ins().f64const(f64::MAX)),
            Finite | Rational => {
                (FloatCC::LessThanOrEqual, self.ins().fabs(x), self.ins().f64const(f64::MAX))
            }
            Integer => {
                let floor = self.ins().floor(x);
                (FloatCC::LessThanOrEqual, self.ins().fsub(x, floor), self.ins().f64const(0.0))
            }
        };
        Out::Flag(self.ins().fcmp(condition, a, b))
    }

    /// `eqv?` of two different words, the first of which is assumed to be a flonum.
    pub(super) fn different_flonums(&mut self, operation: &Operation) -> Option<Out> {
        if !(self.operand_type(operation, 0) & self.operand_type(operation, 1)).overlaps(Type::FLONUM) {
            return None;
        }
        // A flonum that has no object is the same as no other word, unless it is NaN.
        let value = self.operand(operation, 0);
        let is_small = self.has_tag(value, FLONUM_TAG);
        self.assume(is_small, true);
        let x = self.untag_flonum(value);
        let is_nan = self.ins().fcmp(FloatCC::Unordered, x, x);
        self.assume(is_nan, false);
        Some(Out::Constant(false.into()))
    }

    /// As `double`, for a comparison, which must not round a fixnum.
    fn exact_double(&mut self, operation: &Operation, index: usize) -> Value {
        let is_small =
            self.program.fixnum(operation.arguments[index]).is_some_and(|n| n.abs() <= EXACT_IN_DOUBLE);
        if !self.operand_type(operation, index).overlaps(Type::FLONUM) && !is_small {
            let fixnum = self.operand(operation, index);
            let shifted = self.ins().iadd_imm_s(fixnum, EXACT_IN_DOUBLE << TAG_BITS);
            let fits =
                self.ins().icmp_imm_s(IntCC::UnsignedLessThan, shifted, EXACT_IN_DOUBLE << (TAG_BITS + 1));
            self.assume(fits, true);
        }
        self.double(operation, index)
    }

    fn assume_not_negative(&mut self, x: Value) {
        let zero = self.ins().f64const(0.0);
        let holds = self.ins().fcmp(FloatCC::GreaterThanOrEqual, x, zero);
        self.assume(holds, true);
    }

    /// The common case when some operand is, or is best taken to be, a flonum.
    pub(super) fn on_flonums(&mut self, inline: Inline, operation: &Operation) -> Option<Out> {
        use Inline::*;
        let result = match (inline, operation.arguments.len()) {
            (Add | Subtract | Multiply | Divide, 2) => {
                if inline == Divide && !self.operand_type(operation, 1).overlaps(Type::FLONUM) {
                    let divisor = self.operand(operation, 1);
                    if self.program.fixnum(operation.arguments[1]).is_none_or(|n| n == 0) {
                        self.require(divisor);
                    }
                }
                let [a, b] = [0, 1].map(|index| match operation.arguments[index] {
                    atom @ Atom::Var(var) if self.is_bare_word(atom) => {
                        let word = self.register(var);
                        self.ins().fcvt_from_uint(F64, word)
                    }
                    _ => self.double(operation, index),
                });
                match inline {
                    Add => self.ins().fadd(a, b),
                    Subtract => self.ins().fsub(a, b),
                    Multiply => self.ins().fmul(a, b),
                    _ if let Some(exact) = self.reciprocal(operation.arguments[1]) => {
                        let reciprocal = self.ins().f64const(exact);
                        self.ins().fmul(a, reciprocal)
                    }
                    _ => self.ins().fdiv(a, b),
                }
            }
            (Min | Max, 2) => {
                let (a, b) = (self.exact_double(operation, 0), self.exact_double(operation, 1));
                let unordered = self.ins().fcmp(FloatCC::Unordered, a, b);
                self.assume(unordered, false);
                let second = self.ins().fcmp(
                    if inline == Min { FloatCC::LessThan } else { FloatCC::GreaterThan },
                    b,
                    a,
                );
                self.ins().select(second, b, a)
            }
            (Compare(comparison), count) => {
                let operands: Vec<Value> =
                    (0..count).map(|index| self.exact_double(operation, index)).collect();
                return Some(self.chain(&operands, |it, a, b| it.ins().fcmp(condition(comparison), a, b)));
            }
            (CompareWithZero(comparison), _) => {
                let (x, zero) = (self.double(operation, 0), self.ins().f64const(0.0));
                return Some(Out::Flag(self.ins().fcmp(condition(comparison), x, zero)));
            }
            (Subtract | Abs | Square | Sqrt | Transcendental(_) | Round(_) | Exact | Inexact, 1) => {
                let x = self.double(operation, 0);
                self.on_one_double(inline, x, operation.skips(Checks::DOMAIN))
            }
            _ => return None,
        };
        Some(Out::Value(result))
    }

    /// One over a constant, if that is exact.
    fn reciprocal(&self, divisor: Atom) -> Option<f64> {
        let x = self
            .program
            .literals
            .flonum(divisor.as_literal()?)
            .or(self.program.fixnum(divisor).map(|n| n as f64))?;
        let is_power_of_two = x.to_bits() << (u64::BITS - f64::MANTISSA_DIGITS + 1) == 0;
        (is_power_of_two && x.is_normal() && x.recip().is_normal()).then(|| x.recip())
    }

    fn on_one_double(&mut self, inline: Inline, x: Value, in_domain: bool) -> Value {
        match inline {
            Inline::Subtract => self.ins().fneg(x),
            Inline::Abs => self.ins().fabs(x),
            Inline::Square => self.ins().fmul(x, x),
            Inline::Sqrt => {
                if !in_domain {
                    self.assume_not_negative(x);
                }
                self.ins().sqrt(x)
            }
            Inline::Transcendental(which) => {
                if which == Transcendental::Log && !in_domain {
                    let zero = self.ins().f64const(0.0);
                    let positive = self.ins().fcmp(FloatCC::GreaterThan, x, zero);
                    self.assume(positive, true);
                }
                self.call_function_of_double(function(which), x)
            }
            Inline::Round(Rounding::Floor) => self.ins().floor(x),
            Inline::Round(Rounding::Ceiling) => self.ins().ceil(x),
            Inline::Round(Rounding::Truncate) => self.ins().trunc(x),
            Inline::Round(Rounding::Nearest) => self.ins().nearest(x),
            Inline::Exact => {
                let integer = self.ins().fcvt_to_sint_sat(I64, x);
                let fixnum = self.ins().ishl_imm_u(integer, i64::from(TAG_BITS));
                let again = self.fixnum_to_double(fixnum);
                let same = self.ins().fcmp(FloatCC::Equal, again, x);
                self.assume(same, true);
                fixnum
            }
            _ => x,
        }
    }
}
