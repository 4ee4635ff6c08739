//! The profile as text and as JSON.

use std::fmt::Write;

use serde::Serialize;

use super::routines::Kind;
use super::tally::Tally;
use crate::commands::output;
use crate::engine::milliseconds;

/// The text lists no more than so many of each kind, and none of fewer percent than this.
const MAX_ROWS: usize = 12;
const MIN_PERCENT: f64 = 0.5;
const MAX_SOURCE_CHARS: usize = 70;
/// With fewer samples, a share can be out by ten points.
const FEW_SAMPLES: usize = 100;

pub fn summary(tally: &Tally) -> String {
    if tally.samples == 0 {
        return "The program ended before the first sample.".to_owned();
    }
    let share = |kind| tally.kinds.of(kind);
    let mut text = format!(
        "{:.1} ms in {} samples: {:.1}% program, {:.1}% built-in procedures, {:.1}% collector",
        tally.time.as_secs_f64() * 1000.0,
        tally.samples,
        share(Kind::User),
        share(Kind::Builtin),
        share(Kind::Collector),
    );
    if share(Kind::Other) >= MIN_PERCENT {
        _ = write!(text, ", {:.1}% compiler", share(Kind::Other));
    }
    text + if tally.samples < FEW_SAMPLES { ". A longer run would be more exact." } else { "." }
}

pub fn text(tally: &Tally) -> String {
    let procedures =
        tally.procedures().into_iter().filter(|it| it.total >= MIN_PERCENT).map(|it| {
            (format!("{:5.1}% {:5.1}%  {}", it.own, it.total, it.routine.name), it.routine.place())
        });
    let lines = tally.lines.ranked().into_iter().filter(|&(_, percent)| percent >= MIN_PERCENT);
    let lines = lines.map(|(line, percent)| {
        (format!("{percent:5.1}%  {}", line.place()), line.text.chars().take(MAX_SOURCE_CHARS).collect())
    });
    let builtins = tally.builtins.ranked().into_iter().filter(|&(_, percent)| percent >= MIN_PERCENT);
    let builtins = builtins.map(|(name, percent)| (format!("{percent:5.1}%  {name}"), String::new()));
    summary(tally)
        + "\n"
        + &section("  self  total  procedure", procedures)
        + &section("  self  line", lines)
        + &section("  self  built-in procedure (counted in its callers too)", builtins)
}

fn section(heading: &str, rows: impl Iterator<Item = (String, String)>) -> String {
    let rows: Vec<_> = rows.take(MAX_ROWS).collect();
    let Some(width) = rows.iter().map(|(left, _)| left.chars().count()).max() else { return String::new() };
    let row =
        |(left, right): &(String, String)| format!("{}\n", format!("{left:width$}  {right}").trim_end());
    format!("\n{heading}\n{}", rows.iter().map(row).collect::<String>())
}

#[derive(Serialize)]
struct Report<'a> {
    procedures: Vec<ProcedureShare<'a>>,
    lines: Vec<LineShare<'a>>,
    builtins: Vec<BuiltinShare<'a>>,
    gc_percent: f64,
    samples: usize,
    sampled_ms: f64,
}

#[derive(Serialize)]
struct ProcedureShare<'a> {
    name: &'a str,
    file: Option<&'a str>,
    line: Option<usize>,
    self_percent: f64,
    total_percent: f64,
}

#[derive(Serialize)]
struct LineShare<'a> {
    file: &'a str,
    line: usize,
    self_percent: f64,
}

#[derive(Serialize)]
struct BuiltinShare<'a> {
    name: &'a str,
    self_percent: f64,
}

pub fn json(tally: &Tally) -> String {
    // Rounding down keeps a sum within 100.
    let rounded = |percent: f64| (percent * 100.0 + 1e-6).floor() / 100.0;
    let procedures = tally.procedures().into_iter().map(|procedure| ProcedureShare {
        name: procedure.routine.name,
        file: procedure.routine.line.map(|line| line.file),
        line: procedure.routine.line.map(|line| line.number),
        self_percent: rounded(procedure.own),
        total_percent: rounded(procedure.total),
    });
    let lines = (tally.lines.ranked().into_iter()).map(|(line, percent)| LineShare {
        file: line.file,
        line: line.number,
        self_percent: rounded(percent),
    });
    let builtins = tally
        .builtins
        .ranked()
        .into_iter()
        .map(|(name, percent)| BuiltinShare { name, self_percent: rounded(percent) });
    output::json(&Report {
        procedures: procedures.collect(),
        lines: lines.collect(),
        builtins: builtins.collect(),
        gc_percent: rounded(tally.kinds.of(Kind::Collector)),
        samples: tally.samples,
        sampled_ms: milliseconds(tally.time),
    })
}
