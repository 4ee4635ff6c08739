//! Decides where the fast copy tests what.
//!
//! It follows each path with the set of variables that are flonums by then. That need not be exact:
//! type analysis later removes any test that turns out to be needless, and proves the rest.

use cranelift_entity::EntitySet;
use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::*;
use thence_runtime::Type;
use thence_runtime::primitive::{Checks, Inline, Transcendental};

use super::guess::Guess;
use super::step_of;

/// In a longer loop the checks are too small a part to pay for a copy.
const MAX_TIGHT_LOOP: usize = 70;

#[derive(Clone, Copy)]
pub enum Guard {
    /// With the variable that then holds it as a double.
    Flonum(Var, Option<Var>),
    /// This predicate holds.
    Is(Var, &'static str),
    /// This comparison with zero holds, so a root or logarithm is real.
    Domain(Atom, &'static str),
}

/// What happens at one statement, or at the exit.
#[derive(Default)]
pub struct Step {
    pub guards: Vec<Guard>,
    /// The operands to replace by their doubles.
    pub operands: Vec<(usize, Var)>,
}

#[derive(Default)]
pub struct Block {
    /// Whether the generic copy comes back here, so that nothing is known on entry.
    pub rejoins: bool,
    /// For the header of an innermost loop, the tests on the way in.
    pub door: Option<Vec<Guard>>,
    pub steps: FxHashMap<usize, Step>,
}

pub struct Plan {
    pub blocks: Vec<Block>,
    /// The first operation that gains, if any does, and what kind of version it is in.
    pub first_use: Option<(Origin, &'static str)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Known {
    Real,
    /// With the variable that holds it as a double, which may be itself.
    Flonum(Var),
}

type Path = FxHashMap<Var, Known>;

pub struct Planner<'a> {
    pub program: &'a mut Program,
    pub graph: &'a Graph,
    pub guesses: &'a FxHashMap<Var, Guess>,
    pub captured: &'a EntitySet<Var>,
    /// Whether only its loops are worth a copy.
    pub runs_once: bool,
}

impl Planner<'_> {
    pub fn plan(mut self) -> Plan {
        let graph = self.graph;
        let mut plan = Plan { blocks: Vec::new(), first_use: None };
        let likely = |operation: &Operation| {
            operation.computes_on_flonums() && self.leader(operation, &Path::default()).is_some()
        };
        let has_loops = (0..graph.conts.len()).any(|position| graph.is_loop_header(position));
        if !has_loops && !graph.conts.iter().any(|&cont| self.program[cont].operations().any(likely)) {
            return plan;
        }
        let (in_loops, mut paths) = (graph.in_loops(), vec![None::<Path>; graph.conts.len()]);
        let (mut is_tested, mut exits) = (false, FxHashSet::default());
        for (position, &cont) in graph.conts.iter().enumerate() {
            let continuation = self.program[cont].clone();
            let barrier = self.barrier(&continuation);
            let mut block = Block {
                rejoins: position == 0
                    || exits.contains(&position)
                    || barrier.is_some()
                    || graph.is_loop_header(position),
                ..Block::default()
            };
            let mut path = paths[position].take().filter(|_| !block.rejoins).unwrap_or_default();
            if graph.is_loop_header(position) {
                block.door = self.door(position, &mut path);
                is_tested |= block.door.as_ref().is_some_and(|door| !door.is_empty());
                if let Some(door) = &mut block.door {
                    let (body, on_flonums) = (graph.loop_body(position), !door.is_empty());
                    let hoisted = self.hoisted(&body, &path);
                    door.extend(hoisted.iter().map(|&(guard, _)| guard));
                    plan.first_use = plan
                        .first_use
                        .or(hoisted.first().map(|&(_, origin)| (origin, "loop for the usual types")));
                    if !on_flonums {
                        // What follows gains nothing from these tests, so it is not copied for them.
                        exits.extend(
                            body.iter()
                                .flat_map(|&inside| &graph.successors[inside])
                                .filter(|to| body.binary_search(to).is_err())
                                .copied(),
                        );
                    }
                }
            }
            let is_worthwhile = !continuation.cold && (in_loops[position] || !self.runs_once);
            for index in (barrier.unwrap_or(0)..=continuation.body.len()).filter(|_| is_worthwhile) {
                let (result, operation) = match continuation.body.get(index) {
                    Some(Statement::Let(var, operation)) => (Some(*var), Some(operation)),
                    _ => (None, continuation.exit.operation().filter(|_| index == continuation.body.len())),
                };
                let Some(operation) = operation.filter(|operation| operation.computes_on_flonums()) else {
                    continue;
                };
                let step = self.step(operation, result, &mut path);
                is_tested |= !step.guards.is_empty();
                if is_tested && self.leader(operation, &path).is_some() {
                    plan.first_use.get_or_insert((operation.origin, "code for flonums"));
                }
                block.steps.insert(index, step);
            }
            plan.blocks.push(block);
            self.go_round(&mut plan, position, &continuation, &path);
            for &next in graph.successors[position].iter().filter(|&&next| next > position) {
                match &mut paths[next] {
                    Some(other) => other.retain(|var, known| path.get(var) == Some(known)),
                    unset => *unset = Some(path.clone()),
                }
            }
        }
        plan
    }

    /// How many of a continuation's statements cannot be copied, if it cannot be copied whole.
    fn barrier(&self, continuation: &Continuation) -> Option<usize> {
        let is_fixed = |statement: &Statement| !matches!(statement, Statement::Let(var, _) if !self.captured.contains(*var));
        let last = continuation.body.iter().rposition(is_fixed).map(|index| index + 1);
        last.or(continuation.parameters.iter().any(|var| self.captured.contains(*var)).then_some(0))
    }

    fn is_flonum(&self, operation: &Operation, index: usize, path: &Path) -> bool {
        operation.operand_type(index, &self.program.literals) == Type::FLONUM
            || matches!(
                operation.arguments[index].as_var().and_then(|var| path.get(&var)),
                Some(Known::Flonum(_))
            )
    }

    fn guess(&self, operation: &Operation, index: usize) -> Guess {
        let possible = operation.operand_type(index, &self.program.literals).overlaps(Type::FLONUM);
        operation.arguments[index]
            .as_var()
            .and_then(|var| self.guesses.get(&var))
            .copied()
            .filter(|_| possible)
            .unwrap_or(Guess::Integer)
    }

    /// The operand that makes this an operation on flonums, if there seems to be one.
    fn leader(&self, operation: &Operation, path: &Path) -> Option<usize> {
        let indices = || 0..operation.arguments.len();
        let likeliest = indices().rev().max_by_key(|&index| self.guess(operation, index));
        (indices().find(|&index| self.is_flonum(operation, index, path)))
            .or(likeliest.filter(|&index| self.guess(operation, index) != Guess::Integer))
    }

    fn step(&mut self, operation: &Operation, result: Option<Var>, path: &mut Path) -> Step {
        let mut step = Step::default();
        let leader = self.leader(operation, path);
        if leader.is_none() && operation.inline() != Some(Inline::Inexact) {
            return step;
        }
        for (index, &atom) in operation.arguments.iter().enumerate() {
            let known = operation.operand_type(index, &self.program.literals);
            let Atom::Var(var) = atom else { continue };
            if self.is_flonum(operation, index, path) {
                // Nothing is left to test.
            } else if leader == Some(index) || self.guess(operation, index) == Guess::Flonum {
                let double = self.program.copy_of(var);
                step.guards.push(Guard::Flonum(var, Some(double)));
                path.insert(var, Known::Flonum(double));
            } else if !known.within(Type::REAL) && path.insert(var, Known::Real).is_none() {
                // That is enough for the other operand of a flonum.
                step.guards.push(Guard::Is(var, "real?"));
            }
            if let Some(&Known::Flonum(double)) = path.get(&var).filter(|&&known| known != Known::Flonum(var))
            {
                step.operands.push((index, double));
            }
        }
        let operand = step.operands.first().map_or(operation.arguments[0], |&(_, double)| double.into());
        match operation.inline() {
            Some(Inline::Sqrt) if !operation.skips(Checks::DOMAIN) => {
                step.guards.push(Guard::Domain(operand, ">="))
            }
            Some(Inline::Transcendental(Transcendental::Log)) => {
                step.guards.push(Guard::Domain(operand, ">"))
            }
            Some(Inline::Exact | Inline::Compare(_) | Inline::CompareWithZero(_)) => return step,
            _ => {}
        }
        path.extend(result.map(|var| (var, Known::Flonum(var))));
        step
    }

    /// The tests on the way into a loop, if it is an innermost one that can be copied whole.
    fn door(&mut self, header: usize, path: &mut Path) -> Option<Vec<Guard>> {
        let graph = self.graph;
        let body = graph.loop_body(header);
        let is_simple = |&inside: &usize| {
            let entered_here = inside == header
                || graph.predecessors[inside].iter().all(|from| body.binary_search(from).is_ok());
            entered_here
                && (inside == header || !graph.is_loop_header(inside))
                && self.barrier(&self.program[graph.conts[inside]]).is_none()
        };
        let jumps_back =
            |&from: &usize| from < header || matches!(self.program[graph.conts[from]].exit, Exit::Jump(..));
        let has_parameters = !self.program[graph.conts[header]].parameters.is_empty();
        if !body.iter().all(is_simple) || has_parameters && !graph.predecessors[header].iter().all(jumps_back)
        {
            return None;
        }
        let continuations: Vec<Continuation> =
            body.iter().map(|&inside| self.program[graph.conts[inside]].clone()).collect();
        let parameters = &continuations[0].parameters;
        let varying: FxHashSet<Var> = continuations.iter().flat_map(Continuation::bound).collect();
        // A trial run through the loop shows what it would test.
        let (mut trial, mut guards) = (Path::default(), Vec::new());
        for continuation in continuations.iter().filter(|continuation| !continuation.cold) {
            let lets = continuation.lets().map(|(var, operation)| (Some(var), operation));
            for (result, operation) in lets.chain(continuation.exit.operation().map(|test| (None, test))) {
                if operation.computes_on_flonums() {
                    guards.extend(self.step(operation, result, &mut trial).guards);
                }
            }
        }
        guards.retain_mut(|guard| match guard {
            Guard::Flonum(var, double) if parameters.contains(var) => {
                *double = None;
                path.insert(*var, Known::Flonum(*var));
                true
            }
            Guard::Flonum(var, Some(double)) if !varying.contains(var) => {
                path.insert(*var, Known::Flonum(*double));
                true
            }
            Guard::Is(var, _) if !varying.contains(var) => path.insert(*var, Known::Real).is_none(),
            _ => false,
        });
        Some(guards)
    }

    /// The checks of a tight loop that one test on entry would settle: those of its invariants, and
    /// of the counters that it steps.
    fn hoisted(&self, body: &[usize], path: &Path) -> Vec<(Guard, Origin)> {
        let program = &*self.program;
        let continuations = || body.iter().map(|&inside| &program[self.graph.conts[inside]]);
        let calls = continuations().any(|continuation| matches!(continuation.exit, Exit::Call(_)));
        if calls || continuations().map(Continuation::size).sum::<usize>() > MAX_TIGHT_LOOP {
            return Vec::new();
        }
        let header = self.graph.conts[body[0]];
        let steps: FxHashMap<Var, Var> = continuations()
            .flat_map(Continuation::lets)
            .filter_map(|(var, operation)| Some((var, step_of(program, operation)?)))
            .collect();
        let is_counter = |index: usize, var: Var| {
            continuations().all(|continuation| match &continuation.exit {
                Exit::Jump(target, arguments) if *target == header => {
                    let next = arguments[index];
                    program.fixnum(next).is_some()
                        || next.as_var().is_some_and(|next| next == var || steps.get(&next) == Some(&var))
                }
                _ => true,
            })
        };
        let mut varying: FxHashSet<Var> = continuations().flat_map(Continuation::bound).collect();
        varying.retain(|&var| {
            !program[header]
                .parameters
                .iter()
                .position(|&other| other == var)
                .is_some_and(|index| is_counter(index, var))
        });

        let mut guards = Vec::new();
        for operation in
            continuations().filter(|continuation| !continuation.cold).flat_map(Continuation::operations)
        {
            let Some(row) =
                operation.primitive().map(|primitive| primitive.row()).filter(|row| row.inline.is_some())
            else {
                continue;
            };
            for (index, var) in operation
                .arguments
                .iter()
                .enumerate()
                .filter_map(|(index, atom)| Some((index, atom.as_var()?)))
            {
                let (wanted, predicate) = match row.signature.parameter(index) {
                    Type::VECTOR => (Type::VECTOR, "vector?"),
                    Type::STRING => (Type::STRING, "string?"),
                    Type::BYTEVECTOR => (Type::BYTEVECTOR, "bytevector?"),
                    wanted
                        if wanted.within(Type::NUMBER) && self.guess(operation, index) == Guess::Integer =>
                    {
                        (Type::FIXNUM, "%small?")
                    }
                    _ => continue,
                };
                let known = operation.operand_type(index, &program.literals);
                if known != wanted
                    && known.overlaps(wanted)
                    && !matches!(path.get(&var), Some(Known::Flonum(_)))
                    && varying.insert(var)
                {
                    guards.push((Guard::Is(var, predicate), operation.origin));
                }
            }
        }
        guards
    }

    /// A jump back to a header must pass flonums for the parameters that its door tests.
    fn go_round(&self, plan: &mut Plan, position: usize, continuation: &Continuation, path: &Path) {
        let Exit::Jump(target, arguments) = &continuation.exit else { return };
        let Some(&header) = self.graph.successors[position].first().filter(|&&to| to <= position) else {
            return;
        };
        let tested = |parameter: Var| {
            plan.blocks[header]
                .door
                .iter()
                .flatten()
                .any(|guard| matches!(guard, Guard::Flonum(var, _) if *var == parameter))
        };
        let unproven =
            (self.program[*target].parameters.iter().zip(arguments)).filter_map(|(&parameter, atom)| {
                atom.as_var()
                    .filter(|var| tested(parameter) && !matches!(path.get(var), Some(Known::Flonum(_))))
            });
        let guards: Vec<Guard> = unproven.map(|var| Guard::Flonum(var, None)).collect();
        plan.blocks[position].steps.entry(continuation.body.len()).or_default().guards.extend(guards);
    }
}
