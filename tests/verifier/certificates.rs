//! Corrupts real programs and their certificates. Each mutant must be refused, or else be harmless: with
//! its facts and claims tested as it runs, it does just what it does with no claims at all.

use std::collections::BTreeMap;

use thence_calculus::generate::Rng;
use thence_opt::{Log, Options, optimize};
use thence_verify::{Verified, verify};

use crate::corpus::{Subject, parse, run};
use crate::corrupt::{Fault, Mutant, Targets};
use crate::machine;
use crate::support::setting;

#[derive(Debug, Default)]
struct Tally {
    refused: usize,
    harmless: usize,
    /// Passed, but not shown harmless, since it does not end or could not be run.
    unjudged: usize,
}

impl Mutant {
    fn verified(&self) -> Option<Verified> {
        verify(self.program.clone(), Some(self.certificate.clone())).ok()
    }

    /// Returns whether it could be run to its end.
    fn is_shown_harmless(&self, subject: &Subject) -> bool {
        let mut modest = self.program.clone();
        modest.erase_claims();
        let outcomes = subject.keeps_to_itself().then(|| {
            let expected = run(verify(modest, None).unwrap(), &subject.input)?;
            Some((run(self.verified().unwrap().testing_claims(), &subject.input)?, expected))
        });
        outcomes
            .flatten()
            .inspect(|(found, expected)| assert_eq!(found, expected, "in {}", subject.name))
            .is_some()
    }
}

/// The mutants that pass are laid one on another, so that one run judges them all.
fn mutate(subject: &Subject, attempts: usize, rng: &mut Rng, tallies: &mut BTreeMap<Fault, Tally>) {
    let mut program = parse(&subject.dump("cps"));
    let certificate =
        optimize(&mut program, &Options::default(), &mut Log::default(), &mut machine()).unwrap();
    let mut current = Mutant { program, certificate };
    assert!(current.verified().is_some(), "{} is refused as it is", subject.name);

    // Other code would mean something else, which is safe to try only where the program is a generated one.
    let groups = Fault::ALL.split_last().map(|(code, others)| [others, std::slice::from_ref(code)]).unwrap();
    for faults in &groups[..1 + usize::from(subject.is_generated)] {
        let (mut targets, mut passed) = (Targets::of(&current), Vec::new());
        for &fault in faults.iter().cycle().take(attempts * faults.len()) {
            let mut mutant = current.clone();
            if (0..50).find_map(|_| targets.corrupt(&mut mutant, fault, rng)).is_none() {
                continue;
            }
            if mutant.verified().is_none() {
                tallies.entry(fault).or_default().refused += 1;
                continue;
            }
            assert_ne!(fault, Fault::Scope, "in {}, this passes:\n{}", subject.name, mutant.program);
            (targets, current) = (Targets::of(&mutant), mutant);
            passed.push(fault);
        }
        let is_harmless = !passed.is_empty() && current.is_shown_harmless(subject);
        for fault in passed {
            let tally = tallies.entry(fault).or_default();
            *(if is_harmless { &mut tally.harmless } else { &mut tally.unjudged }) += 1;
        }
    }
}

#[test]
fn each_mutant_is_refused_or_harmless() {
    let (count, attempts) = (setting("CERTIFICATES", 12), setting("MUTANTS", 8));
    let (mut rng, mut tallies) = (Rng::new(setting("SEED", 1)), BTreeMap::new());
    let written: Vec<Subject> = Subject::written().collect();
    let step = (3 * written.len() / count).max(1);
    let written = written.into_iter().skip(rng.below(step)).step_by(step);
    for subject in written.chain(Subject::generated()).take(count) {
        mutate(&subject, attempts, &mut rng, &mut tallies);
    }
    tallies.iter().for_each(|(fault, tally)| eprintln!("{fault:?}: {tally:?}"));
    assert!(Fault::ALL.iter().all(|fault| tallies[fault].refused > 0), "{tallies:?}");
    assert!(tallies.values().any(|tally| tally.harmless > 0), "no mutant was run");
}
