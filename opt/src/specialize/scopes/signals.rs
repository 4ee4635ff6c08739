//! Leaving a scope by returning. A signal is a record of a type that nothing else has, with the scope
//! that it is for and what it carries.

use thence_cps::*;
use thence_runtime::{Datum, RecordType, Symbol};

use super::rewrite::{Id, Rewriter};
use super::survey::Kind;
use crate::edit::guards::{can_be_tried, guard};
use crate::edit::never;

/// What a signal carries. Each has a field of its own, so that the flow analysis keeps them apart.
#[derive(Clone, Copy, PartialEq)]
pub enum Signal {
    /// What a continuation was called with.
    Values = 1,
    /// An object that a clause of the guard will take.
    Raised,
    /// The body of the clause that a real handler has chosen.
    Clause,
}

const FIELDS: usize = Signal::Clause as usize + 1;

impl Rewriter<'_> {
    fn signal_type(&mut self) -> Atom {
        *self.signal_type.get_or_insert_with(|| {
            let kept = RecordType::invent("signal", FIELDS);
            self.program.literal(Datum::RecordType(kept.record_type))
        })
    }

    fn address(&mut self, target: Id, signal: Signal) -> Atom {
        self.program.index_literal(target * FIELDS + signal as usize)
    }

    /// Ends `cont` by returning a signal.
    pub fn send(&mut self, cont: Cont, target: Id, signal: Signal, load: Atom) {
        let mut operands = [Atom::boolean(false); 1 + FIELDS];
        (operands[0], operands[1]) = (self.signal_type(), self.address(target, signal));
        operands[1 + signal as usize] = load;
        let record = self.program.append(cont, Operation::builtin("%record", operands, Origin::NOWHERE));
        self.program[cont].exit = Exit::jump(Cont::RETURN, [record]);
        let signals = &mut self.scopes[target].signals;
        signals.extend((!signals.contains(&signal)).then_some(signal));
    }

    fn may_get_signals(&self, id: Option<Id>) -> bool {
        self.around(id).any(|(_, scope)| matches!(scope.site.kind, Kind::Guard(_) | Kind::Escape))
    }

    /// A continuation that takes a result, and goes on to one of these for a signal and for any other.
    fn sorting(&mut self, result: Var, exits: [Exit; 2]) -> Cont {
        let test = Operation::builtin("%record?", [result.into(), self.signal_type()], Origin::NOWHERE);
        let targets = exits.map(|exit| self.program.continuation([], exit));
        self.program.continuation([result], Exit::Branch(test, targets))
    }

    /// A continuation that returns a signal, and gives any other result to `next`.
    pub fn relay(&mut self, id: Option<Id>, next: Cont) -> Cont {
        if next == Cont::RETURN || !self.may_get_signals(id) {
            return next;
        }
        let result = self.program.temporary();
        self.sorting(result, [Cont::RETURN, next].map(|target| Exit::jump(target, [result.into()])))
    }

    /// The continuation for a scope's body, which takes the signals that are for it.
    pub fn landing(&mut self, id: Id, owner: Fun, next: Cont, origin: Origin) -> Cont {
        let (outer, signals) = (self.scopes[id].outer, self.scopes[id].signals.clone());
        if signals.is_empty() {
            return self.relay(outer, next);
        }
        let (result, record_type) = (self.program.temporary(), self.signal_type());
        let who = self.program.literal(Datum::Symbol(Symbol::new("signal")));
        let field = |program: &mut Program, cont: Cont, index: usize| {
            let operands = [result.into(), record_type, program.index_literal(index), who];
            program.append(cont, Operation::builtin("%record-ref", operands, Origin::NOWHERE))
        };
        let mut otherwise = self
            .may_get_signals(outer)
            .then(|| self.program.continuation([], Exit::jump(Cont::RETURN, [result.into()])));
        for signal in signals {
            let arm = self.program.continuation([], Exit::Unreachable);
            let load = field(self.program, arm, signal as usize);
            self.program[arm].exit = match signal {
                Signal::Values => Exit::jump(next, [load]),
                Signal::Raised => Exit::call(self.runner(id).into(), [load], self.relay(outer, next), origin),
                Signal::Clause => {
                    self.program[arm].cold = true;
                    let inside = self.program.continuation([], Exit::call(load, [], Cont::RETURN, origin));
                    match (outer, self.relay(outer, next)) {
                        (Some(outer), next) if self.scopes[outer].is_dissolved => {
                            self.within(owner, inside, outer, next, origin)
                        }
                        _ => Exit::call(load, [], next, origin),
                    }
                }
            };
            otherwise = Some(otherwise.map_or(arm, |otherwise| {
                let test = self.program.continuation([], Exit::Unreachable);
                let operands = [field(self.program, test, 0), self.address(id, signal)];
                self.program[test].exit =
                    Exit::Branch(Operation::builtin("eq?", operands, Origin::NOWHERE), [arm, otherwise]);
                test
            }));
        }
        let dispatch = otherwise.expect("there is a signal");
        self.sorting(result, [Exit::jump(dispatch, []), Exit::jump(next, [result.into()])])
    }

    /// A copy of a guard's tests, bound at the guard.
    fn copy_tests(&mut self, id: Id, runs_in: Option<Id>) -> Fun {
        let Kind::Guard(choose) = self.scopes[id].site.kind else {
            unreachable!("only a guard is raised to")
        };
        let copy = self.copy(choose, runs_in);
        self.scopes[id].group.push(copy);
        copy
    }

    /// The tests as a predicate that does nothing else. It says no wherever they would fail, call or store.
    pub fn tester(&mut self, id: Id) -> Fun {
        if let Some(tester) = self.scopes[id].tester {
            return tester;
        }
        let (tester, program) = (self.copy_tests(id, None), &mut *self.program);
        let no = program.continuation([], Exit::jump(Cont::RETURN, [Atom::boolean(false)]));
        'conts: for mut cont in program.conts_of(tester) {
            let (body, mut exit) = (
                std::mem::take(&mut program[cont].body),
                std::mem::replace(&mut program[cont].exit, Exit::jump(no, [])),
            );
            for statement in body {
                if let Statement::Let(_, operation) = &statement {
                    if !can_be_tried(program, operation) {
                        program[cont].exit = Exit::jump(no, []);
                        continue 'conts;
                    }
                    cont = guard(program, cont, operation, no);
                }
                program[cont].body.push(statement);
            }
            match &mut exit {
                Exit::Branch(test, _) if can_be_tried(program, test) => cont = guard(program, cont, test, no),
                Exit::Branch(..) | Exit::Call(_) | Exit::Stop(_) => exit = Exit::jump(no, []),
                Exit::Jump(Cont::RETURN, values) if values[0].as_fun().is_some() => {
                    values[0] = Atom::boolean(true)
                }
                _ => {}
            }
            program[cont].exit = exit;
        }
        *self.scopes[id].tester.insert(tester)
    }

    /// The tests again, for an object that the tester has accepted. It runs the clause that they choose.
    fn runner(&mut self, id: Id) -> Fun {
        let outer = self.scopes[id].outer;
        let runner = self.copy_tests(id, outer);
        for cont in self.program.conts_of(runner) {
            self.program[cont].exit = match &self.program[cont].exit {
                Exit::Jump(Cont::RETURN, values) if values[0].as_literal().is_none() => {
                    Exit::call(values[0], [], Cont::RETURN, Origin::NOWHERE)
                }
                // The tester has said no on each of these paths.
                Exit::Jump(Cont::RETURN, _) | Exit::Call(_) | Exit::Stop(_) => never(),
                _ => continue,
            };
        }
        outer.into_iter().for_each(|outer| self.walk(runner, outer));
        runner
    }
}
