//! Writes the fused loop. It assigns the parameters of the stages as variables, for the caller to repair.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::analysis::makers::{Step, step};
use thence_cps::*;
use thence_runtime::primitive::Inline;
use thence_runtime::{Datum, Literal, Primitive};

use super::stages::{Input, Pipeline, Sink, Stage, conts_from};
use crate::edit::guards::guard;
use crate::edit::{Copier, copy_of, cut, duplicate};

/// No stack holds so many frames, so the pipeline as written could not have made more elements.
const MAX_ELEMENTS: i64 = 1 << 28;
const NULL: Atom = Atom::Literal(Literal::NULL);

/// Where a stage sends its elements.
#[derive(Clone, Copy)]
struct Outlet {
    /// Takes an element.
    next: Cont,
    end: Cont,
}

struct Weaver<'a> {
    program: &'a mut Program,
    twice: &'a mut FxHashSet<Var>,
    /// Starts the pipeline as it was written.
    back: Cont,
    /// Asks the first stage for its next element.
    more: Cont,
    /// Runs once, before the loop.
    setup: Cont,
}

pub fn weave(program: &mut Program, pipeline: &Pipeline, twice: &mut FxHashSet<Var>) {
    twice.extend(pipeline.rebound(program));
    let [setup, more] = [(); 2].map(|()| program.continuation([], Exit::Unreachable));
    let exit = std::mem::replace(&mut program[pipeline.start].exit, Exit::jump(setup, []));
    let back = program.conts.push(Continuation { exit, cold: true, ..Continuation::default() });
    let mut weaver = Weaver { program, twice, back, more, setup };

    // What the later stages are given beside their lists comes first.
    for &(cont, count) in &pipeline.between {
        let statements = weaver.program[cont].body[..count].to_vec();
        for statement in statements {
            if let Statement::Let(var, operation) = statement {
                weaver.setup = guard(weaver.program, weaver.setup, &operation, back);
                weaver.program[weaver.setup].body.push(Statement::Let(var, operation));
            }
        }
    }
    // Then each stage, from the last, since it must know where its elements go.
    let sink = weaver.sink(pipeline);
    let first = pipeline.stages.iter().rfold(sink, |outlet, stage| weaver.stage(stage, outlet));

    let [zero, one, limit] = [0, 1, MAX_ELEMENTS].map(|n| weaver.program.literal(Datum::Fixnum(n)));
    let count = weaver.state(zero);
    let sum = weaver.program.append(more, Operation::builtin("+", [count.into(), one], Origin::NOWHERE));
    weaver.assign(more, &[(count, sum)]);
    weaver.program[more].exit =
        Exit::Branch(Operation::builtin("<", [count.into(), limit], Origin::NOWHERE), [first.next, back]);
    weaver.program[weaver.setup].exit = Exit::jump(more, []);
}

