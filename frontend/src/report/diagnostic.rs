//! Messages about a program, as data, and their rendering in the layout of rustc.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use thence_runtime::Span;

use crate::source::Sources;

/// A unit is given up after so many errors.
pub const MAX_ERRORS: usize = 100;
/// A longer line is generated text, which is no help to look at.
const LONGEST_SHOWN_LINE: usize = 4000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// The first is the place of the fault, and the others explain it.
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    /// Whether the fault is in the text itself, and not in the forms that it spells.
    pub from_reader: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

impl Diagnostic {
    pub fn new(severity: Severity, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            help: None,
            from_reader: false,
        }
    }

    pub fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, message)
    }

    pub fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Warning, message)
    }

    pub fn at(self, span: Span) -> Diagnostic {
        self.label(span, "")
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.labels.push(Label { span, text: text.into() });
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<Option<String>>) -> Diagnostic {
        self.help = help.into();
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The message with its source lines, and no last newline. One about a macro's output also
    /// points at the use.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        self.render_at(level, sources, colour)
    }

    /// As [`Diagnostic::render`], with `heading` in place of the severity's name.
    pub fn render_as(&self, heading: &str, sources: &Sources, colour: bool) -> String {
        let level = if self.severity == Severity::Note { Level::NOTE } else { Level::WARNING };
        self.render_at(level.with_name(heading), sources, colour)
    }

    fn render_at(&self, level: Level, sources: &Sources, colour: bool) -> String {
        let macro_use = self.labels.first().and_then(|label| sources.macro_uses(label.span).last());
        let macro_use = macro_use
            .map(|origin| Label { span: origin.span, text: format!("in this use of `{}`", origin.name) });
        let mut labels: Vec<_> = self.labels.iter().chain(&macro_use).enumerate().collect();
        let mut group = Group::with_title(level.primary_title(&self.message));
        while let Some(&(_, first)) = labels.first() {
            let file = |label: &Label| sources.file_id(label.span.source);
            let together: Vec<_> = labels.extract_if(.., |(_, label)| file(label) == file(first)).collect();
            group = group.elements(excerpt(sources, &together));
        }
        let notes = self.notes.iter().map(|note| Level::NOTE.message(note));
        let group = group.elements(notes.chain(self.help.iter().map(|help| Level::HELP.message(help))));
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }

    /// The message on one line, after its place if it has one.
    pub fn summary(&self, sources: &Sources) -> String {
        match self.labels.first().and_then(|label| sources.locate(label.span)) {
            Some(location) => format!("{location}: {}", self.message),
            None => self.message.clone(),
        }
    }
}

/// Shows numbered labels that lie in one file. Each marks the first line of its span.
fn excerpt<'a>(sources: &'a Sources, labels: &[(usize, &'a Label)]) -> Option<Element<'a>> {
    let span = labels.first()?.1.span;
    let (file, location) = (sources.file(span.source)?, sources.locate(span)?);
    let lines = || labels.iter().map(|(_, label)| file.line_of(label.span.start as usize));
    if lines().any(|line| file.line(line).len() > LONGEST_SHOWN_LINE) {
        return Some(Origin::path(location.file).line(location.line).char_column(location.column).into());
    }
    let (first, last) = (lines().min()?, lines().max()?);
    let shown = file.line(first).start..file.line(last).end;
    let annotations = labels.iter().zip(lines()).map(|(&(number, label), line)| {
        let (start, end) = (label.span.start as usize, (label.span.end as usize).min(file.line(line).end));
        let marked: Range<usize> = start - shown.start..end.max(start) - shown.start;
        let kind = if number == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
        kind.span(marked).label(Some(label.text.as_str()).filter(|text| !text.is_empty()))
    });
    let snippet = Snippet::source(&file.text[shown.clone()]).path(location.file).line_start(first + 1);
    Some(snippet.annotations(annotations).into())
}
