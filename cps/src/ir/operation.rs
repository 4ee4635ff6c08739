//! Operations, and what can be told from one alone.

use thence_runtime::primitive::{Checks, Effects, Flow, Inline, Regions};
use thence_runtime::{Datum, Literals, Primitive, Type};

use super::{Atom, Atoms, Global, Origin, Program, Proven};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// With a count of arguments that it accepts.
    Primitive(Primitive),
    Global(Global),
    SetGlobal(Global),
}

impl Op {
    /// As text spells it.
    pub fn name(self) -> &'static str {
        match self {
            Op::Primitive(primitive) => primitive.row().name,
            Op::Global(_) => "global",
            Op::SetGlobal(_) => "set-global!",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Operation {
    pub op: Op,
    pub arguments: Atoms,
    pub origin: Origin,
    pub proven: Proven,
}

impl Operation {
    pub fn new(op: Op, arguments: impl IntoIterator<Item = Atom>, origin: Origin) -> Operation {
        Operation { op, arguments: arguments.into_iter().collect(), origin, proven: Proven::default() }
    }

    pub fn builtin(
        name: &'static str,
        arguments: impl IntoIterator<Item = Atom>,
        origin: Origin,
    ) -> Operation {
        Operation::new(Op::Primitive(Primitive::builtin(name)), arguments, origin)
    }

    /// A read of a global that is sure to have been given its value.
    pub fn initialized_global(global: Global, origin: Origin) -> Operation {
        let proven = Proven { checks: Checks::INITIALIZED, ..Proven::default() };
        Operation { proven, ..Operation::new(Op::Global(global), [], origin) }
    }

    #[inline]
    pub fn primitive(&self) -> Option<Primitive> {
        if let Op::Primitive(primitive) = self.op { Some(primitive) } else { None }
    }

    #[inline]
    pub fn inline(&self) -> Option<Inline> {
        self.primitive()?.row().inline
    }

    /// The operand, if this is `(not operand)`, which is how a branch tests a plain value.
    pub fn negated(&self) -> Option<Atom> {
        (self.inline() == Some(Inline::Is(Type::FALSE))).then(|| self.arguments[0])
    }

    #[inline]
    pub fn effects(&self) -> Effects {
        match self.op {
            Op::Primitive(primitive) => primitive.row().effects,
            Op::Global(_) => Effects { reads: Regions::GLOBAL, ..Effects::NONE },
            Op::SetGlobal(_) => Effects { writes: Regions::GLOBAL, ..Effects::NONE },
        }
    }

    #[inline]
    pub fn flow(&self) -> Flow {
        self.primitive().map_or(Flow::Leaks, |primitive| primitive.row().flow())
    }

    /// The type of the record that it makes, reads or stores to.
    #[inline]
    pub fn record_type(&self) -> Option<Atom> {
        match self.inline()? {
            Inline::Record => Some(self.arguments[0]),
            Inline::RecordRef | Inline::RecordSet => Some(self.arguments[1]),
            _ => None,
        }
    }

    /// Whether it makes one object, with a part for each operand other than a record's type.
    pub fn is_constructor(&self) -> bool {
        match self.inline() {
            Some(Inline::Values) => self.arguments.len() != 1,
            Some(Inline::Cons | Inline::Vector | Inline::Record | Inline::Box) => true,
            _ => false,
        }
    }

    /// Whether it only takes its first operand apart, or asks what kind of object that is.
    #[inline]
    pub fn is_inspection(&self) -> bool {
        use Inline::*;
        let inline = self.inline();
        matches!(
            inline,
            Some(
                Path(_)
                    | VectorRef
                    | VectorLength
                    | RecordRef
                    | IsRecord
                    | Unbox
                    | ValuesRef
                    | ExpectValues
                    | Is(_)
            )
        )
    }

    /// Whether the back end does it on doubles, if it is given flonums.
    pub fn computes_on_flonums(&self) -> bool {
        use Inline::*;
        match self.inline() {
            Some(Subtract) => self.arguments.len() <= 2,
            Some(Add | Multiply | Divide | Min | Max | Compare(_)) => self.arguments.len() == 2,
            Some(
                Abs | Square | Sqrt | Transcendental(_) | Round(_) | Exact | Inexact | CompareWithZero(_),
            ) => self.arguments.len() == 1,
            Some(Load(_)) => self.result_type() == Type::FLONUM,
            _ => false,
        }
    }

    /// The type that the signature promises.
    #[inline]
    pub fn result_type(&self) -> Type {
        match self.op {
            Op::Primitive(primitive) => primitive.row().signature.result,
            Op::Global(_) => Type::ANY,
            Op::SetGlobal(_) => Type::UNSPECIFIED,
        }
    }

    /// What is known of an operand's type here.
    pub fn operand_type(&self, index: usize, literals: &Literals) -> Type {
        match self.arguments[index] {
            Atom::Var(_) => self.proven.types.get(index).copied().unwrap_or(Type::ANY),
            Atom::Fun(_) => Type::PROCEDURE,
            Atom::Literal(literal) => literals[literal].type_of(),
        }
    }

    pub fn cannot_fail(&self, literals: &Literals) -> bool {
        let Some(row) = self.primitive().map(Primitive::row) else { return true };
        let all = |wanted: &dyn Fn(usize) -> Type| {
            (0..self.arguments.len()).all(|index| self.operand_type(index, literals).within(wanted(index)))
        };
        match row.inline {
            Some(
                Inline::Add
                | Inline::Subtract
                | Inline::Multiply
                | Inline::Compare(_)
                | Inline::CompareWithZero(_),
            ) => all(&|_| Type::FIXNUM | Type::FLONUM),
            Some(Inline::Record) => matches!(
                self.arguments[0].as_literal().map(|literal| &literals[literal]),
                Some(Datum::RecordType(record_type)) if record_type.field_count() == self.arguments.len() - 1
            ),
            _ if row.total => all(&|index| row.signature.parameter(index)),
            inline => {
                let needed = inline.map_or(Checks::NONE, Inline::checks);
                needed != Checks::NONE
                    && (self.proven.checks | Checks::SIGN).contains(needed)
                    && all(&|index| match row.signature.parameter(index) {
                        Type::ANY => Type::ANY,
                        wanted => wanted - Type::BOXED_NUMBER,
                    })
            }
        }
    }

    /// Whether nothing is lost by leaving it out when its result is unused. Several values are received
    /// whole, so that un-CPS can show a `let-values`.
    pub fn is_droppable(&self, literals: &Literals) -> bool {
        self.inline() != Some(Inline::ValuesRef) && self.effects().is_silent() && self.cannot_fail(literals)
    }
}

impl Program {
    /// Whether an operation on a record has a constant type, and only fields that the type has.
    pub fn names_its_fields(&self, operation: &Operation) -> bool {
        let Some(Datum::RecordType(record_type)) = operation.record_type().and_then(|atom| self.datum(atom))
        else {
            return false;
        };
        let count = record_type.field_count();
        match operation.inline() {
            Some(Inline::Record) => operation.arguments.len() == 1 + count,
            _ => self.fixnum(operation.arguments[2]).is_some_and(|index| (0..count as i64).contains(&index)),
        }
    }
}
