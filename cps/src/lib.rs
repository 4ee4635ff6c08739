//! Internal to Thence: continuation-passing style, with its analyses and its text.
//!
//! ~~~text
//! function     ::= (letfun f (k x…) body)               the paper's λk.λx.P
//! continuation ::= (letcont j (x…) body)                the paper's λx.P, with a name
//! body         ::= statement… exit
//! statement    ::= (let x operation) | function…
//! exit         ::= (call v j v…) | (jump j v…) | (branch operation j j) | (switch v j…) | (stop operation)
//! ~~~
//!
//! Continuations are second-class, as in Sabry and Felleisen's grammar and in Kennedy's "Compiling
//! with Continuations, Continued": a body names only those of its own function, or that function's
//! `k`, which is [`Cont::RETURN`]. So a continuation becomes a block or a return address, and never a
//! closure. Several values travel as one tuple, so `k` always takes one value and η_k is exact.
//!
//! A continuation's place in the term is not stored. It is bound just inside its immediate dominator,
//! so scope is dominance, and a pass that redirects a jump has no binding to move. A function owns
//! the continuations that its entries reach. What nothing reaches is garbage, left in the arenas.

pub mod analysis;
mod convert;
mod ir;
pub mod text;

pub use analysis::{Census, Counts, Dominators, FunUses, Graph, components};
pub use convert::convert;
pub use ir::*;
pub use text::Printer;
