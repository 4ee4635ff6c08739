//! What the path to a point has shown about variables, beyond what their bindings say.

use thence_cps::Var;

use super::Fact;

/// Only so many are remembered, the latest ones, which keeps the walk linear.
const MEMORY: usize = 24;

#[derive(Clone, Debug, Default)]
pub struct Path(pub Vec<(Var, Fact)>);

impl Path {
    pub fn get(&self, var: Var) -> Option<&Fact> {
        self.0.iter().rev().find(|entry| entry.0 == var).map(|entry| &entry.1)
    }

    pub fn set(&mut self, var: Var, fact: Fact) {
        self.0.retain(|entry| entry.0 != var);
        if self.0.len() >= MEMORY {
            self.0.remove(0);
        }
        self.0.push((var, fact));
    }

    /// Forgets all that concerns the value which a variable had, as it is bound anew.
    pub fn rebind(&mut self, var: Var) {
        self.0.retain_mut(|(subject, fact)| {
            fact.below = fact.below.filter(|&object| object != var);
            *subject != var
        });
    }
}
