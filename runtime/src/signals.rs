//! What signals do to a process that is Thence's own. An embedder's are left alone.
//!
//! No handler here restarts a system call, so a signal also ends a wait for input or for a reader.

#![allow(unsafe_code)]

use std::ffi::c_int;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use libc::{SIGALRM, SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

use crate::Interrupter;
use crate::port::rescue;
pub use crate::port::rescue::{end_by, rescue_output};

static INTERRUPTER: OnceLock<Interrupter> = OnceLock::new();
static HEARD_CTRL_C: AtomicBool = AtomicBool::new(false);

/// The signals that ask a process to end, but for any that it was told to ignore, as by `nohup`.
pub fn requests_to_end() -> impl Iterator<Item = c_int> {
    [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| {
        // SAFETY: zeroes are a valid action, and this call only fills it in.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action);
            action.sa_sigaction != libc::SIG_IGN
        }
    })
}

/// Makes each of those signals write out this thread's ports before it ends the process.
pub fn flush_before_ending() {
    extern "C" fn end(signal: c_int) {
        rescue::end_soon_by(signal);
    }
    rescue::arm();
    requests_to_end().for_each(|signal| handle(signal, end));
}

/// Makes a write past the limit on a file's size fail, where it would end the process.
pub fn survive_file_size_limit() {
    // Unlike ignoring the signal, a handler is not handed down to other programs.
    extern "C" fn nothing(_: c_int) {}
    handle(SIGXFSZ, nothing);
}

/// Makes Ctrl-C stop the running code, and not the process.
pub fn interrupt_on_ctrl_c(interrupter: Interrupter) {
    _ = INTERRUPTER.set(interrupter);
    handle(SIGINT, interrupt);
}

/// The same for code that may never poll. If it has not within a second, the process ends after all.
pub fn interrupt_or_end_on_ctrl_c(interrupter: Interrupter) {
    extern "C" fn warn(signal: c_int) {
        interrupt(signal);
        // SAFETY: it takes no pointer, and a handler may call it.
        unsafe { libc::alarm(1) };
    }
    extern "C" fn insist(_: c_int) {
        if INTERRUPTER.get().is_some_and(Interrupter::is_pending) {
            rescue::end_soon_by(SIGINT);
        }
    }
    _ = INTERRUPTER.set(interrupter);
    if requests_to_end().any(|signal| signal == SIGINT) {
        handle(SIGALRM, insist);
        handle(SIGINT, warn);
    }
}

/// Whether Ctrl-C has been turned into an interrupt since this was last asked.
pub fn heard_ctrl_c() -> bool {
    HEARD_CTRL_C.swap(false, Relaxed)
}

extern "C" fn interrupt(_: c_int) {
    HEARD_CTRL_C.store(true, Relaxed);
    INTERRUPTER.get().inspect(|interrupter| interrupter.interrupt());
}

fn handle(signal: c_int, handler: extern "C" fn(c_int)) {
    // SAFETY: zeroes are a valid action, and each handler in this module neither allocates nor locks.
    // They run on the thread's signal stack, since a continuation may be being copied onto Scheme's.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        (action.sa_sigaction, action.sa_flags) = (handler as usize, libc::SA_ONSTACK);
        libc::sigfillset(&mut action.sa_mask);
        libc::sigaction(signal, &action, std::ptr::null_mut());
    }
}
