//! Writes out buffered output when the process must end at once: on a signal, or for want of memory.
//!
//! A loop that neither calls nor allocates never polls, so the signal's handler does the writing. It
//! runs on the program's own thread, between any two instructions. That is sound because a buffer's
//! position only ever moves past bytes that are already in place, and all else that changes a listed
//! buffer or the list happens [`undisturbed`].

#![allow(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ffi::c_int;
use std::mem::ManuallyDrop;
use std::os::fd::{AsRawFd, BorrowedFd, RawFd};
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicI32, compiler_fence};
use std::time::Duration;

use rustix::event::PollFlags;
use rustix::io::Errno;
use rustix::pipe::PIPE_BUF;

use super::Buffer;
use crate::os::wait_for;

/// A reader that takes nothing for so long must not keep the process alive.
const PATIENCE: Duration = Duration::from_secs(2);

// None of these has a destructor, whose registration a handler could not afford.
thread_local! {
    static IS_ARMED: Cell<bool> = const { Cell::new(false) };
    static IS_BUSY: AtomicBool = const { AtomicBool::new(false) };
    /// A signal that came at a busy moment, or zero.
    static POSTPONED: AtomicI32 = const { AtomicI32::new(0) };
    static BUFFERS: ManuallyDrop<RefCell<BTreeMap<RawFd, *const Buffer>>> =
        const { ManuallyDrop::new(RefCell::new(BTreeMap::new())) };
}

/// From now on, this thread's ports list their buffers. Those of an embedder never do.
pub(crate) fn arm() {
    IS_ARMED.set(true);
}

/// A buffer's place in the list, which it leaves when this is dropped.
pub(super) struct Listing(RawFd);

impl Listing {
    /// # Safety
    /// The buffer must stay where it is, and the descriptor open, until the listing is dropped.
    /// Meanwhile the buffer may only be appended to, unless that is done [`undisturbed`].
    pub unsafe fn new(descriptor: BorrowedFd<'_>, buffer: &Buffer) -> Option<Listing> {
        let number = IS_ARMED.get().then(|| descriptor.as_raw_fd())?;
        undisturbed(|| BUFFERS.with(|buffers| buffers.borrow_mut().insert(number, buffer)));
        Some(Listing(number))
    }
}

impl Drop for Listing {
    fn drop(&mut self) {
        undisturbed(|| BUFFERS.with(|buffers| buffers.borrow_mut().remove(&self.0)));
    }
}

/// Does work that a rescue must not see half done. A signal meanwhile ends any wait in it.
pub(super) fn undisturbed<T>(work: impl FnOnce() -> T) -> T {
    let set_busy = |is_busy| {
        compiler_fence(SeqCst);
        IS_BUSY.with(|flag| flag.store(is_busy, Relaxed));
        compiler_fence(SeqCst);
    };
    set_busy(true);
    let result = work();
    set_busy(false);
    match POSTPONED.with(|signal| signal.load(Relaxed)) {
        0 => result,
        signal => end_by(signal),
    }
}

/// What the handler of a signal that ends the process calls.
pub(crate) fn end_soon_by(signal: c_int) {
    let is_first = POSTPONED.with(|postponed| postponed.swap(signal, Relaxed)) == 0;
    match (is_first, IS_BUSY.with(|flag| flag.load(Relaxed))) {
        (true, true) => {}
        (true, false) => end_by(signal),
        (false, _) => die(signal),
    }
}

/// Writes out what is buffered, then ends the process as this signal does by default.
pub fn end_by(signal: c_int) -> ! {
    POSTPONED.with(|postponed| postponed.store(signal, Relaxed));
    rescue_output();
    die(signal)
}

fn die(signal: c_int) -> ! {
    // SAFETY: the set is initialized before it is used, and a handler may make each of these calls.
    unsafe {
        let mut only = std::mem::zeroed();
        libc::sigemptyset(&mut only);
        libc::sigaddset(&mut only, signal);
        libc::signal(signal, libc::SIG_DFL);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &only, std::ptr::null_mut());
        libc::raise(signal);
        // The first process of a container survives a signal that it has no handler for.
        libc::_exit(128 + signal)
    }
}

/// Writes out what this thread's ports have buffered, without allocating. The process must then end.
pub fn rescue_output() {
    BUFFERS.with(|buffers| {
        // Files come before the standard streams, which are the likelier to make us wait.
        for (&number, &buffer) in buffers.try_borrow().iter().flat_map(|buffers| buffers.iter().rev()) {
            // SAFETY: the promise of `Listing::new`. Whatever was using the buffer will never go on.
            let (stream, buffer) = unsafe { (BorrowedFd::borrow_raw(number), &*buffer) };
            write_without_blocking(stream, &buffer.bytes()[..buffer.position]);
        }
    });
}

fn write_without_blocking(stream: BorrowedFd<'_>, mut bytes: &[u8]) {
    while !bytes.is_empty() && wait_for(stream, PollFlags::OUT, Some(PATIENCE)) != Ok(false) {
        match rustix::io::write(stream, &bytes[..bytes.len().min(PIPE_BUF)]) {
            Ok(count @ 1..) => bytes = &bytes[count..],
            Err(Errno::INTR | Errno::AGAIN) => {}
            _ => return,
        }
    }
}
