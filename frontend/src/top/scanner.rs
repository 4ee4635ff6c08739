//! Scans top-level forms far enough to learn what each defines.

use thence_ast::Kind;
use thence_runtime::Span;

use super::pending::Pending;
use crate::emit::{Access, Numbered};
use crate::forms::{Expander, Scanned};
use crate::link::{Purpose, Step, await_library};
use crate::options::{Keep, Options, Print};
use crate::report::Expanded;
use crate::scope::{Binding, Meaning, Recipe, Role, Target, Time, Top, TopVariable, Variable};
use crate::syntax::{Id, Keyword, Syntax};

pub struct Scanner<'s, 'a> {
    pub expander: &'s mut Expander<'a>,
    pub home: Top,
    pub purpose: Purpose,
    pub options: Options,
    pub plan: Plan,
    pub needs: &'s [Need],
    pub scan: Scan,
}

/// How far a unit may be compiled ahead of its run. The times count from the start of the unit.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Plan {
    /// From this time on, a `load` is left to run time.
    pub joins_until: Option<Time>,
    /// The unit ends at this time, and the forms after it are compiled when the run gets to them.
    pub pause: Option<Time>,
    /// Whether it also ends after the first form that may call anything.
    pub is_stepwise: bool,
    pub constant_types_until: Option<Time>,
}

/// A library that a body imports. That shows only during expansion, so the unit is then compiled again.
pub struct Need {
    /// The library that has the body, unless the unit's own top level does.
    pub importer: Option<String>,
    pub name: String,
    pub form: Syntax,
}

/// What scanning has found, and what it has done that a failed unit must undo.
#[derive(Default)]
pub struct Scan {
    /// The time before the first form, and that of the latest one of the unit's own top level.
    pub start: Time,
    pub latest_form: Time,
    /// The definitions and expressions of the unit and of its libraries, in the order in which they run.
    steps: Vec<Unexpanded>,
    has_activity: bool,
    pub joins: Vec<Join>,
    pub postponed: Option<Pending>,
    pub definitions: Vec<(Top, Id)>,
    /// The libraries that it has imported first, and those whose imports are in hand, outermost first.
    pub libraries: Vec<String>,
    pub(super) loading: Vec<String>,
    /// The names of libraries that are to be compiled whether or not they are imported.
    unimported: Vec<Syntax>,
    /// An import has failed, so that further messages would only mislead.
    pub lacks_imports: bool,
    /// Whether only libraries have come so far, so that an `import` makes the file a program.
    may_be_program: bool,
}

/// A `load` whose file has become part of the unit.
pub struct Join {
    /// How many steps come before it.
    pub step: usize,
    pub time: Time,
    /// What the top level calls `load`.
    pub variable: Variable,
}

struct Unexpanded {
    target: Target<Variable>,
    init: Init,
    place: (Top, Time, Span),
    is_printed: bool,
}

#[derive(Clone, Copy)]
pub enum Init {
    Form(Syntax),
    Import(Binding),
    /// Runs the body of a library that an earlier unit has not come to.
    Await(Top),
    /// Compiles and runs the forms that were put off under this number.
    Postponed(usize),
}

