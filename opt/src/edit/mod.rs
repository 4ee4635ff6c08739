//! The tools that passes edit a program with.

mod blocks;
mod copier;
pub mod guards;
mod place;
mod rename;
mod top;

pub use blocks::{cut, duplicate, never};
pub use copier::Copier;
pub use place::{bind_beside, call_copy};
pub use rename::{Substitution, copy_of, repair, replace_within};
pub use top::{NewGlobals, make_ordinary, move_to_top_level};
