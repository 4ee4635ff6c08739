//! Internal to Thence: two papers on continuations, executable.
//!
//! - 1992: Sabry and Felleisen, "Reasoning about Programs in Continuation-Passing Style".
//!   See [`source`], [`cps`] and [`equiv`].
//! - 1986: Felleisen, Friedman, Kohlbecker and Duba, "Reasoning with Continuations". See [`control`].
//!
//! [`delimited`] joins them: it extends the 1992 correspondence to terms with control.
//!
//! The crate knows nothing of the compiler, which is what lets it check the compiler.
//!
//! ```
//! use thence_calculus::equiv::{self, Verdict};
//! use thence_calculus::{Term, Theory, cps};
//!
//! let m: Term = "λx.f (g x)".parse().unwrap();
//! let p = cps::compact(&m).unwrap();
//! assert_eq!(p.to_string(), "(k (lambda (k) (lambda (x) ((g (f k)) x))))");
//! assert_eq!(cps::uncps(&p), m); // `==` is α-equality.
//!
//! let n: Term = "λx.(λy.f y) (g x)".parse().unwrap();
//! assert_eq!(equiv::decide(&m, &n, Theory::Untyped, 100), Verdict::Equal);
//! ```

pub mod control;
pub mod cps;
pub mod delimited;
pub mod equiv;
pub mod generate;
pub mod lambda;
pub mod source;
pub mod syntax;

mod rules;
mod run;
mod term;

pub use rules::{Rule, Theory};
pub use run::{Direction, MAX_GROWTH, Run, Step, Stop};
pub use term::{
    Context, Frame, Kind, Misfit, Operator, Split, Term, Var, abort, app, callcc, control, lam, reset, shift,
    var,
};

/// Runs `walk` on a stack that has room for it. Every recursion over a term passes through here.
fn deep<T>(walk: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 4 << 20, walk)
}
