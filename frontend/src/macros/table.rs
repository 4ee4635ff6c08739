//! The macros that have been defined, and the patterns and templates that their code refers to by number.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use thence_ast::Expr;
use thence_runtime::{Held, Span};

use super::pattern::Patterns;
use super::procedure::Handles;
use super::rules::Rules;
use super::template::{Template, Templates};
use crate::emit::Code;
use crate::pool::{Mark, Pool};
use crate::scope::{Binding, Env, Macro};
use crate::syntax::{Id, Syntax};

#[derive(Default)]
pub struct Macros {
    pub defined: Pool<usize, Transformer>,
    /// What each built-in macro that has been read has come to.
    pub builtin: FxHashMap<u32, Binding>,
    /// Each with its count of slots or its place, in which the identifiers that it names are resolved.
    pub patterns: Pool<usize, Arc<(Patterns, usize, Env)>>,
    pub templates: Pool<usize, Arc<(Templates, Env)>>,
    /// For an identifier that starts a list in a template, the place of that list.
    pub list_spans: FxHashMap<Syntax, Span>,
    pub handles: Handles,
    pub(super) temporaries: u64,
    /// The macros to which `fluid-let-syntax` has given another transformer, the innermost last.
    pub fluid: Vec<(Macro, usize)>,
    /// Which transformer gives the procedure with which transformers look up bindings.
    pub lookup: Option<usize>,
    /// How many units and transformers have been given code of their own.
    codes: u32,
    /// What `define-property` has attached to a binding under a key, and where, the latest last.
    pub properties: FxHashMap<(Binding, Binding), Vec<(Env, Held)>>,
}

pub enum Transformer {
    Rules(Arc<Rules>),
    /// Any other expression, and the place of its definition.
    Expression(State, Env),
    /// No macro, but those of a `let-syntax` whose forms have been spliced into a body.
    Splice(Arc<[(Id, Binding)]>),
    /// No macro, but a module: its name, and what it exports.
    Module(Id, Arc<[(Id, Binding)]>),
}

pub enum State {
    /// It is compiled when the macro is first used.
    Expanded(Box<Code>, Expr),
    Evaluating,
    Failed,
    Evaluated(Held),
}

impl Macros {
    pub fn add(&mut self, transformer: Transformer) -> Binding {
        Binding::Macro(Macro::Defined(self.defined.push(transformer) as u32))
    }

    pub fn new_code(&mut self) -> Code {
        self.codes = self.codes.wrapping_add(1);
        let mut code = Code { serial: self.codes, ..Code::default() };
        // Most forms that are given to `eval` then never have to move.
        code.program.exprs.reserve(64);
        code.program.vars.reserve(16);
        code
    }

    pub fn add_pattern(&mut self, pattern: Patterns, slots: usize, env: Env) -> usize {
        self.patterns.push(Arc::new((pattern, slots, env)))
    }

    pub fn add_template(&mut self, templates: Templates, env: Env) -> usize {
        for (part, span) in &templates.parts {
            if let Template::List(elements, _) = part
                && let Some(&(Template::Name(_, head), _)) =
                    elements.first().map(|it| &templates.parts[it.template])
            {
                self.list_spans.insert(head, *span);
            }
        }
        self.templates.push(Arc::new((templates, env)))
    }

    pub fn mark(&self) -> Mark {
        self.defined.mark()
    }

    /// Forgets the local macros of a unit. It must not have run transformers or made syntax objects.
    pub fn release(&mut self, mark: Mark) {
        self.defined.release(mark);
    }
}
