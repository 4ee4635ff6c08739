//! Dead code: drops the values that nothing needs.
//!
//! ~~~text
//!    (letcont loop (i n) (let m (cons i n)) (let j (cdr i)) (jump loop j m))
//! => (letcont loop (i)                      (let j (cdr i)) (jump loop j))
//! ~~~
//!
//! Need spreads backwards from effects and tests, so dead cycles go too: through parameters of
//! continuations and known functions, and through globals and boxes that are stored to but never read.
//! An operation that may fail stays, in its place. So does what a loop with no way out piles up: a full
//! heap is its only end, and without that it would hang where the unoptimized program reports an error.
//!
//! Leaves no function bound that nothing mentions, and no parameter that a jump or known call passes in vain.

use std::cell::LazyCell;

use cranelift_entity::EntitySet;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use thence_cps::*;
use thence_runtime::primitive::Inline;

use crate::agenda::Focus;
use crate::context::Optimizer;
use crate::report::Rule;
use crate::report::describe;
use thence_cps::analysis::calls::{Transfer, transfers};
use thence_cps::analysis::endless::endless_conts;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Value {
    Var(Var),
    Global(Global),
}

#[derive(Default)]
struct Needs {
    vars: EntitySet<Var>,
    globals: EntitySet<Global>,
    /// What is needed as soon as the key is.
    implied: FxHashMap<Value, SmallVec<[Value; 2]>>,
    pending: Vec<Value>,
    /// The continuations that a call returns to, which keep their parameter.
    returned_to: EntitySet<Cont>,
}

/// The functions in which something may have died. All that the others use is taken to be needed.
struct Scope<'a> {
    census: &'a Census,
    /// In the order of the census.
    funs: Vec<Fun>,
    /// Those of them that are there for their own sake, and not only as callers.
    wanted: EntitySet<Fun>,
}

