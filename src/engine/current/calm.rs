//! Which expressions are calm: neither they nor their λs can evaluate or capture, whatever other code exists.
//!
//! A call of a variable is calm if that is bound inside the expression, to something that is calm. So
//! `(for-each (lambda (x) (car x)) items)` is, although the body of `for-each` is not. Each expression gets the
//! depth of the outermost binder that it thus depends on.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_ast::{Expr, Kind, Lambda, Program, Var};
use thence_runtime::primitive::Control;
use thence_runtime::{Datum, deep};

type Depth = u32;

/// No binder is so far out, so nothing that encloses it is calm.
const WILD: Depth = 0;
const CALM: Depth = Depth::MAX;

pub struct Calm<'a> {
    program: &'a Program,
    /// The variables that are known to be a λ, and the depths of the others.
    lambdas: FxHashMap<Var, Lambda>,
    depths: FxHashMap<Var, Depth>,
    called: FxHashSet<Var>,
    needs: FxHashMap<Lambda, Depth>,
    /// The top-level procedures that this round has not come to.
    waiting: FxHashSet<Lambda>,
    has_changed: bool,
    calm: FxHashSet<Expr>,
}

impl<'a> Calm<'a> {
    pub fn of(program: &'a Program, forms: &[Expr]) -> Calm<'a> {
        let (depths, called, needs, waiting, calm) = Default::default();
        let lambdas = program.procedures.iter().copied().collect();
        let mut this = Calm { program, lambdas, depths, called, needs, waiting, has_changed: true, calm };
        while std::mem::take(&mut this.has_changed) {
            this.waiting.extend(program.procedures.iter().map(|&(_, lambda)| lambda));
            this.calm.clear();
            this.all(forms, 1);
        }
        this
    }

    pub fn has(&self, expr: Expr) -> bool {
        self.calm.contains(&expr)
    }

    /// Whether a top-level procedure is calm, whatever it is given.
    pub fn has_procedure(&mut self, var: Var) -> bool {
        self.passed_on(self.lambdas[&var]) == CALM
    }

    fn all(&mut self, exprs: &[Expr], depth: Depth) -> Depth {
        exprs.iter().fold(CALM, |need, &expr| need.min(self.expr(expr, depth)))
    }

    fn expr(&mut self, expr: Expr, depth: Depth) -> Depth {
        let need = deep(|| self.parts(expr, depth));
        self.calm.extend((need >= depth).then_some(expr));
        if need >= depth { CALM } else { need }
    }

    fn parts(&mut self, expr: Expr, depth: Depth) -> Depth {
        let (program, inner) = (self.program, depth + 1);
        match &program.exprs[expr].kind {
            Kind::Literal(_) | Kind::Global(..) => CALM,
            Kind::Local(var) => self.lambdas.get(var).copied().map_or(CALM, |lambda| self.passed_on(lambda)),
            Kind::SetGlobal(_, value) => self.expr(*value, inner),
            &Kind::Lambda(lambda) => self.lambda(lambda, inner).min(self.passed_on(lambda)),
            Kind::Call(operator, operands) => {
                self.all(operands, inner).min(self.call(*operator, operands, inner))
            }
            &Kind::If(test, yes, no) => self.all(&[test, yes, no], inner),
            Kind::Case(key, arms, otherwise) => {
                let parts: Vec<_> = arms.iter().map(|&(_, body)| body).chain([*key, *otherwise]).collect();
                self.all(&parts, inner)
            }
            Kind::Let(bindings, body) => {
                let mut need = CALM;
                for &(var, value) in bindings {
                    need = need.min(match program.exprs[value].kind {
                        Kind::Lambda(lambda) => {
                            self.lambdas.insert(var, lambda);
                            self.lambda(lambda, inner)
                        }
                        _ => self.expr(value, inner).min(self.bound(var, value)),
                    });
                    self.depths.insert(var, depth);
                }
                need.min(self.expr(*body, inner))
            }
            Kind::Fix(bindings, body) => {
                self.lambdas.extend(bindings.iter().copied());
                let need =
                    bindings.iter().fold(CALM, |need, &(_, lambda)| need.min(self.lambda(lambda, inner)));
                need.min(self.expr(*body, inner))
            }
            Kind::Begin(effects, last) => self.all(effects, inner).min(self.expr(*last, inner)),
        }
    }

    fn lambda(&mut self, lambda: Lambda, depth: Depth) -> Depth {
        let mut need = CALM;
        for clause in &self.program.lambdas[lambda].clauses {
            self.depths.extend(clause.parameters.iter().chain(&clause.rest).map(|&var| (var, depth)));
            need = need.min(self.expr(clause.body, depth + 1));
        }
        let need = if need >= depth { CALM } else { need };
        self.has_changed |= self.needs.insert(lambda, need).unwrap_or(CALM) != need;
        need
    }

    /// What a call of a λ depends on, apart from its operands.
    fn need_of(&mut self, lambda: Lambda) -> Depth {
        if self.waiting.remove(&lambda) {
            self.lambda(lambda, 1);
        }
        self.needs.get(&lambda).copied().unwrap_or(CALM)
    }

    /// The same for a λ whose calls are not in view.
    fn passed_on(&mut self, lambda: Lambda) -> Depth {
        let need = self.need_of(lambda);
        let mut parameters = self.program.lambdas[lambda].clauses.iter().flat_map(|it| &it.parameters);
        if parameters.any(|it| self.called.contains(it)) { WILD } else { need }
    }

    fn call(&mut self, operator: Expr, operands: &[Expr], depth: Depth) -> Depth {
        let program = self.program;
        match program.exprs[operator].kind {
            Kind::Local(var) if let Some(&lambda) = self.lambdas.get(&var) => {
                let need = self.need_of(lambda);
                let parameters =
                    program.lambdas[lambda].clause_for(operands.len()).map_or(&[][..], |it| &it.parameters);
                parameters
                    .iter()
                    .zip(operands)
                    .fold(need, |need, (&var, &value)| need.min(self.bound(var, value)))
            }
            Kind::Literal(it) if matches!(program.literals[it], Datum::Primitive(it) if it.row().effects.control == Control::Calls) => {
                operands.first().map_or(CALM, |&callee| self.callee(callee))
            }
            _ => self.expr(operator, depth).min(self.callee(operator)),
        }
    }

    fn bound(&mut self, var: Var, value: Expr) -> Depth {
        if self.called.contains(&var) { self.callee(value) } else { CALM }
    }

    /// What it adds to call the value of an expression.
    fn callee(&mut self, expr: Expr) -> Depth {
        match self.program.exprs[expr].kind {
            Kind::Lambda(_) => CALM,
            Kind::Local(var) if self.lambdas.contains_key(&var) => CALM,
            Kind::Local(var) => {
                self.has_changed |= self.called.insert(var);
                self.depths[&var]
            }
            Kind::Literal(literal) => match self.program.literals[literal] {
                Datum::Held(_) => WILD,
                Datum::Primitive(primitive) => match primitive.row().effects.control {
                    Control::Returns | Control::Resumes | Control::Exits => CALM,
                    Control::Captures | Control::Calls | Control::Suspends => WILD,
                },
                _ => CALM,
            },
            _ => WILD,
        }
    }
}
