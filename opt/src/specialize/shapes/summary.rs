//! What a small function does with its parameters, and what it returns.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::analysis::calls::call_at;
use thence_cps::*;
use thence_runtime::primitive::Inline;

#[derive(Clone, Copy, Default)]
pub struct Uses {
    pub is_called: bool,
    /// It is taken apart, or tested in a way that a constructor or a constant settles.
    pub is_opened: bool,
    /// It is an argument of a call of another procedure.
    pub is_passed: bool,
    /// Each call of the function to itself passes it on.
    pub is_invariant: bool,
}

/// The most telling thing that some path returns.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Product {
    Other,
    Object,
    /// A procedure that it makes, or an object or a call that is given one.
    Closure,
}

#[derive(Clone)]
pub struct Summary {
    pub size: usize,
    pub parameters: Vec<Uses>,
    /// The parameter that its first test asks about.
    pub governor: Option<usize>,
    pub product: Product,
    pub mentions_itself: bool,
    /// Whether it has plain calls of itself, and no other mention.
    pub recurs_plainly: bool,
    /// Whether it recurs on the same part of its governor in several places, as a filter does.
    pub forks: bool,
}

impl Summary {
    /// None if the clause is larger than `limit`, which is found in that much time.
    pub fn of(program: &Program, fun: Fun, clause: Clause, limit: usize) -> Option<Summary> {
        let (conts, own, size) = gather(program, clause.entry, limit)?;
        let parameters = &program[clause.entry].parameters;
        // A value counts for the parameter that it comes from, by jumps, calls and loads.
        let mut roots: FxHashMap<Atom, usize> =
            parameters.iter().enumerate().map(|(at, &var)| (var.into(), at)).collect();
        let mut uses = vec![Uses { is_invariant: true, ..Uses::default() }; parameters.len()];
        let (mut mentions, mut own_calls) = (0, Vec::new());
        for continuation in conts.iter().map(|&cont| &program[cont]) {
            continuation.for_each_atom(|atom| mentions += usize::from(atom == fun.into()));
            for (var, operation) in continuation
                .lets()
                .map(|(var, it)| (Some(var), it))
                .chain(continuation.exit.operation().map(|it| (None, it)))
            {
                let opened: Vec<usize> =
                    opened_by(operation).iter().filter_map(|atom| roots.get(atom).copied()).collect();
                opened.iter().for_each(|&at| uses[at].is_opened = true);
                roots.extend(var.map(Atom::Var).zip(opened.first().copied()));
            }
            let mut note = |atom: &Atom, note: fn(&mut Uses)| {
                roots.get(atom).into_iter().for_each(|&at| note(&mut uses[at]))
            };
            match &continuation.exit {
                Exit::Call(call) if program.plain_callee(call) == Some(fun) => {
                    own_calls.push(&call.arguments);
                    (0..parameters.len())
                        .for_each(|at| uses[at].is_invariant &= call.arguments[at] == parameters[at].into());
                }
                Exit::Call(call) => {
                    note(&call.callee, |uses| uses.is_called = true);
                    call.arguments.iter().for_each(|atom| note(atom, |uses| uses.is_passed = true));
                    call.spread
                        .and(call.arguments.last())
                        .into_iter()
                        .for_each(|list| note(list, |uses| uses.is_opened = true));
                }
                Exit::Switch(switch) => note(&switch.key, |uses| uses.is_opened = true),
                _ => {}
            }
            let (target, arguments) = match &continuation.exit {
                Exit::Jump(target, arguments) => (*target, arguments),
                Exit::Call(call) if let Some(callee) = program.plain_callee(call) => {
                    (program[callee].clauses[0].entry, &call.arguments)
                }
                _ => continue,
            };
            for (&var, atom) in program[target].parameters.iter().zip(arguments) {
                roots.get(atom).copied().into_iter().for_each(|at| _ = roots.entry(var.into()).or_insert(at));
            }
        }
        let tested = match &program[clause.entry].exit {
            Exit::Branch(test, _) => opened_by(test).iter().find_map(|atom| roots.get(atom)),
            Exit::Switch(switch) => roots.get(&switch.key),
            _ => None,
        };
        Some(Summary {
            size,
            parameters: uses,
            governor: tested.copied(),
            product: product(program, &conts[..own]),
            mentions_itself: mentions > 0,
            recurs_plainly: mentions > 0 && mentions == own_calls.len(),
            forks: tested
                .is_some_and(|&at| repeats_a_part(program, &conts, own_calls.iter().map(|it| it[at]))),
        })
    }
}

