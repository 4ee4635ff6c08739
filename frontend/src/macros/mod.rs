//! Macros: those of `syntax-rules`, and those whose transformer is a procedure.

mod pattern;
mod places;
mod procedure;
mod rules;
mod table;
mod template;
mod vocabulary;

pub use pattern::{Pattern, Patterns};
pub use procedure::{Evaluator, Objects, Usage, Watchdog, Worth};
pub use rules::Rules;
pub use table::{Macros, State, Transformer};
pub use template::{Hole, Source, Template, Templates};
pub use vocabulary::Vocabulary;
