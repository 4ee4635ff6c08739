//! What transformers that are procedures work with.
//!
//! A syntax object is a handle on a form, which is taken apart only as far as a pattern asks. Scheme code
//! never looks inside one: it suspends with a request, such as to match a pattern or to fill in a template,
//! and the front end answers. So a transformer compiles to very little, and one matcher serves it at
//! expansion time and at run time alike.

mod convert;
mod evaluator;
mod filling;
mod handles;
mod matching;
mod objects;
mod requests;

pub use evaluator::{Evaluator, Watchdog};
pub use handles::Handles;
pub use objects::{Objects, Usage, Worth};
