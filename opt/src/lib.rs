//! Internal to Thence: the optimizer. Each pass is a module; [`pipeline`] lists them in order.
//!
//! No pass changes a program's output, its order of evaluation, or the first error that it raises.
//! Every pass leaves a valid program wherever the fuel runs out.
//!
//! What an operation says is proven stays true, because no pass gives any code a value that it could
//! not have been given before: copies and new calls only divide the existing cases among them.

mod context;
mod edit;
pub mod pipeline;
mod reduce;
mod report;
mod represent;
mod specialize;

pub use context::{Level, Options};
pub use pipeline::optimize;
pub use report::{Kind, Log, Remark, Rule, missed};
