//! What the caller may ask of a unit.

use thence_runtime::Symbol;

use crate::report::cost;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub print: Print,
    pub keep: Keep,
    /// The unit is to be looked at and never run, so later units will not see what it defines.
    pub dry: bool,
    /// Standard output is for a report on the unit, so what transformers print goes to standard error.
    pub is_for_report: bool,
    /// The program is to carry its files with it, so one that it loads ahead of the run cannot have changed.
    pub is_standalone: bool,
    /// How much work macros may do beyond what the size of the source accounts for.
    pub expansion_limit: usize,
}

/// Which top-level expressions are passed to `%print-value`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Print {
    Nothing,
    Last,
    Each,
}

/// Which procedures a unit has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    Reached,
    /// Also any of this name, stored where the optimizer cannot drop it.
    Named(Symbol),
    /// All that the user wrote, in libraries that the file defines without importing them too.
    All,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            print: Print::Nothing,
            keep: Keep::Reached,
            dry: false,
            is_for_report: false,
            is_standalone: false,
            expansion_limit: cost::LIMIT,
        }
    }
}
