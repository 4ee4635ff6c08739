//! What a program may claim about its values, so that its code checks less.
//!
//! While the optimizer runs, the claims are what it knows so far. It then erases them and makes them
//! afresh, with a certificate, and `thence_verify` refuses any that does not follow.

use smallvec::SmallVec;
use thence_runtime::Type;
use thence_runtime::primitive::{Checks, Inline};

use super::{Atom, Exit, Op, Operation, Program};

/// What is proven about the operands of one operation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Proven {
    /// The types of the first so many operands.
    pub types: SmallVec<[Type; 4]>,
    /// The other checks that are sure to pass.
    pub checks: Checks,
}

impl Proven {
    pub fn is_empty(&self) -> bool {
        self.types.is_empty() && self.checks == Checks::NONE
    }
}

/// How a variable or a result is held.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rep {
    #[default]
    Tagged,
    /// Tagged, but never a pointer or a symbol, so the collector need not see it.
    Immediate,
    /// A flonum, as a bare double.
    Double,
    /// An exact integer from 0 to 2^64 - 1, as a bare word.
    Word,
}

impl Rep {
    /// The values that can be held so.
    pub fn holds(self) -> Type {
        match self {
            Rep::Tagged => Type::ANY,
            Rep::Immediate => Type::IMMEDIATE - Type::SYMBOL - Type::RECORD_TYPE,
            Rep::Double => Type::FLONUM,
            Rep::Word => Type::EXACT_INTEGER,
        }
    }

    /// How text marks a variable that is held so. Immediates are too many to show.
    pub fn suffix(self) -> &'static str {
        match self {
            Rep::Tagged | Rep::Immediate => "",
            Rep::Double => ":double",
            Rep::Word => ":word",
        }
    }

    pub fn named(name: &str) -> Option<Rep> {
        [Rep::Double, Rep::Word].into_iter().find(|rep| rep.suffix()[1..] == *name)
    }

    /// Whether it has no tag, so that both ends of a call must agree on it.
    pub fn is_bare(self) -> bool {
        matches!(self, Rep::Double | Rep::Word)
    }
}

impl Operation {
    pub fn skips(&self, check: Checks) -> bool {
        self.proven.checks.contains(check)
    }

    /// The claim that only the front end can make: that a global is read after its initialization.
    pub fn axioms(&self) -> Checks {
        if let Op::Global(_) = self.op { self.proven.checks & Checks::INITIALIZED } else { Checks::NONE }
    }
}

impl Program {
    /// The fields that are bare doubles, in the records of the type that an operand names.
    pub fn flat_fields_of(&self, record_type: Atom) -> u16 {
        record_type.as_literal().and_then(|literal| self.flat_fields.get(&literal)).copied().unwrap_or(0)
    }

    /// Whether an operation reads or stores to such a field.
    pub fn is_on_flat_field(&self, operation: &Operation) -> bool {
        matches!(operation.inline(), Some(Inline::RecordRef | Inline::RecordSet))
            && (self.fixnum(operation.arguments[2])).is_some_and(|index| {
                self.flat_fields_of(operation.arguments[1]).unbounded_shr(index as u32) & 1 != 0
            })
    }

    /// Leaves only the axioms.
    pub fn erase_claims(&mut self) {
        self.flat_fields.clear();
        for continuation in self.conts.values_mut() {
            for operation in continuation.operations_mut() {
                operation.proven = Proven { checks: operation.axioms(), ..Proven::default() };
            }
            if let Exit::Call(call) = &mut continuation.exit {
                (call.checks, call.code) = (Checks::NONE, None);
            }
        }
        self.vars.values_mut().for_each(|variable| variable.rep = Rep::Tagged);
        self.funs.values_mut().for_each(|function| function.result = Rep::Tagged);
    }
}
