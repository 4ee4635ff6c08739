//! Which procedures are worth calling by name, and which of those can be.

use std::cell::LazyCell;

use cranelift_entity::EntitySet;
use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::analysis::calls::{CallGraph, call_at};
use thence_cps::*;
use thence_runtime::Type;
use thence_runtime::primitive::{self, Inline};
use thence_verify::facts::{Cell, Source};

use crate::edit::{Copier, replace_within};
use crate::flow::Flow;
use crate::report::{Log, Rule, describe};

/// More tests than this cost more than a call through a closure,
const MAX_TARGETS: usize = 4;
/// unless the procedures are this small, and so are likely to fold into the tests.
const TINY_SIZE: u32 = 16;
/// A larger procedure would not be inlined, which is where the gain is.
const MAX_SIZE: u32 = 90;
pub const MAX_CAPTURED: usize = 8;

/// The functions that an atom may be a closure of, if they are known.
pub fn reaching(flow: &Flow, atom: Atom) -> Vec<Fun> {
    match atom {
        Atom::Var(var) => {
            flow.facts.vars[var].sources.members().iter().filter_map(|source| source.fun()).collect()
        }
        _ => atom.as_fun().into_iter().collect(),
    }
}

/// Whether a call can and should test for each of the functions that reach it.
pub fn can_dispatch(program: &Program, census: &Census, call: &Call, targets: &[Fun]) -> bool {
    let are_few =
        targets.len() <= MAX_TARGETS || targets.iter().all(|&fun| census.fun_uses[fun].size <= TINY_SIZE);
    are_few
        && call.spread.is_none()
        && targets.iter().all(|&fun| program.clause_for(fun, call.arguments.len()).is_some())
}

/// The continuations that call a variable in a loop, a recursion or a closure.
pub fn repeated_unknown_calls(program: &Program, census: &Census) -> FxHashSet<Cont> {
    let is_unknown = |cont: &Cont| {
        !program[*cont].cold && call_at(program, *cont).is_some_and(|call| call.callee.as_var().is_some())
    };
    let (graph, mut repeated) = (LazyCell::new(|| CallGraph::of(census)), FxHashSet::default());
    for fun in census.funs_where(|_, digest| digest.calls_value) {
        let repeats = fun != program.main && (!census.is_known(fun) || graph.recursive[fun]);
        for flow in program[fun].clauses.iter().map(|clause| Graph::of(program, clause.entry)) {
            let conts =
                flow.in_loops().into_iter().zip(flow.conts).filter(|(in_loop, _)| repeats || *in_loop);
            repeated.extend(conts.map(|(_, cont)| cont).filter(is_unknown));
        }
    }
    repeated
}

pub struct Choice {
    /// The small functions that reach a repeated call which can test for them.
    pub hot: Vec<Fun>,
    /// Those that reach something that could tell them from a record.
    shown: EntitySet<Fun>,
    /// Those that are bound by themselves, so that no function must be made before their record and mention it.
    alone: EntitySet<Fun>,
}

impl Choice {
    pub fn of(program: &Program, flow: &Flow, repeated: &FxHashSet<Cont>) -> Choice {
        let (census, mut hot, mut shown, mut alone) =
            (&flow.census, Vec::new(), EntitySet::new(), EntitySet::new());
        for (_, cont) in census.all_conts() {
            for operation in program[cont].operations() {
                let seen =
                    operation.arguments.iter().enumerate().filter(|&(index, _)| can_tell(operation, index));
                shown.extend(seen.flat_map(|(_, &atom)| reaching(flow, atom)));
            }
            for statement in &program[cont].body {
                if let Statement::Funs(group) = statement
                    && let [only] = group[..]
                {
                    alone.insert(only);
                }
            }
            let Some(call) = call_at(program, cont) else { continue };
            let targets = reaching(flow, call.callee);
            if !can_dispatch(program, census, call, &targets) {
                shown.extend(targets);
            } else if repeated.contains(&cont) {
                hot.extend(
                    targets
                        .into_iter()
                        .filter(|&fun| census.fun_uses[fun].size <= MAX_SIZE && !program[fun].pinned),
                );
            }
        }
        hot.sort_unstable();
        hot.dedup();
        Choice { hot, shown, alone }
    }

    /// The hot functions that can be called by name, each with what it captures.
    pub fn fit(self, program: &Program, flow: &Flow, log: &mut Log) -> Vec<(Fun, Vec<Atom>)> {
        let top_level: FxHashSet<Atom> = program.top_level().iter().map(|&fun| fun.into()).collect();
        let fit = |&fun: &Fun| {
            let mut captured =
                if top_level.contains(&fun.into()) { Vec::new() } else { program.free_atoms(fun) };
            captured.retain(|atom| !top_level.contains(atom));
            let is_hidden =
                flow.facts.cell(Cell::Leaked(Source::closures(fun))).is_none() && !self.shown.contains(fun);
            // A function that is only ever called would need a closure to be held in a field.
            let can_be_held =
                captured.iter().filter_map(|atom| atom.as_fun()).all(|other| !flow.census.is_known(other));
            let can_be_record =
                is_hidden && can_be_held && captured.len() <= MAX_CAPTURED && self.alone.contains(fun);
            if !captured.is_empty() && !is_hidden {
                log.missed(program, Rule::Defunctionalize, program[fun].origin, Origin::NOWHERE, || {
                    format!(
                        "{} is called through its closure, since it also goes where it cannot be followed",
                        describe(program, fun)
                    )
                });
            }
            (captured.is_empty() || can_be_record).then_some((fun, captured))
        };
        self.hot.iter().filter_map(fit).collect()
    }
}

