//! `syntax-case`, `syntax` and `quasisyntax`. Their patterns and templates stay in the front end, and the
//! code only asks for them by number.
//!
//! ~~~text
//!    (syntax-case x () ((_ a) fender #'(f a)))
//! => (let ((m (%match 0 x))) (if (and m fender) (%fill 0 m) (%mismatch x)))
//! ~~~

use thence_ast::{Expr, Kind, Var};
use thence_runtime::{Literal, Span};

use super::Expander;
use crate::emit::{Access, Numbered};
use crate::macros::{Hole, Patterns, Rules, Source, Templates, Transformer, Vocabulary};
use crate::report::Expanded;
use crate::scope::{Binding, Local, Matched};
use crate::syntax::{Keyword, Syntax};

/// The variable that holds the result of a match, with that result, the whole test and the consequent.
struct Clause {
    matches: (Var, Expr),
    test: Expr,
    consequent: Expr,
    span: Span,
}

impl Expander<'_> {
    pub(super) fn syntax_case(
        &mut self,
        subject: Syntax,
        literals: Syntax,
        clauses: &[Syntax],
        span: Span,
    ) -> Expanded<Expr> {
        let (value, subject) = (self.expression(subject), self.code.temporary("form", span));
        let vocabulary = Vocabulary::new(self.input, None, literals)?;
        let is_special = |keyword| vocabulary.literals.iter().any(|&id| self.names.is_keyword(id, keyword));
        if [Keyword::Ellipsis, Keyword::Underscore].into_iter().any(is_special) {
            return self.input.error("`...` and `_` cannot be literals of `syntax-case`", literals);
        }
        let clause = |&clause| {
            self.recovering(|this| this.scoped(|this| this.case_clause(subject, &vocabulary, clause)))
        };
        let clauses: Vec<_> = clauses.iter().filter_map(clause).collect();
        let form = self.code.local(subject, span);
        let otherwise = self.support_call("%mismatch", vec![form], span)?;
        let program = &mut self.code.program;
        let choice =
            clauses.into_iter().rfold(otherwise, |rest, Clause { matches, test, consequent, span }| {
                let choice = program.add(Kind::If(test, consequent, rest), span);
                program.add(Kind::Let(vec![matches], choice), span)
            });
        Ok(program.add(Kind::Let(vec![(subject, value)], choice), span))
    }

    fn case_clause(&mut self, subject: Var, vocabulary: &Vocabulary, clause: Syntax) -> Expanded<Clause> {
        const CLAUSE: &str = "a clause, as (pattern [fender] expression)";
        let (pattern, fender, output) = match self.input.list(clause, CLAUSE)?[..] {
            [pattern, output] => (pattern, None, output),
            [pattern, fender, output] => (pattern, Some(fender), output),
            _ => return self.input.expected(CLAUSE, clause),
        };
        let (pattern, variables) = Patterns::compile(self.input, self.names, vocabulary, pattern)?;
        let (span, env) = (self.span(clause), self.names.env());
        let number = self.macros.add_pattern(pattern, variables.len(), env);
        let operands =
            vec![self.lasting_number(Numbered::Pattern(number), span), self.code.local(subject, span)];
        let (var, result) =
            (self.code.temporary("matches", span), self.support_call("%match", operands, span)?);
        // The literals were captured with the scope in hand, in which the variables must not hide them.
        self.names.here.scopes.open();
        for (id, variable) in variables {
            let (slot, depth) = (variable.slot as u32, variable.ellipses.len() as u32);
            let matches = Local { var, code: self.code.serial };
            self.names.here.scopes.bind(id, Binding::Matched(Matched { matches, slot, depth }));
        }
        let mut test = self.code.local(var, span);
        if let Some(fender) = fender {
            let kind = Kind::If(test, self.expression(fender), self.code.literal(Literal::FALSE, span));
            test = self.code.program.add(kind, span);
        }
        Ok(Clause { matches: (var, result), test, consequent: self.expression(output), span })
    }

    pub(super) fn syntax(&mut self, template: Syntax, is_quasi: bool, span: Span) -> Expanded<Expr> {
        let source = if is_quasi { Source::Quasi } else { Source::Scope };
        let templates = Templates::compile(self.input, self.names, &Vocabulary::default(), source, template)?;
        let (holes, env) = (templates.holes.clone(), self.names.env());
        let number = self.macros.add_template(templates, env);
        let mut operands = vec![self.lasting_number(Numbered::Template(number), span)];
        for hole in holes {
            operands.push(match hole {
                Hole::Expression(form) => self.expression(form),
                Hole::Variable(it, _) if it.matches.code == self.code.serial => {
                    self.use_local(it.matches.var, Access::Read, span)
                }
                Hole::Variable(_, form) => {
                    return self
                        .input
                        .error("this pattern variable has no value while an inner macro is expanded", form);
                }
            });
        }
        self.support_call("%fill", operands, span)
    }

    /// In R6RS, `syntax-rules` is an expression whose value is a transformer.
    pub(super) fn rules_as_procedure(&mut self, form: Syntax) -> Expanded<Expr> {
        let (rules, span) = (Rules::compile(self.input, self.names, form)?, self.span(form));
        let number = self.macros.defined.push(Transformer::Rules(rules.into()));
        let number = self.lasting_number(Numbered::Rules(number), span);
        self.support_call("%rewriter", vec![number], span)
    }

    /// The number of something that the code refers to, and that must therefore outlast the unit.
    fn lasting_number(&mut self, numbered: Numbered, span: Span) -> Expr {
        self.input.is_pinned = true;
        self.code.number(numbered, span)
    }
}
