//! The primitives on characters, strings and textual ports.

use std::mem::offset_of;
use std::ops::RangeInclusive;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use thence_cps::Operation;
use thence_runtime::abi::CachedName;
use thence_runtime::layout::*;
use thence_runtime::port::{Buffer, Window};
use thence_runtime::primitive::{Checks, Inline};
use thence_runtime::{Dynamic, Type};

use super::Lowering;
use super::arithmetic::signed;
use super::emit::{PAYLOAD, SHIFT, TRUSTED, state, word_offset};
use super::frame::Debt;
use super::operation::{Out, UNSPECIFIED};

const ASCII_LIMIT: i64 = 0x80;

impl Lowering<'_> {
    pub(super) fn on_text(&mut self, inline: Inline, operation: &Operation) -> Option<Out> {
        use Inline::*;
        let value = match inline {
            CompareChars(comparison) => {
                let [a, b] = [0, 1].map(|index| self.checked(operation, index, Type::CHAR));
                return Some(Out::Flag(self.ins().icmp(signed(comparison), a, b)));
            }
            CharToInteger => {
                let c = self.checked(operation, 0, Type::CHAR);
                let shifted = self.ins().ushr_imm_u(c, PAYLOAD - SHIFT);
                self.ins().band_imm_s(shifted, !(TAG_MASK as i64))
            }
            CharClass(ranges) => {
                let code = self.small_code(operation, 0, ASCII_LIMIT);
                let (last, others) = ranges.split_last()?;
                for range in others {
                    let is_within = self.is_within(code, range);
                    self.decide(is_within, true, true);
                }
                return Some(Out::Flag(self.is_within(code, last)));
            }
            ChangeCase(first) => {
                let (code, c) = (self.small_code(operation, 0, ASCII_LIMIT), self.operand(operation, 0));
                let is_letter = self.is_within(code, &(first..=first + (b'z' - b'a')));
                let changed = self.ins().bxor_imm_u(c, i64::from(b'a' ^ b'A') << PAYLOAD);
                self.ins().select(is_letter, changed, c)
            }
            IntegerToChar => {
                const FIRST_SURROGATE: i64 = 0xD800;
                let code = self.checked(operation, 0, Type::FIXNUM);
                if !operation.skips(Checks::DOMAIN) {
                    let is_plain =
                        self.ins().icmp_imm_s(IntCC::UnsignedLessThan, code, FIRST_SURROGATE << SHIFT);
                    self.assume(is_plain, true);
                }
                self.char_of(code, SHIFT)
            }
            SymbolToString => self.copy_name(operation),
            StringRef | StringSet => return Some(self.on_string(inline, operation)),
            ReadChar | PeekChar | WriteChar => return Some(self.on_port(inline, operation)),
            _ => return None,
        };
        Some(Out::Value(value))
    }

    /// The character whose code is given shifted left by so many bits.
    fn char_of(&mut self, code: Value, shifted: i64) -> Value {
        let payload = self.ins().ishl_imm_u(code, PAYLOAD - shifted);
        self.ins().bor_imm_u(payload, i64::from(CHAR_SUBTAG))
    }

    /// An operand's character code, assumed to be below `limit`.
    fn small_code(&mut self, operation: &Operation, index: usize, limit: i64) -> Value {
        let c = self.checked(operation, index, Type::CHAR);
        let is_small = self.ins().icmp_imm_s(IntCC::UnsignedLessThan, c, limit << PAYLOAD);
        self.assume(is_small, true);
        self.ins().ushr_imm_u(c, PAYLOAD)
    }

    fn is_within(&mut self, code: Value, range: &RangeInclusive<u8>) -> Value {
        let offset = self.ins().iadd_imm_s(code, -i64::from(*range.start()));
        self.ins().icmp_imm_s(IntCC::UnsignedLessThan, offset, range.len() as i64)
    }

    fn on_string(&mut self, inline: Inline, operation: &Operation) -> Out {
        let (string, index) = self.element(operation, Type::STRING);
        let kind = self.ins().load(I8, TRUSTED, string, word_offset(STRING_TAG, 0));
        let is_narrow = self.ins().icmp_imm_u(IntCC::Equal, kind, Kind::NarrowString as i64);
        let (address, text) = (self.byte_address(string, index), word_offset(STRING_TAG, 1));
        if inline == Inline::StringSet {
            self.assume(is_narrow, true);
            let code = self.small_code(operation, 2, 0x100);
            self.ins().istore8(TRUSTED, code, address, text);
            self.locals.owe(Debt::Served);
            return UNSPECIFIED;
        }
        self.record_allocation();
        let (join, other) = (self.new_block(), self.cold_block());
        self.continue_if(is_narrow, true, other);
        let code = self.ins().uload8(I64, TRUSTED, address, text);
        self.goto(join, &[code]);
        self.in_cold_block(other, |lowering| {
            let kind = lowering.ins().load(I8, TRUSTED, string, word_offset(STRING_TAG, 0));
            let (is_wide, field) = (
                lowering.ins().icmp_imm_u(IntCC::Equal, kind, Kind::WideString as i64),
                lowering.load(string, STRING_TAG, 1),
            );
            let (wide, offset) =
                (lowering.ins().select(is_wide, string, field), lowering.ins().ushr_imm_u(index, 1));
            let address = lowering.ins().iadd(wide, offset);
            let code = lowering.ins().uload32(TRUSTED, address, text);
            lowering.goto(join, &[code]);
        });
        self.builder.switch_to_block(join);
        let code = self.builder.append_block_param(join, I64);
        Out::Value(self.char_of(code, 0))
    }

    /// A short name leaves a word unused, which is harmless since nothing walks the nursery.
    fn copy_name(&mut self, operation: &Operation) -> Value {
        let symbol = self.checked(operation, 0, Type::SYMBOL);
        let index = self.ins().ushr_imm_u(symbol, PAYLOAD);
        let index = self.ins().band_imm_s(index, CachedName::COUNT as i64 - 1);
        let offset = self.ins().imul_imm_s(index, size_of::<CachedName>() as i64);
        let names = self.state_address(state!(names));
        let cached = self.ins().iadd(names, offset);
        let load =
            |lowering: &mut Self, field: usize| lowering.ins().load(I64, TRUSTED, cached, field as i32);
        let owner = load(self, offset_of!(CachedName, symbol));
        let is_cached = self.ins().icmp(IntCC::Equal, owner, symbol);
        self.assume(is_cached, true);
        let header = load(self, offset_of!(CachedName, header));
        let text: [Value; CachedName::BYTES / WORD] =
            std::array::from_fn(|word| load(self, offset_of!(CachedName, text) + word * WORD));
        self.allocate(STRING_TAG, header, &text)
    }

    fn on_port(&mut self, inline: Inline, operation: &Operation) -> Out {
        let (index, current, buffer) = match inline {
            Inline::WriteChar => (1, Dynamic::Output, offset_of!(Window, output)),
            _ => (0, Dynamic::Input, offset_of!(Window, input)),
        };
        let port = if index < operation.arguments.len() {
            self.checked(operation, index, Type::PORT)
        } else {
            let dynamic = self.load_state(I64, state!(dynamic));
            let port = self.load(dynamic, VECTOR_TAG, 1 + current as usize);
            self.require_type(port, Type::PORT);
            port
        };
        let window = self.load(port, OBJECT_TAG, 2);
        let [position, end, bytes] = [Buffer::POSITION_OFFSET, Buffer::END_OFFSET, Buffer::ADDRESS_OFFSET]
            .map(|field| self.ins().load(I64, TRUSTED, window, (buffer + field) as i32));
        let is_open = self.ins().icmp(IntCC::UnsignedLessThan, position, end);
        self.assume(is_open, true);
        let address = self.ins().iadd(bytes, position);
        let out = if inline == Inline::WriteChar {
            let code = self.small_code(operation, 0, ASCII_LIMIT);
            self.ins().istore8(TRUSTED, code, address, 0);
            UNSPECIFIED
        } else {
            let code = self.ins().uload8(I64, TRUSTED, address, 0);
            let is_ascii = self.ins().icmp_imm_s(IntCC::UnsignedLessThan, code, ASCII_LIMIT);
            self.assume(is_ascii, true);
            Out::Value(self.char_of(code, 0))
        };
        if inline != Inline::PeekChar {
            let next = self.ins().iadd_imm_s(position, 1);
            self.ins().store(TRUSTED, next, window, (buffer + Buffer::POSITION_OFFSET) as i32);
        }
        out
    }
}
