//! One run, seen from inside its own process.

use std::cell::RefCell;
use std::io;
use std::path::Path;
use std::rc::Rc;
use std::sync::mpsc::{Receiver, channel};

use thence_frontend::Print;
use thence_opt::Level;
use thence_runtime::Bytes;

use super::contents::CAPACITY;
use super::files::{Layer, Trace};
use super::private::Private;
use super::wire::{Culprit, Message, Piece, pieces, receive, say, shortened};
use crate::commands::options::Options;
use crate::commands::output::{PROGRAM_ERROR, Step};
use crate::commands::run::Invocation;
use crate::commands::session::Session;
use crate::engine::{Engine, Halt};

/// How a run departs from the options that the user gave.
#[derive(Clone, Copy, Default, clap::Args)]
pub struct Variant {
    #[arg(long = "run-unoptimized", hide = true)]
    pub unoptimized: bool,
    /// Run the program that `--with` names.
    #[arg(long = "run-other", hide = true)]
    pub other: bool,
    #[arg(long = "run-fuel", hide = true, id = "run-fuel")]
    pub fuel: Option<u64>,
    /// Report the last rewrite, in colour or not. Unless `eval` makes that one, the program is not run.
    #[arg(long = "run-describing", hide = true)]
    pub describing: Option<bool>,
}

impl Variant {
    pub fn arguments(self) -> impl Iterator<Item = String> {
        let unoptimized = self.unoptimized.then(|| "--run-unoptimized".to_owned());
        let other = self.other.then(|| "--run-other".to_owned());
        let fuel = self.fuel.map(|fuel| format!("--run-fuel={fuel}"));
        let describing = self.describing.map(|colour| format!("--run-describing={colour}"));
        [unoptimized, other, fuel, describing].into_iter().flatten()
    }
}

/// Expands a program so that its top-level values are part of its output.
pub fn expand(session: &mut Session, file: &Path, text: &[u8]) -> thence_frontend::Compiled {
    let options = thence_frontend::Options { print: Print::Each, ..session.options.expansion() };
    session.engine.expand(|frontend| {
        let source = if file == Path::new("-") {
            frontend.add_text("<stdin>", text)
        } else {
            frontend.add_file(file, text)
        };
        frontend.program(source, options)
    })
}

/// The `other` file stands in for the program's, and has the same command line.
pub fn run(mut options: Options, variant: Variant, program: &Invocation, other: Option<&Path>) -> Step {
    options.level = if variant.unoptimized { Level::O0 } else { options.level };
    options.fuel = variant.fuel.or(options.fuel);
    let (answers, layer) = (listen(), Rc::default());
    let text: Vec<u8> =
        answers.iter().map(|piece| piece.0).take_while(|it| !it.is_empty()).flatten().collect();
    let world = Private::new(program.command_line(), Rc::clone(&layer), answers);
    let mut session = Session::on(options, Box::new(world))?;
    session.engine.make_repeatable();
    let unit = expand(&mut session, other.unwrap_or(program.file()?), &text);
    let core = unit.map_err(|errors| session.status(Halt::Errors(errors)))?.program;
    let engine = &mut session.engine;
    let reported = match variant.describing {
        Some(colour) => describe_last_rewrite(engine, core, colour),
        None => observe(engine, core, &layer),
    };
    std::mem::forget(session);
    reported.map_err(|_| PROGRAM_ERROR)
}

/// The messages of `compare`. When they end it is gone, and an endless loop must not outlive it.
fn listen() -> Receiver<Piece> {
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        receive(io::stdin()).for_each(|piece| _ = sender.send(piece));
        std::process::exit(PROGRAM_ERROR.into())
    });
    receiver
}

fn observe(engine: &mut Engine, core: thence_ast::Program, layer: &RefCell<Layer>) -> io::Result<()> {
    let main = engine.compile(core);
    say(Message::Costs(engine.stats().figures()))?;
    let outcome = main.map_err(Halt::from).and_then(|main| engine.call_main(main));
    say(Message::Costs(engine.stats().figures()))?;
    let layer = layer.borrow();
    let say_contents = |bytes: &[u8]| pieces(bytes).try_for_each(|piece| say(Message::Contents(piece)));
    for (name, trace) in layer.traces() {
        say(if matches!(trace, Trace::Deletion) { Message::Deleted(name) } else { Message::Written(name) })?;
        match trace {
            Trace::Deletion => {}
            Trace::Bytes(contents) => say_contents(&contents.bytes.borrow())?,
            Trace::Description(text) => say_contents(text.as_bytes())?,
        }
    }
    if layer.usage.overflowed.get() {
        say(Message::RanOut(format!("room for private files, which is {}", Bytes(CAPACITY))))?;
    } else if engine.ran_out_of_memory {
        say(Message::RanOut("stack or heap".to_owned()))?;
    }
    say(Message::Rewrites(engine.log.rewrites))?;
    say(match outcome {
        Ok(_) => Message::Exited(0),
        Err(Halt::Exit(status)) => Message::Exited(status as u8),
        Err(Halt::Errors(errors)) => {
            let error = errors.iter().find(|error| error.is_error());
            Message::Raised(shortened(error.map_or("", |error| &error.message)))
        }
    })
}

/// Runs as little as it can, since the program or its compilation may crash after that rewrite.
fn describe_last_rewrite(engine: &mut Engine, core: thence_ast::Program, colour: bool) -> io::Result<()> {
    engine.log.remarks = Some(Vec::new());
    let core = engine.specialize(core);
    _ = engine.optimize(&core);
    if engine.last_fuelled.is_none() {
        engine.log.rewrites = 0;
        _ = engine.compile_as_it_is(core).map(|main| engine.call(main));
    }
    let (Some(note), sources) = (engine.final_rewrite(), engine.frontend.sources()) else { return Ok(()) };
    say(Message::Culprit(Culprit {
        text: shortened(&note.render(sources, colour)),
        remark: note.summary(sources),
    }))
}
