//! Gives a function that shifts one more parameter, `then`: the rest of the computation up to the `reset`.
//! The function no longer returns its value, but calls `then` with it, and returns what the `reset` does.

use rustc_hash::FxHashMap;
use smallvec::smallvec;
use thence_cps::analysis::calls::call_at;
use thence_cps::*;
use thence_runtime::{Datum, Primitive, Symbol};

use super::survey::{Site, Survey, Web};

/// Each `reset` becomes a call of its body.
pub fn resets(program: &mut Program, survey: &Survey, web: &Web) {
    for &cont in &web.operators {
        if let (Site::Reset(body), _) = survey.sites[&cont] {
            let next = call_at(program, cont).expect("a site is a call").next;
            enter(program, survey, cont, body, None, next);
        }
    }
}

/// Ends `cont` with a call of an operator's body, which has no context between itself and the `reset`.
fn enter(program: &mut Program, survey: &Survey, cont: Cont, body: Fun, argument: Option<Fun>, next: Cont) {
    let identity = survey.shifts(body).then(|| {
        let value = program.temporary();
        let entry = program.continuation([value], Exit::jump(Cont::RETURN, [value.into()]));
        program.function_like(body, entry)
    });
    let made: Vec<Fun> = argument.into_iter().chain(identity).collect();
    let origin = survey.sites[&cont].1;
    program[cont].exit = Exit::call(body.into(), made.iter().map(|&fun| fun.into()), next, origin);
    program[cont].body.extend((!made.is_empty()).then_some(Statement::Funs(made)));
}

pub fn function(program: &mut Program, survey: &Survey, fun: Fun) {
    let graph = Graph::of(program, program[fun].clauses[0].entry);
    let shifting = |cont: Cont| {
        let site = survey.sites.get(&cont)?.0;
        matches!(site, Site::Shift(_) | Site::Abort(_)).then_some(site).or(match site {
            Site::Call(callee) if survey.shifts(callee) => Some(site),
            _ => None,
        })
    };
    let then = program.temporary();
    program[graph.conts[0]].parameters.push(then);

    // Each continuation that becomes a function is bound in its immediate dominator, so it sees what it saw before.
    let resumed = graph
        .conts
        .iter()
        .filter(|&&cont| shifting(cont).is_some())
        .filter_map(|&cont| call_at(program, cont));
    let resumed =
        resumed.filter(|call| call.next != Cont::RETURN).map(|call| graph.position(call.next)).collect();
    let is_head = heads(&graph, resumed);
    let mut procedures = FxHashMap::from_iter([(Cont::RETURN, Atom::Var(then))]);
    for (children, &parent) in graph.dominators().children().into_iter().zip(&graph.conts) {
        let heads: Vec<Cont> =
            children.into_iter().filter(|&child| is_head[child]).map(|child| graph.conts[child]).collect();
        let funs: Vec<Fun> = heads.iter().map(|&head| program.function_like(fun, head)).collect();
        procedures.extend(heads.into_iter().zip(funs.iter().map(|&fun| Atom::Fun(fun))));
        program[parent].body.extend((!funs.is_empty()).then_some(Statement::Funs(funs)));
    }

    for &cont in &graph.conts {
        let Some((site, call)) = shifting(cont).zip(call_at(program, cont).cloned()) else {
            call_in_place_of_jumping(program, cont, &procedures);
            continue;
        };
        let rest = procedures[&call.next];
        match site {
            Site::Shift(body) => {
                let continuation = composable(program, &call, fun, rest);
                enter(program, survey, cont, body, Some(continuation), Cont::RETURN);
            }
            Site::Abort(body) => enter(program, survey, cont, body, None, Cont::RETURN),
            _ => {
                program[cont].exit = Exit::call(
                    call.callee,
                    call.arguments.into_iter().chain([rest]),
                    Cont::RETURN,
                    call.origin,
                )
            }
        }
    }
}

/// The continuations that must start a function: the entry, those that are resumed, and each where
/// code from two such functions meets.
fn heads(graph: &Graph, resumed: Vec<usize>) -> Vec<bool> {
    let mut is_head = vec![false; graph.conts.len()];
    resumed.into_iter().chain([0]).for_each(|position| is_head[position] = true);
    loop {
        let mut owners: Vec<usize> = Vec::new();
        for (position, from) in graph.predecessors.iter().enumerate() {
            let mut earlier = from.iter().filter(|&&from| from < position).map(|&from| owners[from]);
            let owner =
                earlier.next().filter(|&first| !is_head[position] && earlier.all(|other| other == first));
            is_head[position] = owner.is_none();
            owners.push(owner.unwrap_or(position));
        }
        // The jumps back to the top of a loop can be judged only now.
        let is_shared = |&position: &usize| {
            !is_head[position]
                && graph.predecessors[position].iter().any(|&from| owners[from] != owners[position])
        };
        let shared: Vec<usize> = (0..owners.len()).filter(is_shared).collect();
        if shared.is_empty() {
            return is_head;
        }
        shared.into_iter().for_each(|position| is_head[position] = true);
    }
}

/// Makes each way from `cont` to a continuation that is now a procedure into a tail call.
fn call_in_place_of_jumping(program: &mut Program, cont: Cont, procedures: &FxHashMap<Cont, Atom>) {
    let mut exit = std::mem::take(&mut program[cont].exit);
    let count = match &exit {
        Exit::Jump(_, arguments) => arguments.len(),
        other => usize::from(matches!(other, Exit::Call(_))),
    };
    exit.for_each_target_mut(|target| {
        if let Some(&procedure) = procedures.get(target) {
            let values: Vec<Var> = (0..count).map(|_| program.temporary()).collect();
            let call =
                Exit::call(procedure, values.iter().map(|&var| var.into()), Cont::RETURN, Origin::NOWHERE);
            *target = program.continuation(values, call);
        }
    });
    program[cont].exit = exit;
}

/// The procedure that a `shift` binds. Like the library's, it takes any number of values, and has that one's name.
fn composable(program: &mut Program, shift: &Call, within: Fun, rest: Atom) -> Fun {
    let library = shift.callee.as_fun().map(|fun| program[fun].home);
    let name: Option<Symbol> =
        program.origins.homes.values().filter(|home| home.parent == library).find_map(|home| home.name);
    let home = Home {
        name,
        parent: Some(program[within].home),
        is_receiver: false,
        intrinsic: None,
        ..*program.home(within)
    };
    let home = program.origins.homes.push(home);
    let fun = program.function_in(home, shift.origin);

    let [value, several, tuple] = [(); 3].map(|()| program.temporary());
    let call = |callee: Atom, argument: Var, next: Cont| {
        Exit::call(callee, [argument.into()], next, Origin::NOWHERE)
    };
    let one = program.continuation([value], call(rest, value, Cont::RETURN));
    // Several values travel as one, so this clause calls the other, and `rest` is mentioned only once.
    let again = program.continuation([tuple], call(fun.into(), tuple, Cont::RETURN));
    let mut gather = call(program.literal(Datum::Primitive(Primitive::builtin("values"))), several, again);
    if let Exit::Call(call) = &mut gather {
        call.spread = Some(Spread::List);
    }
    let any = program.continuation([several], gather);
    program[fun].clauses = smallvec![Clause { entry: one, rest: false }, Clause { entry: any, rest: true }];
    fun
}
