//! Allocation, closures and the write barrier.

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use rustc_hash::FxHashMap;
use thence_cps::{Atom, Operation, Var};
use thence_runtime::layout::*;
use thence_runtime::processor::Stub;
use thence_runtime::{Datum, Type};

use super::emit::{TRUSTED, word_offset};
use super::frame::Debt;
use super::operation::{Out, UNSPECIFIED};
use super::{Lowering, Target};
use crate::first_order::Closure;

/// A closure's free variables follow its header and code.
const FIRST_FIELD: usize = 2;

impl Lowering<'_> {
    /// Takes words from the heap: the address that the heap pointer had, and their offset from it.
    /// A run of allocations moves the pointer once, in `record_allocation`.
    fn reserve(&mut self, words: usize) -> (Value, i64) {
        let (base, offset) = self.unrecorded.unwrap_or_else(|| (self.ins().get_pinned_reg(I64), 0));
        self.unrecorded = Some((base, offset + (words * WORD) as i64));
        self.locals.owe(Debt::Allocated);
        self.locals.allocated += words * WORD;
        (base, offset)
    }

    pub(super) fn record_allocation(&mut self) {
        if let Some((base, bytes)) = self.unrecorded.take() {
            let next = self.ins().iadd_imm_s(base, bytes);
            self.ins().set_pinned_reg(next);
        }
    }

    fn fill(&mut self, (base, offset): (Value, i64), words: impl IntoIterator<Item = Value>) {
        for (index, word) in words.into_iter().enumerate() {
            self.ins().store(TRUSTED, word, base, offset as i32 + word_offset(0, index));
        }
    }

    pub(super) fn allocate(&mut self, tag: u64, first: Value, rest: &[Value]) -> Value {
        let (base, offset) = self.reserve(1 + rest.len());
        self.fill((base, offset), std::iter::once(first).chain(rest.iter().copied()));
        self.ins().iadd_imm_s(base, offset + tag as i64)
    }

    pub(super) fn object(&mut self, header: u64, fields: &[Value]) -> Value {
        let first = self.word(header);
        self.allocate(Kind::of(header).tag(), first, fields)
    }

    pub(super) fn cons(&mut self, car: Value, cdr: Value) -> Value {
        self.allocate(PAIR_TAG, car, &[cdr])
    }

    pub(super) fn read_field(&mut self, var: Var, closure: Var, index: usize) {
        let closure = self.register(closure);
        let value = self.load(closure, PROCEDURE_TAG, FIRST_FIELD + index);
        let value = self.result_for(var, Out::Value(value));
        self.define(var, value);
    }

    pub(super) fn make_closures(&mut self, closures: &[Closure]) {
        let words = |closure: &Closure| FIRST_FIELD + closure.fields.len();
        let total: usize = closures.iter().map(words).sum();
        if total * WORD > ALLOCATION_SLACK / 4 {
            // Just after a poll there are many megabytes between the limit and the end of the region.
            self.settle(Debt::None);
        }
        let mut values: FxHashMap<Var, Option<Value>> =
            closures.iter().map(|closure| (closure.var, None)).collect();
        // Boxing a flonum may allocate, so that comes before any closure has its place.
        for &field in closures.iter().flat_map(|closure| &closure.fields) {
            values.entry(field).or_insert_with(|| Some(self.tagged(field.into())));
        }
        let mut next = self.reserve(total);
        let places: Vec<(Value, i64)> = (closures.iter())
            .map(|closure| {
                let place = next;
                next.1 += (words(closure) * WORD) as i64;
                let value = self.ins().iadd_imm_s(place.0, place.1 + PROCEDURE_TAG as i64);
                values.insert(closure.var, Some(value));
                self.define(closure.var, value);
                place
            })
            .collect();
        for (closure, place) in closures.iter().zip(places) {
            let header = self.word(Kind::Closure.header(words(closure) - 1));
            let code = match closure.code {
                Some(fun) => self.address(Target::Checked(fun)),
                None => self.word(0),
            };
            self.fill(
                place,
                [header, code].into_iter().chain(closure.fields.iter().filter_map(|field| values[field])),
            );
        }
    }

    /// Stores an operand in a word of the first operand, with the write barrier.
    pub(super) fn store(&mut self, operation: &Operation, index: usize, address: Value, offset: i32) -> Out {
        let object = self.operand(operation, 0);
        let is_fresh = operation.arguments[0].as_var().is_some_and(|var| self.locals.places[&var].fresh);
        let double = operation.arguments[index]
            .as_var()
            .filter(|&var| self.form(var) == F64 && self.converted(var, I64).is_none());
        if let Some(var) = double.filter(|_| !is_fresh && self.is_only_case()) {
            let double = self.register(var);
            return self.store_double(double, object, address, offset);
        }
        let value = self.operand(operation, index);
        self.ins().store(TRUSTED, value, address, offset);
        let is_permanent = match operation.arguments[index] {
            Atom::Var(_) => self.operand_type(operation, index).within(Type::IMMEDIATE),
            atom => !matches!(self.program.datum(atom), Some(Datum::Held(_))),
        };
        if is_fresh || is_permanent {
            return UNSPECIFIED;
        }
        if (self.is_tight || self.is_lean) && self.locals.debt == Debt::None && self.is_only_case() {
            // One test that is rarely true, so that only the stores which are logged pay for a poll.
            let (into_young, nothing) = (self.is_young(object), self.word(0));
            let suspect = self.ins().select(into_young, nothing, value);
            let is_logged = self.is_young(suspect);
            self.detour(is_logged, true, |lowering| {
                lowering.remember(address, offset);
                Some(lowering.heap_is_full())
            });
        } else {
            self.barrier(object, value, address, offset);
            self.locals.owe(Debt::Stored);
        }
        UNSPECIFIED
    }

    /// Only a flonum that needs an object needs the barrier or a poll, so they stand on that path.
    fn store_double(&mut self, double: Value, object: Value, address: Value, offset: i32) -> Out {
        let (tagged, fits) = self.tag_flonum(double);
        self.ins().store(TRUSTED, tagged, address, offset);
        self.detour(fits, false, |lowering| {
            let flonum = lowering.object(Kind::Flonum.header(1), &[double]);
            lowering.ins().store(TRUSTED, flonum, address, offset);
            lowering.barrier(object, flonum, address, offset);
            Some(lowering.heap_is_full())
        });
        UNSPECIFIED
    }

    fn is_young(&mut self, value: Value) -> Value {
        let region = self.ins().ushr_imm_u(value, i64::from(REGION_BITS));
        self.equals(region, (self.assumptions.state >> REGION_BITS) as u64)
    }

    fn remember(&mut self, address: Value, offset: i32) {
        let slot = self.ins().iadd_imm_s(address, i64::from(offset));
        self.request(Stub::Remember, slot, &[]);
    }

    fn barrier(&mut self, object: Value, value: Value, address: Value, offset: i32) {
        self.record_allocation();
        let (done, remember) = (self.new_block(), self.cold_block());
        let stores_young = self.is_young(value);
        self.continue_if(stores_young, true, done);
        let into_young = self.is_young(object);
        self.choose(into_young, done, remember);
        self.in_cold_block(remember, |lowering| {
            lowering.remember(address, offset);
            lowering.goto(done, &[]);
        });
        self.builder.switch_to_block(done);
    }
}
