//! The one door that every rewrite goes through. It spends a unit of fuel and, if asked, keeps a
//! remark. `explain` reads the remarks and `compare` bisects on the fuel.

use thence_cps::{Home, Origin, Program};
use thence_runtime::Span;

use super::words::{Piece, pieces, users_span};

macro_rules! rules {
    ($($(#[$doc:meta])* $variant:ident $name:literal $source:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Rule { $($(#[$doc])* $variant,)* }

        impl Rule {
            pub const ALL: &[Rule] = &[$(Rule::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Rule::$variant => $name,)* }
            }

            /// The rules of the source calculus that this one stands for, if it is one of the papers'.
            pub fn in_source(self) -> Option<&'static str> {
                match self { $(Rule::$variant => $source,)* }
            }
        }
    };
}

rules! {
    /// Substitutes a value for a variable, inlines a continuation, or drops a dead value.
    BetaW "beta_w" Some("β_v, with β_lift, β_id and β_Ω");
    /// Inlines a procedure at a call.
    BetaK "beta_k" Some("β_v");
    /// Replaces a procedure that only passes its arguments on.
    EtaW "eta_w" Some("η_v");
    /// Replaces a continuation that only passes its value on, which makes tail calls.
    EtaK "eta_k" Some("β_v, β_id and β_Ω");
    /// Turns the invocation of a captured continuation into a jump.
    Control "control" Some("the 1986 rules for C and A");
    /// Gives a `shift` its continuation as a procedure, so that its `reset` needs no stack.
    Delimited "delimited" Some("reset_S and reset_val");
    Fold "fold" None;
    KnownBranch "known_branch" None;
    KnownConstructor "known_constructor" None;
    KnownClause "known_clause" None;
    DeadCode "dead_code" None;
    Contify "contify" None;
    Loop "loop" None;
    ConstantGlobal "constant_global" None;
    ConstantArgument "constant_argument" None;
    Seal "seal" None;
    Specialize "specialize" None;
    Fusion "fusion" None;
    Scope "scope" None;
    Series "series" None;
    Promise "promise" None;
    Defunctionalize "defunctionalize" None;
    ScalarReplacement "scalar_replacement" None;
    CommonExpression "common_expression" None;
    Hoist "hoist" None;
    CheckRemoval "check_removal" None;
    Version "version" None;
    Word "word" None;
    Flatten "flatten" None;
    Unbox "unbox" None;
    /// Only ever missed: a closure is allocated.
    Closure "closure" None;
    /// Only ever missed: a call goes through a closure.
    UnknownCall "unknown_call" None;
    /// Only ever missed: a loop allocates some other object.
    Allocation "allocation" None;
    /// Only ever missed: a loop calls into the runtime.
    RuntimeCall "runtime_call" None;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    Applied,
    Missed,
}

#[derive(Clone, Debug)]
pub struct Remark {
    pub kind: Kind,
    pub rule: Rule,
    /// The place, then each call that it had been inlined through, each with its procedure.
    pub places: Vec<(Span, Home)>,
    pub message: Vec<Piece>,
    /// Another place that the message speaks of.
    pub cause: Option<Span>,
}

/// It serves all the units of a run, so that fuel counts the rewrites of `eval` too.
#[derive(Default)]
pub struct Log {
    /// No rewrite is made after so many.
    pub fuel: Option<u64>,
    /// Kept only if this is `Some`. The applied ones are in order, one for each rewrite.
    pub remarks: Option<Vec<Remark>>,
    pub rewrites: u64,
}

impl Log {
    /// Asks leave for one rewrite, which must be made if and only if this returns true.
    #[must_use]
    pub(crate) fn rewrite(
        &mut self,
        program: &Program,
        rule: Rule,
        origin: Origin,
        message: impl FnOnce() -> String,
    ) -> bool {
        if self.is_spent() {
            return false;
        }
        self.rewrites += 1;
        self.keep(program, Kind::Applied, rule, [origin, Origin::NOWHERE], message);
        true
    }

    pub(crate) fn missed(
        &mut self,
        program: &Program,
        rule: Rule,
        origin: Origin,
        cause: Origin,
        message: impl FnOnce() -> String,
    ) {
        self.keep(program, Kind::Missed, rule, [origin, cause], message);
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.fuel.is_some_and(|fuel| self.rewrites >= fuel)
    }

    /// Whether there is fuel for rewrites that are valid only together. If not, the rest of it is
    /// spent, so that what less fuel does is always a prefix of what more fuel does.
    pub(crate) fn can_afford(&mut self, rewrites: u64) -> bool {
        let enough = self.fuel.is_none_or(|fuel| self.rewrites + rewrites <= fuel);
        if !enough {
            self.fuel = Some(self.rewrites);
        }
        enough
    }

    fn keep(
        &mut self,
        program: &Program,
        kind: Kind,
        rule: Rule,
        [origin, cause]: [Origin; 2],
        message: impl FnOnce() -> String,
    ) {
        const MAX_PLACES: usize = 32;
        let Some(remarks) = &mut self.remarks else { return };
        let origins = &program.origins;
        let mut places: Vec<(Span, Home)> = origins
            .places(origin)
            .take(MAX_PLACES)
            .map(|place| (place.span, origins.homes[place.home]))
            .collect();
        // A cost in one of a record's procedures, which have no text, belongs to the call.
        let is_textless =
            origins.places(origin).next().is_some_and(|first| origins.is_whole_procedure(first));
        if kind == Kind::Missed
            && is_textless
            && places.len() > 1
            && matches!(rule, Rule::Allocation | Rule::CheckRemoval)
        {
            places.remove(0);
        }
        let (message, cause) = (pieces(program, &message()), users_span(program, cause));
        remarks.push(Remark { kind, rule, places, message, cause });
    }
}
