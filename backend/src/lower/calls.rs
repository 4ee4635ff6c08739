//! Calls and entries. `thence_runtime::abi` describes the generic convention. A known function takes
//! as many arguments in registers as there are registers, and the rest in the same buffer.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{
    AbiParam, ExtFuncData, ExternalName, FuncRef, InstBuilder, SigRef, Signature, Type, UserExternalName,
    Value,
};
use cranelift_codegen::isa::CallConv;
use smallvec::SmallVec;
use thence_cps::{Call, Cont, Rep, Spread, Var};
use thence_runtime::abi::{CallInfo, REGISTER_ARGUMENTS, Service, Site};
use thence_runtime::layout::{Kind, OBJECT_TAG, PROCEDURE_TAG, TAG_BITS, WORD};
use thence_runtime::primitive::{Checks, Primitive};
use thence_runtime::processor::Stub;

use super::emit::{PAYLOAD, TRUSTED, state};
use super::frame::{Debt, Locals};
use super::jumps::Flow;
use super::operation::Out;
use super::{Lowering, Target};
use crate::first_order::{Body, Code, Convention};
use crate::image::Referent;
use crate::processor::{DOUBLE_REGISTERS, WORD_REGISTERS};

const _: () = assert!(WORD_REGISTERS == 2 + REGISTER_ARGUMENTS, "the info and the closure come first");

pub type Values = SmallVec<[Value; 8]>;

/// A signature. Words come before doubles, since each kind has its own registers anyway.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shape {
    convention: CallConv,
    words: usize,
    doubles: usize,
    result: Option<Type>,
}

impl Shape {
    fn signature(self) -> Signature {
        let forms = std::iter::repeat_n(I64, self.words).chain(std::iter::repeat_n(F64, self.doubles));
        let (params, returns) =
            (forms.map(AbiParam::new).collect(), self.result.map(AbiParam::new).into_iter().collect());
        Signature { params, returns, call_conv: self.convention }
    }
}

const fn buffer(index: usize) -> usize {
    state!(arguments) + index * WORD
}

/// Where each parameter of a known function is: in the signature, or else in the buffer.
fn assign(
    forms: impl Iterator<Item = Type> + Clone,
) -> (usize, usize, impl Iterator<Item = Result<usize, usize>>) {
    let words = forms.clone().filter(|&form| form == I64).count().min(WORD_REGISTERS);
    let doubles = forms.clone().filter(|&form| form == F64).count().min(DOUBLE_REGISTERS);
    let (mut word, mut double, mut spare) = (0..words, words..words + doubles, 0..);
    let places = forms.map(move |form| {
        if form == I64 { word.next() } else { double.next() }.ok_or_else(|| spare.next().unwrap_or_default())
    });
    (words, doubles, places)
}

enum Callee {
    Direct(Target),
    Indirect(Value),
}

