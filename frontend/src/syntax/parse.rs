//! Reads source text into forms, and explains what the reader rejects.

use std::ops::Range;

use thence_runtime::reader::{Atom, Builder, Fault, ReadError, Reader, Stop, Text};
use thence_runtime::{Datum, SourceId, Span};

use super::forms::{Form, Forms, Syntax};
use super::identifier::Id;
use crate::report::{Diagnostic, MAX_ERRORS, dialects};
use crate::source::File;

pub struct Parser<'a> {
    forms: &'a mut Forms,
    file: &'a File,
    source: SourceId,
    /// The faults that reading has gone past.
    pub errors: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    pub fn new(forms: &'a mut Forms, file: &'a File, source: SourceId) -> Parser<'a> {
        Parser { forms, file, source, errors: Vec::new() }
    }

    /// Fails at a fault after which the nesting is unclear.
    pub fn all(&mut self, fold_case: bool) -> Result<Vec<Syntax>, Box<Diagnostic>> {
        if u32::try_from(self.file.text.len()).is_err() {
            return Err(Diagnostic::error(format!("{} is larger than 4 GiB", self.file.name)).into());
        }
        if self.file.text.bytes().take(4).any(|byte| byte == 0) {
            return Err(Diagnostic { from_reader: true, ..self.unmarked() }.into());
        }
        let (language, start) = language_line(&self.file.text).unwrap_or_default();
        let fold_case = fold_case || language == "r5rs";
        let (mut reader, mut text) = (Reader::new(fold_case), Text::new(&self.file.text, start));
        let mut forms = Vec::new();
        loop {
            let after = forms.last().map_or(start, |&last| self.forms.span(last).end as usize);
            match self.next(&mut reader, &mut text, after)? {
                Some(form) => forms.push(form),
                None => return Ok(forms),
            }
        }
    }

    /// The form that starts at `position`.
    pub fn one(&mut self, position: usize) -> Result<Option<Syntax>, Box<Diagnostic>> {
        self.next(&mut Reader::default(), &mut Text::new(&self.file.text, position), position)
    }

    fn next(
        &mut self,
        reader: &mut Reader,
        text: &mut Text,
        after: usize,
    ) -> Result<Option<Syntax>, Box<Diagnostic>> {
        reader.read(text, self).map_err(|stop| {
            let error = match stop {
                Stop::Builder(at) => self.undecodable(at),
                Stop::Syntax(error) => self.explain(&error, after),
            };
            Diagnostic { from_reader: true, ..error }.into()
        })
    }

    fn span(&self, place: Range<usize>) -> Span {
        Span { source: self.source, start: place.start as u32, end: place.end as u32 }
    }

    fn undecodable(&self, at: usize) -> Diagnostic {
        Diagnostic::error("this text is not valid UTF-8")
            .label(
                self.span(at..at + char::REPLACEMENT_CHARACTER.len_utf8()),
                "these bytes spell no character",
            )
            .help("the file may be in Latin-1 or another old encoding; save it as UTF-8".to_owned())
    }

    fn unmarked(&self) -> Diagnostic {
        Diagnostic::error(format!("{} starts with null bytes, so it is not text in UTF-8", self.file.name))
            .help("it may be UTF-16 without a byte-order mark, or UTF-32; save it as UTF-8".to_owned())
    }

    /// A fault in the reader's own words.
    fn plain(&self, error: &ReadError) -> Diagnostic {
        let line = self.file.text.get(error.place.start..).and_then(|rest| rest.lines().next());
        let message = match line.and_then(|line| line.strip_prefix("#lang ")?.split_whitespace().next()) {
            Some(name) if !LANGUAGES.contains(&name) => {
                format!("this file is in Racket's language `{name}`, which Thence cannot run")
            }
            _ => error.to_string(),
        };
        let advice = match &error.fault {
            Fault::UnknownSyntax(token) => dialects::advice_for_notation(token),
            _ => None,
        };
        Diagnostic::error(message).at(self.span(error.place.clone())).help(advice)
    }

    /// `after` is where the last complete form ended.
    fn explain(&mut self, error: &ReadError, after: usize) -> Diagnostic {
        if let Some(cause) = self.garbling(error.place.start) {
            return cause;
        }
        let span = self.span(error.place.clone());
        match &error.fault {
            Fault::Unclosed { closers } => self.unclosed(span, closers, after),
            Fault::WrongCloser { opener, .. } => Diagnostic::error(error.to_string())
                .at(span)
                .label(self.span(opener.clone()), "to close this"),
            Fault::Unterminated(_) => Diagnostic::error(error.to_string()).label(span, "it starts here"),
            _ => match self.file.undecodable_in(&error.place) {
                Some(at) => self.undecodable(at),
                None => self.plain(error),
            },
        }
    }

    /// Damage before `end` that makes nonsense of the text after it.
    fn garbling(&self, end: usize) -> Option<Diagnostic> {
        if let Some(at) = self.file.text.find("\x1b[").filter(|&at| at <= end) {
            let message = "this text has a terminal's colour codes in it";
            return Some(Diagnostic::error(message).at(self.span(at..at + 2)));
        }
        let (at, quote) = self.half_typographic_string(end)?;
        let error = ReadError { fault: Fault::TypographicQuote(quote), place: at..at + quote.len_utf8() };
        Some(self.plain(&error))
    }

    /// A string that ends in a typographic quote runs on, and turns the rest of the file inside out.
    /// This finds the first line that may have one, if it starts by `end`.
    fn half_typographic_string(&self, end: usize) -> Option<(usize, char)> {
        let mut lines = (0..=self.file.line_of(end)).map(|line| self.file.line(line));
        lines.find_map(|line| {
            let text = &self.file.text[line.clone()];
            let (before, after) = text.rsplit_once('"').filter(|(before, _)| !before.contains(';'))?;
            let (at, quote) = after.char_indices().find(|&(_, c)| c == '”' || c == '“')?;
            let is_open =
                before.matches('"').count() % 2 == 0 && !after[at..].trim_start_matches(quote).contains('”');
            is_open.then_some((line.start + before.len() + 1 + at, quote))
        })
    }

    /// A list that lacks its closer takes its parent's, so the reader blames an outer list. The text is
    /// read again with the closers added, to find the list that swallowed what was not indented under it.
    fn unclosed(&mut self, innermost: Span, closers: &str, after: usize) -> Diagnostic {
        let mark = self.forms.mark();
        let closed = format!("{}\n{closers}", self.file.text);
        let _ = Reader::default()
            .read(&mut Text::new(&closed, after), &mut Parser::new(self.forms, self.file, self.source));
        let items = self
            .forms
            .since(mark)
            .filter_map(|list| Some((self.forms.span(list), self.forms.span(self.forms.pair(list)?.0))));
        // A list is better evidence than an atom, which is often lined up carelessly.
        let is_list = |item: &Span| self.file.text[item.start as usize..].starts_with(['(', '[']);
        let swallowed = items.filter(|&(list, item)| self.is_outdented(list, item));
        let message = |opener: Span| {
            let opened = self.file.text[opener.start as usize..].starts_with('[');
            format!("this form lacks its closing `{}`", if opened { ']' } else { ')' })
        };
        match swallowed.min_by_key(|(_, item)| (!is_list(item), item.start)) {
            Some((list, item)) => Diagnostic::error(message(list))
                .label(Span { end: list.start + 1, ..list }, "opened here")
                .label(Span { end: item.start + 1, ..item }, "by its indentation, it should end before this"),
            None => {
                Diagnostic::error(message(innermost)).label(innermost, "still open at the end of the file")
            }
        }
    }

    /// Whether `item` starts a line that is indented no further than the line on which `list` opens.
    fn is_outdented(&self, list: Span, item: Span) -> bool {
        let text = &self.file.text;
        let [outer, inner] = [list, item].map(|span| self.file.line(self.file.line_of(span.start as usize)));
        let indentation = |line: Range<usize>| &text[line.start..line.end - text[line].trim_start().len()];
        let width = |blanks: &str| {
            blanks.chars().fold(0, |width, c| if c == '\t' { (width | 7) + 1 } else { width + 1 })
        };
        outer != inner
            && text[list.start as usize..].starts_with(['(', '['])
            && text[item.start as usize..].starts_with(|c: char| c.is_ascii())
            && inner.start + indentation(inner.clone()).len() == item.start as usize
            && width(indentation(inner)) <= width(indentation(outer))
    }
}

