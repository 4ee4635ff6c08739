//! `let-syntax` around definitions, as R6RS has it and as programs written before R7RS use it.
//!
//! ~~~text
//!    (let-syntax ((m rules)) (define x (m)))
//! => (%within {m} (define x (m)))
//! => (define x (%within {m} (m)))
//! ~~~
//!
//! The definitions belong to the body around the form, and their values are expanded later. So each piece
//! carries the macros with it, and has a scope of its own for them.
//!
//! R7RS gives the form a body of its own, which may not end with a definition. So one that does can
//! only be meant to define its names outside, and no correct program is affected.

use thence_runtime::{Datum, deep};

use super::Expander;
use super::definition::Scanned;
use crate::macros::Transformer;
use crate::report::{Expanded, cost};
use crate::scope::Binding;
use crate::syntax::{Id, Items, Keyword, Syntax};

/// How far inside `begin` and `let-syntax` forms the last definition is looked for.
const DEEPEST_ENDING: usize = 16;

impl Expander<'_> {
    /// Whether a `let-syntax` or `letrec-syntax` plainly ends with a definition.
    pub(super) fn ends_in_definition(&mut self, mut form: Syntax) -> bool {
        use Keyword::*;
        for _ in 0..DEEPEST_ENDING {
            let Some(items) = self.forms().items(form) else { break };
            match (items.first().and_then(|&head| self.binding_of(head)), &items[..]) {
                (
                    Some(Binding::Keyword(
                        Define | DefineValues | DefineSyntax | DefineRecordType | DefineInheritingType,
                    )),
                    _,
                ) => {
                    return true;
                }
                (Some(Binding::Keyword(Begin)), &[_, .., last]) => form = last,
                (Some(Binding::Keyword(LetSyntax | LetrecSyntax)), &[_, _, .., last]) => form = last,
                _ => break,
            }
        }
        false
    }

    /// Makes the macros, and gives the forms of the body, each in their scope.
    pub(super) fn splice_let_syntax(
        &mut self,
        keyword: Keyword,
        bindings: Syntax,
        body: &[Syntax],
    ) -> Expanded<Items> {
        let is_recursive = matches!(keyword, Keyword::LetrecSyntax | Keyword::SplicingLetrecSyntax);
        let bindings = self.bindings(bindings)?;
        let macros = self.spliced_scope(|this| this.local_macros(&bindings, is_recursive))?;
        let number = self.macros.defined.push(Transformer::Splice(macros.into()));
        Ok(body.iter().map(|&form| self.within(number, form)).collect())
    }

    /// Makes macros in a scope that has just been opened, and binds them in one inside that.
    pub(super) fn local_macros(
        &mut self,
        bindings: &[[Syntax; 2]],
        is_recursive: bool,
    ) -> Expanded<Vec<(Id, Binding)>> {
        let mut macros = Vec::new();
        for &[name, transformer] in bindings {
            let binding = self.transformer(transformer)?;
            macros.push((self.input.identifier(name)?, binding));
            if is_recursive {
                self.bind_to(name, binding)?;
            }
        }
        // The transformers have captured the scope in hand, so they do not see one that is opened now.
        self.names.here.scopes.open();
        bindings
            .iter()
            .zip(&macros)
            .try_for_each(|(&[name, _], &(_, binding))| self.bind_to(name, binding))?;
        Ok(macros)
    }

    fn within(&mut self, number: usize, form: Syntax) -> Syntax {
        let span = self.span(form);
        let number = self.input.forms.constant(Datum::Fixnum(number as i64), span);
        self.keyword_form(Keyword::Within, &[number, form], span)
    }

    /// Runs `work` in a scope that does not make the forms in it local.
    fn spliced_scope<T>(&mut self, work: impl FnOnce(&mut Self) -> Expanded<T>) -> Expanded<T> {
        self.names.here.splices += 1;
        let result = self.scoped(work);
        self.names.here.splices -= 1;
        result
    }

    /// Takes apart a `%within`, and runs `work` on its number and its form, in the scope of its macros.
    pub(super) fn inside<T>(
        &mut self,
        form: Syntax,
        work: impl FnOnce(&mut Self, usize, Syntax) -> Expanded<T>,
    ) -> Expanded<T> {
        let [_, number, inner] = self.input.exactly(form, "a form in the scope of macros")?;
        let Some(&Datum::Fixnum(number)) = self.forms().datum(number) else {
            return self.input.malformed(Keyword::Within, form);
        };
        self.input.descend(form)?;
        let result = self.spliced_scope(|this| {
            if let Some(Transformer::Splice(macros)) = this.macros.defined.get(number as usize) {
                this.input.spend(cost::MATCH * macros.len())?;
                macros.iter().for_each(|&(id, binding)| _ = this.names.here.scopes.bind(id, binding));
            }
            deep(|| work(this, number as usize, inner))
        })?;
        self.input.ascend();
        Ok(result)
    }

    /// What is left to expand of a form stays in the scope.
    pub(super) fn scan_within(&mut self, form: Syntax, is_first: bool) -> Expanded<Scanned> {
        self.inside(form, |this, number, form| {
            Ok(match this.scan(form, is_first)? {
                Scanned::Expression(form)
                    if matches!(this.keyword_of(form), Some(Keyword::Import | Keyword::ImportOnly)) =>
                {
                    Scanned::Expression(form)
                }
                Scanned::Expression(form) => Scanned::Expression(this.within(number, form)),
                Scanned::Forms(forms) => {
                    Scanned::Forms(forms.into_iter().map(|form| this.within(number, form)).collect())
                }
                Scanned::Syntax(name, transformer) => Scanned::Syntax(name, this.within(number, transformer)),
                Scanned::Variables(mut definitions) => {
                    definitions.iter_mut().for_each(|(_, value)| *value = this.within(number, *value));
                    Scanned::Variables(definitions)
                }
                bindings @ Scanned::Bindings(_) => bindings,
            })
        })
    }
}
