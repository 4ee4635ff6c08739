//! The code of a primitive's closure, for when a program passes the primitive as a value.
//!
//! It has the common cases that a direct call has in line. For anything else it jumps to [`Stub::Primitive`]
//! with its registers as they came. It never polls or calls Scheme, so no walk of the stack meets its frame.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use thence_cps::Operation;
use thence_runtime::processor::Stub;

use super::Lowering;
use super::frame::{Debt, Locals};
use super::operation::Out;
use crate::processor::WORD_REGISTERS;

impl Lowering<'_> {
    /// There is an operation for each count of arguments, the likeliest first.
    pub(super) fn short_cut(&mut self, operations: &[Operation]) {
        let registers = self.begin(WORD_REGISTERS, 0);
        for operation in operations {
            let used = &registers[..2 + operation.arguments.len()];
            let (other, count) = (self.new_block(), self.ins().ireduce(I8, registers[0]));
            let differs = self.ins().icmp_imm_u(IntCC::NotEqual, count, operation.arguments.len() as i64);
            self.continue_if(differs, false, other);
            let give_up = self.cold_block();
            self.try_in_line(operation, &used[2..], give_up);
            self.builder.switch_to_block(give_up);
            self.leave_by(Stub::Primitive, used);
            self.builder.switch_to_block(other);
        }
        self.leave_by(Stub::Primitive, &registers);
    }

    fn try_in_line(&mut self, operation: &Operation, arguments: &[Value], give_up: Block) {
        self.locals = Locals::default();
        for (var, &value) in operation.arguments.iter().filter_map(|atom| atom.as_var()).zip(arguments) {
            self.define(var, value);
        }
        let operands = self.locals.clone();
        self.begin_operation(operation, [None, None]);
        let out = self.in_line(operation);
        self.answer(out, give_up);
        for (block, truth) in self.detours.decided.into_iter().zip([true, false]) {
            if let Some(block) = block {
                self.builder.switch_to_block(block);
                self.answer(Some(Out::Constant(truth.into())), give_up);
            }
        }
        for is_second in [true, false] {
            let Some(escape) = self.detours.escape.take() else { return };
            self.locals = operands.clone();
            self.in_cold_block(escape, |lowering| {
                let out = (is_second && lowering.detours.rejoins).then(|| lowering.second_case(operation));
                lowering.answer(out.flatten(), give_up);
            });
        }
    }

    /// What allocates has no other effect, so if the heap is full the stub may do it again, and poll.
    fn answer(&mut self, out: Option<Out>, give_up: Block) {
        let Some(out) = out else { return self.goto(give_up, &[]) };
        let result = self.materialize(out);
        let result = self.convert(result, I64);
        if self.locals.debt >= Debt::Served {
            let full = self.heap_is_full();
            self.continue_if(full, false, give_up);
        }
        self.ins().return_(&[result]);
    }
}
