//! The frame around every operation: its common case in line, and a way out for the rest.
//!
//! The code for a primitive is written as a straight line of [`require`](Lowering::require)s and
//! [`assume`](Lowering::assume)s. Either leaves for a cold block that calls the primitive's Rust
//! function with the same operands. That function raises the error, or computes the unusual result.
//! Some primitives have a second case, which the cold block tries first in the same way.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, Block, InstBuilder, Value};
use thence_cps::{Op, Operation, Rep, Var};
use thence_runtime::Type;
use thence_runtime::abi::{CallInfo, MAX_QUICK_CAPTURE_BYTES, Service};
use thence_runtime::layout::WORD;
use thence_runtime::primitive::{Comparison, Inline};
use thence_runtime::processor::Stub;

use super::Lowering;
use super::calls::Values;
use super::emit::state;
use super::frame::{Debt, Locals};

/// The result of an operation's common case.
#[derive(Clone, Copy)]
pub enum Out {
    /// Tagged, or a double.
    Value(Value),
    /// A bare word.
    Word(Value),
    /// A condition, which stands for a boolean.
    Flag(Value),
    Constant(thence_runtime::Value),
}

/// The most operands of a comparison in line.
const MAX_CHAIN: usize = 4;

pub const UNSPECIFIED: Out = Out::Constant(thence_runtime::Value::UNSPECIFIED);

/// The ways out of the operation being lowered.
#[derive(Default)]
pub struct Detours {
    /// Calls the primitive's function.
    pub escape: Option<Block>,
    /// Whether that call may return.
    pub rejoins: bool,
    /// For a result that is already known to be true, and false.
    pub decided: [Option<Block>; 2],
    /// The operands' places before any of the common case ran.
    locals: Locals,
}

/// Whether an operation has no common case in line, but is just a call.
pub fn runs_in_rust(operation: &Operation) -> bool {
    use Inline::*;
    let count = operation.arguments.len();
    operation.primitive().is_some()
        && match operation.inline() {
            None
            | Some(
                Capture | Resume | Restart | Apply | ApplyValues | IsParameter | ToList | Raise | RaiseError,
            ) => true,
            Some(Subtract) => count > 2,
            Some(
                Add | Multiply | Divide | Min | Max | BitAnd | BitOr | BitXor | CompareFolded(_) | SameSymbol,
            ) => count != 2,
            Some(Compare(_) | CompareChars(_)) => !(2..=MAX_CHAIN).contains(&count),
            Some(MakeVector | MakeDoubles) => operation.arguments[0].as_literal().is_none(),
            Some(Expt) => operation.arguments.iter().all(|atom| atom.as_literal().is_none()),
            Some(Transcendental(_)) => count != 1,
            Some(Values) => count == 1,
            Some(Append) => count != 2,
            Some(String) => !(1..=WORD).contains(&count),
            Some(Record | RecordRef | RecordSet | ExpectValues | ValuesRef) => {
                let constant = |index: usize| operation.arguments[index].as_literal().is_some();
                match operation.inline() {
                    Some(RecordRef | RecordSet) => !constant(2) || !constant(3),
                    Some(ExpectValues | ValuesRef) => !constant(1),
                    _ => false,
                }
            }
            Some(_) => false,
        }
}

