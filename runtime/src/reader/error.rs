//! What can be wrong with the text of a datum.

use std::fmt;
use std::ops::Range;

use crate::number::NumberError;

/// Why reading stopped.
#[derive(Debug)]
pub enum Stop<E> {
    Syntax(ReadError),
    Builder(E),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    pub fault: Fault,
    pub place: Range<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The input ends inside a list. `closers` would close all that is open.
    Unclosed {
        closers: String,
    },
    /// The input ends inside a string, a comment or the like, which is named.
    Unterminated(&'static str),
    EndsBeforeDatum,
    NoDatumFollows,
    NothingToClose(char),
    WrongCloser {
        expected: char,
        found: char,
        opener: Range<usize>,
    },
    MisplacedDot,
    NoTail,
    AfterTail,
    UnknownLabel(u64),
    EmptyCycle,
    UnknownCharacter(String),
    UnknownEscape(String),
    UnknownSyntax(String),
    BadNumber(String, NumberError),
    NotAByte,
    TypographicQuote(char),
}

impl Fault {
    #[cold]
    pub(super) fn at(self, place: Range<usize>) -> ReadError {
        ReadError { fault: self, place }
    }

    /// Whether the lexer has passed the whole of one bad token, so that what follows can still be trusted.
    pub(super) fn is_within_token(&self) -> bool {
        use Fault::*;
        matches!(self, UnknownCharacter(_) | UnknownEscape(_) | UnknownSyntax(_) | BadNumber(..) | NotAByte)
    }

    /// Whether more input could make the text right.
    pub fn is_incomplete(&self) -> bool {
        matches!(self, Fault::Unclosed { .. } | Fault::Unterminated(_) | Fault::EndsBeforeDatum)
    }
}

impl<E> From<ReadError> for Stop<E> {
    fn from(error: ReadError) -> Stop<E> {
        Stop::Syntax(error)
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.fault {
            Fault::Unclosed { closers } => {
                write!(f, "the input ends inside a list, with no closing `{}`", &closers[..1])
            }
            Fault::Unterminated(what) => write!(f, "the input ends inside {what}"),
            Fault::EndsBeforeDatum => write!(f, "the input ends where a datum should follow"),
            Fault::NoDatumFollows => write!(f, "a datum should follow this prefix"),
            Fault::NothingToClose(found) => write!(f, "this `{found}` closes nothing"),
            Fault::WrongCloser { expected, found, .. } => write!(f, "expected `{expected}`, found `{found}`"),
            Fault::MisplacedDot => {
                write!(f, "a dot may only stand before the last of several items in a list")
            }
            Fault::NoTail => write!(f, "a datum should follow the dot"),
            Fault::AfterTail => write!(f, "only one datum may follow a dot"),
            Fault::UnknownLabel(label) => write!(f, "no `#{label}=` comes before `#{label}#`"),
            Fault::EmptyCycle => write!(f, "this label stands for nothing but itself"),
            Fault::UnknownCharacter(name) => write!(f, "there is no character `#\\{}`", Brief(name)),
            Fault::UnknownEscape(text) => write!(f, "`\\{}` is not an escape sequence", Brief(text)),
            Fault::UnknownSyntax(text) => write!(f, "`{}` is not Scheme syntax", Brief(text)),
            Fault::BadNumber(text, error) => write!(f, "the number `{}` has no value: {error}", Brief(text)),
            Fault::NotAByte => write!(f, "a bytevector holds only exact integers from 0 to 255"),
            Fault::TypographicQuote(found) => {
                let meant = if matches!(found, '‘' | '’' | '‚') { '\'' } else { '"' };
                write!(f, "found the typographic quote `{found}` where Scheme needs a plain `{meant}`")
            }
        }
    }
}

/// Text that is cut short if it is long.
struct Brief<'a>(&'a str);

impl fmt::Display for Brief<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.char_indices().nth(40) {
            Some((end, _)) => write!(f, "{}…", &self.0[..end]),
            None => f.write_str(self.0),
        }
    }
}
