//! Core code in the making, with what is known so far about the uses of its variables.

mod code;
mod counts;
mod lease;
mod local;
mod powers;

pub use code::{Access, Code, Layer, Mentions, Use};
pub use lease::{Leases, Needs, Numbered};
pub use powers::Powers;
