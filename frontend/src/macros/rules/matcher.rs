//! Matches a form against the pattern of a rule.

use crate::macros::pattern::{Pattern, Patterns, Repeated};
use crate::report::{Expanded, cost};
use crate::scope::{Env, Names};
use crate::syntax::{Form, Input, Syntax};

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

pub struct Matcher<'a> {
    patterns: &'a [Pattern],
    names: &'a mut Names,
    env: Env,
    matches: Matches,
}

impl<'a> Matcher<'a> {
    pub fn new(patterns: &'a Patterns, names: &'a mut Names, env: Env, slots: usize) -> Matcher<'a> {
        let matches = Matches { slots: vec![Match::Many(0, 0); slots], repeats: Vec::new() };
        Matcher { patterns: &patterns.0, names, env, matches }
    }

    pub fn into_matches(self) -> Matches {
        self.matches
    }

    pub fn matches(&mut self, input: &mut Input, form: Syntax) -> Expanded<bool> {
        self.one(input, self.patterns.len() - 1, form)
    }

    fn one(&mut self, input: &mut Input, pattern: usize, form: Syntax) -> Expanded<bool> {
        input.spend(cost::MATCH)?;
        let forms = &input.forms;
        Ok(match (&self.patterns[pattern], forms.form(form)) {
            (Pattern::Anything, _) => true,
            (&Pattern::Variable(slot), _) => {
                self.matches.slots[slot] = Match::One(form);
                true
            }
            (&Pattern::Literal(literal), Form::Identifier(id)) => {
                let (used, literal) = (self.names.resolve(id), self.names.resolve_in(literal, self.env));
                self.names.mean_the_same(used, literal)
            }
            (&Pattern::Constant(constant), _) => forms.datum(constant) == forms.datum(form),
            (&Pattern::Vector(list), Form::Vector(items)) => self.one(input, list, items)?,
            (Pattern::List { before, repeated, tail }, _) => {
                thence_runtime::deep(|| self.list(input, before, repeated.as_ref(), *tail, form))?
            }
            _ => false,
        })
    }

    fn list(
        &mut self,
        input: &mut Input,
        before: &[usize],
        repeated: Option<&Repeated>,
        tail: Option<usize>,
        form: Syntax,
    ) -> Expanded<bool> {
        let mut rest = self.each(input, before, form)?;
        if let (Some(list), Some(repeated)) = (rest, repeated) {
            rest = self.repeated(input, repeated, list)?;
        }
        match (rest, tail) {
            (Some(rest), Some(tail)) => self.one(input, tail, rest),
            (Some(rest), None) => Ok(input.forms.length(rest) == Some(0)),
            (None, _) => Ok(false),
        }
    }

    /// Matches the first items of a list, and gives the rest.
    fn each(&mut self, input: &mut Input, patterns: &[usize], mut rest: Syntax) -> Expanded<Option<Syntax>> {
        for &pattern in patterns {
            match input.forms.pair(rest) {
                Some((car, cdr)) if self.one(input, pattern, car)? => rest = cdr,
                _ => return Ok(None),
            }
        }
        Ok(Some(rest))
    }

    fn repeated(&mut self, input: &mut Input, repeated: &Repeated, list: Syntax) -> Expanded<Option<Syntax>> {
        let Repeated { pattern, slots, after } = repeated;
        let length = match (input.forms.length(list), &self.patterns[*pattern]) {
            (Some(_), &Pattern::Variable(slot)) if after.is_empty() => {
                self.matches.slots[slot] = Match::Items(list);
                return Ok(Some(Syntax::NULL));
            }
            (Some(length), _) => length,
            (None, _) => input.dotted_list(list)?.0.len(),
        };
        let Some(count) = length.checked_sub(after.len()) else { return Ok(None) };
        let (mut rest, mut rows) = (list, Vec::new());
        for _ in 0..count {
            let Some(next) = self.each(input, &[*pattern], rest)? else { return Ok(None) };
            rows.extend_from_slice(&self.matches.slots[slots.clone()]);
            rest = next;
        }
        input.spend(cost::MATCH * rows.len())?;
        for (column, slot) in slots.clone().enumerate() {
            self.matches.slots[slot] = Match::Many(self.matches.repeats.len(), count);
            self.matches.repeats.extend(rows.iter().skip(column).step_by(slots.len()));
        }
        self.each(input, after, rest)
    }
}
