//! The texts and their forms, with the checks on a form's shape that record an error where it is wrong.

use thence_runtime::{SourceId, Span, Symbol, deep};

use super::forms::{Form, Forms, Items, Syntax};
use super::identifier::Id;
use super::keyword::Keyword;
use super::parse::Parser;
use crate::report::{Budget, Diagnostic, Expanded, Report, Reported, cost};
use crate::source::{MacroUse, Sources};

#[derive(Default)]
pub struct Input {
    pub sources: Sources,
    pub forms: Forms,
    /// These three belong to the unit in hand.
    pub report: Report,
    pub budget: Budget,
    /// Whether anything that outlasts the unit refers to its forms.
    pub is_pinned: bool,
}

impl Input {
    pub fn span(&self, form: Syntax) -> Span {
        self.forms.span(form)
    }

    pub fn parse(&mut self, source: SourceId, fold_case: bool) -> Expanded<Vec<Syntax>> {
        let (forms, tolerated) = self.read(source, fold_case)?;
        tolerated.into_iter().for_each(|error| self.report.add(error));
        forms.or_else(|error| self.give_up(*error))
    }

    /// The forms of a text if it has no fault at all. Nothing is reported.
    pub fn parse_if_clean(&mut self, source: SourceId) -> Option<Vec<Syntax>> {
        let (forms, tolerated) = self.read(source, false).ok()?;
        forms.ok().filter(|_| tolerated.is_empty())
    }

    fn read(&mut self, source: SourceId, fold_case: bool) -> Expanded<(Parsed, Vec<Diagnostic>)> {
        let (file, before) = (self.sources.file(source).ok_or(Reported)?, self.forms.size());
        let mut parser = Parser::new(&mut self.forms, file, source);
        let read = (parser.all(fold_case), parser.errors);
        self.budget.earn(self.forms.size() - before);
        Ok(read)
    }

    /// The one form that starts at a position of a text.
    pub fn parse_at(&mut self, source: SourceId, position: usize) -> Expanded<Syntax> {
        let file = self.sources.file(source).ok_or(Reported)?;
        let read = Parser::new(&mut self.forms, file, source).one(position);
        read.or_else(|error| self.fail(*error))?.ok_or(Reported)
    }

    #[inline]
    pub fn spend(&mut self, cost: usize) -> Expanded<()> {
        match self.budget.fuel.checked_sub(cost) {
            Some(left) if !self.report.is_abandoned() => {
                self.budget.fuel = left;
                Ok(())
            }
            _ => self.give_up(self.budget.out_of_fuel(&self.sources)),
        }
    }

    pub fn begin_macro_use(&mut self, origin: MacroUse) -> Expanded<()> {
        self.budget.note_use(origin, &self.sources);
        self.spend(cost::MACRO_USE)
    }

    /// Enters a nested form. Each success is paired with an `ascend`.
    pub fn descend(&mut self, form: Syntax) -> Expanded<()> {
        self.budget.depth += 1;
        if self.budget.is_too_deep() {
            return self.give_up(self.budget.too_deep(self.span(form)));
        }
        self.spend(cost::EXPRESSION)
    }

    pub fn ascend(&mut self) {
        self.budget.depth -= 1;
    }

    pub fn give_up<T>(&mut self, error: Diagnostic) -> Expanded<T> {
        self.report.abandon(error);
        Err(Reported)
    }

    pub fn fail<T>(&mut self, error: Diagnostic) -> Expanded<T> {
        self.report.add(error);
        Err(Reported)
    }

    pub fn error<T>(&mut self, message: impl Into<String>, form: Syntax) -> Expanded<T> {
        self.fail(self.error_at(message.into(), form))
    }

    /// An error at a form. A form that has no place, as in `eval`, is shown in the message.
    pub fn error_at(&self, message: String, form: Syntax) -> Diagnostic {
        match self.sources.file(self.span(form).source) {
            Some(_) => Diagnostic::error(message).at(self.span(form)),
            None => Diagnostic::error(format!("{message}: {}", self.forms.brief(form))).at(self.budget.form),
        }
    }

    pub fn expected<T>(&mut self, what: &str, found: Syntax) -> Expanded<T> {
        self.error(format!("expected {what}"), found)
    }

    pub fn malformed<T>(&mut self, keyword: Keyword, form: Syntax) -> Expanded<T> {
        // The user knows a keyword that only libraries name by the name that it was imported under.
        let written = self.forms.pair(form).and_then(|(head, _)| self.forms.symbol(head));
        let name = written.filter(|_| keyword.name().starts_with('%')).map_or(keyword.name(), Symbol::name);
        let error = self.error_at(format!("malformed `{name}`"), form);
        self.fail(error.help(format!("write ({name} {})", keyword.shape())))
    }

    /// What follows the keyword of a special form.
    pub fn operands(&mut self, keyword: Keyword, form: Syntax) -> Expanded<Items> {
        let Some(operands) = self.forms.pair(form).and_then(|(_, rest)| self.forms.items(rest)) else {
            return self.malformed(keyword, form);
        };
        self.spend(cost::MATCH * operands.len())?;
        Ok(operands)
    }

    pub fn list(&mut self, form: Syntax, what: &str) -> Expanded<Items> {
        self.spend(cost::MATCH * self.forms.length(form).unwrap_or(0))?;
        self.forms.items(form).map_or_else(|| self.expected(what, form), Ok)
    }

    pub fn dotted_list(&mut self, form: Syntax) -> Expanded<(Items, Syntax)> {
        let Some((items, tail)) = self.forms.dotted_items(form) else {
            return self.error("a circular list may only be quoted", form);
        };
        self.spend(cost::MATCH * items.len())?;
        Ok((items, tail))
    }

    pub fn exactly<const N: usize>(&mut self, form: Syntax, what: &str) -> Expanded<[Syntax; N]> {
        self.list(form, what)?[..].try_into().or_else(|_| self.expected(what, form))
    }

    pub fn identifier(&mut self, form: Syntax) -> Expanded<Id> {
        self.forms.identifier(form).map_or_else(|| self.expected("a name", form), Ok)
    }

    /// A copy of a form with other identifiers.
    pub fn substitute(&mut self, form: Syntax, replace: &mut dyn FnMut(Id) -> Id) -> Expanded<Syntax> {
        self.descend(form)?;
        let span = self.span(form);
        let copy = match self.forms.form(form) {
            Form::Identifier(id) => {
                Some(replace(id)).filter(|&new| new != id).map_or(form, |new| self.forms.name(new, span))
            }
            Form::Vector(items) => {
                let items = self.substitute(items, replace)?;
                self.forms.add(Form::Vector(items), span)
            }
            Form::Pair(..) => {
                let (items, tail) = self.dotted_list(form)?;
                let parts = items.into_iter().chain([tail]);
                let parts =
                    deep(|| parts.map(|part| self.substitute(part, replace)).collect::<Expanded<Items>>())?;
                self.forms.list_onto(&parts[..parts.len() - 1], parts[parts.len() - 1], span)
            }
            Form::Null | Form::Constant(_) => form,
        };
        self.ascend();
        Ok(copy)
    }

    pub fn spelling(&mut self, form: Syntax) -> Expanded<Symbol> {
        self.identifier(form).map(|id| id.name)
    }
}

type Parsed = Result<Vec<Syntax>, Box<Diagnostic>>;
