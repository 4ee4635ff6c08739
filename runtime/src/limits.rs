//! How much memory a program may use.

use std::fmt;

use crate::abi::CODE_BYTES;
use crate::layout::REGION_BITS;
use crate::mapping::{address_space_limit, physical_memory};

/// Address space left to the compiler, its threads and the C allocator.
const HOST_BYTES: usize = 700 << 20;

#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub heap_bytes: Option<usize>,
    pub stack_bytes: Option<usize>,
    /// Collect at every opportunity, to expose a value that the collector does not know about.
    pub stress: bool,
    /// Whether a message may tell the user of the command line's flags, which an embedder does not have.
    pub names_flags: bool,
}

impl Limits {
    /// By default 1 GiB, or a quarter of a smaller address space.
    pub(crate) fn stack(&self) -> Limit {
        let default = || address_space_limit().map_or(1 << 30, |space| (space / 4).min(1 << 30));
        let bytes = self.stack_bytes.unwrap_or_else(default).max(16 << 10);
        Limit { bytes, flag: self.names_flags.then_some("--max-stack") }
    }

    /// By default a third of the memory, or half of the address space that is left: a major
    /// collection maps the old space twice.
    pub(crate) fn heap(&self) -> Limit {
        let default = || {
            let reserved = self.stack().bytes.saturating_add((1 << REGION_BITS) + CODE_BYTES + HOST_BYTES);
            let space = address_space_limit().map_or(usize::MAX, |space| space.saturating_sub(reserved) / 2);
            (physical_memory() / 3).min(space.max(64 << 20)) >> 20 << 20
        };
        let bytes = self.heap_bytes.unwrap_or_else(default).clamp(256 << 10, 1 << 44);
        Limit { bytes, flag: self.names_flags.then_some("--max-heap") }
    }
}

/// A limit as a message gives it: the size, and any flag that raises it.
#[derive(Clone, Copy)]
pub struct Limit {
    pub bytes: usize,
    flag: Option<&'static str>,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", Bytes(self.bytes))?;
        self.flag.map_or(Ok(()), |flag| write!(f, " ({flag} raises the limit)"))
    }
}

/// Prints a size in the largest unit that divides it.
pub struct Bytes(pub usize);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match [(30, "GiB"), (20, "MiB"), (10, "KiB")]
            .into_iter()
            .find(|(bits, _)| self.0.trailing_zeros() >= *bits)
        {
            Some((bits, unit)) => write!(f, "{} {unit}", self.0 >> bits),
            None => write!(f, "{} bytes", self.0),
        }
    }
}
