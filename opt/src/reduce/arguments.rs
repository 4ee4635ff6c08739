//! Constant arguments: a parameter that is always given the same value is that value.
//!
//! ~~~text
//!    (jump loop f 0)  (letcont loop (g i) … (call g j i) … (jump loop g n))
//! => (jump loop f 0)  (letcont loop (g i) … (call f j i) … (jump loop f n))
//! ~~~
//!
//! A continuation's parameter may become any atom, since what reaches it on every path is in scope.
//! A known function's may become only a literal or a top-level function.
//!
//! Only uses change: the parameter is still passed, and is left for pruning to remove.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use thence_cps::*;

use crate::agenda::Focus;
use crate::context::Optimizer;
use crate::edit::Substitution;
use crate::report::Rule;
use crate::report::describe;
use crate::worklist::Worklist;
use thence_cps::analysis::calls::{Transfer, transfers};

struct Parameter {
    var: Var,
    /// Its arguments. `None` is the result of a call.
    sources: SmallVec<[Option<Atom>; 2]>,
    of_function: bool,
}

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let focus = agenda.focus(program);
    let (census, parameters) = (&focus.census, parameters(program, &focus));
    let values = solve(program, &parameters);
    let mut substitution = Substitution::default();
    for Parameter { var, .. } in parameters.into_iter().filter(|parameter| census.var_uses[parameter.var] > 0)
    {
        let Value::Always(value) = values[&var] else { continue };
        let message = || match value {
            Atom::Var(other) if program[var].name.is_none() || program[other].name == program[var].name => {
                format!("{} has one value on every path, so it need not be passed", describe(program, var))
            }
            _ => format!("{} is always {}", describe(program, var), describe(program, value)),
        };
        if log.rewrite(program, Rule::ConstantArgument, program[var].origin, message) {
            substitution.insert(var, value);
        }
    }
    substitution.apply(program, census);
}

/// Those whose arguments may have changed.
fn parameters(program: &Program, focus: &Focus) -> Vec<Parameter> {
    let census = &focus.census;
    let (wanted, funs) =
        focus.with_callers(|fun, _| focus.has_changed(fun) || focus.is_stirred(fun) && census.is_known(fun));
    let (mut parameters, mut index) = (Vec::new(), FxHashMap::default());
    for (fun, cont) in census.conts_in(&funs) {
        let exit = &program[cont].exit;
        for transfer in transfers(program, census, exit) {
            let (target, arguments, of_function) = match transfer {
                Transfer::Passes(target, arguments) => (target, arguments, matches!(exit, Exit::Call(_))),
                Transfer::Returns(next) => (next, &[][..], false),
            };
            let owner =
                if let (Exit::Call(call), true) = (exit, of_function) { call.callee } else { fun.into() };
            if !owner.as_fun().is_some_and(|owner| wanted.contains(owner)) {
                continue;
            }
            for (position, &var) in program[target].parameters.iter().enumerate() {
                let index = *index.entry(var).or_insert_with(|| {
                    parameters.push(Parameter { var, sources: SmallVec::new(), of_function });
                    parameters.len() - 1
                });
                parameters[index].sources.push(arguments.get(position).copied());
            }
        }
    }
    parameters
}

/// What is known of a parameter. It only ever moves down this list, so the search ends.
#[derive(Clone, Copy, PartialEq)]
enum Value {
    /// No argument has been seen yet. That agrees with anything, so a value is seen to go round a nest of
    /// loops unchanged.
    Unreached,
    /// Every argument so far is this atom.
    Always(Atom),
    /// It stands for itself, also where it is passed on.
    Varies,
}

/// The greatest fixed point. `Always` may give way to another `Always`, when a parameter that it was traced
/// through turns out to vary. That leaves a nearer atom, so it too can happen only so often.
fn solve(program: &Program, parameters: &[Parameter]) -> FxHashMap<Var, Value> {
    let everywhere: FxHashSet<Fun> = program.top_level().iter().copied().collect();
    let mut readers: FxHashMap<Var, SmallVec<[u32; 2]>> = FxHashMap::default();
    for (index, parameter) in (0..).zip(parameters) {
        let vars = parameter.sources.iter().filter_map(|source| source.and_then(Atom::as_var));
        vars.for_each(|var| readers.entry(var).or_default().push(index));
    }
    let mut values: FxHashMap<Var, Value> = parameters.iter().map(|it| (it.var, Value::Unreached)).collect();
    // Going round in order settles a join's arguments before the join, but for those of a loop's next turn.
    let (mut pending, mut current) = (Worklist::below(parameters.len()), 0);
    pending.extend(0..parameters.len() as u32);
    while let Some(next) = pending.first_from(current).or_else(|| pending.first_from(0)) {
        pending.remove(next);
        current = next;
        let parameter @ &Parameter { var, .. } = &parameters[next as usize];
        let is_in_scope = |atom: Atom| match atom {
            Atom::Fun(fun) if parameter.of_function => everywhere.contains(&fun),
            _ => !parameter.of_function || atom.as_literal().is_some(),
        };
        let value = match parameter.given(&values) {
            Value::Always(atom) if atom == var.into() || !is_in_scope(atom) => Value::Varies,
            value => value,
        };
        if values[&var] != Value::Varies && values.insert(var, value) != Some(value) {
            pending.extend(readers.get(&var).into_iter().flatten().copied());
        }
    }
    values
}

impl Parameter {
    /// What its arguments have in common, by what is known so far.
    fn given(&self, values: &FxHashMap<Var, Value>) -> Value {
        let others = self.sources.iter().filter(|&&source| source != Some(self.var.into()));
        let arguments = others.map(|source| match *source {
            None => Value::Varies,
            Some(atom) => match atom.as_var().and_then(|var| values.get(&var)) {
                None | Some(Value::Varies) => Value::Always(atom),
                Some(&known) => known,
            },
        });
        arguments.fold(Value::Unreached, |all, one| match (all, one) {
            (Value::Unreached, other) | (other, Value::Unreached) => other,
            _ if all == one => all,
            _ => Value::Varies,
        })
    }
}
