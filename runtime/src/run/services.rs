//! Runs a [`Service`] for compiled code. It turns a failure, also that of a primitive, into either an
//! object for the stub to raise or a reason to stop.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;

use crate::abi::{CallInfo, FAILED, Service, Site};
use crate::failure::Cause;
use crate::primitive::{Argument, List};
use crate::{Dynamic, ErrorKind, Failure, Machine, Outcome, Stop, Value};

/// # Safety
/// Only a stub may call this, with its own link, while `machine` runs the program.
pub unsafe extern "C" fn serve(machine: *mut Machine, info: CallInfo, link: usize) -> Value {
    // SAFETY: `Machine::enter` gave up its borrow until compiled code returns.
    let machine = unsafe { &mut *machine };
    let state = machine.heap.state();
    state.served_call.set(info);
    state.served_link.set(link);
    let work = AssertUnwindSafe(|| match info.target() {
        Ok(primitive) => Err(primitive.failure(machine)),
        // SAFETY: the caller's promise.
        Err(service) => unsafe { machine.service(service, info, link) },
    });
    let outcome = catch_unwind(work);
    state.served_link.set(0);
    let failure = match outcome {
        Ok(Ok(value)) => return value,
        Ok(Err(failure)) => failure,
        Err(_) => Failure::error("internal error in the runtime", &[]),
    };
    let site = if matches!(info.target(), Err(Service::GatherRest)) { Site::NONE } else { info.site() };
    if info.0 & CallInfo::BEQUEATHED == 0 {
        state.caller.take();
    }
    // SAFETY: the caller's promise.
    unsafe { machine.fail(failure, site, link) };
    FAILED
}

impl Machine {
    #[inline(never)]
    unsafe fn service(&mut self, service: Service, info: CallInfo, link: usize) -> Outcome<Value> {
        let state = self.heap.state();
        let last = || state.arguments[info.count() - 1].get();
        match service {
            Service::Poll => {
                let kept = self.heap.root(if info.count() == 0 { Value::UNSPECIFIED } else { last() });
                // SAFETY: the link is the stub's.
                let outcome = unsafe { self.poll(link) };
                let kept = self.heap.release(kept);
                outcome.map(|()| kept)
            }
            Service::RememberedSetFull => {
                self.heap.empty_remembered_buffer();
                Ok(Value::UNSPECIFIED)
            }
            // SAFETY: the stub's link leads to that of the frame which called it.
            Service::Capture => unsafe { self.capture((link as *const usize).read()) },
            Service::SpreadList => {
                let list = List::check(last()).map_err(|failure| failure.named("apply"))?;
                Ok(Value::index(self.pass_arguments(info.count() - 1, list.value.cars())))
            }
            Service::SpreadValues => Ok(Value::index(match last().as_tuple() {
                Some(tuple) => self.pass_arguments(info.count() - 1, tuple.iter()),
                None => info.count(),
            })),
            Service::GatherRest => {
                let arguments = self.arguments(info);
                self.heap.list(arguments[info.site().0 as usize..].iter().copied())
            }
            Service::WrongCount => {
                let given = self.arguments(info).len();
                let callee = state.result.get().as_procedure();
                let callee = callee.and_then(|callee| self.heap.frame_table().procedures.get(&callee.code()));
                Err(Failure::arity(callee.and_then(|c| c.name), callee.map_or(&[], |c| &c.arities), given))
            }
            Service::NotAProcedure => Err(Failure::error(Failure::NOT_A_PROCEDURE, &[last()])),
        }
    }

    unsafe fn poll(&mut self, link: usize) -> Outcome<()> {
        let state = self.heap.state();
        if self.heap.wants_collection() {
            // SAFETY: at a poll, compiled code has put every live value in its frame.
            unsafe { self.heap.collect(self.live_frames(link)) }?;
        }
        let overflowed = link < state.stack_floor.get();
        self.heap.rearm();
        // An interrupt sets its flag first, so one whose request was just withdrawn is seen here.
        std::sync::atomic::fence(std::sync::atomic::Ordering::SeqCst);
        if state.interrupted.swap(false, Relaxed) {
            return Err(Failure::new(Cause::Interrupted));
        }
        if !overflowed {
            return Ok(());
        }
        let message = self.heap.string(&format!("the stack is full at {}", self.stack.limit))?;
        let error = self.heap.error(ErrorKind::StackFull, message.into(), Value::NULL)?.into();
        Err(Failure::new(Cause::StackFull(error)))
    }

    /// The object that a handler sees for an error that Rust describes.
    pub fn error_object(&mut self, kind: ErrorKind, message: &str, irritants: &[Value]) -> Outcome<Value> {
        let (message, irritants) = (self.heap.string(message)?, self.heap.list(irritants.iter().copied())?);
        Ok(self.heap.error(kind, message.into(), irritants)?.into())
    }

    #[cold]
    unsafe fn fail(&mut self, failure: Failure, site: Site, link: usize) {
        let state = self.heap.state();
        let has_handler =
            state.raise.get().is_true() && !self.dynamic().get(Dynamic::Handlers as usize).is_null();
        // SAFETY: the link is the stub's.
        let trace = |machine: &Machine| unsafe { machine.trace(site, link) };
        let stop = match *failure.0 {
            Cause::Error { kind, message, irritants, .. } => {
                let error = self.error_object(kind, &message, &irritants);
                let failure = error.map_or_else(|full| full, |error| Failure::new(Cause::Raise(error)));
                // SAFETY: as for this call.
                return unsafe { self.fail(failure, site, link) };
            }
            Cause::Raise(raised) if has_handler => {
                state.failed_site.set(Value::index(site.0 as usize));
                return state.result.set(raised);
            }
            Cause::StackFull(error) => {
                let trace = trace(self);
                if has_handler {
                    self.leave_to_handlers(error, &trace);
                }
                Stop::Uncaught(self.heap.hold(error), trace)
            }
            Cause::Raise(raised) | Cause::Abort(raised) => {
                Stop::Uncaught(self.heap.hold(raised), self.with_dropped_frames(raised, trace(self)))
            }
            Cause::HeapFull => Stop::HeapFull(trace(self)),
            Cause::Interrupted => Stop::Interrupted(trace(self)),
            Cause::Exit(status) => Stop::Exit(status),
            Cause::Suspend(stack, request) => {
                Stop::Suspended { stack: self.heap.hold(stack), request: self.heap.hold(request) }
            }
        };
        self.stop = Some(stop);
        state.result.set(FAILED);
    }
}
