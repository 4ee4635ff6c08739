//! Generated programs run in batches, each one file, since a process and the harness cost more than a program.

use std::sync::LazyLock;

use thence_calculus::generate::Rng;

use crate::generate::Dialect;
use crate::reference::{Prediction, Prelude};
use crate::sexp::{Sexp, read, read_file};

/// The reference evaluator may take so many steps for each program.
pub const STEPS: usize = 20_000;
/// The sizes of batches. A library procedure with one caller is optimized differently, and so is a long top level.
/// And the more programs, the more surely one of them spoils what the optimizer knows of the whole.
const PROGRAMS: [usize; 8] = [1, 2, 8, 12, 16, 24, 24, 100];

pub const IMPORTS: &str = "(import (scheme base) (scheme case-lambda) (scheme inexact) (scheme write) \
    (only (srfi 1) filter fold iota) (srfi 151) (thence control) (scheme lazy) \
    (only (srfi 158) make-coroutine-generator) \
    (rename (only (rnrs) define-record-type fields mutable immutable parent) (define-record-type define-extensible)))";

/// An `eval` that never runs, but that the optimizer must allow for.
const OPEN_WORLD: &str = "(import (scheme eval) (scheme repl))\n\
    (if (null? (cdr (reverse '(1 2)))) (eval '(hide 0) (interaction-environment)))";

static HARNESS: LazyLock<Vec<Sexp>> = LazyLock::new(|| read_file("harness.scm"));

pub struct Batch {
    /// The text before the forms, which the reference evaluator does not see.
    pub header: String,
    pub forms: Vec<Sexp>,
    /// How many functions are driven, each with the definitions that it needs.
    pub programs: usize,
    pub prediction: Prediction,
}

impl Batch {
    pub fn generate(rng: &mut Rng) -> Batch {
        let wanted = crate::support::setting("PER_FILE", PROGRAMS[rng.below(PROGRAMS.len())]);
        let dialect = Dialect::random(rng);
        let drive = if dialect.captures { "drive-past-errors" } else { "drive-plainly" };
        let mut forms = [HARNESS.clone(), read(&format!("(define drive (hide {drive}))"))].concat();
        let prelude = Prelude::new(&forms);
        let evaluator = prelude.evaluator();
        let (mut prediction, mut programs) = (Prediction::default(), 0);
        while programs < wanted {
            let size = if rng.below(30) == 0 { 10 + rng.below(30) } else { 3 + rng.below(7) };
            let program = dialect.program(rng, size, programs);
            let own = evaluator.predict(std::slice::from_ref(&program), STEPS);
            if let Some(own) = own.filter(|own| !own.ends_in_error || programs + 1 == wanted) {
                prediction = Prediction { output: prediction.output + &own.output, ..own };
                forms.push(program);
                programs += 1;
            }
        }
        let header = [IMPORTS, if rng.below(8) == 0 { OPEN_WORLD } else { "" }].join("\n");
        Batch { header, forms, programs, prediction }
    }

    /// The procedures that the generator wrote, loops included.
    pub fn functions(&self) -> usize {
        let mut count = 0;
        for form in &self.forms[HARNESS.len()..] {
            form.walk(&mut |part| {
                count += usize::from(match (part.head(), part.items()) {
                    (Some("lambda" | "case-lambda" | "do"), _) => true,
                    (Some("let"), [_, name, ..]) => name.name().is_some(),
                    (Some("define"), [_, head, ..]) => head.name().is_none(),
                    _ => false,
                })
            });
        }
        count
    }
}

pub fn source(header: &str, forms: &[Sexp]) -> String {
    forms.iter().fold(format!("{header}\n"), |text, form| text + &form.to_string() + "\n")
}
