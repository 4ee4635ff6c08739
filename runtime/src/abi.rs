//! The contract between compiled code and the runtime: the shared state, and how calls are made.
//!
//! A call to an unknown procedure passes a [`CallInfo`], the closure, and [`REGISTER_ARGUMENTS`]
//! arguments in registers. Argument `i` beyond those is in `State::arguments[i]`, which the callee
//! reads before anything can collect. No argument is on the stack, so a tail call never moves a
//! return address. No value stays in a register across a call to Scheme, so a continuation is just
//! its frames.

use std::cell::Cell as Shared;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use crate::layout::{CONSTANT_SUBTAG, WORD};
use crate::{Arity, RecordType, Symbol, Value};
use serde::{Deserialize, Serialize};

pub const REGISTER_ARGUMENTS: usize = 4;

/// The most arguments that a call passes one by one, and the most parameters that a procedure has.
pub const MAX_ARGUMENTS: usize = 250;

/// The count that stands for more arguments than the buffer holds, which only `apply` can pass.
pub const MANY_ARGUMENTS: usize = 255;

/// [`Stub::Capture`] copies up to so many bytes of frames by itself.
pub const MAX_QUICK_CAPTURE_BYTES: usize = 256;

/// Returned from Rust in place of a value. After a service, `State::result` is then the object to raise,
/// or this again to stop.
pub(crate) const FAILED: Value = Value::immediate(CONSTANT_SUBTAG, 0xFF);

/// What compiled code reads and writes. It lies at the start of the nursery's aligned region, so the
/// stubs find it by masking the heap pointer.
#[repr(C)]
pub struct State {
    /// Where the next object goes. Compiled code keeps this in a register, except while in a stub.
    pub heap_pointer: Shared<usize>,
    /// Compiled code polls when the heap pointer is above this. It is zero when a poll is wanted.
    pub heap_limit: AtomicUsize,
    /// Compiled code polls when the stack pointer is below this. It is all ones when a poll is wanted.
    pub stack_limit: AtomicUsize,
    /// What a stub that preserves every register is asked for.
    pub request: Shared<u64>,
    /// The result of a stub that preserves every register.
    pub result: Shared<Value>,
    /// What the heir that is being entered inherits.
    pub caller: Shared<Caller>,
    /// The vector that [`Dynamic`] indexes.
    pub dynamic: Shared<Value>,
    /// The segment that holds the frames beyond the return barrier.
    pub(crate) parent: Shared<Value>,
    /// The procedure that passes an object to the handlers, or `#f`.
    pub(crate) raise: Shared<Value>,
    pub(crate) remembered_next: Shared<usize>,
    pub(crate) remembered_end: Shared<usize>,
    /// The address of the outermost frame link.
    pub(crate) stack_base: Shared<usize>,
    /// Where the stack is full.
    pub(crate) stack_floor: Shared<usize>,
    /// The permanent segment with no frames, which ends every chain.
    pub(crate) bottom: Shared<Value>,
    pub(crate) host_stack_pointer: Shared<usize>,
    pub(crate) machine: Shared<usize>,
    pub(crate) failed_site: Shared<Value>,
    pub(crate) underflow_stub: Shared<usize>,
    pub(crate) failure_stub: Shared<usize>,
    pub(crate) serve: Shared<usize>,
    /// The address of the table of the primitives' entries.
    pub(crate) entries: Shared<usize>,
    /// The address of the table of each character's [`Traits`](crate::primitive::Traits).
    pub traits: Shared<usize>,
    /// For the sampler: the link of the stub that has called Rust, or zero, and what it asked for.
    pub(crate) served_link: Shared<usize>,
    pub(crate) served_call: Shared<CallInfo>,
    /// 1 if the last segment was restored by a return through the barrier, and 0 if by a jump to a continuation.
    /// After a return, [`Stub::Capture`] expects another: given an operand, it leaves the frames that it copies in place.
    pub(crate) returned: Shared<u32>,
    /// A capture leaves the frames on the stack too. Those of the parent are still good, and need not be brought back,
    /// if they start below this address and no collection has come between.
    pub(crate) intact: Shared<usize>,
    pub(crate) interrupted: AtomicBool,
    pub arguments: [Shared<Value>; MANY_ARGUMENTS],
    pub names: [CachedName; CachedName::COUNT],
    pub lineages: [Lineage; Lineage::COUNT],
}

/// The ancestors of the record type that was last asked about, of those whose serial numbers are equal
/// modulo [`Lineage::COUNT`]. Each type is given by the header of its records.
#[repr(C)]
pub struct Lineage {
    pub own: Shared<u64>,
    /// By depth, itself included, and then zeros.
    pub ancestors: [Shared<u64>; Lineage::DEPTH],
}

impl Lineage {
    pub const COUNT: usize = 1024;
    pub const DEPTH: usize = RecordType::MAX_DEPTH;
}

impl RecordType {
    pub(crate) fn lineage_row(self) -> usize {
        self.serial() as usize % Lineage::COUNT
    }
}

/// The string that `symbol->string` last made of a short name, for compiled code to copy. Its place
/// is the symbol's index modulo [`CachedName::COUNT`].
#[repr(C)]
pub struct CachedName {
    pub symbol: Shared<Value>,
    pub header: Shared<u64>,
    pub text: Shared<[u8; CachedName::BYTES]>,
}

