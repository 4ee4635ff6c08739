//! What every pass is given.

use thence_cps::Program;
use thence_runtime::Machine;

use crate::agenda::Agenda;
use crate::report::Log;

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
    /// The passes to run, once each, in place of those of the level.
    pub passes: Option<Vec<String>>,
    /// Apply η_w everywhere, as the typed theory allows. It is unsound for Scheme.
    pub assume_typed: bool,
}

/// What a pass works with.
pub(crate) struct Optimizer<'a> {
    pub program: &'a mut Program,
    pub log: &'a mut Log,
    pub machine: &'a mut Machine,
    pub options: &'a Options,
    /// How many more operations specialization may copy, most of which fold away.
    pub copying_budget: usize,
    /// How many more inlining may add.
    pub inlining_budget: usize,
    pub agenda: Agenda,
}
