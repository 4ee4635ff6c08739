//! `list?`, `length`, `reverse` and `append`, for lists so short that a call into Rust would be most of the cost.
//!
//! Each loop gives up after so many pairs, which leaves long and circular lists to Rust. It moves the
//! heap pointer only at the end, so giving up leaves nothing behind.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use thence_cps::Operation;
use thence_runtime::layout::{PAIR_TAG, TAG_BITS, WORD};
use thence_runtime::primitive::Inline;

use super::Lowering;
use super::emit::{TRUSTED, block_arguments};
use super::frame::Debt;
use super::operation::Out;

const MAX_COPIED: i64 = 64;
const MAX_COUNTED: i64 = 1 << 16;
const PAIR_BYTES: i64 = 2 * WORD as i64;

impl Lowering<'_> {
    pub(super) fn on_list(&mut self, inline: Inline, operation: &Operation) -> Out {
        let operands = self.operands(operation);
        self.record_allocation();
        let null = self.constant(thence_runtime::Value::NULL);
        if matches!(inline, Inline::IsList | Inline::Length) {
            let (zero, limit) = (self.word(0), self.word((MAX_COUNTED << TAG_BITS) as u64));
            let (is_proper, length, _) =
                self.walk(operands[0], [zero, limit], 1 << TAG_BITS, null, |_, _, _, unused| unused);
            if inline == Inline::IsList {
                return Out::Flag(is_proper);
            }
            self.assume(is_proper, true);
            return Out::Value(length);
        }
        self.locals.owe(Debt::Allocated);
        self.locals.allocated += (MAX_COPIED * PAIR_BYTES) as usize + WORD;
        let start = self.ins().get_pinned_reg(I64);
        let limit = self.ins().iadd_imm_s(start, MAX_COPIED * PAIR_BYTES);
        let (end, list) = if inline == Inline::Reverse {
            self.copy(operands[0], [start, limit], null, |lowering, pair, at, reversed| {
                lowering.copy_pair(pair, at, reversed);
                lowering.ins().iadd_imm_s(at, PAIR_TAG as i64)
            })
        } else {
            self.append(operands[0], operands[1], [start, limit])
        };
        self.ins().set_pinned_reg(end);
        Out::Value(list)
    }

    /// Each copy's cdr is the place of the next one, and the last is then put right.
    fn append(&mut self, list: Value, tail: Value, [start, limit]: [Value; 2]) -> (Value, Value) {
        let (end, last) = self.copy(list, [start, limit], start, |lowering, pair, at, _| {
            let next = lowering.ins().iadd_imm_s(at, PAIR_BYTES + PAIR_TAG as i64);
            lowering.copy_pair(pair, at, next);
            at
        });
        // If the list was empty, this writes to free memory.
        self.ins().store(TRUSTED, tail, last, WORD as i32);
        let (is_empty, first) =
            (self.ins().icmp(IntCC::Equal, end, start), self.ins().iadd_imm_s(start, PAIR_TAG as i64));
        (end, self.ins().select(is_empty, tail, first))
    }

    fn copy_pair(&mut self, pair: Value, at: Value, cdr: Value) {
        let car = self.load(pair, PAIR_TAG, 0);
        self.ins().store(TRUSTED, car, at, 0);
        self.ins().store(TRUSTED, cdr, at, WORD as i32);
    }

    /// A walk over a proper list, with a cursor that steps over new pairs.
    fn copy(
        &mut self,
        list: Value,
        room: [Value; 2],
        state: Value,
        visit: impl FnOnce(&mut Self, Value, Value, Value) -> Value,
    ) -> (Value, Value) {
        let (is_proper, end, state) = self.walk(list, room, PAIR_BYTES, state, visit);
        self.assume(is_proper, true);
        (end, state)
    }

    /// Folds `visit(pair, cursor, state)` over a list while a cursor steps towards its limit, and
    /// returns whether the list is proper, and the last cursor and state.
    fn walk(
        &mut self,
        list: Value,
        [start, limit]: [Value; 2],
        step: i64,
        state: Value,
        visit: impl FnOnce(&mut Self, Value, Value, Value) -> Value,
    ) -> (Value, Value, Value) {
        let (header, done) = (self.new_block(), self.new_block());
        let [rest, cursor, carried] = [(); 3].map(|()| self.builder.append_block_param(header, I64));
        self.goto(header, &[list, start, state]);
        self.builder.switch_to_block(header);
        let is_pair = self.has_tag(rest, PAIR_TAG);
        let is_end = self.complement(is_pair).expect("a tag is tested by a comparison");
        self.continue_if(is_end, false, done);
        let has_room = self.ins().icmp(IntCC::UnsignedLessThan, cursor, limit);
        self.assume(has_room, true);
        let state = visit(self, rest, cursor, carried);
        let again = [self.load(rest, PAIR_TAG, 1), self.ins().iadd_imm_s(cursor, step), state];
        self.ins().jump(header, &block_arguments(&again));

        self.builder.switch_to_block(done);
        (self.equals(rest, thence_runtime::Value::NULL.bits()), cursor, carried)
    }
}
