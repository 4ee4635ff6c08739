//! Decides where the fast copy tests what.
//!
//! It follows each path with the set of variables that are flonums or integers by then. That need not be exact:
//! type analysis later removes any test that turns out to be needless, and proves the rest.

use cranelift_entity::EntitySet;
use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::*;
use thence_runtime::Type;
use thence_runtime::primitive::{Checks, Inline, Transcendental};

use super::counters::Loop;
use super::guess::Guess;
use super::masks::Masks;
use super::tight::{Door, Tight, is_access};
use super::{FIXNUM, WORD};
use crate::edit::copy_of;

/// So many statements are searched for the inputs of masked arithmetic.
const MAX_LOOKAHEAD: usize = 32;

#[derive(Clone)]
pub enum Guard {
    /// With the variable that then holds it as a double.
    Flonum(Var, Option<Var>),
    /// This predicate holds.
    Is(Var, &'static str),
    /// This comparison with zero holds, so a root or logarithm is real.
    Domain(Atom, &'static str),
    /// This test has this outcome.
    Holds(Operation, bool),
    /// No test, but a value that those before have made safe to compute.
    Let(Var, Operation),
}

/// What happens at one statement, or at the exit.
#[derive(Default)]
pub struct Step {
    pub guards: Vec<Guard>,
    /// The operands to replace by their doubles.
    pub operands: Vec<(usize, Var)>,
    /// What the fast copy does instead.
    pub instead: Option<Operation>,
}

#[derive(Default)]
pub struct Block {
    /// Whether the generic copy comes back here, so that nothing is known on entry.
    pub rejoins: bool,
    /// For the header of an innermost loop, the tests on the way in.
    pub door: Option<Vec<Guard>>,
    pub steps: FxHashMap<usize, Step>,
    /// The parameters that a jump back must pass such values for, other than flonums.
    kept: Vec<(Var, &'static str)>,
}

pub struct Plan {
    pub blocks: Vec<Block>,
    /// The first operation that gains, if any does, and what kind of version it is in.
    pub first_use: Option<(Origin, &'static str)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Known {
    Real,
    /// A fixnum, or a word where one is expected.
    Integer,
    /// With the variable that holds it as a double, which may be itself.
    Flonum(Var),
}

type Path = FxHashMap<Var, Known>;

pub struct Planner<'a> {
    pub program: &'a mut Program,
    pub graph: &'a Graph,
    pub guesses: &'a FxHashMap<Var, Guess>,
    pub captured: &'a EntitySet<Var>,
    pub masks: &'a Masks,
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
        if !has_loops
            && self.masks.inputs.is_empty()
            && !graph.conts.iter().any(|&cont| self.program[cont].operations().any(likely))
        {
            return plan;
        }
        let (in_loops, mut paths) = (graph.in_loops(), vec![None::<Path>; graph.conts.len()]);
        let (mut is_tested, mut exits) = (false, FxHashSet::default());
        let (mut doors, mut owners) = (Vec::<Door>::new(), FxHashMap::default());
        let dominators = std::cell::LazyCell::new(|| graph.dominators());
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
            if let Some(body) = graph.innermost_loop(position).filter(|body| self.can_copy(body)) {
                let lap = Loop::of(self.program, graph, &dominators, &body);
                let (mut guards, integers) = self.door(&lap, &mut path);
                let on_flonums = !guards.is_empty();
                is_tested |= on_flonums;
                if let Some(mut door) = Tight::door(self.program, &lap, self.masks, &integers) {
                    plan.first_use.get_or_insert((door.origin, "loop for the usual types"));
                    path.extend(door.settled.iter().map(|&var| (var, Known::Integer)));
                    guards.append(&mut door.guards);
                    block.kept = std::mem::take(&mut door.kept);
                    owners.extend(body.iter().map(|&inside| (inside, doors.len())));
                    doors.push(door);
                }
                if !on_flonums {
                    // What follows gains nothing from these tests, so it is not copied for them.
                    let targets = body.iter().flat_map(|&inside| &graph.successors[inside]);
                    exits.extend(targets.filter(|to| body.binary_search(to).is_err()).copied());
                }
                block.door = Some(guards);
            }
            let door = owners.get(&position).map(|&owner| &doors[owner]);
            let is_worthwhile = !continuation.cold && (in_loops[position] || !self.runs_once);
            let mut overflow = None;
            for index in (barrier.unwrap_or(0)..=continuation.body.len()).filter(|_| is_worthwhile) {
                let result = if let Some(&Statement::Let(var, _)) = continuation.body.get(index) {
                    Some(var)
                } else {
                    None
                };
                let mut step = Step { guards: overflow.take().into_iter().collect(), ..Step::default() };
                let hoisted = door.zip(result).and_then(|(door, var)| door.hoisted.get(&var));
                match (continuation.operation_at(index), hoisted) {
                    (Some(operation), Some(&var)) => {
                        step.instead = Some(copy_of(var.into(), operation.origin))
                    }
                    (Some(operation), None) => {
                        let inputs = self.inputs(&continuation, index, &mut path);
                        if !inputs.is_empty() {
                            plan.first_use.get_or_insert((operation.origin, "code for machine words"));
                        }
                        step.guards.extend(inputs);
                        if let Some(door) = door {
                            let is_checked = is_access(operation) && !operation.skips(Checks::BOUNDS);
                            if let Some(&length) = operation
                                .arguments
                                .first()
                                .and_then(|it| door.lengths.get(it))
                                .filter(|_| is_checked)
                            {
                                let operands = [operation.arguments[1], length.into()];
                                step.guards.push(Guard::Holds(
                                    Operation::builtin("%index?", operands, Origin::NOWHERE),
                                    true,
                                ));
                            }
                            overflow = self.on_fixnums(operation, result, &mut step, &mut path);
                            step.instead =
                                result.map_or(door.tests.get(&position), |var| door.sums.get(&var)).cloned();
                        }
                        if operation.computes_on_flonums() {
                            let Step { guards, operands, .. } = self.step(operation, result, &mut path);
                            is_tested |= !guards.is_empty();
                            if is_tested && self.leader(operation, &path).is_some() {
                                plan.first_use.get_or_insert((operation.origin, "code for flonums"));
                            }
                            step.guards.extend(guards);
                            step.operands = operands;
                        }
                    }
                    (None, _) => {}
                }
                if !step.guards.is_empty() || !step.operands.is_empty() || step.instead.is_some() {
                    block.steps.insert(index, step);
                }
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
            } else if !known.within(Type::REAL) && !path.contains_key(&var) {
                path.insert(var, Known::Real);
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

    /// The variables that an operation seems to take as integers.
    fn integers(&self, operation: &Operation, path: &Path) -> Vec<(usize, Var)> {
        let Some(row) =
            operation.primitive().map(|primitive| primitive.row()).filter(|row| row.inline.is_some())
        else {
            return Vec::new();
        };
        let is_integer = |&(index, _): &(usize, Var)| {
            row.signature.parameter(index).within(Type::NUMBER)
                && operation.operand_type(index, &self.program.literals).overlaps(Type::FIXNUM)
                && self.guess(operation, index) == Guess::Integer
                && !self.is_flonum(operation, index, path)
                && !matches!(
                    row.inline,
                    Some(
                        Inline::Round(_)
                            | Inline::Exact
                            | Inline::ComplexPart(_)
                            | Inline::Sqrt
                            | Inline::Transcendental(_)
                    )
                )
        };
        operation
            .arguments
            .iter()
            .enumerate()
            .filter_map(|(index, it)| Some((index, it.as_var()?)))
            .filter(is_integer)
            .collect()
    }

    /// In a tight loop, integers are fixnums. Returns the test of a result that may overflow.
    fn on_fixnums(
        &self,
        operation: &Operation,
        result: Option<Var>,
        step: &mut Step,
        path: &mut Path,
    ) -> Option<Guard> {
        use Inline::*;
        let is_open =
            |var: Var| self.masks.large.contains(&var) || self.masks.inputs.get(&var) == Some(&WORD);
        let is_fixnum = |index: usize| operation.operand_type(index, &self.program.literals) == Type::FIXNUM;
        // An access tests its own index as cheaply, and a quotient may well be a ratio.
        let is_arithmetic =
            operation.inline().is_some_and(|it| it != Divide && !it.checks().contains(Checks::BOUNDS));
        for (index, var) in self.integers(operation, path).into_iter().filter(|_| is_arithmetic) {
            if !is_open(var) && !is_fixnum(index) && path.insert(var, Known::Integer) != Some(Known::Integer)
            {
                step.guards.push(Guard::Is(var, FIXNUM));
            }
        }
        let all_fixnums = operation.arguments.iter().enumerate().all(|(index, atom)| {
            is_fixnum(index)
                || atom.as_var().is_some_and(|var| path.get(&var) == Some(&Known::Integer) && !is_open(var))
        });
        let var = result.filter(|&var| all_fixnums && !is_open(var))?;
        let may_overflow = match operation.inline()? {
            Add | Subtract | Multiply | Square | Abs | Shift => !operation.skips(Checks::OVERFLOW),
            Quotient | FloorQuotient => !operation.skips(Checks::DIVISOR),
            Remainder | Modulo | Min | Max | BitAnd | BitOr | BitXor | BitNot => false,
            _ => return None,
        };
        path.insert(var, Known::Integer);
        may_overflow.then_some(Guard::Is(var, FIXNUM))
    }

    /// Where masked arithmetic starts, tests all that goes into it and is bound by then. A test that
    /// came later would have the generic copy ask for the whole of a value that is to be cut down.
    fn inputs(&self, continuation: &Continuation, start: usize, path: &mut Path) -> Vec<Guard> {
        let is_masked = |operation: &Operation| {
            let is_input =
                |atom: &Atom| atom.as_var().is_some_and(|var| self.masks.inputs.contains_key(&var));
            operation.result_type().within(Type::NUMBER) && operation.arguments.iter().any(is_input)
        };
        let (mut guards, mut unbound) = (Vec::new(), FxHashSet::default());
        if !continuation.operation_at(start).is_some_and(is_masked) {
            return guards;
        }
        for statement in continuation.body[start..].iter().take(MAX_LOOKAHEAD) {
            let Statement::Let(result, operation) = statement else { break };
            for (index, var) in self.integers(operation, path) {
                let is_fixnum = operation.operand_type(index, &self.program.literals) == Type::FIXNUM;
                if let Some(&predicate) =
                    self.masks.inputs.get(&var).filter(|_| !is_fixnum && !unbound.contains(&var))
                    && path.insert(var, Known::Integer) != Some(Known::Integer)
                {
                    guards.push(Guard::Is(var, predicate));
                }
            }
            unbound.insert(*result);
        }
        guards
    }

    /// Whether a loop can be copied whole.
    fn can_copy(&self, body: &[usize]) -> bool {
        let (graph, continuation) = (self.graph, |position: usize| &self.program[self.graph.conts[position]]);
        let jumps_back = |&from: &usize| from < body[0] || matches!(continuation(from).exit, Exit::Jump(..));
        body.iter().all(|&inside| self.barrier(continuation(inside)).is_none())
            && (continuation(body[0]).parameters.is_empty()
                || graph.predecessors[body[0]].iter().all(jumps_back))
    }

    /// The tests for flonums on the way into a loop, and the variables that it takes as integers.
    fn door(&mut self, lap: &Loop, path: &mut Path) -> (Vec<Guard>, FxHashSet<Var>) {
        let (parameters, varying) = (lap.parameters(), &lap.bound);
        // A trial run through the loop shows what it would test.
        let (mut trial, mut guards, mut integers) = (Path::default(), Vec::new(), FxHashSet::default());
        for (_, result, operation) in lap.operations() {
            if operation.computes_on_flonums() {
                guards.extend(self.step(operation, result, &mut trial).guards);
            }
            integers.extend(self.integers(operation, &trial).into_iter().map(|(_, var)| var));
        }
        integers.retain(|var| !matches!(trial.get(var), Some(Known::Flonum(_))));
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
        (guards, integers)
    }

    /// A jump back to a header must pass what its door would let through.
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
        let mut guards: Vec<Guard> = unproven.map(|var| Guard::Flonum(var, None)).collect();
        for (parameter, atom) in self.program[*target].parameters.iter().zip(arguments) {
            let kept = plan.blocks[header].kept.iter().find(|kept| kept.0 == *parameter);
            guards.extend(kept.zip(atom.as_var()).map(|(&(_, predicate), var)| Guard::Is(var, predicate)));
        }
        plan.blocks[position].steps.entry(continuation.body.len()).or_default().guards.extend(guards);
    }
}
