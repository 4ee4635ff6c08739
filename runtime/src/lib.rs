//! Internal to Thence: values, the heap, numbers, text, ports and the primitives.
//!
//! This crate knows no intermediate language and nothing of Cranelift. [`layout`] and [`abi`] state
//! what compiled code may assume about it.
//!
//! Its modules lie in layers. From the bottom: the `word` that a value is; the `abi`, with the stubs of
//! the `processor` and the `frames`; the `heap`; the views of its objects, in `value`; `port`s; the
//! `machine`, which is all that a primitive works on; the `printer`; the `primitive`s; and `run`, which
//! enters compiled code and serves it.

pub mod abi;
mod allocation;
mod datum;
mod declaration;
mod failure;
mod frames;
mod hash_seed;
mod heap;
pub mod layout;
mod limits;
mod machine;
mod mapping;
pub mod number;
pub mod os;
mod pattern;
pub mod port;
pub mod primitive;
pub mod printer;
pub mod processor;
pub mod reader;
mod record_type;
mod run;
pub mod signals;
mod span;
pub mod stored;
mod symbol;
#[cfg(test)]
mod tests;
mod types;
pub mod value;
mod word;

pub use abi::{Cell, Dynamic, Primitive};
pub use allocation::{fallibly, is_fallible};
pub use datum::{Datum, Literal, Literals};
pub use failure::{Arity, ErrorKind, Failure, Outcome, RECEIVER, public_name};
pub use heap::{Heap, HeapStats, Held, Root, UnitInfo};
pub use limits::{Bytes, Limit, Limits};
pub use machine::{HeldMark, HeldOutput, Interrupter, Machine, Stop, Trace};
pub use number::Number;
pub use record_type::{KeptType, RecordNumbering, RecordShape, RecordType};
pub use run::{Activity, Runner, Sample, Sampler};
pub use span::{SourceId, Span};
pub use symbol::{Loan, Symbol};
pub use types::Type;
pub use word::Value;

/// Runs one step of a recursive walk, on a new piece of stack if this one is nearly full.
///
/// It is for the compiler. Primitives run on Scheme's stack, whose bounds it does not know.
#[inline]
pub fn deep<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, step)
}
