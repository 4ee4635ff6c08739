//! The grammar of RFC 8259, over the bytes that a port has in its buffer.
//!
//! A port must be left just past the value, and may have only a part of it so far. The quick JSON crates
//! want the whole text, so this scanner is our own. It can stop between any two tokens.

use crate::{Failure, Outcome};

/// No text may nest deeper, whatever limit a program sets.
pub const DEEPEST_JSON: usize = 10_000;

/// The reading of one top-level value.
pub struct JsonText {
    next: Next,
    /// For each structure that is open, whether it is an object.
    open: Vec<bool>,
    most_depth: usize,
    most_characters: Option<usize>,
    characters: usize,
    /// How many bytes of the token that the buffer cut short are known not to end it.
    scanned: usize,
    /// The latest string that had escapes.
    decoded: String,
}

/// What may come.
#[derive(Clone, Copy, PartialEq)]
enum Next {
    Value,
    FirstItem,
    LaterItem,
    FirstKey,
    LaterKey,
    Colon,
    CommaOrEnd,
    Nothing,
}

#[derive(Clone, Copy)]
pub enum Event<'a> {
    Null,
    Boolean(bool),
    Small(i64),
    /// The digits of an integer that may be too large for that.
    Large(&'a str),
    Inexact(f64),
    Ascii(&'a [u8]),
    String(&'a str),
    /// It is UTF-8.
    Key(&'a [u8]),
    Start {
        is_object: bool,
    },
    End {
        is_object: bool,
    },
}

pub enum Trouble {
    /// More bytes are needed.
    Short,
    /// What is wrong, and at which byte.
    Fault(usize, String),
    Failure(Failure),
}

type Scanned<T> = Result<T, Trouble>;

#[cold]
fn fault<T>(at: usize, complaint: impl Into<String>) -> Scanned<T> {
    Err(Trouble::Fault(at, complaint.into()))
}

impl JsonText {
    pub fn new(most_depth: Option<usize>, most_characters: Option<usize>) -> JsonText {
        let (open, characters, scanned, decoded) = Default::default();
        let most_depth = most_depth.unwrap_or(usize::MAX).min(DEEPEST_JSON);
        JsonText { next: Next::Value, open, most_depth, most_characters, characters, scanned, decoded }
    }

    pub(super) fn is_unbegun(&self) -> bool {
        self.next == Next::Value && self.open.is_empty()
    }

    /// Gives events to `accept` while it wants more, and tells how many bytes it is done with. After a fault
    /// there are no more events.
    #[inline]
    pub(super) fn scan(
        &mut self,
        bytes: &[u8],
        has_ended: bool,
        accept: &mut impl FnMut(Event) -> Outcome<bool>,
    ) -> (usize, Scanned<()>) {
        // So many bytes are sure to hold more characters than the limit allows.
        let plenty = self
            .most_characters
            .map_or(usize::MAX, |most| most.saturating_add(2).saturating_mul(char::MAX_LEN_UTF8));
        let (bytes, mut at) = (&bytes[..bytes.len().min(plenty)], 0);
        let mut outcome = self.tokens(bytes, &mut at, has_ended, accept);
        if let Some(most) = self.most_characters {
            self.characters += bytes[..at].iter().filter(|&&byte| !(0x80..0xC0).contains(&byte)).count();
            let is_short = matches!(outcome, Err(Trouble::Short));
            if self.characters + usize::from(is_short) * ((bytes.len() - at) / char::MAX_LEN_UTF8) > most {
                outcome = fault(at, format!("the text is longer than {most} characters"));
            }
        }
        match outcome {
            Ok(()) => {}
            Err(Trouble::Short) if !has_ended => {}
            Err(Trouble::Short) => {
                (self.next, outcome) = (Next::Nothing, fault(bytes.len(), "the text ends too soon"))
            }
            Err(_) => self.next = Next::Nothing,
        }
        (at, outcome)
    }

    #[inline]
    fn tokens(
        &mut self,
        bytes: &[u8],
        at: &mut usize,
        has_ended: bool,
        accept: &mut impl FnMut(Event) -> Outcome<bool>,
    ) -> Scanned<()> {
        use Next::*;
        while self.next != Nothing {
            let start = *at;
            let (byte, is_in_object) =
                (*bytes.get(start).ok_or(Trouble::Short)?, self.open.last() == Some(&true));
            let after_value = if self.open.is_empty() { Nothing } else { CommaOrEnd };
            let (event, end, next) = match (self.next, byte) {
                (next, b' ' | b'\t' | b'\n' | b'\r') => (None, start + 1, next),
                (Colon, b':') => (None, start + 1, Value),
                (CommaOrEnd, b',') => (None, start + 1, if is_in_object { LaterKey } else { LaterItem }),
                (CommaOrEnd | FirstItem | FirstKey, b']' | b'}') if (byte == b'}') == is_in_object => {
                    self.open.pop();
                    let next = if self.open.is_empty() { Nothing } else { CommaOrEnd };
                    (Some(Event::End { is_object: is_in_object }), start + 1, next)
                }
                (FirstKey | LaterKey, b'"') => {
                    match string(bytes, start, &mut self.scanned, &mut self.decoded)? {
                        (Event::String(name), end) => (Some(Event::Key(name.as_bytes())), end, Colon),
                        (_, end) => (Some(Event::Key(&bytes[start + 1..end - 1])), end, Colon),
                    }
                }
                (Value | FirstItem | LaterItem, b'[' | b'{') => {
                    if self.open.len() == self.most_depth {
                        return fault(
                            start,
                            format!("the text is nested more than {} deep", self.most_depth),
                        );
                    }
                    let is_object = byte == b'{';
                    self.open.push(is_object);
                    (
                        Some(Event::Start { is_object }),
                        start + 1,
                        if is_object { FirstKey } else { FirstItem },
                    )
                }
                (Value | FirstItem | LaterItem, b'"' | b'-' | b'0'..=b'9' | b't' | b'f' | b'n') => {
                    let (event, end) = match byte {
                        b'"' => string(bytes, start, &mut self.scanned, &mut self.decoded)?,
                        b't' => (Event::Boolean(true), word(bytes, start, "true")?),
                        b'f' => (Event::Boolean(false), word(bytes, start, "false")?),
                        b'n' => (Event::Null, word(bytes, start, "null")?),
                        _ => number(bytes, start, &mut self.scanned, has_ended)?,
                    };
                    (Some(event), end, after_value)
                }
                (next, _) => return misplaced(&bytes[start..], start, next, is_in_object),
            };
            (*at, self.next) = (end, next);
            if let Some(event) = event
                && !accept(event).map_err(Trouble::Failure)?
            {
                break;
            }
        }
        Ok(())
    }
}

#[cold]
fn misplaced(rest: &[u8], at: usize, next: Next, is_in_object: bool) -> Scanned<()> {
    let wanted = match (next, rest[0]) {
        (Next::LaterItem, b']') | (Next::LaterKey, b'}') => {
            return fault(at, "trailing commas are not allowed");
        }
        (Next::FirstKey | Next::LaterKey, _) => "a key in double quotes",
        (Next::Colon, _) => "`:`",
        (Next::CommaOrEnd, _) if is_in_object => "`,` or `}`",
        (Next::CommaOrEnd, _) => "`,` or `]`",
        _ => "a value",
    };
    match rest[..rest.len().min(char::MAX_LEN_UTF8)]
        .utf8_chunks()
        .next()
        .and_then(|it| it.valid().chars().next())
    {
        Some(c @ '!'..='~') => fault(at, format!("expected {wanted}, found `{c}`")),
        Some(c) => fault(at, format!("expected {wanted}, found the character U+{:04X}", u32::from(c))),
        None => fault(at, format!("expected {wanted}, found the byte #x{:02X}", rest[0])),
    }
}

/// Like the other readers of a token, it gives where that ends.
#[inline]
fn word(bytes: &[u8], start: usize, word: &str) -> Scanned<usize> {
    match &bytes[start..] {
        rest if rest.starts_with(word.as_bytes()) => Ok(start + word.len()),
        rest if word.as_bytes().starts_with(rest) => Err(Trouble::Short),
        _ => fault(start, format!("expected `{word}`")),
    }
}

#[inline(always)]
fn string<'a>(
    bytes: &'a [u8],
    start: usize,
    scanned: &mut usize,
    decoded: &'a mut String,
) -> Scanned<(Event<'a>, usize)> {
    let inside = &bytes[start + 1..];
    if *scanned == 0
        && let Some(size) =
            inside.iter().position(|&byte| !(b' '..0x80).contains(&byte) || byte == b'"' || byte == b'\\')
        && inside[size] == b'"'
    {
        return Ok((Event::Ascii(&inside[..size]), start + size + 2));
    }
    let (text, size) = any_string(inside, start + 1, scanned, decoded)?;
    Ok((Event::String(text), start + size + 2))
}

/// The text that starts at `offset` and ends before a quote, and its size in the bytes.
fn any_string<'a>(
    inside: &'a [u8],
    offset: usize,
    scanned: &mut usize,
    decoded: &'a mut String,
) -> Scanned<(&'a str, usize)> {
    let mut size = std::mem::take(scanned);
    loop {
        let rest = inside.get(size..).unwrap_or_default();
        size += memchr::memchr3(b'"', b'\\', b'\n', rest).unwrap_or(rest.len());
        match inside.get(size) {
            Some(b'\\') => size += 2,
            Some(b'"') => break,
            Some(_) => return fault(offset + size, "the line ends inside a string"),
            None => {
                *scanned = size;
                return Err(Trouble::Short);
            }
        }
    }
    let text = str::from_utf8(&inside[..size])
        .or_else(|error| fault(offset + error.valid_up_to(), "the text is not UTF-8"))?;
    if let Some(index) = text.bytes().position(|byte| byte < b' ') {
        return fault(offset + index, "a control character in a string must be escaped");
    }
    let mut rest = text;
    decoded.clear();
    while let Some((plain, escaped)) = rest.split_once('\\') {
        let (c, after) =
            escape(escaped).or_else(|complaint| fault(offset + size - escaped.len() - 1, complaint))?;
        decoded.push_str(plain);
        decoded.push(c);
        rest = after;
    }
    if decoded.is_empty() {
        return Ok((text, size));
    }
    decoded.push_str(rest);
    Ok((decoded, size))
}

/// The character that the text after a backslash stands for, and what follows.
fn escape(text: &str) -> Result<(char, &str), &'static str> {
    fn unit(text: &str) -> Option<(u16, &str)> {
        let (digits, rest) =
            text.strip_prefix('u')?.split_at_checked(4).filter(|(it, _)| !it.starts_with('+'))?;
        Some((u16::from_str_radix(digits, 16).ok()?, rest))
    }
    if let Some(index) = b"\"\\/bfnrt".iter().position(|letter| text.as_bytes().first() == Some(letter)) {
        return Ok((b"\"\\/\x08\x0C\n\r\t"[index].into(), &text[1..]));
    }
    let (first, rest) = unit(text).ok_or("this is no escape sequence")?;
    char::from_u32(first.into())
        .map(|c| (c, rest))
        .or_else(|| {
            let (second, rest) = unit(rest.strip_prefix('\\')?)?;
            Some((char::decode_utf16([first, second]).next()?.ok()?, rest))
        })
        .ok_or("this is only half of a surrogate pair")
}

