//! The stubs between compiled code and Rust. Each processor has its own assembly for them.
//!
//! They refer to nothing outside themselves but through the [`State`], so the compiler copies them to
//! within reach of a relative call.

use std::arch::global_asm;
use std::mem::offset_of;
use std::ops::Range;

use crate::Value;
use crate::abi::{CallInfo, FAILED, MANY_ARGUMENTS, MAX_ARGUMENTS, MAX_QUICK_CAPTURE_BYTES, Service, State};
use crate::layout::*;

macro_rules! stubs {
    ($($(#[$doc:meta])* $name:ident = $symbol:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Stub { $($(#[$doc])* $name,)* }

        unsafe extern "C" { $(fn $symbol();)* }

        impl Stub {
            pub const ALL: &[Stub] = &[$(Stub::$name),*];

            pub(crate) fn address(self) -> usize {
                match self { $(Stub::$name => $symbol as *const () as usize,)* }
            }
        }
    };
}

stubs! {
    /// The code of a primitive's closure, unless the compiler has given that a short cut.
    Primitive = thence_primitive,
    /// `(info, a, b, c, d) -> value`, in C's convention: runs the primitive that the info names, or raises
    /// its error.
    Native = thence_native,
    /// The same for a [`Service`].
    Service = thence_service,
    /// As `Service` for [`Service::SpreadList`], with a short cut for short lists.
    SpreadList = thence_spread_list,
    /// As `Service` for [`Service::Capture`], with a short cut for a few frames, which allocates in line.
    /// It is given the state's address, which it would otherwise have to wait for.
    Capture = thence_capture,
    /// As either, but it preserves every register. It takes the info from `State::request` and the
    /// arguments from the buffer, and leaves the value in `State::result`. A slow path thus ties no
    /// value to a register, which would make the allocator move it about on the fast path.
    Preserving = thence_preserving,
    /// As `Preserving` for [`Service::GatherRest`], with a short cut for a list that the buffer holds.
    GatherRest = thence_gather_rest,
    /// As `Preserving`, for two arguments, with short cuts for flonums and inexact complex numbers.
    Add = thence_add,
    Subtract = thence_subtract,
    Multiply = thence_multiply,
    Divide = thence_divide,
    Less = thence_less,
    LessOrEqual = thence_less_or_equal,
    Equal = thence_equal,
    GreaterOrEqual = thence_greater_or_equal,
    Greater = thence_greater,
    /// `()`, preserving every register.
    Poll = thence_poll,
    /// `()`, preserving every register: logs the slot in `State::request`, for the write barrier.
    Remember = thence_remember,
    /// `(info, closure)`: where a procedure's entry jumps if the count is wrong.
    WrongCount = thence_wrong_count,
    /// `(segment, value, state)`, which does not return.
    Resume = thence_resume,
    /// `(info, closure)`: calls the closure with the arguments in the buffer, on an empty stack.
    Start = thence_start,
    Underflow = thence_underflow,
    Failure = thence_failure,
}

unsafe extern "C" {
    fn thence_failure_return();
    fn thence_stubs_end();

    /// Saves the host's registers and jumps to `stub(first, second)`. Returns when the program ends.
    #[link_name = "thence_enter"]
    #[allow(improper_ctypes, reason = "the stubs take their offsets from the compiler")]
    pub(crate) fn enter(first: u64, second: Value, state: *const State, stub: usize) -> Value;
}

impl Stub {
    /// The machine code of all the stubs.
    pub fn code() -> &'static [u8] {
        let start = Stub::Primitive.address();
        // SAFETY: the two symbols enclose the assembly below, which is readable and never changes.
        unsafe {
            std::slice::from_raw_parts(start as *const u8, thence_stubs_end as *const () as usize - start)
        }
    }

    /// Where this stub is within [`Stub::code`].
    pub fn offset(self) -> usize {
        self.address() - Stub::Primitive.address()
    }

    /// Where this stub is in a copy of [`Stub::code`].
    pub fn addresses(self, copy: usize) -> Range<usize> {
        let later = Stub::ALL.iter().map(|stub| stub.offset()).filter(|&offset| offset > self.offset());
        copy + self.offset()..copy + later.min().unwrap_or(Stub::code().len())
    }

    /// The stub at an address, in a copy of [`Stub::code`] or in the original.
    pub(crate) fn containing(address: usize, copy: usize) -> Option<Stub> {
        let copies = [copy, Stub::Primitive.address()];
        let start = copies.into_iter().find(|&start| address.wrapping_sub(start) < Stub::code().len())?;
        Stub::ALL.iter().copied().find(|stub| stub.addresses(start).contains(&address))
    }

    pub(crate) fn is_arithmetic(self) -> bool {
        (Stub::Add.offset()..=Stub::Greater.offset()).contains(&self.offset())
    }
}

/// The frame that this returns to holds the site of the failure, as a fixnum, in its first word,
/// and a [`Caller`](crate::abi::Caller) in its second.
pub(crate) fn failure_return_address() -> usize {
    thence_failure_return as *const () as usize
}

const fn service(service: Service) -> u64 {
    (service as u64) << CallInfo::TARGET_SHIFT
}

global_asm!(
    super::host::assembly!(),
    region_bytes = const 1_u64 << REGION_BITS,
    tag_mask = const TAG_MASK,
    tag_bits = const TAG_BITS,
    length_shift = const LENGTH_SHIFT,
    pair_tag = const PAIR_TAG,
    null_value = const Value::NULL.bits(),
    max_arguments = const MAX_ARGUMENTS,
    max_quick_capture = const MAX_QUICK_CAPTURE_BYTES,
    empty_segment_header = const Kind::Segment.header(SEGMENT_PREFIX_WORDS - 1),
    flonum_header = const Kind::Flonum.header(1),
    complex_header = const Kind::Complex.header(2),
    heap_limit = const offset_of!(State, heap_limit),
    request = const offset_of!(State, request),
    procedure_tag = const PROCEDURE_TAG,
    object_tag = const OBJECT_TAG,
    flonum_tag = const FLONUM_TAG,
    flonum_bias = const FLONUM_BIAS,
    flonum_rotation = const FLONUM_ROTATION,
    failed = const FAILED.bits(),
    false_value = const Value::FALSE.bits(),
    true_value = const Value::TRUE.bits(),
    no_doubles_bit = const CallInfo::NO_DOUBLES.ilog2(),
    site_byte = const CallInfo::SITE_SHIFT / 8,
    many_arguments = const MANY_ARGUMENTS,
    target_shift = const CallInfo::TARGET_SHIFT,
    first_service = const Service::Poll as u16,
    poll = const service(Service::Poll),
    wrong_count = const service(Service::WrongCount),
    remembered_set_full = const service(Service::RememberedSetFull),
    heap_pointer = const offset_of!(State, heap_pointer),
    result = const offset_of!(State, result),
    parent = const offset_of!(State, parent),
    returned = const offset_of!(State, returned),
    intact = const offset_of!(State, intact),
    raise = const offset_of!(State, raise),
    remembered_next = const offset_of!(State, remembered_next),
    remembered_end = const offset_of!(State, remembered_end),
    stack_base = const offset_of!(State, stack_base),
    bottom = const offset_of!(State, bottom),
    host_stack_pointer = const offset_of!(State, host_stack_pointer),
    machine = const offset_of!(State, machine),
    caller = const offset_of!(State, caller),
    failed_site = const offset_of!(State, failed_site),
    underflow_stub = const offset_of!(State, underflow_stub),
    failure_stub = const offset_of!(State, failure_stub),
    entries = const offset_of!(State, entries),
    served_call = const offset_of!(State, served_call),
    served_link = const offset_of!(State, served_link),
    serve = const offset_of!(State, serve),
    arguments = const offset_of!(State, arguments),
);
