//! `if` and the forms that choose: `and`, `or`, `cond`, `case` and `guard`.
//!
//! Clauses are expanded in order and then nested from the last, so their number costs no stack.

use thence_ast::{Clause, Expr, Kind, Var};
use thence_runtime::{Datum, Literal, Span};

use super::Expander;
use crate::emit::Layer;
use crate::report::Expanded;
use crate::syntax::{Form, Items, Keyword, Syntax};

/// A test, the variable that keeps its value if the consequent needs it, and the consequent.
struct Choice {
    test: Expr,
    kept: Option<Var>,
    consequent: Expr,
    span: Span,
}

impl Expander<'_> {
    pub(super) fn conditional(
        &mut self,
        test: Syntax,
        consequent: &[Syntax],
        other: &[Syntax],
        span: Span,
    ) -> Expr {
        let kind =
            Kind::If(self.expression(test), self.sequence(consequent, span), self.sequence(other, span));
        self.code.program.add(kind, span)
    }

    pub(super) fn and(&mut self, tests: &[Syntax], span: Span) -> Expr {
        let mut tests = self.expressions(tests);
        let last = tests.pop().unwrap_or_else(|| self.code.literal(Literal::TRUE, span));
        tests.into_iter().rfold(last, |rest, test| {
            let failure = self.code.literal(Literal::FALSE, span);
            self.code.program.add(Kind::If(test, rest, failure), span)
        })
    }

    pub(super) fn or(&mut self, tests: &[Syntax], span: Span) -> Expr {
        let mut tests = self.expressions(tests);
        let last = tests.pop().unwrap_or_else(|| self.code.literal(Literal::FALSE, span));
        tests.into_iter().rfold(last, |rest, test| {
            let kept = self.code.temporary("value", span);
            let consequent = self.code.local(kept, span);
            self.choose(Choice { test, kept: Some(kept), consequent, span }, rest)
        })
    }

    fn choose(&mut self, Choice { test, kept, consequent, span }: Choice, otherwise: Expr) -> Expr {
        let Some(kept) = kept else {
            return self.code.program.add(Kind::If(test, consequent, otherwise), span);
        };
        let value = self.code.local(kept, span);
        let choice = self.code.program.add(Kind::If(value, consequent, otherwise), span);
        self.code.program.add(Kind::Let(vec![(kept, test)], choice), span)
    }

    /// If `deferred`, the value is a thunk that runs the chosen clause, or false if there is none.
    pub(super) fn cond(&mut self, clauses: &[Syntax], deferred: bool, span: Span) -> Expanded<Expr> {
        let (mut choices, mut otherwise) = (Vec::new(), None);
        for (index, &clause) in clauses.iter().enumerate() {
            self.recovering(|this| {
                let (span, items) =
                    (this.span(clause), this.input.list(clause, "a clause, as (test expression ...)")?);
                let Some((&test, body)) = items.split_first() else {
                    return this.input.expected("a test in this clause", clause);
                };
                let test = (!this.is_else(test, body, index + 1 == clauses.len(), clause)?)
                    .then(|| this.expression(test));
                let needs_value = body.first().is_none_or(|&first| this.is_keyword(first, Keyword::Arrow));
                let kept = (needs_value && test.is_some()).then(|| this.code.temporary("value", span));
                let consequent = match deferred {
                    true => this.thunk(span, |this| this.consequent(body, kept, clause))?,
                    false => this.consequent(body, kept, clause)?,
                };
                match test {
                    Some(test) => choices.push(Choice { test, kept, consequent, span }),
                    None => otherwise = Some(consequent),
                }
                Ok(())
            });
        }
        let nothing = if deferred { Literal::FALSE } else { Literal::UNSPECIFIED };
        let otherwise = otherwise.unwrap_or_else(|| self.code.literal(nothing, span));
        Ok(choices.into_iter().rfold(otherwise, |rest, choice| self.choose(choice, rest)))
    }

    fn is_else(&mut self, test: Syntax, body: &[Syntax], is_last: bool, clause: Syntax) -> Expanded<bool> {
        match self.is_keyword(test, Keyword::Else) {
            true if !is_last => self.input.error("the `else` clause must be the last", clause),
            true if body.is_empty() => self.input.expected("an expression after `else`", clause),
            is_else => Ok(is_else),
        }
    }

    /// What follows the test of a clause. `value` holds what `=>` passes on.
    fn consequent(&mut self, body: &[Syntax], value: Option<Var>, clause: Syntax) -> Expanded<Expr> {
        let span = self.span(clause);
        match (body, value) {
            ([], Some(value)) => Ok(self.code.local(value, span)),
            (&[_, receiver], Some(value)) => {
                let kind = Kind::Call(self.expression(receiver), vec![self.code.local(value, span)]);
                Ok(self.code.program.add(kind, span))
            }
            (_, Some(_)) => self.input.expected("one expression after `=>`", clause),
            (_, None) => Ok(self.sequence(body, span)),
        }
    }

    /// The form of Chez Scheme compares `by_equal`. There and in a script, one datum needs no parentheses.
    pub(super) fn case(
        &mut self,
        key: Syntax,
        clauses: &[Syntax],
        by_equal: bool,
        span: Span,
    ) -> Expanded<Expr> {
        let takes_bare = by_equal || self.names.tops[self.names.here.top].is_script;
        let (key, mut kept) = (self.expression(key), None);
        let (mut arms, mut otherwise) = (Vec::new(), None);
        for (index, &clause) in clauses.iter().enumerate() {
            self.recovering(|this| {
                const CLAUSE: &str = "a clause, as ((datum ...) expression ...)";
                let items = this.input.list(clause, CLAUSE)?;
                let Some((&data, body)) = items.split_first() else {
                    return this.input.expected(CLAUSE, clause);
                };
                let is_else = this.is_else(data, body, index + 1 == clauses.len(), clause)?;
                let data = match this.forms().form(data) {
                    _ if is_else => None,
                    Form::Identifier(_) | Form::Constant(_) if takes_bare => Some(Items::from_slice(&[data])),
                    _ => Some(this.input.list(data, "a list of data, as (1 2) or (red)")?),
                };
                let passes = body.first().is_some_and(|&first| this.is_keyword(first, Keyword::Arrow));
                let value = passes.then(|| *kept.get_or_insert_with(|| this.code.temporary("key", span)));
                let consequent = this.consequent(body, value, clause)?;
                match data {
                    Some(data) => {
                        arms.push((data.iter().map(|&datum| this.literal_of(datum)).collect(), consequent))
                    }
                    None => otherwise = Some(consequent),
                }
                Ok(())
            });
        }
        let otherwise = otherwise.unwrap_or_else(|| self.code.unspecified(span));
        let (mut arms, mut compounds): (Vec<(Vec<Literal>, Expr)>, _) = (arms, Vec::new());
        for (index, (literals, _)) in arms.iter_mut().enumerate() {
            // No key is `eqv?` to a string or a list that is written in a clause.
            let others = literals.extract_if(.., |&mut it| !self.code.program.literals[it].is_atom());
            compounds.extend(others.map(|literal| (literal, index)).filter(|_| by_equal));
        }
        let tested = if compounds.is_empty() {
            kept.map_or(key, |kept| self.code.local(kept, span))
        } else {
            let kept = *kept.get_or_insert_with(|| self.code.temporary("key", span));
            self.arm_number(kept, &mut arms, compounds, span)
        };
        let choice = self.code.program.add(Kind::Case(tested, arms, otherwise), span);
        Ok(self.code.wrap(vec![Layer::Let(kept.map(|kept| (kept, key)).into_iter().collect())], choice, span))
    }

    /// Finds the number of the arm that has a datum `equal?` to the key, and has the arms look for their numbers.
    fn arm_number(
        &mut self,
        key: Var,
        arms: &mut [(Vec<Literal>, Expr)],
        compounds: Vec<(Literal, usize)>,
        span: Span,
    ) -> Expr {
        let code = &mut self.code;
        let numbers: Vec<_> =
            (0..arms.len()).map(|it| code.program.literals.add(Datum::Fixnum(it as i64))).collect();
        let renumber = |((atoms, _), &number): (&mut (Vec<Literal>, Expr), &Literal)| {
            (std::mem::replace(atoms, vec![number]), code.literal(number, span))
        };
        let by_atom = arms.iter_mut().zip(&numbers).map(renumber).collect();
        let last = Kind::Case(code.local(key, span), by_atom, code.literal(Literal::FALSE, span));
        let last = code.program.add(last, span);
        compounds.into_iter().rfold(last, |rest, (datum, arm)| {
            let operands = vec![code.local(key, span), code.literal(datum, span)];
            let test = Kind::If(
                code.primitive_call("equal?", operands, span),
                code.literal(numbers[arm], span),
                rest,
            );
            code.program.add(test, span)
        })
    }

    /// Whether `case` would take two forms, as data, for the same.
    pub(super) fn are_eqv(&self, one: Syntax, other: Syntax) -> bool {
        let forms = self.forms();
        match (forms.form(one), forms.form(other)) {
            (Form::Null, Form::Null) => true,
            (Form::Identifier(one), Form::Identifier(other)) => one.name == other.name,
            _ => forms.datum(one).is_some_and(|datum| datum.is_atom() && Some(datum) == forms.datum(other)),
        }
    }

    pub(super) fn guard(&mut self, handler: Syntax, body: &[Syntax], form: Syntax) -> Expanded<Expr> {
        let span = self.span(form);
        let handler = self.forms().items(handler);
        let Some(&[name, ref clauses @ ..]) = handler.as_deref() else {
            return self.input.malformed(Keyword::Guard, form);
        };
        let chooser = self.scoped(|this| {
            let mut parameters = vec![this.bind(name)?];
            let choice = this.delayed(|this| this.cond(clauses, true, span))?;
            let boxes = this.code.settle_parameters(&mut parameters);
            let body = this.code.wrap(vec![boxes], choice, span);
            Ok(this.code.procedure(vec![Clause { parameters, rest: None, body }], span))
        })?;
        let body = self.thunk(span, |this| this.body(body, form))?;
        self.support_call("%guard", vec![body, chooser], span)
    }
}
