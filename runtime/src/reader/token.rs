//! The lexical syntax of R7RS section 7.1.1, with that of R6RS and `#!` lines.

use std::ops::Range;

use icu_casemap::CaseMapper;

use super::{Atom, Fault, ReadError, Source};
use crate::number::Number;

/// What Chez Scheme reads `#%car` as. The level in `#3%car` is dropped, since all code is safe.
const PRIMITIVE: &str = "$primitive";

pub const CHARACTER_NAMES: &[(&str, char)] = &[
    ("alarm", '\x07'),
    ("backspace", '\x08'),
    ("delete", '\x7f'),
    ("escape", '\x1b'),
    ("newline", '\n'),
    ("null", '\0'),
    ("return", '\r'),
    ("space", ' '),
    ("tab", '\t'),
];

/// Names that other Schemes write, which are read and never written.
const OTHER_CHARACTER_NAMES: &[(&str, char)] = &[
    ("altmode", '\x1b'),
    ("esc", '\x1b'),
    ("linefeed", '\n'),
    ("nul", '\0'),
    ("page", '\x0c'),
    ("rubout", '\x7f'),
    ("vtab", '\x0b'),
];

pub enum Token<'a> {
    Atom(Atom<'a>),
    Bytes(Vec<u8>),
    /// Holds the bracket that will close it.
    Open(char),
    OpenVector,
    Close(char),
    Dot,
    Abbreviation(&'static str),
    Label(u64),
    Reference(u64),
    /// `#;`
    Comment,
    End,
}

pub struct Lexer<'a, S> {
    pub source: &'a mut S,
    pub text: &'a mut String,
    pub fold_case: &'a mut bool,
}

#[inline]
fn is_space(c: char) -> bool {
    // Files that were joined keep their byte-order marks, and old DOS files end in Ctrl-Z.
    c.is_whitespace() || c == '\u{feff}' || c == '\x1a'
}

#[inline]
fn is_delimiter(c: char) -> bool {
    matches!(c, '(' | ')' | '[' | ']' | '"' | ';' | '|') || is_space(c)
}

fn is_typographic_quote(c: char) -> bool {
    matches!(c, '‘' | '’' | '‚' | '“' | '”' | '„')
}

#[inline]
fn may_be_number(text: &str) -> bool {
    text.starts_with(|c| matches!(c, '0'..='9' | '+' | '-' | '.' | '#'))
}

/// Whether `name` reads back as that symbol without vertical bars.
pub fn is_bare_symbol(name: &str) -> bool {
    let odd = |c: char| is_delimiter(c) || c.is_control() || matches!(c, '\'' | '`' | ',' | '\\');
    !(name.is_empty()
        || name == "."
        || name.starts_with(|c| c == '#' || is_typographic_quote(c))
        || name.contains(odd)
        || may_be_number(name) && !matches!(Number::parse(name, 10), Ok(None)))
}