impl Lowering<'_> {
    fn escape(&mut self) -> Block {
        let block = self.detours.escape.unwrap_or_else(|| self.cold_block());
        *self.detours.escape.insert(block)
    }

    /// The operation fails unless the condition holds.
    pub(super) fn require(&mut self, condition: Value) {
        self.record_allocation();
        let escape = self.escape();
        self.continue_if(condition, true, escape);
    }

    /// The common case needs the condition to be `wanted`.
    pub(super) fn assume(&mut self, condition: Value, wanted: bool) {
        self.record_allocation();
        self.detours.rejoins = true;
        let escape = self.escape();
        self.continue_if(condition, wanted, escape);
    }

    /// The result is `truth` if the condition is `when`.
    pub(super) fn decide(&mut self, condition: Value, when: bool, truth: bool) {
        self.record_allocation();
        let block = self.detours.decided[usize::from(!truth)].unwrap_or_else(|| self.new_block());
        self.detours.decided[usize::from(!truth)] = Some(block);
        self.continue_if(condition, !when, block);
    }

    pub(super) fn operand_type(&self, operation: &Operation, index: usize) -> Type {
        let known = operation.operand_type(index, &self.program.literals);
        match operation.arguments[index].as_var().map(|var| self.program[var].rep) {
            Some(Rep::Double) => Type::FLONUM,
            Some(Rep::Word) => known & Type::EXACT_INTEGER,
            _ => known,
        }
    }

    pub(super) fn operand(&mut self, operation: &Operation, index: usize) -> Value {
        self.tagged(operation.arguments[index])
    }

    pub(super) fn operands(&mut self, operation: &Operation) -> Values {
        operation.arguments.iter().map(|&atom| self.tagged(atom)).collect()
    }

    pub(super) fn bind_operation(&mut self, var: Var, operation: &Operation) {
        let out = self.common_case(operation, [None, None]);
        let Detours { rejoins, decided, .. } = self.detours;
        let value = if !rejoins && decided == [None, None] {
            self.result_for(var, out)
        } else {
            let (join, form) = (self.new_block(), self.form(var));
            let value = self.result_for(var, out);
            let value = self.convert(value, form);
            self.record_allocation();
            let is_worth_it = self.is_tight || self.is_lean && self.locals.debt < Debt::Served;
            let polls = is_worth_it && rejoins && self.debt_of_slow_path(operation) > Debt::None;
            let (mut roots, debt) =
                (if polls { self.expect_poll() } else { Default::default() }, self.locals.debt);
            roots.retain(|root| !self.dying.contains(root));
            let mut values: Values =
                std::iter::once(value).chain(roots.iter().map(|&root| self.register(root))).collect();
            self.goto(join, &values);
            for (block, truth) in
                decided.into_iter().zip([true, false]).filter_map(|(block, truth)| Some((block?, truth)))
            {
                self.builder.switch_to_block(block);
                values[0] = self.constant(truth.into());
                self.goto(join, &values);
            }
            let served = if polls { self.cold_block() } else { join };
            self.unusual_case(operation, |lowering, result| {
                let result = lowering.result_for(var, Out::Value(result));
                let result = lowering.convert(result, form);
                if polls && lowering.locals.debt == Debt::None {
                    lowering.goto(join, &[&[result], &values[1..]].concat());
                } else {
                    lowering.goto(served, &[result]);
                }
            });
            self.forget_conversions(operation);
            if polls {
                self.poll_on_the_way([served, join], var, &roots);
                self.locals.debt = debt;
            }
            self.builder.switch_to_block(join);
            let value = self.builder.append_block_param(join, form);
            for root in roots {
                self.locals.place_mut(root).register = Some(self.builder.append_block_param(join, I64));
            }
            value
        };
        if self.detours.escape.is_some() {
            self.failures.push((operation.clone(), std::mem::take(&mut self.detours)));
        }
        self.define(var, value);
        let allocates =
            matches!(operation.inline(), Some(Inline::Cons | Inline::Vector | Inline::Box | Inline::Record));
        self.locals.place_mut(var).fresh = allocates && !rejoins;
    }

    /// Goes to the first block unless the operation's result is `#f`.
    pub(super) fn test(&mut self, operation: &Operation, [yes, no]: [Block; 2]) {
        let out = self.common_case(operation, [Some(yes), Some(no)]);
        self.record_allocation();
        let truth = |lowering: &mut Self, value: Value| {
            let value = lowering.convert(value, I64);
            lowering.ins().icmp_imm_s(IntCC::NotEqual, value, thence_runtime::Value::FALSE.bits() as i64)
        };
        match out {
            Out::Flag(condition) if !self.is_only_case() => self.choose_among_joins(condition, yes, no),
            Out::Flag(condition) => self.choose(condition, yes, no),
            Out::Word(_) => self.goto(yes, &[]),
            Out::Constant(value) => self.goto(if value.is_true() { yes } else { no }, &[]),
            Out::Value(value) => {
                let condition = truth(self, value);
                self.choose(condition, yes, no);
            }
        }
        self.unusual_case(operation, |lowering, result| {
            let condition = truth(lowering, result);
            lowering.choose(condition, yes, no);
        });
        self.forget_conversions(operation);
    }

    pub(super) fn stop(&mut self, operation: &Operation) {
        self.locate(operation.origin);
        let (stub, wanted) = match operation.inline() {
            Some(Inline::Resume) => (Stub::Resume, Type::STACK),
            Some(Inline::Restart) => (Stub::Start, Type::PROCEDURE),
            _ => {
                let (info, operands) = self.arguments_for_rust(operation);
                return self.fail(info, &operands);
            }
        };
        self.settle_cycle();
        self.begin_operation(operation, [None, None]);
        self.checked(operation, 0, wanted);
        let mut arguments = self.operands(operation);
        if stub == Stub::Start {
            arguments.insert(0, self.word(self.info(0).0));
        } else {
            arguments.push(self.state_address(0));
        }
        self.leave_by(stub, &arguments);
        self.unusual_case(operation, |_, _| {});
    }

    /// Fills the cold blocks of the checks in the block just ended.
    pub(super) fn emit_failures(&mut self) {
        for (operation, detours) in std::mem::take(&mut self.failures) {
            self.locate(operation.origin);
            self.detours = detours;
            self.unusual_case(&operation, |_, _| {});
        }
    }

    pub(super) fn begin_operation(&mut self, operation: &Operation, decided: [Option<Block>; 2]) {
        self.locate(operation.origin);
        let mut locals = Locals::default();
        locals.byte_indices = self.locals.byte_indices;
        for var in operation.arguments.iter().filter_map(|atom| atom.as_var()) {
            self.register(var);
            locals.places.insert(var, self.locals.places[&var]);
        }
        self.detours = Detours { escape: None, rejoins: false, decided, locals };
    }

    /// A conversion that the common case made is not there on the other paths.
    pub(super) fn forget_conversions(&mut self, operation: &Operation) {
        self.locals.byte_indices = self.detours.locals.byte_indices;
        for var in operation.arguments.iter().filter_map(|atom| atom.as_var()) {
            let before = self.detours.locals.places[&var].converted;
            let place = self.locals.place_mut(var);
            place.converted = place.converted.and(before);
        }
    }

    pub(super) fn common_case(&mut self, operation: &Operation, decided: [Option<Block>; 2]) -> Out {
        self.begin_operation(operation, decided);
        let in_line = match operation.op {
            Op::Global(global) => {
                return Out::Value(self.load_state(I64, self.program.globals[global].cell.offset()));
            }
            Op::SetGlobal(global) => {
                let value = self.operand(operation, 0);
                self.store_state(self.program.globals[global].cell.offset(), value);
                return UNSPECIFIED;
            }
            Op::Primitive(_) => self.in_line(operation),
        };
        in_line.unwrap_or_else(|| {
            self.record_allocation();
            let (info, operands) = self.arguments_for_rust(operation);
            self.dying.iter().for_each(|&var| self.locals.place_mut(var).register = None);
            self.spill_all();
            if operation.inline() != Some(Inline::Capture) {
                return Out::Value(self.call_native(Stub::Native, info, &operands));
            }
            self.locals.owe(Debt::Allocated);
            self.locals.allocated += 2 * MAX_QUICK_CAPTURE_BYTES;
            let state = self.state_address(0);
            Out::Value(self.call_native(Stub::Capture, info, &[state]))
        })
    }

    pub(super) fn in_line(&mut self, operation: &Operation) -> Option<Out> {
        let inline = operation.inline().filter(|_| !runs_in_rust(operation))?;
        (self.on_words(inline, operation))
            .or_else(|| self.on_numbers(inline, operation))
            .or_else(|| self.on_doubles(inline, operation))
            .or_else(|| self.on_data(inline, operation))
            .or_else(|| self.on_any(inline, operation))
    }

    pub(super) fn arguments_for_rust(&mut self, operation: &Operation) -> (CallInfo, Values) {
        let (operands, info) = (self.operands(operation), self.info(operation.arguments.len()));
        let info: CallInfo = match operation.primitive() {
            Some(primitive) if primitive.row().inline != Some(Inline::Capture) => info.primitive(primitive),
            _ => info.service(Service::Capture),
        };
        (info, operands)
    }

    pub(super) fn has_unusual_case(&self) -> bool {
        self.detours.escape.is_some()
    }

    /// Whether the common case so far is the only way to the operation's end.
    pub(super) fn is_only_case(&self) -> bool {
        !self.detours.rejoins && self.detours.decided == [None, None]
    }

    /// Fills the cold block, if the common case needed one. `rejoin` ends it if the call may return.
    pub(super) fn unusual_case(&mut self, operation: &Operation, rejoin: impl Fn(&mut Self, Value)) {
        let Some(escape) = self.detours.escape.take() else { return };
        let (rejoins, operands) = (self.detours.rejoins, self.detours.locals.clone());
        let spared = if rejoins && self.may_hold_doubles() { 0 } else { CallInfo::NO_DOUBLES };
        let locals = std::mem::replace(&mut self.locals, operands.clone());
        self.in_cold_block(escape, |lowering| {
            if rejoins && let Some(out) = lowering.second_case(operation) {
                let result = lowering.materialize(out);
                rejoin(lowering, result);
                let Some(escape) = lowering.detours.escape.take() else { return };
                lowering.locals = operands;
                lowering.builder.switch_to_block(escape);
            }
            let (info, operands) = lowering.arguments_for_rust(operation);
            if !rejoins {
                return lowering.fail(info, &operands);
            }
            let request = lowering.word(info.0 | spared);
            lowering.request(slow_stub(operation), request, &operands);
            lowering.locals.owe(Debt::Served);
            let result = lowering.load_state(I64, state!(result));
            rejoin(lowering, result);
        });
        self.locals = locals;
        if rejoins {
            self.locals.owe(self.debt_of_slow_path(operation));
        }
    }

    fn debt_of_slow_path(&self, operation: &Operation) -> Debt {
        let has = |rep: Rep| {
            operation
                .arguments
                .iter()
                .any(|atom| atom.as_var().is_some_and(|var| self.program[var].rep == rep))
        };
        // A store may make a string wide.
        let allocates =
            !operation.result_type().within(Type::IMMEDIATE) || operation.inline() == Some(Inline::StringSet);
        if has(Rep::Word) {
            Debt::Allocated
        } else if has(Rep::Double) || allocates {
            Debt::Served
        } else {
            Debt::None
        }
    }

    /// Like a common case, but it may not `decide`, and may allocate only to box its result. It emits
    /// nothing if there is none.
    pub(super) fn second_case(&mut self, operation: &Operation) -> Option<Out> {
        match operation.inline()? {
            Inline::StringSet => (!self.is_wide_constant(operation, 2)).then(|| self.set_wide(operation)),
            Inline::WriteChar => {
                operation.arguments[0].as_literal().is_none().then(|| self.write_wide(operation))
            }
            Inline::Eqv => self.different_flonums(operation),
            inline => self.on_other_numbers(inline, operation),
        }
    }

    /// Whether a register may hold a double that is needed later. Cranelift does not optimize, so only a variable's can.
    fn may_hold_doubles(&self) -> bool {
        const MAX_SEARCHED: usize = 64;
        let mut values =
            self.locals.places.values().flat_map(|place| [place.register, place.converted]).flatten();
        self.locals.places.len() > MAX_SEARCHED
            || values.any(|value| self.builder.func.dfg.value_type(value) == F64)
    }

    pub(super) fn materialize(&mut self, out: Out) -> Value {
        match out {
            Out::Value(value) => value,
            Out::Word(word) => self.box_word(word),
            Out::Constant(value) => self.constant(value),
            Out::Flag(condition) => {
                let [yes, no] = [true, false].map(|truth| self.constant(truth.into()));
                self.ins().select(condition, yes, no)
            }
        }
    }

    /// Boxes or unboxes a value, unless it has the form already.
    pub(super) fn convert(&mut self, value: Value, form: ir::Type) -> Value {
        match (self.builder.func.dfg.value_type(value), form) {
            (F64, I64) => self.box_flonum(value),
            (I64, F64) => self.unbox_flonum(value),
            _ => value,
        }
    }
}

fn slow_stub(operation: &Operation) -> Stub {
    match operation.inline().filter(|_| operation.arguments.len() == 2) {
        Some(Inline::Add) => Stub::Add,
        Some(Inline::Subtract) => Stub::Subtract,
        Some(Inline::Multiply) => Stub::Multiply,
        Some(Inline::Divide) => Stub::Divide,
        Some(Inline::Compare(Comparison::Less)) => Stub::Less,
        Some(Inline::Compare(Comparison::LessOrEqual)) => Stub::LessOrEqual,
        Some(Inline::Compare(Comparison::Equal)) => Stub::Equal,
        Some(Inline::Compare(Comparison::GreaterOrEqual)) => Stub::GreaterOrEqual,
        Some(Inline::Compare(Comparison::Greater)) => Stub::Greater,
        _ => Stub::Preserving,
    }
}
