//! Scalar replacement: an object that is passed through joins, loops and known calls is passed as its parts.
//!
//! ~~~text
//!    (let a (values 1 2)) (jump j a)  …  (letcont j (v) (let x (%values-ref v 0)) …)
//! => (jump j 1 2)                     …  (letcont j (p q) (let v (values p q)) (let x (%values-ref v 0)) …)
//! ~~~
//!
//! This moves the constructor past the join, to where shrinking can see it and drop it. The constructors and
//! parameters that meet in this way form a *web*, which is split whole or not at all. Any other use of a member
//! is an *escape*, and the object is made just there. That is one object as before, and never more often, if
//! nothing can use a member again once it has been passed on or has escaped.

use std::cell::LazyCell;

use cranelift_entity::EntitySet;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use thence_cps::analysis::calls::{Transfer, call_at, transfers};
use thence_cps::analysis::{Mutation, Reentry, live_in};
use thence_cps::*;
use thence_runtime::primitive::Inline;

use crate::context::Optimizer;
use crate::report::{Rule, describe};

const MAX_PARTS: usize = 8;
/// No continuation is split further once it has so many parameters.
const MAX_PARAMETERS: usize = 24;

/// What reaches a variable. One that is not listed has had nothing yet.
#[derive(Clone, Copy, PartialEq)]
enum Content {
    /// Only objects that are made as this variable's is.
    Like(Var),
    Mixed,
}

#[derive(Default)]
struct Web {
    constructors: Vec<Var>,
    parameters: Vec<Var>,
    /// Each member that escapes, with the continuation and the first statement in which it does.
    escapes: Vec<(Var, Cont, usize)>,
    /// Whether a parameter is taken apart, without which nothing is gained.
    is_opened: bool,
    is_spoilt: bool,
}

struct Webs<'a> {
    program: &'a Program,
    census: &'a Census,
    made: FxHashMap<Var, &'a Operation>,
    webs: Vec<Web>,
    /// For each member, its web.
    members: FxHashMap<Var, usize>,
    /// The functions that bind members. No other uses one.
    funs: Vec<Fun>,
}

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let census = &agenda.census(program);
    let Some(mut webs) = Webs::of(program, census) else { return };
    webs.find_uses();
    webs.check_escapes();
    let mut chosen = webs.profitable();
    chosen.retain(|(web, model)| {
        let message = || {
            format!(
                "passed {} as its parts, so that it need not be allocated",
                describe(program, web.parameters[0])
            )
        };
        log.rewrite(program, Rule::ScalarReplacement, model.origin, message)
    });
    if !chosen.is_empty() {
        split(program, census, &chosen);
    }
}

/// The continuation whose parameters an exit binds to its arguments.
fn passes<'a>(program: &'a Program, census: &Census, exit: &'a Exit) -> Option<(Cont, &'a [Atom])> {
    transfers(program, census, exit).find_map(|it| {
        if let Transfer::Passes(target, arguments) = it { Some((target, arguments)) } else { None }
    })
}

fn is_alike(a: &Operation, b: &Operation) -> bool {
    a.op == b.op
        && a.arguments.len() == b.arguments.len()
        && a.arguments[..a.prefix()] == b.arguments[..a.prefix()]
}

impl<'a> Webs<'a> {
    /// None if there are none.
    fn of(program: &'a Program, census: &'a Census) -> Option<Webs<'a>> {
        let lets = census.all_conts().flat_map(|(_, cont)| program[cont].lets());
        let made: FxHashMap<Var, &Operation> = lets
            .filter(|(_, it)| {
                it.is_constructor() && it.arguments.len() <= MAX_PARTS && it.cannot_fail(&program.literals)
            })
            .collect();

        // Who passes what to which parameter.
        let (mut flows, mut passed, mut pending) =
            (FxHashMap::<Var, SmallVec<[Var; 2]>>::default(), EntitySet::new(), Vec::new());
        for (_, cont) in census.all_conts() {
            for transfer in transfers(program, census, &program[cont].exit) {
                let (target, arguments) = match transfer {
                    Transfer::Passes(target, arguments) => (target, arguments),
                    Transfer::Returns(next) => (next, &[Atom::UNSPECIFIED][..]),
                };
                for (&parameter, argument) in program[target].parameters.iter().zip(arguments) {
                    passed.insert(parameter);
                    match argument.as_var().filter(|_| program[target].parameters.len() < MAX_PARAMETERS) {
                        Some(var) => flows.entry(var).or_default().push(parameter),
                        None => pending.push((parameter, Content::Mixed)),
                    }
                }
            }
        }
        flows.keys().any(|var| made.contains_key(var)).then_some(())?;

