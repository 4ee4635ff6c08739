//! Every rule of both papers by name, and what it means to apply one inside a term.
//!
//! Each rule is stated once, in the module of its calculus, as a function from a redex to its contractum.

mod callcc;
pub(crate) mod contexts;
pub(crate) mod control;
mod delimited;
mod lambda;
pub(crate) mod moggi;
pub(crate) mod source;

use std::fmt;

use crate::term::{Term, Var};

/// Whether a variable may be assumed to hold a procedure, as `η_v` and `η_w` assume (1992 section 8).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theory {
    /// All the rules. Sound for the pure calculus and for ML.
    Typed,
    /// All but `η_v` and `η_w`. Sound for Scheme.
    Untyped,
}

impl Theory {
    /// 1992 Figure 1.
    pub fn source_rules(self) -> &'static [Rule] {
        use Rule::{BetaFlat, BetaId, BetaLift, BetaOmega, BetaV, EtaV};
        match self {
            Theory::Typed => &[BetaV, BetaLift, BetaFlat, BetaId, BetaOmega, EtaV],
            Theory::Untyped => &[BetaV, BetaLift, BetaFlat, BetaId, BetaOmega],
        }
    }

    /// What a proof about terms with control may use. Those that make the shortest proofs come first.
    pub fn control_rules(self) -> Vec<Rule> {
        use delimited::{CALLCC_AXIOMS, DEFINITIONS, LEMMAS, SHIFT_AXIOMS};
        [self.source_rules(), SHIFT_AXIOMS, CALLCC_AXIOMS, LEMMAS, DEFINITIONS].concat()
    }

    /// β and η on CPS terms, split by sort.
    pub fn cps_rules(self) -> &'static [Rule] {
        use Rule::{BetaK, BetaW, EtaK, EtaW};
        match self {
            Theory::Typed => &[BetaW, BetaK, EtaK, EtaW],
            Theory::Untyped => &[BetaW, BetaK, EtaK],
        }
    }
}

/// One row for each rule: its variant, its printed name, and its contracta at the root of a term.
macro_rules! rules {
    ($term:ident; $($rule:ident $name:literal $contracta:expr,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Rule {
            $($rule,)*
        }

        impl Rule {
            pub fn name(self) -> &'static str {
                match self {
                    $(Rule::$rule => $name,)*
                }
            }

            /// What the term becomes if it is itself a redex. A rule that mentions an evaluation context
            /// can match in several ways.
            pub fn contract(self, $term: &Term) -> Box<dyn Iterator<Item = Term>> {
                match self {
                    $(Rule::$rule => Box::new($contracta.into_iter()),)*
                }
            }
        }
    };
}

rules! { term;
    Beta       "beta"           lambda::beta(term, |_| true),
    Eta        "eta"            lambda::eta(term, |_| true),
    BetaMarked "beta'"          lambda::beta(term, Var::is_marked),
    EtaMarked  "eta'"           lambda::eta(term, Var::is_marked),
    // With control, a λ is a CPS value exactly when it binds a marked variable.
    EtaUnmarked "eta_k"         lambda::eta(term, |x| !x.is_marked()),

    // In the CPS language a λ binds `k` exactly when it is a value.
    BetaW      "beta_w"         lambda::beta(term, |x| x != Var::K),
    BetaK      "beta_k"         lambda::beta(term, |x| x == Var::K),
    EtaW       "eta_w"          lambda::eta(term, |x| x == Var::K),
    EtaK       "eta_k"          lambda::eta(term, |x| x != Var::K),

    BetaV      "beta_v"         source::beta_v(term),
    EtaV       "eta_v"          source::eta_v(term),
    BetaLift   "beta_lift"      source::beta_lift(term),
    BetaFlat   "beta_flat"      source::beta_flat(term, |z| z.as_var().is_some()),
    WideFlat   "wide_beta_flat" source::beta_flat(term, |_| true),
    BetaId     "beta_id"        source::beta_id(term),
    BetaOmega  "beta_omega"     source::beta_omega(term),
    Comp       "comp"           moggi::comp(term),
    Let1       "let.1"          moggi::let_1(term),
    Let2       "let.2"          moggi::let_2(term),

    CL         "C_L"            control::c_left(term),
    CR         "C_R"            control::c_right(term),
    AL         "A_L"            control::a_left(term),
    AR         "A_R"            control::a_right(term),
    CT         "C_T"            control::c_top(term),
    AT         "A_T"            control::a_top(term),
    Capture    "capture"        contexts::contract(Rule::Capture, term),
    Resume     "resume"         contexts::contract(Rule::Resume, term),
    Discard    "discard"        contexts::contract(Rule::Discard, term),

    BetaHole   "beta_hole"      delimited::beta_hole(term),
    ResetValue "reset_val"      delimited::reset_value(term),
    ResetLift  "reset_lift"     delimited::reset_lift(term),
    ResetShift "reset_S"        delimited::reset_shift(term),
    ShiftElim  "S_elim"         delimited::shift_elim(term),
    ShiftReset "S_reset"        delimited::shift_reset(term),
    ResetTail  "reset_tail"     delimited::reset_tail(term),
    AbortDef   "A_def"          delimited::abort_def(term),
    ControlDef "C_def"          delimited::control_def(term),
    CallccDef  "callcc_def"     delimited::callcc_def(term),
    ShiftDef   "shift_def"      delimited::shift_def(term),

    CallccCurrent "C_current"   callcc::current(term),
    CallccElim    "C_elim"      callcc::elim(term),
    CallccLift    "C_lift"      callcc::lift(term),
    CallccAbort   "C_abort"     callcc::throw(term),
    CallccTail    "C_tail"      callcc::tail(term),
    Abort         "abort"       callcc::abort(term),
}

impl Rule {
    /// Whether the rule applies only to a whole program, which the body of a `reset` is.
    pub fn is_computation(self) -> bool {
        matches!(self, Rule::CT | Rule::AT | Rule::Capture | Rule::Resume | Rule::Discard)
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Term {
    /// A step at the root, by the first of `rules` that applies.
    pub(crate) fn contract(&self, rules: &[Rule]) -> Option<(Rule, Term)> {
        rules.iter().find_map(|&rule| Some((rule, rule.contract(self).next()?)))
    }
}
