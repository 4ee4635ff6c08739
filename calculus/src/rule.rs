//! Every rule of both papers by name, and what it means to apply one inside a term.
//!
//! Each rule is stated once, in the module of its calculus, as a function from a redex to its contractum.

use std::fmt;

use crate::{Context, Direction, Frame, Operator, Step, Term, Var, control, delimited, lambda, source};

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

    BetaV      "beta_v"         source::rules::beta_v(term),
    EtaV       "eta_v"          source::rules::eta_v(term),
    BetaLift   "beta_lift"      source::rules::beta_lift(term),
    BetaFlat   "beta_flat"      source::rules::beta_flat(term, |z| z.as_var().is_some()),
    WideFlat   "wide_beta_flat" source::rules::beta_flat(term, |_| true),
    BetaId     "beta_id"        source::rules::beta_id(term),
    BetaOmega  "beta_omega"     source::rules::beta_omega(term),
    Comp       "comp"           source::moggi::comp(term),
    Let1       "let.1"          source::moggi::let_1(term),
    Let2       "let.2"          source::moggi::let_2(term),

    CL         "C_L"            control::rules::c_left(term),
    CR         "C_R"            control::rules::c_right(term),
    AL         "A_L"            control::rules::a_left(term),
    AR         "A_R"            control::rules::a_right(term),
    CT         "C_T"            control::rules::c_top(term),
    AT         "A_T"            control::rules::a_top(term),
    Capture    "capture"        control::contexts::contract(Rule::Capture, term),
    Resume     "resume"         control::contexts::contract(Rule::Resume, term),
    Discard    "discard"        control::contexts::contract(Rule::Discard, term),

    BetaHole   "beta_hole"      delimited::rules::beta_hole(term),
    ResetValue "reset_val"      delimited::rules::reset_value(term),
    ResetLift  "reset_lift"     delimited::rules::reset_lift(term),
    ResetShift "reset_S"        delimited::rules::reset_shift(term),
    ShiftElim  "S_elim"         delimited::rules::shift_elim(term),
    ShiftReset "S_reset"        delimited::rules::shift_reset(term),
    ResetTail  "reset_tail"     delimited::rules::reset_tail(term),
    AbortDef   "A_def"          delimited::rules::abort_def(term),
    ControlDef "C_def"          delimited::rules::control_def(term),
    CallccDef  "callcc_def"     delimited::rules::callcc_def(term),
    ShiftDef   "shift_def"      delimited::rules::shift_def(term),

    CallccCurrent "C_current"   delimited::callcc::current(term),
    CallccElim    "C_elim"      delimited::callcc::elim(term),
    CallccLift    "C_lift"      delimited::callcc::lift(term),
    CallccAbort   "C_abort"     delimited::callcc::throw(term),
    CallccTail    "C_tail"      delimited::callcc::tail(term),
    Abort         "abort"       delimited::callcc::abort(term),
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
    /// `→`: everything that one step by one of `rules` makes of this term, leftmost-outermost first.
    pub fn reducts(&self, rules: &[Rule]) -> Vec<(Rule, Term)> {
        self.steps(rules).iter().map(|step| (step.rule, step.term())).collect()
    }

    pub(crate) fn steps(&self, rules: &[Rule]) -> Vec<Step> {
        let mut reducts = Vec::new();
        let mut pending = vec![(Context::default(), self)];
        while let Some((around, term)) = pending.pop() {
            let is_whole = matches!(around.pop(), None | Some((Frame::Inside(Operator::Reset), _)));
            for &rule in rules.iter().filter(|rule| is_whole || !rule.is_computation()) {
                reducts.extend(
                    rule.contract(term).map(|next| Step::at(around.clone(), rule, Direction::Forward, next)),
                );
            }
            let children = [1, 0].into_iter().filter_map(|index| term.open(index));
            pending.extend(children.map(|(frame, child)| (around.push(frame), child)));
        }
        reducts
    }

    /// A step at the root, by the first of `rules` that applies.
    pub(crate) fn contract(&self, rules: &[Rule]) -> Option<(Rule, Term)> {
        rules.iter().find_map(|&rule| Some((rule, rule.contract(self).next()?)))
    }
}
