//! Operations whose result is known: constants, and parts of objects whose making is in view.

use smallvec::SmallVec;
use thence_cps::*;
use thence_runtime::primitive::Inline;
use thence_runtime::{Datum, Type};

use super::Shrinker;
use crate::report::Rule;
use crate::report::describe;

impl Shrinker<'_> {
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
        if operation.is_constructor() {
            self.constructors.insert(var, operation.clone());
        }
        body.push(Statement::Let(var, operation));
    }

    /// A variable loses an occurrence. A function keeps its count, which may be all that its call has.
    fn recount_var(&mut self, atom: Atom) {
        if atom.as_var().is_some() {
            self.recount(atom, 0, 1);
        }
    }

    /// The operation's value, if that is known and the operation has no other effect.
    pub(super) fn evaluate(&mut self, operation: &Operation) -> Option<(Rule, Atom)> {
        let primitive = operation.primitive()?;
        let first = *operation.arguments.first()?;
        match primitive.row().inline {
            Some(Inline::Values) if operation.arguments.len() == 1 => return Some((Rule::BetaW, first)),
            Some(Inline::Defined)
                if !(self.type_of(first) & operation.operand_type(0, &self.program.literals))
                    .overlaps(Type::UNDEFINED) =>
            {
                return Some((Rule::Fold, first));
            }
            Some(Inline::Is(wanted)) if self.type_of(first).within(wanted) => {
                return Some((Rule::Fold, Atom::boolean(true)));
            }
            Some(Inline::Is(wanted)) if !self.type_of(first).overlaps(wanted) => {
                return Some((Rule::Fold, Atom::boolean(false)));
            }
            _ => {}
        }
        if let Atom::Var(object) = first {
            return Some((Rule::KnownConstructor, self.part_of(object, operation)?));
        }
        let constants: SmallVec<[&Datum; 4]> =
            operation.arguments.iter().map(|&atom| self.program.datum(atom)).collect::<Option<_>>()?;
        let result = self.machine.fold(primitive, &constants)?;
        drop(constants);
        Some((Rule::Fold, self.program.literal(result)))
    }

    fn type_of(&self, atom: Atom) -> Type {
        match atom {
            Atom::Var(var) => match self.constructors.get(&var) {
                Some(made) if made.inline() == Some(Inline::Values) => Type::TUPLE,
                Some(made) => made.result_type(),
                None => Type::ANY,
            },
            Atom::Fun(_) => Type::PROCEDURE,
            Atom::Literal(literal) => self.program.literals[literal].type_of(),
        }
    }

    fn part_of(&mut self, object: Var, access: &Operation) -> Option<Atom> {
        let made = self.constructors.get(&object)?;
        let index = |position: usize| usize::try_from(self.program.fixnum(access.arguments[position])?).ok();
        let same_type =
            || made.arguments[0] == access.arguments[1] && made.cannot_fail(&self.program.literals);
        let position = match (made.inline()?, access.inline()?) {
            (Inline::Values, Inline::ExpectValues) if index(1)? == made.arguments.len() => {
                return Some(Atom::UNSPECIFIED);
            }
            (Inline::Record, Inline::IsRecord) if same_type() => return Some(Atom::boolean(true)),
            (Inline::Vector, Inline::VectorLength) => {
                return Some(self.program.index_literal(made.arguments.len()));
            }
            (Inline::Cons, Inline::Path(letters)) if self.mutation.holds(object, access, self.program) => {
                let part = made.arguments[usize::from(letters.ends_with('d'))];
                // The rest of a longer path must be known too, or its error would name another primitive.
                return match &letters[..letters.len() - 1] {
                    "" => Some(part),
                    rest => {
                        let shorter = thence_runtime::Primitive::named(&format!("c{rest}r"))?;
                        let inner = Operation::new(Op::Primitive(shorter), [part], access.origin);
                        self.mutation
                            .is_constant(&inner, self.program)
                            .then(|| self.part_of(part.as_var()?, &inner))?
                    }
                };
            }
            (Inline::Values, Inline::ValuesRef) | (Inline::Vector, Inline::VectorRef) => index(1)?,
            (Inline::Record, Inline::RecordRef)
                if same_type() && self.type_of(access.arguments[3]) == Type::SYMBOL =>
            {
                1 + index(2)?
            }
            (Inline::Box, Inline::Unbox) => 0,
            _ => return None,
        };
        made.arguments.get(position).copied().filter(|_| self.mutation.holds(object, access, self.program))
    }
}