impl Weaver<'_> {
    /// A variable that goes round the loop.
    fn state(&mut self, initial: Atom) -> Var {
        let var = self.program.temporary();
        self.assign(self.setup, &[(var, initial)]);
        var
    }

    /// Ends the statements of a continuation with assignments that are made all at once.
    fn assign(&mut self, cont: Cont, pairs: &[(Var, Atom)]) {
        let values: Vec<Atom> = pairs
            .iter()
            .map(|&(_, value)| self.program.append(cont, copy_of(value, Origin::NOWHERE)))
            .collect();
        for (&(var, _), value) in pairs.iter().zip(values) {
            self.twice.insert(var);
            self.program[cont].body.push(Statement::Let(var, copy_of(value, Origin::NOWHERE)));
        }
    }

    /// Assigns all parameters but the list.
    fn pass(&mut self, cont: Cont, parameters: &[Var], arguments: &[Atom], input: Option<Input>) {
        let pairs = parameters.iter().copied().zip(arguments.iter().copied()).enumerate();
        let kept: Vec<(Var, Atom)> =
            pairs.filter(|(at, _)| input.is_none_or(|input| input.position != *at)).map(|it| it.1).collect();
        self.assign(cont, &kept);
    }

    /// Returns where the stage before it sends its elements. For the first stage, `next` is where it starts.
    fn stage(&mut self, Stage { fun, call, input }: &Stage, outlet: Outlet) -> Outlet {
        let entry = self.program[*fun].clauses[0].entry;
        let originals = conts_from(self.program, input.map_or(entry, |input| input.on_pair));
        let mut copier = Copier::default();
        let parameters: Vec<Var> =
            self.program[entry].parameters.clone().into_iter().map(|var| self.program.copy_of(var)).collect();
        copier.atoms.extend(
            self.program[entry]
                .parameters
                .iter()
                .zip(&parameters)
                .map(|(&old, &new)| (Atom::Var(old), Atom::Var(new))),
        );
        copier.continuations(self.program, &originals);
        self.pass(self.setup, &parameters, &call.arguments, *input);

        let copies: Vec<Cont> = originals.iter().map(|cont| copier.conts[cont]).collect();
        for (&original, &copy) in originals.iter().zip(&copies) {
            let mut continuation = std::mem::take(&mut self.program[copy]);
            continuation
                .for_each_origin_mut(|origin| *origin = self.program.origins.inlined(*origin, call.origin));
            self.program[copy] = continuation;
            let renamed = |atoms: &[Atom]| -> Atoms { atoms.iter().map(|&atom| copier.atom(atom)).collect() };
            let (exit, arguments) = match step(self.program, *fun, original) {
                Some(Step::Done) => (Exit::jump(outlet.end, []), Atoms::new()),
                Some(Step::Skip(arguments)) => (Exit::jump(self.more, []), renamed(arguments)),
                Some(Step::Yield(element, arguments)) => {
                    let arguments = renamed(arguments);
                    (
                        Exit::jump(
                            outlet.next,
                            [self.program.append(copy, copy_of(copier.atom(element), Origin::NOWHERE))],
                        ),
                        arguments,
                    )
                }
                _ => continue,
            };
            self.pass(copy, &parameters, &arguments, *input);
            self.program[copy].exit = exit;
        }
        self.program[copies[0]].parameters.clear();
        let next = input.map_or(copies[0], |input| self.feed(parameters[input.position], &copies));
        Outlet { next, end: outlet.end }
    }

    /// Makes the code of a turn take an element in place of a list, and go back in place of failing. Returns the
    /// continuation that takes the element.
    fn feed(&mut self, list: Var, turn: &[Cont]) -> Cont {
        let element = self.program.temporary();
        let on_element = |operation: &mut Operation| {
            if let (Some(Inline::Path(letters)), true) =
                (operation.inline(), operation.arguments.first() == Some(&list.into()))
            {
                *operation =
                    match (letters, Primitive::named(&format!("c{}r", &letters[..letters.len() - 1]))) {
                        ("d", _) => copy_of(NULL, operation.origin),
                        (_, Some(shorter)) => {
                            Operation::new(Op::Primitive(shorter), [element.into()], operation.origin)
                        }
                        (_, None) => copy_of(element.into(), operation.origin),
                    };
            }
        };
        for &cont in turn {
            self.program[cont].operations_mut().for_each(on_element);
            let (body, exit) =
                (std::mem::take(&mut self.program[cont].body), std::mem::take(&mut self.program[cont].exit));
            if let Exit::Stop(_) = exit {
                self.program[cont].exit = Exit::jump(self.back, []);
                continue;
            }
            let mut here = cont;
            for statement in body {
                if let Statement::Let(_, operation) = &statement {
                    here = guard(self.program, here, operation, self.back);
                }
                self.program[here].body.push(statement);
            }
            here = exit.operation().map_or(here, |test| guard(self.program, here, test, self.back));
            self.program[here].exit = exit;
        }
        self.program.continuation([element], Exit::jump(turn[0], []))
    }

    fn sink(&mut self, pipeline: &Pipeline) -> Outlet {
        match &pipeline.sink {
            Sink::Loop { header, arguments, input, turn } => {
                let parameters = self.program[*header].parameters.clone();
                self.pass(self.setup, &parameters, arguments, Some(*input));
                let copies: FxHashMap<Cont, Cont> = duplicate(self.program, turn, *header);
                let copies: Vec<Cont> = turn.iter().map(|cont| copies[cont]).collect();
                for &copy in &copies {
                    if let Exit::Jump(target, arguments) = self.program[copy].exit.clone()
                        && target == *header
                    {
                        self.pass(copy, &parameters, &arguments, Some(*input));
                        self.program[copy].exit = Exit::jump(self.more, []);
                    }
                }
                let end = self.program.continuation([], Exit::jump(input.on_null, []));
                self.assign(end, &[(parameters[input.position], NULL)]);
                Outlet { next: self.feed(parameters[input.position], &copies), end }
            }
            Sink::Length(length) => {
                let &(cont, count) = pipeline.between.last().expect("a stage returns somewhere");
                let end = cut(self.program, cont, count + 1);
                let [zero, one] = [0, 1].map(|n| self.program.literal(Datum::Fixnum(n)));
                self.assign(self.setup, &[(*length, zero)]);
                let element = self.program.temporary();
                let next = self.program.continuation([element], Exit::jump(self.more, []));
                let sum = self
                    .program
                    .append(next, Operation::builtin("+", [(*length).into(), one], Origin::NOWHERE));
                self.assign(next, &[(*length, sum)]);
                Outlet { next, end }
            }
            Sink::Fold { operation, call } => self.fold(*operation, call),
        }
    }

    /// The result so far is `#f` until there is an element. What to do with none is left to the original.
    fn fold(&mut self, primitive: Primitive, call: &Call) -> Outlet {
        let (result, element) = (self.state(Atom::boolean(false)), self.program.temporary());
        let is_empty = || Operation::builtin("not", [result.into()], Origin::NOWHERE);
        let [first, later] = [vec![element], vec![result, element]].map(|operands| {
            let operation =
                Operation::new(Op::Primitive(primitive), operands.into_iter().map(Atom::Var), call.origin);
            let start = self.program.continuation([], Exit::Unreachable);
            let last = guard(self.program, start, &operation, self.back);
            let value = if let [only] = operation.arguments[..] {
                only
            } else {
                self.program.append(last, operation)
            };
            self.assign(last, &[(result, value)]);
            self.program[last].exit = Exit::jump(self.more, []);
            start
        });
        let done = self.program.continuation([], Exit::jump(call.next, [result.into()]));
        let (next, end) =
            (Exit::Branch(is_empty(), [first, later]), Exit::Branch(is_empty(), [self.back, done]));
        Outlet { next: self.program.continuation([element], next), end: self.program.continuation([], end) }
    }
}
