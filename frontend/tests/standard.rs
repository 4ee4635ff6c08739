//! Tests the real standard libraries against the report's lists of names.

use std::collections::BTreeSet;
use std::path::Path;

use thence_frontend::{Diagnostic, Evaluator, Frontend, Options, Sources};
use thence_runtime::os::System;
use thence_runtime::reader::{Reader, Text};
use thence_runtime::{Held, Limits, Runner, Stop};

/// Holds values, and runs nothing.
struct Idle(Runner);

impl Evaluator for Idle {
    fn machine(&mut self) -> &mut Runner {
        &mut self.0
    }

    fn compile(&mut self, _: thence_ast::Program) -> Result<Held, Diagnostic> {
        panic!("importing a standard library runs no transformer")
    }

    fn explain(&mut self, stop: Stop, _: &Sources) -> Diagnostic {
        panic!("{stop:?}")
    }
}

fn frontend() -> Frontend {
    let index = thence_index::build(&thence_index::read_folder(Path::new("../lib")).unwrap()).unwrap();
    Frontend::new(index.leak(), Vec::new())
}

fn libraries() -> Vec<(&'static str, BTreeSet<&'static str>)> {
    let sections = include_str!("standard-names.txt").split("\n\n").skip(1);
    let libraries: Vec<_> = (sections.filter_map(|section| section.split_once('\n')))
        .map(|(library, names)| (library, names.split_whitespace().collect()))
        .collect();
    assert_eq!(libraries.len(), 16);
    libraries
}

#[test]
fn each_library_exports_exactly_its_names() {
    let mut frontend = frontend();
    let host = &mut Idle(Runner::new(Limits::default(), Box::new(System::new(Vec::new()))).unwrap());
    for (library, names) in libraries() {
        let text = format!("({library})");
        let sets = host.0.with(|machine| {
            let sets = Reader::default().read(&mut Text::new(&text, 0), &mut machine.heap).unwrap().unwrap();
            machine.heap.hold(sets)
        });
        let (environment, _) = frontend.with(host).environment(&sets, false).expect(library);
        let found = frontend.names(environment);
        assert_eq!(BTreeSet::from_iter(found.iter().map(|name| &**name)), names, "{library}");
    }
}

/// A built-in definition is expanded only when it is reached, so a fault in one could hide.
#[test]
fn every_standard_procedure_expands() {
    const KEYWORDS: &str = "... => _ and begin case case-lambda cond cond-expand define define-record-type
        define-syntax define-values delay delay-force do else guard if include include-ci lambda let let*
        let*-values let-syntax let-values letrec letrec* letrec-syntax or parameterize quasiquote quote set!
        syntax-error syntax-rules unless unquote unquote-splicing when";
    let keywords = KEYWORDS.split_whitespace().collect();
    let mut text = String::new();
    for (library, names) in libraries() {
        let procedures = Vec::from_iter(names.difference(&keywords).copied()).join(" ");
        text = format!("(import {library})\n{text}(display (list {procedures}))\n");
    }
    let mut frontend = frontend();
    let source = frontend.add_text("all", text.as_bytes());
    let messages =
        frontend.program(source, Options::default()).map_or_else(|errors| errors, |unit| unit.warnings);
    assert_eq!(Vec::from_iter(messages.iter().map(|message| message.summary(frontend.sources()))), [""; 0]);
}
