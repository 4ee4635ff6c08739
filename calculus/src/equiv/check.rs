//! The proof checker. It trusts the statement of each rule, substitution and `≡`, and nothing else: it knows
//! no strategy and no CPS, so a mistake in finding a proof cannot pass as one.

use std::fmt;

use crate::{Context, Direction, Rule, Term, Theory};

/// The claim that one step joins the previous term of a chain to `term`.
#[derive(Clone, Debug)]
pub struct Link {
    pub direction: Direction,
    pub rule: Rule,
    /// The way to the redex in the term that is reduced, as indices for [`Term::open`].
    pub path: Vec<usize>,
    pub term: Term,
}

/// Why a chain is no proof. Steps count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    RuleNotInTheory { step: usize },
    NotAnInstance { step: usize },
    WrongEnd,
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Flaw::RuleNotInTheory { step } => write!(f, "step {step} uses a rule outside the theory"),
            Flaw::NotAnInstance { step } => write!(f, "step {step} is no instance of its rule"),
            Flaw::WrongEnd => write!(f, "the chain does not end at the second term"),
        }
    }
}

impl std::error::Error for Flaw {}

/// Checks that `links` lead from `start` to `end` by the source rules of `theory`. The axioms for control
/// may be used only if one of the two terms has an operator.
pub fn check(
    start: &Term,
    end: &Term,
    theory: Theory,
    links: impl IntoIterator<Item = Link>,
) -> Result<(), Flaw> {
    let rules = if start.is_pure() && end.is_pure() {
        theory.source_rules().to_vec()
    } else {
        theory.control_rules()
    };
    let mut previous = start.clone();
    for (step, link) in (1..).zip(links) {
        if !rules.contains(&link.rule) {
            return Err(Flaw::RuleNotInTheory { step });
        }
        let (before, after) = match link.direction {
            Direction::Forward => (&previous, &link.term),
            Direction::Backward => (&link.term, &previous),
        };
        if !reduces(before, link.rule, &link.path, after) {
            return Err(Flaw::NotAnInstance { step });
        }
        previous = link.term;
    }
    if previous == *end { Ok(()) } else { Err(Flaw::WrongEnd) }
}

fn reduces(before: &Term, rule: Rule, path: &[usize], after: &Term) -> bool {
    let (mut around, mut redex) = (Context::default(), before);
    for &index in path {
        let Some((frame, child)) = redex.open(index) else { return false };
        (around, redex) = (around.push(frame), child);
    }
    rule.contract(redex).any(|contractum| around.plug(contractum) == *after)
}
