//! Which procedures may be called after the calm code that made them has ended.
//!
//! One stays if it is only called, or passed to a parameter that stays, and no λ that escapes closes over it.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_ast::{Expr, Kind, Lambda, Program, Var};
use thence_runtime::primitive::Inline;
use thence_runtime::{Datum, deep};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    /// Where a value is out of sight. It has escaped from the start.
    Outside,
    /// Where a value is called or ignored.
    Spent,
    Var(Var),
    Lambda(Lambda),
    /// A use of a top-level procedure.
    Reference(Expr),
}

pub struct Escapes(FxHashSet<Node>);

impl Escapes {
    /// The value of each of the `regions` leaves the calm code that it is.
    pub fn of(program: &Program, forms: &[Expr], regions: &FxHashSet<Expr>) -> Escapes {
        let (followers, depths, enclosing) = Default::default();
        let mut flow = Flow {
            program,
            regions,
            followers,
            lambdas: program.procedures.iter().copied().collect(),
            depths,
            enclosing,
        };
        program.procedures.iter().for_each(|&(_, lambda)| flow.lambda(lambda));
        forms.iter().for_each(|&form| flow.expr(form, Node::Outside));
        let (mut escaped, mut pending) = (FxHashSet::default(), vec![Node::Outside]);
        while let Some(node) = pending.pop() {
            pending
                .extend(flow.followers.remove(&node).into_iter().flatten().filter(|&it| escaped.insert(it)));
        }
        Escapes(escaped)
    }

    pub fn has_lambda(&self, lambda: Lambda) -> bool {
        self.0.contains(&Node::Lambda(lambda))
    }

    pub fn has_reference(&self, reference: Expr) -> bool {
        self.0.contains(&Node::Reference(reference))
    }
}

struct Flow<'a> {
    program: &'a Program,
    regions: &'a FxHashSet<Expr>,
    /// What escapes if each node does.
    followers: FxHashMap<Node, FxHashSet<Node>>,
    /// The variables that are known to be a λ.
    lambdas: FxHashMap<Var, Lambda>,
    /// How many λs enclose the binding of each local variable, and those that enclose the place in hand.
    depths: FxHashMap<Var, usize>,
    enclosing: Vec<Lambda>,
}

impl Flow<'_> {
    fn flows(&mut self, value: Node, to: Node) {
        self.followers.entry(to).or_default().insert(value);
    }

    fn lambda(&mut self, lambda: Lambda) {
        self.enclosing.push(lambda);
        for clause in &self.program.lambdas[lambda].clauses {
            self.depths
                .extend(clause.parameters.iter().chain(&clause.rest).map(|&var| (var, self.enclosing.len())));
            self.expr(clause.body, Node::Outside);
        }
        self.enclosing.pop();
    }

    fn expr(&mut self, expr: Expr, to: Node) {
        let to = if self.regions.contains(&expr) { Node::Outside } else { to };
        deep(|| match &self.program.exprs[expr].kind {
            Kind::Literal(_) | Kind::Global(..) => {}
            &Kind::Local(var) => match self.depths.get(&var) {
                Some(&depth) => {
                    self.flows(Node::Var(var), to);
                    (depth..self.enclosing.len())
                        .for_each(|it| self.flows(Node::Var(var), Node::Lambda(self.enclosing[it])));
                }
                None => self.flows(Node::Reference(expr), to),
            },
            Kind::SetGlobal(_, value) => self.expr(*value, Node::Outside),
            &Kind::Lambda(lambda) => {
                self.flows(Node::Lambda(lambda), to);
                self.lambda(lambda);
            }
            Kind::Call(operator, operands) => {
                self.expr(*operator, Node::Spent);
                for (index, &operand) in operands.iter().enumerate() {
                    self.expr(
                        operand,
                        self.parameter(*operator, index, operands.len()).unwrap_or(Node::Outside),
                    );
                }
            }
            Kind::If(test, yes, no) => {
                self.expr(*test, Node::Spent);
                [yes, no].into_iter().for_each(|&arm| self.expr(arm, to));
            }
            Kind::Case(key, arms, otherwise) => {
                self.expr(*key, Node::Outside);
                arms.iter().map(|(_, body)| body).chain([otherwise]).for_each(|&arm| self.expr(arm, to));
            }
            Kind::Let(bindings, body) => {
                for &(var, value) in bindings {
                    self.expr(value, Node::Var(var));
                    self.depths.insert(var, self.enclosing.len());
                    self.lambdas.extend(self.as_lambda(value).map(|lambda| (var, lambda)));
                }
                self.expr(*body, to);
            }
            Kind::Fix(bindings, body) => {
                self.depths.extend(bindings.iter().map(|&(var, _)| (var, self.enclosing.len())));
                self.lambdas.extend(bindings.iter().copied());
                for &(var, lambda) in bindings {
                    self.flows(Node::Lambda(lambda), Node::Var(var));
                    self.lambda(lambda);
                }
                self.expr(*body, to);
            }
            Kind::Begin(effects, last) => {
                effects.iter().for_each(|&effect| self.expr(effect, Node::Spent));
                self.expr(*last, to);
            }
        });
    }

    fn as_lambda(&self, expr: Expr) -> Option<Lambda> {
        match self.program.exprs[expr].kind {
            Kind::Lambda(lambda) => Some(lambda),
            Kind::Local(var) => self.lambdas.get(&var).copied(),
            _ => None,
        }
    }

    /// Where one of so many operands goes, if that can be told.
    fn parameter(&self, operator: Expr, index: usize, count: usize) -> Option<Node> {
        if let Kind::Literal(literal) = self.program.exprs[operator].kind
            && let Datum::Primitive(primitive) = self.program.literals[literal]
        {
            let is_spent =
                matches!(primitive.row().inline, Some(Inline::Apply | Inline::ApplyValues | Inline::Is(_)));
            return (is_spent && index == 0).then_some(Node::Spent);
        }
        let clause = self.program.lambdas[self.as_lambda(operator)?].clause_for(count)?;
        clause.parameters.get(index).map(|&var| Node::Var(var))
    }
}
