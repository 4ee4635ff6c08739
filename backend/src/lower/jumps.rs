//! Control within a function: jumps, branches, switches and returns.
//!
//! Where paths meet, the first to arrive decides where each live variable is, and the others move
//! theirs to match. Every variable in a register becomes a block parameter; Cranelift removes those
//! that turn out to be the same on all paths.

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, InstBuilder, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use thence_cps::{Atom, Cont, Exit, Operation, Rep, Switch, Var};
use thence_runtime::Type;
use thence_runtime::layout::{PAYLOAD_SHIFT, TAG_BITS, TAG_MASK};

use super::Lowering;
use super::frame::{Debt, Locals, Place};
use super::operation::runs_in_rust;
use crate::first_order::{Block, Body, Step};
use crate::liveness;

/// More variables than this are not kept in registers where paths meet.
const MAX_REGISTERS_AT_JOIN: usize = 32;
/// Cranelift's register allocator takes quadratic time over the values that meet in one parameter. Where more
/// paths than this meet, they pass through the frame.
const MAX_PATHS_IN_REGISTERS: usize = 500;
/// A function with more statements checks the stack even if it calls nothing: its frame may be large.
const MAX_UNCHECKED_SIZE: usize = 4000;

/// A poll on each slow path is more code than one for all, so it is only for a loop or clause of so many statements.
const MAX_LEAN_SIZE: usize = 32;

/// What is known about the blocks of one clause.
pub struct Flow<'b> {
    pub body: &'b Body,
    pub live_in: Vec<Vec<Var>>,
    /// The one block that checks the stack: the last that comes before every call and is in no loop.
    pub stack_check: Option<usize>,
    /// Whether each block is in a loop that is innermost and neither calls nor allocates.
    pub is_tight: Vec<bool>,
    /// The header of the nearest loop that each block is in, or else 0.
    loops: Vec<usize>,
    /// For each of those, how many statements its blocks have. One that may allocate counts as many.
    weights: Vec<usize>,
    dominators: Vec<usize>,
    /// How many of the blocks before each position empty the registers.
    calls_before: Vec<usize>,
    arrivals: Vec<Option<Arrival>>,
}

struct Arrival {
    block: ir::Block,
    locals: Locals,
    /// The variables that the block takes as parameters, after its own.
    registers: SmallVec<[Var; 8]>,
}

fn empties_registers(block: &Block) -> bool {
    let in_rust = |step: &Step| matches!(step, Step::Let(_, operation) if runs_in_rust(operation));
    !block.cold && (block.calls() || block.steps.iter().any(in_rust))
}

fn allocates(block: &Block) -> bool {
    let allocates = |step: &Step| match step {
        Step::Let(_, operation) => operation.effects().only_allocates() || runs_in_rust(operation),
        Step::Field { .. } => false,
        Step::Closures(_) => true,
    };
    !block.cold && block.steps.iter().any(allocates)
}

/// For each block, its nearest loop and whether that is tight.
fn loops(body: &Body) -> (Vec<usize>, Vec<bool>) {
    let is_heavy =
        |&position: &usize| empties_registers(&body.blocks[position]) || allocates(&body.blocks[position]);
    let (mut headers, mut tight) = (vec![0; body.blocks.len()], vec![false; body.blocks.len()]);
    for header in (0..body.blocks.len()).filter(|&position| body.graph.is_loop_header(position)) {
        let innermost = body.graph.innermost_loop(header);
        let is_tight = innermost.as_ref().is_some_and(|inside| !inside.iter().any(is_heavy));
        for position in innermost.unwrap_or_else(|| body.graph.loop_body(header)) {
            (headers[position], tight[position]) = (header, is_tight);
        }
    }
    (headers, tight)
}

