//! Marks the allocations whose failure is handled, so that a global allocator may end the process at any other.

use std::cell::Cell;

thread_local!(static IS_FALLIBLE: Cell<bool> = const { Cell::new(false) });

/// Runs work that allocates by `try_reserve`, as reading a whole file does.
pub fn fallibly<T>(work: impl FnOnce() -> T) -> T {
    let outer = IS_FALLIBLE.replace(true);
    let result = work();
    IS_FALLIBLE.set(outer);
    result
}

pub fn is_fallible() -> bool {
    IS_FALLIBLE.get()
}