        // What each variable may hold. Starting from nothing lets a loop pass an object round.
        let captured = &census.captured;
        let starts = flows.keys().filter(|&&var| !passed.contains(var));
        pending
            .extend(starts.map(|&var| {
                (var, if made.contains_key(&var) { Content::Like(var) } else { Content::Mixed })
            }));
        let mut contents: FxHashMap<Var, Content> = FxHashMap::default();
        while let Some((var, content)) = pending.pop() {
            let content = match (contents.get(&var), content) {
                (Some(Content::Mixed), _) => continue,
                (Some(Content::Like(a)), Content::Like(b)) if is_alike(made[a], made[&b]) => continue,
                (None, _) if !captured.contains(var) => content,
                _ => Content::Mixed,
            };
            contents.insert(var, content);
            pending.extend(flows.get(&var).into_iter().flatten().map(|&next| (next, content)));
        }

        // The connected parts of what is left.
        let mut neighbours: FxHashMap<Var, Vec<Var>> = FxHashMap::default();
        for (&from, &to) in flows.iter().flat_map(|(from, all)| all.iter().map(move |to| (from, to))) {
            if matches!(contents.get(&to), Some(Content::Like(_))) {
                neighbours.entry(from).or_default().push(to);
                neighbours.entry(to).or_default().push(from);
            }
        }
        let mut webs =
            Webs { program, census, made, webs: Vec::new(), members: FxHashMap::default(), funs: Vec::new() };
        let mut starts: Vec<Var> = neighbours.keys().copied().collect();
        starts.sort_unstable();
        for start in starts {
            let (mut web, mut pending) = (Web::default(), vec![start]);
            while let Some(var) = pending.pop() {
                if let Some(others) = neighbours.remove(&var) {
                    webs.members.insert(var, webs.webs.len());
                    web.is_spoilt |= !contents.contains_key(&var);
                    if webs.made.contains_key(&var) { &mut web.constructors } else { &mut web.parameters }
                        .push(var);
                    pending.extend(others);
                }
            }
            webs.webs.extend((!web.parameters.is_empty()).then_some(web));
        }
        let binders: FxHashSet<Fun> = webs.members.keys().filter_map(|&var| census.binder(var)).collect();
        webs.funs = census.funs_where(|fun, _| binders.contains(&fun));
        (!webs.webs.is_empty()).then_some(webs)
    }

    /// Sorts the uses of each member into inspections that will fold, passes, and escapes.
    fn find_uses(&mut self) {
        let program = self.program;
        let mutation = LazyCell::new(|| Mutation::of(program, self.census));
        for (_, cont) in self.census.conts_in(&self.funs) {
            let (continuation, mut escapes) = (&program[cont], Vec::new());
            let last = continuation.body.len();
            for (index, operation) in
                (0..=last).filter_map(|index| Some((index, continuation.operation_at(index)?)))
            {
                for (position, var) in
                    operation.arguments.iter().enumerate().filter_map(|(at, it)| Some((at, it.as_var()?)))
                {
                    let Some(&web) = self.members.get(&var) else { continue };
                    if position == 0
                        && self.webs[web]
                            .constructors
                            .iter()
                            .all(|it| self.folds(self.made[it], operation, &mutation))
                    {
                        self.webs[web].is_opened |= !self.made.contains_key(&var);
                    } else {
                        escapes.push((var, index));
                    }
                }
            }
            let mut note = |atom: Atom| {
                escapes
                    .extend(atom.as_var().filter(|var| self.members.contains_key(var)).map(|var| (var, last)))
            };
            match passes(program, self.census, &continuation.exit) {
                Some((target, arguments)) => {
                    let pairs = program[target].parameters.iter().zip(arguments);
                    pairs
                        .filter(|(parameter, _)| !self.members.contains_key(parameter))
                        .for_each(|(_, &atom)| note(atom));
                }
                None if continuation.exit.operation().is_none() => continuation.exit.for_each_atom(note),
                None => {}
            }
            escapes.sort_unstable();
            escapes.dedup_by_key(|(var, _)| *var);
            escapes
                .into_iter()
                .for_each(|(var, index)| self.webs[self.members[&var]].escapes.push((var, cont, index)));
        }
    }

    fn folds(
        &self,
        made: &'a Operation,
        access: &Operation,
        mutation: &LazyCell<Mutation, impl FnOnce() -> Mutation>,
    ) -> bool {
        let Some(Inline::Path(letters)) = access.inline().filter(|_| made.inline() == Some(Inline::Cons))
        else {
            return access.is_inspection() && self.program.inspect(made, access).is_some();
        };
        // A longer path is taken a step at a time, so no step may fail.
        let step = |pair: &Operation, letter: u8| {
            let part = usize::from(letter == b'd');
            let next = *self.made.get(&pair.arguments[part].as_var()?)?;
            (next.inline() == Some(Inline::Cons) && mutation.is_frozen(self.program, pair, part))
                .then_some(next)
        };
        letters.bytes().skip(1).rev().try_fold(made, step).is_some()
    }

    /// Spoils each web with escapes in which a member may be used again after it is passed on or escapes, or in
    /// which a call that returns twice would come between the old constructor and the new.
    fn check_escapes(&mut self) {
        let (program, census) = (self.program, self.census);
        let is_watched =
            |var: &Var| self.members.get(var).is_some_and(|&web| !self.webs[web].escapes.is_empty());
        let escapes: FxHashSet<(Var, Cont)> =
            self.webs.iter().flat_map(|web| &web.escapes).map(|it| (it.0, it.1)).collect();
        let (reentry, mut faulty) = (LazyCell::new(|| Reentry::of(program, census)), Vec::new());
        for &fun in &self.funs {
            let watched: FxHashSet<Var> =
                census.conts[fun].iter().flat_map(|&cont| program[cont].bound()).filter(is_watched).collect();
            for clause in program[fun].clauses.iter().filter(|_| !watched.is_empty()) {
                let graph = Graph::of(program, clause.entry);
                let live = live_in(program, &graph, &watched);
                for (position, &cont) in graph.conts.iter().enumerate() {
                    let mut given: Vec<Var> =
                        watched.iter().copied().filter(|&var| escapes.contains(&(var, cont))).collect();
                    if let Some((target, arguments)) = passes(program, census, &program[cont].exit) {
                        let pairs = program[target]
                            .parameters
                            .iter()
                            .zip(arguments)
                            .filter(|(to, _)| self.members.contains_key(to));
                        given.extend(pairs.filter_map(|(_, atom)| atom.as_var()).filter(is_watched));
                    }
                    let after = graph.successors[position].iter().flat_map(|&next| &live[next]);
                    let is_reentered =
                        call_at(program, cont).is_some_and(|call| reentry.may_return_twice(call));
                    faulty.extend(after.filter(|var| is_reentered || given.contains(var)));
                    given.sort_unstable();
                    faulty.extend(given.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]));
                    // What escapes where it is bound is always allocated.
                    faulty.extend(
                        program[cont].parameters.iter().filter(|&&var| escapes.contains(&(var, cont))),
                    );
                }
            }
        }
        faulty.into_iter().for_each(|var: Var| self.webs[self.members[&var]].is_spoilt = true);
    }

    /// The webs to split now, each with one of its constructors. An object inside another waits for that.
    fn profitable(self) -> Vec<(Web, Operation)> {
        let is_good = |web: &Web| !web.is_spoilt && (web.is_opened || web.escapes.is_empty());
        let constructors = self.webs.iter().filter(|web| is_good(web)).flat_map(|web| &web.constructors);
        let parts = constructors.flat_map(|var| &self.made[var].arguments).filter_map(|part| part.as_var());
        let inside: FxHashSet<usize> = parts.filter_map(|part| self.members.get(&part).copied()).collect();
        let chosen =
            self.webs.into_iter().enumerate().filter(|(index, web)| is_good(web) && !inside.contains(index));
        chosen
            .map(|(_, web)| (self.made[&web.constructors[0]].clone(), web))
            .map(|(model, web)| (web, model))
            .collect()
    }
}

