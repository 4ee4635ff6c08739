//! The forms that bind: `lambda`, the `let` family, `do` and `parameterize`.

use thence_ast::{Clause, Expr, Kind, Var};
use thence_runtime::Literal;
use thence_runtime::Span;

use super::Expander;
use crate::emit::{Access, Layer};
use crate::report::Expanded;
use crate::scope::Target;
use crate::syntax::{Items, Keyword, Syntax};

/// What is bound, and the form that gives its value.
type Bindings = [[Syntax; 2]];

impl Expander<'_> {
    pub(super) fn lambda(&mut self, formals: Syntax, body: &[Syntax], form: Syntax) -> Expanded<Expr> {
        let clause = self.lambda_clause(formals, body, form)?;
        Ok(self.code.procedure(vec![clause], self.span(form)))
    }

    pub(super) fn case_lambda(&mut self, clauses: &[Syntax], span: Span) -> Expanded<Expr> {
        const CLAUSE: &str = "a clause, as (parameters body ...)";
        let clauses = clauses.iter().filter_map(|&clause| {
            self.recovering(|this| match this.input.list(clause, CLAUSE)?[..] {
                [formals, ref body @ ..] if !body.is_empty() => this.lambda_clause(formals, body, clause),
                _ => this.input.expected(CLAUSE, clause),
            })
        });
        let clauses = clauses.collect();
        Ok(self.code.procedure(clauses, span))
    }

    fn lambda_clause(&mut self, formals: Syntax, body: &[Syntax], form: Syntax) -> Expanded<Clause> {
        let (names, has_rest) = self.formals(formals)?;
        self.clause(&names, has_rest, self.span(form), |this| this.body(body, form))
    }

    /// The names in a list of parameters, and whether the last takes the rest.
    pub(super) fn formals(&mut self, formals: Syntax) -> Expanded<(Items, bool)> {
        let (mut names, tail) = self.input.dotted_list(formals)?;
        let has_rest = self.forms().length(tail).is_none();
        names.extend(has_rest.then_some(tail));
        Ok((names, has_rest))
    }

    fn clause(
        &mut self,
        names: &[Syntax],
        has_rest: bool,
        span: Span,
        body: impl FnOnce(&mut Self) -> Expanded<Expr>,
    ) -> Expanded<Clause> {
        self.scoped(|this| {
            let mut parameters = this.bind_all(names)?;
            let body = this.delayed(body)?;
            let boxes = this.code.settle_parameters(&mut parameters);
            let (rest, body) = (parameters.pop_if(|_| has_rest), this.code.wrap(vec![boxes], body, span));
            Ok(Clause { parameters, rest, body })
        })
    }

    pub(super) fn binding_form(
        &mut self,
        keyword: Keyword,
        first: Syntax,
        body: &[Syntax],
        form: Syntax,
    ) -> Expanded<Expr> {
        if keyword == Keyword::Let && self.forms().identifier(first).is_some() {
            return self.named_let(first, body, form);
        }
        let bindings = &self.bindings(first)?;
        self.scoped(|this| match keyword {
            Keyword::Let => this.parallel_let(bindings, body, form),
            Keyword::LetStar => this.sequential_let(bindings, body, form),
            Keyword::Letrec | Keyword::LetrecStar => {
                this.letrec(bindings, keyword == Keyword::Letrec, body, form)
            }
            Keyword::LetValues | Keyword::LetStarValues => {
                this.let_values(bindings, keyword == Keyword::LetValues, body, form)
            }
            Keyword::FluidLetSyntax => this.fluid_let_syntax(bindings, body, form),
            Keyword::Parameterize => this.parameterize(bindings, body, form),
            Keyword::LetrecSyntax | Keyword::SplicingLetrecSyntax => {
                this.let_syntax(bindings, true, body, form)
            }
            _ => this.let_syntax(bindings, false, body, form),
        })
    }

    pub(super) fn bindings(&mut self, list: Syntax) -> Expanded<Vec<[Syntax; 2]>> {
        let bindings = self.input.list(list, "a list of bindings")?;
        bindings.iter().map(|&binding| self.input.exactly(binding, "a binding, as (name value)")).collect()
    }

    fn values(&mut self, bindings: &Bindings) -> Vec<Expr> {
        bindings.iter().map(|&[name, value]| self.named(value, self.forms().symbol(name))).collect()
    }

    fn parallel_let(&mut self, bindings: &Bindings, body: &[Syntax], form: Syntax) -> Expanded<Expr> {
        let values = self.values(bindings);
        let mut vars = bindings.iter().map(|&[name, _]| self.bind(name)).collect::<Expanded<Vec<_>>>()?;
        let body = self.body(body, form)?;
        // A box is made after all the values, so that one which returns twice binds new locations.
        vars.iter().zip(&values).for_each(|(&var, &value)| self.check_calls_of(var, value));
        let boxes = self.code.settle_parameters(&mut vars);
        Ok(self.code.wrap(
            vec![Layer::Let(vars.into_iter().zip(values).collect()), boxes],
            body,
            self.span(form),
        ))
    }

    fn check_calls_of(&mut self, var: Var, value: Expr) {
        if !self.code.locals[var].assigned {
            self.code.settle(var, value);
        }
    }

    fn sequential_let(&mut self, bindings: &Bindings, body: &[Syntax], form: Syntax) -> Expanded<Expr> {
        let mut bound = Vec::new();
        for &[name, value] in bindings {
            let value = self.named(value, self.forms().symbol(name));
            self.names.here.scopes.open();
            bound.push((self.bind(name)?, value));
        }
        let body = self.body(body, form)?;
        let layers = bound
            .into_iter()
            .map(|(var, value)| Layer::Let(vec![(var, self.code.settle(var, value))]))
            .collect();
        Ok(self.code.wrap(layers, body, self.span(form)))
    }

    fn let_values(
        &mut self,
        bindings: &Bindings,
        parallel: bool,
        body: &[Syntax],
        form: Syntax,
    ) -> Expanded<Expr> {
        let early: Vec<_> =
            bindings.iter().filter(|_| parallel).map(|&[_, value]| self.expression(value)).collect();
        let mut bound = Vec::new();
        for (index, &[formals, value]) in bindings.iter().enumerate() {
            let value = early.get(index).copied().unwrap_or_else(|| self.expression(value));
            if !parallel {
                self.names.here.scopes.open();
            }
            let (names, has_rest) = self.formals(formals)?;
            bound.push((self.bind_all(&names)?, has_rest, value));
        }
        let body = self.body(body, form)?;
        let (mut layers, mut last) = (Vec::new(), Vec::new());
        for (mut vars, has_rest, value) in bound {
            let boxes = self.code.settle_parameters(&mut vars);
            layers.push(Layer::Values(vars, has_rest, value));
            if parallel { &mut last } else { &mut layers }.push(boxes);
        }
        layers.extend(last);
        Ok(self.code.wrap(layers, body, self.span(form)))
    }

    fn letrec(
        &mut self,
        bindings: &Bindings,
        simultaneous: bool,
        body: &[Syntax],
        form: Syntax,
    ) -> Expanded<Expr> {
        let steps = bindings.iter().map(|&[name, value]| Ok((Target::One(self.bind(name)?), value)));
        let steps = steps.collect::<Expanded<_>>()?;
        self.recursive(steps, simultaneous, self.span(form), |this| this.body(body, form))
    }

    fn let_syntax(
        &mut self,
        bindings: &Bindings,
        recursive: bool,
        body: &[Syntax],
        form: Syntax,
    ) -> Expanded<Expr> {
        self.local_macros(bindings, recursive)?;
        self.body(body, form)
    }

    fn parameterize(&mut self, bindings: &Bindings, body: &[Syntax], form: Syntax) -> Expanded<Expr> {
        let span = self.span(form);
        // Every parameter and value is computed before any converter runs.
        let mut operands = Vec::new();
        for (side, name) in ["parameter", "value"].into_iter().enumerate() {
            for binding in bindings {
                operands.push((self.code.temporary(name, span), self.expression(binding[side])));
            }
        }
        let mut list = self.code.literal(Literal::NULL, span);
        for (&(parameter, _), &(value, _)) in operands.iter().zip(&operands[bindings.len()..]) {
            let [parameter, value] = [parameter, value].map(|var| self.code.local(var, span));
            list = self.support_call("%with-binding", vec![parameter, value, list], span)?;
        }
        let thunk = self.thunk(span, |this| this.body(body, form))?;
        let call = self.support_call("%parameterize", vec![list, thunk], span)?;
        Ok(self.code.wrap(vec![Layer::Let(operands)], call, span))
    }

    fn named_let(&mut self, name: Syntax, rest: &[Syntax], form: Syntax) -> Expanded<Expr> {
        let Some((&bindings, body)) = rest.split_first().filter(|(_, body)| !body.is_empty()) else {
            return self.input.malformed(Keyword::Let, form);
        };
        let (span, bindings) = (self.span(form), self.bindings(bindings)?);
        let (values, names) =
            (self.values(&bindings), bindings.iter().map(|&[name, _]| name).collect::<Items>());
        self.scoped(|this| {
            let var = this.bind(name)?;
            this.looping(var, &names, values, span, |this| this.body(body, form))
        })
    }

    /// Binds `var` to a procedure of `names`, and calls it with `values`.
    fn looping(
        &mut self,
        var: Var,
        names: &[Syntax],
        values: Vec<Expr>,
        span: Span,
        body: impl FnOnce(&mut Self) -> Expanded<Expr>,
    ) -> Expanded<Expr> {
        self.code.open_group(std::iter::once(var), self.names.here.lambdas);
        let clause = self.clause(names, false, span, body)?;
        let procedure = self.code.procedure(vec![clause], span);
        self.name_procedure(procedure, Some(self.code.program.vars[var].name));
        self.code.next_step();
        let operator = self.use_local(var, Access::Read, span);
        let call = self.code.program.add(Kind::Call(operator, values), span);
        self.code.groups.pop();
        Ok(self.code.link_group(vec![(Target::One(var), procedure)], false, call, span))
    }

    pub(super) fn do_loop(
        &mut self,
        variables: Syntax,
        end: Syntax,
        commands: &[Syntax],
        span: Span,
    ) -> Expanded<Expr> {
        const VARIABLE: &str = "a loop variable, as (name start step)";
        const END: &str = "the end of the loop, as (test result ...)";
        let (mut names, mut starts, mut steps) = (Items::new(), Vec::new(), Items::new());
        for variable in self.input.list(variables, "a list of loop variables")? {
            let ([name @ step, start] | [name, start, step]) = self.input.list(variable, VARIABLE)?[..]
            else {
                return self.input.expected(VARIABLE, variable);
            };
            names.push(name);
            starts.push(self.expression(start));
            steps.push(step);
        }
        let end_items = self.input.list(end, END)?;
        let Some((&test, results)) = end_items.split_first() else { return self.input.expected(END, end) };
        let var = self.code.temporary("do-loop", span);
        self.looping(var, &names, starts, span, |this| {
            let (test, result, commands) =
                (this.expression(test), this.sequence(results, span), this.expressions(commands));
            let again = Kind::Call(this.use_local(var, Access::Read, span), this.expressions(&steps));
            let again = this.code.program.add(again, span);
            let iteration = this.code.begin(commands, again, span);
            Ok(this.code.program.add(Kind::If(test, result, iteration), span))
        })
    }
}
