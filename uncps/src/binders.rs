//! The syntax of what binds: `let*`, named `let`, definitions and procedures.

use thence_runtime::deep;

use crate::forms::{ALWAYS, Forms, NEVER, SHORT};
use crate::layout::{Style, Token};
use crate::names::Binding;
use crate::tree::{Expr, Formals, Id, Name, Step};
use thence_cps::Origin;

impl Forms<'_> {
    pub(crate) fn named_let(&mut self, name: Name, bindings: &[(Name, Id)], body: Id) {
        self.form("let", Style::Body(3), NEVER, |forms| {
            let (procedure, mut variables) = (forms.binder(name), Vec::new());
            forms.sized(Style::Column, SHORT, |forms| {
                variables.extend(bindings.iter().map(|&(name, value)| forms.binding(name, value)))
            });
            forms.within(&[procedure], |forms| forms.within(&variables, |forms| forms.body(body)));
        });
    }

    /// `(name value)`. The variable is not yet in scope.
    fn binding(&mut self, name: Name, value: Id) -> Binding {
        self.token(Token::Open(Style::Call, ALWAYS));
        let variable = self.binder(name);
        self.bound_to(variable, value);
        self.token(Token::Close);
        variable
    }

    /// The steps as one expression.
    pub(crate) fn block(&mut self, steps: &[Step], last: Id) {
        deep(|| match steps.first() {
            None => self.expr(last),
            Some(Step::Effect(_)) => {
                self.form("begin", Style::Body(1), NEVER, |forms| forms.steps(steps, last))
            }
            Some(Step::Define(_)) => self.form("let", Style::Body(2), NEVER, |forms| {
                forms.word("()");
                forms.definitions(steps, last);
            }),
            Some(Step::Values(formals, value)) => self.form("let-values", Style::Body(2), NEVER, |forms| {
                let mut variables = Vec::new();
                forms.list(Style::Column, |forms| {
                    forms.list(Style::Column, |forms| {
                        variables = forms.formals(None, formals);
                        forms.expr(*value);
                    })
                });
                forms.within(&variables, |forms| forms.definitions(&steps[1..], last));
            }),
            Some(Step::Consumer(formals, value)) => self.sized(Style::Body(1), NEVER, |forms| {
                forms.refer(Name::Builtin("call-with-values"));
                forms.form("lambda", Style::Body(2), SHORT, |forms| {
                    forms.word("()");
                    forms.body(*value);
                });
                forms.form("lambda", Style::Body(2), SHORT, |forms| {
                    let variables = forms.formals(None, formals);
                    forms.within(&variables, |forms| forms.definitions(&steps[1..], last));
                });
            }),
            Some(Step::Bind(..)) => self.lets(steps, last),
        })
    }

    fn lets(&mut self, steps: &[Step], last: Id) {
        let as_binding =
            |step: &Step| if let Step::Bind(name, value) = *step { Some((name, value)) } else { None };
        let bindings: Vec<_> = steps.iter().map_while(as_binding).collect();
        let (keyword, widest) = if bindings.len() == 1 { ("let", ALWAYS) } else { ("let*", NEVER) };
        self.form(keyword, Style::Body(2), NEVER, |forms| {
            let mut variables = Vec::new();
            forms.sized(Style::Column, widest, |forms| {
                for &(name, value) in &bindings {
                    variables.push(forms.binding(name, value));
                    forms.names.enter(&variables[variables.len() - 1..]);
                }
            });
            forms.definitions(&steps[bindings.len()..], last);
            variables.reverse();
            forms.names.leave(&variables);
        });
    }

    /// The forms of a body, where definitions may come first.
    fn body(&mut self, id: Id) {
        self.definitions(&[], id);
    }

    /// Procedures are defined ahead of any effects before them, which saves a level of nesting.
    fn definitions(&mut self, steps: &[Step], last: Id) {
        let tree = self.tree;
        let (mut group, mut effects, mut rest, mut last) = (Vec::new(), Vec::new(), steps, last);
        loop {
            match (rest.first(), &tree[last]) {
                (None, Expr::Block(steps, inner)) if self.connective(last).is_none() => {
                    (rest, last) = (steps, *inner);
                    continue;
                }
                (Some(Step::Define(more)), _) => group.extend_from_slice(more),
                (Some(&Step::Effect(effect)), _) => effects.push(effect),
                _ => break,
            }
            rest = &rest[1..];
        }
        let variables: Vec<_> = group.iter().map(|&(name, _)| self.declare(name)).collect();
        self.within(&variables, |forms| {
            group.iter().zip(&variables).for_each(|(&(_, value), &it)| forms.define(it, value));
            effects.into_iter().for_each(|effect| deep(|| forms.sequence(effect)));
            forms.block(rest, last);
        });
    }

    /// The forms of a sequence, where nothing may be defined.
    pub(crate) fn sequence(&mut self, id: Id) {
        self.steps(&[], id);
    }

    fn steps(&mut self, mut steps: &[Step], last: Id) {
        while let [Step::Effect(effect), rest @ ..] = steps {
            deep(|| self.sequence(*effect));
            steps = rest;
        }
        match (steps, &self.tree[last]) {
            ([], Expr::Block(steps, inner)) if self.connective(last).is_none() => {
                deep(|| self.steps(steps, *inner))
            }
            _ => self.block(steps, last),
        }
    }

    /// Writes `(define (name parameter …) body …)` if that gives the procedure its right name.
    pub(crate) fn define(&mut self, variable: Binding, value: Id) {
        if let Expr::Lambda(fun, clauses) = &self.tree[value]
            && let [(formals, body)] = &clauses[..]
        {
            let escaping = fun.filter(|&fun| !self.uses.census.is_known(fun));
            let name = escaping.map(|fun| self.program.home(fun).run_time_name());
            if name.is_none_or(|name| name.is_some_and(|name| self.is_spelt(variable, name))) {
                self.mark(fun.map_or(Origin::NOWHERE, |fun| self.program[fun].origin));
                return self.form("define", Style::Body(2), NEVER, |forms| {
                    let parameters = forms.formals(Some(variable), formals);
                    forms.within(&parameters, |forms| forms.body(*body));
                });
            }
        }
        self.form("define", self.hanging(value), ALWAYS, |forms| {
            forms.variable(variable);
            forms.bound_to(variable, value);
        });
    }

    /// Writes the value of a variable, from which a λ would take its name.
    pub(crate) fn bound_to(&mut self, variable: Binding, value: Id) {
        if let Expr::Lambda(..) = self.tree[value] {
            self.procedure(value, Some(variable))
        } else {
            self.expr(value)
        }
    }

    /// A procedure that escapes shows its name, so it must get the right one or none.
    pub(crate) fn procedure(&mut self, id: Id, variable: Option<Binding>) {
        let Expr::Lambda(fun, clauses) = &self.tree[id] else { return };
        let escaping = fun.filter(|&fun| !self.uses.census.is_known(fun));
        let origin = fun.map_or(Origin::NOWHERE, |fun| self.program[fun].origin);
        match (escaping.map(|fun| self.program.home(fun).run_time_name()), variable) {
            (None, _) | (Some(None), None) => self.lambda(clauses, origin),
            (Some(None), Some(_)) => {
                self.form("values", Style::Call, ALWAYS, |forms| forms.lambda(clauses, origin))
            }
            (Some(Some(name)), Some(variable)) if self.is_spelt(variable, name) => {
                self.lambda(clauses, origin)
            }
            (Some(Some(name)), _) => self.form("let", Style::Body(2), ALWAYS, |forms| {
                forms.list(Style::Column, |forms| {
                    forms.list(Style::Call, |forms| {
                        forms.symbol(name);
                        forms.lambda(clauses, origin);
                    })
                });
                forms.symbol(name);
            }),
        }
    }

    fn lambda(&mut self, clauses: &[(Formals, Id)], origin: Origin) {
        let clause = |forms: &mut Self, (formals, body): &(Formals, Id)| {
            let parameters = forms.formals(None, formals);
            forms.within(&parameters, |forms| forms.body(*body));
        };
        self.mark(origin);
        match clauses {
            [only] => self.form("lambda", Style::Body(2), SHORT, |forms| clause(forms, only)),
            _ => self.form("case-lambda", Style::Body(1), NEVER, |forms| {
                clauses.iter().for_each(|it| forms.list(Style::Column, |forms| clause(forms, it)))
            }),
        }
    }

    fn formals(&mut self, head: Option<Binding>, Formals { names, rest }: &Formals) -> Vec<Binding> {
        if let (None, &[name], true) = (head, &names[..], rest) {
            return vec![self.binder(name)];
        }
        let mut variables = Vec::new();
        self.list(Style::Fill, |forms| {
            head.into_iter().for_each(|head| forms.variable(head));
            for (index, &name) in names.iter().enumerate() {
                if *rest && index + 1 == names.len() {
                    forms.word(".");
                }
                variables.push(forms.binder(name));
            }
        });
        variables
    }
}
