//! Errors as plain data, which owe nothing to the engine that they came from.

use std::fmt;

use thence_frontend::{Diagnostic, Sources};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no value. It displays as one line, and [`report`](Error::report) has the rest.
///
/// After any error the engine is ready for more, with its definitions intact.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    report: String,
    place: Option<(String, usize, usize)>,
}

/// The sorts of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text could not be read or expanded, so none of it ran.
    Syntax,
    /// Something was raised and not caught. [`Engine::raised`](super::Engine::raised) has the object.
    Raised,
    /// The stack reached its limit, and Scheme did not catch that.
    StackFull,
    /// The heap reached its limit.
    HeapFull,
    /// An [`Interrupter`](super::Interrupter) stopped the run.
    Interrupted,
    /// Scheme called `exit`, with this status. The process goes on.
    Exit(i32),
    /// A value is not of the type asked for, or belongs to another engine.
    Conversion,
    /// Anything else, such as a file that cannot be read.
    Other,
}

impl Error {
    /// An error of the kind [`Other`](ErrorKind::Other), as for your own conversions.
    pub fn new(message: impl fmt::Display) -> Error {
        Error::of_kind(ErrorKind::Other, message)
    }

    /// What sort of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The message, without its place. The wording may change between versions.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The file, line and column of the fault, if it has a place. Both numbers count from 1.
    pub fn place(&self) -> Option<(&str, usize, usize)> {
        self.0.place.as_ref().map(|(file, line, column)| (file.as_str(), *line, *column))
    }

    /// All that the command line would print, with source lines and without colour.
    pub fn report(&self) -> &str {
        &self.0.report
    }

    pub(super) fn of_kind(kind: ErrorKind, message: impl fmt::Display) -> Error {
        let (message, report) = (message.to_string(), format!("error: {message}"));
        Error(Box::new(Details { kind, message, report, place: None }))
    }

    /// The first error gives the message, and the report has them all.
    pub(super) fn of_diagnostics(kind: ErrorKind, diagnostics: &[Diagnostic], sources: &Sources) -> Error {
        let first = diagnostics.iter().find(|it| it.is_error());
        let place = first.and_then(|first| sources.locate(first.labels.first()?.span));
        Error(Box::new(Details {
            kind,
            message: first.map(|first| first.message.clone()).unwrap_or_default(),
            report: diagnostics.iter().map(|it| it.render(sources, false)).collect::<Vec<_>>().join("\n\n"),
            place: place.map(|place| (place.file.to_owned(), place.line, place.column)),
        }))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((file, line, column)) = self.place() {
            write!(f, "{file}:{line}:{column}: ")?;
        }
        f.write_str(self.message())
    }
}

/// This is what `unwrap` shows, and `main` when it returns an error, so it is the whole report.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}\n{}", self.kind(), self.report())
    }
}

impl std::error::Error for Error {}
