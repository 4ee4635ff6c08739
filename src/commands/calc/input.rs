//! A term from the command line, kept with its text so that a complaint can point into it.

use std::io;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use thence_calculus::syntax::{self, Parsed};
use thence_calculus::{Misfit, Term};
use thence_runtime::os::Standard;

use super::failure::Failure;
use crate::commands::output::wants_colour;

pub const STANDARD_INPUT: &str = "-";

pub struct Input {
    source: Source,
    parsed: Parsed,
}

struct Source {
    name: &'static str,
    text: String,
}

impl Input {
    /// Parses `argument`, which messages will call `name`.
    pub fn read(argument: &str, name: &'static str) -> Result<Input, Failure> {
        let source = if argument == STANDARD_INPUT {
            let text = io::read_to_string(Standard::INPUT)
                .map_err(|error| Failure::WrongCall(format!("cannot read standard input: {error}")))?;
            Source { name: "<stdin>", text }
        } else {
            Source { name, text: argument.to_owned() }
        };
        match syntax::parse(&source.text) {
            Ok(parsed) => Ok(Input { source, parsed }),
            Err(error) => Err(source.complain(&error.message, error.span)),
        }
    }

    pub fn term(&self) -> &Term {
        &self.parsed.term
    }

    /// Applies an operation that is defined on only some terms.
    pub fn apply<T>(&self, operation: impl FnOnce(&Term) -> Result<T, Misfit>) -> Result<T, Failure> {
        operation(self.term()).map_err(|misfit| {
            let span = self.parsed.span_of(&misfit.at).unwrap_or(0..self.source.text.len());
            self.source.complain(&misfit.message, span)
        })
    }
}

impl Source {
    fn complain(&self, message: &str, span: Range<usize>) -> Failure {
        let snippet =
            Snippet::source(&self.text).path(self.name).annotation(AnnotationKind::Primary.span(span));
        let renderer = if wants_colour(&io::stderr()) { Renderer::styled() } else { Renderer::plain() };
        Failure::Malformed(renderer.render(&[Level::ERROR.primary_title(message).element(snippet)]))
    }
}
