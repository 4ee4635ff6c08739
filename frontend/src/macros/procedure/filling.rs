//! Fills in a template of `syntax` or `quasisyntax`. Its lists come out as lists, and its identifiers as objects.

use thence_runtime::{Value, deep};

use super::objects::{Answer, Objects, Part, Refusal, Wrap, Wrapped};
use crate::macros::template::{Element, Hole, Template, Templates};
use crate::report::cost;
use crate::scope::Env;

struct Filler<'a, 'o> {
    objects: &'a mut Objects<'o>,
    templates: &'a Templates,
    env: Env,
    slots: Vec<Value>,
}

impl Objects<'_> {
    /// Takes a value for each hole. That of a pattern variable is the vector that holds it.
    pub(super) fn fill(&mut self, (templates, env): &(Templates, Env), holes: &[Value]) -> Answer {
        let mut slots = vec![Value::NULL; templates.slots];
        for ((slot, hole), &value) in slots.iter_mut().zip(&templates.holes).zip(holes) {
            *slot = match hole {
                Hole::Variable(variable, _) => {
                    let matched = value.as_vector().and_then(|all| all.iter().nth(variable.slot as usize));
                    matched.ok_or_else(|| Refusal::expected("syntax", "the result of a match", value))?
                }
                _ => value,
            };
        }
        Filler { objects: self, templates, env: *env, slots }.template(templates.root)
    }
}

impl Filler<'_, '_> {
    fn template(&mut self, part: usize) -> Answer {
        self.objects.input.spend(cost::MATCH)?;
        match self.templates.parts[part].0 {
            Template::Slot(slot) => Ok(self.slots[slot]),
            Template::Name(_, form) | Template::Constant(form) => {
                self.objects.value_of(Part::Form(Wrapped { form, wrap: Wrap::Template(self.env) }))
            }
            Template::Vector(list) => {
                let items: Vec<_> = self.template(list)?.cars().collect();
                Ok(self.objects.heap.vector(items.len(), items)?.into())
            }
            Template::List(ref elements, tail) => deep(|| self.list(elements, tail)),
        }
    }

    fn list(&mut self, elements: &[Element], tail: Option<usize>) -> Answer {
        let mut items = Vec::new();
        for element in elements {
            if element.is_spliced {
                let list = self.template(element.template)?;
                for item in self.objects.items("unsyntax-splicing", list)? {
                    items.push(self.objects.value_of(item)?);
                }
            } else {
                self.repeat(element.template, &element.ellipses, &mut items)?;
            }
        }
        let tail = tail.map_or(Ok(Value::NULL), |tail| self.template(tail))?;
        Ok(self.objects.heap.list_onto(items, tail)?)
    }

    fn repeat(&mut self, template: usize, ellipses: &[usize], items: &mut Vec<Value>) -> Answer<()> {
        let Some((&ellipsis, inner)) = ellipses.split_first() else {
            items.push(self.template(template)?);
            return Ok(());
        };
        let steps = &self.templates.ellipses[ellipsis];
        let lists: Vec<Value> = steps.iter().map(|&(from, _)| self.slots[from]).collect();
        let Some(count) =
            lists[0].list_length().filter(|&it| lists.iter().all(|list| list.list_length() == Some(it)))
        else {
            let (message, lists) =
                ("a template repeats lists of different lengths together", lists.into_iter());
            return Err(Refusal::Violation(
                Value::FALSE,
                message.to_owned(),
                self.objects.heap.list(lists)?,
                Value::FALSE,
            ));
        };
        let mut columns: Vec<_> = lists.into_iter().map(Value::cars).collect();
        for _ in 0..count {
            for (column, &(_, to)) in columns.iter_mut().zip(steps) {
                self.slots[to] = column.next().unwrap_or(Value::NULL);
            }
            deep(|| self.repeat(template, inner, items))?;
        }
        Ok(())
    }
}
