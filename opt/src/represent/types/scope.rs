//! What the path to a point has shown about variables, beyond what their bindings say.

use thence_cps::Var;

use super::fact::Fact;

/// Only so many are remembered, the latest ones, which keeps the analysis linear.
const MEMORY: usize = 24;

#[derive(Clone, Default)]
pub struct Scope(Vec<(Var, Fact)>);

impl Scope {
    pub fn get(&self, var: Var) -> Option<Fact> {
        self.0.iter().find(|entry| entry.0 == var).map(|entry| entry.1)
    }

    pub fn set(&mut self, var: Var, fact: Fact) {
        self.0.retain(|entry| entry.0 != var);
        if self.0.len() == MEMORY {
            self.0.remove(0);
        }
        self.0.push((var, fact));
    }

    /// Keeps what holds on another path too. Returns whether that is less than before.
    pub fn join(&mut self, other: &Scope) -> bool {
        let mut changed = false;
        self.0.retain_mut(|(var, fact)| {
            let joined = other.get(*var).map(|theirs| fact.join(theirs));
            changed |= joined != Some(*fact);
            joined.inspect(|&joined| *fact = joined).is_some()
        });
        changed
    }
}
