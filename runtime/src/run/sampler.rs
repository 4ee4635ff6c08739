//! Samples where the running program is, from a timer's signal.
//!
//! The signal can land on any instruction, even while a frame is half made or the collector is moving
//! objects. So the handler trusts nothing: it runs on a stack of its own, allocates nothing, and reads
//! only the [`State`] and the part of Scheme's stack that is in use. A wrong frame pointer costs a
//! wrong address, which maps to no code. Frames that have been captured are in the heap, where it follows
//! them unless the collector is at work.
//!
//! The kernel's processor-time timers tick only every few milliseconds. This one follows the wall
//! clock, and each sample weighs the processor time that the thread has used since the one before.

use std::cell::{Cell, UnsafeCell};
use std::ops::Range;
use std::ptr::null_mut;
use std::sync::Arc;
use std::sync::atomic::{Ordering::SeqCst, compiler_fence};
use std::time::Duration;
use std::{io, mem};

use super::Runner;
use crate::Primitive;
use crate::abi::{CallInfo, Service, Site, State};
use crate::frames::Frames;
use crate::layout::WORD;
use crate::machine::captured;
use crate::mapping::Mapping;
use crate::processor::{self, CODE_BYTES, Registers, Stub, Unlinked};

const PERIOD: Duration = Duration::from_millis(1);
const SIGNAL_STACK_BYTES: usize = 64 << 10;
/// The most steps that one sample takes up the stack, and the most frames that it keeps.
const MAX_LINKS: usize = 4096;
const MAX_RETURNS: usize = 512;
/// When either buffer fills, every other sample goes and the period doubles.
const TICKS: usize = 1 << 15;
const RETURNS: usize = 1 << 21;

thread_local!(static RECORDER: Cell<*mut Recorder> = const { Cell::new(null_mut()) });

pub struct Sample {
    pub time: Duration,
    pub activity: Activity,
    /// The call that asked for the activity, if that is known. A tail call leaves no frame to tell it.
    pub site: Site,
    /// Addresses within the instructions that were in progress, from the innermost.
    pub addresses: Vec<usize>,
    /// Whether they reach the outermost frame.
    pub complete: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Activity {
    CompiledCode,
    Primitive(Primitive),
    Collector,
    /// Arithmetic on operands that compiled code did not expect.
    Arithmetic,
    Continuations,
    /// Any other stub or service.
    Runtime,
    /// The program is suspended.
    Host,
}

/// What the handler saw.
#[derive(Clone)]
struct Tick {
    time: Duration,
    pc: usize,
    on_stack: bool,
    serving: Option<CallInfo>,
    unlinked: Unlinked,
    returns: Range<usize>,
    complete: bool,
}

struct Recorder {
    region: Arc<Mapping>,
    stack: Arc<Mapping>,
    ticks: Vec<Tick>,
    returns: Vec<usize>,
    period: Duration,
    /// The thread's processor time at the last signal, and what no sample has weighed yet.
    clock: Duration,
    unspent: Duration,
}

/// Samples the thread that started it, until it is finished or dropped.
pub struct Sampler {
    recorder: Box<UnsafeCell<Recorder>>,
    timer: Option<libc::timer_t>,
    outer_signal_stack: libc::stack_t,
    _signal_stack: Mapping,
}

fn checked(status: libc::c_int) -> io::Result<()> {
    if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

fn processor_time() -> Duration {
    let mut now = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `now` is a valid place for the answer, and a signal handler may make this call.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut now) };
    Duration::new(now.tv_sec as u64, now.tv_nsec as u32)
}

impl Sampler {
    pub fn start(Runner(machine): &Runner) -> io::Result<Sampler> {
        if !RECORDER.get().is_null() {
            return Err(io::ErrorKind::ResourceBusy.into());
        }
        let recorder = Box::new(UnsafeCell::new(Recorder {
            region: Arc::clone(machine.heap.region()),
            stack: Arc::clone(&machine.stack.mapping),
            ticks: Vec::with_capacity(TICKS),
            returns: Vec::with_capacity(RETURNS),
            period: PERIOD,
            clock: processor_time(),
            unspent: Duration::ZERO,
        }));
        let memory = Mapping::new(SIGNAL_STACK_BYTES).ok_or(io::ErrorKind::OutOfMemory)?;
        let stack =
            libc::stack_t { ss_sp: memory.start() as *mut _, ss_flags: 0, ss_size: SIGNAL_STACK_BYTES };
        let mut outer_signal_stack = stack;
        // SAFETY: the sampler owns the memory, and puts the outer stack back before freeing it.
        checked(unsafe { libc::sigaltstack(&stack, &mut outer_signal_stack) })?;
        let mut sampler = Sampler { recorder, timer: None, outer_signal_stack, _signal_stack: memory };
        RECORDER.set(sampler.recorder.get());
        sampler.arm().map(|()| sampler)
    }

