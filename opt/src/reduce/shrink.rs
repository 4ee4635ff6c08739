//! Shrinking: the β and η rules that never copy code, with constant folding and known branches.
//!
//! ~~~text
//!    (letfun f (k x) (let y (+ x 1)) (jump k y))  (call f j 2)  (letcont j (z) (jump k z))
//! => (jump k 3)
//! ~~~
//!
//! It is one [`Sweep`] with no advisor.

use crate::context::Optimizer;
use crate::sweep::Sweep;

pub(crate) fn run(optimizer: &mut Optimizer) {
    Sweep::new(optimizer, |_| false).run(&mut ());
}
