//! Checks the shapes of forms, records errors, and keeps expansion within its limits.

use thence_ast::{Expr, Kind};
use thence_runtime::{Arity, Datum, Span};

use super::{Expanded, Expander, Reported};
use crate::diagnostic::{Diagnostic, MAX_ERRORS};
use crate::keyword::Keyword;
use crate::source::MacroUse;
use crate::syntax::{Id, Items, Syntax};

/// What each kind of work takes from the budget, in proportion to the time or the memory that it needs.
pub mod cost {
    pub const MATCH: usize = 1;
    pub const FORM: usize = 12;
    pub const EXPRESSION: usize = 64;
    pub const MACRO_USE: usize = 128;
    /// What each form that is read adds to the budget.
    pub const EARNED: usize = 512;
    /// Two million uses of macros, or twenty million forms of their output.
    pub const LIMIT: usize = 1 << 28;
}

const MAX_DEPTH: usize = 100_000;

const LONGEST_MACRO_CYCLE: usize = 4;

pub struct Budget {
    pub(super) fuel: usize,
    pub(super) depth: usize,
    errors: usize,
    /// While errors are muted, the first of them.
    muted: Option<Option<Diagnostic>>,
    /// Whether the unit has been given up, which silences all further errors.
    pub(super) exhausted: bool,
    /// The place of the top-level form in hand, its latest use of a macro, and how many it has made.
    pub(super) form: Span,
    latest_use: Option<MacroUse>,
    macro_uses: usize,
}

impl Budget {
    pub fn new(fuel: usize) -> Budget {
        let (depth, errors, muted, exhausted, form, latest_use, macro_uses) = Default::default();
        Budget { fuel, depth, errors, muted, exhausted, form, latest_use, macro_uses }
    }

    pub fn begin_form(&mut self, form: Span) {
        (self.form, self.latest_use, self.macro_uses) = (form, None, 0);
    }

    pub fn earn(&mut self, forms: usize) {
        self.fuel = self.fuel.saturating_add(forms * cost::EARNED);
    }
}