impl<'b> Flow<'b> {
    pub fn of(body: &'b Body) -> Flow<'b> {
        let dominators = body.graph.dominators();
        let is_large =
            body.blocks.iter().map(|block| block.steps.len() + 1).sum::<usize>() > MAX_UNCHECKED_SIZE;
        let calls =
            (0..body.blocks.len()).rev().filter(|&position| body.blocks[position].calls() || is_large);
        let stack_check = calls.reduce(|a, b| dominators.common(a, b)).map(|mut position| {
            let in_loops = body.graph.in_loops();
            while in_loops[position] {
                position = dominators.parents[position];
            }
            position
        });
        let mut calls_before = vec![0];
        for block in &body.blocks {
            calls_before.push(calls_before[calls_before.len() - 1] + usize::from(empties_registers(block)));
        }
        let (live_in, arrivals) = (liveness::live_in(body), body.blocks.iter().map(|_| None).collect());
        let ((loops, is_tight), mut weights) = (loops(body), vec![0; body.blocks.len()]);
        for (block, &header) in body.blocks.iter().zip(&loops).filter(|(block, _)| !block.cold) {
            weights[header] += block.steps.len() + 1 + if allocates(block) { MAX_LEAN_SIZE } else { 0 };
        }
        Flow {
            body,
            live_in,
            stack_check,
            is_tight,
            loops,
            weights,
            dominators: dominators.parents,
            calls_before,
            arrivals,
        }
    }

    pub fn is_live(&self, position: usize, var: Var) -> bool {
        self.live_in[position].binary_search(&var).is_ok()
    }

    pub fn is_lean(&self, position: usize) -> bool {
        self.weights[self.loops[position]] <= MAX_LEAN_SIZE
    }

    /// How likely a branch is to go this way, after Ball and Larus, "Branch Prediction for Free": staying
    /// in a loop comes first, and going on before returning at once.
    fn odds(&self, from: usize, target: Cont) -> (bool, bool) {
        let to = self.body.graph.position(target);
        (
            self.loops[to] >= self.loops[from],
            !matches!(self.body.blocks[to].exit, Exit::Jump(Cont::RETURN, _)),
        )
    }

    pub fn is_join(&self, position: usize) -> bool {
        self.body.graph.predecessors[position].len() > 1
    }
}

impl Lowering<'_> {
    /// Starts on a block, unless nothing leads to it.
    pub(super) fn arrive(&mut self, flow: &mut Flow, position: usize) -> bool {
        let Some(arrival) = &mut flow.arrivals[position] else { return false };
        let is_header = flow.body.graph.is_loop_header(position);
        self.locals = if is_header { arrival.locals.clone() } else { std::mem::take(&mut arrival.locals) };
        self.cold = flow.body.blocks[position].cold;
        self.builder.switch_to_block(arrival.block);
        true
    }

    fn block_for(&mut self, flow: &Flow, position: usize) -> ir::Block {
        if flow.body.blocks[position].cold { self.cold_block() } else { self.builder.create_block() }
    }

    pub(super) fn jump(&mut self, flow: &mut Flow, from: usize, target: Cont, arguments: &[Atom]) {
        if target == Cont::RETURN {
            let result = match self.program[self.code.fun].result {
                Rep::Word => self.low_word(arguments[0], Type::EXACT_INTEGER),
                _ => self.atom(arguments[0], self.result_form()),
            };
            return self.leave(result);
        }
        let to = flow.body.graph.position(target);
        let parameters = &flow.body.blocks[to].parameters;
        let values = |lowering: &mut Self| -> SmallVec<[Value; 8]> {
            arguments.iter().zip(parameters).map(|(&atom, &var)| lowering.argument(atom, var)).collect()
        };
        if flow.body.graph.is_loop_header(to) {
            // Boxing an argument may allocate, which the poll on the next turn would not know of.
            let boxes = |(atom, &var): (&Atom, &Var)| {
                atom.as_var().is_some_and(|given| self.program[given].rep.is_bare())
                    && !self.program[var].rep.is_bare()
            };
            if arguments.iter().zip(parameters).any(boxes) {
                self.locals.owe(Debt::Served);
            }
        }
        self.settle_before(flow, from, to);
        let values = values(self);
        self.pass(flow, to, &values);
    }

    /// Polls if that is due on the way into a loop, or round it.
    pub(super) fn settle_before(&mut self, flow: &Flow, from: usize, to: usize) {
        if flow.body.graph.is_loop_header(to) {
            if to <= from { self.settle_cycle() } else { self.settle(Debt::Served) }
        }
    }

