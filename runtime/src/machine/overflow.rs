//! What happens when the stack is full.
//!
//! The error cannot be continued, and whatever a handler may escape to has been captured already. So
//! the frames are dropped, and the handlers run on an empty stack with all the room that the program had.

use super::{Machine, Trace};
use crate::{Dynamic, Value};

/// The handlers of a full stack may fill it again so many times over. Past that, they are the runaway.
const MAX_NESTED: usize = 8;

#[derive(Default)]
pub struct Overflow {
    /// The error, from when compiled code is left until it is entered again.
    unhandled: Option<Value>,
    /// The identity of the latest such error, and the calls that were dropped for it.
    dropped: Option<(u64, Trace)>,
}

impl Overflow {
    pub fn take_unhandled(&mut self) -> Option<Value> {
        self.unhandled.take()
    }
}

impl Machine {
    /// Has the handlers called with `error` once the run has stopped, if they can be.
    pub(crate) fn leave_to_handlers(&mut self, error: Value, trace: &Trace) {
        let dynamic = self.dynamic();
        let states = std::iter::successors(Some(dynamic), |it| it.get(Dynamic::Outside as usize).as_vector());
        let nested = states.filter(|it| it.get(Dynamic::Change as usize) == Value::TRUE).count();
        let Ok(marked) = self.heap.vector(Dynamic::COUNT, dynamic.iter()) else { return };
        if nested < MAX_NESTED {
            marked.set(&mut self.heap, Dynamic::Outside as usize, dynamic.into());
            marked.set(&mut self.heap, Dynamic::Change as usize, Value::TRUE);
            self.set_dynamic(marked);
            let dropped = Some((self.heap.identity(error), trace.clone()));
            self.overflow = Overflow { unhandled: Some(error), dropped };
        }
    }

    /// The calls to show for an object that nothing caught: for a full stack, those that filled it.
    pub(crate) fn with_dropped_frames(&mut self, raised: Value, trace: Trace) -> Trace {
        let identity = raised.as_error().map(|_| self.heap.identity(raised));
        self.overflow.dropped.take_if(|(own, _)| Some(*own) == identity).map_or(trace, |(_, trace)| trace)
    }
}
