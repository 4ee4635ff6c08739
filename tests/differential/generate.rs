//! Makes a random program by expanding the typed rules of `grammar/`. Its `programs.scm` explains their notation.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::LazyLock;

use thence_calculus::generate::Rng;

use crate::sexp::{Bindings, Bracket, Sexp, list, read, symbol};
use crate::support::programs_in;

/// One hole in so many is filled with an expression of some other type.
const MISTYPED: usize = 90;

/// What captures a continuation.
const CAPTURES: &[&str] = &["call/cc", "guard", "mark", "reset", "shift", "make-coroutine-generator"];
/// An optimizer can do more to a file in which one of these is never called.
const FEATURES: [&[&str]; 9] = [
    CAPTURES,
    &["call/cc", "mark"],
    &["reset", "shift"],
    &["call/cc", "mark", "reset", "shift"],
    &["set-car!", "list-set!"],
    &["set-cdr!", "list-set!"],
    &["set!"],
    &["hide"],
    &["dynamic-wind", "parameterize"],
];

struct Rule {
    is_leaf: bool,
    makes: Sexp,
    weight: usize,
    template: Sexp,
}

static GRAMMAR: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    let mut rules = Vec::new();
    let files = programs_in("tests/differential/grammar");
    for group in files.iter().flat_map(|path| read(&std::fs::read_to_string(path).unwrap())) {
        let [_, makes, alternatives @ ..] = group.items() else { panic!("a group needs a type") };
        let mut weight = 1;
        for alternative in alternatives {
            match alternative.name().and_then(|name| name.strip_prefix('@')) {
                Some(digits) => weight = digits.parse().unwrap(),
                None => {
                    let (is_leaf, template) = (group.head() == Some("leaf"), alternative.clone());
                    rules.push(Rule { is_leaf, makes: makes.clone(), weight, template });
                }
            }
        }
    }
    rules
});

