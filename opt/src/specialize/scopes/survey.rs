//! Where the scopes are, which parameter a read is of, and what each function does that a scope could change.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use thence_cps::analysis::calls::calls_of;
use thence_cps::analysis::{Mutation, Statics, components};
use thence_cps::*;
use thence_runtime::Literal;
use thence_runtime::primitive::{Control, Inline};

use crate::edit::Copier;
use crate::edit::guards::{can_be_guarded, may_fail};

#[derive(Clone)]
pub enum Kind {
    /// With the function that tests the clauses, and returns the body of one or `#f`.
    Guard(Fun),
    /// With each key and its value. The first for a key is the one that holds.
    Bind(Vec<[Atom; 2]>),
    /// With its two thunks, which the code around it calls.
    Wind([Atom; 2]),
    Escape,
}

/// A call of an operator, whose last operand is the function that runs in the scope.
#[derive(Clone)]
pub struct Site {
    pub kind: Kind,
    pub operator: Fun,
    pub body: Fun,
}

/// Why a scope has to be set up.
#[derive(Clone, Copy)]
pub enum Obstacle {
    Call(Origin),
    /// It cannot be guarded.
    Operation(Origin),
    Repetition(Fun),
}

/// What a call of a function may do, with its callees and the scopes inside it.
#[derive(Clone, Copy, Default)]
pub struct Does {
    pub reads: bool,
    pub raises: bool,
    /// It calls what a `call/cc` has bound.
    pub escapes: bool,
    /// In a program that has a handler.
    pub may_fail: bool,
    pub calls_unknown: bool,
    pub obstacle: Option<Obstacle>,
    /// How much is copied to fold what can be, and how much more to guard what may fail.
    pub sizes: [usize; 2],
}

impl Does {
    fn opaque(origin: Origin) -> Does {
        Does { calls_unknown: true, obstacle: Some(Obstacle::Call(origin)), ..Does::default() }
    }

    fn and(self, other: Does) -> Does {
        Does {
            reads: self.reads | other.reads,
            raises: self.raises | other.raises,
            escapes: self.escapes | other.escapes,
            may_fail: self.may_fail | other.may_fail,
            calls_unknown: self.calls_unknown | other.calls_unknown,
            obstacle: self.obstacle.or(other.obstacle),
            sizes: [0, 1].map(|at| self.sizes[at].saturating_add(other.sizes[at])),
        }
    }

    fn hindered(self, obstacle: Option<Obstacle>) -> Does {
        Does { obstacle: self.obstacle.or(obstacle), ..self }
    }
}

pub struct Survey {
    pub has_handlers: bool,
    statics: Statics,
    /// The operations that make keys and lists of bindings, or read them from globals.
    definitions: FxHashMap<Var, Operation>,
    /// The keys of the parameters that some code assigns. None if that may be any.
    assigned: Option<EntitySet<Var>>,
    continuations: EntitySet<Var>,
    /// Each with its rank, which is above those of its callees. None for a function that may not be copied.
    does: SecondaryMap<Fun, Option<(Does, usize)>>,
}

impl Survey {
    /// None if the program has no scope.
    pub fn of(program: &Program, census: &Census) -> Option<Survey> {
        use Intrinsic::*;
        let intrinsic = |fun: Fun| program.home(fun).intrinsic;
        census.funs.iter().find(|&&fun| matches!(intrinsic(fun), Some(Guard | Bind | Wind | CallCc)))?;
        let mut survey = Survey {
            has_handlers: Mutation::of(program, census).has_handlers(),
            statics: Statics::of(program, census),
            definitions: FxHashMap::default(),
            assigned: Some(EntitySet::new()),
            continuations: EntitySet::new(),
            does: SecondaryMap::new(),
        };
        survey.define(program, census.all_conts().map(|(_, cont)| cont));
        for (_, call) in census.funs.iter().flat_map(|&fun| calls_of(program, census, fun)) {
            if program.plain_callee(call).and_then(intrinsic) == Some(AssignParameter) {
                match (survey.definition(call.arguments[0]), &mut survey.assigned) {
                    (Some((key, made)), Some(keys)) if made.arguments.is_empty() => _ = keys.insert(key),
                    _ => survey.assigned = None,
                }
            } else if let Some(Site { kind: Kind::Escape, body, .. }) = survey.scope_of(program, call) {
                survey.continuations.insert(program[program[body].clauses[0].entry].parameters[0]);
            }
        }
        survey.summarize(program, census);
        Some(survey)
    }

    fn define(&mut self, program: &Program, conts: impl Iterator<Item = Cont>) {
        let lets = conts.flat_map(|cont| program[cont].lets());
        let wanted = lets.filter(|(_, it)| it.arguments.is_empty() || it.inline() == Some(Inline::Cons));
        self.definitions.extend(wanted.map(|(var, it)| (var, it.clone())));
    }

