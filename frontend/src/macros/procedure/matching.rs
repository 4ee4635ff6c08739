//! Matches a value against a pattern of `syntax-case`.

use thence_runtime::primitive::equal;
use thence_runtime::{Value, deep};

use super::objects::{Answer, Objects, Part, Shape};
use crate::macros::pattern::{Pattern, Patterns, Repeated};
use crate::scope::Env;
use crate::syntax::value_of_datum;

struct Matcher<'a, 'o> {
    objects: &'a mut Objects<'o>,
    patterns: &'a [Pattern],
    env: Env,
    slots: Vec<Part>,
}

impl Objects<'_> {
    /// A vector of what the variables match, or `#f`.
    pub(super) fn matches(
        &mut self,
        (patterns, slots, env): &(Patterns, usize, Env),
        value: Value,
    ) -> Answer {
        let (whole, slots) = (self.part(value), vec![Part::Value(Value::NULL); *slots]);
        let mut matcher = Matcher { objects: self, patterns: &patterns.0, env: *env, slots };
        if !matcher.one(patterns.0.len() - 1, whole)? {
            return Ok(Value::FALSE);
        }
        let values = matcher.slots.into_iter().map(|part| self.value_of(part)).collect::<Answer<Vec<_>>>()?;
        Ok(self.heap.vector(values.len(), values)?.into())
    }
}

impl Matcher<'_, '_> {
    fn one(&mut self, pattern: usize, part: Part) -> Answer<bool> {
        Ok(match &self.patterns[pattern] {
            Pattern::Anything => true,
            &Pattern::Variable(slot) => {
                self.slots[slot] = part;
                true
            }
            &Pattern::Literal(literal) => {
                let Shape::Identifier(id, wrapped) = self.objects.shape(part) else { return Ok(false) };
                let used = self.objects.meaning(id, wrapped.wrap);
                let literal = self.objects.names.resolve_in(literal, self.env);
                self.objects.names.mean_the_same(used, literal)
            }
            &Pattern::Constant(constant) => {
                let Objects { input, heap, .. } = &mut *self.objects;
                match (input.forms.datum(constant), part) {
                    (datum, Part::Form(wrapped)) => datum == input.forms.datum(wrapped.form),
                    (Some(datum), Part::Value(value)) => {
                        let constant = value_of_datum(datum, heap)?;
                        equal(heap, constant, value)
                    }
                    (None, _) => false,
                }
            }
            &Pattern::Vector(list) => {
                let Shape::Vector(items) = self.objects.shape(part) else { return Ok(false) };
                let items = self.list_of(items)?;
                self.one(list, items)?
            }
            Pattern::List { before, repeated, tail } => {
                deep(|| self.list(before, repeated.as_ref(), *tail, part))?
            }
        })
    }

    fn list_of(&mut self, parts: Vec<Part>) -> Answer<Part> {
        let values = parts.into_iter().map(|part| self.objects.value_of(part)).collect::<Answer<Vec<_>>>()?;
        Ok(Part::Value(self.objects.heap.list(values)?))
    }

    fn list(
        &mut self,
        before: &[usize],
        repeated: Option<&Repeated>,
        tail: Option<usize>,
        part: Part,
    ) -> Answer<bool> {
        let mut rest = self.each(before, part)?;
        if let (Some(list), Some(repeated)) = (rest, repeated) {
            rest = self.repeated(repeated, list)?;
        }
        match (rest, tail) {
            (Some(rest), Some(tail)) => self.one(tail, rest),
            (Some(rest), None) => Ok(matches!(self.objects.shape(rest), Shape::Null)),
            (None, _) => Ok(false),
        }
    }

    /// Matches the first items of a list, and gives the rest.
    fn each(&mut self, patterns: &[usize], mut rest: Part) -> Answer<Option<Part>> {
        for &pattern in patterns {
            match self.objects.shape(rest) {
                Shape::Pair(car, cdr) if self.one(pattern, car)? => rest = cdr,
                _ => return Ok(None),
            }
        }
        Ok(Some(rest))
    }

    fn repeated(
        &mut self,
        Repeated { pattern, slots, after }: &Repeated,
        list: Part,
    ) -> Answer<Option<Part>> {
        let length = self.objects.dotted_items(list).map(|(items, _)| items.len());
        let Some(count) = length.and_then(|length| length.checked_sub(after.len())) else { return Ok(None) };
        let (mut rest, mut rows) = (list, Vec::new());
        for _ in 0..count {
            let Some(next) = self.each(&[*pattern], rest)? else { return Ok(None) };
            rows.extend_from_slice(&self.slots[slots.clone()]);
            rest = next;
        }
        for (column, slot) in slots.clone().enumerate() {
            self.slots[slot] =
                self.list_of(rows.iter().copied().skip(column).step_by(slots.len()).collect())?;
        }
        self.each(after, rest)
    }
}