fn split(program: &mut Program, census: &Census, webs: &[(Web, Operation)]) {
    // The constructor of each member. That of a parameter has new variables, which become the parameters.
    let mut makers: FxHashMap<Var, Operation> = FxHashMap::default();
    let constructors: FxHashSet<Var> =
        webs.iter().flat_map(|(web, _)| web.constructors.iter().copied()).collect();
    let members = webs.iter().flat_map(|(web, _)| web.constructors.iter().chain(&web.parameters));
    let binders: FxHashSet<Fun> = members.filter_map(|&var| census.binder(var)).collect();
    let funs = census.funs_where(|fun, _| binders.contains(&fun));
    let lets = census.conts_in(&funs).flat_map(|(_, cont)| program[cont].lets());
    makers.extend(lets.filter(|(var, _)| constructors.contains(var)).map(|(var, made)| (var, made.clone())));
    let mut escapes: FxHashMap<Cont, Vec<(usize, Var)>> = FxHashMap::default();
    for (web, model) in webs {
        for &parameter in &web.parameters {
            let mut made = Operation::new(model.op, model.arguments.clone(), model.origin);
            made.arguments[model.prefix()..].iter_mut().for_each(|part| *part = program.temporary().into());
            makers.insert(parameter, made);
        }
        web.escapes
            .iter()
            .for_each(|&(var, cont, index)| escapes.entry(cont).or_default().push((index, var)));
    }
    let parts = |var: Var| makers.get(&var).map(|made| &made.arguments[made.prefix()..]);

    // The arguments first, while the parameters still say which calls are plain.
    let mut passed = FxHashMap::default();
    for (_, cont) in census.conts_in(&funs) {
        if let Some((target, _)) = passes(program, census, &program[cont].exit) {
            passed.insert(
                cont,
                program[target].parameters.iter().map(|var| makers.contains_key(var)).collect::<Vec<_>>(),
            );
        }
    }
    for (_, cont) in census.conts_in(&funs) {
        rewrite_body(program, cont, &makers, &escapes.remove(&cont).unwrap_or_default());
        let continuation = &mut program[cont];
        if let (Some(is_split), Exit::Jump(_, arguments) | Exit::Call(Call { arguments, .. })) =
            (passed.get(&cont), &mut continuation.exit)
        {
            let each = arguments.iter().zip(is_split).map(|(atom, is_split)| {
                atom.as_var().filter(|_| *is_split).and_then(parts).unwrap_or(std::slice::from_ref(atom))
            });
            *arguments = each.flatten().copied().collect();
        }
        for var in std::mem::take(&mut continuation.parameters) {
            match parts(var) {
                Some(parts) => {
                    continuation.parameters.extend(parts.iter().filter_map(|part| part.as_var()));
                    continuation.body.insert(0, Statement::Let(var, makers[&var].clone()));
                }
                None => continuation.parameters.push(var),
            }
        }
    }
}

