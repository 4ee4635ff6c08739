//! S-expressions, with the patterns that the grammar and the reference's derived forms are written in.
//!
//! A dot is an ordinary symbol here. In a pattern, a symbol that starts with a capital is a variable,
//! and `...` repeats the last element of a list.

use std::fmt;
use std::path::Path;

use thence_runtime::{Number, Symbol};

#[derive(Clone, PartialEq)]
pub enum Sexp {
    Symbol(Symbol),
    Number(Number),
    /// A boolean, character or string, as it is written.
    Token(Symbol),
    List(Bracket, Vec<Sexp>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Bracket {
    Round,
    Square,
    Curly,
    Vector,
    Bytes,
}

const BRACKETS: [(Bracket, &str, &str); 5] = [
    (Bracket::Round, "(", ")"),
    (Bracket::Square, "[", "]"),
    (Bracket::Curly, "{", "}"),
    (Bracket::Vector, "#(", ")"),
    (Bracket::Bytes, "#u8(", ")"),
];

const ABBREVIATIONS: [(&str, &str); 4] =
    [("'", "quote"), ("`", "quasiquote"), (",@", "unquote-splicing"), (",", "unquote")];

pub fn symbol(name: &str) -> Sexp {
    Sexp::Symbol(Symbol::new(name))
}

pub fn list(items: impl IntoIterator<Item = Sexp>) -> Sexp {
    Sexp::List(Bracket::Round, items.into_iter().collect())
}

/// Reads one of the tester's own files.
pub fn read_file(name: &str) -> Vec<Sexp> {
    read(&std::fs::read_to_string(Path::new("tests/differential").join(name)).unwrap())
}

pub fn read(mut text: &str) -> Vec<Sexp> {
    let items = read_items(&mut text);
    assert!(text.is_empty(), "nothing opens {text:.60}");
    items
}

fn read_items(text: &mut &str) -> Vec<Sexp> {
    std::iter::from_fn(|| read_one(text)).collect()
}

fn read_one(text: &mut &str) -> Option<Sexp> {
    *text = text.trim_start();
    while text.starts_with(';') {
        *text = text.split_once('\n').map_or("", |(_, rest)| rest.trim_start());
    }
    if let Some((mark, name)) = ABBREVIATIONS.iter().find(|(mark, _)| text.starts_with(mark)) {
        *text = &text[mark.len()..];
        return Some(list([symbol(name), read_one(text)?]));
    }
    if let Some(&(bracket, open, close)) = BRACKETS.iter().find(|(_, open, _)| text.starts_with(open)) {
        *text = &text[open.len()..];
        let items = read_items(text);
        *text = text.strip_prefix(close).unwrap_or_else(|| panic!("expected {close} before {text:.60}"));
        return Some(Sexp::List(bracket, items));
    }
    let word;
    (word, *text) = text.split_at(word_length(text));
    Some(match word.chars().next()? {
        '#' | '"' | '|' => Sexp::Token(Symbol::new(word)),
        _ => Number::parse(word, 10).ok().flatten().map_or_else(|| symbol(word), Sexp::Number),
    })
}

/// Up to the first delimiter that is neither escaped nor between quotes or bars.
fn word_length(text: &str) -> usize {
    let (mut closer, mut is_escaped) = (None, false);
    let ends = |c: char| {
        match (std::mem::take(&mut is_escaped), c, closer) {
            (true, ..) => {}
            (_, '\\', _) => is_escaped = true,
            (_, _, Some(quote)) => closer = closer.filter(|_| c != quote),
            (_, '"' | '|', _) => closer = Some(c),
            _ => return c.is_whitespace() || "()[]{};".contains(c),
        }
        false
    };
    text.find(ends).unwrap_or(text.len())
}

impl Sexp {
    pub fn name(&self) -> Option<&'static str> {
        if let Sexp::Symbol(symbol) = self { Some(symbol.name()) } else { None }
    }

    /// The elements of a list of any kind. An atom has none.
    pub fn items(&self) -> &[Sexp] {
        if let Sexp::List(_, items) = self { items } else { &[] }
    }

    pub fn head(&self) -> Option<&'static str> {
        if let Sexp::List(Bracket::Round, items) = self { items.first()?.name() } else { None }
    }

