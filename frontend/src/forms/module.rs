//! Chez Scheme's `module` with its local `import`, and the forms that define things for transformers alone.
//!
//! A module renames all that it contains, as a macro's template would. What it defines is then hidden, and
//! what it only mentions means what it does outside. Its exports are bound once its body has been scanned.
//!
//! ~~~text
//!    (module m (f) (define (f) (g)))
//! => (begin (define′ (f′) (g′)) (%exports m 7 (f f′)))
//! ~~~
//!
//! An `export` form among its definitions adds to those, under the module's number. So does one in a library.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use thence_ast::Expr;
use thence_runtime::Datum;

use super::Expander;
use super::definition::Scanned;
use crate::emit::Access;
use crate::macros::Transformer;
use crate::report::Expanded;
use crate::scope::{Binding, Exports, HIDDEN, Macro, Module, Renamer, Role, Target, Top, TopVariable};
use crate::syntax::{Id, Items, Keyword, Syntax};

pub(super) const CHEZ: &str = "(chezscheme)";

/// What an `export` form has named, by whose export it is. The names are those that importers see.
pub type Offers = FxHashMap<Exporter, Vec<(Id, Offer)>>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Exporter {
    Module(Module),
    Library(Top),
}

#[derive(Clone, Copy)]
pub enum Offer {
    /// A name that may be yet to be defined.
    Name(Syntax),
    Imported(Binding),
}

