//! `thence compare`.

mod support;

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use expect_test::expect;
use serde_json::{Value, json};
use tempfile::TempDir;

use support::{Outcome, THENCE, execute};

/// What η makes of `(wrap 3)` is 3, which is not a procedure. `(is-wrapped?)` tells.
const WRAP: &str = "(define (wrap f) (lambda (x) (f x)))
(define table (make-vector 2 #f))
(vector-fill! table (wrap 3))
(define (is-wrapped?) (procedure? (vector-ref table 1)))
";

fn compare_in(folder: &Path, options: &[&str], source: &str, input: &str) -> Outcome {
    fs::write(folder.join("main.scm"), source).unwrap();
    execute(Command::new(THENCE).current_dir(folder).arg("compare").args(options).arg("main.scm"), input)
}

fn compare(options: &[&str], source: &str) -> Outcome {
    compare_in(TempDir::new().unwrap().path(), options, source, "")
}

/// The report on a program that η breaks, less the rewrite's number, which any new pass may change.
fn broken(rest: &str) -> String {
    let outcome = compare(&["--assume-typed"], &format!("{WRAP}{rest}"));
    assert_eq!(outcome.status, Some(1), "{outcome:?}");
    let (difference, blame) = outcome.output.split_once("\nRewrite ").unwrap();
    assert!(blame.contains("[eta_w]") && blame.contains("main.scm:1:18"), "{blame}");
    difference.to_owned()
}

/// A program that exits with status 0 only if the test holds, and must do so at both levels.
fn assert_holds(folder: &Path, program: &str, input: &str) {
    let report = compare_in(folder, &[], &format!("(display 0) (exit (let () {program}))"), input).printed();
    assert_eq!(report.lines().next(), Some("-O0 and -O2 agree."));
}

#[test]
fn runs_that_agree_give_a_table_and_no_echo() {
    let report = compare(&["-O1"], "(display \"secret\") (display \"secret\" (current-error-port))");
    assert_eq!(report.errors, "");
    let names: Vec<&str> = report.output.lines().map(|line| line.get(..15).unwrap_or(line).trim()).collect();
    assert_eq!(
        names[3..],
        [
            "compile time",
            "run time",
            "collector time",
            "longest pause",
            "allocated",
            "collections",
            "CPS nodes",
            "code size"
        ]
    );
    assert!(report.output.starts_with("-O0 and -O1 agree.\n") && !report.printed().contains("secret"));
}

#[test]
fn the_first_line_says_how_both_ended() {
    let first_line = |source| compare(&[], source).printed().lines().next().unwrap().to_owned();
    let lines = ["(define (f) 1)", "(+ 1 2)", "(exit 3)", "(car 1)"].map(first_line).join("\n");
    expect![[r#"
        -O0 and -O2 agree, but there was nothing to observe: no output, value, error or file.
        -O0 and -O2 agree.
        -O0 and -O2 agree. Each exits with status 3
        -O0 and -O2 agree. Each stops with the error: car: expected a pair, found 1"#]]
    .assert_eq(&lines);
}

#[test]
fn composing_closures_in_a_loop_allocates_a_hundredth() {
    let source = fs::read_to_string("examples/compose.scm").unwrap();
    let result: Value = serde_json::from_str(&compare(&["--json"], &source).printed()).unwrap();
    assert_eq!((&result["same"], &result["culprit"]), (&json!(true), &Value::Null));
    let allocated = |run: &str| result[run]["allocated_bytes"].as_u64().unwrap();
    assert!(allocated("unoptimized") >= 100 * allocated("optimized").max(1000), "{result}");
}

#[test]
fn the_culprit_is_the_rewrite_that_makes_the_difference() {
    let source = format!("{WRAP}(display (is-wrapped?))");
    let outcome = compare(&["--json", "--assume-typed"], &source);
    let result: Value = serde_json::from_str(&outcome.output).unwrap();
    assert_eq!((outcome.status, &result["same"]), (Some(1), &json!(false)));
    let fields = ["kind", "rule", "file", "line", "column"].map(|field| result["culprit"][field].clone());
    assert_eq!(json!(fields), json!(["applied", "eta_w", "main.scm", 1, 18]));

    let report = compare(&["--assume-typed"], &source).output;
    let number: u64 = report.split("Rewrite ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    let status = |fuel: u64| compare(&["--assume-typed", "--fuel", &fuel.to_string()], &source).status;
    assert_eq!([status(number - 1), status(number)], [Some(0), Some(1)]);
    assert_eq!(compare(&[], &source).status, Some(0));
}

#[test]
fn each_kind_of_observation_can_differ() {
    let programs = [
        "(display \"same\\n\") (display (list 'wrapped (is-wrapped?)))",
        "(is-wrapped?)",
        "(exit (is-wrapped?))",
        "(error \"found\" (is-wrapped?))",
        "(with-output-to-file \"log\" (lambda () (write (is-wrapped?))))",
        "(if (is-wrapped?) (delete-file \"main.scm\"))",
    ];
    let without_folder = |word: &str| word.rsplit('/').next().unwrap().to_owned();
    let reports =
        programs.map(|rest| broken(rest).split(' ').map(without_folder).collect::<Vec<_>>().join(" "));
    expect![[r#"
        -O0 and -O2 differ in line 2 of the output:

          -O0  (wrapped #t)
          -O2  (wrapped #f)
        -O0 and -O2 differ in line 1 of the output:

          -O0  #t
          -O2  #f
        -O0 and -O2 differ in how they end:

          -O0  exits with status 0
          -O2  exits with status 1
        -O0 and -O2 differ in how they end:

          -O0  stops with the error: found #t
          -O2  stops with the error: found #f
        -O0 and -O2 differ in line 1 of log:

          -O0  #t
          -O2  #f
        -O0 and -O2 differ in the file main.scm:

          -O0  deletes it
          -O2  leaves it alone
    "#]]
    .assert_eq(&reports.concat());
}

#[test]
fn a_rewrite_inside_a_loaded_file_is_found() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("wrap.scm"), WRAP).unwrap();
    let source = "(load (string-append \"wrap\" \".scm\")) (eval '(procedure? (wrap 3)))";
    let report = compare_in(folder.path(), &["--assume-typed"], source, "").output;
    assert!(report.contains("[eta_w]") && report.contains("wrap.scm:1:18"), "{report}");
}

#[test]
fn a_run_that_is_killed_is_a_difference() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("main.scm"), format!("{WRAP}(unless (is-wrapped?) (let loop () (loop)))"))
        .unwrap();
    let script = r#"ulimit -t 1 && exec "$0" compare --assume-typed --json main.scm"#;
    let outcome = execute(Command::new("sh").current_dir(&folder).args(["-c", script, THENCE]), "");
    assert_eq!(outcome.status, Some(1), "{outcome:?}");
    assert_eq!(serde_json::from_str::<Value>(&outcome.output).unwrap()["culprit"]["rule"], "eta_w");
}

#[test]
fn what_cannot_be_compared_has_status_2() {
    let random = "(read-bytevector 16 (open-binary-input-file \"/dev/urandom\"))";
    let deep = format!("{WRAP}(define (down) (+ 1 (down))) (if (is-wrapped?) (down))");
    for (options, source, words) in [
        (
            &["--timeout", "0.2"][..],
            "(let loop () (loop))",
            "at -O0 the program does not end within the time limit",
        ),
        (&[], "(if)", "main.scm:1:1"),
        (&[], random, "No rewrite is blamed, because two runs at -O0 disagree"),
        (&["--json"], random, "\"culprit\":null"),
        (&["--assume-typed", "--max-stack", "1M"], &deep, "the program ran out of stack or heap"),
        (&["--timeout", "0"], "1", "a positive number of seconds"),
    ] {
        let Outcome { status, output, errors } = compare(options, source);
        assert!(
            status == Some(2) && (output.contains(words) || errors.contains(words)),
            "{source}: {output}{errors}"
        );
    }
    assert_eq!(support::thence(&["compare", "absent.scm"], "").status, Some(2));
}

#[test]
fn every_run_has_the_same_input_and_clock() {
    let folder = TempDir::new().unwrap();
    let sum = "(do ((sum 0 (+ sum n)) (n (read) (read))) ((eof-object? n) (= sum 300000)))";
    assert_holds(folder.path(), sum, &"3\n".repeat(100_000));
    assert_holds(folder.path(), "(eq? 'hello (call-with-input-file \"/dev/stdin\" read))", "hello");
    let wait = "(define start (current-second)) (write (list start (current-jiffy)))
                (do ((turns 0 (+ turns 1))) ((> (current-second) (+ start 60)) (write turns) #t))";
    assert_holds(folder.path(), wait, "");
}

#[test]
fn the_program_gets_its_arguments_and_may_come_from_standard_input() {
    let report =
        support::thence(&["compare", "-", "--json", "b"], "(exit (length (command-line)))").printed();
    assert!(report.starts_with("-O0 and -O2 agree. Each exits with status 3\n"), "{report}");
}

#[test]
fn input_that_nothing_reads_is_not_waited_for() {
    let mut command = Command::new(THENCE);
    command.args(["compare", "examples/queens.scm"]).stdin(Stdio::piped()).stdout(Stdio::null());
    let mut child = command.spawn().unwrap();
    let _open = child.stdin.take();
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_users_files_stay_as_they_were() {
    let folder = TempDir::new().unwrap();
    let at = |name: &str| folder.path().join(name);
    fs::create_dir(at("sub")).unwrap();
    ["changed", "deleted", "target"].iter().for_each(|name| fs::write(at(name), "old").unwrap());
    std::os::unix::fs::symlink("../target", at("sub/link")).unwrap();
    let program = r#"
        (define (put name datum) (call-with-output-file name (lambda (port) (write datum port))))
        (define (get name) (call-with-input-file name read))
        (define (fails? thunk) (guard (e ((file-error? e) #t)) (thunk) #f))
        (and (eq? (get "changed") 'old) (not (file-exists? "made"))
             (put "changed" 'longer) (put "changed" 'new) (eq? (get "./sub/../changed") 'new)
             (put "made" '(define loaded 1)) (file-exists? "made") (load (string-copy "made")) (eqv? (eval 'loaded) 1)
             (delete-file "deleted") (not (file-exists? "deleted"))
             (fails? (lambda () (get "deleted"))) (fails? (lambda () (delete-file "deleted")))
             (put "sub/link" 'linked) (eq? (get "target") 'linked)
             (delete-file "sub/link") (not (file-exists? "sub/link")) (file-exists? "target")
             (put "sub/link" 'plain) (eq? (get "target") 'linked)
             (fails? (lambda () (put "absent/file" 1))) (fails? (lambda () (put "target/file" 1)))
             (fails? (lambda () (put "sub" 1))) (fails? (lambda () (delete-file "sub"))) (fails? (lambda () (put "" 1)))
             (put "/dev/null" 1) (eof-object? (get "/dev/null")))"#;
    assert_holds(folder.path(), program, "");
    for name in ["changed", "deleted", "target", "sub/link"] {
        assert_eq!(fs::read_to_string(at(name)).unwrap(), "old");
    }
    assert!(!at("made").exists());
    // The layer answers as the system does.
    assert_eq!(execute(Command::new(THENCE).current_dir(&folder).arg("main.scm"), "").printed(), "0");
}

#[test]
fn the_private_layer_passes_the_suite_that_the_system_passes() {
    let folder = TempDir::new().unwrap();
    let mut command = Command::new(THENCE);
    let outcome = execute(command.env("TMPDIR", folder.path()).args(["compare", "tests/srfi/posix.scm"]), "");
    assert_eq!(outcome.printed().lines().next(), Some("-O0 and -O2 agree."));
}

#[test]
fn no_file_operation_reaches_the_users_folder() {
    let folder = TempDir::new().unwrap();
    fs::create_dir_all(folder.path().join("old/inner")).unwrap();
    fs::write(folder.path().join("old/inner/kept"), "mine").unwrap();
    let listing = || {
        execute(Command::new("ls").args(["-lRn", "--full-time", "old"]).current_dir(&folder), "").printed()
    };
    let before = listing();
    let program = r#"(import (scheme base) (scheme file) (scheme process-context) (srfi 170))
        (write-string "!" (open-file "old/inner/kept" textual-output open/append))
        (create-hard-link "old/inner/kept" "old/twin")
        (rename-file "old" "new")
        (set-current-directory! "new/inner")
        (set-file-mode "kept" #o600)
        (set-file-times "kept")
        (truncate-file "../twin" 3)
        (define seen (list (call-with-input-file "kept" read-line) (directory-files "..") (file-exists? "../../old")))
        (delete-file "kept")
        (set-current-directory! "..")
        (delete-directory "inner")
        (exit (equal? seen '("min" ("inner" "twin") #f)))"#;
    assert_eq!(
        compare_in(folder.path(), &[], program, "").printed().lines().next(),
        Some("-O0 and -O2 agree.")
    );
    assert_eq!((listing(), folder.path().join("new").exists()), (before, false));

    let outcome = compare_in(folder.path(), &[], r#"(guard (e (#t #f)) (system "touch made"))"#, "");
    assert!(outcome.status == Some(2) && outcome.errors.contains("starts a process"), "{outcome:?}");
    assert!(!folder.path().join("made").exists());
}

#[test]
fn two_programs_are_compared_and_no_rewrite_is_blamed() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("old.scm"), "(display (apply + (iota (read))))").unwrap();
    let with_old = |options: &[&str], source| {
        compare_in(folder.path(), &[&["--with", "old.scm"], options].concat(), source, "9000")
    };
    let closed_form = "(let ((n (read))) (display (/ (* n (- n 1)) 2)))";
    assert!(with_old(&[], closed_form).printed().starts_with("old.scm and main.scm agree.\n"));
    let result: Value = serde_json::from_str(&with_old(&["--json"], closed_form).printed()).unwrap();
    let allocated = |side: &str| result[side]["allocated_bytes"].as_u64().unwrap();
    assert!(allocated("unoptimized") > 100 * allocated("optimized"), "{result}");

    let outcome = with_old(&[], "(display (read))");
    let report =
        "old.scm and main.scm differ in line 1 of the output:\n\n  old.scm   40495500\n  main.scm  9000\n\n";
    assert_eq!((outcome.status, outcome.output.as_str()), (Some(1), report));
}
