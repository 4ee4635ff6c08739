//! The notation of R6RS, where it is not that of R7RS: `#vu8(1 2)`, `#\nul`, and `a\x20;b` for a symbol.

use std::fmt::{self, Write};

use super::{Graph, Shape, Style, atoms};
use crate::value::View;
use crate::{Machine, Value};

const CHARACTER_NAMES: [(&str, char); 4] =
    [("nul", '\0'), ("esc", '\x1B'), ("vtab", '\x0B'), ("page", '\x0C')];

pub(super) struct Values<'a>(pub &'a Machine);

impl Graph for Values<'_> {
    type Node = Value;

    fn shape(&self, value: Value) -> Shape {
        self.0.shape(value)
    }

    fn part(&self, value: Value, index: usize) -> Value {
        self.0.part(value, index)
    }

    fn head(&self, value: Value, style: Style, out: &mut dyn Write) -> fmt::Result {
        match value.view() {
            View::Bytevector(bytes) => atoms::bytes("#vu8(", bytes.bytes(&self.0.heap), out),
            _ if style == Style::Display => self.0.head(value, style, out),
            View::Char(c) if let Some((name, _)) = CHARACTER_NAMES.iter().find(|it| it.1 == c) => {
                write!(out, "#\\{name}")
            }
            View::Symbol(symbol) if !symbol.name().is_empty() && !atoms::is_identifier(symbol.name()) => {
                symbol.name().char_indices().try_for_each(|(index, c)| escaped(c, index == 0, out))
            }
            _ => self.0.head(value, style, out),
        }
    }

    fn caption(&self, value: Value, index: usize, out: &mut dyn Write) -> fmt::Result {
        self.0.caption(value, index, out)
    }
}

fn escaped(c: char, is_first: bool, out: &mut dyn Write) -> fmt::Result {
    let is_initial = c.is_alphabetic() || "!$%&*/:<=>?^_~".contains(c);
    if is_initial || !is_first && (c.is_ascii_digit() || "+-.@".contains(c)) {
        out.write_char(c)
    } else {
        write!(out, "\\x{:X};", u32::from(c))
    }
}
