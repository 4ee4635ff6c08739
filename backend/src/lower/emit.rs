//! Small pieces of CLIF that the rest of the lowering is written in.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    Block, BlockArg, InstBuilder, InstructionData, MemFlagsData, SourceLoc, TrapCode, Type, Value,
};
use cranelift_frontend::FuncInstBuilder;
use smallvec::SmallVec;
use thence_cps::Origin;
use thence_runtime::abi::Frame;
use thence_runtime::layout::{PAYLOAD_SHIFT, TAG_BITS, TAG_MASK, WORD};

use super::{Lowering, Mark};

/// Never `readonly` or `can_move`: a load must not cross a call that may move its object.
pub const TRUSTED: MemFlagsData = MemFlagsData::trusted();
/// How far the value of a fixnum, and that of a character or a record type, is shifted in its word.
pub const SHIFT: i64 = TAG_BITS as i64;
pub const PAYLOAD: i64 = PAYLOAD_SHIFT as i64;

/// The offset of a field of the runtime's state.
macro_rules! state {
    ($field:ident) => {
        std::mem::offset_of!(thence_runtime::abi::State, $field)
    };
}
pub(super) use state;

/// The distance from a tagged pointer to one of its object's words.
pub const fn word_offset(tag: u64, index: usize) -> i32 {
    (index * WORD) as i32 - tag as i32
}

pub fn block_arguments(values: &[Value]) -> SmallVec<[BlockArg; 8]> {
    values.iter().map(|&value| value.into()).collect()
}

impl<'a> Lowering<'a> {
    pub(super) fn ins(&mut self) -> FuncInstBuilder<'_, 'a> {
        self.builder.ins()
    }

    /// Says where the instructions that follow come from.
    pub(super) fn locate(&mut self, origin: Origin) {
        if origin != Origin::NOWHERE && origin != self.origin {
            self.origin = origin;
            self.mark(origin, None);
        }
    }

    pub(super) fn mark(&mut self, origin: Origin, frame: Option<Frame>) {
        self.builder.set_srcloc(SourceLoc::new(self.out.marks.len() as u32));
        self.out.marks.push(Mark { origin, frame, is_on_overflow: false, short_loop: self.short_loop });
    }

    pub(super) fn word(&mut self, bits: u64) -> Value {
        self.ins().iconst(I64, bits as i64)
    }

    pub(super) fn constant(&mut self, value: thence_runtime::Value) -> Value {
        self.word(value.bits())
    }

    pub(super) fn load(&mut self, object: Value, tag: u64, index: usize) -> Value {
        self.ins().load(I64, TRUSTED, object, word_offset(tag, index))
    }

    /// The one source of the state's address.
    pub(super) fn state_address(&mut self, offset: usize) -> Value {
        self.word((self.assumptions.state + offset) as u64)
    }

    pub(super) fn load_state(&mut self, ty: Type, offset: usize) -> Value {
        let address = self.state_address(offset);
        self.ins().load(ty, TRUSTED, address, 0)
    }

    pub(super) fn store_state(&mut self, offset: usize, value: Value) {
        let address = self.state_address(offset);
        self.ins().store(TRUSTED, value, address, 0);
    }

    pub(super) fn equals(&mut self, value: Value, bits: u64) -> Value {
        self.ins().icmp_imm_s(IntCC::Equal, value, bits as i64)
    }

    pub(super) fn has_tag(&mut self, value: Value, tag: u64) -> Value {
        let untagged = if tag == 0 { value } else { self.ins().iadd_imm_s(value, -(tag as i64)) };
        let low = self.ins().band_imm_s(untagged, TAG_MASK as i64);
        self.equals(low, 0)
    }

    /// A block that is as cold as the current one.
    pub(super) fn new_block(&mut self) -> Block {
        if self.cold { self.cold_block() } else { self.builder.create_block() }
    }

    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    pub(super) fn goto(&mut self, block: Block, arguments: &[Value]) {
        self.ins().jump(block, &block_arguments(arguments));
    }

    pub(super) fn choose(&mut self, condition: Value, yes: Block, no: Block) {
        self.fork(condition, [(yes, &[]), (no, &[])]);
    }

