//! The page: one file of HTML that needs nothing else.
//!
//! The program's text reaches the page only as JSON, in which no `<` is left, and the script only
//! ever makes text nodes of it. Source lines are numbered through all the user's files, and every
//! line of a later stage lists the numbers that it comes from.

use std::collections::HashMap;
use std::fmt::{Display, Write};

use serde_json::{Value, json};
use thence_backend::JitError;
use thence_cps::Census;
use thence_frontend::Sources;
use thence_runtime::{SourceId, Span, Symbol};
use thence_verify::{Verified, verify};

use crate::engine::Engine;
use crate::inspect::{Line, Note, Stage, named};

pub fn html(
    engine: &mut Engine,
    source: SourceId,
    core: &thence_ast::Program,
    program: Verified,
    notes: &[Note],
    only: Option<Symbol>,
    filters: &str,
) -> Result<String, JitError> {
    let sizes = [sizes(engine, verify(thence_cps::convert(core), None)?)?, sizes(engine, program.clone())?];
    let (mut stages, plain) = (Vec::new(), engine.program_for(Stage::Uncps, thence_cps::convert(core))?);
    for (stage, program) in [(Stage::Uncps, &plain), (Stage::Opt, &program), (Stage::Asm, &program)] {
        let chosen = only.map(|name| named(program, name)).filter(|funs| !funs.is_empty());
        stages.push(engine.lines(program.clone(), stage, chosen.as_deref())?);
    }
    let mut text = SourceText {
        sources: engine.frontend.sources(),
        files: Vec::new(),
        starts: HashMap::new(),
        count: 0,
    };
    text.include(source);
    let stages =
        array(stages.into_iter().map(|lines| array(lines.into_iter().map(|line| text.traced(&line)))));
    let remarks = array(notes.iter().filter_map(|note| text.remark(note)));
    let (level, sizes, files) = (engine.optimizer.level, array(sizes), array(text.files));
    let filters = json!(filters);
    let data = format!(
        r#"{{"level":"-{level:?}","filters":{filters},"sizes":{sizes},"files":{files},"stages":{stages},"remarks":{remarks}}}"#
    );
    Ok(format!(
        include_str!("page.html"),
        style = concat!(include_str!("../palette.css"), include_str!("page.css")),
        script = include_str!("page.js"),
        data = data.replace('<', "\\u003c"),
    ))
}

/// The text of a JSON array. For a long program, a tree of values would take ten times the memory.
fn array(items: impl IntoIterator<Item = impl Display>) -> String {
    let mut text = String::from("[");
    for (index, item) in items.into_iter().enumerate() {
        _ = write!(text, "{}{item}", if index == 0 { "" } else { "," });
    }
    text + "]"
}

fn sizes(engine: &mut Engine, program: Verified) -> Result<Value, JitError> {
    let (nodes, procedures) = (program.size(), Census::of(&program).funs.len());
    let bytes = engine.jit.compile(thence_backend::close(program)?)?.code_bytes();
    Ok(json!({ "procedures": procedures, "nodes": nodes, "bytes": bytes }))
}

/// The user's files, in the order in which they are first needed.
struct SourceText<'a> {
    sources: &'a Sources,
    files: Vec<Value>,
    /// The number of each file's first line.
    starts: HashMap<SourceId, usize>,
    count: usize,
}

impl SourceText<'_> {
    fn include(&mut self, source: SourceId) -> usize {
        let source = self.sources.file_id(source);
        *self.starts.entry(source).or_insert_with(|| {
            let name = self.sources.locate(Span { source, start: 0, end: 0 }).map(|it| it.file);
            let text = self.sources.text(source).unwrap_or_default();
            let lines: Vec<&str> = text.strip_suffix('\n').unwrap_or(text).split('\n').collect();
            self.files.push(json!({ "name": name, "lines": lines }));
            self.count += lines.len();
            self.count - lines.len()
        })
    }

    fn number(&mut self, span: Span) -> Option<usize> {
        let line = self.sources.line_number(span).filter(|_| self.sources.is_users(span))?;
        Some(self.include(span.source) + line - 1)
    }

    /// The text of a line, then the numbers that it comes from.
    fn traced(&mut self, line: &Line) -> Value {
        let mut numbers = Vec::new();
        for number in line.places.iter().filter_map(|&span| self.number(span)) {
            numbers.extend((!numbers.contains(&number)).then_some(number));
        }
        std::iter::once(json!(line.text)).chain(numbers.into_iter().map(Value::from)).collect()
    }

    fn remark(&mut self, note: &Note) -> Option<Value> {
        Some(json!({
            "line": self.number(note.span)?,
            "kind": note.kind_name(),
            "rule": note.rule.name(),
            "message": note.pieces(),
            "theory": note.theory(),
            "count": note.count,
            "trivial": note.is_trivial(),
            "cause": note.cause.and_then(|span| Some(json!([self.number(span)?, note.cause_label()]))),
        }))
    }
}