    /// Learns of a copy all that it knew of the original.
    pub fn adopt(&mut self, program: &Program, original: Fun, copy: Fun, copier: &Copier) {
        self.define(program, copier.conts.values().copied());
        self.does[copy] = self.does[original];
        for (&old, &new) in &copier.atoms {
            match (old, new, &mut self.assigned) {
                (Atom::Fun(old), Atom::Fun(new), _) => self.does[new] = self.does[old],
                (Atom::Var(old), Atom::Var(new), Some(keys)) if keys.contains(old) => _ = keys.insert(new),
                _ => {}
            }
        }
    }

    /// The operation that an atom's value comes from, through any globals.
    fn definition(&self, mut atom: Atom) -> Option<(Var, Operation)> {
        // Globals may be defined as one another, and in dead code even in a cycle.
        for _ in 0..8 {
            let (&var, operation) = self.definitions.get_key_value(&atom.as_var()?)?;
            if operation.primitive().is_some() {
                return Some((var, operation.clone()));
            }
            atom = self.statics.stored(self.statics.settled_global(operation)?)?;
        }
        None
    }

    /// The variable that a key was made for, if its parameter is never assigned. Two such are two parameters.
    pub fn key(&self, atom: Atom) -> Option<Var> {
        let (key, made) = self.definition(atom)?;
        (made.arguments.is_empty() && !self.assigned.as_ref()?.contains(key)).then_some(key)
    }

    fn bindings(&self, mut list: Atom) -> Option<Vec<[Atom; 2]>> {
        let parts =
            |pair: Atom| <[Atom; 2]>::try_from(&self.definitions.get(&pair.as_var()?)?.arguments[..]).ok();
        let mut bindings = Vec::new();
        while list != Atom::Literal(Literal::NULL) {
            let [binding, rest] = parts(list)?;
            bindings.push(parts(binding).filter(|&[key, _]| self.key(key).is_some())?);
            list = rest;
        }
        Some(bindings)
    }

    pub fn scope_of(&self, program: &Program, call: &Call) -> Option<Site> {
        let operator = program.plain_callee(call)?;
        let taking = |atom: Atom, count: usize| {
            let fun = atom.as_fun().filter(|&fun| program.may_be_inlined(fun))?;
            (program[program.plain_entry(fun)?].parameters.len() == count).then_some(fun)
        };
        let (kind, body) = match (program.home(operator).intrinsic?, &call.arguments[..]) {
            (Intrinsic::Guard, &[body, choose]) => (Kind::Guard(taking(choose, 1)?), taking(body, 0)?),
            (Intrinsic::Bind, &[list, body]) => (Kind::Bind(self.bindings(list)?), taking(body, 0)?),
            (Intrinsic::Wind, &[before, after, body]) => (Kind::Wind([before, after]), taking(body, 0)?),
            (Intrinsic::CallCc, &[body]) => (Kind::Escape, taking(body, 1)?),
            _ => return None,
        };
        Some(Site { kind, operator, body })
    }

    /// The key of the parameter that this call reads.
    pub fn read_by(&self, program: &Program, call: &Call) -> Option<Var> {
        let is_read = program.home(program.plain_callee(call)?).intrinsic == Some(Intrinsic::ReadParameter);
        is_read.then(|| self.key(call.arguments[0]))?
    }

    pub fn does(&self, fun: Fun) -> Option<Does> {
        self.does[fun].map(|(does, _)| does)
    }

    pub fn rank(&self, fun: Fun) -> usize {
        self.does[fun].map_or(usize::MAX, |(_, rank)| rank)
    }

