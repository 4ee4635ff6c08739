//! `thence bench`: times programs on Thence and on other systems.
//!
//! Each run is a process of its own. For each program every system runs once to warm up, and then
//! they take turns, so that a change in the machine's load falls on all of them alike.

mod process;
mod report;
mod results;
mod systems;

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::PossibleValuesParser;
use indicatif::{ProgressBar, ProgressStyle};

use super::options::parse_seconds;
use super::output::{PROGRAM_ERROR, Step, USAGE_ERROR, complain, show, tell};
use process::Runner;
use results::{Measure, Results, Series};
use systems::{Peer, System};

#[derive(clap::Args)]
pub struct Bench {
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Print Markdown
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
    /// How many runs to time, after one to warm up
    #[arg(long, value_name = "N", default_value = "5", value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// The optimization levels to time
    #[arg(long, value_delimiter = ',', default_value = "2", value_parser = ["0", "1", "2"])]
    levels: Vec<String>,
    /// Also time -O2 with this pass disabled
    #[arg(long, value_name = "PASS", value_parser = PossibleValuesParser::new(thence_opt::pipeline::pass_names()))]
    without: Vec<String>,
    /// Also time chez, guile, gambit, or 'NAME=COMMAND {}' with {} for the program
    #[arg(long, value_name = "PEER")]
    vs: Vec<Peer>,
    /// The time that the median, the spread and the ratio are of
    #[arg(long, default_value = "process")]
    measure: Measure,
    /// The standard input of every run, which is otherwise empty
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Stop a run after so many seconds
    #[arg(long, value_name = "SECONDS", default_value = "120", value_parser = parse_seconds)]
    timeout: Duration,
    /// Let Thence look for libraries under DIR
    #[arg(short = 'I', value_name = "DIR")]
    include: Vec<PathBuf>,
    /// The programs
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The arguments of every program
    #[arg(value_name = "ARG", last = true)]
    arguments: Vec<OsString>,
}

fn unreadable(file: &Path, error: io::Error) -> u8 {
    complain(USAGE_ERROR, format_args!("cannot read {}: {error}", file.display()))
}

impl Bench {
    pub fn run(self) -> Step {
        for file in &self.files {
            std::fs::read(file).map_err(|error| unreadable(file, error))?;
        }
        let cannot_start = |error| complain(USAGE_ERROR, format_args!("cannot prepare the runs: {error}"));
        let runner = Runner::new(self.timeout).map_err(cannot_start)?;
        if let Some(file) = &self.input {
            let copied = File::open(file).and_then(|input| runner.set_input(input));
            copied.map_err(|error| unreadable(file, error))?;
        }
        let mut systems = self.own_systems().map_err(cannot_start)?;
        let mut missing = Vec::new();
        for peer in &self.vs {
            match peer.prepare(&runner) {
                Ok(system) => systems.push(system),
                Err(reason) => missing.push((peer.name().to_owned(), reason)),
            }
        }
        let series = self.time_all(&systems, &runner);
        if let Some(signal) = process::interruption() {
            drop(runner);
            thence_runtime::signals::end_by(signal);
        }
        let results = Results::new(self.measure, systems, missing, self.files.iter().zip(series));
        for problem in results.problems() {
            tell(format_args!("warning: {problem}"));
        }
        show(match (self.json, self.markdown) {
            (true, _) => format!("{}\n", report::json(&results)),
            (_, true) => report::markdown(&results),
            _ => report::text(&results),
        })?;
        if results.thence_is_right() { Ok(()) } else { Err(PROGRAM_ERROR) }
    }

    fn own_systems(&self) -> io::Result<Vec<System>> {
        let levels = self.levels.iter().map(|level| format!("-O{level}"));
        let without = self.without.iter().map(|pass| format!("-O2 --disable {pass}"));
        levels.chain(without).map(|flags| System::thence(&flags, &self.include)).collect()
    }

    fn time_all(&self, systems: &[System], runner: &Runner) -> Vec<Vec<Series>> {
        let rounds = u64::from(self.runs) + 1;
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {wide_msg}");
        let progress = ProgressBar::new((self.files.len() * systems.len()) as u64 * rounds)
            .with_style(style.expect("the template is well formed"));
        let series = self.files.iter().map(|file| self.time(file, systems, runner, &progress)).collect();
        progress.finish_and_clear();
        series
    }

    /// Times one program on each system. A system that fails is not tried again.
    fn time(&self, file: &Path, systems: &[System], runner: &Runner, progress: &ProgressBar) -> Vec<Series> {
        let announce =
            |system: &System| progress.set_message(format!("{} on {}", file.display(), system.name));
        let build = |system: &System| {
            announce(system);
            system.build(file, runner).map(|build_time| (build_time, Vec::new()))
        };
        let mut states: Vec<_> = systems.iter().map(build).collect();
        for round in 0..=self.runs {
            for (system, state) in systems.iter().zip(&mut states) {
                announce(system);
                if let Ok((build_time, runs)) = state {
                    match runner.run(system.command(file, &self.arguments)) {
                        Ok(_) if round == 0 => {}
                        Ok(finished) => runs.push(results::Run::new(&finished, *build_time)),
                        Err(reason) => *state = Err(reason),
                    }
                }
                progress.inc(1);
            }
        }
        states.into_iter().map(|state| state.map(|(_, runs)| runs)).collect()
    }
}
