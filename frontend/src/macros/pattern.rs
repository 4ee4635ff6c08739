//! Patterns: compiling one, and matching a form against it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Vocabulary;
use crate::binding::Env;
use crate::diagnostic::Diagnostic;
use crate::expand::{Expanded, Expander, cost};
use crate::keyword::Keyword;
use crate::syntax::{Form, Id, Syntax};

/// The parts of one pattern, which refer to one another by index. The last is the whole.
pub struct Patterns(Vec<Pattern>);

enum Pattern {
    Anything,
    Variable(usize),
    Literal(Id),
    Constant(Syntax),
    Vector(usize),
    /// With no `tail`, the list must be proper.
    List {
        before: Vec<usize>,
        repeated: Option<Repeated>,
        tail: Option<usize>,
    },
}

struct Repeated {
    pattern: usize,
    slots: Range<usize>,
    after: Vec<usize>,
}

pub struct PatternVariable {
    pub slot: usize,
    /// The ellipses that it stands under, outermost first.
    pub ellipses: Vec<Syntax>,
}

pub type Variables = FxHashMap<Id, PatternVariable>;

#[derive(Clone, Copy)]
pub enum Match {
    One(Syntax),
    /// One match for each item of this list.
    Items(Syntax),
    /// A start and a count in [`Matches::repeats`].
    Many(usize, usize),
}

pub struct Matches {
    pub slots: Vec<Match>,
    pub repeats: Vec<Match>,
}

struct Compiler<'a, 'w> {
    expander: &'a mut Expander<'w>,
    vocabulary: &'a Vocabulary,
    patterns: Vec<Pattern>,
    variables: Variables,
    ellipses: Vec<Syntax>,
}

impl Patterns {
    pub fn compile(
        expander: &mut Expander,
        vocabulary: &Vocabulary,
        form: Syntax,
    ) -> Expanded<(Patterns, Variables)> {
        let (patterns, variables, ellipses) = Default::default();
        let mut compiler = Compiler { expander, vocabulary, patterns, variables, ellipses };
        compiler.pattern(form)?;
        Ok((Patterns(compiler.patterns), compiler.variables))
    }
}

impl Compiler<'_, '_> {
    fn pattern(&mut self, form: Syntax) -> Expanded<usize> {
        self.expander.descend(form)?;
        let pattern = match self.expander.forms().form(form) {
            Form::Identifier(id) => self.identifier(id, form)?,
            Form::Constant(_) => Pattern::Constant(form),
            Form::Vector(items) => Pattern::Vector(thence_runtime::deep(|| self.pattern(items))?),
            Form::Null | Form::Pair(..) => thence_runtime::deep(|| self.list(form))?,
        };
        self.expander.ascend();
        self.patterns.push(pattern);
        Ok(self.patterns.len() - 1)
    }

    fn identifier(&mut self, id: Id, form: Syntax) -> Expanded<Pattern> {
        if self.vocabulary.literals.contains(&id) {
            return Ok(Pattern::Literal(id));
        } else if self.vocabulary.is_ellipsis(self.expander, form) {
            return self.expander.error("an ellipsis must follow a pattern, and only one in a list", form);
        } else if self.vocabulary.is_special(self.expander, id, Keyword::Underscore) {
            return Ok(Pattern::Anything);
        }
        self.expander.spend(cost::FORM * self.ellipses.len())?;
        let slot = self.variables.len();
        if self.variables.insert(id, PatternVariable { slot, ellipses: self.ellipses.clone() }).is_some() {
            let message = format!("`{}` appears twice in this pattern", self.expander.forms().name(id));
            return self.expander.fail(Diagnostic::error(message).at(self.expander.span(form)));
        }
        Ok(Pattern::Variable(slot))
    }

    fn list(&mut self, form: Syntax) -> Expanded<Pattern> {
        let (items, tail) = self.expander.dotted_list(form)?;
        let dots = (1..items.len()).find(|&index| self.vocabulary.is_ellipsis(self.expander, items[index]));
        let before = self.patterns(&items[..dots.map_or(items.len(), |dots| dots - 1)])?;
        let repeated =
            dots.map(|dots| self.repeated(items[dots - 1], items[dots], &items[dots + 1..])).transpose()?;
        let tail = (self.expander.forms().length(tail).is_none()).then(|| self.pattern(tail)).transpose()?;
        Ok(Pattern::List { before, repeated, tail })
    }

