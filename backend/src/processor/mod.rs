//! All that the back end knows of the processor, beyond what Cranelift does. Each has a module with these items.

#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
#[cfg_attr(target_arch = "aarch64", path = "aarch64.rs")]
mod host;

/// The kind and the addend of the reference that ends an arity check.
pub use host::CHECK_REFERENCE;
/// Every kind of relocation that an image may have.
pub use host::RELOCATIONS;
#[cfg(feature = "disassembly")]
pub use host::assembly;
/// Makes the branch at this offset test the processor's own flag, if it follows the instruction that copies that
/// to a register. Nothing moves. Cranelift does so itself from 0.136, which needs a later Rust.
pub use host::fuse_overflow_branch;
/// How many words and how many doubles Cranelift's tail convention passes in registers.
pub use host::{DOUBLE_REGISTERS, WORD_REGISTERS};

/// A place in its own function that an instruction refers to, with the text on either side.
#[cfg(feature = "disassembly")]
pub struct Mention<'a> {
    pub before: &'a str,
    pub offset: usize,
    pub after: &'a str,
    pub place: Place,
}

#[cfg(feature = "disassembly")]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Code,
    Constant,
    JumpTable,
}

/// A number as the disassembler writes it.
#[cfg(feature = "disassembly")]
pub fn number(text: &str) -> Option<u64> {
    let text = text.trim_start_matches('#');
    text.strip_prefix("0x").map_or_else(|| text.parse().ok(), |digits| u64::from_str_radix(digits, 16).ok())
}

/// Parts the last operand from the others.
#[cfg(feature = "disassembly")]
pub fn split_last(operands: &str) -> (&str, &str) {
    operands.split_at(operands.rfind(' ').map_or(0, |space| space + 1))
}