impl<'a> Scope<'a> {
    fn of(program: &Program, focus: &'a Focus) -> Scope<'a> {
        let (census, mut read) = (&*focus.census, EntitySet::new());
        for fun in census.funs_where(|fun, _| !focus.has_changed(fun)) {
            read.extend(census.digests[fun].globals_read.iter().copied());
        }
        let may_be_dead =
            |&global: &Global| !read.contains(global) && program.globals[global].sharing == Sharing::Private;
        let (wanted, funs) = focus.with_callers(|fun, digest| {
            focus.has_changed(fun)
                || focus.is_stirred(fun) && !digest.inner.is_empty()
                || digest.inner.iter().any(|&inner| !census.is_reached(inner))
                || digest.globals_stored.iter().any(may_be_dead)
        });
        Scope { census, funs, wanted }
    }

    /// Whether all the uses of a function are calls, and in the scope.
    fn has_callers_of(&self, fun: Fun) -> bool {
        self.wanted.contains(fun) && self.census.is_known(fun)
    }

    fn others(&self) -> impl Iterator<Item = Fun> {
        let mut inside = self.funs.iter().peekable();
        self.census.funs.iter().filter(move |fun| inside.next_if_eq(fun).is_none()).copied()
    }
}

pub(crate) fn run(optimizer: &mut Optimizer) {
    let Optimizer { program, log, agenda, .. } = optimizer;
    let focus = agenda.focus(program);
    let scope = Scope::of(program, &focus);
    // Dead values are dropped all or none, since one that stayed might use one that went.
    if log.fuel.is_some() {
        let mut trial = crate::report::Log::default();
        prune(&mut program.clone(), &scope, &mut trial);
        if !log.can_afford(trial.rewrites) {
            return;
        }
    }
    prune(program, &scope, log);
}

fn prune(program: &mut Program, scope: &Scope, log: &mut crate::report::Log) {
    let (census, needs) = (scope.census, Needs::of(program, scope));
    let dead_parameters = dead_parameters(program, scope, &needs, log);
    for (_, cont) in census.conts_in(&scope.funs) {
        // The statements go first, and then the arguments that the exit passes to no purpose.
        let dropped = transfers(program, census, &program[cont].exit).find_map(|transfer| match transfer {
            Transfer::Passes(target, _) => dead_parameters.get(&target),
            Transfer::Returns(_) => None,
        });
        if program[cont].body.iter().any(|statement| needs.has_dead_part(statement, program, census)) {
            let mut body = std::mem::take(&mut program[cont].body);
            body.retain_mut(|statement| needs.keeps(statement, program, census, log));
            program[cont].body = body;
        }
        if let Exit::Jump(target, ref arguments) = program[cont].exit
            && arguments[..] != [Atom::UNSPECIFIED]
            && needs.returned_to.contains(target)
            && !needs.vars.contains(program[target].parameters[0])
        {
            program[cont].exit = Exit::jump(target, [Atom::UNSPECIFIED]);
        }
        if let Some(dead) = dropped
            && let Exit::Jump(_, arguments) | Exit::Call(Call { arguments, .. }) = &mut program[cont].exit
        {
            let mut dead = dead.iter();
            arguments.retain(|_| dead.next() == Some(&false));
        }
    }
    // The parameters go last, since whether a call is plain depends on their count.
    for (cont, dead) in dead_parameters {
        let mut dead = dead.iter();
        program[cont].parameters.retain(|_| dead.next() == Some(&false));
    }
}

/// For each continuation that can lose a parameter, which ones it loses.
fn dead_parameters(
    program: &Program,
    scope: &Scope,
    needs: &Needs,
    log: &mut crate::report::Log,
) -> FxHashMap<Cont, Vec<bool>> {
    let (census, mut dead) = (scope.census, FxHashMap::default());
    for &fun in &scope.funs {
        let entries = if scope.has_callers_of(fun) { 0 } else { program[fun].clauses.len() };
        for &cont in census.conts[fun][entries..].iter().filter(|&&cont| !needs.returned_to.contains(cont)) {
            let parameters = &program[cont].parameters;
            if parameters.iter().any(|&var| !needs.vars.contains(var)) {
                let mut drop = |var: Var| {
                    log.rewrite(program, Rule::DeadCode, program[var].origin, || {
                        format!("{} is no longer passed, since nothing uses it", describe(program, var))
                    })
                };
                dead.insert(
                    cont,
                    parameters.iter().map(|&var| !needs.vars.contains(var) && drop(var)).collect(),
                );
            }
        }
    }
    dead
}

/// The variable or global that a store is only worth making for.
fn stored_to(program: &Program, operation: &Operation, boxes: &FxHashSet<Var>) -> Option<Value> {
    match operation.op {
        Op::SetGlobal(global) => {
            (program.globals[global].sharing == Sharing::Private).then_some(Value::Global(global))
        }
        _ if operation.inline() == Some(Inline::SetBox) => {
            operation.arguments[0].as_var().filter(|var| boxes.contains(var)).map(Value::Var)
        }
        _ => None,
    }
}

impl Needs {
    fn of(program: &Program, scope: &Scope) -> Needs {
        let (census, mut needs) = (scope.census, Needs::default());
        for digest in scope.others().map(|fun| &census.digests[fun]) {
            needs.pending.extend(digest.captured.iter().copied().map(Value::Var));
            needs.pending.extend(digest.globals_read.iter().copied().map(Value::Global));
        }
        let lets = || census.conts_in(&scope.funs).flat_map(|(_, cont)| program[cont].lets());
        let boxes = lets()
            .filter(|(_, operation)| operation.inline() == Some(Inline::Box))
            .map(|(var, _)| var)
            .collect();
        // An operation needs its operands: always, or if its result is needed, or if what it stores to is.
        for (var, operation) in lets() {
            let stored = stored_to(program, operation, &boxes);
            let condition = stored.or(operation.is_droppable(&program.literals).then_some(Value::Var(var)));
            operation
                .arguments
                .iter()
                .for_each(|&atom| needs.imply(condition, atom.as_var().map(Value::Var)));
            needs.imply(Some(Value::Var(var)), stored);
            if let Op::Global(global) = operation.op {
                needs.imply(condition, Some(Value::Global(global)));
            }
        }
        // An argument is needed if its parameter is. All else that an exit mentions is needed outright.
        for (_, cont) in census.conts_in(&scope.funs) {
            needs.exit(program, scope, &program[cont].exit);
        }
        needs.spread();
        needs.keep_endless_growth(program, scope);
        needs
    }

