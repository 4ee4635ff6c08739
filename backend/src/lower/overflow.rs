//! Arithmetic whose result is at once tested for being a fixnum: the overflow itself is the branch.

use cranelift_codegen::ir::types::I64;
use thence_cps::{Cont, Exit, Operation, Rep, Var};
use thence_runtime::Type;
use thence_runtime::primitive::{Checks, Inline};

use super::Lowering;
use super::jumps::Flow;
use crate::first_order::{Block, Step};

impl Lowering<'_> {
    /// The last step, if the exit tests its result, and it leaves its common case just when that fails.
    pub(super) fn tested_for_overflow<'b>(&self, block: &'b Block) -> Option<(Var, &'b Operation)> {
        use Inline::*;
        let (Some(Step::Let(var, operation)), Exit::Branch(test, _)) = (block.steps.last(), &block.exit)
        else {
            return None;
        };
        let overflows = match (operation.inline()?, &operation.arguments[..]) {
            (Add | Subtract | Multiply, [_, _]) | (Subtract | Square | Abs, [_]) => true,
            (Shift, &[_, count]) => self.program.fixnum(count).is_some_and(|count| count < 64),
            _ => false,
        };
        let is_tested = test.inline() == Some(Is(Type::FIXNUM)) && test.arguments[0] == (*var).into();
        let on_fixnums =
            (0..operation.arguments.len()).all(|index| self.operand_type(operation, index) == Type::FIXNUM);
        let is_plain = self.program[*var].rep == Rep::Tagged && !operation.skips(Checks::OVERFLOW);
        (overflows && is_tested && on_fixnums && is_plain).then_some((*var, operation))
    }

    pub(super) fn branch_on_overflow(
        &mut self,
        flow: &mut Flow,
        from: usize,
        var: Var,
        operation: &Operation,
        [fits, overflows]: [Cont; 2],
    ) {
        let out = self.common_case(operation, [None, None]);
        let (result, locals) = (self.materialize(out), self.locals.clone());
        self.define(var, result);
        self.jump(flow, from, fits, &[]);
        if !self.has_unusual_case() {
            return;
        }
        let computed = self.cold_block();
        self.locals = locals;
        self.unusual_case(operation, |lowering, bignum| lowering.goto(computed, &[bignum]));
        self.forget_conversions(operation);
        self.in_cold_block(computed, |lowering| {
            let bignum = lowering.builder.append_block_param(computed, I64);
            lowering.define(var, bignum);
            lowering.jump(flow, from, overflows, &[]);
        });
    }
}
