//! The tests at a door that keep a loop's indices in bounds, and their arithmetic in the fixnums.
//!
//! An index is a counter plus a constant, or plus invariants too, as in a row of a flat matrix. For such a
//! sum the counter's limit is compared with the *room*: the length less the invariants.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::*;
use thence_runtime::primitive::{Checks, Inline};

use super::super::counters::{Block, Counters, Span};
use super::super::{FIXNUM, SMALL};
use super::{Tight, is_access, sequence};

/// The product of two integers of less magnitude is a fixnum, with room for a sum of several.
const FACTOR_LIMIT: i64 = 1 << 28;

/// A counter, plus a variable of the door, plus a constant.
#[derive(Clone, Copy)]
struct Sum {
    counter: Var,
    offset: Var,
    plus: i64,
}

impl Tight<'_> {
    fn arithmetic(&mut self, name: &'static str, a: Atom, b: Atom) -> Var {
        self.compute(Operation::builtin(name, [a, b], Origin::NOWHERE), None)
    }

    pub(super) fn length_of(&mut self, object: Atom, length: &'static str) -> Var {
        self.compute(Operation::builtin(length, [object], Origin::NOWHERE), None)
    }

    /// Tests that an index plus a constant is below a length.
    pub(super) fn require_below(&mut self, index: Atom, plus: i64, mut length: Var) {
        if plus < 0 && index == length.into() {
            return;
        }
        if !matches!(plus, -1 | 0) {
            let plus = self.number(plus);
            length = self.arithmetic("-", length.into(), plus);
        }
        self.require_that(if plus == -1 { "<=" } else { "<" }, index, length.into());
    }

    /// The indices that add invariants to a counter of which a least value is known.
    fn find_sums(&mut self, counters: &Counters) -> FxHashMap<Var, Sum> {
        let mut sums: FxHashMap<Var, Sum> = FxHashMap::default();
        for (block, var, operation) in self.lap.operations() {
            let (Some(var), &[a, b]) = (var.filter(|it| self.indices.contains(it)), &operation.arguments[..])
            else {
                continue;
            };
            let (sign, orders) = match operation.inline() {
                Some(Inline::Add) => ("+", &[(a, b), (b, a)][..]),
                Some(Inline::Subtract) => ("-", &[(a, b)][..]),
                _ => continue,
            };
            let terms = |&(moving, fixed): &(Atom, Atom)| {
                let (base, plus) = counters.offset(moving.as_var()?);
                let counter = sums.get(&base).map_or(base, |sum| sum.counter);
                counters.least(self.program, block, counter)?;
                Some((counter, sums.get(&base).copied(), plus, self.invariant(fixed)?.as_var()?))
            };
            let Some((counter, earlier, plus, term)) = orders.iter().find_map(terms) else { continue };
            self.require(term.into(), SMALL);
            if earlier.is_none() && sign == "+" {
                sums.insert(var, Sum { counter, offset: term, plus });
                continue;
            }
            // Exact integers may be added in any order.
            self.require(counter.into(), FIXNUM);
            let (zero, plus) = (self.number(0), self.number(plus + earlier.map_or(0, |it| it.plus)));
            let mut offset = self.arithmetic(sign, earlier.map_or(zero, |it| it.offset.into()), term.into());
            if plus != zero {
                offset = self.arithmetic("+", offset.into(), plus);
            }
            self.door
                .sums
                .insert(var, Operation::builtin("+", [counter.into(), offset.into()], operation.origin));
            sums.insert(var, Sum { counter, offset, plus: 0 });
        }
        sums
    }

    /// The range of a sum, less its offset, with the constant that its counter stays at or above.
    fn span_of(&self, counters: &Counters, block: &Block, sum: Sum) -> Option<(Span, i64)> {
        let mut span = counters.span(block, sum.counter.into())?;
        span.greatest.as_mut()?.1 += sum.plus;
        Some((span, counters.least(self.program, block, sum.counter)?))
    }

    /// Tests both ends of the range of each index that follows a counter.
    pub(super) fn test_bounds(&mut self, counters: &Counters) {
        let (sums, mut floors, mut ceilings) = (self.find_sums(counters), Vec::new(), Vec::new());
        for (block, _, access) in
            self.lap.operations().filter(|(.., it)| is_access(it) && !it.skips(Checks::BOUNDS))
        {
            let (Some(object), Some((kind, predicate, length))) =
                (self.invariant(access.arguments[0]), sequence(access))
            else {
                continue;
            };
            let sum =
                access.arguments[1].as_var().map(|var| counters.offset(var)).and_then(|(base, plus)| {
                    let sum = sums.get(&base).map(|&sum| Sum { plus: sum.plus + plus, ..sum })?;
                    Some((sum, self.span_of(counters, block, sum)?))
                });
            let span = counters.span(block, access.arguments[1]);
            let is_typed = access.operand_type(0, &self.program.literals) == kind;
            if span.is_some() || block.always || is_typed {
                self.require(object, predicate);
            }
            let (span, offset) = match (sum, span) {
                (Some((sum, (span, least))), _) => {
                    floors.push((sum.offset.into(), least + sum.plus));
                    floors.extend(
                        counters
                            .rises(sum.counter.into())
                            .filter(|&it| it)
                            .map(|_| (sum.counter.into(), -least)),
                    );
                    (span, Some(sum.offset))
                }
                (None, Some(span)) => {
                    floors.extend(span.least);
                    (span, None)
                }
                (None, None) => {
                    if object.as_var().is_some_and(|var| self.tested.contains(&(var, predicate))) {
                        let length = self.length_of(object, length);
                        self.door.lengths.insert(access.arguments[0], length);
                    }
                    continue;
                }
            };
            self.gains.push(access.origin);
            if let Some(step) = span.step {
                self.require(step, SMALL);
                floors.push((step, 0));
            }
            ceilings.extend(span.greatest.map(|(atom, plus)| ((atom, object, length, offset), plus)));
            self.end_on_order(span);
        }
        floors.sort_unstable();
        floors.dedup_by_key(|floor: &mut (Atom, i64)| floor.0);
        for (atom, plus) in floors.into_iter().filter(|floor| floor.0.as_var().is_some()) {
            let least = self.number(-plus);
            self.require(atom, FIXNUM);
            self.require_that(">=", atom, least);
        }
        ceilings.sort_unstable_by_key(|&(ends, plus)| (ends, -plus));
        ceilings.dedup_by_key(|ceiling| ceiling.0);
        for ((atom, object, length, offset), plus) in ceilings {
            self.require(atom, FIXNUM);
            let length = self.length_of(object, length);
            let room = offset.map_or(length, |offset| self.arithmetic("-", length.into(), offset.into()));
            self.require_below(atom, plus, room);
        }
    }

    fn end_on_order(&mut self, span: Span) {
        if let Some((position, [counter, limit], comparison, test)) = span.ends_on_equality
            && self.door.tests.insert(position, test).is_none()
        {
            self.require(counter, FIXNUM);
            self.require(limit, FIXNUM);
            self.require_that(comparison, counter, limit);
        }
    }

    /// Where an index is a counter times an invariant, as down a column, tests that neither is huge.
    pub(super) fn test_factors(&mut self, counters: &Counters) {
        let mut tested = FxHashSet::default();
        for (block, var, product) in self.lap.operations() {
            let (Some(Inline::Multiply), &[a, b]) = (product.inline(), &product.arguments[..]) else {
                continue;
            };
            let factors = |(counter, other)| Some((counters.span(block, counter)?, self.invariant(other)?));
            let Some((span, other)) = [(a, b), (b, a)].into_iter().find_map(factors) else { continue };
            let (Some((least, _)), Some((greatest, _)), None) = (span.least, span.greatest, span.step) else {
                continue;
            };
            if product.skips(Checks::OVERFLOW) || !var.is_some_and(|var| self.indices.contains(&var)) {
                continue;
            }
            self.gains.push(product.origin);
            for atom in
                [least, greatest, other].into_iter().filter(|it| it.as_var().is_some() && tested.insert(*it))
            {
                let [low, high] = [-FACTOR_LIMIT, FACTOR_LIMIT].map(|bound| self.number(bound));
                self.require(atom, FIXNUM);
                self.require_that(">", atom, low);
                self.require_that("<", atom, high);
            }
            self.end_on_order(span);
        }
    }
}
