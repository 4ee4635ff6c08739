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

pub(crate) fn run(optimizer: &mut Optimizer) {
    let Optimizer { program, log, latest, .. } = optimizer;
    let census = latest.census(program);
    // Dead values are dropped all or none, since one that stayed might use one that went.
    if log.fuel.is_some() {
        let mut trial = crate::report::Log::default();
        prune(&mut program.clone(), &census, &mut trial);
        if !log.can_afford(trial.rewrites) {
            return;
        }
    }
    prune(program, &census, log);
}

fn prune(program: &mut Program, census: &Census, log: &mut crate::report::Log) {
    let needs = Needs::of(program, census);
    let dead_parameters = dead_parameters(program, census, &needs, log);
    for (_, cont) in census.all_conts() {
        // The statements go first, and then the arguments that the exit passes to no purpose.
        let dropped = transfers(program, census, &program[cont].exit).find_map(|transfer| match transfer {
            Transfer::Passes(target, _) => dead_parameters.get(&target),
            Transfer::Returns(_) => None,
        });
        let mut body = std::mem::take(&mut program[cont].body);
        body.retain_mut(|statement| needs.keeps(statement, program, census, log));
        program[cont].body = body;
        if let Exit::Jump(target, _) = program[cont].exit
            && needs.returned_to.contains(target)
            && !needs.vars.contains(program[target].parameters[0])
        {
            program[cont].exit = Exit::jump(target, [Atom::UNSPECIFIED]);
        }
        if let (Some(dead), Exit::Jump(_, arguments) | Exit::Call(Call { arguments, .. })) =
            (dropped, &mut program[cont].exit)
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
    census: &Census,
    needs: &Needs,
    log: &mut crate::report::Log,
) -> FxHashMap<Cont, Vec<bool>> {
    let mut dead = FxHashMap::default();
    for &fun in &census.funs {
        let entries = if census.is_known(fun) { 0 } else { program[fun].clauses.len() };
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
    fn of(program: &Program, census: &Census) -> Needs {
        let mut needs = Needs::default();
        let lets = || census.all_conts().flat_map(|(_, cont)| program[cont].lets());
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
        for (_, cont) in census.all_conts() {
            needs.exit(program, census, &program[cont].exit);
        }
        needs.spread();
        needs.keep_endless_growth(program, census);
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
    fn keep_endless_growth(&mut self, program: &Program, census: &Census) {
        let endless = LazyCell::new(|| endless_conts(program, census));
        for (_, cont) in census.all_conts() {
            let made = program[cont].lets().filter(|(_, operation)| operation.effects().only_allocates());
            let parts = made.flat_map(|(_, operation)| &operation.arguments).filter_map(|part| part.as_var());
            let lost = parts.filter(|&part| !self.vars.contains(part) && endless.contains(cont));
            self.pending.extend(lost.map(Value::Var));
        }
        self.spread();
    }

    fn exit(&mut self, program: &Program, census: &Census, exit: &Exit) {
        let mut passes = false;
        for transfer in transfers(program, census, exit) {
            match transfer {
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

    fn keeps(
        &self,
        statement: &mut Statement,
        program: &Program,
        census: &Census,
        log: &mut crate::report::Log,
    ) -> bool {
        match statement {
            Statement::Let(var, operation) => {
                let is_dead = match (operation.op, operation.inline(), operation.arguments.first()) {
                    (Op::SetGlobal(global), ..) => {
                        program.globals[global].sharing == Sharing::Private && !self.globals.contains(global)
                    }
                    // Only a store that was taken to be conditional leaves its box unneeded.
                    (_, Some(Inline::SetBox), Some(&Atom::Var(location))) => !self.vars.contains(location),
                    _ => !self.vars.contains(*var) && operation.is_droppable(&program.literals),
                };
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