    fn summarize(&mut self, program: &Program, census: &Census) {
        let mut index: SecondaryMap<Fun, usize> = SecondaryMap::new();
        census.funs.iter().enumerate().for_each(|(position, &fun)| index[fun] = position);
        let own: Vec<(Option<Does>, Vec<Callee>)> =
            census.funs.iter().map(|&fun| self.by_itself(program, census, fun)).collect();
        let edges: Vec<Vec<usize>> =
            own.iter().map(|(_, callees)| callees.iter().map(|it| index[it.fun]).collect()).collect();
        let mut group_of = vec![usize::MAX; edges.len()];
        for (rank, group) in components(&edges).into_iter().enumerate() {
            group.iter().for_each(|&member| group_of[member] = rank);
            let members = group.iter().map(|&member| own[member].0);
            let Some(mut does) =
                members.into_iter().try_fold(Does::default(), |all, one| Some(all.and(one?)))
            else {
                continue;
            };
            let (own_size, mut is_endless) = (std::mem::take(&mut does.sizes[0]), false);
            for &Callee { fun, origin, is_scope } in group.iter().flat_map(|&member| &own[member].1) {
                if group_of[index[fun]] == rank {
                    // Each turn of a recursion through a scope would need a copy of its own.
                    is_endless |= is_scope;
                    does = does.hindered(self.has_handlers.then_some(Obstacle::Repetition(fun)));
                    continue;
                }
                let callee = self.does(fun).unwrap_or(Does::opaque(origin));
                // An error in a built-in procedure is reported at its call, which only its frame knows.
                let needs_frame = callee.may_fail && program.home(fun).builtin && !is_scope;
                does = does.and(callee).hindered(needs_frame.then_some(Obstacle::Operation(origin)));
            }
            let has_scope = group.iter().any(|&member| own[member].1.iter().any(|it| it.is_scope));
            if does.reads || does.raises || does.escapes || has_scope {
                does.sizes[0] = does.sizes[0].saturating_add(own_size);
            } else if does.may_fail {
                does.sizes[1] = does.sizes[1].saturating_add(own_size);
            }
            group
                .iter()
                .for_each(|&member| self.does[census.funs[member]] = (!is_endless).then_some((does, rank)));
        }
    }

    fn by_itself(&self, program: &Program, census: &Census, fun: Fun) -> (Option<Does>, Vec<Callee>) {
        let operations = || census.conts[fun].iter().flat_map(|&cont| program[cont].operations());
        let entry = program.plain_entry(fun).filter(|_| program.may_be_inlined(fun));
        let Some(entry) = entry.filter(|_| operations().all(|it| it.inline() != Some(Inline::SetDynamic)))
        else {
            return (None, Vec::new());
        };
        let inner = census.conts[fun].iter().flat_map(|&cont| program[cont].funs());
        let size: u32 = inner.chain([fun]).map(|fun| census.fun_uses[fun].size).sum();
        let (mut does, mut callees) = (Does { sizes: [size as usize, 0], ..Does::default() }, Vec::new());
        for operation in operations() {
            if operation.inline() == Some(Inline::Dynamic) || operation.effects().control != Control::Returns
            {
                does = does.and(Does::opaque(operation.origin));
            } else if self.has_handlers && may_fail(program, operation) {
                let is_wrapped = operation.result_type() == thence_runtime::Type::NONE;
                let is_hard = !is_wrapped && !can_be_guarded(program, operation);
                does = does.hindered(is_hard.then_some(Obstacle::Operation(operation.origin)));
                does.may_fail = true;
                does.raises |= matches!(operation.inline(), Some(Inline::Raise | Inline::RaiseError));
            }
        }
        // Guards would slow each turn of a loop, to save what is paid only once.
        if does.may_fail && Graph::of(program, entry).in_loops().contains(&true) {
            does = does.hindered(Some(Obstacle::Repetition(fun)));
        }
        for (_, call) in calls_of(program, census, fun) {
            let mut callee =
                |fun: Fun, is_scope: bool| callees.push(Callee { fun, origin: call.origin, is_scope });
            if let Some(Site { kind, body, .. }) = self.scope_of(program, call) {
                callee(body, true);
                match kind {
                    Kind::Guard(choose) if let Some(bodies) = clause_bodies(program, choose) => {
                        bodies.into_iter().chain([choose]).for_each(|fun| callee(fun, false))
                    }
                    Kind::Guard(_) | Kind::Escape => does = does.and(Does::opaque(call.origin)),
                    Kind::Bind(_) | Kind::Wind(_) => {}
                }
            } else if self.read_by(program, call).is_some() {
                does.reads = true;
            } else if let Some(known) = program.plain_callee(call) {
                callee(known, false);
            } else if call.callee.as_var().is_some_and(|var| self.continuations.contains(var)) {
                does = Does { escapes: true, ..does }.hindered(Some(Obstacle::Call(call.origin)));
            } else {
                does = does.and(Does::opaque(call.origin));
            }
        }
        (Some(does), callees)
    }
}

struct Callee {
    fun: Fun,
    origin: Origin,
    /// Whether it is the body of a scope.
    is_scope: bool,
}

/// The thunks that a guard's tests may return, if each is returned by name.
fn clause_bodies(program: &Program, choose: Fun) -> Option<Vec<Fun>> {
    let mut bodies = Vec::new();
    for cont in program.conts_of(choose) {
        match &program[cont].exit {
            Exit::Jump(Cont::RETURN, values) if values[0].as_var().is_none() => {
                bodies.extend(values[0].as_fun())
            }
            Exit::Jump(Cont::RETURN, _) | Exit::Call(Call { next: Cont::RETURN, .. }) => return None,
            _ => {}
        }
    }
    Some(bodies)
}
