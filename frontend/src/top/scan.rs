//! The top level. Its forms are first scanned in order, which makes every binding, and then expanded.

use thence_ast::Expr;
use thence_runtime::{Datum, Span};

use super::definition::Scanned;
use super::{Access, Expanded, Expander, Purpose, Target, Use};
use crate::binding::{Binding, BuiltinDefinition, Meaning, Role, Time, Top, TopVariable, Variable};
use crate::keyword::Keyword;
use crate::syntax::{Id, Syntax};
use crate::{Keep, Print};

/// A top-level definition or expression.
pub struct Step {
    pub target: Target<Variable>,
    pub span: Span,
    pub top: Top,
    /// Where it comes among the built-in definitions, if it is one.
    pub rank: Option<usize>,
    pub time: Time,
    init: Init,
    printed: bool,
    /// These three are known once it has been expanded.
    pub value: Expr,
    pub uses: Vec<(Variable, Use)>,
    pub kept: bool,
}

#[derive(Clone, Copy)]
pub enum Init {
    Form(Syntax),
    Import(Binding),
    /// Compiles and runs the forms that were put off under this number.
    Postponed(usize),
}

impl Expander<'_> {
    /// Scans the forms of a file or of a library's body. Those that are left at the time `pause` are put off.
    pub(super) fn scan_top(&mut self, mut pending: Pending, pause: Option<Time>) {
        // A file is a script unless `import` comes before any other form that is not a library.
        let mut may_be_program = self.purpose == Purpose::Program && self.top == self.home;
        while let Some((form, printed)) = pending.forms.pop().filter(|_| !self.budget.exhausted) {
            self.tick();
            if pause == Some(self.time) {
                pending.forms.push((form, printed));
                pending.postponements += 1;
                self.world.postponed.push((self.top, pending));
                return self.add_step(
                    Target::Effect,
                    Init::Postponed(self.world.postponed.len() - 1),
                    self.span(form),
                    false,
                );
            }
            self.budget.form = self.span(form);
            if self
                .recovering(|this| this.scan_form(form, printed, &mut pending, &mut may_be_program))
                .is_none()
            {
                self.excuse_names_in(form);
            }
        }
    }

    fn scan_form(
        &mut self,
        form: Syntax,
        printed: bool,
        pending: &mut Pending,
        may_be_program: &mut bool,
    ) -> Expanded<()> {
        let print = if printed { Print::Last } else { Print::Nothing };
        let could_be_program = std::mem::take(may_be_program);
        match self.scan(form)? {
            Scanned::Forms(forms) => {
                *may_be_program = could_be_program;
                pending.push(&forms, print);
            }
            Scanned::Expression(form) if self.expand_head(form)?.1 == Some(Keyword::Share) => {
                self.share(form)?
            }
            Scanned::Expression(form) => match self.unimported_keyword(form) {
                Some(Keyword::Import) => self.top_import(form, could_be_program)?,
                Some(keyword) => {
                    *may_be_program = could_be_program;
                    match keyword {
                        Keyword::DefineLibrary => self.top_library(form)?,
                        _ => pending.push(&self.spliced(keyword, form)?, print),
                    }
                }
                None => match self.joined_load(form)? {
                    Some(forms) => pending.push(&forms, Print::Nothing),
                    None => self.add_step(Target::Effect, Init::Form(form), self.span(form), printed),
                },
            },
            Scanned::Syntax(name, transformer) => {
                let (id, binding) = (self.definable(name)?, self.transformer(transformer, self.env())?);
                self.journal.pinned = true;
                self.define_at_top(id, binding);
            }
            Scanned::Variables(definitions) => {
                for (target, value) in definitions {
                    let target = target.try_map(|name| self.top_variable(name))?;
                    self.add_step(target, Init::Form(value), self.span(form), false);
                }
            }
        }
        Ok(())
    }

    /// The keywords that a file may use before it has imported anything.
    fn unimported_keyword(&mut self, form: Syntax) -> Option<Keyword> {
        let head = self.forms().identifier(self.forms().pair(form)?.0)?;
        let Meaning::Free(_, name) = self.resolve(head) else { return None };
        Keyword::named(name.name())
            .filter(|it| matches!(it, Keyword::Import | Keyword::DefineLibrary | Keyword::CondExpand))
    }

    fn top_import(&mut self, form: Syntax, makes_program: bool) -> Expanded<()> {
        if self.world.tops[self.top].role == Role::Sealed {
            return self.error("nothing can be imported into this environment", form);
        }
        let sets = self.operands(Keyword::Import, form)?;
        let level = &mut self.world.tops[self.top];
        level.is_script &= !makes_program;
        level.imported.clear();
        self.import(&sets);
        Ok(())
    }

    fn top_library(&mut self, form: Syntax) -> Expanded<()> {
        let name = self.declare_library(form)?;
        self.journal.unimported.extend((self.options.keep != Keep::Reached).then_some(name));
        Ok(())
    }

    fn definable(&mut self, name: Syntax) -> Expanded<Id> {
        if self.world.tops[self.top].role == Role::Sealed {
            return self
                .error("an environment made by `environment` is immutable, so this cannot be defined", name);
        }
        self.identifier(name)
    }

    /// The variable that a definition defines, or assigns if it is not the first.
    pub(super) fn top_variable(&mut self, name: Syntax) -> Expanded<Variable> {
        let (id, top) = (self.definable(name)?, self.top);
        let latest = self.world.tops[top].definitions.get(&id).and_then(|history| history.last());
        let variable = match (latest, id) {
            (Some(&(_, Binding::Variable(own))), _) if self.world.variables[own].top == top => {
                return Ok(own);
            }
            (_, Id::Symbol(name)) => {
                let variable = self.world.variable_named(top, name);
                self.world.variables[variable].hides =
                    self.import_of(top, name, false).filter(|it| !it.is_syntax());
                variable
            }
            (_, Id::Alias(_)) => {
                self.journal.pinned = true;
                self.world.variables.push(TopVariable::new(self.world.forms.name(id), top))
            }
        };
        self.define_at_top(id, Binding::Variable(variable));
        Ok(variable)
    }

    pub(super) fn define_at_top(&mut self, id: Id, binding: Binding) {
        self.world.tops[self.top].definitions.entry(id).or_default().push((self.time, binding));
        self.journal.definitions.push((self.top, id));
    }

    pub(super) fn tick(&mut self) {
        self.world.time += 1;
        self.time = self.world.time;
    }

    pub(super) fn add_step(&mut self, target: Target<Variable>, init: Init, span: Span, printed: bool) {
        let (top, time, value) = (self.top, self.time, Expr::from_u32(0));
        self.steps.push(Step {
            target,
            span,
            top,
            rank: None,
            time,
            init,
            printed,
            value,
            uses: Vec::new(),
            kept: false,
        });
    }

    /// Adds and expands the step that defines a built-in variable.
    pub fn add_builtin_step(&mut self, variable: Variable, definition: BuiltinDefinition) -> usize {
        self.top = self.world.variables[variable].top;
        self.add_step(
            Target::One(variable),
            Init::Form(definition.value),
            self.span(definition.value),
            false,
        );
        let index = self.steps.len() - 1;
        self.steps[index].rank = Some(definition.rank);
        self.expand_step(index);
        index
    }

    pub(super) fn expand_step(&mut self, index: usize) {
        let Step { ref target, span, top, rank, time, init, printed, .. } = self.steps[index];
        let name = if let Target::One(variable) = *target {
            Some(self.world.variables[variable].name)
        } else {
            None
        };
        (self.top, self.time, self.builtin) = (top, time, rank.is_some());
        self.budget.begin_form(span);
        let mut value = match init {
            Init::Form(form) => self.named(form, name),
            Init::Import(binding) => self.use_binding(binding, Access::Read, span),
            Init::Postponed(number) => {
                let number = self.datum(Datum::Fixnum(number as i64), span);
                self.support_call("%continue", vec![number], span).unwrap_or(number)
            }
        };
        if printed {
            value = self.support_call("%print-value", vec![value], span).unwrap_or(value);
        }
        let step = &mut self.steps[index];
        (step.value, step.uses, step.kept) =
            (value, std::mem::take(&mut self.uses), std::mem::take(&mut self.kept));
        self.builtin = false;
    }
}

/// The forms that are still to be scanned, last first, each with whether its value is printed.
#[derive(Clone)]
pub struct Pending {
    forms: Vec<(Syntax, bool)>,
    /// How many times these forms have been put off.
    pub postponements: usize,
}

impl Pending {
    pub fn of(forms: &[Syntax], print: Print) -> Pending {
        let mut pending = Pending { forms: Vec::new(), postponements: 0 };
        pending.push(forms, print);
        pending
    }

    fn push(&mut self, forms: &[Syntax], print: Print) {
        let printed = |from_end| print == Print::Each || print == Print::Last && from_end == 0;
        self.forms.extend(forms.iter().rev().enumerate().map(|(from_end, &form)| (form, printed(from_end))));
    }
}
