//! Makes an automaton for a pattern, for one way of writing the text and one kind of search.

use regex_automata::meta::{self, Regex};
use regex_syntax::hir::{Capture, Class, ClassBytes, ClassBytesRange, ClassUnicode, Hir, Look, Repetition};

use super::classes;
use super::sre::{Node, too_large};
use crate::Outcome;

/// No UTF-8 has this byte. It is what the automata take for the end of a line, so they can look for it.
pub const MARK: u8 = 0xFF;
const LARGEST_AUTOMATON_BYTES: usize = 32 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    /// A byte a character, as a narrow string is held. With word boundaries the text must be ASCII.
    Latin1,
    Utf8,
    /// UTF-8 with a [`MARK`] before each grapheme that does not start with CR or LF.
    Marked,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// The first match in the text.
    Search,
    /// A match that reaches the text's end.
    Whole,
    /// The first match in a text that goes on. Every part also matches at the end, so a match that
    /// reaches the end means that more text is needed, and any other is the true one.
    SearchInPart,
}

pub fn automaton(tree: &Node, encoding: Encoding, goal: Goal) -> Outcome<Regex> {
    let pattern = Translator { encoding, goal }.node(tree);
    let pattern =
        if goal == Goal::Whole { Hir::concat(vec![pattern, Hir::look(Look::End)]) } else { pattern };
    let config = meta::Config::new()
        .utf8_empty(encoding == Encoding::Utf8)
        .line_terminator(MARK)
        .nfa_size_limit(Some(LARGEST_AUTOMATON_BYTES));
    meta::Builder::new().configure(config).build_from_hir(&pattern).map_err(|_| too_large())
}

struct Translator {
    encoding: Encoding,
    goal: Goal,
}

fn repeat(least: u32, most: Option<u32>, greedy: bool, body: Hir) -> Hir {
    Hir::repetition(Repetition { min: least, max: most, greedy, sub: Box::new(body) })
}

impl Translator {
    fn node(&self, node: &Node) -> Hir {
        let each = |nodes: &[Node]| nodes.iter().map(|node| self.node(node)).collect();
        match node {
            Node::Class(class) => self.or_end(self.class(class)),
            Node::Sequence(parts) => Hir::concat(each(parts)),
            Node::Choice(parts) => Hir::alternation(each(parts)),
            Node::Repeat { least, most, greedy, body } => repeat(*least, *most, *greedy, self.node(body)),
            Node::Submatch(index, body) => {
                Hir::capture(Capture { index: *index, name: None, sub: Box::new(self.node(body)) })
            }
            Node::Look(look) => self.or_end(Hir::look(self.look(*look))),
            Node::GraphemeBoundary => {
                Hir::alternation(vec![Hir::look(Look::EndLF), Hir::look(Look::EndCRLF)])
            }
            Node::Grapheme => {
                let any = classes::everything(false);
                let rest = repeat(0, None, false, Hir::class(Class::Unicode(any.clone())));
                Hir::concat(vec![self.or_end(self.class(&any)), rest, self.node(&Node::GraphemeBoundary)])
            }
        }
    }

    fn class(&self, class: &ClassUnicode) -> Hir {
        let unicode = || Hir::class(Class::Unicode(class.clone()));
        match self.encoding {
            Encoding::Utf8 => unicode(),
            Encoding::Marked => Hir::concat(vec![repeat(0, Some(1), true, Hir::literal([MARK])), unicode()]),
            Encoding::Latin1 => {
                let narrow = class.iter().map_while(|range| {
                    Some(ClassBytesRange::new(
                        range.start().try_into().ok()?,
                        range.end().try_into().unwrap_or(u8::MAX),
                    ))
                });
                Hir::class(Class::Bytes(ClassBytes::new(narrow)))
            }
        }
    }

    fn look(&self, look: Look) -> Look {
        match (self.encoding, look) {
            (Encoding::Latin1, Look::WordStartUnicode) => Look::WordStartAscii,
            (Encoding::Latin1, Look::WordEndUnicode) => Look::WordEndAscii,
            (Encoding::Latin1, Look::WordUnicodeNegate) => Look::WordAsciiNegate,
            _ => look,
        }
    }

    fn or_end(&self, part: Hir) -> Hir {
        if self.goal == Goal::SearchInPart {
            Hir::alternation(vec![part, Hir::look(Look::End)])
        } else {
            part
        }
    }
}
