//! `--check-facts` names what is false, and a refused program is never run.

use thence_backend::JitError;
use thence_cps::{Atom, Census};
use thence_opt::{Log, Options, certify, optimize};
use thence_runtime::Datum;
use thence_verify::{Verified, verify};

use crate::corpus::{parse, run};
use crate::machine;
use crate::support::thence;

const DISPROVEN: &str = "internal error: the optimizer proved that ";

/// What the tests that were made for a program say when a `13` in it becomes something else. No false
/// fact passes the verifier, so this is how one comes about.
fn complaint(body: &str, instead: Datum) -> String {
    let program = parse(&format!("(record-type point point x) (letfun main (k) {body})"));
    let certificate = certify(&program);
    let tested = verify(program, Some(certificate)).unwrap().testing_claims();
    assert!(!run(tested.clone(), "").unwrap().contains(DISPROVEN));

    let mut program = tested.into_program();
    let (old, new) = (program.literal(Datum::Fixnum(13)), program.literal(instead));
    for (_, cont) in Census::of(&program).all_conts() {
        program[cont].for_each_atom_mut(|atom: &mut Atom| *atom = if *atom == old { new } else { *atom });
    }
    program.erase_claims();
    let ending = run(verify(program, None).unwrap(), "").unwrap();
    let claim = ending.trim().strip_prefix(DISPROVEN).and_then(|rest| rest.strip_suffix(", but found"));
    claim.unwrap_or_else(|| panic!("{body} ends in: {ending}")).to_owned()
}

#[test]
fn a_false_fact_is_named() {
    let bound = "(jump j 13) (letcont j (x) (jump k x))";
    assert_eq!(complaint(bound, Datum::Fixnum(14)), "`x` is of type fixnum, from 13 to 13");
    assert_eq!(complaint(bound, Datum::Null), "`x` is of type fixnum, from 13 to 13");
    let long = "(let v (make-vector 13)) (jump k v)";
    assert_eq!(complaint(long, Datum::Fixnum(12)), "`v` is of type vector, of length at least 13");
    let tested =
        "(let n (length '(1))) (branch (< n 13) a b) (letcont a () (jump k n)) (letcont b () (jump k 0))";
    let tested = tested.replace("'(1)", &format!("'({})", "a ".repeat(20)));
    assert_eq!(complaint(&tested, Datum::Fixnum(21)), "`n` is of type fixnum, from 0 to 12");
    let dead = "(branch (null? 13) a b) (letcont a () (jump k 1)) (letcont b () (jump k 2))";
    assert_eq!(complaint(dead, Datum::Null), "this place is never reached");
}

#[test]
fn each_false_claim_is_named() {
    let claims = [
        (
            "(vector-ref !bounds '#(0 1 2 3 4 5 6 7 8 9 10 11 12 thirteen) 13)",
            14,
            "`vector-ref` needs no bounds check",
        ),
        ("(* !overflow 13 4)", 1 << 59, "`*` needs no overflow check"),
        ("(quotient !divisor 100 13)", 0, "`quotient` needs no divisor check"),
        ("(quotient !sign 13 4)", -13, "`quotient` needs no sign check"),
        ("(integer->char !domain 13)", 0xD800, "`integer->char` needs no domain check"),
        ("(bytevector-u8-set! !domain b 0 13)", 256, "`bytevector-u8-set!` needs no domain check"),
        ("(%values-ref !count several 13)", 14, "`%values-ref` needs no count check"),
    ];
    for (operation, instead, claim) in claims {
        let objects = "(let b (make-bytevector 1)) (let several (values 0 0 0 0 0 0 0 0 0 0 0 0 0 0))";
        let body = format!("{objects} (let _ {operation}) (jump k 0)");
        assert_eq!(complaint(&body, Datum::Fixnum(instead)), claim);
    }
    assert_eq!(
        complaint("(let _ (+ !overflow 13 1)) (jump k 0)", Datum::Fixnum((1 << 60) - 1)),
        "`+` needs no overflow check"
    );
}

/// Text can state the axiom falsely, and can call the tests themselves.
#[test]
fn the_command_reports_a_false_claim_as_an_internal_error() {
    let record_type = thence_runtime::primitive::Checks::RECORD_TYPE.bits();
    let cases = [
        ("(let x (global g !initialized)) (jump k x)".to_owned(), "`g` is of type not-undefined"),
        (
            "(let _ (%test-claims '#(0 1) (primitive abs) 1.5)) (jump k 0)".to_owned(),
            "an operand of `abs` has another type",
        ),
        (
            format!("(let _ (%test-claims '#({record_type}) (primitive %record-ref) 1 2 0 'x)) (jump k 0)"),
            "`%record-ref` needs no record-type check",
        ),
        ("(stop (%wrong-code (primitive car)))".to_owned(), "only another procedure reaches this call"),
    ];
    for (body, claim) in cases {
        let outcome =
            thence(&["opt", "--passes", "none", "--run", "-"], &format!("(letfun main (k)\n{body})"));
        assert!(outcome.errors.contains(&format!("{DISPROVEN}{claim}")), "{}", outcome.errors);
        assert!(outcome.errors.contains("<stdin>:2:") && outcome.status == Some(1), "{}", outcome.errors);
    }
}

#[test]
fn a_refused_program_never_runs_and_the_error_says_what_to_do() {
    let text =
        "(letfun main (k) (let _ (display \"ran\")) (let x (car '(1))) (let y (car x:pair)) (jump k y))";
    let outcome = thence(&["opt", "--passes", "none", "--run", "-"], text);
    assert_eq!((outcome.status, &*outcome.output), (Some(1), ""));

    // As if a pass had made the claim. The back end takes nothing but a `Verified`.
    let (program, mut honest) = (parse(text), parse(text));
    let options = Options { passes: Some(vec!["checks".to_owned()]), ..Options::default() };
    let certificate = optimize(&mut honest, &options, &mut Log::default(), &mut machine());
    let verdicts: [Result<Verified, _>; 2] = [verify(program.clone(), certificate), verify(program, None)];
    for verdict in verdicts {
        let message = JitError::from(verdict.err().unwrap()).to_string();
        for words in ["internal error", "none of it was run", "report it", "`-O1` or `--disable PASS`"] {
            assert!(message.contains(words), "{message}");
        }
    }
}

#[test]
fn a_built_in_name_that_eval_may_define_is_not_said_to_be_defined() {
    let source = "(import (scheme base) (scheme eval) (scheme repl) (scheme write))
                  (display (if (null? (cdr (reverse '(1 2)))) (eval 1 (interaction-environment)) 2))";
    assert_eq!(thence(&["--check-facts", "-"], source).printed(), "2");
}
