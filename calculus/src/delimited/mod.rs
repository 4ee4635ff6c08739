//! The correspondence for terms with control: `C`, `A`, `callcc`, `shift` and `reset`.
//!
//! Two such terms are equal when their CPS forms, with a metacontinuation for `reset`, are βη-equal.
//! Kameyama and Hasegawa (2003) give the source axioms that prove just those equations for `shift` and
//! `reset`, and the other three operators can be defined by those two. Sabry and Felleisen (1993) give
//! axioms for `callcc` and `A` alone, which make shorter proofs.

mod convert;
mod normalize;
mod program;
mod uncps;

pub use convert::convert;
pub use normalize::normalize;
pub use program::Program;
pub use uncps::uncps;
