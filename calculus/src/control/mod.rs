//! The 1986 calculus of control: `A M` abandons its context, and `C M` also hands it to `M` as a function.

mod contexts;
mod continuation;
pub(crate) mod standard;
mod translate;

pub use crate::rules::control::{ALL_RULES, REDUCTIONS};
pub use contexts::eval_with_contexts;
pub use continuation::{continuation_function, is_continuation_free};
pub(crate) use standard::unfold;
pub use standard::{eval, normalize};
pub use translate::translate;