    /// Cranelift puts the moves of an edge just after its branch, and takes them to be as hot as their target.
    /// So an edge that leaves the cold code gets a cold block of its own.
    pub(super) fn fork(&mut self, condition: Value, targets: [(Block, &[Value]); 2]) {
        let is_cold = |lowering: &Self, block| lowering.builder.func.layout.is_cold(block);
        let from_cold = self.builder.current_block().is_some_and(|block| is_cold(self, block));
        let ways = targets.map(|(block, _)| (from_cold && !is_cold(self, block)).then(|| self.cold_block()));
        let [(yes, a), (no, b)] = [0, 1].map(|index| {
            let (block, arguments) = ways[index].map_or(targets[index], |way| (way, &[]));
            (block, block_arguments(arguments))
        });
        match (self.likelier == Some(targets[0].0)).then(|| self.complement(condition)).flatten() {
            Some(opposite) => self.ins().brif(opposite, no, &b, yes, &a),
            None => self.ins().brif(condition, yes, &a, no, &b),
        };
        self.link(ways, targets);
    }

    /// Ends the current block with a choice between blocks that have other ways in. The moves on each edge
    /// then lie beside its target, where they would otherwise come between the branch and the likelier one.
    pub(super) fn choose_among_joins(&mut self, condition: Value, yes: Block, no: Block) {
        let ways = [yes, no].map(|block| match self.builder.func.layout.is_cold(block) {
            true => self.cold_block(),
            false => self.new_block(),
        });
        self.likelier = (self.likelier == Some(yes)).then_some(ways[0]);
        self.choose(condition, ways[0], ways[1]);
        self.link(ways.map(Some), [(yes, &[]), (no, &[])]);
    }

    fn link(&mut self, ways: [Option<Block>; 2], targets: [(Block, &[Value]); 2]) {
        for (way, (block, arguments)) in ways.into_iter().zip(targets) {
            if let Some(way) = way {
                self.builder.switch_to_block(way);
                self.goto(block, arguments);
            }
        }
    }

    /// The opposite of a comparison of words. Cranelift puts the second target of a branch first.
    pub(super) fn complement(&mut self, condition: Value) -> Option<Value> {
        let graph = &self.builder.func.dfg;
        let InstructionData::IntCompare { args: [a, b], cond, .. } =
            graph.insts[graph.value_def(condition).inst()?]
        else {
            return None;
        };
        Some(self.ins().icmp(cond.complement(), a, b))
    }

    /// The integer must fit.
    pub(super) fn tag_fixnum(&mut self, integer: Value) -> Value {
        let fixnum = self.ins().ishl_imm_u(integer, SHIFT);
        self.untagged.insert(fixnum, integer);
        fixnum
    }

    pub(super) fn untag_fixnum(&mut self, fixnum: Value) -> Value {
        self.untagged.get(&fixnum).copied().unwrap_or_else(|| self.ins().sshr_imm_u(fixnum, SHIFT))
    }

    /// Goes on only if the condition is `wanted`, and otherwise leaves for `exit`.
    pub(super) fn continue_if(&mut self, condition: Value, wanted: bool, exit: Block) {
        let next = self.new_block();
        if wanted {
            let likelier = self.likelier;
            self.likelier = if self.cold { Some(next) } else { likelier };
            self.choose(condition, next, exit);
            self.likelier = likelier;
        } else {
            self.choose(condition, exit, next);
        }
        self.builder.switch_to_block(next);
    }

    /// `usual` if the condition holds. If not, what `rare` computes in a cold block.
    pub(super) fn usually(
        &mut self,
        condition: Value,
        usual: Value,
        rare: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let (join, detour) = (self.new_block(), self.cold_block());
        let ty = self.builder.func.dfg.value_type(usual);
        let result = self.builder.append_block_param(join, ty);
        self.fork(condition, [(join, &[usual]), (detour, &[])]);
        self.in_cold_block(detour, |lowering| {
            let value = rare(lowering);
            lowering.goto(join, &[value]);
        });
        self.builder.switch_to_block(join);
        result
    }

    pub(super) fn in_cold_block(&mut self, block: Block, fill: impl FnOnce(&mut Self)) {
        let cold = std::mem::replace(&mut self.cold, true);
        self.builder.switch_to_block(block);
        fill(self);
        self.cold = cold;
    }

    /// Ends a block that control cannot reach the end of.
    pub(super) fn trap(&mut self) {
        self.ins().trap(TrapCode::unwrap_user(1));
    }
}
