//! Definitions, wherever they stand. Each is reduced to names with the forms that give their values.

use thence_runtime::{Datum, Span, Symbol};

use super::{Expanded, Expander, cost};
use crate::binding::{Binding, Env, Top};
use crate::keyword::Keyword;
use crate::syntax::{Form, Id, Items, Syntax};

/// The most parts of a failed definition that are searched for names.
const MOST_EXCUSED: usize = 1000;

/// What a step does with the value of its expression.
#[derive(Clone)]
pub enum Target<N> {
    Effect,
    One(N),
    /// The last name takes the rest of the values if the flag is set.
    Values(Vec<N>, bool),
}

impl<N> Target<N> {
    pub fn names(&self) -> &[N] {
        match self {
            Target::Effect => &[],
            Target::One(name) => std::slice::from_ref(name),
            Target::Values(names, _) => names,
        }
    }

    pub fn try_map<M>(self, mut convert: impl FnMut(N) -> Expanded<M>) -> Expanded<Target<M>> {
        Ok(match self {
            Target::Effect => Target::Effect,
            Target::One(name) => Target::One(convert(name)?),
            Target::Values(names, rest) => {
                Target::Values(names.into_iter().map(convert).collect::<Expanded<_>>()?, rest)
            }
        })
    }
}

pub type Definitions = Vec<(Target<Syntax>, Syntax)>;

/// A form that stands where a definition may.
pub enum Scanned {
    Variables(Definitions),
    /// A name and its transformer.
    Syntax(Syntax, Syntax),
    /// Forms that take its place.
    Forms(Items),
    Expression(Syntax),
}

impl Expander<'_> {
    pub(super) fn scan(&mut self, form: Syntax) -> Expanded<Scanned> {
        use Keyword::*;
        self.spend(cost::FORM)?;
        let (form, keyword) = self.expand_head(form)?;
        let keyword = match keyword {
            Some(it @ (Define | DefineValues | DefineSyntax | DefineRecordType)) => it,
            Some(it @ (Begin | CondExpand | Include | IncludeCi)) => it,
            Some(it @ (LetSyntax | LetrecSyntax)) if self.ends_in_definition(form) => it,
            _ => return Ok(Scanned::Expression(form)),
        };
        let operands = self.operands(keyword, form)?;
        self.spend(cost::FORM * operands.len())?;
        Ok(match (keyword, &operands[..]) {
            (Begin, _) => Scanned::Forms(operands),
            (CondExpand | Include | IncludeCi, _) => Scanned::Forms(self.spliced(keyword, form)?),
            (LetSyntax | LetrecSyntax, &[bindings, ref body @ ..]) => {
                Scanned::Forms(self.splice_let_syntax(keyword, bindings, body)?)
            }
            (Define, &[target, ref rest @ ..]) => Scanned::Variables(vec![self.define(target, rest, form)?]),
            (DefineSyntax, &[name, transformer]) => Scanned::Syntax(name, transformer),
            (DefineValues, &[formals, value]) => {
                let (names, has_rest) = self.formals(formals)?;
                Scanned::Variables(vec![(Target::Values(names.to_vec(), has_rest), value)])
            }
            (DefineRecordType, &[name, constructor, predicate, ref fields @ ..]) => {
                Scanned::Variables(self.record_type(name, constructor, predicate, fields)?)
            }
            _ => return self.malformed(keyword, form),
        })
    }

    /// Keeps a form that could not be scanned from being blamed again wherever its names are used.
    pub(super) fn excuse_names_in(&mut self, form: Syntax) {
        let forms = &self.world.forms;
        let parts =
            forms.cars(form).take(MOST_EXCUSED).flat_map(|part| forms.cars(part).take(3).chain([part]));
        self.excused.extend(parts.filter_map(|part| forms.symbol(part)));
    }

    /// `(define ((f a) b) …)` is `(define (f a) (lambda (b) …))`.
    fn define(
        &mut self,
        mut target: Syntax,
        rest: &[Syntax],
        form: Syntax,
    ) -> Expanded<(Target<Syntax>, Syntax)> {
        let (span, mut rest) = (self.span(form), Items::from_slice(rest));
        while let Some((inner, formals)) = self.forms().pair(target).filter(|_| !rest.is_empty()) {
            self.spend(cost::EXPRESSION)?;
            (target, rest) = (inner, Items::from_slice(&[self.lambda_form(formals, &rest, span)]));
        }
        match (self.forms().identifier(target), &rest[..]) {
            (Some(_), &[value]) => Ok((Target::One(target), value)),
            (Some(_), []) => Ok((Target::One(target), self.world.forms.constant(Datum::Unspecified, span))),
            _ => self.malformed(Keyword::Define, form),
        }
    }

    /// The binding that the right side of a syntax definition gives.
    pub(super) fn transformer(&mut self, form: Syntax, env: Env) -> Expanded<Binding> {
        let (form, keyword) = self.expand_head(form)?;
        match self.binding_of(form) {
            Some(binding) if binding.is_syntax() => Ok(binding),
            _ if keyword == Some(Keyword::SyntaxRules) => self.syntax_rules(form, env).map(Binding::Macro),
            _ => self.expected("`syntax-rules`, which is the only kind of macro", form),
        }
    }

    /// An identifier that is like no other, and means the native keyword of its name unless it is bound.
    pub(super) fn fresh(&mut self, name: Symbol, span: Span) -> Syntax {
        let alias = self.world.forms.rename(Id::Symbol(name), Env { top: Top::NATIVE, depth: 0 });
        self.world.forms.add(Form::Identifier(Id::Alias(alias)), span)
    }

    pub(super) fn keyword_form(&mut self, keyword: Keyword, operands: &[Syntax], span: Span) -> Syntax {
        let (head, operands) =
            (self.fresh(Symbol::new(keyword.name()), span), self.world.forms.list(operands, span));
        self.world.forms.add(Form::Pair(head, operands), span)
    }

    pub(super) fn lambda_form(&mut self, formals: Syntax, body: &[Syntax], span: Span) -> Syntax {
        self.keyword_form(Keyword::Lambda, &[&[formals], body].concat(), span)
    }
}
