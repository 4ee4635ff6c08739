//! The primitives on pairs, boxes, vectors, bytevectors and tuples.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, InstructionData, Opcode, Value};
use thence_cps::Operation;
use thence_runtime::Type;
use thence_runtime::layout::*;
use thence_runtime::primitive::{Checks, Inline};

use super::Lowering;
use super::emit::{SHIFT, TRUSTED, state, word_offset};
use super::operation::{Out, UNSPECIFIED};

/// The longest vector that `make-vector` makes in line.
const MAX_FILLED: i64 = 16;

impl Lowering<'_> {
    pub(super) fn on_data(&mut self, inline: Inline, operation: &Operation) -> Option<Out> {
        use Inline::*;
        let value = match inline {
            Cons | List | Vector | Values | Box => self.construct(inline, operation),
            MakeVector => {
                let length =
                    self.program.fixnum(operation.arguments[0]).filter(|n| (0..=MAX_FILLED).contains(n))?
                        as usize;
                let fill =
                    if operation.arguments.len() > 1 { self.operand(operation, 1) } else { self.word(0) };
                self.object(Kind::Vector.header(length), &vec![fill; length])
            }
            Path(letters) => {
                let mut value = self.checked(operation, 0, Type::PAIR);
                for (step, letter) in letters.bytes().rev().enumerate() {
                    if step > 0 {
                        self.require_type(value, Type::PAIR);
                    }
                    value = self.load(value, PAIR_TAG, usize::from(letter == b'd'));
                }
                value
            }
            SetCar | SetCdr => {
                let pair = self.checked(operation, 0, Type::PAIR);
                return Some(self.store(
                    operation,
                    1,
                    pair,
                    word_offset(PAIR_TAG, usize::from(inline == SetCdr)),
                ));
            }
            Unbox => {
                let location = self.checked(operation, 0, Type::BOX);
                self.load(location, OBJECT_TAG, 1)
            }
            SetBox => {
                let location = self.checked(operation, 0, Type::BOX);
                return Some(self.store(operation, 1, location, word_offset(OBJECT_TAG, 1)));
            }
            VectorLength => self.length(operation, Type::VECTOR),
            StringLength => self.length(operation, Type::STRING),
            BytevectorLength => self.length(operation, Type::BYTEVECTOR),
            VectorRef | VectorSet => {
                let (vector, index) = self.element(operation, Type::VECTOR);
                let (address, offset) = (self.ins().iadd(vector, index), word_offset(VECTOR_TAG, 1));
                if inline == VectorSet {
                    return Some(self.store(operation, 2, address, offset));
                }
                self.ins().load(I64, TRUSTED, address, offset)
            }
            IsList | Length | Reverse | Append => return Some(self.on_list(inline, operation)),
            ComplexPart(index) => {
                let z = self.operand(operation, 0);
                let is_object = self.has_tag(z, OBJECT_TAG);
                self.assume(is_object, true);
                let header = self.load(z, OBJECT_TAG, 0);
                let is_complex = self.equals(header, Kind::Complex.header(2));
                self.assume(is_complex, true);
                self.load(z, OBJECT_TAG, 1 + usize::from(index))
            }
            BytevectorRef | BytevectorSet => return Some(self.on_bytevector(inline, operation)),
            Record | IsRecord | RecordRef | RecordSet => return self.on_record(inline, operation),
            IsInstance | InstanceRef | InstanceSet => return Some(self.on_instance(inline, operation)),
            Load(element) => return self.load_element(element, operation),
            Store(element) => return self.store_element(element, operation),
            ExpectValues => {
                // A larger count would not fit in a header.
                let count = u32::try_from(self.program.fixnum(operation.arguments[1])?).ok();
                let count = count.filter(|&n| n != 1)? as usize;
                let tuple = self.operand(operation, 0);
                self.require_header(tuple, |lowering| lowering.word(Kind::Tuple.header(count)));
                return Some(UNSPECIFIED);
            }
            ValuesRef => {
                let index = u32::try_from(self.program.fixnum(operation.arguments[1])?)
                    .ok()
                    .filter(|&n| n < 1 << 20)?;
                if !operation.skips(Checks::COUNT) {
                    let length = self.length(operation, Type::TUPLE);
                    let is_there =
                        self.ins().icmp_imm_s(IntCC::UnsignedGreaterThan, length, i64::from(index) << SHIFT);
                    self.require(is_there);
                }
                let tuple = self.operand(operation, 0);
                self.load(tuple, OBJECT_TAG, 1 + index as usize)
            }
            Dynamic => self.load_state(I64, state!(dynamic)),
            SetDynamic => {
                let length = self.length(operation, Type::VECTOR);
                let fits = self.equals(length, (thence_runtime::Dynamic::COUNT as u64) << SHIFT);
                self.require(fits);
                let dynamic = self.operand(operation, 0);
                self.store_state(state!(dynamic), dynamic);
                return Some(UNSPECIFIED);
            }
            _ => return self.on_text(inline, operation),
        };
        Some(Out::Value(value))
    }

    fn construct(&mut self, inline: Inline, operation: &Operation) -> Value {
        let operands = self.operands(operation);
        match inline {
            Inline::Cons => self.cons(operands[0], operands[1]),
            Inline::Vector => self.object(Kind::Vector.header(operands.len()), &operands),
            Inline::Values => self.object(Kind::Tuple.header(operands.len()), &operands),
            Inline::Box => self.object(Kind::Box.header(1), &operands),
            _ => {
                let null = self.constant(thence_runtime::Value::NULL);
                operands.iter().rfold(null, |rest, &item| self.cons(item, rest))
            }
        }
    }

    /// The length of the first operand, as a fixnum.
    pub(super) fn length(&mut self, operation: &Operation, sequence: Type) -> Value {
        let object = self.checked(operation, 0, sequence);
        let tag = match sequence {
            Type::VECTOR => VECTOR_TAG,
            Type::STRING => STRING_TAG,
            _ => OBJECT_TAG,
        };
        let header = self.load(object, tag, 0);
        let length = self.ins().ushr_imm_u(header, i64::from(LENGTH_SHIFT));
        if tag == OBJECT_TAG { self.ins().band_imm_s(length, !(TAG_MASK as i64)) } else { length }
    }

    /// The first operand, and the second as an index into it.
    pub(super) fn element(&mut self, operation: &Operation, sequence: Type) -> (Value, Value) {
        if operation.skips(Checks::BOUNDS) {
            return (self.checked(operation, 0, sequence), self.checked(operation, 1, Type::FIXNUM));
        }
        let (length, index) = (self.length(operation, sequence), self.checked(operation, 1, Type::FIXNUM));
        let within = self.ins().icmp(IntCC::UnsignedGreaterThan, length, index);
        self.require(within);
        (self.operand(operation, 0), index)
    }

    /// Neighbouring bytes share the untagging of their index, and differ in a displacement.
    pub(super) fn byte_address(&mut self, object: Value, index: Value) -> Value {
        let (base, plus) = self.constant_sum(index).unwrap_or((index, 0));
        let offset = self.locals.byte_index(base).unwrap_or_else(|| self.untag_fixnum(base));
        self.locals.note_byte_index(base, offset);
        let address = self.ins().iadd(object, offset);
        if plus == 0 { address } else { self.ins().iadd_imm_s(address, plus) }
    }

    /// The two terms of a fixnum that was made by adding a small constant to another.
    pub(super) fn constant_sum(&self, fixnum: Value) -> Option<(Value, i64)> {
        let graph = &self.builder.func.dfg;
        let made = |value: Value| Some(graph.insts[graph.value_def(value).inst()?]);
        let InstructionData::Binary { opcode: Opcode::Iadd, args: [base, term] } = made(fixnum)? else {
            return None;
        };
        let InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } = made(term)? else { return None };
        let is_small_fixnum = i16::try_from(imm.bits()).is_ok() && imm.bits() as u64 & TAG_MASK == FIXNUM_TAG;
        is_small_fixnum.then_some((base, imm.bits() >> SHIFT))
    }

    fn on_bytevector(&mut self, inline: Inline, operation: &Operation) -> Out {
        let (bytevector, index) = self.element(operation, Type::BYTEVECTOR);
        let (address, offset) = (self.byte_address(bytevector, index), word_offset(OBJECT_TAG, 1));
        if inline == Inline::BytevectorRef {
            let byte = self.ins().uload8(I64, TRUSTED, address, offset);
            return Out::Value(self.tag_fixnum(byte));
        }
        let value = self.operand(operation, 2);
        if !operation.skips(Checks::DOMAIN) {
            let excess = self.ins().band_imm_s(value, !(0xFF << SHIFT));
            let is_byte = self.equals(excess, 0);
            self.require(is_byte);
        }
        let byte = match self.program.fixnum(operation.arguments[2]) {
            Some(n) => self.word(n as u64),
            None => self.untag_fixnum(value),
        };
        self.ins().istore8(TRUSTED, byte, address, offset);
        UNSPECIFIED
    }
}
