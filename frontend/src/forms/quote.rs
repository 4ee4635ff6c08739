//! `quote` and `quasiquote`.

use thence_ast::Expr;
use thence_runtime::{Datum, Literal, Span, deep};

use super::{Expanded, Expander, cost};
use crate::keyword::Keyword;
use crate::syntax::{Form, Syntax};

/// More items than this before a tail are joined to it by `append`, so that the code stays flat.
const MOST_CONSED: usize = 8;

enum Piece {
    Constant(Syntax),
    Item(Expr),
    Splice(Expr),
}

impl Expander<'_> {
    pub(super) fn quote(&mut self, form: Syntax, span: Span) -> Expr {
        let literal = self.literal_of(form);
        self.literal(literal, span)
    }

    /// The datum of a form, with its sharing and its cycles. A container is made before its parts.
    pub(super) fn literal_of(&mut self, form: Syntax) -> Literal {
        let mut unfilled = Vec::new();
        let whole = self.shell(form, &mut unfilled);
        while let Some((form, literal)) = unfilled.pop() {
            let datum = match self.forms().form(form) {
                Form::Pair(car, cdr) => {
                    Datum::Pair(self.shell(car, &mut unfilled), self.shell(cdr, &mut unfilled))
                }
                Form::Vector(list) => {
                    let items = self.forms().items(list).unwrap_or_default();
                    Datum::Vector(items.into_iter().map(|item| self.shell(item, &mut unfilled)).collect())
                }
                _ => continue,
            };
            self.program.literals.replace(literal, datum);
        }
        whole
    }

    fn shell(&mut self, form: Syntax, unfilled: &mut Vec<(Syntax, Literal)>) -> Literal {
        let forms = &self.world.forms;
        match (forms.form(form), forms.datum(form)) {
            (Form::Null, _) => Literal::NULL,
            (Form::Identifier(id), _) => self.program.literals.add(Datum::Symbol(forms.name(id))),
            (_, Some(atom)) if atom.is_atom() => self.program.literals.add(atom.clone()),
            (_, datum) => *self.quoted.entry(form).or_insert_with(|| {
                let whole =
                    self.reflection.as_mut().and_then(|it| it.object(form)).or_else(|| datum.cloned());
                let is_shell = whole.is_none();
                let literal = self.program.literals.add(whole.unwrap_or(Datum::Vector(Vec::new())));
                unfilled.extend(is_shell.then_some((form, literal)));
                literal
            }),
        }
    }

    pub(super) fn quasiquote(&mut self, template: Syntax, span: Span) -> Expanded<Expr> {
        Ok(self.quasi(template, 0)?.unwrap_or_else(|| self.quote(template, span)))
    }

    /// The code that builds a template, or `None` if it is constant. `level` counts inner quasiquotes.
    fn quasi(&mut self, form: Syntax, level: usize) -> Expanded<Option<Expr>> {
        self.descend(form)?;
        let built = deep(|| match (self.quotation(form), self.forms().form(form)) {
            (Some((Keyword::Unquote, operand)), _) if level == 0 => Ok(Some(self.expression(operand))),
            (Some((Keyword::UnquoteSplicing, _)), _) if level == 0 => {
                self.error("`unquote-splicing` must be an item of a list or a vector", form)
            }
            (Some((Keyword::Quasiquote, _)), _) => self.quasi_list(form, level + 1, false),
            (Some(_), _) => self.quasi_list(form, level - 1, false),
            (_, Form::Pair(..)) => self.quasi_list(form, level, true),
            (_, Form::Vector(items)) => {
                let list = self.quasi_list(items, level, false)?;
                list.map(|list| self.support_call("list->vector", vec![list], self.span(form))).transpose()
            }
            _ => Ok(None),
        })?;
        self.ascend();
        Ok(built)
    }

    /// The keyword and the operand of a `quasiquote`, `unquote` or `unquote-splicing`.
    fn quotation(&mut self, form: Syntax) -> Option<(Keyword, Syntax)> {
        let (head, rest) = self.forms().pair(form).filter(|_| self.forms().length(form) == Some(2))?;
        let (id, operand) = (self.forms().identifier(head)?, self.forms().pair(rest)?.0);
        let keywords = [Keyword::Unquote, Keyword::UnquoteSplicing, Keyword::Quasiquote];
        let keyword =
            keywords.into_iter().find(|&keyword| match self.forms().name(id).name() == keyword.name() {
                true => self.is_keyword(head, keyword),
                false => self.is_renamed_keyword(id, keyword),
            })?;
        Some((keyword, operand))
    }

    /// `(a . ,b)` is `(a unquote b)`, so a list may end in a quotation if it is `dotted`.
    fn quasi_list(&mut self, list: Syntax, level: usize, dotted: bool) -> Expanded<Option<Expr>> {
        let (mut pieces, mut rest) = (Vec::new(), list);
        // The pieces up to the last that is computed, and the constant list that follows it.
        let (mut computed, mut constant_rest) = (0, list);
        while let Some((item, next)) = self.forms().pair(rest) {
            self.spend(cost::FORM)?;
            if dotted && self.quotation(rest).is_some() {
                break;
            }
            pieces.push(match self.quotation(item) {
                Some((Keyword::UnquoteSplicing, operand)) if level == 0 => {
                    Piece::Splice(self.expression(operand))
                }
                _ => self.quasi(item, level)?.map_or(Piece::Constant(item), Piece::Item),
            });
            rest = next;
            if !matches!(pieces.last(), Some(Piece::Constant(_))) {
                (computed, constant_rest) = (pieces.len(), rest);
            }
        }
        let span = self.span(list);
        let mut tail = self.quasi(rest, level)?;
        if tail.is_none() {
            pieces.truncate(computed);
            let ends = computed == 0 || self.forms().length(constant_rest) == Some(0);
            tail = (!ends).then(|| self.quote(constant_rest, span));
        }
        self.assemble(pieces, tail, span)
    }

    /// Builds a list from the right. With no `tail` it ends in the empty list.
    fn assemble(
        &mut self,
        mut pieces: Vec<Piece>,
        mut tail: Option<Expr>,
        span: Span,
    ) -> Expanded<Option<Expr>> {
        while let Some(last) = pieces.last() {
            if let Piece::Splice(list) = *last {
                pieces.pop();
                tail =
                    Some(tail.map_or(Ok(list), |tail| self.support_call("append", vec![list, tail], span))?);
                continue;
            }
            let first =
                pieces.iter().rposition(|piece| matches!(piece, Piece::Splice(_))).map_or(0, |at| at + 1);
            let items = pieces.drain(first..).map(|piece| match piece {
                Piece::Constant(form) => self.quote(form, span),
                Piece::Item(expr) | Piece::Splice(expr) => expr,
            });
            let items: Vec<_> = items.collect();
            tail = Some(match tail {
                None => self.support_call("list", items, span)?,
                Some(tail) if items.len() <= MOST_CONSED => items
                    .into_iter()
                    .try_rfold(tail, |rest, item| self.support_call("cons", vec![item, rest], span))?,
                Some(tail) => {
                    let list = self.support_call("list", items, span)?;
                    self.support_call("append", vec![list, tail], span)?
                }
            });
        }
        Ok(tail)
    }
}
