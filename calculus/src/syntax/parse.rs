//! Recursive descent over both notations.
//!
//! ~~~text
//! term    ::= operand+ | (C | A | callcc | reset) operand+          application groups to the left
//! operand ::= name | (term) | (lambda (name) operand) | λ name+ . term | shift name operand | shift name . term
//! ~~~
//!
//! The papers write `λxy.M` for `λx.λy.M`, and people write `λacc.M` for one variable. The body tells the
//! two apart, by using the word or one of its letters. If it uses neither, the text is refused.

use std::ops::Range;
use std::str::FromStr;

use super::SyntaxError;
use super::lex::{Token, letters, token_at};
use crate::{Operator, Term, Var, app, callcc, deep, lam, shift, var};

/// A term that remembers where its parts were written.
pub struct Parsed {
    pub term: Term,
    spans: Vec<(Term, Range<usize>)>,
}

impl Parsed {
    /// The bytes that `subterm` was read from, if it is a part of this very term.
    pub fn span_of(&self, subterm: &Term) -> Option<Range<usize>> {
        self.spans.iter().rfind(|(term, _)| term.is(subterm)).map(|(_, span)| span.clone())
    }
}

pub fn parse(text: &str) -> Result<Parsed, SyntaxError> {
    let (token, span) = token_at(text, 0)?;
    let mut parser = Parser { text, token, span, consumed: 0, spans: Vec::new() };
    let term = parser.term()?;
    match parser.token {
        Token::End => Ok(Parsed { term, spans: parser.spans }),
        _ => Err(SyntaxError::new(parser.span, "this `)` closes nothing")),
    }
}

impl FromStr for Term {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Term, SyntaxError> {
        parse(text).map(|parsed| parsed.term)
    }
}

struct Parser<'a> {
    text: &'a str,
    token: Token<'a>,
    span: Range<usize>,
    /// Where the token before this one ended.
    consumed: usize,
    spans: Vec<(Term, Range<usize>)>,
}

impl<'a> Parser<'a> {
    /// Reads up to a `)` or the end of the text.
    fn term(&mut self) -> Result<Term, SyntaxError> {
        let start = self.span.start;
        let mut term = match self.token {
            Token::Control(operator) if operator != Operator::Shift => {
                self.advance()?;
                let body = self.operand()?;
                self.placed(start, operator.of(body))
            }
            _ => self.operand()?,
        };
        while !matches!(self.token, Token::Close | Token::End) {
            let operand = self.operand()?;
            term = self.placed(start, app(term, operand));
        }
        Ok(term)
    }

    fn operand(&mut self) -> Result<Term, SyntaxError> {
        let start = self.span.start;
        let term = match self.token {
            Token::Name(_) => var(self.name()?),
            Token::Open => deep(|| self.parenthesized())?,
            Token::Binder => deep(|| self.paper_lambda())?,
            Token::Lambda => return Err(self.error("`lambda` is reserved, for `(lambda (x) M)`")),
            Token::Control(Operator::Shift) => deep(|| self.shift())?,
            // As in Scheme, where it is a procedure.
            Token::Control(Operator::Callcc) => {
                let f = Var::fresh("f");
                self.advance().map(|_| lam(f, callcc(f)))?
            }
            Token::Control(operator) => {
                return Err(self.error(format!("`{0}` is reserved, for `({0} M)`", operator.name())));
            }
            Token::Close | Token::Dot | Token::End => return Err(self.expected("a term")),
        };
        Ok(self.placed(start, term))
    }

    fn parenthesized(&mut self) -> Result<Term, SyntaxError> {
        let open = self.span.clone();
        self.advance()?;
        let term = if self.token == Token::Lambda { self.scheme_lambda()? } else { self.term()? };
        if self.token == Token::End {
            return Err(SyntaxError::new(open, "this `(` is never closed"));
        }
        self.expect(Token::Close, "`)`, since a `lambda` has exactly one body")?;
        Ok(term)
    }

    fn scheme_lambda(&mut self) -> Result<Term, SyntaxError> {
        self.advance()?;
        self.expect(Token::Open, "a parameter in parentheses, as in `(lambda (x) M)`")?;
        let x = self.name()?;
        self.expect(Token::Close, "`)`, since a `lambda` has exactly one parameter")?;
        Ok(lam(x, self.operand()?))
    }

    fn shift(&mut self) -> Result<Term, SyntaxError> {
        self.advance()?;
        let k = self.name()?;
        let body =
            if self.token == Token::Dot { self.advance().and_then(|_| self.term()) } else { self.operand() };
        Ok(shift(k, body?))
    }

    fn paper_lambda(&mut self) -> Result<Term, SyntaxError> {
        let start = self.span.start;
        self.advance()?;
        let first = self.span.clone();
        let mut parameters = vec![self.name()?];
        while let Token::Name(_) = self.token {
            parameters.push(self.name()?);
        }
        self.expect(Token::Dot, "`.` after the parameters, as in `λx.M`")?;
        let body = self.term()?;
        if let [word] = parameters[..] {
            parameters = spell_out(word, &body).ok_or_else(|| ambiguous(word, first))?;
        }
        Ok(parameters.into_iter().rev().fold(body, |body, x| self.placed(start, lam(x, body))))
    }

    fn name(&mut self) -> Result<Var, SyntaxError> {
        let Token::Name(name) = self.token else { return Err(self.expected("a variable")) };
        self.advance()?;
        Ok(Var::named(name))
    }

    fn expect(&mut self, token: Token, what: &str) -> Result<Token<'a>, SyntaxError> {
        if self.token == token { self.advance() } else { Err(self.expected(what)) }
    }

    fn advance(&mut self) -> Result<Token<'a>, SyntaxError> {
        let passed = self.token;
        self.consumed = self.span.end;
        (self.token, self.span) = token_at(self.text, self.consumed)?;
        Ok(passed)
    }

    /// Notes that `term` runs from `start` to the last token read.
    fn placed(&mut self, start: usize, term: Term) -> Term {
        self.spans.push((term.clone(), start..self.consumed));
        term
    }

    fn expected(&self, what: &str) -> SyntaxError {
        let found = &self.text[self.span.clone()];
        self.error(match self.token {
            Token::End => format!("the text ends here; expected {what}"),
            Token::Lambda | Token::Control(_) => {
                format!("`{found}` is reserved; expected {what}")
            }
            _ => format!("expected {what}"),
        })
    }

    fn error(&self, message: impl Into<String>) -> SyntaxError {
        SyntaxError::new(self.span.clone(), message)
    }
}

/// The variables that `λword.body` binds, unless the body leaves that in doubt.
fn spell_out(word: Var, body: &Term) -> Option<Vec<Var>> {
    match letters(word.name()) {
        Some(letters) if !body.has_free(word) => {
            let letters: Vec<Var> = letters.into_iter().map(Var::named).collect();
            letters.iter().any(|&x| body.has_free(x)).then_some(letters)
        }
        _ => Some(vec![word]),
    }
}

fn ambiguous(word: Var, span: Range<usize>) -> SyntaxError {
    let name = word.name();
    let spaced = letters(name).unwrap_or_default().join(" ");
    let message =
        format!("`{name}` is unused, so it may be one variable or several; write `λ_.` or `λ{spaced}.`");
    SyntaxError::new(span, message)
}
