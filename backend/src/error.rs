//! Why a unit could not be compiled or loaded.

use std::{fmt, io};

use thence_runtime::Bytes;
use thence_runtime::processor::CODE_BYTES;
use thence_verify::Refusal;

#[derive(Debug)]
pub enum JitError {
    NoAddressSpace,
    CodeFull,
    /// The system would not change what may be done with the pages that hold code.
    Protection(io::Error),
    Refused(Refusal),
    TooManyCaptures,
    Internal(String),
}

impl JitError {
    pub(crate) fn internal(cause: impl fmt::Display) -> JitError {
        JitError::Internal(cause.to_string())
    }
}

impl From<Refusal> for JitError {
    fn from(refusal: Refusal) -> JitError {
        JitError::Refused(refusal)
    }
}

impl fmt::Display for JitError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            JitError::NoAddressSpace => f.write_str("not enough address space"),
            JitError::CodeFull => {
                write!(f, "compiled code that is in use has filled its {}", Bytes(CODE_BYTES))
            }
            JitError::Protection(cause) => write!(f, "the system refused memory for compiled code: {cause}"),
            JitError::TooManyCaptures => f.write_str(
                "the program is too large to compile: its procedures nest thousands deep, and the inner ones \
                 use thousands of the outer ones' variables",
            ),
            JitError::Refused(refusal) => write!(
                f,
                "internal error: the verifier refused the optimized program, so none of it was run ({refusal}). \
                 The fault is in Thence. Please report it to the project, with the program and the output of \
                 `thence --version`. Until it is fixed, `-O1` or `--disable PASS` gets round it"
            ),
            JitError::Internal(cause) => write!(f, "internal error in the compiler: {cause}"),
        }
    }
}