    fn arm(&mut self) -> io::Result<()> {
        let period = libc::timespec { tv_sec: 0, tv_nsec: PERIOD.subsec_nanos().into() };
        // SAFETY: both structures may be all zeros, and every pointer is to a local of the right type.
        // The handler may stay installed for ever, since it does nothing without a recorder.
        unsafe {
            let (mut action, mut event): (libc::sigaction, libc::sigevent) = mem::zeroed();
            action.sa_sigaction = on_signal as *const () as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK | libc::SA_RESTART;
            libc::sigfillset(&mut action.sa_mask);
            checked(libc::sigaction(libc::SIGPROF, &action, null_mut()))?;
            (event.sigev_notify, event.sigev_signo) = (libc::SIGEV_THREAD_ID, libc::SIGPROF);
            event.sigev_notify_thread_id = libc::gettid();
            let mut timer = null_mut();
            checked(libc::timer_create(libc::CLOCK_MONOTONIC, &mut event, &mut timer))?;
            self.timer = Some(timer);
            let schedule = libc::itimerspec { it_interval: period, it_value: period };
            checked(libc::timer_settime(timer, 0, &schedule, null_mut()))
        }
    }

    fn stop(&mut self) {
        if let Some(timer) = self.timer.take() {
            // SAFETY: the timer is ours, and is deleted once.
            unsafe { libc::timer_delete(timer) };
        }
        RECORDER.set(null_mut());
        compiler_fence(SeqCst);
    }

    /// # Safety
    /// `stubs` must be where the compiler copied [`Stub::code`]. The compiled code, which lies within
    /// [`CODE_BYTES`] after that, must still be in place.
    pub unsafe fn finish(mut self, stubs: usize) -> Vec<Sample> {
        self.stop();
        let Recorder { ticks, returns, .. } = self.recorder.get_mut();
        // SAFETY: the caller's promise.
        ticks.iter().map(|tick| unsafe { tick.interpret(returns, stubs) }).collect()
    }
}

impl Drop for Sampler {
    fn drop(&mut self) {
        self.stop();
        // SAFETY: this is the stack that the thread had before.
        unsafe { libc::sigaltstack(&self.outer_signal_stack, null_mut()) };
    }
}

extern "C" fn on_signal(_: libc::c_int, _: *mut libc::siginfo_t, context: *mut libc::ucontext_t) {
    // SAFETY: while the pointer is set only this handler uses it, and signals are blocked meanwhile.
    if let Some(recorder) = unsafe { RECORDER.get().as_mut() } {
        // SAFETY: the kernel passes the context that it interrupted.
        recorder.tick(unsafe { &*context });
    }
}

impl Recorder {
    fn tick(&mut self, context: &libc::ucontext_t) {
        let now = processor_time();
        let used = now.saturating_sub(mem::replace(&mut self.clock, now));
        // A thread that waits for input is woken for each signal, which is not the program's doing.
        if used < PERIOD / 4 {
            return;
        }
        self.unspent += used;
        if self.unspent > self.period - PERIOD {
            while self.ticks.len() == TICKS || self.returns.len() + MAX_RETURNS > RETURNS {
                self.thin();
            }
            self.record(context);
        }
    }

    fn record(&mut self, context: &libc::ucontext_t) {
        let Registers { pc, sp, fp } = processor::registers(context);
        // SAFETY: the region starts with the state, which only the interrupted thread writes to.
        let state = unsafe { &*(self.region.start() as *const State) };
        let (on_stack, end) = (self.stack.range().contains(&sp), self.stack.end());
        let read = |address: usize| {
            let readable = on_stack && (sp..end).contains(&address) && address.is_multiple_of(WORD);
            // SAFETY: all of the stack above the stack pointer is mapped.
            readable.then(|| unsafe { (address as *const usize).read_volatile() })
        };
        // Rust keeps no frame pointer, so its callers are found from the link of the stub.
        let served_link = Some(state.served_link.get()).filter(|&link| link != 0);
        let (mut link, first) = (served_link.unwrap_or(fp), self.returns.len());
        for _ in 0..MAX_LINKS {
            let (Some(next), Some(address)) = (read(link), read(link.wrapping_add(WORD))) else { break };
            let kept = &self.returns[first..];
            if address == state.underflow_stub.get() || next <= link || kept.len() == MAX_RETURNS {
                break;
            }
            if kept.last() == Some(&address) {
                link = leap(link, next - link, address, read);
            } else {
                self.returns.push(address);
                link = next;
            }
        }
        let mut complete = !on_stack || link == state.stack_base.get();
        let is_collecting =
            served_link.is_some() && matches!(state.served_call.get().target(), Err(Service::Poll));
        if read(link.wrapping_add(WORD)) == Some(state.underflow_stub.get()) && !is_collecting {
            complete = self.record_captured(state, first);
        }
        self.ticks.push(Tick {
            time: mem::take(&mut self.unspent),
            pc,
            on_stack,
            serving: served_link.map(|_| state.served_call.get()),
            unlinked: processor::unlinked(context, read),
            returns: first..self.returns.len(),
            complete,
        });
    }