    fn repeated(&mut self, form: Syntax, ellipsis: Syntax, after: &[Syntax]) -> Expanded<Repeated> {
        let first = self.variables.len();
        self.ellipses.push(ellipsis);
        let pattern = self.pattern(form)?;
        self.ellipses.pop();
        Ok(Repeated { pattern, slots: first..self.variables.len(), after: self.patterns(after)? })
    }

    fn patterns(&mut self, forms: &[Syntax]) -> Expanded<Vec<usize>> {
        forms.iter().map(|&form| self.pattern(form)).collect()
    }
}

pub struct Matcher<'a> {
    patterns: &'a [Pattern],
    env: Env,
    matches: Matches,
}

impl<'a> Matcher<'a> {
    pub fn new(patterns: &'a Patterns, env: Env, slots: usize) -> Matcher<'a> {
        let matches = Matches { slots: vec![Match::Many(0, 0); slots], repeats: Vec::new() };
        Matcher { patterns: &patterns.0, env, matches }
    }

    pub fn into_matches(self) -> Matches {
        self.matches
    }

    pub fn matches(&mut self, expander: &mut Expander, form: Syntax) -> Expanded<bool> {
        self.one(expander, self.patterns.len() - 1, form)
    }

    fn one(&mut self, expander: &mut Expander, pattern: usize, form: Syntax) -> Expanded<bool> {
        expander.spend(cost::MATCH)?;
        let forms = expander.forms();
        Ok(match (&self.patterns[pattern], forms.form(form)) {
            (Pattern::Anything, _) => true,
            (&Pattern::Variable(slot), _) => {
                self.matches.slots[slot] = Match::One(form);
                true
            }
            (&Pattern::Literal(literal), Form::Identifier(id)) => {
                expander.mean_the_same(id, literal, self.env)
            }
            (&Pattern::Constant(constant), _) => forms.datum(constant) == forms.datum(form),
            (&Pattern::Vector(list), Form::Vector(items)) => self.one(expander, list, items)?,
            (Pattern::List { before, repeated, tail }, _) => {
                thence_runtime::deep(|| self.list(expander, before, repeated.as_ref(), *tail, form))?
            }
            _ => false,
        })
    }

    fn list(
        &mut self,
        expander: &mut Expander,
        before: &[usize],
        repeated: Option<&Repeated>,
        tail: Option<usize>,
        form: Syntax,
    ) -> Expanded<bool> {
        let mut rest = self.each(expander, before, form)?;
        if let (Some(list), Some(repeated)) = (rest, repeated) {
            rest = self.repeated(expander, repeated, list)?;
        }
        match (rest, tail) {
            (Some(rest), Some(tail)) => self.one(expander, tail, rest),
            (Some(rest), None) => Ok(expander.forms().length(rest) == Some(0)),
            (None, _) => Ok(false),
        }
    }

    /// Matches the first items of a list, and gives the rest.
    fn each(
        &mut self,
        expander: &mut Expander,
        patterns: &[usize],
        mut rest: Syntax,
    ) -> Expanded<Option<Syntax>> {
        for &pattern in patterns {
            match expander.forms().pair(rest) {
                Some((car, cdr)) if self.one(expander, pattern, car)? => rest = cdr,
                _ => return Ok(None),
            }
        }
        Ok(Some(rest))
    }

    fn repeated(
        &mut self,
        expander: &mut Expander,
        repeated: &Repeated,
        list: Syntax,
    ) -> Expanded<Option<Syntax>> {
        let Repeated { pattern, slots, after } = repeated;
        let length = match (expander.forms().length(list), &self.patterns[*pattern]) {
            (Some(_), &Pattern::Variable(slot)) if after.is_empty() => {
                self.matches.slots[slot] = Match::Items(list);
                return Ok(Some(Syntax::NULL));
            }
            (Some(length), _) => length,
            (None, _) => expander.dotted_list(list)?.0.len(),
        };
        let Some(count) = length.checked_sub(after.len()) else { return Ok(None) };
        let (mut rest, mut rows) = (list, Vec::new());
        for _ in 0..count {
            let Some(next) = self.each(expander, &[*pattern], rest)? else { return Ok(None) };
            rows.extend_from_slice(&self.matches.slots[slots.clone()]);
            rest = next;
        }
        expander.spend(cost::MATCH * rows.len())?;
        for (column, slot) in slots.clone().enumerate() {
            self.matches.slots[slot] = Match::Many(self.matches.repeats.len(), count);
            self.matches.repeats.extend(rows.iter().skip(column).step_by(slots.len()));
        }
        self.each(expander, after, rest)
    }
}
