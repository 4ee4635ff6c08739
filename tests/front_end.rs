//! Source files, the search for libraries, `eval` and `check`, as the command line shows them.

mod support;

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use expect_test::expect;
use support::{LEVELS, Outcome, THENCE, execute, run, thence};

/// A new folder that holds these files.
fn folder(name: &str, files: &[(&str, &[u8])]) -> PathBuf {
    let root = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("front-end").join(name);
    _ = fs::remove_dir_all(&root);
    for (path, text) in files {
        fs::create_dir_all(root.join(path).parent().unwrap()).unwrap();
        fs::write(root.join(path), text).unwrap();
    }
    root
}

fn thence_in(folder: &Path, arguments: &[&str]) -> Outcome {
    execute(Command::new(THENCE).current_dir(folder).env("THENCE_PATH", "absent:path").args(arguments), "")
}

#[test]
fn eval_writes_the_last_value() {
    let eval = |text| thence(&["eval", text], "").printed();
    assert_eq!(eval("(define (f x) (list x \"b\")) 1 (f #\\a)"), "(#\\a \"b\")\n");
    assert_eq!(eval("-5"), "-5\n");
    assert_eq!(eval("(display 1)"), "1");
    assert_eq!(eval("1 (define x 2)"), "");
    assert_eq!(eval(""), "");
    assert_eq!(eval("(import (only (scheme base) +)) (+ 1 2)"), "3\n");
    let failed = thence(&["eval", "1 (car 2)"], "");
    assert_eq!(failed.status, Some(1));
    assert!(failed.errors.contains("<eval>:1:3"), "{}", failed.errors);
}

#[test]
fn print_values_writes_each_expression() {
    let script = "(define x 1) x (set! x 2) \"two\" (begin 'skipped x) (if #f #f) (values 3 4)";
    assert_eq!(run(&["--print-values"], script).printed(), "1\n\"two\"\n2\n3\n4\n");
}

