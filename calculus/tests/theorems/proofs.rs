//! Deciding equality, proving it, and the traces that proofs are made of.

use thence_calculus::equiv::{self, Direction, Flaw, Link, Verdict};
use thence_calculus::generate::{Rng, Terms};
use thence_calculus::{Rule, Run, Step, Stop, Term, Theory, control, cps, lambda, source};

use crate::support::*;

const OMEGA: &str = "((λw.w w) (λw.w w))";

/// The verdict, once any proof has been checked.
fn verdict(m: &Term, n: &Term, theory: Theory, fuel: u64) -> Verdict {
    let verdict = match equiv::prove(m, n, theory, fuel) {
        Ok(proof) => {
            assert_eq!(equiv::check(m, n, theory, proof.links()), Ok(()), "{m:?} and {n:?}");
            Verdict::Equal
        }
        Err(verdict) => verdict,
    };
    assert_eq!(equiv::decide(m, n, theory, fuel), verdict);
    verdict
}

#[test]
fn terms_with_a_common_ancestor_get_a_proof() {
    let mut rng = Rng::new(73);
    for theory in THEORIES {
        let (rules, mut tally) =
            ([theory.source_rules(), &[Rule::WideFlat, Rule::Let2]].concat(), Tally::default());
        for ancestor in cases(Terms::pure(), 6, 40) {
            let [m, n] = [(); 2].map(|()| walk_end(&ancestor, &rules, 4, &mut rng));
            let verdict = verdict(&m, &n, theory, 100);
            assert_ne!(verdict, Verdict::NotEqual, "{m:?} and {n:?}");
            tally.count(verdict == Verdict::Equal);
        }
        tally.assert_mostly_decided();
    }
}

#[test]
fn any_two_small_terms_get_a_proof_or_have_different_normal_forms() {
    let terms = Terms::pure().all(5);
    for theory in THEORIES {
        let normal = |m| source::normalize(m, theory, Run::new(100)).unwrap();
        for (m, n) in terms.iter().flat_map(|m| terms.iter().map(move |n| (m, n))) {
            let expected = if normal(m) == normal(n) { Verdict::Equal } else { Verdict::NotEqual };
            assert_eq!(verdict(m, n, theory, 100), expected, "{m:?} and {n:?}");
        }
    }
}

#[test]
fn too_little_fuel_never_changes_a_verdict() {
    let (m, n) = (term("(λfx.f (f x)) (λfx.f (f x)) g a"), term("g (g (g (g a)))"));
    let mut verdicts: Vec<_> = (0..40).map(|fuel| verdict(&m, &n, Theory::Typed, fuel)).collect();
    verdicts.dedup();
    assert_eq!(verdicts, [Verdict::Unknown, Verdict::Equal]);
}

#[test]
fn terms_without_a_normal_form_are_equal_or_unknown() {
    let pairs = [
        (format!("{OMEGA} y"), format!("(λx.x y) {OMEGA}"), Verdict::Equal),
        (format!("(λx.{OMEGA} x) a"), format!("(λx.x a) {OMEGA}"), Verdict::Equal),
        (OMEGA.to_owned(), "a".to_owned(), Verdict::Unknown),
        (OMEGA.to_owned(), "(λw.w w w) (λw.w w w)".to_owned(), Verdict::Unknown),
    ];
    for (m, n, expected) in pairs {
        assert_eq!(verdict(&term(&m), &term(&n), Theory::Untyped, 500), expected, "{m} and {n}");
    }
}

#[test]
fn a_free_k_is_a_variable_like_any_other() {
    assert_eq!(verdict(&term("(λx.k x) k"), &term("k k"), Theory::Typed, 10), Verdict::Equal);
    assert_eq!(verdict(&term("k a"), &term("a"), Theory::Typed, 10), Verdict::NotEqual);
}

#[test]
fn the_checker_refuses_forgeries() {
    use Direction::{Backward, Forward};
    let check = |from, direction, rule, path: &[usize], to| {
        let link = Link { direction, rule, path: path.to_vec(), term: term(to) };
        equiv::check(&term(from), &term(to), Theory::Untyped, [link])
    };
    let refused = Err(Flaw::NotAnInstance { step: 1 });
    assert_eq!(check("f ((λx.x) a)", Forward, Rule::BetaV, &[1], "f a"), Ok(()));
    assert_eq!(check("f a", Backward, Rule::BetaV, &[1], "f ((λx.x) a)"), Ok(()));
    assert_eq!(check("f ((λx.x) a)", Backward, Rule::BetaV, &[1], "f a"), refused);
    assert_eq!(check("f ((λx.x) a)", Forward, Rule::BetaV, &[0, 0], "f a"), refused);
    assert_eq!(check("f ((λx.x) a)", Forward, Rule::BetaV, &[1], "g a"), refused);
    assert_eq!(check("(λx.b) (f a)", Forward, Rule::BetaV, &[], "b"), refused);
    assert_eq!(check("x ((λx.x) a)", Forward, Rule::BetaLift, &[], "(λx.x x) a"), refused);
    assert_eq!(check("(λx.x x) (f a)", Forward, Rule::BetaOmega, &[], "x (f a)"), refused);
    assert_eq!(check("λx.f x", Forward, Rule::EtaV, &[], "f"), Err(Flaw::RuleNotInTheory { step: 1 }));
    assert_eq!(equiv::check(&term("a"), &term("b"), Theory::Typed, []), Err(Flaw::WrongEnd));
}

/// Each step that `strategy` reports is an instance of the rule that it names.
fn assert_honest<T>(start: &Term, strategy: impl FnOnce(Run) -> Result<T, Stop>) -> Option<(Term, T)> {
    let (steps, result) = trace(25, strategy);
    let mut previous = start.clone();
    for (rule, next) in steps.iter().map(|step: &Step| (step.rule, step.term())) {
        if next.size() > 500 {
            return None;
        }
        assert!(
            previous.reducts(&[rule]).contains(&(rule, next.clone())),
            "{rule}: {previous:?} to {next:?}"
        );
        previous = next;
    }
    Some((previous, result.ok()?))
}

#[test]
fn every_trace_is_a_reduction_to_its_result() {
    let mut ends = Vec::new();
    for m in cases(Terms::pure(), 6, 24) {
        let p = image(&m);
        ends.extend(assert_honest(&m, |run| source::normalize(&m, Theory::Typed, run)));
        ends.extend(assert_honest(p.term(), |run| {
            Ok(cps::normalize(&p, Theory::Typed, run)?.term().clone())
        }));
    }
    for m in cases(Terms::control(), 6, 24) {
        for strategy in [control::eval, control::normalize, lambda::eval_by_name] {
            ends.extend(assert_honest(&m, |run| strategy(&m, run)));
        }
        let end = assert_honest(&m, |run| control::eval_with_contexts(&m, run));
        ends.extend(end.filter(|(_, value)| control::is_continuation_free(value)));
    }
    assert!(ends.len() > 10_000);
    ends.iter().for_each(|(last, result)| assert_eq!(last, result));
}
