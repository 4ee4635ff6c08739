//! Tests the front end against a small library of its own. Paths are relative to the crate.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use expect_test::{expect, expect_file};
use thence_frontend::{Compiled, Frontend, Index, Keep, Options, Print};
use thence_runtime::Symbol;

static INDEX: LazyLock<Index> = LazyLock::new(|| {
    thence_index::build(&thence_index::read_folder(Path::new("tests/lib")).unwrap()).unwrap().leak()
});

fn frontend() -> Frontend {
    Frontend::new(*INDEX, Vec::new())
}

/// A limit that a runaway macro reaches quickly.
fn options() -> Options {
    Options { expansion_limit: 1 << 20, ..Options::default() }
}

fn files(folder: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files: Vec<_> = paths.filter(|path| path.extension().is_some_and(|it| it == "scm")).collect();
    assert!(!files.is_empty());
    files
}

fn compile(text: &[u8], options: Options) -> String {
    let mut frontend = frontend();
    let source = frontend.add_text("text", text);
    let unit = frontend.program(source, options);
    describe(&frontend, unit)
}

/// The core program with its shared variables, or the errors.
fn describe(frontend: &Frontend, unit: Compiled) -> String {
    match unit {
        Ok(unit) => unit.program.globals.values().fold(unit.program.to_string(), |mut text, global| {
            writeln!(text, "; {} is {:?}", global.name, global.sharing).unwrap();
            text
        }),
        Err(errors) => errors.iter().map(|error| error.summary(frontend.sources()) + "\n").collect(),
    }
}

#[test]
fn expands_to_core() {
    for path in files("tests/core") {
        let mut frontend = frontend();
        let source = frontend.read(&path).unwrap();
        let unit = frontend.program(source, options());
        expect_file![path.canonicalize().unwrap().with_extension("core")]
            .assert_eq(&describe(&frontend, unit));
    }
}

#[test]
fn explains_faults() {
    for path in files("tests/messages") {
        let mut frontend = frontend();
        let source = frontend.read(&path).unwrap();
        let messages = frontend.program(source, options()).map_or_else(|errors| errors, |unit| unit.warnings);
        let text: Vec<_> = messages.iter().map(|it| it.render(frontend.sources(), false) + "\n").collect();
        expect_file![path.canonicalize().unwrap().with_extension("txt")].assert_eq(&text.join("\n"));
    }
}

#[test]
fn reads_source_however_it_is_saved() {
    let clean = "(display \"é\nλ\") ; end\n(display 'a)\n";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let expected = compile(clean.as_bytes(), options());
    assert_eq!(expected, "(display \"é\\nλ\")\n(display 'a)\n");
    for saved in [
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        format!("\u{feff}{clean}").into_bytes(),
        utf16(&format!("\u{feff}{}", clean.replace('\n', "\r\n")), u16::to_le_bytes),
        utf16(&format!("\u{feff}{clean}"), u16::to_be_bytes),
        clean.trim_end().into(),
        format!("#!/usr/bin/env thence\n{clean}").into_bytes(),
        format!("#! /usr/bin/env thence\n\x0c\t{clean}\x1a").into_bytes(),
        clean.replace('(', "[").replace(')', "]").into_bytes(),
        format!("#!fold-case\n{}", clean.replace("display", "DISPLAY").replace("'a", "'A")).into_bytes(),
        [b"; caf\xe9\n#| \xff |#", clean.as_bytes()].concat(),
    ] {
        assert_eq!(compile(&saved, options()), expected, "{saved:?}");
    }
    for unmarked in [utf16(clean, u16::to_le_bytes), utf16(clean, u16::to_be_bytes)] {
        assert_eq!(
            compile(&unmarked, options()),
            "text starts with null bytes, so it is not text in UTF-8\n"
        );
    }
    assert_eq!(compile(b"", options()), "#<unspecified>\n");
}

#[test]
fn prints_and_keeps_what_it_is_asked_to() {
    let text = b"(define (f) 1) (define (g) (let inner () 2)) 3 (begin 4 5)";
    let each = compile(text, Options { print: Print::Each, ..options() });
    assert_eq!(each, "(%print-value 3)\n4\n(%print-value 5)\n");
    assert_eq!(compile(text, Options { print: Print::Last, ..options() }), "3\n4\n(%print-value 5)\n");
    let kept = |name| compile(text, Options { keep: Keep::Named(Symbol::new(name)), ..options() });
    assert_eq!(kept("f"), "(define f (lambda () 1))\n(set-global! f.2 f)\n3\n4\n5\n; f is Readable\n");
    assert!(kept("inner").starts_with("(define g "));
}

