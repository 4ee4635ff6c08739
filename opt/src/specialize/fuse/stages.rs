//! Recognizes the stages of a pipeline.

use rustc_hash::FxHashSet;
use thence_cps::analysis::calls::{call_at, calls_of};
use thence_cps::analysis::makers::{Step, step};
use thence_cps::*;
use thence_runtime::primitive::Inline;
use thence_runtime::{Datum, Primitive, Type};

use crate::edit::guards::can_be_tried;

const MAX_STAGE_SIZE: u32 = 120;
const MAX_STAGES: usize = 8;

/// The continuations of a list's maker from `start` on, up to its steps, each after those that dominate it.
pub fn conts_from(program: &Program, start: Cont) -> Vec<Cont> {
    let (mut conts, mut next) = (vec![start], 0);
    while let Some(&cont) = conts.get(next) {
        if call_at(program, cont).is_none() {
            program[cont].exit.for_each_target(|to| {
                conts.extend((to != Cont::RETURN && !conts.contains(&to)).then_some(to))
            });
        }
        next += 1;
    }
    conts
}

/// Whether a function makes a list by `cons` and recursion, and does nothing else that could be seen.
pub fn makes_list(program: &Program, census: &Census, fun: Fun) -> bool {
    let uses = census.fun_uses[fun];
    let Some(entry) = program.plain_entry(fun).filter(|_| uses.all > 1 && uses.size <= MAX_STAGE_SIZE) else {
        return false;
    };
    let conts = conts_from(program, entry);
    let is_quiet = |&cont: &Cont| {
        let statements = program[cont]
            .body
            .iter()
            .all(|it| matches!(it, Statement::Let(_, it) if it.effects().is_silent()));
        statements && !matches!(&program[cont].exit, Exit::Branch(test, _) if !test.effects().is_silent())
    };
    let steps: Option<Vec<Step>> = conts.iter().map(|&cont| step(program, fun, cont)).collect();
    steps.is_some_and(|steps| {
        steps.iter().any(|it| matches!(it, Step::Yield(..)))
            && steps.iter().any(|it| matches!(it, Step::Done))
    }) && conts.iter().all(is_quiet)
}

/// How a stage takes its input.
#[derive(Clone, Copy)]
pub struct Input {
    /// Of the parameter that is the list.
    pub position: usize,
    /// Where its first tests lead for a pair, and for the empty list.
    pub on_pair: Cont,
    pub on_null: Cont,
}

pub struct Stage {
    pub fun: Fun,
    pub call: Call,
    /// The first stage has none.
    pub input: Option<Input>,
}

/// What takes the last list.
pub enum Sink {
    /// With the arguments of the jump to it, and the continuations that a turn may pass through.
    Loop { header: Cont, arguments: Atoms, input: Input, turn: Vec<Cont> },
    /// The last statement that is copied is this `length`.
    Length(Var),
    /// `apply` of an operation that folds from the left.
    Fold { operation: Primitive, call: Call },
}

pub struct Pipeline {
    /// The continuation that ends by calling the first stage.
    pub start: Cont,
    pub stages: Vec<Stage>,
    /// The continuations that the stages return to, each with how many of its statements come before the next.
    pub between: Vec<(Cont, usize)>,
    pub sink: Sink,
}

