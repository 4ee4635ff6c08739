//! The optimizer's remarks as the user sees them: each once, at a place in the user's own source.

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};
use thence_backend::JitError;
use thence_cps::{Census, Exit, Home, Program};
use thence_frontend::{Diagnostic, Severity, Sources};
use thence_opt::{Kind, Remark, Rule};
use thence_runtime::{Span, Symbol};
use thence_verify::Verified;

use super::wording::Wording;
use crate::engine::Engine;

/// A remark names at most so many of the calls at which it holds.
const MOST_CALLS: usize = 3;

pub struct Note {
    pub kind: Kind,
    pub rule: Rule,
    pub message: String,
    /// The innermost place that the user wrote, or failing that the place in a built-in library.
    pub span: Span,
    pub cause: Option<Span>,
    /// The outermost procedure with a name whose text encloses `span`.
    pub procedure: Option<Home>,
    /// The procedures whose text encloses `span`, from the innermost.
    pub homes: Vec<Home>,
    /// The built-in procedure that it is about, if it is not about the user's own code.
    pub library: Option<Home>,
    /// How many rewrites, in as many copies of the code, it stands for.
    pub count: usize,
    /// The lines of the calls whose inlined copies it holds for. It holds for other code too if one is `None`.
    calls: Vec<Option<String>>,
    says_little: bool,
}

/// A note as JSON has it.
#[derive(Serialize, Deserialize)]
pub struct Summary {
    kind: String,
    rule: String,
    file: Option<String>,
    line: Option<usize>,
    column: Option<usize>,
    message: String,
}

impl Engine {
    /// Optimizes a unit, and gives the remarks on it in the order of the source, or `only` those inside
    /// the procedures with one name.
    pub fn remarks(
        &mut self,
        core: &thence_ast::Program,
        only: Option<Symbol>,
    ) -> Result<(Verified, Vec<Note>), JitError> {
        let earlier = self.log.remarks.replace(Vec::new());
        let program = self.optimize(core)?;
        thence_opt::missed::run(&program, &mut self.log, thence_backend::runs_in_rust);
        let remarks = std::mem::replace(&mut self.log.remarks, earlier).unwrap_or_default();
        let (mut notes, mut indexes, sources) = (Vec::<Note>::new(), HashMap::new(), self.frontend.sources());
        for note in remarks.into_iter().filter_map(|remark| Note::of(remark, &program, sources, only)) {
            // Of the reasons that one thing was missed, the last stands.
            let wording = (note.kind == Kind::Applied).then(|| note.message.clone());
            let key = (note.kind, note.rule, note.span, note.library.map(|home| home.span), wording);
            let index = *indexes.entry(key).or_insert(notes.len());
            match notes.get_mut(index) {
                Some(same) if note.kind == Kind::Applied => {
                    same.count += 1;
                    same.calls.extend(note.calls);
                }
                Some(same) => *same = note,
                None => notes.push(note),
            }
        }
        let tests = tests_left(&program);
        notes.iter_mut().for_each(|note| note.say_which_copies(&tests));
        notes.sort_by_key(|note| {
            (!sources.is_users(note.span), sources.file_id(note.span.source), note.span.start)
        });
        Ok((program, notes))
    }

    /// The rewrite that spent the last of the fuel, if remarks are being kept.
    pub fn final_rewrite(&self) -> Option<Note> {
        let program = self.last_fuelled.as_ref()?;
        let mut remark =
            self.log.remarks.iter().flatten().rfind(|remark| remark.kind == Kind::Applied)?.clone();
        if remark.places.is_empty() {
            remark.places.push((Span::default(), *program.home(program.main)));
        }
        Note::of(remark, program, self.frontend.sources(), None)
    }
}

fn tests_left(program: &Program) -> HashSet<Span> {
    let census = Census::of(program);
    let tests = census
        .all_conts()
        .map(|(_, cont)| &program[cont].exit)
        .filter(|exit| matches!(exit, Exit::Branch(..) | Exit::Switch(_)));
    tests.filter_map(|exit| Some(program.origins.places(exit.origin()).next()?.span)).collect()
}

impl Note {
    fn of(remark: Remark, program: &Program, sources: &Sources, only: Option<Symbol>) -> Option<Note> {
        let Remark { kind, rule, places, message, cause } = remark;
        let enclosing = |home: Home| {
            let all = std::iter::successors(Some(home), |home| Some(program.origins.homes[home.parent?]));
            all.filter(|home| home.parent.is_some())
        };
        let is_builtin = |&(_, home): &(Span, Home)| home.builtin;
        let &(span, home) = places.iter().find(|place| !is_builtin(place)).or(places.first())?;
        if only.is_some() && enclosing(home).all(|home| home.name != only) {
            return None;
        }
        let procedure = enclosing(home).filter(|home| home.name.is_some()).last();
        let called = places.iter().take_while(|place| is_builtin(place)).last();
        let library = called.and_then(|&(_, home)| enclosing(home).last());
        let cause = cause.filter(|&cause| cause != span);
        let wording = Wording {
            sources,
            span,
            is_inside_library: library.is_some(),
            is_rewrite: kind == Kind::Applied,
        };
        let (message, says_little) = wording.message(&message);
        let call =
            places.iter().filter(|place| !is_builtin(place)).skip(1).find_map(|place| wording.line(place.0));
        Some(Note {
            kind,
            rule,
            message,
            span,
            cause,
            procedure,
            homes: enclosing(home).collect(),
            library,
            count: 1,
            calls: vec![call],
            says_little,
        })
    }

