//! The tools that passes edit a program with.

mod copier;
mod place;
mod rename;

pub use copier::Copier;
pub use place::{bind_beside, call_copy};
pub use rename::{Substitution, copy_of, repair};
