//! The requests of `(thence core syntax)`. Each is a list `(syntax operation operands)`, and its answer is a
//! pair: whether it succeeded, and then its value or the error object to raise.

use std::sync::Arc;

use thence_runtime::{ErrorKind, Value};

use super::objects::{Answer, Objects, Part, Refusal, Shape, Worth, Wrap, Wrapped};
use crate::macros::table::{State, Transformer};
use crate::report::Diagnostic;
use crate::scope::{Binding, Env, Macro};
use crate::syntax::Id;

impl Objects<'_> {
    /// Gives `None` if the heap is full.
    pub fn serve(&mut self, operation: Value, operands: Value) -> Option<Value> {
        let operands: Vec<_> = operands.cars().take(operands.list_length().unwrap_or(0)).collect();
        let (kind, message, irritants) = match self.answer(operation, &operands) {
            Ok(value) => return self.heap.cons(Value::TRUE, value).ok().map(Value::from),
            Err(Refusal::HeapFull) => return None,
            Err(Refusal::Error(message, irritants)) => (ErrorKind::Assertion, message, irritants),
            Err(Refusal::Violation(who, message, form, part)) => {
                (ErrorKind::Syntax, message, vec![who, form, part])
            }
            Err(Refusal::Reported) => {
                (ErrorKind::Syntax, "this form cannot be expanded".to_owned(), Vec::new())
            }
        };
        let (message, irritants) = (self.heap.string(&message).ok()?, self.heap.list(irritants).ok()?);
        let error = self.heap.error(kind, message.into(), irritants).ok()?;
        self.heap.cons(Value::FALSE, error.into()).ok().map(Value::from)
    }

    fn answer(&mut self, operation: Value, operands: &[Value]) -> Answer {
        let unknown = || Refusal::Error("the expander cannot serve the request".to_owned(), vec![operation]);
        let number =
            |value: Value| value.as_fixnum().and_then(|it| usize::try_from(it).ok()).ok_or_else(unknown);
        let who = operation.as_symbol().ok_or_else(unknown)?.name();
        match (who, operands) {
            ("match", &[pattern, value]) => {
                let pattern = Arc::clone(self.macros.patterns.get(number(pattern)?).ok_or_else(unknown)?);
                self.matches(&pattern, value)
            }
            ("fill", &[template, ref holes @ ..]) => {
                let template = Arc::clone(self.macros.templates.get(number(template)?).ok_or_else(unknown)?);
                self.fill(&template, holes)
            }
            ("rewrite", &[rules, form]) => match self.macros.defined.get(number(rules)?) {
                Some(Transformer::Rules(rules)) => self.rewritten(&Arc::clone(rules), form),
                _ => Err(unknown()),
            },
            ("identifier?", &[value]) => {
                Ok(matches!(self.shape(self.part(value)), Shape::Identifier(..)).into())
            }
            ("bound-identifier=?", &[one, other]) => {
                let key =
                    |(id, wrap)| (self.names.renamings.without_modules(id), matches!(wrap, Wrap::Input(_)));
                Ok((key(self.identifier(who, one)?) == key(self.identifier(who, other)?)).into())
            }
            ("free-identifier=?", &[one, other]) => {
                let (one, other) = (self.identifier(who, one)?, self.identifier(who, other)?);
                let (one, other) = (self.meaning(one.0, one.1), self.meaning(other.0, other.1));
                Ok((self.names.mean_the_same(one, other) || self.names.mean_the_same(other, one)).into())
            }
            ("syntax->datum", &[value]) => self.stripped(value),
            ("datum->syntax", &[context, datum]) => self.beside(context, datum),
            ("generate-temporaries", &[list]) => {
                let count = self.items(who, list)?.len();
                let temporaries = (0..count).map(|_| self.temporary()).collect::<Answer<Vec<_>>>()?;
                Ok(self.heap.list(temporaries)?)
            }
            ("syntax-violation", &[complainer, message, form, part]) => {
                self.violation(complainer, message, form, part)
            }
            ("mismatch", &[form]) => {
                let message = self.heap.string("no clause matches this form")?.into();
                self.violation(Value::FALSE, message, form, Value::FALSE)
            }
            ("make-variable-transformer", &[procedure]) if procedure.as_procedure().is_none() => {
                Err(Refusal::expected(who, "a procedure", procedure))
            }
            ("make-variable-transformer", &[procedure]) => {
                Worth::VariableTransformer.around(procedure, self.heap)
            }
            ("make-compile-time-value", &[value]) => Worth::CompileTimeValue.around(value, self.heap),
            ("lookup", &[name]) => Ok(self.compile_time_value(name)?.unwrap_or(Value::FALSE)),
            ("lookup", &[name, key]) => Ok(self.property(name, key)?.unwrap_or(Value::FALSE)),
            ("place", &[form]) => self.place(form),
            ("expose", &[form]) => self.exposed(form),
            ("rename", &[name]) => {
                let Some(symbol) = name.as_symbol() else { return self.identifier(who, name).map(|_| name) };
                let name = self.input.forms.intern(symbol.name());
                let form = self.input.forms.name(Id::plain(name), Default::default());
                self.value_of(Part::Form(Wrapped { form, wrap: Wrap::Template(self.usage.env) }))
            }
            _ => Err(unknown()),
        }
    }

    /// `#f`, or the name of a form's file and how many characters there are before its start and its end.
    fn place(&mut self, form: Value) -> Answer {
        let sources = &self.input.sources;
        let span = self.span_of(form).filter(|&span| sources.is_users(span));
        let found = span.and_then(|span| Some((span, sources.locate(span)?, sources.text(span.source)?)));
        let Some((span, location, text)) = found else { return Ok(Value::FALSE) };
        let before =
            |offset: u32| Value::index(text.get(..offset as usize).map_or(0, |it| it.chars().count()));
        let name = self.heap.string(location.file)?.into();
        Ok(self.heap.list([name, before(span.start), before(span.end)])?)
    }

    /// Its name is distinct too, since programs make unique symbols this way.
    fn temporary(&mut self) -> Answer {
        self.macros.temporaries += 1;
        let name = self.input.forms.intern(&format!("tmp.{}", self.macros.temporaries));
        let id = self.names.renamings.alias(Id::plain(name), Env::NATIVE);
        let form = self.input.forms.name(id, self.usage.places.origin.span);
        self.value_of(self.here(form))
    }

    /// With nobody named, the complaint comes from the keyword of the form.
    fn violation(&mut self, who: Value, message: Value, form: Value, part: Value) -> Answer {
        let Some(message) = message.as_string().map(|text| text.to_text()) else {
            return Err(Refusal::expected("syntax-violation", "a string", message));
        };
        if who.is_true() && who.as_symbol().is_none() && who.as_string().is_none() {
            return Err(Refusal::expected("syntax-violation", "a symbol, a string or #f", who));
        }
        let whole = self.part(form);
        let who = match self.shape(if let Shape::Pair(head, _) = self.shape(whole) { head } else { whole }) {
            Shape::Identifier(id, _) if !who.is_true() => self.heap.symbol(id.name)?,
            _ => who,
        };
        Err(Refusal::Violation(who, message, form, part))
    }

    fn binding(&mut self, name: Value) -> Answer<Option<Binding>> {
        let (id, wrap) = self.identifier("lookup", name)?;
        Ok(self.meaning(id, wrap).binding())
    }

    fn compile_time_value(&mut self, name: Value) -> Answer<Option<Value>> {
        let Some(Binding::Macro(Macro::Defined(number))) = self.binding(name)? else { return Ok(None) };
        Ok(match self.macros.defined.get(number as usize) {
            Some(Transformer::Expression(State::Evaluated(root), _)) => {
                let value = self.heap.held(root);
                Some(Worth::CompileTimeValue.inside(value).unwrap_or(value))
            }
            _ => None,
        })
    }

    fn property(&mut self, name: Value, key: Value) -> Answer<Option<Value>> {
        let pair = self.binding(name)?.zip(self.binding(key)?);
        let values = pair.and_then(|pair| self.macros.properties.get(&pair)).into_iter().flatten();
        let mut visible = values.filter(|(env, _)| env.scope.is_none_or(|scope| self.names.is_open(scope)));
        Ok(visible.next_back().map(|(_, root)| self.heap.held(root)))
    }

    /// The message for what `syntax-violation` has raised, at the part of the use that it blames.
    pub fn explain_violation(&mut self, raised: Value) -> Option<Diagnostic> {
        let error = raised.as_error().filter(|error| error.kind() == ErrorKind::Syntax)?;
        let [who, form, part] = error.irritants().cars().take(4).collect::<Vec<_>>()[..] else { return None };
        let who = who.as_symbol().map(|it| it.name().to_owned()).or_else(|| Some(who.as_string()?.to_text()));
        let mut message =
            who.map_or(String::new(), |who| format!("{who}: ")) + &error.message().as_string()?.to_text();
        let blamed = if part.is_true() { part } else { form };
        let span = self.span_of(blamed).filter(|&span| self.input.sources.is_users(span));
        if span.is_none() || blamed.as_pair().is_some() {
            let (blamed, _) = self.evaluated(blamed).ok()?;
            message = format!("{message}: {}", self.input.forms.brief(blamed));
        }
        Some(span.into_iter().fold(Diagnostic::error(message), Diagnostic::at))
    }
}
