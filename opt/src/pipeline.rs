//! The passes, in order, and the driver that runs them.

use thence_cps::{Program, check};
use thence_runtime::Machine;

use crate::context::{Level, Optimizer, Options};
use crate::reduce::*;
use crate::report::Log;
use crate::represent::*;
use crate::specialize::*;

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
const CLEAN_UP: &[Step] = &[pass!(prune), pass!(shrink), pass!(arguments), pass!(shrink), pass!(prune)];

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
    ],
);

const O2: &[Step] = &[
    pass!(shrink),
    SIMPLIFY,
    // Inlining turns escaping functions into known ones, which opens the way for more.
    Repeat(3, &[Then(&pass!(inline), &[pass!(shrink), SIMPLIFY]), Then(&pass!(control), &[SIMPLIFY])]),
    Then(&Step::Pass("control", control::specialize), &[pass!(prune), SIMPLIFY]),
    Then(&pass!(peel), TIDY),
    Then(&Step::Pass("loops", loops::run_everywhere), &[pass!(arguments)]),
    Then(&pass!(unroll), TIDY),
    Then(&pass!(boxes), &[pass!(arguments), pass!(shrink)]),
    Then(&pass!(aggregates), TIDY),
    pass!(common), // Before types, so that what a test shows about a field holds for its next read.
    Then(&pass!(types), CLEAN_UP),
    Then(&pass!(speculate), &[pass!(arguments), pass!(shrink)]),
    Then(&pass!(types), CLEAN_UP),
    pass!(direct),
    pass!(unbox),
];

/// The names that [`Options::disabled`] may hold.
pub fn pass_names() -> Vec<&'static str> {
    fn collect(steps: &[Step], names: &mut Vec<&'static str>) {
        for step in steps {
            match step {
                Step::Pass(name, _) => names.extend((!names.contains(name)).then_some(*name)),
                Repeat(_, steps) => collect(steps, names),
                Then(first, rest) => {
                    [std::slice::from_ref(*first), rest].iter().for_each(|steps| collect(steps, names))
                }
            }
        }
    }
    let mut names = Vec::new();
    collect(O2, &mut names);
    names
}

/// The machine serves to fold constants.
pub fn optimize(program: &mut Program, options: &Options, log: &mut Log, machine: &mut Machine) {
    let mut optimizer = Optimizer { program, log, machine, options, bindings: None };
    optimizer.check("conversion");
    optimizer.run(match options.level {
        Level::O0 => &[],
        Level::O1 => O1,
        Level::O2 => O2,
    });
}

impl Optimizer<'_> {
    /// Returns whether anything was rewritten.
    fn run(&mut self, steps: &[Step]) -> bool {
        let before = self.log.rewrites;
        for step in steps {
            match step {
                Step::Pass(name, _) if self.log.is_spent() || self.is_disabled(name) => {}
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

    fn is_disabled(&self, pass: &str) -> bool {
        self.options.disabled.iter().any(|name| name == pass)
    }

    fn check(&self, culprit: &str) {
        if cfg!(debug_assertions)
            && let Err(fault) = check(self.program)
        {
            panic!("after {culprit}: {fault}");
        }
    }
}
