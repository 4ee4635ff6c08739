//! Where each variable is, and the polls at which objects may move.
//!
//! A live variable is in a register, in a slot of the frame, or in both. It is stored just before the
//! first call that it lives across, and loaded again at its next use. So a path that makes no call
//! touches no memory, and the roots of a call are simply the slots of the live variables.
//!
//! Allocation bumps the heap pointer without a check, and slow paths never collect. What they leave
//! is a [`Debt`], which one poll settles before the next call, return or turn of a loop.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Type, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use thence_cps::{Atom, Rep, Var};
use thence_runtime::Datum;
use thence_runtime::abi::Frame;
use thence_runtime::layout::{ALLOCATION_SLACK, OBJECT_TAG, WORD};
use thence_runtime::processor::Stub;

use super::emit::{block_arguments, state};
use super::{Lowering, Target};

/// What has happened since the last poll.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Debt {
    #[default]
    None,
    /// The write barrier's log may have grown. That matters only on a cycle.
    Stored,
    /// Rust may have allocated. If so, the next check of the stack notices too.
    Served,
    Allocated,
}

#[derive(Clone, Copy, Default)]
pub struct Place {
    /// As its variable is held: tagged, or as a bare double or word.
    pub register: Option<Value>,
    /// In the other form, if that has been computed on every path to here.
    pub converted: Option<Value>,
    pub slot: Option<u32>,
    /// It was allocated since the last poll or call, so a store into it needs no barrier.
    pub fresh: bool,
}

#[derive(Clone, Default)]
pub struct Locals {
    pub places: FxHashMap<Var, Place>,
    occupied: SmallVec<[u64; 2]>,
    pub debt: Debt,
    /// Bytes allocated in line since the last poll.
    pub allocated: usize,
    /// The latest fixnums that have served as the indices of bytes, each with its integer.
    pub byte_indices: [Option<(Value, Value)>; 3],
}

fn set_bit(bits: &mut SmallVec<[u64; 2]>, index: u32) {
    bits.resize(bits.len().max(index as usize / 64 + 1), 0);
    bits[index as usize / 64] |= 1 << (index % 64);
}

impl Locals {
    pub fn set(&mut self, var: Var, place: Place) {
        place.slot.inspect(|&slot| set_bit(&mut self.occupied, slot));
        self.places.insert(var, place);
    }

    pub fn forget(&mut self, var: Var) {
        if let Some(slot) = self.places.remove(&var).and_then(|place| place.slot) {
            self.occupied[slot as usize / 64] &= !(1 << (slot % 64));
        }
    }

    pub fn keep(&mut self, live: impl Fn(Var) -> bool) {
        let dead: SmallVec<[Var; 8]> = self.places.keys().copied().filter(|&var| !live(var)).collect();
        dead.into_iter().for_each(|var| self.forget(var));
    }

    pub fn byte_index(&self, fixnum: Value) -> Option<Value> {
        self.byte_indices.iter().flatten().find(|known| known.0 == fixnum).map(|known| known.1)
    }

    pub fn note_byte_index(&mut self, fixnum: Value, integer: Value) {
        if self.byte_index(fixnum).is_none() {
            self.byte_indices.rotate_right(1);
            self.byte_indices[0] = Some((fixnum, integer));
        }
    }

    pub fn owe(&mut self, debt: Debt) {
        self.debt = self.debt.max(debt);
    }

    pub fn free_slot(&self) -> u32 {
        let chunk = self.occupied.iter().position(|&bits| bits != u64::MAX).unwrap_or(self.occupied.len());
        chunk as u32 * 64 + self.occupied.get(chunk).map_or(0, |bits| bits.trailing_ones())
    }

    fn in_registers(&self) -> SmallVec<[Var; 8]> {
        let held = self.places.iter().filter(|(_, place)| place.register.is_some());
        let mut vars: SmallVec<[Var; 8]> = held.map(|(&var, _)| var).collect();
        vars.sort_unstable();
        vars
    }

    pub fn place_mut(&mut self, var: Var) -> &mut Place {
        self.places.get_mut(&var).unwrap_or_else(|| panic!("{var} is not live"))
    }
}

