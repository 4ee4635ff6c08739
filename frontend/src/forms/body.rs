//! Bodies: definitions and expressions in any order, with the meaning of `letrec*`.

use thence_ast::{Expr, Var};
use thence_runtime::{Datum, Span};

use super::Expander;
use super::definition::Scanned;
use crate::report::Expanded;
use crate::scope::Target;
use crate::syntax::Syntax;

type Steps = Vec<(Target<Var>, Syntax)>;

impl Expander<'_> {
    /// Expands the forms of a body, which are part of `whole`.
    pub(super) fn body(&mut self, forms: &[Syntax], whole: Syntax) -> Expanded<Expr> {
        let span = self.span(whole);
        self.scoped(|this| {
            let mut steps = this.scan_body(forms);
            let Some((Target::Effect, result)) = steps.pop() else {
                return this.input.error("this body does not end with an expression", whole);
            };
            if steps.iter().all(|(target, _)| matches!(target, Target::Effect)) {
                let forms: Vec<_> = steps.iter().map(|&(_, form)| form).chain([result]).collect();
                return Ok(this.sequence(&forms, span));
            }
            this.recursive(steps, false, span, |this| Ok(this.expression(result)))
        })
    }

    /// Binds all that a body defines, and leaves the values and the expressions unexpanded.
    fn scan_body(&mut self, forms: &[Syntax]) -> Steps {
        let (mut pending, mut steps): (Vec<_>, _) = (forms.iter().rev().copied().collect(), Steps::new());
        let mut passive = 0;
        while let Some(form) = pending.pop() {
            while self.names.here.lambdas == 0
                && steps.get(passive).is_some_and(|&(_, it)| self.is_plainly_passive(it))
            {
                passive += 1;
            }
            let scanned = self.recovering(|this| {
                match this.scan(form, passive == steps.len())? {
                    Scanned::Forms(forms)
                        if forms.is_empty() && pending.is_empty() && !ends_in_effect(&steps) =>
                    {
                        steps.push(this.nothing(form));
                    }
                    Scanned::Forms(forms) => pending.extend(forms.into_iter().rev()),
                    Scanned::Expression(form) => steps.push((Target::Effect, form)),
                    Scanned::Bindings(bindings) => {
                        bindings
                            .into_iter()
                            .for_each(|(id, binding)| _ = this.names.here.scopes.bind(id, binding));
                    }
                    Scanned::Syntax(name, rules) => {
                        let binding = this.transformer(rules)?;
                        this.bind_to(name, binding)?;
                    }
                    Scanned::Variables(definitions) => {
                        for (target, value) in definitions {
                            steps.push((target.try_map(|name| this.bind(name))?, value));
                        }
                    }
                }
                Ok(())
            });
            if scanned.is_none() {
                self.excuse_names_in(form);
                steps.push(self.nothing(form));
                pending.truncate(if self.input.report.is_abandoned() { 0 } else { pending.len() });
            }
        }
        steps
    }

    fn nothing(&mut self, form: Syntax) -> (Target<Var>, Syntax) {
        let span = self.span(form);
        (Target::Effect, self.input.forms.constant(Datum::Unspecified, span))
    }

    /// Expands steps whose variables are all in scope, and then their result.
    pub(super) fn recursive(
        &mut self,
        steps: Steps,
        simultaneous: bool,
        span: Span,
        result: impl FnOnce(&mut Self) -> Expanded<Expr>,
    ) -> Expanded<Expr> {
        self.code.open_group(
            steps.iter().flat_map(|(target, _)| target.names()).copied(),
            self.names.here.lambdas,
        );
        let steps = steps.into_iter().map(|(target, value)| {
            let name =
                if let Target::One(var) = target { Some(self.code.program.vars[var].name) } else { None };
            let value = self.named(value, name);
            self.code.next_step();
            (target, value)
        });
        let steps = steps.collect();
        let result = result(self)?;
        self.code.groups.pop();
        Ok(self.code.link_group(steps, simultaneous, result, span))
    }
}

fn ends_in_effect(steps: &Steps) -> bool {
    matches!(steps.last(), Some((Target::Effect, _)))
}
