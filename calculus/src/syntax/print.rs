//! Printing, on one line, as text that reads back as an α-equal term.
//!
//! A bound variable keeps its name unless that would capture another, and otherwise gets a number:
//! `(λx.x z)[z := x]` prints as `λx1.x1 x`.

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::fmt::{self, Write};
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::Notation;
use super::lex::letters;
use crate::{Kind, Operator, Term, Var, deep, var};

impl Term {
    pub fn display(&self, notation: Notation) -> impl fmt::Display {
        fmt::from_fn(move |out| Printer::new(out, notation, self).term(self))
    }
}

/// An S-expression.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.display(Notation::Sexp).fmt(f)
    }
}

/// The papers' notation, which is the easier to read in a failed assertion.
impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.display(Notation::Paper))
    }
}

type Name = Cow<'static, str>;

struct Printer<'a> {
    out: &'a mut dyn Write,
    notation: Notation,
    names: FxHashMap<Var, Name>,
    /// The variable that each name would read as here.
    visible: FxHashMap<Name, Var>,
    /// For each stem, the last number given to a variable in scope. Going on from there keeps the search
    /// for a name short.
    numbers: FxHashMap<&'static str, u64>,
}

impl<'a> Printer<'a> {
    fn new(out: &'a mut dyn Write, notation: Notation, term: &Term) -> Printer<'a> {
        let (names, visible, numbers) = Default::default();
        let mut printer = Printer { out, notation, names, visible, numbers };
        for x in term.free_variables() {
            let name = printer.choose(x.name(), term);
            printer.names.insert(x, name.clone());
            printer.visible.insert(name, x);
        }
        printer
    }

    fn term(&mut self, term: &Term) -> fmt::Result {
        let parenthesize = self.notation == Notation::Sexp;
        self.enclosed(term, parenthesize)
    }

    fn operand(&mut self, term: &Term) -> fmt::Result {
        self.out.write_char(' ')?;
        self.enclosed(term, true)
    }

    fn enclosed(&mut self, term: &Term, parenthesize: bool) -> fmt::Result {
        if !parenthesize || matches!(term.kind(), Kind::Var(_) | Kind::Captured(_)) {
            return self.bare(term);
        }
        self.out.write_char('(')?;
        self.bare(term)?;
        self.out.write_char(')')
    }

    fn bare(&mut self, term: &Term) -> fmt::Result {
        deep(|| match term.kind() {
            Kind::Var(x) => self.out.write_str(self.names.get(x).map_or(x.name(), |name| name)),
            Kind::Lambda(..) => self.binder(term, false),
            Kind::Apply(m, n) => {
                if m.as_apply().is_some() { self.term(m) } else { self.enclosed(m, true) }?;
                self.operand(n)
            }
            Kind::Control(Operator::Shift, receiver) => self.binder(receiver, true),
            Kind::Control(operator, m) => self.out.write_str(operator.name()).and_then(|()| self.operand(m)),
            Kind::Captured(e) => {
                self.out.write_char('⟨')?;
                self.term(&e.plug(var(Var::HOLE)))?;
                self.out.write_char('⟩')
            }
        })
    }

    /// A λ, or the `shift` whose operand it is.
    fn binder(&mut self, lambda: &Term, is_shift: bool) -> fmt::Result {
        let (x, body) = lambda.as_lambda().expect("only a λ binds");
        // An unused `λacc.` would not read back as one variable.
        let doubtful = self.notation == Notation::Paper && letters(x.name()).is_some() && !body.has_free(x);
        let wanted = if doubtful { "_" } else { x.name() };
        let number = self.numbers.get(stem(wanted)).copied();
        let name = self.choose(wanted, lambda);
        match self.notation {
            Notation::Sexp if is_shift => write!(self.out, "shift {name} ")?,
            Notation::Paper if is_shift => write!(self.out, "shift {name}.")?,
            Notation::Sexp => write!(self.out, "lambda ({name}) ")?,
            Notation::Paper => write!(self.out, "λ{name}.")?,
        }
        let outer_name = self.names.insert(x, name.clone());
        let shadowed = self.visible.insert(name.clone(), x);
        self.term(body)?;
        restore(self.names.entry(x), outer_name);
        restore(self.visible.entry(name), shadowed);
        restore(self.numbers.entry(stem(wanted)), number);
        Ok(())
    }

    /// A name like `wanted` that hides no variable that is free in `scope`.
    fn choose(&mut self, wanted: &'static str, scope: &Term) -> Name {
        let mut name = Name::Borrowed(wanted);
        while self.visible.get(&name).is_some_and(|&other| scope.has_free(other)) {
            let number = self.numbers.entry(stem(wanted)).or_default();
            *number += 1;
            name = Name::Owned(format!("{}{number}", stem(wanted)));
        }
        name
    }
}

fn stem(name: &'static str) -> &'static str {
    match name.trim_end_matches(|c: char| c.is_ascii_digit()) {
        "" => "x",
        stem => stem,
    }
}

fn restore<K: Hash, V>(entry: Entry<K, V>, old: Option<V>) {
    match (entry, old) {
        (entry, Some(old)) => _ = entry.insert_entry(old),
        (Entry::Occupied(entry), None) => _ = entry.remove(),
        (Entry::Vacant(_), None) => {}
    }
}
