//! The passes that make a program smaller. None copies code.

pub mod arguments;
pub mod clauses;
pub mod common;
pub mod contify;
pub mod globals;
pub mod hoist;
pub mod loops;
pub mod prune;
pub mod seal;
pub mod shrink;
pub mod types;
