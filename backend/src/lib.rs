//! Internal to Thence: closure conversion and native code.
//!
//! ~~~text
//! CPS ─close─▶ first-order CPS ─lower─▶ CLIF ─Cranelift─▶ machine code ─link─▶ image ─load─▶ a procedure
//! ~~~
//!
//! This crate does not know which passes ran. It takes only a verified program, and checks whatever
//! that does not claim.

mod close;
mod compile;
mod error;
mod first_order;
mod image;
mod jit;
mod link;
mod listing;
mod liveness;
mod lower;
mod memory;
mod placement;
mod print;
mod processor;
mod short_cuts;

pub use close::close;
pub use error::JitError;
pub use first_order::Unit;
pub use image::{CodeRange, Image};
pub use jit::Jit;
pub use listing::{Listing, Stage};
pub use lower::runs_in_rust;
