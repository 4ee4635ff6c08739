//! The remarks as text: what the user can act on first, and each kind by the top-level procedure that it is in.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

use anstyle::Style;
use thence_frontend::Sources;
use thence_opt::{Kind, Rule};

use crate::inspect::Note;

/// Unless they are wanted `in_full`, the small steps are only counted, and a check that is left takes one line.
pub fn text(notes: &[Note], sources: &Sources, in_full: bool, colour: bool) -> String {
    let mut text = String::new();
    for group in [Kind::Missed, Kind::Applied].into_iter().flat_map(|kind| by_procedure(notes, kind)) {
        let bold = if colour { Style::new().bold() } else { Style::new() };
        _ = writeln!(text, "{bold}== {} in {} =={bold:#}\n", group[0].kind_name(), title(group[0], sources));
        let (counted, shown): (Vec<&Note>, Vec<&Note>) =
            group.iter().partition(|note| note.is_trivial() && !in_full);
        let (checks, shown): (Vec<&Note>, Vec<&Note>) =
            shown.into_iter().partition(|note| note.rule == Rule::CheckRemoval && !in_full);
        shown.iter().for_each(|note| _ = writeln!(text, "{}\n", note.render(sources, colour)));
        for note in &checks {
            let place = sources.locate(note.span).map_or(String::new(), |place| format!(" {place}:"));
            _ = writeln!(text, "missed[{}]:{place} {}", note.rule.name(), note.text());
        }
        text.extend((!checks.is_empty()).then_some('\n'));
        if !counted.is_empty() {
            _ = writeln!(text, "small steps: {}\n", tally(&counted));
        }
    }
    let count = |kind| notes.iter().filter(|note| note.kind == kind).map(|note| note.count).sum::<usize>();
    _ = writeln!(text, "{} applied, {} missed", count(Kind::Applied), count(Kind::Missed));
    text
}

/// The top level comes last.
fn by_procedure(notes: &[Note], kind: Kind) -> Vec<Vec<&Note>> {
    let (mut groups, mut indexes) = (Vec::<Vec<&Note>>::new(), HashMap::new());
    for note in notes.iter().filter(|note| note.kind == kind) {
        let index = *indexes.entry(note.procedure.map(|home| home.span)).or_insert(groups.len());
        groups.resize_with(groups.len().max(index + 1), Vec::new);
        groups[index].push(note);
    }
    groups.sort_by_key(|group| group[0].procedure.is_none());
    groups
}

fn title(note: &Note, sources: &Sources) -> String {
    let named = note.procedure.and_then(|home| Some((home.name?, sources.locate(home.span)?)));
    named
        .map_or("the top level".to_owned(), |(name, place)| format!("{name} ({}:{})", place.file, place.line))
}

fn tally(notes: &[&Note]) -> String {
    let mut counts: BTreeMap<Rule, usize> = BTreeMap::new();
    notes.iter().for_each(|note| *counts.entry(note.rule).or_default() += note.count);
    counts.iter().map(|(rule, count)| format!("{count} {}", rule.name())).collect::<Vec<_>>().join(", ")
}
