//! AArch64. Scheme's arguments are in `x2` to `x7` and its results in `x2` or `d0`, while C's start at
//! `x0`. The heap pointer is in `x21`. Return addresses are never signed, since the barrier replaces them.

use std::ffi::c_char;
use std::ops::Range;

use super::{Registers, Stub};

macro_rules! assembly {
    () => {
        include_str!("aarch64.s")
    };
}
pub(super) use assembly;

pub const CODE_BYTES: usize = 128 << 20;

const INSTRUCTION_BYTES: usize = 4;
/// `and w16, w2, #0xff`
const TAKE_COUNT: u32 = 0x1200_1C50;

pub fn arity_check(count: u8) -> ([u8; 16], usize) {
    // Then cmp w16, #count; b.eq past the end; and a `b`, which reaches further than a conditional branch.
    let code = [TAKE_COUNT, 0x7100_021F | u32::from(count) << 10, 0x5400_0040, 0x1400_0000];
    let bytes = code.map(u32::to_le_bytes);
    (std::array::from_fn(|index| bytes.as_flattened()[index]), 3 * INSTRUCTION_BYTES)
}

pub fn flush_code(code: &[u8]) {
    unsafe extern "C" {
        fn __clear_cache(start: *const c_char, end: *const c_char);
    }
    let Range { start, end } = code.as_ptr_range();
    // SAFETY: the bytes are readable, and it changes none of them.
    unsafe { __clear_cache(start.cast(), end.cast()) }
}

pub fn registers(libc::ucontext_t { uc_mcontext: context, .. }: &libc::ucontext_t) -> Registers {
    Registers { pc: context.pc as usize, sp: context.sp as usize, fp: context.regs[29] as usize }
}

/// The link register.
pub type Unlinked = [usize; 1];

pub fn unlinked(context: &libc::ucontext_t, _: impl Fn(usize) -> Option<usize>) -> Unlinked {
    [context.uc_mcontext.regs[30] as usize]
}

pub fn unlinked_in_stub(stub: Stub) -> Range<usize> {
    if matches!(stub, Stub::Resume | Stub::Underflow) { 0..0 } else { 0..1 }
}

/// # Safety
/// `pc` must be the address of an instruction of a compiled function.
pub unsafe fn unlinked_at(pc: usize) -> Range<usize> {
    const PUSH_LINK: u32 = 0xA9BF_7BFD;
    const SET_FP: u32 = 0x9100_03FD;
    const POP_LINK: u32 = 0xA8C1_7BFD;
    // SAFETY: each is in this function or just before it, and the stubs come before every function.
    let instruction = |at: usize| unsafe { *(at as *const u32) };
    let is_unlinked = matches!(instruction(pc), PUSH_LINK | SET_FP)
        || instruction(pc - INSTRUCTION_BYTES) == POP_LINK
        || instruction(pc - pc % arity_check(0).0.len()) == TAKE_COUNT;
    0..usize::from(is_unlinked)
}
