//! Numbers of several bytes in a bytevector.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F32, F64, I64};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, Value};
use thence_cps::Operation;
use thence_runtime::layout::{OBJECT_TAG, PAYLOAD_SHIFT};
use thence_runtime::primitive::{Element, Order};
use thence_runtime::{Datum, Type};

use super::Lowering;
use super::emit::{SHIFT, word_offset};
use super::operation::{Out, UNSPECIFIED};

/// An access that names its order may be at any index.
const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();
const BYTES: i32 = word_offset(OBJECT_TAG, 1);

fn bits_of(element: Element) -> Option<ir::Type> {
    ir::Type::int_with_byte_size(element.size() as u16)
}

impl Lowering<'_> {
    pub(super) fn load_element(&mut self, element: Element, operation: &Operation) -> Option<Out> {
        let (bits, order) = (bits_of(element)?, self.order(operation, 2)?);
        let address = self.element_address(element, operation, 2);
        let raw = self.ins().load(bits, UNALIGNED, address, BYTES);
        let raw = if order == Order::Big { self.ins().bswap(raw) } else { raw };
        let integer = match element {
            Element::Float(4) => {
                let single = self.ins().bitcast(F32, MemFlagsData::new(), raw);
                return Some(Out::Value(self.ins().fpromote(F64, single)));
            }
            Element::Float(_) => return Some(Out::Value(self.ins().bitcast(F64, MemFlagsData::new(), raw))),
            _ if bits == I64 => {
                let fits =
                    self.fits(raw, element, 64 - SHIFT - i64::from(matches!(element, Element::Unsigned(_))));
                self.assume(fits, true);
                raw
            }
            Element::Signed(_) => self.ins().sextend(I64, raw),
            Element::Unsigned(_) => self.ins().uextend(I64, raw),
        };
        Some(Out::Value(self.ins().ishl_imm_u(integer, SHIFT)))
    }

    pub(super) fn store_element(&mut self, element: Element, operation: &Operation) -> Option<Out> {
        let (bits, order) = (bits_of(element)?, self.order(operation, 3)?);
        let address = self.element_address(element, operation, 3);
        let raw = if let Element::Float(size) = element {
            let double = self.double(operation, 2);
            let float = if size == 4 { self.ins().fdemote(F32, double) } else { double };
            self.ins().bitcast(bits, MemFlagsData::new(), float)
        } else {
            let value = self.operand(operation, 2);
            if self.operand_type(operation, 2) != Type::FIXNUM {
                let is_fixnum = self.has_tag(value, 0);
                self.assume(is_fixnum, true);
            }
            let integer = self.ins().sshr_imm_u(value, SHIFT);
            let fits = self.fits(integer, element, i64::from(bits.bits()).min(63));
            self.require(fits);
            if bits == I64 { integer } else { self.ins().ireduce(bits, integer) }
        };
        let raw = if order == Order::Big { self.ins().bswap(raw) } else { raw };
        self.ins().store(UNALIGNED, raw, address, BYTES);
        Some(UNSPECIFIED)
    }

    /// The order at `position`, if it is a constant or is left out.
    fn order(&self, operation: &Operation, position: usize) -> Option<Order> {
        match operation.arguments.get(position).map(|&atom| self.program.datum(atom)) {
            None => Some(Order::Little),
            Some(Some(&Datum::Symbol(name))) => Order::named(name),
            Some(_) => None,
        }
    }

    /// Whether an untagged integer can be held in so many bits, with the element's signedness.
    fn fits(&mut self, integer: Value, element: Element, bits: i64) -> Value {
        let bias = if matches!(element, Element::Signed(_)) { 1 << (bits - 1) } else { 0 };
        let biased = self.ins().iadd_imm_s(integer, bias);
        let excess = self.ins().ushr_imm_u(biased, bits);
        self.equals(excess, 0)
    }

    /// An operation with no order at `position` is a native one, whose index must be aligned.
    fn element_address(&mut self, element: Element, operation: &Operation, position: usize) -> Value {
        let (bytes, index) =
            (self.checked(operation, 0, Type::BYTEVECTOR), self.checked(operation, 1, Type::FIXNUM));
        let size = element.size() as i64;
        if operation.arguments.len() == position && size > 1 {
            let low = self.ins().band_imm_u(index, (size - 1) << SHIFT);
            let is_aligned = self.equals(low, 0);
            self.require(is_aligned);
        }
        // Without its sign, a negative index is beyond any length, and the sum cannot wrap.
        let (header, offset) = (self.load(bytes, OBJECT_TAG, 0), self.ins().ushr_imm_u(index, SHIFT));
        let (length, end) =
            (self.ins().ushr_imm_u(header, i64::from(PAYLOAD_SHIFT)), self.ins().iadd_imm_s(offset, size));
        let is_within = self.ins().icmp(IntCC::UnsignedLessThanOrEqual, end, length);
        self.require(is_within);
        self.ins().iadd(bytes, offset)
    }
}
