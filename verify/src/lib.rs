//! Internal to Thence: the verifier. The back end takes nothing but what it has passed.
//!
//! An optimized program is full of *claims*: this operand is a pair, this index is in bounds, this
//! variable is a bare double. A false one would corrupt memory. So the optimizer hands over a
//! [`Certificate`] too, with a fact for each variable, result and part of an object, and for the entry
//! of each continuation. The verifier walks each continuation once. It checks that every jump, call
//! and store implies the facts of its target, and that every claim follows from the facts at its
//! place. By induction on the steps of a run, the facts then hold. Finding them takes a fixed point,
//! but checking them does not (Rose, "Lightweight Bytecode Verification", 2003).
//!
//! Read it in this order:
//!
//! 1. `structure.rs`: scope, counts and calling conventions.
//! 2. `facts/`: what a fact can say.
//! 3. `rules/`: what each operation and exit does to the facts. The optimizer solves these rules, and
//!    `check.rs` holds the solution to them.
//! 4. `testing.rs`: `--check-facts`, which tests the rules themselves against a run.
//!
//! It trusts the rows of the primitives, the census and dominators of `thence_cps`, and two axioms:
//!
//! - **The counter bound.** A fixnum that starts within ±2^59, and moves by at most 2 a step, stays a
//!   fixnum. See [`facts::COUNTER`].
//! - **The order of initialization.** A global is initialized wherever the front end says so.
//!
//! A certificate shows that a program is safe, not that it means what its source does.

mod certificate;
mod check;
pub mod facts;
pub mod rules;
mod structure;
mod testing;

use std::ops::Deref;

use thence_cps::Program;

pub use certificate::Certificate;
pub use check::replay;
pub use structure::{Refusal, check_structure};

/// A program whose every claim holds.
#[derive(Clone)]
pub struct Verified {
    program: Program,
    certificate: Option<Certificate>,
    tests_claims: bool,
}

/// A program with no certificate may claim nothing but the axioms.
pub fn verify(program: Program, certificate: Option<Certificate>) -> Result<Verified, Refusal> {
    let census = check_structure(&program)?;
    match &certificate {
        Some(certificate) => check::certified(&program, &census, certificate)?,
        None => check::uncertified(&program, &census)?,
    }
    Ok(Verified { program, certificate, tests_claims: false })
}

impl Verified {
    pub fn certificate(&self) -> Option<&Certificate> {
        self.certificate.as_ref()
    }

    /// The same program, but one that tests each fact and claim as it runs.
    pub fn testing_claims(mut self) -> Verified {
        if let Some(certificate) = &self.certificate {
            testing::add_tests(&mut self.program, certificate);
        }
        Verified { tests_claims: true, ..self }
    }

    /// Whether the back end is to test the one claim that CPS cannot: which code a closure has.
    pub fn tests_claims(&self) -> bool {
        self.tests_claims
    }

    pub fn into_program(self) -> Program {
        self.program
    }
}

impl Deref for Verified {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.program
    }
}
