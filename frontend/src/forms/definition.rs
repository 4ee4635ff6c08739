//! Definitions, wherever they stand. Each is reduced to names with the forms that give their values.

use thence_runtime::{Datum, Span, Symbol, deep};

use super::Expander;
use crate::report::{Expanded, cost};
use crate::scope::{Binding, Env, HIDDEN, Role, Target, barrier};
use crate::syntax::{Form, Id, Items, Keyword, Syntax};

/// The most parts of a failed definition that are searched for names.
const MOST_EXCUSED: usize = 1000;

pub type Definitions = Vec<(Target<Syntax>, Syntax)>;

/// A form that stands where a definition may.
pub enum Scanned {
    Variables(Definitions),
    /// A name and its transformer.
    Syntax(Syntax, Syntax),
    /// Names for what exists already.
    Bindings(Vec<(Id, Binding)>),
    /// Forms that take its place.
    Forms(Items),
    Expression(Syntax),
}

impl Expander<'_> {
    /// The form `is_first` if nothing runs before it in its body or in its top-level form.
    pub fn scan(&mut self, form: Syntax, is_first: bool) -> Expanded<Scanned> {
        use Keyword::*;
        self.input.spend(cost::FORM)?;
        let (form, keyword) = self.expand_head(form)?;
        let keyword = match keyword {
            Some(SplicingLetSyntax | SplicingLetrecSyntax) if self.takes_no_definitions() => {
                return Ok(Scanned::Expression(form));
            }
            Some(it @ (Define | DefineValues | DefineSyntax | DefineRecordType | DefineInheritingType)) => it,
            Some(
                it @ (Begin | CondExpand | Include | IncludeCi | SplicingLetSyntax | SplicingLetrecSyntax),
            ) => it,
            Some(it @ (Alias | DefineProperty | Export | Module | ModuleExports)) => it,
            Some(Within) => return self.scan_within(form, is_first),
            Some(it @ (Import | ImportOnly)) if self.is_local_import(form) => it,
            Some(Meta) if let Some((head, form)) = self.forms().pair(form) => {
                return deep(|| self.meta(head, form));
            }
            Some(it @ (LetSyntax | LetrecSyntax)) if self.ends_in_definition(form) => it,
            _ => return Ok(Scanned::Expression(form)),
        };
        let operands = self.input.operands(keyword, form)?;
        self.input.spend(cost::FORM * operands.len())?;
        Ok(match (keyword, &operands[..]) {
            (Begin, _) => Scanned::Forms(operands),
            (CondExpand | Include | IncludeCi, _) => Scanned::Forms(self.finder().spliced(keyword, form)?),
            (
                LetSyntax | LetrecSyntax | SplicingLetSyntax | SplicingLetrecSyntax,
                &[bindings, ref body @ ..],
            ) => Scanned::Forms(self.splice_let_syntax(keyword, bindings, body)?),
            (Define, &[target, ref rest @ ..]) => Scanned::Variables(vec![self.define(target, rest, form)?]),
            (Alias, &[name, original]) => self.alias(name, original)?,
            (DefineProperty, &[name, key, value]) => self.define_property(name, key, value)?,
            (Module, _) => self.module(&operands, form)?,
            (ModuleExports, &[name, number, ref pairs @ ..]) => self.module_exports(name, number, pairs)?,
            (Export, specs) => self.export(specs)?,
            (Import | ImportOnly, _) if let Some((head, _)) = self.forms().pair(form) => {
                let head = self.input.identifier(head)?;
                let hiding = (keyword == ImportOnly).then(|| (barrier(head), HIDDEN));
                Scanned::Bindings(hiding.into_iter().chain(self.local_import(head, &operands)?).collect())
            }
            (DefineSyntax, &[head, ref body @ ..])
                if let Some((name, formals)) = self.forms().pair(head).filter(|_| !body.is_empty())
                    && self.forms().length(formals) == Some(1) =>
            {
                Scanned::Syntax(name, self.lambda_form(formals, body, self.span(form)))
            }
            (DefineSyntax, &[name, transformer]) => Scanned::Syntax(name, transformer),
            (DefineValues, &[formals, value]) => {
                let (names, has_rest) = self.formals(formals)?;
                Scanned::Variables(vec![(Target::Values(names.to_vec(), has_rest), value)])
            }
            (DefineInheritingType, &[name, ref clauses @ ..]) => {
                self.inheriting_type(name, clauses, is_first)?
            }
            (DefineRecordType, &[name, ref clauses @ ..]) if self.are_record_clauses(clauses) => {
                self.inheriting_type(name, clauses, is_first)?
            }
            (DefineRecordType, &[name, constructor, predicate, ref fields @ ..]) => {
                Scanned::Variables(self.record_type(name, constructor, predicate, fields, is_first)?)
            }
            _ => return self.input.malformed(keyword, form),
        })
    }

    fn takes_no_definitions(&self) -> bool {
        self.names.here.scopes.depth() == 0 && self.names.tops[self.names.here.top].role == Role::Sealed
    }

    /// The keyword that heads a form as it stands.
    pub fn keyword_of(&mut self, form: Syntax) -> Option<Keyword> {
        let binding = self.binding_of(self.forms().pair(form)?.0)?;
        if let Binding::Keyword(keyword) = binding { Some(keyword) } else { None }
    }

    /// Whether a form is a constant or a λ before any macro is expanded.
    pub fn is_plainly_passive(&mut self, form: Syntax) -> bool {
        if self.keyword_of(form) == Some(Keyword::Within) {
            return self.inside(form, |this, _, form| Ok(this.is_plainly_passive(form))).unwrap_or(false);
        }
        self.forms().datum(form).is_some()
            || matches!(self.keyword_of(form), Some(Keyword::Lambda | Keyword::CaseLambda | Keyword::Quote))
    }

    /// Keeps a form that could not be scanned from being blamed again wherever its names are used.
    pub fn excuse_names_in(&mut self, form: Syntax) {
        let forms = &self.input.forms;
        let parts =
            forms.cars(form).take(MOST_EXCUSED).flat_map(|part| forms.cars(part).take(3).chain([part]));
        self.unbound.excused.extend(parts.filter_map(|part| forms.symbol(part)));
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
            self.input.spend(cost::EXPRESSION)?;
            (target, rest) = (inner, Items::from_slice(&[self.lambda_form(formals, &rest, span)]));
        }
        match (self.forms().identifier(target), &rest[..]) {
            (Some(_), &[value]) => Ok((Target::One(target), value)),
            (Some(_), []) => Ok((Target::One(target), self.input.forms.constant(Datum::Unspecified, span))),
            _ => self.input.malformed(Keyword::Define, form),
        }
    }

    /// An identifier that is like no other, and means the native keyword of its name unless it is bound.
    pub(super) fn fresh(&mut self, name: Symbol, span: Span) -> Syntax {
        self.input.forms.name(self.names.renamings.alias(Id::plain(name), Env::NATIVE), span)
    }

    pub(super) fn keyword_form(&mut self, keyword: Keyword, operands: &[Syntax], span: Span) -> Syntax {
        let (head, operands) =
            (self.fresh(Symbol::new(keyword.name()), span), self.input.forms.list(operands, span));
        self.input.forms.add(Form::Pair(head, operands), span)
    }

    pub(super) fn lambda_form(&mut self, formals: Syntax, body: &[Syntax], span: Span) -> Syntax {
        self.keyword_form(Keyword::Lambda, &[&[formals], body].concat(), span)
    }
}
