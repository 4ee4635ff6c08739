//! What the path to a point has shown about variables, beyond what their bindings say.

use thence_cps::Var;

use super::{Fact, Orders};

/// Only so many are remembered, the latest ones, which keeps the walk linear.
const MEMORY: usize = 28;

#[derive(Clone, Debug, Default)]
pub struct Path {
    pub facts: Vec<(Var, Fact)>,
    pub orders: Orders,
}

impl Path {
    pub fn get(&self, var: Var) -> Option<&Fact> {
        self.facts.iter().rev().find(|entry| entry.0 == var).map(|entry| &entry.1)
    }

    pub fn set(&mut self, var: Var, fact: Fact) {
        self.facts.retain(|entry| entry.0 != var);
        if self.facts.len() >= MEMORY {
            self.facts.remove(0);
        }
        self.facts.push((var, fact));
    }

    /// Forgets all that concerns the value which a variable had, as it is bound anew.
    pub fn rebind(&mut self, var: Var) {
        self.facts.retain(|entry| entry.0 != var);
        self.orders.forget(var);
    }
}
