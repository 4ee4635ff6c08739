//! The command's allocator, which ends it with an error where Rust would abort for want of memory.
//!
//! A program's own data is held to the heap's limit. The compiler's grows with the source, and has none.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;

use thence_runtime::os::Standard;

pub struct Allocator;

const MESSAGE: &str =
    "error: out of memory: the system refused more, as it may for a huge source under `ulimit -v`\n";

#[inline]
fn checked(memory: *mut u8) -> *mut u8 {
    if memory.is_null() && !thence_runtime::is_fallible() {
        give_up()
    }
    memory
}

#[cold]
fn give_up() -> ! {
    // None of these allocates or takes a lock.
    thence_runtime::signals::rescue_output();
    _ = { Standard::ERROR }.write_all(MESSAGE.as_bytes());
    signal_hook::low_level::exit(1)
}

// SAFETY: every request goes to the system's allocator, and its answer comes back unchanged.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for this call.
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for this call.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as for this call.
        checked(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as for this call.
        unsafe { System.dealloc(memory, layout) }
    }
}
