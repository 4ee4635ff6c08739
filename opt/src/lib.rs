//! Internal to Thence: the optimizer. Each pass is a module; [`pipeline`] lists them in order.
//!
//! No pass changes a program's output, its order of evaluation, or the first error that it raises.
//! Every pass leaves a valid program wherever the fuel runs out.
//!
//! No pass imports another. Each uses the analyses of `thence_cps` and [`flow`], and the tools of [`edit`].
//! None has to keep proofs alive either: the last step erases them all, and infers them afresh.

mod agenda;
mod context;
mod edit;
mod flow;
pub mod pipeline;
mod reduce;
mod report;
mod represent;
mod specialize;
mod sweep;
mod worklist;

pub use context::{Level, Options};
pub use pipeline::{certify, optimize};
pub use report::{Kind, Log, Mention, Piece, Remark, Rule, missed};
