//! Internal to Thence: the optimizer. Each pass is a module; [`pipeline`] lists them in order.
//!
//! No pass changes a program's output, its order of evaluation, or the first error that it raises.
//! Every pass leaves a valid program wherever the fuel runs out.
//!
//! What an operation says is proven stays true, because no pass gives any code a value that it could
//! not have been given before: copies and new calls only divide the existing cases among them.

mod aggregates;
mod arguments;
mod boxes;
mod calls;
mod clauses;
mod common;
mod contify;
mod control;
mod copy;
mod direct;
mod endless;
mod globals;
mod inline;
mod log;
mod loops;
mod peel;
pub mod pipeline;
mod prune;
mod rename;
mod shrink;
mod speculate;
mod types;
mod unbox;
mod unroll;

pub use log::{Kind, Log, Remark, Rule};
pub use pipeline::{Level, Options, optimize};

pub mod missed;
