//! The machine that compiled code runs on, and that primitives work on: a heap, a stack and the system.

#![allow(unsafe_code)]

mod held;
mod overflow;
mod stack;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use rustc_hash::FxHashMap;

pub use held::{HeldMark, HeldOutput};
pub use stack::Trace;
pub(crate) use stack::captured;

use crate::abi::{CallInfo, MANY_ARGUMENTS, State};
use crate::hash_seed::HashSeed;
use crate::mapping::Mapping;
use crate::os::Os;
use crate::port::{self, Console};
use crate::processor::Stub;
use crate::value::{Procedure, Vector};
use crate::{Dynamic, Failure, Heap, Held, Limits, Outcome, Primitive, Symbol, Value};
use overflow::Overflow;
use stack::Stack;

/// Why a run ended without a value.
#[derive(Debug)]
pub enum Stop {
    Uncaught(Held, Trace),
    HeapFull(Trace),
    Interrupted(Trace),
    Exit(i32),
    /// The program asks for a service of the host, which then resumes `stack`.
    Suspended {
        stack: Held,
        request: Held,
    },
}

pub struct Machine {
    pub heap: Heap,
    pub os: Box<dyn Os>,
    /// The exit status of a program that does not give one. A failed test sets it.
    pub status: u8,
    /// Whether the value of a program is written, as at the REPL.
    pub prints_values: bool,
    pub(crate) hash_seed: HashSeed,
    /// Whether all compiled code is executable. While it is not, a run ends at once with an error.
    pub may_run: bool,
    pub(crate) console: Console,
    pub(crate) stack: Stack,
    /// All the arguments of a call that has too many for the buffer.
    spilled: Vec<Value>,
    /// The closures of the primitives that have been used as values.
    pub(crate) primitives: FxHashMap<Primitive, Procedure>,
    /// The dynamic environment that a program starts in.
    outermost: crate::Root,
    /// The latest key that a parameter was given. Those up to the last slot of [`Dynamic`] are the library's.
    pub(crate) parameter_key: usize,
    /// Why the entry of a primitive has failed: for a reason, or by a panic.
    pub(crate) pending: Option<std::thread::Result<Failure>>,
    pub(crate) stop: Option<Stop>,
    pub(crate) overflow: Overflow,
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

    /// Forgets an interrupt that no poll has seen, and tells whether there was one.
    pub fn withdraw(&self) -> bool {
        self.flag().swap(false, SeqCst)
    }

    fn flag(&self) -> &AtomicBool {
        // SAFETY: the mapping starts with the state, and the field is atomic.
        unsafe { &(*(self.0.start() as *const State)).interrupted }
    }
}

impl Machine {
    /// Fails if the address space for the heap or the stack cannot be had.
    pub fn new(limits: Limits, mut os: Box<dyn Os>) -> Outcome<Machine> {
        let mut heap = Heap::new(limits)?;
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
        let outermost = heap.root(dynamic);
        let (spilled, primitives) = Default::default();
        let hash_seed = HashSeed::new(os.random_seed());
        Ok(Machine {
            heap,
            os,
            status: 0,
            prints_values: false,
            may_run: true,
            hash_seed,
            console,
            stack,
            spilled,
            primitives,
            outermost,
            parameter_key: Dynamic::COUNT,
            pending: None,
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

    /// As `reset_dynamic`, while a program is suspended. It gives what `restore_dynamic` goes back to.
    pub fn leave_dynamic(&mut self) -> crate::Root {
        let left = self.heap.root(self.dynamic().into());
        self.reset_dynamic();
        left
    }

    pub fn restore_dynamic(&mut self, left: crate::Root) {
        if let Some(dynamic) = self.heap.release(left).as_vector() {
            self.set_dynamic(dynamic);
        }
    }

    pub(crate) fn set_raise(&mut self, procedure: Procedure) {
        self.heap.state().raise.set(procedure.into());
    }

    /// Writes out all that ports have buffered. Whoever runs a program calls this after it ends, and
    /// before showing a message. The error says what was lost. A closed output pipe is no error.
    pub fn flush_ports(&mut self) -> Result<(), String> {
        self.console.flush_all(&self.heap)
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
        let info = procedure.only_free_variable().filter(|info| info.as_fixnum().is_some())?;
        let primitive = Primitive((info.bits() >> CallInfo::TARGET_SHIFT) as u16);
        (self.primitives.get(&primitive) == Some(&procedure)).then_some(primitive)
    }

    /// The arguments of the call that is being served, until others are passed.
    #[inline(always)]
    pub(crate) fn arguments<'a>(&self, info: CallInfo) -> &'a [Value] {
        let (start, count) = match info.count() {
            MANY_ARGUMENTS => (self.spilled.as_ptr(), self.spilled.len()),
            count => (self.heap.state().arguments.as_ptr().cast(), count),
        };
        // SAFETY: the caller has stored this many arguments, and no primitive writes to the buffer.
        unsafe { std::slice::from_raw_parts(start, count) }
    }

    /// Puts arguments in the buffer after the first `kept`, and returns the count for a [`CallInfo`].
    pub(crate) fn pass_arguments(&mut self, kept: usize, more: impl Iterator<Item = Value>) -> usize {
        let buffer = &self.heap.state().arguments;
        let mut more = more.fuse();
        let count = kept + buffer[kept..].iter().zip(&mut more).map(|(slot, value)| slot.set(value)).count();
        if count == MANY_ARGUMENTS {
            self.spilled = buffer.iter().map(|slot| slot.get()).chain(more).collect();
        }
        count
    }
}

impl port::Owner for Machine {
    #[inline]
    fn heap(&self) -> &Heap {
        &self.heap
    }

    #[inline]
    fn heap_mut(&mut self) -> &mut Heap {
        &mut self.heap
    }

    #[inline]
    fn console(&self) -> &Console {
        &self.console
    }
}
