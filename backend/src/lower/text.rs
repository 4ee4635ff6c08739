//! The primitives on characters and strings.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use thence_cps::{Atom, Operation};
use thence_runtime::abi::CachedName;
use thence_runtime::layout::*;
use thence_runtime::primitive::{Case, Checks, Inline, Traits};
use thence_runtime::{Datum, Type};

use super::Lowering;
use super::arithmetic::signed;
use super::emit::{PAYLOAD, SHIFT, TRUSTED, state, word_offset};
use super::operation::{Out, UNSPECIFIED};

impl Lowering<'_> {
    pub(super) fn on_text(&mut self, inline: Inline, operation: &Operation) -> Option<Out> {
        use Inline::*;
        let value = match inline {
            CompareChars(comparison) => {
                let count = operation.arguments.len();
                let operands: Vec<Value> =
                    (0..count).map(|index| self.checked(operation, index, Type::CHAR)).collect();
                let operands = self.codes_at_hand(operation, &operands).unwrap_or(operands);
                return Some(self.chain(&operands, |it, a, b| it.ins().icmp(signed(comparison), a, b)));
            }
            CompareFolded(comparison) => {
                let [a, b] = [0, 1].map(|index| self.change_case(operation, index, Case::Folded));
                return Some(Out::Flag(self.ins().icmp(signed(comparison), a, b)));
            }
            CharToInteger => {
                let c = self.checked(operation, 0, Type::CHAR);
                if let Some(&code) = self.untagged.get(&c) {
                    return Some(Out::Value(self.tag_fixnum(code)));
                }
                let shifted = self.ins().ushr_imm_u(c, PAYLOAD - SHIFT);
                self.ins().band_imm_s(shifted, !(TAG_MASK as i64))
            }
            CharClass(class) => {
                let (_, traits) = self.traits(operation, 0);
                return Some(Out::Flag(self.has_class(traits, class)));
            }
            ChangeCase(case) => self.change_case(operation, 0, case),
            DigitValue => {
                let (_, traits) = self.traits(operation, 0);
                let is_digit = self.has_class(traits, Traits::NUMERIC);
                let shifted = self.ins().ushr_imm_u(traits, i64::from(Traits::DIGIT_SHIFT) - SHIFT);
                let (digit, none) =
                    (self.ins().band_imm_s(shifted, 0xF << SHIFT), self.constant(false.into()));
                self.ins().select(is_digit, digit, none)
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
            String => {
                let mut text = self.word(0);
                for index in 0..operation.arguments.len() {
                    let code = self.small_code(operation, index, 0x100);
                    let byte = self.ins().ishl_imm_u(code, 8 * index as i64);
                    text = self.ins().bor(text, byte);
                }
                self.object(Kind::NarrowString.header(operation.arguments.len()), &[text])
            }
            SymbolToString => self.copy_name(operation),
            StringRef | StringSet => return Some(self.on_string(inline, operation)),
            _ => return self.on_port(inline, operation),
        };
        Some(Out::Value(value))
    }

    /// The codes of characters, if each is a constant or has just been made from its code.
    fn codes_at_hand(&mut self, operation: &Operation, chars: &[Value]) -> Option<Vec<Value>> {
        let code = |(&atom, c): (&Atom, &Value)| match self.program.datum(atom) {
            Some(&Datum::Char(c)) => Some(self.word(c.into())),
            _ => self.untagged.get(c).copied(),
        };
        operation.arguments.iter().zip(chars).map(code).collect()
    }

    /// The character whose code is given shifted left by so many bits.
    pub(super) fn char_of(&mut self, code: Value, shifted: i64) -> Value {
        let payload = self.ins().ishl_imm_u(code, PAYLOAD - shifted);
        self.ins().bor_imm_u(payload, i64::from(CHAR_SUBTAG))
    }

    /// An operand's character code, assumed to be below `limit`.
    pub(super) fn small_code(&mut self, operation: &Operation, index: usize, limit: i64) -> Value {
        if let Some(&Datum::Char(c)) = self.program.datum(operation.arguments[index])
            && (c as i64) < limit
        {
            return self.word(c.into());
        }
        let c = self.checked(operation, index, Type::CHAR);
        let is_small = self.ins().icmp_imm_s(IntCC::UnsignedLessThan, c, limit << PAYLOAD);
        self.assume(is_small, true);
        self.ins().ushr_imm_u(c, PAYLOAD)
    }

    /// An operand that is a character, and its [`Traits`], which are assumed to be known by now.
    fn traits(&mut self, operation: &Operation, index: usize) -> (Value, Value) {
        let (c, table) = (self.checked(operation, index, Type::CHAR), self.load_state(I64, state!(traits)));
        let code = self.ins().ushr_imm_u(c, PAYLOAD);
        let offset = self.ins().ishl_imm_u(code, i64::from(WORD.ilog2()));
        let address = self.ins().iadd(table, offset);
        let traits = self.ins().load(I64, TRUSTED, address, 0);
        self.assume(traits, true);
        (c, traits)
    }

    fn has_class(&mut self, traits: Value, class: u64) -> Value {
        let bit = self.ins().band_imm_u(traits, class as i64);
        self.ins().icmp_imm_s(IntCC::NotEqual, bit, 0)
    }

    fn change_case(&mut self, operation: &Operation, index: usize, case: Case) -> Value {
        let (c, traits) = self.traits(operation, index);
        let moved = self.ins().rotr_imm_u(traits, (i64::from(case.shift()) - PAYLOAD).rem_euclid(64));
        let difference = self.ins().band_imm_u(moved, i64::from(case.mask()) << PAYLOAD);
        self.ins().bxor(c, difference)
    }

    /// The address of a character of a string that is not narrow, less the offset of its text.
    fn wide_address(&mut self, string: Value, index: Value) -> Value {
        let kind = self.ins().load(I8, TRUSTED, string, word_offset(STRING_TAG, 0));
        let is_wide = self.ins().icmp_imm_u(IntCC::Equal, kind, Kind::WideString as i64);
        let field = self.load(string, STRING_TAG, 1);
        let (wide, offset) = (self.ins().select(is_wide, string, field), self.ins().ushr_imm_u(index, 1));
        self.ins().iadd(wide, offset)
    }

    pub(super) fn set_wide(&mut self, operation: &Operation) -> Out {
        let (string, index) = self.element(operation, Type::STRING);
        let c = self.checked(operation, 2, Type::CHAR);
        let kind = self.ins().load(I8, TRUSTED, string, word_offset(STRING_TAG, 0));
        let is_narrow = self.ins().icmp_imm_u(IntCC::Equal, kind, Kind::NarrowString as i64);
        self.assume(is_narrow, false);
        let (address, code) = (self.wide_address(string, index), self.ins().ushr_imm_u(c, PAYLOAD));
        self.ins().istore32(TRUSTED, code, address, word_offset(STRING_TAG, 1));
        UNSPECIFIED
    }

    pub(super) fn is_wide_constant(&self, operation: &Operation, index: usize) -> bool {
        matches!(self.program.datum(operation.arguments[index]), Some(Datum::Char('\u{100}'..)))
    }

    fn on_string(&mut self, inline: Inline, operation: &Operation) -> Out {
        if inline == Inline::StringSet && self.is_wide_constant(operation, 2) {
            return self.set_wide(operation);
        }
        let (string, index) = self.element(operation, Type::STRING);
        let kind = self.ins().load(I8, TRUSTED, string, word_offset(STRING_TAG, 0));
        let is_narrow = self.ins().icmp_imm_u(IntCC::Equal, kind, Kind::NarrowString as i64);
        let (address, text) = (self.byte_address(string, index), word_offset(STRING_TAG, 1));
        if inline == Inline::StringSet {
            self.assume(is_narrow, true);
            let code = self.small_code(operation, 2, 0x100);
            self.ins().istore8(TRUSTED, code, address, text);
            return UNSPECIFIED;
        }
        self.record_allocation();
        let (join, other) = (self.new_block(), self.cold_block());
        self.continue_if(is_narrow, true, other);
        let code = self.ins().uload8(I64, TRUSTED, address, text);
        self.goto(join, &[code]);
        self.in_cold_block(other, |lowering| {
            let address = lowering.wide_address(string, index);
            let code = lowering.ins().uload32(TRUSTED, address, text);
            lowering.goto(join, &[code]);
        });
        self.builder.switch_to_block(join);
        let code = self.builder.append_block_param(join, I64);
        let c = self.char_of(code, 0);
        self.untagged.insert(c, code);
        Out::Value(c)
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
}