impl Expander<'_> {
    #[inline]
    pub fn spend(&mut self, cost: usize) -> Expanded<()> {
        match self.budget.fuel.checked_sub(cost) {
            Some(left) if !self.budget.exhausted => {
                self.budget.fuel = left;
                Ok(())
            }
            _ => self.out_of_fuel(),
        }
    }

    #[cold]
    fn out_of_fuel(&mut self) -> Expanded<()> {
        let producer = || self.world.sources.macro_uses(self.budget.form).next();
        let error = match self.budget.latest_use.or_else(producer) {
            Some(origin) => {
                runaway(origin).note("expansion stops after two million macro uses or as much other work")
            }
            None => Diagnostic::error("this form is circular, or too large to expand").at(self.budget.form),
        };
        self.give_up(error)
    }

    pub fn begin_macro_use(&mut self, origin: MacroUse) -> Expanded<()> {
        // Many macros may be used along the way, and the one to blame is one that its own output uses.
        let recurs = |origin: MacroUse| {
            let outer = self.world.sources.macro_uses(origin.span);
            outer.take(LONGEST_MACRO_CYCLE).any(|outer| outer.name == origin.name)
        };
        if recurs(origin) || !self.budget.latest_use.is_some_and(recurs) {
            self.budget.latest_use = Some(origin);
        }
        self.budget.macro_uses += 1;
        self.spend(cost::MACRO_USE)
    }

    /// Enters a nested form. Each success is paired with an `ascend`.
    pub fn descend(&mut self, form: Syntax) -> Expanded<()> {
        self.budget.depth += 1;
        if self.budget.depth <= MAX_DEPTH {
            return self.spend(cost::EXPRESSION);
        }
        let limit = "forms may be nested at most 100,000 deep";
        match self.budget.latest_use.filter(|_| self.budget.macro_uses > MAX_DEPTH / 100) {
            Some(origin) => self.give_up(runaway(origin).note(limit)),
            None => self
                .give_up(Diagnostic::error("this form is nested too deeply").at(self.span(form)).note(limit)),
        }
    }

    pub fn ascend(&mut self) {
        self.budget.depth -= 1;
    }

    pub fn give_up<T>(&mut self, error: Diagnostic) -> Expanded<T> {
        self.budget.muted = None;
        let reported = self.fail(error);
        self.budget.exhausted = true;
        reported
    }

    pub fn fail<T>(&mut self, error: Diagnostic) -> Expanded<T> {
        self.report(error);
        Err(Reported)
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        if self.budget.exhausted || self.diagnostics.last() == Some(&diagnostic) {
            return;
        }
        if let Some(first) = self.budget.muted.as_mut().filter(|_| diagnostic.is_error()) {
            first.get_or_insert(diagnostic);
            return;
        }
        self.budget.errors += usize::from(diagnostic.is_error());
        self.diagnostics.push(diagnostic);
        if self.budget.errors == MAX_ERRORS {
            self.diagnostics.push(Diagnostic::error(format!("stopped after {MAX_ERRORS} errors")));
            self.budget.exhausted = true;
        }
    }

    /// Runs `work` without reporting its errors, short of those that end the unit, and gives the first.
    pub(super) fn muted<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Option<Diagnostic>) {
        let outer = self.budget.muted.replace(None);
        let result = work(self);
        (result, std::mem::replace(&mut self.budget.muted, outer).flatten())
    }

    pub fn has_errors(&self) -> bool {
        self.budget.errors > 0
    }

    /// An error at a form. A form that has no place, as in `eval`, is shown in the message.
    pub fn error<T>(&mut self, message: impl Into<String>, form: Syntax) -> Expanded<T> {
        self.fail(self.error_at(message.into(), form))
    }

    fn error_at(&self, message: String, form: Syntax) -> Diagnostic {
        match self.world.sources.file(self.span(form).source) {
            Some(_) => Diagnostic::error(message).at(self.span(form)),
            None => {
                Diagnostic::error(format!("{message}: {}", self.forms().brief(form))).at(self.budget.form)
            }
        }
    }

    pub fn expected<T>(&mut self, what: &str, found: Syntax) -> Expanded<T> {
        self.error(format!("expected {what}"), found)
    }

    pub fn malformed<T>(&mut self, keyword: Keyword, form: Syntax) -> Expanded<T> {
        let (name, shape) = (keyword.name(), keyword.shape());
        self.fail(self.error_at(format!("malformed `{name}`"), form).help(format!("write ({name} {shape})")))
    }

    /// What follows the keyword of a special form.
    pub fn operands(&mut self, keyword: Keyword, form: Syntax) -> Expanded<Items> {
        let Some(operands) = self.forms().pair(form).and_then(|(_, rest)| self.forms().items(rest)) else {
            return self.malformed(keyword, form);
        };
        self.spend(cost::MATCH * operands.len())?;
        Ok(operands)
    }

    pub fn list(&mut self, form: Syntax, what: &str) -> Expanded<Items> {
        self.spend(cost::MATCH * self.forms().length(form).unwrap_or(0))?;
        self.forms().items(form).map_or_else(|| self.expected(what, form), Ok)
    }

    pub fn dotted_list(&mut self, form: Syntax) -> Expanded<(Items, Syntax)> {
        let Some((items, tail)) = self.forms().dotted_items(form) else {
            return self.error("a circular list may only be quoted", form);
        };
        self.spend(cost::MATCH * items.len())?;
        Ok((items, tail))
    }

    pub fn exactly<const N: usize>(&mut self, form: Syntax, what: &str) -> Expanded<[Syntax; N]> {
        self.list(form, what)?[..].try_into().or_else(|_| self.expected(what, form))
    }

    pub fn identifier(&mut self, form: Syntax) -> Expanded<Id> {
        self.forms().identifier(form).map_or_else(|| self.expected("a name", form), Ok)
    }

    /// Warns of a call, at `span`, that gives a λ or a primitive a count that it does not accept.
    pub fn check_count(&mut self, procedure: Expr, given: usize, span: Span) {
        let (name, accepted, defined): (_, Vec<_>, _) = match self.program.exprs[procedure].kind {
            Kind::Lambda(lambda) => {
                let lambda = &self.program.lambdas[lambda];
                let arities = lambda
                    .clauses
                    .iter()
                    .map(|clause| Arity::new(clause.parameters.len(), clause.rest.is_some()));
                if arities.clone().any(|arity| arity.accepts(given)) {
                    return;
                }
                (
                    lambda.name.map(|name| name.name()),
                    arities.collect(),
                    Some(lambda.span).filter(|_| !lambda.builtin),
                )
            }
            Kind::Literal(literal) => match self.program.literals[literal] {
                Datum::Primitive(primitive) if !primitive.row().signature.arity.accepts(given) => {
                    (Some(primitive.row().name), vec![primitive.row().signature.arity], None)
                }
                _ => return,
            },
            _ => return,
        };
        let name = name.map_or("this procedure".to_owned(), |name| format!("`{name}`"));
        let warning = Diagnostic::warning(format!("{name} {}", Arity::mismatch(&accepted, given))).at(span);
        let is_apart = |it: &Span| it.source != span.source || it.end <= span.start || span.end <= it.start;
        let defined = defined.into_iter().filter(is_apart);
        self.report(defined.fold(warning, |warning, span| warning.label(span, "defined here")));
    }
}

fn runaway(origin: MacroUse) -> Diagnostic {
    Diagnostic::error(format!("the expansion of `{}` does not end, or grows too large", origin.name))
        .at(origin.span)
}
