//! What a piece of code may do that the front end must allow for when it compiles ahead of the run.

use std::ops::{BitOr, BitOrAssign};

use thence_runtime::Primitive;
use thence_runtime::primitive::Control;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Powers(u8);

impl Powers {
    pub const NONE: Powers = Powers(0);
    /// It may compile and run another unit, which may define anything.
    pub const EVALUATES: Powers = Powers(1);
    /// It may change a file, or wait while another process does.
    pub const MEETS_FILES: Powers = Powers(2);
    /// It may capture a continuation, so that what follows it may run again.
    pub const CAPTURES: Powers = Powers(4);
    /// It has a loop of the user's, and so may take any time.
    pub const LOOPS: Powers = Powers(8);
    pub const ALL: Powers = Powers(15);

    pub fn of(primitive: Primitive) -> Powers {
        match primitive.row() {
            row if row.effects.control == Control::Captures => Powers::CAPTURES,
            row if row.meets_files => Powers::MEETS_FILES,
            _ => Powers::NONE,
        }
    }

    pub fn has(self, power: Powers) -> bool {
        self.0 & power.0 != 0
    }
}

impl BitOr for Powers {
    type Output = Powers;

    fn bitor(self, other: Powers) -> Powers {
        Powers(self.0 | other.0)
    }
}

impl BitOrAssign for Powers {
    fn bitor_assign(&mut self, other: Powers) {
        self.0 |= other.0;
    }
}
