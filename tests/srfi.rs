//! The SRFIs, R6RS and the names that scripts see. Each file of `tests/srfi` and `tests/r6rs` is a SRFI 64 suite.

mod support;

use support::{programs_in, run, thence};

#[track_caller]
fn check_suite(options: &[&str], path: &str) {
    let outcome = thence(&[options, &[path]].concat(), "");
    let lines: Vec<&str> = outcome.output.lines().collect();
    let all_passed = matches!(lines[..], [_, summary] if summary.starts_with("# of expected passes"));
    assert!(
        all_passed && outcome.errors.is_empty(),
        "{path} {options:?}:\n{}{}",
        outcome.output,
        outcome.errors
    );
    assert_eq!(outcome.status, Some(0));
}

#[test]
fn suites_unoptimized() {
    programs_in("tests/srfi").iter().for_each(|path| check_suite(&["-O0"], path.to_str().unwrap()));
}

#[test]
fn suites_optimized() {
    programs_in("tests/srfi").iter().for_each(|path| check_suite(&["-O2"], path.to_str().unwrap()));
}

#[test]
fn r6rs_suites() {
    for entry in std::fs::read_dir("tests/r6rs").unwrap() {
        let path = entry.unwrap().path();
        check_suite(&["-O0"], path.to_str().unwrap());
        check_suite(&["-O2", "--check-facts"], path.to_str().unwrap());
    }
}

#[test]
fn tables_follow_keys_that_move_at_every_allocation() {
    check_suite(&["--gc-stress"], "tests/srfi/tables.scm");
}

#[test]
fn a_failing_test_shows_its_place_and_values_and_sets_the_status() {
    let suite = "(import (scheme base) (scheme process-context) (srfi 64))
(test-begin \"sums\")
  (test-equal 5 (+ 2 2))
(test-assert \"head\" (car 7))
(test-end)";
    let outcome = run(&[], suite);
    let report = "%%%% Starting test sums
<stdin>:3:3: FAIL (test-equal 5 (+ 2 2))
  expected: 5
  actual:   4
<stdin>:4:1: FAIL head
  raised:   car: expected a pair, found 7
# of unexpected failures  2
";
    assert_eq!((outcome.output.as_str(), outcome.status), (report, Some(1)));
    assert_eq!(run(&[], &format!("{suite} (exit)")).status, Some(1));
    assert_eq!(run(&[], &format!("{suite} (exit 3)")).status, Some(3));
}

#[test]
fn a_scripts_own_definitions_win_silently() {
    let script = "(define (report) (list (time 1) (assert 2) (filter 3) (cut 4) nil receive))
(define (time n) (- n)) (define (assert n) (- n)) (define (filter n) (- n)) (define (cut n) (- n))
(define nil 'none) (define receive 6)
(write (report))";
    let outcome = run(&[], script);
    assert_eq!(outcome.errors, "");
    assert_eq!(outcome.printed(), "(-1 -2 -3 -4 none 6)");
}

#[test]
fn a_name_that_libraries_share_is_one_binding() {
    let program = "(define-library (a) (import (scheme base) (srfi 13) (srfi 69)) (export map string-hash hash-table-ref))
(define-library (b) (import (srfi 1) (srfi 128) (only (srfi 125) hash-table-ref)) (export map string-hash hash-table-ref))
(import (scheme write) (a) (b))
(write map) (write string-hash) (write hash-table-ref)";
    assert_eq!(
        run(&[], program).printed(),
        "#<procedure map>#<procedure string-hash>#<procedure hash-table-ref>"
    );
}