impl Lowering<'_> {
    pub(super) fn form(&self, var: Var) -> Type {
        if self.program[var].rep == Rep::Double { F64 } else { I64 }
    }

    fn is_root(&self, var: Var) -> bool {
        self.program[var].rep == Rep::Tagged
    }

    /// Binds a variable to a value in either form, or to a bare word if it is held so.
    pub(super) fn define(&mut self, var: Var, value: Value) {
        let register = self.convert(value, self.form(var));
        let converted = (register != value).then_some(value);
        self.locals.set(var, Place { register: Some(register), converted, ..Place::default() });
    }

    pub(super) fn register(&mut self, var: Var) -> Value {
        let place = *self.locals.place_mut(var);
        place.register.unwrap_or_else(|| {
            let value = self.load_slot(var, place.slot.expect("a live variable is somewhere"));
            self.locals.place_mut(var).register = Some(value);
            value
        })
    }

    /// The variable's other form, if that is at hand and is this one.
    pub(super) fn converted(&self, var: Var, form: Type) -> Option<Value> {
        self.locals.places[&var].converted.filter(|&value| self.builder.func.dfg.value_type(value) == form)
    }

    /// An atom's value in a form. It is a flonum if that form is `F64`.
    pub(super) fn atom(&mut self, atom: Atom, form: Type) -> Value {
        match atom {
            Atom::Var(var) if self.is_bare_word(atom) => {
                let tagged = self.converted(var, I64).unwrap_or_else(|| {
                    let word = self.register(var);
                    self.box_word(word)
                });
                self.locals.place_mut(var).converted = Some(tagged);
                self.convert(tagged, form)
            }
            Atom::Var(var) if self.form(var) == form => self.register(var),
            Atom::Var(var) => self.converted(var, form).unwrap_or_else(|| {
                let register = self.register(var);
                let value = self.convert(register, form);
                self.locals.place_mut(var).converted = Some(value);
                value
            }),
            Atom::Fun(fun) => self.address(Target::Closure(fun)),
            Atom::Literal(literal) if form == F64 => {
                let double = self.program.literals.flonum(literal).unwrap_or(f64::NAN);
                self.ins().f64const(double)
            }
            Atom::Literal(literal) => {
                let datum = &self.program.literals[literal];
                if let Some(value) = datum.without_object() {
                    return self.constant(value);
                }
                let object = self.address(Target::Object(literal));
                if matches!(datum, Datum::Held(_)) { self.load(object, OBJECT_TAG, 1) } else { object }
            }
        }
    }

    pub(super) fn tagged(&mut self, atom: Atom) -> Value {
        self.atom(atom, I64)
    }

    fn load_slot(&mut self, var: Var, slot: u32) -> Value {
        let (form, slots) = (self.form(var), self.out.slots);
        self.ins().stack_load(I64, form, slots, (slot as usize * WORD) as i32)
    }

    pub(super) fn store_slot(&mut self, slot: u32, value: Value) {
        self.slot_count = self.slot_count.max(slot + 1);
        let slots = self.out.slots;
        self.ins().stack_store(I64, value, slots, (slot as usize * WORD) as i32);
    }

    /// Makes sure that the variable has a slot.
    pub(super) fn spill(&mut self, var: Var) {
        let place = *self.locals.place_mut(var);
        if let (None, Some(value)) = (place.slot, place.register) {
            let slot = self.locals.free_slot();
            self.store_slot(slot, value);
            self.locals.set(var, Place { slot: Some(slot), ..place });
        }
    }

    /// Moves every variable out of the registers, for a call.
    pub(super) fn spill_all(&mut self) {
        for var in self.locals.in_registers() {
            self.spill(var);
            let place = self.locals.place_mut(var);
            *place = Place { slot: place.slot, ..Place::default() };
        }
    }

    /// Emits one call that may collect, after every root has been given a slot.
    pub(super) fn with_roots<T>(&mut self, call: impl FnOnce(&mut Self) -> T) -> T {
        let mut frame = Frame { site: self.assumptions.site(self.origin).0, ..Frame::default() };
        for (_, place) in self.locals.places.iter().filter(|(var, _)| self.is_root(**var)) {
            set_bit(&mut frame.roots, place.slot.expect("a root has a slot"));
        }
        self.mark(self.origin, Some(frame));
        let result = call(self);
        self.mark(self.origin, None);
        result
    }

    pub(super) fn heap_is_full(&mut self) -> Value {
        self.record_allocation();
        let (pointer, limit) = (self.ins().get_pinned_reg(I64), self.load_state(I64, state!(heap_limit)));
        self.ins().icmp(IntCC::UnsignedGreaterThan, pointer, limit)
    }

    /// Polls if the debt is at least this much.
    pub(super) fn settle(&mut self, threshold: Debt) {
        if self.locals.debt >= threshold {
            let (full, origin) = (self.heap_is_full(), self.origin);
            self.origin = self.allocator.filter(|_| self.locals.debt >= Debt::Served).unwrap_or(origin);
            self.poll_if(full);
            self.locate(origin);
            (self.locals.debt, self.locals.allocated) = (Debt::None, 0);
        }
    }

    /// Polls before going round a loop or making a tail call.
    pub(super) fn settle_cycle(&mut self) {
        self.settle(if self.assumptions.interruptible { Debt::None } else { Debt::Stored });
    }

    pub(super) fn poll_if_much_allocated(&mut self) {
        if self.locals.allocated > ALLOCATION_SLACK / 4 {
            self.settle(Debt::Allocated);
        }
    }

    pub(super) fn check_stack(&mut self) {
        let (pointer, limit) = (self.ins().get_stack_pointer(I64), self.load_state(I64, state!(stack_limit)));
        let low = self.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
        self.poll_if(low);
    }

    /// Forgets what a poll may make false, and returns the roots that are in registers.
    pub(super) fn expect_poll(&mut self) -> SmallVec<[Var; 8]> {
        let mut roots = self.locals.in_registers();
        for &var in &roots {
            let place = self.locals.place_mut(var);
            place.fresh = false;
            place.converted = place.converted.filter(|_| !self.program[var].rep.is_bare());
        }
        roots.retain(|var| self.is_root(*var));
        roots
    }

    fn poll_if(&mut self, condition: Value) {
        self.detour(condition, true, |_| None);
    }

    /// If the condition is `when`, goes by a cold path that may allocate, and polls there unless what `rare`
    /// returns is false. The roots that are in registers pass through slots on that path alone.
    pub(super) fn detour(
        &mut self,
        condition: Value,
        when: bool,
        rare: impl FnOnce(&mut Self) -> Option<Value>,
    ) {
        let roots = self.expect_poll();
        let before: SmallVec<[Value; 8]> = roots.iter().map(|&var| self.register(var)).collect();
        let (poll, next) = (self.cold_block(), self.new_block());
        if when {
            self.ins().brif(condition, poll, &[], next, &block_arguments(&before));
        } else {
            self.ins().brif(condition, next, &block_arguments(&before), poll, &[]);
        }

        let locals = self.locals.clone();
        self.in_cold_block(poll, |lowering| {
            if let Some(is_due) = rare(lowering) {
                let due = lowering.cold_block();
                lowering.fork(is_due, [(due, &[]), (next, &before)]);
                lowering.builder.switch_to_block(due);
            }
            let after = lowering.poll(&roots);
            lowering.goto(next, &after);
        });
        self.locals = locals;
        for var in roots {
            self.locals.place_mut(var).register = Some(self.builder.append_block_param(next, I64));
        }
        self.builder.switch_to_block(next);
    }

    /// Fills the block in which a slow path has its result. It polls, and passes that and the roots on.
    pub(super) fn poll_on_the_way(&mut self, [served, join]: [Block; 2], var: Var, roots: &[Var]) {
        let locals = self.locals.clone();
        self.in_cold_block(served, |lowering| {
            let result = lowering.builder.append_block_param(served, lowering.form(var));
            lowering.dying.clone().into_iter().for_each(|dead| lowering.locals.forget(dead));
            lowering.define(var, result);
            lowering.settle(Debt::None);
            let values: SmallVec<[Value; 8]> =
                std::iter::once(&var).chain(roots).map(|&var| lowering.register(var)).collect();
            lowering.goto(join, &values);
        });
        self.locals = locals;
    }

    /// Returns the values that these variables have afterwards.
    fn poll(&mut self, roots: &[Var]) -> SmallVec<[Value; 8]> {
        roots.iter().for_each(|&var| self.spill(var));
        self.with_roots(|lowering| lowering.call_preserving(Stub::Poll));
        roots.iter().for_each(|&var| self.locals.place_mut(var).register = None);
        roots.iter().map(|&var| self.register(var)).collect()
    }

    /// Polls while a result that has no variable is the only thing alive.
    pub(super) fn poll_result(&mut self, result: Value) -> Value {
        let is_root = !self.program[self.code.fun].result.is_bare();
        if is_root {
            self.store_slot(0, result);
        }
        let site = self.assumptions.site(self.allocator.unwrap_or(self.program[self.code.fun].origin)).0;
        self.mark(
            self.origin,
            Some(Frame { site, roots: [u64::from(is_root)].into_iter().collect(), caller: None }),
        );
        self.call_preserving(Stub::Poll);
        self.mark(self.origin, None);
        let slots = self.out.slots;
        if is_root { self.ins().stack_load(I64, I64, slots, 0) } else { result }
    }
}
