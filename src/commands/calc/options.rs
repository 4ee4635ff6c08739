//! The subcommands of `thence calc` and their options, which are also its help text.

use clap::{Args, Subcommand, ValueEnum};
use thence_calculus::Theory;

const FUEL: u64 = 100_000;

/// Each line of a trace is a whole term, so a trace that never ends must be cut off much sooner.
const TRACE_FUEL: u64 = 1000;

#[derive(Subcommand)]
pub enum Operation {
    /// Convert a term to continuation-passing style
    Cps {
        #[arg(long, value_enum, default_value_t = Transform::Compact)]
        transform: Transform,
        /// A term, or `-` for standard input
        term: String,
    },
    /// Convert a CPS program, whose top continuation is `k`, back to direct style
    Uncps {
        /// A CPS program, or `-` for standard input
        term: String,
    },
    /// Print the normal form of a term
    Reduce {
        /// The calculus that the term belongs to
        #[arg(long = "in", value_enum, default_value_t = Calculus::Source)]
        calculus: Calculus,
        #[command(flatten)]
        rules: Rules,
        #[command(flatten)]
        steps: Steps,
        /// A term, or `-` for standard input
        term: String,
    },
    /// Say whether two terms are `equal`, `not-equal`, or `unknown` with the fuel given
    Equiv(Equiv),
    /// Print the value of a closed term, which may use `C`, `A`, `callcc`, `shift` and `reset`
    Eval {
        #[arg(long, value_enum, default_value_t = Machine::Standard)]
        machine: Machine,
        #[command(flatten)]
        steps: Steps,
        /// A closed term, or `-` for standard input
        term: String,
    },
}

#[derive(Args)]
pub struct Equiv {
    #[command(flatten)]
    pub rules: Rules,
    /// After `equal`, print a checked chain of source steps from the first term to the second
    #[arg(long)]
    pub proof: bool,
    /// Give up on a term after N steps
    #[arg(long, value_name = "N", default_value_t = FUEL)]
    pub fuel: u64,
    /// A term, or `-` for standard input
    pub term: String,
    /// The term to compare it with
    pub other: String,
}

#[derive(Args)]
pub struct Rules {
    /// Leave out eta_v and eta_w, which are unsound in Scheme
    #[arg(long)]
    untyped: bool,
}

impl Rules {
    pub fn theory(&self) -> Theory {
        if self.untyped { Theory::Untyped } else { Theory::Typed }
    }
}

#[derive(Args)]
pub struct Steps {
    /// Print each step and its rule before the result
    #[arg(long)]
    pub trace: bool,
    #[arg(long, value_name = "N")]
    #[arg(help = format!("Give up after N steps [default: {FUEL}, or {TRACE_FUEL} with --trace]"))]
    fuel: Option<u64>,
}

impl Steps {
    pub fn fuel(&self) -> u64 {
        self.fuel.unwrap_or(if self.trace { TRACE_FUEL } else { FUEL })
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Transform {
    /// C_k, in one pass and with no administrative redex
    Compact,
    /// F2_k: Fischer's transformation, then administrative reduction
    TwoPass,
    /// F, with every administrative redex left in
    Fischer,
    /// The 1986 translation; the continuation comes last
    Control,
    /// C_k with a metacontinuation: the form on which beta and eta decide equality with control
    Meta,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Calculus {
    /// Any terms, by the rules that correspond to beta and eta in CPS
    Source,
    /// CPS programs, by beta_w, beta_k, eta_w and eta_k
    Cps,
    /// Terms with control, by the 1986 rules: beta_v, C_L, C_R, A_L, A_R, C_T and A_T
    Control,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Machine {
    /// Standard reduction, by value
    Standard,
    /// By value, with continuations as captured contexts
    Contexts,
    /// By name
    ByName,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Notation {
    /// (lambda (x) (f x))
    Sexp,
    /// λx.f x
    Paper,
}