    /// Goes on past the return barrier, and tells whether it reached the outermost frame. A segment is whole
    /// before the state names it.
    fn record_captured(&mut self, state: &State, first: usize) -> bool {
        let mut addresses = captured(state.parent.get()).flat_map(Frames::return_addresses);
        for address in addresses.by_ref().take(MAX_LINKS) {
            let kept = &self.returns[first..];
            if kept.len() == MAX_RETURNS {
                return false;
            } else if kept.last() != Some(&address) {
                self.returns.push(address);
            }
        }
        addresses.next().is_none()
    }

    /// Makes one sample of each two, in place.
    fn thin(&mut self) {
        let (count, mut end) = (self.ticks.len().div_ceil(2), 0);
        for index in 0..count {
            let mut tick = self.ticks[2 * index].clone();
            tick.time += self.ticks.get(2 * index + 1).map_or(Duration::ZERO, |next| next.time);
            self.returns.copy_within(tick.returns.clone(), end);
            tick.returns = end..end + tick.returns.len();
            end = tick.returns.end;
            self.ticks[index] = tick;
        }
        self.ticks.truncate(count);
        self.returns.truncate(end);
        self.period *= 2;
    }
}

/// A later link of a run that all return to `address`, or the one after the run. The frames of direct
/// recursion have one size, so a million of them are passed in a few leaps.
fn leap(link: usize, frame_bytes: usize, address: usize, read: impl Fn(usize) -> Option<usize>) -> usize {
    let in_run =
        |at: usize| read(at) == Some(at.wrapping_add(frame_bytes)) && read(at + WORD) == Some(address);
    let mut distance = frame_bytes;
    while in_run(link.saturating_add(distance.saturating_mul(2))) {
        distance *= 2;
    }
    link + distance
}

impl Tick {
    /// # Safety
    /// As for [`Sampler::finish`].
    unsafe fn interpret(&self, returns: &[usize], stubs: usize) -> Sample {
        let code = stubs + Stub::code().len()..stubs + CODE_BYTES;
        let stub = Stub::containing(self.pc, stubs);
        let (activity, site) = self.activity(stub, code.contains(&self.pc));
        let unlinked = match stub {
            Some(stub) => processor::unlinked_in_stub(stub),
            // SAFETY: the instruction was running, and the caller says that it is still there.
            None if code.contains(&self.pc) => unsafe { processor::unlinked_at(self.pc) },
            None => 0..0,
        };
        let restoring = matches!(stub, Some(Stub::Resume | Stub::Underflow));
        let linked = if restoring { &[] } else { &returns[self.returns.clone()] };
        let unlinked =
            self.unlinked[unlinked].iter().find(|&it| code.contains(it) && linked.first() != Some(it));
        let calls = unlinked.into_iter().chain(linked).map(|address| address.wrapping_sub(1));
        let addresses = [self.pc].into_iter().chain(calls).filter(|address| code.contains(address)).collect();
        Sample { time: self.time, activity, site, addresses, complete: self.complete && !restoring }
    }

    fn activity(&self, stub: Option<Stub>, in_code: bool) -> (Activity, Site) {
        let activity = match (self.serving.map(|call| (call.target(), call.site())), stub) {
            _ if !self.on_stack => Activity::Host,
            (Some((Ok(primitive), site)), _) => return (Activity::Primitive(primitive), site),
            (Some((Err(Service::Poll | Service::RememberedSetFull), _)), _) => Activity::Collector,
            (_, Some(Stub::Poll | Stub::Remember)) => Activity::Collector,
            (Some((Err(Service::Capture), _)), _) => Activity::Continuations,
            (_, Some(Stub::Resume | Stub::Underflow)) => Activity::Continuations,
            (_, Some(stub)) if stub.is_arithmetic() => Activity::Arithmetic,
            _ if in_code => Activity::CompiledCode,
            _ => Activity::Runtime,
        };
        (activity, Site::NONE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_the_total_time_and_each_survivors_stack() {
        let tick = |index: usize| Tick {
            time: Duration::from_millis(1 << index),
            pc: index,
            on_stack: true,
            serving: None,
            unlinked: Default::default(),
            returns: 2 * index..2 * index + 2,
            complete: true,
        };
        let (region, stack, clock, unspent) = Default::default();
        let (ticks, returns) = ((0..5).map(tick).collect(), (0..10).collect());
        let mut recorder = Recorder { region, stack, ticks, returns, period: PERIOD, clock, unspent };
        recorder.thin();
        let kept = recorder.ticks.iter().map(|t| (t.time.as_millis(), &recorder.returns[t.returns.clone()]));
        assert_eq!(kept.collect::<Vec<_>>(), [(3, &[0, 1][..]), (12, &[4, 5]), (16, &[8, 9])]);
    }
}
