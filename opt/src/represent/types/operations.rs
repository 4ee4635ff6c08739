//! What each operation yields, what its success shows about its operands, and what it need not check.

use smallvec::SmallVec;
use thence_cps::*;
use thence_runtime::primitive::{Comparison, Inline, SMALL_LIMIT};
use thence_runtime::{Datum, RecordType, Type};

use super::analysis::{Analysis, Cell};
use super::arithmetic;
use super::fact::{Fact, MAX_LENGTH};
use super::scope::Scope;

type Facts = SmallVec<[Fact; 4]>;

impl Analysis<'_> {
    /// Refines what is known about an atom. Returns whether it can still have a value.
    pub(super) fn narrow(&self, atom: Atom, scope: &mut Scope, refine: impl FnOnce(Fact) -> Fact) -> bool {
        let after = refine(self.fact(atom, scope));
        // Even what is no news is noted: the binding's fact may grow, and a join keeps only what all paths have.
        if let Atom::Var(var) = atom {
            scope.set(var, after);
        }
        !after.is_none()
    }

    /// Notes that two atoms are `eq?`, if they can be.
    pub(super) fn equate(&self, a: Atom, b: Atom, scope: &mut Scope) -> bool {
        let (first, second) = (self.fact(a, scope), self.fact(b, scope));
        self.narrow(a, scope, |fact| fact.narrowed(second.ty).bounded(second))
            && self.narrow(b, scope, |fact| fact.narrowed(first.ty).bounded(first))
    }

    fn operands(&self, operation: &Operation, scope: &Scope) -> Facts {
        operation.arguments.iter().map(|&atom| self.fact(atom, scope)).collect()
    }

    fn constant_type(&self, atom: Atom) -> Option<RecordType> {
        if let Some(&Datum::RecordType(record_type)) = self.program.datum(atom) {
            Some(record_type)
        } else {
            None
        }
    }

    /// The record type and index that an accessor names, if they are constants that agree.
    fn field(&self, access: &Operation) -> Option<(RecordType, usize)> {
        let (record_type, index) =
            (self.constant_type(access.arguments[1])?, self.program.fixnum(access.arguments[2])?);
        Some((record_type, usize::try_from(index).ok().filter(|&index| index < record_type.field_count())?))
    }

    /// The operation's result, which is none if it cannot succeed. The scope is then that after it.
    pub fn perform(&mut self, var: Option<Var>, operation: &Operation, scope: &mut Scope) -> Fact {
        let primitive = match operation.op {
            Op::Global(global) if self.program.globals[global].sharing == Sharing::Writable => {
                return Fact::ANY;
            }
            Op::Global(global) if operation.proven.in_range => return self.read(Cell::Global(global)),
            Op::Global(global) => return self.read(Cell::Global(global)).join(Fact::of(Type::UNDEFINED)),
            Op::SetGlobal(global) => {
                self.write(Cell::Global(global), self.fact(operation.arguments[0], scope));
                return Fact::of(Type::UNSPECIFIED);
            }
            Op::Primitive(primitive) => primitive.row(),
        };
        for (index, &atom) in operation.arguments.iter().enumerate() {
            let wanted = primitive.signature.parameter(index);
            if wanted != Type::ANY && !self.narrow(atom, scope, |fact| fact.narrowed(wanted)) {
                return Fact::NONE;
            }
        }
        let operands = self.operands(operation, scope);
        let precise = match primitive.inline {
            Some(inline) => arithmetic::result(inline, &operands, operation.proven.in_range)
                .or_else(|| self.on_data(inline, var, operation, &operands, scope)),
            None => None,
        };
        precise.unwrap_or(Fact::ANY).narrowed(primitive.signature.result)
    }

    fn on_data(
        &mut self,
        inline: Inline,
        var: Option<Var>,
        operation: &Operation,
        operands: &[Fact],
        scope: &mut Scope,
    ) -> Option<Fact> {
        use Inline::*;
        let first = operation.arguments.first().copied();
        let tracked = first.and_then(Atom::as_var).filter(|var| self.tracked_boxes.contains(var));
        match inline {
            Values => Some(if let [one] = operands { *one } else { Fact::of(Type::TUPLE) }),
            List if !operands.is_empty() => Some(Fact::of(Type::PAIR)),
            Defined => Some(operands[0].narrowed(Type::ANY - Type::UNDEFINED)),
            VectorLength | StringLength | BytevectorLength | Length => Some(Fact::range(0, MAX_LENGTH)),
            CharToInteger => Some(Fact::range(0, u32::from(char::MAX))),
            VectorRef | VectorSet | StringRef | StringSet | BytevectorRef | BytevectorSet => {
                let possible = self.narrow(operation.arguments[1], scope, |fact| {
                    fact.indexing(first.and_then(Atom::as_var))
                });
                if !possible {
                    Some(Fact::NONE)
                } else {
                    (inline == BytevectorRef).then(|| Fact::range(0, u8::MAX))
                }
            }
            Box => {
                var.inspect(|&var| self.write(Cell::Contents(var), operands[0]));
                None
            }
            Unbox => tracked.map(|location| self.read(Cell::Contents(location))),
            SetBox => {
                tracked.inspect(|&location| self.write(Cell::Contents(location), operands[1]));
                None
            }
            Record => {
                let record_type = self.constant_type(first?)?;
                operands[1..]
                    .iter()
                    .enumerate()
                    .for_each(|(index, &fact)| self.write(Cell::Field(record_type, index), fact));
                Some(Fact::record(Some(record_type)))
            }
            RecordRef | RecordSet => {
                let (record_type, index) = self.field(operation)?;
                if !self.narrow(first?, scope, |fact| of_record_type(fact, record_type)) {
                    return Some(Fact::NONE);
                }
                if inline == RecordSet {
                    self.write(Cell::Field(record_type, index), operands[4]);
                }
                (inline == RecordRef && self.tracks_fields)
                    .then(|| self.read(Cell::Field(record_type, index)))
            }
            Is(_) | IsRecord | Eq | Eqv | Equal | Compare(_) | CompareWithZero(_) if var.is_some() => {
                let possible = |outcome: bool| self.assume(inline, operation, outcome, &mut scope.clone());
                let truths = [(true, Type::TRUE), (false, Type::FALSE)]
                    .into_iter()
                    .filter(|&(outcome, _)| possible(outcome));
                Some(Fact::of(truths.fold(Type::NONE, |all, (_, truth)| all | truth)))
            }
            _ => None,
        }
    }

    /// The scopes in which a test is true and in which it is false, where those can be.
    pub fn outcomes(&mut self, test: &Operation, mut scope: Scope) -> [Option<Scope>; 2] {
        let result = self.perform(None, test, &mut scope).ty;
        [(true, Type::ANY - Type::FALSE), (false, Type::FALSE)].map(|(outcome, values)| {
            let mut scope = scope.clone();
            let possible = result.overlaps(values)
                && test.inline().is_none_or(|inline| self.assume(inline, test, outcome, &mut scope));
            possible.then_some(scope)
        })
    }

    /// Notes what follows if a predicate has this outcome. Returns whether it can.
    fn assume(&self, inline: Inline, test: &Operation, outcome: bool, scope: &mut Scope) -> bool {
        let operands = self.operands(test, scope);
        match (inline, &test.arguments[..]) {
            (Inline::Is(wanted), &[value]) => self.narrow(value, scope, |fact| {
                fact.narrowed(if outcome { wanted } else { Type::ANY - wanted })
            }),
            (Inline::IsSmall, &[value]) => {
                let small =
                    operands[0].narrowed(Type::FIXNUM).bounded(Fact::range(-SMALL_LIMIT, SMALL_LIMIT - 1));
                if outcome { self.narrow(value, scope, |_| small) } else { small != operands[0] }
            }
            (Inline::IsRecord, &[value, record_type]) => match self.constant_type(record_type) {
                Some(record_type) if outcome => {
                    self.narrow(value, scope, |fact| of_record_type(fact, record_type))
                }
                Some(record_type) if operands[0].record == Some(record_type) => {
                    self.narrow(value, scope, |fact| fact.narrowed(Type::ANY - Type::RECORD))
                }
                _ => true,
            },
            // Values that are `equal?` have the same type, and fixnums that are have the same value.
            (Inline::Eq | Inline::Eqv | Inline::Equal, &[a, b]) if outcome => self.equate(a, b, scope),
            (Inline::Eq | Inline::Eqv | Inline::Equal, &[a, b]) => {
                let without = |fact: Fact, other: Fact| match other.constant() {
                    Some(_) if !other.is_fixnum() => fact.narrowed(Type::ANY - other.ty),
                    _ => arithmetic::other_than(fact, other),
                };
                self.narrow(a, scope, |fact| without(fact, operands[1]))
                    && self.narrow(b, scope, |fact| without(fact, operands[0]))
            }
            (Inline::CompareWithZero(comparison), &[value]) => self.narrow(value, scope, |fact| {
                arithmetic::compared(comparison, outcome, fact, Fact::range(0, 0)).0
            }),
            (Inline::Compare(comparison), &[a, b]) if a != b => {
                let (mut first, mut second) =
                    arithmetic::compared(comparison, outcome, operands[0], operands[1]);
                let length = |atom: Atom| self.lengths.get(&atom.as_var()?).copied();
                match (comparison, outcome) {
                    (Comparison::Less, true) | (Comparison::GreaterOrEqual, false) => {
                        first.below = length(b).or(first.below)
                    }
                    (Comparison::Greater, true) | (Comparison::LessOrEqual, false) => {
                        second.below = length(a).or(second.below)
                    }
                    _ => {}
                }
                self.narrow(a, scope, |_| first.narrowed(Type::ANY))
                    && self.narrow(b, scope, |_| second.narrowed(Type::ANY))
            }
            _ => true,
        }
    }

    /// What an operation need not check, in the scope before it.
    pub fn proven(&self, operation: &Operation, scope: &Scope) -> Proven {
        use Inline::*;
        let operands = self.operands(operation, scope);
        let may_be_fixnums = operands.iter().all(|fact| fact.ty.overlaps(Type::FIXNUM));
        let in_range = match operation.inline() {
            Some(RecordRef | RecordSet) => self
                .field(operation)
                .is_some_and(|(record_type, _)| operands[0] == Fact::record(Some(record_type))),
            Some(VectorRef | VectorSet | StringRef | StringSet | BytevectorRef) => {
                operands[1].bounds().0 >= 0
                    && operands[1].below.is_some_and(|object| operation.arguments[0] == object.into())
            }
            Some(IntegerToChar) => operands[0].bounds().0 >= 0 && operands[0].bounds().1 < 0xD800,
            Some(
                inline @ (Add | Subtract | Multiply | Square | Abs | Quotient | Remainder | Modulo | Shift
                | BitAnd | BitOr | BitXor),
            ) => !operands.is_empty() && may_be_fixnums && arithmetic::is_plain(inline, &operands),
            _ => false,
        };
        let before = &operation.proven;
        let types = operands
            .iter()
            .enumerate()
            .map(|(index, fact)| fact.ty & before.types.get(index).copied().unwrap_or(Type::ANY));
        let natural = before.natural
            || operands.first().is_some_and(|fact| fact.ty.overlaps(Type::FIXNUM) && fact.bounds().0 >= 0);
        Proven { types: types.collect(), in_range: in_range || before.in_range, natural }
    }
}

fn of_record_type(fact: Fact, record_type: RecordType) -> Fact {
    let possible = fact.ty.overlaps(Type::RECORD) && fact.record.is_none_or(|known| known == record_type);
    if possible { Fact::record(Some(record_type)) } else { Fact::NONE }
}
