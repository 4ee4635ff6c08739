//! The expander: forms to core expressions.
//!
//! Every special form is expanded directly, in time linear in its size. The state belongs to the parts
//! below this module, and an [`Expander`] only brings them together.

mod binders;
mod body;
mod builtin;
mod conditional;
mod definition;
mod expression;
mod inheritance;
mod instance;
mod module;
mod quote;
mod record;
mod reference;
mod running;
mod splicing;
mod syntax_case;
mod transformer;

use builtin::Builtins;
pub use definition::Scanned;
use module::Offers;
pub use module::{Exporter, Offer};
pub use record::ConstantTypes;
pub use running::Host;
use thence_index::Index;
use thence_runtime::{HeldOutput, Span, Symbol};

use crate::emit::{Code, Leases};
use crate::library::{Finder, Shelf};
use crate::link::Unbound;
use crate::macros::Macros;
use crate::report::Expanded;
use crate::scope::{Binding, Here, Names};
use crate::syntax::{Forms, Input, Keyword, Syntax};

/// The parts that last from one unit to the next.
pub struct Parts {
    pub input: Input,
    pub names: Names,
    pub macros: Macros,
    pub shelf: Shelf,
    pub builtins: Builtins,
    pub leases: Leases,
    pub offers: Offers,
    /// What transformers have printed, once one has run.
    printed: Option<HeldOutput>,
}

pub struct Expander<'a> {
    pub input: &'a mut Input,
    pub names: &'a mut Names,
    pub macros: &'a mut Macros,
    pub shelf: &'a mut Shelf,
    builtins: &'a mut Builtins,
    pub offers: &'a mut Offers,
    printed: &'a mut Option<HeldOutput>,
    pub leases: &'a mut Leases,
    pub host: Host<'a>,

    /// The code that is being made: the unit's, or for a while that of a transformer.
    pub code: Code,
    pub unbound: Unbound,
    pub constant_types: ConstantTypes,
    /// A procedure of this name is kept whether or not it is called.
    pub kept_name: Option<Symbol>,
}

impl Parts {
    pub fn new(index: Index, shelf: Shelf) -> Parts {
        let (input, macros, builtins, offers, printed, leases) = Default::default();
        Parts { input, names: Names::new(index), macros, shelf, builtins, offers, printed, leases }
    }
}

impl<'a> Expander<'a> {
    pub fn new(
        Parts { input, names, macros, shelf, builtins, offers, printed, leases }: &'a mut Parts,
        host: Host<'a>,
    ) -> Expander<'a> {
        let (code, unbound, constant_types, kept_name) = Default::default();
        Expander {
            input,
            names,
            macros,
            shelf,
            builtins,
            offers,
            printed,
            leases,
            host,
            code,
            unbound,
            constant_types,
            kept_name,
        }
    }

    pub fn forms(&self) -> &Forms {
        &self.input.forms
    }

    pub fn span(&self, form: Syntax) -> Span {
        self.input.span(form)
    }

    pub fn finder(&mut self) -> Finder<'_> {
        Finder { input: self.input, names: self.names, shelf: self.shelf }
    }

    /// The binding of a form that is an identifier.
    pub fn binding_of(&mut self, form: Syntax) -> Option<Binding> {
        self.names.resolve(self.forms().identifier(form)?).binding()
    }

    fn is_keyword(&mut self, form: Syntax, keyword: Keyword) -> bool {
        self.forms().identifier(form).is_some_and(|id| self.names.is_keyword(id, keyword))
    }

    /// Runs `work`. If it fails, closes whatever it left open, so that expansion can go on.
    pub fn recovering<T>(&mut self, work: impl FnOnce(&mut Self) -> Expanded<T>) -> Option<T> {
        let (scopes, lambdas) = (self.names.here.scopes.depth(), self.names.here.lambdas);
        let (groups, depth) = (self.code.groups.len(), self.input.budget.depth);
        let result = work(self).ok();
        if result.is_none() {
            self.names.close_scopes_to(scopes);
            self.code.groups.truncate(groups);
            (self.names.here.lambdas, self.input.budget.depth) = (lambdas, depth);
        }
        result
    }

    /// Runs `work` in a new scope.
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Expanded<T>) -> Expanded<T> {
        let depth = self.names.here.scopes.depth();
        self.names.here.scopes.open();
        let result = work(self);
        self.names.close_scopes_to(depth);
        result
    }

    /// Runs `work` at another top level, and comes back.
    fn elsewhere<T>(&mut self, there: Here, is_builtin: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let here = std::mem::replace(&mut self.names.here, there);
        let was_builtin = std::mem::replace(&mut self.code.is_builtin, is_builtin);
        let result = work(self);
        (self.names.here, self.code.is_builtin) = (here, was_builtin);
        result
    }
}
