//! Reading and writing one byte or character, through a port's [`Window`].

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use thence_cps::Operation;
use thence_runtime::layout::*;
use thence_runtime::port::{Buffer, Content, Window};
use thence_runtime::primitive::Inline;
use thence_runtime::{Datum, Dynamic, Type};

use super::Lowering;
use super::emit::{PAYLOAD, SHIFT, TRUSTED, state};
use super::operation::{Out, UNSPECIFIED};

const ASCII_LIMIT: i64 = 0x80;
const INPUT: usize = offset_of!(Window, input);
const OUTPUT: usize = offset_of!(Window, output);
const CHARS: usize = offset_of!(Window, chars);

/// Where a buffer is to be read or written next.
struct Cursor {
    window: Value,
    buffer: usize,
    position: Value,
    address: Value,
}

impl Lowering<'_> {
    pub(super) fn on_port(&mut self, inline: Inline, operation: &Operation) -> Option<Out> {
        use Inline::*;
        let (port, buffer, content) = match inline {
            ReadChar | PeekChar => (0, INPUT, Content::Text),
            ReadByte | PeekByte => (0, INPUT, Content::Bytes),
            Newline => (0, OUTPUT, Content::Text),
            WriteChar => (1, OUTPUT, Content::Text),
            WriteByte => (1, OUTPUT, Content::Bytes),
            _ => return None,
        };
        let cursor = self.cursor(operation, port, buffer, content, 1);
        let out = if buffer == OUTPUT {
            let byte = match inline {
                Newline => self.word(b'\n'.into()),
                WriteChar => self.small_code(operation, 0, ASCII_LIMIT),
                _ => {
                    let value = self.operand(operation, 0);
                    let excess = self.ins().band_imm_s(value, !(0xFF << SHIFT));
                    self.assume(excess, false);
                    self.ins().ushr_imm_u(value, SHIFT)
                }
            };
            self.ins().istore8(TRUSTED, byte, cursor.address, 0);
            UNSPECIFIED
        } else {
            let byte = self.ins().uload8(I64, TRUSTED, cursor.address, 0);
            Out::Value(if content == Content::Bytes {
                self.ins().ishl_imm_u(byte, SHIFT)
            } else {
                let is_ascii = self.ins().icmp_imm_s(IntCC::UnsignedLessThan, byte, ASCII_LIMIT);
                self.assume(is_ascii, true);
                self.char_of(byte, 0)
            })
        };
        if !matches!(inline, PeekChar | PeekByte) {
            let one = self.word(1);
            self.advance(&cursor, one);
        }
        Some(out)
    }

    pub(super) fn read_wide(&mut self, inline: Inline, operation: &Operation) -> Out {
        let cursor = self.cursor(operation, 0, CHARS, Content::Text, 1);
        let code = self.ins().uload32(MemFlagsData::new(), cursor.address, 0);
        if inline == Inline::ReadChar {
            let size = self.word(size_of::<char>() as u64);
            self.advance(&cursor, size);
        }
        Out::Value(self.char_of(code, 0))
    }

    /// Writes a character that takes two or three bytes in UTF-8.
    pub(super) fn write_wide(&mut self, operation: &Operation) -> Option<Out> {
        if matches!(self.program.datum(operation.arguments[0]), Some(Datum::Char(c)) if c.is_ascii()) {
            return None;
        }
        let cursor = self.cursor(operation, 1, OUTPUT, Content::Text, 4);
        let c = self.checked(operation, 0, Type::CHAR);
        let code = self.ins().ushr_imm_u(c, PAYLOAD);
        let beyond_ascii = self.ins().iadd_imm_s(code, -ASCII_LIMIT);
        let fits = self.ins().icmp_imm_s(IntCC::UnsignedLessThan, beyond_ascii, 0x1_0000 - ASCII_LIMIT);
        self.assume(fits, true);
        // Three bytes with six bits of the code in each, the highest first.
        let (high, middle, low) = (
            self.ins().ushr_imm_u(code, 12),
            self.ins().ishl_imm_u(code, 2),
            self.ins().ishl_imm_u(code, 16),
        );
        let (middle, low) = (self.ins().band_imm_u(middle, 0x3F00), self.ins().band_imm_u(low, 0x3F_0000));
        let rest = self.ins().bor(middle, low);
        let (three, two) = (self.ins().bor(high, rest), self.ins().ushr_imm_u(rest, 8));
        let (three, two) = (self.ins().bor_imm_u(three, 0x80_80E0), self.ins().bor_imm_u(two, 0x80C0));
        let is_long = self.ins().icmp_imm_s(IntCC::UnsignedGreaterThanOrEqual, code, 0x800);
        let (bytes, extra) = (self.ins().select(is_long, three, two), self.ins().uextend(I64, is_long));
        self.ins().istore32(MemFlagsData::new(), bytes, cursor.address, 0);
        let size = self.ins().iadd_imm_s(extra, 2);
        self.advance(&cursor, size);
        Some(UNSPECIFIED)
    }

    /// In a buffer of the operand at `index`, or else of the current port. So many bytes are assumed to be open there.
    fn cursor(
        &mut self,
        operation: &Operation,
        index: usize,
        buffer: usize,
        content: Content,
        bytes: i64,
    ) -> Cursor {
        let port = if index < operation.arguments.len() {
            self.checked(operation, index, Type::PORT)
        } else {
            let current = if buffer == OUTPUT { Dynamic::Output } else { Dynamic::Input };
            let dynamic = self.load_state(I64, state!(dynamic));
            let port = self.load(dynamic, VECTOR_TAG, 1 + current as usize);
            self.require_type(port, Type::PORT);
            port
        };
        let window = self.load(port, OBJECT_TAG, 2);
        let [position, end, start] =
            [Buffer::POSITION_OFFSET, Buffer::end_offset(content), Buffer::ADDRESS_OFFSET]
                .map(|field| self.ins().load(I64, TRUSTED, window, (buffer + field) as i32));
        let last = if bytes == 1 { position } else { self.ins().iadd_imm_s(position, bytes - 1) };
        let is_open = self.ins().icmp(IntCC::UnsignedLessThan, last, end);
        self.assume(is_open, true);
        Cursor { window, buffer, position, address: self.ins().iadd(start, position) }
    }

    fn advance(&mut self, cursor: &Cursor, bytes: Value) {
        let next = self.ins().iadd(cursor.position, bytes);
        self.ins().store(TRUSTED, next, cursor.window, (cursor.buffer + Buffer::POSITION_OFFSET) as i32);
    }
}
