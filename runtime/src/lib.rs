//! Internal to Thence: values, the heap, numbers, text, ports and the primitives.
//!
//! This crate knows no intermediate language and nothing of Cranelift. [`layout`] and [`abi`] state
//! what compiled code may assume about it.

pub mod abi;
mod datum;
mod failure;
mod fallible;
mod heap;
pub mod layout;
mod limits;
mod machine;
mod mapping;
pub mod number;
pub mod os;
pub mod port;
pub mod primitive;
pub mod printer;
pub mod reader;
mod record_type;
pub mod signals;
mod span;
mod symbol;
#[cfg(test)]
mod tests;
mod types;
pub mod value;

pub use abi::{Cell, Dynamic};
pub use datum::{Datum, Literal, Literals};
pub use failure::{Arity, ErrorKind, Failure, Outcome, RECEIVER};
pub use fallible::{fallibly, is_fallible};
pub use heap::{Heap, HeapStats, Held, Root, UnitInfo};
pub use limits::{Bytes, Limit, Limits};
pub use machine::{Activity, Interrupter, Machine, Sample, Sampler, Stop, Trace};
pub use number::Number;
pub use primitive::Primitive;
pub use record_type::{RecordShape, RecordType};
pub use span::{SourceId, Span};
pub use symbol::Symbol;
pub use types::Type;
pub use value::Value;

/// Runs one step of a recursive walk, on a new piece of stack if this one is nearly full.
///
/// It is for the compiler. Primitives run on Scheme's stack, whose bounds it does not know.
#[inline]
pub fn deep<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, step)
}
