//! Reads an SRE. The library has already replaced any character set or regexp in it by plain syntax.

use regex_syntax::hir::{ClassUnicode as Class, Look};

use super::classes;
use crate::{Failure, Outcome, Symbol, Value};

/// The automata's compiler recurses, so a pattern may nest no deeper.
const DEEPEST: usize = 250;
/// A pattern may have no more parts and characters, counting each time that a part is shared.
const LARGEST: usize = 1 << 24;

pub enum Node {
    Class(Class),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
    Repeat { least: u32, most: Option<u32>, greedy: bool, body: Box<Node> },
    Submatch(u32, Box<Node>),
    Look(Look),
    Grapheme,
    GraphemeBoundary,
}

pub struct Sre {
    pub tree: Node,
    /// The name of each submatch, if it has one.
    pub names: Vec<Option<String>>,
    pub has_words: bool,
    pub has_unicode_words: bool,
    pub has_graphemes: bool,
}

#[derive(Clone, Copy, Default)]
struct Context {
    ascii: bool,
    ignores_case: bool,
    ignores_submatches: bool,
}

fn invalid(complaint: &str, part: Value) -> Failure {
    Failure::error(format!("{complaint}:"), &[part])
}

/// Bytes that are the same for two SREs only if those are. It refuses one that is too deep or large to read.
pub fn fingerprint(sre: Value) -> Outcome<Vec<u8>> {
    fn add(sre: Value, depth: usize, bytes: &mut Vec<u8>) -> Outcome<()> {
        let mut text = |tag: u8, text: &str| {
            bytes.push(tag);
            bytes.extend(text.as_bytes());
            bytes.push(0xFF);
        };
        if let Some(symbol) = sre.as_symbol() {
            text(b'y', symbol.name());
        } else if let Some(string) = sre.as_string() {
            text(b's', &string.to_text());
        } else if sre.as_char().is_some() || sre.as_fixnum().is_some() || sre == Value::FALSE {
            bytes.push(b'i');
            bytes.extend(sre.bits().to_le_bytes());
        } else if sre.list_length().is_none() {
            return Err(invalid("this is not a pattern", sre));
        } else if depth == DEEPEST {
            return Err(Failure::error(format!("the pattern is nested more than {DEEPEST} deep"), &[]));
        } else {
            bytes.push(b'(');
            sre.cars().try_for_each(|part| add(part, depth + 1, bytes))?;
            bytes.push(b')');
        }
        if bytes.len() > LARGEST { Err(too_large()) } else { Ok(()) }
    }
    let mut bytes = Vec::with_capacity(128);
    add(sre, 0, &mut bytes).map(|()| bytes)
}

pub fn too_large() -> Failure {
    Failure::error("the pattern is too large, once its repetitions are written out", &[])
}

impl Context {
    /// The context inside a form such as `w/nocase`.
    fn within(self, head: &str) -> Option<Context> {
        Some(match head {
            "w/case" | "w/nocase" => Context { ignores_case: head == "w/nocase", ..self },
            "w/ascii" | "w/unicode" => Context { ascii: head == "w/ascii", ..self },
            "w/nocapture" => Context { ignores_submatches: true, ..self },
            _ => return None,
        })
    }

    fn cased(self, class: Class) -> Class {
        if self.ignores_case { classes::in_any_case(class, self.ascii) } else { class }
    }

