//! The correspondence for terms with control: `C`, `A`, `callcc`, `shift` and `reset`.
//!
//! Two such terms are equal when their CPS forms, with a metacontinuation for `reset`, are βη-equal.
//! Kameyama and Hasegawa (2003) give the source axioms that prove just those equations for `shift` and
//! `reset`, and the other three operators can be defined by those two. Sabry and Felleisen (1993) give
//! axioms for `callcc` and `A` alone, which make shorter proofs.

pub(crate) mod callcc;
mod convert;
mod normalize;
mod program;
pub(crate) mod rules;
mod uncps;

pub use convert::convert;
pub use normalize::normalize;
pub use program::Program;
pub use uncps::uncps;

use crate::Rule::{self, *};

/// With `beta_v`, and `eta_v` in the typed theory, the complete set for `shift` and `reset`.
pub const SHIFT_AXIOMS: &[Rule] = &[BetaHole, ResetValue, ResetLift, ResetShift, ShiftElim, ShiftReset];

/// With the 1992 rules, the complete set for `callcc` and `A`.
pub const CALLCC_AXIOMS: &[Rule] = &[CallccCurrent, CallccElim, CallccLift, CallccAbort, CallccTail, Abort];

/// Each says what one operator is in terms of another.
pub const DEFINITIONS: &[Rule] = &[AbortDef, ControlDef, CallccDef, ShiftDef];

/// What a proof may use besides those and the 1992 rules. All follow from the axioms.
pub const LEMMAS: &[Rule] = &[ResetTail, CL, CR];