    pub fn variable(&self) -> Option<&'static str> {
        self.name().filter(|name| name.starts_with(|c: char| c.is_ascii_uppercase()))
    }

    /// Visits this and all its parts, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Sexp)) {
        visit(self);
        self.items().iter().for_each(|item| item.walk(visit));
    }

    /// The part that these indices lead to.
    pub fn at(&mut self, path: &[usize]) -> &mut Sexp {
        path.iter().fold(self, |part, &index| match part {
            Sexp::List(_, items) => &mut items[index],
            _ => unreachable!("a path leads through lists"),
        })
    }

    /// Whether one of these names is the operator of any part. They may still occur as values.
    pub fn calls(&self, names: &[&str]) -> bool {
        self.head().is_some_and(|head| names.contains(&head))
            || self.items().iter().any(|item| item.calls(names))
    }

    pub fn size(&self) -> usize {
        1 + self.items().iter().map(Sexp::size).sum::<usize>()
    }
}

impl fmt::Display for Sexp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Sexp::Symbol(word) | Sexp::Token(word) => f.write_str(word.name()),
            Sexp::Number(number) => f.write_str(&number.to_string_radix(10)),
            Sexp::List(bracket, items) => {
                let (_, open, close) = BRACKETS.iter().find(|(kind, ..)| kind == bracket).unwrap();
                f.write_str(open)?;
                for (index, item) in items.iter().enumerate() {
                    f.write_str(if index == 0 { "" } else { " " })?;
                    item.fmt(f)?;
                }
                f.write_str(close)
            }
        }
    }
}

/// What the variables of a pattern stand for.
#[derive(Clone, Default)]
pub struct Bindings {
    single: Vec<(Symbol, Sexp)>,
    /// For each repeated subpattern, its variables and the bindings of each repetition.
    repeated: Vec<(Vec<&'static str>, Vec<Bindings>)>,
}

fn variables(pattern: &Sexp) -> Vec<&'static str> {
    let mut names = Vec::new();
    pattern.walk(&mut |part| names.extend(part.variable()));
    names
}

impl Bindings {
    pub fn get(&self, name: &Sexp) -> Option<&Sexp> {
        let Sexp::Symbol(name) = name else { return None };
        self.single.iter().find(|(bound, _)| bound == name).map(|(_, value)| value)
    }

    pub fn bind(&mut self, name: &Sexp, value: Sexp) {
        let Sexp::Symbol(name) = name else { panic!("{name} is no name") };
        self.single.push((*name, value));
    }

    /// Extends the bindings so that the pattern is `form`. After a failure they are of no use.
    pub fn unify(&mut self, pattern: &Sexp, form: &Sexp) -> bool {
        if pattern.variable().is_some() {
            return self.get(pattern).map(|bound| bound == form).unwrap_or_else(|| {
                self.bind(pattern, form.clone());
                true
            });
        }
        let (Sexp::List(wanted, patterns), Sexp::List(found, forms)) = (pattern, form) else {
            return pattern == form;
        };
        let (fixed, repeated) = match &patterns[..] {
            [fixed @ .., last, dots] if dots.name() == Some("...") => (fixed, Some(last)),
            fixed => (fixed, None),
        };
        let Some((first, rest)) = forms.split_at_checked(fixed.len()) else { return false };
        wanted == found
            && fixed.iter().zip(first).all(|(pattern, form)| self.unify(pattern, form))
            && repeated.map_or(rest.is_empty(), |pattern| self.unify_each(pattern, rest))
    }

    fn unify_each(&mut self, pattern: &Sexp, forms: &[Sexp]) -> bool {
        let mut each = vec![Bindings::default(); forms.len()];
        let matched = each.iter_mut().zip(forms).all(|(bindings, form)| bindings.unify(pattern, form));
        self.repeated.push((variables(pattern), each));
        matched
    }

    /// The template with each bound variable replaced.
    pub fn fill(&self, template: &Sexp) -> Sexp {
        let Sexp::List(bracket, templates) = template else {
            return self.get(template).unwrap_or(template).clone();
        };
        let mut items = Vec::with_capacity(templates.len());
        for (index, template) in templates.iter().enumerate() {
            if templates.get(index + 1).and_then(Sexp::name) == Some("...") {
                items.extend(self.fill_each(template));
            } else if template.name() != Some("...") {
                items.push(self.fill(template));
            }
        }
        Sexp::List(*bracket, items)
    }

    fn fill_each(&self, template: &Sexp) -> impl Iterator<Item = Sexp> {
        let used = variables(template);
        let driver = self.repeated.iter().find(|(names, _)| names.iter().any(|name| used.contains(name)));
        driver.expect("a repeated template has a repeated variable").1.iter().map(|one| {
            let mut one = one.clone();
            one.single.extend(self.single.clone());
            one.fill(template)
        })
    }
}
