//! How a command speaks to the user, and the status with which it ends.

use std::fmt::Display;
use std::io::{self, Write};

use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};
use serde::Serialize;
use thence_runtime::os::Standard;

/// The exit status for an error in the program.
pub const PROGRAM_ERROR: u8 = 1;
/// The exit status for a wrong call or an unreadable file.
pub const USAGE_ERROR: u8 = 2;

/// A step of a command. An error is the exit status, and any message has been shown.
pub type Step<T = ()> = Result<T, u8>;

pub fn wants_colour(stream: &impl RawStream) -> bool {
    AutoStream::choice(stream) != ColorChoice::Never
}

/// Writes to standard error. If that fails there is nowhere left to say so.
pub fn tell(text: impl Display) {
    _ = { Standard::ERROR }.write_all(format!("{text}\n").as_bytes());
}

/// Shows a message that is about no place in a program, and returns `status`.
pub fn complain(status: u8, message: impl Display) -> u8 {
    tell(format_args!("error: {message}"));
    status
}

/// Writes a command's result to standard output. A closed pipe gets no message.
pub fn show(text: impl Display) -> Step {
    let mut output = io::BufWriter::new(Standard::OUTPUT);
    match write!(output, "{text}").and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(complain(PROGRAM_ERROR, format_args!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// One line of JSON, without its end.
pub fn json(report: &impl Serialize) -> String {
    serde_json::to_string(report).expect("a report's keys are all strings")
}