/// Rules that may make some type, each with the sum of the weights up to its own.
type Choices = Rc<[(usize, &'static Rule)]>;

/// The rules that the programs of one batch may use, with their weights there.
pub struct Dialect {
    rules: Vec<(usize, &'static Rule)>,
    /// The rules and the leaves of each type that has been asked for.
    choices: RefCell<HashMap<String, [Choices; 2]>>,
    pub captures: bool,
}

impl Dialect {
    /// Each dialect favours a few rules, so that rare ones meet each other (Groce and others, "Swarm Testing").
    pub fn random(rng: &mut Rng) -> Dialect {
        let banned: Vec<&[&str]> = FEATURES.into_iter().filter(|_| rng.below(4) == 0).collect();
        let names = banned.concat();
        // The leaves for types recur, so with other weights they might never end.
        let mut is_favoured = |rule: &Rule| rng.below(16) == 0 && rule.makes.name() != Some("type");
        let allowed = GRAMMAR.iter().filter(|rule| !rule.template.calls(&names));
        let rules = allowed.map(|rule| (rule.weight * if is_favoured(rule) { 8 } else { 1 }, rule)).collect();
        Dialect { rules, choices: RefCell::default(), captures: !banned.contains(&CAPTURES) }
    }

    /// A program of about `size` rules. Each name that it defines ends in `suffix`.
    pub fn program(&self, rng: &mut Rng, size: usize, suffix: usize) -> Sexp {
        Generator { dialect: self, rng, scope: Vec::new(), used: Vec::new(), names: 0, suffix }
            .apply_a_rule(&symbol("program"), size)
    }

    /// Leaves are taken once the size is used up, or if there is nothing else.
    fn choices(&self, wanted: &Sexp, size: usize) -> Choices {
        let of_kind = |is_leaf: bool| -> Choices {
            let fits = |rule: &Rule| match rule.makes.variable() {
                Some(_) => is_expression(wanted),
                None => may_match(&rule.makes, wanted),
            };
            let fitting = self.rules.iter().filter(|(_, rule)| rule.is_leaf == is_leaf && fits(rule));
            let summed = fitting.scan(0, |sum, &(weight, rule)| {
                *sum += weight;
                Some((*sum, rule))
            });
            summed.collect()
        };
        let mut known = self.choices.borrow_mut();
        let [rules, leaves] = known.entry(wanted.to_string()).or_insert_with(|| [false, true].map(of_kind));
        if size == 0 || rules.is_empty() { leaves.clone() } else { rules.clone() }
    }
}

struct Generator<'a> {
    dialect: &'a Dialect,
    rng: &'a mut Rng,
    /// Each variable with its type, innermost last.
    scope: Vec<(Sexp, Sexp)>,
    /// Code that nothing uses tests little, so the variables not among these are preferred.
    used: Vec<Sexp>,
    names: usize,
    suffix: usize,
}

/// Whether a hole of this type takes an expression, and not a definition, a datum or a type.
fn is_expression(wanted: &Sexp) -> bool {
    !matches!(wanted.name().or(wanted.head()), Some("program" | "type" | "datum" | "input" | "call" | "op"))
}

impl Generator<'_> {
    fn one_in(&mut self, count: usize) -> bool {
        self.rng.below(count) == 0
    }

    fn make(&mut self, wanted: &Sexp, size: usize) -> Sexp {
        if !is_expression(wanted) {
            return self.apply_a_rule(wanted, size);
        }
        let wanted = &if self.one_in(MISTYPED) { self.some_type() } else { wanted.clone() };
        let variable = (size == 0 && !self.one_in(6)).then(|| self.variable(wanted, &Bindings::default()));
        variable.flatten().map_or_else(|| self.apply_a_rule(wanted, size), |(name, _)| name)
    }

    /// A variable whose type fits a pattern, with what that binds.
    fn variable(&mut self, pattern: &Sexp, bindings: &Bindings) -> Option<(Sexp, Bindings)> {
        let mut fitting: Vec<(Sexp, Bindings)> = (self.scope.iter())
            .filter(|(_, found)| may_match(pattern, found))
            .filter_map(|(name, found)| {
                let mut bindings = bindings.clone();
                bindings.unify(pattern, found).then(|| (name.clone(), bindings))
            })
            .collect();
        let count = Some(fitting.len()).filter(|&count| count > 0)?;
        let unused =
            fitting.iter().rposition(|(name, _)| !self.used.contains(name)).filter(|_| !self.one_in(4));
        let chosen = fitting.swap_remove(unused.unwrap_or_else(|| self.rng.below(count)));
        self.used.push(chosen.0.clone());
        Some(chosen)
    }

    /// Often a type that is in use, or a part of one, so that the variables in scope meet.
    fn some_type(&mut self) -> Sexp {
        let reuse = self.one_in(2);
        match self.rng.pick(&self.scope).filter(|_| reuse) {
            Some((_, whole)) if matches!(whole.head(), Some("->" | "list" | "vector" | "pair")) => {
                let index = self.rng.below(whole.items().len());
                if index == 0 { whole.clone() } else { whole.items()[index].clone() }
            }
            Some((_, whole)) => whole.clone(),
            None => self.apply_a_rule(&symbol("type"), 0),
        }
    }

    fn apply_a_rule(&mut self, wanted: &Sexp, size: usize) -> Sexp {
        let choices = self.dialect.choices(wanted, size);
        let Some(&(total, _)) = choices.last() else {
            assert!(wanted.head() == Some("datum"), "no rule makes {wanted}");
            // A type that has no written form is given a value of another, as a mistyped hole is.
            return self.apply_a_rule(&list([symbol("datum"), symbol("any")]), size);
        };
        loop {
            let ticket = self.rng.below(total);
            let (_, drawn) = choices[choices.partition_point(|&(sum, _)| sum <= ticket)];
            if let Some(made) = self.apply(drawn, wanted, size) {
                return made;
            }
        }
    }

    /// Fails if the rule makes another type, or needs a variable that is not in scope.
    fn apply(&mut self, rule: &Rule, wanted: &Sexp, size: usize) -> Option<Sexp> {
        let mut bindings = Bindings::default();
        bindings.unify(&rule.makes, wanted).then_some(())?;
        let mut parts = Vec::new();
        rule.template.walk(&mut |part| parts.push(part));
        let mut chosen = Vec::new();
        for part in &parts {
            if let Sexp::List(Bracket::Curly, items) = part {
                let name;
                (name, bindings) = self.variable(&items[0], &bindings)?;
                items.get(1).inspect(|alias| bindings.bind(alias, name.clone()));
                chosen.push(name);
            }
        }
        parts.iter().for_each(|part| self.bind_if_new(part, wanted, &mut bindings));
        let holes = parts.iter().filter(|part| grows(part)).count();
        let mut sizes = self.share(size.saturating_sub(holes.div_ceil(2).max(1)), holes);
        chosen.reverse();
        Some(self.fill_holes(&bindings.fill(&rule.template), &mut sizes, &mut chosen))
    }

    /// A new type is often the wanted one, so that what the rule binds can reach its result.
    fn bind_if_new(&mut self, part: &Sexp, wanted: &Sexp, bindings: &mut Bindings) {
        let Some(name) = part.name().filter(|_| bindings.get(part).is_none()) else { return };
        if let Some(stem) = name.strip_prefix('$') {
            self.names += 1;
            bindings.bind(part, symbol(&format!("{stem}{}.{}", self.names, self.suffix)));
        } else if name == "N" {
            let same = wanted.name().filter(|name| matches!(*name, "int" | "flo"));
            bindings.bind(part, symbol(same.unwrap_or(["int", "flo"][self.rng.below(2)])));
        } else if part.variable().is_some() {
            let same = matches!(wanted.name(), Some("int" | "flo" | "small")) && self.one_in(2);
            bindings.bind(part, if same { wanted.clone() } else { self.some_type() });
        }
    }

    /// So many numbers that add up to `total`.
    fn share(&mut self, total: usize, count: usize) -> Vec<usize> {
        let mut cuts: Vec<usize> = (1..count).map(|_| self.rng.below(total + 1)).chain([0, total]).collect();
        cuts.sort_unstable();
        cuts.windows(2).map(|cut| cut[1] - cut[0]).collect()
    }

    fn fill_holes(&mut self, template: &Sexp, sizes: &mut Vec<usize>, chosen: &mut Vec<Sexp>) -> Sexp {
        match template {
            Sexp::List(Bracket::Curly, _) => chosen.pop().unwrap(),
            Sexp::List(Bracket::Square, items) => {
                let (size, items) =
                    if grows(template) { (sizes.pop().unwrap(), &items[..]) } else { (0, &items[1..]) };
                let outer = self.scope.len();
                self.scope.extend(items[1..].chunks(2).map(|pair| (pair[0].clone(), pair[1].clone())));
                let made = self.make(&items[0], size);
                self.scope.truncate(outer);
                made
            }
            Sexp::List(bracket, items) => {
                Sexp::List(*bracket, items.iter().map(|item| self.fill_holes(item, sizes, chosen)).collect())
            }
            atom => atom.clone(),
        }
    }
}

/// Whether this is a hole that takes a share of the size.
fn grows(part: &Sexp) -> bool {
    matches!(part, Sexp::List(Bracket::Square, items) if items[0].name() != Some("-"))
}

/// A quick test that spares most attempts at unifying.
fn may_match(pattern: &Sexp, found: &Sexp) -> bool {
    match (pattern, found) {
        (Sexp::List(_, patterns), Sexp::List(_, items)) => {
            patterns.len() == items.len()
                && patterns.iter().zip(items).all(|(pattern, item)| may_match(pattern, item))
        }
        _ => pattern == found || pattern.variable().is_some(),
    }
}
