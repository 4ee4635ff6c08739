//! The facts of a whole program.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use thence_cps::{Cont, Fun, Var};

use crate::facts::{Cell, Fact, Path};

/// What is not listed never has a value, or is never reached.
#[derive(Clone, Default)]
pub struct Certificate {
    /// What holds of a variable wherever it is in scope.
    pub vars: SecondaryMap<Var, Fact>,
    /// What every path to a continuation has shown.
    pub entries: SecondaryMap<Cont, Option<Path>>,
    pub cells: FxHashMap<Cell, Fact>,
}

impl Certificate {
    pub fn cell(&self, cell: Cell) -> Fact {
        self.cells.get(&cell).copied().unwrap_or(Fact::NONE)
    }

    pub fn result(&self, fun: Fun) -> Fact {
        self.cell(Cell::Result(fun))
    }
}