impl Pipeline {
    pub fn at(
        program: &Program,
        census: &Census,
        graph: &Graph,
        makers: &FxHashSet<Fun>,
        start: Cont,
    ) -> Option<Pipeline> {
        let call = call_at(program, start)?;
        let (mut stages, mut between) =
            (vec![Stage { fun: call.callee.as_fun()?, call: call.clone(), input: None }], Vec::new());
        let sink = loop {
            let cont = stages.last()?.call.next;
            let list = *program[cont]
                .parameters
                .first()
                .filter(|&&list| census.cont_uses[cont] == 1 && census.var_uses[list] == 1)?;
            let position = |arguments: &[Atom]| arguments.iter().position(|&atom| atom == list.into());
            let body = &program[cont].body;
            let measures = |it: &Statement| matches!(it, Statement::Let(_, it) if it.inline() == Some(Inline::Length) && it.arguments[0] == list.into());
            let count = body.iter().position(measures).unwrap_or(body.len());
            between.push((cont, count));
            match (body.get(count), &program[cont].exit) {
                (Some(Statement::Let(length, _)), _) => break Sink::Length(*length),
                (_, Exit::Jump(header, arguments)) if *header != Cont::RETURN => {
                    let (input, turn) = turn_of(program, graph, *header, position(arguments)?)?;
                    break Sink::Loop { header: *header, arguments: arguments.clone(), input, turn };
                }
                (_, Exit::Call(call))
                    if call.spread == Some(Spread::List) && call.arguments[..] == [list.into()] =>
                {
                    let Some(&Datum::Primitive(operation)) = program.datum(call.callee) else { return None };
                    matches!(
                        operation.row().inline?,
                        Inline::Add | Inline::Multiply | Inline::Min | Inline::Max
                    )
                    .then_some(())?;
                    break Sink::Fold { operation, call: call.clone() };
                }
                (_, Exit::Call(call)) if stages.len() < MAX_STAGES => {
                    let fun = program.plain_callee(call).filter(|fun| makers.contains(fun))?;
                    stages.push(Stage {
                        fun,
                        call: call.clone(),
                        input: Some(input_of(program, fun, position(&call.arguments)?)?),
                    });
                }
                _ => return None,
            }
        };
        let pipeline = Pipeline { start, stages, between, sink };
        pipeline.can_start_early(program, census).then_some(pipeline)
    }

    /// Whether what comes between the stages can be done before them all, without the functions that it binds.
    fn can_start_early(&self, program: &Program, census: &Census) -> bool {
        let statements = || self.between.iter().flat_map(|&(cont, count)| &program[cont].body[..count]);
        let funs: Vec<Atom> = statements()
            .flat_map(|it| if let Statement::Funs(funs) = it { &funs[..] } else { &[] })
            .map(|&fun| fun.into())
            .collect();
        let mut mentioned: Vec<Atom> = self
            .stages
            .iter()
            .flat_map(|it| program.free_atoms(it.fun).into_iter().chain(it.call.arguments.clone()))
            .collect();
        if let Sink::Loop { arguments, .. } = &self.sink {
            mentioned.extend(arguments);
        }
        let operations = statements()
            .filter_map(|it| if let Statement::Let(_, operation) = it { Some(operation) } else { None });
        mentioned.extend(operations.clone().flat_map(|operation| &operation.arguments));
        let is_stage = |atom: &Atom| {
            let own_calls = |fun: Fun| calls_of(program, census, fun).count() as u32;
            self.stages.iter().any(|stage| {
                *atom == stage.fun.into() && census.fun_uses[stage.fun].all == 1 + own_calls(stage.fun)
            })
        };
        operations.clone().all(|operation| can_be_tried(program, operation))
            && funs.iter().all(|it| is_stage(it) && !mentioned.contains(it))
    }

    /// The continuations of the caller that it copies.
    pub fn conts(&self) -> impl Iterator<Item = Cont> {
        let turn = if let Sink::Loop { turn, .. } = &self.sink { &turn[..] } else { &[] };
        self.between.iter().map(|&(cont, _)| cont).chain(turn.iter().copied())
    }

    /// The variables of the caller that it binds a second time.
    pub fn rebound(&self, program: &Program) -> impl Iterator<Item = Var> {
        let mut vars: Vec<Var> = Vec::new();
        for &(cont, count) in &self.between {
            vars.extend(
                program[cont].body[..count]
                    .iter()
                    .filter_map(|it| if let Statement::Let(var, _) = it { Some(*var) } else { None }),
            );
        }
        match &self.sink {
            Sink::Loop { header, turn, .. } => {
                vars.extend(turn.iter().chain([header]).flat_map(|&cont| program[cont].bound()))
            }
            Sink::Length(var) => vars.push(*var),
            Sink::Fold { .. } => {}
        }
        vars.into_iter()
    }
}

fn uses_of(program: &Program, var: Var, conts: impl Iterator<Item = Cont>) -> usize {
    let mut count = 0;
    conts.for_each(|cont| program[cont].for_each_atom(|atom| count += usize::from(atom == var.into())));
    count
}

