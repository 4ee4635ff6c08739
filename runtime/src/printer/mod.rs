//! External representations: `write`, `display` and their kin, for values and for literals.
//!
//! ~~~text
//! (1 "two" #\3 |4|)    #0=(a . #0#)    #<procedure car>    #<point x: 1 y: 2>
//! ~~~
//!
//! Both kinds of data are seen as a [`Graph`]. One walk finds the objects that need labels and a
//! second prints. Neither recurses, and text goes out as it is made.

mod atoms;
mod graphs;
mod labels;
mod r6rs;

use std::fmt::{self, Write};
use std::hash::Hash;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::{Literal, Literals, Machine, Value};

/// Named after the procedures that print so.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Strings, characters and symbols as their bare text, and labels for cycles.
    Display,
    /// Text that reads back, with labels for cycles.
    Write,
    /// Labels for every pair or vector that appears twice.
    Shared,
    /// No labels, so a cycle prints for ever.
    Simple,
}

/// Fails only if `out` does.
pub fn print(machine: &Machine, value: Value, style: Style, out: &mut dyn Write) -> fmt::Result {
    print_graph(machine, value, style, out)
}

/// As [`print`], in the notation of R6RS.
pub fn print_r6rs(machine: &Machine, value: Value, style: Style, out: &mut dyn Write) -> fmt::Result {
    print_graph(&r6rs::Values(machine), value, style, out)
}

pub fn to_text(machine: &Machine, value: Value, style: Style) -> String {
    written(|text| print(machine, value, style, text))
}

pub fn to_r6rs_text(machine: &Machine, value: Value, style: Style) -> String {
    written(|text| print_r6rs(machine, value, style, text))
}

pub fn is_cyclic(machine: &Machine, value: Value) -> bool {
    machine.shape(value) != Shape::Atom
        && labels::needed(machine, value, Style::Write).into_iter().next().is_some()
}

/// A literal, as `write` would print it.
pub fn write_datum(literals: &Literals, literal: Literal) -> String {
    written(|text| print_graph(literals, literal, Style::Write, text))
}

/// A name as `write` shows its symbol.
pub fn write_symbol(name: &str) -> String {
    let mut text = String::new();
    _ = atoms::symbol(name, Style::Write, &mut text);
    text
}

/// A value as `write` would print it, cut short to fit in a message however large or cyclic it is.
pub fn brief(machine: &Machine, value: Value) -> String {
    const CHARACTERS: usize = 200;
    // Looking for cycles in a large value could take far longer than printing its start.
    let style = if labels::is_small(machine, value, CHARACTERS) { Style::Write } else { Style::Simple };
    let mut clipped = Clipped { text: String::new(), room: CHARACTERS };
    if print(machine, value, style, &mut clipped).is_err() {
        clipped.text.push_str("...");
    }
    clipped.text
}

fn written(write: impl FnOnce(&mut String) -> fmt::Result) -> String {
    let mut text = String::new();
    write(&mut text).expect("a string accepts any text");
    text
}

struct Clipped {
    text: String,
    room: usize,
}

impl Write for Clipped {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for c in text.chars() {
            self.room = self.room.checked_sub(1).ok_or(fmt::Error)?;
            self.text.push(c);
        }
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Atom,
    Null,
    /// Its parts are the car and the cdr.
    Pair,
    Vector(usize),
    /// A vector that prints its own elements, since they are no values. It is not empty.
    Flat,
    /// Printed as `#<name part …>`.
    Object(usize),
}

impl Shape {
    fn parts(self) -> usize {
        match self {
            Shape::Atom | Shape::Null | Shape::Flat => 0,
            Shape::Pair => 2,
            Shape::Vector(parts) | Shape::Object(parts) => parts,
        }
    }
}

trait Graph {
    /// Equal nodes are the same object.
    type Node: Copy + Eq + Hash;

    fn shape(&self, node: Self::Node) -> Shape;

    fn part(&self, node: Self::Node, index: usize) -> Self::Node;

    /// Prints an atom, or the name of an object.
    fn head(&self, node: Self::Node, style: Style, out: &mut dyn Write) -> fmt::Result;

    /// A part that is no node.
    fn bare_part(&self, _node: Self::Node, _index: usize) -> Option<f64> {
        None
    }

    /// Prints what stands before a part of an object.
    fn caption(&self, _node: Self::Node, _index: usize, _out: &mut dyn Write) -> fmt::Result {
        Ok(())
    }
}

