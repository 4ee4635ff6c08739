//! A test for a flonum that is expected to pass. It unboxes as it tests, so the tag is looked at once.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::F64;
use thence_cps::{Cont, Operation, Rep, Var};
use thence_runtime::Type;
use thence_runtime::layout::{FLONUM_TAG, Kind, OBJECT_TAG};
use thence_runtime::primitive::Inline;

use super::Lowering;
use super::emit::{TRUSTED, word_offset};
use super::jumps::Flow;

impl Lowering<'_> {
    pub(super) fn guarded_flonum(&self, flow: &Flow, test: &Operation, targets: [Cont; 2]) -> Option<Var> {
        let var = test.arguments.first()?.as_var().filter(|&var| self.program[var].rep == Rep::Tagged)?;
        let [yes, no] = targets.map(|target| flow.body.graph.position(target));
        let is_expected = !flow.body.blocks[yes].cold && flow.body.blocks[no].cold;
        (test.inline() == Some(Inline::Is(Type::FLONUM)) && is_expected && !flow.is_join(yes)).then_some(var)
    }

    pub(super) fn branch_on_flonum(&mut self, flow: &mut Flow, from: usize, var: Var, [yes, no]: [Cont; 2]) {
        let value = self.register(var);
        let (passed, boxed, failed) = (self.new_block(), self.cold_block(), self.cold_block());
        let (is_small, locals) = (self.has_tag(value, FLONUM_TAG), self.locals.clone());
        let small = self.untag_flonum(value);
        self.ins().brif(is_small, passed, &[small.into()], boxed, &[]);
        self.in_cold_block(boxed, |lowering| {
            let is_object = lowering.has_tag(value, OBJECT_TAG);
            lowering.continue_if(is_object, true, failed);
            let header = lowering.load(value, OBJECT_TAG, 0);
            let is_flonum = lowering.equals(header, Kind::Flonum.header(1));
            lowering.continue_if(is_flonum, true, failed);
            let double = lowering.ins().load(F64, TRUSTED, value, word_offset(OBJECT_TAG, 1));
            lowering.goto(passed, &[double]);
        });
        self.in_cold_block(failed, |lowering| lowering.jump(flow, from, no, &[]));
        self.locals = locals;
        self.builder.switch_to_block(passed);
        self.locals.place_mut(var).converted = Some(self.builder.append_block_param(passed, F64));
        self.jump(flow, from, yes, &[]);
    }
}
