//! The top-level forms that are still to be scanned.

use std::sync::Arc;

use crate::options::Print;
use crate::syntax::Syntax;

/// A stack of sequences, each with how far it has come and which of its values are printed. A copy is cheap.
#[derive(Clone, Default)]
pub struct Pending(Vec<(Arc<[Syntax]>, usize, Print)>);

impl Pending {
    pub fn of(forms: &[Syntax], print: Print) -> Pending {
        let mut pending = Pending::default();
        pending.push(forms, print);
        pending
    }

    /// Puts forms before the others.
    pub(super) fn push(&mut self, forms: &[Syntax], print: Print) {
        self.0.extend((!forms.is_empty()).then(|| (forms.into(), 0, print)));
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn remaining(&self) -> impl Iterator<Item = Syntax> {
        self.0.iter().flat_map(|(forms, next, _)| &forms[*next..]).copied()
    }

    /// The next form, and whether its value is printed.
    pub(super) fn pop(&mut self) -> Option<(Syntax, bool)> {
        let (forms, next, print) = self.0.last_mut()?;
        let (form, is_last, print) = (forms[*next], *next + 1 == forms.len(), *print);
        *next += 1;
        self.0.pop_if(|_| is_last);
        Some((form, print == Print::Each || print == Print::Last && is_last))
    }
}