fn print_graph<G: Graph>(graph: &G, root: G::Node, style: Style, out: &mut dyn Write) -> fmt::Result {
    if graph.shape(root) == Shape::Atom {
        return graph.head(root, style, out);
    }
    let labels = labels::needed(graph, root, style).into_iter().map(|node| (node, None)).collect();
    let mut printer =
        Printer { graph, style, out, labels, next_label: 0, steps: smallvec![Step::Whole(root)] };
    while let Some(step) = printer.steps.pop() {
        match step {
            Step::Whole(node) => printer.whole(node)?,
            Step::Tail(node) => printer.tail(node)?,
            Step::Parts(node, index) => printer.parts(node, index)?,
            Step::Close => printer.out.write_char(')')?,
        }
    }
    Ok(())
}

enum Step<Node> {
    Whole(Node),
    /// What follows an element of a list.
    Tail(Node),
    /// The parts of a vector or an object, from this one on.
    Parts(Node, usize),
    Close,
}

struct Printer<'a, G: Graph> {
    graph: &'a G,
    style: Style,
    out: &'a mut dyn Write,
    /// A node gets its number when it is first printed.
    labels: FxHashMap<G::Node, Option<usize>>,
    next_label: usize,
    steps: SmallVec<[Step<G::Node>; 16]>,
}

impl<G: Graph> Printer<'_, G> {
    fn whole(&mut self, node: G::Node) -> fmt::Result {
        match self.labels.get_mut(&node) {
            Some(Some(label)) => return write!(self.out, "#{label}#"),
            Some(unnumbered) => {
                write!(self.out, "#{}=", unnumbered.insert(self.next_label))?;
                self.next_label += 1;
            }
            None => {}
        }
        match self.graph.shape(node) {
            Shape::Atom | Shape::Flat => self.graph.head(node, self.style, self.out),
            Shape::Null => self.out.write_str("()"),
            Shape::Pair => self.element('(', node),
            Shape::Vector(_) => {
                self.steps.push(Step::Parts(node, 0));
                self.out.write_str("#(")
            }
            Shape::Object(_) => {
                self.steps.push(Step::Parts(node, 0));
                self.out.write_str("#<")?;
                self.graph.head(node, self.style, self.out)
            }
        }
    }

    /// Prints elements for as long as they are atoms, and leaves steps for the rest.
    fn element(&mut self, mut before: char, mut pair: G::Node) -> fmt::Result {
        loop {
            let (first, rest) = (self.graph.part(pair, 0), self.graph.part(pair, 1));
            self.out.write_char(before)?;
            if self.graph.shape(first) != Shape::Atom {
                self.steps.push(Step::Tail(rest));
                self.steps.push(Step::Whole(first));
                return Ok(());
            }
            self.graph.head(first, self.style, self.out)?;
            if !self.goes_on_with(rest) {
                return self.tail(rest);
            }
            (before, pair) = (' ', rest);
        }
    }

    #[inline]
    fn goes_on_with(&self, rest: G::Node) -> bool {
        self.graph.shape(rest) == Shape::Pair && (self.labels.is_empty() || !self.labels.contains_key(&rest))
    }

    fn tail(&mut self, node: G::Node) -> fmt::Result {
        match self.graph.shape(node) {
            Shape::Null => self.out.write_char(')'),
            _ if self.goes_on_with(node) => self.element(' ', node),
            _ => {
                self.steps.extend([Step::Close, Step::Whole(node)]);
                self.out.write_str(" . ")
            }
        }
    }

    fn parts(&mut self, node: G::Node, index: usize) -> fmt::Result {
        let shape = self.graph.shape(node);
        let is_object = matches!(shape, Shape::Object(_));
        if index == shape.parts() {
            return self.out.write_char(if is_object { '>' } else { ')' });
        }
        let bare = if is_object { self.graph.bare_part(node, index) } else { None };
        self.steps.push(Step::Parts(node, index + 1));
        self.steps.extend(bare.is_none().then(|| Step::Whole(self.graph.part(node, index))));
        if is_object || index > 0 {
            self.out.write_char(' ')?;
        }
        self.graph.caption(node, index, self.out)?;
        bare.map_or(Ok(()), |x| write!(self.out, "{}", crate::Number::Flonum(x)))
    }
}
