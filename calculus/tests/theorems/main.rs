//! The papers' statements, each tried on all small terms and on seeded random ones.
//!
//! A statement about termination can be tried only with fuel. Such a test counts the cases that it
//! decided, and fails if they are too few.

mod control;
mod corrections;
mod correspondence;
mod delimited;
mod examples;
mod inverse;
mod proofs;
mod support;
mod terms;
mod transformations;
