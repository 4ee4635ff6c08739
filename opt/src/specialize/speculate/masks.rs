//! Finds the arithmetic of hashes and random generators, which a mask or a modulus cuts down.
//!
//! Its results are expected to leave the fixnums, so none is tested. What goes into it is, since the
//! `words` pass can shorten only arithmetic that is sure to be on integers.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::*;
use thence_runtime::Type;
use thence_runtime::primitive::{Checks, Inline};

use super::{FIXNUM, WORD};

#[derive(Default)]
pub struct Masks {
    /// The values that may well be bignums.
    pub large: FxHashSet<Var>,
    /// What goes into the arithmetic, each with the test that it is expected to pass.
    pub inputs: FxHashMap<Var, &'static str>,
}

fn is_integer_step(operation: &Operation) -> bool {
    use Inline::*;
    matches!(
        operation.inline(),
        Some(Add | Subtract | Multiply | Square | Shift | BitAnd | BitOr | BitXor | Quotient)
    )
}

fn variables(operation: &Operation) -> impl Iterator<Item = Var> {
    operation.arguments.iter().filter_map(|atom| atom.as_var())
}

impl Masks {
    pub fn of(program: &Program, graph: &Graph, census: &Census) -> Masks {
        let lets = || graph.conts.iter().flat_map(|&cont| program[cont].lets());
        let is_mask = |operation: &Operation| {
            matches!(operation.inline(), Some(Inline::BitAnd | Inline::Modulo | Inline::Remainder))
        };
        let mut masks = Masks::default();
        if !lets().any(|(_, operation)| is_mask(operation)) {
            return masks;
        }
        let steps: FxHashMap<Var, &Operation> = lets().filter(|(_, it)| is_integer_step(it)).collect();
        let is_wide = |operation: &Operation| {
            operation
                .arguments
                .iter()
                .any(|&atom| program.datum(atom).is_some_and(|it| it.type_of() == Type::BIGNUM))
        };
        let mut words = FxHashSet::default();
        for (var, mask) in lets().filter(|(_, operation)| is_mask(operation) && is_wide(operation)) {
            let mut pending: Vec<Var> = variables(mask).collect();
            words.insert(var);
            while let Some(var) = pending.pop() {
                match steps.get(&var) {
                    Some(step) if masks.large.insert(var) => pending.extend(variables(step)),
                    Some(_) => {}
                    None => _ = masks.inputs.insert(var, WORD),
                }
            }
        }
        masks.follow(program, graph, words);
        for (_, mask) in lets().filter(|(_, operation)| is_mask(operation) && !is_wide(operation)) {
            masks.narrow(program, census, &steps, mask);
        }
        masks
    }

    /// What is computed from a word, or given one, may be as large.
    fn follow(&mut self, program: &Program, graph: &Graph, mut words: FxHashSet<Var>) {
        // The second round is for what goes back to the header of a loop.
        let rounds = if words.is_empty() { 0 } else { 2 };
        for &cont in (0..rounds).flat_map(|_| &graph.conts) {
            for (var, step) in program[cont].lets().filter(|(_, it)| is_integer_step(it)) {
                let is_cut = step.inline() == Some(Inline::BitAnd)
                    && step.arguments.iter().any(|&it| program.fixnum(it).is_some());
                words.extend((!is_cut && variables(step).any(|it| words.contains(&it))).then_some(var));
            }
            if let Exit::Jump(target, arguments) = &program[cont].exit {
                for (&var, atom) in program[*target].parameters.iter().zip(arguments) {
                    words.extend(atom.as_var().is_some_and(|it| words.contains(&it)).then_some(var));
                }
            }
        }
        self.large.extend(words);
    }

    /// A mask that is a fixnum matters if a product or a shift before it may overflow.
    fn narrow(
        &mut self,
        program: &Program,
        census: &Census,
        steps: &FxHashMap<Var, &Operation>,
        mask: &Operation,
    ) {
        let (mut pending, mut inner, mut inputs): (Vec<Var>, _, _) =
            (variables(mask).collect(), Vec::new(), Vec::new());
        while let Some(var) = pending.pop() {
            match steps.get(&var).filter(|_| census.var_uses[var] == 1) {
                Some(step) if step.inline() != Some(Inline::BitAnd) => {
                    inner.push(var);
                    pending.extend(variables(step));
                }
                _ if self.large.contains(&var) => {}
                _ => inputs.push(var),
            }
        }
        let grows = |step: &Operation| {
            let is_safe = step.skips(Checks::OVERFLOW)
                && (0..step.arguments.len())
                    .all(|index| step.operand_type(index, &program.literals) == Type::FIXNUM);
            let goes_left = step.inline() == Some(Inline::Shift)
                && program.fixnum(step.arguments[1]).is_none_or(|by| by > 0);
            !is_safe && (goes_left || matches!(step.inline(), Some(Inline::Multiply | Inline::Square)))
        };
        if inner.iter().any(|var| grows(steps[var])) {
            self.large.extend(inner);
            inputs.into_iter().for_each(|var| _ = self.inputs.entry(var).or_insert(FIXNUM));
        }
    }
}
