//! Reading and writing one byte or character, through a port's [`Window`].

use std::mem::offset_of;
use std::ops::Range;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use thence_cps::Operation;
use thence_runtime::layout::*;
use thence_runtime::port::{Buffer, Coding, Content, Window};
use thence_runtime::primitive::Inline;
use thence_runtime::{Datum, Dynamic, Type};

use super::Lowering;
use super::emit::{PAYLOAD, SHIFT, TRUSTED, state};
use super::operation::{Out, UNSPECIFIED};

const ASCII_LIMIT: i64 = 0x80;
const INPUT: usize = offset_of!(Window, input);
const OUTPUT: usize = offset_of!(Window, output);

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
        if inline == WriteChar
            && let Some(&Datum::Char(c @ '\u{80}'..)) = self.program.datum(operation.arguments[0])
        {
            let (cursor, mut bytes) = (self.cursor(operation, port, buffer, content), [0; 4]);
            let size = c.encode_utf8(&mut bytes).len();
            let bytes = self.word(u32::from_le_bytes(bytes).into());
            self.put_bytes(&cursor, bytes, size);
            return Some(UNSPECIFIED);
        }
        let (cursor, mut size) = (self.cursor(operation, port, buffer, content), self.word(1));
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
        } else if content == Content::Bytes {
            let byte = self.ins().uload8(I64, TRUSTED, cursor.address, 0);
            Out::Value(self.tag_fixnum(byte))
        } else {
            let field = |lowering: &mut Self, offset: usize| {
                lowering.ins().load(I64, TRUSTED, cursor.window, (offset_of!(Window, coding) + offset) as i32)
            };
            let unit = self.ins().uload32(MemFlagsData::new(), cursor.address, 0);
            let mask = field(self, offset_of!(Coding, mask));
            let code = self.ins().band(unit, mask);
            let partial = field(self, offset_of!(Coding, partial));
            let is_partial = self.ins().band(code, partial);
            let is_whole = self.equals(is_partial, 0);
            self.assume(is_whole, true);
            if inline == ReadChar {
                size = field(self, offset_of!(Coding, size));
            }
            Out::Value(self.char_of(code, 0))
        };
        if !matches!(inline, PeekChar | PeekByte) {
            self.advance(&cursor, size);
        }
        Some(out)
    }

    /// Writes a character that takes two or three bytes in UTF-8.
    pub(super) fn write_wide(&mut self, operation: &Operation) -> Out {
        let cursor = self.cursor(operation, 1, OUTPUT, Content::Text);
        let c = self.checked(operation, 0, Type::CHAR);
        let code = self.ins().ushr_imm_u(c, PAYLOAD);
        // Six bits of the code go in each byte, the highest first.
        let (high, low) = (self.ins().ushr_imm_u(code, 6), self.ins().band_imm_u(code, 0x3F));
        let (done, long) = (self.new_block(), self.new_block());
        let is_short = self.is_within(code, ASCII_LIMIT..0x800);
        self.continue_if(is_short, true, long);
        let last = self.ins().ishl_imm_u(low, 8);
        let bits = self.ins().bor(high, last);
        let bytes = self.ins().bor_imm_u(bits, 0x80C0);
        self.put_bytes(&cursor, bytes, 2);
        self.goto(done, &[]);

        self.builder.switch_to_block(long);
        let fits = self.is_within(code, 0x800..0x1_0000);
        self.assume(fits, true);
        let (first, middle) = (self.ins().ushr_imm_u(code, 12), self.ins().band_imm_u(high, 0x3F));
        let (middle, last) = (self.ins().ishl_imm_u(middle, 8), self.ins().ishl_imm_u(low, 16));
        let bits = [middle, last].into_iter().fold(first, |bits, more| self.ins().bor(bits, more));
        let bytes = self.ins().bor_imm_u(bits, 0x80_80E0);
        self.put_bytes(&cursor, bytes, 3);
        self.goto(done, &[]);
        self.builder.switch_to_block(done);
        UNSPECIFIED
    }

    fn is_within(&mut self, code: Value, range: Range<i64>) -> Value {
        let offset = self.ins().iadd_imm_s(code, -range.start);
        self.ins().icmp_imm_s(IntCC::UnsignedLessThan, offset, range.end - range.start)
    }

    fn put_bytes(&mut self, cursor: &Cursor, bytes: Value, size: usize) {
        self.ins().istore32(MemFlagsData::new(), bytes, cursor.address, 0);
        let size = self.word(size as u64);
        self.advance(cursor, size);
    }

    /// In a buffer of the operand at `index`, or else of the current port. It is assumed to be open there, and
    /// then has its [`Buffer::MARGIN`] too.
    fn cursor(&mut self, operation: &Operation, index: usize, buffer: usize, content: Content) -> Cursor {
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
        let is_open = self.ins().icmp(IntCC::UnsignedLessThan, position, end);
        self.assume(is_open, true);
        Cursor { window, buffer, position, address: self.ins().iadd(start, position) }
    }

    fn advance(&mut self, cursor: &Cursor, bytes: Value) {
        let next = self.ins().iadd(cursor.position, bytes);
        self.ins().store(TRUSTED, next, cursor.window, (cursor.buffer + Buffer::POSITION_OFFSET) as i32);
    }
}
