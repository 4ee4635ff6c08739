//! The correspondence for terms with control: Sabry and Felleisen (1993), and Kameyama and Hasegawa (2003).

use std::collections::HashMap;

use thence_calculus::Operator::{self, Abort, Callcc, Control, Reset, Shift};
use thence_calculus::control::{eval, eval_with_contexts, translate};
use thence_calculus::delimited::{Program, convert, normalize, uncps};
use thence_calculus::equiv::{self, Direction, Flaw, Link, Verdict, decide, decide_delimited, prove};
use thence_calculus::generate::{Rng, Terms};
use thence_calculus::syntax::Notation;
use thence_calculus::{Rule, Run, Term, Theory, app, lam, lambda, reset, source};

use crate::support::*;

const FUEL: u64 = 500;
const FAMILIES: [&[Operator]; 4] = [&[Callcc, Abort], &[Shift, Reset], &[Control, Abort], &Operator::ALL];

/// All the terms of at most `small` nodes, then 250 random ones of each family.
fn terms(free: &'static [&str], small: usize, large: usize) -> impl Iterator<Item = Term> {
    let random = move |operators| Terms::using(operators).with_free(free).random(2003, large).take(250);
    Terms::using(&Operator::ALL)
        .with_free(free)
        .all(small)
        .into_iter()
        .chain(FAMILIES.into_iter().flat_map(random))
}

fn open_terms() -> impl Iterator<Item = Term> {
    terms(&["a", "b"], 5, 25)
}

fn in_cps(m: &Term, n: &Term, theory: Theory) -> Verdict {
    decide_delimited(&convert(m).unwrap(), &convert(n).unwrap(), theory, FUEL)
}

#[track_caller]
fn assert_proved(m: &Term, n: &Term, theory: Theory) {
    let proof = prove(m, n, theory, FUEL).unwrap_or_else(|verdict| panic!("{m:?} and {n:?} are {verdict}"));
    assert_eq!(proof.check(), Ok(()), "{m:?} and {n:?}");
}

#[test]
fn both_notations_read_back() {
    for m in open_terms() {
        for notation in [Notation::Sexp, Notation::Paper] {
            assert_eq!(term(&m.display(notation).to_string()), m);
        }
    }
    assert_eq!(term("(reset (f (shift k (k a))))"), term("reset (f shift k.k a)"));
    assert_eq!(term("callcc callcc"), term("callcc (λf.callcc f)"));
}

#[test]
fn conversion_extends_the_1992_one() {
    for m in cases(Terms::pure(), 6, 40) {
        assert_eq!(convert(&m).unwrap().term(), image(&m).term());
    }
}

/// The 1986 translation is written apart from `C_k`, and passes its continuation last.
#[test]
fn conversion_simulates_evaluation() {
    let mut tally = Tally::default();
    // The answer is told by what it does: it is made to choose between two closed values.
    let (yes, no, identity) = (term("λy.λn.y"), term("λy.λn.n"), term("λx.x"));
    for m in terms(&["a", "b"], 5, 25) {
        let m = m.substitute("a".into(), &yes).substitute("b".into(), &no);
        let Ok(value) = eval(&m, Run::new(FUEL)) else { continue };
        let by_contexts = eval_with_contexts(&m, Run::new(10 * FUEL)).unwrap();
        assert_ne!(in_cps(&value, &by_contexts, Theory::Untyped), Verdict::NotEqual, "{m:?}");
        let verdict = in_cps(&reset(&m), &value, Theory::Untyped);
        assert_ne!(verdict, Verdict::NotEqual, "{m:?}");
        tally.count(verdict == Verdict::Equal);
        if value == yes || value == no {
            let compact = app(lam("k", convert(&m).unwrap().term()), &identity);
            let expected =
                source::eval_by_value(&app(lam("k", image(&value).term()), &identity), Run::new(10));
            assert_eq!(source::eval_by_value(&compact, Run::new(100 * FUEL)), expected, "{m:?}");
            let [found, expected] = [&m, &value]
                .map(|m| source::eval_by_value(&app(translate(m), &identity), Run::new(100 * FUEL)));
            assert_eq!(found, expected, "{m:?}");
        }
    }
    tally.assert_mostly_decided();
}

