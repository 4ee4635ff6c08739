//! The primitives on flat vectors.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::F64;
use thence_cps::Operation;
use thence_runtime::Type;
use thence_runtime::layout::{Kind, OBJECT_TAG};
use thence_runtime::primitive::Inline;

use super::Lowering;
use super::calls::Values;
use super::emit::{TRUSTED, word_offset};
use super::operation::{Out, UNSPECIFIED};

/// The longest that is made in line.
const MAX_FILLED: usize = 16;

impl Lowering<'_> {
    pub(super) fn on_doubles(&mut self, inline: Inline, operation: &Operation) -> Option<Out> {
        let (arguments, offset) = (&operation.arguments, word_offset(OBJECT_TAG, 1));
        let is_flonum = |index: usize| self.operand_type(operation, index) == Type::FLONUM;
        let elements: Values = match inline {
            Inline::Doubles if (0..arguments.len()).all(is_flonum) => {
                arguments.iter().map(|&atom| self.atom(atom, F64)).collect()
            }
            Inline::MakeDoubles if is_flonum(1) => {
                let length =
                    usize::try_from(self.program.fixnum(arguments[0])?).ok().filter(|&n| n <= MAX_FILLED)?;
                std::iter::repeat_n(self.atom(arguments[1], F64), length).collect()
            }
            Inline::DoublesLength => return Some(Out::Value(self.length(operation, Type::DOUBLES))),
            Inline::DoublesRef => {
                let (vector, index) = self.element(operation, Type::DOUBLES);
                let address = self.ins().iadd(vector, index);
                return Some(Out::Value(self.ins().load(F64, TRUSTED, address, offset)));
            }
            Inline::DoublesSet if is_flonum(2) => {
                let (vector, index) = self.element(operation, Type::DOUBLES);
                let (x, address) = (self.atom(arguments[2], F64), self.ins().iadd(vector, index));
                self.ins().store(TRUSTED, x, address, offset);
                return Some(UNSPECIFIED);
            }
            _ => return None,
        };
        Some(Out::Value(self.object(Kind::Doubles.header(elements.len()), &elements)))
    }
}
