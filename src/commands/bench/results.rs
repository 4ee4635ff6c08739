//! What the runs add up to: medians, ratios to a baseline, and whose output is wrong.

use std::path::PathBuf;
use std::time::Duration;

use super::process::Finished;
use super::systems::System;
use crate::engine::milliseconds;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Measure {
    /// The whole process, from source text to exit
    Process,
    /// Compile time plus run time, as the system reports them
    Total,
    /// Compile time, as the system reports it
    Compile,
    /// Run time, as the system reports it
    Run,
}

impl Measure {
    pub const ALL: [Measure; 4] = [Measure::Process, Measure::Total, Measure::Compile, Measure::Run];

    pub fn name(self) -> &'static str {
        ["process", "total", "compile", "run"][self as usize]
    }

    pub fn title(self) -> &'static str {
        if self == Measure::Total { "compile + run" } else { self.name() }
    }
}

pub struct Run {
    /// In milliseconds, by [`Measure`].
    times: [Option<f64>; 4],
    peak_bytes: u64,
    output: u64,
}

/// The times that a system gives for itself.
#[derive(Default, serde::Deserialize)]
struct Reported {
    compile_ms: Option<f64>,
    run_ms: Option<f64>,
}

impl Run {
    /// A build ahead of time is the compile time of every run, and is added to the process's time.
    pub fn new(finished: &Finished, build_time: Option<Duration>) -> Run {
        // The program may have left a line of its own unfinished.
        let last_object = finished.errors.tail.rfind('{').map_or("", |start| &finished.errors.tail[start..]);
        let stats: Reported = serde_json::from_str(last_object).unwrap_or_default();
        let compile = build_time.map(milliseconds).or(stats.compile_ms);
        let run = stats.run_ms;
        let process = milliseconds(finished.time + build_time.unwrap_or_default());
        let times = [Some(process), compile.zip(run).map(|(compile, run)| compile + run), compile, run];
        Run { times, peak_bytes: finished.peak_bytes, output: finished.output.digest }
    }
}

/// The runs of one program on one system, or why there are none.
pub type Series = Result<Vec<Run>, String>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread {
    pub min: f64,
    pub median: f64,
    pub max: f64,
}

impl Spread {
    fn of(mut figures: Vec<f64>) -> Spread {
        figures.sort_by(f64::total_cmp);
        let last = figures.len() - 1;
        let median = figures[last / 2].midpoint(figures[last.div_ceil(2)]);
        Spread { min: figures[0], median, max: figures[last] }
    }
}

/// How an output stands to the reference, which is that of the first system to succeed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Output {
    Same,
    Different,
    /// The reference differs from itself, so nothing can be held against another output.
    Varies,
}

pub struct Timing {
    pub runs: usize,
    times: [Option<Spread>; 4],
    pub peak_bytes: u64,
    pub output: Output,
}

impl Timing {
    fn new(runs: &[Run], reference: Option<u64>) -> Timing {
        let spread = |measure| runs.iter().map(|run| run.times[measure as usize]).collect::<Option<_>>();
        Timing {
            runs: runs.len(),
            times: Measure::ALL.map(|measure| spread(measure).map(Spread::of)),
            peak_bytes: runs.iter().map(|run| run.peak_bytes).max().unwrap_or(0),
            output: match reference {
                None => Output::Varies,
                Some(output) if runs.iter().all(|run| run.output == output) => Output::Same,
                Some(_) => Output::Different,
            },
        }
    }

    pub fn time(&self, measure: Measure) -> Option<Spread> {
        self.times[measure as usize]
    }

    pub fn median(&self, measure: Measure) -> Option<f64> {
        self.time(measure).map(|spread| spread.median)
    }
}

pub struct Program {
    pub name: String,
    /// By system.
    pub timings: Vec<Result<Timing, String>>,
}

pub struct Results {
    pub measure: Measure,
    pub systems: Vec<System>,
    /// The name of each peer that could not be started, and why.
    pub missing: Vec<(String, String)>,
    pub programs: Vec<Program>,
    /// The system that ratios are to: the first peer with a figure that counts, or else the first system.
    pub baseline: usize,
}

