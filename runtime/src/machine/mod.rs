//! The machine that compiled code runs on: a heap, a stack, and the way in and out.
//!
//! Rust enters compiled code only through [`Machine::call`] and [`Machine::resume`], and compiled
//! code never calls back into Scheme through Rust, so no Rust frame is ever captured or unwound.

#![allow(unsafe_code)]

pub(crate) mod frames;
mod literals;
mod overflow;
mod sampler;
mod services;
mod stack;
pub(crate) mod x86_64;

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, fence};

use rustc_hash::FxHashMap;

pub use sampler::{Activity, Sample, Sampler};
pub use stack::Trace;

use crate::abi::{CallInfo, Site, State};
use crate::mapping::Mapping;
use crate::os::Os;
use crate::port::Console;
use crate::value::{Procedure, Segment, Vector};
use crate::{Dynamic, Failure, Heap, Limits, Outcome, Primitive, Symbol, Value};
use overflow::Overflow;
use stack::Stack;
use x86_64::Stub;

/// Why a run ended without a value. The values in it are valid until the next run.
#[derive(Debug)]
pub enum Stop {
    Uncaught(Value, Trace),
    HeapFull(Trace),
    Interrupted(Trace),
    Exit(i32),
    /// The program asks for a service of the host, which then resumes `stack`.
    Suspended {
        stack: Segment,
        request: Value,
    },
}

pub struct Machine {
    pub heap: Heap,
    pub os: Box<dyn Os>,
    /// The exit status of a program that does not give one. A failed test sets it.
    pub status: u8,
    pub(crate) hash_seed: crate::primitive::HashSeed,
    /// Whether all compiled code is executable. While it is not, a run ends at once with an error.
    pub may_run: bool,
    pub(crate) console: Console,
    stack: Stack,
    /// All the arguments of a call that has too many for the buffer.
    spilled: Vec<Value>,
    /// The closures of the primitives that have been used as values.
    primitives: FxHashMap<Primitive, Procedure>,
    /// The dynamic environment that a program starts in.
    outermost: crate::Root,
    /// The latest key that a parameter was given. Those up to the last slot of [`Dynamic`] are the library's.
    pub(crate) parameter_key: usize,
    stop: Option<Stop>,
    overflow: Overflow,
}

/// Stops the running program at its next poll, from any thread or a signal handler.
#[derive(Clone)]
pub struct Interrupter(Arc<Mapping>);

impl Interrupter {
    pub fn interrupt(&self) {
        let state = self.0.start() as *const State;
        // SAFETY: the mapping starts with the state, and only its atomic fields are touched.
        unsafe {
            (*state).interrupted.store(true, SeqCst);
            (*state).heap_limit.store(0, SeqCst);
            (*state).stack_limit.store(usize::MAX, SeqCst);
        }
    }

    /// Whether there is an interrupt that no poll has seen.
    pub fn is_pending(&self) -> bool {
        self.flag().load(SeqCst)
    }

    /// Forgets an interrupt that no poll has seen.
    pub fn withdraw(&self) {
        self.flag().store(false, SeqCst);
    }

    fn flag(&self) -> &AtomicBool {
        // SAFETY: the mapping starts with the state, and the field is atomic.
        unsafe { &(*(self.0.start() as *const State)).interrupted }
    }
}

impl Machine {
    /// Fails if the address space for the heap or the stack cannot be had.
    pub fn new(limits: Limits, mut os: Box<dyn Os>) -> Outcome<Machine> {
        let mut heap = Heap::new(limits.heap(), limits.stress)?;
        let stack = Stack::new(limits.stack(), &mut heap).ok_or_else(Failure::heap_full)?;
        let (console, [input, output, error]) = Console::new(&mut heap, &mut *os)?;
        let (null, none) = (Value::NULL, Value::FALSE);
        let slots = [null, null, null, input.into(), output.into(), error.into(), none, none, none];
        let dynamic = heap.vector(slots.len(), slots)?.into();

        let state = heap.state();
        state.dynamic.set(dynamic);
        state.raise.set(Value::FALSE);
        state.underflow_stub.set(Stub::Underflow.address());
        state.failure_stub.set(Stub::Failure.address());
        state.serve.set(services::serve as *const () as usize);
        let outermost = heap.root(dynamic);
        let (spilled, primitives) = Default::default();
        let hash_seed = crate::primitive::HashSeed::new(os.random_seed());
        Ok(Machine {
            heap,
            os,
            status: 0,
            may_run: true,
            hash_seed,
            console,
            stack,
            spilled,
            primitives,
            outermost,
            parameter_key: Dynamic::COUNT,
            stop: None,
            overflow: Overflow::default(),
        })
    }

    pub fn interrupter(&self) -> Interrupter {
        Interrupter(Arc::clone(self.heap.region()))
    }

    pub fn dynamic(&self) -> Vector {
        self.heap.state().dynamic.get().as_vector().expect("the dynamic environment is a vector")
    }

