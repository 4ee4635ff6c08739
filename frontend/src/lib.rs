//! Internal to Thence: hygienic expansion, libraries and diagnostics.
//!
//! A [`Frontend`] turns text into units of the core language. A unit is made in three steps:
//!
//! 1. **Scan** the top-level forms in order, those of imported libraries too, far enough to learn
//!    what each defines (`top/`).
//! 2. **Expand** each of them, leaving a placeholder at each use of a top-level variable (`forms/`).
//! 3. **Link**: find what the unit reaches, expand the built-in definitions among that, decide where
//!    each variable lives and which uses need a check, and fill in the placeholders (`link/`).
//!
//! What `eval`, `load` and the REPL compile later are further units of the same `Frontend`.
//!
//! Each module uses only those before it in this order: `pool`, `source`, `report`, `options`, `syntax`, `scope`,
//! `emit`, `link`, `library`, `macros`, `forms`, `top`, `unit`, `collect`, `frontend`.

mod collect;
mod emit;
mod forms;
mod frontend;
mod library;
mod link;
mod macros;
mod options;
mod pool;
mod report;
mod scope;
mod source;
mod syntax;
mod top;
mod unit;

pub use frontend::{Environment, Expansion, Frontend};
pub use link::Shareable;
pub use macros::Evaluator;
pub use options::{Keep, Options, Print};
pub use report::{Diagnostic, Label, Severity};
pub use source::{Location, MacroUse, Sources};
pub use syntax::value_of_datum;
pub use thence_index::Index;
pub use unit::{Compiled, Unit};

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name(u32);
        cranelift_entity::entity_impl!($name);

        impl $crate::pool::Key for $name {
            #[inline]
            fn at(position: usize) -> $name {
                cranelift_entity::EntityRef::new(position)
            }

            #[inline]
            fn position(self) -> usize {
                self.0 as usize
            }
        }
    };
}
use id;
