//! Forms: where they come from, how they are stored, and how their shapes are checked.

mod forms;
mod identifier;
mod input;
mod keyword;
mod parse;
mod values;

pub use forms::{Form, Forms, Items, Syntax};
pub use identifier::{Context, Id};
pub use input::Input;
pub use keyword::Keyword;
pub use values::{Leaves, Originals, form_of_value, value_of_datum};
