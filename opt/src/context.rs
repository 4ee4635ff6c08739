//! What every pass is given.

use thence_cps::Program;
use thence_runtime::Machine;

use crate::report::Log;
use crate::represent::types;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// Rewrites nothing.
    O0,
    /// Shrinks: βη that never copies code.
    O1,
    #[default]
    O2,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub level: Level,
    /// The names of passes to skip.
    pub disabled: Vec<String>,
    /// Apply η_w everywhere, as the typed theory allows. It is unsound for Scheme.
    pub assume_typed: bool,
}

/// What a pass works with.
pub(crate) struct Optimizer<'a> {
    pub program: &'a mut Program,
    pub log: &'a mut Log,
    pub machine: &'a mut Machine,
    pub options: &'a Options,
    /// What type analysis last found. It stays true of those variables, and says nothing of new ones.
    pub bindings: Option<types::Bindings>,
}
