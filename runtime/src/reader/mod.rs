//! The reader: characters to data, for source files and for `read` alike.
//!
//! It is generic over where characters come from ([`Source`]) and over what it makes of them
//! ([`Builder`]). It looks one character ahead and consumes nothing past the datum. Open lists are
//! kept on a stack of its own, so nesting is limited by memory alone.

mod error;
mod labels;
mod outline;
#[cfg(test)]
mod tests;
mod token;

use std::ops::Range;

use smallvec::SmallVec;

pub use error::{Fault, ReadError, Stop};
use labels::{Item, Labels};
pub use outline::{Extent, Piece};
pub use token::{CHARACTER_NAMES, is_bare_symbol};
use token::{Lexer, Token};

use crate::number::Number;

/// A stream of characters. One that can fail keeps its error, and pretends to have ended.
pub trait Source {
    fn peek(&mut self) -> Option<char>;

    /// Consumes the character that `peek` has just returned.
    fn advance(&mut self);

    /// Consumes some of the wanted characters that come next, or none. It is only a short cut.
    fn take_run(&mut self, _wanted: impl Fn(char) -> bool) -> &str {
        ""
    }

    /// Says whether a comment is being passed, in which bytes need not be characters.
    fn set_in_comment(&mut self, _: bool) {}

    /// Where the next character starts, in any unit. The reader only hands it on.
    fn position(&self) -> usize;
}

/// How many wanted ASCII characters some bytes start with.
#[inline]
pub(crate) fn ascii_run(bytes: &[u8], wanted: impl Fn(char) -> bool) -> usize {
    bytes.iter().position(|&byte| !byte.is_ascii() || !wanted(byte.into())).unwrap_or(bytes.len())
}

/// Text in memory, with positions in bytes.
pub struct Text<'a> {
    text: &'a str,
    position: usize,
}

impl<'a> Text<'a> {
    pub fn new(text: &'a str, position: usize) -> Text<'a> {
        Text { text, position }
    }
}

impl Source for Text<'_> {
    #[inline]
    fn peek(&mut self) -> Option<char> {
        match *self.text.as_bytes().get(self.position)? {
            ascii @ ..0x80 => Some(ascii.into()),
            _ => self.text[self.position..].chars().next(),
        }
    }

    #[inline]
    fn advance(&mut self) {
        self.position += self.peek().map_or(0, char::len_utf8);
    }

    #[inline]
    fn take_run(&mut self, wanted: impl Fn(char) -> bool) -> &str {
        let start = self.position;
        self.position += ascii_run(&self.text.as_bytes()[start..], wanted);
        &self.text[start..self.position]
    }

    fn position(&self) -> usize {
        self.position
    }
}

