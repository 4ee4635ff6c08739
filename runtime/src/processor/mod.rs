//! All that the runtime knows of the processor. Each has a module and a file of assembly, with these items.

#![allow(unsafe_code)]

#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
#[cfg_attr(target_arch = "aarch64", path = "aarch64.rs")]
mod host;
mod stubs;

/// The size of the address range that holds compiled code. A direct call reaches across it.
pub use host::CODE_BYTES;
/// The places where a return address may be while no link holds it. The sampler reads them in its handler.
pub(crate) use host::Unlinked;
/// Code to put before a procedure, and the place in it of a relative reference to [`Stub::WrongCount`].
/// Unknown calls enter here and known ones after it.
pub use host::arity_check;
/// Makes the processor fetch code that has just been written.
pub use host::flush_code;
pub(crate) use host::{registers, unlinked};
/// Which of the [`Unlinked`] count at an instruction. Compiled code has no link during its arity check, its
/// prologue and its last instruction.
pub(crate) use host::{unlinked_at, unlinked_in_stub};
pub use stubs::Stub;
pub(crate) use stubs::{enter, failure_return_address};

pub(crate) struct Registers {
    pub pc: usize,
    pub sp: usize,
    pub fp: usize,
}
