//! What every pass is given.

use std::rc::Rc;

use thence_cps::{Census, Program};
use thence_runtime::Machine;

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
    pub latest: Latest,
    /// The passes that have found nothing to do since the last rewrite, by name and address.
    pub idle: Vec<(&'static str, usize)>,
}

/// The census of the program as a pass finds it, which those that rewrite nothing share.
#[derive(Default)]
pub(crate) struct Latest(Option<Rc<Census>>);

impl Latest {
    pub fn census(&mut self, program: &Program) -> Rc<Census> {
        self.0.get_or_insert_with(|| Census::of(program).into()).clone()
    }

    /// For a pass that keeps it up to date.
    pub fn take_census(&mut self, program: &Program) -> Census {
        self.0.take().and_then(Rc::into_inner).unwrap_or_else(|| Census::of(program))
    }
}