    fn spread(&mut self) {
        while let Some(value) = self.pending.pop() {
            let is_new = match value {
                Value::Var(var) => self.vars.insert(var),
                Value::Global(global) => self.globals.insert(global),
            };
            if is_new {
                self.pending.extend(self.implied.remove(&value).unwrap_or_default());
            }
        }
    }

    /// Needing the parts of each new object is enough, since an object that piles up is a part of the next.
    fn keep_endless_growth(&mut self, program: &Program, scope: &Scope) {
        let endless = LazyCell::new(|| endless_conts(program, scope.census));
        for (_, cont) in scope.census.conts_in(&scope.funs) {
            let made = program[cont].lets().filter(|(_, operation)| operation.effects().only_allocates());
            let parts = made.flat_map(|(_, operation)| &operation.arguments).filter_map(|part| part.as_var());
            let lost = parts.filter(|&part| !self.vars.contains(part) && endless.contains(cont));
            self.pending.extend(lost.map(Value::Var));
        }
        self.spread();
    }

    fn exit(&mut self, program: &Program, scope: &Scope, exit: &Exit) {
        let mut passes = false;
        let keeps_all =
            matches!(exit, &Exit::Call(Call { callee: Atom::Fun(it), .. }) if !scope.has_callers_of(it));
        for transfer in transfers(program, scope.census, exit) {
            match transfer {
                Transfer::Passes(..) if keeps_all => {}
                Transfer::Passes(target, arguments) => {
                    passes = true;
                    for (&parameter, atom) in program[target].parameters.iter().zip(arguments) {
                        self.imply(Some(Value::Var(parameter)), atom.as_var().map(Value::Var));
                    }
                }
                Transfer::Returns(next) => _ = self.returned_to.insert(next),
            }
        }
        if !passes {
            exit.for_each_atom(|atom| self.imply(None, atom.as_var().map(Value::Var)));
        }
    }

    fn imply(&mut self, condition: Option<Value>, needed: Option<Value>) {
        match (condition, needed) {
            (Some(condition), Some(needed)) => self.implied.entry(condition).or_default().push(needed),
            (_, needed) => self.pending.extend(needed),
        }
    }

    fn has_dead_part(&self, statement: &Statement, program: &Program, census: &Census) -> bool {
        match statement {
            Statement::Let(var, operation) => self.is_dead(program, *var, operation),
            Statement::Funs(funs) => funs.is_empty() || funs.iter().any(|&fun| !census.is_reached(fun)),
        }
    }

    fn is_dead(&self, program: &Program, var: Var, operation: &Operation) -> bool {
        match (operation.op, operation.inline(), operation.arguments.first()) {
            (Op::SetGlobal(global), ..) => {
                program.globals[global].sharing == Sharing::Private && !self.globals.contains(global)
            }
            // Only a store that was taken to be conditional leaves its box unneeded.
            (_, Some(Inline::SetBox), Some(&Atom::Var(location))) => !self.vars.contains(location),
            _ => !self.vars.contains(var) && operation.is_droppable(&program.literals),
        }
    }

    fn keeps(
        &self,
        statement: &mut Statement,
        program: &Program,
        census: &Census,
        log: &mut crate::report::Log,
    ) -> bool {
        match statement {
            Statement::Let(var, operation) => {
                let is_dead = self.is_dead(program, *var, operation);
                // Dropping a λ is β_w. Dropping a computation is not, since it needs to know what that does.
                let message = || match operation.op {
                    Op::Primitive(primitive) if operation.effects().is_silent() => {
                        format!("dropped `{primitive:?}`, whose result is unused")
                    }
                    Op::Global(_) => "dropped the read of a variable whose value is unused".to_owned(),
                    _ => "dropped a store to a variable that is never read".to_owned(),
                };
                !(is_dead && log.rewrite(program, Rule::DeadCode, operation.origin, message))
            }
            Statement::Funs(funs) => {
                funs.retain(|&fun| {
                    let message = || format!("dropped {}, which is no longer used", describe(program, fun));
                    census.is_reached(fun) || !log.rewrite(program, Rule::BetaW, program[fun].origin, message)
                });
                !funs.is_empty()
            }
        }
    }
}
