//! Expressions in direct style, before their syntax and their names are chosen.

use std::ops::Index;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashSet;
use thence_runtime::{Literal, Primitive, Type};

use thence_cps::{Cont, Fun, Global, Origin, Var};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Id(u32);
entity_impl!(Id);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Name {
    Var(Var),
    Fun(Fun),
    Cont(Cont),
    Global(Global),
    /// A literal that is written once and used by name.
    Literal(Literal),
    /// A primitive, or a procedure of `(scheme base)`.
    Builtin(&'static str),
}

#[derive(Clone, Default)]
pub enum Expr {
    /// Any value will do.
    #[default]
    Void,
    Name(Name),
    Literal(Literal),
    /// The operator, then the operands.
    Apply(Vec<Id>, Origin),
    Set(Name, Id, Origin),
    /// A function, or with `None` a continuation or a thunk that the program does not have.
    Lambda(Option<Fun>, Vec<(Formals, Id)>),
    If(Id, Id, Id),
    And(Id, Id),
    Or(Id, Id),
    Case(Id, Vec<(Vec<Literal>, Id)>, Id, Origin),
    /// A named `let`.
    Loop(Name, Vec<(Name, Id)>, Id),
    /// Each step is in the scope of those before it.
    Block(Vec<Step>, Id),
}

#[derive(Clone)]
pub struct Formals {
    pub names: Vec<Name>,
    pub rest: bool,
}

#[derive(Clone)]
pub enum Step {
    Effect(Id),
    Bind(Name, Id),
    Values(Formals, Id),
    /// The same by `call-with-values`, with the rest of the block as the consumer.
    Consumer(Formals, Id),
    /// Procedures that may refer to one another.
    Define(Vec<(Name, Id)>),
}

impl Step {
    pub fn names(&self) -> Vec<Name> {
        match self {
            Step::Effect(_) => Vec::new(),
            Step::Bind(name, _) => vec![*name],
            Step::Values(formals, _) | Step::Consumer(formals, _) => formals.names.clone(),
            Step::Define(group) => group.iter().map(|&(name, _)| name).collect(),
        }
    }

    pub fn values(&self) -> Vec<Id> {
        match self {
            Step::Effect(value)
            | Step::Bind(_, value)
            | Step::Values(_, value)
            | Step::Consumer(_, value) => vec![*value],
            Step::Define(group) => group.iter().map(|&(_, value)| value).collect(),
        }
    }
}

#[derive(Default)]
pub struct Tree {
    pub exprs: PrimaryMap<Id, Expr>,
    /// The continuations that lie on a cycle.
    pub loops: FxHashSet<Cont>,
}

impl Index<Id> for Tree {
    type Output = Expr;
    fn index(&self, id: Id) -> &Expr {
        &self.exprs[id]
    }
}

impl Tree {
    pub fn add(&mut self, expr: Expr) -> Id {
        self.exprs.push(expr)
    }

    pub fn name(&mut self, name: Name) -> Id {
        self.add(Expr::Name(name))
    }

    pub fn apply(&mut self, operator: Name, operands: impl IntoIterator<Item = Id>, origin: Origin) -> Id {
        let parts = std::iter::once(self.name(operator)).chain(operands).collect();
        self.add(Expr::Apply(parts, origin))
    }

    /// The operands, if this is a call of `operator`.
    pub fn operands_of(&self, operator: Name, id: Id) -> Option<&[Id]> {
        let Expr::Apply(parts, _) = &self[id] else { return None };
        self.is_name(parts[0], operator).then(|| &parts[1..])
    }

    pub fn is_name(&self, id: Id, name: Name) -> bool {
        matches!(self[id], Expr::Name(it) if it == name)
    }

    pub fn is_literal(&self, id: Id, literal: Literal) -> bool {
        matches!(self[id], Expr::Literal(it) if it == literal)
    }

    /// Whether a one-armed `if` can stand for it.
    pub fn is_nothing(&self, id: Id) -> bool {
        matches!(self[id], Expr::Void | Expr::Literal(Literal::UNSPECIFIED))
    }

    /// The type of an assignment, or of a call of a primitive.
    pub fn result_of(&self, id: Id) -> Option<Type> {
        match &self[id] {
            Expr::Apply(parts, _) if let Expr::Name(Name::Builtin(name)) = self[parts[0]] => {
                Some(Primitive::named(name)?.row().signature.result)
            }
            Expr::Set(..) => Some(Type::UNSPECIFIED),
            _ => None,
        }
    }

    pub fn is_atom(&self, id: Id) -> bool {
        matches!(self[id], Expr::Void | Expr::Name(_) | Expr::Literal(_))
    }

    pub fn negated(&self, test: Id) -> Option<Id> {
        if let Some(&[operand]) = self.operands_of(Name::Builtin("not"), test) { Some(operand) } else { None }
    }

    /// A test that holds when `test` does not.
    pub fn not(&mut self, test: Id) -> Id {
        self.negated(test).unwrap_or_else(|| self.apply(Name::Builtin("not"), [test], Origin::NOWHERE))
    }

    /// Whether two expressions are one atom, or one call with atoms for its parts.
    pub fn is_same(&self, a: Id, b: Id) -> bool {
        match (&self[a], &self[b]) {
            (Expr::Void, Expr::Void) => true,
            (Expr::Name(a), Expr::Name(b)) => a == b,
            (Expr::Literal(a), Expr::Literal(b)) => a == b,
            (Expr::Apply(a, _), Expr::Apply(b, _)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| self.is_atom(a) && self.is_same(a, b))
            }
            _ => false,
        }
    }

    /// Visits every expression under the roots, in no order.
    pub fn walk(&self, mut pending: Vec<Id>, mut visit: impl FnMut(&Expr)) {
        while let Some(id) = pending.pop() {
            visit(&self[id]);
            match &self[id] {
                Expr::Void | Expr::Name(_) | Expr::Literal(_) => {}
                Expr::Apply(parts, _) => pending.extend(parts),
                Expr::Set(_, value, _) => pending.push(*value),
                Expr::Lambda(_, clauses) => pending.extend(clauses.iter().map(|(_, body)| body)),
                Expr::If(test, yes, no) => pending.extend([test, yes, no]),
                Expr::And(first, second) | Expr::Or(first, second) => pending.extend([first, second]),
                Expr::Case(key, arms, otherwise, _) => {
                    pending.extend(arms.iter().map(|(_, arm)| arm).chain([key, otherwise]))
                }
                Expr::Loop(_, bindings, body) => {
                    pending.extend(bindings.iter().map(|(_, value)| value).chain([body]))
                }
                Expr::Block(steps, last) => {
                    pending.extend(steps.iter().flat_map(Step::values).chain([*last]))
                }
            }
        }
    }
}
