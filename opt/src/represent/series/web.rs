//! Follows a list to every variable that holds it or one of its tails.

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use thence_cps::analysis::Mutation;
use thence_cps::analysis::calls::{Transfer, call_at, transfers};
use thence_cps::*;
use thence_runtime::Type;
use thence_runtime::primitive::Inline;

use super::source::Series;

const MAX_VARS: usize = 64;
/// A walker with more is not given the bounds of a series.
const MAX_PARAMETERS: usize = 32;
/// The most that is copied of a walker that other lists reach too.
const MAX_COPY: usize = 80;

pub struct Index {
    mutation: Mutation,
    owners: SecondaryMap<Cont, PackedOption<Fun>>,
    uses: SecondaryMap<Var, SmallVec<[Cont; 2]>>,
    /// Where each parameter gets its values: the continuation, and what that passes unless it is a call's result.
    sources: FxHashMap<Var, Vec<(Cont, Option<Atom>)>>,
}

impl Index {
    pub fn of(program: &Program, census: &Census) -> Index {
        let (owners, uses, sources) = Default::default();
        let mut index = Index { mutation: Mutation::of(program, census), owners, uses, sources };
        for (fun, cont) in census.all_conts() {
            index.owners[cont] = fun.into();
            program[cont].for_each_atom(|atom| {
                if let Some(uses) = atom.as_var().map(|var| &mut index.uses[var]) {
                    uses.extend((uses.last() != Some(&cont)).then_some(cont));
                }
            });
            for transfer in transfers(program, census, &program[cont].exit) {
                let (target, arguments) = match transfer {
                    Transfer::Passes(target, arguments) => (target, arguments),
                    Transfer::Returns(next) => (next, &[][..]),
                };
                for (position, &var) in program[target].parameters.iter().enumerate() {
                    index.sources.entry(var).or_default().push((cont, arguments.get(position).copied()));
                }
            }
        }
        index
    }
}

pub struct Web {
    list: Var,
    /// Each with the continuation that it belongs to.
    pub parameters: Vec<(Var, Cont)>,
    /// Each variable that is a cdr, after the one that it is the cdr of.
    pub rests: Vec<(Var, Var)>,
    /// Those that use any of them.
    pub conts: Vec<Cont>,
    /// Those that complain of what is neither a pair nor empty.
    pub unreached: Vec<Cont>,
    /// A call that passes the list to a function that has other callers.
    pub shared: Option<(Cont, Fun)>,
}

impl Web {
    /// None unless the list is only tested, taken apart and passed on, and meets no other.
    pub fn of(program: &Program, census: &Census, index: &Index, series: &Series) -> Option<Web> {
        let list = series.list;
        let (parameters, rests, conts, unreached) = Default::default();
        let mut web = Web { list, parameters, rests, conts, unreached, shared: None };
        let (mut vars, mut next) = (vec![list], 0);
        while let Some(&var) = vars.get(next) {
            next += 1;
            web.unreached
                .extend(index.uses[var].iter().filter_map(|&cont| complaint(program, census, cont, var)));
            for &cont in &index.uses[var] {
                web.conts.push(cont);
                web.follow(program, census, cont, var, &mut vars)?;
            }
            (vars.len() <= MAX_VARS).then_some(())?;
        }
        let sources = web
            .parameters
            .iter()
            .flat_map(|&(var, target)| index.sources[&var].iter().map(move |it| (target, it)));
        let mut strangers = sources
            .filter(|(_, (_, atom))| !atom.and_then(Atom::as_var).is_some_and(|var| vars.contains(&var)))
            .peekable();
        if strangers.peek().is_some() {
            let calls = index.uses[list]
                .iter()
                .filter_map(|&cont| Some((cont, program.plain_callee(call_at(program, cont)?)?)));
            let (cont, walker) = calls.into_iter().next()?;
            let own: FxHashSet<Cont> =
                program.nest_of(walker).into_iter().flat_map(|(_, conts)| conts).collect();
            let is_caller = |(target, (from, _)): (Cont, &(Cont, _))| {
                target == program[walker].clauses[0].entry && !own.contains(from)
            };
            let size: usize = own.iter().map(|&cont| program[cont].weight()).sum();
            web.shared = Some(
                (size <= MAX_COPY && !own.contains(&cont) && strangers.all(is_caller))
                    .then_some((cont, walker))?,
            );
        }
        (series.reads().is_empty()
            || index.mutation.spares(series.reads())
            || web.is_undisturbed(program, census, index, series))
        .then_some(web)
    }

