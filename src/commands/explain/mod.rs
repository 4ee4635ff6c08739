//! `thence explain`.

mod page;
mod report;

use std::path::PathBuf;

use clap::ValueEnum;
use clap::builder::PossibleValuesParser;
use serde::Serialize;
use thence_opt::Rule;
use thence_runtime::Symbol;

use super::destination::Destination;
use super::options::Options;
use super::output::{Step, show, wants_colour};
use super::session::Session;
use crate::engine::Engine;
use crate::inspect::{Note, Summary};

#[derive(clap::Args)]
pub struct Explain {
    /// Print the remarks as JSON
    #[arg(long, conflicts_with = "html")]
    json: bool,
    /// Write a page that shows the source beside each stage, or print it for -
    #[arg(long, value_name = "OUT")]
    html: Option<PathBuf>,
    /// Show only the remarks inside the procedure NAME
    #[arg(long, value_name = "NAME")]
    only: Option<String>,
    /// Show only the remarks of one kind
    #[arg(long)]
    kind: Option<Kind>,
    /// Show only the remarks of this rule, each in full (repeatable)
    #[arg(long, value_delimiter = ',', value_parser = PossibleValuesParser::new(Rule::ALL.iter().map(|rule| rule.name())))]
    rule: Vec<String>,
    /// Show the remarks on the other files that the program imports or includes, too
    #[arg(long)]
    imports: bool,
    /// Show every remark in full, those on the built-in libraries too
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    options: Options,
    /// The program, or - for standard input
    file: PathBuf,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// What the optimizer did
    Applied,
    /// What it could not do, and why
    Missed,
}

#[derive(Serialize)]
struct Report {
    remarks: Vec<Summary>,
}

impl Explain {
    pub fn run(self) -> Step {
        let mut session = Session::new(self.options.clone(), Vec::new())?;
        let only = self.only.as_deref().map(Symbol::new);
        let source = session.read(&self.file)?;
        let core = session.expand_to_show(source, only, false)?;
        let (program, mut notes) =
            session.engine.remarks(&core, only).map_err(|error| session.status(error.into()))?;
        let sources = session.engine.frontend.sources();
        notes.retain(|note| (self.all || note.concerns_user(sources)) && self.admits(note));
        if self.json {
            let report = Report { remarks: notes.iter().map(|note| note.summary(sources)).collect() };
            return show(serde_json::to_string_pretty(&report).expect("its keys are strings") + "\n");
        }
        let in_full = self.all || !self.rule.is_empty();
        let Some(path) = &self.html else {
            let before = notes.len();
            notes.retain(|note| {
                self.imports || self.all || only.is_some() || sources.file_id(note.span.source) == source
            });
            let text = report::text(&notes, sources, in_full, wants_colour(&std::io::stdout()));
            return show(match before - notes.len() {
                0 => text,
                others => format!("{text}`--imports` shows {others} more remarks, on other files\n"),
            });
        };
        let page = page::html(&mut session.engine, source, &core, program, &notes, only, &self.filters())
            .map_err(|error| session.status(error.into()))?;
        Destination(path).write(session.engine.frontend.sources(), &page)
    }

    /// The options that leave remarks out, as they were given.
    fn filters(&self) -> String {
        let kind = self
            .kind
            .and_then(|kind| kind.to_possible_value())
            .map(|kind| format!("--kind {}", kind.get_name()));
        let rules = (!self.rule.is_empty()).then(|| format!("--rule {}", self.rule.join(",")));
        let only = self.only.as_ref().map(|name| format!("--only {name}"));
        [kind, rules, only].into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    fn admits(&self, note: &Note) -> bool {
        let kind = self.kind.map(|kind| match kind {
            Kind::Applied => thence_opt::Kind::Applied,
            Kind::Missed => thence_opt::Kind::Missed,
        });
        kind.is_none_or(|kind| kind == note.kind)
            && (self.rule.is_empty() || self.rule.iter().any(|rule| rule == note.rule.name()))
    }
}

/// What `explain` prints for a unit when it is given no option but `--only`.
pub fn brief_report(engine: &mut Engine, core: &thence_ast::Program, only: Option<Symbol>) -> String {
    let mut notes = match engine.remarks(core, only) {
        Ok((_, notes)) => notes,
        Err(error) => return error.to_string(),
    };
    let sources = engine.frontend.sources();
    notes.retain(|note| note.concerns_user(sources));
    report::text(&notes, sources, false, wants_colour(&std::io::stdout()))
}
