//! The differential tester. Random programs must do the same in a reference evaluator, at each level,
//! after un-CPS, and under the collector's stress mode. A difference is shrunk before it is shown.
//!
//! ~~~text
//! PROGRAMS=100000 SEED=1 cargo test --release --test differential -- --nocapture agree
//! ~~~
//!
//! Programs run in batches, each one file, since a process and the harness cost more than a program.

mod generate;
mod legs;
mod reference;
mod sexp;
mod shrink;
#[path = "../support/mod.rs"]
mod support;

use thence_calculus::generate::Rng;

use generate::Dialect;
use legs::{Difference, LEGS, Leg, difference, source};
use reference::{Prediction, predict};
use sexp::{Sexp, read};
use support::setting;

/// The reference evaluator may take so many steps for each program.
const STEPS: usize = 60_000;

struct Batch {
    forms: Vec<Sexp>,
    programs: usize,
    prediction: Prediction,
}

impl Batch {
    /// Some batches are small, because a library procedure with one caller is optimized differently.
    fn generate(seed: u64) -> Batch {
        let mut rng = Rng::new(seed);
        let wanted = if rng.below(4) == 0 { 1 + rng.below(2) } else { 50 };
        let dialect = Dialect::random(&mut rng);
        let mut harness = read(include_str!("harness.scm"));
        harness.push(
            read(if dialect.captures {
                "(define drive drive-past-errors)"
            } else {
                "(define drive drive-plainly)"
            })
            .remove(0),
        );
        let mut forms = harness.clone();
        let mut prediction = Prediction { output: String::new(), ends_in_error: false };
        let mut programs = 0;
        while programs < wanted {
            let size = if rng.below(12) == 0 { 15 + rng.below(30) } else { 3 + rng.below(10) };
            let program = dialect.program(&mut rng, size, programs);
            let own = predict(&[&harness[..], std::slice::from_ref(&program)].concat(), STEPS);
            if let Some(own) = own.filter(|own| !own.ends_in_error || programs + 1 == wanted) {
                prediction = Prediction { output: prediction.output + &own.output, ..own };
                forms.push(program);
                programs += 1;
            }
        }
        Batch { forms, programs, prediction }
    }
}

struct Failure {
    /// How many programs had run, those of the failing batch included.
    programs: usize,
    seed: u64,
    shrunk: Vec<Sexp>,
    difference: Difference,
}

/// Runs batches with seeds from `first` on, until at least so many programs have run or one differs.
fn search(first: u64, wanted: usize, legs: &[Leg]) -> Option<Failure> {
    let mut programs = 0;
    for seed in first.. {
        let batch = Batch::generate(seed);
        programs += batch.programs;
        if let Some(found) = difference(&batch.forms, &batch.prediction, legs) {
            eprintln!("seed {seed} differs, after {programs} programs; shrinking");
            let (shrunk, difference) = shrink_batch(batch, found);
            return Some(Failure { programs, seed, shrunk, difference });
        }
        if programs >= wanted || seed % 100 == 0 {
            eprintln!("{programs} programs agree, through seed {seed}");
        }
        if programs >= wanted {
            break;
        }
    }
    None
}

fn shrink_batch(batch: Batch, mut last: Difference) -> (Vec<Sexp>, Difference) {
    let shrunk = shrink::shrink(batch.forms, |forms| {
        let prediction = predict(forms, STEPS * forms.len());
        let found = prediction.and_then(|prediction| difference(forms, &prediction, &[last.leg]));
        found
            .filter(|found| (found.leg, found.status) == (last.leg, last.status))
            .map(|found| last = found)
            .is_some()
    });
    (shrunk, last)
}

/// η is unsound for Scheme, so the tester must catch it.
#[test]
fn an_unsound_rule_is_caught_and_shrunk() {
    let forms = read(
        "(define (wrap f) (lambda (x) (f x))) (write (+ 1 2)) (newline)
         (let ((n 3)) (write (list n (procedure? (wrap n)))))",
    );
    let prediction = predict(&forms, STEPS).unwrap();
    let found = difference(&forms, &prediction, &[Leg::Run(&["--assume-typed"])]).unwrap();
    let (shrunk, _) = shrink_batch(Batch { forms, programs: 1, prediction }, found);
    assert!(shrunk.iter().map(Sexp::size).sum::<usize>() < 25, "{}", source(&shrunk));
}

#[test]
fn random_programs_agree() {
    if let Some(Failure { programs, seed, shrunk, difference }) =
        search(setting("SEED", 1), setting("PROGRAMS", 300), LEGS)
    {
        panic!(
            "SEED={seed} differs, after {programs} programs:\n\n{}\n{}",
            source(&shrunk),
            difference.account
        );
    }
}
