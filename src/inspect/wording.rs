//! Words a remark in the names that the user has at its place.

use thence_frontend::Sources;
use thence_opt::{Mention, Piece};
use thence_runtime::{Span, Symbol};

/// A longer expression is quoted by its first word.
const LONGEST_QUOTATION: usize = 32;
/// A name is looked for within so many bytes of the start of a place.
const SIGHT: usize = 1000;

pub struct Wording<'a> {
    pub sources: &'a Sources,
    /// Where the remark is shown.
    pub span: Span,
    /// Whether it says that it is about the inside of a built-in procedure, whose names it may then use.
    pub is_inside_library: bool,
    /// Whether it tells of a rewrite, and not of a cost.
    pub is_rewrite: bool,
}

impl Wording<'_> {
    /// Also returns whether the message says little: it speaks of a value that has no name, or of two
    /// copies of one variable.
    pub fn message(&self, pieces: &[Piece]) -> (String, bool) {
        let mut text = String::new();
        let mut says_little = matches!(pieces, [Piece::Text(before), Piece::Value(it), ..] if before.is_empty() && it.name.is_none());
        for (index, piece) in pieces.iter().enumerate() {
            let (mut words, mention) = match piece {
                Piece::Text(words) => (words.clone(), None),
                Piece::Place(span) => {
                    (self.line(*span).map_or(String::new(), |line| format!(" at {line}")), None)
                }
                Piece::Operator(span) => {
                    let head = span.and_then(|span| head(self.text(span)?));
                    (head.map_or("this".to_owned(), |head| format!("`{head}`")), None)
                }
                Piece::Value(it) => (self.value(it), Some(it)),
                Piece::Procedure(it) => (self.procedure(it), Some(it)),
            };
            // Two things that have one spelling must not read as one, where a clause sets them side by side.
            let clause = text.rsplit(": ").next().unwrap_or_default();
            let is_twin =
                words.starts_with('`') && clause.contains(&words) && !pieces[..index].contains(piece);
            if let Some(it) = mention.filter(|_| is_twin) {
                let is_listed = [", ", " or ", " and "].iter().any(|link| text.ends_with(link));
                let line = it.span.and_then(|span| self.line(span)).filter(|line| !words.ends_with(line));
                says_little |= !is_listed;
                words = match (line, piece) {
                    (Some(line), _) => format!("the {words} of {line}"),
                    _ if is_listed || !self.is_rewrite => format!("another {words}"),
                    (None, Piece::Procedure(_)) => "the procedure of that name".to_owned(),
                    (None, _) => "the value that it is given".to_owned(),
                };
            }
            text += &words;
        }
        (text, says_little)
    }

    /// "line 12", with its file if that is another. None for the remark's own line.
    pub fn line(&self, span: Span) -> Option<String> {
        let line = self.sources.line_number(span).filter(|_| self.sources.is_users(span))?;
        if self.sources.file_id(span.source) != self.sources.file_id(self.span.source) {
            return Some(format!("line {line} of {}", self.sources.locate(span)?.file));
        }
        (Some(line) != self.sources.line_number(self.span)).then(|| format!("line {line}"))
    }

    fn procedure(&self, it: &Mention) -> String {
        match (it.name, it.span.and_then(|span| self.line(span)), it.library) {
            (Some(name), ..) => format!("`{name}`"),
            (None, Some(line), _) => format!("the lambda of {line}"),
            (None, None, Some(library)) => format!("a lambda of `{library}`"),
            (None, ..) if it.span == Some(self.span) => "this lambda".to_owned(),
            (None, ..) if it.span.is_some() => "the lambda on this line".to_owned(),
            (None, ..) => "a lambda".to_owned(),
        }
    }

    fn value(&self, it: &Mention) -> String {
        let line =
            it.span.and_then(|span| self.line(span)).map_or(String::new(), |line| format!(" of {line}"));
        match (it.name, it.library) {
            (Some(name), Some(_)) if self.is_inside_library => format!("`{name}`"),
            (Some(name), None) => format!("`{name}`{}", if self.has(name) { "" } else { &line }),
            (None, _) if let Some(text) = it.span.and_then(|span| self.quotation(span)) => {
                format!("`{text}`{line}")
            }
            (_, Some(library)) if !self.is_inside_library => format!("a value from `{library}`"),
            _ => "a value".to_owned(),
        }
    }

    /// Whether the lines of the remark's place have this name.
    fn has(&self, name: Symbol) -> bool {
        let text = self.sources.text(self.span.source).unwrap_or_default().as_bytes();
        let [start, end] = [self.span.start, self.span.end].map(|offset| text.len().min(offset as usize));
        let in_line = |byte: &&u8| **byte != b'\n';
        let first = start - text[..start].iter().rev().take(SIGHT).take_while(in_line).count();
        let last = end + text[end..].iter().take(SIGHT).take_while(in_line).count();
        let lines = &text[first..last.min(start + SIGHT)];
        lines
            .split(|byte| b"()[]'`,|".contains(byte) || byte.is_ascii_whitespace())
            .any(|word| word == name.name().as_bytes())
    }

    fn text(&self, span: Span) -> Option<&str> {
        let text = self.sources.text(span.source).filter(|_| self.sources.is_users(span))?;
        text.get(span.start as usize..span.end as usize)
    }

    fn quotation(&self, span: Span) -> Option<String> {
        let text = self.text(span)?;
        let is_short = text.len() <= LONGEST_QUOTATION && !text.contains(['\n', '`']);
        if is_short { Some(text.to_owned()) } else { Some(format!("({} …)", head(text)?)) }
    }
}

/// The word with which a form starts.
fn head(form: &str) -> Option<&str> {
    let head =
        form.strip_prefix(['(', '['])?.split(|c: char| c.is_whitespace() || "()[]`".contains(c)).next()?;
    (1..=LONGEST_QUOTATION).contains(&head.len()).then_some(head)
}
