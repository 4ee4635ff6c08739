//! Breaks a stream of tokens into indented lines, in one pass.
//!
//! A list that fits on its line stays there. Indentation stops growing at a fixed column, so the
//! text is linear in the tokens however deeply they nest.

use crate::Line;
use thence_cps::Origin;

const WIDTH: usize = 88;
/// A line may be this long after its indentation, however deep that is.
const LEAST_ROOM: usize = 52;
const DEEPEST_INDENT: usize = 120;
/// The operands of a longer operator are indented, and not aligned with the first.
const LONGEST_ALIGNED: usize = 14;
/// Nor are those of a larger form, which would drift far to the right, unless it is as short as `if`.
const LARGEST_ALIGNED: usize = 320;

/// How a list is broken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// Each operand goes under the first.
    Call,
    /// So many items stay on the first line, and the others are a body.
    Body(usize),
    /// Each item goes under the first.
    Column,
    /// As many items as fit go on each line.
    Fill,
}

pub enum Token {
    /// A list, which is broken if it is wider than the given count of columns.
    Open(Style, usize),
    Close,
    Word(String),
    /// Text that the next token follows with no space.
    Prefix(String),
    /// The origin of what comes next.
    Mark(Origin),
    /// Lines that stand as they are, at the top level.
    Verbatim(String),
}

struct List {
    style: Style,
    is_flat: bool,
    is_large: bool,
    column: usize,
    indent: usize,
    items: usize,
}

#[derive(Default)]
struct Page {
    lines: Vec<Line>,
    line: Line,
    column: usize,
    /// The column at which this line should end.
    margin: usize,
    open: Vec<List>,
}

pub fn lines(tokens: &[Token]) -> Vec<Line> {
    let (mut page, mut marks, mut glued) = (Page { margin: WIDTH, ..Page::default() }, Vec::new(), false);
    // Where the last top-level form starts, and the one before it.
    let (mut start, mut previous) = (0, 0);
    for ((token, width), size) in tokens.iter().zip(widths(tokens, true)).zip(widths(tokens, false)) {
        match token {
            Token::Mark(origin) => marks.push(*origin),
            Token::Close => page.close(),
            Token::Verbatim(text) => {
                page.lines.extend(text.split('\n').map(|text| Line { text: text.into(), ..Line::default() }));
                (start, previous) = (page.lines.len(), page.lines.len());
            }
            Token::Open(..) | Token::Word(_) | Token::Prefix(_) => {
                if !std::mem::replace(&mut glued, matches!(token, Token::Prefix(_))) {
                    page.separate(width);
                }
                page.line.origins.append(&mut marks);
                page.item(token, width, size);
            }
        }
        if page.open.is_empty() && !glued && page.column > 0 {
            page.break_line(0);
            // Forms of several lines stand apart.
            if start > previous && (start - previous > 1 || page.lines.len() - start > 1) {
                page.lines.insert(start, Line::default());
                start += 1;
            }
            (previous, start) = (start, page.lines.len());
        }
    }
    page.lines
}

/// The width on one line of what starts at each token. With `limits`, it is huge for a list that must be broken.
fn widths(tokens: &[Token], limits: bool) -> Vec<usize> {
    const HUGE: usize = 1 << 20;
    let (mut widths, mut sums) = (vec![0; tokens.len()], vec![0]);
    for (index, token) in tokens.iter().enumerate().rev() {
        let (own, space) = match token {
            Token::Close => {
                sums.push(0);
                continue;
            }
            Token::Mark(_) | Token::Verbatim(_) => continue,
            Token::Open(_, widest) => {
                (sums.pop().map(|sum| sum + 1).filter(|it| !limits || it <= widest).unwrap_or(HUGE), 1)
            }
            Token::Word(text) => (text.chars().count(), 1),
            Token::Prefix(text) => (text.len(), 0),
        };
        widths[index] = own + if space == 0 { widths[index + 1] } else { 0 };
        sums.last_mut().into_iter().for_each(|sum| *sum = HUGE.min(*sum + own + space));
    }
    widths
}

impl Page {
    fn write(&mut self, text: &str) {
        self.line.text.push_str(text);
        self.column += text.chars().count();
    }

    fn break_line(&mut self, indent: usize) {
        self.column = indent.min(DEEPEST_INDENT);
        self.margin = WIDTH.max(self.column + LEAST_ROOM);
        let next = Line { text: " ".repeat(self.column), origins: Vec::new() };
        self.lines.push(std::mem::replace(&mut self.line, next));
    }

    fn item(&mut self, token: &Token, width: usize, size: usize) {
        match token {
            Token::Open(style, _) => {
                let is_flat =
                    self.open.last().is_some_and(|list| list.is_flat) || self.column + width <= self.margin;
                let indent = self.column + if matches!(style, Style::Body(_)) { 2 } else { 1 };
                let is_large = size > LARGEST_ALIGNED;
                self.open.push(List {
                    style: *style,
                    is_flat,
                    is_large,
                    column: self.column,
                    indent,
                    items: 0,
                });
                self.write("(");
            }
            Token::Word(text) | Token::Prefix(text) => self.write(text),
            _ => {}
        }
    }

    fn close(&mut self) {
        self.open.pop();
        self.write(")");
    }

    /// Writes what comes between an item of this width and the one before.
    fn separate(&mut self, width: usize) {
        let Some(list) = self.open.last_mut() else { return };
        list.items += 1;
        let stays = match list.style {
            _ if list.items == 1 => return,
            _ if list.is_flat => true,
            Style::Call if list.items == 2 => {
                let longest = if list.is_large { "(if".len() } else { LONGEST_ALIGNED };
                let is_short = self.column.checked_sub(list.column).is_some_and(|it| it <= longest);
                let aligns = is_short && !self.line.text.ends_with(')');
                list.indent = if aligns { self.column + 1 } else { list.indent };
                aligns
            }
            Style::Body(kept) => list.items <= kept,
            Style::Fill => self.column + width < self.margin,
            Style::Call | Style::Column => false,
        };
        let indent = list.indent;
        if stays { self.write(" ") } else { self.break_line(indent) }
    }
}