impl<S: Source> Lexer<'_, S> {
    #[inline]
    pub fn next(&mut self) -> Result<(Token<'_>, Range<usize>), ReadError> {
        let (lexeme, start) = loop {
            self.skip_while(is_space);
            let start = self.source.position();
            if let Some(lexeme) = self.lexeme(start)? {
                break (lexeme, start);
            }
        };
        let token = match lexeme {
            Lexeme::Token(token) => token,
            Lexeme::Symbol => Token::Atom(Atom::Symbol(self.text)),
            Lexeme::String => Token::Atom(Atom::String(self.text)),
            Lexeme::OpenBytevector => Token::Bytes(self.bytevector(start)?),
        };
        Ok((token, start..self.source.position()))
    }

    /// The next lexeme, or `None` after a comment or a directive.
    #[inline]
    fn lexeme(&mut self, start: usize) -> Result<Option<Lexeme>, ReadError> {
        let Some(first) = self.take() else { return Ok(Some(Lexeme::Token(Token::End))) };
        self.text.clear();
        let token = match first {
            '(' => Token::Open(')'),
            '[' => Token::Open(']'),
            ')' | ']' => Token::Close(first),
            '\'' => Token::Abbreviation("quote"),
            '`' => Token::Abbreviation("quasiquote"),
            ',' if self.eat('@') => Token::Abbreviation("unquote-splicing"),
            ',' => Token::Abbreviation("unquote"),
            ';' => return Ok(self.skip_line()),
            '#' => return self.after_hash(start),
            '"' => return self.quoted('"', "a string", start).map(|()| Some(Lexeme::String)),
            '|' => return self.quoted('|', "a symbol in bars", start).map(|()| Some(Lexeme::Symbol)),
            _ if is_typographic_quote(first) => return Err(self.fail(Fault::TypographicQuote(first), start)),
            _ => return self.number_or_symbol(first, start).map(Some),
        };
        Ok(Some(Lexeme::Token(token)))
    }

    #[inline]
    fn number_or_symbol(&mut self, first: char, start: usize) -> Result<Lexeme, ReadError> {
        self.text.push(first);
        self.word();
        if self.source.peek() == Some(';') && self.text.contains('\\') {
            return self.escaped_symbol(start);
        }
        if self.source.peek() == Some('|')
            && may_be_number(self.text)
            && Number::parse(self.text, 10).is_ok_and(|it| it.is_some())
        {
            return self.number_with_width(start);
        }
        if self.text == "." {
            return Ok(Lexeme::Token(Token::Dot));
        }
        if let Some(number) = self.number(start)? {
            return Ok(Lexeme::Token(Token::Atom(number)));
        }
        self.fold();
        Ok(Lexeme::Symbol)
    }

    /// The rest of a name that may have escapes of R6RS in it, as `a\x20;b` has.
    #[cold]
    fn escaped_symbol(&mut self, start: usize) -> Result<Lexeme, ReadError> {
        let mut unread = 0;
        while let Some((at, digits)) =
            self.text[unread..].rsplit_once("\\x").map(|(before, it)| (unread + before.len(), it))
            && digits.bytes().all(|byte| byte.is_ascii_hexdigit())
            && self.source.peek() == Some(';')
        {
            let meant = scalar_value(digits)
                .ok_or_else(|| self.fail(Fault::UnknownEscape(format!("x{digits};")), start))?;
            self.text.truncate(at);
            self.text.push(meant);
            unread = self.text.len();
            self.source.advance();
            self.word();
        }
        Ok(Lexeme::Symbol)
    }

    /// R6RS may write the width of a flonum's mantissa after it, as in `1.1|53`. Every flonum has 53 bits.
    #[cold]
    fn number_with_width(&mut self, start: usize) -> Result<Lexeme, ReadError> {
        self.source.advance();
        self.skip_while(|c| c.is_ascii_digit());
        self.text.insert_str(0, "#i");
        self.number(start)?.map(|atom| Lexeme::Token(Token::Atom(atom))).ok_or_else(|| self.unknown(start))
    }

    #[inline]
    fn number(&self, start: usize) -> Result<Option<Atom<'static>>, ReadError> {
        if !may_be_number(self.text) {
            return Ok(None);
        }
        if let Ok(small) = self.text.parse() {
            return Ok(Some(Atom::Integer(small)));
        }
        match Number::parse(self.text, 10) {
            Ok(number) => Ok(number.map(Atom::Number)),
            Err(error) => Err(self.fail(Fault::BadNumber(self.text.clone(), error), start)),
        }
    }

    fn after_hash(&mut self, start: usize) -> Result<Option<Lexeme>, ReadError> {
        let token = if self.eat('(') {
            Token::OpenVector
        } else if self.eat(';') {
            Token::Comment
        } else if self.eat('\'') {
            Token::Abbreviation("syntax")
        } else if self.eat('`') {
            Token::Abbreviation("quasisyntax")
        } else if self.eat(',') {
            Token::Abbreviation(if self.eat('@') { "unsyntax-splicing" } else { "unsyntax" })
        } else if self.eat('%') {
            Token::Abbreviation(PRIMITIVE)
        } else if self.eat('|') {
            return self.block_comment(start).map(|()| None);
        } else if self.eat('\\') {
            Token::Atom(Atom::Char(self.character(start)?))
        } else if self.eat('!') {
            return Ok(self.directive(start)?.map(|atom| Lexeme::Token(Token::Atom(atom))));
        } else if self.eat('{') {
            return self.generated_name(start).map(Some);
        } else if self.source.peek().is_some_and(|c| c.is_ascii_digit()) {
            self.label(start)?
        } else {
            return self.hash_word(start).map(Some);
        };
        Ok(Some(Lexeme::Token(token)))
    }

    fn hash_word(&mut self, start: usize) -> Result<Lexeme, ReadError> {
        self.text.push('#');
        self.word();
        let is = |word: &str| self.text.eq_ignore_ascii_case(word);
        let (truth, falsehood, bytes) =
            (is("#t") || is("#true"), is("#f") || is("#false"), is("#u8") || is("#vu8"));
        if bytes && self.eat('(') {
            return Ok(Lexeme::OpenBytevector);
        }
        if self.text == "#lang" {
            // The rest of the line names a language of Racket, and is no datum.
            let error = self.unknown(start);
            self.skip_line();
            return Err(error);
        }
        let atom = if truth || falsehood { Some(Atom::Boolean(truth)) } else { self.number(start)? };
        atom.map(|atom| Lexeme::Token(Token::Atom(atom))).ok_or_else(|| self.unknown(start))
    }

    fn label(&mut self, start: usize) -> Result<Token<'static>, ReadError> {
        self.text.push('#');
        self.collect_while(|c| c.is_ascii_digit());
        match self.text[1..].parse() {
            Ok(label) if self.eat('=') => Ok(Token::Label(label)),
            Ok(label) if self.eat('#') => Ok(Token::Reference(label)),
            Ok(2 | 3) if self.eat('%') => Ok(Token::Abbreviation(PRIMITIVE)),
            _ => {
                self.word();
                Err(self.unknown(start))
            }
        }
    }

    fn directive(&mut self, start: usize) -> Result<Option<Atom<'static>>, ReadError> {
        if matches!(self.source.peek(), Some('/' | ' ' | '\t')) {
            self.skip_line();
            return Ok(None);
        }
        self.text.push_str("#!");
        self.word();
        match self.text.to_ascii_lowercase().as_str() {
            "#!fold-case" => *self.fold_case = true,
            "#!no-fold-case" => *self.fold_case = false,
            "#!r6rs" | "#!r7rs" | "#!chezscheme" => {}
            "#!eof" => return Ok(Some(Atom::Eof)),
            "#!void" => return Ok(Some(Atom::Unspecified)),
            _ => return Err(self.unknown(start)),
        }
        Ok(None)
    }

    /// Chez Scheme's `#{name unique}`, which is the symbol that `gensym` would spell `name%%unique`.
    fn generated_name(&mut self, start: usize) -> Result<Lexeme, ReadError> {
        for ending in ["%%", ""] {
            self.skip_while(is_space);
            self.collect_while(|c| !is_delimiter(c) && c != '}');
            self.text.push_str(ending);
        }
        if self.text.ends_with("%%") || !self.eat('}') {
            return Err(self.fail(Fault::UnknownSyntax("#{".to_owned()), start));
        }
        Ok(Lexeme::Symbol)
    }

    /// Goes on to the closer after a fault, as [`Lexer::quoted`] does.
    fn bytevector(&mut self, start: usize) -> Result<Vec<u8>, ReadError> {
        let (mut bytes, mut commented, mut depth, mut first_fault) = (Vec::new(), 0_usize, 0_usize, None);
        loop {
            self.skip_while(is_space);
            let at = self.source.position();
            let byte = match self.lexeme(at) {
                Ok(None) => continue,
                Ok(Some(Lexeme::Token(Token::End))) => {
                    return Err(Fault::Unterminated("a bytevector").at(start..start + 1));
                }
                Ok(Some(Lexeme::Token(Token::Open(_) | Token::OpenVector) | Lexeme::OpenBytevector)) => {
                    depth += 1;
                    continue;
                }
                Ok(Some(Lexeme::Token(Token::Close(closer)))) if depth == 0 => {
                    let is_clean = closer == ')' && commented == 0;
                    let fault = first_fault.or_else(|| (!is_clean).then(|| self.fail(Fault::NotAByte, at)));
                    return fault.map_or(Ok(bytes), Err);
                }
                Ok(Some(Lexeme::Token(Token::Close(_)))) => {
                    depth -= 1;
                    None
                }
                Ok(Some(Lexeme::Token(Token::Comment))) => {
                    commented += usize::from(depth == 0);
                    continue;
                }
                Ok(Some(Lexeme::Token(Token::Abbreviation(_) | Token::Label(_)))) if commented > 0 => {
                    continue;
                }
                Ok(Some(Lexeme::Token(Token::Atom(Atom::Integer(n))))) => u8::try_from(n).ok(),
                Ok(Some(Lexeme::Token(Token::Atom(Atom::Number(Number::Integer(n)))))) => {
                    u8::try_from(&n).ok()
                }
                Ok(Some(_)) => None,
                Err(error) if error.fault.is_within_token() => {
                    first_fault.get_or_insert(error);
                    None
                }
                Err(error) => return Err(error),
            };
            match byte {
                _ if depth > 0 => {}
                _ if commented > 0 => commented -= 1,
                Some(byte) => bytes.push(byte),
                None => _ = first_fault.get_or_insert_with(|| self.fail(Fault::NotAByte, at)),
            }
        }
    }

    fn character(&mut self, start: usize) -> Result<char, ReadError> {
        let first = self.take().ok_or_else(|| self.fail(Fault::Unterminated("a character"), start))?;
        if is_delimiter(first) || self.source.peek().is_none_or(is_delimiter) {
            return Ok(first);
        }
        self.text.push(first);
        self.word();
        let mut names = CHARACTER_NAMES.iter().chain(OTHER_CHARACTER_NAMES);
        let named = names.find(|(name, _)| name.eq_ignore_ascii_case(self.text)).map(|&(_, c)| c);
        (named.or_else(|| self.text.strip_prefix(['x', 'X']).and_then(scalar_value)))
            .ok_or_else(|| self.fail(Fault::UnknownCharacter(self.text.clone()), start))
    }

    /// Reads the rest of a string, or of a symbol in bars, into the buffer.
    fn quoted(&mut self, closer: char, what: &'static str, start: usize) -> Result<(), ReadError> {
        let (opener, mut escapes) = (start..self.source.position(), Ok(()));
        loop {
            self.collect_while(|c| c != closer && c != '\\' && c != '\r');
            let at = self.source.position();
            match self.take() {
                None => return Err(Fault::Unterminated(what).at(opener)),
                // Going on to the closer keeps what follows from being taken for a string.
                Some('\\') => escapes = escapes.and(self.escape(at)),
                Some('\r') => {
                    self.eat('\n');
                    self.text.push('\n');
                }
                Some(_) => return escapes,
            }
        }
    }

    fn escape(&mut self, start: usize) -> Result<(), ReadError> {
        let Some(letter) = self.take() else { return Ok(()) };
        let meant = match letter {
            'a' => '\x07',
            'b' => '\x08',
            't' => '\t',
            'n' => '\n',
            'r' => '\r',
            'v' => '\x0b',
            'f' => '\x0c',
            '"' | '\\' | '|' | '\'' => letter,
            'x' | 'X' => self.hex_escape(start)?,
            ' ' | '\t' | '\n' | '\r' => return self.line_continuation(letter, start),
            _ => return Err(self.fail(Fault::UnknownEscape(letter.into()), start)),
        };
        self.text.push(meant);
        Ok(())
    }

    fn hex_escape(&mut self, start: usize) -> Result<char, ReadError> {
        let kept = self.text.len();
        self.collect_while(|c| c.is_ascii_hexdigit());
        let digits = self.text.split_off(kept);
        let ended = self.eat(';');
        scalar_value(&digits).filter(|_| ended).ok_or_else(|| {
            self.fail(Fault::UnknownEscape(format!("x{digits}{}", if ended { ";" } else { "" })), start)
        })
    }

    fn line_continuation(&mut self, first: char, start: usize) -> Result<(), ReadError> {
        let is_blank = |c| c == ' ' || c == '\t';
        let mut end = Some(first);
        if is_blank(first) {
            self.skip_while(is_blank);
            end = self.take();
        }
        match end {
            Some('\r') => _ = self.eat('\n'),
            Some('\n') | None => {}
            Some(_) => return Err(self.fail(Fault::UnknownEscape(first.into()), start)),
        }
        self.skip_while(is_blank);
        Ok(())
    }

    fn block_comment(&mut self, start: usize) -> Result<(), ReadError> {
        let (opener, mut depth) = (start..self.source.position(), 1_usize);
        self.source.set_in_comment(true);
        while depth > 0 {
            match self.take() {
                None => return Err(Fault::Unterminated("a block comment").at(opener)),
                Some('|') if self.eat('#') => depth -= 1,
                Some('#') if self.eat('|') => depth += 1,
                Some(_) => {}
            }
        }
        self.source.set_in_comment(false);
        Ok(())
    }

    #[inline]
    fn fold(&mut self) {
        if *self.fold_case && self.text.is_ascii() {
            self.text.make_ascii_lowercase();
        } else if *self.fold_case {
            *self.text = CaseMapper::new().fold_string(self.text).into_owned();
        }
    }

    fn skip_line(&mut self) -> Option<Lexeme> {
        self.source.set_in_comment(true);
        self.skip_while(|c| c != '\n' && c != '\r');
        self.source.set_in_comment(false);
        None
    }

    #[inline]
    fn word(&mut self) {
        self.collect_while(|c| !is_delimiter(c));
    }

    #[inline]
    fn collect_while(&mut self, wanted: impl Fn(char) -> bool) {
        loop {
            self.text.push_str(self.source.take_run(&wanted));
            let Some(c) = self.source.peek().filter(|&c| wanted(c)) else { return };
            self.text.push(c);
            self.source.advance();
        }
    }

    #[inline]
    fn skip_while(&mut self, wanted: impl Fn(char) -> bool) {
        while self.source.peek().is_some_and(&wanted) {
            self.source.advance();
            self.source.take_run(&wanted);
        }
    }

    #[inline]
    fn take(&mut self) -> Option<char> {
        self.source.peek().inspect(|_| self.source.advance())
    }

    #[inline]
    fn eat(&mut self, wanted: char) -> bool {
        self.source.peek() == Some(wanted) && self.take().is_some()
    }

    fn fail(&self, fault: Fault, start: usize) -> ReadError {
        fault.at(start..self.source.position())
    }

    fn unknown(&self, start: usize) -> ReadError {
        self.fail(Fault::UnknownSyntax(self.text.clone()), start)
    }
}

/// A token that does not yet borrow the buffer in which its text lies.
enum Lexeme {
    Token(Token<'static>),
    Symbol,
    String,
    OpenBytevector,
}

fn scalar_value(hex: &str) -> Option<char> {
    let digits = hex.bytes().all(|byte| byte.is_ascii_hexdigit()).then_some(hex)?;
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}
