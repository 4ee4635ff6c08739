//! The way into compiled code, and out of it.
//!
//! Rust enters compiled code only through [`Runner::call`] and [`Runner::resume`], and compiled
//! code never calls back into Scheme through Rust, so no Rust frame is ever captured or unwound.

#![allow(unsafe_code)]

mod literals;
mod sampler;
mod services;

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::fence;

pub use sampler::{Activity, Sample, Sampler};

use crate::abi::{CallInfo, FAILED, Site};
use crate::frames::Frames;
use crate::os::Os;
use crate::processor::{self, Stub};
use crate::{Held, Interrupter, Limits, Machine, Outcome, Stop, Trace, Value};

/// A machine, and the right to run it. Nothing else can start a collection, so code that is lent only
/// the [`Machine`], as a primitive and the optimizer are, cannot hold a [`Value`] across one. Code that has the
/// runner cannot either, since it sees values only inside [`Runner::with`].
pub struct Runner(Machine);

impl Runner {
    pub fn new(limits: Limits, os: Box<dyn Os>) -> Outcome<Runner> {
        Machine::new(limits, os).map(Runner)
    }

    /// Lends the machine. No thread is involved: `Send` is asked for because a [`Value`] is not, so none can be
    /// captured or returned. PyO3's `Ungil` does the same, and has the same gap, which is a `thread_local!`.
    ///
    /// What is to outlast the loan is held:
    ///
    /// ```
    /// fn make(runner: &mut thence_runtime::Runner) {
    ///     let mut captured = None;
    ///     let returned = runner.with(|machine| {
    ///         let text = machine.heap.string("text").unwrap();
    ///         captured = Some(machine.heap.hold(text));
    ///         machine.heap.hold(text)
    ///     });
    /// }
    /// ```
    ///
    /// A value, or a view of one, cannot be returned:
    ///
    /// ```compile_fail
    /// fn make(runner: &mut thence_runtime::Runner) {
    ///     let returned = runner.with(|machine| machine.heap.string("text").unwrap());
    /// }
    /// ```
    ///
    /// Nor can it be left in a captured variable:
    ///
    /// ```compile_fail
    /// fn make(runner: &mut thence_runtime::Runner) {
    ///     let mut captured = None;
    ///     runner.with(|machine| captured = Some(machine.heap.string("text").unwrap()));
    /// }
    /// ```
    ///
    /// Nor can a lock carry it out:
    ///
    /// ```compile_fail
    /// fn make(runner: &mut thence_runtime::Runner) {
    ///     let shared = std::sync::Mutex::new(None);
    ///     runner.with(|machine| *shared.lock().unwrap() = Some(machine.heap.string("text").unwrap()));
    /// }
    /// ```
    #[inline]
    pub fn with<T: Send>(&mut self, work: impl FnOnce(&mut Machine) -> T + Send) -> T {
        work(&mut self.0)
    }

    /// As [`Runner::with`], only to look.
    ///
    /// ```compile_fail
    /// fn look(runner: &thence_runtime::Runner) {
    ///     let returned = runner.peek(|machine| machine.dynamic());
    /// }
    /// ```
    #[inline]
    pub fn peek<T: Send>(&self, look: impl FnOnce(&Machine) -> T + Send) -> T {
        look(&self.0)
    }

    pub fn interrupter(&self) -> Interrupter {
        self.0.interrupter()
    }

    /// See [`Machine::status`].
    pub fn status(&mut self) -> &mut u8 {
        &mut self.0.status
    }

    /// Calls a procedure on an empty stack. The handles are dropped first, so that they keep nothing alive.
    pub fn call(&mut self, procedure: Held, arguments: impl IntoIterator<Item = Held>) -> Result<Held, Stop> {
        let arguments: Vec<_> = arguments.into_iter().map(|argument| self.take(argument)).collect();
        let Some(procedure) = self.take(procedure).as_procedure() else {
            return Err(self.0.fatal("only a procedure can be called"));
        };
        let count = self.0.pass_arguments(0, arguments.into_iter());
        self.0.enter(Stub::Start, procedure.into(), CallInfo::new(Site::NONE, count).0)
    }

    /// Returns a value to a captured continuation.
    pub fn resume(&mut self, stack: Held, value: Held) -> Result<Held, Stop> {
        let (Some(stack), value) = (self.take(stack).as_segment(), self.take(value)) else {
            return Err(self.0.fatal("only a stack can be resumed"));
        };
        self.0.enter(Stub::Resume, value, Value::from(stack).bits())
    }

    fn take(&self, held: Held) -> Value {
        self.0.heap.held(&held)
    }

    /// Collects between runs, if it is time to. It fails if the heap is full.
    pub fn poll_at_rest(&mut self) -> Result<(), Stop> {
        let heap = &mut self.0.heap;
        if !heap.wants_collection() {
            return Ok(());
        }
        heap.state().parent.set(heap.state().bottom.get());
        // SAFETY: no program is running, so there are no frames, and the machine is not lent, so there are no values.
        unsafe { heap.collect(Frames::on_stack(0, 0)) }.map_err(|_| Stop::HeapFull(Trace::default()))
    }
}

impl Machine {
    fn enter(&mut self, stub: Stub, second: Value, first: u64) -> Result<Held, Stop> {
        let mut outcome = self.enter_once(stub, second, first);
        while let Some(error) = self.overflow.take_unhandled() {
            let info = CallInfo::new(Site::NONE, self.pass_arguments(0, [error].into_iter()));
            outcome = self.enter_once(Stub::Start, self.heap.state().raise.get(), info.0);
        }
        outcome.map(|value| self.heap.hold(value))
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
        error.map_or(Stop::HeapFull(Trace::default()), |error| {
            Stop::Uncaught(self.heap.hold(error), Trace::default())
        })
    }
}
