//! `let-syntax` around definitions, as R6RS has it and as programs written before R7RS use it.
//!
//! ~~~text
//!    (let-syntax ((m rules)) (define x (m)))
//! => (begin (define-syntax m′ rules) (define x (m′)))
//! ~~~
//!
//! R7RS gives the form a body of its own, which may not end with a definition. So one that does can
//! only be meant to define its names outside, and no correct program is affected.

use rustc_hash::FxHashMap;

use super::Expander;
use crate::report::Expanded;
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

    pub(super) fn splice_let_syntax(
        &mut self,
        keyword: Keyword,
        bindings: Syntax,
        body: &[Syntax],
    ) -> Expanded<Items> {
        let (bindings, env, mut renamed) = (self.bindings(bindings)?, self.names.env(), FxHashMap::default());
        for &[name, _] in &bindings {
            let id = self.input.identifier(name)?;
            renamed.insert(id, self.names.renamings.alias(id, env));
        }
        let (mut forms, replace) = (Items::new(), &mut |id: Id| renamed.get(&id).copied().unwrap_or(id));
        for [name, mut rules] in bindings {
            if matches!(keyword, Keyword::LetrecSyntax | Keyword::SplicingLetrecSyntax) {
                rules = self.input.substitute(rules, replace)?;
            }
            let operands = [self.input.substitute(name, replace)?, rules];
            forms.push(self.keyword_form(Keyword::DefineSyntax, &operands, self.span(name)));
        }
        for &form in body {
            forms.push(self.input.substitute(form, replace)?);
        }
        Ok(forms)
    }
}