/// Where a continuation goes for a list of this type, if it does nothing but test that.
fn after_test(program: &Program, cont: Cont, list: Var, kind: Type) -> Option<Cont> {
    let Continuation { body, exit: Exit::Branch(test, targets), .. } = &program[cont] else { return None };
    let Some(Inline::Is(wanted)) =
        test.inline().filter(|_| body.is_empty() && test.arguments[0] == list.into())
    else {
        return None;
    };
    Some(targets[usize::from(!kind.within(wanted))])
}

fn way(program: &Program, entry: Cont, list: Var, kind: Type) -> impl Iterator<Item = Cont> {
    std::iter::successors(Some(entry), move |&cont| after_test(program, cont, list, kind)).take(4)
}

fn first_tests(program: &Program, entry: Cont, position: usize) -> Option<Input> {
    let [on_pair, on_null] = [Type::PAIR, Type::NULL]
        .map(|kind| way(program, entry, program[entry].parameters[position], kind).last());
    Some(Input { position, on_pair: on_pair?, on_null: on_null? })
        .filter(|input| input.on_pair != input.on_null)
}

/// Whether these continuations use a list only for its first element, and to pass on its rest at each of `turns`.
/// Errors do not count, since they go back.
fn only_walks(program: &Program, list: Var, conts: &[Cont], turns: &[Atom]) -> bool {
    let working = || conts.iter().copied().filter(|&cont| !matches!(program[cont].exit, Exit::Stop(_)));
    let loads = working()
        .flat_map(|cont| program[cont].lets())
        .filter(|(_, it)| it.arguments.first() == Some(&list.into()));
    let rests: Vec<Var> =
        loads.filter(|(_, it)| it.inline() == Some(Inline::Path("d"))).map(|(var, _)| var).collect();
    let operations = || working().flat_map(|cont| program[cont].operations());
    let firsts = operations().filter(|it| matches!(it.inline(), Some(Inline::Path(path)) if path.ends_with('a') && it.arguments[0] == list.into()));
    uses_of(program, list, working()) == rests.len() + firsts.count()
        && turns.iter().all(|atom| atom.as_var().is_some_and(|var| rests.contains(&var)))
        && rests.iter().map(|&rest| uses_of(program, rest, working())).sum::<usize>() == turns.len()
        && operations().all(|operation| can_be_tried(program, operation))
}

/// How a function that makes a list takes another, if it goes down the whole of that.
fn input_of(program: &Program, fun: Fun, position: usize) -> Option<Input> {
    let entry = program[fun].clauses[0].entry;
    let input = first_tests(program, entry, position)?;
    let (conts, mut turns) = (conts_from(program, input.on_pair), Vec::new());
    for &cont in &conts {
        match step(program, fun, cont)? {
            Step::Done => return None,
            Step::Skip(arguments) | Step::Yield(_, arguments) => turns.push(arguments[position]),
            Step::Within => {}
        }
    }
    let ends =
        program[input.on_null].body.is_empty() && matches!(step(program, fun, input.on_null)?, Step::Done);
    let is_finite = !Graph::of(program, entry).in_loops().contains(&true);
    (ends && is_finite && only_walks(program, program[entry].parameters[position], &conts, &turns))
        .then_some(input)
}

/// How a loop takes a list, and the continuations of a turn, if it goes down the whole of that.
fn turn_of(program: &Program, graph: &Graph, header: Cont, position: usize) -> Option<(Input, Vec<Cont>)> {
    let input = first_tests(program, header, position)?;
    let (mut turn, mut turns, mut next) = (vec![input.on_pair], Vec::new(), 0);
    while let Some(&cont) = turn.get(next) {
        let is_plain = cont != Cont::RETURN
            && !graph.is_loop_header(graph.position(cont))
            && program[cont].funs().next().is_none();
        match &program[cont].exit {
            _ if !is_plain || turn.len() > MAX_STAGE_SIZE as usize || cont == input.on_null => return None,
            Exit::Call(_) => return None,
            Exit::Jump(target, arguments) if *target == header => turns.push(arguments[position]),
            exit => exit.for_each_target(|to| turn.extend((!turn.contains(&to)).then_some(to))),
        }
        next += 1;
    }
    (!turns.is_empty() && only_walks(program, program[header].parameters[position], &turn, &turns))
        .then_some((input, turn))
}
