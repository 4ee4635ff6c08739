//! Expressions: calls, and the choice among the special forms.

use std::path::Path;

use thence_ast::{Expr, Kind};
use thence_runtime::{Datum, Span, Symbol, deep};

use super::Expander;
use crate::emit::Access;
use crate::library::features;
use crate::report::{Diagnostic, Expanded, dialects};
use crate::scope::Binding;
use crate::syntax::{Form, Id, Keyword, Syntax};

impl Expander<'_> {
    /// Expands an expression. One that has an error comes out as a constant.
    pub(super) fn expression(&mut self, form: Syntax) -> Expr {
        let expanded = self.recovering(|this| {
            this.input.descend(form)?;
            let expr = deep(|| this.try_expression(form))?;
            this.input.ascend();
            Ok(expr)
        });
        expanded.unwrap_or_else(|| self.code.unspecified(self.span(form)))
    }

    pub(super) fn expressions(&mut self, forms: &[Syntax]) -> Vec<Expr> {
        forms.iter().map(|&form| self.expression(form)).collect()
    }

    /// Expands the value of a variable, which gives its name to a λ.
    pub fn named(&mut self, form: Syntax, name: Option<Symbol>) -> Expr {
        let value = self.expression(form);
        self.name_procedure(value, name);
        value
    }

    pub(super) fn name_procedure(&mut self, value: Expr, name: Option<Symbol>) {
        if let (Some(lambda), Some(name)) = (self.code.as_lambda(value), name) {
            self.code.program.lambdas[lambda].name.get_or_insert(name);
            self.code.mentions.kept |= self.kept_name == Some(name);
        }
    }

    /// Expands expressions that run in order. With none, the value is unspecified.
    pub(super) fn sequence(&mut self, forms: &[Syntax], span: Span) -> Expr {
        let mut effects = self.expressions(forms);
        let result = effects.pop().unwrap_or_else(|| self.code.unspecified(span));
        self.code.begin(effects, result, span)
    }

    /// Rewrites a form until it is no use of a macro, and gives the keyword that then heads it.
    pub fn expand_head(&mut self, mut form: Syntax) -> Expanded<(Syntax, Option<Keyword>)> {
        loop {
            let head = self.forms().pair(form).map_or(form, |(head, _)| head);
            match self.binding_of(head) {
                Some(Binding::Macro(it)) if head != form || self.is_procedural(it) => {
                    form = self.transform(it, head, form)?
                }
                Some(Binding::Keyword(keyword)) if head != form => return Ok((form, Some(keyword))),
                _ => return Ok((form, None)),
            }
        }
    }

    fn try_expression(&mut self, form: Syntax) -> Expanded<Expr> {
        let (form, keyword) = self.expand_head(form)?;
        match (keyword, self.forms().form(form)) {
            (Some(keyword), _) => self.special_form(keyword, form),
            (_, Form::Identifier(id)) => self.reference(id, Access::Read, form),
            (_, Form::Pair(operator, operands)) => self.call(operator, operands, form),
            (_, Form::Null) => {
                self.input.error("`()` is not an expression; the empty list is written `'()`", form)
            }
            (_, Form::Constant(_) | Form::Vector(_)) => Ok(self.quote(form, self.span(form))),
        }
    }

    fn call(&mut self, operator: Syntax, operands: Syntax, form: Syntax) -> Expanded<Expr> {
        let Some(operands) = self.forms().items(operands) else {
            return self.input.error("the operands of a call must form a proper list", form);
        };
        let span = self.span(form);
        let id = self.forms().identifier(operator);
        let unbound = id.filter(|&id| self.names.resolve(id).binding().is_none());
        let operator = match id {
            Some(id) => self.reference(id, Access::Call(operands.len(), span), operator)?,
            None => self.expression(operator),
        };
        if self.code.as_lambda(operator).is_some() {
            self.code.check_count(operator, operands.len(), span);
        }
        if let Some(id) = unbound {
            return self.call_of_unbound(id, operator, &operands, span);
        }
        let operands = self.expressions(&operands);
        Ok(self.code.program.add(Kind::Call(operator, operands), span))
    }

    /// An unbound operator may be some other Scheme's macro, whose operands need not be expressions.
    /// The fault is then the unbound name, which is an error only if it is reached.
    fn call_of_unbound(&mut self, id: Id, operator: Expr, operands: &[Syntax], span: Span) -> Expanded<Expr> {
        // What is unbound in a form that is known to be syntax is not worth a warning.
        let name = id.name.name();
        let is_macro = dialects::is_syntax(name) || Keyword::named(name).is_some();
        let noted = is_macro.then(|| std::mem::take(&mut self.unbound.uses));
        let outer = self.input.report.mute();
        let operands = self.expressions(operands);
        let error = self.input.report.unmute(outer);
        if let Some(noted) = noted {
            self.unbound.uses = noted;
        }
        let Some(error) = error else {
            return Ok(self.code.program.add(Kind::Call(operator, operands), span));
        };
        let place = error.labels.first().map_or(span, |label| label.span);
        let message = self.code.datum(Datum::String(error.message), place);
        let failure = self.code.primitive_call("error", vec![message], place);
        Ok(self.code.begin(vec![operator], failure, span))
    }

    /// Runs `work` on code that will be under a λ.
    pub(super) fn delayed<T>(&mut self, work: impl FnOnce(&mut Self) -> Expanded<T>) -> Expanded<T> {
        self.names.here.lambdas += 1;
        let result = work(self);
        self.names.here.lambdas -= 1;
        result
    }

    pub(super) fn thunk(
        &mut self,
        span: Span,
        body: impl FnOnce(&mut Self) -> Expanded<Expr>,
    ) -> Expanded<Expr> {
        let body = self.delayed(body)?;
        Ok(self.code.thunk(body, span))
    }

    fn special_form(&mut self, keyword: Keyword, form: Syntax) -> Expanded<Expr> {
        use Keyword::*;
        let (operands, span) = (self.input.operands(keyword, form)?, self.span(form));
        match (keyword, &operands[..]) {
            (Quote, &[datum]) => Ok(self.quote(datum, span)),
            (Quasiquote, &[template]) => self.quasiquote(template, span),
            (Set, &[name, value]) => self.assignment(name, value, form),
            (Begin, forms) => Ok(self.sequence(forms, span)),
            (If, &[test, consequent]) => Ok(self.conditional(test, &[consequent], &[], span)),
            (If, &[test, consequent, other]) => Ok(self.conditional(test, &[consequent], &[other], span)),
            (When, &[test, ref body @ ..]) if !body.is_empty() => Ok(self.conditional(test, body, &[], span)),
            (Unless, &[test, ref body @ ..]) if !body.is_empty() => {
                Ok(self.conditional(test, &[], body, span))
            }
            (And, tests) => Ok(self.and(tests, span)),
            (Or, tests) => Ok(self.or(tests, span)),
            (Cond, clauses) => self.cond(clauses, false, span),
            (Case | EqualCase, &[key, ref clauses @ ..]) => {
                self.case(key, clauses, keyword == EqualCase, span)
            }
            (IfEqv, &[one, other, consequent, alternative]) => {
                let chosen = if self.are_eqv(one, other) { consequent } else { alternative };
                Ok(self.expression(chosen))
            }
            (Primitive, &[name] | &[_, name]) => self.chez_primitive(name),
            (Hidden, _) if let Some((head, _)) = self.forms().pair(form) => self.try_expression(head),
            (Guard, &[handler, ref body @ ..]) if !body.is_empty() => self.guard(handler, body, form),
            (Lambda, &[formals, ref body @ ..]) if !body.is_empty() => self.lambda(formals, body, form),
            (CaseLambda, clauses) => self.case_lambda(clauses, span),
            (Do, &[variables, end, ref commands @ ..]) => self.do_loop(variables, end, commands, span),
            (
                Let | LetStar | Letrec | LetrecStar | LetValues | LetStarValues | LetSyntax | LetrecSyntax
                | SplicingLetSyntax | SplicingLetrecSyntax | FluidLetSyntax | Parameterize,
                &[bindings, ref body @ ..],
            ) if !body.is_empty() => self.binding_form(keyword, bindings, body, form),
            (Delay | DelayForce, &[value]) => self.delay(keyword, value, span),
            (CondExpand | Include | IncludeCi, _) => {
                self.finder().spliced(keyword, form).map(|forms| self.sequence(&forms, span))
            }
            (SyntaxQuote | Quasisyntax, &[template]) => self.syntax(template, keyword == Quasisyntax, span),
            (SyntaxCase, &[subject, literals, ref clauses @ ..]) => {
                self.syntax_case(subject, literals, clauses, span)
            }
            (SyntaxRules, _) => self.rules_as_procedure(form),
            (Within, _) => self.inside(form, |this, _, form| Ok(this.expression(form))),
            (Place, []) => self.place(span),
            (RecordTypeDescriptor | RecordConstructorDescriptor, &[name]) => {
                self.descriptor(keyword, name).map(|form| self.expression(form))
            }
            (LibraryPath, []) => self.library_path(span),
            (Features, []) => self.features_list(span),
            (SyntaxError, &[message, ref irritants @ ..]) => self.syntax_error(message, irritants, form),
            _ => self.misplaced(keyword, form),
        }
    }

    fn misplaced(&mut self, keyword: Keyword, form: Syntax) -> Expanded<Expr> {
        use Keyword::*;
        let place = match keyword {
            Define | DefineValues | DefineSyntax | DefineRecordType | DefineInheritingType
            | DefineProperty | Alias | Meta | Module | Import | ImportOnly => {
                "at the top level or directly in a body"
            }
            Export => "among the definitions of a library or a module",
            DefineLibrary | Library | Share => "at the top level",
            Unquote | UnquoteSplicing => "inside a quasiquotation",
            Unsyntax | UnsyntaxSplicing => "inside `quasisyntax`",
            Else | Arrow => "in a clause of `cond`, `case` or `guard`",
            Fields | Immutable | Mutable | Nongenerative | Opaque | Parent | ParentRtd | Protocol
            | Sealed | RecordName => "in a definition of a record type",
            Ellipsis | Underscore => "in the rules of a macro",
            _ => return self.input.malformed(keyword, form),
        };
        self.input.error(format!("`{}` may stand only {place}", keyword.name()), form)
    }

    fn assignment(&mut self, name: Syntax, value: Syntax, form: Syntax) -> Expanded<Expr> {
        let id = self.input.identifier(name)?;
        if let Some(Binding::Macro(transformer)) = self.binding_of(name)
            && self.is_variable_transformer(transformer)?
        {
            return self.transform(transformer, name, form).map(|output| self.expression(output));
        }
        let value = self.named(value, self.forms().symbol(name));
        self.reference(id, Access::Write(value), name)
    }

    fn delay(&mut self, keyword: Keyword, value: Syntax, span: Span) -> Expanded<Expr> {
        let thunk = self.thunk(span, |this| Ok(this.expression(value)))?;
        self.support_call(
            if keyword == Keyword::Delay { "%delay" } else { "%delay-force" },
            vec![thunk],
            span,
        )
    }

    /// The fault is in the use of the macro whose template says so.
    fn syntax_error(&mut self, message: Syntax, irritants: &[Syntax], form: Syntax) -> Expanded<Expr> {
        let Some(message) = self.forms().string(message) else {
            if !self.names.tops[self.names.here.top].is_script {
                return self.input.malformed(Keyword::SyntaxError, form);
            }
            // In Chez Scheme it is a procedure, which takes the form first.
            let operands = self.expressions(&[&[message], irritants].concat());
            return self.support_call("chez-syntax-error", operands, self.span(form));
        };
        let words = std::iter::once(message.to_owned())
            .chain(irritants.iter().take(20).map(|&it| self.forms().brief(it)));
        let span = self.span(form);
        let usage = self.input.sources.macro_uses(span).next().map_or(span, |origin| origin.span);
        self.input.fail(Diagnostic::error(words.collect::<Vec<_>>().join(" ")).at(usage))
    }

    /// `(%place)` is the file, line and column of the outermost macro use that led to it, or `#f`.
    fn place(&mut self, span: Span) -> Expanded<Expr> {
        let sources = &self.input.sources;
        let usage = sources.written_at(span);
        let Some(place) = sources.locate(usage) else {
            return Ok(self.code.datum(Datum::Boolean(false), span));
        };
        let [line, column] = [place.line, place.column].map(|number| Datum::Fixnum(number as i64));
        let parts = [Datum::String(place.file.to_owned()), line, column];
        let parts = parts.map(|part| self.code.program.literals.add(part));
        Ok(self.code.datum(Datum::Vector(parts.into()), span))
    }

    fn library_path(&mut self, span: Span) -> Expanded<Expr> {
        let folders = self.shelf.folders().map(|it| Path::new(".").join(it).display().to_string());
        let folders = folders.map(|folder| self.code.datum(Datum::String(folder), span)).collect();
        self.support_call("list", folders, span)
    }

    fn features_list(&mut self, span: Span) -> Expanded<Expr> {
        let features = features(self.names.tops.index)
            .map(|name| self.code.datum(Datum::Symbol(Symbol::new(&name)), span))
            .collect();
        self.support_call("list", features, span)
    }
}
