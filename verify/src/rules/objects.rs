//! Objects: what is put in a part comes out of that part, until the object leaks.

use smallvec::SmallVec;
use thence_cps::*;
use thence_runtime::Type;
use thence_runtime::primitive::{Flow, Inline, Regions};

use super::{Ledger, Rules};
use crate::facts::{Cell, Fact, Source, Sources};

const CAR: u32 = 0;
const CDR: u32 = 1;
/// The one part of a box, and the part that stands for every element of a vector.
const CONTENTS: u32 = 0;

impl<L: Ledger> Rules<'_, L> {
    /// Moves the operands as the primitive's row says, and returns what that shows of its result. They
    /// have passed their type checks. New objects take their source from `var`.
    pub(super) fn move_operands(
        &mut self,
        var: Option<Var>,
        operation: &Operation,
        operands: &[Fact],
    ) -> Fact {
        if operation.record_type().is_some() {
            return self.on_record(operation, operands);
        }
        let (made, effects) = (operation.result_type(), operation.effects());
        match (operation.flow(), operation.inline()) {
            (Flow::Inspects, _) => Fact::ANY,
            (Flow::Makes, Some(Inline::Values)) if operands.len() == 1 => operands[0],
            (Flow::Makes, Some(Inline::Values)) => {
                self.make(Type::TUPLE, var, operands).at_least_long(operands.len() as i64)
            }
            (Flow::Makes, Some(Inline::Cons | Inline::Box)) => self.make(made, var, operands),
            (Flow::Makes, Some(Inline::List)) => self.list_of(var, operands),
            (Flow::Makes, Some(Inline::Vector)) => {
                self.sequence(made, var, operands).at_least_long(operands.len() as i64)
            }
            (Flow::Fills, _) => {
                let default = Fact::range(0, 0).join(&Fact::of(Type::UNSPECIFIED));
                self.sequence(made, var, &[*operands.get(1).unwrap_or(&default)])
                    .at_least_long(operands[0].bounds().0)
            }
            (Flow::Copies, _) => {
                let elements: SmallVec<[Fact; 2]> = operands.iter().map(|from| self.elements(from)).collect();
                self.sequence(made, var, &elements)
            }
            (Flow::Appends, _) if let Some((&tail, lists)) = operands.split_last() => {
                let elements: SmallVec<[Fact; 2]> = lists.iter().map(|from| self.elements(from)).collect();
                let pairs = self.sequence(Type::LIST, var, &elements).narrowed(Type::PAIR);
                self.store(&pairs, CDR, tail);
                self.either(pairs, tail)
            }
            (Flow::Loads, Some(Inline::Defined)) => operands[0].narrowed(Type::ANY - Type::UNDEFINED),
            (Flow::Loads, Some(Inline::Path(letters))) => {
                letters.bytes().rev().fold(operands[0], |pair, letter| {
                    if !pair.ty.within(Type::PAIR) {
                        self.blame(&operands[0]);
                    }
                    self.load(&pair.narrowed(Type::PAIR), if letter == b'a' { CAR } else { CDR })
                })
            }
            (Flow::Loads, Some(Inline::Unbox | Inline::VectorRef)) => self.load(&operands[0], CONTENTS),
            (Flow::Loads, Some(Inline::ValuesRef))
                if let Some(index) = self.part_number(operation.arguments[1]) =>
            {
                self.load(&operands[0].narrowed(Type::TUPLE), index)
            }
            (Flow::Stores(from), _) => {
                let part = if effects.writes == Regions::CDR { CDR } else { CONTENTS };
                self.store(&operands[0], part, operands[from]);
                Fact::ANY
            }
            (Flow::Moves(from), _) => {
                let elements = self.elements(&operands[from]);
                self.store(&operands[0], CONTENTS, elements);
                Fact::ANY
            }
            _ => self.leak_all(operands),
        }
    }

    /// An inspection of several operands may ask whether two procedures are the same, even inside them if it
    /// is `deep`. Closures that could behave differently must then stay distinct, so they count as called.
    pub(super) fn compare(&mut self, operands: &[Fact], deep: bool) {
        let holders = if deep { Type::PROCEDURE | Type::PAIR | Type::VECTOR } else { Type::PROCEDURE };
        if operands.iter().filter(|fact| fact.ty.overlaps(holders)).count() < 2 {
            return;
        }
        let mut sources: Vec<Source> = operands.iter().flat_map(|it| it.sources.members()).copied().collect();
        let mut next = 0;
        while let Some(&source) = sources.get(next) {
            next += 1;
            if source.fun().is_some() {
                self.leak(&Fact::made_at(source));
            } else if source.kind().within(holders) {
                for part in [CAR, CDR].map(|part| self.ledger.read(Cell::Part(source, part))) {
                    for &held in part.sources.members() {
                        sources.extend((!sources.contains(&held)).then_some(held));
                    }
                }
            }
        }
    }

    fn leak_all(&mut self, operands: &[Fact]) -> Fact {
        operands.iter().for_each(|fact| self.leak(fact));
        Fact::ANY
    }

    fn part_number(&self, index: Atom) -> Option<u32> {
        self.program.fixnum(index)?.try_into().ok()
    }

    fn on_record(&mut self, operation: &Operation, operands: &[Fact]) -> Fact {
        let constant = operation.record_type().and_then(Atom::as_literal);
        let Some(record_type) = constant.filter(|_| self.program.names_its_fields(operation)) else {
            return self.leak_all(operands);
        };
        let (source, is_closed) = (Source::records(record_type), self.survey.records_are_closed);
        let all = Fact::made_at(source);
        if operation.inline() == Some(Inline::Record) {
            (0..).zip(&operands[1..]).for_each(|(index, &field)| self.store(&all, index, field));
            let mut record = all.of_record_type(record_type);
            record.sources = if is_closed { Sources::NONE } else { all.sources };
            return record;
        }
        let (given, index) =
            (operands[0].sources, self.part_number(operation.arguments[2]).unwrap_or_default());
        let record = match () {
            _ if is_closed || given.members().contains(&source) => all,
            _ if given.is_unknown() => Fact::of(Type::RECORD),
            _ => return Fact::NONE,
        };
        if operation.inline() == Some(Inline::RecordRef) {
            return self.load(&record, index);
        }
        self.store(&record, index, operands[4]);
        Fact::ANY
    }

    /// A new object with no parts yet. One that has no variable cannot be followed.
    fn new_object(kind: Type, var: Option<Var>) -> Fact {
        var.map_or(Fact::of(kind), |var| Fact::made_at(Source::objects(kind, var)))
    }

    fn make(&mut self, kind: Type, var: Option<Var>, parts: &[Fact]) -> Fact {
        let object = Self::new_object(kind, var);
        (0..).zip(parts).for_each(|(index, &part)| self.store(&object, index, part));
        object
    }

    /// A new vector or list, of any length, each of whose elements is one of these.
    fn sequence(&mut self, made: Type, var: Option<Var>, elements: &[Fact]) -> Fact {
        let object = Self::new_object(if made == Type::VECTOR { made } else { Type::PAIR }, var);
        elements.iter().for_each(|&element| self.store(&object, CAR, element));
        if made == Type::VECTOR {
            return object;
        }
        let list = object.join(&Fact::of(Type::NULL));
        self.store(&object, CDR, list);
        list
    }

    /// A new list of just these elements.
    pub(super) fn list_of(&mut self, var: Option<Var>, elements: &[Fact]) -> Fact {
        if elements.is_empty() {
            Fact::of(Type::NULL)
        } else {
            self.sequence(Type::LIST, var, elements).narrowed(Type::PAIR)
        }
    }

    /// Any element of a vector or a list.
    fn elements(&mut self, sequence: &Fact) -> Fact {
        let mut pairs = sequence.narrowed(Type::PAIR);
        loop {
            let rest = self.load(&pairs, CDR).narrowed(Type::PAIR);
            let more = self.either(pairs, rest);
            if std::mem::replace(&mut pairs, more).sources == more.sources {
                break;
            }
        }
        let (cars, items) = (self.load(&pairs, CAR), self.load(&sequence.narrowed(Type::VECTOR), CONTENTS));
        self.either(cars, items)
    }

    fn load(&mut self, object: &Fact, part: u32) -> Fact {
        let mut loaded = if object.sources.is_unknown() { Fact::ANY } else { Fact::NONE };
        for &source in object.sources.members() {
            let held =
                if self.has_leaked(source) { Fact::ANY } else { self.ledger.read(Cell::Part(source, part)) };
            loaded = self.either(loaded, held);
        }
        loaded
    }

    fn store(&mut self, object: &Fact, part: u32, value: Fact) {
        if object.sources.is_unknown() {
            self.leak(&value);
        }
        for &source in object.sources.members() {
            if self.has_leaked(source) {
                self.leak(&value);
            } else {
                self.ledger.write(Cell::Part(source, part), value);
            }
        }
    }
}
