//! Un-CPS prints a program that runs alike, and that reads as a person would write it.

mod graphs;
#[path = "../support/mod.rs"]
mod support;

use std::path::Path;

use expect_test::expect_file;
use support::{Case, LEVELS, programs_in, run, thence};

fn uncps(level: &str, source: &str) -> String {
    thence(&["dump", "--stage", "uncps", level, "-"], source).printed()
}

/// The text is run at `-O0`, so that nothing but un-CPS stands between the two runs.
fn round_trip(case: &Case, level: &str) {
    let text = thence(&["dump", "--stage", "uncps", level, case.path.to_str().unwrap()], "").printed();
    let name = case.path.to_str().unwrap().replace('/', "-");
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("uncps{level}-{name}"));
    std::fs::write(&path, text).unwrap();
    // A program may keep its data in a folder of its own name.
    let (data, link) = (case.path.with_extension(""), path.with_extension(""));
    if data.is_dir() {
        _ = std::fs::remove_file(&link);
        std::os::unix::fs::symlink(data.canonicalize().unwrap(), link).unwrap();
    }
    Case { path, input: case.input.clone(), expected: case.expected.clone() }.check(&["-O0"]);
}

#[test]
fn programs_round_trip() {
    let own = programs_in("tests/uncps").into_iter().map(Case::of);
    for case in Case::programs().into_iter().chain(own) {
        LEVELS.iter().for_each(|level| round_trip(&case, level));
    }
}

#[test]
fn kernels_round_trip() {
    Case::kernels().iter().for_each(|case| round_trip(case, "-O2"));
}

#[test]
fn benchmarks_round_trip() {
    Case::benchmarks().iter().for_each(|case| LEVELS.iter().for_each(|level| round_trip(case, level)));
}

#[test]
fn the_source_is_recovered() {
    let source = std::fs::read_to_string("tests/uncps/forms.scm").unwrap();
    expect_file!["forms.uncps"].assert_eq(&uncps("-O0", &source));
}

#[test]
fn several_values_are_received_as_the_source_did() {
    let source = "(define (ends split)
                    (let-values (((first middle last) (split)))
                      (call-with-values split (lambda (a b c) (list first last b)))))
                  (write ends)";
    let text = uncps("-O2", source).split_whitespace().collect::<Vec<_>>().join(" ");
    let expected = "(let-values (((first middle last) (split))) \
                    (call-with-values (lambda () (split)) (lambda (a b c) (list first last b))))";
    assert!(text.contains(expected), "{text}");
}

#[test]
fn arithmetic_and_apply_read_as_they_were_written() {
    let source = "(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))
                  (define (norm p) (sqrt (+ (* 2.0 (car p)) (* (cdr p) (cdr p)))))
                  (define (spread f g items) (call-with-values (lambda () (apply g 1 items)) f))
                  (define (mix x) (bitwise-and (* (bitwise-and x #xffffffff) #x9e3779b97f4a7c15) #xffffffffffffffff))
                  ((read) fib norm spread mix)";
    let text = uncps("-O2", source).split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(text.contains("(call-with-values (lambda () (apply g 1 items)) f)"), "{text}");
    assert!(!text.contains('%') && text.matches("sqrt").count() == 1, "{text}");
}

#[test]
fn a_program_that_evaluates_survives_two_trips() {
    let source = "(define-syntax twice (syntax-rules () ((_ e) (* 2 e)))) (define n 1)
                  (eval '(set! n (twice 21))) (write (list n \"a\\\\b\"))";
    assert_eq!(run(&[], &uncps("-O2", &uncps("-O2", source))).printed(), "(42 \"a\\\\b\")");
}

#[test]
fn the_optimizers_record_types_are_not_shared() {
    let source = "(import (scheme base) (scheme write) (scheme eval))
        (define (steps n)
          (if (= n 0) '() (cons (if (odd? n) (lambda (x) (+ x n)) (lambda (x) (* x n))) (steps (- n 1)))))
        (define (through all x) (if (null? all) x (through (cdr all) ((car all) x))))
        (display (through (steps (eval 3 (environment '(scheme base)))) 1))";
    let text = uncps("-O2", source);
    assert!(text.contains("(%make-record-type 'procedure"), "{text}");
    assert_eq!(run(&[], &text).printed(), "9");
}

#[test]
fn sharing_is_checked() {
    for (form, complaint) in [
        (r#"(%share "a" "(define x 1)" ((y x 0)) ())"#, "something of the original's"),
        (r#"(%share "a" "(if)" () ())"#, "a:1:1"),
        (r#"(%share 1 2 3 4)"#, "%share"),
        (r#"(newline) (%share "a" "" () ())"#, "only at the start"),
    ] {
        let outcome = run(&[], &format!("(import (scheme base) (thence internal)) {form}"));
        assert_eq!(outcome.status, Some(1), "{form}");
        assert!(outcome.errors.contains(complaint), "{form}: {}", outcome.errors);
    }
}

#[test]
fn the_first_error_is_the_same() {
    for source in [
        "(define (f a b) (let* ((x (car a)) (y (vector-ref b 0))) (cons y x))) (f (read) (read))",
        "(define (f) (display 1) 2) (display (+ (read) 1 (f)))",
        "(define (early) late) (early) (define late (read))",
        "(define (f) (define a (lambda () b)) (define c (a)) (define b (read)) c) (f)",
        "(define (length a b) a) (define procedures (list length)) ((car procedures) 1)",
    ] {
        let ending = |text: &str| {
            let outcome = run(&["-O0"], text);
            (
                outcome.status,
                outcome.output,
                outcome.errors.lines().find(|it| it.starts_with("error")).map(str::to_owned),
            )
        };
        let expected = ending(source);
        assert_eq!(expected.0, Some(1), "{source}");
        LEVELS
            .iter()
            .for_each(|level| assert_eq!(ending(&uncps(level, source)), expected, "{source} {level}"));
    }
}

#[test]
fn tail_calls_stay_tail_calls() {
    let source = "(define (even n) (cond ((= n 0) #t) (else (and (> n 0) (odd (- n 1))))))
                  (define (odd n) (case n ((0) #f) (else (or (< n 0) (apply even (list (- n 1)))))))
                  (write (even 1000000))";
    LEVELS.iter().for_each(|level| {
        assert_eq!(run(&["-O0", "--max-stack", "1M"], &uncps(level, source)).printed(), "#t")
    });
}

#[test]
fn the_text_is_linear() {
    let nested = |n: usize| {
        format!("(define (f x) {}x{}) (f (read))", "(if (car x) (cons 1 ".repeat(n), ") 0)".repeat(n))
    };
    let joins = |n: usize| {
        format!("(define (f x) {} x) (f (read))", "(when (and (car x) (cdr x)) (display x))".repeat(n))
    };
    let lets =
        |n: usize| format!("(define (f x) (let* ({}) x)) (f (read))", "(x (if (car x) (cdr x) x))".repeat(n));
    let data = |n: usize| format!("(write '{}{})", "(".repeat(n), ")".repeat(n));
    for shape in [&nested as &dyn Fn(usize) -> String, &joins, &lets, &data] {
        let [short, long] = [1000, 4000].map(|n| uncps("-O1", &shape(n)).len());
        assert!(long < 5 * short, "{short} grew to {long} for {}", shape(1));
    }
}
