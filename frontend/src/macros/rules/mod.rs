//! `syntax-rules`. A macro's rules are checked and compiled once, where it is defined, and no Scheme runs.
//!
//! A variable that matches the rest of a list takes that list as it is, and a template that ends with the
//! variable shares it, so a macro that recurses on its operands takes linear time.

mod instance;
mod matcher;

use instance::Instance;
use matcher::Matcher;
use thence_runtime::Span;

use super::pattern::Patterns;
use super::places::Places;
use super::template::{Source, Templates};
use super::vocabulary::Vocabulary;
use crate::report::{Diagnostic, Expanded};
use crate::scope::{Env, Names, Renamer};
use crate::source::MacroUse;
use crate::syntax::{Input, Keyword, Syntax};

/// How many patterns a message shows.
const SHOWN_RULES: usize = 4;

pub struct Rules {
    pub env: Env,
    pub rules: Vec<Rule>,
}

pub struct Rule {
    pub span: Span,
    pub pattern: Patterns,
    pub template: Templates,
}

impl Rules {
    /// Compiles a `syntax-rules` form that stands at the place in hand.
    pub fn compile(input: &mut Input, names: &mut Names, form: Syntax) -> Expanded<Rules> {
        let operands = input.operands(Keyword::SyntaxRules, form)?;
        let ellipsis = operands.first().and_then(|&first| input.forms.identifier(first));
        let [literals, ref rules @ ..] = operands[usize::from(ellipsis.is_some())..] else {
            return input.malformed(Keyword::SyntaxRules, form);
        };
        let vocabulary = Vocabulary::new(input, ellipsis, literals)?;
        let rules = rules.iter().map(|&rule| Rule::compile(input, names, rule, &vocabulary));
        Ok(Rules { rules: rules.collect::<Expanded<_>>()?, env: names.env() })
    }

    /// Rewrites one use of the macro.
    pub fn apply(
        &self,
        input: &mut Input,
        names: &mut Names,
        form: Syntax,
        origin: MacroUse,
    ) -> Expanded<Syntax> {
        let operands = input.forms.pair(form).map(|(_, operands)| operands);
        for (rule, operands) in self.rules.iter().filter_map(|rule| Some((rule, operands?))) {
            let mut matcher = Matcher::new(&rule.pattern, names, self.env, rule.template.slots);
            if matcher.matches(input, operands)? {
                let (matches, templates, env) = (matcher.into_matches(), &rule.template, self.env);
                let (places, renamer) = (Places::new(origin), Renamer::default());
                return Instance { input, names, templates, matches, env, places, renamer }
                    .template(templates.root);
            }
        }
        let shown = self.rules.iter().filter(|rule| input.sources.is_users(rule.span)).take(SHOWN_RULES);
        let error = Diagnostic::error(format!("no rule of `{}` matches this use", origin.name));
        let error = error.label(origin.span, "used here");
        let error = shown.fold(error, |error, rule| error.label(rule.span, "it accepts this shape"));
        input.fail(error)
    }
}

impl Rule {
    fn compile(
        input: &mut Input,
        names: &mut Names,
        rule: Syntax,
        vocabulary: &Vocabulary,
    ) -> Expanded<Rule> {
        let [pattern, template] = input.exactly(rule, "a rule, as (pattern template)")?;
        let Some((_, operands)) = input.forms.pair(pattern) else {
            return input.expected("a pattern in parentheses", pattern);
        };
        let (compiled, variables) = Patterns::compile(input, names, vocabulary, operands)?;
        let template = Templates::compile(input, names, vocabulary, Source::Rule(&variables), template)?;
        Ok(Rule { span: input.span(pattern), pattern: compiled, template })
    }
}
