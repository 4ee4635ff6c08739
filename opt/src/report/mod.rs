//! What the optimizer says of its work.

mod log;
pub mod missed;
mod words;

pub use log::{Kind, Log, Remark, Rule};
pub(crate) use words::describe;
pub use words::{Mention, Piece};