    fn class(self, sre: Value) -> Outcome<Class> {
        let wrong = || invalid("this is not a set of characters", sre);
        if let Some(name) = sre.as_symbol() {
            return classes::named(name.name(), self.ascii, self.ignores_case).ok_or_else(wrong);
        }
        if let Some(c) =
            sre.as_char().or_else(|| sre.as_string().filter(|it| it.len() == 1).map(|it| it.get(0)))
        {
            return Ok(self.cased(classes::of_chars([c])));
        }
        let parts: Vec<Value> = sre.cars().collect();
        let (&head, operands) = parts.split_first().ok_or_else(wrong)?;
        let each =
            |operands: &[Value]| operands.iter().map(|&it| self.class(it)).collect::<Outcome<Vec<_>>>();
        let listed =
            |text: Value| Ok(self.cased(classes::of_chars(text.as_string().ok_or_else(wrong)?.chars())));
        let without = |mut base: Class, others: &[Value]| {
            base.difference(&classes::union(each(others)?));
            Ok(base)
        };
        match (head.as_symbol().map(Symbol::name), operands) {
            (None, []) => listed(head),
            (Some("char-set"), &[text]) => listed(text),
            (Some("/" | "char-range"), _) => Ok(self.cased(ranges(sre, operands)?)),
            (Some("or" | "|"), _) => Ok(classes::union(each(operands)?)),
            (Some("and" | "&"), _) => {
                Ok(each(operands)?.iter().fold(classes::everything(self.ascii), |mut all, it| {
                    all.intersect(it);
                    all
                }))
            }
            (Some("-" | "difference"), &[base, ref others @ ..]) => without(self.class(base)?, others),
            (Some("~" | "complement"), _) => without(classes::everything(self.ascii), operands),
            (Some(head), &[only]) => self.within(head).ok_or_else(wrong)?.class(only),
            _ => Err(wrong()),
        }
    }
}

fn ranges(sre: Value, operands: &[Value]) -> Outcome<Class> {
    let mut ends = Vec::new();
    for &operand in operands {
        match (operand.as_char(), operand.as_string()) {
            (Some(c), _) => ends.push(c),
            (_, Some(text)) => ends.extend(text.chars()),
            _ => return Err(invalid("a range is made of characters and strings", sre)),
        }
    }
    let (pairs, odd) = ends.as_chunks();
    if !odd.is_empty() || pairs.iter().any(|[first, last]| first > last) {
        return Err(invalid("each range needs a first character and then a last", sre));
    }
    Ok(classes::of_ranges(pairs.iter().map(|&[first, last]| (first, last))))
}

impl Sre {
    /// The SRE must have had its [`fingerprint`] taken.
    pub fn read(sre: Value) -> Outcome<Sre> {
        let tree = Node::Sequence(Vec::new());
        let mut read =
            Sre { tree, names: Vec::new(), has_words: false, has_unicode_words: false, has_graphemes: false };
        read.tree = read.node(sre, Context::default())?;
        if read.has_words && read.has_graphemes {
            return Err(invalid("one pattern cannot have the boundaries of both words and graphemes", sre));
        }
        Ok(read)
    }

    fn node(&mut self, sre: Value, context: Context) -> Outcome<Node> {
        if let Some(text) = sre.as_string() {
            return Ok(Node::Sequence(
                text.chars().map(|c| Node::Class(context.cased(classes::of_chars([c])))).collect(),
            ));
        }
        if let Some(name) = sre.as_symbol() {
            return self
                .named(name.name(), context)
                .ok_or_else(|| invalid("this name means nothing in a pattern", sre));
        }
        if sre.as_char().is_none() && sre.as_pair().is_none() {
            return Err(invalid("this is not a pattern", sre));
        }
        let parts: Vec<Value> = sre.cars().collect();
        match parts.first().and_then(|head| head.as_symbol()) {
            Some(head) => self.form(sre, head.name(), &parts[1..], context),
            None => context.class(sre).map(Node::Class),
        }
    }

    fn named(&mut self, name: &str, context: Context) -> Option<Node> {
        self.has_graphemes |= !context.ascii && matches!(name, "bog" | "eog" | "grapheme");
        Some(match name {
            "bos" => Node::Look(Look::Start),
            "eos" => Node::Look(Look::End),
            "bol" => Node::Look(Look::StartCRLF),
            "eol" => Node::Look(Look::EndCRLF),
            "bow" => self.boundary([Look::WordStartUnicode, Look::WordStartAscii], context),
            "eow" => self.boundary([Look::WordEndUnicode, Look::WordEndAscii], context),
            "nwb" => self.boundary([Look::WordUnicodeNegate, Look::WordAsciiNegate], context),
            "word" => self.word_of(classes::word(context.ascii), context),
            "bog" | "eog" if context.ascii => Node::Sequence(Vec::new()),
            "bog" | "eog" => Node::GraphemeBoundary,
            "grapheme" if context.ascii => Node::Class(classes::everything(true)),
            "grapheme" => Node::Grapheme,
            _ => Node::Class(classes::named(name, context.ascii, context.ignores_case)?),
        })
    }

