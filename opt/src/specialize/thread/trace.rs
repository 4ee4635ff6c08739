//! Follows an edge into a join, with what that edge knows.

use rustc_hash::FxHashMap;
use thence_cps::*;
use thence_runtime::primitive::Inline;
use thence_runtime::{Datum, Literal, Type};

/// A trace copies at most so many operations that do not fold, to settle a test or a call.
const MAX_COST: usize = 8;
/// And so many just to reach the loads from a known object.
const MAX_COST_OF_LOADS: usize = 1;
const MAX_CONTS: usize = 24;
/// What is known on an edge comes from the tests of so many continuations before it.
const LOOK_BACK: usize = 4;
/// The traces of one function copy at most so many statements.
const BUDGET: usize = 600;

pub struct Trace {
    pub from: Cont,
    /// Which of that exit's targets it starts at.
    pub edge: usize,
    pub conts: Vec<Cont>,
    /// How many statements of the last belong to it. None if its exit does too.
    pub end: Option<usize>,
    pub origin: Origin,
}

#[derive(Clone, Copy)]
enum Known<'a> {
    Typed(Type),
    Literal(Literal),
    Procedure,
    /// With whether nothing has had a chance to store to it.
    Made(&'a Operation, bool),
}

const UNKNOWN: Known = Known::Typed(Type::ANY);

pub struct Tracer<'a> {
    program: &'a Program,
    graph: &'a Graph,
    is_captured: &'a dyn Fn(Var) -> bool,
    is_frozen: &'a dyn Fn(&Operation, usize) -> bool,
    definitions: FxHashMap<Var, &'a Operation>,
    /// What this trace knows beyond the definitions.
    path: FxHashMap<Var, Known<'a>>,
}

