//! The passes, in order, and the driver that runs them.

use thence_cps::Program;
use thence_runtime::Machine;
use thence_verify::{Certificate, check_structure};

use crate::agenda::Agenda;
use crate::context::{Level, Optimizer, Options};
use crate::flow::Flow;
use crate::reduce::*;
use crate::report::Log;
use crate::represent::*;
use crate::specialize::*;

/// Specialization may copy about as much as there is, and so many operations more.
const SPARE_COPYING: usize = 5000;
/// Inlining may add an eighth, and so many more.
const SPARE_INLINING: usize = 3000;

enum Step {
    Pass(&'static str, fn(&mut Optimizer)),
    /// Runs the steps until they rewrite nothing, or so many times.
    Repeat(usize, &'static [Step]),
    /// Runs the steps if the pass rewrote anything.
    Then(&'static Step, &'static [Step]),
}
use Step::{Repeat, Then};

macro_rules! pass {
    ($name:ident) => {
        Step::Pass(stringify!($name), $name::run)
    };
}

/// Each round of shrinking takes linear time and does most of what there is to do.
const O1: &[Step] = &[Repeat(4, &[pass!(shrink), Then(&pass!(clauses), &[pass!(shrink)]), pass!(prune)])];

const TIDY: &[Step] = &[pass!(shrink), pass!(prune)];

/// Pruning first frees the tests that are used once, so that shrinking can branch on them.
const INFER: Step = Repeat(1, &[pass!(types), pass!(prune), Repeat(1, SETTLE)]);

const SIMPLIFY: Step = Repeat(
    3,
    &[
        pass!(clauses),
        pass!(contify), // Before inlining, which would otherwise spend its budget on loops.
        pass!(loops),
        pass!(globals),
        pass!(arguments),
        pass!(shrink),
        pass!(prune),
        pass!(seal), // After pruning, which drops the variables that only name a record type.
    ],
);

const SPECIALIZE: Step = Step::Pass("specialize", shapes::run);

/// Shrinking, with the parameters that have turned out to be constant.
const SETTLE: &[Step] = &[pass!(shrink), Then(&pass!(arguments), &[pass!(shrink)]), pass!(prune)];

/// Each of these leaves objects that the other can take apart.
const DISSOLVE: Step = Repeat(4, &[Then(&pass!(aggregates), SETTLE), Then(&pass!(thread), SETTLE)]);

/// Each brings makers and users together, or turns escaping functions into known ones, for the others.
const UNFOLD: Step = Repeat(
    4,
    &[Then(
        &Repeat(
            1,
            &[pass!(arity), pass!(inline), SPECIALIZE, pass!(control), Then(&pass!(thread), &[SPECIALIZE])],
        ),
        &[SIMPLIFY],
    )],
);

const O2: &[Step] = &[
    pass!(shrink),
    // First, while loops are still functions that can be unrolled. Each closure that becomes a constant,
    // and each join that is left with one way in, opens the way for more.
    pass!(globals),
    Repeat(5, &[SPECIALIZE, pass!(prune), pass!(globals)]),
    SIMPLIFY,
    Then(&pass!(promises), &[SIMPLIFY]), // Before `force` is inlined.
    UNFOLD,
    Then(&Repeat(1, &[pass!(scopes), Step::Pass("inline", scopes::open_reads)]), &[SIMPLIFY, UNFOLD]),
    Then(&pass!(delimited), &[SPECIALIZE, SIMPLIFY, UNFOLD]),
    Then(&pass!(closures), &[pass!(prune), UNFOLD]), // For what could not be unfolded.
    Then(&pass!(series), SETTLE),
    Then(&pass!(concatenate), SETTLE),
    Then(&pass!(fuse), SETTLE), // Once procedures are inlined, and before recursions are peeled.
    Then(&Step::Pass("control", control::specialize), &[pass!(prune), SIMPLIFY]),
    Then(&pass!(peel), TIDY),
    Then(&Step::Pass("loops", loops::run_everywhere), &[pass!(arguments)]),
    Then(&pass!(unroll), TIDY),
    Then(&pass!(boxes), &[pass!(arguments), pass!(shrink)]),
    DISSOLVE,
    Repeat(2, &[Then(&pass!(open), &[pass!(shrink), DISSOLVE])]),
    pass!(sink),
    pass!(hoist),
    pass!(common), // Before types, so that what a test shows about a field holds for its next read.
    INFER,
    Repeat(2, &[Then(&pass!(fills), &[INFER])]),
    Then(
        &pass!(speculate),
        &[pass!(arguments), pass!(shrink), Then(&pass!(thread), &[pass!(shrink)]), INFER],
    ),
    pass!(words),
    pass!(flatten), // Last, since the other passes know only the usual vectors.
];

/// These choose how numbers are held, or between versions of the same code by tests of that. Un-CPS shows the
/// program without them, so that its arithmetic reads as it was written.
pub const VERSIONING: &[&str] = &["fills", "speculate", "words", "flatten"];

type Claim = (&'static str, fn(&mut Optimizer, &mut Flow));

/// These come last, and share the facts that become the certificate. They change no operation, but say
/// how it may be done.
const CLAIMS: &[Claim] = &[("checks", checks::run), ("direct", direct::run), ("unbox", unbox::run)];

/// Each pass of these steps, in order.
fn passes(steps: &'static [Step]) -> Box<dyn Iterator<Item = (&'static str, &'static Step)>> {
    Box::new(steps.iter().flat_map(|step| match step {
        Step::Pass(name, _) => Box::new(std::iter::once((*name, step))),
        Repeat(_, steps) => passes(steps),
        Then(first, rest) => Box::new(passes(std::slice::from_ref(first)).chain(passes(rest))),
    }))
}

/// The names that [`Options::disabled`] and [`Options::passes`] may hold.
pub fn pass_names() -> Vec<&'static str> {
    let mut names = Vec::new();
    for name in passes(O2).map(|(name, _)| name).chain(CLAIMS.iter().map(|claim| claim.0)) {
        names.extend((!names.contains(&name)).then_some(name));
    }
    names
}

/// Expects a program of sound structure. Returns the certificate for its claims, unless it makes none.
/// The machine serves to fold constants.
pub fn optimize(
    program: &mut Program,
    options: &Options,
    log: &mut Log,
    machine: &mut Machine,
) -> Option<Certificate> {
    if options.passes.is_some() {
        program.erase_claims();
    } else if options.level == Level::O0 {
        return None;
    }
    let (copying_budget, inlining_budget) =
        (program.conts.len() + SPARE_COPYING, program.conts.len() / 8 + SPARE_INLINING);
    let agenda = Agenda::new(program);
    let mut optimizer = Optimizer { program, log, machine, options, copying_budget, inlining_budget, agenda };
    match (&options.passes, options.level) {
        (Some(names), _) => {
            let steps = names.iter().filter_map(|name| passes(O2).find(|pass| pass.0 == name));
            steps.for_each(|(_, step)| _ = optimizer.run(std::slice::from_ref(step)));
        }
        (None, Level::O2) => _ = optimizer.run(O2),
        (None, _) => _ = optimizer.run(O1),
    }
    optimizer.claim()
}

/// The facts of a program as it stands, against which its claims can be checked.
pub fn certify(program: &Program) -> Certificate {
    Flow::of(program).facts
}

impl Optimizer<'_> {
    /// Returns whether anything was rewritten.
    fn run(&mut self, steps: &[Step]) -> bool {
        let before = self.log.rewrites;
        for step in steps {
            match step {
                Step::Pass(name, _) if self.log.is_spent() || self.is_disabled(name) => {}
                Step::Pass(name, pass) if !self.agenda.start((name, *pass as usize), self.program) => {}
                Step::Pass(name, pass) => {
                    let before = self.log.rewrites;
                    pass(self);
                    if self.log.rewrites > before {
                        self.check(name);
                    }
                }
                Repeat(most, steps) => _ = (0..*most).all(|_| self.run(steps)),
                Then(first, rest) => _ = self.run(std::slice::from_ref(first)) && self.run(rest),
            }
        }
        self.log.rewrites > before
    }

    fn claim(&mut self) -> Option<Certificate> {
        self.program.erase_claims();
        let is_wanted = |name: &str| match &self.options.passes {
            Some(names) => names.iter().any(|other| other == name),
            None => self.options.level == Level::O2 && !self.is_disabled("types"),
        };
        let claims: Vec<&Claim> =
            CLAIMS.iter().filter(|(name, _)| is_wanted(name) && !self.is_disabled(name)).collect();
        if claims.is_empty() || self.log.is_spent() {
            return None;
        }
        let mut flow = self.agenda.take_flow(self.program);
        claims.into_iter().for_each(|(_, pass)| pass(self, &mut flow));
        Some(flow.facts)
    }

    fn is_disabled(&self, pass: &str) -> bool {
        self.options.disabled.iter().any(|name| name == pass)
    }

    /// The verifier would find a fault in any build. This finds the pass that made it.
    fn check(&self, culprit: &str) {
        if cfg!(debug_assertions)
            && let Err(fault) = check_structure(self.program)
        {
            panic!("after {culprit}: {fault}");
        }
    }
}
