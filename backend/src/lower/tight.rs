//! What is done only in an innermost loop that neither calls nor allocates: a choice between two values
//! takes no branch.

use cranelift_codegen::ir::InstBuilder;
use thence_cps::{Atom, Cont, Exit, Operation, Rep, Var};
use thence_runtime::Type;
use thence_runtime::primitive::{Checks, Inline};

use super::Lowering;
use super::calls::Values;
use super::jumps::Flow;
use super::operation::Out;
use crate::first_order::{Block, Step};

/// The most steps that are done although their result may not be chosen.
const MAX_WASTED_STEPS: usize = 3;

/// A block, and the arguments of the jump that ends it.
type Arm<'b> = (&'b Block, &'b [Atom]);

impl Lowering<'_> {
    fn are_all(&self, operation: &Operation, wanted: Type) -> bool {
        (0..operation.arguments.len()).all(|index| {
            self.operand_type(operation, index) == wanted && !self.is_bare_word(operation.arguments[index])
        })
    }

    /// Whether it is an instruction or two, and harmless where the claims of its own path do not hold.
    fn is_trifle(&self, step: &Step) -> bool {
        use Inline::*;
        let Step::Let(var, operation) = step else { return false };
        let is_plain = match operation.inline() {
            Some(Add | Subtract) => operation.skips(Checks::OVERFLOW),
            Some(BitAnd | BitOr | BitXor) => true,
            _ => false,
        };
        is_plain
            && operation.arguments.len() == 2
            && self.are_all(operation, Type::FIXNUM)
            && self.program[*var].rep == Rep::Immediate
    }

    /// If a branch only chooses the arguments of a jump: its two arms, and where they go.
    fn arms<'b>(
        &self,
        flow: &Flow<'b>,
        test: &Operation,
        targets: [Cont; 2],
    ) -> Option<([Arm<'b>; 2], Cont)> {
        use Inline::*;
        let is_flag = match (test.inline()?, test.arguments.len()) {
            (Compare(_), 2) | (CompareWithZero(_) | Even | Odd, _) => self.are_all(test, Type::FIXNUM),
            (CompareChars(_), 2) => self.are_all(test, Type::CHAR),
            _ => false,
        };
        let [yes, no] = targets.map(|target| flow.body.graph.position(target));
        let [a, b] = [yes, no].map(|position| &flow.body.blocks[position]);
        let (Exit::Jump(join, first), Exit::Jump(other, second)) = (&a.exit, &b.exit) else { return None };
        if !is_flag
            || join != other
            || *join == Cont::RETURN
            || flow.is_join(yes)
            || flow.is_join(no)
            || a.cold
            || b.cold
        {
            return None;
        }
        let parameters = &flow.body.blocks[flow.body.graph.position(*join)].parameters;
        let is_bare = |atom: Atom| atom.as_var().is_some_and(|var| self.program[var].rep.is_bare());
        let can_pass = |((&a, &b), &to): ((&Atom, &Atom), &Var)| {
            if is_bare(to.into()) { a == b && is_bare(a) } else { !is_bare(a) && !is_bare(b) }
        };
        let is_cheap = a.steps.len() + b.steps.len() <= MAX_WASTED_STEPS
            && a.steps.iter().chain(&b.steps).all(|step| self.is_trifle(step));
        (is_cheap && first.iter().zip(second).zip(parameters).all(can_pass))
            .then_some(([(a, first), (b, second)], *join))
    }

    /// Ends a block without its branch, if that only chooses. Returns whether it has.
    pub(super) fn select(
        &mut self,
        flow: &mut Flow,
        from: usize,
        test: &Operation,
        targets: [Cont; 2],
    ) -> bool {
        let Some((arms, join)) = self.arms(flow, test, targets) else { return false };
        let to = flow.body.graph.position(join);
        self.settle_before(flow, from, to);
        for step in arms.iter().flat_map(|arm| &arm.0.steps) {
            if let Step::Let(var, operation) = step {
                self.bind_operation(*var, operation);
            }
        }
        let Out::Flag(condition) = self.common_case(test, [None, None]) else {
            unreachable!("these tests are flags")
        };
        let mut values = Values::new();
        for ((&a, &b), &parameter) in arms[0].1.iter().zip(arms[1].1).zip(&flow.body.blocks[to].parameters) {
            let first = self.argument(a, parameter);
            let second = (a != b).then(|| self.argument(b, parameter));
            values.push(second.map_or(first, |second| self.ins().select(condition, first, second)));
        }
        self.pass(flow, to, &values);
        true
    }
}
