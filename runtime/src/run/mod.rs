//! The way into compiled code, and out of it.
//!
//! Rust enters compiled code only through [`Runner::call`] and [`Runner::resume`], and compiled
//! code never calls back into Scheme through Rust, so no Rust frame is ever captured or unwound.

#![allow(unsafe_code)]

mod literals;
mod sampler;
mod services;

use std::ops::{Deref, DerefMut};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::fence;

pub use sampler::{Activity, Sample, Sampler};

use crate::abi::{CallInfo, FAILED, Site};
use crate::frames::Frames;
use crate::os::Os;
use crate::processor::{self, Stub};
use crate::value::{Procedure, Segment};
use crate::{Limits, Machine, Outcome, Stop, Trace, Value};

/// A machine, and the right to run it. Nothing else can start a collection, so code that is lent only
/// the [`Machine`], as a primitive and the optimizer are, cannot hold a [`Value`] across one.
pub struct Runner(Machine);

impl Deref for Runner {
    type Target = Machine;

    fn deref(&self) -> &Machine {
        &self.0
    }
}

impl DerefMut for Runner {
    fn deref_mut(&mut self) -> &mut Machine {
        &mut self.0
    }
}

impl Runner {
    pub fn new(limits: Limits, os: Box<dyn Os>) -> Outcome<Runner> {
        Machine::new(limits, os).map(Runner)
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
        unsafe { self.heap.collect(Frames::on_stack(0, 0)) }
    }
}

impl Machine {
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
        state.serve.set(services::serve as *const () as usize);
        state.entries.set(crate::primitive::ENTRIES.as_ptr() as usize);
        state.traits.set(crate::primitive::Traits::table_address());
        state.machine.set(std::ptr::from_mut(self) as usize);
        // SAFETY: these are the arguments that the stub takes, and all code was installed for this machine.
        let value = unsafe { processor::enter(first, second, state, stub.address()) };
        match self.stop.take() {
            Some(stop) => Err(stop),
            None if value == FAILED => Err(self.fatal("the handler of an error returned")),
            None => Ok(value),
        }
    }

    fn fatal(&mut self, message: &str) -> Stop {
        let error = self.error_object(crate::ErrorKind::NonContinuable, message, &[]);
        error.map_or(Stop::HeapFull(Trace::default()), |error| Stop::Uncaught(error, Trace::default()))
    }
}
