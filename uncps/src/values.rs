//! Restores the form that takes several values apart.
//!
//! ~~~text
//!    (let _ (%expect-values v 2 'let-values)) (let a (%values-ref v 0)) (let b (%values-ref v 1)) …
//! => (let-values (((a b) v)) …)
//! ~~~

use thence_runtime::primitive::Inline;
use thence_runtime::{Datum, RECEIVER};

use crate::direct::Builder;
use crate::sequence::{Conduct, Sequence};
use crate::tree::{Formals, Name, Step};
use thence_cps::*;

impl Builder<'_> {
    /// If the statements start so, adds the step and tells how many of them it stands for.
    pub(crate) fn unpacking(&mut self, statements: &[Statement], sequence: &mut Sequence) -> Option<usize> {
        let (checked, &[values, count, name]) = operation(&statements[0], Inline::ExpectValues)? else {
            return None;
        };
        // The form puts the rest of the body in a procedure, whose continuation may be another.
        if self.count(checked) > 0 || self.uses.capturing.contains(&self.fun) {
            return None;
        }
        // The two forms differ in what they say of a wrong count.
        let step = match self.program.literals[name.as_literal()?] {
            Datum::Symbol(name) if name.name() == RECEIVER => Step::Values,
            Datum::Boolean(false) => Step::Consumer,
            _ => return None,
        };
        let index = |atom: Atom| usize::try_from(self.program.fixnum(atom)?).ok();
        let element =
            |(wanted, statement): (usize, &Statement)| match operation(statement, Inline::ValuesRef)? {
                (var, &[from, position]) if from == values && index(position) == Some(wanted) => {
                    Some(Name::Var(var))
                }
                _ => None,
            };
        let taken = 1 + index(count)?;
        let names =
            statements.get(1..taken)?.iter().enumerate().map(element).collect::<Option<Vec<Name>>>()?;
        let temporary = values.as_var().filter(|&var| self.count(var) as usize == taken);
        let producer = match temporary.and_then(|var| sequence.take(Name::Var(var))) {
            Some(value) => value.id,
            None => self.atom(values),
        };
        sequence.push(step(Formals { names, rest: false }, producer), Conduct::Acts);
        Some(taken)
    }
}

fn operation(statement: &Statement, wanted: Inline) -> Option<(Var, &[Atom])> {
    let Statement::Let(var, operation) = statement else { return None };
    (operation.inline() == Some(wanted)).then_some((*var, &operation.arguments[..]))
}
