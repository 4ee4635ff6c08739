//! What each operation yields, and what its success or its outcome shows about its operands.

use smallvec::SmallVec;
use thence_cps::*;
use thence_runtime::primitive::{Comparison, Flow, Inline, Regions, Row, SMALL_LIMIT};
use thence_runtime::{Datum, Literal, Type};

use super::claims::MAX_LINKS;
use super::{Ledger, Rules, arithmetic};
use crate::facts::{Cell, Fact, MAX_LENGTH, Path, Sign, Size, Source};

pub type Facts = SmallVec<[Fact; 3]>;

impl<L: Ledger> Rules<'_, L> {
    pub fn fact(&self, atom: Atom, path: &Path) -> Fact {
        match atom {
            Atom::Var(var) => *path.get(var).unwrap_or_else(|| self.ledger.binding(var)),
            Atom::Fun(fun) => Fact::closure_of(fun),
            Atom::Literal(literal) => Fact::of_literal(&self.program.literals, literal),
        }
    }

    pub(super) fn facts(&self, atoms: &[Atom], path: &Path) -> Facts {
        atoms.iter().map(|&atom| self.fact(atom, path)).collect()
    }

    /// The size of a variable, or of a constant that could be an index.
    pub(super) fn size(&self, atom: Atom) -> Option<Size> {
        let constant =
            || Some(Size { of: None, plus: self.program.fixnum(atom).filter(|n| n.abs() <= MAX_LENGTH)? });
        atom.as_var().map(|var| self.survey.size(var)).or_else(constant)
    }

    /// Notes that an integer is so far below the size of something exact.
    fn order(&self, less: Atom, gap: i64, more: Atom, path: &mut Path) {
        if let (Some(less), Some(more)) = (self.size(less), self.size(more)) {
            path.orders.note(less.plus(gap), more);
        }
    }

    /// Refines what is known about an atom. Returns whether it can still have a value.
    pub(super) fn narrow(&self, atom: Atom, path: &mut Path, refine: impl FnOnce(Fact) -> Fact) -> bool {
        let after = refine(self.fact(atom, path));
        // Even what is no news is noted: the binding's fact may grow, and a join keeps only what all paths have.
        if let Atom::Var(var) = atom {
            path.set(var, after);
        }
        !after.is_none()
    }

    /// Notes that two atoms are `equal?`, if they can be. Such values have one type, and fixnums one value.
    pub(super) fn equate(&self, a: Atom, b: Atom, path: &mut Path) -> bool {
        let (first, second) = (self.fact(a, path), self.fact(b, path));
        self.narrow(a, path, |fact| fact.narrowed(second.ty).bounded(&second))
            && self.narrow(b, path, |fact| fact.narrowed(first.ty).bounded(&first))
    }

    /// The value may become the irritant of an error.
    pub(super) fn blame(&mut self, fact: &Fact) {
        if self.survey.errors_are_opened {
            self.leak(fact);
        }
    }

    /// The operation's result, which is none if it cannot succeed. The path is then that after it.
    pub(super) fn perform(&mut self, var: Option<Var>, operation: &Operation, path: &mut Path) -> Fact {
        match operation.op {
            Op::Primitive(primitive) => self.primitive(var, operation, primitive.row(), path),
            Op::Global(global) if self.program.globals[global].sharing == Sharing::Writable => Fact::ANY,
            Op::Global(global) => {
                let is_initialized = operation.axioms() != Default::default();
                let unset = if is_initialized { Fact::NONE } else { Fact::of(Type::UNDEFINED) };
                self.ledger.read(Cell::Global(global)).join(&unset)
            }
            Op::SetGlobal(global) => {
                let value = self.fact(operation.arguments[0], path);
                if self.program.globals[global].sharing != Sharing::Private {
                    self.leak(&value);
                }
                self.ledger.write(Cell::Global(global), value);
                Fact::of(Type::UNSPECIFIED)
            }
        }
    }

    fn primitive(&mut self, var: Option<Var>, operation: &Operation, row: &Row, path: &mut Path) -> Fact {
        if self.survey.errors_are_opened {
            self.blame_operands(operation, row, path);
        }
        for (index, &atom) in operation.arguments.iter().enumerate() {
            let wanted = row.signature.parameter(index);
            if wanted != Type::ANY && !self.narrow(atom, path, |fact| fact.narrowed(wanted)) {
                return Fact::NONE;
            }
        }
        if row.inline.is_some_and(|inline| !self.succeed(inline, operation, path)) {
            return Fact::NONE;
        }
        let operands = self.facts(&operation.arguments, path);
        if row.flow() == Flow::Inspects && row.effects.is_silent() {
            self.compare(&operands, row.effects.reads.overlaps(Regions::PAIR.or(Regions::ELEMENT)));
        }
        let moved = self.move_operands(var, operation, &operands);
        let computed = row.inline.and_then(|inline| {
            let (inline, operands) = match operation.arguments[..] {
                [a, b] if a == b && inline == Inline::Multiply => (Inline::Square, &operands[..1]),
                _ => (inline, &operands[..]),
            };
            arithmetic::result(inline, operands)
                .or_else(|| self.measure(inline, var, operation, operands, path))
        });
        computed.unwrap_or(moved).narrowed(row.signature.result)
    }

    /// Blames what the primitive may complain of.
    fn blame_operands(&mut self, operation: &Operation, row: &Row, path: &Path) {
        let expected = match (row.inline, operation.record_type()) {
            (Some(Inline::RecordRef | Inline::RecordSet), Some(Atom::Literal(it))) => {
                Some(Source::records(it))
            }
            _ => None,
        };
        for (index, &atom) in operation.arguments.iter().enumerate() {
            let fact = self.fact(atom, path);
            let is_right = |source: Source| match expected.filter(|_| index == 0) {
                Some(expected) => source == expected,
                None => row.spares_operands() && source.kind().within(row.signature.parameter(index)),
            };
            let is_spared = |source: Source| is_right(source) && row.inline != Some(Inline::ValuesRef);
            for &source in fact.sources.members().iter().filter(|&&source| !is_spared(source)) {
                self.blame(&Fact::made_at(source));
            }
        }
    }

    /// Notes what follows from an access having succeeded, beyond its signature. Returns whether it can.
    fn succeed(&self, inline: Inline, operation: &Operation, path: &mut Path) -> bool {
        use Inline::*;
        match (inline, &operation.arguments[..]) {
            (
                VectorRef | VectorSet | StringRef | StringSet | BytevectorRef | BytevectorSet | DoublesRef
                | DoublesSet,
                &[object, index, ..],
            ) => {
                let (low, _) = self.fact(index, path).bounds();
                if index.as_var().is_some() {
                    self.order(index, 1, object, path);
                }
                self.narrow(index, path, |fact| fact.bounded(&Fact::range(0, MAX_LENGTH - 1)))
                    && self.narrow(object, path, |fact| fact.at_least_long(low.max(0) + 1))
            }
            (ExpectValues, &[values, count, _])
                if let Some(count @ (0 | 2..)) = self.program.fixnum(count) =>
            {
                self.narrow(values, path, |fact| fact.narrowed(Type::TUPLE).at_least_long(count))
            }
            (RecordRef | RecordSet, &[record, named, ..])
                if let Some(record_type) = self.record_type(named) =>
            {
                self.narrow(record, path, |fact| fact.of_record_type(record_type))
            }
            _ => true,
        }
    }

    /// The result of an operation that gives a length, a code or a truth.
    fn measure(
        &self,
        inline: Inline,
        var: Option<Var>,
        operation: &Operation,
        operands: &[Fact],
        path: &Path,
    ) -> Option<Fact> {
        use Inline::*;
        match inline {
            MakeDoubles => Some(Fact::of(Type::DOUBLES).at_least_long(operands[0].bounds().0)),
            Doubles => Some(Fact::of(Type::DOUBLES).at_least_long(operands.len() as i64)),
            VectorLength | BytevectorLength
                if let Some(Datum::Vector(_) | Datum::Bytevector(_)) =
                    self.program.datum(operation.arguments[0]) =>
            {
                Some(Fact::range(operands[0].least_length, operands[0].least_length))
            }
            VectorLength | StringLength | BytevectorLength | DoublesLength => {
                Some(Fact::range(operands[0].least_length, MAX_LENGTH))
            }
            Length => Some(Fact::range(0, MAX_LENGTH)),
            CharToInteger => Some(Fact::range(0, u32::from(char::MAX))),
            BytevectorRef => Some(Fact::range(0, u8::MAX)),
            Load(element) => element.bounds().map(|(least, greatest)| Fact::range(least, greatest)),
            Is(_) | IsRecord | Eq | Eqv | Equal | Compare(_) | CompareWithZero(_) if var.is_some() => {
                let possible = |outcome: bool| self.assume(inline, operation, outcome, &mut path.clone());
                let truths = [(true, Type::TRUE), (false, Type::FALSE)]
                    .into_iter()
                    .filter(|&(outcome, _)| possible(outcome));
                Some(Fact::of(truths.fold(Type::NONE, |all, (_, truth)| all | truth)))
            }
            _ => None,
        }
    }

    /// The paths on which a test is true and on which it is false, where those can be.
    pub fn outcomes(&mut self, test: &Operation, mut path: Path) -> [Option<Path>; 2] {
        let result = self.perform(None, test, &mut path).ty;
        [(true, Type::ANY - Type::FALSE, path.clone()), (false, Type::FALSE, path)].map(
            |(outcome, values, mut path)| {
                let possible = result.overlaps(values)
                    && test.inline().is_none_or(|inline| self.assume(inline, test, outcome, &mut path));
                possible.then_some(path)
            },
        )
    }

    /// Notes what follows if a predicate has this outcome. Returns whether it can.
    fn assume(&self, inline: Inline, test: &Operation, outcome: bool, path: &mut Path) -> bool {
        match (inline, &test.arguments[..]) {
            (Inline::Is(wanted), &[value]) => self
                .narrow(value, path, |fact| fact.narrowed(if outcome { wanted } else { Type::ANY - wanted })),
            (Inline::IsSmall, &[value]) => {
                let before = self.fact(value, path);
                let small =
                    before.narrowed(Type::FIXNUM).bounded(&Fact::range(-SMALL_LIMIT, SMALL_LIMIT - 1));
                if outcome { self.narrow(value, path, |_| small) } else { small != before }
            }
            (Inline::IsIndex, &[index, length]) if outcome && self.fact(length, path).bounds().0 >= 0 => {
                let below = Fact::range(0, self.fact(length, path).bounds().1 - 1);
                self.order(index, 1, length, path);
                self.narrow(index, path, |fact| fact.narrowed(Type::FIXNUM).bounded(&below))
            }
            (Inline::IsIndex, &[index, length]) if !outcome => {
                let (fact, sizes) = (self.fact(index, path), self.size(index).zip(self.size(length)));
                let is_below = fact.bounds().1 < self.fact(length, path).bounds().0
                    || sizes
                        .is_some_and(|(index, length)| path.orders.show(index.plus(1), length, MAX_LINKS));
                !(fact.is_fixnum() && self.fact(length, path).is_fixnum() && fact.bounds().0 >= 0 && is_below)
            }
            (Inline::IsWord, &[value]) if outcome => self.narrow(value, path, Fact::among_words),
            (Inline::IsWord, &[value]) => !self.fact(value, path).is_word(),
            (Inline::IsRecord, &[value, named]) if let Some(record_type) = self.record_type(named) => {
                self.assume_record(value, record_type, outcome, path)
            }
            (Inline::Eq | Inline::Eqv | Inline::Equal, &[a, b]) if outcome => self.equate(a, b, path),
            (Inline::Eq | Inline::Eqv | Inline::Equal, &[a, b]) => {
                let (first, second) = (self.fact(a, path), self.fact(b, path));
                let without = |fact: Fact, other: Fact| match other.constant() {
                    Some(_) if !other.is_fixnum() => fact.narrowed(Type::ANY - other.ty),
                    _ => arithmetic::other_than(fact, other),
                };
                self.narrow(a, path, |fact| without(fact, second))
                    && self.narrow(b, path, |fact| without(fact, first))
            }
            (Inline::CompareWithZero(comparison), &[value]) => self.narrow(value, path, |fact| {
                arithmetic::compared(comparison, outcome, fact, Fact::range(0, 0))
                    .0
                    .signed(Sign::shown(comparison, outcome))
            }),
            (Inline::Compare(comparison), &[a, b]) if a != b => {
                self.assume_order(comparison, outcome, [a, b], path)
            }
            _ => true,
        }
    }

    /// Two such literals are never the same type.
    fn record_type(&self, atom: Atom) -> Option<Literal> {
        atom.as_literal().filter(|&literal| matches!(self.program.literals[literal], Datum::RecordType(_)))
    }

    fn assume_record(&self, value: Atom, record_type: Literal, outcome: bool, path: &mut Path) -> bool {
        match outcome {
            true => self.narrow(value, path, |fact| fact.of_record_type(record_type)),
            false if self.fact(value, path).record == Some(record_type) => {
                self.narrow(value, path, |fact| fact.narrowed(Type::ANY - Type::RECORD))
            }
            false => true,
        }
    }

    fn assume_order(
        &self,
        comparison: Comparison,
        outcome: bool,
        [a, b]: [Atom; 2],
        path: &mut Path,
    ) -> bool {
        let (mut first, second) =
            arithmetic::compared(comparison, outcome, self.fact(a, path), self.fact(b, path));
        if let Some((is_swapped, gap)) = arithmetic::ordering(comparison, outcome) {
            let (less, more, limit) = if is_swapped { (b, a, first) } else { (a, b, second) };
            // Ranges have all that a constant says of any other number.
            let is_length = more.as_var().is_some_and(|var| self.survey.lengths.contains(var));
            if limit.is_fixnum() && (is_length || less.as_var().is_some()) {
                self.order(less, gap, more, path);
            }
        }
        if self.program.fixnum(b) == Some(0)
            || b.as_literal().and_then(|it| self.program.literals.flonum(it)) == Some(0.0)
        {
            first = first.signed(Sign::shown(comparison, outcome));
        }
        self.narrow(a, path, |_| first.narrowed(Type::ANY))
            && self.narrow(b, path, |_| second.narrowed(Type::ANY))
    }
}
