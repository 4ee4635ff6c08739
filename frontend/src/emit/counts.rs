//! Warns of known calls with the wrong number of arguments.

use thence_ast::{Expr, Kind};
use thence_runtime::{Arity, Datum, Span};

use super::code::{Access, Code, Use};
use crate::report::Diagnostic;

impl Code {
    pub fn check_counts(&mut self, procedure: Expr, uses: &[Use]) {
        for usage in uses {
            if let Access::Call(given, span) = usage.access {
                self.check_count(procedure, given, span);
            }
        }
    }

    /// Warns of a call, at `span`, that gives a λ or a primitive a count that it does not accept.
    pub fn check_count(&mut self, procedure: Expr, given: usize, span: Span) {
        let (name, accepted, defined): (_, Vec<_>, _) = match self.program.exprs[procedure].kind {
            Kind::Lambda(lambda) => {
                let lambda = &self.program.lambdas[lambda];
                let arities = lambda
                    .clauses
                    .iter()
                    .map(|clause| Arity::new(clause.parameters.len(), clause.rest.is_some()));
                if arities.clone().any(|arity| arity.accepts(given)) {
                    return;
                }
                (
                    lambda.name.map(|name| name.name()),
                    arities.collect(),
                    Some(lambda.span).filter(|_| !lambda.builtin),
                )
            }
            Kind::Literal(literal) => match self.program.literals[literal] {
                Datum::Primitive(primitive) if !primitive.row().signature.arity.accepts(given) => {
                    (Some(primitive.row().name), vec![primitive.row().signature.arity], None)
                }
                _ => return,
            },
            _ => return,
        };
        let name = name
            .map_or("this procedure".to_owned(), |name| format!("`{}`", thence_runtime::public_name(name)));
        let warning = Diagnostic::warning(format!("{name} {}", Arity::mismatch(&accepted, given))).at(span);
        let is_apart = |it: &Span| it.source != span.source || it.end <= span.start || span.end <= it.start;
        let defined = defined.into_iter().filter(is_apart);
        self.warnings.push(defined.fold(warning, |warning, span| warning.label(span, "defined here")));
    }
}
