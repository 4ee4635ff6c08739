//! `quote` and `quasiquote`.

use thence_ast::Expr;
use thence_runtime::{Datum, Literal, Span, deep};

use super::Expander;
use crate::report::{Expanded, cost};
use crate::syntax::{Form, Items, Keyword, Syntax};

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
        self.code.literal(literal, span)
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
            self.code.program.literals.replace(literal, datum);
        }
        whole
    }

    fn shell(&mut self, form: Syntax, unfilled: &mut Vec<(Syntax, Literal)>) -> Literal {
        let forms = &self.input.forms;
        match (forms.form(form), forms.datum(form)) {
            (Form::Null, _) => Literal::NULL,
            (Form::Identifier(id), _) => self.code.program.literals.add(Datum::Symbol(id.name)),
            (_, Some(atom)) if atom.is_atom() => self.code.program.literals.add(atom.clone()),
            (_, datum) => *self.code.quoted.entry(form).or_insert_with(|| {
                let whole = self.host.original(form).or_else(|| datum.cloned());
                // A procedure that is already running in the program may do anything.
                self.code.mentions.holds_objects |= matches!(datum, Some(Datum::Held(_)));
                let is_shell = whole.is_none();
                let literal = self.code.program.literals.add(whole.unwrap_or(Datum::Vector(Vec::new())));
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
        self.input.descend(form)?;
        let built = deep(|| match (self.quotation(form), self.forms().form(form)) {
            (Some((Keyword::Unquote, operands)), _) if level == 0 && operands.len() == 1 => {
                Ok(Some(self.expression(operands[0])))
            }
            (Some((Keyword::UnquoteSplicing, _)), _) if level == 0 => {
                self.input.error("`unquote-splicing` must be an item of a list or a vector", form)
            }
            (Some((Keyword::Unquote, _)), _) if level == 0 => self.quasi_list(form, level, true),
            (Some((Keyword::Quasiquote, _)), _) => self.quasi_list(form, level + 1, false),
            (Some(_), _) => self.quasi_list(form, level - 1, false),
            (_, Form::Pair(..)) => self.quasi_list(form, level, true),
            (_, Form::Vector(items)) => {
                let list = self.quasi_list(items, level, false)?;
                list.map(|list| self.support_call("list->vector", vec![list], self.span(form))).transpose()
            }
            _ => Ok(None),
        })?;
        self.input.ascend();
        Ok(built)
    }

    /// The keyword and the operands of a `quasiquote`, `unquote` or `unquote-splicing`.
    fn quotation(&mut self, form: Syntax) -> Option<(Keyword, Items)> {
        let (head, rest) = self.forms().pair(form)?;
        let id = self.forms().identifier(head)?;
        let keywords = [Keyword::Unquote, Keyword::UnquoteSplicing, Keyword::Quasiquote];
        let keyword = keywords.into_iter().find(|&keyword| match id.name.name() == keyword.name() {
            true => self.is_keyword(head, keyword),
            false => self.names.is_renamed_keyword(id, keyword),
        })?;
        Some((keyword, self.forms().items(rest)?))
    }

    /// `(a . ,b)` is `(a unquote b)`, so a list may end in a quotation if it is `dotted`.
    fn quasi_list(&mut self, list: Syntax, level: usize, dotted: bool) -> Expanded<Option<Expr>> {
        let (mut pieces, mut rest) = (Vec::new(), list);
        // The pieces up to the last that is computed, and the constant list that follows it.
        let (mut computed, mut constant_rest) = (0, list);
        while let Some((item, next)) = self.forms().pair(rest) {
            self.input.spend(cost::FORM)?;
            if dotted && self.forms().length(rest) == Some(2) && self.quotation(rest).is_some() {
                break;
            }
            let is_computed =
                match self.quotation(item).filter(|&(it, _)| level == 0 && it != Keyword::Quasiquote) {
                    // R6RS allows any number of operands here.
                    Some((keyword, operands)) => {
                        let piece = if keyword == Keyword::Unquote { Piece::Item } else { Piece::Splice };
                        pieces.extend(self.expressions(&operands).into_iter().map(piece));
                        pieces.extend(
                            operands
                                .is_empty()
                                .then(|| Piece::Splice(self.code.literal(Literal::NULL, self.span(item)))),
                        );
                        true
                    }
                    None => {
                        pieces.push(self.quasi(item, level)?.map_or(Piece::Constant(item), Piece::Item));
                        !matches!(pieces.last(), Some(Piece::Constant(_)))
                    }
                };
            rest = next;
            if is_computed {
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
