//! Fills in the template of a rule with the matches of its pattern.

use thence_runtime::{Span, deep};

use super::matcher::{Match, Matches};
use crate::macros::places::Places;
use crate::macros::template::{Element, Template, Templates};
use crate::report::{Diagnostic, Expanded, cost};
use crate::scope::{Env, Names, Renamer};
use crate::syntax::{Form, Input, Items, Syntax};

pub struct Instance<'a> {
    pub input: &'a mut Input,
    pub names: &'a mut Names,
    pub templates: &'a Templates,
    pub matches: Matches,
    pub env: Env,
    pub places: Places,
    pub renamer: Renamer,
}

impl Instance<'_> {
    pub fn template(&mut self, part: usize) -> Expanded<Syntax> {
        self.input.spend(cost::FORM)?;
        let (template, span) = &self.templates.parts[part];
        let form = match *template {
            Template::Slot(slot) => match self.matches.slots[slot] {
                Match::One(form) => return Ok(form),
                _ => unreachable!("a variable stands under as many ellipses as it needs"),
            },
            Template::Name(id, _) => {
                // Resolving an identifier takes a step for each renaming.
                self.input.spend(cost::FORM * self.names.renamings.length(id) + self.renamer.size())?;
                Form::Identifier(self.renamer.rename(id, self.env, &mut self.names.renamings))
            }
            Template::Constant(form) => self.input.forms.form(form),
            Template::Vector(list) => Form::Vector(self.template(list)?),
            Template::List(ref elements, tail) => return deep(|| self.list(elements, tail, *span)),
        };
        let span = self.places.of(*span, &mut self.input.sources);
        Ok(self.input.forms.add(form, span))
    }

    fn list(&mut self, elements: &[Element], tail: Option<usize>, span: Span) -> Expanded<Syntax> {
        let shared = elements.last().filter(|_| tail.is_none()).and_then(|last| self.unchanged_list(last));
        let mut items = Items::new();
        for element in &elements[..elements.len() - usize::from(shared.is_some())] {
            self.repeat(element.template, &element.ellipses, &mut items)?;
        }
        let tail = tail.map(|tail| self.template(tail)).transpose()?.or(shared).unwrap_or(Syntax::NULL);
        let span = self.places.of(span, &mut self.input.sources);
        Ok(self.input.forms.list_onto(&items, tail, span))
    }

    /// The list that `x ...` would copy.
    fn unchanged_list(&self, element: &Element) -> Option<Syntax> {
        let (&[ellipsis], Template::Slot(_)) =
            (&element.ellipses[..], &self.templates.parts[element.template].0)
        else {
            return None;
        };
        let (slot, _) = self.templates.ellipses[ellipsis][0];
        if let Match::Items(list) = self.matches.slots[slot] { Some(list) } else { None }
    }

    fn repeat(&mut self, template: usize, ellipses: &[usize], items: &mut Items) -> Expanded<()> {
        let Some((&ellipsis, inner)) = ellipses.split_first() else {
            items.push(self.template(template)?);
            return Ok(());
        };
        let steps = &self.templates.ellipses[ellipsis];
        let mut left: Vec<Match> = steps.iter().map(|&(from, _)| self.matches.slots[from]).collect();
        let count = self.count(left[0]);
        if left.iter().any(|&other| self.count(other) != count) {
            let message =
                format!("`{}` repeats lists of different lengths together", self.places.origin.name);
            let error = Diagnostic::error(message).label(self.places.origin.span, "used here");
            return self.input.fail(error.label(self.templates.parts[template].1, "in this template"));
        }
        self.input.spend(count * steps.len())?;
        for _ in 0..count {
            for (left, &(_, to)) in left.iter_mut().zip(steps) {
                (self.matches.slots[to], *left) = self.split(*left);
            }
            deep(|| self.repeat(template, inner, items))?;
        }
        Ok(())
    }

    fn count(&self, matches: Match) -> usize {
        match matches {
            Match::Items(list) => self.input.forms.length(list).unwrap_or(0),
            Match::Many(_, count) => count,
            Match::One(_) => 0,
        }
    }

    /// The first of some matches, and the others.
    fn split(&self, matches: Match) -> (Match, Match) {
        match matches {
            Match::Many(start, count) => (self.matches.repeats[start], Match::Many(start + 1, count - 1)),
            Match::One(list) | Match::Items(list) => {
                let (car, cdr) = self.input.forms.pair(list).unwrap_or((list, list));
                (Match::One(car), Match::Items(cdr))
            }
        }
    }
}
