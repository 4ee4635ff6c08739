//! Text as a tree of data, each with its place.

use std::convert::Infallible;
use std::ops::Range;

use rustc_hash::FxHashMap;
use thence_runtime::reader::{self, Builder, Reader, Stop, Text};
use thence_runtime::{Datum, Literal, Literals, Symbol, deep};

#[derive(Clone, Debug)]
pub struct ParseError {
    pub message: String,
    /// In bytes.
    pub place: Range<usize>,
}

pub type Parsed<T> = Result<T, ParseError>;
pub type Id = usize;

enum Node {
    Atom(Datum),
    List(Vec<Id>, Option<Id>),
    Vector(Vec<Id>),
}

#[derive(Default)]
pub struct Tree {
    nodes: Vec<(Node, Range<usize>)>,
    pub roots: Vec<Id>,
    /// The nodes that a datum label may have put inside themselves.
    tied: Vec<Id>,
}

impl Tree {
    pub fn read(text: &str) -> Parsed<Tree> {
        let (mut tree, mut reader, mut source) = (Tree::default(), Reader::default(), Text::new(text, 0));
        loop {
            match reader.read(&mut source, &mut tree) {
                Ok(Some(root)) => tree.roots.push(root),
                Ok(None) => return Ok(tree),
                Err(Stop::Syntax(error)) => {
                    return Err(ParseError { message: error.to_string(), place: error.place });
                }
            }
        }
    }

    pub fn place(&self, id: Id) -> Range<usize> {
        self.nodes[id].1.clone()
    }

    pub fn error<T>(&self, id: Id, message: impl Into<String>) -> Parsed<T> {
        Err(ParseError { message: message.into(), place: self.place(id) })
    }

    pub fn symbol(&self, id: Id) -> Option<&'static str> {
        if let Node::Atom(Datum::Symbol(symbol)) = self.nodes[id].0 { Some(symbol.name()) } else { None }
    }

    pub fn name(&self, id: Id) -> Parsed<&'static str> {
        self.symbol(id).map_or_else(|| self.error(id, "expected a name"), Ok)
    }

    /// The items of a list, and its tail if it is improper. One that may be circular is only data.
    pub fn list(&self, id: Id) -> Option<(&[Id], Option<Id>)> {
        match &self.nodes[id].0 {
            Node::List(items, tail) if !self.tied.contains(&id) => Some((items, *tail)),
            _ => None,
        }
    }

    /// A proper list that starts with a name.
    pub fn form(&self, id: Id) -> Option<(&'static str, &[Id])> {
        let (&[head, ref rest @ ..], None) = self.list(id)? else { return None };
        Some((self.symbol(head)?, rest))
    }

    pub fn literal(&self, id: Id, literals: &mut Literals) -> Literal {
        self.shared_literal(id, literals, &mut FxHashMap::default())
    }

    fn shared_literal(&self, id: Id, literals: &mut Literals, made: &mut FxHashMap<Id, Literal>) -> Literal {
        let (items, tail) = match &self.nodes[id].0 {
            _ if let Some(&literal) = made.get(&id) => return literal,
            Node::Atom(datum) => return *made.entry(id).or_insert(literals.add(datum.clone())),
            Node::List(items, _) if items.is_empty() => return Literal::NULL,
            Node::List(items, tail) => (items, Some(tail)),
            Node::Vector(items) => (items, None),
        };
        let whole = literals.add(Datum::Vector(Vec::new()));
        made.insert(id, whole);
        let mut part = |&id: &Id| deep(|| self.shared_literal(id, literals, made));
        let parts: Vec<Literal> = items.iter().map(&mut part).collect();
        let datum = match tail.map(|tail| tail.as_ref().map_or(Literal::NULL, part)) {
            Some(end) => Datum::Pair(
                parts[0],
                parts[1..].iter().rfold(end, |cdr, &car| literals.add(Datum::Pair(car, cdr))),
            ),
            None => Datum::Vector(parts),
        };
        literals.replace(whole, datum);
        whole
    }

    fn add(&mut self, node: Node, place: Range<usize>) -> Result<Id, Infallible> {
        self.nodes.push((node, place));
        Ok(self.nodes.len() - 1)
    }
}

impl Builder for Tree {
    type Datum = Id;
    type Error = Infallible;

    fn atom(&mut self, atom: reader::Atom<'_>, place: Range<usize>) -> Result<Id, Infallible> {
        let datum = match atom {
            reader::Atom::Boolean(truth) => Datum::Boolean(truth),
            reader::Atom::Integer(n) => Datum::Fixnum(n),
            reader::Atom::Number(number) => Datum::Number(number),
            reader::Atom::Eof => Datum::Eof,
            reader::Atom::Unspecified => Datum::Unspecified,
            reader::Atom::Char(c) => Datum::Char(c),
            reader::Atom::Symbol(name) => Datum::Symbol(Symbol::new(name)),
            reader::Atom::String(text) => Datum::String(text.to_owned()),
            reader::Atom::Bytevector(bytes) => Datum::Bytevector(bytes.to_vec()),
        };
        self.add(Node::Atom(datum), place)
    }

    fn list(&mut self, items: &[Id], tail: Option<Id>, place: Range<usize>) -> Result<Id, Infallible> {
        self.add(Node::List(items.to_vec(), tail), place)
    }

    fn vector(&mut self, items: &[Id], place: Range<usize>) -> Result<Id, Infallible> {
        self.add(Node::Vector(items.to_vec()), place)
    }

    fn refill(&mut self, container: Id, items: &[Id], tail: Option<Id>) {
        self.tied.push(container);
        let node = &mut self.nodes[container].0;
        *node = if let Node::Vector(_) = node {
            Node::Vector(items.to_vec())
        } else {
            Node::List(items.to_vec(), tail)
        };
    }
}
