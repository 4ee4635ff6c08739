//! The ways to run a program, and how two runs can disagree.

use std::fmt;
use std::process::Command;

use thence_calculus::generate::Rng;

use crate::reference::{Prediction, fits};
use crate::support::{Outcome, THENCE, execute, setting};

#[derive(Clone, PartialEq)]
pub enum Leg {
    Run(String),
    /// Optimizes, prints the result as Scheme, and runs that.
    RoundTrip,
}

impl fmt::Display for Leg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if let Leg::Run(options) = self { options } else { "the un-CPS of -O2" })
    }
}

impl From<&str> for Leg {
    fn from(options: &str) -> Leg {
        Leg::Run(options.to_owned())
    }
}

impl Leg {
    /// The legs that every program takes.
    pub fn optimized() -> Vec<Leg> {
        vec!["-O2".into(), "-O2 --check-facts".into()]
    }

    /// The others. Stopping early or skipping a pass shows the later passes code that they seldom see.
    pub fn others(rng: &mut Rng, about_rewrites: usize) -> Vec<Leg> {
        let passes = thence_opt::pipeline::pass_names();
        vec![
            "-O0".into(),
            "-O1".into(),
            "-O2 --gc-stress".into(),
            Leg::Run(format!("-O2 --fuel {}", rng.below(about_rewrites))),
            Leg::Run(format!("-O2 --disable {}", rng.pick(&passes).unwrap())),
            Leg::RoundTrip,
        ]
    }
}

/// A program's text, with its standard input.
pub struct Subject<'a> {
    pub source: String,
    pub input: &'a str,
}

impl Subject<'_> {
    pub fn run(&self, leg: &Leg, seconds: usize) -> Outcome {
        match leg {
            Leg::Run(options) => self.thence(options, seconds),
            Leg::RoundTrip => match self.thence("dump --stage uncps", seconds) {
                Outcome { status: Some(0), output, .. } => {
                    Subject { source: output, ..*self }.thence("-O1", seconds)
                }
                failed => failed,
            },
        }
    }

    /// A wrongly compiled loop may run or print for ever, so time and output are limited.
    fn thence(&self, options: &str, seconds: usize) -> Outcome {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("program.scm"), &self.source).unwrap();
        let script = format!(
            r#"ulimit -t {seconds} -c 0; set -o pipefail; "$@" --max-heap 256M --max-stack 16M program.scm | head -c 20000000"#
        );
        let binary = std::path::absolute(setting("THENCE", THENCE.to_owned())).unwrap();
        let mut command = Command::new("bash");
        execute(
            command.args(["-c", &script, "bash"]).arg(binary).args(options.split(' ')).current_dir(&folder),
            self.input,
        )
    }

    /// The first way in which a leg departs from the prediction, or from the first leg.
    pub fn mismatch(&self, prediction: Option<&Prediction>, legs: &[Leg]) -> Option<Mismatch> {
        let seconds = 3 + self.source.len() / 1000;
        let mut first: Option<Outcome> = None;
        for leg in legs {
            let found = self.run(leg, seconds);
            let against_reference = prediction.and_then(|Prediction { output, ends_in_error, .. }| {
                let expected = Outcome {
                    status: Some((*ends_in_error).into()),
                    output: output.clone(),
                    errors: String::new(),
                };
                Mismatch::between(&expected, &found, fits, vec![leg.clone()])
            });
            let against_first =
                || Mismatch::between(first.as_ref()?, &found, str::eq, vec![legs[0].clone(), leg.clone()]);
            if let Some(mismatch) = against_reference.or_else(against_first) {
                return Some(mismatch);
            }
            first.get_or_insert(found);
        }
        None
    }
}

pub struct Mismatch {
    /// The legs that it takes to show it. The last is at fault.
    pub legs: Vec<Leg>,
    /// What stays the same while a program with this fault is shrunk, and seldom does for another fault.
    pub symptom: String,
    pub account: String,
}

impl Mismatch {
    fn between(
        expected: &Outcome,
        found: &Outcome,
        agree: fn(&str, &str) -> bool,
        legs: Vec<Leg>,
    ) -> Option<Mismatch> {
        let lines = |outcome: &'_ Outcome| {
            outcome.output.lines().map(str::to_owned).chain([END.to_owned()]).collect::<Vec<_>>()
        };
        let differing =
            lines(expected).into_iter().zip(lines(found)).find(|(expected, found)| !agree(expected, found));
        let ends_alike = expected.status == found.status
            && (expected.errors.is_empty() || message(expected) == message(found));
        let symptom = match &differing {
            _ if !matches!(found.status, Some(0 | 1)) || message(found).contains("internal error") => {
                format!(
                    "status {:?}: {}",
                    found.status,
                    message(found).replace(|c: char| c.is_ascii_digit(), "")
                )
            }
            Some((expected, found)) => format!("{} in place of {}", kind(found), kind(expected)),
            None => format!("another ending, with status {:?}", found.status),
        };
        let (wanted, printed) = differing.clone().unwrap_or_default();
        let account = format!(
            "{}: {symptom}\nexpected: {wanted:.500}\n{:.1000}\nfound:    {printed:.500}\n{:.2000}",
            legs[legs.len() - 1],
            expected.errors,
            found.errors
        );
        (differing.is_some() || !ends_alike).then_some(Mismatch { legs, symptom, account })
    }
}

const END: &str = "the end of the output";

/// A line of output, less what shrinking may change. An error keeps the name of the procedure that raised it.
fn kind(line: &str) -> &str {
    match line {
        END => END,
        _ if line.starts_with("#<error") => line.split([':', '…']).next().unwrap(),
        _ => "a value",
    }
}

/// The message of an uncaught error or a panic. An error's place is left out, since inlining may keep a
/// frame that names a better one.
pub fn message(outcome: &Outcome) -> &str {
    let after_panic = || outcome.errors.lines().skip_while(|line| !line.contains("panicked at")).nth(1);
    after_panic().or(outcome.errors.lines().find(|line| line.starts_with("error"))).unwrap_or("")
}
