//! Constant arguments: a parameter that is always given the same value is that value.
//!
//! ~~~text
//!    (jump loop f 0)  (letcont loop (g i) … (call g j i) … (jump loop g n))
//! => (jump loop f 0)  (letcont loop (g i) … (call f j i) … (jump loop f n))
//! ~~~
//!
//! A continuation's parameter may become any atom, since what reaches it on every path is in scope.
//! A known function's may become only a literal or a top-level function. Pruning removes the rest.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::*;

use crate::context::Optimizer;
use crate::edit::Substitution;
use crate::report::Rule;
use crate::report::describe;
use thence_cps::analysis::calls::{Transfer, transfers};

/// The analysis gives up unless it settles in so many rounds.
const MAX_ROUNDS: usize = 12;

struct Parameter {
    var: Var,
    /// Its arguments. `None` is the result of a call.
    sources: Vec<Option<Atom>>,
    of_function: bool,
}

pub(crate) fn run(Optimizer { program, log, .. }: &mut Optimizer) {
    let census = Census::of(program);
    let parameters = parameters(program, &census);
    let Some(values) = solve(program, &parameters) else { return };
    let mut substitution = Substitution::default();
    for Parameter { var, .. } in parameters.into_iter().filter(|parameter| census.var_uses[parameter.var] > 0)
    {
        let Some(value) = values[&var].filter(|&value| value != var.into()) else { continue };
        let message = || format!("{} is always {}", describe(program, var), describe(program, value));
        if log.rewrite(program, Rule::ConstantArgument, program[var].origin, message) {
            substitution.insert(var, value);
        }
    }
    substitution.apply(program, &census);
}

fn parameters(program: &Program, census: &Census) -> Vec<Parameter> {
    let (mut parameters, mut index) = (Vec::new(), FxHashMap::default());
    for (_, cont) in census.all_conts() {
        let exit = &program[cont].exit;
        // A control operator keeps its operand, so that the passes which know it still do.
        let is_operator = |fun: Fun| program[fun].pinned && program.home(fun).intrinsic.is_some();
        let calls_operator =
            matches!(exit, Exit::Call(call) if call.callee.as_fun().is_some_and(is_operator));
        for transfer in transfers(program, census, exit) {
            let (target, arguments, of_function) = match transfer {
                Transfer::Passes(..) if calls_operator => continue,
                Transfer::Passes(target, arguments) => (target, arguments, matches!(exit, Exit::Call(_))),
                Transfer::Returns(next) => (next, &[][..], false),
            };
            for (position, &var) in program[target].parameters.iter().enumerate() {
                let index = *index.entry(var).or_insert_with(|| {
                    parameters.push(Parameter { var, sources: Vec::new(), of_function });
                    parameters.len() - 1
                });
                parameters[index].sources.push(arguments.get(position).copied());
            }
        }
    }
    parameters
}

/// Each parameter's value, which is the parameter itself if it varies. It starts from `None`, which
/// agrees with anything, so a value is seen to go round a nest of loops unchanged.
fn solve(program: &Program, parameters: &[Parameter]) -> Option<FxHashMap<Var, Option<Atom>>> {
    let everywhere: FxHashSet<Fun> = program.top_level().iter().copied().collect();
    let mut values: FxHashMap<Var, Option<Atom>> =
        parameters.iter().map(|parameter| (parameter.var, None)).collect();
    for _ in 0..MAX_ROUNDS {
        let mut changed = false;
        for Parameter { var, sources, of_function } in parameters {
            let own = Atom::Var(*var);
            if values[var] == Some(own) {
                continue;
            }
            let resolved =
                sources.iter().filter(|&&source| source != Some(own)).filter_map(|source| match *source {
                    Some(atom) => {
                        atom.as_var().and_then(|var| values.get(&var).copied()).unwrap_or(Some(atom))
                    }
                    None => Some(own),
                });
            let in_scope = |atom: Atom| {
                !of_function
                    || atom.as_literal().is_some()
                    || atom.as_fun().is_some_and(|fun| everywhere.contains(&fun))
            };
            let value = resolved
                .reduce(|a, b| if a == b { a } else { own })
                .map(|atom| if in_scope(atom) { atom } else { own });
            changed |= values.insert(*var, value) != Some(value);
        }
        if !changed {
            return Some(values);
        }
    }
    None
}