impl<'a> Tracer<'a> {
    pub fn new(
        program: &'a Program,
        graph: &'a Graph,
        is_captured: &'a dyn Fn(Var) -> bool,
        is_frozen: &'a dyn Fn(&Operation, usize) -> bool,
    ) -> Tracer<'a> {
        let definitions = graph.conts.iter().flat_map(|&cont| program[cont].lets()).collect();
        Tracer { program, graph, is_captured, is_frozen, definitions, path: FxHashMap::default() }
    }

    pub fn traces(mut self) -> Vec<Trace> {
        let (graph, mut traces, mut spent) = (self.graph, Vec::new(), 0);
        for (position, &from) in graph.conts.iter().enumerate() {
            let mut targets = Vec::new();
            if !matches!(self.program[from].exit, Exit::Call(_)) && !self.program[from].cold {
                self.program[from].exit.for_each_target(|target| targets.push(target));
            }
            for (edge, &target) in targets.iter().enumerate().filter(|(_, target)| **target != Cont::RETURN) {
                if graph.predecessors[graph.position(target)].len() > 1
                    && spent < BUDGET
                    && let Some(trace) = self.trace(position, edge, target)
                {
                    spent += trace.conts.iter().map(|&cont| self.program[cont].size()).sum::<usize>();
                    traces.push(trace);
                }
            }
        }
        traces
    }

    fn trace(&mut self, start: usize, edge: usize, first: Cont) -> Option<Trace> {
        let (program, from) = (self.program, self.graph.conts[start]);
        self.look_back(start, first);
        let (mut conts, mut cost, mut best) = (Vec::new(), 0, None);
        let (mut position, mut next) = (start, Some(first));
        'path: while let Some(cont) = next
            .take()
            .filter(|cont| *cont != Cont::RETURN && !conts.contains(cont) && conts.len() < MAX_CONTS)
        {
            let (continuation, to) = (&program[cont], self.graph.position(cont));
            if !self.enter(position, to) {
                break;
            }
            position = to;
            conts.push(cont);
            let mut gain = |end: Option<usize>, origin: Origin| best = Some((conts.len(), end, origin));
            for (index, statement) in continuation.body.iter().enumerate() {
                let Statement::Let(var, operation) = statement else { break 'path };
                let folded = self.fold(operation);
                self.path.insert(*var, folded.unwrap_or_else(|| self.defined_by(operation)));
                cost += usize::from(folded.is_none());
                if !operation.effects().is_silent() {
                    self.path.values_mut().for_each(|known| {
                        if let Known::Made(_, is_fresh) = known {
                            *is_fresh = false
                        }
                    });
                }
                if cost > MAX_COST {
                    break 'path;
                }
                if folded.is_some()
                    && cost <= MAX_COST_OF_LOADS
                    && matches!(self.known(operation.arguments[0]), Known::Made(..))
                {
                    gain(Some(index + 1), operation.origin);
                }
            }
            next = match &continuation.exit {
                Exit::Jump(target, _) => Some(*target),
                Exit::Call(call)
                    if call.callee.as_var().is_some()
                        && matches!(self.known(call.callee), Known::Procedure) =>
                {
                    gain(None, call.origin);
                    None
                }
                exit => {
                    let Some((target, origin)) = self.decide(exit) else { break };
                    best = Some((conts.len() + 1, Some(0), origin));
                    // The trace may end on entering the target, even if it could not go on from there.
                    if conts.contains(&target)
                        || !self.may_enter(position, self.graph.position(target))
                        || conts.len() == MAX_CONTS
                    {
                        conts.push(target);
                        break;
                    }
                    Some(target)
                }
            };
        }
        let (length, end, origin) = best?;
        conts.truncate(length);
        let copied = |(at, &cont): (usize, &Cont)| {
            let count = if at + 1 == length { end.unwrap_or(usize::MAX) } else { usize::MAX };
            program[cont]
                .parameters
                .iter()
                .copied()
                .chain(program[cont].lets().take(count).map(|(var, _)| var))
        };
        let can_be_copied =
            conts.len() == length && !conts.iter().enumerate().flat_map(copied).any(self.is_captured);
        can_be_copied.then_some(Trace { from, edge, conts, end, origin })
    }

    /// A way into a loop is not threaded, as that would give the loop a second entry.
    fn may_enter(&self, from: usize, to: usize) -> bool {
        !self.graph.is_loop_header(to) || from >= to
    }

    /// Goes along an edge, if it may.
    fn enter(&mut self, from: usize, to: usize) -> bool {
        if !self.may_enter(from, to) {
            return false;
        }
        let is_header = self.graph.is_loop_header(to);
        if let Exit::Jump(target, arguments) = &self.program[self.graph.conts[from]].exit {
            let mut passed: Vec<Known> = arguments.iter().map(|&atom| self.known(atom)).collect();
            // Only data says that a loop is a state machine. A procedure would unroll it for ever.
            let is_data = |known: &Known| matches!(known, Known::Made(..) | Known::Literal(_));
            passed.iter_mut().filter(|known| is_header && !is_data(known)).for_each(|known| *known = UNKNOWN);
            if is_header {
                self.path.clear();
            }
            self.path.extend(self.program[*target].parameters.iter().copied().zip(passed));
        } else if is_header {
            self.path.clear();
        }
        true
    }

    /// Starts a path with the new objects of a continuation, and the tests that lead from there to `target`.
    fn look_back(&mut self, start: usize, mut target: Cont) {
        let (program, graph) = (self.program, self.graph);
        self.path.clear();
        let fresh = program[graph.conts[start]]
            .lets()
            .rev()
            .take_while(|(_, operation)| operation.effects().is_silent());
        if program[graph.conts[start]].exit.operation().is_none() {
            self.path.extend(
                fresh
                    .take(MAX_COST)
                    .filter(|(_, it)| it.is_constructor())
                    .map(|(var, made)| (var, Known::Made(made, true))),
            );
        }
        let only_way_in =
            |&to: &usize| if let [from] = graph.predecessors[to][..] { Some(from) } else { None };
        for cont in std::iter::successors(Some(start), only_way_in)
            .take(LOOK_BACK)
            .map(|position| graph.conts[position])
        {
            if let Exit::Branch(test, [yes, no]) = &program[cont].exit
                && let (Some(Inline::Is(wanted)), Some(Atom::Var(var)), true) =
                    (test.inline(), test.arguments.first(), yes != no)
                && let Known::Typed(known) = self.known((*var).into())
            {
                self.path
                    .insert(*var, Known::Typed(if target == *yes { known & wanted } else { known - wanted }));
            }
            target = cont;
        }
    }

    fn known(&self, atom: Atom) -> Known<'a> {
        atom.as_var().and_then(|var| self.path.get(&var).copied()).unwrap_or_else(|| self.always(atom))
    }

    /// What holds of an atom on every path, and in every turn of a loop.
    fn always(&self, atom: Atom) -> Known<'a> {
        match atom {
            Atom::Var(var) => {
                self.definitions.get(&var).map_or(UNKNOWN, |operation| self.defined_by(operation))
            }
            Atom::Fun(_) => Known::Procedure,
            Atom::Literal(literal) => match self.program.literals[literal] {
                Datum::Primitive(_) => Known::Procedure,
                Datum::Held(_) => UNKNOWN,
                _ => Known::Literal(literal),
            },
        }
    }

    fn defined_by(&self, operation: &'a Operation) -> Known<'a> {
        if operation.is_constructor() {
            Known::Made(operation, false)
        } else {
            Known::Typed(operation.result_type())
        }
    }

    fn type_of(&self, known: Known) -> Type {
        match known {
            Known::Typed(known) => known,
            Known::Literal(literal) => self.program.literals[literal].type_of(),
            Known::Procedure => Type::PROCEDURE,
            Known::Made(made, _) => made.made_type(),
        }
    }

    /// The result of an operation that cannot fail here, and that shrinking will fold.
    fn fold(&self, operation: &Operation) -> Option<Known<'a>> {
        let (first, truth) = (self.known(*operation.arguments.first()?), |truth| {
            Some(Known::Literal(Literal::boolean(truth)))
        });
        let (known, part) = (self.type_of(first), |made: &Operation, is_fresh: bool, position: usize| {
            (is_fresh || (self.is_frozen)(made, position)).then(|| self.always(made.arguments[position]))
        });
        match (operation.inline()?, first) {
            (Inline::Values, _) if operation.arguments.len() == 1 => Some(first),
            (Inline::Is(wanted), _) if known.within(wanted) || !known.overlaps(wanted) => {
                truth(known.overlaps(wanted))
            }
            (Inline::Eq | Inline::Eqv | Inline::Equal, _) => {
                match (first, self.known(operation.arguments[1])) {
                    (Known::Literal(a), Known::Literal(b))
                        if self.program.literals[a].immediate().is_some() =>
                    {
                        truth(a == b)
                    }
                    (_, second) if !known.overlaps(self.type_of(second)) => truth(false),
                    _ => None,
                }
            }
            (Inline::IsRecord, _)
                if !known.overlaps(Type::RECORD)
                    && self.type_of(self.known(operation.arguments[1])) == Type::RECORD_TYPE =>
            {
                truth(false)
            }
            (Inline::Path(letters), _) => letters.bytes().rev().try_fold(first, |pair, letter| match pair {
                Known::Made(made, is_fresh) if made.inline() == Some(Inline::Cons) => {
                    part(made, is_fresh, usize::from(letter == b'd'))
                }
                _ => None,
            }),
            // A variable may have been bound anew since the object was made, so only constant types compare.
            (_, Known::Made(made, is_fresh))
                if made.record_type().is_none_or(|it| it.as_literal().is_some()) =>
            {
                match self.program.inspect(made, operation)? {
                    Inspection::Part(position) => part(made, is_fresh, position),
                    Inspection::Answer(Datum::Boolean(answer)) => truth(answer),
                    Inspection::Answer(datum) => Some(Known::Typed(datum.type_of())),
                }
            }
            _ => None,
        }
    }

    /// Where a branch or a switch goes, if that is settled.
    fn decide(&self, exit: &Exit) -> Option<(Cont, Origin)> {
        match exit {
            Exit::Branch(test, [yes, no]) => {
                let result = self.type_of(self.fold(test)?);
                (result == Type::FALSE || !result.overlaps(Type::FALSE))
                    .then_some((if result == Type::FALSE { *no } else { *yes }, test.origin))
            }
            Exit::Switch(switch) => {
                let target = match self.known(switch.key) {
                    Known::Literal(key) => switch.arms.iter().find(|arm| arm.0 == key).map(|arm| arm.1),
                    Known::Made(..) | Known::Procedure => None,
                    Known::Typed(_) => return None,
                };
                Some((target.unwrap_or(switch.otherwise), switch.origin))
            }
            _ => None,
        }
    }
}