#[test]
fn each_axiom_is_sound_anywhere_in_a_term() {
    for theory in THEORIES {
        let rules = [&theory.control_rules()[..], &[Rule::AL, Rule::AR]].concat();
        let (mut tally, mut instances) = (Tally::default(), HashMap::<Rule, usize>::new());
        // The larger left sides are rare in random terms, so each is also filled with them.
        let shapes = [
            "reset ((λx.M) (reset N))",
            "reset ((λx.reset M) N)",
            "callcc (λx.x M)",
            "callcc (λx.(λy.M) N)",
            "callcc (λx.a (M (x N)))",
        ];
        let parts = Terms::using(&Operator::ALL)
            .with_free(&["a", "x", "y"])
            .random(1993, 8)
            .take(100)
            .collect::<Vec<_>>();
        let filled = parts.iter().zip(parts.iter().rev()).flat_map(|(m, n)| {
            shapes.map(|shape| term(&shape.replace('M', &m.to_string()).replace('N', &n.to_string())))
        });
        for m in terms(&["a"], 5, 16).chain(filled) {
            for (rule, n) in m.reducts(&rules) {
                let verdict = in_cps(&m, &n, theory);
                assert_ne!(verdict, Verdict::NotEqual, "{rule} takes {m:?} to {n:?}");
                tally.count(verdict == Verdict::Equal);
                *instances.entry(rule).or_default() += 1;
            }
        }
        tally.assert_mostly_decided();
        assert!(rules.iter().all(|rule| instances.get(rule) >= Some(&10)), "{instances:?}");
    }
}

#[test]
fn the_round_trip_holds() {
    let mut tally = Tally::default();
    for m in open_terms() {
        let p = convert(&m).unwrap();
        assert_eq!(Program::from_term(&term(&p.to_string())).unwrap(), p);
        let back = uncps(&p);
        let verdict = decide_delimited(&convert(&back).unwrap(), &p, Theory::Untyped, FUEL);
        assert_ne!(verdict, Verdict::NotEqual, "{m:?} came back as {back:?}");
        tally.count(verdict == Verdict::Equal);
    }
    tally.assert_mostly_decided();
}

/// Terms that are equal in CPS have one normal form in the source, and the steps to it are the axioms.
#[test]
fn the_axioms_are_complete() {
    for theory in THEORIES {
        let mut classes = HashMap::<u64, (Term, Term)>::new();
        let mut joined = 0;
        for m in open_terms() {
            let Ok(in_cps) = convert(&m).unwrap().normalize(theory, Run::new(FUEL)) else { continue };
            let (steps, normal) = trace(100 * FUEL, |run| normalize(&m, theory, run));
            let normal = normal.unwrap();
            let links = steps.iter().map(|step| Link {
                direction: step.direction,
                rule: step.rule,
                path: step.path(),
                term: step.term(),
            });
            if !m.is_pure() {
                assert_eq!(equiv::check(&m, &normal, theory, links), Ok(()), "{m:?}");
            }
            let (first, expected) =
                classes.entry(in_cps.fingerprint()).or_insert_with(|| (m.clone(), normal.clone()));
            assert_eq!(normal, *expected, "{m:?} and {first:?}");
            joined += usize::from(*first != m);
        }
        assert!(joined >= 1000, "only {joined} terms were equal to an earlier one");
    }
}

#[test]
fn random_equal_pairs_are_decided_and_proved() {
    let (mut rng, mut proved, mut unknown) = (Rng::new(2003), 0, 0);
    for (m, theory) in terms(&["a", "b"], 0, 25).filter(|m| !m.is_pure()).zip(THEORIES.into_iter().cycle()) {
        let [left, right] = [(); 2].map(|()| walk_end(&m, &theory.control_rules(), 4, &mut rng));
        match decide(&left, &right, theory, FUEL) {
            Verdict::Equal => (assert_proved(&left, &right, theory), proved += 1).1,
            Verdict::Unknown => unknown += 1,
            Verdict::NotEqual => panic!("{left:?} and {right:?}"),
        }
    }
    eprintln!("{proved} pairs were proved, and {unknown} were not decided");
    assert!(proved >= 500 && proved >= 19 * unknown, "{proved} were proved, and {unknown} were not");
}

