//! The passes that copy code, each under a budget, so that a copy knows more than the original.

pub mod arity;
pub mod concatenate;
pub mod control;
pub mod delimited;
pub mod fuse;
pub mod inline;
pub mod open;
pub mod peel;
pub mod scopes;
pub mod shapes;
pub mod speculate;
pub mod thread;
pub mod unroll;
