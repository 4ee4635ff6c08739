//! What the path to a point has shown about variables, beyond what their bindings say.

use thence_cps::Var;

use super::{Fact, Orders};

/// Only so many are remembered, the latest ones, which keeps the walk linear.
const MEMORY: usize = 44;

#[derive(Debug, Default)]
pub struct Path {
    pub facts: Vec<(Var, Fact)>,
    pub orders: Orders,
}

/// A copy is about to be walked on, so it has room to grow.
impl Clone for Path {
    fn clone(&self) -> Path {
        let mut facts = Vec::with_capacity(self.facts.len() + 3);
        facts.extend_from_slice(&self.facts);
        Path { facts, orders: self.orders.clone() }
    }
}

impl Path {
    #[inline]
    pub fn get(&self, var: Var) -> Option<&Fact> {
        self.facts.iter().rev().find(|entry| entry.0 == var).map(|entry| &entry.1)
    }

    #[inline]
    pub fn set(&mut self, var: Var, fact: Fact) {
        let old = self.facts.iter().rposition(|entry| entry.0 == var);
        if let Some(position) = old.or((self.facts.len() >= MEMORY).then_some(0)) {
            self.facts.remove(position);
        }
        self.facts.push((var, fact));
    }

    /// Forgets all that concerns the value which a variable had, as it is bound anew.
    #[inline]
    pub fn rebind(&mut self, var: Var) {
        self.facts.retain(|entry| entry.0 != var);
        self.orders.forget(var);
    }
}
