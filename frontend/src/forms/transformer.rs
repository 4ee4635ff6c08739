//! Defining a macro, and using one.

use std::sync::Arc;

use thence_ast::Expr;
use thence_runtime::value::Procedure;
use thence_runtime::{Held, Span, Value};

use super::Expander;
use crate::emit::{Access, Code};
use crate::macros::{Rules, State, Transformer, Usage, Worth};
use crate::report::{Diagnostic, Expanded, Reported, cost};
use crate::scope::{Binding, Env, Macro};
use crate::source::MacroUse;
use crate::syntax::{Keyword, Syntax};

/// The built-in procedures that only wrap a transformer, so that a call of one can wait for the first use.
const WRAPPERS: [&str; 3] = ["make-variable-transformer", "er-macro-transformer", "%lisp-transformer"];

fn is_transformer(value: Value) -> bool {
    procedure_of(value).is_some() || Worth::CompileTimeValue.inside(value).is_some()
}

/// What is called to rewrite a use, given the value of a transformer's expression.
fn procedure_of(value: Value) -> Option<Procedure> {
    Worth::VariableTransformer.inside(value).unwrap_or(value).as_procedure()
}

impl Expander<'_> {
    /// The binding that the right side of a syntax definition gives.
    pub fn transformer(&mut self, form: Syntax) -> Expanded<Binding> {
        if let Some(binding) = self.binding_of(form).filter(|it| it.is_syntax()) {
            return Ok(binding);
        }
        let (form, keyword) = self.expand_head(form)?;
        if keyword == Some(Keyword::Within) {
            return self.inside(form, |this, _, form| this.transformer(form));
        }
        if keyword == Some(Keyword::SyntaxRules) {
            let rules = Rules::compile(self.input, self.names, form)?;
            return Ok(self.macros.add(Transformer::Rules(Arc::new(rules))));
        }
        if let Some(binding) = self.binding_of(form).filter(|it| it.is_syntax()) {
            return Ok(binding);
        }
        let (can_wait, env, number) = (self.can_wait(form), self.names.env(), self.macros.defined.next_key());
        let binding = self.macros.add(Transformer::Expression(State::Evaluating, env));
        let state = self.apart(|this| Ok(this.expression(form)));
        self.set_state(number, state.map_or(State::Failed, |(code, value)| State::Expanded(code, value)));
        if !can_wait
            && let Ok(value) = self.worth(number, self.span(form))
            && self.host.look_at(&value, is_transformer) == Some(false)
        {
            self.set_state(number, State::Failed);
            _ = self.input.expected::<()>("a transformer, which is `syntax-rules` or a procedure", form);
        }
        Ok(binding)
    }

    /// Whether the value of a form is sure to be a transformer, and making it has no effect.
    fn can_wait(&mut self, form: Syntax) -> bool {
        let operand = match self.forms().items(form).as_deref() {
            Some(&[operator, operand])
                if let Some(Binding::Variable(it)) = self.binding_of(operator)
                    && self.names.tops.variables[it]
                        .builtin
                        .is_some_and(|it| WRAPPERS.contains(&it.name)) =>
            {
                operand
            }
            _ => form,
        };
        matches!(self.keyword_of(operand), Some(Keyword::Lambda | Keyword::CaseLambda))
    }

    /// Expands an expression that is to run during expansion, into code of its own. It fails on any error.
    pub(super) fn apart(
        &mut self,
        expand: impl FnOnce(&mut Self) -> Expanded<Expr>,
    ) -> Expanded<(Box<Code>, Expr)> {
        let inner = Code { is_builtin: self.code.is_builtin, ..self.macros.new_code() };
        let (outer, types) =
            (std::mem::replace(&mut self.code, inner), std::mem::take(&mut self.constant_types));
        let failures = self.input.report.failures();
        self.input.is_pinned = true;
        let value = expand(self);
        let mut code = std::mem::replace(&mut self.code, outer);
        self.constant_types = types;
        self.code.warnings.append(&mut code.warnings);
        if self.input.report.failures() > failures { Err(Reported) } else { Ok((Box::new(code), value?)) }
    }

    fn set_state(&mut self, number: usize, new: State) -> State {
        match &mut self.macros.defined[number] {
            Transformer::Expression(state, _) => std::mem::replace(state, new),
            _ => State::Failed,
        }
    }

    /// The value of a transformer's expression, which is evaluated the first time that `usage` needs it.
    fn worth(&mut self, number: usize, usage: Span) -> Expanded<Held> {
        let Transformer::Expression(_, Env { top, .. }) = self.macros.defined[number] else {
            return Err(Reported);
        };
        let (state, complaint) = match self.set_state(number, State::Evaluating) {
            State::Expanded(code, value) => {
                let value = self.evaluate(*code, value, top, usage);
                (value.map_or(State::Failed, State::Evaluated), None)
            }
            State::Evaluating => {
                (State::Evaluating, Some("this macro is needed to make its own transformer"))
            }
            // What was wrong has been said, unless that was in an earlier unit.
            State::Failed if self.input.report.has_errors() => (State::Failed, None),
            State::Failed => {
                (State::Failed, Some("this macro cannot be used, since making its transformer failed"))
            }
            state @ State::Evaluated(_) => (state, None),
        };
        let value = match &state {
            State::Evaluated(value) => self.evaluator(usage).map(|_| value.clone()),
            _ => Err(self.input.report.blame(complaint.map(|it| Diagnostic::error(it).at(usage)))),
        };
        self.set_state(number, state);
        value
    }

    /// Where the transformer of a macro is in the table.
    pub(super) fn number_of(&mut self, mut transformer: Macro) -> Expanded<usize> {
        loop {
            if let Some(&(_, number)) =
                self.macros.fluid.iter().rfind(|&&(changed, _)| changed == transformer)
            {
                return Ok(number);
            }
            transformer = match transformer {
                Macro::Defined(number) => return Ok(number as usize),
                Macro::Builtin(rank) => match self.builtin_macro(rank)? {
                    Binding::Macro(read) => read,
                    _ => return Err(Reported),
                },
            };
        }
    }

    /// Whether a macro's name is a use of it even where it heads no form.
    pub(super) fn is_procedural(&mut self, transformer: Macro) -> bool {
        self.number_of(transformer)
            .is_ok_and(|it| matches!(self.macros.defined[it], Transformer::Expression(..)))
    }

    pub(super) fn is_variable_transformer(&mut self, transformer: Macro) -> Expanded<bool> {
        let (number, usage) = (self.number_of(transformer)?, self.input.budget.form);
        if !self.is_procedural(transformer) {
            return Ok(false);
        }
        let worth = self.worth(number, usage)?;
        self.host.look_at(&worth, |it| Worth::VariableTransformer.inside(it).is_some()).ok_or(Reported)
    }

    /// Rewrites one use of a macro, which `keyword` names.
    pub(super) fn transform(
        &mut self,
        transformer: Macro,
        keyword: Syntax,
        form: Syntax,
    ) -> Expanded<Syntax> {
        let (number, keyword) = (self.number_of(transformer)?, self.input.identifier(keyword)?);
        let origin = MacroUse { name: keyword.name, span: self.span(form) };
        self.input.begin_macro_use(origin)?;
        match &self.macros.defined[number] {
            Transformer::Rules(rules) => rules.apply(self.input, self.names, form, origin),
            &Transformer::Expression(_, env) => {
                self.input.spend(cost::PROCEDURE)?;
                self.input.is_pinned = true;
                let mut usage = Usage::new(origin, keyword, env);
                let output = self.call_transformer(number, form, &mut usage, origin);
                self.host.with_heap(|heap| usage.release(heap));
                output
            }
            Transformer::Module(..) | Transformer::Splice(_) => {
                self.input.error(format!("`{}` is a module, and can only be imported", origin.name), form)
            }
        }
    }

    fn call_transformer(
        &mut self,
        number: usize,
        form: Syntax,
        usage: &mut Usage,
        origin: MacroUse,
    ) -> Expanded<Syntax> {
        let worth = self.worth(number, origin.span)?;
        let procedure = self.host.with_heap(|heap| procedure_of(heap.held(&worth)).map(|it| heap.hold(it)));
        let Some(procedure) = procedure.flatten() else {
            return self
                .input
                .error(format!("`{}` has a value for other macros, and is none itself", origin.name), form);
        };
        let Some(argument) =
            self.objects(usage, |objects| objects.object_of(form).map(|it| objects.heap.hold(it)))?
        else {
            return self.input.error("the heap has no room for this form", form);
        };
        let mut output = self.run(procedure, Some(argument), usage, Some(origin))?;
        // As in Chez Scheme, a transformer may return a procedure, which is given one that looks up bindings.
        if self.host.look_at(&output, |it| it.as_procedure().is_some()) == Some(true) {
            let lookup = self.lookup_procedure(origin.span)?;
            output = self.run(output, Some(lookup), usage, Some(origin))?;
        }
        self.objects(usage, |objects| objects.output(objects.heap.held(&output)))?
    }

    fn lookup_procedure(&mut self, span: Span) -> Expanded<Held> {
        let number = match self.macros.lookup {
            Some(number) => number,
            None => {
                let binding = self.support("%lookup", span)?;
                let (code, value) = self.apart(|this| Ok(this.use_binding(binding, Access::Read, span)))?;
                let transformer = Transformer::Expression(State::Expanded(code, value), Env::NATIVE);
                *self.macros.lookup.insert(self.macros.defined.push(transformer))
            }
        };
        self.worth(number, span)
    }
}
