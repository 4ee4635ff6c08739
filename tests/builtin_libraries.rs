//! A built-in definition is expanded only when a program reaches it, so here every one is reached.

use std::path::Path;

use thence_frontend::{Frontend, Options};

#[test]
fn every_export_expands_cleanly() {
    let index = thence_index::build(&thence_index::read_folder(Path::new("lib")).unwrap()).unwrap().leak();
    let mut frontend = Frontend::new(index, Vec::new());
    for library in index.libraries().filter(|&library| !index.name(library).starts_with("(thence core ")) {
        for name in index.exports(library) {
            let program = format!("(import {}) {name}", index.name(library));
            let source = frontend.add_text("program", program.as_bytes());
            let unit = frontend.program(source, Options::default());
            for message in unit.map_or_else(|errors| errors, |unit| unit.warnings) {
                // The bare name of a procedural macro is a use of it, which only an engine can run.
                let is_syntax = message.message.starts_with(&format!("`{name}` is syntax"))
                    || message.message == "no transformer can be run here"
                    || message.message.ends_with("since making its transformer failed");
                assert!(is_syntax, "{program}\n{}", message.render(frontend.sources(), false));
            }
        }
    }
}
