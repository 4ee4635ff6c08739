//! `syntax-rules`. A macro's rules are checked and compiled once, where it is defined.
//!
//! A pattern fills a row of slots, and a template reads them. Both are flat, so neither is dropped
//! recursively. A variable that matches the rest of a list takes that list as it is, and a template
//! that ends with the variable shares it, so a macro that recurses on its operands takes linear time.

mod pattern;
mod template;

use std::rc::Rc;

use cranelift_entity::EntityRef;
use pattern::{Matcher, Patterns};
use template::Templates;
use thence_runtime::Span;

use crate::binding::{Binding, Env, Macro};
use crate::diagnostic::Diagnostic;
use crate::expand::{Expanded, Expander};
use crate::keyword::Keyword;
use crate::source::MacroUse;
use crate::syntax::{Id, Syntax};

/// How many patterns a message shows.
const SHOWN_RULES: usize = 4;

pub struct Rules {
    env: Env,
    rules: Vec<Rule>,
}

struct Rule {
    span: Span,
    pattern: Patterns,
    template: Templates,
}

/// The identifiers that are special in one macro's rules.
struct Vocabulary {
    ellipsis: Option<Id>,
    literals: Vec<Id>,
}

impl Expander<'_> {
    /// Compiles a `syntax-rules` form whose free identifiers belong to `env`.
    pub(crate) fn syntax_rules(&mut self, form: Syntax, env: Env) -> Expanded<Macro> {
        let operands = self.operands(Keyword::SyntaxRules, form)?;
        let ellipsis = operands.first().and_then(|&first| self.forms().identifier(first));
        let [literals, ref rules @ ..] = operands[usize::from(ellipsis.is_some())..] else {
            return self.malformed(Keyword::SyntaxRules, form);
        };
        let literals = self.list(literals, "a list of literals")?;
        let literals = literals.iter().map(|&literal| self.identifier(literal)).collect::<Expanded<_>>()?;
        let vocabulary = Vocabulary { ellipsis, literals };
        let rules = rules.iter().map(|&rule| self.rule(rule, &vocabulary)).collect::<Expanded<Vec<_>>>()?;
        if env.depth == 0 {
            let names = rules.iter().flat_map(|rule| &rule.template.names);
            let names: Vec<_> = names.map(|&id| self.forms().name(id)).collect();
            self.world.tops[env.top].named_by_macros.extend(names);
        }
        self.world.macros.push(Rc::new(Rules { env, rules }));
        Ok(Macro::new(self.world.macros.len() - 1))
    }

    fn rule(&mut self, rule: Syntax, vocabulary: &Vocabulary) -> Expanded<Rule> {
        let [pattern, template] = self.exactly(rule, "a rule, as (pattern template)")?;
        let Some((_, operands)) = self.forms().pair(pattern) else {
            return self.expected("a pattern in parentheses", pattern);
        };
        let (compiled, variables) = Patterns::compile(self, vocabulary, operands)?;
        let template = Templates::compile(self, vocabulary, &variables, template)?;
        Ok(Rule { span: self.span(pattern), pattern: compiled, template })
    }

    /// Rewrites one use of a macro.
    pub(crate) fn transform(&mut self, transformer: Macro, form: Syntax) -> Expanded<Syntax> {
        let Rules { env, rules } = &*Rc::clone(&self.world.macros[transformer.index()]);
        let (head, operands) = self.forms().pair(form).unwrap_or((form, form));
        let Some(name) = self.forms().symbol(head) else { return Ok(form) };
        let origin = MacroUse { name, span: self.span(form) };
        self.begin_macro_use(origin)?;
        for rule in rules {
            let mut matcher = Matcher::new(&rule.pattern, *env, rule.template.slots);
            if matcher.matches(self, operands)? {
                return rule.template.instantiate(self, matcher.into_matches(), *env, rule.span, origin);
            }
        }
        let shown = rules.iter().filter(|rule| self.world.sources.is_users(rule.span)).take(SHOWN_RULES);
        let error = Diagnostic::error(format!("no rule of `{name}` matches this use"))
            .label(origin.span, "used here");
        self.fail(shown.fold(error, |error, rule| error.label(rule.span, "it accepts this shape")))
    }
}

impl Vocabulary {
    fn is_ellipsis(&self, expander: &mut Expander, syntax: Syntax) -> bool {
        let Some(id) = expander.forms().identifier(syntax) else { return false };
        match self.ellipsis {
            Some(ellipsis) => id == ellipsis && !self.literals.contains(&id),
            None => self.is_special(expander, id, Keyword::Ellipsis),
        }
    }

    /// Only a local binding or the list of literals takes their meaning from `...` and `_`.
    fn is_special(&self, expander: &mut Expander, id: Id, keyword: Keyword) -> bool {
        let spelt_so = expander.forms().name(id).name() == keyword.name();
        !self.literals.contains(&id)
            && match spelt_so {
                true => !matches!(expander.resolve(id).binding(), Some(Binding::Local(_))),
                false => expander.is_renamed_keyword(id, keyword),
            }
    }
}
