//! Records of a type or of its descendants. The exact type is one comparison. For any other record, the
//! runtime keeps a [`Lineage`] in the state, and is called only to fill that.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use thence_cps::Operation;
use thence_runtime::abi::Lineage;
use thence_runtime::layout::{Kind, OBJECT_TAG, WORD};
use thence_runtime::primitive::Inline;
use thence_runtime::{Datum, RecordType, Type};

use super::Lowering;
use super::emit::{PAYLOAD, SHIFT, TRUSTED, state, word_offset};
use super::operation::Out;

impl Lowering<'_> {
    pub(super) fn on_instance(&mut self, inline: Inline, operation: &Operation) -> Out {
        let (record, wanted) = (self.operand(operation, 0), self.record_header(operation, 1, None));
        let is_object = self.has_tag(record, OBJECT_TAG);
        if inline == Inline::IsInstance {
            self.decide(is_object, false, false);
            let found = self.load(record, OBJECT_TAG, 0);
            let (is_exact, is_record) =
                (self.ins().icmp(IntCC::Equal, found, wanted), self.is_record_header(found));
            self.decide(is_exact, true, true);
            self.decide(is_record, false, false);
            return Out::Flag(self.descends(operation, found, wanted));
        }
        let (address, offset) = self.field_address(operation, record, wanted);
        self.require(is_object);
        let (found, next) = (self.load(record, OBJECT_TAG, 0), self.new_block());
        let is_exact = self.ins().icmp(IntCC::Equal, found, wanted);
        self.continue_if(is_exact, false, next);
        // Any other header misses, so the runtime reports it.
        let descends = self.descends(operation, found, wanted);
        self.require(descends);
        self.goto(next, &[]);
        self.builder.switch_to_block(next);
        match inline {
            Inline::InstanceRef => Out::Value(self.ins().load(I64, TRUSTED, address, offset)),
            _ => self.store(operation, 4, address, offset),
        }
    }

    fn is_record_header(&mut self, header: Value) -> Value {
        let kind = self.ins().band_imm_u(header, 0xFF);
        self.equals(kind, Kind::Record as u64)
    }

    fn constant_type(&self, operation: &Operation) -> Option<RecordType> {
        match self.program.datum(operation.arguments[1]) {
            Some(&Datum::RecordType(record_type)) => Some(record_type),
            _ => None,
        }
    }

    /// Checks the index and the accessor's name.
    fn field_address(&mut self, operation: &Operation, record: Value, wanted: Value) -> (Value, i32) {
        self.checked(operation, 3, Type::SYMBOL);
        let constant =
            self.program.fixnum(operation.arguments[2]).and_then(|index| usize::try_from(index).ok());
        if let Some((index, record_type)) = constant.zip(self.constant_type(operation))
            && index < record_type.field_count()
        {
            return (record, word_offset(OBJECT_TAG, 1 + index));
        }
        let (index, payload) =
            (self.checked(operation, 2, Type::FIXNUM), self.ins().ushr_imm_u(wanted, PAYLOAD - SHIFT));
        let count = self.ins().band_imm_u(payload, (RecordType::MAX_FIELDS as i64) << SHIFT);
        let is_within = self.ins().icmp(IntCC::UnsignedLessThan, index, count);
        self.require(is_within);
        (self.ins().iadd(record, index), word_offset(OBJECT_TAG, 1))
    }

    /// Whether the header `found` has `wanted` in its lineage.
    fn descends(&mut self, operation: &Operation, found: Value, wanted: Value) -> Value {
        let serial = self.ins().ushr_imm_u(found, PAYLOAD + i64::from(RecordType::SERIAL_SHIFT));
        let index = self.ins().band_imm_u(serial, Lineage::COUNT as i64 - 1);
        let (rows, offset) = (
            self.state_address(state!(lineages)),
            self.ins().ishl_imm_u(index, i64::from(size_of::<Lineage>().ilog2())),
        );
        let row = self.ins().iadd(rows, offset);
        let own = self.ins().load(I64, TRUSTED, row, offset_of!(Lineage, own) as i32);
        let is_filled = self.ins().icmp(IntCC::Equal, own, found);
        self.assume(is_filled, true);
        let (slots, depth) = match self.constant_type(operation).map(RecordType::depth) {
            Some(depth) if depth < Lineage::DEPTH => (row, depth),
            _ => {
                let shifted = self.ins().ushr_imm_u(wanted, PAYLOAD + i64::from(RecordType::DEPTH_SHIFT));
                let depth = self.ins().band_imm_u(shifted, Lineage::DEPTH as i64);
                let is_deep = self.equals(depth, Lineage::DEPTH as u64);
                self.assume(is_deep, false);
                let offset = self.ins().ishl_imm_u(depth, i64::from(WORD.ilog2()));
                (self.ins().iadd(row, offset), 0)
            }
        };
        let ancestor =
            self.ins().load(I64, TRUSTED, slots, (offset_of!(Lineage, ancestors) + depth * WORD) as i32);
        self.ins().icmp(IntCC::Equal, ancestor, wanted)
    }
}
