//! Expressions: references, calls, and the choice among the special forms.

use thence_ast::{Clause, Expr, Kind};
use thence_runtime::{Datum, Literal, Primitive, Span, Symbol, deep};

use super::{Access, Expanded, Expander, Use};
use crate::Keep;
use crate::advice::nearest;
use crate::binding::{Binding, Meaning, Role, Variable};
use crate::diagnostic::Diagnostic;
use crate::dialects;
use crate::keyword::Keyword;
use crate::syntax::{Form, Id, Syntax};

/// The libraries that define what special forms expand into, where that is no primitive.
const SUPPORT: [&str; 4] =
    ["(thence core control)", "(thence core eval)", "(thence core lazy)", "(scheme base)"];

/// Finding a near spelling takes a look at every name, so it is done for the first few only.
pub const ADVISED_NAMES: usize = 30;

impl Expander<'_> {
    /// Expands an expression. One that has an error comes out as a constant.
    pub(super) fn expression(&mut self, form: Syntax) -> Expr {
        let expanded = self.recovering(|this| {
            this.descend(form)?;
            let expr = deep(|| this.try_expression(form))?;
            this.ascend();
            Ok(expr)
        });
        expanded.unwrap_or_else(|| self.unspecified(self.span(form)))
    }

    pub(super) fn expressions(&mut self, forms: &[Syntax]) -> Vec<Expr> {
        forms.iter().map(|&form| self.expression(form)).collect()
    }

    /// Expands the value of a variable, which gives its name to a λ.
    pub(super) fn named(&mut self, form: Syntax, name: Option<Symbol>) -> Expr {
        let value = self.expression(form);
        self.name_procedure(value, name);
        value
    }

    pub(super) fn name_procedure(&mut self, value: Expr, name: Option<Symbol>) {
        if let (Some(lambda), Some(name)) = (self.as_lambda(value), name) {
            self.program.lambdas[lambda].name.get_or_insert(name);
            self.kept |= self.options.keep == Keep::Named(name);
        }
    }

    /// Expands expressions that run in order. With none, the value is unspecified.
    pub(super) fn sequence(&mut self, forms: &[Syntax], span: Span) -> Expr {
        let mut effects = self.expressions(forms);
        let result = effects.pop().unwrap_or_else(|| self.unspecified(span));
        self.begin(effects, result, span)
    }

    /// Rewrites a form until it is no use of a macro, and gives the keyword that then heads it.
    pub(super) fn expand_head(&mut self, mut form: Syntax) -> Expanded<(Syntax, Option<Keyword>)> {
        loop {
            match self.forms().pair(form).and_then(|(head, _)| self.binding_of(head)) {
                Some(Binding::Macro(transformer)) => form = self.transform(transformer, form)?,
                Some(Binding::Keyword(keyword)) => return Ok((form, Some(keyword))),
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
            (_, Form::Null) => self.error("`()` is not an expression; the empty list is written `'()`", form),
            (_, Form::Constant(_) | Form::Vector(_)) => Ok(self.quote(form, self.span(form))),
        }
    }

    fn call(&mut self, operator: Syntax, operands: Syntax, form: Syntax) -> Expanded<Expr> {
        let Some(operands) = self.forms().items(operands) else {
            return self.error("the operands of a call must form a proper list", form);
        };
        let span = self.span(form);
        let id = self.forms().identifier(operator);
        let unbound = id.filter(|&id| self.resolve(id).binding().is_none());
        let operator = match id {
            Some(id) => self.reference(id, Access::Call(operands.len(), span), operator)?,
            None => self.expression(operator),
        };
        if self.as_lambda(operator).is_some() {
            self.check_count(operator, operands.len(), span);
        }
        if let Some(id) = unbound {
            return self.call_of_unbound(id, operator, &operands, span);
        }
        let operands = self.expressions(&operands);
        Ok(self.program.add(Kind::Call(operator, operands), span))
    }

    /// An unbound operator may be some other Scheme's macro, whose operands need not be expressions.
    /// The fault is then the unbound name, which is an error only if it is reached.
    fn call_of_unbound(&mut self, id: Id, operator: Expr, operands: &[Syntax], span: Span) -> Expanded<Expr> {
        // What is unbound in a form that is known to be syntax is not worth a warning.
        let name = self.forms().name(id).name();
        let is_macro = dialects::is_syntax(name) || Keyword::named(name).is_some();
        let noted = is_macro.then(|| std::mem::take(&mut self.unbound));
        let (operands, error) = self.muted(|this| this.expressions(operands));
        if let Some(noted) = noted {
            self.unbound = noted;
        }
        let Some(error) = error else { return Ok(self.program.add(Kind::Call(operator, operands), span)) };
        let place = error.labels.first().map_or(span, |label| label.span);
        let message = self.datum(Datum::String(error.message), place);
        let failure = self.primitive_call("error", vec![message], place);
        Ok(self.begin(vec![operator], failure, span))
    }

    fn reference(&mut self, id: Id, access: Access, form: Syntax) -> Expanded<Expr> {
        let (span, name) = (self.span(form), self.forms().name(id));
        let assigns = matches!(access, Access::Write(_));
        match self.resolve(id) {
            meaning if meaning.binding().is_some_and(Binding::is_syntax) => {
                let cannot = if assigns { "be assigned" } else { "be used as a value" };
                self.error(format!("`{name}` is syntax, and cannot {cannot}"), form)
            }
            Meaning::Defined(binding) => Ok(self.use_binding(binding, access, span)),
            Meaning::Imported(binding, top, _)
                if assigns && !(self.world.tops[top].is_script && self.is_builtin(binding)) =>
            {
                self.error(format!("`{name}` is imported, and cannot be assigned"), form)
            }
            // Until the unit is linked, it is not known whether the name is assigned or may be defined later.
            Meaning::Imported(binding, top, name) if self.world.tops[top].role == Role::Open => {
                let variable = self.world.variable_named(top, name);
                self.world.variables[variable].hides = Some(binding);
                Ok(self.use_variable(variable, access, span))
            }
            Meaning::Imported(binding, ..) => Ok(self.use_binding(binding, access, span)),
            Meaning::Free(top, name) => {
                let variable = self.world.variable_named(top, name);
                self.note_unbound(variable, name, span);
                Ok(self.use_variable(variable, access, span))
            }
        }
    }

    fn is_builtin(&self, binding: Binding) -> bool {
        !matches!(binding, Binding::Variable(variable) if self.world.variables[variable].builtin.is_none())
    }

    fn note_unbound(&mut self, variable: Variable, name: Symbol, span: Span) {
        if !self.unbound.contains_key(&variable) {
            let locals = self.scopes.identifiers().map(|id| self.forms().name(id).name());
            let local = (self.unbound.len() < ADVISED_NAMES).then(|| nearest(name.name(), locals)).flatten();
            self.unbound.insert(variable, (span, local));
        }
    }

    pub(super) fn use_binding(&mut self, binding: Binding, access: Access, span: Span) -> Expr {
        match binding {
            Binding::Local(var) => self.use_local(var, access, span),
            Binding::Variable(variable) => self.use_variable(variable, access, span),
            Binding::Primitive(primitive) => {
                let expr = self.datum(Datum::Primitive(primitive), span);
                if let Access::Call(given, span) = access {
                    self.check_count(expr, given, span);
                }
                expr
            }
            Binding::Keyword(_) | Binding::Macro(_) => unreachable!("syntax has no value"),
        }
    }

    /// A name that is a primitive's so far passes for that primitive in the analysis of local definitions.
    fn use_variable(&mut self, variable: Variable, access: Access, span: Span) -> Expr {
        let own = &self.world.variables[variable];
        let literal = match own.hides {
            Some(Binding::Primitive(primitive))
                if !self.world.tops[own.top].definitions.contains_key(&Id::Symbol(own.name)) =>
            {
                self.program.literals.add(Datum::Primitive(primitive))
            }
            _ => Literal::UNDEFINED,
        };
        let expr = self.placeholder(Kind::Literal(literal), access, span);
        self.uses.push((variable, Use { expr, access, step: 0, delayed: self.lambdas > 0 }));
        expr
    }

    /// A call of a primitive or a built-in procedure, whatever the user has bound its name to.
    pub(super) fn support_call(
        &mut self,
        name: &'static str,
        operands: Vec<Expr>,
        span: Span,
    ) -> Expanded<Expr> {
        let binding = self.support(name, span)?;
        let operator = self.use_binding(binding, Access::Read, span);
        Ok(self.program.add(Kind::Call(operator, operands), span))
    }

    pub(super) fn support(&mut self, name: &'static str, span: Span) -> Expanded<Binding> {
        let index = self.world.index;
        let binding = Primitive::named(name).map(Binding::Primitive).or_else(|| {
            SUPPORT.into_iter().find_map(|library| self.inside_builtin(index.library(library)?, name))
        });
        let lack = || Diagnostic::error(format!("the built-in libraries lack `{name}`")).at(span);
        binding.map_or_else(|| self.fail(lack()), Ok)
    }

    /// Runs `work` on code that will be under a λ.
    pub(super) fn delayed<T>(&mut self, work: impl FnOnce(&mut Self) -> Expanded<T>) -> Expanded<T> {
        self.lambdas += 1;
        let result = work(self);
        self.lambdas -= 1;
        result
    }

    pub(super) fn thunk(
        &mut self,
        span: Span,
        body: impl FnOnce(&mut Self) -> Expanded<Expr>,
    ) -> Expanded<Expr> {
        let body = self.delayed(body)?;
        Ok(self.procedure(vec![Clause { parameters: Vec::new(), rest: None, body }], span))
    }

    fn special_form(&mut self, keyword: Keyword, form: Syntax) -> Expanded<Expr> {
        use Keyword::*;
        let (operands, span) = (self.operands(keyword, form)?, self.span(form));
        match (keyword, &operands[..]) {
            (Quote, &[datum]) => Ok(self.quote(datum, span)),
            (Quasiquote, &[template]) => self.quasiquote(template, span),
            (Set, &[name, value]) => self.assignment(name, value),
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
            (Case, &[key, ref clauses @ ..]) => self.case(key, clauses, span),
            (Guard, &[handler, ref body @ ..]) if !body.is_empty() => self.guard(handler, body, form),
            (Lambda, &[formals, ref body @ ..]) if !body.is_empty() => self.lambda(formals, body, form),
            (CaseLambda, clauses) => self.case_lambda(clauses, span),
            (Do, &[variables, end, ref commands @ ..]) => self.do_loop(variables, end, commands, span),
            (
                Let | LetStar | Letrec | LetrecStar | LetValues | LetStarValues | LetSyntax | LetrecSyntax
                | Parameterize,
                &[bindings, ref body @ ..],
            ) if !body.is_empty() => self.binding_form(keyword, bindings, body, form),
            (Delay | DelayForce, &[value]) => self.delay(keyword, value, span),
            (CondExpand | Include | IncludeCi, _) => {
                self.spliced(keyword, form).map(|forms| self.sequence(&forms, span))
            }
            (Place, []) => self.place(span),
            (Features, []) => self.features_list(span),
            (SyntaxError, &[message, ref irritants @ ..]) => self.syntax_error(message, irritants, form),
            _ => self.misplaced(keyword, form),
        }
    }

    fn misplaced(&mut self, keyword: Keyword, form: Syntax) -> Expanded<Expr> {
        use Keyword::*;
        let place = match keyword {
            Define | DefineValues | DefineSyntax | DefineRecordType => {
                "at the top level or directly in a body"
            }
            Import | DefineLibrary | Share => "at the top level",
            Unquote | UnquoteSplicing => "inside a quasiquotation",
            SyntaxRules => "where a macro is defined",
            Else | Arrow => "in a clause of `cond`, `case` or `guard`",
            Ellipsis | Underscore => "in the rules of a macro",
            _ => return self.malformed(keyword, form),
        };
        self.error(format!("`{}` may stand only {place}", keyword.name()), form)
    }

    fn assignment(&mut self, name: Syntax, value: Syntax) -> Expanded<Expr> {
        let id = self.identifier(name)?;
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
            return self.malformed(Keyword::SyntaxError, form);
        };
        let words = std::iter::once(message.to_owned())
            .chain(irritants.iter().take(20).map(|&it| self.forms().brief(it)));
        let span = self.span(form);
        let usage = self.world.sources.macro_uses(span).next().map_or(span, |origin| origin.span);
        self.fail(Diagnostic::error(words.collect::<Vec<_>>().join(" ")).at(usage))
    }
}