/// Whether two of these are the same variable, or the same load.
fn repeats_a_part(program: &Program, conts: &[Cont], parts: impl ExactSizeIterator<Item = Atom>) -> bool {
    let lets = || conts.iter().flat_map(|&cont| program[cont].lets());
    let load =
        |part: Atom| lets().find(|(var, _)| part == (*var).into()).map(|(_, it)| (it.op, &it.arguments));
    let mut seen = FxHashSet::default();
    parts.len() > 1 && parts.into_iter().any(|part| !seen.insert(load(part).ok_or(part)))
}

/// The continuations of a clause and then of the functions in it, how many are its own, and their weight.
fn gather(program: &Program, entry: Cont, limit: usize) -> Option<(Vec<Cont>, usize, usize)> {
    let (mut conts, mut entries, mut seen) = (vec![entry], Vec::new(), FxHashSet::from_iter([Cont::RETURN]));
    let (mut own, mut size, mut next) = (None, 0, 0);
    while let Some(&cont) = conts.get(next) {
        size += program[cont].weight();
        if size > limit || conts.len() > 4 * limit {
            return None;
        }
        program[cont].exit.for_each_target(|target| conts.extend(seen.insert(target).then_some(target)));
        entries.extend(
            program[cont].funs().flat_map(|inner| &program[inner].clauses).map(|clause| clause.entry),
        );
        next += 1;
        if next == conts.len() {
            own.get_or_insert(next);
            conts.extend(entries.pop());
        }
    }
    Some((conts, own?, size))
}

/// The operands whose shape may settle the operation.
fn opened_by(operation: &Operation) -> &[Atom] {
    match operation.inline() {
        _ if operation.is_inspection() => &operation.arguments[..1],
        Some(Inline::Eq | Inline::Eqv | Inline::Append | Inline::Length | Inline::Reverse) => {
            &operation.arguments
        }
        _ => &[],
    }
}

fn product(program: &Program, conts: &[Cont]) -> Product {
    let mut products: FxHashMap<Atom, Product> = FxHashMap::default();
    let mut best = Product::Other;
    for &cont in conts {
        products.extend(program[cont].funs().map(|inner| (inner.into(), Product::Closure)));
        for (var, made) in program[cont].lets().filter(|(_, operation)| operation.is_constructor()) {
            let held = made.arguments.iter().filter_map(|part| products.get(part).copied()).max();
            products.insert(var.into(), held.unwrap_or(Product::Object));
        }
        let given = match (&program[cont].exit, call_at(program, cont)) {
            (Exit::Jump(_, values), _) => &values[..],
            // `(bind m (lambda …))` and `(make-parser (lambda …))` make what their callees do.
            (_, Some(call))
                if call.next == Cont::RETURN
                    && call.callee.as_fun().is_some_and(|it| is_maker(program, it)) =>
            {
                best = best.max(Product::Object);
                &call.arguments[..]
            }
            _ => &[],
        };
        best = given.iter().filter_map(|value| products.get(value).copied()).fold(best, Product::max);
    }
    best
}

/// Whether a function does nothing but make a closure or an object.
fn is_maker(program: &Program, fun: Fun) -> bool {
    let Some(entry) = program.plain_entry(fun).map(|entry| &program[entry]) else { return false };
    let Exit::Jump(Cont::RETURN, values) = &entry.exit else { return false };
    entry.funs().any(|inner| values[0] == inner.into())
        || entry.lets().any(|(var, made)| values[0] == var.into() && made.is_constructor())
}