#[test]
fn check_reports_everything_and_runs_nothing() {
    let faulty = b"(display \"ran\")\n(define (unused x) (lenght x))\n(let (x) x)\n(cons 1)\n(if)\n";
    let library = b"(define-library (a b) (import (scheme base) (a c)) (begin (define (f) (c 1))))";
    let neighbour = b"(define-library (a c) (import (scheme base)) (export c) (begin (define (c) 1)))";
    let files: [(_, &[u8]); 4] =
        [("clean.scm", b"(display 1)"), ("faulty.scm", faulty), ("a/b.sld", library), ("a/c.sld", neighbour)];
    let root = folder("check", &files);
    let check = |files: &[&str]| thence_in(&root, &[&["check"], files].concat());
    assert_eq!(check(&["clean.scm"]), Outcome { status: Some(0), output: "".into(), errors: "".into() });
    assert_eq!(check(&["absent.scm", "faulty.scm"]).status, Some(2));
    let outcome = check(&["faulty.scm", "clean.scm", "a/b.sld"]);
    assert_eq!((outcome.status, outcome.output.as_str()), (Some(1), ""));
    let is_heading =
        |line: &&str| line.starts_with(['e', 'w']) || line.contains("-->") || line.contains("help");
    expect![[r#"
        warning: unbound variable: lenght
         --> faulty.scm:2:21
          = help: did you mean `length`?
        error: expected a binding, as (name value)
         --> faulty.scm:3:7
        warning: `cons` takes 2 arguments, but was given 1
         --> faulty.scm:4:1
        error: malformed `if`
         --> faulty.scm:5:1
          = help: write (if test consequent [alternative])
        warning: `c` takes 0 arguments, but was given 1
         --> a/b.sld:1:71"#]]
    .assert_eq(&outcome.errors.lines().filter(is_heading).collect::<Vec<_>>().join("\n"));
}

#[test]
fn libraries_are_sought_in_order() {
    let places = ["app/l/x.sld", "app/l/x.scm", "first/l/x.scm", "second/l/x.sld", "path/l/x.sld"];
    let texts = places
        .map(|place| format!("(define-library (l x) (import (scheme write)) (begin (display {place:?})))"));
    let mut files: Vec<_> = places.into_iter().zip(texts.iter().map(String::as_bytes)).collect();
    files.push(("app/main.scm", b"(import (l x))"));
    let root = folder("search", &files);
    let run = || thence_in(&root, &["-I", "first", "-I", "second", "app/main.scm"]);
    for place in places {
        assert_eq!(run().printed(), place);
        fs::remove_file(root.join(place)).unwrap();
    }
    let missing = run();
    assert_eq!(missing.status, Some(1));
    assert!(places.iter().all(|place| missing.errors.contains(place)), "{}", missing.errors);
}

#[test]
fn every_kind_of_file_may_be_saved_on_windows() {
    let utf16 =
        |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let main = utf16(
        "(import (scheme base) (scheme load) (scheme write) (l))\r\n(load (string-append \"lu.scm\"))\r\n(write (list a b))",
    );
    let root = folder(
        "saved",
        &[
            ("mes données/prix €.scm", &main),
            ("mes données/l.sld", b"\xef\xbb\xbf(define-library (l) (export a) ; caf\xe9\r(import (scheme base)) (include \"a.scm\"))"),
            ("mes données/a.scm", &utf16("[define a \"é\r\nλ\"]")),
            ("mes données/lu.scm", &utf16("#!fold-case\r\n(DEFINE B 'Two)\r\n")),
        ],
    );
    assert_eq!(thence_in(&root, &["mes données/prix €.scm"]).printed(), "(\"é\\nλ\" two)");
}

/// What a script prints at each level, in a folder that starts with these files each time.
fn printed_among(name: &str, script: &str, files: &[(&str, &[u8])]) -> String {
    let [first, others @ ..] = LEVELS.map(|level| {
        let root = folder(name, &[files, &[("main.scm", script.as_bytes())]].concat());
        thence_in(&root, &[level, "main.scm"]).printed()
    });
    assert!(others.iter().all(|other| *other == first), "{first} {others:?}");
    first
}

#[test]
fn load_runs_what_the_file_holds_when_it_is_called() {
    let save = "(define (save form) (call-with-output-file (string-append \"made\" \".scm\") (lambda (port) (write form port))))";
    let stale: [(_, &[u8]); 3] = [
        ("made.scm", b"(define (x) 'stale)"),
        ("torn.scm", b"(define (x) "),
        ("writer.sld", b"(define-library (writer) (import (scheme base) (scheme file) (scheme write))
                           (begin (with-output-to-file \"made.scm\" (lambda () (write '(define (x) 'fresh))))))"),
    ];
    for (script, expected) in [
        (r#"(define (early) (x)) (save '(define (x) 'fresh)) (load "made.scm") (write (early))"#, "fresh"),
        (r#"(load "made.scm") (write (x)) (save '(define (x) 2)) (load "made") (write (x))"#, "stale2"),
        (r#"(import (writer)) (load "made.scm") (write (x))"#, "fresh"),
        (
            r#"(eval '(save '(define-syntax x (syntax-rules () ((_) 'macro))))) (load "made.scm") (write (x))"#,
            "macro",
        ),
        (
            r#"(with-output-to-file "torn.scm" (lambda () (write '(write 'mended)))) (load "torn.scm")"#,
            "mended",
        ),
        (r#"(set! load write) (load "made.scm")"#, r#""made.scm""#),
        (
            r#"(define again (call/cc values)) (load "made.scm") (write (x))
               (when again (save '(define (x) 'second)) (again #f))"#,
            "stalesecond",
        ),
    ] {
        assert_eq!(printed_among("written", &format!("{save} {script}"), &stale), expected, "{script}");
    }
}

#[test]
fn a_load_sees_what_changed_while_the_program_waited() {
    let main = b"(display \"ready\") (flush-output-port) (read-line) (load \"part.scm\")";
    let root = folder("waited", &[("main.scm", main), ("part.scm", b"(display 'old)")]);
    let mut command = Command::new(THENCE);
    let mut child = command
        .current_dir(&root)
        .arg("main.scm")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 5]).unwrap();
    fs::write(root.join("part.scm"), "(display 'new)").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"new");
}

#[test]
fn a_file_is_read_after_the_computation_that_comes_before_its_load() {
    for computation in [
        "(do ((i 0 (+ i 1))) ((= i (length (command-line)))))",
        "(define (spin n) (or (= n 0) (spin (- n 1)))) (spin (length (command-line)))",
        "(define (spin n) #t) (set! spin (lambda (n) (or (= n 0) (spin (- n 1))))) (spin 3)",
    ] {
        let main = format!("(load \"first.scm\") {computation} (load \"second.scm\")");
        let files =
            [("main.scm", main.as_bytes()), ("first.scm", b"(display 1)"), ("second.scm", b"(display 2)")];
        let root = folder("delayed", &files);
        // The text of un-CPS stands for a program that has been compiled, and has yet to get that far.
        let compiled = thence_in(&root, &["dump", "--stage", "uncps", "main.scm"]).printed();
        fs::write(root.join("compiled.scm"), compiled).unwrap();
        fs::write(root.join("second.scm"), "(display 3)").unwrap();
        assert_eq!(thence_in(&root, &["compiled.scm"]).printed(), "13");
    }
}

#[test]
fn a_load_at_run_time_reaches_all_earlier_code_and_later_forms() {
    let script = r#"(define (use name) (load name))
                    (define (measure) (list (square 3) (length '(square 5)) (map car '((1)))))
                    (write (measure))
                    (use "shapes.scm")
                    (write (list (measure) (when 1) (cube 2)))
                    (use "library.scm")
                    (import (late))
                    (write late)"#;
    let shapes =
        b"(define (square side) (list 'square side)) (define (length shape) (cadr shape)) (set! car cdr)
                   (define (when x) 'procedure) (define-syntax cube (syntax-rules () ((_ x) '(cube x))))";
    let library =
        b"(define-library (late) (import (scheme base)) (export late) (begin (define late 'imported)))";
    let printed = printed_among("redefined", script, &[("shapes.scm", shapes), ("library.scm", library)]);
    assert_eq!(printed, "(9 2 (1))(((square 3) 5 (())) procedure (cube 2))imported");
}

#[test]
fn libraries_may_be_written_as_in_r6rs() {
    let library = |name: &str, value: &str| {
        format!(
            "#!r6rs (library ({name} (1 2)) (export (rename (v {name}))) (import (for (scheme base) run)) (define v '{value}))"
        )
    };
    let texts = [
        library("a", "own"),
        library("a", "plain"),
        library("b", "plain"),
        library("b", "chez"),
        library("c", "chez"),
        library("d", "ss"),
        "##core#inline".to_owned(),
    ];
    let paths = ["a.thence.sls", "a.sls", "b.sls", "b.chezscheme.sls", "c.chezscheme.sls", "d.ss", "b.scm"];
    let files: Vec<_> = paths.into_iter().zip(texts.iter().map(String::as_bytes)).collect();
    let program = r"(import (scheme write) (only (scheme base) quote list) (only (srfi :1 lists) iota) (srfi :8)
                            (a (1)) (b (or (2) (1 (>= 2)))) (library (c ())) (for (d) expand (meta 2)))
                    (write (list a b c d (iota 2) '(#vu8(1) #'x #`(#,y #,@z) a\x41;b 1.5|53)))";
    expect!["(own plain chez ss (0 1) (#u8(1) (syntax x) (quasisyntax ((unsyntax y) (unsyntax-splicing z))) aAb 1.5))"]
        .assert_eq(&printed_among("r6rs", program, &files));
    let refused = thence_in(&folder("version", &files), &["eval", "(import (a (1 (not 2))))"]);
    assert!(refused.errors.contains("the library (a) has the version (1 2), which"), "{}", refused.errors);
}

#[test]
fn a_lang_line_selects_a_language_or_names_the_cause() {
    assert_eq!(
        run(&[], "; an exercise\n#lang sicp\n(display (stream-car (cons-stream true 2)))").printed(),
        "#t"
    );
    assert_eq!(run(&[], "#lang planet neil/sicp\n(display (inc 1))").printed(), "2");
    assert_eq!(run(&[], "#lang r5rs\n(DISPLAY 'Word)").printed(), "word");
    assert_eq!(run(&[], "#lang r7rs\n(import (scheme write)) (display 1)").printed(), "1");
    let refused = run(&[], "#lang racket/base\n(display 1)");
    assert!(
        refused.status == Some(1) && refused.errors.contains("of Racket's languages, Thence runs"),
        "{refused:?}"
    );
}

#[test]
fn a_transformer_that_never_ends_is_stopped() {
    let outcome = run(&[], "(define-syntax spin (lambda (form) (let loop () (loop))))\n(spin)");
    assert_eq!(outcome.status, Some(1));
    assert!(outcome.errors.contains("the transformer of `spin` does not end"), "{}", outcome.errors);
}

#[test]
fn a_script_whose_transformer_needs_its_run_is_shown_up_to_that_use() {
    let text = thence(&["dump", "--stage", "cps", "tests/cases/macros-share-state.scm"], "").printed();
    assert!(text.contains("'answer 42"), "{text}");
}

#[test]
fn a_literal_load_costs_nothing() {
    let (part, call) = ("(define (double x) (* 2 x))", "(display (double (read)))");
    let (split, whole) = (format!("(load \"part.scm\") {call}"), format!("{part} {call}"));
    let files =
        [("part.scm", part.as_bytes()), ("split.scm", split.as_bytes()), ("whole.scm", whole.as_bytes())];
    let root = folder("joined", &files);
    let core = |file| thence_in(&root, &["dump", "--stage", "core", file]).printed();
    assert_eq!(core("split.scm"), core("whole.scm"));
}

#[test]
fn an_uncaught_error_in_a_loaded_file_is_shown_in_full() {
    let files: [(_, &[u8]); 2] =
        [("main.scm", b"(for-each load '(\"bad.scm\"))"), ("bad.scm", b"(if)\n(lambda)")];
    let outcome = thence_in(&folder("rejected", &files), &["main.scm"]);
    assert_eq!(outcome.status, Some(1));
    assert!(outcome.errors.contains("--> bad.scm:1:1") && outcome.errors.contains("--> bad.scm:2:1"));
}

#[test]
fn eval_takes_large_and_deep_forms() {
    let script = "
        (define (nest n wrap seed) (if (= n 0) seed (nest (- n 1) wrap (wrap seed))))
        (define base (environment '(scheme base)))
        (define deep (nest 200000 list '()))
        (write (eq? deep (eval (list 'quote deep) base)))
        (write (eval (nest 2000 (lambda (e) (list '+ 1 e)) 0) base))
        (write (guard (e (#t (error-object-message e))) (eval deep base)))";
    for level in LEVELS {
        assert_eq!(run(&[level], script).printed(), "#t2000\"this form is nested too deeply\"");
    }
}

#[test]
fn many_evals_fit_in_a_small_heap() {
    let script = "
        (do ((i 0 (+ i 1))
             (sum 0 (+ sum (eval `(+ ,i 1) (environment '(scheme base))))))
            ((= i 10000) (write sum)))";
    assert_eq!(support::run_confined(&["--max-heap", "1M"], script).printed(), "50005000");
}

#[test]
fn load_looks_beside_its_caller_after_a_change_of_folder() {
    let files: [(&str, &[u8]); 4] = [
        ("main.scm", br#"(current-directory "away") (load "beside.scm") (load "there.scm")"#),
        ("beside.scm", b"(write 1)"),
        ("away/there.scm", br#"(include "part.scm")"#),
        ("away/part.scm", b"(write 2)"),
    ];
    assert_eq!(thence_in(&folder("moved", &files), &["main.scm"]).printed(), "12");
}
