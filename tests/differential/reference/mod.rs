//! A reference evaluator: a CEK machine for the Scheme that the grammar generates, with no optimization
//! and none of the compiler's code but its numbers.
//!
//! It does not know the wording of errors. Of a line that has one, it predicts the start.

mod primitives;
mod syntax;
mod value;

use std::sync::LazyLock;

use thence_runtime::Symbol;

use crate::sexp::{Sexp, read_file};
use syntax::{Analyzer, Clause, Expression};
use value::{Store, Value};

/// Stands in the output for the rest of its line.
const ANYTHING: char = '…';
/// A run is given up if it shifts so many frames.
const MAX_CONTEXT: usize = 200;

#[derive(Default)]
pub struct Prediction {
    pub output: String,
    pub ends_in_error: bool,
    pub steps: usize,
}

/// Whether a line of output is the predicted one.
pub fn fits(predicted: &str, line: &str) -> bool {
    predicted.split_once(ANYTHING).map_or(line == predicted, |(start, _)| line.starts_with(start))
}

enum Fault {
    /// The program raises an error.
    Error,
    /// Nothing catches what it raised.
    Uncaught,
    /// What it does is unspecified, too large, or beyond this evaluator.
    GiveUp,
}

/// The library, and the definitions that many programs start with. They are analyzed only once.
pub struct Prelude {
    analyzer: Analyzer,
    code: Expression,
}

impl Prelude {
    pub fn new(definitions: &[Sexp]) -> Prelude {
        let mut analyzer = Analyzer::default();
        primitives::names().for_each(|name| _ = analyzer.define(Symbol::new(name)));
        let code =
            analyzer.top_level(&[&LIBRARY[..], definitions].concat()).expect("the prelude is well formed");
        analyzer.seal();
        Prelude { analyzer, code }
    }

    pub fn evaluator(&self) -> Evaluator<'_> {
        let mut machine = Machine { frames: vec![(Frame::Halt, 0)], ..Machine::default() };
        machine.slots.extend(primitives::names().map(Value::Primitive));
        machine.raise = self.analyzer.slot_of(Symbol::new("raise"));
        assert!(machine.run(&self.code, self.analyzer.slots(), usize::MAX).is_ok(), "the prelude runs");
        Evaluator { analyzer: &self.analyzer, machine }
    }
}

static LIBRARY: LazyLock<Vec<Sexp>> = LazyLock::new(|| read_file("reference/library.scm"));

/// A machine that has run a prelude.
pub struct Evaluator<'a> {
    analyzer: &'a Analyzer,
    machine: Machine<'a>,
}

impl Evaluator<'_> {
    /// What a program does, unless it is malformed, takes too many steps, or does something unspecified.
    pub fn predict(&self, program: &[Sexp], steps: usize) -> Option<Prediction> {
        let mut analyzer = self.analyzer.clone();
        let program = analyzer.top_level(program).filter(|_| analyzer.defines_all_it_mentions())?;
        let mut machine = self.machine.clone();
        let ends_in_error = match machine.run(&program, analyzer.slots(), steps) {
            Ok(()) => false,
            Err(Fault::GiveUp) => return None,
            Err(_) => true,
        };
        Some(Prediction { output: machine.store.output, ends_in_error, steps: machine.steps })
    }
}

/// An index among the machine's bindings.
type Environment = usize;