impl CachedName {
    pub const COUNT: usize = 1024;
    pub const BYTES: usize = 2 * WORD;
}

/// The place of a top-level variable. Cells are always roots, so a store to one needs no barrier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cell(pub u32);

impl Cell {
    pub const LIMIT: u32 = 2 << 20;

    /// The distance in bytes from the [`State`].
    pub const fn offset(self) -> usize {
        size_of::<State>() + self.0 as usize * WORD
    }
}

/// The slots of the dynamic environment, a vector that is replaced and never changed.
#[derive(Clone, Copy, Debug)]
pub enum Dynamic {
    Winders,
    Handlers,
    Parameters,
    Input,
    Output,
    Error,
    /// The environment that this one was made from, or `#f`.
    Outside,
    /// `#f`, or a vector that starts with `#f` or with the procedure that returns from the nearest prompt.
    Context,
    /// What was done to make this one. `#t` marks where the handlers of a full stack were called.
    Change,
}

impl Dynamic {
    pub const COUNT: usize = Dynamic::Change as usize + 1;
}

/// A place in the program. The compiler numbers these; to the runtime they mean nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Site(pub u32);

impl Site {
    pub const NONE: Site = Site(0);
}

/// What an *heir*, a built-in procedure that may be reached by a tail call, keeps in its frame in place of
/// the frames that are gone: above, the site of the call into the library; below, that of the first tail
/// call since, if any.
///
/// A known heir finds it in `State::caller`. So does a generic one if its [`CallInfo`] says so, and
/// otherwise it takes the info's site. An heir hands it on with each of its own tail calls.
#[derive(Clone, Copy, Debug, Default)]
#[repr(transparent)]
pub struct Caller(pub u64);

impl Caller {
    pub const ENTRY_SHIFT: u32 = 32;

    pub const fn new(entry: Site) -> Caller {
        Caller((entry.0 as u64) << Self::ENTRY_SHIFT)
    }

    pub(crate) fn entry(self) -> Site {
        Site((self.0 >> Self::ENTRY_SHIFT) as u32)
    }

    pub(crate) fn first_tail_call(self) -> Site {
        Site(self.0 as u32)
    }
}

/// A frame as it is while one call is in progress.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Frame {
    pub site: u32,
    /// Bit `i` says that word `i` above the stack pointer holds a value.
    #[serde(with = "crate::stored::small_vec")]
    pub roots: smallvec::SmallVec<[u64; 2]>,
    /// For an heir, the word that holds its [`Caller`].
    pub caller: Option<u32>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ProcedureInfo {
    pub name: Option<Symbol>,
    pub arities: Vec<Arity>,
}

/// A row of the table of primitives, by its position.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Primitive(pub(crate) u16);

/// What the runtime does for compiled code, apart from running primitives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u16)]
pub enum Service {
    /// Collects, or reports a full stack or an interrupt. It is the only service that moves objects.
    /// It returns its argument, if it has one.
    Poll = 0xFF00,
    RememberedSetFull,
    /// Returns the continuation of the calling frame.
    Capture,
    /// Puts its arguments in the buffer, the last one spread, and returns their count.
    SpreadList,
    SpreadValues,
    /// Returns a list of its arguments after the first so many. That number takes the site's place.
    GatherRest,
    /// Fails, because the procedure in `State::result` does not take the count of arguments.
    WrongCount,
    NotAProcedure,
}

/// The first argument of every call: the count in the low byte, then what a stub is asked to run,
/// and above those the call's site, which a tail call leaves no other trace of.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct CallInfo(pub u64);

impl CallInfo {
    pub const TARGET_SHIFT: u32 = 8;
    pub const SITE_SHIFT: u32 = 24;
    /// Set in a tail call from an heir, which has left its [`Caller`] in the state.
    pub const BEQUEATHED: u64 = 1 << 63;
    /// Set in a request to a stub that preserves registers, if none of those for doubles is in use.
    pub const NO_DOUBLES: u64 = 1 << 62;

    pub const fn new(site: Site, count: usize) -> CallInfo {
        CallInfo((site.0 as u64) << Self::SITE_SHIFT | count as u64)
    }

    pub const fn primitive(self, primitive: Primitive) -> CallInfo {
        CallInfo(self.0 | (primitive.0 as u64) << Self::TARGET_SHIFT)
    }

    pub const fn service(self, service: Service) -> CallInfo {
        CallInfo(self.0 | (service as u64) << Self::TARGET_SHIFT)
    }

    #[inline]
    pub(crate) fn count(self) -> usize {
        usize::from(self.0 as u8)
    }

    pub(crate) fn site(self) -> Site {
        Site((self.0 >> Self::SITE_SHIFT) as u32)
    }

    #[inline]
    pub(crate) fn target(self) -> Result<Primitive, Service> {
        use Service::*;
        const SERVICES: [Service; 8] = [
            Poll,
            RememberedSetFull,
            Capture,
            SpreadList,
            SpreadValues,
            GatherRest,
            WrongCount,
            NotAProcedure,
        ];
        let target = (self.0 >> Self::TARGET_SHIFT) as u16;
        match target.checked_sub(Poll as u16) {
            None => Ok(Primitive(target)),
            Some(index) => Err(SERVICES[usize::from(index)]),
        }
    }
}