/// A datum that contains no other.
#[derive(Debug)]
pub enum Atom<'a> {
    Boolean(bool),
    /// A short decimal integer, which may still be too large for a fixnum. Others come as `Number`.
    Integer(i64),
    Number(Number),
    Char(char),
    Symbol(&'a str),
    String(&'a str),
    Bytevector(&'a [u8]),
    /// `#!eof` and `#!void`.
    Eof,
    Unspecified,
}

/// What the reader makes. A datum must stay valid until [`Reader::read`] returns.
pub trait Builder {
    type Datum: Copy;
    type Error;

    fn atom(&mut self, atom: Atom<'_>, place: Range<usize>) -> Result<Self::Datum, Self::Error>;

    /// A list, which is proper if it has no `tail`. One with a tail has items.
    fn list(
        &mut self,
        items: &[Self::Datum],
        tail: Option<Self::Datum>,
        place: Range<usize>,
    ) -> Result<Self::Datum, Self::Error>;

    fn vector(&mut self, items: &[Self::Datum], place: Range<usize>) -> Result<Self::Datum, Self::Error>;

    /// Ties a cycle: overwrites the parts of a list or vector that was made with as many.
    fn refill(&mut self, container: Self::Datum, items: &[Self::Datum], tail: Option<Self::Datum>);

    /// Hears of a fault that leaves the nesting clear. If it accepts that, reading goes on with `#f` for a
    /// faulty token, and without a misplaced dot.
    fn tolerate(&mut self, error: ReadError) -> Result<(), ReadError> {
        Err(error)
    }
}

/// What lasts from one datum to the next.
#[derive(Default)]
pub struct Reader {
    /// Set by `#!fold-case`, and cleared by `#!no-fold-case`.
    pub fold_case: bool,
    text: String,
}

impl Reader {
    pub fn new(fold_case: bool) -> Reader {
        Reader { fold_case, text: String::new() }
    }

    /// As a new one, but it keeps the memory of a short token.
    #[inline]
    pub(crate) fn reset(&mut self) {
        self.fold_case = false;
    }

    /// The next datum, or `None` if only white space and comments are left.
    pub fn read<B: Builder>(
        &mut self,
        source: &mut impl Source,
        builder: &mut B,
    ) -> Result<Option<B::Datum>, Stop<B::Error>> {
        let mut lexer = Lexer { source, text: &mut self.text, fold_case: &mut self.fold_case };
        let mut parser =
            Parser { builder, open: SmallVec::new(), items: SmallVec::new(), labels: Labels::default() };
        loop {
            let (token, place) = match lexer.next() {
                Ok(token) => token,
                Err(error) if error.fault.is_within_token() => parser.stand_in(error)?,
                Err(error) => return Err(error.into()),
            };
            if matches!(token, Token::End) {
                return parser.unfinished().map_or(Ok(None), |error| Err(error.into()));
            }
            if let Some(item) = parser.shift(token, place.clone())?
                && let Some(datum) = parser.reduce(item, place)?
            {
                parser.labels.tie(parser.builder);
                return Ok(Some(datum));
            }
        }
    }
}

/// A datum that has begun and not ended.
struct Open<D> {
    shape: Shape<D>,
    place: Range<usize>,
    /// Where its parts begin on the stack of items.
    base: usize,
}

enum Shape<D> {
    /// `dot` is the number of items on the stack when the dot was read.
    List {
        closer: char,
        dot: Option<usize>,
    },
    Vector,
    Abbreviation(D),
    Label(usize),
    Comment,
}

struct Parser<'a, B: Builder> {
    builder: &'a mut B,
    open: SmallVec<[Open<B::Datum>; 8]>,
    items: SmallVec<[B::Datum; 32]>,
    labels: Labels<B::Datum>,
}

type Parsed<T, B> = Result<T, Stop<<B as Builder>::Error>>;

impl<B: Builder> Parser<'_, B> {
    /// Takes in a token, and gives the datum that it completes.
    #[inline]
    fn shift(&mut self, token: Token<'_>, place: Range<usize>) -> Parsed<Option<Item<B::Datum>>, B> {
        let shape = match token {
            Token::Atom(atom) => return Ok(Some(Item::Done(self.atom(atom, place)?))),
            Token::Bytes(bytes) => return Ok(Some(Item::Done(self.atom(Atom::Bytevector(&bytes), place)?))),
            Token::Close(closer) => return self.close(closer, place).map(|datum| Some(Item::Done(datum))),
            Token::Reference(label) => {
                if let Some(item) = self.labels.find(label) {
                    return Ok(Some(item));
                }
                let (token, place) = self.stand_in(Fault::UnknownLabel(label).at(place))?;
                return self.shift(token, place);
            }
            Token::Dot => return self.dot(place).map(|()| None),
            Token::End => return Ok(None),
            Token::Open(closer) => Shape::List { closer, dot: None },
            Token::OpenVector => Shape::Vector,
            Token::Abbreviation(name) => Shape::Abbreviation(self.atom(Atom::Symbol(name), place.clone())?),
            Token::Label(label) => Shape::Label(self.labels.begin(label)),
            Token::Comment => Shape::Comment,
        };
        self.open.push(Open { shape, place, base: self.items.len() });
        Ok(None)
    }

    #[cold]
    fn stand_in(&mut self, error: ReadError) -> Parsed<(Token<'static>, Range<usize>), B> {
        let place = error.place.clone();
        self.builder.tolerate(error)?;
        Ok((Token::Atom(Atom::Boolean(false)), place))
    }

    /// Hands a finished datum to whatever waits for it, and returns it if nothing does.
    #[inline]
    fn reduce(&mut self, mut item: Item<B::Datum>, last: Range<usize>) -> Parsed<Option<B::Datum>, B> {
        loop {
            let Some(open) = self.open.last_mut() else {
                return item.done().map(Some).ok_or(Fault::EmptyCycle.at(last).into());
            };
            let (base, place) = (open.base, open.place.start..last.end);
            match open.shape {
                Shape::List { dot: Some(dot), closer } if self.items.len() > dot => {
                    self.builder.tolerate(Fault::AfterTail.at(last.clone()))?;
                    open.shape = Shape::List { dot: None, closer };
                    continue;
                }
                Shape::List { .. } | Shape::Vector => return self.push(item, last).map(|()| None),
                Shape::Comment => {
                    self.open.pop();
                    return Ok(None);
                }
                Shape::Abbreviation(keyword) => {
                    self.items.push(keyword);
                    self.push(item, last.clone())?;
                    let list = self.builder.list(&self.items[base..], None, place).map_err(Stop::Builder)?;
                    item = Item::Done(self.pop_parts(list, base, false));
                }
                Shape::Label(label) => self.labels.end(label, item).ok_or(Fault::EmptyCycle.at(place))?,
            }
            self.open.pop();
        }
    }

    #[inline]
    fn atom(&mut self, atom: Atom<'_>, place: Range<usize>) -> Parsed<B::Datum, B> {
        self.builder.atom(atom, place).map_err(Stop::Builder)
    }

    #[inline]
    fn push(&mut self, item: Item<B::Datum>, place: Range<usize>) -> Parsed<(), B> {
        let datum = match item {
            Item::Done(datum) => datum,
            Item::Pending(label) => {
                self.labels.leave_hole(self.items.len(), label);
                self.atom(Atom::Boolean(false), place)?
            }
        };
        self.items.push(datum);
        Ok(())
    }

    fn pop_parts(&mut self, container: B::Datum, base: usize, dotted: bool) -> B::Datum {
        self.labels.claim_holes(container, &self.items, base, dotted);
        self.items.truncate(base);
        container
    }

    fn dot(&mut self, place: Range<usize>) -> Parsed<(), B> {
        match self.open.last_mut() {
            Some(Open { shape: Shape::List { dot: dot @ None, .. }, base, .. })
                if self.items.len() > *base =>
            {
                *dot = Some(self.items.len());
                Ok(())
            }
            _ => Ok(self.builder.tolerate(Fault::MisplacedDot.at(place))?),
        }
    }

    fn close(&mut self, found: char, last: Range<usize>) -> Parsed<B::Datum, B> {
        let open = self.open.pop().ok_or(Fault::NothingToClose(found).at(last.clone()))?;
        let expected = open.closer().ok_or(Fault::NoDatumFollows.at(open.place.clone()))?;
        if found != expected {
            return Err(Fault::WrongCloser { expected, found, opener: open.place }.at(last).into());
        }
        let (parts, place) = (&self.items[open.base..], open.place.start..last.end);
        let (made, dotted) = match open.shape {
            Shape::List { dot: None, .. } => (self.builder.list(parts, None, place), false),
            Shape::List { dot: Some(dot), .. } => {
                let (items, tail) = parts.split_at(dot - open.base);
                if tail.is_empty() {
                    self.builder.tolerate(Fault::NoTail.at(last))?;
                }
                (self.builder.list(items, tail.first().copied(), place), !tail.is_empty())
            }
            _ => (self.builder.vector(parts, place), false),
        };
        Ok(self.pop_parts(made.map_err(Stop::Builder)?, open.base, dotted))
    }

    /// The error, if the input may not end here.
    fn unfinished(&self) -> Option<ReadError> {
        let closers = self.open.iter().rev().filter_map(Open::closer).collect();
        Some(match self.open.iter().rfind(|open| open.closer().is_some()) {
            Some(open) => Fault::Unclosed { closers }.at(open.place.clone()),
            None => Fault::EndsBeforeDatum.at(self.open.last()?.place.clone()),
        })
    }
}

impl<D> Open<D> {
    fn closer(&self) -> Option<char> {
        match self.shape {
            Shape::List { closer, .. } => Some(closer),
            Shape::Vector => Some(')'),
            _ => None,
        }
    }
}
