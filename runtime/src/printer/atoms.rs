//! The notation of characters, strings, symbols and bytevectors.

use std::fmt::{self, Write};

use icu_properties::CodePointMapData;
use icu_properties::props::{GeneralCategory, GeneralCategoryGroup};

use super::Style;
use crate::reader::{CHARACTER_NAMES, is_bare_symbol};

const MNEMONIC_ESCAPES: [(char, char); 5] =
    [('a', '\x07'), ('b', '\x08'), ('t', '\t'), ('n', '\n'), ('r', '\r')];

pub fn character(c: char, style: Style, out: &mut dyn Write) -> fmt::Result {
    if style == Style::Display {
        return out.write_char(c);
    }
    match CHARACTER_NAMES.iter().find(|&&(_, named)| named == c) {
        Some((name, _)) => write!(out, "#\\{name}"),
        None if is_visible(c) => write!(out, "#\\{c}"),
        None => write!(out, "#\\x{:x}", u32::from(c)),
    }
}

pub fn string(mut chars: impl Iterator<Item = char>, style: Style, out: &mut dyn Write) -> fmt::Result {
    if style == Style::Display { chars.try_for_each(|c| out.write_char(c)) } else { quoted('"', chars, out) }
}

pub fn symbol(name: &str, style: Style, out: &mut dyn Write) -> fmt::Result {
    if style == Style::Display || is_identifier(name) {
        out.write_str(name)
    } else {
        quoted('|', name.chars(), out)
    }
}

pub fn bytevector(all: &[u8], out: &mut dyn Write) -> fmt::Result {
    bytes("#u8(", all, out)
}

pub fn bytes(opening: &str, bytes: &[u8], out: &mut dyn Write) -> fmt::Result {
    out.write_str(opening)?;
    for (index, byte) in bytes.iter().enumerate() {
        write!(out, "{}{byte}", if index == 0 { "" } else { " " })?;
    }
    out.write_char(')')
}

pub fn procedure(name: Option<&str>, out: &mut dyn Write) -> fmt::Result {
    match name {
        Some(name) => write!(out, "#<procedure {}>", crate::public_name(name)),
        None => out.write_str("#<procedure>"),
    }
}

fn quoted(quote: char, chars: impl Iterator<Item = char>, out: &mut dyn Write) -> fmt::Result {
    out.write_char(quote)?;
    for c in chars {
        if c == quote || c == '\\' {
            write!(out, "\\{c}")?;
        } else if c == ' ' || is_visible(c) {
            out.write_char(c)?;
        } else if let Some((letter, _)) = MNEMONIC_ESCAPES.iter().find(|&&(_, meant)| meant == c) {
            write!(out, "\\{letter}")?;
        } else {
            write!(out, "\\x{:x};", u32::from(c))?;
        }
    }
    out.write_char(quote)
}

fn is_visible(c: char) -> bool {
    const INVISIBLE: GeneralCategoryGroup =
        GeneralCategoryGroup::Other.union(GeneralCategoryGroup::Separator);
    if c.is_ascii() {
        return c.is_ascii_graphic();
    }
    !INVISIBLE.contains(CodePointMapData::<GeneralCategory>::new().get(c))
}

/// Whether a name needs no bars. Beyond what our reader demands, a leading `@` would join a comma
/// before it, and other readers take all that starts as an infinity or a NaN for a number.
pub fn is_identifier(name: &str) -> bool {
    let special = name.strip_prefix(['+', '-']).and_then(|rest| rest.get(..5));
    is_bare_symbol(name)
        && name.chars().all(is_visible)
        && !name.starts_with('@')
        && !special
            .is_some_and(|text| text.eq_ignore_ascii_case("inf.0") || text.eq_ignore_ascii_case("nan.0"))
}
