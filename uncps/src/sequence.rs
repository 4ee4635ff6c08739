//! Straight-line code, from which a value that is used once can be taken back to its use.
//!
//! ~~~text
//!    (let* ((a (f)) (b (car x))) (cons a b))
//! => (cons (f) (car x))
//! ~~~
//!
//! Operands are taken from last to first, and each only if it commutes with the steps after it that
//! remain. Since operands are evaluated from left to right, no effect or error changes its order.

use thence_runtime::{Literals, Type};

use crate::tree::{Expr, Id, Name, Step, Tree};
use thence_cps::Operation;

/// A value moves past at most so many steps, which bounds the search.
const REACH: usize = 64;

/// How much an expression cares about its place in the order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Conduct {
    Inert,
    /// It reads or allocates, and cannot fail.
    Reads,
    /// It cannot fail only because of what came before, so nothing that checks may move past it.
    Trusts,
    MayFail,
    Acts,
}

impl Conduct {
    pub fn of(operation: &Operation, literals: &Literals) -> Conduct {
        match (operation.effects(), operation.cannot_fail(literals)) {
            (effects, _) if !effects.is_silent() => Conduct::Acts,
            (_, false) => Conduct::MayFail,
            _ if !Operation::new(operation.op, operation.arguments.clone(), operation.origin)
                .cannot_fail(literals) =>
            {
                Conduct::Trusts
            }
            (effects, true) if effects.is_pure() => Conduct::Inert,
            (_, true) => Conduct::Reads,
        }
    }

    fn may_pass(self, later: Conduct) -> bool {
        match self.min(later) {
            _ if later == Conduct::Trusts => self < Conduct::MayFail,
            Conduct::Inert => true,
            Conduct::Reads | Conduct::Trusts => self.max(later) < Conduct::Acts,
            _ => false,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Value {
    pub id: Id,
    pub conduct: Conduct,
}

impl Value {
    pub fn inert(id: Id) -> Value {
        Value { id, conduct: Conduct::Inert }
    }

    pub fn acting(id: Id) -> Value {
        Value { id, conduct: Conduct::Acts }
    }
}

#[derive(Default)]
pub struct Sequence {
    steps: Vec<(Step, Conduct)>,
}

impl Sequence {
    pub fn push(&mut self, step: Step, conduct: Conduct) {
        self.steps.push((step, conduct));
    }

    /// Removes the step that binds `name` alone, if its value can move to the end.
    pub fn take(&mut self, name: Name) -> Option<Value> {
        let value_of = |step: &Step| match step {
            Step::Bind(bound, value) if *bound == name => Some(*value),
            Step::Define(group) if group.len() == 1 && group[0].0 == name => Some(group[0].1),
            _ => None,
        };
        let mut recent = self.steps.iter().enumerate().rev().take(REACH);
        let (index, id, conduct) =
            recent.find_map(|(index, (step, conduct))| Some((index, value_of(step)?, *conduct)))?;
        self.steps[index + 1..].iter().all(|&(_, later)| conduct.may_pass(later)).then(|| {
            self.steps.remove(index);
            Value { id, conduct }
        })
    }

    pub fn finish(self, tree: &mut Tree, mut last: Id) -> Id {
        let mut steps: Vec<Step> = self.steps.into_iter().map(|(step, _)| step).collect();
        if let Some(&Step::Effect(effect)) = steps.last()
            && (matches!(tree[last], Expr::Void)
                || tree.is_nothing(last) && tree.result_of(effect) == Some(Type::UNSPECIFIED))
        {
            steps.pop();
            last = effect;
        }
        if steps.is_empty() { last } else { tree.add(Expr::Block(steps, last)) }
    }
}
