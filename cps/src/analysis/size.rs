//! The sizes by which passes budget their copies.

use crate::ir::*;

impl Continuation {
    /// Roughly how much code it makes: one for an operation, two for a call, and nothing for a jump.
    pub fn weight(&self) -> usize {
        let exit = match &self.exit {
            Exit::Jump(..) | Exit::Unreachable => 0,
            Exit::Branch(..) | Exit::Stop(_) => 1,
            Exit::Call(_) => 2,
            Exit::Switch(switch) => 1 + switch.arms.len() / 2,
        };
        self.body.len() + exit
    }
}

impl Program {
    /// The count of statements and exits.
    pub fn size(&self) -> usize {
        self.nest_of(self.main).iter().flat_map(|(_, conts)| conts).map(|&cont| self[cont].size()).sum()
    }
}
