//! All that depends on the processor: the stubs between compiled code and Rust.

#![allow(unsafe_code)]

mod x86_64;

pub use x86_64::{Stub, arity_check};
pub(crate) use x86_64::{closure_code, enter, failure_return_address, unwind};
