//! `let-syntax` around definitions, as programs written before R7RS use it.
//!
//! ~~~text
//!    (let-syntax ((m rules)) (define x (m)))
//! => (begin (define-syntax m′ rules) (define x (m′)))
//! ~~~
//!
//! R7RS gives the form a body of its own, which may not end with a definition. So one that does can
//! only be meant to define its names outside, and no correct program is affected.

use rustc_hash::FxHashMap;
use thence_runtime::deep;

use super::{Expanded, Expander};
use crate::binding::Binding;
use crate::keyword::Keyword;
use crate::syntax::{Form, Id, Items, Syntax};

/// How far inside `begin` and `let-syntax` forms the last definition is looked for.
const DEEPEST_ENDING: usize = 16;

impl Expander<'_> {
    /// Whether a `let-syntax` or `letrec-syntax` plainly ends with a definition.
    pub(super) fn ends_in_definition(&mut self, mut form: Syntax) -> bool {
        use Keyword::*;
        for _ in 0..DEEPEST_ENDING {
            let Some(items) = self.forms().items(form) else { break };
            match (items.first().and_then(|&head| self.binding_of(head)), &items[..]) {
                (Some(Binding::Keyword(Define | DefineValues | DefineSyntax | DefineRecordType)), _) => {
                    return true;
                }
                (Some(Binding::Keyword(Begin)), &[_, .., last]) => form = last,
                (Some(Binding::Keyword(LetSyntax | LetrecSyntax)), &[_, _, .., last]) => form = last,
                _ => break,
            }
        }
        false
    }

    pub(super) fn splice_let_syntax(
        &mut self,
        keyword: Keyword,
        bindings: Syntax,
        body: &[Syntax],
    ) -> Expanded<Items> {
        let (bindings, env, mut renamed) = (self.bindings(bindings)?, self.env(), FxHashMap::default());
        for &[name, _] in &bindings {
            let id = self.identifier(name)?;
            renamed.insert(id, Id::Alias(self.world.forms.rename(id, env)));
        }
        let mut forms = Items::new();
        for [name, mut rules] in bindings {
            if keyword == Keyword::LetrecSyntax {
                rules = self.substitute(rules, &renamed)?;
            }
            let operands = [self.substitute(name, &renamed)?, rules];
            forms.push(self.keyword_form(Keyword::DefineSyntax, &operands, self.span(name)));
        }
        for &form in body {
            forms.push(self.substitute(form, &renamed)?);
        }
        Ok(forms)
    }

    fn substitute(&mut self, form: Syntax, renamed: &FxHashMap<Id, Id>) -> Expanded<Syntax> {
        self.descend(form)?;
        let span = self.span(form);
        let copy = match self.forms().form(form) {
            Form::Identifier(id) => {
                renamed.get(&id).map_or(form, |&new| self.world.forms.add(Form::Identifier(new), span))
            }
            Form::Vector(items) => {
                let items = self.substitute(items, renamed)?;
                self.world.forms.add(Form::Vector(items), span)
            }
            Form::Pair(..) => {
                let (items, tail) = self.dotted_list(form)?;
                let parts = items.into_iter().chain([tail]);
                let parts =
                    deep(|| parts.map(|part| self.substitute(part, renamed)).collect::<Expanded<Items>>())?;
                self.world.forms.list_onto(&parts[..parts.len() - 1], parts[parts.len() - 1], span)
            }
            Form::Null | Form::Constant(_) => form,
        };
        self.ascend();
        Ok(copy)
    }
}