impl<'s, 'a> Scanner<'s, 'a> {
    pub fn new(
        expander: &'s mut Expander<'a>,
        home: Top,
        purpose: Purpose,
        options: Options,
        (plan, needs): (Plan, &'s [Need]),
    ) -> Self {
        let (start, may_be_program) = (expander.names.tops.clock, purpose == Purpose::Program);
        Scanner {
            expander,
            home,
            purpose,
            options,
            plan,
            needs,
            scan: Scan { start, may_be_program, ..Scan::default() },
        }
    }

    pub(super) fn top(&self) -> Top {
        self.expander.names.here.top
    }

    /// Scans the forms of a file or of a library's body. It stops at a `%share`, and gives that.
    pub fn scan_forms(&mut self, pending: &mut Pending) -> Option<Syntax> {
        while !pending.is_empty() && !self.expander.input.report.is_abandoned() {
            self.scan_needed();
            self.expander.names.tick();
            if self.top() == self.home {
                self.scan.latest_form = self.expander.names.here.time;
                if self.must_pause() {
                    self.scan.postponed = Some(std::mem::take(pending));
                }
            }
            let (form, is_printed) = pending.pop()?;
            self.expander.input.budget.form = self.expander.span(form);
            match self.recovering(|this| this.scan_form(form, is_printed, pending)) {
                Some(None) => {}
                Some(share) => return share,
                None => self.expander.excuse_names_in(form),
            }
        }
        None
    }

    fn must_pause(&self) -> bool {
        self.plan.is_stepwise && self.scan.has_activity
            || self.plan.pause.is_some_and(|time| self.scan.latest_form - self.scan.start >= time)
    }

    /// Runs `work`, and lets scanning go on if it fails.
    pub fn recovering<T>(&mut self, work: impl FnOnce(&mut Self) -> Expanded<T>) -> Option<T> {
        let depth = self.expander.input.budget.depth;
        let result = work(self).ok();
        self.expander.names.close_scopes_to(0);
        self.expander.input.budget.depth = depth;
        result
    }

    fn scan_form(
        &mut self,
        form: Syntax,
        is_printed: bool,
        pending: &mut Pending,
    ) -> Expanded<Option<Syntax>> {
        let (print, span) = (if is_printed { Print::Last } else { Print::Nothing }, self.expander.span(form));
        let could_be_program = self.top() == self.home && std::mem::take(&mut self.scan.may_be_program);
        match self.expander.scan(form, true)? {
            Scanned::Forms(forms) => {
                self.scan.may_be_program |= could_be_program;
                pending.push(&forms, print);
            }
            Scanned::Expression(form) => match self.declaration_keyword(form) {
                Some(Keyword::Share) => return Ok(Some(form)),
                Some(Keyword::Import | Keyword::ImportOnly) => self.top_import(form, could_be_program)?,
                Some(keyword) => {
                    self.scan.may_be_program |= could_be_program;
                    match keyword {
                        Keyword::CondExpand => {
                            pending.push(&self.expander.finder().spliced(keyword, form)?, print)
                        }
                        _ => {
                            let name = self.declare_library(keyword, form)?;
                            self.scan.unimported.extend((self.options.keep != Keep::Reached).then_some(name));
                        }
                    }
                }
                None => match self.joined_load(form)? {
                    Some(forms) => pending.push(&forms, Print::Nothing),
                    None => {
                        self.add_step(Target::Effect, Init::Form(form), self.expander.span(form), is_printed)
                    }
                },
            },
            Scanned::Syntax(name, transformer) => {
                let (id, binding) = (self.definable(name)?, self.expander.transformer(transformer)?);
                self.expander.input.is_pinned = true;
                self.define(id, binding);
            }
            Scanned::Bindings(_) if self.is_sealed() => _ = self.definable(form)?,
            Scanned::Bindings(bindings) => {
                self.expander.input.is_pinned = true;
                bindings.into_iter().for_each(|(id, binding)| self.define(id, binding));
            }
            Scanned::Variables(definitions) => {
                for (target, value) in definitions {
                    let target = target.try_map(|name| self.variable(name))?;
                    self.add_step(target, Init::Form(value), span, false);
                }
            }
        }
        Ok(None)
    }

    /// The keywords that only a top level knows. A file may use them before it has imported anything.
    fn declaration_keyword(&mut self, form: Syntax) -> Option<Keyword> {
        use Keyword::*;
        let forms = self.expander.forms();
        match self.expander.names.resolve(forms.identifier(forms.pair(form)?.0)?) {
            Meaning::Free(_, name) => Keyword::named(name.name())
                .filter(|it| matches!(it, Import | DefineLibrary | Library | CondExpand)),
            _ => self
                .expander
                .keyword_of(form)
                .filter(|it| matches!(it, Import | ImportOnly | DefineLibrary | Library | Share)),
        }
    }

    pub(super) fn is_sealed(&self) -> bool {
        self.expander.names.tops[self.top()].role == Role::Sealed
    }

    fn definable(&mut self, name: Syntax) -> Expanded<Id> {
        if self.is_sealed() {
            let message = "an environment made by `environment` is immutable, so this cannot be defined";
            return self.expander.input.error(message, name);
        }
        self.expander.input.identifier(name)
    }

    /// The variable that a definition defines, or assigns if it is not the first.
    pub fn variable(&mut self, name: Syntax) -> Expanded<Variable> {
        let (id, top) = (self.definable(name)?, self.top());
        let names = &mut *self.expander.names;
        let variable = match names.tops[top].definitions.get(&id).and_then(|history| history.last()) {
            Some(&(_, Binding::Variable(own))) if names.tops.variables[own].top == top => return Ok(own),
            _ if id.is_plain() => {
                let variable = names.tops.variable_named(top, id.name);
                names.tops.variables[variable].hides =
                    names.import_of(top, id.name, false).filter(|it| !it.is_syntax());
                variable
            }
            _ => {
                self.expander.input.is_pinned = true;
                names.tops.variables.push(TopVariable::new(id.name, top))
            }
        };
        self.define(id, Binding::Variable(variable));
        Ok(variable)
    }

    pub(super) fn define(&mut self, id: Id, binding: Binding) {
        let (top, names) = (self.top(), &mut *self.expander.names);
        names.tops[top].definitions.entry(id).or_default().push((names.here.time, binding));
        self.scan.definitions.push((top, id));
    }

    pub fn add_step(&mut self, target: Target<Variable>, init: Init, span: Span, is_printed: bool) {
        let (top, time) = (self.top(), self.expander.names.here.time);
        if let Init::Form(form) = init {
            self.scan.has_activity = self.scan.has_activity || !self.expander.is_plainly_passive(form);
            let recipe = Recipe { target: target.clone(), form, span, time, has_run: false };
            self.expander.names.tops[top].recipes.push(recipe);
        }
        self.scan.steps.push(Unexpanded { target, init, place: (top, time, span), is_printed });
    }

    pub fn step_count(&self) -> usize {
        self.scan.steps.len()
    }

    /// Scans the libraries that are wanted although nothing imports them.
    pub fn scan_unimported(&mut self) {
        for name in std::mem::take(&mut self.scan.unimported) {
            self.scan.lacks_imports |= self.recovering(|this| this.library(name, false)).is_none();
        }
    }

    pub fn expand_steps(&mut self) -> Vec<Step> {
        let expand = |Unexpanded { target, init, place: place @ (.., span), is_printed }| {
            self.expander.input.budget.begin_form(span);
            self.expander.step(target, place, |this, name| {
                let value = match init {
                    Init::Form(form) => this.named(form, name),
                    Init::Import(binding) => this.use_binding(binding, Access::Read, span),
                    Init::Await(library) => await_library(&mut this.code, &this.names.tops, library, false),
                    // The rest is called in tail position, so that no frame of this unit stays behind.
                    Init::Postponed(number) => {
                        let number = this.code.number(Numbered::Postponed(number), span);
                        let rest = this.support_call("%continue", vec![number], span).unwrap_or(number);
                        this.code.program.add(Kind::Call(rest, Vec::new()), span)
                    }
                };
                if is_printed {
                    this.support_call("%print-value", vec![value], span).unwrap_or(value)
                } else {
                    value
                }
            })
        };
        std::mem::take(&mut self.scan.steps).into_iter().map(expand).collect()
    }
}
