//! What an operation or a call need not check, given the facts before it.

use thence_cps::*;
use thence_runtime::Type;
use thence_runtime::primitive::{Checks, Inline};

use super::{Ledger, Rules, arithmetic};
use crate::facts::{Fact, Path, Size};

const FIRST_SURROGATE: i64 = 0xD800;
/// As in "the index is below the other counter, which is below the limit, which is below the length".
pub(super) const MAX_LINKS: usize = 3;

impl<L: Ledger> Rules<'_, L> {
    /// The most that may be claimed of an operation.
    pub fn provable(&self, operation: &Operation, path: &Path) -> Proven {
        let operands = self.facts(&operation.arguments, path);
        let checks = operation
            .inline()
            .map_or(Checks::NONE, |inline| self.needless(inline, operation, &operands, path));
        Proven { types: operands.iter().map(|fact| fact.ty).collect(), checks: checks | operation.axioms() }
    }

    fn needless(&self, inline: Inline, operation: &Operation, operands: &[Fact], path: &Path) -> Checks {
        use Inline::*;
        let Some(first) = operands.first() else { return Checks::NONE };
        let within =
            |fact: &Fact, end: i64| fact.is_fixnum() && fact.bounds().0 >= 0 && fact.bounds().1 < end;
        let holds = |check: Checks| match check {
            Checks::BOUNDS => {
                let (low, high) = operands[1].bounds();
                let is_below = |index: Option<Size>| {
                    let sizes = index.zip(operation.arguments[0].as_var().map(|var| self.survey.size(var)));
                    sizes.is_some_and(|(index, length)| path.orders.show(index.plus(1), length, MAX_LINKS))
                };
                low >= 0
                    && (high < first.least_length
                        || is_below(self.size(operation.arguments[1]))
                        || is_below(Some(Size { of: None, plus: high })))
            }
            Checks::COUNT => first.ty == Type::TUPLE && within(&operands[1], first.least_length),
            Checks::RECORD_TYPE => {
                first.ty == Type::RECORD
                    && first.record.map(Atom::Literal) == operation.record_type()
                    && self.program.names_its_fields(operation)
            }
            Checks::OVERFLOW => operands.len() <= 2 && arithmetic::stays_fixnum(inline, operands),
            Checks::DIVISOR => operands[1].bounds().0 > 0 || operands[1].bounds().1 < -1,
            Checks::SIGN => first.bounds().0 >= 0,
            Checks::DOMAIN if inline == IntegerToChar => within(first, FIRST_SURROGATE),
            Checks::DOMAIN if inline == BytevectorSet => within(&operands[2], 256),
            Checks::DOMAIN => operands.len() == 1 && arithmetic::is_in_domain(inline, first),
            _ => false,
        };
        inline.checks().members().filter(|&check| holds(check)).fold(Checks::NONE, |all, check| all | check)
    }

    /// Whether the operator is sure to be a procedure, and the one function that it is a closure of if it is.
    pub fn operator(&self, call: &Call, path: &Path) -> (bool, Option<Fun>) {
        let fact = self.fact(call.callee, path);
        (fact.ty.within(Type::PROCEDURE), fact.code())
    }
}
