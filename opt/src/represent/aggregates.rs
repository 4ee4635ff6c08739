//! Scalar replacement: an object that is only taken apart is passed as its parts.
//!
//! ~~~text
//!    (let a (values 1 2)) (jump j a)  …  (letcont j (v) (let x (%values-ref v 0)) …)
//! => (jump j 1 2)                     …  (letcont j (p q) (let v (values p q)) (let x (%values-ref v 0)) …)
//! ~~~
//!
//! This moves the constructor past the join, to where shrinking can see it and drop it.

use rustc_hash::FxHashMap;
use thence_cps::analysis::Mutation;
use thence_cps::*;
use thence_runtime::primitive::Inline;

use crate::context::Optimizer;
use crate::report::Rule;
use crate::report::describe;
use thence_cps::analysis::calls::{Transfer, transfers};

const MAX_PARTS: usize = 8;

pub(crate) fn run(Optimizer { program, log, .. }: &mut Optimizer) {
    let census = Census::of(program);
    let mutation = Mutation::of(program, &census);
    let lets = census.all_conts().flat_map(|(_, cont)| program[cont].lets());
    // An object that is made only to be passed once has no identity that anything could notice.
    let made: FxHashMap<Var, Operation> = lets
        .filter(|&(var, operation)| operation.is_constructor() && census.var_uses[var] == 1)
        .filter(|(_, operation)| {
            operation.arguments.len() <= MAX_PARTS && operation.cannot_fail(&program.literals)
        })
        .map(|(var, operation)| (var, operation.clone()))
        .collect();
    if made.is_empty() {
        return;
    }
    let mut senders: FxHashMap<Cont, Option<Vec<Cont>>> = FxHashMap::default();
    for (_, cont) in census.all_conts() {
        for transfer in transfers(program, &census, &program[cont].exit) {
            match transfer {
                Transfer::Passes(target, _) => senders
                    .entry(target)
                    .or_insert(Some(Vec::new()))
                    .iter_mut()
                    .for_each(|all| all.push(cont)),
                Transfer::Returns(next) => _ = senders.insert(next, None),
            }
        }
    }
    for (_, target) in census.all_conts() {
        let Some(Some(senders)) = senders.get(&target) else { continue };
        for index in (0..program[target].parameters.len()).rev() {
            let parameter = program[target].parameters[index];
            let sources: Option<Vec<&Operation>> =
                senders.iter().map(|&from| made.get(&passed(program, from)[index].as_var()?)).collect();
            let Some(sources) =
                sources.filter(|sources| sources.iter().all(|other| is_alike(sources[0], other)))
            else {
                continue;
            };
            let message = || {
                format!(
                    "passed {} as its parts, so that it need not be allocated",
                    describe(program, parameter)
                )
            };
            let has_room = program[target].parameters.len() + MAX_PARTS <= thence_runtime::abi::MAX_ARGUMENTS;
            if !mutation.is_exposed(parameter)
                && has_room
                && log.rewrite(program, Rule::ScalarReplacement, sources[0].origin, message)
            {
                split(program, target, index, senders, &sources);
            }
        }
    }
}

fn passed(program: &mut Program, from: Cont) -> &mut Atoms {
    match &mut program[from].exit {
        Exit::Jump(_, arguments) | Exit::Call(Call { arguments, .. }) => arguments,
        _ => unreachable!("only jumps and calls pass arguments"),
    }
}

/// How many of a constructor's operands say what it makes, and are not parts of that.
fn prefix(operation: &Operation) -> usize {
    usize::from(operation.inline() == Some(Inline::Record))
}

fn is_alike(a: &Operation, b: &Operation) -> bool {
    a.op == b.op
        && a.arguments.len() == b.arguments.len()
        && a.arguments[..prefix(a)] == b.arguments[..prefix(a)]
}

fn split(program: &mut Program, target: Cont, index: usize, senders: &[Cont], sources: &[&Operation]) {
    for (&from, source) in senders.iter().zip(sources) {
        let arguments = passed(program, from);
        arguments.remove(index);
        arguments.extend(source.arguments[prefix(source)..].iter().copied());
    }
    let mut remade = Operation::new(sources[0].op, sources[0].arguments.clone(), sources[0].origin);
    let whole = program[target].parameters.remove(index);
    for part in &mut remade.arguments[prefix(sources[0])..] {
        let var = program.temporary();
        program[target].parameters.push(var);
        *part = var.into();
    }
    program[target].body.insert(0, Statement::Let(whole, remade));
}