    /// The procedure that returns from the nearest prompt. The end of a program lies within a prompt
    /// if it was reached by invoking there a continuation that `C` captured outside.
    pub fn open_prompt(&self) -> Option<Procedure> {
        let context = self.dynamic().get(Dynamic::Context as usize).as_vector()?;
        context.iter().next()?.as_procedure()
    }

    pub(crate) fn set_dynamic(&mut self, dynamic: Vector) {
        self.heap.state().dynamic.set(dynamic.into());
    }

    /// Returns to the dynamic environment that a program starts in, without running any winder.
    pub fn reset_dynamic(&mut self) {
        self.heap.state().dynamic.set(self.heap.rooted(&self.outermost));
    }

    pub(crate) fn set_raise(&mut self, procedure: Procedure) {
        self.heap.state().raise.set(procedure.into());
    }

    /// Calls a procedure on an empty stack.
    pub fn call(&mut self, procedure: Procedure, arguments: &[Value]) -> Result<Value, Stop> {
        let count = self.pass_arguments(0, arguments.iter().copied());
        self.enter(Stub::Start, procedure.into(), CallInfo::new(Site::NONE, count).0)
    }

    /// Returns a value to a captured continuation.
    pub fn resume(&mut self, stack: Segment, value: Value) -> Result<Value, Stop> {
        self.enter(Stub::Resume, value, Value::from(stack).bits())
    }

    /// Collects between runs, if it is time to. Only values that have a [`Root`](crate::Root) stay valid.
    pub fn poll_at_rest(&mut self) -> Outcome<()> {
        if !self.heap.wants_collection() {
            return Ok(());
        }
        self.heap.state().parent.set(self.heap.state().bottom.get());
        // SAFETY: no program is running, so there are no frames.
        unsafe { self.heap.collect(frames::Frames::on_stack(0, 0)) }
    }

    fn enter(&mut self, stub: Stub, second: Value, first: u64) -> Result<Value, Stop> {
        let mut outcome = self.enter_once(stub, second, first);
        while let Some(error) = self.overflow.take_unhandled() {
            let info = CallInfo::new(Site::NONE, self.pass_arguments(0, [error].into_iter()));
            outcome = self.enter_once(Stub::Start, self.heap.state().raise.get(), info.0);
        }
        outcome
    }

    fn enter_once(&mut self, stub: Stub, second: Value, first: u64) -> Result<Value, Stop> {
        if !self.may_run {
            return Err(self.fatal("the system refused to let compiled code run"));
        }
        let state = self.heap.state();
        state.parent.set(state.bottom.get());
        if !self.heap.wants_collection() {
            self.heap.rearm();
        }
        // Rearming, here or in a collection, may have withdrawn the poll that an interrupt asked for.
        fence(SeqCst);
        if state.interrupted.load(SeqCst) {
            state.request_poll();
        }
        state.machine.set(std::ptr::from_mut(self) as usize);
        // SAFETY: these are the arguments that the stub takes, and all code was installed for this machine.
        let value = unsafe { x86_64::enter(first, second, state, stub.address()) };
        match self.stop.take() {
            Some(stop) => Err(stop),
            None if value == services::FAILED => Err(self.fatal("the handler of an error returned")),
            None => Ok(value),
        }
    }

    fn fatal(&mut self, message: &str) -> Stop {
        let error = self.error_object(crate::ErrorKind::General, message, &[]);
        error.map_or(Stop::HeapFull(Trace::default()), |error| Stop::Uncaught(error, Trace::default()))
    }

    pub fn procedure_name(&self, procedure: Procedure) -> Option<Symbol> {
        match self.primitive_of(procedure) {
            Some(primitive) => Some(Symbol::new(primitive.row().name)),
            None => self.heap.frame_table().procedures.get(&procedure.code())?.name,
        }
    }

    /// What each clause of a compiled procedure accepts.
    pub(crate) fn arities(&self, procedure: Procedure) -> &[crate::Arity] {
        self.heap.frame_table().procedures.get(&procedure.code()).map_or(&[], |info| &info.arities)
    }

    pub fn primitive_of(&self, procedure: Procedure) -> Option<Primitive> {
        (procedure.code() == Stub::Primitive.address())
            .then(|| CallInfo(procedure.free_variable(0).bits()).target().ok())?
    }

    /// A primitive as a first-class procedure. It is the same object each time.
    pub fn primitive(&mut self, primitive: Primitive) -> Outcome<Procedure> {
        if let Some(&procedure) = self.primitives.get(&primitive) {
            return Ok(procedure);
        }
        // SAFETY: with a count of zero the call info has a fixnum's tag. It is what the stub expects.
        let procedure = self.heap.permanently(|heap| unsafe {
            let info = Value::from_bits(CallInfo::new(Site::NONE, 0).primitive(primitive).0);
            heap.closure(Stub::Primitive.address(), &[info])
        })?;
        self.primitives.insert(primitive, procedure);
        Ok(procedure)
    }
}
