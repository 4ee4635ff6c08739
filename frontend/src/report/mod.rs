//! What goes wrong in a unit: its messages, and the limits that end a runaway expansion.
//!
//! An error is recorded and gives up the nearest enclosing expression only, so one run finds all of a
//! file's errors.

mod budget;
mod diagnostic;
pub mod dialects;

pub use budget::{Budget, cost};
pub use diagnostic::{Diagnostic, Label, MAX_ERRORS, Severity};
use thence_runtime::Span;

use crate::source::Sources;

/// Says that an error has been recorded.
#[derive(Debug)]
pub struct Reported;

pub type Expanded<T> = Result<T, Reported>;

/// The messages of one unit.
#[derive(Default)]
pub struct Report {
    messages: Vec<Diagnostic>,
    errors: usize,
    /// How many errors have been met, repeated ones and those that are muted for now included.
    failures: usize,
    /// While errors are muted, the first of them.
    muted: Option<Option<Diagnostic>>,
    /// Whether the unit has been given up, which silences all further errors.
    is_abandoned: bool,
}

/// What [`Report::unmute`] goes back to.
pub struct Muting(Option<Option<Diagnostic>>, usize);

impl Report {
    pub fn add(&mut self, diagnostic: Diagnostic) {
        self.failures += usize::from(diagnostic.is_error());
        if self.is_abandoned || self.messages.last() == Some(&diagnostic) {
            return;
        }
        if let Some(first) = self.muted.as_mut().filter(|_| diagnostic.is_error()) {
            first.get_or_insert(diagnostic);
            return;
        }
        self.errors += usize::from(diagnostic.is_error());
        self.messages.push(diagnostic);
        if self.errors == MAX_ERRORS {
            self.messages.push(Diagnostic::error(format!("stopped after {MAX_ERRORS} errors")));
            self.is_abandoned = true;
        }
    }

    /// Counts a failure, whose error may have been reported already.
    pub fn blame(&mut self, error: Option<Diagnostic>) -> Reported {
        self.failures += 1;
        error.into_iter().for_each(|error| self.add(error));
        Reported
    }

    /// Ends the unit with this error, even if errors are muted.
    pub fn abandon(&mut self, error: Diagnostic) {
        self.muted = None;
        self.add(error);
        self.is_abandoned = true;
    }

    pub fn is_abandoned(&self) -> bool {
        self.is_abandoned
    }

    pub fn is_muted(&self) -> bool {
        self.muted.is_some()
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    pub fn failures(&self) -> usize {
        self.failures
    }

    /// Holds back errors until [`Report::unmute`] is given the result.
    pub fn mute(&mut self) -> Muting {
        Muting(self.muted.replace(None), self.failures)
    }

    /// Gives the first error that was held back.
    pub fn unmute(&mut self, Muting(outer, failures): Muting) -> Option<Diagnostic> {
        self.failures = if self.is_abandoned { self.failures } else { failures };
        std::mem::replace(&mut self.muted, outer).flatten()
    }

    /// The messages in the order of the text, with those about a macro's output at its use.
    pub fn into_messages(self, sources: &Sources) -> Vec<Diagnostic> {
        let mut messages = self.messages;
        let place = |message: &Diagnostic| message.labels.first().map(|label| label.span);
        // A form that could not be read properly is not also blamed for its shape.
        let misread: Vec<Span> = messages.iter().filter(|it| it.from_reader).filter_map(place).collect();
        let holds = |outer: Span, inner: &Span| {
            outer.source == inner.source && outer.start <= inner.start && inner.end <= outer.end
        };
        messages.retain(|it| {
            it.from_reader || place(it).is_none_or(|span| !misread.iter().any(|fault| holds(span, fault)))
        });
        messages.sort_by_cached_key(|it| (it.labels.is_empty(), place(it).map(|at| sources.written_at(at))));
        messages.dedup();
        messages
    }
}
