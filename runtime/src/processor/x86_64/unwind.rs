//! What the sampler must know of the processor: its registers, and where a return address is while
//! no link holds it.

use std::ops::Range;

use super::{Stub, arity_check};

pub struct Registers {
    pub pc: usize,
    pub sp: usize,
    pub fp: usize,
}

impl Registers {
    pub fn of(context: &libc::ucontext_t) -> Registers {
        let [pc, sp, fp] = [libc::REG_RIP, libc::REG_RSP, libc::REG_RBP]
            .map(|r| context.uc_mcontext.gregs[r as usize] as usize);
        Registers { pc, sp, fp }
    }
}

/// The words from the stack pointer up that may hold a return address which the frame pointer misses.
pub struct Unlinked(pub Range<usize>);

impl Unlinked {
    pub const WORDS: usize = 3;
    pub const NOWHERE: Unlinked = Unlinked(0..0);

    pub fn in_stub(stub: Stub) -> Unlinked {
        match stub {
            Stub::Remember => Unlinked(0..Unlinked::WORDS),
            Stub::Preserving | Stub::Resume | Stub::Underflow => Unlinked::NOWHERE,
            _ => Unlinked(0..1),
        }
    }

    /// Compiled code has no link during its arity check, its prologue and its last instruction.
    ///
    /// # Safety
    /// `pc` must be the address of an instruction of a compiled function.
    pub unsafe fn at(pc: usize) -> Unlinked {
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
            Unlinked(1..2)
        } else if holds(pc, &[PUSH_FP])
            || holds(pc, &[RETURN])
            || holds(pc - pc % check.len(), &check[..3])
            || holds(pc - 1, &[POP_FP]) && JUMPS.iter().any(|jump| holds(pc, jump))
        {
            Unlinked(0..1)
        } else {
            Unlinked::NOWHERE
        }
    }
}
