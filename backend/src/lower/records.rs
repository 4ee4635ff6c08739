//! The primitives on records.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use thence_cps::Operation;
use thence_runtime::layout::*;
use thence_runtime::primitive::{Checks, Inline};
use thence_runtime::{Datum, RecordType, Type};

use super::Lowering;
use super::calls::Values;
use super::emit::{PAYLOAD, TRUSTED, word_offset};
use super::operation::{Out, UNSPECIFIED};

/// Turns a record type into the header of its records.
const TYPE_TO_HEADER: u64 = (RECORD_TYPE_SUBTAG ^ Kind::Record as u8) as u64;

impl Lowering<'_> {
    pub(super) fn require_header(&mut self, object: Value, header: impl FnOnce(&mut Self) -> Value) {
        let is_object = self.has_tag(object, OBJECT_TAG);
        self.require(is_object);
        let (wanted, found) = (header(self), self.load(object, OBJECT_TAG, 0));
        let matches = self.ins().icmp(IntCC::Equal, found, wanted);
        self.require(matches);
    }

    /// The header of the records of an operand's type, whose field count must compare so with `count`.
    pub(super) fn record_header(
        &mut self,
        operation: &Operation,
        index: usize,
        fields: Option<(IntCC, usize)>,
    ) -> Value {
        let constant = match self.program.datum(operation.arguments[index]) {
            Some(&Datum::RecordType(record_type)) => Some(record_type),
            _ => None,
        };
        let fits = |record_type: &RecordType| match fields {
            Some((IntCC::Equal, count)) => record_type.field_count() == count,
            Some((_, index)) => record_type.field_count() > index,
            None => true,
        };
        if let Some(record_type) = constant.filter(fits) {
            let fields = self.program.flat_fields_of(operation.arguments[index]);
            if let Some(header) = record_type.flat_header(fields).filter(|_| fields != 0) {
                return self.word(header);
            }
            return self.word(thence_runtime::Value::from(record_type).bits() ^ TYPE_TO_HEADER);
        }
        let record_type = self.checked(operation, index, Type::RECORD_TYPE);
        if let Some((comparison, count)) = fields {
            let shifted = self.ins().band_imm_u(record_type, (RecordType::MAX_FIELDS as i64) << PAYLOAD);
            let holds = self.ins().icmp_imm_s(comparison, shifted, (count as i64) << PAYLOAD);
            self.require(holds);
        }
        self.ins().bxor_imm_u(record_type, TYPE_TO_HEADER as i64)
    }

    pub(super) fn on_record(&mut self, inline: Inline, operation: &Operation) -> Option<Out> {
        if inline == Inline::Record {
            let header =
                self.record_header(operation, 0, Some((IntCC::Equal, operation.arguments.len() - 1)));
            let flat = self.program.flat_fields_of(operation.arguments[0]);
            let form = |index: u32| if flat.unbounded_shr(index) & 1 != 0 { F64 } else { I64 };
            let fields: Values = (0..)
                .zip(&operation.arguments[1..])
                .map(|(index, &atom)| self.atom(atom, form(index)))
                .collect();
            return Some(Out::Value(self.allocate(OBJECT_TAG, header, &fields)));
        }
        let record = self.operand(operation, 0);
        if inline == Inline::IsRecord {
            let header = self.record_header(operation, 1, None);
            if self.operand_type(operation, 0) != Type::RECORD {
                let is_object = self.has_tag(record, OBJECT_TAG);
                self.decide(is_object, false, false);
            }
            let found = self.load(record, OBJECT_TAG, 0);
            return Some(Out::Flag(self.ins().icmp(IntCC::Equal, found, header)));
        }
        let index = usize::try_from(self.program.fixnum(operation.arguments[2])?).ok();
        let index = index.filter(|&index| {
            index < RecordType::MAX_FIELDS && self.operand_type(operation, 3) == Type::SYMBOL
        })?;
        if !operation.skips(Checks::RECORD_TYPE) {
            let fields = Some((IntCC::UnsignedGreaterThan, index));
            self.require_header(record, |lowering| lowering.record_header(operation, 1, fields));
        }
        let (is_flat, offset) =
            (self.program.is_on_flat_field(operation), word_offset(OBJECT_TAG, 1 + index));
        Some(match inline {
            Inline::RecordRef if is_flat => Out::Value(self.ins().load(F64, TRUSTED, record, offset)),
            _ if is_flat => {
                let x = self.atom(operation.arguments[4], F64);
                self.ins().store(TRUSTED, x, record, offset);
                UNSPECIFIED
            }
            Inline::RecordRef => Out::Value(self.load(record, OBJECT_TAG, 1 + index)),
            _ => self.store(operation, 4, record, offset),
        })
    }
}