    /// Whether nothing that may run between the making of the list and a use of it stores to what it reads.
    fn is_undisturbed(&self, program: &Program, census: &Census, index: &Index, series: &Series) -> bool {
        let owner = |cont: &Cont| index.owners[*cont].expand();
        let walkers: Vec<Fun> = self
            .parameters
            .iter()
            .filter_map(|(_, cont)| owner(cont))
            .filter(|&it| Some(it) != owner(&series.cont))
            .collect();
        let is_quiet = |&cont: &Cont| {
            let calls_walker =
                |call: &Call| program.plain_callee(call).is_some_and(|it| walkers.contains(&it));
            program[cont]
                .operations()
                .all(|it| !it.effects().writes.overlaps(series.reads()) || it.result_type() == Type::NONE)
                && call_at(program, cont).is_none_or(calls_walker)
        };
        let (own, others): (Vec<Cont>, Vec<Cont>) =
            self.conts.iter().partition(|cont| owner(cont) == owner(&series.cont));
        let Some(entry) = owner(&series.cont).and_then(|fun| program.plain_entry(fun)) else { return false };
        let graph = Graph::of(program, entry);
        let mut between = FxHashSet::from_iter([series.cont]);
        let mut pending: Vec<Cont> = own;
        while let Some(cont) = pending.pop() {
            if between.insert(cont) {
                pending
                    .extend(graph.predecessors[graph.position(cont)].iter().map(|&from| graph.conts[from]));
            }
        }
        others.iter().all(|cont| owner(cont).is_some_and(|it| walkers.contains(&it)))
            && self.parameters.iter().all(|&(_, cont)| cont != entry)
            && between.iter().chain(walkers.iter().flat_map(|&fun| &census.conts[fun])).all(is_quiet)
    }

    fn follow(
        &mut self,
        program: &Program,
        census: &Census,
        cont: Cont,
        var: Var,
        vars: &mut Vec<Var>,
    ) -> Option<()> {
        let is_test = |operation: &Operation| matches!(operation.inline(), Some(Inline::Is(_)));
        for (result, operation) in program[cont].lets().filter(|(_, it)| it.arguments.contains(&var.into())) {
            match operation.inline()? {
                Inline::Path("d") => {
                    self.rests.push((result, var));
                    vars.push(result);
                }
                inline => (inline == Inline::Path("a") || is_test(operation)).then_some(())?,
            }
        }
        let (exit, mut count) = (&program[cont].exit, 0);
        exit.for_each_atom(|atom| count += usize::from(atom == var.into()));
        if count == 0
            || self.unreached.contains(&cont)
            || matches!(exit, Exit::Branch(test, _) if is_test(test))
        {
            return Some(());
        }
        let Transfer::Passes(target, arguments) = transfers(program, census, exit).next()? else {
            return None;
        };
        let parameters = &program[target].parameters;
        for (&parameter, _) in parameters.iter().zip(arguments).filter(|(_, atom)| **atom == var.into()) {
            if !vars.contains(&parameter) {
                self.parameters.push((parameter, target));
                vars.push(parameter);
            }
        }
        (parameters.len() <= MAX_PARAMETERS && !parameters.contains(&self.list)).then_some(())
    }
}

/// The error that this test, and the one after it, lead to for what is no list.
fn complaint(program: &Program, census: &Census, cont: Cont, list: Var) -> Option<Cont> {
    let failing = |cont: Cont| match &program[cont].exit {
        Exit::Branch(test, [_, no]) if let Some(Inline::Is(wanted)) = test.inline() => {
            (test.arguments[0] == list.into() && census.cont_uses[*no] == 1).then_some((wanted, *no))
        }
        _ => None,
    };
    let (first, next) = failing(cont)?;
    let (second, last) = failing(next)?;
    (Type::LIST.within(first | second) && matches!(program[last].exit, Exit::Stop(_))).then_some(last)
}
