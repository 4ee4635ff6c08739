//! x86-64. Arguments are in `rdi`, `rsi`, `rdx`, `rcx`, `r8` and `r9`, results in `rax` or `xmm0`, and the
//! heap pointer in `r15`.

use std::ops::Range;

use super::{Registers, Stub};
use crate::layout::WORD;

macro_rules! assembly {
    () => {
        include_str!("x86_64.s")
    };
}
pub(super) use assembly;

pub const CODE_BYTES: usize = 256 << 20;

pub fn arity_check(count: u8) -> ([u8; 16], usize) {
    // cmp dil, count; jne rel32; a six-byte nop
    ([0x40, 0x80, 0xFF, count, 0x0F, 0x85, 0, 0, 0, 0, 0x66, 0x0F, 0x1F, 0x44, 0, 0], 6)
}

pub fn flush_code(_: &[u8]) {}

pub fn registers(context: &libc::ucontext_t) -> Registers {
    let [pc, sp, fp] =
        [libc::REG_RIP, libc::REG_RSP, libc::REG_RBP].map(|r| context.uc_mcontext.gregs[r as usize] as usize);
    Registers { pc, sp, fp }
}

/// The top of the stack.
pub type Unlinked = [usize; 2];

pub fn unlinked(context: &libc::ucontext_t, read: impl Fn(usize) -> Option<usize>) -> Unlinked {
    std::array::from_fn(|index| read(registers(context).sp + index * WORD).unwrap_or(0))
}

pub fn unlinked_in_stub(stub: Stub) -> Range<usize> {
    match stub {
        Stub::Preserving | Stub::Resume | Stub::Underflow => 0..0,
        _ => 0..1,
    }
}

/// # Safety
/// `pc` must be the address of an instruction of a compiled function.
pub unsafe fn unlinked_at(pc: usize) -> Range<usize> {
    const PUSH_FP: u8 = 0x55;
    const POP_FP: u8 = 0x5D;
    const RETURN: u8 = 0xC3;
    const SET_FP: [u8; 3] = [0x48, 0x89, 0xE5];
    const JUMPS: [&[u8]; 3] = [&[0xE9], &[0xFF], &[0x41, 0xFF]];
    // SAFETY: a comparison ends at the first difference, so it stays within one instruction. Each
    // starts in this function or in the byte before it, and the stubs come before every function.
    let holds =
        |at: usize, bytes: &[u8]| (at..).zip(bytes).all(|(at, &b)| unsafe { *(at as *const u8) } == b);
    let (check, _) = arity_check(0);
    if holds(pc, &SET_FP) {
        1..2
    } else if holds(pc, &[PUSH_FP])
        || holds(pc, &[RETURN])
        || holds(pc - pc % check.len(), &check[..3])
        || holds(pc - 1, &[POP_FP]) && JUMPS.iter().any(|jump| holds(pc, jump))
    {
        0..1
    } else {
        0..0
    }
}
