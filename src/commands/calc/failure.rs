//! Why a command gives no result, and the status that it then ends with.

use std::io;

use thence_calculus::Stop;
use thence_calculus::equiv::Flaw;
use thence_runtime::port::READER_LEFT;

use crate::commands::output::tell;

pub enum Failure {
    WrongCall(String),
    /// A finished message that shows the place.
    Malformed(String),
    Stopped {
        why: Stop,
        fuel: u64,
    },
    Refuted(Flaw),
    Output(io::Error),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Output(error)
    }
}

impl Failure {
    pub fn report(self) -> u8 {
        let (status, message) = match self {
            Failure::WrongCall(why) => (2, format!("error: {why}")),
            Failure::Malformed(message) => (2, message),
            Failure::Stopped { why: Stop::OutOfFuel, fuel } => (
                1,
                format!(
                    "error: the result is unknown: the fuel ran out; allow more than `--fuel {fuel}` to go on"
                ),
            ),
            Failure::Stopped { why, .. } => (1, format!("error: the result is unknown: {why}")),
            Failure::Refuted(flaw) => (1, format!("internal error: the proof failed its check: {flaw}")),
            // The reader has what it wanted, as with `| head`.
            Failure::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return READER_LEFT,
            Failure::Output(error) => (2, format!("error: cannot write the result: {error}")),
        };
        tell(message);
        status
    }
}
