//! The ways to run a program, each of which must agree with the reference and with `-O0`.

use std::process::Command;

use crate::reference::Prediction;
use crate::sexp::Sexp;
use crate::support::{Outcome, THENCE, execute, setting};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Leg {
    Run(&'static [&'static str]),
    /// Optimizes, prints the result as Scheme, and runs that.
    RoundTrip,
}

const BASELINE: Leg = Leg::Run(&["-O0"]);
pub const LEGS: &[Leg] =
    &[Leg::Run(&["-O2"]), Leg::Run(&["-O1"]), Leg::Run(&["-O2", "--gc-stress"]), Leg::RoundTrip];

pub struct Difference {
    pub leg: Leg,
    /// The exit status, which tells a wrong answer from a crash.
    pub status: Option<i32>,
    pub account: String,
}

pub fn source(program: &[Sexp]) -> String {
    let imports = "(import (scheme base) (scheme case-lambda) (scheme inexact) (scheme write) (srfi 151))\n";
    program.iter().fold(imports.to_owned(), |text, form| format!("{text}{form}\n"))
}

/// A wrongly compiled loop may run or print for ever, so time and output are limited.
fn thence(arguments: &[&str], source: &str) -> Outcome {
    let script =
        r#"ulimit -t 10; set -o pipefail; "$@" --max-heap 256M --max-stack 16M - | head -c 20000000"#;
    let binary = setting("THENCE", THENCE.to_owned());
    execute(Command::new("bash").args(["-c", script, "bash", &binary]).args(arguments), source)
}

impl Leg {
    fn run(self, source: &str) -> Outcome {
        match self {
            Leg::Run(options) => thence(options, source),
            Leg::RoundTrip => match thence(&["dump", "--stage", "uncps"], source) {
                Outcome { status: Some(0), output, .. } => thence(&["-O1"], &output),
                failed => failed,
            },
        }
    }
}

/// The message of an uncaught error. Its place is left out, since inlining may keep a frame that names a better one.
fn message(outcome: &Outcome) -> Option<&str> {
    outcome.errors.lines().find(|line| line.starts_with("error"))
}

/// The first way in which the baseline departs from the prediction, or one of `legs` from the baseline.
pub fn difference(program: &[Sexp], prediction: &Prediction, legs: &[Leg]) -> Option<Difference> {
    let source = source(program);
    let baseline = BASELINE.run(&source);
    if baseline.status != Some(prediction.ends_in_error.into()) || !prediction.allows(&baseline.output) {
        return Some(describe(BASELINE, &baseline, &prediction.output, ""));
    }
    legs.iter().filter(|&&leg| leg != BASELINE).find_map(|&leg| {
        let outcome = leg.run(&source);
        let seen = |outcome| (message(outcome), outcome.status, &outcome.output);
        (seen(&outcome) != seen(&baseline))
            .then(|| describe(leg, &outcome, &baseline.output, &baseline.errors))
    })
}

fn describe(leg: Leg, found: &Outcome, output: &str, errors: &str) -> Difference {
    let Outcome { status, output: printed, errors: said } = found;
    let account = format!(
        "expected:\n{output:.2000}{errors:.1000}\n{leg:?} ended with {status:?}:\n{printed:.2000}{said:.2000}"
    );
    Difference { leg, status: *status, account }
}
