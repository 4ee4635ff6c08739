//! What can be found out about a program without knowing its values. Each analysis is a value that
//! describes the program as it was, so it ends with the pass that took it. Only the census can be updated.

pub(crate) mod apart;
pub mod calls;
mod census;
mod digest;
pub mod endless;
mod free;
mod graph;
mod liveness;
pub mod makers;
mod mutation;
mod reentry;
mod scope;
mod size;
mod statics;

pub use census::{Census, Counts, FunUses};
pub use digest::Digest;
pub use free::FreeAtoms;
pub use graph::{Dominators, Graph, components};
pub use liveness::live_in;
pub use mutation::Mutation;
pub use reentry::Reentry;
pub use statics::Statics;
