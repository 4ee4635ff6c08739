//! How the front end runs Scheme, and how it stops a transformer that never returns.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use thence_ast::Program;
use thence_runtime::{Held, Interrupter, Runner, Stop};

use crate::report::Diagnostic;
use crate::source::Sources;

/// The stages after the front end, which the engine lends to it.
pub trait Evaluator {
    fn machine(&mut self) -> &mut Runner;

    /// Compiles code for use during expansion, to a procedure of no arguments.
    fn compile(&mut self, program: Program) -> Result<Held, Diagnostic>;

    /// The answer to a request of running code, if that is the engine's own business.
    fn serve(&mut self, _request: &Held) -> Option<Result<Held, Stop>> {
        None
    }

    /// The message for a run of such code that has stopped, with the place where it did.
    fn explain(&mut self, stop: Stop, sources: &Sources) -> Diagnostic;
}

const TICK: Duration = Duration::from_millis(100);

/// A thread that interrupts the machine if one call lasts too long. It ends when this is dropped.
pub struct Watchdog {
    shared: Arc<Watched>,
    calls: u64,
    thread: Option<(Sender<()>, JoinHandle<()>)>,
}

#[derive(Default)]
struct Watched {
    /// The number of the call in progress, or 0.
    call: AtomicU64,
    has_fired: AtomicBool,
}

impl Watchdog {
    pub const LIMIT: Duration = Duration::from_secs(5);

    /// If no thread can be had, transformers run without a limit.
    pub fn new(interrupter: Interrupter) -> Watchdog {
        let (shared, (sender, receiver)) = (Arc::new(Watched::default()), mpsc::channel());
        let watched = Arc::clone(&shared);
        // Counting ticks leaves out the time for which the process is stopped.
        let watch = move || {
            let (mut latest, mut lasted) = (0, Duration::ZERO);
            while receiver.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let call = watched.call.load(SeqCst);
                (latest, lasted) =
                    (call, if call == latest && call != 0 { lasted + TICK } else { Duration::ZERO });
                if lasted >= Watchdog::LIMIT && !watched.has_fired.swap(true, SeqCst) {
                    interrupter.interrupt();
                }
            }
        };
        let thread = thread::Builder::new().stack_size(64 << 10).spawn(watch).ok();
        Watchdog { shared, calls: 0, thread: thread.map(|thread| (sender, thread)) }
    }

    pub fn begin(&mut self) {
        self.calls += 1;
        self.shared.call.store(self.calls, SeqCst);
    }

    /// Whether the call was interrupted for lasting too long.
    pub fn end(&mut self) -> bool {
        self.shared.call.store(0, SeqCst);
        self.shared.has_fired.load(SeqCst)
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.thread.take() {
            drop(sender);
            _ = thread.join();
        }
    }
}
