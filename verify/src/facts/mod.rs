//! What can be known of a value, and the places that it can be known of.

mod fact;
mod order;
mod path;
mod sources;

use thence_cps::{Fun, Global};

pub use fact::{COUNTER, Fact, MAX_LENGTH, MAX_STEP, Sign, Width};
pub use order::{Order, Orders, Size};
pub use path::Path;
pub use sources::{Source, Sources};

/// A place, other than a variable, that values flow through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    Result(Fun),
    Global(Global),
    /// One part of each object from a source: the car or cdr, a field, one of several values, a box's
    /// contents, or any element of a vector. It says nothing once the source has leaked.
    Part(Source, u32),
    /// Has a value if an object from this source may be where the facts say [`Sources::UNKNOWN`].
    /// Anything may then call it, read it and store to it.
    Leaked(Source),
}