/// Makes each member anew where it escapes, and takes the paths from members a step at a time.
fn rewrite_body(
    program: &mut Program,
    cont: Cont,
    makers: &FxHashMap<Var, Operation>,
    escapes: &[(usize, Var)],
) {
    let mut continuation = std::mem::take(&mut program[cont]);
    let (old, mut body, mut remade) =
        (std::mem::take(&mut continuation.body), Vec::new(), FxHashMap::default());
    for (index, mut statement) in old.into_iter().map(Some).chain([None]).enumerate() {
        for &(_, var) in escapes.iter().filter(|escape| escape.0 == index) {
            let fresh = program.copy_of(var);
            body.push(Statement::Let(fresh, makers[&var].clone()));
            remade.insert(Atom::Var(var), Atom::Var(fresh));
        }
        let mut rename = |atom: &mut Atom| *atom = remade.get(atom).copied().unwrap_or(*atom);
        let operation = match &mut statement {
            Some(Statement::Let(_, operation)) => {
                operation.arguments.iter_mut().for_each(&mut rename);
                Some(operation)
            }
            Some(Statement::Funs(_)) => None,
            None => {
                continuation.exit.for_each_atom_mut(rename);
                if let Exit::Branch(test, _) = &mut continuation.exit { Some(test) } else { None }
            }
        };
        if let Some(operation) = operation
            && let Some(Inline::Path(letters)) = operation.inline()
            && operation.arguments[0].as_var().is_some_and(|var| makers.contains_key(&var))
        {
            let origin = operation.origin;
            let step = |pair: Atom, letter: u8| {
                Operation::builtin(if letter == b'a' { "car" } else { "cdr" }, [pair], origin)
            };
            let pair = letters
                .bytes()
                .skip(1)
                .rev()
                .fold(operation.arguments[0], |pair, letter| program.bind(&mut body, step(pair, letter)));
            *operation = step(pair, letters.as_bytes()[0]);
        }
        body.extend(statement);
    }
    program[cont] = Continuation { body, ..continuation };
}