/// The languages of Racket that Thence can run.
const LANGUAGES: [&str; 4] = ["sicp", "r5rs", "r6rs", "r7rs"];

/// The language that a `#lang` line selects and the end of its name, if only comments come before it.
fn language_line(text: &str) -> Option<(&'static str, usize)> {
    let mut rest = text.trim_start();
    while rest.starts_with(';') || rest.starts_with("#!/") || rest.starts_with("#! ") {
        rest = rest.split_once('\n')?.1.trim_start();
    }
    let rest = rest.strip_prefix("#lang ")?.trim_start_matches(' ');
    let rest = rest.strip_prefix("planet neil/").unwrap_or(rest);
    let name = rest.split(char::is_whitespace).next()?;
    let language = LANGUAGES.into_iter().find(|&known| known == name)?;
    Some((language, text.len() - rest.len() + name.len()))
}

impl Builder for Parser<'_> {
    type Datum = Syntax;
    /// The place of bytes that are not text.
    type Error = usize;

    fn atom(&mut self, atom: Atom<'_>, place: Range<usize>) -> Result<Syntax, usize> {
        if !matches!(atom, Atom::Bytevector(_))
            && let Some(at) = self.file.undecodable_in(&place)
        {
            return Err(at);
        }
        let span = self.span(place);
        let datum = match atom {
            Atom::Symbol(name) => {
                let name = self.forms.intern(name);
                return Ok(self.forms.add(Form::Identifier(Id::plain(name)), span));
            }
            Atom::Boolean(truth) => Datum::Boolean(truth),
            Atom::Integer(n) => Datum::Fixnum(n),
            Atom::Number(number) => Datum::Number(number),
            Atom::Eof => Datum::Eof,
            Atom::Unspecified => Datum::Unspecified,
            Atom::Char(c) => Datum::Char(c),
            Atom::String(text) => Datum::String(text.to_owned()),
            Atom::Bytevector(bytes) => Datum::Bytevector(bytes.to_vec()),
        };
        Ok(self.forms.constant(datum, span))
    }

    fn list(&mut self, items: &[Syntax], tail: Option<Syntax>, place: Range<usize>) -> Result<Syntax, usize> {
        Ok(self.forms.list_onto(items, tail.unwrap_or(Syntax::NULL), self.span(place)))
    }

    fn vector(&mut self, items: &[Syntax], place: Range<usize>) -> Result<Syntax, usize> {
        let list = self.list(items, None, place.clone())?;
        Ok(self.forms.add(Form::Vector(list), self.span(place)))
    }

    fn refill(&mut self, container: Syntax, items: &[Syntax], tail: Option<Syntax>) {
        self.forms.refill(container, items, tail);
    }

    fn tolerate(&mut self, error: ReadError) -> Result<(), ReadError> {
        let is_garbled =
            self.garbling(error.place.start).is_some() || self.file.undecodable_in(&error.place).is_some();
        if is_garbled || self.errors.len() == MAX_ERRORS {
            return Err(error);
        }
        self.errors.push(Diagnostic { from_reader: true, ..self.plain(&error) });
        Ok(())
    }
}