#[test]
fn the_1986_reductions_follow_and_the_computation_rules_need_a_reset() {
    for (redex, rule) in
        [("(C a) b", Rule::CL), ("b (C a)", Rule::CR), ("(A a) b", Rule::AL), ("b (A a)", Rule::AR)]
    {
        let [m, n] = [term(redex), rule.contract(&term(redex)).next().unwrap()];
        let [m, n] = [m, n].map(|term| trace(FUEL, |run| normalize(&term, Theory::Untyped, run)));
        assert!(m.0.iter().chain(&n.0).all(|step| step.rule != rule));
        assert_eq!(m.1.unwrap(), n.1.unwrap(), "{rule}");
    }
    for (redex, rule) in [("C a", Rule::CT), ("A a", Rule::AT)] {
        let [m, n] = [term(redex), rule.contract(&term(redex)).next().unwrap()];
        assert_eq!(decide(&m, &n, Theory::Typed, FUEL), Verdict::NotEqual);
        assert_proved(&reset(m), &reset(n), Theory::Untyped);
    }
}

#[test]
fn the_lemma_follows_from_the_axioms() {
    let link = |direction, rule, path: &[usize], text| Link {
        direction,
        rule,
        path: path.to_vec(),
        term: term(text),
    };
    let links = [
        link(Direction::Backward, Rule::BetaV, &[0, 0, 0, 0], "reset ((λy.reset ((λx.f x x) y)) (g a))"),
        link(Direction::Backward, Rule::BetaV, &[0], "reset ((λk.k (g a)) (λy.reset ((λx.f x x) y)))"),
        link(Direction::Backward, Rule::ResetShift, &[], "reset ((λx.f x x) (shift k.k (g a)))"),
        link(Direction::Forward, Rule::ShiftElim, &[0, 1], "reset ((λx.f x x) (g a))"),
    ];
    let start = term("reset ((λx.reset (f x x)) (g a))");
    let end = Rule::ResetTail.contract(&start).next().unwrap();
    assert_eq!(equiv::check(&start, &end, Theory::Untyped, links), Ok(()));
}

/// With one level of CPS, β would drop an operand that is a `reset`, though evaluating it may never end.
#[test]
fn equality_needs_the_metacontinuation() {
    let [m, n] = ["(λx.b) (reset (f a))", "b"].map(term);
    let plainly = |m| lambda::normalize(convert(m).unwrap().term(), &[Rule::Beta, Rule::Eta], Run::new(FUEL));
    assert_eq!(plainly(&m), plainly(&n));
    assert_eq!(decide(&m, &n, Theory::Typed, FUEL), Verdict::NotEqual);
}

#[test]
fn tempting_equations_that_are_false() {
    for [m, n] in [
        ["reset (f a)", "f a"],
        ["shift k.a", "a"],
        ["shift k.k (k a)", "a"],
        ["C (λk.a)", "callcc (λk.a)"],
        ["reset (f (shift k.g (k a)))", "reset (f (C (λk.g (k a))))"],
        ["callcc (λk.f (reset (k a)))", "a"],
        ["reset ((λx.f x x) (g a))", "(λx.reset (f x x)) (g a)"],
    ] {
        assert_eq!(decide(&term(m), &term(n), Theory::Typed, FUEL), Verdict::NotEqual, "{m} and {n}");
    }
    assert_eq!(decide(&term("reset (λx.f x)"), &term("f"), Theory::Untyped, FUEL), Verdict::NotEqual);
    assert_proved(&term("reset (λx.f x)"), &term("f"), Theory::Typed);
}

#[test]
fn terms_that_never_end_are_equal_only_by_a_proof() {
    let omega = "(λw.w w) (λw.w w)";
    assert_proved(&term(&format!("callcc (λk.{omega})")), &term(omega), Theory::Untyped);
    assert_eq!(
        decide(&term(&format!("reset ({omega})")), &term("reset a"), Theory::Typed, FUEL),
        Verdict::Unknown
    );
}

#[test]
fn pure_terms_are_proved_equal_without_control() {
    let detour =
        [(Direction::Backward, "callcc (λk.a)"), (Direction::Forward, "a")].map(|(direction, text)| Link {
            direction,
            rule: Rule::CallccElim,
            path: Vec::new(),
            term: term(text),
        });
    assert_eq!(
        equiv::check(&term("a"), &term("a"), Theory::Typed, detour),
        Err(Flaw::RuleNotInTheory { step: 1 })
    );
}
