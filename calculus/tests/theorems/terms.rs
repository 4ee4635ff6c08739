//! What the theorems stand on: substitution, `≡`, the two notations, the generators, and size.

use std::collections::HashSet;

use thence_calculus::cps::{self, Program};
use thence_calculus::equiv::{self, Verdict};
use thence_calculus::generate::{Programs, Rng, Terms};
use thence_calculus::syntax::{Notation, parse};
use thence_calculus::{Run, Stop, Term, Theory, Var, app, control, lam, lambda, source, var};

use crate::support::*;

#[test]
fn substitution_never_captures() {
    let substituted = term("λx.x z").substitute(Var::named("z"), &term("λy.x"));
    assert_eq!(substituted, term("λu.u (λy.x)"));
    assert_eq!(format!("{substituted:?}"), "λx1.x1 (λy.x)");
    assert_eq!(term("λz.z").substitute(Var::named("z"), &term("a")), term("λz.z"));
}

#[test]
fn equality_ignores_bound_names_and_nothing_else() {
    assert_eq!(term("λx.λy.x"), term("λy.λx.y"));
    assert_ne!(term("λx.λy.x"), term("λx.λx.x"));
    assert_ne!(term("(λx.x) x"), term("(λy.y) y"));
    assert_ne!(term("C x"), term("A x"));
}

#[test]
fn the_exhaustive_generators_miss_nothing_and_repeat_nothing() {
    // There are 1, 3 and 14 closed λ-terms with one, two and three nodes that are not variables.
    let closed = Terms::closed().all(6);
    let with =
        |count| closed.iter().filter(move |m| m.subterms().filter(|n| n.as_var().is_none()).count() == count);
    assert_eq!([1, 2, 3].map(|count| with(count).count()), [1, 3, 14]);

    let terms = Terms::closed().with_free(&["a", "b", "k"]).all(8);
    assert_eq!(terms.iter().map(Term::fingerprint).collect::<HashSet<_>>().len(), terms.len());
    let grammatical = terms.iter().filter(|term| Program::from_term(term).is_ok());
    assert_eq!(grammatical.count(), Programs::all(8).len());
}

#[test]
fn printed_terms_read_back() {
    let awkward = ["x1", "acc", "k", "0", "x'", "C1", "_"].map(Var::named);
    let mut rng = Rng::new(0);
    for m in cases(Terms::control().with_free(&["a", "x1", "acc"]), 5, 40) {
        let renamed = with_names(&m, &awkward, &mut rng);
        for notation in [Notation::Sexp, Notation::Paper] {
            assert_eq!(term(&m.display(notation).to_string()), m);
            assert_eq!(term(&renamed.display(notation).to_string()), m);
        }
    }
}

/// `term` with fresh binders that would like to be printed with one of `names`.
fn with_names(term: &Term, names: &[Var], rng: &mut Rng) -> Term {
    let Some((x, body)) = term.as_lambda() else { return term.map(|child| with_names(child, names, rng)) };
    let y = rng.pick(names).unwrap().renamed();
    lam(y, with_names(&body.substitute(x, &var(y)), names, rng))
}

#[test]
fn the_papers_notation() {
    let readings = [
        (r"\x.x y z", "(lambda (x) ((x y) z))"),
        ("λxy.x", "(lambda (x) (lambda (y) x))"),
        ("λvκ′x1.κ′", "(lambda (v) (lambda (κ′) (lambda (x1) κ′)))"),
        ("λacc.acc a", "(lambda (acc) (acc a))"),
        ("λacc x.x", "(lambda (acc) (lambda (x) x))"),
        ("f λx.x y ; a comment", "(f (lambda (x) (x y)))"),
        ("C (λκ.A κ) b", "((C (lambda (κ) (A κ))) b)"),
    ];
    for (paper, sexp) in readings {
        assert_eq!(term(paper).to_string(), sexp);
    }
}

#[test]
fn any_text_is_read_or_refused_at_a_place_in_it() {
    let pieces = ["(", "(", ")", ")", "λ", ".", " ", "lambda", "C", "A", "x", "xy", "κ", ";", "\n", "'", "⟨"];
    let (mut rng, mut read) = (Rng::new(1), 0);
    for length in (0..12).cycle().take(20_000) {
        let text: String = (0..length).map(|_| *rng.pick(&pieces).unwrap()).collect();
        match parse(&text) {
            Ok(parsed) => {
                assert!(parsed.term.subterms().all(|part| text.get(parsed.span_of(part).unwrap()).is_some()));
                read += 1;
            }
            Err(error) => assert!(text.get(error.span).is_some(), "{text:?}"),
        }
    }
    assert!(read > 500);
}

/// Terms of about 30,000 nodes, one for each way to be deep. Plain recursion overflows on far fewer.
fn large_terms() -> [Term; 5] {
    let name = |i: usize| Var::named(&format!("x{i}"));
    let (f, a) = (Var::named("f"), Var::named("a"));
    [
        (0..15_000).fold(var(a), |m, _| app(f, m)),
        (0..15_000).fold(var(f), |m, i| app(m, name(i))),
        (0..30_000).fold(var(name(0)), |m, i| lam(name(i), m)),
        (0..6000).fold(var(name(0)), |m, i| app(lam(name(i), m), app(f, name(i + 1)))),
        (0..10_000).fold(var(a), |m, _| app(lam(a, a), m)),
    ]
}

#[test]
fn large_terms_go_there_and_back() {
    for m in large_terms() {
        assert!(term(&format!("{m:?}")) == m);
        let p = program(&image(&m).to_string());
        assert!(cps::two_pass(&m).unwrap() == p);
        assert_eq!(equiv::decide(&cps::uncps(&p), &m, Theory::Untyped, 0), Verdict::Equal);
    }
}

#[test]
fn large_terms_normalize() {
    for m in large_terms() {
        let normal = cps::normalize(&image(&m), Theory::Typed, Run::new(200_000)).unwrap();
        assert!(source::normalize(&m, Theory::Typed, Run::new(200_000)) == Ok(cps::uncps(&normal)));
    }
}

#[test]
fn deep_contexts_are_captured_and_resumed() {
    let identity = term("λx.x");
    let m = (0..15_000).fold(term("C (λκ.κ (λx.x))"), |m, _| app(&identity, m));
    for machine in [control::eval, control::eval_with_contexts, lambda::eval_by_name] {
        assert_eq!(machine(&m, Run::new(200_000)), Ok(identity.clone()));
    }
}

#[test]
fn a_term_that_explodes_is_stopped() {
    let m = (0..100).fold(term("λx.x"), |m, _| app(term("λv.λs.s v v"), m));
    assert!(source::normalize(&m, Theory::Typed, Run::new(1000)) == Err(Stop::TooLarge));
    assert!(control::eval(&m, Run::new(1000)) == Err(Stop::TooLarge));
    assert_eq!(equiv::decide(&m, &term("a"), Theory::Typed, 1000), Verdict::Unknown);
    // Sharing makes the same value harmless so long as it is not the answer.
    assert_eq!(control::eval(&app(term("λv.λx.x"), m), Run::new(1000)), Ok(term("λx.x")));
}
