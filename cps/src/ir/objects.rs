//! What an inspection finds in an object whose constructor is known.

use thence_runtime::primitive::Inline;
use thence_runtime::{Datum, Type};

use super::{Operation, Program};

pub enum Inspection {
    /// What the constructor's operand at this position was, unless something has stored there since.
    Part(usize),
    Answer(Datum),
}

impl Operation {
    /// The type of the object, if it is a constructor.
    pub fn made_type(&self) -> Type {
        match self.inline() {
            Some(Inline::Values) if self.arguments.len() != 1 => Type::TUPLE,
            Some(Inline::List) if !self.arguments.is_empty() => Type::PAIR,
            _ => self.result_type(),
        }
    }

    /// How many of a constructor's operands say what it makes, and are not parts of that.
    pub fn prefix(&self) -> usize {
        usize::from(self.inline() == Some(Inline::Record))
    }
}

impl Program {
    /// What `access` gives for the object that `made` made, if it cannot fail and takes one step.
    pub fn inspect(&self, made: &Operation, access: &Operation) -> Option<Inspection> {
        let count = made.arguments.len();
        let index = |position: usize| usize::try_from(self.fixnum(access.arguments[position])?).ok();
        let answer = |datum| Some(Inspection::Answer(datum));
        let is_type = |atom| matches!(self.datum(atom), Some(Datum::RecordType(_)));
        let position = match (made.inline()?, access.inline()?) {
            (_, Inline::Is(wanted)) => return answer(Datum::Boolean(made.made_type().within(wanted))),
            (kind, Inline::IsRecord)
                if is_type(access.arguments[1]) && (kind != Inline::Record || is_type(made.arguments[0])) =>
            {
                return answer(Datum::Boolean(
                    kind == Inline::Record && made.arguments[0] == access.arguments[1],
                ));
            }
            (Inline::Record, Inline::IsRecord) if made.arguments[0] == access.arguments[1] => {
                return answer(Datum::Boolean(true));
            }
            (Inline::Values, Inline::ExpectValues) if index(1)? == count => {
                return answer(Datum::Unspecified);
            }
            (Inline::Vector, Inline::VectorLength) => return answer(Datum::Fixnum(count as i64)),
            (Inline::Cons, Inline::Path("a")) | (Inline::Box, Inline::Unbox) => 0,
            (Inline::Cons, Inline::Path("d")) => 1,
            (Inline::Values, Inline::ValuesRef) | (Inline::Vector, Inline::VectorRef) => index(1)?,
            (Inline::Record, Inline::RecordRef)
                if made.arguments[0] == access.arguments[1]
                    && matches!(self.datum(access.arguments[3]), Some(Datum::Symbol(_))) =>
            {
                index(2)?.checked_add(1)?
            }
            _ => return None,
        };
        (position < count).then_some(Inspection::Part(position))
    }
}
