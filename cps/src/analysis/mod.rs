//! What can be found out about a program without knowing its values. Each analysis is a value that
//! describes the program as it was, so it ends with the pass that took it.

pub mod calls;
mod census;
pub mod endless;
mod graph;

pub use census::{Census, FunUses};
pub use graph::{Dominators, Graph, components};