impl Results {
    pub fn new<'a>(
        measure: Measure,
        systems: Vec<System>,
        missing: Vec<(String, String)>,
        series: impl Iterator<Item = (&'a PathBuf, Vec<Series>)>,
    ) -> Results {
        let programs: Vec<_> = series.map(|(file, series)| Program::new(file, series, measure)).collect();
        let counts = |system: usize| programs.iter().any(|program| program.counted(system).is_some());
        let baseline = (0..systems.len()).find(|&system| !systems[system].is_thence && counts(system));
        Results { measure, systems, missing, programs, baseline: baseline.unwrap_or(0) }
    }

    /// One of a system's figures divided by the baseline's.
    pub fn ratio(
        &self,
        program: &Program,
        system: usize,
        figure: impl Fn(&Timing) -> Option<f64>,
    ) -> Option<f64> {
        let ratio = figure(program.counted(system)?)? / figure(program.counted(self.baseline)?)?;
        Some(ratio).filter(|ratio| ratio.is_normal())
    }

    /// The geometric mean of the ratios that there are.
    pub fn mean(&self, system: usize, figure: impl Fn(&Timing) -> Option<f64>) -> Option<f64> {
        let ratios = self.programs.iter().filter_map(|program| self.ratio(program, system, &figure));
        let logarithms: Vec<f64> = ratios.map(f64::ln).collect();
        (!logarithms.is_empty()).then(|| (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
    }

    /// How many programs count for both a system and the baseline.
    pub fn compared(&self, system: usize) -> usize {
        self.programs.iter().filter(|program| self.ratio(program, system, |_| Some(1.0)).is_some()).count()
    }

    pub fn rows(&self) -> impl Iterator<Item = (&Program, usize, &Result<Timing, String>)> {
        self.programs.iter().flat_map(|program| {
            program.timings.iter().enumerate().map(move |(system, timing)| (program, system, timing))
        })
    }

    pub fn thence_is_right(&self) -> bool {
        self.rows()
            .all(|(program, system, _)| !self.systems[system].is_thence || program.counted(system).is_some())
    }

    /// Everything that was left out of the figures, and why.
    pub fn problems(&self) -> impl Iterator<Item = String> {
        let missing = self.missing.iter().map(|(name, reason)| format!("{name} is left out: {reason}"));
        missing.chain(self.rows().filter_map(|(program, system, timing)| {
            let problem = match timing {
                Err(reason) => reason.clone(),
                Ok(timing) if timing.output == Output::Different => {
                    let reference = &self.systems[program.timings.iter().position(Result::is_ok)?];
                    format!("the output differs from that of {}", reference.name)
                }
                Ok(_) => return None,
            };
            Some(format!("{} on {}: {problem}", program.name, self.systems[system].name))
        }))
    }
}

impl Program {
    fn new(file: &std::path::Path, series: Vec<Series>, measure: Measure) -> Program {
        let steady =
            |runs: &Vec<Run>| Some(runs[0].output).filter(|&o| runs.iter().all(|run| run.output == o));
        let reference = series.iter().flatten().next().and_then(steady);
        let timing = |series: Series| {
            Some(Timing::new(&series?, reference))
                .filter(|timing| timing.time(measure).is_some())
                .ok_or_else(|| format!("it reports no {} time", measure.title()))
        };
        Program { name: file.display().to_string(), timings: series.into_iter().map(timing).collect() }
    }

    fn counted(&self, system: usize) -> Option<&Timing> {
        self.timings[system].as_ref().ok().filter(|timing| timing.output != Output::Different)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_median_is_the_middle_or_between_the_two_middles() {
        assert_eq!(Spread::of(vec![9.0, 1.0, 2.0]), Spread { min: 1.0, median: 2.0, max: 9.0 });
        assert_eq!(Spread::of(vec![9.0, 1.0, 4.0, 2.0]), Spread { min: 1.0, median: 3.0, max: 9.0 });
    }
}
