//! The brackets of a text, for those who must know where a datum ends before they read it.
//!
//! A faulty token counts as an atom, so a datum with a mistake in it still ends where it was meant to.

use std::ops::Range;

use super::token::{Lexer, Token};
use super::{Atom, Reader, Source};

/// A token, by what it does to the nesting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece {
    Open,
    Close,
    /// A quotation mark or a label, which belongs to the next datum.
    Prefix,
    /// `#;`
    Comment,
    Symbol,
    Constant,
    /// A string, a block comment or the like, in which the text ends.
    Unterminated,
}

/// How far a text goes towards its next datum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Nothing,
    Part,
    Whole,
}

impl Reader {
    pub fn piece(&mut self, source: &mut impl Source) -> Option<(Piece, Range<usize>)> {
        let mut lexer = Lexer { source, text: &mut self.text, fold_case: &mut self.fold_case };
        Some(match lexer.next() {
            Ok((Token::End, _)) => return None,
            Ok((Token::Open(_) | Token::OpenVector, place)) => (Piece::Open, place),
            Ok((Token::Close(_), place)) => (Piece::Close, place),
            Ok((Token::Abbreviation(_) | Token::Label(_), place)) => (Piece::Prefix, place),
            Ok((Token::Comment, place)) => (Piece::Comment, place),
            Ok((Token::Atom(Atom::Symbol(_)), place)) => (Piece::Symbol, place),
            Ok((_, place)) => (Piece::Constant, place),
            Err(error) if error.fault.is_incomplete() => (Piece::Unterminated, error.place),
            Err(error) => (Piece::Constant, error.place),
        })
    }

    /// Passes over the next datum.
    pub fn skip(&mut self, source: &mut impl Source) -> Extent {
        let (mut depth, mut comments, mut prefixed) = (0_usize, 0_usize, false);
        while let Some((piece, _)) = self.piece(source) {
            match piece {
                Piece::Unterminated => return Extent::Part,
                Piece::Open => depth += 1,
                Piece::Close if depth > 1 => depth -= 1,
                Piece::Prefix => prefixed |= comments == 0,
                Piece::Comment => comments += usize::from(depth == 0),
                Piece::Symbol | Piece::Constant if depth > 0 => {}
                _ if comments == 0 => return Extent::Whole,
                _ => (depth, comments) = (0, comments - 1),
            }
        }
        if depth > 0 || comments > 0 || prefixed { Extent::Part } else { Extent::Nothing }
    }
}
