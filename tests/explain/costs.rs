//! What a loop still pays for gets a remark, with its cause, in the user's own words.

use serde_json::Value;

use crate::support::{Case, thence};

/// Each remark of one kind, as `LINE RULE: MESSAGE`.
fn remarks(kind: &str, file: &str, source: &str) -> String {
    let json = thence(&["explain", "--json", "--kind", kind, file], source).printed();
    let json: Value = serde_json::from_str(&json).unwrap();
    let line = |it: &Value| {
        format!("{} {}: {}\n", it["line"], it["rule"].as_str().unwrap(), it["message"].as_str().unwrap())
    };
    json["remarks"].as_array().unwrap().iter().map(line).collect()
}

#[track_caller]
fn assert_says(text: &str, remarks: &[&str]) {
    remarks.iter().for_each(|remark| assert!(text.contains(remark), "{remark}\nis not in\n{text}"));
}

#[test]
fn each_cost_in_a_loop_has_a_remark_with_its_cause() {
    let source = "(define table (make-vector (read)))
        (define (fill! items text)
          (do ((i 0 (+ i 1)) (rest items (cdr rest))) ((null? rest) text)
            (vector-set! table i
              (cons i rest))
            (write (string-append text \"!\"))
            ((car rest) i)))
        ((read) fill!)";
    assert_says(
        &remarks("missed", "-", source),
        &[
            "7 check_removal: `car` checks each time that `rest` is a pair",
            "4 check_removal: `vector-set!` checks each time that `i` is within `table`",
            "5 allocation: a pair is allocated each time, since it is stored in `table` at line 4",
            "6 runtime_call: `string-append` calls the runtime each time, to allocate a string",
            "7 unknown_call: this call is unknown: `(car rest)` is read from `rest`",
        ],
    );
}

#[test]
fn what_a_recursion_calls_is_repeated_too_and_the_rest_is_not() {
    let source = "(define (walk t f) (if (pair? t) (begin (walk (car t) f) (walk (cdr t) f)) (f t)))
        (define (wrap x)
          (write (vector x x)))
        (write (list wrap (vector (read) 1)))
        (walk (read) (if (read) wrap (read)))";
    let text = remarks("missed", "-", source);
    assert_says(&text, &["3 allocation: a vector is allocated each time, since it is given to `write`"]);
    assert!(!text.contains("4 allocation"), "{text}");
}

#[test]
fn a_call_names_the_procedures_that_reach_it_and_where_they_are_kept() {
    let source = "(define (up x) (write x) (+ x 1))
        (define (down x) (write x) (- x 1))
        (define table (make-vector 2 0))
        (vector-set! table (read) up)
        (vector-set! table (read) down)
        (do ((i (read) ((vector-ref table (read)) i))) ((= i 0)))";
    assert_says(
        &remarks("missed", "-", source),
        &["it may go to `up` or `down`, and `up` is stored in `table` at line 4"],
    );
}

#[test]
fn a_test_that_is_decided_in_one_copy_says_which() {
    let source = "(define (pick x) (if x (read) 0))
        ((read) pick)
        (define (use) (+ 1 (pick #t)))
        ((read) use)";
    let text = remarks("applied", "-", source);
    assert_says(
        &text,
        &["1 known_branch: this test always has the same outcome, in the copy that was inlined at line 3"],
    );
}

#[test]
fn no_remark_is_empty_of_meaning() {
    for case in Case::benchmarks().iter().step_by(3) {
        let file = case.path.to_str().unwrap();
        for line in (remarks("applied", file, "") + &remarks("missed", file, "")).lines() {
            let parts: Vec<&str> = line.split('`').collect();
            let is_circular =
                parts.windows(3).any(|it| it[0] == it[2] && [" is always ", " by "].contains(&it[1]));
            assert!(
                !is_circular && !line.contains("a temporary") && !line.contains('\u{FDD0}'),
                "{file}:{line}"
            );
        }
    }
}

#[test]
fn the_text_leads_with_what_was_missed_in_the_named_file() {
    let folder = tempfile::tempdir().unwrap();
    let library = "(define-library (other) (import (scheme base)) (export adder) (begin (define (adder n) (lambda (x) (+ x n)))))";
    let program = "(import (scheme base) (scheme read) (other))
        (define (once x) (car x))
        (define (keep x) (lambda () (once x)))
        ((read) adder keep)";
    std::fs::write(folder.path().join("other.sld"), library).unwrap();
    let main = folder.path().join("main.scm");
    std::fs::write(&main, program).unwrap();
    let explain =
        |options: &[&str]| thence(&[&["explain", main.to_str().unwrap()], options].concat(), "").printed();
    let text = explain(&[]);
    assert!(text.starts_with("== missed in keep") && text.contains("== applied in"), "{text}");
    assert!(!text.contains("other.sld") && text.contains("`--imports` shows"), "{text}");
    assert!(explain(&["--imports"]).contains("other.sld:1"));
}