impl Expander<'_> {
    pub(super) fn module(&mut self, operands: &[Syntax], form: Syntax) -> Expanded<Scanned> {
        let (span, is_named) =
            (self.span(form), operands.first().is_some_and(|&it| self.forms().identifier(it).is_some()));
        let [exports, ref body @ ..] = operands[usize::from(is_named)..] else {
            return self.input.malformed(Keyword::Module, form);
        };
        let module = self.names.renamings.next_module();
        let (env, mut renamer) = (self.names.env(), Renamer::of_module(module));
        let rename = &mut |id| renamer.rename(id, env, &mut self.names.renamings);
        let mut forms =
            body.iter().map(|&form| self.input.substitute(form, rename)).collect::<Expanded<Items>>()?;
        let name =
            if is_named { operands[0] } else { self.input.forms.constant(Datum::Boolean(false), span) };
        let mut pairs = vec![name, self.input.forms.constant(Datum::Fixnum(module.as_u32().into()), span)];
        for export in self.input.list(exports, "a list of exports")? {
            // What an exported macro needs may be listed after it, but need not be.
            let outer = self.input.forms.pair(export).map_or(export, |(name, _)| name);
            let inner = self.input.substitute(outer, rename)?;
            pairs.push(self.input.forms.list(&[outer, inner], span));
        }
        forms.push(self.keyword_form(Keyword::ModuleExports, &pairs, span));
        Ok(Scanned::Forms(forms))
    }

    pub(super) fn module_exports(
        &mut self,
        name: Syntax,
        number: Syntax,
        pairs: &[Syntax],
    ) -> Expanded<Scanned> {
        let mut offers = match self.forms().datum(number) {
            Some(&Datum::Fixnum(number)) => {
                self.offers.remove(&Exporter::Module(Module::from_u32(number as u32))).unwrap_or_default()
            }
            _ => Vec::new(),
        };
        for &pair in pairs {
            let [outer, inner] = self.input.exactly(pair, "an export")?;
            offers.push((self.input.identifier(outer)?, Offer::Name(inner)));
        }
        let mut bindings = Vec::new();
        for (id, offer) in offers {
            bindings.push(match offer {
                Offer::Imported(binding) => (id, binding),
                Offer::Name(inner)
                    if let Some(binding) = self.binding_of(inner).filter(|&it| it != HIDDEN) =>
                {
                    (id, binding)
                }
                Offer::Name(inner) => {
                    let name = self.input.spelling(inner)?;
                    return self
                        .input
                        .error(format!("`{name}` is exported, but the module does not define it"), inner);
                }
            });
        }
        Ok(Scanned::Bindings(match self.forms().identifier(name) {
            Some(name) => vec![(name, self.macros.add(Transformer::Module(name, bindings.into())))],
            None => bindings,
        }))
    }

    pub(super) fn export(&mut self, specs: &[Syntax]) -> Expanded<Scanned> {
        for &spec in specs {
            let offers = match self.forms().pair(spec).and_then(|(head, _)| self.forms().identifier(head)) {
                Some(head) if head.name.name() == "import" => {
                    let sets = self.input.operands(Keyword::Import, spec)?;
                    self.local_import(head, &sets)?
                        .into_iter()
                        .map(|(id, it)| (id, Offer::Imported(it)))
                        .collect()
                }
                _ => self.offered_names(spec)?,
            };
            for (id, offer) in offers {
                let (renamings, here) = (&self.names.renamings, &self.names.here);
                let (exporter, id) = match renamings.module_of(id).zip(renamings.original(id)) {
                    Some((module, (outer, _))) => (Exporter::Module(module), outer),
                    None if !here.is_local() && self.names.tops[here.top].role == Role::Library => {
                        (Exporter::Library(here.top), id)
                    }
                    None => return self.input.error("only a library or a module can export this", spec),
                };
                self.offers.entry(exporter).or_default().push((id, offer));
            }
        }
        Ok(Scanned::Bindings(Vec::new()))
    }

    /// What one item of a list of exports names. R6RS writes several in one `rename`.
    pub fn offered_names(&mut self, spec: Syntax) -> Expanded<Vec<(Id, Offer)>> {
        let input = &mut *self.input;
        let pairs = match input.forms.headed(spec).as_ref().map(|(head, names)| (*head, &names[..])) {
            Some(("rename", &[inner, outer])) if input.forms.pair(inner).is_none() => vec![[inner, outer]],
            Some(("rename", pairs)) if pairs.iter().all(|&pair| input.forms.pair(pair).is_some()) => {
                let renaming = |&pair| input.exactly(pair, "a renaming, as (inner outer)");
                pairs.iter().map(renaming).collect::<Expanded<_>>()?
            }
            Some(_) => return input.expected("a name, or (rename inner outer)", spec),
            None => vec![[spec, spec]],
        };
        pairs.into_iter().map(|[inner, outer]| Ok((input.identifier(outer)?, Offer::Name(inner)))).collect()
    }

    /// Whether an `import` is for the expander to bind, and not for a top level to look up.
    pub(super) fn is_local_import(&mut self, form: Syntax) -> bool {
        let items = self.forms().items(form).unwrap_or_default();
        let head = items.first().and_then(|&head| self.forms().identifier(head));
        let is_module =
            |set| self.finder().filtered(set).is_ok_and(|it| self.forms().identifier(it.library).is_some());
        items.into_iter().skip(1).any(is_module)
            || self.names.here.is_local()
            || head.is_some_and(|head| self.names.renamings.module_of(head).is_some())
    }

    /// What import sets bind. The names of a library are as if they were written beside `keyword`.
    pub(super) fn local_import(&mut self, keyword: Id, sets: &[Syntax]) -> Expanded<Vec<(Id, Binding)>> {
        let mut bindings = Vec::new();
        for &form in sets {
            let filtered = self.finder().filtered(form)?;
            let (set, context) =
                match (self.forms().identifier(filtered.library), self.binding_of(filtered.library)) {
                    (None, _) => (self.finder().loaded_import_set(form)?, keyword),
                    (Some(name), Some(Binding::Macro(Macro::Defined(number))))
                        if let Transformer::Module(defined_as, exports) =
                            &self.macros.defined[number as usize] =>
                    {
                        if filtered.library == form && *defined_as == name {
                            bindings.extend_from_slice(exports);
                            continue;
                        }
                        let exports = exports.iter().map(|&(id, binding)| (id.name, binding)).collect();
                        let exports = Exports::User(self.names.here.top, Arc::new(exports));
                        (self.finder().import_set(filtered, exports)?, name)
                    }
                    (Some(name), _)
                        if name.name.name() == "scheme"
                            && let Some(chez) = self.names.tops.public_library(CHEZ) =>
                    {
                        (self.finder().import_set(filtered, Exports::Builtin(chez))?, name)
                    }
                    _ => {
                        return self
                            .input
                            .expected("a module, or the name of a library in parentheses", filtered.library);
                    }
                };
            for name in self.names.tops.names_of(&set) {
                let name = self.input.forms.intern(&name);
                bindings.extend(self.names.tops.provided(&set, name).map(|it| (context.beside(name), it)));
            }
        }
        Ok(bindings)
    }

    pub(super) fn define_property(&mut self, name: Syntax, key: Syntax, value: Syntax) -> Expanded<Scanned> {
        let mut bound = |form| {
            self.binding_of(form).map_or_else(|| self.input.expected("a name that is bound", form), Ok)
        };
        let (pair, span, env) = ((bound(name)?, bound(key)?), self.span(value), self.names.env());
        let (code, value) = self.apart(|this| Ok(this.expression(value)))?;
        let held = self.evaluate(*code, value, env.top, span)?;
        self.macros.properties.entry(pair).or_default().push((env, held));
        Ok(Scanned::Bindings(Vec::new()))
    }

    /// `(meta . form)` defines what transformers can use. They can use any top-level definition.
    pub(super) fn meta(&mut self, head: Syntax, form: Syntax) -> Expanded<Scanned> {
        let (span, top) = (self.span(form), self.names.here.top);
        let steps = match self.scan(form, true)? {
            Scanned::Forms(forms) => {
                let meta = |form| self.input.forms.list_onto(&[head], form, span);
                return Ok(Scanned::Forms(forms.into_iter().map(meta).collect()));
            }
            Scanned::Expression(form) => vec![(Target::Effect, form)],
            Scanned::Variables(definitions) if self.names.here.is_local() => definitions,
            other => return Ok(other),
        };
        for (target, value) in steps {
            let target = target.try_map(|name| {
                let variable =
                    self.names.tops.variables.push(TopVariable::new(self.input.spelling(name)?, top));
                self.bind_to(name, Binding::Variable(variable)).map(|()| Binding::Variable(variable))
            })?;
            let (code, value) = self.apart(|this| match (target, this.expression(value)) {
                (Target::Effect, value) => Ok(value),
                (Target::One(variable), value) => Ok(this.use_binding(variable, Access::Write(value), span)),
                (Target::Values(..), _) => {
                    this.input.error("`meta` in a body defines one name at a time", form)
                }
            })?;
            self.evaluate(*code, value, top, span)?;
        }
        Ok(Scanned::Bindings(Vec::new()))
    }

    pub(super) fn alias(&mut self, name: Syntax, original: Syntax) -> Expanded<Scanned> {
        let name = self.input.identifier(name)?;
        match self.binding_of(original) {
            Some(binding) => Ok(Scanned::Bindings(vec![(name, binding)])),
            None => self.input.expected("a name that is bound", original),
        }
    }

    /// Gives macros other transformers for the extent of a body, also where other macros insert them.
    pub(super) fn fluid_let_syntax(
        &mut self,
        bindings: &[[Syntax; 2]],
        body: &[Syntax],
        form: Syntax,
    ) -> Expanded<Expr> {
        let mut changes = Vec::new();
        for &[name, transformer] in bindings {
            let (Some(Binding::Macro(old)), Binding::Macro(new)) =
                (self.binding_of(name), self.transformer(transformer)?)
            else {
                return self.input.expected("the name of a macro, with a transformer", name);
            };
            changes.push((old, self.number_of(new)?));
        }
        let outer = self.macros.fluid.len();
        self.macros.fluid.extend(changes);
        let body = self.body(body, form);
        self.macros.fluid.truncate(outer);
        body
    }
}