#[test]
fn entries_build_on_one_another_and_a_failed_one_leaves_no_trace() {
    let mut frontend = frontend();
    let mut transcript = String::new();
    for entry in [
        "(define (f) (g))",
        "(define-syntax m (syntax-rules () ((_) (f))))",
        "(define (g) (if)) (define-syntax m (syntax-rules ())) (define car 1)",
        "(define (g) (car (m)))",
        "(define-library (l) (import (scheme base)) (export g) (begin (define (g) (tally!))))",
        "(import (l))",
        "(import (rename (l) (g h))) (h)",
    ] {
        let source = frontend.add_text("entry", entry.as_bytes());
        let unit = frontend.entry(source, options());
        write!(transcript, "> {entry}\n{}", describe(&frontend, unit)).unwrap();
    }
    expect_file!["entries.txt"].assert_eq(&transcript);
}

/// Anything quadratic would run out of the budget, or take minutes.
#[test]
fn long_and_deep_forms_expand() {
    const N: usize = 10_000;
    let many = |part: &dyn Fn(usize) -> String| (1..=N).map(part).collect::<String>();
    let recursive = "(define-syntax all (syntax-rules () ((_) #t) ((_ x y ...) (if x (all y ...) #f))))";
    for text in [
        format!("(let* ((x0 0) {}) x{N})", many(&|i| format!("(x{i} (+ x{} 1))", i - 1))),
        format!("(cond {})", many(&|i| format!("((= 1 {i}) {i})"))),
        format!("{} (define (f0) 0) (f{N})", many(&|i| format!("(define (f{i}) (f{}))", i - 1))),
        format!("(let () {} (define (f0) 0) (f{N}))", many(&|i| format!("(define (f{i}) (f{}))", i - 1))),
        format!("{} 0 {}", many(&|_| "(let ((x 1)) (+ x ".into()), "))".repeat(N)),
        format!("{recursive} (all {})", many(&|i| format!("{i} "))),
        format!("`({})", many(&|i| format!(",{i} ,@'({i}) "))),
        format!("'{}{}", "(".repeat(20 * N), ")".repeat(20 * N)),
    ] {
        let core = compile(text.as_bytes(), options());
        assert!(!core.starts_with("text:"), "{core}");
        assert!((N..80 * text.len()).contains(&core.len()), "{}", &text[..40]);
    }
}

#[test]
fn expansion_has_limits() {
    let rule = |rule: &str, usage: &str| format!("(define-syntax m (syntax-rules () {rule})) {usage}");
    let doubling = "((_ () x) x) ((_ (n) x) (m n (list x x)))";
    let texts = [
        rule("((_) (m))", "(m)"),
        rule("((_) (begin (m) (m)))", "(let () (m) 1)"),
        rule("((_ x) (list (m (x x))))", "(m 1)"),
        rule(doubling, &format!("(m {}{} 1)", "(".repeat(60), ")".repeat(60))),
        format!("{}1{}", "(+ ".repeat(100_001), ")".repeat(100_001)),
        "#0=(begin #0#)".into(),
        "(lambda #0=(a . #0#) 1)".into(),
        "`#0=(a . #0#)".into(),
        "(define-syntax m (syntax-rules () ((_) #0=(#0#))))".into(),
    ];
    let messages: String = texts.iter().map(|text| compile(text.as_bytes(), options())).collect();
    expect![[r#"
        text:1:40: the expansion of `m` does not end, or grows too large
        text:1:47: the expansion of `m` does not end, or grows too large
        text:1:48: the expansion of `m` does not end, or grows too large
        text:1:59: the expansion of `m` does not end, or grows too large
        text:1:300001: this form is nested too deeply
        text:1:4: this form is circular, or too large to expand
        text:1:12: a circular list may only be quoted
        text:1:1: this form is circular, or too large to expand
        text:1:1: this form is circular, or too large to expand
    "#]]
    .assert_eq(&messages);
}
