//! Regular expressions: SRFI 115's SREs, matched in linear time by `regex-automata`.
//!
//! [`sre`] reads an SRE into a tree, [`translate`] makes automata's input of that, and [`search`] gives
//! them a string in a form that they can read.

mod classes;
mod search;
mod sre;
mod translate;

pub use search::Pattern;
pub use sre::fingerprint;
