//! What can be found out about a program without knowing its values. Each analysis is a value that
//! describes the program as it was, so it ends with the pass that took it.

mod binders;
pub mod calls;
mod census;
pub mod endless;
mod free;
mod graph;
mod liveness;
pub mod makers;
mod mutation;
mod reentry;
mod size;
mod statics;

pub use binders::Binders;
pub use census::{Census, FunUses};
pub use free::FreeAtoms;
pub use graph::{Dominators, Graph, components};
pub use liveness::live_in;
pub use mutation::Mutation;
pub use reentry::Reentry;
pub use statics::Statics;
