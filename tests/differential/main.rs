//! The differential tester. Generated programs must do the same in a reference evaluator and in every way
//! that Thence can run them, and mutants of real programs must do the same at each level. A mismatch is
//! shrunk before it is shown. `docs/testing.md` lists the settings for a longer run.

mod batch;
mod generate;
mod legs;
mod mutate;
mod reach;
mod reference;
mod sexp;
mod shrink;
#[path = "../support/mod.rs"]
mod support;

use thence_calculus::generate::Rng;

use batch::{Batch, IMPORTS, STEPS, source};
use legs::{Leg, Mismatch, Subject, message};
use mutate::Original;
use reference::Prelude;
use sexp::{Sexp, read};
use support::setting;

/// Shrinks a program for as long as it shows the same symptom in the same legs.
fn shrunk(
    forms: Vec<Sexp>,
    mut last: Mismatch,
    mut mismatch: impl FnMut(&[Sexp], &[Leg]) -> Option<Mismatch>,
) -> (Vec<Sexp>, Mismatch) {
    if setting("SHRINK", 1) == 0 {
        return (forms, last);
    }
    assert!(mismatch(&forms, &last.legs).is_some(), "the mismatch does not repeat:\n{}", last.account);
    let forms = shrink::shrink(forms, |forms| {
        let found = mismatch(forms, &last.legs)
            .filter(|found| (&found.legs, &found.symptom) == (&last.legs, &last.symptom));
        found.map(|found| last = found).is_some()
    });
    (forms, last)
}

/// The reference evaluator keeps the shrinker to programs whose meaning is defined.
fn shrunk_batch(header: &str, forms: Vec<Sexp>, found: Mismatch) -> (Vec<Sexp>, Mismatch) {
    let prelude = Prelude::new(&[]);
    let evaluator = prelude.evaluator();
    // Many attempts never end, so each may take only a few more steps than the last that was kept.
    let mut steps = STEPS * forms.len();
    shrunk(forms, found, |forms, legs| {
        let prediction = evaluator.predict(forms, steps)?;
        let found = Subject { source: source(header, forms), input: "" }.mismatch(Some(&prediction), legs);
        found.inspect(|_| steps = steps.min(2 * prediction.steps + 1000))
    })
}

#[test]
fn generated_programs_agree() {
    let (wanted, every) = (setting("PROGRAMS", 300), setting("ALL_WAYS_EVERY", 1));
    let (mut programs, mut functions) = (0, 0);
    for seed in setting("SEED", 1).. {
        let mut rng = Rng::new(seed);
        let batch = Batch::generate(&mut rng);
        let mut legs = Leg::optimized();
        if seed % every == 0 {
            legs.extend(Leg::others(&mut rng, 100 + 40 * batch.programs));
        }
        programs += batch.programs;
        functions += batch.functions();
        let subject = Subject { source: source(&batch.header, &batch.forms), input: "" };
        if let Some(found) = subject.mismatch(Some(&batch.prediction), &legs) {
            eprintln!("SEED={seed} differs after {programs} programs: {}", found.symptom);
            let (forms, found) = shrunk_batch(&batch.header, batch.forms, found);
            panic!("\n{}\n{}", source(&batch.header, &forms), found.account);
        }
        if programs >= wanted || seed % 100 == 0 {
            eprintln!("{programs} programs with {functions} functions agree, through seed {seed}");
        }
        if programs >= wanted {
            break;
        }
    }
}

/// What a mutant does at `-O0` is its meaning, unless it runs away or fills the memory.
fn mutant_mismatch(forms: &[Sexp], input: &str, legs: &[Leg]) -> Result<Option<Mismatch>, ()> {
    let subject = Subject { source: source("", forms), input };
    let baseline = subject.run(&legs[0], 1);
    let is_full = ["stack", "heap", "memory"].iter().any(|word| message(&baseline).contains(word));
    if !matches!(baseline.status, Some(0 | 1)) || is_full {
        return Err(());
    }
    Ok(subject.mismatch(None, legs))
}

#[test]
fn mutants_of_real_programs_agree() {
    let (originals, wanted) = (Original::all(), setting("MUTANTS", 12));
    let legs = [vec!["-O0".into()], Leg::optimized()].concat();
    let mut compared = 0;
    for seed in (setting("SEED", 1)..).take(wanted) {
        let mut rng = Rng::new(seed);
        let original = rng.pick(&originals).unwrap();
        let (forms, input) = (original.mutant(&mut rng), &original.case.input);
        let Ok(found) = mutant_mismatch(&forms, input, &legs) else { continue };
        if let Some(found) = found {
            eprintln!(
                "SEED={seed}, a mutant of {}, differs: {}",
                original.case.path.display(),
                found.symptom
            );
            let (forms, found) =
                shrunk(forms, found, |forms, legs| mutant_mismatch(forms, input, legs).ok()?);
            panic!("\n{}\nwith the input `{input}`\n{}", source("", &forms), found.account);
        }
        compared += 1;
    }
    eprintln!("{compared} mutants of {} programs agree", originals.len());
    assert!(compared > 0, "every mutant ran away");
}

/// η is unsound for Scheme, so the tester must catch it. This program has a second fault of another kind,
/// which is smaller and which the shrinker must not slip to.
#[test]
fn an_unsound_rule_is_caught_and_shrunk_to_the_same_symptom() {
    let forms = read(
        "(define (wrap f) (lambda (x) (f x))) (write (+ 1 2)) (newline)
         (let ((n 3)) (write (list n (procedure? (wrap n)))) (newline))
         (if (procedure? (wrap 1)) 0 (car 0))",
    );
    let prelude = Prelude::new(&[]);
    let prediction = prelude.evaluator().predict(&forms, STEPS);
    let subject = Subject { source: source(IMPORTS, &forms), input: "" };
    let found = subject.mismatch(prediction.as_ref(), &["--assume-typed".into()]).unwrap();
    let (forms, found) = shrunk_batch(IMPORTS, forms, found);
    assert_eq!(found.symptom, "a value in place of a value");
    assert!(forms.iter().map(Sexp::size).sum::<usize>() < 25, "{}", source("", &forms));
}
