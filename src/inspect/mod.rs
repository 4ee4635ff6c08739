//! Looks at a unit without running it: its text at each stage, and what the optimizer says of it.

mod remarks;
mod stages;
mod wording;

pub use remarks::{Note, Summary};
pub use stages::{Line, Stage, named};
