//! Sets dissolved scopes up after all, around one operation that is about to fail.

use thence_cps::*;
use thence_runtime::Literal;

use super::rewrite::{Id, Rewriter};
use super::signals::Signal;
use super::survey::Kind;
use crate::edit::guards::{can_be_guarded, guard, has_exact_guards, may_fail};
use crate::edit::never;

impl Rewriter<'_> {
    /// Guards each operation of a continuation that may fail. Returns the continuation that has the exit then.
    pub fn guard_operations(&mut self, fun: Fun, mut cont: Cont, id: Id) -> Cont {
        let (body, exit) =
            (std::mem::take(&mut self.program[cont].body), std::mem::take(&mut self.program[cont].exit));
        let is_cold = self.program[cont].cold;
        let needs_guard =
            |program: &Program, it: &Operation| may_fail(program, it) && can_be_guarded(program, it);
        for statement in body {
            match statement {
                Statement::Let(var, operation) if needs_guard(self.program, &operation) => {
                    let next = self.program.continuation([var], Exit::Unreachable);
                    self.guarded(fun, cont, &operation, id, |program| {
                        let (result, finish) =
                            (program.copy_of(var), program.continuation([], Exit::Unreachable));
                        program[finish].body.push(Statement::Let(result, operation.clone()));
                        program[finish].exit = Exit::jump(next, [result.into()]);
                        Exit::jump(finish, [])
                    });
                    cont = next;
                    self.program[cont].cold = is_cold;
                }
                statement => self.program[cont].body.push(statement),
            }
        }
        match &exit {
            Exit::Branch(test, _) if needs_guard(self.program, test) => {
                self.guarded(fun, cont, test, id, |_| exit.clone())
            }
            _ => self.program[cont].exit = exit,
        }
        cont
    }

    /// Ends `cont` with an operation's guards. If one does not hold the operation is tried in its scopes, and
    /// if it works after all, as a remainder of flonums does, it is done again like the others.
    fn guarded(
        &mut self,
        fun: Fun,
        cont: Cont,
        operation: &Operation,
        id: Id,
        mut finish: impl FnMut(&mut Program) -> Exit,
    ) {
        let otherwise =
            if has_exact_guards(self.program, operation) { never() } else { finish(self.program) };
        let exit = self.fail_within(fun, operation, id, otherwise);
        let slow = self.program.continuation([], exit);
        let fast = guard(self.program, cont, operation, slow);
        self.program[fast].exit = finish(self.program);
    }

    /// Does an operation in its scopes. A guard that catches its error sends a signal, which is returned.
    pub fn fail_within(&mut self, fun: Fun, operation: &Operation, id: Id, otherwise: Exit) -> Exit {
        let inside = self.program.continuation([], Exit::jump(Cont::RETURN, [Atom::UNSPECIFIED]));
        self.program.append(inside, operation.clone());
        let ignored = self.program.temporary();
        let next = self.program.continuation([ignored], otherwise);
        self.program[next].cold = true;
        let next = self.relay(Some(id), next);
        self.within(fun, inside, id, next, operation.origin)
    }

    /// Runs the code from `inside` on, as a function, in the dissolved scopes from `id` outwards.
    pub fn within(&mut self, fun: Fun, mut inside: Cont, id: Id, next: Cont, origin: Origin) -> Exit {
        let dissolved = self.around(Some(id)).take_while(|(_, scope)| scope.is_dissolved);
        for id in dissolved.map(|(id, _)| id).collect::<Vec<Id>>() {
            let (site, thunk) = (self.scopes[id].site.clone(), self.program.function_like(fun, inside));
            self.done.insert(thunk);
            inside = self.program.conts.push(Continuation { cold: true, ..Continuation::default() });
            self.program[inside].body.push(Statement::Funs(vec![thunk]));
            let arguments = match site.kind {
                Kind::Guard(choose) => vec![thunk.into(), self.signalling(inside, id, choose)],
                Kind::Bind(bindings) => {
                    let mut cons = |parts: [Atom; 2]| {
                        self.program.append(inside, Operation::builtin("cons", parts, Origin::NOWHERE))
                    };
                    let list = bindings.into_iter().rfold(Atom::Literal(Literal::NULL), |rest, binding| {
                        let binding = cons(binding);
                        cons([binding, rest])
                    });
                    vec![list, thunk.into()]
                }
                Kind::Wind(thunks) => {
                    let thunks = thunks.map(|it| {
                        self.stand_in(inside, id, [], |_| Exit::call(it, [], Cont::RETURN, Origin::NOWHERE))
                    });
                    thunks.into_iter().chain([thunk.into()]).collect()
                }
                Kind::Escape => unreachable!("a `call/cc` is left for `control` to remove"),
            };
            self.program[inside].exit = Exit::call(site.operator.into(), arguments, Cont::RETURN, origin);
        }
        self.program[inside].exit.for_each_target_mut(|target| *target = next);
        Exit::jump(inside, [])
    }

    /// A function of the scope's own, bound in `cont`. What it calls then needs no closure unless this runs.
    fn stand_in<const N: usize>(
        &mut self,
        cont: Cont,
        id: Id,
        parameters: [Var; N],
        exit: impl FnOnce(&mut Self) -> Exit,
    ) -> Atom {
        let home = Home { intrinsic: None, ..*self.program.home(self.scopes[id].site.operator) };
        let (home, exit) = (self.program.origins.homes.push(home), exit(self));
        let (fun, entry) =
            (self.program.function_in(home, Origin::NOWHERE), self.program.continuation(parameters, exit));
        self.program[fun].clauses.push(Clause { entry, rest: false });
        self.program[cont].body.push(Statement::Funs(vec![fun]));
        fun.into()
    }

    /// Tests like `choose`, but the thunk that it returns only sends the clause's body to where the guard was.
    fn signalling(&mut self, cont: Cont, id: Id, choose: Fun) -> Atom {
        let [raised, clause] = [(); 2].map(|()| self.program.temporary());
        self.stand_in(cont, id, [raised], |this| {
            let [declined, chosen, sending] = [(); 3]
                .map(|()| this.program.continuation([], Exit::jump(Cont::RETURN, [Atom::boolean(false)])));
            this.send(sending, id, Signal::Clause, clause.into());
            let thunk = this.stand_in(chosen, id, [], |_| Exit::jump(sending, []));
            this.program[chosen].exit = Exit::jump(Cont::RETURN, [thunk]);
            let test =
                Exit::Branch(Operation::builtin("not", [clause.into()], Origin::NOWHERE), [declined, chosen]);
            Exit::call(
                choose.into(),
                [raised.into()],
                this.program.continuation([clause], test),
                Origin::NOWHERE,
            )
        })
    }
}
