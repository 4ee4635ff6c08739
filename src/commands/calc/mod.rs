//! `thence calc`: the papers' calculi, on terms given on the command line.
//!
//! ~~~text
//! $ thence calc cps --notation paper 'f (g a)'
//! g (f k) a
//! ~~~

mod failure;
mod input;
mod options;

use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;

use thence_calculus::cps::{self, Program};
use thence_calculus::equiv::{self, Direction, Verdict};
use thence_calculus::{Rule, Run, Step, Stop, Term, Theory, control, delimited, lambda, source, syntax};
use thence_runtime::os::Standard;

use super::output;
use failure::Failure;
use input::{Input, STANDARD_INPUT};
use options::{Calculus, Equiv, Machine, Notation, Operation, Steps, Transform};

/// Each walk over a deep term would otherwise map new stack and pay for its pages again. Only the pages that
/// are used cost anything, and a deeper term still gets more.
const STACK_BYTES: usize = 128 << 20;

#[derive(clap::Args)]
pub struct Calc {
    /// How to print terms; either notation is always read
    #[arg(long, global = true, value_enum, default_value_t = Notation::Sexp)]
    notation: Notation,
    #[command(subcommand)]
    operation: Operation,
}

impl Calc {
    pub fn run(self) -> output::Step {
        let notation = match self.notation {
            Notation::Sexp => syntax::Notation::Sexp,
            Notation::Paper => syntax::Notation::Paper,
        };
        let mut out = Output { stream: BufWriter::new(Standard::OUTPUT), notation };
        let result = stacker::grow(STACK_BYTES, || perform(self.operation, &mut out));
        let flushed = out.stream.flush().map_err(Failure::Output);
        result.and(flushed).map_err(Failure::report)
    }
}

fn perform(operation: Operation, out: &mut Output) -> Result<(), Failure> {
    let read = |argument: String| Input::read(&argument, "<term>");
    let result = match operation {
        Operation::Cps { transform, term } => convert(&read(term)?, transform)?,
        Operation::Uncps { term } => match Cps::read(&read(term)?)? {
            Cps::Pure(program) => cps::uncps(&program),
            Cps::WithControl(program) => delimited::uncps(&program),
        },
        Operation::Reduce { calculus, rules, steps, term } => {
            reduce(&read(term)?, calculus, rules.theory(), &steps, out)?
        }
        Operation::Eval { machine, steps, term } => eval(&read(term)?, machine, &steps, out)?,
        Operation::Equiv(options) => return compare(&options, out),
    };
    Ok(out.line("", &result)?)
}

enum Cps {
    Pure(Program),
    WithControl(delimited::Program),
}

impl Cps {
    /// The 1992 language is a part of the other, and has an inverse and rules of its own.
    fn read(input: &Input) -> Result<Cps, Failure> {
        match Program::from_term(input.term()) {
            Ok(program) => Ok(Cps::Pure(program)),
            Err(_) => input.apply(delimited::Program::from_term).map(Cps::WithControl),
        }
    }
}

fn convert(input: &Input, transform: Transform) -> Result<Term, Failure> {
    Ok(match transform {
        Transform::Compact if input.term().is_pure() => input.apply(cps::compact)?.term().clone(),
        Transform::Compact => input.apply(delimited::convert)?.term().clone(),
        Transform::Meta => input.apply(delimited::convert)?.with_metacontinuation(),
        Transform::TwoPass => input.apply(cps::two_pass)?.term().clone(),
        Transform::Fischer => input.apply(cps::fischer)?,
        Transform::Control => control::translate(input.term()),
    })
}

fn reduce(
    input: &Input,
    calculus: Calculus,
    theory: Theory,
    steps: &Steps,
    out: &mut Output,
) -> Result<Term, Failure> {
    let term = input.term();
    match calculus {
        Calculus::Source if term.is_pure() => {
            out.follow(term, steps, |run| source::normalize(term, theory, run))
        }
        Calculus::Source => out.follow(term, steps, |run| delimited::normalize(term, theory, run)),
        Calculus::Cps => match Cps::read(input)? {
            Cps::Pure(program) => out.follow(program.term(), steps, |run| {
                Ok(cps::normalize(&program, theory, run)?.term().clone())
            }),
            Cps::WithControl(program) => {
                out.follow(&program.with_metacontinuation(), steps, |run| program.normalize(theory, run))
            }
        },
        Calculus::Control => out.follow(term, steps, |run| control::normalize(term, run)),
    }
}

fn eval(input: &Input, machine: Machine, steps: &Steps, out: &mut Output) -> Result<Term, Failure> {
    input.apply(Term::require_closed)?;
    let evaluate = match machine {
        Machine::Standard => control::eval,
        Machine::Contexts => control::eval_with_contexts,
        Machine::ByName => lambda::eval_by_name,
    };
    out.follow(input.term(), steps, |run| evaluate(input.term(), run))
}

fn compare(options: &Equiv, out: &mut Output) -> Result<(), Failure> {
    if options.term == STANDARD_INPUT && options.other == STANDARD_INPUT {
        return Err(Failure::WrongCall("only one of the terms can come from standard input".into()));
    }
    let (first, second) = (Input::read(&options.term, "<term>")?, Input::read(&options.other, "<other>")?);
    let (term, other, theory) = (first.term(), second.term(), options.rules.theory());
    if !options.proof {
        return out.verdict(equiv::decide(term, other, theory, options.fuel));
    }
    let proof = match equiv::prove(term, other, theory, options.fuel) {
        Ok(proof) => proof,
        Err(verdict) => return out.verdict(verdict),
    };
    proof.check().map_err(Failure::Refuted)?;
    out.verdict(Verdict::Equal)?;
    out.start(proof.start())?;
    Ok(proof.links().try_for_each(|link| out.step(link.direction, link.rule, &link.term))?)
}

struct Output {
    stream: BufWriter<Standard>,
    notation: syntax::Notation,
}

impl Output {
    fn line(&mut self, margin: &str, term: &Term) -> io::Result<()> {
        writeln!(self.stream, "{margin}{}", term.display(self.notation))
    }

    fn verdict(&mut self, verdict: Verdict) -> Result<(), Failure> {
        Ok(writeln!(self.stream, "{verdict}")?)
    }

    /// The first term of a chain, in line with those that follow.
    fn start(&mut self, term: &Term) -> io::Result<()> {
        self.line(&margin("", ""), term)
    }

    fn step(&mut self, direction: Direction, rule: Rule, term: &Term) -> io::Result<()> {
        let arrow = if direction == Direction::Forward { "->" } else { "<-" };
        self.line(&margin(arrow, rule.name()), term)
    }

    /// Runs `strategy` from `start`, and prints the way it takes if a trace was asked for.
    fn follow(
        &mut self,
        start: &Term,
        steps: &Steps,
        strategy: impl FnOnce(Run) -> Result<Term, Stop>,
    ) -> Result<Term, Failure> {
        let stopped = |why| Failure::Stopped { why, fuel: steps.fuel() };
        if !steps.trace {
            return strategy(Run::new(steps.fuel())).map_err(stopped);
        }
        self.start(start)?;
        let mut written = Ok(());
        let mut print = |step: &Step| {
            written = self.step(step.direction, step.rule, &step.term());
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let result = strategy(Run::new(steps.fuel()).observed_by(&mut print));
        written?;
        result.map_err(stopped)
    }
}

fn margin(arrow: &str, rule: &str) -> String {
    format!("{arrow:2} {rule:10} ")
}
