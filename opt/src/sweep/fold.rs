//! Operations whose result is known: constants, and parts of objects whose making is in view.

use smallvec::SmallVec;
use thence_cps::*;
use thence_runtime::primitive::{Inline, PARAMETER_ARITIES, Regions};
use thence_runtime::{Datum, Literal, Type};

use super::{Made, Sweep};
use crate::report::{Rule, describe};

/// A longer list is not taken apart.
const MAX_KNOWN_LIST: usize = 32;

impl Sweep<'_> {
    pub(super) fn bind_operation(&mut self, var: Var, operation: Operation, body: &mut Vec<Statement>) {
        if let Some((rule, value)) = self.evaluate(&operation) {
            let message = || match (rule, operation.primitive()) {
                (Rule::BetaW, _) | (_, None) => {
                    format!("replaced {} by {}", describe(self.program, var), describe(self.program, value))
                }
                (_, Some(primitive)) => {
                    format!("the result of `{primitive:?}` is known to be {}", describe(self.program, value))
                }
            };
            if self.log.rewrite(self.program, rule, operation.origin, message) {
                operation.arguments.iter().for_each(|&atom| self.recount_var(atom));
                return self.substitute(var, value, false);
            }
        }
        if let Some((items, tail)) = self.rearranged(&operation) {
            let message = || "this list is made of elements that are known".to_owned();
            if self.log.rewrite(self.program, Rule::KnownConstructor, operation.origin, message) {
                items.iter().for_each(|&item| self.recount(item, 1, 0));
                let list = self.list(&items, tail, operation.origin, body);
                return self.substitute(var, list, true);
            }
        }
        self.epoch += u32::from(!operation.effects().is_silent());
        self.types[var] = operation.result_type();
        if operation.is_constructor() || operation.inline() == Some(Inline::List) {
            self.types[var] = operation.made_type();
            self.made.insert(var, Made { constructor: operation.clone(), epoch: self.epoch });
        }
        body.push(Statement::Let(var, operation));
    }

    /// Binds an operation to a new variable, which will be used once.
    pub(super) fn name(&mut self, operation: Operation, body: &mut Vec<Statement>) -> Atom {
        let var = self.program.temporary();
        self.counts.var_uses[var] = 1;
        self.mutation.expose(var);
        self.bind_operation(var, operation, body);
        self.resolve(var.into())
    }

    /// Makes a list, which takes over one occurrence of each of these atoms.
    pub fn list(&mut self, items: &[Atom], tail: Atom, origin: Origin, body: &mut Vec<Statement>) -> Atom {
        items.iter().rfold(tail, |cdr, &car| self.name(Operation::builtin("cons", [car, cdr], origin), body))
    }

    /// A variable loses an occurrence. A function keeps its count, which may be all that its call has.
    fn recount_var(&mut self, atom: Atom) {
        if atom.as_var().is_some() {
            self.recount(atom, 0, 1);
        }
    }

    /// The operation's value, if that is known and the operation has no other effect.
    pub(super) fn evaluate(&mut self, operation: &Operation) -> Option<(Rule, Atom)> {
        let (primitive, first) = (operation.primitive()?, *operation.arguments.first()?);
        let known = self.type_of(first);
        match primitive.row().inline {
            Some(Inline::Values) if operation.arguments.len() == 1 => return Some((Rule::BetaW, first)),
            Some(Inline::Defined)
                if !(known & operation.operand_type(0, &self.program.literals)).overlaps(Type::UNDEFINED) =>
            {
                return Some((Rule::Fold, first));
            }
            Some(Inline::Is(wanted)) if known.within(wanted) || !known.overlaps(wanted) => {
                return Some((Rule::Fold, Atom::boolean(known.overlaps(wanted))));
            }
            Some(Inline::Eq | Inline::Eqv | Inline::Equal)
                if !known.overlaps(self.type_of(operation.arguments[1])) =>
            {
                return Some((Rule::Fold, Atom::boolean(false)));
            }
            Some(Inline::Eq | Inline::Eqv)
                if let Some(truth) = self.is_same_primitive(&operation.arguments) =>
            {
                return Some((Rule::Fold, Atom::boolean(truth)));
            }
            Some(Inline::IsRecord)
                if !known.overlaps(Type::RECORD)
                    && self.type_of(operation.arguments[1]) == Type::RECORD_TYPE =>
            {
                return Some((Rule::Fold, Atom::boolean(false)));
            }
            Some(Inline::IsParameter) if let Atom::Fun(fun) = first => {
                let arities = self.program[fun].clauses.iter().map(|&clause| self.program.arity(clause));
                return self
                    .is_settled(fun)
                    .then(|| (Rule::Fold, Atom::boolean(arities.eq(PARAMETER_ARITIES))));
            }
            Some(Inline::Length) if let Some(items) = self.known_list(first) => {
                return Some((Rule::KnownConstructor, self.program.index_literal(items.len())));
            }
            _ => {}
        }
        if let Atom::Var(object) = first {
            return Some((Rule::KnownConstructor, self.part_of(object, operation)?));
        }
        if let Some(part) = self.part_of_literal(first, operation) {
            return Some((Rule::KnownConstructor, part));
        }
        let constants: SmallVec<[&Datum; 4]> =
            operation.arguments.iter().map(|&atom| self.program.datum(atom)).collect::<Option<_>>()?;
        let result = self.machine.fold(primitive, &constants)?;
        drop(constants);
        Some((Rule::Fold, self.program.literal(result)))
    }

    /// Each primitive has one closure, which is no function's.
    fn is_same_primitive(&self, operands: &[Atom]) -> Option<bool> {
        match [operands[0], operands[1]].map(|atom| (atom, self.program.datum(atom))) {
            [(_, Some(Datum::Primitive(a))), (_, Some(Datum::Primitive(b)))] => Some(a == b),
            [(_, Some(Datum::Primitive(_))), (Atom::Fun(_), _)]
            | [(Atom::Fun(_), _), (_, Some(Datum::Primitive(_)))] => Some(false),
            _ => None,
        }
    }

    /// The elements and the tail of the list that `append` or `reverse` makes of known lists.
    fn rearranged(&self, operation: &Operation) -> Option<(Atoms, Atom)> {
        match (operation.inline()?, &operation.arguments[..]) {
            (Inline::Append, [lists @ .., tail]) => {
                let lists: Vec<Atoms> =
                    lists.iter().map(|&list| self.known_list(list)).collect::<Option<_>>()?;
                Some((lists.into_iter().flatten().collect(), *tail))
            }
            (Inline::Reverse, &[list]) => {
                Some((self.known_list(list)?.into_iter().rev().collect(), Atom::Literal(Literal::NULL)))
            }
            _ => None,
        }
    }

    pub(super) fn type_of(&self, atom: Atom) -> Type {
        match atom {
            Atom::Var(var) => self.types[var],
            Atom::Fun(_) => Type::PROCEDURE,
            Atom::Literal(literal) => self.program.literals[literal].type_of(),
        }
    }

    /// The operation that made this object, if that is in view.
    pub fn constructor(&self, atom: Atom) -> Option<&Operation> {
        Some(&self.made.get(&atom.as_var()?)?.constructor)
    }

    /// An operand of an object's constructor, if the object still holds that.
    pub fn part(&self, object: Atom, position: usize) -> Option<Atom> {
        let (var, Made { constructor, epoch }) = self.made.get_key_value(&object.as_var()?)?;
        let holds = *epoch == self.epoch
            || !self.mutation.is_exposed(*var)
            || self.mutation.is_frozen(self.program, constructor, position);
        constructor.arguments.get(position).copied().filter(|_| holds)
    }

    /// The elements of a proper list.
    pub fn known_list(&self, mut list: Atom) -> Option<Atoms> {
        let mut items = Atoms::new();
        while list != Atom::Literal(Literal::NULL) {
            (items.len() < MAX_KNOWN_LIST).then_some(())?;
            if let Some([car, cdr]) = self.literal_pair(list) {
                items.push(car);
                list = cdr;
                continue;
            }
            let made = self.constructor(list)?;
            match made.inline()? {
                Inline::Cons => items.push(self.part(list, 0)?),
                Inline::List if made.arguments.len() <= MAX_KNOWN_LIST => {
                    items.extend(
                        (0..made.arguments.len())
                            .map(|position| self.part(list, position))
                            .collect::<Option<Atoms>>()?,
                    );
                    break;
                }
                _ => return None,
            }
            list = self.part(list, 1)?;
        }
        Some(items)
    }

    /// The parts of a quoted pair, in a program that stores to no pair.
    pub fn literal_pair(&self, atom: Atom) -> Option<[Atom; 2]> {
        let &Datum::Pair(car, cdr) = self.program.datum(atom)? else { return None };
        self.mutation.spares(Regions::PAIR).then_some([car, cdr].map(Atom::Literal))
    }

    fn part_of_literal(&self, object: Atom, access: &Operation) -> Option<Atom> {
        match (access.inline()?, self.program.datum(object)?) {
            (Inline::Path(letters), _) => (letters.bytes().rev())
                .try_fold(object, |pair, letter| Some(self.literal_pair(pair)?[usize::from(letter == b'd')])),
            (Inline::VectorRef, Datum::Vector(items)) if self.mutation.spares(Regions::ELEMENT) => items
                .get(usize::try_from(self.program.fixnum(access.arguments[1])?).ok()?)
                .copied()
                .map(Atom::Literal),
            _ => None,
        }
    }

    fn part_of(&mut self, object: Var, access: &Operation) -> Option<Atom> {
        let made = self.constructor(object.into())?;
        if let Some(Inline::Path(letters)) = access.inline() {
            // The whole of a longer path must be known, or its error would name another primitive.
            return letters.bytes().rev().try_fold(object.into(), |pair, letter| {
                self.constructor(pair).filter(|made| made.inline() == Some(Inline::Cons))?;
                self.part(pair, usize::from(letter == b'd'))
            });
        }
        match self.program.inspect(made, access)? {
            Inspection::Part(position) => self.part(object.into(), position),
            Inspection::Answer(datum) => Some(self.program.literal(datum)),
        }
    }
}
