//! Internal to Thence: closure conversion and native code.
//!
//! ~~~text
//! CPS ─close─▶ first-order CPS ─lower─▶ CLIF ─Cranelift─▶ machine code ─install─▶ a procedure
//! ~~~
//!
//! This crate does not know which passes ran. It takes only a verified program, and checks whatever
//! that does not claim.

mod close;
mod compile;
mod constants;
mod first_order;
mod install;
mod listing;
mod liveness;
mod lower;
mod memory;
mod print;

pub use close::close;
pub use first_order::Unit;
pub use install::{CodeRange, Jit, JitError, Loaded};
pub use listing::{Listing, Stage};
