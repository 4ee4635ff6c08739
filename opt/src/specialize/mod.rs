//! The passes that copy code, each under a budget, so that a copy knows more than the original.

pub mod control;
pub mod delimited;
pub mod inline;
pub mod peel;
pub mod speculate;
mod typed;
pub mod unroll;
