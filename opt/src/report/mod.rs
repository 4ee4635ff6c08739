//! What the optimizer says of its work.

mod log;
pub mod missed;

pub(crate) use log::describe;
pub use log::{Kind, Log, Remark, Rule};