/// A number is exact unless it has a point or an exponent.
#[inline]
fn number<'a>(
    bytes: &'a [u8],
    start: usize,
    scanned: &mut usize,
    has_ended: bool,
) -> Scanned<(Event<'a>, usize)> {
    /// An `i64` holds any integer with so many digits.
    const FEW_DIGITS: usize = 18;
    let is_part = |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.' | 0);
    let known = start + std::mem::take(scanned);
    let end = known + bytes[known..].iter().take_while(is_part).count();
    if end == bytes.len() && !has_ended {
        *scanned = end - start;
        return Err(Trouble::Short);
    }
    let token = &bytes[start..end];
    let unsigned = token.strip_prefix(b"-").unwrap_or(token);
    let (digits, rest) = unsigned.split_at(unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let text = || str::from_utf8(token).unwrap_or_default();
    let event = match (digits, rest) {
        ([] | [b'0', _, ..], _) => None,
        (_, []) if digits.len() > FEW_DIGITS => Some(Event::Large(text())),
        (_, []) => {
            let magnitude = digits.iter().fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0'));
            Some(Event::Small(if unsigned.len() < token.len() { -magnitude } else { magnitude }))
        }
        (_, [b'.', b'0'..=b'9', ..] | [b'e' | b'E', ..]) => text().parse().ok().map(Event::Inexact),
        _ => None,
    };
    match event {
        Some(Event::Inexact(number)) if number.is_infinite() => {
            fault(start, "the number is too large for a flonum")
        }
        Some(event) => Ok((event, end)),
        None => fault(start, "this is no number"),
    }
}
