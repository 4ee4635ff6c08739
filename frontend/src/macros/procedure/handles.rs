//! Which forms the heap may still have syntax objects for.
//!
//! The objects are made in batches. Each points to the token of its batch, and the batch's forms are needed
//! until the collector finds that token dead.

use thence_runtime::{Heap, Held, Outcome, Value};

use crate::scope::Env;
use crate::syntax::Syntax;

const BATCH: usize = 256;

#[derive(Default)]
pub struct Handles {
    /// The token of the last batch.
    token: Option<Held>,
    /// Each with a weak reference to its token.
    batches: Vec<(Held, Vec<(Syntax, Env)>)>,
    /// How many there were after the latest sweep.
    swept: usize,
}

impl Handles {
    /// The token for an object of this form.
    pub(super) fn token_for(&mut self, form: Syntax, env: Env, heap: &mut Heap) -> Outcome<Value> {
        if let Some((token, (_, batch))) = self.token.as_ref().zip(self.batches.last_mut())
            && batch.len() < BATCH
        {
            batch.push((form, env));
            return Ok(heap.held(token));
        }
        if self.batches.len() > 2 * self.swept {
            self.sweep(heap);
        }
        let token: Value = heap.location(Value::FALSE)?.into();
        let weak = heap.ephemeron([token, Value::FALSE], 1)?;
        self.batches.push((heap.hold(weak), vec![(form, env)]));
        self.token = Some(heap.hold(token));
        Ok(token)
    }

    /// Lets the last batch die as the others may.
    pub fn end_batch(&mut self) {
        self.token = None;
    }

    pub fn sweep(&mut self, heap: &Heap) {
        self.batches.retain(|(weak, _)| heap.held(weak).as_ephemeron().and_then(|it| it.parts()).is_some());
        self.swept = self.batches.len();
    }

    pub fn forms(&self) -> impl Iterator<Item = (Syntax, Env)> {
        self.batches.iter().flat_map(|(_, batch)| batch).copied()
    }
}