    /// Goes to a block, given its arguments in either form. Any poll has been made.
    pub(super) fn pass(&mut self, flow: &mut Flow, to: usize, values: &[Value]) {
        let parameters = &flow.body.blocks[to].parameters;
        if !flow.is_join(to) {
            let goes_round = flow.body.graph.successors[to].iter().any(|&next| next <= to);
            for (&var, &value) in parameters.iter().zip(values) {
                // A step that is added again here can go straight to its register, with no move after the test.
                let sum = self.constant_sum(value).filter(|_| goes_round);
                let value = sum.map_or(value, |(base, step)| self.ins().iadd_imm_s(base, step << TAG_BITS));
                self.locals.forget(var);
                self.define(var, value);
            }
            let block = self.edge(flow, to);
            return self.goto(block, &[]);
        }
        let mut values: SmallVec<[Value; 8]> =
            parameters.iter().zip(values).map(|(&var, &value)| self.convert(value, self.form(var))).collect();
        self.locals.keep(|var| flow.is_live(to, var));
        if flow.arrivals[to].is_none() {
            flow.arrivals[to] = Some(self.first_arrival(flow, to));
        }
        let is_header = flow.body.graph.is_loop_header(to);
        let Some(arrival) = &mut flow.arrivals[to] else { unreachable!() };
        // All are loaded before any is stored, since one's new slot may be another's old one.
        let slots = parameters.iter().filter_map(|var| arrival.locals.places[var].slot);
        let mut moves: SmallVec<[(u32, Value); 8]> = slots.zip(values.iter().copied()).collect();
        values.drain(..moves.len());
        values.extend(arrival.registers.iter().map(|&var| self.register(var)));
        for &var in &flow.live_in[to] {
            if let Some(slot) =
                arrival.locals.places[&var].slot.filter(|&slot| Some(slot) != self.locals.places[&var].slot)
            {
                moves.push((slot, self.register(var)));
            }
        }
        moves.into_iter().for_each(|(slot, value)| self.store_slot(slot, value));
        if !is_header {
            arrival.locals.owe(self.locals.debt);
            arrival.locals.allocated = arrival.locals.allocated.max(self.locals.allocated);
        }
        self.goto(arrival.block, &values);
    }

    fn first_arrival(&mut self, flow: &Flow, to: usize) -> Arrival {
        let (graph, blocks) = (&flow.body.graph, &flow.body.blocks);
        let in_loop = graph.is_loop_header(to).then(|| graph.loop_body(to));
        let mut used = FxHashSet::default();
        let calls = match &in_loop {
            Some(inside) => {
                let hot = inside.iter().map(|&position| &blocks[position]).filter(|block| !block.cold);
                hot.clone().for_each(|block| block.for_each_use(|atom| used.extend(atom.as_var())));
                hot.into_iter().any(empties_registers)
            }
            None => flow.calls_before[to] > flow.calls_before[flow.dominators[to]],
        };

        let block = self.block_for(flow, to);
        let mut arrival = Arrival { block, locals: Locals::default(), registers: SmallVec::new() };
        let in_frame = in_loop.is_none() && graph.predecessors[to].len() > MAX_PATHS_IN_REGISTERS;
        for &var in blocks[to].parameters.iter().filter(|_| !in_frame) {
            let register = Some(self.builder.append_block_param(block, self.form(var)));
            arrival.locals.set(var, Place { register, ..Place::default() });
        }
        for &var in &flow.live_in[to] {
            let place = self.locals.places[&var];
            let wanted = match in_loop {
                Some(_) => !calls && (used.contains(&var) || place.register.is_some()),
                None => place.slot.is_none() || !calls && place.register.is_some(),
            };
            let register = if wanted && arrival.registers.len() < MAX_REGISTERS_AT_JOIN {
                arrival.registers.push(var);
                Some(self.builder.append_block_param(block, self.form(var)))
            } else {
                self.spill(var);
                None
            };
            arrival
                .locals
                .set(var, Place { register, slot: self.locals.places[&var].slot, ..Place::default() });
        }
        for &var in blocks[to].parameters.iter().filter(|_| in_frame) {
            arrival.locals.set(var, Place { slot: Some(arrival.locals.free_slot()), ..Place::default() });
        }
        arrival
    }

    /// The block for a continuation that only the current block leads to.
    fn edge(&mut self, flow: &mut Flow, to: usize) -> ir::Block {
        let block = self.block_for(flow, to);
        flow.arrivals[to] = Some(Arrival { block, locals: self.locals.clone(), registers: SmallVec::new() });
        block
    }

