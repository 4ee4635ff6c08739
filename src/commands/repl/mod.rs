//! The REPL. Each entry is a unit of its own, compiled against the cells of one top level.
//!
//! Where there is an editor, an entry is what that accepts. Elsewhere it is one datum, read from Scheme's
//! own standard input, so that a program which calls `read` finds what follows it.

mod console;
mod editor;
mod evaluator;
mod meta;
mod outline;
mod stream;

use std::fmt::Display;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow::{Break, Continue};
use std::rc::Rc;

use thence_runtime::os::Standard;

use super::options::Options;
use super::output::{PROGRAM_ERROR, Step, complain, show};
use super::session::Session;
use console::Console;
use editor::{Editor, PROMPT};
use evaluator::{Evaluator, Flow};

const BANNER: &str =
    concat!("Thence ", env!("CARGO_PKG_VERSION"), ". Enter ,help for help, and Ctrl-D to leave.\n");

pub fn run(options: Options) -> Step {
    let is_interactive = io::stdin().is_terminal() && io::stdout().is_terminal();
    let editor = (is_interactive && editor::suits_the_terminal()).then(|| Editor::new(meta::names()));
    let console = Console::new(editor.transpose().map_err(no_terminal)?);
    let mut session = Session::on(options, Box::new(console.system()))?;
    session.engine.jit.interruptible = true;
    console.interrupt_on_ctrl_c(session.engine.machine().interrupter());
    let mut evaluator = Evaluator::new(session, console);
    let outcome = if is_interactive { converse(&mut evaluator) } else { follow_stream(&mut evaluator) };
    evaluator.session.finish();
    outcome
}

fn no_terminal(error: impl Display) -> u8 {
    complain(PROGRAM_ERROR, format_args!("cannot use the terminal: {error}"))
}

fn converse(evaluator: &mut Evaluator) -> Step {
    show(BANNER)?;
    while let Some(text) = ask(evaluator)? {
        if let Break(status) = enter(evaluator, &text) {
            return Err(status);
        }
    }
    Ok(())
}

fn ask(evaluator: &mut Evaluator) -> Step<Option<Vec<u8>>> {
    let (console, engine) = (Rc::clone(&evaluator.console), &mut evaluator.session.engine);
    let Some(editor) = &console.editor else {
        console.end_line();
        show(PROMPT)?;
        return stream::entry(engine.machine(), &console).map_err(no_terminal);
    };
    engine.machine().peek(stream::discard_unread);
    let environment = engine.frontend.interaction_environment();
    let entry = editor.borrow_mut().entry(engine.frontend.names(environment));
    Ok(entry.map_err(no_terminal)?.map(String::into_bytes))
}

/// An error does not end the session, but it sets the status that it ends with, as a failed test does.
fn follow_stream(evaluator: &mut Evaluator) -> Step {
    let failed = |error| complain(PROGRAM_ERROR, format_args!("cannot read standard input: {error}"));
    while !Standard::reader_left()
        && let Some(text) =
            stream::entry(evaluator.session.engine.machine(), &evaluator.console).map_err(failed)?
    {
        match enter(evaluator, &text) {
            Break(status) => return Err(status),
            Continue(Err(_)) => *evaluator.session.engine.machine().status() = PROGRAM_ERROR,
            Continue(Ok(())) => {}
        }
    }
    Err(*evaluator.session.engine.machine().status())
}

fn enter(evaluator: &mut Evaluator, text: &[u8]) -> Flow {
    evaluator.console.forget_interrupt();
    match outline::command(&String::from_utf8_lossy(text)) {
        Some((name, operand)) => evaluator.command(name, operand),
        None if text.trim_ascii().is_empty() => Continue(Ok(())),
        None => evaluator.evaluate(text),
    }
}
