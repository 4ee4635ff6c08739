//! What each statement and exit does to the facts.
//!
//! The rules read facts from a [`Ledger`], and tell it where values go. The optimizer's ledger grows
//! its facts until they cover all that it is told. The verifier's only checks that they do.

pub mod arithmetic;
mod calls;
mod claims;
mod fields;
mod objects;
mod operations;
mod sums;
mod survey;

use thence_cps::*;

pub use fields::flonum_fields;
pub use survey::Survey;

use crate::facts::{Cell, Fact, Order, Path, Size, Source};

pub trait Ledger {
    /// What holds of a variable wherever it is in scope.
    fn binding(&self, var: Var) -> &Fact;
    fn read(&mut self, cell: Cell) -> Fact;

    /// A `let` gives its variable such a value.
    fn define(&mut self, var: Var, fact: Fact);
    /// A jump or call gives a parameter such a value.
    fn pass(&mut self, var: Var, fact: Fact);
    fn write(&mut self, cell: Cell, fact: Fact);
    /// Control goes to a continuation, by a path that has shown this.
    fn enter(&mut self, cont: Cont, path: &Path);
}

pub struct Rules<'a, L> {
    pub program: &'a Program,
    pub survey: &'a Survey,
    pub ledger: L,
}

impl<L: Ledger> Rules<'_, L> {
    /// The host calls the main function, and sees its result.
    pub fn start(&mut self) {
        self.leak(&Fact::closure_of(self.program.main));
        self.bind_function(self.program.main, &Path::default());
    }

    /// Goes through one continuation, given what holds on entry. Before each statement that control can
    /// reach, and before the exit, it calls `observe` with the number of statements so far.
    pub fn walk(
        &mut self,
        fun: Fun,
        cont: Cont,
        mut path: Path,
        mut observe: impl FnMut(&mut Self, usize, &Path),
    ) {
        let continuation = &self.program[cont];
        if continuation.parameters.iter().any(|&var| self.ledger.binding(var).is_none()) {
            return;
        }
        for (index, statement) in continuation.body.iter().enumerate() {
            observe(self, index, &path);
            match statement {
                Statement::Let(var, operation) => {
                    let result = self.perform(Some(*var), operation, &mut path);
                    if result.is_none() {
                        return;
                    }
                    let limits = self.limits_of_sum(operation, &path);
                    let is_spent = |old: Var| {
                        self.survey.used_once.contains(old) && operation.arguments.contains(&old.into())
                    };
                    path.facts.retain(|entry| !is_spent(entry.0));
                    path.rebind(*var);
                    limits.into_iter().for_each(|limit| path.orders.note(self.survey.size(*var), limit));
                    self.ledger.define(*var, result);
                }
                Statement::Funs(funs) => funs.iter().for_each(|&fun| self.bind_function(fun, &path)),
            }
        }
        observe(self, continuation.body.len(), &path);
        self.exit(fun, &continuation.exit, path);
    }

    fn exit(&mut self, fun: Fun, exit: &Exit, mut path: Path) {
        match exit {
            Exit::Jump(target, arguments) => {
                let facts = self.facts(arguments, &path);
                self.go(fun, *target, &facts, arguments, path);
            }
            Exit::Call(call) => {
                let result = self.call(call, &mut path);
                if !result.is_none() {
                    self.go(fun, call.next, &[result], &[], path);
                }
            }
            Exit::Branch(test, targets) => {
                for (&target, path) in targets.iter().zip(self.outcomes(test, path)) {
                    path.inspect(|path| self.ledger.enter(target, path));
                }
            }
            Exit::Switch(switch) => {
                for &(literal, target) in &switch.arms {
                    let mut path = path.clone();
                    if self.equate(switch.key, Atom::Literal(literal), &mut path) {
                        self.ledger.enter(target, &path);
                    }
                }
                self.ledger.enter(switch.otherwise, &path);
            }
            Exit::Stop(operation) => _ = self.perform(None, operation, &mut path),
            Exit::Unreachable => {}
        }
    }

    fn go(&mut self, fun: Fun, target: Cont, facts: &[Fact], arguments: &[Atom], mut path: Path) {
        if target == Cont::RETURN {
            if self.has_leaked(Source::closures(fun)) {
                self.leak(&facts[0]);
            }
            return self.ledger.write(Cell::Result(fun), facts[0]);
        }
        let parameters = &self.program[target].parameters;
        // What is above an argument is above its parameter, so a counter that goes down stays in bounds.
        let passed = parameters.iter().zip(arguments).filter_map(|(&var, atom)| Some((var, atom.as_var()?)));
        let orders: Vec<Order> = (passed
            .flat_map(|(var, given)| path.orders.above(self.survey.size(given), var)))
        .filter(|order| !parameters.contains(&order.more))
        .collect();
        for (&var, &fact) in parameters.iter().zip(facts) {
            self.ledger.pass(var, fact);
            path.rebind(var);
        }
        orders
            .into_iter()
            .for_each(|order| path.orders.note(order.less, Size { of: Some(order.more), plus: 0 }));
        self.ledger.enter(target, &path);
    }

    pub fn has_leaked(&mut self, source: Source) -> bool {
        !self.ledger.read(Cell::Leaked(source)).is_none()
    }

    /// The value goes where the facts do not follow it.
    fn leak(&mut self, fact: &Fact) {
        fact.sources.members().iter().for_each(|&source| self.ledger.write(Cell::Leaked(source), Fact::ANY));
    }

    /// A value that is one or the other.
    fn either(&mut self, a: Fact, b: Fact) -> Fact {
        let joined = a.join(&b);
        if joined.sources.is_unknown() {
            self.leak(&a);
            self.leak(&b);
        }
        joined
    }
}