#[derive(Clone)]
enum Frame<'a> {
    Halt,
    /// The bottom of a delimited context, with the winders that were in force there.
    Prompt(Value),
    Set(&'a Expression, Environment),
    If(&'a [Expression; 3], Environment),
    Sequence(&'a [Expression], Environment),
    /// The values so far, and the operands after the one being evaluated.
    Call(Vec<Value>, &'a [Expression], Environment),
}

enum State<'a> {
    Evaluate(&'a Expression, Environment),
    Return(Value),
    Apply(Value, Vec<Value>),
    Done,
}

/// Frames and bindings are linked by index and never freed, so a continuation or an environment is a number.
#[derive(Clone, Default)]
struct Machine<'a> {
    store: Store,
    /// The globals, and the literals that have been evaluated.
    slots: Vec<Value>,
    /// The slot of `raise`.
    raise: usize,
    bindings: Vec<(Value, Environment)>,
    closures: Vec<(&'a [Clause], Environment)>,
    frames: Vec<(Frame<'a>, usize)>,
    continuation: usize,
    /// The frames that `call/cc` has captured.
    captured: Vec<usize>,
    /// How many the latest run took.
    steps: usize,
}

impl<'a> Machine<'a> {
    fn run(&mut self, program: &'a Expression, slots: usize, steps: usize) -> Result<(), Fault> {
        self.slots.resize(slots, Value::Undefined);
        let mut state = State::Evaluate(program, 0);
        for step in 0..steps {
            self.steps = step;
            state = match state {
                State::Evaluate(expression, environment) => self.evaluate(expression, environment)?,
                State::Return(value) => self.resume(value),
                State::Apply(procedure, arguments) => self.apply(procedure, arguments)?,
                State::Done => return Ok(()),
            };
        }
        Err(Fault::GiveUp)
    }

    fn push(&mut self, frame: Frame<'a>, first: &'a Expression, environment: Environment) -> State<'a> {
        self.link(frame);
        State::Evaluate(first, environment)
    }

    fn link(&mut self, frame: Frame<'a>) {
        self.frames.push((frame, self.continuation));
        self.continuation = self.frames.len() - 1;
    }

    /// The frames from this one down to the nearest prompt, then that prompt and its winders.
    fn context(&self, mut frame: usize) -> Result<(Vec<usize>, usize, Value), Fault> {
        let mut frames = Vec::new();
        while frames.len() < MAX_CONTEXT {
            match &self.frames[frame] {
                (Frame::Prompt(winders), _) => return Ok((frames, frame, winders.clone())),
                (Frame::Halt, _) => break,
                &(_, next) => frames.push(std::mem::replace(&mut frame, next)),
            }
        }
        Err(Fault::GiveUp)
    }

    fn fail(&mut self, start: &str) -> State<'a> {
        State::Apply(self.slots[self.raise].clone(), vec![self.store.error(Symbol::new(start))])
    }

    fn place(&mut self, variable: &Expression, environment: Environment) -> &mut Value {
        match *variable {
            Expression::Global(slot) | Expression::Quote(slot, _) => &mut self.slots[slot],
            Expression::Local(depth) => {
                let binding = (0..depth).fold(environment, |binding, _| self.bindings[binding].1);
                &mut self.bindings[binding].0
            }
            _ => unreachable!("only variables have places"),
        }
    }

    fn evaluate(&mut self, expression: &'a Expression, environment: Environment) -> Result<State<'a>, Fault> {
        Ok(match expression {
            &Expression::Quote(slot, ref datum) => {
                if self.slots[slot] == Value::Undefined {
                    self.slots[slot] = self.store.literal(datum)?;
                }
                State::Return(self.slots[slot].clone())
            }
            Expression::Local(_) | Expression::Global(_) => match self.place(expression, environment).clone()
            {
                Value::Undefined => self.fail(""),
                value => State::Return(value),
            },
            Expression::Set(parts) => self.push(Frame::Set(&parts[0], environment), &parts[1], environment),
            Expression::If(parts) => self.push(Frame::If(parts, environment), &parts[0], environment),
            Expression::Lambda(clauses) => {
                self.closures.push((clauses, environment));
                State::Return(Value::Closure(self.closures.len() - 1))
            }
            Expression::Sequence(parts) => self.sequence(parts, environment),
            Expression::Call(parts) => self.operands(Vec::with_capacity(parts.len()), parts, environment),
        })
    }

    fn sequence(&mut self, parts: &'a [Expression], environment: Environment) -> State<'a> {
        match parts {
            [] => State::Return(Value::Unspecified),
            [last] => State::Evaluate(last, environment),
            [first, rest @ ..] => self.push(Frame::Sequence(rest, environment), first, environment),
        }
    }

    fn operands(
        &mut self,
        mut values: Vec<Value>,
        mut parts: &'a [Expression],
        environment: Environment,
    ) -> State<'a> {
        // An operand that already has a value needs no frame.
        while let [first @ (Expression::Local(_) | Expression::Global(_) | Expression::Quote(..)), rest @ ..] =
            parts
            && let value = self.place(first, environment)
            && !matches!(value, Value::Undefined)
        {
            values.push(value.clone());
            parts = rest;
        }
        match parts {
            [] => State::Apply(values.remove(0), values),
            [first, rest @ ..] => self.push(Frame::Call(values, rest, environment), first, environment),
        }
    }

    fn resume(&mut self, value: Value) -> State<'a> {
        let frame;
        (frame, self.continuation) = self.frames[self.continuation].clone();
        match frame {
            Frame::Halt => State::Done,
            Frame::Prompt(_) => State::Return(value),
            Frame::Set(variable, environment) => {
                *self.place(variable, environment) = value;
                State::Return(Value::Unspecified)
            }
            Frame::If([_, then, otherwise], environment) => {
                State::Evaluate(if value == Value::Boolean(false) { otherwise } else { then }, environment)
            }
            Frame::Sequence(rest, environment) => self.sequence(rest, environment),
            Frame::Call(mut values, rest, environment) => {
                values.push(value);
                self.operands(values, rest, environment)
            }
        }
    }

    fn apply(&mut self, procedure: Value, mut arguments: Vec<Value>) -> Result<State<'a>, Fault> {
        Ok(match (procedure, &arguments[..]) {
            (Value::Closure(index), _) => self.enter(index, arguments),
            (Value::Continuation(frame), [value]) => {
                self.continuation = frame;
                State::Return(value.clone())
            }
            (Value::Primitive("%uncaught"), _) => return Err(Fault::Uncaught),
            (Value::Primitive("%give-up"), _) => return Err(Fault::GiveUp),
            (Value::Primitive("%call/cc"), [receiver]) => {
                self.captured.push(self.continuation);
                State::Apply(receiver.clone(), vec![Value::Continuation(self.continuation)])
            }
            (Value::Primitive("%prompt"), [winders, thunk]) => {
                self.link(Frame::Prompt(winders.clone()));
                State::Apply(thunk.clone(), Vec::new())
            }
            (Value::Primitive("%take-context"), [receiver]) => {
                let top = Value::Continuation(self.continuation);
                let (frames, prompt, winders) = self.context(self.continuation)?;
                // Where such a continuation goes once its frame has moved is for Thence to define.
                if frames.iter().chain([&prompt]).any(|frame| self.captured.contains(frame)) {
                    return Err(Fault::GiveUp);
                }
                self.continuation = prompt;
                State::Apply(receiver.clone(), vec![top, winders])
            }
            (Value::Primitive("%add-context"), [Value::Continuation(top), value]) => {
                for frame in self.context(*top)?.0.into_iter().rev() {
                    self.link(self.frames[frame].0.clone());
                }
                State::Return(value.clone())
            }
            (Value::Primitive("apply"), [_, .., last]) => match self.store.items(last) {
                Ok(spread) => {
                    arguments.splice(arguments.len() - 1.., spread);
                    State::Apply(arguments.remove(0), arguments)
                }
                Err(Fault::Error) => self.fail(""),
                Err(fault) => return Err(fault),
            },
            (Value::Primitive(name), _) => match primitives::apply(&mut self.store, name, &arguments) {
                Err(Fault::Error) => self.fail(name),
                outcome => State::Return(outcome?),
            },
            _ => self.fail("expected a procedure"),
        })
    }

    fn enter(&mut self, closure: usize, mut arguments: Vec<Value>) -> State<'a> {
        let (clauses, mut environment) = self.closures[closure];
        let count = arguments.len();
        let accepts = |clause: &&Clause| count == clause.required || (clause.rest && count > clause.required);
        let Some(clause) = clauses.iter().find(accepts) else { return self.fail("") };
        if clause.rest {
            let rest = arguments.split_off(clause.required);
            arguments.push(self.store.list(&rest, Value::Null));
        }
        for argument in arguments {
            self.bindings.push((argument, environment));
            environment = self.bindings.len() - 1;
        }
        State::Evaluate(&clause.body, environment)
    }
}
