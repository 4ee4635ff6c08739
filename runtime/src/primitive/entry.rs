//! How a primitive is called. Each has an [`Entry`] of its own, into which its checks and its function
//! are compiled, so a call costs little more than one in C: the arguments stay in registers, and a
//! failure waits in the machine until the caller asks for it.

#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::Deref;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::{Argument, Native, Primitive};
use crate::abi::{CallInfo, FAILED, REGISTER_ARGUMENTS, Site};
use crate::processor::Stub;
use crate::value::Procedure;
use crate::{Failure, Heap, Machine, Outcome, Symbol, Value};

/// Takes the first arguments, of which those beyond the count mean nothing. Any others are in the buffer.
pub type Entry = extern "C" fn(CallInfo, Value, Value, Value, Value, &mut Machine) -> Value;

/// The body of an entry.
#[inline(always)]
pub fn enter<Parameters, F: Native<Parameters>>(
    function: &F,
    info: CallInfo,
    registers: [Value; REGISTER_ARGUMENTS],
    machine: &mut Machine,
) -> Value {
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        if !F::SIGNATURE.arity.accepts(info.count()) {
            return Err(wrong_count(machine, info));
        }
        let result = function.call(machine, Arguments { info, registers, next: 0 })?;
        debug_assert!(
            info.target().is_ok_and(|it| result.type_of().within(it.row().signature.result)),
            "{:?} broke its signature",
            info.target()
        );
        Ok(result)
    }));
    match outcome {
        Ok(Ok(value)) => value,
        Ok(Err(failure)) => postpone(machine, Ok(failure)),
        Err(panic) => postpone(machine, Err(panic)),
    }
}

#[cold]
#[inline(never)]
fn postpone(machine: &mut Machine, pending: std::thread::Result<Failure>) -> Value {
    machine.pending = Some(pending);
    FAILED
}

#[cold]
#[inline(never)]
fn wrong_count(machine: &Machine, info: CallInfo) -> Failure {
    let row = info.target().expect("an entry is called for its primitive").row();
    Failure::arity(Some(Symbol::new(row.name)), &[row.signature.arity], machine.arguments(info).len())
}

impl Primitive {
    pub fn call(self, machine: &mut Machine, arguments: &[Value]) -> Outcome<Value> {
        let count = machine.pass_arguments(0, arguments.iter().copied());
        let info = CallInfo::new(Site::NONE, count).primitive(self);
        let [a, b, c, d] = std::array::from_fn(|index| *arguments.get(index).unwrap_or(&Value::FALSE));
        match (self.row().entry)(info, a, b, c, d, machine) {
            FAILED => Err(self.failure(machine)),
            value => Ok(value),
        }
    }

    /// A new procedure that runs it in Rust.
    pub(crate) fn closure(self, heap: &mut Heap) -> Outcome<Procedure> {
        // SAFETY: with a count of zero the call info has a fixnum's tag. It is what the stub expects.
        unsafe {
            let info = Value::from_bits(CallInfo::new(Site::NONE, 0).primitive(self).0);
            heap.closure(Stub::Primitive.address(), &[info])
        }
    }

    /// Why this primitive's entry has just returned [`FAILED`].
    pub(crate) fn failure(self, machine: &mut Machine) -> Failure {
        let pending = machine.pending.take().expect("an entry that fails says why");
        pending.unwrap_or_else(|panic| resume_unwind(panic)).named(self.row().written)
    }
}

impl Machine {
    /// A primitive as a first-class procedure. It is the same object each time.
    pub fn primitive(&mut self, primitive: Primitive) -> Outcome<Procedure> {
        if let Some(&procedure) = self.primitives.get(&primitive) {
            return Ok(procedure);
        }
        let procedure = self.heap.permanently(|heap| primitive.closure(heap))?;
        self.primitives.insert(primitive, procedure);
        Ok(procedure)
    }

    /// Gives a primitive's closure other code.
    ///
    /// # Safety
    /// It must be aligned, do what [`Stub::Primitive`] does for this primitive, and last as long as the machine.
    pub unsafe fn set_short_cut(&mut self, primitive: Primitive, code: usize) -> Outcome<()> {
        let closure = Value::from(self.primitive(primitive)?);
        // SAFETY: a closure's code follows its header.
        unsafe { closure.slot(1).write(code as u64) };
        Ok(())
    }
}

/// The arguments of a call whose count has been checked, to be taken in order.
pub struct Arguments {
    info: CallInfo,
    registers: [Value; REGISTER_ARGUMENTS],
    next: usize,
}

impl Arguments {
    #[inline(always)]
    pub fn required(&mut self, machine: &Machine) -> Value {
        self.next += 1;
        let buffered = || machine.heap.state().arguments[self.next - 1].get();
        self.registers.get(self.next - 1).copied().unwrap_or_else(buffered)
    }

    #[inline(always)]
    pub fn optional(&mut self, machine: &Machine) -> Option<Value> {
        let (is_given, value) = (self.next < self.info.count(), self.required(machine));
        is_given.then_some(value)
    }

    #[inline(always)]
    pub fn rest<T: Argument>(&mut self, machine: &Machine) -> Outcome<Rest<T>> {
        let buffer = &machine.heap.state().arguments;
        (self.next..REGISTER_ARGUMENTS).for_each(|index| buffer[index].set(self.registers[index]));
        let values = machine.arguments(self.info).get(self.next..).unwrap_or_default();
        values.iter().try_for_each(|&value| T::check(value).map(drop))?;
        Ok(Rest(values, PhantomData))
    }
}

/// All the remaining arguments, where they lie. Each has been checked to be a `T`.
pub struct Rest<T>(*const [Value], PhantomData<T>);

impl<T: Argument> Rest<T> {
    #[inline(always)]
    pub fn each(&self) -> impl Iterator<Item = T> + Clone {
        self.iter().filter_map(|&value| T::from_value(value))
    }
}

impl<T> Deref for Rest<T> {
    type Target = [Value];

    #[inline(always)]
    fn deref(&self) -> &[Value] {
        // SAFETY: a primitive keeps no parameter after it returns, and passes no arguments meanwhile.
        unsafe { &*self.0 }
    }
}
