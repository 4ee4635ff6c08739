//! Real programs as CPS, and a way to run one that no command would accept.

use std::cell::RefCell;
use std::io::{self, Cursor, Write};
use std::rc::Rc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use thence_backend::{Jit, close};
use thence_calculus::generate::Rng;
use thence_cps::Program;
use thence_runtime::os::{Sink, System};
use thence_runtime::printer::brief;
use thence_runtime::{SourceId, Stop};
use thence_verify::Verified;

use crate::LIMITS;
use crate::differential::batch::{Batch, source};
use crate::support::{Case, setting, thence};

/// So many of the generator's programs make one file.
const PROGRAMS_IN_FILE: usize = 5;

pub struct Subject {
    pub name: String,
    /// The file to compile, or else `-` and the text.
    file: (String, String),
    pub input: String,
    pub is_generated: bool,
}

impl Subject {
    /// Those of `tests/`, `examples/` and `bench/`.
    pub fn written() -> impl Iterator<Item = Subject> {
        Case::programs().into_iter().chain(Case::benchmarks()).map(|Case { path, input, .. }| {
            let name = path.display().to_string();
            Subject { file: (name.clone(), String::new()), name, input, is_generated: false }
        })
    }

    pub fn generated() -> impl Iterator<Item = Subject> {
        (setting("SEED", 1)..).flat_map(|seed| {
            let Batch { header, forms, programs, .. } = Batch::generate(&mut Rng::new(seed));
            let (harness, programs) = forms.split_at(forms.len() - programs);
            let files = programs.chunks(PROGRAMS_IN_FILE).enumerate().map(|(index, chunk)| Subject {
                name: format!("file {index} of SEED={seed}"),
                file: ("-".to_owned(), source(&header, &[harness, chunk].concat())),
                input: String::new(),
                is_generated: true,
            });
            // Each seed favours other templates, so a few files from many seeds reach the most.
            files.take(3).collect::<Vec<_>>()
        })
    }

    pub fn dump(&self, stage: &str) -> String {
        thence(&["dump", "--stage", stage, &self.file.0], &self.file.1).printed()
    }

    /// Whether a run of it leaves the machine as it was.
    pub fn keeps_to_itself(&self) -> bool {
        self.is_generated
            || !["file", "process"]
                .iter()
                .any(|word| std::fs::read_to_string(&self.file.0).unwrap().contains(word))
    }
}

#[track_caller]
pub fn parse(text: &str) -> Program {
    let parsed = thence_cps::text::parse(text, SourceId::default());
    parsed.unwrap_or_else(|error| panic!("{}: {}", error.message, &text[error.place]))
}

#[derive(Clone, Default)]
struct Output(Rc<RefCell<Vec<u8>>>);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Sink for Output {}

/// What a program writes, then how it ends. None if it runs away.
pub fn run(program: Verified, input: &str) -> Option<String> {
    let (mut system, output) = (System::new(Vec::new()), Output::default());
    system.input = Some(Box::new(Cursor::new(input.to_owned())));
    system.output = Some(Box::new(output.clone()));
    system.error = Some(Box::new(output.clone()));
    let mut jit = Jit::new(LIMITS, Box::new(system)).unwrap();
    let image = jit.compile(close(program).unwrap()).unwrap();
    let main = jit.load(image, true, Vec::new()).unwrap();

    let (interrupter, (finished, finish)) = (jit.machine.interrupter(), channel::<()>());
    std::thread::spawn(move || {
        if finish.recv_timeout(Duration::from_secs(3)) == Err(RecvTimeoutError::Timeout) {
            interrupter.interrupt();
        }
    });
    let outcome = jit.machine.call(main, []);
    drop(finished);
    let ending = match outcome {
        Ok(_) | Err(Stop::Suspended { .. }) => String::new(),
        Err(Stop::Exit(status)) => format!("exit {status}"),
        Err(Stop::Uncaught(raised, _)) => jit.machine.peek(|machine| {
            let raised = machine.heap.held(&raised);
            let message = raised.as_error().and_then(|error| error.message().as_string());
            message.map_or_else(|| brief(machine, raised), |message| message.to_text())
        }),
        Err(Stop::Interrupted(_) | Stop::HeapFull(_)) => return None,
    };
    jit.machine.with(|machine| machine.flush_ports()).unwrap();
    Some(format!("{}\n{ending}", String::from_utf8_lossy(&output.0.borrow())))
}
