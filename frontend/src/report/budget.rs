//! The limits on the work and the depth of an expansion, and whom to blame when one is met.

use thence_runtime::Span;

use super::diagnostic::Diagnostic;
use crate::source::{MacroUse, Sources};

/// What each kind of work takes from the budget, in proportion to the time or the memory that it needs.
pub mod cost {
    pub const MATCH: usize = 1;
    pub const FORM: usize = 12;
    pub const EXPRESSION: usize = 64;
    pub const MACRO_USE: usize = 128;
    /// The call of a transformer that is a procedure, beside the use itself.
    pub const PROCEDURE: usize = 512;
    /// What each form that is read adds to the budget.
    pub const EARNED: usize = 512;
    /// Two million uses of macros, or twenty million forms of their output.
    pub const LIMIT: usize = 1 << 28;
}

const MAX_DEPTH: usize = 100_000;

const LONGEST_MACRO_CYCLE: usize = 4;

#[derive(Default)]
pub struct Budget {
    pub fuel: usize,
    pub depth: usize,
    /// The place of the top-level form in hand, its latest use of a macro, and how many it has made.
    pub form: Span,
    latest_use: Option<MacroUse>,
    macro_uses: usize,
}

impl Budget {
    pub fn new(fuel: usize) -> Budget {
        Budget { fuel, ..Budget::default() }
    }

    pub fn begin_form(&mut self, form: Span) {
        (self.form, self.latest_use, self.macro_uses) = (form, None, 0);
    }

    pub fn earn(&mut self, forms: usize) {
        self.fuel = self.fuel.saturating_add(forms * cost::EARNED);
    }

    /// Many macros may be used along the way, and the one to blame is one that its own output uses.
    pub fn note_use(&mut self, origin: MacroUse, sources: &Sources) {
        let recurs = |origin: MacroUse| {
            sources.macro_uses(origin.span).take(LONGEST_MACRO_CYCLE).any(|outer| outer.name == origin.name)
        };
        if recurs(origin) || !self.latest_use.is_some_and(recurs) {
            self.latest_use = Some(origin);
        }
        self.macro_uses += 1;
    }

    pub fn is_too_deep(&self) -> bool {
        self.depth > MAX_DEPTH
    }

    #[cold]
    pub fn out_of_fuel(&self, sources: &Sources) -> Diagnostic {
        match self.latest_use.or_else(|| sources.macro_uses(self.form).next()) {
            Some(origin) => {
                runaway(origin).note("expansion stops after two million macro uses or as much other work")
            }
            None => Diagnostic::error("this form is circular, or too large to expand").at(self.form),
        }
    }

    #[cold]
    pub fn too_deep(&self, span: Span) -> Diagnostic {
        let error = match self.latest_use.filter(|_| self.macro_uses > MAX_DEPTH / 100) {
            Some(origin) => runaway(origin),
            None => Diagnostic::error("this form is nested too deeply").at(span),
        };
        error.note("forms may be nested at most 100,000 deep")
    }
}

fn runaway(origin: MacroUse) -> Diagnostic {
    Diagnostic::error(format!("the expansion of `{}` does not end, or grows too large", origin.name))
        .at(origin.span)
}
