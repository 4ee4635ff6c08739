//! Variables: binding the local ones, and referring to any.

use thence_ast::{Binder, Expr, Kind, Sharing, Var};
use thence_runtime::{Datum, Literal, Primitive, Span, Symbol};

use super::Expander;
use super::module::CHEZ;
use crate::emit::{Access, Powers, Use};
use crate::link::Unbound;
use crate::report::{Diagnostic, Expanded};
use crate::scope::{Binding, HIDDEN, Local, Macro, Meaning, Role, Variable, nearest};
use crate::syntax::{Id, Syntax};

/// The libraries that define what special forms expand into, where that is no primitive.
const SUPPORT: [&str; 6] = [
    "(thence core control)",
    "(thence core eval)",
    "(thence core lazy)",
    "(thence core syntax)",
    "(scheme base)",
    "(thence core chez-syntax)",
];

impl Expander<'_> {
    /// Binds a new variable in the innermost scope.
    pub(super) fn bind(&mut self, name: Syntax) -> Expanded<Var> {
        let binder = Binder { name: self.input.spelling(name)?, span: self.span(name), is_temporary: false };
        let var = self.code.program.vars.push(binder);
        self.bind_to(name, Binding::Local(Local { var, code: self.code.serial }))?;
        Ok(var)
    }

    pub(super) fn bind_all(&mut self, names: &[Syntax]) -> Expanded<Vec<Var>> {
        names.iter().map(|&name| self.bind(name)).collect()
    }

    pub(super) fn bind_to(&mut self, name: Syntax, binding: Binding) -> Expanded<()> {
        let id = self.input.identifier(name)?;
        // A body may define anew what it has imported from a library.
        let is_own = |it: &Binding| matches!(it, Binding::Local(_) | Binding::Macro(Macro::Defined(_)));
        if let Some(earlier) = self.names.here.scopes.bind(id, binding).filter(is_own) {
            let error =
                Diagnostic::error(format!("`{}` is bound twice in one scope", id.name)).at(self.span(name));
            self.input.report.add(match earlier {
                Binding::Local(it) if it.code == self.code.serial => {
                    error.label(self.code.program.vars[it.var].span, "first bound here")
                }
                _ => error,
            });
        }
        Ok(())
    }

    pub(super) fn reference(&mut self, id: Id, access: Access, form: Syntax) -> Expanded<Expr> {
        let (span, name, assigns) = (self.span(form), id.name, matches!(access, Access::Write(_)));
        let fault = match self.names.resolve(id) {
            Meaning::Defined(HIDDEN) => "is hidden by `import-only`",
            meaning if meaning.binding().is_some_and(Binding::is_syntax) && assigns => {
                "is syntax, and cannot be assigned"
            }
            meaning if meaning.binding().is_some_and(Binding::is_syntax) => {
                "is syntax, and cannot be used as a value"
            }
            Meaning::Displaced(_) => "is used outside the scope of its binding",
            Meaning::Defined(Binding::Matched(_)) => {
                "is a pattern variable, and may be used only in a template"
            }
            Meaning::Defined(Binding::Local(local)) if local.code != self.code.serial => {
                "has no value while a macro is expanded, so a transformer cannot use it"
            }
            Meaning::Defined(it) if assigns && self.is_constant(it) => "is imported, and cannot be assigned",
            Meaning::Defined(Binding::Variable(it)) if assigns && self.is_frozen(it) => {
                "belongs to a library that is already compiled, and cannot be assigned"
            }
            Meaning::Defined(binding) => return Ok(self.use_binding(binding, access, span)),
            Meaning::Imported(binding, top, _)
                if assigns && !(self.names.tops[top].is_script && self.is_builtin(binding)) =>
            {
                "is imported, and cannot be assigned"
            }
            // Until the unit is linked, it is not known whether the name is assigned or may be defined later.
            Meaning::Imported(binding, top, name) if self.names.tops[top].role == Role::Open => {
                let variable = self.names.tops.variable_named(top, name);
                self.names.tops.variables[variable].hides = Some(binding);
                return Ok(self.use_variable(variable, access, span));
            }
            Meaning::Imported(binding, ..) => return Ok(self.use_binding(binding, access, span)),
            Meaning::Free(top, name) => {
                let variable = self.names.tops.variable_named(top, name);
                self.note_unbound(variable, name, span);
                return Ok(self.use_variable(variable, access, span));
            }
        };
        self.input.error(format!("`{name}` {fault}"), form)
    }

    fn is_builtin(&self, binding: Binding) -> bool {
        !matches!(binding, Binding::Variable(it) if self.names.tops.variables[it].builtin.is_none())
    }

    /// Whether it is built in, and its own library never assigns it.
    fn is_constant(&self, binding: Binding) -> bool {
        match binding {
            Binding::Variable(it) => self.names.tops.variables[it].builtin.is_some_and(|it| !it.assigned),
            other => matches!(other, Binding::Primitive(_)),
        }
    }

    /// Whether an earlier unit was optimized on the promise that only it stores to the variable.
    fn is_frozen(&self, variable: Variable) -> bool {
        matches!(self.names.tops.variables[variable].home, Some((_, Sharing::Readable)))
    }

    fn note_unbound(&mut self, variable: Variable, name: Symbol, span: Span) {
        let count = self.unbound.uses.len();
        self.unbound.uses.entry(variable).or_insert_with(|| {
            let locals = self.names.here.scopes.identifiers().map(|id| id.name.name());
            (span, (count < Unbound::ADVISED).then(|| nearest(name.name(), locals)).flatten())
        });
    }

    pub(super) fn use_local(&mut self, var: Var, access: Access, span: Span) -> Expr {
        self.code.use_local(var, access, self.names.here.lambdas, span)
    }

    pub fn use_binding(&mut self, binding: Binding, access: Access, span: Span) -> Expr {
        match binding {
            Binding::Local(local) => self.use_local(local.var, access, span),
            Binding::Variable(variable) => self.use_variable(variable, access, span),
            Binding::Primitive(primitive) => {
                self.code.mentions.powers[usize::from(self.names.here.lambdas > 0)] |= Powers::of(primitive);
                let expr = self.code.datum(Datum::Primitive(primitive), span);
                if let Access::Call(given, span) = access {
                    self.code.check_count(expr, given, span);
                }
                expr
            }
            Binding::Keyword(_) | Binding::Macro(_) | Binding::Matched(_) => {
                unreachable!("syntax has no value")
            }
        }
    }

    /// A name that is a primitive's so far passes for that primitive in the analysis of local definitions.
    fn use_variable(&mut self, variable: Variable, access: Access, span: Span) -> Expr {
        let own = &self.names.tops.variables[variable];
        let is_defined =
            || own.is_set || self.names.tops[own.top].definitions.contains_key(&Id::plain(own.name));
        let literal = match own.hides {
            Some(Binding::Primitive(it)) if !is_defined() => {
                self.code.program.literals.add(Datum::Primitive(it))
            }
            _ => Literal::UNDEFINED,
        };
        let expr = self.code.placeholder(Kind::Literal(literal), access, span);
        let delayed = self.names.here.lambdas > 0;
        self.code.mentions.uses.push((variable, Use { expr, access, step: 0, delayed }));
        expr
    }

    /// A call of a primitive or a built-in procedure, whatever the user has bound its name to.
    pub fn support_call(&mut self, name: &'static str, operands: Vec<Expr>, span: Span) -> Expanded<Expr> {
        let binding = self.support(name, span)?;
        let operator = self.use_binding(binding, Access::Read, span);
        Ok(self.code.program.add(Kind::Call(operator, operands), span))
    }

    /// `($primitive name)`, which is read from `#%name`, is what `(chezscheme)` has under that name.
    pub(super) fn chez_primitive(&mut self, name: Syntax) -> Expanded<Expr> {
        let (spelling, tops) = (self.input.spelling(name)?, &mut self.names.tops);
        let target = tops.public_library(CHEZ).and_then(|chez| tops.index.export(chez, spelling.name()));
        match target.and_then(|target| tops.builtin(target)).filter(|it| !it.is_syntax()) {
            Some(binding) => Ok(self.use_binding(binding, Access::Read, self.span(name))),
            None => self.input.error(format!("{CHEZ} has no procedure `{spelling}`"), name),
        }
    }

    pub fn support(&mut self, name: &'static str, span: Span) -> Expanded<Binding> {
        let tops = &mut self.names.tops;
        let binding = Primitive::named(name).map(Binding::Primitive).or_else(|| {
            SUPPORT.into_iter().find_map(|library| tops.inside_builtin(tops.index.library(library)?, name))
        });
        let lack = || Diagnostic::error(format!("the built-in libraries lack `{name}`")).at(span);
        binding.map_or_else(|| self.input.fail(lack()), Ok)
    }
}