    /// Lets `dispatch` choose among continuations without parameters, given a block for each.
    fn fan_out(
        &mut self,
        flow: &mut Flow,
        from: usize,
        targets: &[Cont],
        dispatch: impl FnOnce(&mut Self, &[ir::Block]),
    ) {
        let positions: SmallVec<[usize; 2]> =
            targets.iter().map(|&target| flow.body.graph.position(target)).collect();
        let blocks: SmallVec<[ir::Block; 2]> = positions
            .iter()
            .map(|&to| if self.cold { self.cold_block() } else { self.block_for(flow, to) })
            .collect();
        dispatch(self, &blocks);
        let locals = std::mem::take(&mut self.locals);
        for ((&target, to), block) in targets.iter().zip(positions).zip(blocks) {
            if flow.is_join(to) {
                self.locals = locals.clone();
                self.builder.switch_to_block(block);
                self.jump(flow, from, target, &[]);
            } else {
                flow.arrivals[to] =
                    Some(Arrival { block, locals: locals.clone(), registers: SmallVec::new() });
            }
        }
    }

    pub(super) fn branch(&mut self, flow: &mut Flow, from: usize, test: &Operation, targets: [Cont; 2]) {
        if self.is_tight && self.select(flow, from, test, targets) {
            return;
        }
        if let Some(var) = self.guarded_flonum(flow, test, targets) {
            return self.branch_on_flonum(flow, from, var, targets);
        }
        let favours_first = flow.odds(from, targets[0]) > flow.odds(from, targets[1]);
        self.fan_out(flow, from, &targets, |lowering, blocks| {
            lowering.likelier = favours_first.then_some(blocks[0]);
            lowering.test(test, [blocks[0], blocks[1]]);
        });
    }

    pub(super) fn switch(&mut self, flow: &mut Flow, from: usize, switch: &Switch) {
        self.locate(switch.origin);
        let (mut targets, mut indices) =
            (vec![switch.otherwise], FxHashMap::from_iter([(switch.otherwise, 0)]));
        let mut arms: Vec<(u64, usize)> = Vec::new();
        for &(literal, target) in &switch.arms {
            let index = *indices.entry(target).or_insert_with(|| {
                targets.push(target);
                targets.len() - 1
            });
            let key = self.program.literals[literal].immediate().expect("a switch has immediate keys");
            arms.push((key.bits(), index));
        }
        arms.sort_unstable();
        self.fan_out(flow, from, &targets, |lowering, blocks| {
            let key = lowering.tagged(switch.key);
            let (key, mut table) = (lowering.dense_key(key, &mut arms), cranelift_frontend::Switch::new());
            arms.iter().for_each(|&(bits, index)| table.set_entry(bits.into(), blocks[index]));
            table.emit(&mut lowering.builder, key, blocks[0]);
        });
    }

    /// If the keys are of one type and close together, turns them into the indices of a full table.
    /// Rotating sends every value of another type far out of range.
    fn dense_key(&mut self, key: Value, arms: &mut Vec<(u64, usize)>) -> Value {
        let Some(&(first, _)) = arms.first() else { return key };
        let shift = if first & TAG_MASK == 0 { TAG_BITS } else { PAYLOAD_SHIFT };
        let index = |bits: u64| (bits - first).rotate_right(shift);
        if arms.len() < 5 || arms.iter().any(|&(bits, _)| index(bits) > 16 * arms.len() as u64) {
            return key;
        }
        let mut table: Vec<(u64, usize)> =
            (0..=index(arms[arms.len() - 1].0)).map(|index| (index, 0)).collect();
        arms.iter().for_each(|&(bits, target)| table[index(bits) as usize].1 = target);
        *arms = table;
        let offset = self.ins().iadd_imm_s(key, (first as i64).wrapping_neg());
        self.ins().rotr_imm_u(offset, i64::from(shift))
    }

    pub(super) fn result_form(&self) -> ir::Type {
        if self.program[self.code.fun].result == Rep::Double { F64 } else { I64 }
    }

    fn leave(&mut self, result: Value) {
        if self.locals.debt >= Debt::Served {
            let (full, next) = (self.heap_is_full(), self.new_block());
            let shared = self.polling_return.filter(|&(_, uses)| uses < MAX_PATHS_IN_REGISTERS);
            let (poll, uses) = shared.unwrap_or_else(|| (self.cold_block(), 0));
            self.polling_return = Some((poll, uses + 1));
            self.fork(full, [(poll, &[result]), (next, &[])]);
            if uses == 0 {
                let result = self.builder.append_block_param(poll, self.result_form());
                self.in_cold_block(poll, |lowering| {
                    let result = lowering.poll_result(result);
                    lowering.ins().return_(&[result]);
                });
            }
            self.builder.switch_to_block(next);
        }
        self.ins().return_(&[result]);
    }
}
