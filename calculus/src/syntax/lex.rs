//! The tokens of both notations. A `;` starts a comment that runs to the end of the line.

use std::ops::Range;

use super::SyntaxError;
use crate::Operator;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Open,
    Close,
    /// `λ` or `\`
    Binder,
    Dot,
    /// The word `lambda`
    Lambda,
    Control(Operator),
    Name(&'a str),
    End,
}

/// The first token at or after byte `from`.
pub(super) fn token_at(text: &str, from: usize) -> Result<(Token<'_>, Range<usize>), SyntaxError> {
    let mut rest = text[from..].trim_start();
    while rest.starts_with(';') {
        rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_start();
    }
    let Some(first) = rest.chars().next() else { return Ok((Token::End, from..from)) };
    let start = text.len() - rest.len();
    let span = start..start + first.len_utf8();
    match first {
        '(' => Ok((Token::Open, span)),
        ')' => Ok((Token::Close, span)),
        'λ' | '\\' => Ok((Token::Binder, span)),
        '.' => Ok((Token::Dot, span)),
        _ if is_constituent(first) && first != '\'' => {
            let name = &rest[..rest.find(|c| !is_constituent(c)).unwrap_or(rest.len())];
            Ok((word(name), start..start + name.len()))
        }
        _ => Err(SyntaxError::new(span, format!("{first:?} has no meaning in a term"))),
    }
}

fn word(text: &str) -> Token<'_> {
    match text {
        "lambda" => Token::Lambda,
        _ => Operator::ALL
            .into_iter()
            .find(|operator| operator.name() == text)
            .map_or(Token::Name(text), Token::Control),
    }
}

fn is_constituent(c: char) -> bool {
    !c.is_whitespace() && !c.is_control() && !"()λ\\.;[]{}⟨⟩\"`,#|".contains(c)
}

/// The variables that `name` would stand for in the papers' `λxy.M`, if there are several. Each is a letter
/// with any digits and primes that follow it.
pub(super) fn letters(name: &str) -> Option<Vec<&str>> {
    let mut letters = Vec::new();
    let mut rest = name;
    while !rest.is_empty() {
        let after = rest.strip_prefix(char::is_alphabetic)?;
        let after = after.trim_start_matches(|c: char| c.is_numeric() || matches!(c, '\'' | '′'));
        let Token::Name(letter) = word(&rest[..rest.len() - after.len()]) else { return None };
        letters.push(letter);
        rest = after;
    }
    (letters.len() > 1).then_some(letters)
}
