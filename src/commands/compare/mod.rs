//! `thence compare`: runs a program unoptimized and optimized, and finds the rewrite behind any difference.
//! With `--with` it runs two programs at one level.
//!
//! Each run is this same command in another process ([`runner`] outside, [`subject`] inside), in a
//! [`private`] world that is the same every time and changes nothing of the user's.

mod blame;
mod contents;
mod files;
mod observation;
mod private;
mod runner;
mod subject;
mod tree;
mod verdict;
mod wire;

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use thence_runtime::fallibly;
use thence_runtime::os::Standard;

use super::options::{Options, parse_seconds};
use super::output::{Step, complain, show, wants_colour};
use super::run::Invocation;
use super::session::Session;
use observation::{Difference, Ending};
use runner::{Run, Runner};
use subject::Variant;
use verdict::{Blame, Comparison, Verdict};

/// The exit statuses are those of `diff`.
const DIFFERENT: u8 = 1;
const TROUBLE: u8 = 2;

/// A run counts as endless only after this many times as long as one that ended.
const PATIENCE: u32 = 5;

#[derive(clap::Args)]
pub struct Compare {
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Stop each run after so many seconds
    #[arg(long, value_name = "SECONDS", default_value = "120", value_parser = parse_seconds)]
    timeout: Duration,
    /// Compare with another program, such as an earlier version, and not with -O0
    #[arg(long, value_name = "OTHER")]
    with: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
    /// Be one of the runs of another `compare`
    #[arg(long, hide = true)]
    run_once: bool,
    #[command(flatten)]
    variant: Variant,
    #[command(flatten)]
    program: Invocation,
}

impl Compare {
    pub fn run(self) -> Step {
        if self.run_once {
            let other = self.with.as_deref().filter(|_| self.variant.other);
            return subject::run(self.options, self.variant, &self.program, other).map_err(|_| TROUBLE);
        }
        let checked_text = |file| self.checked_text(file).map_err(|_| TROUBLE);
        let text = checked_text(self.program.file()?)?;
        let mut runner = Runner::new(text, self.with.as_deref().map(checked_text).transpose()?);
        let comparison = self
            .compare(&mut runner)
            .map_err(|why| complain(TROUBLE, format_args!("cannot compare: {why}")))?;
        let shown = if self.json { show(format_args!("{}\n", comparison.json())) } else { show(&comparison) };
        shown.map_err(|_| TROUBLE)?;
        match comparison.verdict {
            Verdict::Agree => Ok(()),
            Verdict::Differ(..) => Err(DIFFERENT),
            Verdict::Inconclusive(_, why) if self.json => {
                Err(complain(TROUBLE, format_args!("cannot compare: {why}")))
            }
            Verdict::Inconclusive(..) => Err(TROUBLE),
        }
    }

    /// A program's text, which is read once since it may be a pipe. Its warnings and errors are shown.
    fn checked_text(&self, file: &Path) -> Step<Vec<u8>> {
        let mut text = Vec::new();
        let read = if file == Path::new("-") {
            fallibly(|| { Standard::INPUT }.read_to_end(&mut text))
        } else {
            std::fs::File::open(file).and_then(|mut file| fallibly(|| file.read_to_end(&mut text)))
        };
        read.map_err(|error| complain(TROUBLE, format_args!("cannot read {}: {error}", file.display())))?;
        let mut session = Session::new(self.options.clone(), Vec::new())?;
        let unit = subject::expand(&mut session, file, &text);
        session.accept(unit).map(|_| text)
    }

    fn compare(&self, runner: &mut Runner) -> io::Result<Comparison> {
        let baseline = self.run_baseline(runner)?;
        let optimized = runner.run(Variant::default(), self.timeout)?;
        let runs = [baseline, optimized];
        let verdict = match runs[0].observation.first_difference(&runs[1].observation) {
            Some(difference) => self.judge(runner, &runs, difference)?,
            None => Verdict::Agree,
        };
        Ok(Comparison { names: self.names(), runs, verdict })
    }

    fn names(&self) -> [String; 2] {
        match self.with.as_deref().zip(self.program.file().ok()) {
            Some((other, file)) => [other, file].map(|file| file.display().to_string()),
            None => ["-O0".into(), format!("-{:?}", self.options.level)],
        }
    }

    /// Says which run is the baseline, as in "at -O0".
    fn of_baseline(&self) -> String {
        self.with.as_ref().map_or("at -O0".to_owned(), |other| format!("as {}", other.display()))
    }

    fn run_baseline(&self, runner: &mut Runner) -> io::Result<Run> {
        let other = self.with.is_some();
        let run = runner.run(Variant { unoptimized: !other, other, ..Variant::default() }, self.timeout)?;
        let detail = match run.observation.ending {
            Ending::Exited(_) | Ending::Raised(_) => return Ok(run),
            Ending::TimedOut => format!(" of {:?} (--timeout raises it)", self.timeout),
            Ending::Crashed(_) => format!("\n{}", run.last_words),
        };
        Err(io::Error::other(format!(
            "{} the program {}{}",
            self.of_baseline(),
            run.observation.ending,
            detail.trim_end()
        )))
    }

    fn judge(&self, runner: &mut Runner, runs: &[Run; 2], difference: Difference) -> io::Result<Verdict> {
        let [baseline, optimized] = runs;
        let is_endless = optimized.observation.ending == Ending::TimedOut;
        let excuse = if let Some(resource) = runs.iter().find_map(|run| run.ran_out.as_ref()) {
            format!("the program ran out of {resource}, and where that happens may differ")
        } else if is_endless && baseline.time * PATIENCE > self.timeout {
            format!("{} came near the time limit too (--timeout raises it)", self.names()[0])
        } else if self.run_baseline(runner)?.observation != baseline.observation {
            format!("two runs {} disagree with each other", self.of_baseline())
        } else if self.with.is_some() {
            return Ok(Verdict::Differ(difference, Blame::Programs));
        } else if let Some(blame) = self.blame(runner, runs)? {
            return Ok(Verdict::Differ(difference, blame));
        } else {
            "the difference did not come back in further runs".to_owned()
        };
        Ok(Verdict::Inconclusive(difference, excuse))
    }

    fn blame(&self, runner: &mut Runner, runs: &[Run; 2]) -> io::Result<Option<Blame>> {
        // Half the probes of an endless loop are endless too, so they do not get the whole limit.
        let ended = runs.iter().filter(|run| run.observation.ending != Ending::TimedOut).map(|run| run.time);
        let limit = self.timeout.min((ended.sum::<Duration>() + Duration::from_secs(1)) * PATIENCE);
        let with_fuel = |fuel: u64| Variant {
            fuel: Some(fuel.min(self.options.fuel.unwrap_or(fuel))),
            ..Variant::default()
        };
        let differs =
            |fuel| runner.run(with_fuel(fuel), limit).map(|run| run.observation != runs[0].observation);
        Ok(match blame::first_differing(runs[1].rewrites, differs)? {
            None => None,
            Some(0) => Some(Blame::NoRewrite),
            Some(number) => {
                let describing = Some(wants_colour(&io::stdout()));
                Some(Blame::Rewrite(
                    number,
                    runner.run(Variant { describing, ..with_fuel(number) }, limit)?.culprit.map(Box::new),
                ))
            }
        })
    }
}
