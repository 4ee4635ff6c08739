//! The results as text, Markdown and JSON.

use serde::Serialize;

use super::results::{Measure, Output, Program, Results, Timing};
use crate::commands::output;

struct Table {
    /// The headings come first.
    rows: Vec<Vec<String>>,
    /// The columns of figures, which are set to the right.
    figures: std::ops::Range<usize>,
}

impl Table {
    fn text(&self) -> String {
        let width =
            |column: usize| self.rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.rows[0].len()).map(width).collect();
        let cell = |(column, (cell, &width)): (usize, (&String, &usize))| {
            if self.figures.contains(&column) {
                format!("{cell:>width$}  ")
            } else {
                format!("{cell:width$}  ")
            }
        };
        let line = |row: &Vec<String>| row.iter().zip(&widths).enumerate().map(cell).collect::<String>();
        self.rows.iter().map(|row| format!("{}\n", line(row).trim_end())).collect()
    }

    fn markdown(&self) -> String {
        let line = |row: &Vec<String>| {
            row.iter().map(|cell| format!("| {} ", cell.replace('|', r"\|"))).collect::<String>() + "|\n"
        };
        let rule: String = (0..self.rows[0].len())
            .map(|c| if self.figures.contains(&c) { "|--:" } else { "|---" })
            .collect();
        format!("{}{rule}|\n{}", line(&self.rows[0]), self.rows[1..].iter().map(line).collect::<String>())
    }
}

pub fn text(results: &Results) -> String {
    tables(results).iter().map(Table::text).collect::<Vec<_>>().join("\n")
}

pub fn markdown(results: &Results) -> String {
    tables(results).iter().map(Table::markdown).collect::<Vec<_>>().join("\n")
}

fn tables(results: &Results) -> Vec<Table> {
    let means = (results.systems.len() > 1).then(|| means(results));
    [Some(timings(results)), means, Some(systems(results))].into_iter().flatten().collect()
}

fn figure(figure: Option<f64>, decimals: usize) -> String {
    figure.map_or("-".to_owned(), |figure| format!("{figure:.decimals$}"))
}

fn memory(timing: &Timing) -> Option<f64> {
    Some(timing.peak_bytes as f64 / f64::from(1 << 20))
}

fn ratio(results: &Results, program: &Program, system: usize) -> Option<f64> {
    results.ratio(program, system, |timing| timing.median(results.measure))
}

fn timings(results: &Results) -> Table {
    let others = || Measure::ALL.into_iter().filter(|&measure| measure != results.measure);
    let median = format!("{} (median ms)", results.measure.title());
    let mut headings = ["program", "system", &median, "spread", "ratio"].map(String::from).to_vec();
    headings.extend(others().map(Measure::title).chain(["peak MiB", "output"]).map(String::from));
    let columns = headings.len();
    let rows = results.rows().map(|(program, system, timing)| {
        let mut row = vec![program.name.clone(), results.systems[system].name.clone()];
        let Some((timing, time)) = timing.as_ref().ok().and_then(|t| Some((t, t.time(results.measure)?)))
        else {
            row.resize(columns - 1, "-".to_owned());
            return [row, vec!["FAILED".to_owned()]].concat();
        };
        let spread = if time.median > 0.0 { (time.max - time.min) / time.median * 50.0 } else { 0.0 };
        row.extend([figure(Some(time.median), 1), format!("±{spread:.0}%")]);
        row.push(figure(ratio(results, program, system), 2));
        row.extend(
            others().map(|measure| timing.median(measure)).chain([memory(timing)]).map(|f| figure(f, 1)),
        );
        row.push(String::from(match timing.output {
            Output::Same => "same",
            Output::Different => "DIFFERENT",
            Output::Varies => "varies",
        }));
        row
    });
    Table { rows: [headings].into_iter().chain(rows).collect(), figures: 2..columns - 1 }
}

fn means(results: &Results) -> Table {
    let mut headings = vec![format!("geometric mean ÷ {}", results.systems[results.baseline].name)];
    headings
        .extend(Measure::ALL.map(Measure::title).into_iter().chain(["memory", "programs"]).map(String::from));
    let figures = 1..headings.len();
    let rows = (0..results.systems.len()).filter(|&system| system != results.baseline).map(|system| {
        let mut row = vec![results.systems[system].name.clone()];
        row.extend(Measure::ALL.map(|measure| figure(results.mean(system, |t| t.median(measure)), 2)));
        row.extend([figure(results.mean(system, memory), 2), results.compared(system).to_string()]);
        row
    });
    Table { rows: [headings].into_iter().chain(rows).collect(), figures }
}

fn systems(results: &Results) -> Table {
    let present = results.systems.iter().map(|s| [&s.name, s.version.as_deref().unwrap_or("-"), &s.flags]);
    let missing = results.missing.iter().map(|(name, reason)| [name, "MISSING", reason]);
    let rows = [["system", "version", "flags"]].into_iter().chain(present).chain(missing);
    Table { rows: rows.map(|row| row.map(String::from).to_vec()).collect(), figures: 0..0 }
}

#[derive(Serialize)]
struct Report<'a> {
    results: Vec<Timed<'a>>,
    failures: Vec<Failed<'a>>,
    systems: Vec<Described<'a>>,
    measure: &'a str,
    baseline: &'a str,
}

#[derive(Serialize)]
struct Timed<'a> {
    program: &'a str,
    system: &'a str,
    runs: usize,
    median_ms: f64,
    min_ms: f64,
    max_ms: f64,
    same_output: bool,
    ratio: Option<f64>,
    peak_bytes: u64,
    process_ms: Option<f64>,
    total_ms: Option<f64>,
    compile_ms: Option<f64>,
    run_ms: Option<f64>,
}

#[derive(Serialize)]
struct Failed<'a> {
    program: Option<&'a str>,
    system: &'a str,
    reason: &'a str,
}

#[derive(Serialize)]
struct Described<'a> {
    name: &'a str,
    version: Option<&'a str>,
    flags: &'a str,
    geometric_mean: Option<f64>,
}

pub fn json(results: &Results) -> String {
    let name = |system: usize| &results.systems[system].name;
    let timed = results.rows().filter_map(|(program, system, timing)| {
        let timing = timing.as_ref().ok()?;
        let time = timing.time(results.measure)?;
        Some(Timed {
            program: &program.name,
            system: name(system),
            runs: timing.runs,
            median_ms: time.median,
            min_ms: time.min,
            max_ms: time.max,
            same_output: timing.output == Output::Same,
            ratio: ratio(results, program, system),
            peak_bytes: timing.peak_bytes,
            process_ms: timing.median(Measure::Process),
            total_ms: timing.median(Measure::Total),
            compile_ms: timing.median(Measure::Compile),
            run_ms: timing.median(Measure::Run),
        })
    });
    let missing = results.missing.iter().map(|(system, reason)| Failed { program: None, system, reason });
    let failed = results.rows().filter_map(|(program, system, timing)| {
        Some(Failed { program: Some(&program.name), system: name(system), reason: timing.as_ref().err()? })
    });
    let systems = results.systems.iter().enumerate().map(|(index, system)| Described {
        name: &system.name,
        version: system.version.as_deref(),
        flags: &system.flags,
        geometric_mean: results.mean(index, |timing| timing.median(results.measure)),
    });
    output::json(&Report {
        results: timed.collect(),
        failures: missing.chain(failed).collect(),
        systems: systems.collect(),
        measure: results.measure.name(),
        baseline: name(results.baseline),
    })
}
