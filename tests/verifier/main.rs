//! The verifier is what users trust, so it is tested from every side. `docs/testing.md` lists the
//! settings for a longer run.

mod certificates;
mod corpus;
mod corrupt;
mod facts;
mod layers;
mod rules;
mod run_time;
#[path = "../support/mod.rs"]
mod support;
mod text;

#[allow(dead_code, reason = "only the generator is wanted")]
#[path = "../differential"]
mod differential {
    pub mod batch;
    pub mod generate;
    pub mod reference;
    pub mod sexp;
}
use differential::{generate, reference, sexp};

use thence_runtime::os::System;
use thence_runtime::{Limits, Machine};

const LIMITS: Limits =
    Limits { heap_bytes: Some(128 << 20), stack_bytes: Some(64 << 20), stress: false, names_flags: false };

fn machine() -> Machine {
    Machine::new(LIMITS, Box::new(System::new(Vec::new()))).unwrap()
}
