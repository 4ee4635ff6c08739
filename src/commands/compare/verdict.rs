//! The outcome of a comparison, as text and as JSON.

use std::fmt;

use serde::Serialize;

use super::observation::{Difference, Ending};
use super::runner::Run;
use super::wire::Culprit;
use crate::commands::output;
use crate::engine::Figures;
use crate::inspect::Summary;

pub struct Comparison {
    /// What sets each run apart: an option such as `-O0`, or a file.
    pub names: [String; 2],
    pub runs: [Run; 2],
    pub verdict: Verdict,
}

pub enum Verdict {
    Agree,
    Differ(Difference, Blame),
    /// They differ, and this is why that says nothing about the optimizer.
    Inconclusive(Difference, String),
}

pub enum Blame {
    /// Its number, and what it was.
    Rewrite(u64, Option<Box<Culprit>>),
    NoRewrite,
    /// They are two programs.
    Programs,
}

#[derive(Serialize)]
struct Report<'a> {
    same: bool,
    unoptimized: Option<Figures>,
    optimized: Option<Figures>,
    culprit: Option<&'a Summary>,
}

impl Comparison {
    pub fn json(&self) -> String {
        output::json(&Report {
            same: matches!(self.verdict, Verdict::Agree),
            unoptimized: self.runs[0].costs,
            optimized: self.runs[1].costs,
            culprit: match &self.verdict {
                Verdict::Differ(_, Blame::Rewrite(_, Some(culprit))) => Some(&culprit.remark),
                _ => None,
            },
        })
    }

    fn name_width(&self) -> usize {
        self.names.iter().map(|name| name.chars().count()).max().unwrap_or(0)
    }

    fn table(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [Some(before), Some(after)] = self.runs.each_ref().map(|run| run.costs) else { return Ok(()) };
        let width = 2 + self.name_width().max(18);
        writeln!(f, "{:<15}{:>width$}{:>width$}", "", self.names[0], self.names[1])?;
        for (before, after) in before.rows().iter().zip(after.rows()) {
            let change = change(before.figure, after.figure).unwrap_or_default();
            let line = format!("{:<15}{:>width$}{:>width$}   {change}", before.name, before.text, after.text);
            writeln!(f, "{}", line.trim_end())?;
        }
        Ok(())
    }

    fn difference(
        &self,
        f: &mut fmt::Formatter<'_>,
        Difference { subject, sides }: &Difference,
    ) -> fmt::Result {
        writeln!(f, "{} and {} differ in {subject}:\n", self.names[0], self.names[1])?;
        let width = self.name_width();
        self.names.iter().zip(sides).try_for_each(|(name, side)| writeln!(f, "  {name:width$}  {side}"))?;
        match self.runs[1].last_words.as_str() {
            "" => writeln!(f),
            words => writeln!(f, "\n{words}\n"),
        }
    }
}

/// How the second figure stands to the first, unless they are about the same.
fn change(before: f64, after: f64) -> Option<String> {
    let (ratio, word) = if after < before { (before / after, "less") } else { (after / before, "more") };
    let decimals = usize::from(ratio < 10.0);
    (ratio.is_finite() && ratio >= 1.05).then(|| format!("{ratio:.decimals$}× {word}"))
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.verdict {
            Verdict::Agree => {
                let seen = &self.runs[0].observation;
                write!(f, "{} and {} agree", self.names[0], self.names[1])?;
                match &seen.ending {
                    _ if seen.is_blank() => {
                        writeln!(f, ", but there was nothing to observe: no output, value, error or file.\n")
                    }
                    Ending::Exited(0) => writeln!(f, ".\n"),
                    ending => writeln!(f, ". Each {ending}\n"),
                }?;
                self.table(f)
            }
            Verdict::Inconclusive(difference, reason) => {
                self.difference(f, difference)?;
                writeln!(f, "No rewrite is blamed, because {reason}.")
            }
            Verdict::Differ(difference, Blame::Programs) => self.difference(f, difference),
            Verdict::Differ(difference, Blame::NoRewrite) => {
                self.difference(f, difference)?;
                writeln!(f, "No rewrite is to blame: they differ with --fuel 0 too.")
            }
            Verdict::Differ(difference, Blame::Rewrite(number, culprit)) => {
                self.difference(f, difference)?;
                writeln!(
                    f,
                    "Rewrite {number} is to blame: they agree with --fuel {} and differ with --fuel {number}.",
                    number - 1
                )?;
                culprit.iter().try_for_each(|culprit| writeln!(f, "\n{}", culprit.text))
            }
        }
    }
}
