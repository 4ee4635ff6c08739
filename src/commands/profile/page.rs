//! The profile as one page: a flame graph, and beside it the hottest code with its missed remarks.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::Path;

use html_escape::encode_double_quoted_attribute as escape;

use super::report::summary;
use super::routines::{Kind, Line, Routine};
use super::tally::{Procedure, Tally};
use crate::inspect::Note;

const MAX_PROCEDURES: usize = 20;
/// A procedure or a line of fewer percent is not listed.
const MIN_PERCENT: f64 = 0.5;

/// The rule and the pieces of the message of each missed remark, by its procedure and line.
type Missed<'a> = BTreeMap<(Routine<'a>, Line<'a>), BTreeSet<(&'static str, Vec<String>)>>;

/// The `ending` says how the run ended, if that was not well.
pub fn page(file: &Path, tally: &Tally, notes: &[Note], ending: Option<&str>) -> String {
    let missed = missed(tally, notes);
    let mut hottest = tally.procedures();
    hottest.retain(|procedure| procedure.own >= MIN_PERCENT);
    hottest.truncate(MAX_PROCEDURES);
    let cards: String = hottest.iter().enumerate().map(|(rank, it)| card(rank, it, tally, &missed)).collect();
    format!(
        include_str!("page.html"),
        style = concat!(include_str!("../palette.css"), include_str!("page.css")),
        script = include_str!("page.js"),
        file = escape(&file.to_string_lossy()),
        summary = escape(&summary(tally)),
        ending =
            ending.map(|text| format!(r#"<p id="ending">The run {}</p>"#, escape(text))).unwrap_or_default(),
        flame = flame(tally, &hottest),
        cards = cards,
    )
}

fn missed<'a>(tally: &Tally<'a>, notes: &[Note]) -> Missed<'a> {
    let mut missed = Missed::new();
    for note in notes.iter().filter(|note| note.kind == thence_opt::Kind::Missed) {
        if let Some(line) = tally.resolver.line(note.span) {
            // A closure costs the procedure that makes it, and not its own.
            let is_made = note.rule == thence_opt::Rule::Closure && note.library.is_none();
            let routine = tally.resolver.routine(note.homes.iter().copied().skip(is_made.into()));
            missed.entry((routine, line)).or_default().insert((note.rule.name(), note.pieces()));
        }
    }
    missed
}

fn flame(tally: &Tally, hottest: &[Procedure]) -> String {
    let bars = tally.flame.bars();
    let rows = bars.iter().map(|bar| bar.depth + 1).max().unwrap_or(0);
    let mut html = format!(r#"<div id="flame" style="--rows:{rows}">"#);
    for bar in bars {
        let Routine { kind, name, .. } = bar.routine;
        let class = match kind {
            Kind::User => "user",
            Kind::Builtin => "builtin",
            Kind::Collector => "collector",
            Kind::Other => "other",
        };
        let rank = hottest.iter().position(|procedure| procedure.routine == bar.routine);
        _ = writeln!(
            html,
            r#"<button class="{class}" style="--left:{:.4};--width:{:.4};--depth:{}" data-card="{}" title="{}">{}</button>"#,
            bar.left,
            bar.width,
            bar.depth,
            rank.map(|rank| format!("hot-{rank}")).unwrap_or_default(),
            escape(format!("{:.1}%  {name}  {}", bar.width, bar.routine.place()).trim_end()),
            escape(name),
        );
    }
    html + "</div>"
}

fn card<'a>(rank: usize, procedure: &Procedure<'a>, tally: &Tally<'a>, missed: &Missed<'a>) -> String {
    let Procedure { routine, own, total } = procedure;
    let mut html = format!(
        r#"<article id="hot-{rank}"><h3><code>{}</code> <small>{}</small></h3><p>{own:.1}% self, {total:.1}% total</p>"#,
        escape(routine.name),
        escape(&routine.place()),
    );
    let own_lines = tally.lines_by_routine.ranked().into_iter().filter(|((owner, _), _)| owner == routine);
    let mut lines: BTreeMap<Line, f64> = own_lines.map(|((_, line), percent)| (line, percent)).collect();
    for &(_, line) in missed.keys().filter(|(owner, _)| owner == routine) {
        lines.entry(line).or_default();
    }
    for (line, percent) in lines {
        let remarks = missed.get(&(*routine, line));
        if percent < MIN_PERCENT && remarks.is_none() {
            continue;
        }
        _ = write!(
            html,
            r#"<div class="hot-line" title="{}"><b>{percent:.1}%</b><i>{}</i><code>{}</code></div>"#,
            escape(&line.place()),
            line.number,
            escape(line.text),
        );
        for (rule, message) in remarks.into_iter().flatten() {
            let marked = |(index, piece)| match index % 2 {
                0 => escape(piece).into_owned(),
                _ => format!("<code>{}</code>", escape(piece)),
            };
            let message: String = message.iter().enumerate().map(marked).collect();
            _ = write!(html, r#"<p class="hot-remark"><b>{rule}</b> {message}</p>"#);
        }
    }
    html + "</article>\n"
}