    /// What the optimizer finds in one copy of the code need not be true of the source.
    fn say_which_copies(&mut self, tests_left: &HashSet<Span>) {
        if self.kind == Kind::Missed || self.is_trivial() || matches!(self.rule, Rule::BetaK | Rule::EtaW) {
            return;
        }
        let mut seen = HashSet::new();
        let calls: Option<Vec<String>> =
            self.calls.drain(..).filter(|call| seen.insert(call.clone())).collect();
        self.message += &match calls.as_deref() {
            Some([call]) => format!(", in the copy that was inlined at {call}"),
            Some(calls) if calls.len() <= MOST_CALLS => {
                format!(", in the copies that were inlined at {}", calls.join(" and "))
            }
            Some(calls) => format!(
                ", in the copies that were inlined at {} and {} other places",
                calls[0],
                calls.len() - 1
            ),
            None if self.rule == Rule::KnownBranch && tests_left.contains(&self.span) => {
                ", but only on some paths or in a specialized copy".to_owned()
            }
            None => return,
        };
    }

    /// Whether it is about the user's code, or about what a built-in procedure costs the user's call.
    pub fn concerns_user(&self, sources: &Sources) -> bool {
        let is_cost = self.kind == Kind::Missed && self.rule.in_source().is_none();
        sources.is_users(self.span) && (self.library.is_none() || is_cost)
    }

    /// Whether it is one of the many small steps, which are better counted than read.
    pub fn is_trivial(&self) -> bool {
        let is_small =
            matches!(self.rule, Rule::BetaW | Rule::EtaK | Rule::CheckRemoval | Rule::CommonExpression);
        self.kind == Kind::Applied && (is_small || self.says_little)
    }

    pub fn kind_name(&self) -> &'static str {
        if self.kind == Kind::Applied { "applied" } else { "missed" }
    }

    /// The message, which says so if it is about the inside of a built-in procedure.
    pub fn text(&self) -> String {
        match self.library.and_then(|home| home.name) {
            Some(name) => format!("inside `{name}`, {}", self.message),
            None => self.message.clone(),
        }
    }

    /// The text in pieces, of which every second is code. A backtick inside a name does not end the name.
    pub fn pieces(&self) -> Vec<String> {
        let (text, mut pieces) = (self.text(), vec![String::new()]);
        for (at, c) in text.char_indices() {
            let is_code = pieces.len() % 2 == 0;
            let mut after = text[at + c.len_utf8()..].chars();
            let is_at_edge = match is_code {
                true => {
                    after.next().is_none_or(|next| " ,.;:)'".contains(next))
                        && !pieces[pieces.len() - 1].is_empty()
                }
                false => at == 0 || text[..at].ends_with([' ', '(']),
            };
            match pieces.last_mut() {
                Some(piece) if c != '`' || !is_at_edge => piece.push(c),
                _ => pieces.push(String::new()),
            }
        }
        pieces
    }

    /// What an applied rule is in the papers, in CPS and in the source.
    pub fn theory(&self) -> Option<String> {
        let in_source = self.rule.in_source().filter(|_| self.kind == Kind::Applied)?;
        Some(match self.rule.name().split_once('_') {
            Some((letter, on)) => {
                format!(
                    "{}_{on} in CPS, which in the source is {in_source}",
                    if letter == "beta" { 'β' } else { 'η' }
                )
            }
            None => format!("by {in_source}"),
        })
    }

    /// What is to be seen at the cause.
    pub fn cause_label(&self) -> &'static str {
        match self.rule {
            Rule::Closure | Rule::Allocation => "it escapes here",
            _ => "because of this",
        }
    }

    /// In the layout of a diagnostic, with no last newline.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let severity = if self.kind == Kind::Applied { Severity::Note } else { Severity::Warning };
        let times = if self.count > 1 { format!(" ({} times)", self.count) } else { String::new() };
        let mut diagnostic = Diagnostic::new(severity, self.text() + &times)
            .label(self.span, self.theory().unwrap_or_default());
        if let Some(cause) = self.cause {
            diagnostic = diagnostic.label(cause, self.cause_label());
        }
        diagnostic.render_as(&format!("{}[{}]", self.kind_name(), self.rule.name()), sources, colour)
    }

    pub fn summary(&self, sources: &Sources) -> Summary {
        let location = sources.locate(self.span);
        Summary {
            kind: self.kind_name().to_owned(),
            rule: self.rule.name().to_owned(),
            file: location.map(|it| it.file.to_owned()),
            line: location.map(|it| it.line),
            column: location.map(|it| it.column),
            message: self.text(),
        }
    }
}