    fn form(&mut self, sre: Value, head: &str, operands: &[Value], context: Context) -> Outcome<Node> {
        let count = |index: usize| {
            let count = operands.get(index).and_then(|count| usize::try_from(count.as_fixnum()?).ok());
            u32::try_from(count.ok_or_else(|| invalid("a count is missing from", sre))?)
                .map_err(|_| too_large())
        };
        let greedy = !matches!(head, "??" | "*?" | "**?") && !head.starts_with("non-greedy-");
        let (least, most, counts) = match head {
            "*" | "zero-or-more" | "*?" | "non-greedy-zero-or-more" => (0, None, 0),
            "+" | "one-or-more" => (1, None, 0),
            "?" | "optional" | "??" | "non-greedy-optional" => (0, Some(1), 0),
            "=" | "exactly" => (count(0)?, Some(count(0)?), 1),
            ">=" | "at-least" => (count(0)?, None, 1),
            "**" | "repeated" | "**?" | "non-greedy-repeated" => {
                (count(0)?, (operands.get(1) != Some(&Value::FALSE)).then(|| count(1)).transpose()?, 2)
            }
            _ => return self.other_form(sre, head, operands, context),
        };
        if most.is_some_and(|most| most < least) {
            return Err(invalid("the counts are out of order in", sre));
        }
        Ok(Node::Repeat { least, most, greedy, body: Box::new(self.sequence(&operands[counts..], context)?) })
    }

    fn other_form(&mut self, sre: Value, head: &str, operands: &[Value], context: Context) -> Outcome<Node> {
        match head {
            ":" | "seq" => self.sequence(operands, context),
            "or" | "|" => {
                operands.iter().map(|&it| self.node(it, context)).collect::<Outcome<_>>().map(Node::Choice)
            }
            "$" | "submatch" => self.submatch(None, operands, context),
            "->" | "=>" | "submatch-named" => {
                let name = operands.first().and_then(|name| name.as_symbol());
                self.submatch(
                    Some(name.ok_or_else(|| invalid("a name is missing from", sre))?),
                    &operands[1..],
                    context,
                )
            }
            "word" => {
                let body = self.sequence(operands, context)?;
                Ok(self.as_word(body, context))
            }
            "word+" => {
                let mut class = classes::union(
                    operands.iter().map(|&it| context.class(it)).collect::<Outcome<Vec<_>>>()?,
                );
                class.intersect(&classes::word(context.ascii));
                Ok(self.word_of(class, context))
            }
            "look-ahead" | "look-behind" | "neg-look-ahead" | "neg-look-behind" | "backref" => Err(invalid(
                "matching takes linear time, and so there is no look-around or back reference",
                sre,
            )),
            "char-set" | "/" | "char-range" | "and" | "&" | "-" | "difference" | "~" | "complement" => {
                context.class(sre).map(Node::Class)
            }
            _ => self.sequence(
                operands,
                context.within(head).ok_or_else(|| invalid("this form means nothing in a pattern", sre))?,
            ),
        }
    }

    fn sequence(&mut self, parts: &[Value], context: Context) -> Outcome<Node> {
        parts.iter().map(|&part| self.node(part, context)).collect::<Outcome<_>>().map(Node::Sequence)
    }

    fn submatch(&mut self, name: Option<Symbol>, parts: &[Value], context: Context) -> Outcome<Node> {
        if context.ignores_submatches {
            return self.sequence(parts, context);
        }
        self.names.push(name.map(|name| name.name().to_owned()));
        Ok(Node::Submatch(self.names.len() as u32, Box::new(self.sequence(parts, context)?)))
    }

    fn boundary(&mut self, looks: [Look; 2], context: Context) -> Node {
        self.has_words = true;
        self.has_unicode_words |= !context.ascii;
        Node::Look(looks[usize::from(context.ascii)])
    }

    fn as_word(&mut self, body: Node, context: Context) -> Node {
        Node::Sequence(
            [self.named("bow", context), Some(body), self.named("eow", context)]
                .into_iter()
                .flatten()
                .collect(),
        )
    }

    fn word_of(&mut self, class: Class, context: Context) -> Node {
        self.as_word(
            Node::Repeat { least: 1, most: None, greedy: true, body: Box::new(Node::Class(class)) },
            context,
        )
    }
}
