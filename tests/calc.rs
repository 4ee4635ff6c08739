//! `thence calc`, as a user meets it.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use expect_test::{Expect, expect};
use serde_json::Value;
use thence_calculus::{Term, Theory};

fn spawn(arguments: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_thence"));
    command.arg("calc").args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.spawn().unwrap()
}

/// The status, standard output and standard error.
fn run(arguments: &[&str], input: &str) -> (Option<i32>, String, String) {
    let mut child = spawn(arguments);
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn succeed(arguments: &[&str], input: &str) -> String {
    let (status, output, errors) = run(arguments, input);
    assert_eq!((status, errors.as_str()), (Some(0), ""), "{arguments:?}");
    output
}

fn prints(arguments: &[&str], expected: Expect) {
    expected.assert_eq(&succeed(&[arguments, &["--notation", "paper"]].concat(), ""));
}

fn fails(status: i32, arguments: &[&str], expected: Expect) {
    let (actual, output, errors) = run(arguments, "");
    assert_eq!((actual, output.as_str()), (Some(status), ""), "{arguments:?}");
    expected.assert_eq(&errors);
}

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

/// Replays a printed proof from its text alone.
fn assert_proves(proof: &str, from: &str, to: &str, theory: Theory) {
    let mut lines = proof.lines();
    assert_eq!(lines.next(), Some("equal"));
    let mut previous = term(lines.next().unwrap());
    assert_eq!(previous, term(from));
    for line in lines {
        let [arrow, name, text] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let rule = *theory.source_rules().iter().find(|rule| rule.name() == name).unwrap();
        let next = term(text);
        let (before, after) = if arrow == "->" { (&previous, &next) } else { (&next, &previous) };
        assert!(before.reducts(&[rule]).contains(&(rule, after.clone())), "{line}");
        previous = next;
    }
    assert_eq!(previous, term(to));
}

fn check_equiv(input: &str, other: &str, expected: &str, theory: Theory) {
    let call =
        [&["equiv", input, other][..], if theory == Theory::Untyped { &["--untyped"] } else { &[] }].concat();
    assert_eq!(succeed(&call, "").trim_end(), expected, "{call:?}");
    let proof = succeed(&[&call[..], &["--proof"]].concat(), "");
    match expected {
        "equal" => assert_proves(&proof, input, other, theory),
        _ => assert_eq!(proof.trim_end(), expected),
    }
}

#[test]
fn vectors() {
    let lines = include_str!("vectors/calculus.jsonl").lines();
    let vectors: Vec<Value> = lines.map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(vectors.len(), 150);
    for vector in vectors {
        let field = |name: &str| vector[name].as_str().unwrap();
        let (input, expected) = (field("input"), field("expected"));
        let check = |call: &[&str]| assert_eq!(term(&succeed(call, "")), term(expected), "{vector}");
        match field("op") {
            "cps-fischer" => check(&["cps", "--transform", "fischer", input]),
            "cps-two-pass" => check(&["cps", "--transform", "two-pass", input]),
            "cps-compact" => check(&["cps", input]),
            "uncps" => check(&["uncps", input]),
            "equiv" => check_equiv(input, field("other"), expected, Theory::Typed),
            "equiv-untyped" => check_equiv(input, field("other"), expected, Theory::Untyped),
            "eval" => {
                check(&["eval", input]);
                check(&["eval", "--machine", "contexts", input]);
            }
            op => panic!("unknown operation {op}"),
        }
    }
}

#[test]
fn the_1986_examples() {
    let one = "λx.x (λd.λxy.y (λi.i)) (λd.λi.i)";
    let examples = [
        (include_str!("../examples/control/iterate-until.term"), "λi.i"),
        (include_str!("../examples/control/sum-list.term"), one),
        (include_str!("../examples/control/sum-tree.term"), "λi.i"),
    ];
    for machine in ["standard", "contexts"] {
        let call = ["eval", "--machine", machine, "--fuel", "5000", "-"];
        for (program, value) in examples {
            assert_eq!(term(&succeed(&call, program)), term(value));
        }
        let (status, _, errors) = run(&call, include_str!("../examples/control/iterate.term"));
        assert!(status == Some(1) && errors.contains("the fuel ran out"), "{errors}");
    }
}

#[test]
fn conversions() {
    prints(
        &["cps", r"(\x.x) a x"],
        expect![[r#"
        (λx1.x1 k x) a
    "#]],
    );
    prints(
        &["cps", "--transform", "fischer", "f a"],
        expect![[r#"
        λk.(λk.k f) (λm.(λk.k a) (λn.m k n))
    "#]],
    );
    prints(
        &["cps", "--transform", "control", "C (A x)"],
        expect![[r#"
        λk.(λk.(λk.k x) (λx.x)) (λm.m (λv.λk1.k v) (λx.x))
    "#]],
    );
    prints(
        &["uncps", "f (λu.u k b) a"],
        expect![[r#"
        (λu.u b) (f a)
    "#]],
    );
}

#[test]
fn traces() {
    prints(
        &["reduce", "--trace", "λy.(λx.g (f x)) ((λz.z) h y)"],
        expect![[r#"
                      λy.(λx.g (f x)) ((λz.z) h y)
        -> beta_v     λy.(λx.g (f x)) (h y)
        -> beta_omega λy.g (f (h y))
        λy.g (f (h y))
    "#]],
    );
    prints(
        &["reduce", "--in", "cps", "--trace", "(λx.x k z) (λc.λy.c y)"],
        expect![[r#"
                      (λx.x k z) (λk.λy.k y)
        -> beta_w     (λk.λy.k y) k z
        -> beta_k     (λy.k y) z
        -> beta_w     k z
        k z
    "#]],
    );
    prints(
        &["reduce", "--in", "control", "--trace", "C (λc.λx.f (c x))"],
        expect![[r#"
                      C (λc.λx.f (c x))
        -> C_T        (λc.λx.f (c x)) (λx.A x)
        -> beta_v     λx.f ((λx.A x) x)
        -> beta_v     λx.f (A x)
        -> A_R        λx.A x
        λx.A x
    "#]],
    );
    prints(
        &["eval", "--trace", "(λxy.x) (C (λc.c (λi.i)))"],
        expect![[r#"
                      (λx.λy.x) (C (λc.c (λi.i)))
        -> C_R        C (λk.(λc.c (λi.i)) (λv.k ((λx.λy.x) v)))
        -> C_T        (λk.(λc.c (λi.i)) (λv.k ((λx.λy.x) v))) (λx.A x)
        -> beta_v     (λc.c (λi.i)) (λv.(λx.A x) ((λx.λy.x) v))
        -> beta_v     (λv.(λx.A x) ((λx.λy.x) v)) (λi.i)
        -> beta_v     (λx.A x) ((λx.λy.x) (λi.i))
        -> beta_v     (λx.A x) (λy.λi.i)
        -> beta_v     A (λy.λi.i)
        -> A_T        λy.λi.i
        λy.λi.i
    "#]],
    );
    prints(
        &["eval", "--trace", "--machine", "contexts", "(λxy.x) (C (λc.c (λi.i)))"],
        expect![[r#"
                      (λx.λy.x) (C (λc.c (λi.i)))
        -> capture    (λc.c (λi.i)) ⟨(λx.λy.x) []⟩
        -> beta_v     ⟨(λx.λy.x) []⟩ (λi.i)
        -> resume     (λx.λy.x) (λi.i)
        -> beta_v     λy.λi.i
        λy.λi.i
    "#]],
    );
    prints(
        &["eval", "--trace", "--machine", "by-name", "(λxy.y) (A (λi.i i))"],
        expect![[r#"
                      (λx.λy.y) (A (λi.i i))
        -> beta       λy.y
        λy.y
    "#]],
    );
}

#[test]
fn untyped_leaves_out_eta() {
    prints(
        &["reduce", "λx.f x"],
        expect![[r#"
        f
    "#]],
    );
    prints(
        &["reduce", "--untyped", "λx.f x"],
        expect![[r#"
        λx.f x
    "#]],
    );
    prints(
        &["reduce", "--in", "cps", "k (λk.λx.f k x)"],
        expect![[r#"
        k f
    "#]],
    );
    prints(
        &["reduce", "--in", "cps", "--untyped", "k (λk.λx.f k x)"],
        expect![[r#"
        k (λk.f k)
    "#]],
    );
}

#[test]
fn a_proof_stops_where_the_two_sides_meet() {
    prints(
        &["equiv", "--proof", "(λx.g (f x)) (h a) b", "(λy.y b) (g (f ((λz.z) (h a))))"],
        expect![[r#"
        equal
                      (λx.g (f x)) (h a) b
        -> beta_lift  (λx.g (f x) b) (h a)
        -> beta_flat  (λx.(λu.u b) (g (f x))) (h a)
        <- beta_lift  (λy.y b) (g (f ((λz.z) (h a))))
    "#]],
    );
    prints(
        &["equiv", "--proof", "(λx.x) a", "(λy.y) a"],
        expect![[r#"
        equal
                      (λx.x) a
    "#]],
    );
}

#[test]
fn running_out_of_fuel() {
    let omega = "(λw.w w) (λw.w w)";
    prints(
        &["equiv", "--proof", "--fuel", "50", omega, "a"],
        expect![[r#"
        unknown
    "#]],
    );
    prints(
        &["equiv", "--fuel", "0", "(λx.x) a", "b"],
        expect![[r#"
        unknown
    "#]],
    );
    fails(
        1,
        &["reduce", "--fuel", "50", omega],
        expect![[r#"
        error: the result is unknown: the fuel ran out; allow more than `--fuel 50` to go on
    "#]],
    );
}

#[test]
fn malformed_terms() {
    fails(
        2,
        &["cps", "(f (g a)"],
        expect![[r#"
        error: this `(` is never closed
         --> <term>:1:1
          |
        1 | (f (g a)
          | ^
    "#]],
    );
    fails(
        2,
        &["cps", "(f a))"],
        expect![[r#"
        error: this `)` closes nothing
         --> <term>:1:6
          |
        1 | (f a))
          |      ^
    "#]],
    );
    fails(
        2,
        &["cps", "λx."],
        expect![[r#"
        error: the text ends here; expected a term
         --> <term>:1:4
          |
        1 | λx.
          |    ^
    "#]],
    );
    fails(
        2,
        &["cps", "(lambda (x y) x)"],
        expect![[r#"
        error: expected `)`, since a `lambda` has exactly one parameter
         --> <term>:1:12
          |
        1 | (lambda (x y) x)
          |            ^
    "#]],
    );
    fails(
        2,
        &["cps", "(lambda (C) x)"],
        expect![[r#"
        error: `C` is reserved; expected a variable
         --> <term>:1:10
          |
        1 | (lambda (C) x)
          |          ^
    "#]],
    );
    fails(
        2,
        &["cps", "λx.\n  f [x]"],
        expect![[r#"
        error: '[' has no meaning in a term
         --> <term>:2:5
          |
        2 |   f [x]
          |     ^
    "#]],
    );
    fails(
        2,
        &["cps", "λxy.z"],
        expect![[r#"
        error: `xy` is unused, so it may be one variable or several; write `λ_.` or `λx y.`
         --> <term>:1:2
          |
        1 | λxy.z
          |  ^^
    "#]],
    );
}

#[test]
fn terms_with_control() {
    let paper = |arguments: &[&str]| succeed(&[&["--notation", "paper"], arguments].concat(), "");
    assert_eq!(paper(&["cps", "f (reset (g a))"]), "f k (g (λx.x) a)\n");
    assert_eq!(paper(&["uncps", "f k (g (λx.x) a)"]), "f (reset (g a))\n");
    assert_eq!(paper(&["cps", "--transform", "meta", "f (A a)"]), "λm.m a\n");
    assert_eq!(paper(&["reduce", "--in", "cps", "k ((λx.x) a)"]), "k a\n");
    assert_eq!(paper(&["reduce", "f (callcc (λk.g (k a)))"]), "f a\n");
    assert_eq!(paper(&["equiv", "reset (f a)", "f a"]), "not-equal\n");
    assert_eq!(succeed(&["reduce", "(reset (f (shift k (lambda (x) x))))"], ""), "(lambda (x) x)\n");
    for machine in ["standard", "contexts", "by-name"] {
        let term = "reset ((shift k.k (λa.λb.b)) (λx.x)) (callcc (λk.k (λy.y) (λz.z z)))";
        assert_eq!(paper(&["eval", "--machine", machine, term]), "λy.y\n");
    }
    expect![[r#"
        equal
                      callcc (λk.f (k a))
        -> C_abort    callcc (λk.k a)
        -> C_current  callcc (λk.a)
        -> C_elim     a
    "#]]
    .assert_eq(&paper(&["equiv", "--proof", "callcc (λk.f (k a))", "a"]));
}

#[test]
fn terms_outside_the_language_of_the_command() {
    fails(
        2,
        &["cps", "f (λk.k) k"],
        expect![[r#"
        error: `k` cannot be free here, since it names the top continuation
         --> <term>:1:10
          |
        1 | f (λk.k) k
          |          ^
    "#]],
    );
    fails(
        2,
        &["cps", "--transform", "fischer", "f (A x)"],
        expect![[r#"
        error: expected a pure term, one without control operators
         --> <term>:1:3
          |
        1 | f (A x)
          |   ^^^^^
    "#]],
    );
    fails(
        2,
        &["eval", "λx.x y"],
        expect![[r#"
        error: `y` is free, but a program is closed
         --> <term>:1:6
          |
        1 | λx.x y
          |      ^
    "#]],
    );
    fails(
        2,
        &["uncps", "f a"],
        expect![[r#"
        error: expected a continuation, but `f` is an ordinary variable
         --> <term>:1:1
          |
        1 | f a
          | ^
    "#]],
    );
    fails(
        2,
        &["uncps", "k k"],
        expect![[r#"
        error: expected a CPS value, but `k` is a continuation
         --> <term>:1:3
          |
        1 | k k
          |   ^
    "#]],
    );
    fails(
        2,
        &["equiv", "-", "-"],
        expect![[r#"
        error: only one of the terms can come from standard input
    "#]],
    );
}

#[test]
fn a_closed_pipe_ends_a_trace_quietly() {
    let mut child = spawn(&["eval", "--trace", "--fuel", "1000000000", "(λw.w w) (λw.w w)"]);
    BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (std::os::unix::process::ExitStatusExt::signal(&output.status), output.stderr),
        (Some(libc::SIGPIPE), Vec::new())
    );
}

#[test]
fn terms_of_100_000_nodes_go_there_and_back() {
    let deep = format!("{}a{}\n", "(f ".repeat(50_000), ")".repeat(50_000));
    assert!(succeed(&["uncps", "-"], &succeed(&["cps", "-"], &deep)) == deep);

    let wide = format!("f{}", " a".repeat(50_000));
    let flat = format!("{}u a{} (f a)", "(λu.".repeat(49_999), ") (u a)".repeat(49_998) + ")");
    assert!(term(&succeed(&["uncps", "-"], &succeed(&["cps", "-"], &wide))) == term(&flat));
}