impl Lowering<'_> {
    fn signature(&mut self, shape: Shape) -> SigRef {
        *self.signatures.entry(shape).or_insert_with(|| self.builder.import_signature(shape.signature()))
    }

    fn import(&mut self, target: Target, shape: Shape) -> FuncRef {
        if let Some(&known) = self.callees.get(&(target, shape)) {
            return known;
        }
        let name = UserExternalName::new(0, self.out.targets.len() as u32);
        let name = ExternalName::User(self.builder.func.declare_imported_user_function(name));
        self.out.targets.push(target);
        let signature = self.signature(shape);
        let colocated = matches!(target, Target::Stub(_) | Target::Checked(_) | Target::Direct(_));
        let callee =
            self.builder.import_function(ExtFuncData { name, signature, colocated, patchable: false });
        self.callees.insert((target, shape), callee);
        callee
    }

    fn shape(&self, convention: CallConv, arguments: &[Value], result: Option<Type>) -> Shape {
        let words = arguments.iter().filter(|&&value| self.builder.func.dfg.value_type(value) == I64).count();
        Shape { convention, words, doubles: arguments.len() - words, result }
    }

    pub(super) fn address(&mut self, target: Target) -> Value {
        let callee = self.import(target, self.shape(CallConv::Tail, &[], None));
        self.ins().func_addr(I64, callee)
    }

    /// The address of a function in this executable, which differs from run to run.
    pub(super) fn rust_address(&mut self, function: usize) -> Value {
        self.address(Target::Rust(Referent::distance_to(function)))
    }

    fn emit_call(
        &mut self,
        callee: Callee,
        convention: CallConv,
        arguments: &[Value],
        result: Option<Type>,
    ) -> Option<Value> {
        let shape = self.shape(convention, arguments, result);
        let call = match callee {
            Callee::Direct(target) => {
                let callee = self.import(target, shape);
                self.ins().call(callee, arguments)
            }
            Callee::Indirect(address) => {
                let signature = self.signature(shape);
                self.ins().call_indirect(signature, address, arguments)
            }
        };
        self.builder.inst_results(call).first().copied()
    }

    fn emit_tail_call(&mut self, callee: Callee, arguments: &[Value]) {
        let shape = self.shape(CallConv::Tail, arguments, Some(self.result_form()));
        match callee {
            Callee::Direct(target) => {
                let callee = self.import(target, shape);
                self.ins().return_call(callee, arguments)
            }
            Callee::Indirect(address) => {
                let signature = self.signature(shape);
                self.ins().return_call_indirect(signature, address, arguments)
            }
        };
    }

    pub(super) fn call_preserving(&mut self, stub: Stub) {
        self.emit_call(Callee::Direct(Target::Stub(stub)), CallConv::PreserveAll, &[], None);
    }

    /// Calls a stub that preserves every register, and so takes all that it is given from memory.
    pub(super) fn request(&mut self, stub: Stub, request: Value, arguments: &[Value]) {
        let address = self.state_address(0);
        self.ins().store(TRUSTED, request, address, state!(request) as i32);
        for (index, &value) in arguments.iter().enumerate() {
            self.ins().store(TRUSTED, value, address, buffer(index) as i32);
        }
        self.call_preserving(stub);
    }

    /// Asks for something that is sure to fail.
    pub(super) fn fail(&mut self, info: CallInfo, arguments: &[Value]) {
        let request = self.word(info.0);
        self.request(Stub::Preserving, request, arguments);
        self.trap();
    }

    pub(super) fn leave_by(&mut self, stub: Stub, arguments: &[Value]) {
        self.emit_tail_call(Callee::Direct(Target::Stub(stub)), arguments);
    }

    pub(super) fn call_native(&mut self, stub: Stub, info: CallInfo, arguments: &[Value]) -> Value {
        let arguments = self.pass_generically(info, arguments);
        let result =
            self.emit_call(Callee::Direct(Target::Stub(stub)), CallConv::SystemV, &arguments, Some(I64));
        self.locals.owe(Debt::Served);
        result.expect("the stub has a result")
    }

    pub(super) fn call_function_of_double(
        &mut self,
        function: extern "C" fn(f64) -> f64,
        argument: Value,
    ) -> Value {
        self.call_function(function as usize, &[argument], F64)
    }

    /// Calls a function of C's convention that knows nothing of Scheme.
    pub(super) fn call_function(&mut self, function: usize, arguments: &[Value], result: Type) -> Value {
        let address = Callee::Indirect(self.rust_address(function));
        self.emit_call(address, CallConv::SystemV, arguments, Some(result))
            .expect("the function has a result")
    }

    pub(super) fn info(&self, count: usize) -> CallInfo {
        CallInfo::new(self.assumptions.site(self.origin), count)
    }

    /// Puts the arguments that have no register in the buffer, and returns the others after `info`.
    fn pass_generically(&mut self, info: CallInfo, arguments: &[Value]) -> Values {
        for (index, &value) in arguments.iter().enumerate().skip(REGISTER_ARGUMENTS) {
            self.store_state(buffer(index), value);
        }
        std::iter::once(self.word(info.0)).chain(arguments.iter().copied().take(REGISTER_ARGUMENTS)).collect()
    }

    pub(super) fn call(&mut self, flow: &mut Flow, from: usize, call: &Call) {
        self.locate(call.origin);
        // A call that the source does not have is no frame of a backtrace.
        self.origin = call.origin;
        let known = call
            .callee
            .as_fun()
            .map(|fun| self.unit.code(fun))
            .filter(|code| code.convention == Convention::Known);
        let parameters = known.map(|code| &code.clauses[0].blocks[0].parameters[..]);
        for (index, atom) in call.arguments.iter().enumerate() {
            let is_tagged =
                parameters.is_none_or(|parameters| !self.program[parameters[index]].rep.is_bare());
            match atom.as_var().filter(|_| is_tagged).map(|var| self.program[var].rep) {
                Some(Rep::Double) => self.locals.owe(Debt::Served),
                Some(Rep::Word) => self.locals.owe(Debt::Allocated),
                _ => {}
            }
        }
        if call.next == Cont::RETURN {
            self.settle_cycle()
        } else {
            self.settle(Debt::Allocated)
        }

        let values: Values = call
            .arguments
            .iter()
            .enumerate()
            .map(|(index, &atom)| match parameters {
                Some(parameters) => self.argument(atom, parameters[index]),
                None => self.tagged(atom),
            })
            .collect();
        let operator = call.callee.as_fun().is_none().then(|| self.tagged(call.callee));
        if call.next != Cont::RETURN {
            let to = flow.body.graph.position(call.next);
            self.locals.keep(|var| flow.is_live(to, var));
            self.spill_all();
        }
        let code = call.callee.as_fun().or(call.code).map(|fun| self.unit.code(fun));
        let (callee, arguments) = match (known, operator) {
            (Some(known), _) => {
                self.bequeath(call, code);
                (Callee::Direct(Target::Direct(known.fun)), self.pass_to_known(&values))
            }
            (None, Some(closure)) => self.pass_to_closure(call, code, closure, &values),
            (None, None) => self.pass_to_closure(call, code, values[0], &values[1..]),
        };
        if call.next == Cont::RETURN {
            return self.emit_tail_call(callee, &arguments);
        }

        let rep = known.map_or(Rep::Tagged, |code| self.program[code.fun].result);
        let form = Some(if rep == Rep::Double { F64 } else { I64 });
        let result = self.with_roots(|lowering| lowering.emit_call(callee, CallConv::Tail, &arguments, form));
        let (result, to) = (result.expect("a procedure has a result"), flow.body.graph.position(call.next));
        let parameter = flow.body.blocks[to].parameters[0];
        let result =
            self.result_for(parameter, if rep == Rep::Word { Out::Word(result) } else { Out::Value(result) });
        if flow.body.graph.is_loop_header(to) {
            self.define(parameter, result);
            self.jump(flow, from, call.next, &[parameter.into()]);
        } else {
            self.pass(flow, to, &[result]);
        }
    }

    fn pass_to_known(&mut self, values: &[Value]) -> Values {
        let forms: SmallVec<[Type; 8]> =
            values.iter().map(|&value| self.builder.func.dfg.value_type(value)).collect();
        let (words, doubles, places) = assign(forms.iter().copied());
        let mut registers: Values = values[..words + doubles].into();
        for (place, &value) in places.zip(values) {
            match place {
                Ok(index) => registers[index] = value,
                Err(index) => self.store_state(buffer(index), value),
            }
        }
        registers
    }

    fn pass_to_closure(
        &mut self,
        call: &Call,
        code: Option<&Code>,
        closure: Value,
        values: &[Value],
    ) -> (Callee, Values) {
        if call.callee.as_fun().is_none() && call.checks != Checks::CALLEE {
            let is_procedure = self.has_tag(closure, PROCEDURE_TAG);
            self.fail_unless(is_procedure, self.info(1).service(Service::NotAProcedure), closure);
        }
        if let Some(fun) = call.code.filter(|_| self.unit.tests_claims) {
            let (found, claimed) = (self.load(closure, PROCEDURE_TAG, 1), self.address(Target::Checked(fun)));
            let is_right = self.ins().icmp(IntCC::Equal, found, claimed);
            self.fail_unless(is_right, self.info(1).primitive(Primitive::builtin("%wrong-code")), closure);
        }
        let fits = call.spread.is_none() && code.is_some_and(|code| code.fixed_count() == Some(values.len()));
        let info = self.bequeath(call, code.filter(|_| fits));
        let mut arguments = match call.spread {
            None if fits && code.is_some_and(|code| !code.is_heir) => {
                self.pass_generically(CallInfo(0), values)
            }
            None => self.pass_generically(CallInfo(info.0 | values.len() as u64), values),
            Some(spread) => self.spread(spread, info, values),
        };
        arguments.insert(1, closure);
        let callee = match code {
            Some(&Code { fun, .. }) => {
                Callee::Direct(if fits { Target::Direct(fun) } else { Target::Checked(fun) })
            }
            None => Callee::Indirect(self.load(closure, PROCEDURE_TAG, 1)),
        };
        (callee, arguments)
    }

    fn fail_unless(&mut self, condition: Value, info: CallInfo, culprit: Value) {
        let (next, fail) = (self.new_block(), self.cold_block());
        self.choose(condition, next, fail);
        self.in_cold_block(fail, |lowering| lowering.fail(info, &[culprit]));
        self.builder.switch_to_block(next);
    }

    fn spread(&mut self, spread: Spread, site: CallInfo, values: &[Value]) -> Values {
        let (stub, service) = match spread {
            Spread::List => (Stub::SpreadList, Service::SpreadList),
            Spread::Values => (Stub::Service, Service::SpreadValues),
        };
        let in_buffer = |lowering: &mut Self| -> Values {
            let count = lowering.call_native(stub, lowering.info(values.len()).service(service), values);
            std::iter::once(lowering.ins().ushr_imm_u(count, i64::from(TAG_BITS)))
                .chain((0..REGISTER_ARGUMENTS).map(|index| lowering.load_state(I64, buffer(index))))
                .collect()
        };
        let mut arguments = match (spread, values) {
            (Spread::Values, &[tuple]) => self.spread_few(tuple, in_buffer),
            _ => in_buffer(self),
        };
        arguments[0] = self.ins().bor_imm_u(arguments[0], site.0 as i64);
        arguments
    }

    /// The count and the registers for one to four values, and what `otherwise` gives for any other number.
    /// A register that has no value of its own gets the last one again.
    fn spread_few(&mut self, tuple: Value, otherwise: impl FnOnce(&mut Self) -> Values) -> Values {
        self.record_allocation();
        let (join, single, rare) = (self.new_block(), self.cold_block(), self.cold_block());
        let is_object = self.has_tag(tuple, OBJECT_TAG);
        self.continue_if(is_object, true, single);
        let header = self.load(tuple, OBJECT_TAG, 0);
        let (is_two, more) = (self.equals(header, Kind::Tuple.header(2)), self.new_block());
        let two = self.new_block();
        self.likelier = Some(two);
        self.choose(is_two, two, more);
        self.builder.switch_to_block(two);
        let (count, [a, b]) = (self.word(2), [1, 2].map(|at| self.load(tuple, OBJECT_TAG, at)));
        self.goto(join, &[count, a, b, b, b]);
        self.builder.switch_to_block(more);
        let is_three = self.equals(header, Kind::Tuple.header(3));
        let is_four = self.equals(header, Kind::Tuple.header(4));
        let is_few = self.ins().bor(is_three, is_four);
        self.continue_if(is_few, true, rare);
        let count = self.ins().ushr_imm_u(header, PAYLOAD);
        let size = self.ins().ishl_imm_u(count, i64::from(WORD.ilog2()));
        let last = self.ins().iadd(tuple, size);
        let values =
            [(tuple, 1), (tuple, 2), (tuple, 3), (last, 0)].map(|(base, at)| self.load(base, OBJECT_TAG, at));
        self.goto(join, &std::iter::once(count).chain(values).collect::<Values>());
        self.builder.switch_to_block(single);
        let one = self.word(1);
        self.goto(join, &[one, tuple, tuple, tuple, tuple]);
        self.in_cold_block(rare, |lowering| {
            let arguments = otherwise(lowering);
            lowering.goto(join, &arguments);
        });
        self.builder.switch_to_block(join);
        (0..=REGISTER_ARGUMENTS).map(|_| self.builder.append_block_param(join, I64)).collect()
    }

    /// Lowers the whole function, from its entry.
    pub(super) fn function(&mut self) {
        let code = self.code;
        match code.convention {
            Convention::Known => self.enter_known(&code.clauses[0]),
            Convention::Generic(closure) => self.enter_generic(closure),
        }
    }

    pub(super) fn begin(&mut self, words: usize, doubles: usize) -> Values {
        let shape = Shape { convention: CallConv::Tail, words, doubles, result: Some(self.result_form()) };
        self.builder.func.signature = shape.signature();
        let entry = self.builder.create_block();
        self.builder.append_block_params_for_function_params(entry);
        self.builder.switch_to_block(entry);
        self.locate(self.program[self.code.fun].origin);
        self.builder.block_params(entry).into()
    }

    fn enter_known(&mut self, body: &Body) {
        let parameters = &body.blocks[0].parameters;
        let forms: SmallVec<[Type; 8]> = parameters.iter().map(|&var| self.form(var)).collect();
        let (words, doubles, places) = assign(forms.iter().copied());
        let registers = self.begin(words, doubles);
        self.inherit(None);
        for (place, &var) in places.zip(parameters) {
            let value = place.map_or_else(
                |index| self.load_state(self.form(var), buffer(index)),
                |index| registers[index],
            );
            self.define(var, value);
        }
        self.body(body);
    }

    fn enter_generic(&mut self, closure: Option<Var>) {
        let code = self.code;
        let registers =
            self.begin(code.fixed_count().map_or(WORD_REGISTERS, |count| WORD_REGISTERS.min(2 + count)), 0);
        self.inherit(Some(registers[0]));
        if code.fixed_count().is_some() {
            return self.enter_clause(&code.clauses[0], closure, &registers);
        }
        for body in &code.clauses {
            let (next, count) = (self.builder.create_block(), self.ins().ireduce(I8, registers[0]));
            let test =
                if body.arity.most.is_some() { IntCC::Equal } else { IntCC::UnsignedGreaterThanOrEqual };
            let accepts = self.ins().icmp_imm_u(test, count, body.arity.least as i64);
            self.continue_if(accepts, true, next);
            self.enter_clause(body, closure, &registers);
            self.cold = false;
            self.builder.switch_to_block(next);
        }
        self.leave_by(Stub::WrongCount, &registers[..2]);
    }

    fn enter_clause(&mut self, body: &Body, closure: Option<Var>, registers: &[Value]) {
        self.locals = Locals::default();
        closure.inspect(|&var| self.define(var, registers[1]));
        let parameters = &body.blocks[0].parameters;
        for (index, &var) in parameters[..body.arity.least].iter().enumerate() {
            let value =
                registers.get(2 + index).copied().unwrap_or_else(|| self.load_state(I64, buffer(index)));
            self.define(var, value);
        }
        if let Some(&rest) = parameters.get(body.arity.least) {
            let list = self.gather_rest(body.arity.least, registers);
            self.define(rest, list);
        }
        self.body(body);
    }

    /// Makes the list of the arguments after the first `required`: in line if there is at most one.
    fn gather_rest(&mut self, required: usize, registers: &[Value]) -> Value {
        let count = self.ins().band_imm_u(registers[0], 0xFF);
        let (join, some) = (self.new_block(), self.new_block());
        let (none, null) = (self.equals(count, required as u64), self.constant(thence_runtime::Value::NULL));
        self.ins().brif(none, join, &[null.into()], some, &[]);
        self.builder.switch_to_block(some);
        if let Some(&only) = registers.get(2 + required) {
            let (one, several) = (self.equals(count, required as u64 + 1), self.new_block());
            self.continue_if(one, true, several);
            let list = self.cons(only, null);
            self.record_allocation();
            self.goto(join, &[list]);
            self.builder.switch_to_block(several);
        }
        let request = CallInfo::new(Site(required as u32), 0).service(Service::GatherRest);
        let request = self.ins().bor_imm_u(count, request.0 as i64);
        self.request(Stub::GatherRest, request, &registers[2..]);
        self.locals.owe(Debt::Served);
        let list = self.load_state(I64, state!(result));
        self.goto(join, &[list]);
        self.builder.switch_to_block(join);
        self.builder.append_block_param(join, I64)
    }
}