/// Whether an operation would act otherwise if a procedure that is this operand were a record that prints alike.
fn can_tell(operation: &Operation, index: usize) -> bool {
    let Some(row) = operation.primitive().map(|primitive| primitive.row()) else { return false };
    let both = Type::PROCEDURE | Type::RECORD;
    match (row.inline, row.signature.parameter(index)) {
        (Some(Inline::Is(wanted)), _) => wanted != Type::PROCEDURE && wanted.overlaps(both),
        (
            Some(
                Inline::Eq
                | Inline::Eqv
                | Inline::Equal
                | Inline::IsSmall
                | Inline::IsRecord
                | Inline::ExpectValues,
            ),
            _,
        ) => false,
        (_, Type::ANY) => matches!(row.flow(), primitive::Flow::Inspects | primitive::Flow::Leaks),
        (_, wanted) => wanted.overlaps(both),
    }
}

/// Binds each of these functions apart from those that it is not recursive with, and gives it copies of the local
/// functions that it only calls.
pub fn set_apart(program: &mut Program, log: &mut Log, census: &Census, hot: &[Fun]) {
    let top_level: FxHashSet<Fun> = program.top_level().iter().copied().collect();
    let is_local_and_hot = |fun: &Fun| hot.binary_search(fun).is_ok() && !top_level.contains(fun);
    let mentions = census.funs.iter().flat_map(|&fun| &census.digests[fun].mentions);
    let is_mentioned: FxHashSet<Fun> = mentions.filter(|it| !it.is_operator).map(|it| it.fun).collect();
    for &fun in hot.iter().filter(|fun| is_local_and_hot(fun)) {
        let Some(entry) = program[fun]
            .clauses
            .first()
            .filter(|_| program[fun].clauses.len() == 1)
            .map(|clause| clause.entry)
        else {
            continue;
        };
        let is_helper = |other: &Fun| {
            *other != fun
                && !top_level.contains(other)
                && !is_mentioned.contains(other)
                && census.is_reached(*other)
        };
        let (mut helpers, mut next, mut size) = (vec![fun], 0, 0);
        while let Some(&user) = helpers.get(next).filter(|_| size <= MAX_SIZE) {
            let needed: Vec<Fun> = program
                .free_atoms(user)
                .into_iter()
                .filter_map(Atom::as_fun)
                .filter(|it| is_helper(it) && !helpers.contains(it))
                .collect();
            size += needed
                .iter()
                .map(|&it| program.nest_of(it).iter().map(|inner| census.fun_uses[inner.0].size).sum::<u32>())
                .sum::<u32>();
            helpers.extend(needed);
            next += 1;
        }
        let encloses = |&helper: &Fun| program.nest_of(helper).iter().any(|inner| inner.0 == fun);
        let message =
            || format!("{} has its own copies of the procedures that it calls", describe(program, fun));
        if helpers.len() > 1
            && size <= MAX_SIZE
            && !helpers[1..].iter().any(encloses)
            && log.rewrite(program, Rule::BetaW, program[fun].origin, message)
        {
            let copies: Vec<Fun> =
                helpers[1..].iter().map(|&helper| Copier::default().function(program, helper)).collect();
            let renaming: FxHashMap<Atom, Atom> =
                helpers[1..].iter().zip(&copies).map(|(&old, &new)| (old.into(), new.into())).collect();
            program[entry].body.insert(0, Statement::Funs(copies));
            replace_within(program, fun, &renaming);
        }
    }
    for (_, cont) in census.all_conts() {
        let is_mixed = |it: &Statement| matches!(it, Statement::Funs(group) if group.len() > 1 && group.iter().any(is_local_and_hot));
        if program[cont].body.iter().any(is_mixed) {
            let apart = |statement: Statement| match statement {
                Statement::Funs(group) if group.iter().any(is_local_and_hot) => {
                    in_order_of_need(program, &group)
                }
                other => vec![other],
            };
            program[cont].body = program[cont].body.clone().into_iter().flat_map(apart).collect();
        }
    }
}

fn in_order_of_need(program: &Program, group: &[Fun]) -> Vec<Statement> {
    let index: FxHashMap<Atom, usize> =
        group.iter().enumerate().map(|(index, &fun)| (fun.into(), index)).collect();
    let needs = |&fun: &Fun| -> Vec<usize> {
        program.free_atoms(fun).iter().filter_map(|atom| index.get(atom).copied()).collect()
    };
    let parts = components(&group.iter().map(needs).collect::<Vec<_>>());
    parts
        .into_iter()
        .map(|part| Statement::Funs(part.into_iter().map(|member| group[member]).collect()))
        .collect()
}
