//! What identifiers mean: local scopes, top levels, imports, and the renaming that keeps macros hygienic.

mod advice;
mod binding;
mod environments;
mod imports;
mod local;
mod renaming;
mod resolve;
mod tops;

pub use advice::nearest;
pub use binding::{Binding, Env, Local, Macro, Matched, Meaning, Module, Scope, Time, Top, Variable};
pub use imports::{Exports, Filter, ImportSet};
pub use local::{HIDDEN, barrier};
pub use renaming::Renamer;
pub use resolve::{Here, Names};
pub use tops::{Recipe, Role, Target, TopLevel, TopVariable, Tops};
